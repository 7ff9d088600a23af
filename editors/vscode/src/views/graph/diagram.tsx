// A graph that can be zoomed and panned, with the pointer or the keys.
import type cytoscape from "cytoscape";
import { useEffect, useRef, useState } from "preact/hooks";
import { IconButton, useKeys } from "../controls";
import { Drawing, type Layout } from "./drawing";
import "./diagram.css";

const zoomStep = 1.5;
/** Past this many edges, a layout in layers takes seconds. */
const mostLayeredEdges = 400;

export interface DiagramProps {
  /** In layers, an edge of the class `back` is drawn against the direction of the others. */
  elements: cytoscape.ElementDefinition[];
  /** How the graph is laid out until the user chooses. */
  layout: Layout;
  selected?: string;
  /** The node that has the user's attention. Its edges stand out. */
  emphasised?: string;
  onPoint: (id: string | undefined) => void;
  onSelect: (id: string) => void;
  onPick: (id: string) => void;
  onContext?: (id: string) => void;
}

export function Diagram(props: DiagramProps) {
  const { elements, selected, emphasised } = props;
  const container = useRef<HTMLDivElement>(null);
  const drawing = useRef<Drawing | undefined>(undefined);
  const latest = useRef(props);
  latest.current = props;
  const [chosen, setChosen] = useState<Layout>();
  const allowsLayers = elements.filter(({ data }) => "source" in data).length <= mostLayeredEdges;
  const layout = allowsLayers ? (chosen ?? props.layout) : "spread";

  useEffect(() => {
    const canvas = container.current;
    if (!canvas) return undefined;
    const drawn = (drawing.current = new Drawing(canvas, elements, layout));
    const pick = (handler: "onPick" | "onContext") => (event: cytoscape.EventObjectNode) => {
      latest.current.onSelect(event.target.id());
      latest.current[handler]?.(event.target.id());
    };
    const point = (id?: string) => {
      canvas.classList.toggle("pointing", id !== undefined);
      latest.current.onPoint(id);
    };
    drawn.graph.on("tap", "node", pick("onPick")).on("cxttap", "node", pick("onContext"));
    drawn.graph.on("mouseover", "node", (event: cytoscape.EventObjectNode) =>
      point(event.target.id()),
    );
    drawn.graph.on("mouseout", "node", () => point());
    return () => {
      point();
      drawn.destroy();
    };
  }, [elements, layout]);
  useEffect(() => drawing.current?.emphasise(emphasised), [emphasised, elements, layout]);
  useEffect(() => drawing.current?.reveal(selected), [selected]);

  const zoomIn = () => drawing.current?.zoomBy(zoomStep);
  const zoomOut = () => drawing.current?.zoomBy(1 / zoomStep);
  const fit = () => drawing.current?.fit();
  const switchLayout = () => setChosen(layout === "layers" ? "spread" : "layers");
  const move = (by: number) => () => {
    const ids = drawing.current?.graph.nodes().map((node) => node.id()) ?? [];
    ids.sort((a, b) => Number(a) - Number(b));
    const next = ids.at((ids.indexOf(selected ?? "") + by) % ids.length);
    props.onPoint(undefined);
    if (next) props.onSelect(next);
  };
  useKeys({ "+": zoomIn, "=": zoomIn, "-": zoomOut, "0": fit, l: switchLayout });
  useKeys({ ArrowDown: move(1), ArrowRight: move(1), ArrowUp: move(-1), ArrowLeft: move(-1) });

  return (
    <div class="diagram">
      <div
        ref={container}
        id="canvas"
        tabIndex={0}
        role="application"
        aria-label="Graph. The arrow keys go through the nodes, and Enter opens one."
        onKeyDown={(event) => event.key === "Enter" && selected && props.onPick(selected)}
        onContextMenu={(event) => event.preventDefault()}
      />
      <div class="tools">
        {allowsLayers && (
          <IconButton
            icon={layout === "layers" ? "circuit-board" : "type-hierarchy-sub"}
            label={layout === "layers" ? "Spread out" : "Lay out in layers"}
            shortcut="l"
            onClick={switchLayout}
          />
        )}
        <IconButton icon="zoom-in" label="Zoom in" shortcut="+" onClick={zoomIn} />
        <IconButton icon="zoom-out" label="Zoom out" shortcut="-" onClick={zoomOut} />
        <IconButton icon="screen-full" label="Fit" shortcut="0" onClick={fit} />
      </div>
    </div>
  );
}
