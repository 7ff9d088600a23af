// `.mcf` files: checks them, and remembers which specification the user has picked for each.
import * as vscode from "vscode";
import type { Argument, Property } from "../protocol";
import { fileName, formulaLanguage } from "./documents";
import { detailsOf, showingErrors } from "./errors";
import { pick } from "./input";
import { askPlainTarget } from "./prompts";
import type { Results } from "./results";
import type { Server } from "./server";

const picksKey = "formulaTies";

export function pickedTies(context: vscode.ExtensionContext): Property[] {
  return context.workspaceState.get(picksKey, []);
}

export class Formulas {
  private readonly listener = vscode.workspace.onDidRenameFiles(({ files }) =>
    showingErrors(() => this.follow(files)),
  );

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly server: Server,
    private readonly results: Results,
  ) {}

  /** Checks the file on what it is tied to. An untied one gets its specification first. */
  async checkFile(formulaUri = formulaInFront()): Promise<void> {
    const { ties } = await this.server.run("ties", { formulaUri });
    const tie = ties[0] ?? (await this.tie(formulaUri));
    if (tie) await this.check(tie);
  }

  /** Runs a query. If its formula file is tied to no process, the user picks one. */
  async check(query: Argument<"query">): Promise<void> {
    try {
      await this.results.query(query);
    } catch (error) {
      const { formulaUri, uri } = query;
      if (!formulaUri || detailsOf(error).code !== "no-initial-process") throw error;
      await this.results.query(await this.tieToProcess(formulaUri, uri));
    }
  }

  /** Gives nothing if the user takes the pick back. */
  async tie(formulaUri = formulaInFront()): Promise<Property | undefined> {
    const { specifications } = await this.server.run("ties", { formulaUri });
    if (specifications.length === 0) throw new Error("Open the specification first.");
    const items: { label: string; uri?: string }[] = specifications.map((uri) => ({
      label: vscode.workspace.asRelativePath(vscode.Uri.parse(uri)),
      uri,
    }));
    const others = this.picksBesides(formulaUri);
    if (others.length < pickedTies(this.context).length) items.push({ label: "Forget my pick" });
    const { uri } = await pick(items, `The specification of ${fileName(formulaUri)}`);
    if (uri) return this.tieToProcess(formulaUri, uri);
    await this.store(others);
    return undefined;
  }

  dispose(): void {
    this.listener.dispose();
  }

  private async tieToProcess(formulaUri: string, uri: string): Promise<Property> {
    const title = `Check ${fileName(formulaUri)} on`;
    const { module, process } = await askPlainTarget(this.server, title, { uri });
    const property = { formulaUri, uri, module, process };
    await this.store([...this.picksBesides(formulaUri), property]);
    return property;
  }

  private picksBesides(formulaUri: string): Property[] {
    const own = spelling(formulaUri);
    return pickedTies(this.context).filter((tie) => spelling(tie.formulaUri) !== own);
  }

  private async follow(renames: vscode.FileRenameEvent["files"]): Promise<void> {
    const moved = (uri: string) => {
      const own = spelling(uri);
      const rename = renames.find(({ oldUri }) => `${own}/`.startsWith(`${oldUri.toString()}/`));
      return rename ? rename.newUri.toString() + own.slice(rename.oldUri.toString().length) : uri;
    };
    const picks = pickedTies(this.context);
    if (picks.length === 0) return;
    await this.store(
      picks.map((tie) => ({ ...tie, formulaUri: moved(tie.formulaUri), uri: moved(tie.uri) })),
    );
  }

  private async store(picks: Property[]): Promise<void> {
    await this.context.workspaceState.update(picksKey, picks);
    await this.server.sendSettings();
  }
}

/** The server escapes fewer characters than the editor does. */
function spelling(uri: string): string {
  return vscode.Uri.parse(uri).toString();
}

function formulaInFront(): string {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  const editor = editors.find((it) => it?.document.languageId === formulaLanguage);
  if (!editor) throw new Error("Open a .mcf file first.");
  return editor.document.uri.toString();
}
