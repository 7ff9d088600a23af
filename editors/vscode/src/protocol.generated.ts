// Written by generate.mjs from `procalg lsp --schema`. Do not edit.

export type Equivalence = "branching" | "strong" | "divbranching" | "weak" | "trace" | "weak-trace";
export type Form = "til" | "mtil" | "itil" | "psf" | "mcrl2" | "linear";
export type Relation =
  | "branching"
  | "strong"
  | "divbranching"
  | "weak"
  | "trace"
  | "weak-trace"
  | "rooted-branching"
  | "rooted-weak"
  | "sim"
  | "trace-inclusion"
  | "weak-trace-inclusion"
  | "failures"
  | "failures-divergence";
export type Strategy =
  | "leftmost-innermost"
  | "rightmost-innermost"
  | "leftmost-outermost"
  | "parallel-innermost"
  | "parallel-outermost"
  | "full-substitution"
  | "just-in-time";
export type Side = "left" | "right";
export type ProofFormat = "markdown" | "latex";
export type AtomStatus = "enabled" | "hidden" | "communicates" | "blocked";
/**
 * A step that the view `since` holds is given as its number.
 */
export type ListedStep = number | Step;
export type StepKind = "action" | "communication" | "silent";
export type ItemKind = "atom" | "process";
export type BreakMode = "on-execution" | "stop-when-one" | "stop-when-all";
export type RunStatus = "running" | "terminated" | "deadlock";
export type Remedy = "values" | "maxStates" | "maxSteps" | "maxMemory" | "timeout";

