// A notification reads `[text](command:...)` as a link. Text from a workspace must stay text.
import * as lsp from "vscode-languageclient/node";

export function withoutLinks(text: string): string {
  return text.replace(/\]\((?=[a-z][a-z\d+.-]*:)/gi, "]\u200b(");
}

interface Shown {
  title?: unknown;
  message?: unknown;
}

/** VS Code and the client library show errors, messages and progress without asking the extension. */
export const disarmingLinks: lsp.MessageStrategy = {
  handleMessage(message, next) {
    const shown = shownPart(message);
    if (typeof shown?.title === "string") shown.title = withoutLinks(shown.title);
    if (typeof shown?.message === "string") shown.message = withoutLinks(shown.message);
    next(message);
  },
};

function shownPart(message: lsp.Message): Shown | undefined {
  if (lsp.Message.isResponse(message)) return message.error;
  const { method, params } = message as { method?: string; params?: Shown & { value?: Shown } };
  if (method === "$/progress") return params?.value;
  return method?.startsWith("window/showMessage") ? params : undefined;
}
