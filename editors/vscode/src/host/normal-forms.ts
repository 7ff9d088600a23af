// A module's normal form, as a read-only document. A lens at its top says when it is outdated.
import * as vscode from "vscode";
import type { Argument } from "../protocol";
import { fileName, normalFormScheme } from "./documents";
import { showingErrors } from "./errors";
import type { Server } from "./server";
import { Standing } from "./standing";

const againCommand = "procalg.normalFormAgain";

interface Shown {
  argument: Argument<"normalForm">;
  text: string;
  standing: Standing;
}

export class NormalForms {
  private readonly shown = new Map<string, Shown>();
  private readonly textChanged = new vscode.EventEmitter<vscode.Uri>();
  private readonly lensesChanged = new vscode.EventEmitter<void>();
  private readonly providers: vscode.Disposable;

  constructor(private readonly server: Server) {
    this.providers = vscode.Disposable.from(
      vscode.workspace.registerTextDocumentContentProvider(normalFormScheme, {
        onDidChange: this.textChanged.event,
        provideTextDocumentContent: (uri) => this.shown.get(uri.toString())?.text,
      }),
      vscode.languages.registerCodeLensProvider(
        { scheme: normalFormScheme },
        {
          onDidChangeCodeLenses: this.lensesChanged.event,
          provideCodeLenses: ({ uri }) => this.notices(uri),
        },
      ),
      vscode.commands.registerCommand(againCommand, (uri: vscode.Uri) =>
        showingErrors(() => this.askAgain(uri)),
      ),
    );
  }

  async show(argument: Argument<"normalForm">): Promise<void> {
    const path = `Normal form of ${fileName(argument.uri)}`;
    const uri = vscode.Uri.from({ scheme: normalFormScheme, path });
    const language = await this.flatten(uri, { ...argument, module: await moduleAt(argument) });
    const document = await vscode.workspace.openTextDocument(uri);
    await vscode.languages.setTextDocumentLanguage(document, language);
    await vscode.window.showTextDocument(uri, { viewColumn: vscode.ViewColumn.Beside });
  }

  dispose(): void {
    for (const { standing } of this.shown.values()) standing.dispose();
    this.providers.dispose();
  }

  /** Returns the language of the text. */
  private async flatten(uri: vscode.Uri, argument: Argument<"normalForm">): Promise<string> {
    const answer = await this.server.run("normalForm", argument, { title: "Flattening" });
    const standing =
      this.shown.get(uri.toString())?.standing ??
      new Standing(this.server, () => this.lensesChanged.fire());
    this.shown.set(uri.toString(), { argument, text: answer.text, standing });
    standing.restOn(answer.basis);
    this.textChanged.fire(uri);
    this.lensesChanged.fire();
    return answer.language;
  }

  private async askAgain(uri: vscode.Uri): Promise<void> {
    const shown = this.shown.get(uri.toString());
    if (shown) await this.flatten(uri, shown.argument);
  }

  private notices(uri: vscode.Uri): vscode.CodeLens[] {
    const change = this.shown.get(uri.toString())?.standing.outdated;
    if (!change) return [];
    const title = `$(warning) Outdated: ${change}. Ask again`;
    const top = new vscode.Range(0, 0, 0, 0);
    return [new vscode.CodeLens(top, { title, command: againCommand, arguments: [uri] })];
  }
}

/** A name stays right through edits, which a position does not. */
async function moduleAt({ uri, position }: Argument<"normalForm">): Promise<string | undefined> {
  if (!position) return undefined;
  const symbols = await vscode.commands.executeCommand<vscode.DocumentSymbol[] | undefined>(
    "vscode.executeDocumentSymbolProvider",
    vscode.Uri.parse(uri),
  );
  const cursor = new vscode.Position(position.line, position.character);
  const modules = symbols?.filter(({ kind }) => kind === vscode.SymbolKind.Module);
  return modules?.find(({ range }) => range.contains(cursor))?.name;
}
