//! Process expressions as proofs handle them: binary, shared, and equal whatever their bound
//! variables are called.
//!
//! A variable is a de Bruijn index: 0 is that of the nearest sum around it, and past the sums come
//! the variables of the proof sequence.

use std::hash::{BuildHasher, Hash, Hasher};
use std::sync::Arc;

use procalg_spec::{
    ActionId, ActionTerm, Domain, Guard, Outcome, ProcessId, SetId, SortId, Term, VariableId,
};
use rustc_hash::FxBuildHasher;
use smol_str::SmolStr;

#[derive(Clone, Debug)]
pub struct Expression(Arc<Node>);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Operator {
    Deadlock,
    Silent,
    Action(ActionTerm),
    Call(ProcessId, Vec<Term>),
    Sequence,
    Choice,
    Merge,
    LeftMerge,
    CommunicationMerge,
    /// `[g] -> x`, which is also `x <| g |> delta`.
    Guarded(Guard),
    /// `x <| g |> y`, where `y` is not `delta`.
    Conditional(Guard),
    Sum(Bound),
    Encapsulate(SetId),
    Hide(SetId),
    Rename(Arc<[(ActionId, ActionId)]>),
}

/// A variable where it is introduced. Its name serves printing only, and no comparison reads it.
#[derive(Clone, Debug)]
pub struct Bound {
    pub name: SmolStr,
    pub sort: SortId,
    pub domain: Domain,
}

/// The variables that an expression may use, outermost first.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scope(Arc<[Bound]>);

#[derive(Debug)]
struct Node {
    operator: Operator,
    operands: Vec<Expression>,
    hash: u64,
    size: usize,
    depth: usize,
    /// One more than the highest free variable; 0 in a closed expression.
    reach: usize,
}

impl Expression {
    pub fn new(mut operator: Operator, mut operands: Vec<Expression>) -> Self {
        if let Operator::Conditional(guard) = &operator
            && operands[1].is_deadlock()
        {
            operator = Operator::Guarded(guard.clone());
            operands.pop();
        }
        let own = operator.terms().into_iter().map(reach);
        let inner = operands.iter().map(|operand| operand.0.reach);
        let inner = inner.map(|reach| reach.saturating_sub(operator.binds()));
        let sizes = operands.iter().map(Expression::size);
        Self(Arc::new(Node {
            hash: FxBuildHasher.hash_one((&operator, &operands)),
            size: sizes.fold(1, usize::saturating_add),
            depth: 1 + operands.iter().map(Expression::depth).max().unwrap_or(0),
            reach: own.chain(inner).max().unwrap_or(0),
            operator,
            operands,
        }))
    }

    pub fn leaf(operator: Operator) -> Self {
        Self::new(operator, Vec::new())
    }

    pub fn deadlock() -> Self {
        Self::leaf(Operator::Deadlock)
    }

    pub fn silent() -> Self {
        Self::leaf(Operator::Silent)
    }

    pub fn followed_by(&self, next: &Expression) -> Self {
        Self::new(Operator::Sequence, vec![self.clone(), next.clone()])
    }

    pub fn or(&self, other: &Expression) -> Self {
        Self::new(Operator::Choice, vec![self.clone(), other.clone()])
    }

    /// The choice between the summands, grouped to the left; with none, deadlock.
    pub fn choice(summands: impl IntoIterator<Item = Expression>) -> Self {
        let choice = summands.into_iter().reduce(|sum, next| sum.or(&next));
        choice.unwrap_or_else(Self::deadlock)
    }

    pub fn operator(&self) -> &Operator {
        &self.0.operator
    }

    pub fn operands(&self) -> &[Expression] {
        &self.0.operands
    }

    pub fn size(&self) -> usize {
        self.0.size
    }

    pub fn depth(&self) -> usize {
        self.0.depth
    }

    pub fn fingerprint(&self) -> u64 {
        self.0.hash
    }

    pub fn is_closed(&self) -> bool {
        self.0.reach == 0
    }

    pub fn fits(&self, scope: &Scope) -> bool {
        self.0.reach <= scope.len()
    }

