// What VS Code must be told, beyond the protocol, for typing to go well.
import * as vscode from "vscode";
import type { Middleware } from "vscode-languageclient/node";

/** A completion brings its own bracket, so no key would open the signature of the call. */
export const completingWithSignature: Middleware["provideCompletionItem"] = async (
  document,
  position,
  context,
  token,
  next,
) => {
  const list = await next(document, position, context, token);
  for (const item of Array.isArray(list) ? list : (list?.items ?? [])) {
    const { insertText, kind } = item;
    const hasPlaceholder =
      insertText instanceof vscode.SnippetString && /\$\{1/.test(insertText.value);
    if (hasPlaceholder && kind !== vscode.CompletionItemKind.Snippet) {
      item.command = {
        title: "Show the signature",
        command: "editor.action.triggerParameterHints",
      };
    }
  }
  return list;
};
