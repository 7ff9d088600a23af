//! Matches the steps of a system against the patterns of a path, and binds their variables.

use procalg_spec::{Builtin, Code, Failure, Label, Outcome, Symbol, Term, TermRef};
use rustc_hash::FxHashMap;

use super::{Path, Pattern};
use crate::{ActionKey, Move, PathSystem, StateId, Wanted};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Bindings {
    values: Vec<Option<Term>>,
    actions: Vec<Option<ActionKey>>,
}

pub(super) struct Matcher<'a> {
    pub system: &'a mut dyn PathSystem,
    path: &'a Path,
    normal_forms: FxHashMap<Term, Option<Term>>,
}

impl Bindings {
    pub(super) fn none(path: &Path) -> Self {
        Self {
            values: vec![None; path.variables.len()],
            actions: vec![None; path.action_variable_count],
        }
    }

    fn apply(&self, term: TermRef<'_>) -> Option<Term> {
        let is_closed = term
            .variables()
            .all(|variable| self.values[variable.index()].is_some());
        is_closed.then(|| {
            term.to_term()
                .substitute(|variable| self.values[variable.index()].clone())
        })
    }
}

impl<'a> Matcher<'a> {
    pub(super) fn new(system: &'a mut dyn PathSystem, path: &'a Path) -> Self {
        Self {
            system,
            path,
            normal_forms: FxHashMap::default(),
        }
    }

    /// The steps of a state that fit a pattern, each with the bindings after it.
    pub(super) fn matches(
        &mut self,
        state: StateId,
        pattern: &Pattern,
        bindings: &Bindings,
    ) -> Outcome<Vec<(Move, Bindings)>> {
        let mut matches = Vec::new();
        for candidate in self.candidates(state, pattern, bindings)? {
            let mut bindings = bindings.clone();
            if self.fits(pattern, candidate.action, &mut bindings)? {
                matches.push((candidate, bindings));
            }
        }
        Ok(matches)
    }

    pub(super) fn silent_moves(&mut self, state: StateId) -> Outcome<Vec<Move>> {
        let mut moves = Vec::new();
        self.system.moves(state, Wanted::Silent, &mut moves)?;
        moves.retain(|it| matches!(self.system.action(it.action), Label::Silent(_)));
        Ok(moves)
    }

    /// Asks for as little as it can, so that an open step is filled or left alone.
    fn candidates(
        &mut self,
        state: StateId,
        pattern: &Pattern,
        bindings: &Bindings,
    ) -> Outcome<Vec<Move>> {
        let label = match pattern {
            Pattern::Any | Pattern::Except(_) => None,
            Pattern::Variable(index) => {
                bindings.actions[*index].map(|it| self.system.action(it).clone())
            }
            Pattern::Action(label) => match self.evaluated(label, bindings)? {
                None => return Ok(Vec::new()),
                evaluated => evaluated,
            },
        };
        let wanted = match &label {
            None => Wanted::Any,
            Some(label) if is_closed(label) => Wanted::Exactly(label),
            Some(Label::Silent(_)) => Wanted::Silent,
            Some(Label::Visible { name, polarity, .. }) => Wanted::Named {
                name,
                polarity: *polarity,
            },
        };
        let mut moves = Vec::new();
        self.system.moves(state, wanted, &mut moves)?;
        Ok(moves)
    }

    /// The label with the arguments that are known in normal form; none if one has no value.
    fn evaluated(&mut self, label: &Label, bindings: &Bindings) -> Outcome<Option<Label>> {
        let mut label = label.clone();
        match &mut label {
            Label::Silent(None) => {}
            Label::Silent(Some(hidden)) => match self.evaluated(hidden, bindings)? {
                Some(evaluated) => **hidden = evaluated,
                None => return Ok(None),
            },
            Label::Visible { arguments, .. } => {
                for argument in arguments {
                    let Some(closed) = bindings.apply(argument.root()) else {
                        continue;
                    };
                    let Some(value) = self.normal_form(closed)? else {
                        return Ok(None);
                    };
                    argument.clone_from(value);
                }
            }
        }
        Ok(Some(label))
    }

