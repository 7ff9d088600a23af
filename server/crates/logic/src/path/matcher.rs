//! Matches the steps of a system against the patterns of a path, and binds their variables.

use procalg_lts::{Border, Label, LabelId, PathSystem, StateId, Step, ValueId, Wanted, WantedPart};
use procalg_spec::{Builtin, Code, Failure, Outcome, Path, StepPattern, Symbol, Term, TermRef};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::{Expectations, Expected};

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Bindings {
    values: Vec<Option<ValueId>>,
    steps: Vec<Option<LabelId>>,
}

pub(super) struct Matcher<'a> {
    pub system: &'a mut dyn PathSystem,
    expected: &'a Expectations,
    pub border: Border,
    /// For each label of the system that was compared with a spelling, its plain and its qualified one.
    spellings: FxHashMap<LabelId, [LabelId; 2]>,
    /// By a term and the values of its variables.
    normal_forms: FxHashMap<(TermRef<'a>, Vec<ValueId>), Option<ValueId>>,
}

/// What is known of the step that a pattern wants, before it is matched.
pub(super) enum Request {
    Nothing,
    Any,
    Silent,
    Named(SmolStr),
    Exactly(bool, SmolStr, Vec<ValueId>),
    Bag(Vec<WantedPart>),
}

impl Bindings {
    pub(super) fn none(path: &Path, expected: &Expectations) -> Self {
        Self {
            values: vec![None; expected.variables.len()],
            steps: vec![None; path.step_variables],
        }
    }

    /// The value of each occurrence of a variable, if they all have one.
    fn of(&self, term: TermRef<'_>) -> Option<Vec<ValueId>> {
        term.variables().map(|it| self.values[it.index()]).collect()
    }
}

impl<'a> Matcher<'a> {
    pub(super) fn new(
        system: &'a mut dyn PathSystem,
        expected: &'a Expectations,
        border: Border,
    ) -> Self {
        Self {
            system,
            expected,
            border,
            spellings: FxHashMap::default(),
            normal_forms: FxHashMap::default(),
        }
    }

    /// Asks for as little as it can, so that an open step is filled or left alone.
    pub(super) fn candidates(
        &mut self,
        state: StateId,
        request: &Request,
        moves: &mut Vec<Step>,
    ) -> Outcome<()> {
        moves.clear();
        let wanted = match request {
            Request::Nothing => return Ok(()),
            Request::Any => Wanted::Any,
            Request::Bag(parts) => Wanted::Bag(parts),
            Request::Silent => Wanted::Silent,
            Request::Named(name) => Wanted::Named(name),
            Request::Exactly(is_silent, name, arguments) => Wanted::Exactly {
                is_silent: *is_silent,
                name,
                arguments,
            },
        };
        self.system.moves(state, wanted, moves)
    }

    pub(super) fn request(
        &mut self,
        pattern: &StepPattern,
        bindings: &Bindings,
    ) -> Outcome<Request> {
        let expected = match pattern {
            StepPattern::Any | StepPattern::Except(_) => return Ok(Request::Any),
            StepPattern::Variable(index) => {
                let label = bindings.steps[*index].map(|it| self.system.labels().get(it));
                return Ok(label.map_or(Request::Any, Request::exactly));
            }
            StepPattern::Label(mention) => &self.expected.labels[*mention],
        };
        Ok(match expected {
            Expected::AnySilent | Expected::Spelling(LabelId::TAU) => Request::Silent,
            Expected::Bag(parts) => {
                let mut wanted = Vec::new();
                for (name, arguments) in parts {
                    wanted.push(match self.request_for(false, name, arguments, bindings)? {
                        Request::Nothing => return Ok(Request::Nothing),
                        Request::Exactly(_, name, values) => (name, Some(values)),
                        _ => (name.clone(), None),
                    });
                }
                Request::Bag(wanted)
            }
            Expected::Spelling(label) => match self.border.labels.get(*label).actions() {
                // A twin has its module before its name.
                [only] if !only.name.contains('.') => Request::Named(only.name.clone()),
                _ => Request::Any,
            },
            Expected::Action {
                is_silent,
                name,
                arguments,
            } => return self.request_for(*is_silent, name, arguments, bindings),
        })
    }

    fn request_for(
        &mut self,
        is_silent: bool,
        name: &SmolStr,
        arguments: &'a [Term],
        bindings: &Bindings,
    ) -> Outcome<Request> {
        let mut values = Vec::new();
        for argument in arguments
            .iter()
            .map(Term::root)
            .filter(|it| bindings.of(*it).is_some())
        {
            let Some(value) = self.normal_form(argument, bindings)? else {
                return Ok(Request::Nothing);
            };
            values.push(value);
        }
        Ok(match values.len() == arguments.len() {
            true => Request::Exactly(is_silent, name.clone(), values),
            false if is_silent => Request::Silent,
            false => Request::Named(name.clone()),
        })
    }

    /// All variables of the term have a value.
    fn normal_form(&mut self, term: TermRef<'a>, bindings: &Bindings) -> Outcome<Option<ValueId>> {
        let key = (term, bindings.of(term).unwrap_or_default());
        if let Some(&known) = self.normal_forms.get(&key) {
            return Ok(known);
        }
        let value = self.system.evaluate(term, &bindings.values)?;
        self.normal_forms.insert(key, value);
        Ok(value)
    }

    /// The bindings after each way in which a label fits. Only a multi-action may have several.
    pub(super) fn ways(
        &mut self,
        pattern: &StepPattern,
        label: LabelId,
        mut bindings: Bindings,
    ) -> Outcome<Vec<Bindings>> {
        if let StepPattern::Label(mention) = pattern
            && let Expected::Bag(parts) = &self.expected.labels[*mention]
        {
            return self.pairings(parts, label, bindings);
        }
        let fits = self.fits(pattern, label, &mut bindings)?;
        Ok(Vec::from_iter(fits.then_some(bindings)))
    }

