// The simulator panel: forwards its actions to the server, and draws each answer.
import * as vscode from "vscode";
import type { PageEvent } from "../pages";
import type { Simulation, SimulationAction, SimulationStart, Source, Target } from "../protocol";
import { updated } from "../protocol";
import { besideDocument } from "./documents";
import { withoutLinks } from "./links";
import { Panel } from "./panel";
import type { Server } from "./server";
import { type Session, Sessions } from "./sessions";

/** How many steps either side of the current one are shown, until the user asks for more. */
const reach = 200;
const traceFilters = { Traces: ["trace"], "All files": ["*"] };

export class Simulator {
  private readonly panel: Panel<"simulator">;
  private readonly sessions: Sessions<"simulation">;

  constructor(
    { extensionUri, globalStorageUri }: vscode.ExtensionContext,
    private readonly server: Server,
    private readonly showGraph: (target: Target) => Promise<void>,
  ) {
    this.panel = new Panel(extensionUri, server, {
      page: "simulator",
      place: "beside",
      onEvent: (event) => this.receive(event),
      onClose: () => this.sessions.replace(undefined),
      basisOf: ({ run }) => run.basis,
      subject: () => this.sessions.current?.view.uri,
      askAgain: () => this.act({ action: "replay" }),
    });
    this.sessions = new Sessions(globalStorageUri, server, {
      kind: "simulation",
      always: { reach },
      draw: ({ view }, error) => this.panel.update({ run: view, error }),
    });
  }

  restore(): void {
    const session = this.sessions.restore();
    if (session) this.show(session.view, true);
  }

  async start(start: SimulationStart, preserveFocus = false): Promise<void> {
    this.adopt(await this.sessions.open(start, "Starting to simulate"), preserveFocus);
  }

  async loadTrace({ uri, module, define }: Source): Promise<void> {
    const files = await vscode.window.showOpenDialog({
      title: "Load a trace",
      defaultUri: besideDocument(uri, "."),
      filters: traceFilters,
    });
    if (!files?.[0]) return;
    const run = this.sessions.current?.view;
    const watch = run && { breakpoints: run.breakpoints, traced: run.traced, mode: run.mode };
    const start = { uri, module, define, traceFile: files[0].fsPath, watch };
    const loaded = await this.sessions.open(start, "Loading the trace");
    if (!run || (await mayReplaceRun(loaded.view))) this.adopt(loaded, false);
    else this.sessions.stop(loaded);
  }

  dispose(): void {
    this.sessions.dispose();
    this.panel.dispose();
  }

  private adopt(session: Session<"simulation">, preserveFocus: boolean): void {
    this.sessions.replace(session);
    this.show(session.view, preserveFocus);
  }

  private show(run: Simulation, preserveFocus: boolean): void {
    this.panel.show(`Simulate ${run.process}`, { run }, preserveFocus);
  }

  private receive(event: PageEvent<"simulator">): Promise<unknown> | undefined {
    const run = this.sessions.current?.view;
    if (!run) return undefined;
    const target: Target = {
      uri: run.uri,
      module: run.module,
      define: run.define,
      process: run.process,
    };
    switch (event.event) {
      case "act":
        return this.act(event.action);
      case "save":
        return this.saveTrace(run);
      case "load":
        return this.loadTrace(target);
      case "graph":
        return this.showGraph(target);
    }
  }

  private async saveTrace(run: Simulation): Promise<void> {
    const file = await vscode.window.showSaveDialog({
      title: "Save the trace",
      defaultUri: besideDocument(run.uri, `${run.process}.trace`),
      filters: traceFilters,
    });
    if (file) await this.act({ action: "save", path: file.fsPath });
  }

  private act({ action, ...details }: SimulationAction): Promise<boolean> {
    return this.sessions.enqueue(async (session, wasReopened) => {
      if (wasReopened && action === "step") return;
      const { simulation, revision: since, process } = session.view;
      const argument = { simulation, since, ...details };
      const title = `Simulating ${process}`;
      const update = await this.server.run(`simulation.${action}`, argument, { title });
      session.view = updated(session.view, update);
    });
  }
}

/** A trace that does not fit may be of another specification, or of an earlier text of this one. */
async function mayReplaceRun({ shortfall, position }: Simulation): Promise<boolean> {
  if (!shortfall) return true;
  const message = withoutLinks(`The trace does not fit, so the run is kept: ${shortfall}.`);
  const buttons = position > 0 ? ["Load the Part That Fits"] : [];
  return (await vscode.window.showWarningMessage(message, ...buttons)) !== undefined;
}