    pub fn is_deadlock(&self) -> bool {
        *self.operator() == Operator::Deadlock
    }

    /// An action, or the silent step.
    pub fn is_atom(&self) -> bool {
        matches!(self.operator(), Operator::Action(_) | Operator::Silent)
    }

    /// The head and the tail of `a . x`, or of a lone `a`.
    pub fn head_and_tail(&self) -> Option<(&Expression, Option<&Expression>)> {
        match (self.operator(), self.operands()) {
            (Operator::Sequence, [head, tail]) if head.is_atom() => Some((head, Some(tail))),
            _ => self.is_atom().then_some((self, None)),
        }
    }

    /// The operands of a nest of one operator, from left to right.
    pub fn flattened(&self, operator: &Operator) -> Vec<&Expression> {
        let (mut pending, mut found) = (vec![self], Vec::new());
        while let Some(next) = pending.pop() {
            if next.operator() == operator {
                pending.extend(next.operands().iter().rev());
            } else {
                found.push(next);
            }
        }
        found
    }

    /// The summands other than deadlock.
    pub fn summands(&self) -> Vec<&Expression> {
        let mut summands = self.flattened(&Operator::Choice);
        summands.retain(|summand| !summand.is_deadlock());
        summands
    }

    pub fn with_operand(&self, index: usize, operand: Expression) -> Self {
        let mut operands = self.operands().to_vec();
        operands[index] = operand;
        Self::new(self.operator().clone(), operands)
    }

    /// Visits every subexpression, each before its operands.
    pub fn walk(&self, visit: &mut impl FnMut(&Expression)) {
        visit(self);
        for operand in self.operands() {
            operand.walk(visit);
        }
    }

    /// The processes that are named in the expression.
    pub fn calls(&self) -> Vec<ProcessId> {
        let mut called = Vec::new();
        self.walk(&mut |part| {
            if let Operator::Call(process, _) = part.operator() {
                called.push(*process);
            }
        });
        called
    }

    /// The free variables, innermost first.
    pub fn free_variables(&self) -> Vec<usize> {
        let mut found = Vec::new();
        self.substitute(&mut |index| {
            found.push(index);
            Some(variable(index))
        });
        found.sort_unstable();
        found.dedup();
        found
    }

    /// Replaces each free variable. `None` if `value` has none for one that occurs.
    pub fn substitute(&self, value: &mut impl FnMut(usize) -> Option<Term>) -> Option<Self> {
        self.substitute_below(0, value)
    }

    /// The same expression, to stand under `count` more sums.
    pub fn lifted(&self, count: usize) -> Self {
        let lifted = self.substitute(&mut |index| Some(variable(index + count)));
        lifted.expect("every variable has a value")
    }

    /// The same expression, outside the `count` nearest sums. `None` if it uses their variables.
    pub fn lowered(&self, count: usize) -> Option<Self> {
        self.substitute(&mut |index| Some(variable(index.checked_sub(count)?)))
    }

    /// The body of a sum, with `value` for the sum's variable.
    pub fn applied_to(&self, value: &Term) -> Self {
        let applied = self.substitute(&mut |index| match index {
            0 => Some(value.clone()),
            _ => Some(variable(index - 1)),
        });
        applied.expect("every variable has a value")
    }

    /// The expression with `values` for the variables of its scope, outermost first.
    pub fn instance(&self, values: &[Term]) -> Option<Self> {
        self.substitute(&mut |index| values.iter().rev().nth(index).cloned())
    }

    fn substitute_below(
        &self,
        sums: usize,
        value: &mut impl FnMut(usize) -> Option<Term>,
    ) -> Option<Self> {
        if self.0.reach <= sums {
            return Some(self.clone());
        }
        let operator = self.operator().map_terms(|term| {
            let replaced = substitute_term(term, |index| match index.checked_sub(sums) {
                Some(free) => Some(lifted_term(&value(free)?, sums)),
                None => Some(variable(index)),
            });
            replaced.ok_or(())
        });
        let sums = sums + self.operator().binds();
        let operands = self.operands().iter();
        let operands = operands.map(|operand| operand.substitute_below(sums, value));
        Some(Self::new(operator.ok()?, operands.collect::<Option<_>>()?))
    }

