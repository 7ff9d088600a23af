// Runs the tools that give one answer, and shows it in the result panel.
import * as vscode from "vscode";
import type { PageEvent, Result, Sides } from "../pages";
import type { Argument, Reducing, SimulationStart, Target, Verdict } from "../protocol";
import { fileName, isStateSpace, sideNames, titleOf } from "./documents";
import { detailsOf, isSlip, messageOf } from "./errors";
import type { Graph } from "./graph";
import { Panel } from "./panel";
import { askingForValues } from "./prompts";
import type { Server } from "./server";
import type { Simulator } from "./simulator";

export class Results {
  private readonly panel: Panel<"result">;
  /** What the buttons under the result open. */
  private links: {
    simulate?: SimulationStart;
    graph?: Target;
    rewrite?: Argument<"rewrite">;
    initial?: Argument<"initial">;
  } = {};

  constructor(
    extensionUri: vscode.Uri,
    private readonly server: Server,
    private readonly simulator: Simulator,
    private readonly graph: Graph,
  ) {
    this.panel = new Panel(extensionUri, {
      page: "result",
      place: "beside",
      onEvent: (event) => this.receive(event),
    });
  }

  async explore(argument: Argument<"explore">): Promise<void> {
    const name = titleOf(argument);
    await askingForValues(async (values) => {
      const target = { ...argument, values };
      const exploration = await this.server.run("explore", target, { title: `Exploring ${name}` });
      this.show(
        {
          kind: "exploration",
          title: `State space of ${name}`,
          exploration,
          isReduced: !!argument.reduce,
        },
        { simulate: exploration.simulate, graph: target },
      );
    });
  }

  async compare(argument: Argument<"compare">): Promise<void> {
    const { uri, module, rightUri, rightModule } = argument;
    const [left, right] = sideNames(
      { uri, module, process: argument.left },
      {
        uri: rightUri ?? uri,
        module: rightUri ? rightModule : (rightModule ?? module),
        process: argument.right,
      },
    );
    const pair = `${left} and ${right}`;
    const verdict = await askingForValues((values) =>
      this.server.run("compare", { ...argument, values }, { title: `Comparing ${pair}` }),
    );
    this.showVerdict(`Comparison of ${pair}`, verdict, {
      relation: argument.equivalence,
      left,
      right,
    });
  }

  async reduce({ equivalence, output, ...target }: Reducing): Promise<void> {
    const name = titleOf(target);
    const progress = { title: `Reducing ${name}` };
    const { message, warnings } = isStateSpace(target.uri)
      ? await this.server.run("reduce", { uri: target.uri, equivalence, output }, progress)
      : await askingForValues((values) =>
          this.server.run("explore", { ...target, reduce: equivalence, output, values }, progress),
        );
    this.show({ kind: "reduction", title: `Reduction of ${name}`, message, warnings, output });
  }

  async query(argument: Argument<"query">): Promise<void> {
    const name = titleOf(argument);
    const verdict = await askingForValues((values) =>
      this.server.run("query", { ...argument, values }, { title: `Querying ${name}` }),
    );
    this.showVerdict(`${name} : ${argument.path ?? argument.formula ?? ""}`, verdict);
  }

  async rewrite(argument: Argument<"rewrite">): Promise<void> {
    const run = (trace: boolean) =>
      this.server.run("rewrite", { ...argument, trace }, { title: "Rewriting" });
    const { term, strategy, reverse } = argument;
    const shown: Result = {
      kind: "rewriting",
      title: "Rewriting",
      term,
      options: { strategy, reverse },
      strategies: (await this.server.choices()).strategies,
    };
    const stop = (error: unknown): undefined => {
      shown.isCancelled = error instanceof vscode.CancellationError;
      shown.error = shown.isCancelled ? undefined : messageOf(error);
    };
    try {
      shown.rewriting = await run(true);
    } catch (error) {
      if (isSlip(error)) throw error;
      stop(error);
      // A term may have too many steps to list and still have a normal form.
      if (detailsOf(error).kind === "limit") shown.rewriting = await run(false).catch(stop);
    }
    this.show(shown, { rewrite: argument });
  }

  async initial(argument: Argument<"initial">): Promise<void> {
    const algebra = await this.server.run(
      "initial",
      { ...argument, finite: !argument.sort },
      { title: "Listing elements" },
    );
    const subject = argument.sort ?? argument.module ?? fileName(argument.uri);
    this.show(
      { kind: "algebra", title: `Initial algebra of ${subject}`, algebra },
      { initial: argument },
    );
  }

  dispose(): void {
    this.panel.dispose();
  }

  private async receive(event: PageEvent<"result">): Promise<void> {
    const { simulate, graph, rewrite, initial } = this.links;
    if (event.event === "list" && initial) await this.initial({ ...initial, limit: event.limit });
    if (event.event === "simulate" && simulate) await this.simulator.start(simulate);
    if (event.event === "graph" && graph) await this.graph.show(graph);
    if (event.event === "rewrite" && rewrite) {
      const { strategy, reverse } = event.options;
      await this.rewrite({ ...rewrite, strategy, reverse });
    }
  }

  private showVerdict(title: string, verdict: Verdict, sides?: Sides): void {
    this.show({ kind: "verdict", title, verdict, sides }, { simulate: verdict.simulate });
  }

  private show(result: Result, links: typeof this.links = {}): void {
    this.links = links;
    this.panel.show("Result", result);
  }
}
