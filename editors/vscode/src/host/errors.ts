// How a failed command reaches the user.
import * as vscode from "vscode";
import { ResponseError } from "vscode-languageclient/node";
import type { FailureDetails, SimulationStart } from "../protocol";
import { withoutLinks } from "./links";
import { ServerMissing } from "./program";
import { openLocation } from "./source";

let openRun: ((run: SimulationStart) => Promise<void>) | undefined;
const unanswered = new Set<Thenable<unknown>>();

/** Says how to open the run that has led to a failure. */
export function openRunsWith(open: typeof openRun): void {
  openRun = open;
}

export function messageOf(error: unknown): string {
  if (error instanceof vscode.CancellationError) return "Cancelled.";
  return error instanceof Error ? error.message : String(error);
}

/** Runs something that the user asked for, and shows its failure, if any, as a notification. */
export async function showingErrors(work: () => unknown): Promise<void> {
  try {
    await work();
  } catch (error) {
    if (!(error instanceof vscode.CancellationError)) void showError(error);
  }
}

/** An error with a button stays over the views for good, and no single one can be closed. */
export async function hideOldErrors(): Promise<void> {
  if (unanswered.size === 0) return;
  unanswered.clear();
  await vscode.commands.executeCommand("notifications.hideToasts");
}

/** Whether the fault is in a text that came with the command, and not in a file or a run. */
export function isSlip(error: unknown): boolean {
  const { kind, code, location, remedy, simulate } = detailsOf(error);
  return kind === "input" && code !== "file" && !location && !remedy && !simulate;
}

async function showError(error: unknown): Promise<void> {
  const message = withoutLinks(messageOf(error));
  const { location, remedy, simulate } = detailsOf(error);
  if (error instanceof ServerMissing) {
    const choice = await vscode.window.showErrorMessage(message, "Open Settings", "Try Again");
    if (choice === "Try Again") await vscode.commands.executeCommand("procalg.restartServer");
    else if (choice) await openSetting("serverPath");
    return;
  }
  const actions = new Map<string, () => unknown>();
  if (remedy && remedy !== "values") actions.set("Open Settings", () => openSetting(remedy));
  else if (location) actions.set("Go There", () => openLocation(location));
  if (simulate) actions.set("Open the Run", () => openRun?.(simulate));
  const shown = vscode.window.showErrorMessage(message, ...actions.keys());
  unanswered.add(shown);
  const choice = await shown;
  unanswered.delete(shown);
  if (choice) await showingErrors(() => actions.get(choice)?.());
}

async function openSetting(name: string): Promise<void> {
  await vscode.commands.executeCommand("workbench.action.openSettings", `procalg.${name}`);
}

export function detailsOf(error: unknown): Partial<FailureDetails> {
  return (error instanceof ResponseError && (error.data as object | undefined)) || {};
}
