// A graph that can be zoomed and panned, drawn by Cytoscape in the theme's colours.
import cytoscape from "cytoscape";
import { useEffect, useRef } from "preact/hooks";
import { IconButton, useKeys } from "../controls";
import { arrange, labelSize } from "./layout";
import "./diagram.css";

const padding = 28;
const largestFit = 1.25;
/** Below this zoom no label can be read, and the graph is drawn as bold dots and lines. */
const legibleZoom = 0.45;

export interface DiagramProps {
  /** An edge of the class `back` is drawn against the direction of the others. */
  elements: cytoscape.ElementDefinition[];
  /** The node that has the user's attention. Its edges stand out. */
  selected?: string;
  onSelect: (id: string) => void;
  onPick: (id: string) => void;
  onContext?: (id: string) => void;
}

export function Diagram(props: DiagramProps) {
  const container = useRef<HTMLDivElement>(null);
  const graph = useRef<cytoscape.Core | undefined>(undefined);
  const latest = useRef(props);
  latest.current = props;

  useEffect(() => {
    if (!container.current) return undefined;
    const drawn = (graph.current = draw(container.current, props.elements));
    const pick = (handler: "onPick" | "onContext") => (event: cytoscape.EventObjectNode) => {
      latest.current.onSelect(event.target.id());
      latest.current[handler]?.(event.target.id());
    };
    drawn.on("tap", "node", pick("onPick")).on("cxttap", "node", pick("onContext"));
    const stopFollowing = followSurroundings(drawn, container.current);
    return () => {
      stopFollowing();
      drawn.destroy();
    };
  }, [props.elements]);

  useEffect(() => {
    if (graph.current) emphasise(graph.current, props.selected);
  }, [props.selected, props.elements]);

  const zoomBy = (factor: number) => () => {
    const drawn = graph.current;
    const middle = { x: (drawn?.width() ?? 0) / 2, y: (drawn?.height() ?? 0) / 2 };
    drawn?.zoom({ level: drawn.zoom() * factor, renderedPosition: middle });
  };
  const fitAll = () => graph.current && fit(graph.current);
  const move = (by: number) => () => {
    const ids = graph.current?.nodes().map((node) => node.id()) ?? [];
    const next = ids.at((ids.indexOf(props.selected ?? "") + by) % ids.length);
    if (next) props.onSelect(next);
  };
  useKeys({ "+": zoomBy(1.3), "=": zoomBy(1.3), "-": zoomBy(1 / 1.3), "0": fitAll });
  useKeys({ ArrowDown: move(1), ArrowRight: move(1), ArrowUp: move(-1), ArrowLeft: move(-1) });

  return (
    <div class="diagram">
      <div
        ref={container}
        id="canvas"
        tabIndex={0}
        role="application"
        aria-label="Graph. The arrow keys go through the nodes, and Enter opens one."
        onKeyDown={(event) =>
          event.key === "Enter" && props.selected && props.onPick(props.selected)
        }
        onContextMenu={(event) => event.preventDefault()}
      />
      <div class="tools">
        <IconButton icon="zoom-in" label="Zoom in" shortcut="+" onClick={zoomBy(1.3)} />
        <IconButton icon="zoom-out" label="Zoom out" shortcut="-" onClick={zoomBy(1 / 1.3)} />
        <IconButton icon="screen-full" label="Fit" shortcut="0" onClick={fitAll} />
      </div>
    </div>
  );
}

function draw(container: HTMLElement, elements: cytoscape.ElementDefinition[]): cytoscape.Core {
  const graph = cytoscape({
    container,
    elements,
    style: themedStyle(),
    layout: { name: "null" },
    minZoom: 0.05,
    maxZoom: 4,
    boxSelectionEnabled: false,
    autounselectify: true,
  });
  arrange(graph, (edge) => !edge.hasClass("back"));
  graph.on("zoom", () => graph.elements().toggleClass("distant", graph.zoom() < legibleZoom));
  fit(graph);
  graph.on("mouseover", "node", () => container.classList.add("pointing"));
  graph.on("mouseout", "node", () => container.classList.remove("pointing"));
  return graph;
}