export interface Protocol {
  based: Based;
  choices: Choices;
  commands: {
    "assertion.run": {
      answer: AssertionResult;
      argument: {
        declaredValues?: string[];
        define?: string[];
        maxMemory?: number;
        maxStates?: number;
        module?: string;
        position?: Position;
        text: string;
        threads?: number;
        uri: string;
        values?: string[];
      };
    };
    assertions: {
      answer: Assertions;
      argument: {
        uri?: string;
      };
    };
    compare: {
      answer: Comparison;
      argument: {
        define?: string[];
        depth?: number;
        equivalence?:
          | "branching"
          | "strong"
          | "divbranching"
          | "weak"
          | "trace"
          | "weak-trace"
          | "rooted-branching"
          | "rooted-weak"
          | "sim"
          | "trace-inclusion"
          | "weak-trace-inclusion"
          | "failures"
          | "failures-divergence";
        internal?: string;
        left?: string;
        maxMemory?: number;
        maxStates?: number;
        module?: string;
        position?: Position;
        rename?: string[];
        renameLeft?: string[];
        renameRight?: string[];
        right?: string;
        rightDefine?: string[];
        rightModule?: string;
        rightUri?: string;
        tau?: string[];
        threads?: number;
        uri: string;
        values?: string[];
      };
    };
    explore: {
      answer: Exploration;
      argument: {
        deadlocks?: number;
        define?: string[];
        maxMemory?: number;
        maxStates?: number;
        module?: string;
        output?: string;
        position?: Position;
        process?: string;
        reduce?: Equivalence;
        silentLabel?: string;
        stats?: boolean;
        threads?: number;
        unless?: string;
        uri: string;
        values?: string[];
        workers?: string[];
      };
    };
    export: {
      answer: Export;
      argument: {
        define?: string[];
        maxMemory?: number;
        module?: string;
        output?: string;
        position?: Position;
        process?: string;
        to: Form;
        tupleFunctions?: boolean;
        uri: string;
      };
    };
    fix: {
      answer: null;
      argument: {
        define?: string[];
        module?: string;
        position: Position;
        title: string;
        uri: string;
      };
    };
    graph: {
      answer: StateGraph;
      argument: {
        around?: number;
        define?: string[];
        formula?: string;
        formulaUri?: string;
        limit?: number;
        maxMemory?: number;
        maxStates?: number;
        module?: string;
        output?: string;
        position?: Position;
        process?: string;
        reduce?: Equivalence;
        silentLabel?: string;
        threads?: number;
        uri: string;
        values?: string[];
      };
    };
    imports: {
      answer: ImportGraph;
      argument: {
        uri?: string;
      };
    };
    initial: {
      answer: InitialAlgebra;
      argument: {
        constructorsOnly?: boolean;
        define?: string[];
        finite?: boolean;
        limit?: number;
        maxMemory?: number;
        maxSteps?: number;
        module?: string;
        position?: Position;
        sort?: string;
        uri: string;
      };
    };
    normalForm: {
      answer: NormalForm;
      argument: {
        define?: string[];
        maxMemory?: number;
        module?: string;
        position?: Position;
        uri: string;
      };
    };
    processes: {
      answer: Processes;
      argument: {
        define?: string[];
        module?: string;
        uri: string;
      };
    };
    "proof.claim": {
      answer: ProofView;
      argument: {
        claim: string;
        maxMemory?: number;
        proof: number;
      };
    };
    "proof.export": {
      answer: ProofText;
      argument: {
        format: ProofFormat;
        maxMemory?: number;
        proof: number;
      };
    };
    "proof.options": {
      answer: ProofOptions;
      argument: {
        maxMemory?: number;
        position?: string;
        proof: number;
      };
    };
    "proof.redo": {
      answer: ProofView;
      argument: {
        maxMemory?: number;
        proof: number;
      };
    };
    "proof.replay": {
      answer: ProofView;
      argument: {
        maxMemory?: number;
        proof: number;
      };
    };
    "proof.save": {
      answer: ProofView;
      argument: {
        maxMemory?: number;
        path: string;
        proof: number;
      };
    };
    "proof.search": {
      answer: ProofView;
      argument: {
        maxMemory?: number;
        proof: number;
      };
    };
    "proof.select": {
      answer: ProofView;
      argument: {
        maxMemory?: number;
        proof: number;
        sequence: string;
      };
    };
    "proof.sequence": {
      answer: ProofView;
      argument: {
        expression: string;
        maxMemory?: number;
        proof: number;
      };
    };
    "proof.snapshot": {
      answer: KeptProof;
      argument: {
        proof: number;
      };
    };
    "proof.start": {
      answer: ProofView;
      argument: {
        define?: string[];
        maxMemory?: number;
        module?: string;
        position?: Position;
        process?: string;
        proofFile?: string;
        snapshot?: ProofSnapshot;
        uri: string;
      };
    };
    "proof.step": {
      answer: ProofView;
      argument: {
        argument?: string;
        maxMemory?: number;
        position?: string;
        proof: number;
        reversed?: boolean;
        rule: string;
      };
    };
    "proof.stop": {
      answer: null;
      argument: {
        proof: number;
      };
    };
    "proof.undo": {
      answer: ProofView;
      argument: {
        maxMemory?: number;
        proof: number;
      };
    };
    query: {
      answer: QueryResult;
      argument: {
        all?: boolean;
        define?: string[];
        fair?: boolean;
        formula?: string;
        formulaUri?: string;
        internal?: string;
        leadsTo?: string;
        maxMemory?: number;
        maxStates?: number;
        module?: string;
        part?: boolean;
        path?: string;
        position?: Position;
        process?: string;
        tau?: string[];
        threads?: number;
        uri: string;
        values?: string[];
        weak?: boolean;
        workers?: string[];
      };
    };
    readProcess: {
      answer: null;
      argument: {
        define?: string[];
        module?: string;
        position?: Position;
        process: string;
        uri: string;
      };
    };
    reduce: {
      answer: Reduction;
      argument: {
        equivalence?: "branching" | "strong" | "divbranching" | "weak" | "trace" | "weak-trace";
        internal?: string;
        maxMemory?: number;
        maxStates?: number;
        output?: string;
        silentLabel?: string;
        tau?: string[];
        threads?: number;
        uri: string;
      };
    };
    rewrite: {
      answer: Rewriting;
      argument: {
        define?: string[];
        interpret?: boolean;
        maxMemory?: number;
        maxSteps?: number;
        module?: string;
        position?: Position;
        reverse?: boolean;
        strategy?: Strategy;
        term: string;
        trace?: boolean;
        uri: string;
        variables?: string[];
      };
    };
    "simulation.configure": {
      answer: SimulationUpdate;
      argument: {
        breakpoints?: string[];
        chart?: boolean;
        maxMemory?: number;
        mode?: BreakMode;
        reach?: number;
        simulation: number;
        since?: number;
        traced?: string[];
      };
    };
    "simulation.jump": {
      answer: SimulationUpdate;
      argument: {
        chart?: boolean;
        maxMemory?: number;
        reach?: number;
        simulation: number;
        since?: number;
        step: number;
      };
    };
    "simulation.random": {
      answer: SimulationUpdate;
      argument: {
        chart?: boolean;
        maxMemory?: number;
        reach?: number;
        seed?: number;
        simulation: number;
        since?: number;
        steps: number;
        weighted?: boolean;
      };
    };
    "simulation.redo": {
      answer: SimulationUpdate;
      argument: {
        chart?: boolean;
        maxMemory?: number;
        reach?: number;
        simulation: number;
        since?: number;
      };
    };
    "simulation.replay": {
      answer: SimulationUpdate;
      argument: {
        chart?: boolean;
        maxMemory?: number;
        reach?: number;
        simulation: number;
        since?: number;
      };
    };
    "simulation.reset": {
      answer: SimulationUpdate;
      argument: {
        chart?: boolean;
        maxMemory?: number;
        reach?: number;
        simulation: number;
        since?: number;
      };
    };
    "simulation.save": {
      answer: SimulationUpdate;
      argument: {
        chart?: boolean;
        maxMemory?: number;
        path: string;
        reach?: number;
        simulation: number;
        since?: number;
      };
    };
    "simulation.snapshot": {
      answer: {
        snapshot: SimulationSnapshot;
      };
      argument: {
        simulation: number;
      };
    };
    "simulation.start": {
      answer: SimulationUpdate;
      argument: {
        choices?: StepChoice[];
        define?: string[];
        foundOn?: Basis;
        maxMemory?: number;
        maxStates?: number;
        module?: string;
        position?: Position;
        process?: string;
        reach?: number;
        snapshot?: SimulationSnapshot;
        trace?: string[];
        traceFile?: string;
        uri: string;
        values?: string[];
        watch?: {
          breakpoints?: string[];
          mode?: BreakMode;
          traced?: string[];
        };
        weak?: boolean;
      };
    };
    "simulation.step": {
      answer: SimulationUpdate;
      argument: {
        chart?: boolean;
        choice: number;
        maxMemory?: number;
        reach?: number;
        simulation: number;
        since?: number;
        values?: string[];
      };
    };
    "simulation.stop": {
      answer: null;
      argument: {
        simulation: number;
      };
    };
    "simulation.undo": {
      answer: SimulationUpdate;
      argument: {
        chart?: boolean;
        maxMemory?: number;
        reach?: number;
        simulation: number;
        since?: number;
      };
    };
    "simulation.view": {
      answer: SimulationUpdate;
      argument: {
        chart?: boolean;
        maxMemory?: number;
        reach?: number;
        simulation: number;
        since?: number;
      };
    };
    specification: {
      answer: Target | null;
      argument: {
        uri: string;
      };
    };
    standing: {
      answer: Standing;
      argument: {
        basis: Basis;
        locations?: Location[];
      };
    };
    ties: {
      answer: Ties;
      argument: {
        formulaUri: string;
      };
    };
  };
  failure: FailureDetails;
}
/**
 * The key that the answer of a command gains if it was made from any file.
 */
