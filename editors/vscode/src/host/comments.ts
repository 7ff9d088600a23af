// In PSF a second `--` ends a comment. So when a line is commented out, each `--` in it is doubled,
// which ends the comment and starts the next; and it is halved when the line comes back.
import * as vscode from "vscode";

const marker = "-- ";

/** Follows the editor's own commands, so that every key and menu for them works. */
export class CommentToggling {
  /** A change does not tell what it has removed. */
  private readonly texts = new WeakMap<vscode.TextDocument, string>();
  /** The text between the last toggle and its mending, where undo and redo must not stop. */
  private halfway?: string;
  private readonly listeners = vscode.Disposable.from(
    vscode.workspace.onDidOpenTextDocument((document) => this.remember(document)),
    vscode.workspace.onDidChangeTextDocument((change) => this.follow(change)),
  );

  constructor() {
    for (const document of vscode.workspace.textDocuments) this.remember(document);
  }

  dispose(): void {
    this.listeners.dispose();
  }

  private remember(document: vscode.TextDocument): void {
    if (document.languageId === "psf") this.texts.set(document, document.getText());
    else this.texts.delete(document);
  }

  private async follow(event: vscode.TextDocumentChangeEvent): Promise<void> {
    const { document, contentChanges: changes, reason } = event;
    const before = this.texts.get(document);
    this.remember(document);
    const editor = vscode.window.activeTextEditor;
    if (before === undefined || changes.length === 0 || editor?.document !== document) return;
    if (reason !== undefined) {
      const again = reason === vscode.TextDocumentChangeReason.Undo ? "undo" : "redo";
      if (document.getText() === this.halfway) await vscode.commands.executeCommand(again);
      return;
    }
    const replacement = replacementAfter(changes, before);
    if (!replacement) return;
    const [old, fresh] = replacement;
    const ranges = changes.flatMap(({ range }) => {
      const start = range.start.translate(0, range.isEmpty ? marker.length : 0);
      return occurrences(document, start, old);
    });
    if (ranges.length === 0) return;
    this.halfway = document.getText();
    await editor.edit((edit) => ranges.forEach((range) => edit.replace(range, fresh)));
  }
}

/** What to replace with what, if the changes do nothing but put in or take out leading markers. */
function replacementAfter(
  changes: readonly vscode.TextDocumentContentChangeEvent[],
  before: string,
): [string, string] | undefined {
  const allTurn = (old: string, fresh: string) =>
    changes.every(
      ({ range, rangeOffset: offset, rangeLength, text }) =>
        text === fresh &&
        before.slice(offset, offset + rangeLength) === old &&
        before.slice(offset - range.start.character, offset).trim() === "",
    );
  if (allTurn("", marker)) return ["--", "----"];
  return allTurn(marker, "") ? ["----", "--"] : undefined;
}

/** Those from `start` to the end of its line. */
function occurrences(
  document: vscode.TextDocument,
  start: vscode.Position,
  text: string,
): vscode.Range[] {
  const rest = document.lineAt(start.line).text.slice(start.character);
  return [...rest.matchAll(new RegExp(text, "g"))].map(
    ({ index }) =>
      new vscode.Range(start.translate(0, index), start.translate(0, index + text.length)),
  );
}
