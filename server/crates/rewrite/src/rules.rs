//! Equations in the form that the engines run: a linear pattern, then a list of simple tests.

use index_vec::IndexVec;
use procalg_spec::{Builtin, Equation, EquationId, FunctionId, Primitive, Specification, Symbol};

use crate::tags;
use crate::terms::{HeadId, TermId, Terms};
use crate::traverse::Visit;

pub(crate) struct Rules {
    by_function: IndexVec<FunctionId, Vec<Rule>>,
    /// For each function, and then for each built-in operation.
    primitives: IndexVec<HeadId, Option<Primitive>>,
    /// For each function, whether it is a constructor that heads no equation.
    is_free: IndexVec<FunctionId, bool>,
}

#[derive(Clone)]
pub(crate) struct Rule {
    pub(crate) equation: EquationId,
    /// The left-hand side as it was written.
    pub(crate) left: TermId,
    /// The left-hand side with a new slot, and a test, for each repeated variable.
    pub(crate) pattern: TermId,
    pub(crate) tests: Vec<Test>,
    pub(crate) right: TermId,
    pub(crate) slot_count: usize,
    /// The sides differ only by a permutation of their variables.
    pub(crate) is_permutative: bool,
}

/// Each template in a test is normalised first, but for a `pattern`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    /// The pattern is linear, and its slots have no value yet.
    Match {
        value: TermId,
        pattern: TermId,
    },
    Same(TermId, TermId),
    Differ(TermId, TermId),
    /// In the first pair that differs, the first term is the smaller.
    Smaller(Vec<(TermId, TermId)>),
}

impl Test {
    /// The templates that are normalised, in that order.
    pub(crate) fn values(&self) -> Vec<TermId> {
        match *self {
            Self::Match { value, .. } => vec![value],
            Self::Same(left, right) | Self::Differ(left, right) => vec![left, right],
            Self::Smaller(ref pairs) => pairs
                .iter()
                .flat_map(|&pair| <[_; 2]>::from(pair))
                .collect(),
        }
    }
}

impl Rules {
    pub(crate) fn new(spec: &Specification, terms: &mut Terms, reverse: bool) -> Self {
        let primitives = spec.functions.iter().map(|it| it.primitive);
        let mut is_defined: IndexVec<FunctionId, _> =
            primitives.clone().map(|it| it.is_some()).collect();
        for function in spec.equations.iter().filter_map(defined_function) {
            is_defined[function] = true;
        }
        let mut equations: Vec<_> = spec.equations.iter_enumerated().collect();
        if reverse {
            equations.reverse();
        }
        let mut by_function = index_vec::index_vec![Vec::new(); spec.functions.len()];
        for (id, equation) in equations {
            let Some(function) = defined_function(equation) else {
                continue;
            };
            let builder = RuleBuilder {
                terms,
                is_defined: &is_defined,
                is_bound: vec![false; equation.variables.len()],
                tests: Vec::new(),
            };
            by_function[function].extend(builder.rules(id, equation));
        }
        let mut is_free = index_vec::index_vec![false; spec.functions.len()];
        for &constructor in spec.sorts.iter().flat_map(|sort| &sort.constructors) {
            is_free[constructor] = !is_defined[constructor];
        }
        Self {
            by_function,
            primitives: primitives
                .chain(Builtin::ALL.map(Builtin::primitive))
                .collect(),
            is_free,
        }
    }

    #[inline]
    pub(crate) fn primitive(&self, head: HeadId) -> Option<Primitive> {
        *self.primitives.get(head)?
    }

    /// Whether two terms with this head are equal only if their arguments are, and differ from all
    /// terms with another such head.
    pub(crate) fn is_free(&self, head: HeadId, terms: &Terms) -> bool {
        match terms.builtin(head) {
            Some(builtin) => matches!(builtin, Builtin::Nil | Builtin::Cons),
            None => self.is_free.raw.get(head.index()).is_none_or(|&it| it),
        }
    }

    /// Whether an application can become another term, by an equation or as a primitive.
    pub(crate) fn can_rewrite(&self, function: FunctionId) -> bool {
        !self.of(function).is_empty() || self.primitive(function.into()).is_some()
    }

    /// In the order in which they are tried.
    #[inline]
    pub(crate) fn of(&self, function: FunctionId) -> &[Rule] {
        &self.by_function[function]
    }

    /// The rules for the head of a term.
    #[inline]
    pub(crate) fn at(&self, terms: &Terms, term: TermId) -> &[Rule] {
        terms
            .function(term)
            .map_or(&[], |function| self.of(function))
    }

    /// Whether no rule changes the head of an application, nor which terms it holds.
    pub(crate) fn only_permute(&self, function: FunctionId) -> bool {
        self.primitive(function.into()).is_none()
            && self.of(function).iter().all(|rule| rule.is_permutative)
    }
}

impl Rule {
    /// Whether the two rules give the same term wherever both apply, so that their order does not
    /// matter.
    pub(crate) fn agrees_with(&self, other: &Rule, terms: &mut Terms) -> bool {
        if terms.clash(self.left, other.left) {
            return true;
        }
        let other_left = terms.shift_slots(other.left, self.slot_count);
        let Some(unifier) = terms.unify_slots(self.left, other_left) else {
            return true;
        };
        let other_right = terms.shift_slots(other.right, self.slot_count);
        unifier.applied(terms, self.right) == unifier.applied(terms, other_right)
    }
}

