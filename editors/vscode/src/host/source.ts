// Shows places in the source: highlights them, scrolls to them, opens them.
import * as vscode from "vscode";
import type { Location, Range } from "../protocol";
import { visibleSpecification } from "./documents";

/** The pointer crosses many steps on its way to one, and only that one may move the source. */
const revealDelayMs = 200;

export function toRange({ start, end }: Range): vscode.Range {
  return new vscode.Range(start.line, start.character, end.line, end.character);
}

export function sourceColumn(): vscode.ViewColumn {
  return visibleSpecification()?.viewColumn ?? vscode.ViewColumn.One;
}

export function besideColumn(): vscode.ViewColumn {
  const { Two, Three, Beside } = vscode.ViewColumn;
  return [Two, Three][sourceColumn() - 1] ?? Beside;
}

export async function openLocation(location: Location): Promise<void> {
  await vscode.window.showTextDocument(vscode.Uri.parse(location.uri), {
    viewColumn: sourceColumn(),
    selection: toRange(location.range),
  });
}

export class Highlights {
  private readonly style = vscode.window.createTextEditorDecorationType({
    backgroundColor: new vscode.ThemeColor("procalg.stepHighlight"),
    borderColor: new vscode.ThemeColor("procalg.stepHighlightBorder"),
    borderStyle: "solid",
    borderWidth: "1px",
    borderRadius: "3px",
    overviewRulerColor: new vscode.ThemeColor("procalg.stepHighlightBorder"),
  });
  private readonly listener = vscode.window.onDidChangeVisibleTextEditors(() => this.paint());
  private locations: Location[] = [];
  private timer?: NodeJS.Timeout;

  show(locations: Location[], reveal = false): void {
    this.locations = locations;
    this.paint();
    clearTimeout(this.timer);
    if (reveal && vscode.workspace.getConfiguration("procalg").get("followSource")) {
      this.timer = setTimeout(() => void this.reveal(), revealDelayMs);
    }
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.listener.dispose();
    this.style.dispose();
  }

  private rangesIn(editor: vscode.TextEditor): vscode.Range[] {
    const uri = editor.document.uri.toString();
    return this.locations
      .filter((location) => vscode.Uri.parse(location.uri).toString() === uri)
      .map((location) => toRange(location.range));
  }

  private paint(): void {
    for (const editor of vscode.window.visibleTextEditors) {
      editor.setDecorations(this.style, this.rangesIn(editor));
    }
  }

  private async reveal(): Promise<void> {
    const [first] = this.locations;
    const beside = visibleSpecification();
    if (!first || !beside) return;
    const editor =
      vscode.window.visibleTextEditors.find((shown) => this.rangesIn(shown).length > 0) ??
      (await vscode.window.showTextDocument(vscode.Uri.parse(first.uri), {
        viewColumn: beside.viewColumn,
        preserveFocus: true,
        preview: true,
      }));
    const [range] = this.rangesIn(editor);
    if (range) editor.revealRange(range, vscode.TextEditorRevealType.InCenterIfOutsideViewport);
  }
}
