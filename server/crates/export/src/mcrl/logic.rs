//! Tests as terms of the sort `Bool`, with the functions that they need.

use procalg_spec::{FunctionId, SortId, Specification, Symbol, Term};
use rustc_hash::FxHashMap;

use crate::builtins::Ifs;
use crate::declare::{self, call};
use crate::symbolic::{Symbolic, Test};

pub(super) struct Logic {
    pub(super) symbolic: Symbolic,
    sort: SortId,
    truth: Term,
    falsehood: Term,
    and: FunctionId,
    not: FunctionId,
    equalities: FxHashMap<SortId, FunctionId>,
    recognisers: FxHashMap<Symbol, FunctionId>,
    ifs: Ifs,
}

impl Logic {
    pub(super) fn new(mut symbolic: Symbolic) -> Self {
        let spec = &mut symbolic.spec;
        let [truth, falsehood] = booleans(spec);
        let sort = spec.functions[truth].result;
        let [truth, falsehood] = [truth, falsehood].map(|constant| call(constant, []));
        let (variables, any) = declare::variables(spec, &[sort]);
        let (and, not) = (
            declare::function(spec, "both", &[sort; 2], sort),
            declare::function(spec, "neg", &[sort], sort),
        );
        let rules = [
            (and, vec![&falsehood, &any[0]], &falsehood),
            (and, vec![&truth, &any[0]], &any[0]),
            (and, vec![&any[0], &falsehood], &falsehood),
            (not, vec![&truth], &falsehood),
            (not, vec![&falsehood], &truth),
        ];
        for (function, arguments, result) in rules {
            declare::equation(
                spec,
                &variables,
                call(function, arguments.into_iter().cloned()),
                result.clone(),
            );
        }
        let (equalities, recognisers, ifs) = Default::default();
        Self {
            symbolic,
            sort,
            truth,
            falsehood,
            and,
            not,
            equalities,
            recognisers,
            ifs,
        }
    }

    /// The specification with the equations of its projections, and terms that every μCRL file
    /// needs: the two Booleans, and a `map`, without which `func` would mean something else.
    pub(super) fn finish(self) -> (Specification, [Term; 3]) {
        let mut symbolic = self.symbolic;
        let mut projections = Vec::from_iter(symbolic.projections.clone());
        projections.sort();
        for (function, (head, rank)) in projections {
            let (variables, parts) =
                declare::variables(&symbolic.spec, &symbolic.signature(&head).0);
            let left = call(function, [Term::apply(head, parts.clone())]);
            declare::equation(&mut symbolic.spec, &variables, left, parts[rank].clone());
        }
        let negation = call(self.not, [self.truth.clone()]);
        (symbolic.spec, [self.truth, self.falsehood, negation])
    }

    pub(super) fn all(&mut self, tests: &[Test]) -> Term {
        let terms: Vec<_> = tests.iter().map(|test| self.term(test)).collect();
        let conjunction = terms
            .into_iter()
            .rev()
            .reduce(|later, first| call(self.and, [first, later]));
        conjunction.unwrap_or_else(|| self.truth.clone())
    }

    /// `then` if the tests hold, and else `otherwise`.
    pub(super) fn choose(&mut self, tests: &[Test], then: Term, otherwise: Term) -> Term {
        let truths = [(self.truth.clone(), true), (self.falsehood.clone(), false)];
        let sorts = [self.sort, self.symbolic.sort_of(&otherwise)];
        call(
            self.ifs.get(&mut self.symbolic.spec, sorts, &truths),
            [self.all(tests), then, otherwise],
        )
    }

    fn term(&mut self, test: &Test) -> Term {
        match test {
            Test::Holds(term) => term.clone(),
            Test::NotAll(tests) => call(self.not, [self.all(tests)]),
            Test::Is(head, term) => call(self.recogniser(head), [term.clone()]),
            Test::Equal(left, right) => call(
                self.equality(self.symbolic.sort_of(left)),
                [left.clone(), right.clone()],
            ),
        }
    }

    fn equality(&mut self, sort: SortId) -> FunctionId {
        let spec = &mut self.symbolic.spec;
        *self.equalities.entry(sort).or_insert_with(|| {
            let function = declare::function(spec, "same", &[sort; 2], self.sort);
            let (variables, two) = declare::variables(spec, &[sort; 2]);
            declare::equation(
                spec,
                &variables,
                call(function, [two[0].clone(), two[0].clone()]),
                self.truth.clone(),
            );
            declare::equation(
                spec,
                &variables,
                call(function, two),
                self.falsehood.clone(),
            );
            function
        })
    }

    fn recogniser(&mut self, head: &Symbol) -> FunctionId {
        let name = format!("is {}", self.symbolic.head_name(head));
        let (parameters, sort) = self.symbolic.signature(head);
        let spec = &mut self.symbolic.spec;
        *self.recognisers.entry(head.clone()).or_insert_with(|| {
            let function = declare::function(spec, &name, &[sort], self.sort);
            let (variables, parts) = declare::variables(spec, &parameters);
            declare::equation(
                spec,
                &variables,
                call(function, [Term::apply(head.clone(), parts)]),
                self.truth.clone(),
            );
            let (variables, other) = declare::variables(spec, &[sort]);
            declare::equation(
                spec,
                &variables,
                call(function, other),
                self.falsehood.clone(),
            );
            function
        })
    }
}

/// `T` and `F`: those of the source if it has them.
fn booleans(spec: &mut Specification) -> [FunctionId; 2] {
    if let Some(booleans) = &spec.semantics.booleans
        && let (Symbol::Function(truth), Symbol::Function(falsehood)) =
            (&booleans.truth, &booleans.falsehood)
    {
        return [*truth, *falsehood];
    }
    let sort = declare::sort(spec, "Bool");
    ["T", "F"].map(|name| declare::constructor(spec, name, &[], sort))
}
