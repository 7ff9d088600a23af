// A progress notification with a Cancel button, for work that turns out to be slow.
import * as vscode from "vscode";
import { withoutLinks } from "./links";
import type { RunOptions } from "./server";

const delayMs = 400;
const running = new Set<string>();

/** Does nothing while the same request is under way, as after the second half of a double click. */
export async function unlessRunning(request: unknown, work: () => Promise<void>): Promise<void> {
  const key = JSON.stringify(request);
  if (running.has(key)) return;
  running.add(key);
  try {
    await work();
  } finally {
    running.delete(key);
  }
}

export async function withDelayedProgress<T>(
  { title, cancellation }: RunOptions,
  work: (report: (message: string) => void, cancellation: vscode.CancellationToken) => Promise<T>,
): Promise<T> {
  const source = new vscode.CancellationTokenSource();
  const forwarding = cancellation?.onCancellationRequested(() => source.cancel());
  let shown: vscode.Progress<{ message: string }> | undefined;
  let message = "";
  const report = (text: string) => {
    message = progressText(text, title);
    shown?.report({ message });
  };
  const result = work(report, source.token);

  const timer = setTimeout(() => {
    if (!title) return;
    const location = vscode.ProgressLocation.Notification;
    const options = { location, title: withoutLinks(title), cancellable: true };
    void vscode.window.withProgress(options, async (progress, button) => {
      shown = progress;
      progress.report({ message });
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
