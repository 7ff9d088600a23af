// The extension's entry point: connects commands and lenses to the server and the views.
import * as vscode from "vscode";
import { type Argument, type Commands, listedDeadlocks } from "../protocol";
import { Assertions } from "./assertions";
import { CommentToggling } from "./comments";
import { hideOldErrors, openRunsWith, showingErrors } from "./errors";
import { Formulas, pickedTies } from "./formulas";
import { Graph } from "./graph";
import { Modules } from "./modules";
import { closeEmptyGroups } from "./panel";
import { unlessRunning } from "./progress";
import {
  askComparison,
  askExport,
  askFileComparison,
  askPlainTarget,
  askReduction,
  askQuery,
  askRewriting,
  askTarget,
  currentSource,
} from "./prompts";
import { Prover } from "./prover";
import { Results } from "./results";
import { type LensHandler, Server } from "./server";
import { Simulator } from "./simulator";
import { followEditors } from "./subject";

type LensViews = { [Name in keyof Commands]?: (argument: Argument<Name>) => Promise<void> };

let running: Server | undefined;

export async function activate(context: vscode.ExtensionContext): Promise<void> {
  // Later, a group might be that of a panel which is just opening.
  await showingErrors(closeEmptyGroups);
  const { extensionUri, subscriptions } = context;
  const onLens: LensHandler = (command, argument) => {
    const view = lenses[command.replace(/^procalg\./, "") as keyof Commands];
    return view && unlessRunning([command, argument], () => perform(() => view(argument as never)));
  };
  const server: Server = new Server(extensionUri.fsPath, onLens, () => pickedTies(context));
  const simulator: Simulator = new Simulator(context, server, (target) => graph.show(target));
  openRunsWith((run) => simulator.start(run));
  const graph = new Graph(extensionUri, server, simulator);
  const results = new Results(extensionUri, server, simulator, graph);
  const formulas = new Formulas(context, server, results);
  const prover = new Prover(context, server);
  const modules = new Modules(extensionUri, server);
  const assertions = new Assertions(server, simulator);

  const lenses: LensViews = {
    "simulation.start": (argument) => simulator.start(argument),
    "proof.start": (argument) => prover.start(argument),
    explore: (argument) => results.explore(argument),
    "assertion.run": (argument) => assertions.runFromLens(argument),
    query: (argument) => formulas.check(argument),
    ties: async ({ formulaUri }) => {
      await formulas.tie(formulaUri);
    },
    initial: (argument) => results.initial(argument),
  };

  const commands: Record<string, (argument: never) => unknown> = {
    simulate: async () => simulator.start(await askTarget(server, "Simulate")),
    loadTrace: async () => simulator.loadTrace(await currentSource(server)),
    showGraph: async () => graph.show(await askTarget(server, "Show the state graph of")),
    exploreProcess: async () => results.explore(await askTarget(server, "Explore")),
    findDeadlocks: async () => {
      const target = await askTarget(server, "Find the deadlocks of");
      await results.explore({ ...target, deadlocks: listedDeadlocks });
    },
    compareProcesses: async () => results.compare(await askComparison(server)),
    compareFiles: async (file?: vscode.Uri) =>
      results.compare(await askFileComparison(server, file)),
    reduceStateSpace: async (file?: vscode.Uri) => results.reduce(await askReduction(server, file)),
    exportSpecification: async () => modules.export(await askExport(server)),
    runQuery: () => askQuery(server, (query) => results.query(query)),
    checkFormula: () => formulas.checkFile(),
    tieFormula: () => formulas.tie(),
    rewriteSelection: () => askRewriting(server, (rewriting) => results.rewrite(rewriting)),
    showInitialAlgebra: async () => results.initial(await currentSource(server)),
    showNormalForm: () => modules.showNormalForm(),
    showImports: () => modules.showImports(),
    prove: async () =>
      prover.start(await askPlainTarget(server, "Prove", await currentSource(server))),
    loadProof: async () => prover.load(await currentSource(server)),
    openFailureTrace: (item: vscode.TestItem) => assertions.openTrace(item),
    restartServer: () => server.restart(),
    showLog: () => server.log.show(),
  };

  subscriptions.push(
    simulator,
    graph,
    results,
    formulas,
    prover,
    modules,
    assertions,
    new CommentToggling(),
    server.log,
    followEditors(),
    ...Object.entries(commands).map(([name, command]) =>
      vscode.commands.registerCommand(`procalg.${name}`, (argument: never) =>
        perform(() => command(argument)),
      ),
    ),
    vscode.workspace.onDidChangeConfiguration(async (change) => {
      if (change.affectsConfiguration("procalg.serverPath")) {
        await showingErrors(() => server.restart());
      } else if (change.affectsConfiguration("procalg")) {
        await showingErrors(() => server.sendSettings());
      }
    }),
  );

  running = server;
  for (const view of [simulator, prover]) void showingErrors(() => view.restore());
  void showingErrors(() => server.restart());
}

async function perform(command: () => unknown): Promise<void> {
  await hideOldErrors();
  await showingErrors(command);
}

export async function deactivate(): Promise<void> {
  await running?.stop();
}
