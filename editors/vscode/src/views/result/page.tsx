// The answer of a tool: a verdict, a state space's size, a rewriting or an initial algebra.
import { useState } from "preact/hooks";
import type { Result } from "../../pages";
import type { InitialAlgebra, RewriteOptions, Rewriting, Strategy } from "../../protocol";
import { counted, List, Notice } from "../controls";
import { mount, open, point, send } from "../host";
import { ExplorationView } from "./exploration";
import { Warnings } from "./parts";
import { VerdictView } from "./verdict";
import "./page.css";

const pageSize = 500;
const firstElements = 12;
const deepestIndent = 8;

function Page({ state }: { state: Result }) {
  return (
    <>
      <header class="bar">
        <h1>{state.title}</h1>
        {state.kind === "verdict" && state.sides?.relation && (
          <span class="chip">{state.sides.relation}</span>
        )}
        {state.kind === "rewriting" && <RewriteControls {...state} />}
      </header>
      <main>
        {state.kind === "verdict" && <VerdictView {...state} />}
        {state.kind === "exploration" && <ExplorationView {...state} />}
        {state.kind === "rewriting" && (
          <>
            <h2>Term</h2>
            <p class="term block">{state.term}</p>
            {state.isCancelled && <Notice kind="warning">Rewriting was cancelled.</Notice>}
            {state.error && (
              <Notice kind={state.rewriting ? "info" : "error"}>{state.error}</Notice>
            )}
            {state.rewriting && <RewritingView key={state.term} rewriting={state.rewriting} />}
          </>
        )}
        {state.kind === "reduction" && (
          <>
            <Notice kind="info">{state.message}</Notice>
            <Warnings warnings={state.warnings} />
            <p class="actions">Written to {state.output}</p>
          </>
        )}
        {state.kind === "algebra" && <AlgebraView algebra={state.algebra} />}
      </main>
    </>
  );
}

function RewriteControls({
  options,
  strategies,
}: {
  options: RewriteOptions;
  strategies: Strategy[];
}) {
  const change = (changed: RewriteOptions) =>
    send({ event: "rewrite", options: { ...options, ...changed } });
  return (
    <>
      <span class="spacer" />
      <label>
        Strategy
        <select
          value={options.strategy ?? ""}
          onChange={({ currentTarget }) =>
            change({ strategy: strategies.find((name) => name === currentTarget.value) })
          }
        >
          <option value="">the language's own</option>
          {strategies.map((name) => (
            <option>{name}</option>
          ))}
        </select>
      </label>
      <label title="Try the equations from the last to the first">
        <input
          type="checkbox"
          checked={!!options.reverse}
          onChange={() => change({ reverse: !options.reverse })}
        />
        last equation first
      </label>
    </>
  );
}

function RewritingView({ rewriting }: { rewriting: Rewriting }) {
  const { normalForm, steps, warnings, trace = [] } = rewriting;
  const [active, setActive] = useState(-1);
  const [shown, setShown] = useState(pageSize);
  const rows = trace.slice(0, shown).map(({ redex, result, equation, depth }, index) => ({
    content: (
      <>
        <span class="number dim">{index + 1}</span>
        <span
          class={depth > 0 ? "term condition" : "term"}
          title={depth > 0 ? "A step in checking a condition" : undefined}
          style={{ "--depth": Math.min(depth, deepestIndent) }}
        >
          {redex} <span class="arrow">→</span> {result}
        </span>
        {equation && <span class="chip term">{equation}</span>}
      </>
    ),
  }));
  return (
    <>
      <h2>Normal form</h2>
      <p class="term block answer">{normalForm}</p>
      <Warnings warnings={warnings} />
      <h2>{counted(steps, "step")}</h2>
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
          <Elements elements={elements} complete={complete} />
        </section>
      ))}
      {algebra.domains && <h2>Which sorts and sets are finite</h2>}
      {algebra.domains?.map(({ name, kind, extent, summed }) => (
        <p class="actions">
          <span class="dim">{kind}</span> <span class="term">{name}</span>: {extent}
          {summed && <span class="dim"> · a sum or merge ranges over it</span>}
        </p>
      ))}
    </>
  );
}

function Elements({ elements, complete }: { elements: string[]; complete: boolean }) {
  const [shown, setShown] = useState(firstElements);
  return (
    <div class="chips">
      {elements.slice(0, shown).map((element) => (
        <span class="chip term">{element}</span>
      ))}
      {elements.length > shown ? (
        <button class="link" onClick={() => setShown(Infinity)}>
          {elements.length - shown} more
        </button>
      ) : (
        !complete && (
          <button class="link" onClick={() => send({ event: "list", limit: 4 * elements.length })}>
            look for more
          </button>
        )
      )}
    </div>
  );
}

mount<"result">(Page);
