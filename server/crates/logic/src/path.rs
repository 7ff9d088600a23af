//! Path expressions: whether some run of a system starts in a given way.
//!
//! The search is breadth first over a state, what is left of the path, and the values of its
//! variables. It generates only the steps that the path can take next.

mod closed;
mod expression;
mod matcher;
mod search;
mod stored;
mod traces;

use index_vec::IndexVec;
use procalg_lts::{Border, Budget, LabelId, Lts, PathSystem, Step};
use procalg_spec::{Label, MentionId, MentionedLabel, Outcome, Path, Term, VariableId, Warning};
use smol_str::SmolStr;

use crate::mentions::written_name;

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
    pub run: Option<Vec<Step>>,
    /// If all were asked for: each matching trace without the skipped silent steps, shortest first.
    pub traces: Vec<Vec<String>>,
    /// About labels that no step has, and names that were taken for variables.
    pub warnings: Vec<Warning>,
}

/// The labels of a path, as they are matched against one system.
#[derive(Default)]
struct Expectations {
    labels: IndexVec<MentionId, Expected>,
    variables: IndexVec<VariableId, SmolStr>,
    warnings: Vec<Warning>,
}

enum Expected {
    AnySilent,
    /// A step that has this one action, or that hides it.
    Action {
        is_silent: bool,
        name: SmolStr,
        arguments: Vec<Term>,
    },
    /// A visible multi-action, sorted by names.
    Bag(Vec<(SmolStr, Vec<Term>)>),
    /// A label of the [`Border`].
    Spelling(LabelId),
}

/// For a path that was read against the specification of the system.
pub fn match_path(
    system: &mut dyn PathSystem,
    path: &Path,
    options: PathOptions,
    budget: &Budget,
) -> Outcome<PathMatch> {
    let (mut expected, mut border) = (Expectations::default(), Border::default());
    expected.variables = path.variables.iter().map(|it| it.name.clone()).collect();
    for mention in &path.mentions {
        let label = match &mention.label {
            MentionedLabel::Checked(label) => Expected::checked(label, false),
            MentionedLabel::Termination => Expected::Spelling(LabelId::TERMINATE),
            MentionedLabel::Quoted(text) | MentionedLabel::Bare(text) => {
                Expected::Spelling(border.labels.read(text))
            }
        };
        expected.labels.push(label);
    }
    search::run(system, path, &expected, border, options, budget)
}

/// In the arguments of an action, a name that no label of the system holds is a variable.
pub fn match_path_in_lts(
    lts: &Lts,
    path: &Path,
    options: PathOptions,
    budget: &Budget,
) -> Outcome<PathMatch> {
    let (mut system, mut border) = (stored::Stored::new(lts), Border::beside(lts.labels()));
    let expected = system.expectations(path, &mut border)?;
    search::run(&mut system, path, &expected, border, options, budget)
}

impl Expected {
    fn checked(label: &Label, is_silent: bool) -> Self {
        match label {
            Label::Silent(None) => Self::AnySilent,
            Label::Silent(Some(hidden)) => Self::checked(hidden, true),
            Label::Multi(parts) => {
                let parts = parts
                    .iter()
                    .filter_map(|part| match Self::checked(part, false) {
                        Self::Action {
                            name, arguments, ..
                        } => Some((name, arguments)),
                        _ => None,
                    });
                let mut parts = Vec::from_iter(parts);
                parts.sort_by(|one, other| one.0.cmp(&other.0));
                Self::Bag(parts)
            }
            Label::Visible {
                name,
                polarity,
                arguments,
            } => Self::Action {
                is_silent,
                name: written_name(name, *polarity),
                arguments: arguments.clone(),
            },
        }
    }
}
