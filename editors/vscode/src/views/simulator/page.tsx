// The simulator: the next steps and the components above, the run so far below.
import { useLayoutEffect, useState } from "preact/hooks";
import type { PageState } from "../../pages";
import type { Simulation } from "../../protocol";
import { focusOn, IconButton, Notice, useDefaultFocus, useKeys } from "../controls";
import { mount, point, send } from "../host";
import { act } from "./act";
import { Chart } from "./chart";
import { Components } from "./components";
import { Menu } from "./menu";
import { RandomRun } from "./random";
import { Watches } from "./watches";
import "./page.css";

type State = PageState<"simulator">;

const tones = { running: "", terminated: "good", deadlock: "bad" };

const tabs = ["Chart", "Trace", "Breakpoints", "State", "Keys"] as const;
type Tab = (typeof tabs)[number];

const keys = [
  ["↑ ↓", "Point at a step"],
  ["Enter", "Take it; in the chart, go to it"],
  ["1 … 9", "Take that step"],
  ["← u", "Undo"],
  ["→", "Redo"],
  ["Home End", "Go to the start, or to the last step"],
  ["r", "Take a random step"],
  ["R", "Make a random run"],
  ["e", "Restart on the edited text, and replay"],
  ["s o", "Save the trace, or load one"],
  ["g", "Show the state graph"],
  ["c t b", "Show the chart, the trace or the breakpoints"],
  ["Esc", "Back to the next steps"],
] as const;

function Page({ state }: { state: State }) {
  const { run } = state;
  const [tab, setTab] = useState<Tab>("Chart");
  const [asking, setAsking] = useState<number>();
  /** The state whose error was about values that the user has given up on. */
  const [givenUp, setGivenUp] = useState<State>();
  const error = state === givenUp ? undefined : state.error;
  const ask = (choice: number | undefined) => {
    if (choice !== asking) setGivenUp(state);
    setAsking(choice);
  };
  const moveAmongTabs = (event: KeyboardEvent) => {
    const index = tabs.indexOf(tab);
    const next = { ArrowLeft: index - 1, ArrowRight: index + 1, Home: 0, End: -1 }[event.key];
    if (next === undefined) return;
    event.stopPropagation();
    const chosen = tabs.at(next % tabs.length) ?? tab;
    setTab(chosen);
    focusOn(`tab-${chosen}`);
  };
  const enter = (chosen: Tab, id: string) => () => {
    setTab(chosen);
    setTimeout(() => focusOn(id));
  };
  useDefaultFocus("menu");
  // The source shows the active row of the list that the user is in.
  useLayoutEffect(() => {
    if (document.activeElement?.id === "history") point(run.steps.at(-1)?.locations ?? []);
    else point(run.menu[0]?.locations ?? [], false);
  }, [run.simulation, run.position, run.state]);
  useKeys({
    c: enter("Chart", "history"),
    t: enter("Trace", "history"),
    b: enter("Breakpoints", "filter"),
    "?": () => setTab("Keys"),
  });
  return (
    <main onKeyDown={(event) => event.key === "Escape" && focusOn("menu")}>
      <Toolbar run={run} />
      <div class={`now ${run.status}`}>
        <section class="next">
          <h2>Next steps</h2>
          <Menu run={run} asking={asking} setAsking={ask} error={error} />
        </section>
        <section class="parts">
          <h2>Components</h2>
          <Components root={run.components} />
        </section>
      </div>
      <RandomRun run={run} />
      {asking === undefined && error && <Notice kind="error">{error}</Notice>}
      {!state.error && <Notes run={run} />}
      <div class="tabs" role="tablist" onKeyDown={moveAmongTabs}>
        {tabs.map((name) => (
          <button
            id={`tab-${name}`}
            role="tab"
            tabIndex={name === tab ? 0 : -1}
            aria-selected={name === tab}
            onClick={() => setTab(name)}
          >
            {name}
            {name === "Breakpoints" && run.breakpoints.length > 0 && (
              <span class="count">{run.breakpoints.length}</span>
            )}
          </button>
        ))}
      </div>
      <div class="below" role="tabpanel">
        {(tab === "Chart" || tab === "Trace") && (
          <Chart key={tab} run={run} drawn={tab === "Chart"} />
        )}
        {tab === "Breakpoints" && <Watches run={run} />}
        {tab === "State" && <p class="term state">{run.state}</p>}
        {tab === "Keys" && <Keys />}
      </div>
    </main>
  );
}

function Toolbar({ run }: { run: Simulation }) {
  const last = run.length;
  const undo = () => act({ action: "undo" });
  const redo = () => act({ action: "redo" });
  const start = () => act({ action: "jump", step: 0 });
  const end = () => act({ action: "jump", step: last });
  const reset = () => act({ action: "reset" });
  const replay = () => act({ action: "replay" });
  const save = () => send({ event: "save" });
  const load = () => send({ event: "load" });
  const graph = () => send({ event: "graph" });
  useKeys({ ArrowLeft: undo, u: undo, ArrowRight: redo, Home: start, End: end });
  useKeys({ e: replay, s: save, o: load, g: graph });

  const atStart = run.position === 0;
  const atEnd = run.future.length === 0;
  return (
    <header class="bar">
      <h1>{run.process}</h1>
      <span class={`status ${tones[run.status]}`}>{run.status}</span>
      <span class="position dim">
        step {run.position}
        {atEnd ? "" : ` of ${last}`}
      </span>
      <span class="spacer" />
      <div class="tools">
        <IconButton icon="discard" label="Undo" shortcut="←" disabled={atStart} onClick={undo} />
        <IconButton icon="redo" label="Redo" shortcut="→" disabled={atEnd} onClick={redo} />
        <IconButton icon="debug-restart" label="Reset" disabled={last === 0} onClick={reset} />
        <IconButton icon="sync" label="Restart and replay" shortcut="e" onClick={replay} />
        <hr />
        <IconButton icon="save" label="Save the trace" shortcut="s" onClick={save} />
        <IconButton icon="folder-opened" label="Load a trace" shortcut="o" onClick={load} />
        <IconButton icon="type-hierarchy-sub" label="State graph" shortcut="g" onClick={graph} />
      </div>
    </header>
  );
}

/** What the last action that worked has to say. */
function Notes({ run }: { run: Simulation }) {
  return (
    <>
      {run.stopped && run.status === "running" && (
        <Notice kind="info">The run halted: {run.stopped}</Notice>
      )}
      {run.notes.map((note) => (
        <Notice kind="info">{note}</Notice>
      ))}
    </>
  );
}

function Keys() {
  return (
    <dl class="keys">
      {keys.map(([names, meaning]) => (
        <>
          <dt>{names.split(" ").map((name) => (name === "…" ? name : <kbd>{name}</kbd>))}</dt>
          <dd>{meaning}</dd>
        </>
      ))}
    </dl>
  );
}

mount<"simulator">(Page);