export interface Based {
  basis?: Basis;
}
/**
 * The files that an answer was made from. A client keeps it whole, and does not look into it.
 */
export interface Basis {
  [k: string]: string;
}
/**
 * What an editor offers to pick from. A default comes first.
 */
export interface Choices {
  /**
   * To reduce by.
   */
  equivalences: {
    description: string;
    name: Equivalence;
  }[];
  /**
   * To export to.
   */
  forms: {
    description: string;
    /**
     * Of its files.
     */
    ending: string;
    /**
     * It holds one process, and not the whole specification.
     */
    linear: boolean;
    name: Form;
  }[];
  /**
   * To compare by.
   */
  relations: {
    description: string;
    name: Relation;
  }[];
  strategies: Strategy[];
}
export interface AssertionResult {
  answer: Rewriting | Comparison | Exploration | QueryResult;
  holds: boolean;
  /**
   * It ends with the warnings.
   */
  message: string;
  normalForm?: string;
  /**
   * All steps of the run, if some are silent. Those say what they hide.
   */
  run?: string[];
  /**
   * The same, as a complete argument for `procalg.simulation.start`.
   */
  simulate?: Run;
  /**
   * The entries of the request's values that some step was filled from.
   */
  values?: string[];
  warnings: string[];
}
export interface Rewriting {
  message: string;
  normalForm: string;
  steps: number;
  trace?: RewriteStep[];
  warnings: string[];
}
export interface RewriteStep {
  /**
   * How many conditions were being checked.
   */
  depth: number;
  equation: string;
  location?: Location;
  redex: string;
  result: string;
}
export interface Location {
  range: Range;
  uri: string;
}
export interface Range {
  end: Position;
  start: Position;
}
export interface Position {
  character: number;
  line: number;
}
export interface Comparison {
  /**
   * The verdict is for all values of the open inputs.
   */
  allValues?: boolean;
  alphabets?: AlphabetDifference;
  diverges?: boolean;
  formula?: string;
  holds: boolean;
  message: string;
  refusal?: string[];
  /**
   * All steps of the run, if some are silent. Those say what they hide.
   */
  run?: string[];
  /**
   * Values of open steps, as a request takes them, among which the difference shows.
   */
  shownWith?: string[];
  /**
   * Whose run the trace is.
   */
  side?: Side;
  /**
   * The same, as a complete argument for `procalg.simulation.start`.
   */
  simulate?: Run;
  trace?: string[];
  /**
   * The entries of the request's values that some step was filled from.
   */
  values?: string[];
  warnings: string[];
}
/**
 * The labels that only one side has, after renaming and hiding.
 */
