//! Formulas and paths that have been checked. The operands of a node come before it, and the last
//! node is the whole.

use index_vec::IndexVec;

use crate::{Excerpt, FormulaId, Label, MentionId, PathId, Variables};

/// A formula of the modal mu-calculus. Each of its variables is bound, and stands under an even
/// number of negations within its fixpoint.
#[derive(Clone, Debug, Default)]
pub struct Formula {
    pub nodes: IndexVec<FormulaId, FormulaNode>,
    pub mentions: IndexVec<MentionId, Mention>,
}

/// The Boolean nodes serve both state formulas and action formulas. They have no regular formula
/// as an operand.
#[derive(Clone, Copy, Debug)]
pub enum FormulaNode {
    Constant(bool),
    Not(FormulaId),
    And(FormulaId, FormulaId),
    Or(FormulaId, FormulaId),
    Diamond(FormulaId, FormulaId),
    Box(FormulaId, FormulaId),
    Fixpoint {
        is_greatest: bool,
        body: FormulaId,
    },
    /// Bound by the fixpoint that has `level` others around it.
    Variable {
        level: usize,
    },
    Step(MentionId),
    Sequence(FormulaId, FormulaId),
    Choice(FormulaId, FormulaId),
    Star(FormulaId),
    Plus(FormulaId),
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
    /// Read in the language of a specification.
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
