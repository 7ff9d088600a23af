// Asks the user for the arguments of a command from the palette. Escape cancels the command.
import * as vscode from "vscode";
import { type Argument, type Source, type Target, valueBounds } from "../protocol";
import { currentSpecification } from "./documents";
import { detailsOf, messageOf } from "./errors";
import { withoutLinks } from "./progress";
import type { Server } from "./server";

const relations = {
  branching: "branching bisimilarity",
  strong: "strong bisimilarity",
  divbranching: "branching bisimilarity that preserves divergence",
  weak: "weak bisimilarity",
  "rooted-branching": "rooted branching bisimilarity",
  "rooted-weak": "rooted weak bisimilarity",
  trace: "the same traces",
  "weak-trace": "the same traces, apart from silent steps",
  sim: "the second simulates the first",
  "trace-inclusion": "each trace of the first is one of the second",
  "weak-trace-inclusion": "trace inclusion, apart from silent steps",
  failures: "the first refines the second in stable failures",
  "failures-divergence": "the first refines the second in failures and divergences",
};

const queryKinds = [
  { label: "Formula", description: "modal mu-calculus", example: "[true*]<true>true" },
  { label: "Path", description: "does some run match?", example: "_*10; STOP" },
  { label: "Weak path", description: "silent steps are skipped", example: "_*10; STOP" },
] as const;

export function currentSource(): Source {
  return { uri: currentSpecification().document.uri.toString() };
}

export async function askTarget(server: Server, title: string, source = currentSource()) {
  const { processes } = await server.run("processes", source);
  const declared = processes.map(({ name, module, parameters }) => ({
    label: parameters > 0 ? `${name}(…)` : name,
    description: module,
    declared: { name, module, parameters },
  }));
  const other = { label: "Another process expression…", alwaysShow: true, declared: undefined };
  const choices = [
    ...declared.sort((a, b) => a.declared.parameters - b.declared.parameters),
    other,
  ];
  const choice = (await pick(choices, title)).declared;

  const module = choice?.module ?? source.module;
  if (choice?.parameters === 0) return { ...source, module, process: choice.name } satisfies Target;
  const value = choice ? `${choice.name}()` : "";
  const cursor = Math.max(value.length - 1, 0);
  const prompt = "A process expression";
  const process = await askText({ title, prompt, value, valueSelection: [cursor, cursor] });
  return { ...source, module, process } satisfies Target;
}

export async function askComparison(server: Server): Promise<Argument<"compare">> {
  const source = currentSource();
  const left = await askTarget(server, "Compare: the first process", source);
  const right = await askTarget(server, `Compare ${left.process} with`, source);
  const relation = await pick(
    Object.entries(relations).map(([label, description]) => ({ label, description })),
    `Compare ${left.process} with ${right.process} by`,
  );
  return {
    ...source,
    module: left.module === right.module ? left.module : undefined,
    left: left.process,
    right: right.process,
    equivalence: relation.label,
  };
}

export async function askQuery(server: Server): Promise<Argument<"query">> {
  const target = await askTarget(server, "Query");
  const title = `Query ${target.process}`;
  const kind = await pick(queryKinds, title);
  const text = await askText({ title, prompt: `${kind.label}, such as ${kind.example}` });
  if (kind.label === "Formula") return { ...target, formula: text };
  return { ...target, path: text, weak: kind.label === "Weak path" };
}

export async function askRewriting(): Promise<Argument<"rewrite">> {
  const { document, selection } = currentSpecification();
  const term =
    document.getText(selection).trim() || (await askText({ title: "Rewrite", prompt: "A term" }));
  const { line, character } = selection.start;
  return { uri: document.uri.toString(), term, position: { line, character } };
}

/** Runs a command, and again with the user's values for as long as the server asks for some. */
export async function askingForValues<T>(run: (values?: string[]) => Promise<T>): Promise<T> {
  let typed: string | undefined;
  for (;;) {
    try {
      return await run(typed === undefined ? undefined : valueBounds(typed));
    } catch (error) {
      if (detailsOf(error).remedy !== "values") throw error;
      const [title, prompt] = ["Values for open steps", withoutLinks(messageOf(error))];
      typed = await askText({
        title,
        prompt,
        placeHolder: "SORT=t1,t2; OTHER=t3",
        value: typed && `${typed}; `,
      });
    }
  }
}

async function pick<Item extends vscode.QuickPickItem>(items: readonly Item[], title: string) {
  await leaveViews();
  return answered(await vscode.window.showQuickPick(items, { title }));
}

/** A web view gets the focus back some time after a prompt closes, and takes it from the next. */
async function leaveViews(): Promise<void> {
  if (vscode.window.activeTextEditor) return;
  const { document, viewColumn } = currentSpecification();
  await vscode.window.showTextDocument(document, viewColumn);
}

async function askText(options: vscode.InputBoxOptions): Promise<string> {
  await leaveViews();
  const text = await vscode.window.showInputBox({ ignoreFocusOut: true, ...options });
  return answered(text?.trim() || undefined);
}

function answered<T>(answer: T | undefined): T {
  if (answer === undefined) throw new vscode.CancellationError();
  return answer;
}
