// The server's editor commands, with their arguments and results. See docs/editor-commands.md.

export interface Position {
  line: number;
  character: number;
}

export interface Range {
  start: Position;
  end: Position;
}

export interface Location {
  uri: string;
  range: Range;
}

/** What the server says of a failure besides its message. */
export interface FailureDetails {
  code?: string;
  kind?: "input" | "limit";
  location?: Location;
  /** The key of the argument that may help. All but `values` are settings too. */
  remedy?: "values" | "maxStates" | "maxSteps" | "maxMemory";
}

export interface Source {
  uri: string;
  module?: string;
  /** The values to try for open steps, each as `SORT=t1,t2`. */
  values?: string[];
}

export interface Target extends Source {
  process?: string;
}

/** A run from the start of a process. The server makes these; a client passes them back whole. */
export interface Replay {
  process?: string;
  trace?: string[];
}

export type SimulationStart = Target & Replay & StartOptions;

interface StartOptions {
  traceFile?: string;
  reach?: number;
  watch?: Pick<Simulation, "breakpoints" | "traced" | "mode">;
}

export interface Participant {
  component: string;
  name: string;
  action: string;
}

export interface Step {
  label: string;
  locations: Location[];
  kind: "action" | "communication" | "silent";
  /** What a silent step was. */
  hidden?: string;
  participants: Participant[];
}

export interface OpenValue {
  name: string;
  sort: string;
  suggestions: string[];
}

export interface MenuEntry extends Step {
  detail?: string;
  open: OpenValue[];
  /** What the values must satisfy. */
  condition?: string;
  breakpoint: boolean;
}

export interface PastStep extends Step {
  traced: string[];
}

export type AtomStatus = "enabled" | "hidden" | "communicates" | "blocked";

export interface Component {
  id: string;
  name: string;
  /** The chart's line on which its steps are drawn, if that is named after another process. */
  lifeline?: string;
  text: string;
  location?: Location | null;
  changed: boolean;
  atoms: { label: string; status: AtomStatus; location?: Location | null }[];
  children: Component[];
}

export interface Lifeline {
  component: string;
  name: string;
}

export type BreakMode = "on-execution" | "stop-when-one" | "stop-when-all";

export interface Watches {
  breakpoints: string[];
  mode: BreakMode;
  traced: string[];
}

export interface Simulation extends Watches {
  simulation: number;
  revision: number;
  uri: string;
  process: string;
  state: string;
  status: "running" | "terminated" | "deadlock";
  menu: MenuEntry[];
  /** The number of steps taken, and that number with the steps undone. */
  position: number;
  length: number;
  /** The steps that are within `reach` of the position. */
  steps: PastStep[];
  future: PastStep[];
  lifelines: Lifeline[];
  components: Component;
  waiting?: string[];
  items: { name: string; kind: "atom" | "process" }[];
  seed?: number;
  stopped?: string;
  notes?: string[];
}

/** A view in which each step that the view `since` holds is given as its number. */
export interface SimulationUpdate extends Omit<Simulation, "steps" | "future"> {
  steps: (PastStep | number)[];
  future: (PastStep | number)[];
}

export function updated(last: Simulation, update: SimulationUpdate): Simulation {
  const known = [...last.steps, ...last.future];
  const first = last.position - last.steps.length + 1;
  const whole = (step: PastStep | number) =>
    typeof step === "number" ? (known[step - first] ?? []) : step;
  return { ...update, steps: update.steps.flatMap(whole), future: update.future.flatMap(whole) };
}

/** What `procalg.simulation.<action>` takes besides the simulation's id. */
export type SimulationAction =
  | { action: "undo" | "redo" | "reset" | "replay" }
  | { action: "step"; choice: number; values?: string[] }
  | { action: "view"; reach: number }
  | { action: "jump"; step: number }
  | { action: "random"; steps: number; seed?: number; weighted: boolean }
  | ({ action: "configure" } & Partial<Watches>)
  | { action: "save"; path: string };

export interface Verdict {
  message: string;
  holds?: boolean;
  formula?: string;
  warnings?: string[];
  trace?: string[] | null;
  simulate?: SimulationStart;
}

export interface Exploration extends Verdict {
  states: number;
  transitions: number;
  deadlocks: number;
  deadlockTrace: string[] | null;
}

export interface RewriteOptions {
  strategy?: string;
  reverse?: boolean;
}

export interface Rewriting {
  normalForm: string;
  steps: number;
  warnings?: string[];
  trace?: { redex: string; result: string; equation?: string | null; location?: Location | null }[];
}

