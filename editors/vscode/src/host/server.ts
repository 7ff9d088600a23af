// Finds and starts the language server, and runs its commands.
import { randomUUID } from "node:crypto";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import type { Answer, Argument, Commands } from "../protocol";
import { languages, schemes } from "./documents";
import { withDelayedProgress } from "./progress";

/** Shows a lens's command in the extension's own views. Returns undefined to leave it to the server. */
export type LensHandler = (command: string, argument: unknown) => Promise<void> | undefined;

export interface RunOptions {
  /** What the progress notification says. Without a title there is none. */
  title?: string;
  cancellation?: vscode.CancellationToken;
}

export class ServerMissing extends Error {}

export class Server {
  readonly log = vscode.window.createOutputChannel("procalg");
  private readonly started = new vscode.EventEmitter<void>();
  readonly onDidStart = this.started.event;
  private client?: Promise<lsp.LanguageClient>;

  constructor(
    private readonly extensionPath: string,
    private readonly onLens: LensHandler,
  ) {}

  async restart(): Promise<void> {
    this.client = this.stop().then(() => this.launch());
    await this.client;
    this.started.fire();
  }

  async stop(): Promise<void> {
    try {
      await (await this.client)?.dispose();
    } catch {
      // A server that never started, or has died, needs no stopping.
    }
  }

  async sendSettings(): Promise<void> {
    const client = await this.client;
    await client?.sendNotification(lsp.DidChangeConfigurationNotification.type, {
      settings: { procalg: serverSettings() },
    });
  }

  /** Rejects with the server's message, or with a `CancellationError` if the user cancels. */
  async run<Name extends keyof Commands>(
    name: Name,
    argument: Argument<Name>,
    options: RunOptions = {},
  ): Promise<Answer<Name>> {
    const client = await this.client;
    if (!client) throw new ServerMissing("The procalg server has not been started.");
    const workDoneToken = randomUUID();
    const params = { command: `procalg.${name}`, arguments: [argument], workDoneToken };
    return withDelayedProgress(options, async (report, cancellation) => {
      const listener = client.onProgress(lsp.WorkDoneProgress.type, workDoneToken, (progress) => {
        if (progress.message) report(progress.message);
      });
      try {
        return await client.sendRequest<Answer<Name>>(
          lsp.ExecuteCommandRequest.method,
          params,
          cancellation,
        );
      } catch (error) {
        throw cancellation.isCancellationRequested ? new vscode.CancellationError() : error;
      } finally {
        listener.dispose();
      }
    });
  }

  private async launch(): Promise<lsp.LanguageClient> {
    const command = findProgram(this.extensionPath);
    const client = new lsp.LanguageClient(
      "procalg",
      { command, args: ["lsp"] },
      {
        documentSelector: languages.flatMap((language) =>
          schemes.map((scheme) => ({ language, scheme })),
        ),
        initializationOptions: serverSettings,
        outputChannel: this.log,
        revealOutputChannelOn: lsp.RevealOutputChannelOn.Never,
        middleware: {
          executeCommand: (name, args, next): unknown =>
            this.onLens(name, args[0] ?? {}) ?? next(name, args),
        },
      },
    );
    try {
      await client.start();
    } catch (error) {
      throw new ServerMissing(`The procalg server ${command} did not start: ${String(error)}`);
    }
    return client;
  }
}

function serverSettings(): object {
  const settings = vscode.workspace.getConfiguration("procalg");
  return {
    libraryPath: settings.get("libraryPath"),
    maxStates: settings.get("maxStates"),
    maxSteps: settings.get("maxSteps"),
    maxMemory: settings.get("maxMemory"),
    inlayHints: settings.get("inlayHints"),
    equationChecks: settings.get("equationChecks"),
    assertionsOnSave: settings.get("assertionsOnSave"),
    showResults: false,
  };
}

function findProgram(extensionPath: string): string {
  const configured = vscode.workspace.getConfiguration("procalg").get<string>("serverPath");
  if (configured) {
    const file = configured.replace(/^~(?=[/\\])/, () => os.homedir());
    const found = path.isAbsolute(file) ? [file].find(isProgram) : search(file, pathFolders());
    if (found) return found;
    throw new ServerMissing(
      `The procalg server is missing: the setting procalg.serverPath names ${file}, which is not a program.`,
    );
  }
  const name = process.platform === "win32" ? "procalg.exe" : "procalg";
  const found = search(name, [path.join(extensionPath, "dist"), ...pathFolders()]);
  if (found) return found;
  throw new ServerMissing(
    "The procalg server is missing: it is neither inside the extension nor on PATH. " +
      "Run editors/install, or set procalg.serverPath.",
  );
}

function pathFolders(): string[] {
  return (process.env.PATH ?? "").split(path.delimiter).filter((folder) => path.isAbsolute(folder));
}

function search(name: string, folders: string[]): string | undefined {
  return folders.map((folder) => path.join(folder, name)).find(isProgram);
}

function isProgram(file: string): boolean {
  try {
    fs.accessSync(file, fs.constants.X_OK);
    return fs.statSync(file).isFile();
  } catch {
    return false;
  }
}
