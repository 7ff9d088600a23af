// Runs the tools that give one answer, and shows it in the result panel.
import * as vscode from "vscode";
import type { Judgement, PageEvent, Result } from "../pages";
import type {
  Argument,
  Basis,
  DeadlockGroup,
  Drawing,
  Reducing,
  SimulationStart,
  Variation,
} from "../protocol";
import { fileName, isStateSpace, sideNames, titleOf } from "./documents";
import { detailsOf, isSlip, messageOf } from "./errors";
import type { Graph } from "./graph";
import { Panel } from "./panel";
import { askingForValues } from "./prompts";
import type { Server } from "./server";
import type { Simulator } from "./simulator";

/** What a result was made from, and what the buttons around it do. */
interface Links {
  basis?: Basis;
  again: () => Promise<void>;
  simulate?: SimulationStart;
  vary?: (change: Variation) => Promise<void>;
  deadlocks?: DeadlockGroup[] | null;
  graph?: Drawing;
  rewrite?: Argument<"rewrite">;
  initial?: Argument<"initial">;
}

export class Results {
  private readonly panel: Panel<"result">;
  private links?: Links;

  constructor(
    extensionUri: vscode.Uri,
    private readonly server: Server,
    private readonly simulator: Simulator,
    private readonly graph: Graph,
  ) {
    this.panel = new Panel(extensionUri, server, {
      page: "result",
      place: "beside",
      onEvent: (event) => this.receive(event),
      basisOf: () => this.links?.basis,
      askAgain: () => this.links?.again(),
    });
  }

  async explore(argument: Argument<"explore">): Promise<void> {
    const name = titleOf(argument);
    await askingForValues(async (values = argument.values) => {
      const target = { ...argument, values };
      const exploration = await this.server.run("explore", target, { title: `Exploring ${name}` });
      this.show(
        {
          kind: "exploration",
          title: `State space of ${name}`,
          exploration,
          isReduced: !!argument.reduce,
          asked: target,
        },
        {
          basis: exploration.basis,
          again: () => this.explore(target),
          vary: ({ unless, deadlocks }) => this.explore({ ...target, unless, deadlocks }),
          simulate: exploration.simulate,
          deadlocks: exploration.deadlockGroups,
          graph: target,
        },
      );
    });
  }

  async compare(argument: Argument<"compare">): Promise<void> {
    const { uri, module, rightUri, rightModule } = argument;
    const [left, right] = sideNames(
      { uri, module, define: argument.define, process: argument.left },
      {
        uri: rightUri ?? uri,
        module: rightUri ? rightModule : (rightModule ?? module),
        define: argument.rightDefine ?? undefined,
        process: argument.right,
      },
    );
    const pair = `${left} and ${right}`;
    const sides = { relation: argument.equivalence, left, right };
    await askingForValues(async (values = argument.values) => {
      const asked = { ...argument, values };
      const verdict = await this.server.run("compare", asked, { title: `Comparing ${pair}` });
      this.showVerdict(
        `Comparison of ${pair}`,
        { verdict, about: "comparison", asked, sides },
        {
          basis: verdict.basis,
          again: () => this.compare(asked),
          vary: (change) => this.compare({ ...asked, ...change }),
        },
      );
    });
  }

  async reduce(argument: Reducing): Promise<void> {
    const { equivalence, output, ...target } = argument;
    const name = titleOf(target);
    const progress = { title: `Reducing ${name}` };
    await askingForValues(async (values = argument.values) => {
      const { message, warnings, basis } = isStateSpace(target.uri)
        ? await this.server.run("reduce", { uri: target.uri, equivalence, output }, progress)
        : await this.server.run(
            "explore",
            { ...target, reduce: equivalence, output, values },
            progress,
          );
      this.show(
        { kind: "reduction", title: `Reduction of ${name}`, message, warnings, output },
        { basis, again: () => this.reduce({ ...argument, values }) },
      );
    });
  }

  async query(argument: Argument<"query">): Promise<void> {
    const name = titleOf(argument);
    await askingForValues(async (values = argument.values) => {
      const asked = { ...argument, values };
      const verdict = await this.server.run("query", asked, { title: `Querying ${name}` });
      const { uri, module, define, process, path, leadsTo, formula, formulaUri } = argument;
      const question = formulaUri ? fileName(formulaUri) : (path ?? leadsTo ?? formula ?? "");
      const about = path ? "path" : leadsTo ? "leads-to" : "formula";
      this.showVerdict(
        `${name} : ${question}`,
        { verdict, about, asked },
        {
          basis: verdict.basis,
          again: () => this.query(asked),
          vary: ({ fair }) => this.query({ ...asked, fair }),
          graph: { uri, module, define, process, values, formula, formulaUri },
        },
      );
    });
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
    this.show(shown, {
      basis: shown.rewriting?.basis,
      again: () => this.rewrite(argument),
      rewrite: argument,
    });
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
      { basis: algebra.basis, again: () => this.initial(argument), initial: argument },
    );
  }

  dispose(): void {
    this.panel.dispose();
  }

  private async receive(event: PageEvent<"result">): Promise<void> {
    const { basis, deadlocks, graph, rewrite, initial, vary } = this.links ?? {};
    const simulate =
      event.event === "deadlock"
        ? deadlocks?.[event.group]?.deadlocks[event.index]?.simulate
        : this.links?.simulate;
    if (event.event === "vary") await vary?.(event.change);
    if (event.event === "save" && graph) await this.graph.saveEvidence(graph);
    if (event.event === "list" && initial) await this.initial({ ...initial, limit: event.limit });
    if ((event.event === "simulate" || event.event === "deadlock") && simulate)
      await this.simulator.start({ ...simulate, foundOn: basis });
    if (event.event === "graph" && graph) await this.graph.show(graph);
    if (event.event === "rewrite" && rewrite) {
      const { strategy, reverse } = event.options;
      await this.rewrite({ ...rewrite, strategy, reverse });
    }
  }

  private showVerdict(title: string, judgement: Judgement, links: Links): void {
    const { simulate } = judgement.verdict;
    this.show({ kind: "verdict", title, ...judgement }, { ...links, simulate });
  }

  private show(result: Result, links: Links): void {
    this.links = links;
    this.panel.show("Result", result);
  }
}
