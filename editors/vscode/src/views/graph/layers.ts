// Places the nodes of a graph in layers, and leads its edges so that each label has room.
import { type EdgeLabel, Graph, layout, type NodeLabel, type Point } from "@dagrejs/dagre";
import type { Core, EdgeSingular } from "cytoscape";

const characterWidth = 7;
const lineHeight = 14;

/** `downward` says which edges should point down; the others point up. */
export function arrangeInLayers(graph: Core, downward: (edge: EdgeSingular) => boolean): void {
  const layers = new Graph({ multigraph: true });
  layers.setGraph({ nodesep: 30, edgesep: 24, ranksep: graph.edges("[label]").empty() ? 44 : 84 });
  for (const node of graph.nodes()) {
    layers.setNode(node.id(), { width: node.width(), height: node.height() });
  }
  const routes = graph.edges().map((edge) => {
    const ends = [edge.source().id(), edge.target().id()] as const;
    const [upper, lower] = downward(edge) ? ends : [ends[1], ends[0]];
    const route: EdgeLabel = { ...labelSize(edge), labelpos: "c" };
    layers.setEdge(upper, lower, route, edge.id());
    return { edge, route };
  });
  layout(layers);
  graph.batch(() => {
    graph.nodes().positions((node) => {
      const { x = 0, y = 0 } = layers.node(node.id()) as NodeLabel;
      return { x, y };
    });
    for (const { edge, route } of routes.filter(({ edge }) => !edge.isLoop())) {
      const bends = route.points?.slice(1, -1) ?? [];
      lead(edge, downward(edge) ? bends : bends.reverse());
    }
  });
}

export function labelSize(edge: EdgeSingular): { width: number; height: number } {
  const lines = (edge.data("label") as string | undefined)?.split("\n") ?? [];
  const longest = Math.max(0, ...lines.map((line) => line.length));
  return { width: longest * characterWidth, height: lines.length * lineHeight };
}

/** Cytoscape takes a bend as a share of the way between the nodes, and a distance from that line. */
function lead(edge: EdgeSingular, bends: Point[]): void {
  const [from, to] = [edge.source().position(), edge.target().position()];
  const [dx, dy] = [to.x - from.x, to.y - from.y];
  const length = Math.hypot(dx, dy);
  const offsets = bends.map(({ x, y }) => ({ x: x - from.x, y: y - from.y }));
  edge.data({
    weights: offsets.map(({ x, y }) => (x * dx + y * dy) / length ** 2),
    distances: offsets.map(({ x, y }) => (y * dx - x * dy) / length),
  });
}
