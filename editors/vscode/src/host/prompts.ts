// Asks the user for the arguments of a command from the palette. Escape cancels the command.
import * as vscode from "vscode";
import { type Argument, type Reducing, type Source, type Target, valueBounds } from "../protocol";
import {
  besideDocument,
  currentSpecification,
  fileName,
  isStateSpace,
  titleOf,
  visibleSpecification,
} from "./documents";
import { detailsOf, messageOf } from "./errors";
import { withoutLinks } from "./links";
import type { Server } from "./server";

const queryKinds = [
  { label: "Formula", description: "modal mu-calculus", example: "[true*]<true>true" },
  { label: "Path", description: "does some run match?", example: "_*10; STOP" },
  { label: "Weak path", description: "silent steps are skipped", example: "_*10; STOP" },
] as const;

export function currentSource(): Source {
  return { uri: currentSpecification().document.uri.toString() };
}

export async function askTarget(
  server: Server,
  title: string,
  source = currentSource(),
): Promise<Target> {
  const { processes, init } = await server.run("processes", source);
  const declared = processes.map(({ name, module, parameters }) => ({
    label: parameters > 0 ? `${name}(…)` : name,
    description: module,
    declared: { name, module, parameters },
  }));
  const other = { label: "Another process expression…", alwaysShow: true, declared: undefined };
  const initial = {
    label: "init",
    declared: { name: undefined, module: undefined, parameters: 0 },
  };
  const choices = [
    ...(init ? [initial] : []),
    ...declared.sort((a, b) => a.declared.parameters - b.declared.parameters),
    other,
  ];
  const choice = (await pick(choices, title)).declared;

  const module = choice?.module ?? source.module;
  if (choice?.parameters === 0) return { ...source, module, process: choice.name };
  const value = choice?.name ? `${choice.name}()` : "";
  const cursor = Math.max(value.length - 1, 0);
  const prompt = "A process expression";
  const process = await askText({ title, prompt, value, valueSelection: [cursor, cursor] });
  return { ...source, module, process };
}

export async function askComparison(server: Server): Promise<Argument<"compare">> {
  const source = currentSource();
  const left = await askTarget(server, "Compare: the first process", source);
  const right = await askTarget(server, `Compare ${titleOf(left)} with`, source);
  return askRelation(server, left, right);
}

export async function askFileComparison(
  server: Server,
  file?: vscode.Uri,
): Promise<Argument<"compare">> {
  const left = await askSubject(server, "Compare: the first process", subjectFile(file));
  const title = `Compare ${titleOf(left)} with`;
  const defaultUri = besideDocument(left.uri, "");
  const other = answered((await vscode.window.showOpenDialog({ title, defaultUri }))?.[0]);
  return askRelation(server, left, await askSubject(server, title, other.toString()));
}

async function askRelation(
  server: Server,
  left: Target,
  right: Target,
): Promise<Argument<"compare">> {
  const { relations } = await server.choices();
  const relation = await pickNamed(relations, `Compare ${titleOf(left)} with ${titleOf(right)} by`);
  return {
    uri: left.uri,
    module: left.module,
    left: left.process,
    rightUri: right.uri,
    rightModule: right.module,
    right: right.process,
    equivalence: relation.name,
  };
}

export async function askReduction(server: Server, file?: vscode.Uri): Promise<Reducing> {
  const target = await askSubject(server, "Reduce the state space of", subjectFile(file));
  const name = titleOf(target);
  const { equivalences } = await server.choices();
  const equivalence = (await pickNamed(equivalences, `Reduce ${name} by`)).name;
  const output = await vscode.window.showSaveDialog({
    title: "Write the reduced state space as .aut, .dot or .svg",
    defaultUri: besideDocument(target.uri, `${name.replace(/\.\w+$/, "")}-${equivalence}.aut`),
  });
  return { ...target, equivalence, output: answered(output).fsPath };
}

export async function askExport(server: Server): Promise<Argument<"export">> {
  const { document, selection } = currentSpecification();
  const source = { uri: document.uri.toString() };
  const form = await pickNamed((await server.choices()).forms, `Export ${fileName(source.uri)} as`);
  if (form.linear)
    return { ...(await askTarget(server, "Export the process", source)), to: form.name };
  const { line, character } = selection.active;
  return { ...source, position: { line, character }, to: form.name };
}

/** The file that a command was invoked on, else the `.aut` file in front, else the specification. */
function subjectFile(file?: vscode.Uri): string {
  const inFront = vscode.window.activeTextEditor?.document.uri.toString();
  return file?.toString() ?? (inFront && isStateSpace(inFront) ? inFront : currentSource().uri);
}

/** A process of a specification, or a whole `.aut` file. */
async function askSubject(server: Server, title: string, uri: string): Promise<Target> {
  return isStateSpace(uri) ? { uri } : askTarget(server, title, { uri });
}

export async function askQuery(server: Server): Promise<Argument<"query">> {
  const target = await askTarget(server, "Query");
  const title = `Query ${titleOf(target)}`;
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

async function pickNamed<Choice extends { name: string; description: string }>(
  choices: Choice[],
  title: string,
): Promise<Choice> {
  const items = choices.map((it) => ({ label: it.name, description: it.description, choice: it }));
  return (await pick(items, title)).choice;
}

async function pick<Item extends vscode.QuickPickItem>(items: readonly Item[], title: string) {
  await leaveViews();
  return answered(await vscode.window.showQuickPick(items, { title }));
}

/** A web view gets the focus back some time after a prompt closes, and takes it from the next. */
async function leaveViews(): Promise<void> {
  const editor = vscode.window.activeTextEditor ? undefined : visibleSpecification();
  if (editor) await vscode.window.showTextDocument(editor.document, editor.viewColumn);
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
