// Which specification a command is about, whatever is in front.
import * as vscode from "vscode";
import type { Position } from "../protocol";
import { formulaLanguage, isSpecification, proofLanguage, visibleSpecification } from "./documents";
import { pick } from "./input";
import type { Server } from "./server";

export interface Subject {
  uri: string;
  /** The cursor and the selected text, if an editor shows the file or has shown it. */
  position?: Position;
  selected?: string;
}

/** What the user has worked on last. An editor keeps its selection when it is hidden. */
let last: { uri: string; editor?: vscode.TextEditor } | undefined;

export function followEditors(): vscode.Disposable {
  const note = (editor?: vscode.TextEditor) => {
    if (editor && isSpecification(editor.document))
      last = { uri: editor.document.uri.toString(), editor };
  };
  note(visibleSpecification());
  return vscode.window.onDidChangeActiveTextEditor(note);
}

/** A view of this specification has come to the front. */
export function noteSubject(uri: string | undefined): void {
  if (uri && last?.uri !== uri) last = { uri };
}

export async function currentSubject(server: Server): Promise<Subject> {
  const inFront = vscode.window.activeTextEditor?.document;
  if (inFront && [proofLanguage, formulaLanguage].includes(inFront.languageId)) {
    const about = await server.run("specification", { uri: inFront.uri.toString() });
    if (about) return { uri: about.uri };
  }
  const editor = visibleSpecification();
  if (editor) return subjectIn(editor);
  if (last?.editor && !last.editor.document.isClosed) return subjectIn(last.editor);
  if (last && (await exists(vscode.Uri.parse(last.uri)))) return { uri: last.uri };
  return { uri: await pickSpecification() };
}

function subjectIn({ document, selection }: vscode.TextEditor): Subject {
  const { line, character } = selection.start;
  const selected = document.getText(selection).trim();
  return { uri: document.uri.toString(), position: { line, character }, selected };
}

async function exists(uri: vscode.Uri): Promise<boolean> {
  const [stat] = await Promise.allSettled([vscode.workspace.fs.stat(uri)]);
  return stat.status === "fulfilled";
}

async function pickSpecification(): Promise<string> {
  const files = await vscode.workspace.findFiles("**/*.{psf,mcrl,mcrl2,acs,xp,til}");
  if (files.length === 0) throw new Error("Open a PSF, μCRL, mCRL2, ACS, XP or TIL file first.");
  const items = files.map((uri) => ({ label: vscode.workspace.asRelativePath(uri), uri }));
  items.sort((a, b) => a.label.localeCompare(b.label));
  return (await pick(items, "Which specification?")).uri.toString();
}