function fit(graph: cytoscape.Core): void {
  graph.fit(undefined, padding);
  if (graph.zoom() > largestFit) graph.zoom(largestFit).center();
}

function emphasise(graph: cytoscape.Core, id: string | undefined): void {
  graph.elements().removeClass("selected");
  if (id === undefined) return;
  const node = graph.getElementById(id);
  node.union(node.outgoers("edge")).addClass("selected");
  const { x1, x2, y1, y2 } = graph.extent();
  const { x, y } = node.nonempty() ? node.position() : { x: x1, y: y1 };
  if (x < x1 || x > x2 || y < y1 || y > y2) graph.center(node);
}

/** Keeps the drawing in step with the theme and with the panel's size, until the result is called. */
function followSurroundings(graph: cytoscape.Core, container: HTMLElement): () => void {
  const theme = new MutationObserver(() => graph.style(themedStyle()));
  theme.observe(document.documentElement, { attributeFilter: ["style"] });
  let moved = false;
  graph.on("dragpan scrollzoom pinchzoom", () => (moved = true));
  const size = new ResizeObserver(() => {
    graph.resize();
    if (!moved) fit(graph);
  });
  size.observe(container);
  return () => {
    theme.disconnect();
    size.disconnect();
  };
}

function themedStyle(): cytoscape.StylesheetJson {
  const variables = getComputedStyle(document.body);
  const theme = (name: string) => variables.getPropertyValue(name).trim();
  const [paper, ink] = [theme("--paper"), theme("--vscode-foreground")];
  const dim = theme("--vscode-editorCodeLens-foreground");
  const accent = theme("--accent");
  const filled = (colour: string) => ({
    "background-color": colour,
    "border-color": colour,
    color: paper,
    "font-weight": "bold" as const,
  });
  const stroked = (colour: string) => ({ "line-color": colour, "target-arrow-color": colour });
  const rules: Record<string, cytoscape.Css.Node | cytoscape.Css.Edge> = {
    "node, edge": { color: ink, "font-family": theme("--vscode-font-family"), "font-size": 12 },
    node: {
      label: "data(label)",
      width: 30,
      height: 30,
      "text-valign": "center",
      "background-color": paper,
      "border-color": ink,
      "border-width": 1.5,
    },
    "node.frontier": { "border-style": "dashed", "border-color": dim },
    "node.distant": { width: 52, height: 52, "background-color": ink, "text-opacity": 0 },
    "node.module": { shape: "round-rectangle", width: "data(width)", "border-color": dim },
    "node.initial": filled(accent),
    "node.terminated": { ...filled(theme("--good")), shape: "round-rectangle" },
    "node.deadlock": { ...filled(theme("--bad")), shape: "octagon" },
    "node.selected": { "outline-color": accent, "outline-width": 2, "outline-offset": 3 },
    edge: {
      ...stroked(dim),
      width: 1.2,
      "curve-style": "bezier",
      "target-arrow-shape": "triangle",
    },
    "edge[label]": {
      label: "data(label)",
      "text-wrap": "wrap",
      "text-background-color": paper,
      "text-background-opacity": 1,
      "text-background-padding": "2px",
    },
    "edge[weights]": {
      "curve-style": "round-segments",
      "edge-distances": "node-position",
      "segment-weights": (edge) => edge.data("weights") as number[],
      "segment-distances": (edge) => edge.data("distances") as number[],
      "segment-radii": [30],
    },
    "edge:loop": {
      "loop-direction": "90deg",
      "loop-sweep": "-50deg",
      "text-margin-x": (edge: cytoscape.EdgeSingular) => labelSize(edge).width / 2 + 4,
    },
    "edge.silent": { "line-style": "dashed", "text-opacity": 0.7 },
    "edge.selected": { ...stroked(accent), width: 2, "z-index": 1 },
    "edge.distant": { label: "", width: 4, "arrow-scale": 1.6 },
  };
  return Object.entries(rules).map(([selector, style]) => ({ selector, style }));
}
