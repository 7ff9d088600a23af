// A graph on a canvas, drawn by Cytoscape. It follows the zoom, the theme and the panel's size.
import cytoscape from "cytoscape";
import { arrangeInLayers, labelSize } from "./layers";
import { spread } from "./spread";
import { type Look, nodeSize, themedStyle } from "./style";

export type Layout = "layers" | "spread";

const padding = 28;
const largestFit = 1.25;
/** Below this zoom no text can be read. */
const legibleZoom = 0.45;
const crowdedCover = 0.04;
const gap = 8;
const settlingMs = 120;

export class Drawing {
  readonly graph: cytoscape.Core;
  private look: Look;
  /** The share of a spread graph's area that its edges cover. */
  private cover = 0;
  private moved = false;
  private timer?: number;
  private readonly observers: { disconnect(): void }[];

  constructor(container: HTMLElement, elements: cytoscape.ElementDefinition[], layout: Layout) {
    const isSpread = layout === "spread";
    // The cheapest look, until the layout is known.
    this.look = { spread: isSpread, legible: false, scale: 1, crowded: isSpread };
    const graph = (this.graph = cytoscape({
      container,
      // Cytoscape keeps a layout's data in the definitions that it is given.
      elements: structuredClone(elements),
      style: themedStyle(this.look),
      layout: { name: "null" },
      minZoom: 0.03,
      maxZoom: this.look.spread ? 12 : 4,
      textureOnViewport: elements.length > 500,
      boxSelectionEnabled: false,
      autounselectify: true,
    }));
    if (this.look.spread) this.spreadOut();
    else arrangeInLayers(graph, (edge) => !edge.hasClass("back"));
    this.fit();

    graph.on("dragpan scrollzoom pinchzoom", () => (this.moved = true));
    graph.on("zoom", () => {
      clearTimeout(this.timer);
      this.timer = setTimeout(() => this.adapt(), settlingMs);
    });
    const theme = new MutationObserver(() => graph.style(themedStyle(this.look)));
    theme.observe(document.documentElement, { attributeFilter: ["style"] });
    const size = new ResizeObserver(() => {
      graph.resize();
      if (!this.moved) this.fit();
    });
    size.observe(container);
    this.observers = [theme, size];
  }

  destroy(): void {
    clearTimeout(this.timer);
    for (const observer of this.observers) observer.disconnect();
    this.graph.destroy();
  }

  fit(): void {
    // What is drawn depends on the zoom, so the first fit may change what has to fit.
    for (let pass = 0; pass < 2; pass++) {
      this.graph.fit(undefined, padding);
      if (!this.look.spread && this.graph.zoom() > largestFit) this.graph.zoom(largestFit).center();
      if (!this.adapt()) break;
    }
    this.moved = false;
  }

  /** Zooms about the selected node, or else about the middle. */
  zoomBy(factor: number): void {
    const { graph } = this;
    const selected = graph.nodes(".selected").first();
    const middle = { x: graph.width() / 2, y: graph.height() / 2 };
    const renderedPosition = selected.empty() ? middle : selected.renderedPosition();
    graph.zoom({ level: graph.zoom() * factor, renderedPosition });
    this.moved = true;
  }

  /** Marks a node, its edges out, and a shortest way to it from the initial node. */
  emphasise(id: string | undefined): void {
    const { graph } = this;
    graph.batch(() => {
      graph.elements(".selected, .next, .route").removeClass("selected next route");
      const node = graph.getElementById(id ?? "");
      if (node.empty()) return;
      node.addClass("selected").outgoers().addClass("next");
      for (const edge of this.routeTo(node)) edge.union(edge.source()).addClass("route");
    });
  }

  reveal(id: string | undefined): void {
    const node = this.graph.getElementById(id ?? "");
    if (node.empty()) return;
    const { x1, x2, y1, y2 } = this.graph.extent();
    const { x, y } = node.position();
    if (x < x1 || x > x2 || y < y1 || y > y2) this.graph.center(node);
  }

  private routeTo(node: cytoscape.NodeSingular): cytoscape.EdgeSingular[] {
    const initial = this.graph.nodes(".initial");
    if (initial.empty()) return [];
    const arrivals = new Map<string, cytoscape.EdgeSingular>();
    this.graph.elements().breadthFirstSearch({
      root: initial,
      directed: true,
      visit: (reached, edge: cytoscape.EdgeSingular | undefined) => {
        if (edge) arrivals.set(reached.id(), edge);
        return reached.same(node) || undefined;
      },
    });
    const route = [];
    for (let edge = arrivals.get(node.id()); edge; edge = arrivals.get(edge.source().id())) {
      route.push(edge);
    }
    return route;
  }

  private spreadOut(): void {
    const { graph } = this;
    const nodes = graph.nodes().toArray();
    const indices = new Map(nodes.map((node, index) => [node.id(), index]));
    const neighbours = nodes.map((node) =>
      node.neighborhood("node").map((other) => indices.get(other.id()) ?? 0),
    );
    const width = nodes.reduce((most, node) => Math.max(most, node.width()), nodeSize) + gap;
    const height = nodeSize + gap;
    const points = spread(
      neighbours,
      (graph.width() || 1) / width / ((graph.height() || 1) / height),
    );
    graph.nodes().positions((_, index) => {
      const { x = 0, y = 0 } = points[index] ?? {};
      return { x: x * width, y: y * height };
    });
    let ink = 0;
    graph.batch(() => {
      for (const edge of graph.edges()) {
        const [from, to] = [edge.source().position(), edge.target().position()];
        const length = Math.hypot(to.x - from.x, to.y - from.y);
        edge.data("room", edge.isLoop() ? 1 : length / (labelSize(edge).width + 1.3 * nodeSize));
        ink += length;
      }
    });
    const { w, h } = graph.nodes().boundingBox();
    this.cover = ink / (w * h);
  }

  /** Returns whether the look has changed. */
  private adapt(): boolean {
    const look = this.lookAt(this.graph.zoom());
    if (JSON.stringify(look) === JSON.stringify(this.look)) return false;
    this.look = look;
    this.graph.style(themedStyle(look));
    return true;
  }

  /** Zooming into a spread graph makes its edges longer, and not its nodes larger. */
  private lookAt(zoom: number): Look {
    const legible = zoom >= legibleZoom;
    if (!this.look.spread) return { ...this.look, legible, scale: legible ? 1 : 1.8 };
    const scale = Math.min(1, 2 ** (-Math.round(4 * Math.log2(zoom / 0.9)) / 4));
    return { spread: true, legible, scale, crowded: this.cover * scale > crowdedCover };
  }
}
