// The proof panel: forwards its actions to the server, and draws each answer.
import * as vscode from "vscode";
import type { PageEvent, PageState } from "../pages";
import type { Argument, Proof, ProofAction, Source } from "../protocol";
import { besideDocument, fileName } from "./documents";
import { messageOf } from "./errors";
import { Panel } from "./panel";
import type { Server } from "./server";

const proofFilters = { Proofs: ["proof"] };
const exportFormats = [
  { label: "Markdown", format: "markdown" },
  { label: "LaTeX", format: "latex" },
] as const;

interface Session {
  uri: string;
  state: PageState<"proof">;
}

export class Prover {
  private readonly panel: Panel<"proof">;
  private current?: Session;
  /** Keys can come faster than answers, and must take effect in order. */
  private queue = Promise.resolve();

  constructor(
    extensionUri: vscode.Uri,
    private readonly server: Server,
  ) {
    this.panel = new Panel(extensionUri, {
      page: "proof",
      place: "beside",
      onEvent: (event) => this.receive(event),
      onClose: () => this.stop(),
    });
  }

  async start(start: Argument<"proof.start">): Promise<void> {
    const proof = await this.server.run("proof.start", start, { title: "Starting the proof" });
    this.stop();
    this.current = { uri: start.uri, state: { proof } };
    this.panel.show(`Prove ${proof.sequences[0]?.start ?? ""}`, { proof });
    await this.enqueue((session) => this.choose(session, ""));
  }

  async load(source: Source): Promise<void> {
    const files = await vscode.window.showOpenDialog({
      title: "Go on with a saved proof",
      defaultUri: besideDocument(source.uri, "."),
      filters: proofFilters,
    });
    if (files?.[0]) await this.start({ ...source, proofFile: files[0].fsPath });
  }

  dispose(): void {
    this.panel.dispose();
  }

  private receive(event: PageEvent<"proof">): Promise<void> | undefined {
    if (!this.current) return undefined;
    switch (event.event) {
      case "act":
        return this.enqueue((session) => this.act(session, event.action));
      case "choose":
        return this.enqueue((session) => this.choose(session, event.position));
      case "save":
        return this.save(this.current.uri);
      case "export":
        return this.export(this.current.state.proof);
    }
  }

  private enqueue(work: (session: Session) => Promise<void>): Promise<void> {
    const session = this.current;
    this.queue = this.queue.then(async () => {
      if (!session || session !== this.current) return;
      try {
        await work(session);
      } catch (error) {
        session.state = { ...session.state, error: messageOf(error) };
      }
      if (session === this.current) this.panel.update(session.state);
    });
    return this.queue;
  }

  private async act(session: Session, { action, ...details }: ProofAction): Promise<void> {
    const argument = { proof: session.state.proof.proof, ...details };
    const proof = await this.server.run(`proof.${action}`, argument, { title: "Proving" });
    session.state = { proof };
    await this.choose(session, "");
  }

  private async choose(session: Session, position: string): Promise<void> {
    const { proof } = session.state;
    const { options } = await this.server.run(
      "proof.options",
      { proof: proof.proof, position },
      { title: "Finding the steps that apply" },
    );
    session.state = { proof, chosen: { position, options } };
  }

  private async save(uri: string): Promise<void> {
    const file = await vscode.window.showSaveDialog({
      title: "Save the proof",
      defaultUri: besideDocument(uri, fileName(uri).replace(/(\.[^.]*)?$/, ".proof")),
      filters: proofFilters,
    });
    if (!file) return;
    await this.enqueue((session) => this.act(session, { action: "save", path: file.fsPath }));
  }

  private async export({ proof }: Proof): Promise<void> {
    const choice = await vscode.window.showQuickPick(exportFormats, { title: "Export the proof" });
    if (!choice) return;
    const { text } = await this.server.run("proof.export", { proof, format: choice.format });
    const document = await vscode.workspace.openTextDocument({
      language: choice.format,
      content: text,
    });
    await vscode.window.showTextDocument(document, { viewColumn: vscode.ViewColumn.One });
  }

  private stop(): void {
    if (!this.current) return;
    const { proof } = this.current.state.proof;
    this.current = undefined;
    // After a restart the server has forgotten the proof already.
    this.server.run("proof.stop", { proof }).catch(() => undefined);
  }
}
