// What passes between the extension and each of its web views: a whole state one way, events back.
import type {
  Based,
  Choices,
  Equivalence,
  Exploration,
  ImportGraph,
  InitialAlgebra,
  Location,
  Proof,
  ProofAction,
  ProofOption,
  RewriteOptions,
  Rewriting,
  Simulation,
  SimulationAction,
  StateGraph,
  Variation,
  Verdict,
} from "./protocol";

/** Events that every view may send, and that mean the same in each. */
export type CommonEvent =
  | { event: "ready" }
  | { event: "again" }
  | { event: "point"; locations: Location[]; reveal: boolean }
  | { event: "open"; location: Location };

export interface GraphOptions {
  reduce?: Equivalence;
  around?: number;
  /** How many states to draw, if fewer than the setting allows. */
  limit?: number;
  values?: string[];
}

/** What was compared, by name, and how. */
export interface Sides {
  left: string;
  right: string;
  relation?: string;
}

export interface Judgement {
  verdict: Verdict;
  about: "comparison" | "formula" | "leads-to" | "path";
  asked: Variation;
  sides?: Sides;
}

export type Result = { title: string } & (
  | ({ kind: "verdict" } & Judgement)
  | { kind: "exploration"; exploration: Exploration; isReduced: boolean; asked: Variation }
  | {
      kind: "rewriting";
      term: string;
      options: RewriteOptions;
      strategies: Choices["strategies"];
      rewriting?: Rewriting & Based;
      isCancelled?: boolean;
      error?: string;
    }
  | { kind: "reduction"; message: string; warnings: string[]; output: string }
  | { kind: "algebra"; algebra: InitialAlgebra }
);

export interface Pages {
  simulator: {
    state: { run: Simulation; error?: string };
    event: { event: "act"; action: SimulationAction } | { event: "save" | "load" | "graph" };
  };
  states: {
    state: {
      process: string;
      isEvidence: boolean;
      options: GraphOptions;
      equivalences: Choices["equivalences"];
      graph?: StateGraph & Based;
      error?: string;
    };
    event:
      | { event: "redraw"; options: GraphOptions }
      | { event: "simulate"; state: number }
      | { event: "save" };
  };
  proof: {
    state: { proof: Proof; chosen?: { position: string; options: ProofOption[] }; error?: string };
    event:
      | { event: "act"; action: ProofAction }
      | { event: "choose"; position: string }
      | { event: "save" | "export" };
  };
  imports: { state: ImportGraph & Based; event: never };
  result: {
    state: Result;
    event:
      | { event: "simulate" | "graph" | "save" }
      | { event: "deadlock"; group: number; index: number }
      | { event: "vary"; change: Variation }
      | { event: "rewrite"; options: RewriteOptions }
      | { event: "list"; limit: number };
  };
}

/** A new state, or what has changed in the text since the state was made. */
export type PageMessage<Page extends keyof Pages> = { state?: PageState<Page>; outdated?: string };
export type PageState<Page extends keyof Pages> = Pages[Page]["state"];
export type PageEvent<Page extends keyof Pages> = Pages[Page]["event"];
