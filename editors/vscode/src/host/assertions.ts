// The assertions in comments, as tests in the Test Explorer.
import * as vscode from "vscode";
import type { Assertion, Range, SimulationStart } from "../protocol";
import { fileName, isSpecification } from "./documents";
import { messageOf, showingErrors } from "./errors";
import type { Server } from "./server";
import type { Simulator } from "./simulator";
import { toRange } from "./source";

const refreshDelayMs = 400;

export class Assertions {
  private readonly controller = vscode.tests.createTestController("procalg", "Assertions");
  private readonly assertions = new WeakMap<vscode.TestItem, Assertion>();
  /** The trace of each failed assertion that has one, by the test's id. */
  private readonly traces = new Map<string, SimulationStart>();
  private readonly listeners: vscode.Disposable;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly server: Server,
    private readonly simulator: Simulator,
  ) {
    this.controller.refreshHandler = () => showingErrors(() => this.refresh());
    this.controller.createRunProfile("Check", vscode.TestRunProfileKind.Run, (request, token) =>
      showingErrors(() => this.run(request, token)),
    );
    const watcher = vscode.workspace.createFileSystemWatcher("**/*.{psf,mcrl,acs,xp}");
    const changed = () => this.refreshSoon();
    const touched = (document: vscode.TextDocument) => isSpecification(document) && changed();
    this.listeners = vscode.Disposable.from(
      watcher,
      watcher.onDidCreate(changed),
      watcher.onDidChange(changed),
      watcher.onDidDelete(changed),
      server.onDidStart(changed),
      vscode.workspace.onDidChangeWorkspaceFolders(changed),
      vscode.workspace.onDidOpenTextDocument(touched),
      vscode.workspace.onDidCloseTextDocument(touched),
      vscode.workspace.onDidChangeTextDocument(({ document }) => touched(document)),
    );
  }

  /** Runs the assertion under a lens as a test, so that the Test Explorer agrees with the lens. */
  async runFromLens(assertion: Assertion): Promise<void> {
    await this.refresh();
    const id = idOf(assertion);
    const item = this.leaves(this.files()).find((leaf) => leaf.id === id);
    if (item) await this.run(new vscode.TestRunRequest([item]));
    else await this.server.run("assertion.run", assertion, { title: assertion.text });
  }

  async openTrace(item: vscode.TestItem): Promise<void> {
    const trace = this.traces.get(item.id);
    if (trace) await this.simulator.start(trace);
  }

  dispose(): void {
    clearTimeout(this.timer);
    this.listeners.dispose();
    this.controller.dispose();
  }

  private refreshSoon(): void {
    clearTimeout(this.timer);
    // A missing server is reported where it is started, not again after each key.
    this.timer = setTimeout(() => void this.refresh().catch(() => undefined), refreshDelayMs);
  }

  private async refresh(): Promise<void> {
    const { assertions } = await this.server.run("assertions", {});
    const byFile = new Map<string, typeof assertions>();
    for (const assertion of assertions) {
      const list = byFile.get(assertion.uri) ?? [];
      byFile.set(assertion.uri, list);
      list.push(assertion);
    }
    this.controller.items.replace([...byFile].map(([uri, list]) => this.fileItem(uri, list)));
  }

  private fileItem(uri: string, assertions: (Assertion & { range: Range })[]): vscode.TestItem {
    const address = vscode.Uri.parse(uri);
    const file =
      this.controller.items.get(uri) ?? this.controller.createTestItem(uri, fileName(uri), address);
    const items = new Map<string, vscode.TestItem>();
    for (const assertion of assertions) {
      const id = idOf(assertion);
      // In a label, `$(name)` is an icon.
      const label = assertion.text.replaceAll("$(", "\\$(");
      const item = file.children.get(id) ?? this.controller.createTestItem(id, label, address);
      item.range = toRange(assertion.range);
      this.assertions.set(item, assertion);
      items.set(id, item);
    }
    file.children.replace([...items.values()]);
    return file;
  }

  private files(): vscode.TestItem[] {
    return [...this.controller.items].map(([, item]) => item);
  }

  private leaves(items: readonly vscode.TestItem[]): vscode.TestItem[] {
    return items.flatMap((item) =>
      this.assertions.has(item) ? [item] : [...item.children].map(([, child]) => child),
    );
  }

  private async run(request: vscode.TestRunRequest, token?: vscode.CancellationToken) {
    const excluded = new Set(this.leaves(request.exclude ?? []));
    const items = this.leaves(request.include ?? this.files()).filter((it) => !excluded.has(it));
    const run = this.controller.createTestRun(request);
    for (const item of items) run.enqueued(item);
    for (const item of items) {
      if (run.token.isCancellationRequested || token?.isCancellationRequested) run.skipped(item);
      else await this.check(item, run);
    }
    run.end();

    const withTrace = [...this.traces.keys()];
    await vscode.commands.executeCommand("setContext", "procalg.assertionsWithTrace", withTrace);
    const failure = items.find((item) => this.traces.has(item.id));
    if (failure) await this.openTrace(failure);
  }

  private async check(item: vscode.TestItem, run: vscode.TestRun): Promise<void> {
    const assertion = this.assertions.get(item);
    if (!assertion) return;
    const started = Date.now();
    run.started(item);
    this.traces.delete(item.id);
    try {
      const options = { title: assertion.text, cancellation: run.token };
      const verdict = await this.server.run("assertion.run", assertion, options);
      if (verdict.holds) run.passed(item, Date.now() - started);
      else run.failed(item, new vscode.TestMessage(verdict.message), Date.now() - started);
      if (!verdict.holds && verdict.simulate) {
        this.traces.set(item.id, verdict.simulate);
      }
    } catch (error) {
      if (error instanceof vscode.CancellationError) run.skipped(item);
      else run.errored(item, new vscode.TestMessage(messageOf(error)));
    }
  }
}

function idOf({ uri, module, text }: Assertion): string {
  return `${vscode.Uri.parse(uri).toString()} ${module ?? ""} ${text}`;
}