export interface InitialAlgebra {
  sorts: Record<string, { elements: string[]; complete: boolean; warnings?: string[] }>;
  domains?: { name: string; kind: "sort" | "set"; extent: string; summed: boolean }[];
}

export interface StateNode {
  id: number;
  initial: boolean;
  deadlock: boolean;
  terminated: boolean;
  frontier: boolean;
  replay: Replay;
}

export interface StateGraph {
  states: number;
  transitions: number;
  partial: boolean;
  complete: boolean;
  /** The id of a deadlock, which may lie outside `nodes`. */
  deadlock?: number;
  nodes: StateNode[];
  edges: { from: number; label: string; to: number }[];
}

export interface ImportGraph {
  nodes: { name: string; location?: Location | null }[];
  edges: { from: number; to: number }[];
}

export interface Assertion extends Source {
  text: string;
}

export interface DeclaredProcess {
  name: string;
  module?: string;
  parameters: number;
}

export interface Subterm {
  position: string;
  /** Offsets in the goal's text. */
  start: number;
  end: number;
  children: Subterm[];
}

export interface Goal {
  text: string;
  tree: Subterm;
}

export interface Proof {
  proof: number;
  claim: string | null;
  proved: boolean;
  current: string;
  canUndo: boolean;
  canRedo: boolean;
  message?: string;
  sequences: {
    label: string;
    start: string;
    lines: { label: string; text: string; rule: string }[];
  }[];
  definitions: { name: string; text: string }[];
  pending: string[];
  goal?: Goal | null;
}

export interface ProofOption {
  rule: string;
  reversed: boolean;
  kind: "tactic" | "axiom" | "law" | "lemma";
  title: string;
  description: string;
  result?: string | null;
  argument?: { prompt: string; suggestion?: string | null } | null;
}

/** What `procalg.proof.<action>` takes besides the proof's id. */
export type ProofAction =
  | { action: "undo" | "redo" | "search" }
  | { action: "step"; position: string; rule: string; reversed: boolean; argument?: string }
  | { action: "sequence"; expression: string }
  | { action: "select"; sequence: string }
  | { action: "claim"; claim: string }
  | { action: "save"; path: string };

export const reductions = ["strong", "branching", "divbranching", "weak", "trace", "weak-trace"];

export const strategies = [
  "leftmost-innermost",
  "rightmost-innermost",
  "leftmost-outermost",
  "parallel-innermost",
  "parallel-outermost",
  "full-substitution",
  "just-in-time",
];

/** Reads `SORT=t1,t2; OTHER=t3` as the `values` of a command. */
export function valueBounds(text: string): string[] {
  return text
    .split(";")
    .map((bound) => bound.trim())
    .filter(Boolean);
}

type SimulationCommands = Record<
  `simulation.${SimulationAction["action"]}`,
  [{ simulation: number; since: number }, SimulationUpdate]
>;

type ProofCommands = Record<`proof.${ProofAction["action"]}`, [Pick<Proof, "proof">, Proof]>;

/** Each command's name after `procalg.`, with its argument and its result. */
export interface Commands extends SimulationCommands, ProofCommands {
  "proof.start": [Target & { proofFile?: string }, Proof];
  "proof.options": [{ proof: number; position: string }, { options: ProofOption[] }];
  "proof.export": [{ proof: number; format: "markdown" | "latex" }, { text: string }];
  "proof.stop": [Pick<Proof, "proof">, null];
  "simulation.start": [SimulationStart, Simulation];
  "simulation.stop": [Pick<Simulation, "simulation">, null];
  rewrite: [
    Source & RewriteOptions & { term: string; trace?: boolean; position?: Position },
    Rewriting,
  ];
  initial: [Source & { sort?: string; finite?: boolean; limit?: number }, InitialAlgebra];
  explore: [Target & { reduce?: string }, Exploration];
  compare: [Source & { left: string; right: string; equivalence?: string }, Verdict];
  query: [Target & { path?: string; weak?: boolean; formula?: string }, Verdict];
  graph: [Target & { reduce?: string; around?: number; limit?: number }, StateGraph];
  assertions: [{ uri?: string }, { assertions: (Assertion & { range: Range })[] }];
  "assertion.run": [Assertion, Verdict];
  processes: [Source, { processes: DeclaredProcess[] }];
  normalForm: [Source & { position?: Position }, { text: string; language: string }];
  imports: [{ uri?: string }, ImportGraph];
}

export type Argument<Name extends keyof Commands> = Commands[Name][0];
export type Answer<Name extends keyof Commands> = Commands[Name][1];
