// The state graph, or the neighbourhood of one state in a large one.
import type { ElementDefinition } from "cytoscape";
import { useMemo, useState } from "preact/hooks";
import type { GraphOptions, PageState } from "../../pages";
import { reductions, type StateGraph, type StateNode, valueBounds } from "../../protocol";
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

const redraw = (options: GraphOptions) => send({ event: "redraw", options });

function Page({ state: { process, options, graph, error } }: { state: PageState<"states"> }) {
  useDefaultFocus("canvas");
  return (
    <>
      <header class="bar">
        <h1>{process}</h1>
        {graph && (
          <span class="size dim">
            {graph.complete ? "" : "at least "}
            {counted(graph.states, "state")}, {counted(graph.transitions, "transition")}
          </span>
        )}
        <span class="spacer" />
        <label>
          Reduce
          <select
            value={options.reduce ?? ""}
            onChange={({ currentTarget }) =>
              redraw({ values: options.values, reduce: currentTarget.value || undefined })
            }
          >
            <option value="">none</option>
            {reductions.map((name) => (
              <option>{name}</option>
            ))}
          </select>
        </label>
      </header>
      {error && <Notice kind="error">{error}</Notice>}
      {(error ?? options.values) && <Values options={options} />}
      {graph && <Drawing graph={graph} options={options} />}
      {!graph && !error && <p class="empty">Exploring…</p>}
    </>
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

function Drawing({ graph, options }: { graph: StateGraph; options: GraphOptions }) {
  const [chosen, setChosen] = useState<string>();
  const elements = useMemo(() => elementsOf(graph), [graph]);
  const node = graph.nodes.find(({ id }) => String(id) === chosen);
  const simulate = (id: string | number) => send({ event: "simulate", state: Number(id) });
  const centre = (id: string | number) => {
    if (graph.partial) redraw({ ...options, around: Number(id) });
  };
  useKeys({ n: () => node && centre(node.id) });
  return (
    <>
      {graph.partial && (
        <Notice kind="info">
          Too large to draw whole. These are the {graph.nodes.length} states nearest to{" "}
          {options.around === undefined ? "the start" : `state ${options.around}`}; right-click a
          state for its neighbourhood.
        </Notice>
      )}
      <Diagram
        elements={elements}
        selected={node && chosen}
        onSelect={setChosen}
        onPick={simulate}
        onContext={centre}
      />
      <footer class="bar">
        {markNames
          .filter((mark) => graph.nodes.some((state) => state[mark]))
          .map((mark) => (
            <span class={`mark ${mark}`}>{marks[mark]}</span>
          ))}
        <span class="spacer" />
        {!node && <span class="dim">Scroll to zoom; click a state to simulate from it</span>}
        {node && graph.partial && (
          <button title="(n)" onClick={() => centre(node.id)}>
            Show its neighbourhood
          </button>
        )}
        {node && <button onClick={() => simulate(node.id)}>Simulate from state {node.id}</button>}
      </footer>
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