    /// The expression with each operand replaced by what `map` gives for it, in its own scope.
    pub fn map_operands(
        &self,
        scope: &Scope,
        mut map: impl FnMut(&Scope, &Expression) -> Outcome<Expression>,
    ) -> Outcome<Vec<Expression>> {
        let inner = scope.inside(self.operator());
        let operands = self.operands().iter();
        operands.map(|operand| map(&inner, operand)).collect()
    }
}

impl Operator {
    /// How many variables the operator introduces for its operands.
    pub fn binds(&self) -> usize {
        usize::from(matches!(self, Self::Sum(_)))
    }

    pub fn guard(&self) -> Option<&Guard> {
        match self {
            Self::Guarded(guard) | Self::Conditional(guard) => Some(guard),
            _ => None,
        }
    }

    pub fn terms(&self) -> Vec<&Term> {
        match (self, self.guard()) {
            (Self::Action(action), _) => action.arguments.iter().collect(),
            (Self::Call(_, arguments), _) => arguments.iter().collect(),
            (_, Some(Guard::Equal(left, right))) => vec![left, right],
            (_, Some(Guard::Holds(term))) => vec![term],
            _ => Vec::new(),
        }
    }

    pub fn map_terms<E>(&self, mut map: impl FnMut(&Term) -> Result<Term, E>) -> Result<Self, E> {
        let mut operator = self.clone();
        let terms: Vec<&mut Term> = match &mut operator {
            Self::Action(action) => action.arguments.iter_mut().collect(),
            Self::Call(_, arguments) => arguments.iter_mut().collect(),
            Self::Guarded(guard) | Self::Conditional(guard) => match guard {
                Guard::Equal(left, right) => vec![left, right],
                Guard::Holds(term) => vec![term],
            },
            _ => Vec::new(),
        };
        for term in terms {
            *term = map(term)?;
        }
        Ok(operator)
    }
}

impl Scope {
    pub fn new(variables: Vec<Bound>) -> Self {
        Self(variables.into())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn variables(&self) -> &[Bound] {
        &self.0
    }

    pub fn get(&self, index: usize) -> &Bound {
        &self.0[self.0.len() - 1 - index]
    }

    /// The scope of an operator's operands.
    pub fn inside(&self, operator: &Operator) -> Scope {
        match operator {
            Operator::Sum(bound) => Self(self.0.iter().chain([bound]).cloned().collect()),
            _ => self.clone(),
        }
    }
}

impl Bound {
    pub fn of_sort(name: impl Into<SmolStr>, sort: SortId) -> Self {
        Self {
            name: name.into(),
            sort,
            domain: Domain::Sort(sort),
        }
    }
}

pub fn variable(index: usize) -> Term {
    Term::variable(VariableId::new(index))
}

/// `None` if `value` has none for a variable that occurs.
pub fn substitute_term(term: &Term, mut value: impl FnMut(usize) -> Option<Term>) -> Option<Term> {
    let mut is_complete = true;
    let result = term.substitute(|variable| {
        let value = value(variable.index());
        is_complete &= value.is_some();
        value
    });
    is_complete.then_some(result)
}

pub fn lifted_term(term: &Term, count: usize) -> Term {
    term.substitute(|index| Some(variable(index.index() + count)))
}

pub fn lowered_term(term: &Term, count: usize) -> Option<Term> {
    substitute_term(term, |index| Some(variable(index.checked_sub(count)?)))
}

fn reach(term: &Term) -> usize {
    let reaches = term.root().variables().map(|variable| variable.index() + 1);
    reaches.max().unwrap_or(0)
}

impl PartialEq for Expression {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
            || (self.0.hash == other.0.hash
                && self.0.operator == other.0.operator
                && self.0.operands == other.0.operands)
    }
}

impl Eq for Expression {}

impl Hash for Expression {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.hash.hash(state);
    }
}

impl PartialEq for Bound {
    fn eq(&self, other: &Self) -> bool {
        self.domain == other.domain
    }
}

impl Eq for Bound {}

impl Hash for Bound {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.domain.hash(state);
    }
}
