//! Path expressions: whether some run of a system starts in a given way.
//!
//! The search is breadth first over a state, what is left of the path, and the values of its
//! variables. It generates only the steps that the path can take next.

mod expression;
mod matcher;
mod parser;
mod search;
mod stored;
mod traces;

use procalg_spec::{Label, Outcome, Variables};

use crate::{Budget, Lts, PathSystem};
use expression::{ExpressionId, Expressions};

#[derive(Clone, Debug)]
pub struct Path {
    expressions: Expressions,
    root: ExpressionId,
    patterns: Vec<Pattern>,
    variables: Variables,
    action_variable_count: usize,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct PathOptions {
    /// Silent steps may come before each action and before `STOP`.
    pub weak: bool,
    /// Lists every trace that matches.
    pub all: bool,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct PathMatch {
    /// A shortest run that matches, with all its silent steps.
    pub trace: Option<Vec<String>>,
    /// If all were asked for: each matching trace without the skipped silent steps, shortest first.
    pub traces: Vec<Vec<String>>,
}

/// What one step must look like.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Pattern {
    Any,
    /// `$X`, which stands for the same step each time.
    Variable(usize),
    Action(Label),
    Except(Vec<Pattern>),
}

/// Reads an action in the language of the system, and adds the variables that are new in it.
pub type ActionReader<'a> = dyn FnMut(&str, &mut Variables) -> Outcome<Label> + 'a;

impl Path {
    pub fn parse(text: &str, read_action: &mut ActionReader<'_>) -> Outcome<Self> {
        parser::parse(text, read_action)
    }
}

pub fn match_path(
    system: &mut dyn PathSystem,
    path: &Path,
    options: PathOptions,
    budget: &Budget,
) -> Outcome<PathMatch> {
    search::run(system, path, options, budget)
}

/// In the arguments of an action, a name that no label of the system holds is a variable.
pub fn match_path_in_lts(
    lts: &Lts,
    path: &str,
    options: PathOptions,
    budget: &Budget,
) -> Outcome<PathMatch> {
    let mut system = stored::Stored::new(lts);
    let path = Path::parse(path, &mut |text, variables| {
        Ok(system.read_action(text, variables))
    })?;
    match_path(&mut system, &path, options, budget)
}
