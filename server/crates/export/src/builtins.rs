//! Replaces what is built in by declared functions: the polymorphic `if`, and untyped values.

use std::sync::Arc;

use procalg_rewrite::Rewriter;
use procalg_spec::{
    Builtin, Control, FunctionId, Outcome, SortId, Span, Specification, Symbol, Term,
};
use rustc_hash::FxHashMap;

use crate::declare::{self, VALUE_SORT, call, sort_of};
use crate::refusal::refuse;
use crate::traverse::{edit_terms, rebuild, relabel, symbols};

/// The lazy `if` for each sort of condition and of result.
#[derive(Default)]
pub struct Ifs(FxHashMap<[SortId; 2], FunctionId>);

impl Ifs {
    /// Declares an `if` for each use of the built-in one.
    pub fn declare(spec: &mut Specification) -> Outcome<Self> {
        let mut ifs = Self::default();
        edit_terms(spec, |spec, term, variables, _| {
            let is_if = |it: &Symbol| *it == Symbol::Builtin(Builtin::If);
            *term = rebuild(term, is_if, |_, arguments| {
                let sorts = [0, 1].map(|rank| sort_of(spec, &arguments[rank], variables));
                let truths = named_truths(spec, sorts[0]);
                call(ifs.get(spec, sorts, &truths), arguments)
            });
            Ok(())
        })?;
        Ok(ifs)
    }

    pub fn contains(&self, function: FunctionId) -> bool {
        self.0.values().any(|&declared| declared == function)
    }

    /// `truths` are the constants that the condition may reduce to.
    pub fn get(
        &mut self,
        spec: &mut Specification,
        sorts: [SortId; 2],
        truths: &[(Term, bool)],
    ) -> FunctionId {
        *self.0.entry(sorts).or_insert_with(|| {
            let [condition, result] = sorts;
            let function = declare::function(spec, "if", &[condition, result, result], result);
            let (variables, branches) = declare::variables(spec, &[result, result]);
            for (constant, value) in truths {
                let left = call(
                    function,
                    [constant.clone()].into_iter().chain(branches.clone()),
                );
                declare::equation(
                    spec,
                    &variables,
                    left,
                    branches[usize::from(!value)].clone(),
                );
            }
            function
        })
    }
}

/// The constants that the built-in `if` takes for a condition of this sort, with their values.
pub fn named_truths(spec: &Specification, sort: SortId) -> Vec<(Term, bool)> {
    let constants = spec.functions.iter_enumerated();
    constants
        .filter(|(_, function)| function.result == sort && function.parameters.is_empty())
        .filter_map(|(id, function)| Some((call(id, []), function.declaration.name.parse().ok()?)))
        .collect()
}

/// Whether the symbol computes on built-in values, as against building one.
pub fn is_operation(symbol: &Symbol) -> bool {
    matches!(symbol, Symbol::Builtin(builtin) if !matches!(builtin, Builtin::If | Builtin::Nil | Builtin::Cons))
}

/// `place` gives the place of an operation.
pub fn refuse_operations(term: &Term, place: impl FnOnce(&Symbol) -> Span) -> Outcome<()> {
    match symbols(term).find(|it| is_operation(it)) {
        Some(symbol @ Symbol::Builtin(operation)) => {
            let name = operation.name();
            refuse(
                format!("the built-in operation `{name}` on a value that varies"),
                place(symbol),
            )
        }
        _ => Ok(()),
    }
}

/// Declares a constructor for each integer, Boolean and list cell that the specification writes.
/// Operations on them have no finite set of equations, so each must be computed here.
pub fn declare_values(spec: &mut Specification, control: &Control) -> Outcome<()> {
    if !spec.semantics.failed_evaluation_disables {
        return Ok(());
    }
    let mut rewriter = Rewriter::new(Arc::new(spec.clone()), control.clone());
    let mut declared: FxHashMap<Symbol, FunctionId> = FxHashMap::default();
    edit_terms(spec, |spec, term, _, span| {
        let computed = rebuild(term, is_operation, |symbol, arguments| {
            let term = Term::apply(symbol.clone(), arguments);
            let is_known = term.root().is_closed();
            match is_known.then(|| rewriter.evaluate_term(&term, &[])) {
                Some(Ok(value)) => rewriter
                    .export(value, |_| unreachable!("the term is closed"))
                    .unwrap_or(term),
                _ => term,
            }
        });
        refuse_operations(&computed, |_| span)?;
        *term = relabel(&computed, |symbol, arity| {
            let name = match symbol {
                Symbol::Number(value) => value.to_string(),
                Symbol::Boolean(value) => value.to_string(),
                Symbol::Builtin(Builtin::Nil) => "nil".into(),
                Symbol::Builtin(Builtin::Cons) => "cons".into(),
                _ => return None,
            };
            let parameters = vec![VALUE_SORT; arity];
            let declare = || declare::constructor(spec, &name, &parameters, VALUE_SORT);
            Some(Symbol::Function(
                *declared.entry(symbol.clone()).or_insert_with(declare),
            ))
        });
        Ok(())
    })?;
    // An input accepts more than the values that are written, so the sort has to be infinite.
    declare::constructor(spec, "other", &[], VALUE_SORT);
    declare::constructor(spec, "other", &[VALUE_SORT], VALUE_SORT);
    spec.semantics.failed_evaluation_disables = false;
    Ok(())
}
