//! A stored system as a path sees it. Its labels are only text, so they are read as applications
//! `name(argument,argument)`, and any other argument is a constant.

use procalg_spec::{
    Label, Outcome, Polarity, SortId, SourceId, Span, Symbol, Term, TermBuilder, Variable,
    VariableId, Variables,
};
use rustc_hash::FxHashSet;

use crate::labels::canonical;
use crate::{ActionKey, LabelId, Lts, Move, PathSystem, StateId, Step, Wanted};

pub(super) struct Stored<'a> {
    lts: &'a Lts,
    /// By the numbers of the labels.
    actions: Vec<Label>,
    constants: FxHashSet<String>,
}

impl<'a> Stored<'a> {
    pub(super) fn new(lts: &'a Lts) -> Self {
        let mut constants = FxHashSet::default();
        let mut note = |constant: &str| {
            constants.insert(constant.to_owned());
            None
        };
        let actions = lts
            .labels
            .iter()
            .map(|(_, text)| read_label(text, &mut note))
            .collect();
        Self {
            lts,
            actions,
            constants,
        }
    }

    pub(super) fn read_action(&self, text: &str, variables: &mut Variables) -> Label {
        read_label(text, &mut |name| {
            let is_name = name.starts_with(|it: char| it.is_alphabetic() || it == '_')
                && name.chars().all(|it| it.is_alphanumeric() || it == '_');
            if !is_name || self.constants.contains(name) {
                return None;
            }
            let known = variables.position(|variable| variable.name == name && name != "_");
            // A stored system has neither sorts nor source text.
            let span = Span {
                source: SourceId::new(0),
                start: 0,
                end: 0,
            };
            let new = Variable {
                name: name.into(),
                sort: SortId::new(0),
                span,
            };
            Some(known.unwrap_or_else(|| variables.push(new)))
        })
    }

    fn steps(&self, state: StateId) -> impl Iterator<Item = &Step> {
        self.lts
            .steps(state)
            .iter()
            .filter(|step| step.label != LabelId::TERMINATE)
    }
}

fn read_label(text: &str, variable: &mut dyn FnMut(&str) -> Option<VariableId>) -> Label {
    let text = canonical(text);
    if text == "tau" {
        return Label::Silent(None);
    }
    let application = text
        .split_once('(')
        .and_then(|(name, _)| Some((name, read_term(&text, variable)?)));
    let (name, arguments) = match &application {
        Some((name, term)) => (
            *name,
            term.root()
                .arguments()
                .iter()
                .map(|it| it.to_term())
                .collect(),
        ),
        None => (&*text, Vec::new()),
    };
    Label::Visible {
        name: name.into(),
        polarity: Polarity::Plain,
        arguments,
    }
}

/// None unless the text is one application with balanced parentheses. A list is an application too.
fn read_term(text: &str, variable: &mut dyn FnMut(&str) -> Option<VariableId>) -> Option<Term> {
    let mut builder = TermBuilder::default();
    // The applications that are open, each with its number of arguments so far.
    let mut open: Vec<(String, usize)> = Vec::new();
    let (mut is_closed, mut is_done) = (false, false);
    for piece in text.split_inclusive(['(', '[', ',', ']', ')']) {
        let (name, mark) = piece.split_at_checked(piece.len() - 1)?;
        if is_done || is_closed && !(name.is_empty() && ",])".contains(mark)) {
            return None;
        }
        if "([".contains(mark) {
            open.push((piece.to_owned(), 0));
            continue;
        }
        if !is_closed {
            let symbol =
                variable(name).map_or_else(|| Symbol::Constructor(name.into()), Symbol::Variable);
            builder.apply(symbol, 0);
        }
        open.last_mut()?.1 += 1;
        is_closed = "])".contains(mark);
        if is_closed {
            let (head, arity) = open.pop()?;
            builder.apply(Symbol::Constructor(head.into()), arity);
            is_done = open.is_empty();
        }
    }
    is_done.then(|| builder.finish())
}

impl PathSystem for Stored<'_> {
    fn start(&mut self) -> Outcome<StateId> {
        Ok(self.lts.initial)
    }

    fn moves(&mut self, state: StateId, _: Wanted<'_>, moves: &mut Vec<Move>) -> Outcome<()> {
        let as_move = |step: &Step| Move {
            action: ActionKey::from_raw(step.label.raw()),
            target: step.target,
        };
        moves.extend(self.steps(state).map(as_move));
        Ok(())
    }

    fn is_stuck(&mut self, state: StateId) -> Outcome<bool> {
        Ok(self.steps(state).next().is_none())
    }

    fn action(&self, action: ActionKey) -> &Label {
        &self.actions[action.index()]
    }

    fn action_text(&self, action: ActionKey) -> String {
        self.lts
            .labels
            .text(LabelId::from_raw(action.raw()))
            .to_owned()
    }

    fn normal_form(&mut self, term: &Term) -> Outcome<Option<Term>> {
        Ok(Some(term.clone()))
    }
}
