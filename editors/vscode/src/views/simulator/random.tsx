// The controls for random steps and runs.
import { useState } from "preact/hooks";
import type { Simulation } from "../../protocol";
import { useKeys } from "../controls";
import { act } from "./act";

const defaultLength = "20";

export function RandomRun({ run }: { run: Simulation }) {
  const [length, setLength] = useState(defaultLength);
  const [seed, setSeed] = useState("");
  const [weighted, setWeighted] = useState(false);
  const step = () => act({ action: "random", steps: 1, weighted });
  const walk = () =>
    act({
      action: "random",
      steps: Number(length || defaultLength),
      seed: seed ? Number(seed) : undefined,
      weighted,
    });
  useKeys({ r: step, R: walk });

  const ended = run.status !== "running";
  const field = (value: string, set: (digits: string) => void) => ({
    value,
    inputMode: "numeric",
    style: { "--digits": value.length },
    onInput: ({ currentTarget }: { currentTarget: HTMLInputElement }) => {
      currentTarget.value = currentTarget.value.replace(/\D/g, "");
      set(currentTarget.value);
    },
    onKeyDown: (event: KeyboardEvent) => event.key === "Enter" && walk(),
  });
  return (
    <div class="bar random">
      <button title="Take a random step (r)" disabled={ended} onClick={step}>
        Random step
      </button>
      <button title="Make a random run (R)" disabled={ended} onClick={walk}>
        Random run
      </button>
      <label>
        <input
          aria-label="Length"
          placeholder={defaultLength}
          maxLength={7}
          {...field(length, setLength)}
        />
        steps
      </label>
      <label title="Choose a summand first, and then a value, so that a sum counts once">
        <input type="checkbox" checked={weighted} onChange={() => setWeighted(!weighted)} />
        weighted
      </label>
      <label>
        seed
        <input placeholder="any" maxLength={15} {...field(seed, setSeed)} />
      </label>
      {run.seed !== undefined && String(run.seed) !== seed && (
        <button class="link" title="Use this seed again" onClick={() => setSeed(String(run.seed))}>
          last: {run.seed}
        </button>
      )}
    </div>
  );
}
