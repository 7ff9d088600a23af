// The server's editor commands: the generated types, and what the extension derives from them.
import type * as generated from "./protocol.generated";
import type { Based, Protocol, SimulationUpdate, Step } from "./protocol.generated";

export type * from "./protocol.generated";

/** Each command's name after `procalg.`, with its argument and its answer. */
export type Commands = Protocol["commands"];
export type Argument<Name extends keyof Commands> = Commands[Name]["argument"];
/** A first view has no earlier one to refer to. */
export type Answer<Name extends keyof Commands> = Name extends "simulation.start"
  ? Simulation
  : Commands[Name]["answer"];

export type Source = Pick<Argument<"explore">, "uri" | "module" | "values" | "define">;
export type Target = Source & Pick<Argument<"explore">, "process">;
export type SimulationStart = Argument<"simulation.start">;
export type Assertion = Argument<"assertion.run">;
export type RewriteOptions = Pick<Argument<"rewrite">, "strategy" | "reverse">;
export type Proof = generated.ProofView & Based;
export type PastStep = Step;
export type Watches = Pick<Simulation, "breakpoints" | "traced" | "mode">;
export type Verdict = Pick<
  generated.Comparison,
  "holds" | "message" | "warnings" | "formula" | "side" | "trace" | "run" | "simulate" | "alphabets"
> &
  Pick<generated.QueryResult, "loopStart" | "valuation">;

/** A process to draw or, with a formula, the part of it that decides the formula. */
export type Drawing = Target & Pick<Argument<"graph">, "formula" | "formulaUri">;

/** What the user can change in a question from its answer. */
export type Variation = Pick<Argument<"explore">, "unless" | "deadlocks"> &
  Pick<Argument<"query">, "fair"> &
  Pick<Argument<"compare">, "tau" | "renameLeft" | "renameRight">;

/** A process or an `.aut` file to reduce, and where to write the outcome. */
export type Reducing = Target & Required<Pick<Argument<"reduce">, "equivalence" | "output">>;

/** A view with all its steps whole. */
export interface Simulation extends Omit<SimulationUpdate, "steps" | "future">, Based {
  steps: Step[];
  future: Step[];
}

/** The commands of a session that answer with its view, each with what it takes besides the id. */
type Action<
  Session extends string,
  View,
  Name = keyof Commands,
> = Name extends `${Session}.${infer Verb}` & keyof Commands
  ? Answer<Name> extends View
    ? { action: Exclude<Verb, "start"> } & Omit<Argument<Name>, Session>
    : never
  : never;

export type SimulationAction = Action<"simulation", SimulationUpdate>;
export type ProofAction = Action<"proof", Proof>;

/** How many deadlocks are asked for at first. */
export const listedDeadlocks = 20;

export function updated(last: Simulation, update: SimulationUpdate): Simulation {
  const known = [...last.steps, ...last.future];
  const first = last.position - last.steps.length + 1;
  const whole = (step: Step | number) =>
    typeof step === "number" ? (known[step - first] ?? []) : step;
  return { ...update, steps: update.steps.flatMap(whole), future: update.future.flatMap(whole) };
}

/** Reads `SORT=t1,t2; OTHER=t3` as the `values` of a command, and `N=5; M=2` as its `define`. */
export function valueBounds(text: string): string[] {
  return text
    .split(";")
    .map((bound) => bound.trim())
    .filter(Boolean);
}
