// What the kinds of result share.
import type { ComponentChildren } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Verdict } from "../../protocol";
import { Notice } from "../controls";
import { send } from "../host";

export function Warnings({ warnings = [] }: { warnings?: string[] }) {
  return (
    <>
      {warnings.map((warning) => (
        <Notice kind="warning">{warning}</Notice>
      ))}
    </>
  );
}

export function Trace(props: {
  title: ComponentChildren;
  labels?: string[] | null;
  verdict: Pick<Verdict, "simulate" | "loopStart">;
}) {
  const { labels, verdict } = props;
  if (!labels) return null;
  const loopStart = verdict.loopStart ?? labels.length;
  return (
    <>
      <h2>{props.title}</h2>
      {verdict.simulate && (
        <p class="actions">
          <button class="primary" onClick={() => send({ event: "simulate" })}>
            Open in the simulator
          </button>
        </p>
      )}
      {labels.length === 0 && <p class="empty">The empty trace: this is so at the start.</p>}
      <Labels labels={labels.slice(0, loopStart)} start={1} />
      {loopStart < labels.length && (
        <>
          <h2>Then for ever</h2>
          <Labels labels={labels.slice(loopStart)} start={loopStart + 1} />
        </>
      )}
    </>
  );
}

function Labels({ labels, start }: { labels: string[]; start: number }) {
  if (labels.length === 0) return null;
  return (
    <ol class="term labels" start={start}>
      {labels.map((label) => (
        <li>{label}</li>
      ))}
    </ol>
  );
}

export interface Field {
  label: string;
  placeholder: string;
  value: string;
}

/** Texts with which to ask the question again. */
export function Fields(props: { fields: Field[]; button: string; ask: (texts: string[]) => void }) {
  const given = props.fields.map(({ value }) => value);
  const [texts, setTexts] = useState(given);
  useEffect(() => setTexts(given), given);
  const ask = () => props.ask(texts.map((text) => text.trim()));
  return (
    <div class="fields">
      {props.fields.map(({ label, placeholder }, index) => (
        <label>
          <span>{label}</span>
          <input
            class="term"
            placeholder={placeholder}
            value={texts[index]}
            onInput={({ currentTarget: { value } }) =>
              setTexts(texts.map((text, other) => (other === index ? value : text)))
            }
            onKeyDown={({ key }) => key === "Enter" && ask()}
          />
        </label>
      ))}
      <button onClick={ask}>{props.button}</button>
    </div>
  );
}