export interface AlphabetDifference {
  onlyLeft: string[];
  onlyRight: string[];
  /**
   * Only a part of some side was looked at.
   */
  partial?: boolean;
  /**
   * Renamings for the labels that the two sides are likely to mean alike.
   */
  renameLeft: string[];
}
/**
 * A run from the start of a process. The server makes these, and a client hands them back whole.
 */
export interface Run {
  /**
   * Which step is meant, where its label does not tell.
   */
  choices?: StepChoice[];
  /**
   * Other values for constants, each as `N=5`.
   */
  define?: string[];
  module?: string;
  /**
   * Any process expression [default: that of the loaded trace, or the initial process]
   */
  process?: string;
  /**
   * Find a run with these labels, or exit with 1 if there is none; may repeat
   */
  trace: string[];
  /**
   * Replay a saved trace first
   */
  traceFile?: string;
  uri: string;
  /**
   * The values of open steps, as SORT=t1,t2 or SORT=0..2 (in ACS: 0,1 or INPUT=0,1); may repeat
   */
  values?: string[];
  /**
   * Let silent steps come before each label
   */
  weak: boolean;
}
/**
 * What a trace file says of a step besides its label.
 */
export interface StepChoice {
  hides?: string;
  /**
   * Among the steps that fit, from 0.
   */
  rank: number;
  /**
   * An index into the trace.
   */
  step: number;
  /**
   * The name and the value of each open variable.
   */
  values?: [string, string][];
}
export interface Exploration {
  /**
   * The nearest deadlocks, if several were asked for.
   */
  deadlockGroups?: DeadlockGroup[];
  deadlockTrace: string[] | null;
  deadlocks: number;
  message: string;
  /**
   * The search stopped after a deadlock, and there is more than was counted.
   */
  partial?: boolean;
  /**
   * All steps of the run, if some are silent. Those say what they hide.
   */
  run?: string[];
  /**
   * The same, as a complete argument for `procalg.simulation.start`.
   */
  simulate?: Run;
  states: number;
  stats?: Statistics;
  transitions: number;
  /**
   * The states without steps that `unless` accepts.
   */
  validEnds?: number;
  /**
   * The entries of the request's values that some step was filled from.
   */
  values?: string[];
  warnings: string[];
  /**
   * In place of `stats`, for a search on workers.
   */
  workers?: WorkerStatistics[];
}
/**
 * Deadlocks in which the same components wait to do the same actions, whatever the data.
 */
