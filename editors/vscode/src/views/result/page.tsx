// The answer of a tool: a verdict, a state space's size, a rewriting or an initial algebra.
import { useState } from "preact/hooks";
import type { Result } from "../../pages";
import type { Exploration, InitialAlgebra, Rewriting, Verdict } from "../../protocol";
import { counted, List, Notice } from "../controls";
import { mount, open, point, send } from "../host";
import "./page.css";

const pageSize = 500;

function Page({ state }: { state: Result }) {
  return (
    <>
      <header class="bar">
        <h1>{state.title}</h1>
      </header>
      <main>
        {state.kind === "verdict" && <VerdictView verdict={state.verdict} />}
        {state.kind === "exploration" && <ExplorationView exploration={state.exploration} />}
        {state.kind === "rewriting" && <RewritingView key={state.term} {...state} />}
        {state.kind === "algebra" && <AlgebraView algebra={state.algebra} />}
      </main>
    </>
  );
}

function VerdictView({ verdict }: { verdict: Verdict }) {
  return (
    <>
      <Notice kind={verdict.holds ? "pass" : "error"}>{verdict.message}</Notice>
      {verdict.formula && (
        <>
          <h2>True of the first, false of the second</h2>
          <p class="term block">{verdict.formula}</p>
        </>
      )}
      <Trace title="Trace" labels={verdict.trace ?? verdict.simulate?.trace} verdict={verdict} />
    </>
  );
}

function ExplorationView({ exploration }: { exploration: Exploration }) {
  const { states, transitions, deadlocks } = exploration;
  return (
    <>
      <dl class="figures">
        {Object.entries({ states, transitions, deadlocks }).map(([name, count]) => (
          <div class={name === "deadlocks" ? (count > 0 ? "bad" : "good") : ""}>
            <dd>{count.toLocaleString("en")}</dd>
            <dt>{count === 1 ? name.slice(0, -1) : name}</dt>
          </div>
        ))}
      </dl>
      <p class="actions">
        <button onClick={() => send({ event: "graph" })}>Show the graph</button>
      </p>
      <Trace
        title="A shortest trace to a deadlock"
        labels={exploration.deadlockTrace}
        verdict={exploration}
      />
    </>
  );
}

function Trace(props: { title: string; labels?: string[] | null; verdict: Verdict }) {
  if (!props.labels) return null;
  return (
    <>
      <h2>{props.title}</h2>
      {props.verdict.simulate && (
        <p class="actions">
          <button class="primary" onClick={() => send({ event: "simulate" })}>
            Open in the simulator
          </button>
        </p>
      )}
      {props.labels.length === 0 && <p class="empty">The empty trace: this is so at the start.</p>}
      <ol class="term labels">
        {props.labels.map((label) => (
          <li>{label}</li>
        ))}
      </ol>
    </>
  );
}

function RewritingView(props: { term: string; rewriting: Rewriting; stepsError?: string }) {
  const { normalForm, sort, steps, warnings, trace = [] } = props.rewriting;
  const [active, setActive] = useState(-1);
  const [shown, setShown] = useState(pageSize);
  const rows = trace.slice(0, shown).map(({ redex, result, equation }, index) => ({
    content: (
      <>
        <span class="number dim">{index + 1}</span>
        <span class="term">
          {redex} <span class="arrow">→</span> {result}
        </span>
        {equation && <span class="chip term">{equation}</span>}
      </>
    ),
  }));
  return (
    <>
      <h2>Term</h2>
      <p class="term block">{props.term}</p>
      <h2>Normal form</h2>
      <p class="term block answer">
        {normalForm} {sort && <span class="dim">: {sort}</span>}
      </p>
      <Warnings warnings={warnings} />
      <h2>{counted(steps, "step")}</h2>
      {props.stepsError && <Notice kind="info">Not listed: {props.stepsError}</Notice>}
      <List
        id="steps"
        label="Rewrite steps"
        rows={rows}
        active={active}
        onActive={(index) => {
          setActive(index);
          point([trace[index]?.location]);
        }}
        onPick={(index) => open(trace[index]?.location)}
      />
      {trace.length > shown && (
        <p class="actions">
          <button onClick={() => setShown(shown + pageSize)}>Show more</button>
        </p>
      )}
    </>
  );
}

function AlgebraView({ algebra }: { algebra: InitialAlgebra }) {
  return (
    <>
      <Warnings warnings={algebra.warnings} />
      {Object.entries(algebra.sorts).map(([name, { elements, complete, warnings }]) => (
        <section class="sort">
          <h3>
            {name}{" "}
            <span class="dim">
              {complete ? "" : "the first "}
              {counted(elements.length, "element")}
            </span>
          </h3>
          <Warnings warnings={warnings} />
          <div class="chips">
            {elements.map((element) => (
              <span class="chip term">{element}</span>
            ))}
            {!complete && <span class="dim">…</span>}
          </div>
        </section>
      ))}
    </>
  );
}

function Warnings({ warnings = [] }: { warnings?: string[] }) {
  return (
    <>
      {warnings.map((warning) => (
        <Notice kind="warning">{warning}</Notice>
      ))}
    </>
  );
}

mount<"result">(Page);
