// Asks the user for the arguments of a command from the palette. Escape cancels the command.
import * as vscode from "vscode";
import { type Argument, type Reducing, type Source, type Target, valueBounds } from "../protocol";
import { besideDocument, fileName, isStateSpace, sideNames, titleOf } from "./documents";
import { detailsOf, messageOf } from "./errors";
import { answered, askText, pick } from "./input";
import type { Server } from "./server";
import { currentSubject } from "./subject";

const queryKinds = [
  { label: "Formula", description: "modal mu-calculus", example: "[true*]<true>true" },
  { label: "Leads to", description: "each A is followed by a B", example: "put(d) ~> get(d)" },
  { label: "Fairly leads to", description: "on the fair runs", example: "put(d) ~> get(d)" },
  { label: "Path", description: "does some run match?", example: "_*10; STOP" },
  { label: "Weak path", description: "silent steps are skipped", example: "_*10; STOP" },
  { label: "Formula file", description: "a .mcf file", example: undefined },
] as const;

const definingChoice = { label: "With other values for constants…", declared: undefined };

export async function currentSource(server: Server): Promise<Source> {
  return { uri: (await currentSubject(server)).uri };
}

/** The user may also give constants other values. */
export async function askTarget(server: Server, title: string, given?: Source): Promise<Target> {
  const source = given ?? (await currentSource(server));
  const target = await askProcess(server, title, source, [definingChoice]);
  if (target) return target;
  const prompt = { title, prompt: "Other values for constants", placeholder: "N=5; M=2" };
  return askText(prompt, async (text) => {
    const defined = await askPlainTarget(server, title, { ...source, define: valueBounds(text) });
    // A slip in the values shows now, while their prompt can still return.
    await server.run("readProcess", { ...defined, process: defined.process ?? "init" });
    return defined;
  });
}

export async function askPlainTarget(
  server: Server,
  title: string,
  source: Source,
): Promise<Target> {
  return answered(await askProcess(server, title, source, []));
}

/** Gives nothing if the user takes one of the further choices. */
async function askProcess(
  server: Server,
  title: string,
  source: Source,
  further: (typeof definingChoice)[],
): Promise<Target | undefined> {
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
    ...further,
  ];
  const picked = await pick(choices, title, `A process of ${titleOf(source)}`);
  if (picked === definingChoice) return undefined;
  const choice = picked.declared;
  const module = choice?.module ?? source.module;
  if (choice?.parameters === 0) return { ...source, module, process: choice.name };
  const start = choice?.name ? { value: `${choice.name}()`, cursor: choice.name.length + 1 } : {};
  return askText({ title, prompt: "A process expression", ...start }, async (process) => {
    await server.run("readProcess", { ...source, module, process });
    return { ...source, module, process };
  });
}

export async function askComparison(server: Server): Promise<Argument<"compare">> {
  const source = await currentSource(server);
  const left = await askTarget(server, "Compare: the first process", source);
  const right = await askTarget(server, `Compare ${titleOf(left)} with`, source);
  return askRelation(server, left, right);
}

export async function askFileComparison(
  server: Server,
  file?: vscode.Uri,
): Promise<Argument<"compare">> {
  const left = await askSubject(
    server,
    "Compare: the first process",
    await subjectFile(server, file),
  );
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
  const relation = await pickNamed(
    relations,
    `Compare ${sideNames(left, right).join(" with ")} by`,
  );
  return {
    uri: left.uri,
    module: left.module,
    define: left.define,
    left: left.process,
    rightUri: right.uri,
    rightModule: right.module,
    rightDefine: right.define ?? [],
    right: right.process,
    equivalence: relation.name,
  };
}

export async function askReduction(server: Server, file?: vscode.Uri): Promise<Reducing> {
  const target = await askSubject(
    server,
    "Reduce the state space of",
    await subjectFile(server, file),
  );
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
  const { uri, position } = await currentSubject(server);
  const form = await pickNamed((await server.choices()).forms, `Export ${fileName(uri)} as`);
  if (form.linear)
    return { ...(await askTarget(server, "Export the process", { uri })), to: form.name };
  return { uri, position, to: form.name };
}

/** The file that a command was invoked on, else the `.aut` file in front, else the specification. */
async function subjectFile(server: Server, file?: vscode.Uri): Promise<string> {
  if (file) return file.toString();
  const inFront = vscode.window.activeTextEditor?.document.uri.toString();
  return inFront && isStateSpace(inFront) ? inFront : (await currentSource(server)).uri;
}

/** A process of a specification, or a whole `.aut` file. */
async function askSubject(server: Server, title: string, uri: string): Promise<Target> {
  return isStateSpace(uri) ? { uri } : askTarget(server, title, { uri });
}

export async function askQuery(
  server: Server,
  run: (query: Argument<"query">) => Promise<void>,
): Promise<void> {
  const target = await askTarget(server, "Query");
  const title = `Query ${titleOf(target)}`;
  const { label, example } = await pick(queryKinds, title);
  if (label === "Formula file") {
    const filters = { Formulas: ["mcf"] };
    const defaultUri = besideDocument(target.uri, "");
    const files = await vscode.window.showOpenDialog({ title, defaultUri, filters });
    return run({ ...target, formulaUri: answered(files?.[0]).toString() });
  }
  await askText({ title, prompt: `${label}, such as ${example}` }, (text) => {
    if (label === "Formula") return run({ ...target, formula: text });
    if (label === "Path" || label === "Weak path")
      return run({ ...target, path: text, weak: label === "Weak path" });
    return run({ ...target, leadsTo: text, fair: label === "Fairly leads to" });
  });
}

export async function askRewriting(
  server: Server,
  run: (rewriting: Argument<"rewrite">) => Promise<void>,
): Promise<void> {
  const { uri, position, selected } = await currentSubject(server);
  const rewrite = (term: string) => run({ uri, position, term });
  await (selected ? rewrite(selected) : askText({ title: "Rewrite", prompt: "A term" }, rewrite));
}

/** Runs a command, and again with the user's values for as long as the server asks for some. */
export async function askingForValues<T>(
  run: (values?: string[]) => Promise<T>,
  typed?: string,
): Promise<T> {
  try {
    return await run(typed === undefined ? undefined : valueBounds(typed));
  } catch (error) {
    if (detailsOf(error).remedy !== "values") throw error;
    const prompt = {
      title: "Values for open steps",
      prompt: messageOf(error),
      placeholder: "SORT=t1,t2; OTHER=t3",
      value: typed && `${typed}; `,
    };
    return askText(prompt, (text) => askingForValues(run, text));
  }
}

async function pickNamed<Choice extends { name: string; description: string }>(
  choices: Choice[],
  title: string,
): Promise<Choice> {
  const items = choices.map((it) => ({ label: it.name, description: it.description, choice: it }));
  return (await pick(items, title)).choice;
}
