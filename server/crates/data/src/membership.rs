//! Membership of sets, for closed and for open values.

use index_vec::IndexVec;
use procalg_rewrite::{Rewriter, TermId};
use procalg_spec::{
    Code, Failure, Function, FunctionId, Outcome, SetId, Specification, Symbol, Term, Visibility,
};
use rustc_hash::FxHashMap;

use crate::conditions::{Conditions, Membership, Unknowns};
use crate::form::{Form, Pattern};
use crate::listing::Listing;
use crate::with_stack;

/// `Yes` and `No` hold for all values of the unknowns. Where two operands of a set leave it
/// unsettled, the later case here is the answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Answer {
    No,
    Yes,
    /// It may depend on the values of unknowns.
    Open,
    /// An element of this set needs a search through an infinite sort.
    Undecided(SetId),
    /// It depends on this formal parameter.
    Unbound(SetId),
}

/// What has been found out about the sets of a specification, in the terms of one rewriter.
pub struct Sets {
    answers: FxHashMap<Membership, Answer>,
    pub(crate) listings: FxHashMap<SetId, Listing>,
    heads: IndexVec<FunctionId, Head>,
}

pub struct SetSolver<'a> {
    pub(crate) sets: &'a mut Sets,
    pub(crate) spec: &'a Specification,
    pub(crate) rewriter: &'a mut Rewriter,
}

/// What the equations of a function make of its applications. A later case says less.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Head {
    /// They are as written, but for the order of a bag's elements. Matching finds every instance.
    Free,
    /// Their normal forms have the same head, as in an insertion that drops duplicates.
    Kept,
    Defined,
}

impl Answer {
    pub fn decided(self) -> Option<bool> {
        (self <= Self::Yes).then_some(self == Self::Yes)
    }

    pub(crate) fn of(holds: bool) -> Self {
        if holds { Self::Yes } else { Self::No }
    }

    /// The opposite, unless `sign` is true.
    pub(crate) fn signed(self, sign: bool) -> Self {
        self.decided().map_or(self, |it| Self::of(it == sign))
    }

    pub(crate) fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::Yes, _) | (_, Self::Yes) => Self::Yes,
            _ => self.max(other),
        }
    }

    pub(crate) fn and(self, other: Self) -> Self {
        self.signed(false).or(other.signed(false)).signed(false)
    }

    /// For a tool that cannot go on without an answer. `None` is [`Self::Open`].
    pub fn required(
        self,
        spec: &Specification,
        question: impl FnOnce() -> String,
    ) -> Outcome<Option<bool>> {
        match self {
            Self::Undecided(set) => {
                let message = format!(
                    "cannot tell whether `{}`: that needs a search through an infinite sort; \
                     write the elements of the set with constructors that have no equations",
                    question()
                );
                let span = spec.sets[set].declaration.span;
                Err(Failure::new(Code::UndecidedMembership, message).at(span))
            }
            Self::Unbound(set) => Err(unbound(spec, set)),
            _ => Ok(self.decided()),
        }
    }
}

impl Sets {
    pub fn new(spec: &Specification) -> Self {
        let head = |function: &Function| {
            let is_formal = function.declaration.visibility == Visibility::Formal;
            match is_formal || function.primitive.is_some() {
                true => Head::Defined,
                false => Head::Free,
            }
        };
        let mut heads: IndexVec<_, _> = spec.functions.iter().map(head).collect();
        for equation in &spec.equations {
            let (left, right) = (equation.left.root(), equation.right.root());
            if let &Symbol::Function(function) = left.symbol()
                && equation.permutation().is_none()
            {
                let keeps = left.symbol() == right.symbol();
                let head = if keeps { Head::Kept } else { Head::Defined };
                heads[function] = heads[function].max(head);
            }
        }
        Self {
            answers: FxHashMap::default(),
            listings: FxHashMap::default(),
            heads,
        }
    }

    /// The specification may have gained sets since the last time, but no set may have changed.
    #[inline]
    pub fn solver<'a>(
        &'a mut self,
        spec: &'a Specification,
        rewriter: &'a mut Rewriter,
    ) -> SetSolver<'a> {
        SetSolver {
            sets: self,
            spec,
            rewriter,
        }
    }

    /// Whether rewriting may give an application of the symbol another head.
    pub fn is_defined(&self, symbol: &Symbol) -> bool {
        self.head(symbol) == Head::Defined
    }

    fn head(&self, symbol: &Symbol) -> Head {
        match *symbol {
            Symbol::Function(function) => self.heads[function],
            Symbol::Builtin(_) => Head::Defined,
            _ => Head::Free,
        }
    }

    /// Whether each instance of the terms matches them.
    pub(crate) fn are_free(&self, terms: &[Term]) -> bool {
        let open = terms.iter().filter(|it| !it.root().is_closed());
        let mut nodes = open.flat_map(|it| it.root().postfix());
        nodes.all(|it| self.head(&it.symbol) == Head::Free)
    }
}

