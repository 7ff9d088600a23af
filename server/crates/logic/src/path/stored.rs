//! A stored system as a path sees it. It has no declarations, so the labels of the path are read as
//! those of its file were.

use procalg_lts::{
    Action, Border, LabelId, Labels, Lts, PathSystem, StateId, Step, ValueId, Wanted,
};
use procalg_spec::{Code, Mention, MentionedLabel, Outcome, Path, Symbol, TermRef, Warning};
use rustc_hash::FxHashSet;
use smol_str::SmolStr;

use super::{Expectations, Expected};
use crate::mentions::absent_label;

pub(super) struct Stored<'a> {
    lts: &'a Lts,
    /// Those of the system, and then those of the path.
    labels: Labels,
    /// The values that stand in an argument.
    constants: FxHashSet<ValueId>,
}

impl<'a> Stored<'a> {
    pub(super) fn new(lts: &'a Lts) -> Self {
        let labels = lts.labels().clone();
        let actions = labels.ids().flat_map(|it| labels.get(it).actions());
        let inner = labels
            .values
            .ids()
            .flat_map(|it| labels.values.arguments_of(it));
        let constants = actions
            .flat_map(|it| &it.arguments)
            .chain(inner)
            .copied()
            .collect();
        Self {
            lts,
            labels,
            constants,
        }
    }

    pub(super) fn expectations(
        &mut self,
        path: &Path,
        border: &mut Border,
    ) -> Outcome<Expectations> {
        let steps = self.lts.states().flat_map(|state| self.steps(state));
        let used: FxHashSet<LabelId> = steps.map(|step| step.label).collect();
        let actions = used.iter().filter_map(|&it| only_action(&self.labels, it));
        let shapes: FxHashSet<_> = actions
            .map(|it| (it.name.clone(), it.arguments.len()))
            .collect();
        let mut expected = Expectations::default();
        for mention in &path.mentions {
            let (text, may_bind) = match &mention.label {
                MentionedLabel::Quoted(text) => (text.as_str(), false),
                _ => (mention.excerpt.text(), true),
            };
            let label = self.labels.read(text);
            let action = only_action(&self.labels, label).filter(|_| may_bind);
            let pattern = action.and_then(|it| self.pattern(it, mention, &mut expected));
            let occurs = match (&pattern, action) {
                (Some(_), Some(action)) => {
                    shapes.contains(&(action.name.clone(), action.arguments.len()))
                }
                _ => label == LabelId::TAU || used.contains(&label),
            };
            let warning = (!occurs).then(|| absent_label(mention));
            let is_new =
                |new: &Warning| expected.warnings.iter().all(|it| it.message != new.message);
            expected.warnings.extend(warning.filter(is_new));
            let spelling = Expected::Spelling(border.plain(&self.labels, label)?);
            expected.labels.push(pattern.unwrap_or(spelling));
        }
        Ok(expected)
    }

    /// `None` if the action has no variable.
    fn pattern(
        &self,
        action: &Action,
        mention: &Mention,
        expected: &mut Expectations,
    ) -> Option<Expected> {
        let mut is_open = false;
        let mut leaf = |value| {
            let symbol = self.labels.values.symbol_of(value);
            let name = match symbol {
                Symbol::Constructor(name) if is_name(name) && !self.constants.contains(&value) => {
                    name
                }
                _ => return symbol.clone(),
            };
            is_open = true;
            let known = expected.variables.position(|it| it == name && name != "_");
            Symbol::Variable(known.unwrap_or_else(|| {
                expected
                    .warnings
                    .extend((name != "_").then(|| taken_for_variable(name, mention)));
                expected.variables.push(name.clone())
            }))
        };
        let arguments = action.arguments.iter();
        let arguments = arguments
            .map(|&it| self.labels.values.term(it, &mut leaf))
            .collect();
        is_open.then(|| Expected::Action {
            is_silent: false,
            name: action.name.clone(),
            arguments,
        })
    }

    /// Termination is no step. Another tool's action of that name, after which it goes on, is one.
    fn steps(&self, state: StateId) -> impl Iterator<Item = &Step> {
        let is_termination = |step: &Step| {
            step.label == LabelId::TERMINATE && self.lts.steps(step.target).is_empty()
        };
        self.lts
            .steps(state)
            .iter()
            .filter(move |step| !is_termination(step))
    }
}

fn only_action(labels: &Labels, label: LabelId) -> Option<&Action> {
    match labels.get(label).actions() {
        [only] => Some(only),
        _ => None,
    }
}

fn is_name(word: &str) -> bool {
    word.starts_with(|it: char| it.is_alphabetic() || it == '_')
        && word.chars().all(|it| it.is_alphanumeric() || it == '_')
}

fn taken_for_variable(name: &SmolStr, mention: &Mention) -> Warning {
    let message = format!("no label has the value `{name}`, so it is taken for a variable");
    Warning::new(Code::TakenForVariable, message).at(mention.excerpt.clone())
}

impl PathSystem for Stored<'_> {
    fn start(&mut self) -> Outcome<StateId> {
        Ok(self.lts.initial())
    }

    fn moves(&mut self, state: StateId, _: Wanted<'_>, moves: &mut Vec<Step>) -> Outcome<()> {
        moves.extend(self.steps(state));
        Ok(())
    }

    fn is_stuck(&mut self, state: StateId) -> Outcome<bool> {
        Ok(self.steps(state).next().is_none())
    }

    fn labels(&self) -> &Labels {
        &self.labels
    }

    fn evaluate(
        &mut self,
        term: TermRef<'_>,
        values: &[Option<ValueId>],
    ) -> Outcome<Option<ValueId>> {
        Ok(self.labels.values.instantiate(term, values))
    }
}
