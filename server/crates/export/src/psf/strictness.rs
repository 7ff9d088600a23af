//! Where it matters that just-in-time rewriting leaves an argument alone.

use std::collections::BTreeSet;

use procalg_spec::{
    Builtin, Equation, FunctionId, Specification, Symbol, Term, TermRef, VariableId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::declare::as_variable;
use crate::traverse::{arguments, symbols};
use crate::used::{equation_terms, functions_in};

pub(super) type Definitions<'a> = FxHashMap<FunctionId, Vec<&'a Equation>>;

pub(super) struct Strictness {
    /// Each function with the rank of an argument that it may never look at.
    lazy: FxHashSet<(FunctionId, usize)>,
    /// The functions that may not end, may fail, or may take exponential time.
    risky: FxHashSet<FunctionId>,
}

impl Strictness {
    pub(super) fn of(spec: &Specification, definitions: &Definitions<'_>) -> Self {
        let mut callers: FxHashMap<FunctionId, FxHashSet<FunctionId>> = FxHashMap::default();
        for (&caller, equations) in definitions {
            let terms = equations.iter().flat_map(|it| evaluated_terms(it));
            for callee in terms
                .flat_map(functions_in)
                .filter(|it| definitions.contains_key(it))
            {
                callers.entry(callee).or_default().insert(caller);
            }
        }
        let mut strictness = Self {
            lazy: FxHashSet::default(),
            risky: risky_functions(definitions, &callers),
        };
        let mut pending = Vec::from_iter(definitions.keys().copied());
        while let Some(function) = pending.pop() {
            let (known, equations) = (strictness.lazy.len(), &definitions[&function]);
            if spec.functions[function].primitive.is_none() {
                let ranks = strictness.ignored_ranks(equations).into_iter();
                strictness.lazy.extend(ranks.map(|rank| (function, rank)));
            }
            if strictness.lazy.len() > known {
                pending.extend(callers.get(&function).into_iter().flatten());
            }
        }
        strictness
    }

    pub(super) fn is_lazy(&self, symbol: &Symbol, rank: usize) -> bool {
        matches!(symbol, Symbol::Function(function) if self.lazy.contains(&(*function, rank)))
    }

    /// Whether a term with this symbol must not be rewritten without need.
    pub(super) fn is_risky(&self, symbol: &Symbol) -> bool {
        match symbol {
            Symbol::Function(function) => self.risky.contains(function),
            _ => *symbol == Symbol::Builtin(Builtin::If),
        }
    }

    /// The variables whose values the normal form of the term is sure to need.
    pub(super) fn needed(&self, term: &Term) -> BTreeSet<VariableId> {
        let mut done: Vec<BTreeSet<VariableId>> = Vec::new();
        for node in term.root().postfix() {
            let below = done.split_off(done.len() - node.arity as usize);
            done.push(match &node.symbol {
                Symbol::Variable(variable) => BTreeSet::from([*variable]),
                Symbol::Builtin(Builtin::If) => &below[0] | &(&below[1] & &below[2]),
                symbol => {
                    let ranked = below.into_iter().enumerate();
                    let strict = ranked.filter(|(rank, _)| !self.is_lazy(symbol, *rank));
                    strict.flat_map(|(_, needed)| needed).collect()
                }
            });
        }
        done.swap_remove(0)
    }

    /// The arguments that one of the equations may do without.
    fn ignored_ranks(&self, equations: &[&Equation]) -> BTreeSet<usize> {
        let mut ranks = BTreeSet::new();
        for equation in equations.iter().filter(|it| it.permutation().is_none()) {
            let needed = evaluated_terms(equation).flat_map(|term| self.needed(term));
            let needed = BTreeSet::from_iter(needed);
            for (rank, pattern) in arguments(&equation.left).iter().enumerate() {
                let is_ignored = |it| !needed.contains(&it) && !is_repeated(equation, it);
                ranks.extend(as_variable(pattern).is_some_and(is_ignored).then_some(rank));
            }
        }
        let first = arguments(&equations[0].left);
        let always_matched = first.iter().position(|it| as_variable(it).is_none());
        ranks.retain(|&rank| Some(rank) != always_matched);
        ranks
    }
}

/// Whether the left-hand side compares the variable with itself.
pub(super) fn is_repeated(equation: &Equation, variable: VariableId) -> bool {
    let occurrences = equation.left.root().variables();
    occurrences.filter(|&it| it == variable).count() > 1
}

fn evaluated_terms(equation: &Equation) -> impl Iterator<Item = &Term> {
    equation_terms(equation).skip(1)
}

/// All but those that are tame, and call only such others, without a cycle.
fn risky_functions(
    definitions: &Definitions<'_>,
    callers: &FxHashMap<FunctionId, FxHashSet<FunctionId>>,
) -> FxHashSet<FunctionId> {
    let others = |callee: FunctionId| {
        let callers = callers.get(&callee).into_iter().flatten().copied();
        callers.filter(move |&caller| caller != callee)
    };
    let mut risky = FxHashSet::from_iter(definitions.keys().copied());
    let mut risky_callees: FxHashMap<FunctionId, usize> = FxHashMap::default();
    for caller in risky.iter().copied().flat_map(others) {
        *risky_callees.entry(caller).or_default() += 1;
    }
    let mut pending = Vec::from_iter(risky.iter().copied());
    pending.retain(|it| !risky_callees.contains_key(it));
    while let Some(function) = pending.pop() {
        if is_tame(function, &definitions[&function]) {
            risky.remove(&function);
            for caller in others(function) {
                let count = risky_callees.entry(caller).or_default();
                *count -= 1;
                pending.extend((*count == 0).then_some(caller));
            }
        }
    }
    risky
}

/// Whether it has no `if`, which fails if it is stuck, and each equation calls it at most once, on a
/// part of one and the same argument.
fn is_tame(function: FunctionId, equations: &[&Equation]) -> bool {
    let mut recursions = Vec::new();
    for equation in equations.iter().filter(|it| it.permutation().is_none()) {
        let parts = evaluated_terms(equation).flat_map(|it| subterms(it.root()));
        let calls = Vec::from_iter(parts.filter(|it| *it.symbol() == Symbol::Function(function)));
        let mut symbols = evaluated_terms(equation).flat_map(symbols);
        if calls.len() > 1 || symbols.any(|it| *it == Symbol::Builtin(Builtin::If)) {
            return false;
        }
        let patterns = equation.left.root().arguments();
        recursions.extend(calls.first().map(|call| (patterns, call.arguments())));
    }
    let decreases = |rank: usize| {
        recursions.iter().all(|(patterns, values)| {
            let (pattern, value) = (patterns[rank], values[rank]);
            pattern != value && subterms(pattern).any(|part| part == value)
        })
    };
    recursions.is_empty() || (0..equations[0].left.root().arity()).any(decreases)
}

fn subterms(term: TermRef<'_>) -> impl Iterator<Item = TermRef<'_>> {
    let nodes = term.postfix();
    (1..=nodes.len()).filter_map(|end| TermRef::last_of(&nodes[..end]))
}
