// The pick list and the input box that all prompts use. Escape cancels the command.
import * as vscode from "vscode";
import { visibleSpecification } from "./documents";
import { isSlip, messageOf } from "./errors";
import { withoutLinks } from "./links";

export interface TextPrompt {
  title: string;
  prompt: string;
  placeholder?: string;
  /** A start for the user to go on with. Without one, the last answer to this prompt is offered. */
  value?: string;
  /** By default the end of `value`. */
  cursor?: number;
}

const lastAnswers = new Map<string, string>();

export async function pick<Item extends vscode.QuickPickItem>(
  items: readonly Item[],
  title: string,
  placeHolder?: string,
): Promise<Item> {
  await leaveViews();
  const options = { title, placeHolder, ignoreFocusOut: true };
  return answered(await vscode.window.showQuickPick(items, options));
}

/** Asks for a text and uses it. If the server finds a slip in it, the box returns with both. */
export async function askText<T>(
  prompt: TextPrompt,
  use: (text: string) => Promise<T>,
  slip?: string,
): Promise<T> {
  await leaveViews();
  const text = answered(await showBox(prompt, slip));
  lastAnswers.set(prompt.prompt, text);
  try {
    return await use(text);
  } catch (error) {
    if (!isSlip(error)) throw error;
    return askText({ ...prompt, value: text, cursor: undefined }, use, messageOf(error));
  }
}

export function answered<T>(answer: T | undefined): T {
  if (answer === undefined) throw new vscode.CancellationError();
  return answer;
}

/** `showInputBox` can show no error without also refusing the same text again. */
function showBox(text: TextPrompt, slip?: string): Promise<string | undefined> {
  const { title, prompt, placeholder, value, cursor = value?.length } = text;
  const box = vscode.window.createInputBox();
  box.title = title;
  box.prompt = withoutLinks(prompt);
  box.placeholder = placeholder;
  box.ignoreFocusOut = true;
  box.value = value ?? lastAnswers.get(prompt) ?? "";
  box.valueSelection = cursor === undefined ? undefined : [cursor, cursor];
  box.validationMessage = slip && withoutLinks(slip);
  return new Promise((resolve) => {
    box.onDidAccept(() => {
      resolve(box.value.trim() || undefined);
      box.dispose();
    });
    box.onDidHide(() => {
      resolve(undefined);
      box.dispose();
    });
    box.show();
  });
}

/** A web view gets the focus back some time after a prompt closes, and takes it from the next. */
async function leaveViews(): Promise<void> {
  const editor = vscode.window.activeTextEditor ? undefined : visibleSpecification();
  if (editor) await vscode.window.showTextDocument(editor.document, editor.viewColumn);
}