    fn normal_form(&mut self, term: Term) -> Outcome<Option<&Term>> {
        if !self.normal_forms.contains_key(&term) {
            let value = self.system.normal_form(&term)?;
            self.normal_forms.insert(term.clone(), value);
        }
        Ok(self.normal_forms[&term].as_ref())
    }

    fn fits(
        &mut self,
        pattern: &Pattern,
        action: ActionKey,
        bindings: &mut Bindings,
    ) -> Outcome<bool> {
        match pattern {
            Pattern::Any => Ok(true),
            Pattern::Variable(index) => {
                let bound = *bindings.actions[*index].get_or_insert(action);
                Ok(self.system.action(bound) == self.system.action(action))
            }
            Pattern::Action(label) => {
                let actual = self.system.action(action).clone();
                self.label_fits(label, &actual, bindings)
            }
            Pattern::Except(patterns) => {
                for pattern in patterns {
                    if self.fits(pattern, action, &mut bindings.clone())? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
        }
    }

    fn label_fits(
        &mut self,
        pattern: &Label,
        actual: &Label,
        bindings: &mut Bindings,
    ) -> Outcome<bool> {
        match (pattern, actual) {
            (Label::Silent(None), Label::Silent(_)) => Ok(true),
            (Label::Silent(Some(pattern)), Label::Silent(Some(actual))) => {
                self.label_fits(pattern, actual, bindings)
            }
            (
                Label::Visible {
                    name,
                    polarity,
                    arguments,
                },
                Label::Visible {
                    name: its_name,
                    polarity: its_polarity,
                    arguments: values,
                },
            ) if name == its_name
                && polarity == its_polarity
                && arguments.len() == values.len() =>
            {
                let pairs = arguments
                    .iter()
                    .map(Term::root)
                    .zip(values.iter().map(Term::root));
                self.terms_fit(pairs.rev().collect(), bindings)
            }
            _ => Ok(false),
        }
    }

    /// Takes pairs of pattern and value from the end of `pending`.
    fn terms_fit(
        &mut self,
        mut pending: Vec<(TermRef<'_>, TermRef<'_>)>,
        bindings: &mut Bindings,
    ) -> Outcome<bool> {
        while let Some((pattern, value)) = pending.pop() {
            let fits = match (pattern.symbol(), bindings.apply(pattern)) {
                (Symbol::Variable(variable), _) => {
                    bindings.values[variable.index()]
                        .get_or_insert_with(|| value.to_term())
                        .root()
                        == value
                }
                (_, Some(closed)) => self
                    .normal_form(closed)?
                    .is_some_and(|it| it.root() == value),
                (symbol, None) => {
                    if let Some(operator) = self.operator_name(symbol) {
                        return Err(self.unbound(pattern, operator, bindings));
                    }
                    pending.extend(pattern.arguments().into_iter().zip(value.arguments()).rev());
                    symbol == value.symbol() && pattern.arity() == value.arity()
                }
            };
            if !fits {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// `None` for a constructor.
    fn operator_name(&self, symbol: &Symbol) -> Option<&str> {
        match *symbol {
            Symbol::Builtin(operator) if operator != Builtin::Cons => Some(operator.name()),
            Symbol::Function(function) => self.system.computed_function(function),
            _ => None,
        }
    }

    fn unbound(&self, pattern: TermRef<'_>, operator: &str, bindings: &Bindings) -> Failure {
        let variable = pattern
            .variables()
            .find(|it| bindings.values[it.index()].is_none());
        let name = variable.map_or("_", |variable| &self.path.variables[variable].name);
        let message = format!(
            "in the path, `{name}` stands under `{operator}` before it has a value; let an earlier action bind it"
        );
        Failure::new(Code::UnboundVariable, message)
    }
}

fn is_closed(label: &Label) -> bool {
    match label {
        Label::Silent(hidden) => hidden.as_deref().is_some_and(is_closed),
        Label::Visible { arguments, .. } => arguments.iter().all(|it| it.root().is_closed()),
    }
}