export interface DeadlockGroup {
  /**
   * Each waits for the next, and the last for the first. Empty if no cycle was found.
   */
  cycle: string[];
  /**
   * The nearest first.
   */
  deadlocks: Deadlock[];
  /**
   * A sentence for each component that has not ended, in the first of the deadlocks.
   */
  waiting: string[];
}
export interface Deadlock {
  /**
   * All steps of the run, if some are silent. Those say what they hide.
   */
  run?: string[];
  /**
   * The same, as a complete argument for `procalg.simulation.start`.
   */
  simulate?: Run;
  /**
   * A shortest run to it.
   */
  trace: string[];
  waiting: string[];
}
export interface Statistics {
  /**
   * Of a packed state.
   */
  bits: number;
  caches: {
    hits: number;
    lookups: number;
    name: string;
  }[];
  /**
   * Of the breadth-first search.
   */
  levels: number;
  /**
   * Those with the most values, the fullest first.
   */
  parameters: {
    name: string;
    values: number;
  }[];
  /**
   * How many parameters and control points have had more than one value.
   */
  slots: number;
  storeBytes: number;
  /**
   * Those that had work.
   */
  threads: number;
}
/**
 * What one worker held at the end.
 */
export interface WorkerStatistics {
  address: string;
  memoryBytes: number;
  /**
   * To the other workers.
   */
  sentBytes: number;
  states: number;
}
export interface QueryResult {
  holds: boolean;
  /**
   * The steps of the trace from this index on repeat for ever.
   */
  loopStart?: number;
  message: string;
  /**
   * All steps of the run, if some are silent. Those say what they hide.
   */
  run?: string[];
  /**
   * The same, as a complete argument for `procalg.simulation.start`.
   */
  simulate?: Run;
  trace?: string[];
  traces?: string[][];
  /**
   * The quantified variables whose values show the verdict.
   */
  valuation?: {
    [k: string]: string;
  };
  /**
   * The entries of the request's values that some step was filled from.
   */
  values?: string[];
  warnings: string[];
}
export interface Assertions {
  assertions: DeclaredAssertion[];
}
/**
 * It is an argument for `procalg.assertion.run`.
 */
export interface DeclaredAssertion {
  /**
   * Those of the `@values` before it.
   */
  declaredValues?: string[];
  /**
   * Other values for constants, each as `N=5`.
   */
  define?: string[];
  /**
   * The verdict, if it was run on the present text.
   */
  last?: LastVerdict;
  module?: string;
  /**
   * That of a property of a project.
   */
  name?: string;
  range: Range;
  text: string;
  uri: string;
}
export interface LastVerdict {
  /**
   * Null if it could not be decided.
   */
  holds: boolean | null;
  message: string;
  /**
   * Replays its trace.
   */
  simulate?: Run;
}
export interface Export {
  files: string[];
  message: string;
  /**
   * Unless it went to files.
   */
  text?: string;
}
export interface StateGraph {
  /**
   * If not, there are more states and transitions than were counted.
   */
  complete: boolean;
  /**
   * The deadlock with the least number, whether or not it is among the nodes.
   */
  deadlock?: number;
  edges: {
    from: number;
    label: string;
    to: number;
  }[];
  message: string;
  nodes: StateNode[];
  /**
   * Only a neighbourhood is given.
   */
  partial: boolean;
  states: number;
  transitions: number;
  /**
   * The entries of the request's values that some step was filled from.
   */
  values?: string[];
  warnings: string[];
}
export interface StateNode {
  deadlock: boolean;
  /**
   * It has neighbours that are not given.
   */
  frontier: boolean;
  id: number;
  initial: boolean;
  replay: Run;
  /**
   * The state after `Terminate`.
   */
  terminated: boolean;
}
export interface ImportGraph {
  /**
   * The same graph for Graphviz.
   */
  dot: string;
  edges: Import[];
  nodes: ImportedModule[];
}
export interface Import {
  from: number;
  to: number;
}
export interface ImportedModule {
  location: Location | null;
  name: string;
}
export interface InitialAlgebra {
  domains?: Domain[];
  message: string;
  sorts: {
    [k: string]: Algebra;
  };
}
/**
 * A sort or a set, as a `sum` over it would find it.
 */
