// The proof panel: forwards its actions to the server, and draws each answer.
import * as vscode from "vscode";
import type { PageEvent, PageState } from "../pages";
import type { Argument, Proof, ProofAction, Source } from "../protocol";
import { besideDocument, fileName } from "./documents";
import { Panel } from "./panel";
import type { Server } from "./server";
import { type Session, Sessions } from "./sessions";

const proofFilters = { Proofs: ["proof"] };
const exportFormats = [
  { label: "Markdown", format: "markdown" },
  { label: "LaTeX", format: "latex" },
] as const;

export class Prover {
  private readonly panel: Panel<"proof">;
  private readonly sessions: Sessions<"proof">;
  private chosen: PageState<"proof">["chosen"];

  constructor(
    { extensionUri, globalStorageUri }: vscode.ExtensionContext,
    private readonly server: Server,
  ) {
    this.panel = new Panel(extensionUri, server, {
      page: "proof",
      place: "beside",
      onEvent: (event) => this.receive(event),
      onClose: () => this.close(),
      basisOf: ({ proof }) => proof.basis,
      subject: () => this.sessions.current?.view.uri,
      askAgain: () => this.act({ action: "replay" }),
    });
    this.sessions = new Sessions(globalStorageUri, server, {
      kind: "proof",
      onReopened: (session) => this.choose(session, ""),
      draw: ({ view }, error) => this.panel.update({ proof: view, chosen: this.chosen, error }),
    });
  }

  restore(): void {
    const session = this.sessions.restore();
    if (session) this.show({ proof: session.view }, true);
  }

  async start(start: Argument<"proof.start">): Promise<void> {
    if (!(await this.mayLeave())) return;
    const session = await this.sessions.open(start, "Starting the proof");
    this.sessions.replace(session);
    this.chosen = undefined;
    this.show({ proof: session.view });
    await this.sessions.enqueue(() => this.choose(session, ""));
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
    this.sessions.dispose();
    this.panel.dispose();
  }

  private show(state: PageState<"proof">, preserveFocus = false): void {
    this.panel.show(`Prove ${state.proof.sequences[0]?.start ?? ""}`, state, preserveFocus);
  }

  /** VS Code closes a panel without asking, so it opens again if the proof is to stay. */
  private async close(): Promise<void> {
    const session = this.sessions.current;
    const mayLeave = await this.mayLeave();
    if (!session || session !== this.sessions.current) return;
    if (mayLeave) this.sessions.replace(undefined);
    else this.show(this.panel.state ?? { proof: session.view });
  }

  private async mayLeave(): Promise<boolean> {
    const proof = (await this.sessions.settled())?.view;
    if (!proof?.unsaved) return true;
    const choice = await vscode.window.showWarningMessage(
      "Do you want to save the proof?",
      { modal: true, detail: proof.claim ?? proof.sequences[0]?.start },
      "Save",
      "Don't Save",
    );
    return choice === "Save" ? this.save(proof) : choice !== undefined;
  }

  private receive(event: PageEvent<"proof">): Promise<unknown> | undefined {
    const proof = this.sessions.current?.view;
    if (!proof) return undefined;
    switch (event.event) {
      case "act":
        return this.act(event.action);
      case "choose":
        return this.sessions.enqueue(
          (session, wasReopened) => wasReopened || this.choose(session, event.position),
        );
      case "save":
        return this.save(proof);
      case "export":
        return this.export();
    }
  }

  private act({ action, ...details }: ProofAction): Promise<boolean> {
    return this.sessions.enqueue(async (session, wasReopened) => {
      if (wasReopened && action === "step") return;
      const argument = { proof: session.view.proof, ...details };
      session.view = await this.server.run(`proof.${action}`, argument, { title: "Proving" });
      await this.choose(session, "");
    });
  }

  private async choose({ view }: Session<"proof">, position: string): Promise<void> {
    if (position === "") this.chosen = undefined;
    const { options } = await this.server.run(
      "proof.options",
      { proof: view.proof, position },
      { title: "Finding the steps that apply" },
    );
    this.chosen = { position, options };
  }

  /** Returns whether the proof was saved. */
  private async save({ uri, proofFile }: Proof): Promise<boolean> {
    const namesake = besideDocument(uri, fileName(uri).replace(/(\.[^.]*)?$/, ".proof"));
    const file = await vscode.window.showSaveDialog({
      title: "Save the proof",
      defaultUri: proofFile ? vscode.Uri.file(proofFile) : namesake,
      filters: proofFilters,
    });
    return !!file && this.act({ action: "save", path: file.fsPath });
  }

  private async export(): Promise<void> {
    const choice = await vscode.window.showQuickPick(exportFormats, { title: "Export the proof" });
    if (!choice) return;
    const { format } = choice;
    await this.sessions.enqueue(async ({ view }) => {
      const { text } = await this.server.run("proof.export", { proof: view.proof, format });
      const document = await vscode.workspace.openTextDocument({ language: format, content: text });
      await vscode.window.showTextDocument(document, { viewColumn: vscode.ViewColumn.One });
    });
  }
}
