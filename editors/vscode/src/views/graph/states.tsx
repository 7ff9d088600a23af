// The state graph, or the neighbourhood of one state in a large one.
import type { ElementDefinition } from "cytoscape";
import { useMemo, useState } from "preact/hooks";
import type { GraphOptions, PageState } from "../../pages";
import { type StateGraph, type StateNode, valueBounds } from "../../protocol";
import { counted, Notice, useDefaultFocus, useKeys } from "../controls";
import { mount, send } from "../host";
import { Diagram } from "./diagram";

const marks = {
  initial: "initial",
  deadlock: "deadlock",
  terminated: "terminated",
  frontier: "leads further",
} as const;
type Mark = keyof typeof marks;
const markNames = Object.keys(marks) as Mark[];

/** How many of the labels between two states are written out on their shared arrow. */
const labelsOnArrow = 4;

/** With more states and arrows than this, layers that have room for the labels fit no screen. */
const mostLayeredElements = 36;

/** So many states can be read even where each has many steps. */
const neighbourhoodSize = 24;

const redraw = (options: GraphOptions) => send({ event: "redraw", options });

function Page({
  state: { process, isEvidence, options, equivalences, graph, error },
}: {
  state: PageState<"states">;
}) {
  useDefaultFocus("canvas");
  // With any of these, a number names another state.
  const numbering = JSON.stringify([
    process,
    isEvidence,
    options.reduce,
    options.values,
    graph?.basis,
  ]);
  return (
    <>
      <header class="bar">
        <h1>{process}</h1>
        {isEvidence && <span class="chip">evidence</span>}
        {graph && (
          <span class="size dim">
            {graph.complete ? "" : "at least "}
            {counted(graph.states, "state")}, {counted(graph.transitions, "transition")}
          </span>
        )}
        <span class="spacer" />
        {isEvidence ? (
          <button onClick={() => send({ event: "save" })}>Save as .aut…</button>
        ) : (
          <Reduction options={options} equivalences={equivalences} />
        )}
      </header>
      {isEvidence && graph && <Notice kind="info">{graph.message}</Notice>}
      {error && <Notice kind="error">{error}</Notice>}
      {(error ?? options.values) && <Values options={options} />}
      {graph && <States key={numbering} graph={graph} options={options} />}
      {!graph && !error && <p class="empty">Exploring…</p>}
    </>
  );
}

function Reduction({
  options,
  equivalences,
}: Pick<PageState<"states">, "options" | "equivalences">) {
  return (
    <label>
      Reduce
      <select
        value={options.reduce ?? ""}
        onChange={({ currentTarget }) =>
          redraw({
            ...options,
            around: undefined,
            reduce: equivalences.find(({ name }) => name === currentTarget.value)?.name,
          })
        }
      >
        <option value="">none</option>
        {equivalences.map(({ name, description }) => (
          <option title={description}>{name}</option>
        ))}
      </select>
    </label>
  );
}

function Values({ options }: { options: GraphOptions }) {
  const [text, setText] = useState(options.values?.join("; ") ?? "");
  const again = () => redraw({ ...options, values: valueBounds(text) });
  return (
    <div class="bar">
      <label class="spacer">
        Values for open steps
        <input
          class="term spacer"
          placeholder="SORT=t1,t2; OTHER=t3"
          value={text}
          onInput={(event) => setText(event.currentTarget.value)}
          onKeyDown={(event) => event.key === "Enter" && again()}
        />
      </label>
      <button onClick={again}>Explore again</button>
    </div>
  );
}

