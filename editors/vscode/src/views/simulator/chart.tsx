// The run so far, a row a step: as a sequence chart, or as a plain trace.
import { useLayoutEffect, useState } from "preact/hooks";
import type { Lifeline, PastStep, Simulation } from "../../protocol";
import { counted, List } from "../controls";
import { point } from "../host";
import { act } from "./act";
import { StepLabel } from "./menu";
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

  const pointAt = (index: number) => {
    setActive(first + index);
    point(shown[index]?.locations ?? []);
  };
  const lines = run.lifelines.map((_, column) => `M${column + 0.5} 0v1`).join("");

  const rows = shown.map((step, index) => {
    const number = first + index;
    return {
      class: number > position ? "undone" : number === position ? "current" : "",
      content: (
        <>
          <span class="number">{number}</span>
          {drawn ? (
            <Lane step={step} lifelines={run.lifelines} lines={lines} />
          ) : (
            <Line step={step} />
          )}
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
        onActive={pointAt}
        onPick={(index) => {
          pointAt(index);
          act({ action: "jump", step: first + index });
        }}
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
      <span class="who dim">{step.who}</span>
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

/** `lines` is the path of a row's piece of every lifeline, in units of a column. */
function Lane(props: { step?: PastStep; lifelines: Lifeline[]; lines: string }) {
  const { step, lifelines } = props;
  const title = step?.participants.map(({ name, action }) => `${name}: ${action}`).join("\n");
  return (
    <div class={step ? "lane" : "lane start"} title={title}>
      <svg viewBox={`0 0 ${lifelines.length} 1`} preserveAspectRatio="none" aria-hidden>
        <path d={props.lines} />
      </svg>
      {step && <Event step={step} lifelines={lifelines} />}
    </div>
  );
}

function Event({ step, lifelines }: { step: PastStep; lifelines: Lifeline[] }) {
  const ends = step.participants.map(({ component, receives }) => ({
    column: lifelines.findIndex((lifeline) => lifeline.component === component),
    receives,
  }));
  const columns = ends.map(({ column }) => column);
  const [left, right] = [Math.min(...columns), Math.max(...columns)];
  const tip = (column: number) =>
    column === right || column > (columns[0] ?? 0) ? "rightward" : "leftward";
  const isSilent = step.hidden || step.kind === "silent";
  return (
    <div
      class={`event ${left === right ? "alone" : ""} ${isSilent ? "silent" : ""}`}
      style={{ "--left": left, "--span": right - left }}
    >
      <div class="stroke">
        {left < right &&
          ends.map(({ column, receives }) => (
            <i class={receives ? tip(column) : "dot"} style={{ "--at": column - left }} />
          ))}
      </div>
      <span class="term">{step.hidden ?? step.label}</span>
    </div>
  );
}
