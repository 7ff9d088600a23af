//! The equivalences and refinements, and their names.

use std::fmt;

/// An equivalence that a system can be reduced by.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Equivalence {
    Strong,
    #[default]
    Branching,
    DivergenceBranching,
    Weak,
    Trace,
    WeakTrace,
}

/// What two systems can be compared by. In a refinement, the left one is the implementation.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    Equivalence(Equivalence),
    RootedBranching,
    RootedWeak,
    Simulation,
    TraceInclusion,
    WeakTraceInclusion,
    Failures,
    FailuresDivergence,
}

impl Equivalence {
    pub const ALL: [Self; 6] = [
        Self::Branching,
        Self::Strong,
        Self::DivergenceBranching,
        Self::Weak,
        Self::Trace,
        Self::WeakTrace,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Strong => "strong",
            Self::Branching => "branching",
            Self::DivergenceBranching => "divbranching",
            Self::Weak => "weak",
            Self::Trace => "trace",
            Self::WeakTrace => "weak-trace",
        }
    }
}

impl Relation {
    pub const ALL: [Self; 13] = [
        Self::Equivalence(Equivalence::Branching),
        Self::Equivalence(Equivalence::Strong),
        Self::Equivalence(Equivalence::DivergenceBranching),
        Self::Equivalence(Equivalence::Weak),
        Self::Equivalence(Equivalence::Trace),
        Self::Equivalence(Equivalence::WeakTrace),
        Self::RootedBranching,
        Self::RootedWeak,
        Self::Simulation,
        Self::TraceInclusion,
        Self::WeakTraceInclusion,
        Self::Failures,
        Self::FailuresDivergence,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::Equivalence(equivalence) => equivalence.name(),
            Self::RootedBranching => "rooted-branching",
            Self::RootedWeak => "rooted-weak",
            Self::Simulation => "sim",
            Self::TraceInclusion => "trace-inclusion",
            Self::WeakTraceInclusion => "weak-trace-inclusion",
            Self::Failures => "failures",
            Self::FailuresDivergence => "failures-divergence",
        }
    }

    pub fn description(self) -> &'static str {
        match self {
            Self::Equivalence(equivalence) => match equivalence {
                Equivalence::Strong => "strong bisimilarity",
                Equivalence::Branching => "branching bisimilarity",
                Equivalence::DivergenceBranching => {
                    "branching bisimilarity that preserves divergence"
                }
                Equivalence::Weak => "weak bisimilarity",
                Equivalence::Trace => "the same traces",
                Equivalence::WeakTrace => "the same traces, apart from silent steps",
            },
            Self::RootedBranching => "rooted branching bisimilarity",
            Self::RootedWeak => "rooted weak bisimilarity",
            Self::Simulation => "the second simulates the first",
            Self::TraceInclusion => "each trace of the first is one of the second",
            Self::WeakTraceInclusion => "trace inclusion, apart from silent steps",
            Self::Failures => "the first refines the second in stable failures",
            Self::FailuresDivergence => "the first refines the second in failures and divergences",
        }
    }

    /// The coarsest of the bisimilarities that are quick to reduce by, under which a system may be
    /// replaced by its quotient, in a comparison and within a parallel composition.
    pub(crate) fn preserving_bisimilarity(self) -> Equivalence {
        match self {
            Self::RootedBranching | Self::RootedWeak => Equivalence::Strong,
            Self::Equivalence(Equivalence::DivergenceBranching)
            | Self::Failures
            | Self::FailuresDivergence => Equivalence::DivergenceBranching,
            _ if self.sees_silent_steps() => Equivalence::Strong,
            _ => Equivalence::Branching,
        }
    }

    /// Whether a silent step is a step like any other.
    pub fn sees_silent_steps(self) -> bool {
        use Equivalence::{Strong, Trace};
        matches!(
            self,
            Self::Equivalence(Strong | Trace) | Self::Simulation | Self::TraceInclusion
        )
    }
}

impl Default for Relation {
    fn default() -> Self {
        Self::Equivalence(Equivalence::default())
    }
}

impl fmt::Display for Equivalence {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}

impl fmt::Display for Relation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.name())
    }
}
