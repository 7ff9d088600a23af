// The open run or proof. It outlives the server and the window: after each action the server gives
// a snapshot, from which any later server opens the session again.
import { createHash } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import * as vscode from "vscode";
import type { Answer, Argument, Based } from "../protocol";
import { detailsOf, messageOf, showingErrors } from "./errors";
import type { Server } from "./server";

type Kind = "simulation" | "proof";

export interface Session<Of extends Kind> {
  view: Answer<`${Of}.start`> & Based;
  /** Opens the session as it was at the last snapshot. */
  start: Argument<`${Of}.start`>;
  /** The `Server.epoch` in which the view's id holds. */
  epoch?: number;
}

export interface SessionOptions<Of extends Kind> {
  kind: Of;
  /** What each `start` takes besides the session itself. */
  always?: Partial<Argument<`${Of}.start`>>;
  /** The session has been opened again, on the present text. */
  onReopened?: (session: Session<Of>) => unknown;
  draw: (session: Session<Of>, error?: string) => void;
}

export class Sessions<Of extends Kind> {
  current?: Session<Of>;
  /** Keys can come faster than answers, and must take effect in order. */
  private queue = Promise.resolve();
  private snapshot?: { of: object; taking: vscode.CancellationTokenSource; done: Promise<void> };
  private readonly file: string;
  private readonly listeners: vscode.Disposable;

  constructor(
    storage: vscode.Uri,
    private readonly server: Server,
    private readonly options: SessionOptions<Of>,
  ) {
    this.file = path.join(storage.fsPath, `${workspaceId()}.${options.kind}.json`);
    this.listeners = vscode.Disposable.from(
      server.onDidStart(() => void this.enqueue(() => undefined)),
      server.onWillStop(async () => {
        await this.queue;
        await this.snapshot?.done;
      }),
    );
  }

  /** Takes up what the last window on this workspace left. It opens when the server has started. */
  restore(): Session<Of> | undefined {
    if (!fs.existsSync(this.file)) return undefined;
    this.current = JSON.parse(fs.readFileSync(this.file, "utf8")) as Session<Of>;
    return this.current;
  }

  /** Opens a session in the server, and leaves the current one as it is. */
  async open(start: Argument<`${Of}.start`>, title: string): Promise<Session<Of>> {
    const argument = { ...start, ...this.options.always };
    const view = await this.server.run(`${this.options.kind}.start` as const, argument, { title });
    return { view, start, epoch: this.server.epoch };
  }

  /** Makes this the current session, and ends the one before it. */
  replace(session: Session<Of> | undefined): void {
    if (this.current) this.stop(this.current);
    this.snapshot?.taking.cancel();
    this.current = session;
    if (session) this.keep(session);
    else fs.rmSync(this.file, { force: true });
  }

  stop(session: Session<Of>): void {
    // A later server may have given the same id to another session.
    if (session.epoch !== this.server.epoch) return;
    const name = `${this.options.kind}.stop` as const;
    this.server.run(name, this.idOf(session)).catch(() => undefined);
  }

  /**
   * Works on the current session after all earlier work, and draws the outcome. Returns whether the
   * work succeeded. If the session had to be opened again first, what the user saw may be out of date.
   */
  enqueue(work: (session: Session<Of>, wasReopened: boolean) => unknown): Promise<boolean> {
    const session = this.current;
    const done = this.queue.then(async () => {
      if (!session || session !== this.current) return false;
      // The snapshot of a long run would hold up the next step.
      this.snapshot?.taking.cancel();
      let error: string | undefined;
      try {
        await work(session, await this.reopen(session));
      } catch (failure) {
        if (detailsOf(failure).code === "unknown-session") session.epoch = undefined;
        error = messageOf(failure);
      }
      if (session !== this.current) return false;
      this.options.draw(session, error);
      this.keep(session);
      return error === undefined;
    });
    this.queue = done.then(() => undefined);
    return done;
  }

  /** The current session, once the work on it is done. */
  async settled(): Promise<Session<Of> | undefined> {
    await this.queue;
    return this.current;
  }

  dispose(): void {
    this.listeners.dispose();
  }

  private async reopen(session: Session<Of>): Promise<boolean> {
    if (session.epoch === this.server.epoch) return false;
    const { kind, onReopened } = this.options;
    try {
      Object.assign(session, await this.open(session.start, `Opening the ${kind} again`));
    } catch (error) {
      throw new Error(`The ${kind} is kept, but cannot go on yet: ${messageOf(error)}`);
    }
    await onReopened?.(session);
    return true;
  }

  private keep(session: Session<Of>): void {
    const { view, epoch } = session;
    if (epoch !== this.server.epoch || this.snapshot?.of === view) return;
    const taking = new vscode.CancellationTokenSource();
    const done = showingErrors(async () => {
      const name = `${this.options.kind}.snapshot` as const;
      const answer = await this.server
        .run(name, this.idOf(session), { cancellation: taking.token })
        .catch(() => undefined);
      if (!answer || session !== this.current) return;
      const { uri, module, define } = view;
      session.start = { uri, module, define, snapshot: answer.snapshot } as Argument<`${Of}.start`>;
      this.write({ view, start: session.start });
      if (this.snapshot?.taking === taking) this.snapshot.of = view;
    });
    this.snapshot = { of: {}, taking, done };
  }

  /** Whole or not at all, and at once, as the window may be closing. */
  private write(session: Session<Of>): void {
    const draft = `${this.file}.${process.pid}`;
    fs.mkdirSync(path.dirname(this.file), { recursive: true });
    fs.writeFileSync(draft, JSON.stringify(session));
    fs.renameSync(draft, this.file);
  }

  private idOf({ view }: Session<Kind>): { simulation: number } | { proof: number } {
    return "simulation" in view ? { simulation: view.simulation } : { proof: view.proof };
  }
}

/** VS Code's own folder for a workspace changes while the window before a reload still locks it. */
function workspaceId(): string {
  const { workspaceFile, workspaceFolders } = vscode.workspace;
  const address = workspaceFile ?? workspaceFolders?.[0]?.uri;
  return createHash("sha256")
    .update(address?.toString() ?? "")
    .digest("hex");
}
