// A web view panel that draws one of the pages, under a strict content security policy.
import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import type { CommonEvent, PageEvent, Pages, PageState } from "../pages";
import type { Location } from "../protocol";
import { showingErrors } from "./errors";
import { besideColumn, Highlights, openLocation, sourceColumn } from "./source";

export interface PanelOptions<Page extends keyof Pages> {
  page: Page;
  /** Beside the source, or in its place. */
  place: "beside" | "source";
  onEvent?: (event: PageEvent<Page>) => unknown;
  /** The user has closed the panel. */
  onClose?: () => unknown;
  /** Whether a place that the page points at is still where it was. */
  isCurrent?: (location: Location) => boolean;
}

export class Panel<Page extends keyof Pages> {
  private open?: { panel: vscode.WebviewPanel; highlights: Highlights };
  /** What was drawn last. */
  state?: PageState<Page>;
  private isDisposed = false;

  constructor(
    private readonly extensionUri: vscode.Uri,
    private readonly options: PanelOptions<Page>,
  ) {}

  /** Brings the panel to the front, opening it if need be. */
  show(title: string, state: PageState<Page>, preserveFocus = false): void {
    if (this.open) this.open.panel.reveal(undefined, preserveFocus);
    else this.open = this.create(preserveFocus);
    this.open.panel.title = title;
    this.update(state);
  }

  /** Draws a new state if the panel is open. */
  update(state: PageState<Page>): void {
    this.state = state;
    void this.open?.panel.webview.postMessage(state);
  }

  dispose(): void {
    this.isDisposed = true;
    this.open?.panel.dispose();
  }

  private create(preserveFocus: boolean): typeof this.open & object {
    const { page, place, onClose } = this.options;
    const folder = vscode.Uri.joinPath(this.extensionUri, "dist");
    const panel = vscode.window.createWebviewPanel(
      `procalg.${page}`,
      page,
      { viewColumn: place === "beside" ? besideColumn() : sourceColumn(), preserveFocus },
      { enableScripts: true, retainContextWhenHidden: true, localResourceRoots: [folder] },
    );
    const highlights = new Highlights();
    panel.webview.html = pageHtml(panel.webview, folder, page);
    panel.webview.onDidReceiveMessage((event: CommonEvent) =>
      showingErrors(() => this.receive(event, highlights)),
    );
    panel.onDidChangeViewState(() => {
      if (!panel.visible) highlights.show([]);
    });
    panel.onDidDispose(() => {
      highlights.dispose();
      this.open = undefined;
      if (onClose && !this.isDisposed) void showingErrors(onClose);
    });
    return { panel, highlights };
  }

  private receive(event: CommonEvent | PageEvent<Page>, highlights: Highlights): unknown {
    const { onEvent, isCurrent = () => true } = this.options;
    if (!isCommon(event)) return onEvent?.(event);
    switch (event.event) {
      case "ready":
        return this.open?.panel.webview.postMessage(this.state);
      case "point":
        highlights.show(event.locations.filter(isCurrent), event.reveal);
        return undefined;
      case "open":
        return openLocation(event.location);
    }
  }
}

function isCommon(event: { event: string }): event is CommonEvent {
  return ["ready", "point", "open"].includes(event.event);
}

/** The page holds no text of a specification: that arrives as messages and becomes text nodes. */
function pageHtml(webview: vscode.Webview, folder: vscode.Uri, page: keyof Pages): string {
  const address = (file: string) =>
    webview.asWebviewUri(vscode.Uri.joinPath(folder, file)).toString();
  const nonce = randomUUID();
  const policy = [
    "default-src 'none'",
    `style-src ${webview.cspSource}`,
    `font-src ${webview.cspSource}`,
    `script-src 'nonce-${nonce}'`,
    "base-uri 'none'",
    "form-action 'none'",
  ];
  // Cytoscape adds an inline style sheet, which the policy forbids, unless one has this id.
  const styleId = "__________cytoscape_stylesheet";
  return `<!doctype html>
<html lang="en">
  <head>
    <meta charset="utf-8">
    <meta http-equiv="Content-Security-Policy" content="${policy.join("; ")}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <link id="${styleId}" rel="stylesheet" href="${address(`${page}.css`)}">
  </head>
  <body>
    <div id="page" class="${page}"></div>
    <script nonce="${nonce}" src="${address(`${page}.js`)}"></script>
  </body>
</html>`;
}