export interface Domain {
  elements: string[];
  extent: string;
  /**
   * `None` where that cannot be told.
   */
  finite: boolean | null;
  kind: string;
  name: string;
  /**
   * Whether a `sum` or a `merge` ranges over it.
   */
  summed: boolean;
}
export interface Algebra {
  complete: boolean;
  /**
   * Constructor terms that the equations identify, such as `true = false`.
   */
  confusion: string[];
  dependsOn: string[];
  elements: string[];
  /**
   * The elements that hold a defined function.
   */
  junk: string[];
  warnings: string[];
}
export interface NormalForm {
  language: string;
  text: string;
}
export interface Processes {
  /**
   * Whether the file has an `init` section.
   */
  init: boolean;
  processes: DeclaredProcess[];
}
export interface DeclaredProcess {
  module?: string;
  name: string;
  parameters: number;
  range: Range;
}
export interface ProofView {
  canRedo: boolean;
  canUndo: boolean;
  claim: string | null;
  current: string;
  /**
   * Other values for constants, each as `N=5`.
   */
  define?: string[];
  /**
   * The processes that folding has named.
   */
  definitions: {
    name: string;
    text: string;
  }[];
  goal: Goal | null;
  message?: string;
  module?: string;
  /**
   * The starts of the sequences that those still lack.
   */
  pending: string[];
  proof: number;
  /**
   * The file that the proof was last loaded from or saved to.
   */
  proofFile?: string;
  proved: boolean;
  sequences: {
    label: string;
    lines: {
      label: string;
      rule: string;
      text: string;
    }[];
    start: string;
  }[];
  /**
   * The claim, or else what the first sequence has shown.
   */
  suggestedClaim?: SuggestedClaim;
  /**
   * It has changed since then, or since its start.
   */
  unsaved: boolean;
  uri: string;
}
export interface Goal {
  text: string;
  tree: Subterm;
}
/**
 * `start` and `end` count UTF-16 units of the goal's text.
 */
export interface Subterm {
  children: Subterm[];
  end: number;
  position: string;
  start: number;
}
/**
 * `start` and `end` are those of the right side, in UTF-16 units.
 */
export interface SuggestedClaim {
  end: number;
  start: number;
  text: string;
}
export interface ProofText {
  /**
   * Other values for constants, each as `N=5`.
   */
  define?: string[];
  module?: string;
  proof: number;
  text: string;
  uri: string;
}
export interface ProofOptions {
  /**
   * Other values for constants, each as `N=5`.
   */
  define?: string[];
  module?: string;
  options: ProofOption[];
  proof: number;
  subterm: string;
  uri: string;
}
export interface ProofOption {
  argument: {
    prompt: string;
    suggestion: string;
  } | null;
  description: string;
  kind: string;
  result: string | null;
  reversed: boolean;
  rule: string;
  title: string;
}
export interface KeptProof {
  snapshot: ProofSnapshot;
}
/**
 * A proof as data, from which any server opens it again. A client does not look into it.
 */
export interface ProofSnapshot {
  /**
   * The label of the current sequence.
   */
  current?: string;
  /**
   * The file that a proof was last loaded from or saved to.
   */
  file?: {
    path: string;
    /**
     * As it was then.
     */
    text: string;
  };
  /**
   * As in a proof file.
   */
  text: string;
  unsaved: boolean;
}
export interface Reduction {
  inputStates: number;
  inputTransitions: number;
  message: string;
  states: number;
  transitions: number;
  /**
   * The entries of the request's values that some step was filled from.
   */
  values?: string[];
  warnings: string[];
}
export interface SimulationUpdate {
  breakpoints: string[];
  chart?: TextChart;
  components: Component;
  /**
   * At a deadlock, lifelines of which each waits for the next, and the last for the first.
   */
  cycle: string[];
  /**
   * Other values for constants, each as `N=5`.
   */
  define?: string[];
  /**
   * The steps undone that are.
   */
  future: ListedStep[];
  items: {
    kind: ItemKind;
    name: string;
  }[];
  /**
   * The position, with the steps that were undone.
   */
  length: number;
  /**
   * The columns of a sequence chart.
   */
  lifelines: Lifeline[];
  menu: MenuEntry[];
  mode: BreakMode;
  module?: string;
  notes: string[];
  position: number;
  process: string;
  revision: number;
  seed?: number;
  /**
   * Why a trace was not followed to its end.
   */
  shortfall?: string;
  simulation: number;
  state: string;
  status: RunStatus;
  /**
   * The steps taken that are within reach of the position.
   */
  steps: ListedStep[];
  stopped?: string;
  /**
   * The state can terminate without a step. It may have steps as well.
   */
  terminates: boolean;
  /**
   * The labels of `steps`.
   */
  trace: string[];
  traced: string[];
  uri: string;
  /**
   * At a deadlock, a sentence for each component, with terms between backticks.
   */
  waiting: string[];
}
/**
 * The drawing of the command line, without the numbers and labels of the steps.
 */