    /// It adds to the bindings, but for a multi-action.
    fn fits(
        &mut self,
        pattern: &StepPattern,
        label: LabelId,
        bindings: &mut Bindings,
    ) -> Outcome<bool> {
        match pattern {
            StepPattern::Any => Ok(true),
            StepPattern::Variable(index) => {
                Ok(*bindings.steps[*index].get_or_insert(label) == label)
            }
            StepPattern::Label(mention) => {
                self.label_fits(&self.expected.labels[*mention], label, bindings)
            }
            StepPattern::Except(patterns) => {
                for pattern in patterns {
                    if self.fits(pattern, label, &mut bindings.clone())? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
        }
    }

    fn label_fits(
        &mut self,
        expected: &'a Expected,
        label: LabelId,
        bindings: &mut Bindings,
    ) -> Outcome<bool> {
        let actual = self.system.labels().get(label);
        match (expected, actual.actions()) {
            (Expected::AnySilent, _) => Ok(actual.is_silent()),
            (Expected::Bag(parts), _) => {
                Ok(!self.pairings(parts, label, bindings.clone())?.is_empty())
            }
            (Expected::Spelling(spelling), _) => Ok(self.spellings_of(label)?.contains(spelling)),
            (
                Expected::Action {
                    is_silent,
                    name,
                    arguments,
                },
                [action],
            ) if (*is_silent, name, arguments.len())
                == (actual.is_silent(), &action.name, action.arguments.len()) =>
            {
                let pairs = arguments
                    .iter()
                    .map(Term::root)
                    .zip(action.arguments.clone());
                self.terms_fit(pairs.rev().collect(), bindings)
            }
            _ => Ok(false),
        }
    }

    /// The bindings after each way to pair the parts of a multi-action with the actions of a label.
    fn pairings(
        &mut self,
        parts: &'a [(SmolStr, Vec<Term>)],
        label: LabelId,
        bindings: Bindings,
    ) -> Outcome<Vec<Bindings>> {
        let actions = self.system.labels().get(label).actions().to_vec();
        // Each has the actions that are still free.
        let mut ways =
            Vec::from_iter((actions.len() == parts.len()).then_some((actions, bindings)));
        for (name, arguments) in parts {
            for (free, bindings) in std::mem::take(&mut ways) {
                for (rank, action) in free.iter().enumerate() {
                    if (name, arguments.len()) != (&action.name, action.arguments.len())
                        || free[..rank].contains(action)
                    {
                        continue;
                    }
                    let pairs = arguments
                        .iter()
                        .map(Term::root)
                        .zip(action.arguments.clone());
                    let mut bindings = bindings.clone();
                    if self.terms_fit(pairs.rev().collect(), &mut bindings)? {
                        ways.push(([&free[..rank], &free[rank + 1..]].concat(), bindings));
                    }
                }
            }
        }
        Ok(ways.into_iter().map(|it| it.1).collect())
    }

    fn spellings_of(&mut self, label: LabelId) -> Outcome<[LabelId; 2]> {
        if let Some(&known) = self.spellings.get(&label) {
            return Ok(known);
        }
        let spellings = self.border.spellings(self.system.labels(), label)?;
        self.spellings.insert(label, spellings);
        Ok(spellings)
    }

    /// Takes pairs of pattern and value from the end of `pending`.
    fn terms_fit(
        &mut self,
        mut pending: Vec<(TermRef<'a>, ValueId)>,
        bindings: &mut Bindings,
    ) -> Outcome<bool> {
        while let Some((pattern, value)) = pending.pop() {
            let fits = match pattern.symbol() {
                Symbol::Variable(variable) if self.expected.variables[*variable] == "_" => true,
                Symbol::Variable(variable) => self.is_same(
                    Some(*bindings.values[variable.index()].get_or_insert(value)),
                    value,
                )?,
                _ if bindings.of(pattern).is_some() => {
                    let wanted = self.normal_form(pattern, bindings)?;
                    self.is_same(wanted, value)?
                }
                symbol => {
                    if let Some(operator) = self.operator_name(symbol) {
                        return Err(self.unbound(pattern, operator, bindings));
                    }
                    self.system.labels().require_constructor(value)?;
                    let values = &self.system.labels().values;
                    let arguments = values.arguments_of(value).iter().copied();
                    pending.extend(pattern.arguments().into_iter().zip(arguments.clone()).rev());
                    symbol == values.symbol_of(value) && pattern.arity() == arguments.len()
                }
            };
            if !fits {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_same(&self, wanted: Option<ValueId>, value: ValueId) -> Outcome<bool> {
        let labels = self.system.labels();
        labels.require_comparable(&labels.values, wanted.as_slice(), &[value])?;
        Ok(wanted == Some(value))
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
        let name = variable.map_or("_", |variable| &self.expected.variables[variable]);
        let message = format!(
            "in the path, `{name}` stands under `{operator}` before it has a value; let an earlier action bind it"
        );
        Failure::new(Code::UnboundVariable, message)
    }
}

impl Request {
    fn exactly(label: &Label) -> Self {
        match label.actions() {
            [only] => Self::Exactly(
                label.is_silent(),
                only.name.clone(),
                only.arguments.to_vec(),
            ),
            _ if label.is_silent() => Self::Silent,
            [] => Self::Any,
            bag => Self::Bag(
                bag.iter()
                    .map(|it| (it.name.clone(), Some(it.arguments.to_vec())))
                    .collect(),
            ),
        }
    }
}
