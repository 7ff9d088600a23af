// Whether what a view shows is still of the present text, and where its places are now.
import { isDeepStrictEqual } from "node:util";
import type * as vscode from "vscode";
import type { Answer, Basis, Location } from "../protocol";
import type { Server } from "./server";

export class Standing {
  /** What has changed since the answer was made. */
  outdated?: string;
  private basis?: Basis;
  private readonly listener: vscode.Disposable;

  constructor(
    private readonly server: Server,
    private readonly onChecked: () => void,
  ) {
    this.listener = server.onDidChange(() => void this.check());
  }

  /** The view now shows an answer with this basis. */
  restOn(basis: Basis | undefined): void {
    if (isDeepStrictEqual(basis, this.basis)) return;
    this.basis = basis;
    this.outdated = undefined;
    // The text may have changed while the answer was being made.
    void this.check();
  }

  /** Leaves out a place whose text is gone. */
  async follow(locations: Location[]): Promise<Location[]> {
    if (!this.outdated || locations.length === 0) return locations;
    return (await this.ask(locations))?.locations ?? [];
  }

  dispose(): void {
    this.listener.dispose();
  }

  private async check(): Promise<void> {
    const { basis } = this;
    const answer = await this.ask([]);
    if (!answer || basis !== this.basis || !(answer.outdated ?? this.outdated)) return;
    this.outdated = answer.outdated;
    this.onChecked();
  }

  /** A missing server is reported where it is started, and the next one is asked again. */
  private async ask(locations: Location[]): Promise<Answer<"standing"> | undefined> {
    const { basis } = this;
    return basis && this.server.run("standing", { basis, locations }).catch(() => undefined);
  }
}
