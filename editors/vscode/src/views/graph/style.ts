// How a graph looks, in the theme's colours.
import type cytoscape from "cytoscape";
import { labelSize } from "./layers";

export const nodeSize = 30;

export interface Look {
  /** A label lies along its edge, if the edge's `room` is at least `scale`. */
  spread: boolean;
  /** Whether text would be large enough to read. */
  legible: boolean;
  /** The factor on the size of nodes, text and lines, which leaves their places as they are. */
  scale: number;
  /** Edges are faint lines without heads or labels, unless they are emphasised. */
  crowded: boolean;
}

export function themedStyle(look: Look): cytoscape.StylesheetJson {
  const { scale } = look;
  const variables = getComputedStyle(document.body);
  const theme = (name: string) => variables.getPropertyValue(name).trim();
  const [paper, ink] = [theme("--paper"), theme("--vscode-foreground")];
  const dim = theme("--vscode-editorCodeLens-foreground");
  const accent = theme("--accent");
  const filled = (colour: string) => ({
    "background-color": colour,
    "border-color": colour,
    "border-style": "solid" as const,
    color: paper,
    "font-weight": "bold" as const,
  });
  const stroked = (colour: string, width: number) => ({
    "line-color": colour,
    "target-arrow-color": colour,
    width: width * scale,
    // Cytoscape's arrows have a least size, which takes no notice of the line's width.
    "arrow-scale": (look.spread ? 0.8 : 1) * Math.min(scale, 1.6),
  });
  const rules: Record<string, cytoscape.Css.Node | cytoscape.Css.Edge> = {
    "node, edge": {
      color: ink,
      "font-family": theme("--vscode-font-family"),
      "font-size": 12 * scale,
      "z-index-compare": "manual",
    },
    node: {
      label: look.legible ? "data(label)" : "",
      width: nodeSize * scale,
      height: nodeSize * scale,
      "z-index": 1,
      "text-valign": "center",
      "background-color": look.legible ? paper : dim,
      "border-color": look.spread ? dim : ink,
      "border-width": 1.5 * scale,
    },
    "node.frontier": { "border-style": "dashed", "border-color": dim },
    "node.module": {
      shape: "round-rectangle",
      width: (node: cytoscape.NodeSingular) => (node.data("width") as number) * scale,
      "border-color": dim,
    },
    "node.route": { "border-color": theme("--route"), "border-width": 2.5 * scale },
    "node.next": { "border-color": accent, "border-width": 2.5 * scale },
    "node.initial": filled(accent),
    "node.terminated": { ...filled(theme("--good")), shape: "round-rectangle" },
    "node.deadlock": { ...filled(theme("--bad")), shape: "octagon" },
    "node.selected": {
      "outline-color": accent,
      "outline-width": 2 * scale,
      "outline-offset": 3 * scale,
    },
    edge: {
      ...stroked(look.crowded ? blend(dim, paper, 0.36) : dim, 1.2),
      "curve-style": look.crowded ? "haystack" : "bezier",
      "haystack-radius": 0,
      "control-point-step-size": (look.spread ? 60 : 40) * scale,
      "target-arrow-shape": "triangle",
    },
    [labelledEdges(look)]: {
      label: look.legible ? "data(label)" : "",
      "text-wrap": "wrap",
      "text-rotation": look.spread ? "autorotate" : "none",
      "text-background-color": paper,
      "text-background-opacity": 1,
      "text-background-padding": `${2 * scale}px`,
    },
    "edge[weights]": {
      "curve-style": "round-segments",
      "edge-distances": "node-position",
      "segment-weights": (edge) => edge.data("weights") as number[],
      "segment-distances": (edge) => edge.data("distances") as number[],
      "segment-radii": [30],
    },
    "edge:loop": {
      "curve-style": "bezier",
      "loop-direction": "90deg",
      "loop-sweep": "-50deg",
      "text-rotation": "none",
      "text-margin-x": (edge: cytoscape.EdgeSingular) => (labelSize(edge).width / 2 + 4) * scale,
    },
    "edge.silent": { "line-style": "dashed", "line-dash-pattern": [6 * scale, 3 * scale] },
    "edge.route": stroked(theme("--route"), 2.4),
    "edge.next": stroked(accent, 2.4),
    "edge.route, edge.next": { "z-index": 2 },
    "edge.route[^weights], edge.next[^weights]": { "curve-style": "bezier" },
    "node.route, node.next, node.selected, node.initial, node.deadlock": { "z-index": 3 },
  };
  return Object.entries(rules).map(([selector, style]) => ({ selector, style }));
}

function labelledEdges({ spread, scale, crowded }: Look): string {
  if (!spread) return "edge[label]";
  const fitting = `edge[label][label != "tau"][room >= ${scale}]`;
  return crowded ? `${fitting}.next, ${fitting}.route` : fitting;
}

/** An opaque colour, since translucent arrows are slow to draw. */
function blend(colour: string, ground: string, share: number): string {
  const pen = new OffscreenCanvas(1, 1).getContext("2d");
  if (!pen) return colour;
  for (const [style, alpha] of [[ground, 1] as const, [colour, share] as const]) {
    pen.fillStyle = style;
    pen.globalAlpha = alpha;
    pen.fillRect(0, 0, 1, 1);
  }
  return `rgb(${pen.getImageData(0, 0, 1, 1).data.slice(0, 3).join(",")})`;
}
