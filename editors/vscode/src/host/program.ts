// Finds the program that is the language server.
import { execFile } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import * as vscode from "vscode";

const startLimitMs = 30_000;

export class ServerMissing extends Error {}

export async function findProgram(
  extensionPath: string,
  log: vscode.OutputChannel,
): Promise<string> {
  const configured = vscode.workspace.getConfiguration("procalg").get<string>("serverPath");
  if (configured) return configuredProgram(configured);
  const name = process.platform === "win32" ? "procalg.exe" : "procalg";
  const bundled = path.join(extensionPath, "dist", name);
  try {
    // It may be built for another system, or for a newer C library.
    await promisify(execFile)(bundled, ["--version"], { timeout: startLimitMs });
    return bundled;
  } catch (error) {
    log.appendLine(`The server inside the extension cannot run: ${String(error)}`);
  }
  const found = onPath(name);
  if (found) return found;
  throw new ServerMissing(
    "The procalg server is missing: the one inside the extension cannot run here, and there is " +
      "none on PATH. Run editors/install, or set procalg.serverPath.",
  );
}

function configuredProgram(setting: string): string {
  const file = setting.replace(/^~(?=[/\\])/, () => os.homedir());
  const found = path.isAbsolute(file) ? [file].find(isProgram) : onPath(file);
  if (found) return found;
  throw new ServerMissing(
    `The procalg server is missing: the setting procalg.serverPath names ${file}, which is not a program.`,
  );
}

function onPath(name: string): string | undefined {
  return (process.env.PATH ?? "")
    .split(path.delimiter)
    .filter((folder) => path.isAbsolute(folder))
    .map((folder) => path.join(folder, name))
    .find(isProgram);
}

function isProgram(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}
