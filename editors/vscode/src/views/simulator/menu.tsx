// The steps that can be taken now, and the fields for an open one.
import { useLayoutEffect, useState } from "preact/hooks";
import type { MenuEntry, Simulation, Step } from "../../protocol";
import { counted, focusOn, Icon, List, Notice, useKeys } from "../controls";
import { point } from "../host";
import { act } from "./act";
import { Ending } from "./ending";

const pageSize = 500;

export function Menu(props: {
  run: Simulation;
  /** The entry whose values are being typed. An error is then shown beside its fields. */
  asking?: number;
  setAsking: (choice: number | undefined) => void;
  error?: string;
}) {
  const { run, asking, setAsking, error } = props;
  const [active, setActive] = useState(0);
  const [shown, setShown] = useState(pageSize);

  // A refused value leaves the run where it was, and then the fields keep what was typed.
  useLayoutEffect(() => {
    if (asking !== undefined && document.hasFocus()) focusOn("menu");
    setActive(0);
    setAsking(undefined);
    setShown(pageSize);
  }, [run.simulation, run.position, run.state]);

  const pointAt = (index: number) => {
    setActive(index);
    point(run.menu[index]?.locations ?? []);
  };
  const take = (choice: number) => {
    if (run.menu[choice]?.open.length) {
      pointAt(choice);
      setAsking(choice);
    } else {
      act({ action: "step", choice });
    }
  };
  const numbered = run.menu.slice(0, 9).map((_, index) => [index + 1, () => take(index)] as const);
  useKeys(Object.fromEntries(numbered));

  const open = asking === undefined ? undefined : run.menu[asking];
  return (
    <>
      <List
        id="menu"
        label="Next steps"
        rows={run.menu.slice(0, shown).map((entry, index) => ({ content: row(entry, index) }))}
        active={active}
        onActive={pointAt}
        onPick={take}
        header={<Ending run={run} />}
        footer={
          run.menu.length > shown && (
            <button class="link more" onClick={() => setShown(shown + pageSize)}>
              {counted(run.menu.length - shown, "more step")}
            </button>
          )
        }
      />
      {open && asking !== undefined && (
        <Values
          key={asking}
          entry={open}
          choice={asking}
          error={error}
          onCancel={() => setAsking(undefined)}
        />
      )}
    </>
  );
}

function row(entry: MenuEntry, index: number) {
  const remarks = new Set([entry.who, entry.detail].filter(Boolean));
  return (
    <>
      <kbd class={index < 9 ? "" : "unused"}>{index < 9 ? index + 1 : ""}</kbd>
      <div>
        <StepLabel step={entry} />
        <div class="who dim">{[...remarks].join(" · ")}</div>
      </div>
      {entry.open.length > 0 && <Icon name="edit" title="Asks for a value" />}
      {entry.breakpoint && <Icon name="debug-breakpoint" title="Has a breakpoint" />}
    </>
  );
}

export function StepLabel({ step }: { step: Step }) {
  // In ACS the label itself says what a silent step was.
  const was = step.label === "tau" && step.hidden;
  return (
    <span class={`term label ${was ? "silent" : ""}`}>
      {step.label} {was && <span class="was">{was}</span>}
    </span>
  );
}

function Values(props: { entry: MenuEntry; choice: number; error?: string; onCancel: () => void }) {
  const { entry, choice } = props;
  const [values, setValues] = useState(entry.open.map(() => ""));
  useLayoutEffect(() => focusOn("value-0"), []);
  const submit = () => act({ action: "step", choice, values });
  const onKeyDown = (event: KeyboardEvent) => {
    if (event.key === "Escape") props.onCancel();
    if (event.key !== "Enter" || !(event.target instanceof HTMLInputElement)) return;
    const unfilled = values.findIndex((value) => !value.trim());
    if (unfilled < 0) submit();
    else focusOn(`value-${unfilled}`);
  };
  return (
    <div class="values" onKeyDown={onKeyDown}>
      {entry.open.map(({ name, sort, suggestions }, index) => (
        <label>
          <span class="term">{name}</span>
          <input
            id={`value-${index}`}
            class="term"
            list={`suggestions-${index}`}
            placeholder={[sort, suggestions.slice(0, 3).join(", ")].filter(Boolean).join(": ")}
            spellcheck={false}
            value={values[index]}
            onInput={(event) => setValues(values.with(index, event.currentTarget.value))}
          />
          <datalist id={`suggestions-${index}`}>
            {suggestions.map((term) => (
              <option value={term} />
            ))}
          </datalist>
        </label>
      ))}
      {entry.condition && (
        <p class="dim">
          such that <span class="term">{entry.condition}</span>
        </p>
      )}
      {props.error && <Notice kind="error">{props.error}</Notice>}
      <button class="primary" disabled={values.some((value) => !value.trim())} onClick={submit}>
        Take the step
      </button>
    </div>
  );
}
