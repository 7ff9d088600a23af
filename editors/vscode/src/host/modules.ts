// Views of modules: a module's normal form, its export, and the import graph.
import * as vscode from "vscode";
import type { Argument } from "../protocol";
import { fileName, normalFormScheme } from "./documents";
import { Panel } from "./panel";
import type { Server } from "./server";
import { currentSubject } from "./subject";

export class Modules {
  private readonly imports: Panel<"imports">;
  /** The document whose imports are shown. */
  private importer?: string;
  private readonly normalForms = new Map<string, string>();
  private readonly changed = new vscode.EventEmitter<vscode.Uri>();
  private readonly provider: vscode.Disposable;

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
    this.provider = vscode.workspace.registerTextDocumentContentProvider(normalFormScheme, {
      onDidChange: this.changed.event,
      provideTextDocumentContent: (uri) => this.normalForms.get(uri.toString()),
    });
  }

  async showNormalForm(): Promise<void> {
    const { uri, position } = await currentSubject(this.server);
    const argument = { uri, position };
    const answer = await this.server.run("normalForm", argument, { title: "Flattening" });

    const shown = vscode.Uri.from({
      scheme: normalFormScheme,
      path: `Normal form of ${fileName(uri)}`,
    });
    this.normalForms.set(shown.toString(), answer.text);
    this.changed.fire(shown);
    const flattened = await vscode.workspace.openTextDocument(shown);
    await vscode.languages.setTextDocumentLanguage(flattened, answer.language);
    await vscode.window.showTextDocument(shown, { viewColumn: vscode.ViewColumn.Beside });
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
    this.provider.dispose();
  }

  private async drawImports(uri: string): Promise<void> {
    this.imports.show(`Imports of ${fileName(uri)}`, await this.server.run("imports", { uri }));
    this.importer = uri;
  }
}
