// Which documents are ours, and which of them a command is about.
import * as vscode from "vscode";
import type { Target } from "../protocol";

const specificationLanguages = ["psf", "mcrl", "mcrl2", "acs", "xp", "til"];
export const proofLanguage = "procalg-proof";
export const formulaLanguage = "mcf";
export const languages = [...specificationLanguages, proofLanguage, formulaLanguage];
export const schemes = ["file", "untitled"];

/** The scheme of flattened modules, which are shown but never sent to the server. */
export const normalFormScheme = "procalg-normal-form";

export function isSpecification(document: vscode.TextDocument): boolean {
  return (
    specificationLanguages.includes(document.languageId) && schemes.includes(document.uri.scheme)
  );
}

/** The focused specification or, when a view has the focus, the one beside it. */
export function visibleSpecification(): vscode.TextEditor | undefined {
  const editors = [vscode.window.activeTextEditor, ...vscode.window.visibleTextEditors];
  return editors.find((editor) => editor && isSpecification(editor.document));
}

export function fileName(uri: string): string {
  return vscode.Uri.parse(uri).path.replace(/.*\//, "");
}

export function isStateSpace(uri: string): boolean {
  return fileName(uri).toLowerCase().endsWith(".aut");
}

export function titleOf(target: Target): string {
  return defined(target.process ?? fileName(target.uri), target);
}

function defined(name: string, { define = [] }: Target): string {
  return define.length > 0 ? `${name} with ${define.join(", ")}` : name;
}

/** The names of two sides, with their files or modules where those differ. */
export function sideNames(left: Target, right: Target): [string, string] {
  const nameOf = ({ uri, module, process = "init" }: Target) => {
    if (isStateSpace(uri)) return fileName(uri);
    if (left.uri === right.uri)
      return module && left.module !== right.module ? `${process} of ${module}` : process;
    const areNamesakes = fileName(left.uri) === fileName(right.uri);
    const file = areNamesakes
      ? vscode.workspace.asRelativePath(vscode.Uri.parse(uri))
      : fileName(uri);
    return `${process} of ${file}`;
  };
  return [defined(nameOf(left), left), defined(nameOf(right), right)];
}

/** Where a save or open dialog starts: beside the specification, under the given name. */
export function besideDocument(uri: string, name: string): vscode.Uri | undefined {
  const document = vscode.Uri.parse(uri);
  const folder =
    document.scheme === "file"
      ? vscode.Uri.joinPath(document, "..")
      : vscode.workspace.workspaceFolders?.[0]?.uri;
  return folder && vscode.Uri.joinPath(folder, name.replace(/[^\p{L}\p{N}.-]+/gu, "_"));
}