fn defined_function(equation: &Equation) -> Option<FunctionId> {
    match equation.left.root().symbol() {
        Symbol::Function(function) => Some(*function),
        _ => None,
    }
}

struct RuleBuilder<'a> {
    terms: &'a mut Terms,
    is_defined: &'a IndexVec<FunctionId, bool>,
    /// For each slot, whether it has a value at this point of the rule.
    is_bound: Vec<bool>,
    tests: Vec<Test>,
}

impl RuleBuilder<'_> {
    fn rules(mut self, id: EquationId, equation: &Equation) -> Vec<Rule> {
        let left = self.terms.import(&equation.left);
        let (pattern, repeats) = self.linear(left, |_| false);
        self.tests = repeats;
        let mut conditions = Vec::new();
        let mut binds = false;
        for condition in &equation.conditions {
            let sides = [&condition.left, &condition.right].map(|side| self.terms.import(side));
            binds |= sides.iter().any(|&side| !self.is_closed(side));
            self.condition(sides);
            conditions.push(sides);
        }
        let permutation = equation.permutation();
        let rule = Rule {
            equation: id,
            left,
            pattern,
            tests: std::mem::take(&mut self.tests),
            right: self.terms.import(&equation.right),
            slot_count: self.is_bound.len(),
            is_permutative: permutation.is_some(),
        };
        match permutation {
            Some(moves) if binds => self.ordered(&rule, &moves, &[]),
            Some(moves) => self.ordered(&rule, &moves, &conditions),
            None => vec![rule],
        }
    }

    /// A permutative rule applies when it makes the term smaller. It also applies when one of its
    /// conditions fails for the result, as in `gcd(x,y) = gcd(y,x) when lt(x,y) = true`: then the
    /// author has given an order, and ours must not overrule it.
    fn ordered(
        &mut self,
        rule: &Rule,
        moves: &[(usize, usize)],
        conditions: &[[TermId; 2]],
    ) -> Vec<Rule> {
        let mut permuted = vec![TermId::UNSET; rule.slot_count];
        let mut pairs = Vec::new();
        for &(from, to) in moves.iter().filter(|(from, to)| from != to) {
            permuted[from] = self.terms.slot(to);
            pairs.push((permuted[from], self.terms.slot(from)));
        }
        let mut last_tests = vec![Test::Smaller(pairs)];
        for sides in conditions {
            let [left, right] = sides.map(|side| self.terms.instantiate(side, &permuted));
            last_tests.push(Test::Differ(left, right));
        }
        let with_test = |test| {
            let mut rule = rule.clone();
            rule.tests.push(test);
            rule
        };
        last_tests.into_iter().map(with_test).collect()
    }

    fn condition(&mut self, [left, right]: [TermId; 2]) {
        let (value, pattern) = if !self.is_closed(left) {
            (right, left)
        } else if !self.is_closed(right) || self.is_constant(right) {
            (left, right)
        } else if self.is_constant(left) {
            (right, left)
        } else {
            self.tests.push(Test::Same(left, right));
            return;
        };
        let mut computed = self.terms.subterms(pattern, |_| true);
        computed.retain(|&term| !self.is_constant(term) && self.is_closed(term));
        let (pattern, repeats) = self.linear(pattern, |term| computed.contains(&term));
        self.tests.push(Test::Match { value, pattern });
        self.tests.extend(repeats);
    }

    /// The pattern with a new slot for each slot that is bound already, for each subterm that is
    /// computed and for each large number, and the tests that those new slots must pass.
    fn linear(
        &mut self,
        pattern: TermId,
        is_computed: impl Fn(TermId) -> bool,
    ) -> (TermId, Vec<Test>) {
        let mut tests = Vec::new();
        let is_bound = &mut self.is_bound;
        let linear = self.terms.rebuild(pattern, None, |terms, term| {
            match terms.as_slot(term) {
                Some(slot) if !is_bound[slot] => {
                    is_bound[slot] = true;
                    return Visit::Replace(term);
                }
                None if tags::is_large(term.0) => {}
                None if !is_computed(term) => return Visit::Descend,
                _ => {}
            }
            let slot = terms.slot(is_bound.len());
            is_bound.push(true);
            tests.push(Test::Same(term, slot));
            Visit::Replace(slot)
        });
        (linear, tests)
    }

    fn is_closed(&self, template: TermId) -> bool {
        self.terms
            .slots(template)
            .into_iter()
            .all(|slot| self.is_bound[slot])
    }

    /// Whether the template holds only functions that head no equation.
    fn is_constant(&self, template: TermId) -> bool {
        let is_free = |term: TermId| {
            term.is_number()
                || self
                    .terms
                    .function(term)
                    .is_some_and(|id| !self.is_defined[id])
        };
        !self.terms.has_slot(template)
            && self
                .terms
                .subterms(template, |_| true)
                .into_iter()
                .all(is_free)
    }
}
