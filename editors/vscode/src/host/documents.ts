// Which documents are ours, and which of them a command is about.
import * as vscode from "vscode";
import type { Target } from "../protocol";

const specificationLanguages = ["psf", "mcrl", "acs", "xp", "til"];
export const languages = [...specificationLanguages, "procalg-proof"];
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

export function currentSpecification(): vscode.TextEditor {
  const editor = visibleSpecification();
  if (!editor) throw new Error("Open a PSF, μCRL, ACS, XP or TIL file first.");
  return editor;
}

export function fileName(uri: string): string {
  return vscode.Uri.parse(uri).path.replace(/.*\//, "");
}

export function isStateSpace(uri: string): boolean {
  return fileName(uri).toLowerCase().endsWith(".aut");
}

export function titleOf(target: Target): string {
  return target.process ?? fileName(target.uri);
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