function States({ graph, options }: { graph: StateGraph; options: GraphOptions }) {
  const [chosen, setChosen] = useState<string>();
  const [pointed, setPointed] = useState<string>();
  const elements = useMemo(() => elementsOf(graph), [graph]);
  const find = (wanted?: string) => graph.nodes.find(({ id }) => String(id) === wanted);
  const node = find(pointed) ?? find(chosen);
  const simulate = (id: string | number) => send({ event: "simulate", state: Number(id) });
  const centre = (id: string | number) => {
    setChosen(String(id));
    redraw({ ...options, around: Number(id), limit: neighbourhoodSize });
  };
  const hasNeighbourhoods = graph.partial || graph.states > neighbourhoodSize;
  const deadlocks = graph.nodes.filter(({ deadlock }) => deadlock).map(({ id }) => String(id));
  const nextDeadlock = () => {
    const next = deadlocks[(deadlocks.indexOf(chosen ?? "") + 1) % deadlocks.length];
    if (next) setChosen(next);
    else if (graph.deadlock !== undefined) centre(graph.deadlock);
  };
  useKeys({ n: () => hasNeighbourhoods && node && centre(node.id), d: nextDeadlock });
  return (
    <>
      {graph.partial && (
        <Notice kind="info">
          {options.limit === undefined && "Too large to draw whole. "}
          These are the {graph.nodes.length} states nearest to{" "}
          {options.around === undefined ? "the start" : `state ${options.around}`}.{" "}
          {options.limit !== undefined && (
            <button class="link" onClick={() => redraw({ ...options, limit: undefined })}>
              Show more
            </button>
          )}{" "}
          {deadlocks.length === 0 && graph.deadlock !== undefined && (
            <button class="link" title="(d)" onClick={nextDeadlock}>
              Go to a deadlock
            </button>
          )}
        </Notice>
      )}
      <Diagram
        elements={elements}
        layout={elements.length <= mostLayeredElements ? "layers" : "spread"}
        selected={chosen}
        emphasised={node && String(node.id)}
        onPoint={setPointed}
        onSelect={setChosen}
        onPick={simulate}
        onContext={hasNeighbourhoods ? centre : undefined}
      />
      <footer>
        {node ? (
          <div class="chips">
            <strong>State {node.id}</strong>
            <button class="link" title="(Enter)" onClick={() => simulate(node.id)}>
              Simulate
            </button>
            {hasNeighbourhoods && (
              <button class="link" title="(n)" onClick={() => centre(node.id)}>
                Neighbourhood
              </button>
            )}
            <Steps graph={graph} node={node} onFollow={setChosen} />
          </div>
        ) : (
          <div class="dim">
            Point at a state for its steps, and click to simulate from it. Scroll to zoom.
            {hasNeighbourhoods && " Right-click a state for its neighbourhood."}
          </div>
        )}
        <div class="legend">
          {markNames
            .filter((mark) => graph.nodes.some((state) => state[mark]))
            .map((mark) =>
              mark === "deadlock" ? (
                <button
                  class="link mark deadlock"
                  title="Go to the next (d)"
                  onClick={nextDeadlock}
                >
                  {counted(deadlocks.length, "deadlock")}
                </button>
              ) : (
                <span class={`mark ${mark}`}>{marks[mark]}</span>
              ),
            )}
          {graph.edges.some(({ label }) => label === "tau") && <span class="mark tau">tau</span>}
          {node && <span class="mark next">its steps</span>}
          {node && graph.nodes.some(({ initial }) => initial) && (
            <span class="mark route">a shortest way to it</span>
          )}
        </div>
      </footer>
    </>
  );
}

/** The steps out of a state, which can be read at any zoom. */
function Steps(props: { graph: StateGraph; node: StateNode; onFollow: (id: string) => void }) {
  const { graph, node } = props;
  return (
    <>
      {graph.edges
        .filter(({ from }) => from === node.id)
        .map(({ label, to }) => (
          <button class="chip term" onClick={() => props.onFollow(String(to))}>
            {label}
            <span class="dim">→ {to}</span>
          </button>
        ))}
      {node.deadlock && <span class="status bad">deadlock</span>}
      {node.terminated && <span class="status good">terminated</span>}
      {node.frontier && <span class="dim">It has neighbours that are not drawn.</span>}
    </>
  );
}

function elementsOf({ nodes, edges }: StateGraph): ElementDefinition[] {
  const arrows = new Map<string, { source: string; target: string; labels: string[] }>();
  for (const { from, label, to } of edges) {
    const key = `${from}-${to}`;
    const arrow = arrows.get(key) ?? { source: String(from), target: String(to), labels: [] };
    arrow.labels.push(label);
    arrows.set(key, arrow);
  }
  const state = (node: StateNode) => ({
    data: { id: String(node.id), label: String(node.id) },
    classes: markNames.filter((mark) => node[mark]),
  });
  // States are numbered breadth first, so an arrow to a smaller number leads back.
  return [
    ...nodes.map(state),
    ...[...arrows].map(([id, { source, target, labels }]) => ({
      data: { id, source, target, label: caption(labels) },
      classes: [
        ...(labels.every((label) => label === "tau") ? ["silent"] : []),
        ...(Number(target) < Number(source) ? ["back"] : []),
      ],
    })),
  ];
}

function caption(labels: string[]): string {
  if (labels.length <= labelsOnArrow) return labels.join("\n");
  const shown = labels.slice(0, labelsOnArrow - 1);
  return [...shown, `and ${labels.length - shown.length} more`].join("\n");
}

mount<"states">(Page);
