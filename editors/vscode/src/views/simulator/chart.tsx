// The run so far, a row a step: as a sequence chart, or as a plain trace.
import { useLayoutEffect, useState } from "preact/hooks";
import type { Lifeline, PastStep, Simulation } from "../../protocol";
import { counted, List } from "../controls";
import { point } from "../host";
import { act } from "./act";
import { StepLabel, who } from "./menu";
import "./chart.css";

export function Chart({ run, drawn }: { run: Simulation; drawn: boolean }) {
  const { position } = run;
  const [active, setActive] = useState(position);
  useLayoutEffect(() => setActive(position), [position, run.simulation]);

  // Row n is the state after n steps, so row 0 is the start.
  const earlier = position - run.steps.length;
  const shown = [...(earlier === 0 ? [undefined] : []), ...run.steps, ...run.future];
  const first = earlier === 0 ? 0 : earlier + 1;
  const widen = () =>
    act({ action: "view", reach: 2 * Math.max(run.steps.length, run.future.length) });
  const more = (count: number, noun: string) =>
    count > 0 && (
      <button class="link more" onClick={widen}>
        {counted(count, noun)}
      </button>
    );

  const rows = shown.map((step, index) => {
    const number = first + index;
    return {
      class: number > position ? "undone" : number === position ? "current" : "",
      content: (
        <>
          <span class="number">{number}</span>
          {drawn ? <Drawing step={step} lifelines={run.lifelines} /> : <Line step={step} />}
        </>
      ),
    };
  });
  return (
    <div class={drawn ? "chart" : "trace"} style={{ "--lifelines": run.lifelines.length }}>
      <List
        id="history"
        label="Trace"
        rows={rows}
        active={active - first}
        onActive={(index) => {
          setActive(first + index);
          point(shown[index]?.locations ?? []);
        }}
        onPick={(index) => act({ action: "jump", step: first + index })}
        header={
          <>
            {drawn && <Heads lifelines={run.lifelines} />}
            {more(earlier, "earlier step")}
          </>
        }
        footer={
          run.length === 0 ? (
            <p class="empty">Each step that you take appears here.</p>
          ) : (
            more(run.length - position - run.future.length, "later step")
          )
        }
      />
    </div>
  );
}

function Line({ step }: { step?: PastStep }) {
  if (!step) return <span class="dim">start</span>;
  return (
    <>
      <div>
        <StepLabel step={step} />
        {step.traced.map((words) => (
          <div class="term traced">{words}</div>
        ))}
      </div>
      <span class="who dim">{who(step)}</span>
    </>
  );
}

function Heads({ lifelines }: { lifelines: Lifeline[] }) {
  return (
    <div class="heads">
      <span class="number" />
      {lifelines.map(({ name }) => (
        <div class="head" title={name}>
          <span>{name.split(/(?=\()/).flatMap((part) => [part, <wbr />])}</span>
        </div>
      ))}
    </div>
  );
}

function Drawing({ step, lifelines }: { step?: PastStep; lifelines: Lifeline[] }) {
  if (!step) return <div class="lane start" />;
  const columns = step.participants.map(({ component }) =>
    lifelines.findIndex((lifeline) => lifeline.component === component),
  );
  const from = columns[0] ?? 0;
  const to = columns.at(-1) ?? 0;
  const shape = from === to ? "alone" : from < to ? "rightward" : "leftward";
  const side = from === 0 ? "first" : from === lifelines.length - 1 ? "last" : "";
  const title = step.participants.map(({ name, action }) => `${name}: ${action}`).join("\n");
  return (
    <div class="lane" title={title}>
      <div
        class={`event ${shape} ${side} ${step.hidden || step.kind === "silent" ? "silent" : ""}`}
        style={{ "--left": Math.min(from, to), "--span": Math.abs(to - from) }}
      >
        <span class="term">{step.hidden ?? step.label}</span>
      </div>
    </div>
  );
}
