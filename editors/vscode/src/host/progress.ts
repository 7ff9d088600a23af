// A progress notification with a Cancel button, for work that turns out to be slow.
import * as vscode from "vscode";
import { withoutLinks } from "./links";
import type { RunOptions } from "./server";

const delayMs = 400;

export async function withDelayedProgress<T>(
  { title, cancellation }: RunOptions,
  work: (report: (message: string) => void, cancellation: vscode.CancellationToken) => Promise<T>,
): Promise<T> {
  const source = new vscode.CancellationTokenSource();
  const forwarding = cancellation?.onCancellationRequested(() => source.cancel());
  let shown: vscode.Progress<{ message: string }> | undefined;
  const report = (message: string) => shown?.report({ message: progressText(message, title) });
  const result = work(report, source.token);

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

/** The server's report is `phase: count unit`, and the title may name that phase already. */
function progressText(report: string, title = ""): string {
  const phase = `${title.split(" ")[0]?.toLowerCase() ?? ""}: `;
  const text = report.startsWith(phase) ? report.slice(phase.length) : report;
  return text.replace(/\d{4,}/, (count) => Number(count).toLocaleString("en"));
}