impl SetSolver<'_> {
    pub fn holds(&mut self, membership: &Membership) -> Outcome<Answer> {
        if let Some(&known) = self.sets.answers.get(membership) {
            return Ok(known);
        }
        self.rewriter.control().check()?;
        let answer = with_stack(|| self.is_member(membership))?.signed(membership.is_member);
        self.sets.answers.insert(membership.clone(), answer);
        Ok(answer)
    }

    /// The ways to meet a positive membership, by one step into the definition of its set.
    pub fn cases(&mut self, query: &Membership) -> Outcome<Vec<Conditions>> {
        let requiring = |memberships| Conditions {
            memberships,
            ..Conditions::default()
        };
        Ok(match query.part.form(self.spec, query.action) {
            Form::Actions(actions) if actions.is_empty() => Vec::new(),
            Form::Sort(_) | Form::Actions(_) => vec![Conditions::default()],
            Form::Patterns(patterns) => (patterns.iter())
                .map(|pattern| self.instance_conditions(pattern, &query.arguments))
                .collect::<Outcome<_>>()?,
            Form::Any(parts) => (parts.into_iter())
                .map(|part| requiring(vec![query.of((part, true))]))
                .collect(),
            Form::All(parts) => vec![requiring(
                parts.into_iter().map(|it| query.of(it)).collect(),
            )],
            Form::Unbound => return Err(unbound(self.spec, query.part.set)),
        })
    }

    fn is_member(&mut self, query: &Membership) -> Outcome<Answer> {
        match query.part.form(self.spec, query.action) {
            Form::Sort(_) => Ok(Answer::Yes),
            Form::Actions(actions) => Ok(Answer::of(!actions.is_empty())),
            Form::Patterns(all) => any(&all, |it| self.is_instance(it, &query.arguments)),
            Form::Any(parts) => any(parts, |part| self.holds(&query.of((part, true)))),
            Form::All(parts) => all(parts, |part| self.holds(&query.of(part))),
            Form::Unbound => Ok(Answer::Unbound(query.part.set)),
        }
    }

    fn is_instance(&mut self, pattern: &Pattern<'_>, values: &[TermId]) -> Outcome<Answer> {
        if self.sets.are_free(pattern.terms) {
            return self.matches(pattern, values);
        }
        let mut pairs = pattern.terms.iter().zip(values);
        if pairs.any(|(term, &value)| self.has_other_head(term, value)) {
            return Ok(Answer::No);
        }
        // A match spares a search that may have no end, though the lack of one proves nothing.
        let mut nodes = pattern.terms.iter().flat_map(|it| it.root().postfix());
        if !nodes.any(|it| matches!(it.symbol, Symbol::Builtin(_)))
            && self.matches(pattern, values)? == Answer::Yes
        {
            return Ok(Answer::Yes);
        }
        let conditions = self.instance_conditions(pattern, values)?;
        self.has_solution(conditions, values, pattern.set)
    }

    fn has_other_head(&self, term: &Term, value: TermId) -> bool {
        let head = term.root().symbol();
        matches!(head, Symbol::Function(_))
            && !self.sets.is_defined(head)
            && self.rewriter.is_closed(value)
            && !self.rewriter.has_formal(value)
            && self.rewriter.symbol(value).as_ref() != Some(head)
    }

    fn matches(&mut self, pattern: &Pattern<'_>, values: &[TermId]) -> Outcome<Answer> {
        let rewriter = &mut *self.rewriter;
        let templates: Vec<_> = (pattern.terms.iter().map(|it| rewriter.template(it))).collect();
        let matches = rewriter.match_patterns(&templates, values, pattern.variables, &[])?;
        any(matches, |found| {
            let is_conditional = !found.constraints.is_empty();
            if is_conditional && self.rewriter.solve(&found.constraints, 0)?.is_empty() {
                return Ok(Answer::No);
            }
            let within = all(pattern.domains(), |(set, variable)| {
                let value = found.environment[variable.index()];
                self.holds(&Membership::new(set, None, &[value]))
            })?;
            Ok(match is_conditional {
                true => within.and(Answer::Open),
                false => within,
            })
        })
    }

    /// Says that the values are an instance of the pattern, whose variables become new unknowns.
    fn instance_conditions(
        &mut self,
        pattern: &Pattern<'_>,
        values: &[TermId],
    ) -> Outcome<Conditions> {
        let (mut conditions, mut unknowns) = (Conditions::default(), Unknowns::default());
        let mut value_of = |term: &Term| unknowns.value(self.rewriter, pattern.variables, term);
        for (term, &value) in pattern.terms.iter().zip(values) {
            conditions.equate(&[value], &[value_of(term)?]);
        }
        for (set, variable) in pattern.domains() {
            conditions.confine([(set, value_of(&Term::variable(variable))?)]);
        }
        Ok(conditions)
    }
}

/// Asks no further once an answer is yes.
pub(crate) fn any<T>(
    items: impl IntoIterator<Item = T>,
    mut ask: impl FnMut(T) -> Outcome<Answer>,
) -> Outcome<Answer> {
    let mut answer = Answer::No;
    for item in items {
        answer = answer.or(ask(item)?);
        if answer == Answer::Yes {
            break;
        }
    }
    Ok(answer)
}

pub(crate) fn all<T>(
    items: impl IntoIterator<Item = T>,
    mut ask: impl FnMut(T) -> Outcome<Answer>,
) -> Outcome<Answer> {
    Ok(any(items, |item| Ok(ask(item)?.signed(false)))?.signed(false))
}

fn unbound(spec: &Specification, set: SetId) -> Failure {
    let declaration = &spec.sets[set].declaration;
    let message = format!(
        "the set `{}` is a formal parameter that no import has bound, so its elements are unknown; \
         import its module with `bound by`",
        declaration.name
    );
    Failure::new(Code::UnboundParameter, message).at(declaration.span)
}
