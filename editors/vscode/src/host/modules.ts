// Views of modules: a module's normal form, its export, and the import graph.
import * as vscode from "vscode";
import type { Argument } from "../protocol";
import { fileName } from "./documents";
import { NormalForms } from "./normal-forms";
import { Panel } from "./panel";
import type { Server } from "./server";
import { currentSubject } from "./subject";

export class Modules {
  private readonly imports: Panel<"imports">;
  /** The document whose imports are shown. */
  private importer?: string;
  private readonly normalForms: NormalForms;

  constructor(
    extensionUri: vscode.Uri,
    private readonly server: Server,
  ) {
    this.imports = new Panel(extensionUri, server, {
      page: "imports",
      place: "beside",
      basisOf: ({ basis }) => basis,
      askAgain: () => this.importer && this.drawImports(this.importer),
    });
    this.normalForms = new NormalForms(server);
  }

  async showNormalForm(): Promise<void> {
    const { uri, position } = await currentSubject(this.server);
    await this.normalForms.show({ uri, position });
  }

  /** Opens the text as a new document, so that no file is written over. */
  async export(argument: Argument<"export">): Promise<void> {
    const { text } = await this.server.run("export", argument, { title: "Exporting" });
    const { forms } = await this.server.choices();
    const ending = forms.find(({ name }) => name === argument.to)?.ending;
    const language = (await vscode.languages.getLanguages()).find((id) => id === ending);
    const document = await vscode.workspace.openTextDocument({
      content: text,
      language: language ?? "plaintext",
    });
    await vscode.window.showTextDocument(document, vscode.ViewColumn.Beside);
  }

  async showImports(): Promise<void> {
    await this.drawImports((await currentSubject(this.server)).uri);
  }

  dispose(): void {
    this.imports.dispose();
    this.normalForms.dispose();
  }

  private async drawImports(uri: string): Promise<void> {
    this.imports.show(`Imports of ${fileName(uri)}`, await this.server.run("imports", { uri }));
    this.importer = uri;
  }
}
