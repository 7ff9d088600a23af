// Finds and starts the language server, and runs its commands.
import { randomUUID } from "node:crypto";
import { setImmediate as nextTurn, setTimeout as sleep } from "node:timers/promises";
import * as vscode from "vscode";
import * as lsp from "vscode-languageclient/node";
import type { Answer, Argument, Based, Choices, Commands, Property } from "../protocol";
import { languages, schemes } from "./documents";
import { disarmingLinks } from "./links";
import { findProgram, ServerMissing } from "./program";
import { withDelayedProgress } from "./progress";
import { completingWithSignature } from "./typing";

/** Shows a lens's command in the extension's own views. Returns undefined to leave it to the server. */
export type LensHandler = (command: string, argument: unknown) => Promise<void> | undefined;

export interface RunOptions {
  /** What the progress notification says. Without a title there is none. */
  title?: string;
  cancellation?: vscode.CancellationToken;
}

/** A server that hangs must still be stopped. */
const lastWordsMs = 3000;

export class Server {
  readonly log = vscode.window.createOutputChannel("procalg");
  private readonly started = new vscode.EventEmitter<void>();
  readonly onDidStart = this.started.event;
  private readonly changed = new vscode.EventEmitter<void>();
  /** A text or the verdict of an assertion may have changed. */
  readonly onDidChange = this.changed.event;
  /** Changes when the server ends, and takes the ids of its sessions with it. */
  epoch = 0;
  private readonly lastWords = new Set<() => Promise<void>>();
  private client?: Promise<lsp.LanguageClient>;

  constructor(
    private readonly extensionPath: string,
    private readonly onLens: LensHandler,
    private readonly ties: () => Property[],
  ) {}

  async restart(): Promise<void> {
    if (this.client) await this.hearLastWords();
    this.epoch++;
    this.client = this.end().then(() => this.launch());
    await this.client;
  }

  async stop(): Promise<void> {
    await this.hearLastWords();
    await this.end();
  }

  /** The listener may still run commands. */
  onWillStop(listener: () => Promise<void>): vscode.Disposable {
    this.lastWords.add(listener);
    return new vscode.Disposable(() => this.lastWords.delete(listener));
  }

  private async hearLastWords(): Promise<void> {
    const heard = Promise.allSettled([...this.lastWords].map((listener) => listener()));
    await Promise.race([heard, sleep(lastWordsMs, undefined, { ref: false })]);
  }

  private async end(): Promise<void> {
    try {
      await (await this.client)?.dispose();
    } catch {
      // A server that never started, or has died, needs no stopping.
    }
  }

  async sendSettings(): Promise<void> {
    const client = await this.client;
    await client?.sendNotification(lsp.DidChangeConfigurationNotification.type, {
      settings: { procalg: serverSettings(this.ties()) },
    });
  }

  /** The relations, strategies and forms that the server knows. */
  async choices(): Promise<Choices> {
    const { capabilities } = (await this.running()).initializeResult ?? {};
    return (capabilities?.experimental as { procalg: { choices: Choices } }).procalg.choices;
  }

  private async running(): Promise<lsp.LanguageClient> {
    const client = await this.client;
    if (!client) throw new ServerMissing("The procalg server has not been started.");
    return client;
  }

  /** Rejects with the server's message, or with a `CancellationError` if the user cancels. */
  async run<Name extends keyof Commands>(
    name: Name,
    argument: Argument<Name>,
    options: RunOptions = {},
  ): Promise<(Answer<Name> & Based) | Extract<Answer<Name>, null>> {
    const client = await this.running();
    const workDoneToken = randomUUID();
    const params = { command: `procalg.${name}`, arguments: [argument], workDoneToken };
    return withDelayedProgress(options, async (report, cancellation) => {
      const listener = client.onProgress(lsp.WorkDoneProgress.type, workDoneToken, (progress) => {
        if (progress.message) report(progress.message);
      });
      try {
        return await client.sendRequest<Answer<Name> & Based>(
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
    const command = await findProgram(this.extensionPath, this.log);
    const client = new lsp.LanguageClient(
      "procalg",
      { command, args: ["lsp"] },
      {
        documentSelector: languages.flatMap((language) =>
          schemes.map((scheme) => ({ language, scheme })),
        ),
        initializationOptions: () => serverSettings(this.ties()),
        outputChannel: this.log,
        revealOutputChannelOn: lsp.RevealOutputChannelOn.Never,
        connectionOptions: { messageStrategy: disarmingLinks },
        middleware: {
          provideCompletionItem: completingWithSignature,
          executeCommand: (name, args, next): unknown =>
            this.onLens(name, args[0] ?? {}) ?? next(name, args),
        },
      },
    );
    client.onNotification("procalg/changed", () => this.changed.fire());
    client.onDidChangeState(({ newState }) => {
      if (newState === lsp.State.Stopped) this.epoch++;
      if (newState === lsp.State.Running) void this.announce(client);
    });
    try {
      await client.start();
    } catch (error) {
      throw new ServerMissing(`The procalg server ${command} did not start: ${String(error)}`);
    }
    return client;
  }

  /** The client also starts the server by itself, after a crash. It sends the open documents first. */
  private async announce(client: lsp.LanguageClient): Promise<void> {
    await Promise.allSettled([client.start()]);
    await nextTurn();
    this.started.fire();
    this.changed.fire();
  }
}

function serverSettings(ties: Property[]): object {
  const settings = vscode.workspace.getConfiguration("procalg");
  return {
    libraryPath: settings.get("libraryPath"),
    maxStates: settings.get("maxStates"),
    maxSteps: settings.get("maxSteps"),
    maxMemory: settings.get("maxMemory"),
    timeout: settings.get("timeout"),
    workers: settings.get("workers"),
    inlayHints: settings.get("inlayHints"),
    equationChecks: settings.get("equationChecks"),
    assertionsOnSave: settings.get("assertionsOnSave"),
    ties,
    showResults: false,
  };
}
