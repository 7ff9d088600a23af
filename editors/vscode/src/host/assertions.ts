// The assertions in comments and the properties of projects, as tests in the Test Explorer.
import * as vscode from "vscode";
import type { Answer, Assertion, SimulationStart } from "../protocol";
import { messageOf, showingErrors } from "./errors";
import { askingForValues } from "./prompts";
import type { Server } from "./server";
import type { Simulator } from "./simulator";
import { toRange } from "./source";

type Declared = Answer<"assertions">["assertions"][number];
type Outcome = NonNullable<Declared["last"]>;

const refreshDelayMs = 400;

export class Assertions {
  private readonly controller = vscode.tests.createTestController("procalg", "Assertions");
  private readonly assertions = new WeakMap<vscode.TestItem, Declared>();
  /** The trace of each failed assertion that has one, by the test's id. */
  private readonly traces = new Map<string, SimulationStart>();
  /** What each test shows, unless that is marked as outdated. */
  private readonly shown = new WeakMap<vscode.TestItem, Outcome>();
  /** How many of the user's runs are under way. */
  private running = 0;
  private readonly listener: vscode.Disposable;
  private timer?: NodeJS.Timeout;

  constructor(
    private readonly server: Server,
    private readonly simulator: Simulator,
  ) {
    this.controller.refreshHandler = () => showingErrors(() => this.refresh());
    this.controller.createRunProfile("Check", vscode.TestRunProfileKind.Run, (request, token) =>
      showingErrors(() => this.run(request, token)),
    );
    this.listener = server.onDidChange(() => this.refreshSoon());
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
    this.listener.dispose();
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
    if (this.running === 0) await this.showLastOutcomes();
  }

  /** The server also runs assertions when a file is saved, and knows which verdicts are outdated. */
  private async showLastOutcomes(): Promise<void> {
    const news = new Map<vscode.TestItem, Outcome>();
    for (const item of this.leaves(this.files())) {
      const [last, shown] = [this.assertions.get(item)?.last, this.shown.get(item)];
      if (last && (last.holds !== shown?.holds || last.message !== shown.message)) {
        news.set(item, last);
      } else if (!last && this.shown.delete(item)) {
        this.controller.invalidateTestResults(item);
      }
      this.noteTrace(item, last);
    }
    if (news.size > 0) {
      // A continuous run that keeps the focus opens nothing.
      const request = new vscode.TestRunRequest([...news.keys()], [], undefined, true, true);
      const run = this.controller.createTestRun(request, undefined, false);
      for (const [item, outcome] of news) this.report(run, item, outcome);
      run.end();
    }
    await this.offerTraces();
  }

  private fileItem(uri: string, assertions: Declared[]): vscode.TestItem {
    const address = vscode.Uri.parse(uri);
    const path = vscode.workspace.asRelativePath(address);
    const file =
      this.controller.items.get(uri) ?? this.controller.createTestItem(uri, path, address);
    const items = new Map<string, vscode.TestItem>();
    for (const assertion of assertions) {
      const id = idOf(assertion);
      const label = labelOf(assertion);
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
    this.running++;
    for (const item of items) run.enqueued(item);
    for (const item of items) {
      if (run.token.isCancellationRequested || token?.isCancellationRequested) run.skipped(item);
      else await this.check(item, run);
    }
    run.end();
    this.running--;
    this.refreshSoon();

    await this.offerTraces();
    const failure = items.find((item) => this.traces.has(item.id));
    if (failure) await this.openTrace(failure);
  }

  private async check(item: vscode.TestItem, run: vscode.TestRun): Promise<void> {
    const assertion = this.assertions.get(item);
    if (!assertion) return;
    const started = Date.now();
    run.started(item);
    let outcome: Outcome | undefined;
    try {
      const options = { title: assertion.name ?? assertion.text, cancellation: run.token };
      outcome = await askingForValues((values) =>
        this.server.run("assertion.run", { ...assertion, values }, options),
      );
    } catch (error) {
      const isCancelled = error instanceof vscode.CancellationError;
      outcome = isCancelled ? undefined : { holds: null, message: messageOf(error) };
    }
    this.noteTrace(item, outcome);
    if (outcome) this.report(run, item, outcome, Date.now() - started);
    else run.skipped(item);
  }

  private report(run: vscode.TestRun, item: vscode.TestItem, outcome: Outcome, ms?: number): void {
    const message = new vscode.TestMessage(outcome.message);
    if (item.uri && item.range) message.location = new vscode.Location(item.uri, item.range);
    // The output is a terminal, which obeys control characters.
    const lines = `${this.assertions.get(item)?.text ?? ""}\n  ${outcome.message}\n`.split("\n");
    const output = lines.map((line) => line.replace(/\p{Cc}/gu, " ")).join("\r\n");
    run.appendOutput(output, undefined, item);
    if (outcome.holds) run.passed(item, ms);
    else if (outcome.holds === false) run.failed(item, message, ms);
    else run.errored(item, isWarnedOf(item) ? [] : message, ms);
    this.shown.set(item, outcome);
  }

  private noteTrace({ id }: vscode.TestItem, outcome: Outcome | undefined): void {
    if (outcome?.holds === false && outcome.simulate) this.traces.set(id, outcome.simulate);
    else this.traces.delete(id);
  }

  private async offerTraces(): Promise<void> {
    const withTrace = [...this.traces.keys()];
    await vscode.commands.executeCommand("setContext", "procalg.assertionsWithTrace", withTrace);
  }
}

/** The warning says what is wrong already, and a message would repeat it on the same line. */
function isWarnedOf({ uri, range }: vscode.TestItem): boolean {
  const diagnostics = uri ? vscode.languages.getDiagnostics(uri) : [];
  return diagnostics.some((it) => it.code === "bad-assertion" && range?.contains(it.range));
}

/** Not a description, which a screen reader would say in place of the label. `$(name)` is an icon. */
function labelOf({ module, text, name, declaredValues }: Declared): string {
  const values = declaredValues?.length ? ` (${declaredValues.join("; ")})` : "";
  return `${module ? `${module}: ` : ""}${name ?? text}${values}`.replaceAll("$(", "\\$(");
}

function idOf({ uri, module, text, declaredValues = [] }: Assertion): string {
  return [vscode.Uri.parse(uri).toString(), module ?? "", text, ...declaredValues].join(" ");
}
