// The simulator panel: forwards its actions to the server, and draws each answer.
import * as vscode from "vscode";
import type { PageEvent } from "../pages";
import type { Simulation, SimulationAction, SimulationStart, Source, Target } from "../protocol";
import { updated } from "../protocol";
import { besideDocument, isSpecification } from "./documents";
import { messageOf } from "./errors";
import { Panel } from "./panel";
import type { Server } from "./server";

/** How many steps either side of the current one are shown, until the user asks for more. */
const reach = 200;
const traceFilters = { Traces: ["trace"], "All files": ["*"] };

export class Simulator {
  private readonly panel: Panel<"simulator">;
  private readonly listener = vscode.workspace.onDidChangeTextDocument((change) =>
    this.noteEdit(change),
  );
  private current?: { target: Target; run: Simulation };
  /** Documents edited since the run started. The run's places in them are out of date. */
  private readonly edited = new Set<string>();
  /** Keys can come faster than answers, and must take effect in order. */
  private queue = Promise.resolve();

  constructor(
    extensionUri: vscode.Uri,
    private readonly server: Server,
    private readonly showGraph: (target: Target) => Promise<void>,
  ) {
    this.panel = new Panel(extensionUri, {
      page: "simulator",
      place: "beside",
      onEvent: (event) => this.receive(event),
      onClose: () => this.stop(),
      isCurrent: ({ uri }) => !this.edited.has(vscode.Uri.parse(uri).toString()),
    });
  }

  async start(start: SimulationStart, preserveFocus = false): Promise<void> {
    const run = await this.server.run(
      "simulation.start",
      { ...start, reach },
      { title: "Starting to simulate" },
    );
    this.stop();
    this.current = { target: { uri: start.uri, module: start.module, process: run.process }, run };
    this.edited.clear();
    this.panel.show(`Simulate ${run.process}`, { run, edited: false }, preserveFocus);
  }

  async loadTrace({ uri, module }: Source): Promise<void> {
    const files = await vscode.window.showOpenDialog({
      title: "Load a trace",
      defaultUri: besideDocument(uri, "."),
      filters: traceFilters,
    });
    if (!files?.[0]) return;
    const run = this.current?.run;
    const watch = run && { breakpoints: run.breakpoints, traced: run.traced, mode: run.mode };
    await this.start({ uri, module, traceFile: files[0].fsPath, watch });
  }

  dispose(): void {
    this.listener.dispose();
    this.panel.dispose();
  }

  private receive(event: PageEvent<"simulator">): Promise<void> | undefined {
    if (!this.current) return undefined;
    switch (event.event) {
      case "act":
        return this.enqueue(event.action);
      case "save":
        return this.saveTrace(this.current.run);
      case "load":
        return this.loadTrace(this.current.target);
      case "graph":
        return this.showGraph(this.current.target);
    }
  }

  private async saveTrace(run: Simulation): Promise<void> {
    const file = await vscode.window.showSaveDialog({
      title: "Save the trace",
      defaultUri: besideDocument(run.uri, `${run.process}.trace`),
      filters: traceFilters,
    });
    if (file) await this.enqueue({ action: "save", path: file.fsPath });
  }

  private enqueue(action: SimulationAction): Promise<void> {
    this.queue = this.queue.then(() => this.act(action));
    return this.queue;
  }

  private async act({ action, ...details }: SimulationAction): Promise<void> {
    const current = this.current;
    if (!current) return;
    let error: string | undefined;
    try {
      const { simulation, revision: since, process } = current.run;
      const argument = { simulation, since, ...details };
      const title = `Simulating ${process}`;
      const update = await this.server.run(`simulation.${action}`, argument, { title });
      current.run = updated(current.run, update);
      if (action === "replay") this.edited.clear();
    } catch (failure) {
      error = messageOf(failure);
    }
    if (current === this.current) this.draw(error);
  }

  private draw(error?: string): void {
    if (!this.current) return;
    this.panel.update({ run: this.current.run, edited: this.edited.size > 0, error });
  }

  private noteEdit({ document, contentChanges }: vscode.TextDocumentChangeEvent): void {
    const uri = document.uri.toString();
    if (contentChanges.length === 0 || !isSpecification(document) || this.edited.has(uri)) return;
    this.edited.add(uri);
    this.draw();
  }

  private stop(): void {
    if (!this.current) return;
    const { simulation } = this.current.run;
    this.current = undefined;
    // After a restart the server has forgotten the run already.
    this.server.run("simulation.stop", { simulation }).catch(() => undefined);
  }
}
