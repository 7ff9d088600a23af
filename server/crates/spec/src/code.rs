//! The stable names of all that can go wrong, or look wrong.

use std::fmt;

use serde::{Deserialize, Serialize};

/// What a failure means for the one who asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureKind {
    /// The input is wrong, or the specification went wrong while it ran.
    Input,
    /// A limit was reached. This is never a verdict.
    Limit,
    Cancelled,
}

macro_rules! codes {
    ($($kind:ident { $($code:ident = $name:literal,)* })*) => {
        /// The cause of a failure, a warning or a diagnostic.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
        pub enum Code {
            $($($code,)*)*
        }

        impl Code {
            pub const ALL: &[Self] = &[$($(Self::$code,)*)*];

            /// The name that programs see. It never changes.
            pub fn name(self) -> &'static str {
                match self {
                    $($(Self::$code => $name,)*)*
                }
            }

            pub fn kind(self) -> FailureKind {
                match self {
                    $($(Self::$code)|* => FailureKind::$kind,)*
                }
            }
        }
    };
}

codes! {
    Input {
        // Faults in a text.
        Syntax = "syntax",
        UnresolvedName = "unresolved-name",
        UnresolvedModule = "unresolved-module",
        ImportCycle = "import-cycle",
        TypeMismatch = "type-mismatch",
        AmbiguousName = "ambiguous-name",
        DuplicateDeclaration = "duplicate-declaration",
        OriginRule = "origin-rule",
        BadBinding = "bad-binding",
        BadRenaming = "bad-renaming",
        UnboundVariable = "unbound-variable",
        VariableLhs = "variable-lhs",
        RecursiveSet = "recursive-set",
        RecursiveSort = "recursive-sort",
        Handshaking = "handshaking",
        ExportConsistency = "export-consistency",
        CommunicationConflict = "communication-conflict",
        SharedVariable = "shared-variable",
        MissingBool = "missing-bool",
        NotMonotone = "not-monotone",
        // What looks wrong in a text.
        UnguardedRecursion = "unguarded-recursion",
        UndefinedProcess = "undefined-process",
        HiddenEquation = "hidden-equation",
        DefinedPattern = "defined-pattern",
        ExtraBoolean = "extra-boolean",
        NoPartner = "no-partner",
        UnblockedPartner = "unblocked-partner",
        SharedOrigin = "shared-origin",
        Unused = "unused",
        UnusedImport = "unused-import",
        AmbiguousModule = "ambiguous-module",
        NonAssociative = "non-associative",
        MixedPriority = "mixed-priority",
        CodeAfterComment = "code-after-comment",
        ToolsetSyntax = "toolset-syntax",
        UnknownAction = "unknown-action",
        NeverAllowed = "never-allowed",
        ResultNotAllowed = "result-not-allowed",
        UnboundedSum = "unbounded-sum",
        BadAssertion = "bad-assertion",
        UntiedFormula = "untied-formula",
        MissingCase = "missing-case",
        OverlappingEquations = "overlapping-equations",
        AssertionFailed = "assertion-failed",
        AssertionUndecided = "assertion-undecided",
        // What an answer should be read with.
        DefinedFunctionLeft = "defined-function-left",
        StuckCall = "stuck-call",
        AbsentLabel = "absent-label",
        TakenForVariable = "taken-for-variable",
        AmbiguousLabel = "ambiguous-label",
        IncompleteSort = "incomplete-sort",
        Junk = "junk",
        Confusion = "confusion",
        // Requests and files.
        Usage = "usage",
        File = "file",
        Io = "io",
        Encoding = "encoding",
        UnknownLanguage = "unknown-language",
        UnknownEquivalence = "unknown-equivalence",
        UnknownDocument = "unknown-document",
        UnknownSession = "unknown-session",
        OutOfStep = "out-of-step",
        RenameRefused = "rename-refused",
        NoInitialProcess = "no-initial-process",
        NoModule = "no-module",
        NoProcess = "no-process",
        NoSuchState = "no-such-state",
        NoSuchStep = "no-such-step",
        ValueRefused = "value-refused",
        BadAut = "bad-aut",
        BadTrace = "bad-trace",
        Unsupported = "unsupported",
        Inexpressible = "inexpressible",
        Internal = "internal",
        // A specification that goes wrong while it runs.
        OpenStep = "open-step",
        StuckGuard = "stuck-guard",
        StuckCondition = "stuck-condition",
        EvaluationError = "evaluation-error",
        RewriteCycle = "rewrite-cycle",
        InfiniteMerge = "infinite-merge",
        InfiniteSum = "infinite-sum",
        StochasticProcess = "stochastic-process",
        TimedProcess = "timed-process",
        UnboundParameter = "unbound-parameter",
        UndecidedMembership = "undecided-membership",
        UndecidedQuantifier = "undecided-quantifier",
        // Proof steps that are refused.
        NotApplicable = "not-applicable",
        Undecided = "undecided",
        NotEqual = "not-equal",
        Unguarded = "unguarded",
        UnknownRule = "unknown-rule",
        Unproved = "unproved",
        // Between machines.
        ClusterKey = "cluster-key",
        WorkerRefused = "worker-refused",
    }
    Limit {
        Limit = "limit",
        DepthLimit = "depth-limit",
        ElementLimit = "element-limit",
        FormulaLimit = "formula-limit",
        MemoryLimit = "memory-limit",
        NetworkLimit = "network-limit",
        PermutationLimit = "permutation-limit",
        PictureLimit = "picture-limit",
        ProofLimit = "proof-limit",
        StateLimit = "state-limit",
        StepLimit = "step-limit",
        SummandLimit = "summand-limit",
        TimeLimit = "time-limit",
        TraceLimit = "trace-limit",
        WorkerLost = "worker-lost",
    }
    Cancelled {
        Cancelled = "cancelled",
    }
}

impl fmt::Display for Code {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