export interface TextChart {
  heads: string;
  /**
   * One for each of `steps`, and then for each of `future`.
   */
  rows: string[];
}
/**
 * A sequential component, or an operator above some.
 */
export interface Component {
  atoms: {
    label: string;
    location?: Location;
    status: AtomStatus;
  }[];
  changed: boolean;
  children: Component[];
  id: string;
  /**
   * The chart's line on which its steps are drawn, if that is named after another process.
   */
  lifeline?: string;
  location?: Location;
  name: string;
  text: string;
}
export interface Step {
  hidden?: string;
  kind: StepKind;
  label: string;
  locations: Location[];
  /**
   * Senders first.
   */
  participants: Participant[];
  traced: string[];
  /**
   * Their names, with a sign for the way that the data goes.
   */
  who: string;
}
export interface Participant {
  action: string;
  component: string;
  name: string;
  /**
   * An arrow has a head here.
   */
  receives: boolean;
}
export interface Lifeline {
  component: string;
  name: string;
}
export interface MenuEntry {
  breakpoint: boolean;
  /**
   * What the values of the open variables must satisfy.
   */
  condition?: string;
  detail?: string;
  hidden?: string;
  kind: StepKind;
  label: string;
  locations: Location[];
  open: OpenValue[];
  /**
   * Senders first.
   */
  participants: Participant[];
  traced: string[];
  /**
   * Their names, with a sign for the way that the data goes.
   */
  who: string;
}
export interface OpenValue {
  name: string;
  sort: string;
  suggestions: string[];
}
/**
 * A client keeps it whole, and does not look into it.
 */
export interface SimulationSnapshot {
  seed?: number;
  /**
   * The steps taken, as the text of a trace file.
   */
  taken: string;
  /**
   * The steps undone, likewise.
   */
  undone: string;
  values: string[];
  /**
   * What is absent stays as it is.
   */
  watch: {
    breakpoints: string[] | null;
    mode: BreakMode | null;
    traced: string[] | null;
  };
}
export interface Target {
  /**
   * Other values for constants, each as `N=5`.
   */
  define?: string[];
  module?: string;
  uri: string;
}
export interface Standing {
  /**
   * Where the places are now. One whose text is gone is left out.
   */
  locations: Location[];
  /**
   * What has changed, if the answer is outdated.
   */
  outdated?: string;
}
export interface Ties {
  /**
   * The specifications that the user may pick, the nearest first.
   */
  specifications: string[];
  /**
   * The first gives the names in the formula their meaning.
   */
  ties: Property[];
}
/**
 * A formula file and a process to check it on. It is an argument for `procalg.query`.
 */
export interface Property {
  formulaUri: string;
  module?: string;
  process?: string;
  uri: string;
}
/**
 * What the server says of a failure besides its message.
 */
export interface FailureDetails {
  code: string;
  deadlockGroups?: DeadlockGroup[];
  deadlockTrace?: string[];
  kind: "input" | "limit";
  location?: Location;
  /**
   * The key of the argument that may help. All but `values` are settings too.
   */
  remedy?: Remedy;
  /**
   * All steps of the run, if some are silent. Those say what they hide.
   */
  run?: string[];
  /**
   * Whose run it is, in a comparison.
   */
  side?: Side;
  /**
   * The same, as a complete argument for `procalg.simulation.start`.
   */
  simulate?: Run;
  /**
   * A shortest run to the state in which the failure arose.
   */
  trace?: string[];
  /**
   * The entries of the request's values that some step was filled from.
   */
  values?: string[];
  warnings?: string[];
}
