// A progress notification with a Cancel button, for work that turns out to be slow.
import * as vscode from "vscode";
import type { RunOptions } from "./server";

const delayMs = 400;

export async function withDelayedProgress<T>(
  { title, cancellation }: RunOptions,
  work: (report: (message: string) => void, cancellation: vscode.CancellationToken) => Promise<T>,
): Promise<T> {
  const source = new vscode.CancellationTokenSource();
  const forwarding = cancellation?.onCancellationRequested(() => source.cancel());
  let shown: vscode.Progress<{ message: string }> | undefined;
  const result = work((message) => shown?.report({ message: withoutLinks(message) }), source.token);

  const timer = setTimeout(() => {
    if (!title) return;
    const location = vscode.ProgressLocation.Notification;
    const options = { location, title: withoutLinks(title), cancellable: true };
    void vscode.window.withProgress(options, async (progress, button) => {
      shown = progress;
      button.onCancellationRequested(() => source.cancel());
      await Promise.allSettled([result]);
    });
  }, delayMs);

  try {
    return await result;
  } finally {
    clearTimeout(timer);
    forwarding?.dispose();
    source.dispose();
  }
}

/** Notifications read `[text](command:...)` as a link. Text from a specification must stay text. */
export function withoutLinks(text: string): string {
  return text.replaceAll("](", "]\u200b(");
}
