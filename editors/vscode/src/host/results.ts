// Runs the tools that give one answer, and shows it in the result panel.
import * as vscode from "vscode";
import { ResponseError } from "vscode-languageclient/node";
import type { Result } from "../pages";
import type { Argument, SimulationStart, Target, Verdict } from "../protocol";
import { fileName } from "./documents";
import { type Graph, titleOf } from "./graph";
import { Panel } from "./panel";
import type { Server } from "./server";
import type { Simulator } from "./simulator";

export class Results {
  private readonly panel: Panel<"result">;
  /** What the buttons under the result open. */
  private links: { simulate?: SimulationStart; graph?: Target } = {};

  constructor(
    extensionUri: vscode.Uri,
    private readonly server: Server,
    simulator: Simulator,
    graph: Graph,
  ) {
    this.panel = new Panel(extensionUri, {
      page: "result",
      place: "beside",
      onEvent: async ({ event }) => {
        if (event === "simulate" && this.links.simulate) await simulator.start(this.links.simulate);
        if (event === "graph" && this.links.graph) await graph.show(this.links.graph);
      },
    });
  }

  async explore(argument: Argument<"explore">): Promise<void> {
    const name = titleOf(argument);
    const exploration = await this.server.run("explore", argument, { title: `Exploring ${name}` });
    this.show(
      { kind: "exploration", title: `State space of ${name}`, exploration },
      { simulate: exploration.simulate, graph: argument },
    );
  }

  async compare(argument: Argument<"compare">): Promise<void> {
    const pair = `${argument.left} and ${argument.right}`;
    const verdict = await this.server.run("compare", argument, { title: `Comparing ${pair}` });
    this.showVerdict(`Comparison of ${pair}`, verdict);
  }

  async query(argument: Argument<"query">): Promise<void> {
    const name = titleOf(argument);
    const verdict = await this.server.run("query", argument, { title: `Querying ${name}` });
    this.showVerdict(`${name} : ${argument.path ?? argument.formula ?? ""}`, verdict);
  }

  async rewrite(argument: Argument<"rewrite">): Promise<void> {
    const run = (trace: boolean) =>
      this.server.run("rewrite", { ...argument, trace }, { title: "Rewriting" });
    const shown = { kind: "rewriting", title: "Rewriting", term: argument.term } as const;
    try {
      this.show({ ...shown, rewriting: await run(true) });
    } catch (error) {
      // A term may have too many steps to list and still have a normal form.
      if (!isLimit(error)) throw error;
      this.show({ ...shown, rewriting: await run(false), stepsError: error.message });
    }
  }

  async initial(argument: Argument<"initial">): Promise<void> {
    const algebra = await this.server.run("initial", argument, { title: "Listing elements" });
    const subject = argument.sort ?? argument.module ?? fileName(argument.uri);
    this.show({ kind: "algebra", title: `Initial algebra of ${subject}`, algebra });
  }

  showVerdict(title: string, verdict: Verdict): void {
    this.show({ kind: "verdict", title, verdict }, { simulate: verdict.simulate });
  }

  dispose(): void {
    this.panel.dispose();
  }

  private show(result: Result, links: typeof this.links = {}): void {
    this.links = links;
    this.panel.show("Result", result);
  }
}

function isLimit(error: unknown): error is Error {
  return (
    error instanceof ResponseError &&
    (error.data as { kind?: string } | undefined)?.kind === "limit"
  );
}
