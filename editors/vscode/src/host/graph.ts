// The state graph's panel.
import * as vscode from "vscode";
import type { GraphOptions, PageEvent } from "../pages";
import type { Based, Drawing, StateGraph } from "../protocol";
import { besideDocument, fileName, titleOf } from "./documents";
import { messageOf } from "./errors";
import { answered } from "./input";
import { withoutLinks } from "./links";
import { Panel } from "./panel";
import { unlessRunning } from "./progress";
import type { Server } from "./server";
import type { Simulator } from "./simulator";

export class Graph {
  private readonly panel: Panel<"states">;
  private drawn?: { target: Drawing; graph?: StateGraph & Based };
  private pending?: vscode.CancellationTokenSource;

  constructor(
    extensionUri: vscode.Uri,
    private readonly server: Server,
    private readonly simulator: Simulator,
  ) {
    this.panel = new Panel(extensionUri, server, {
      page: "states",
      // The simulator opens beside the source, so a click on a state leaves the graph in view.
      place: "source",
      onEvent: (event) => this.receive(event),
      onClose: () => this.pending?.cancel(),
      basisOf: ({ graph }) => graph?.basis,
      subject: () => this.drawn?.target.uri,
      askAgain: () => {
        const { reduce, values } = this.panel.state?.options ?? {};
        return this.receive({ event: "redraw", options: { reduce, values } });
      },
    });
  }

  async show(target: Drawing): Promise<void> {
    const process = titleOf(target);
    const options = { values: target.values };
    const { equivalences } = await this.server.choices();
    const isEvidence = hasFormula(target);
    const title = `${isEvidence ? "Evidence in" : "Graph of"} ${process}`;
    this.panel.show(title, { process, isEvidence, options, equivalences });
    await this.draw(target, options);
  }

  async saveEvidence(target: Drawing): Promise<void> {
    const name = fileName(target.formulaUri ?? target.uri).replace(/\.\w+$/, "");
    const file = await vscode.window.showSaveDialog({
      title: "Write the evidence as .aut, .dot or .svg",
      defaultUri: besideDocument(target.uri, `${name}-evidence.aut`),
    });
    const output = answered(file).fsPath;
    await this.server.run("graph", { ...target, output, limit: 1 }, { title: "Saving evidence" });
    void vscode.window.showInformationMessage(withoutLinks(`The evidence is in ${output}.`));
  }

  dispose(): void {
    this.panel.dispose();
  }

  private async receive(event: PageEvent<"states">): Promise<void> {
    if (!this.drawn) return;
    const { target, graph } = this.drawn;
    if (event.event === "redraw") return this.draw(target, event.options);
    if (event.event === "save")
      return this.saveEvidence({ ...target, values: this.panel.state?.options.values });
    const node = graph?.nodes.find(({ id }) => id === event.state);
    if (!node) return;
    const start = { values: target.values, ...node.replay, foundOn: graph?.basis };
    await unlessRunning(start, () => this.simulator.start(start, true));
  }

  private async draw(target: Drawing, options: GraphOptions): Promise<void> {
    this.pending?.cancel();
    const pending = (this.pending = new vscode.CancellationTokenSource());
    const process = titleOf(target);
    const most = vscode.workspace.getConfiguration("procalg").get("graphLimit", 300);
    const limit = Math.min(options.limit ?? most, most);
    let outcome: { graph?: StateGraph; error?: string };
    try {
      const progress = { title: `Exploring ${process}`, cancellation: pending.token };
      outcome = {
        graph: await this.server.run("graph", { ...target, ...options, limit }, progress),
      };
    } catch (error) {
      const shown = this.panel.state;
      if (error instanceof vscode.CancellationError && shown?.graph) {
        // The page's controls go back to the options of the graph that it has.
        if (pending === this.pending) this.panel.update(shown);
        return;
      }
      outcome = { error: messageOf(error) };
    }
    const { equivalences } = await this.server.choices();
    if (pending !== this.pending) return;
    this.drawn = { target, graph: outcome.graph };
    this.panel.update({
      process,
      isEvidence: hasFormula(target),
      options,
      equivalences,
      ...outcome,
    });
  }
}

function hasFormula({ formula, formulaUri }: Drawing): boolean {
  return (formula ?? formulaUri) !== undefined;
}
