//! Formulas and paths that have been checked. The operands of a node come before it, and the last
//! node is the whole.

use std::sync::Arc;

use index_vec::IndexVec;
use smol_str::SmolStr;

use crate::{
    Excerpt, FormulaId, Guard, Label, MentionId, PathId, ProcessId, Source, SourceId, Span,
    Specification, Term, VariableId, Variables, Warning,
};

/// A formula of the first-order modal mu-calculus. Every variable is bound, and that of a fixpoint
/// stands under an even number of negations within it. No node is an operand twice.
#[derive(Clone, Debug, Default)]
pub struct Formula {
    pub nodes: IndexVec<FormulaId, FormulaNode>,
    pub mentions: IndexVec<MentionId, Mention>,
    /// One for each quantifier and each parameter of a fixpoint. A `_` is a variable of that name,
    /// under an [`Exists`](FormulaNode::Exists) right around its step or call.
    pub variables: Variables,
    /// The text that the spans of its variables and nodes lie in.
    pub source: Option<Source>,
    /// For a formula with data about a stored system: what its sorts and terms belong to. The terms
    /// are untyped, as those that [`stored_value`](crate::stored_value) makes of a label's arguments.
    pub data: Option<Arc<Specification>>,
    /// What looks wrong in its text.
    pub warnings: Vec<Warning>,
}

/// The Boolean nodes, the quantifiers and `Value` serve both state formulas and action formulas. They
/// have no regular formula as an operand.
#[derive(Clone, Debug)]
pub enum FormulaNode {
    Constant(bool),
    Not(FormulaId),
    And(FormulaId, FormulaId),
    Or(FormulaId, FormulaId),
    Forall(VariableId, FormulaId),
    Exists(VariableId, FormulaId),
    /// `val(b)`, which is decided as the guard of a process is.
    Value(Guard, Span),
    /// `at(P(x, y))`: some component stands at this call.
    At {
        process: ProcessId,
        arguments: Vec<Term>,
        span: Span,
    },
    Diamond(FormulaId, FormulaId),
    Box(FormulaId, FormulaId),
    Fixpoint {
        is_greatest: bool,
        name: SmolStr,
        /// Each with its initial value, in which none of them occurs.
        parameters: Vec<(VariableId, Term)>,
        body: FormulaId,
    },
    /// Bound by the fixpoint that has `level` others around it.
    Variable {
        level: usize,
        arguments: Vec<Term>,
        span: Span,
    },
    /// The arguments of its label may hold variables of the formula.
    Step(MentionId),
    Sequence(FormulaId, FormulaId),
    Choice(FormulaId, FormulaId),
    Star(FormulaId),
    Plus(FormulaId),
}

/// `A ~> B`: on every maximal run, each step `A` is followed by a step `B`.
#[derive(Clone, Debug)]
pub struct LeadsTo {
    /// What it means without fairness: `[true*] forall free. [A] mu X. (<true>true && [!B]X)`.
    pub formula: Formula,
    /// The action formula `A`.
    pub trigger: FormulaId,
    /// The action formula `B`.
    pub response: FormulaId,
    /// The variables of `A` that range over all values. `B` has no others that are free.
    pub free: Vec<VariableId>,
}

impl Formula {
    /// The source of a span in a formula. No specification has it.
    pub const SOURCE: SourceId = SourceId::from_raw_unchecked(u32::MAX);

    /// The place of one of its variables or nodes.
    pub fn excerpt(&self, span: Span) -> Option<Excerpt> {
        Some(self.source.as_ref()?.excerpt(span.start..span.end))
    }
}

/// A description of how a run starts.
#[derive(Clone, Debug, Default)]
pub struct Path {
    pub nodes: IndexVec<PathId, PathNode>,
    pub mentions: IndexVec<MentionId, Mention>,
    /// Those in the arguments of its labels.
    pub variables: Variables,
    /// How many different ones of the form `$X` it has.
    pub step_variables: usize,
}

#[derive(Clone, Debug)]
pub enum PathNode {
    Skip,
    Stop,
    Step(StepPattern),
    Sequence(PathId, PathId),
    Choice(PathId, PathId),
    Parallel(PathId, PathId),
    /// Any number of times, if there is no bound.
    AtMost(PathId, Option<u64>),
    Exactly(PathId, u64),
}

/// What one step of a path must look like.
#[derive(Clone, Debug)]
pub enum StepPattern {
    Any,
    /// `$X`, which stands for the same step each time.
    Variable(usize),
    Label(MentionId),
    Except(Vec<StepPattern>),
}

/// A label where it stands in a formula or a path.
#[derive(Clone, Debug)]
pub struct Mention {
    pub label: MentionedLabel,
    pub excerpt: Excerpt,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum MentionedLabel {
    /// Read in the language of a specification. On a stored system, a label with variables.
    Checked(Label),
    Termination,
    /// The text between the quotes. It names the label that an `.aut` file spells so.
    Quoted(String),
    /// As it is written, for a stored system to read.
    Bare(String),
}

impl Excerpt {
    pub fn text(&self) -> &str {
        let range = self.start as usize..self.end as usize;
        self.source.text.get(range).unwrap_or_default()
    }
}
