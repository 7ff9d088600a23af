// A web view panel that draws one of the pages, under a strict content security policy.
import { randomUUID } from "node:crypto";
import * as vscode from "vscode";
import type { CommonEvent, PageEvent, PageMessage, Pages, PageState } from "../pages";
import type { Basis, Location } from "../protocol";
import { showingErrors } from "./errors";
import { unlessRunning } from "./progress";
import type { Server } from "./server";
import { besideColumn, Highlights, openLocation, sourceColumn } from "./source";
import { Standing } from "./standing";
import { noteSubject } from "./subject";

export interface PanelOptions<Page extends keyof Pages> {
  page: Page;
  /** Beside the source, or in its place. */
  place: "beside" | "source";
  onEvent?: (event: PageEvent<Page>) => unknown;
  /** The user has closed the panel. */
  onClose?: () => unknown;
  /** What a state was made from. */
  basisOf: (state: PageState<Page>) => Basis | undefined;
  /** Asks the page's question on the present text. */
  askAgain: () => unknown;
  /** The specification that commands are about while the page is in front. */
  subject?: () => string | undefined;
}

export class Panel<Page extends keyof Pages> {
  private open?: { panel: vscode.WebviewPanel; highlights: Highlights };
  /** What was drawn last. */
  state?: PageState<Page>;
  private isDisposed = false;
  private readonly standing: Standing;
  /** What the page points at, in the text that its state was made from. */
  private pointed: Location[] = [];

  constructor(
    private readonly extensionUri: vscode.Uri,
    server: Server,
    private readonly options: PanelOptions<Page>,
  ) {
    this.standing = new Standing(server, () => {
      this.post();
      void this.point(this.pointed, false);
    });
  }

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
    this.standing.restOn(this.open && this.options.basisOf(state));
    this.post(state);
  }

  dispose(): void {
    this.isDisposed = true;
    this.standing.dispose();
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
      showingErrors(() => this.receive(event)),
    );
    panel.onDidChangeViewState(() => {
      if (panel.active) noteSubject(this.options.subject?.());
      if (!panel.visible) void this.point([], false);
    });
    panel.onDidDispose(() => {
      highlights.dispose();
      this.open = undefined;
      this.pointed = [];
      this.standing.restOn(undefined);
      if (onClose && !this.isDisposed) void showingErrors(onClose);
    });
    return { panel, highlights };
  }

  private post(state?: PageState<Page>): void {
    const message: PageMessage<Page> = { state, outdated: this.standing.outdated };
    void this.open?.panel.webview.postMessage(message);
  }

  private receive(event: CommonEvent | PageEvent<Page>): unknown {
    const { page, onEvent, askAgain } = this.options;
    if (!isCommon(event)) return onEvent?.(event);
    switch (event.event) {
      case "ready":
        this.post(this.state);
        return undefined;
      case "again":
        return unlessRunning([page, event], async () => {
          await askAgain();
        });
      case "point":
        return this.point(event.locations, event.reveal);
      case "open":
        return this.openPlace(event.location);
    }
  }

  private async point(locations: Location[], reveal: boolean): Promise<void> {
    this.pointed = locations;
    const present = await this.standing.follow(locations);
    if (locations === this.pointed) this.open?.highlights.show(present, reveal);
  }

  private async openPlace(location: Location): Promise<void> {
    const [present] = await this.standing.follow([location]);
    if (!present) throw new Error("That text is no longer there.");
    await openLocation(present);
  }
}

/** A reloaded window has the groups of its panels, but only a run and a proof come back. */
export async function closeEmptyGroups(): Promise<void> {
  const { tabGroups } = vscode.window;
  const empty = tabGroups.all.filter(({ tabs }) => tabs.length === 0);
  const isWanted = vscode.workspace.getConfiguration("workbench.editor").get("closeEmptyGroups");
  if (isWanted && tabGroups.all.length > 1 && empty.length > 0) await tabGroups.close(empty, true);
}

function isCommon(event: { event: string }): event is CommonEvent {
  return ["ready", "again", "point", "open"].includes(event.event);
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
