//! Makes `Pos` and `Nat` the integers, with a test wherever it matters that they are less.

use procalg_spec::{
    Arithmetic, BehaviourKind, BuiltinSort, Comparison, Condition, Domain, FunctionId, Guard,
    NumberSort, Outcome, Primitive, SortId, Specification, Symbol, Term,
};
use rustc_hash::FxHashSet;

use crate::declare::{self, call, guarded};
use crate::numbers::number_sort;
use crate::refusal::refuse;
use crate::traverse::edit_behaviours;

pub(super) fn merge_number_sorts(spec: &mut Specification) -> Outcome<()> {
    let booleans = spec
        .sorts
        .position(|it| matches!(it.builtin, Some(BuiltinSort::Booleans { .. })));
    let (Some(integers), Some(booleans)) = (number_sort(spec), booleans) else {
        return Ok(());
    };
    if let Some(real) = spec
        .sorts
        .iter()
        .find(|it| it.numbers() == Some(NumberSort::Real))
    {
        return refuse("the sort `Real`", real.declaration.span);
    }
    let at_least = declare::function(spec, ">=", &[integers, integers], booleans);
    spec.functions[at_least].primitive = Some(Primitive::Comparison(Comparison::AtLeast));
    define_casts(spec, at_least);
    bound_sums(spec, at_least, integers)?;

    let is_number: Vec<bool> = spec.sorts.iter().map(|it| it.numbers().is_some()).collect();
    for sort in mentioned_sorts(spec).filter(|it| is_number[it.index()]) {
        *sort = integers;
    }
    for sort in spec.sorts.iter_mut().filter(|it| it.numbers().is_some()) {
        sort.builtin = None;
    }
    spec.sorts[integers].builtin = Some(BuiltinSort::Numbers(NumberSort::Integer));
    Ok(())
}

/// The test that an integer is of the sort.
fn membership(at_least: FunctionId, value: Term, sort: NumberSort) -> Option<Term> {
    Some(call(
        at_least,
        [value, Term::leaf(Symbol::Number(sort.least()?))],
    ))
}

fn define_casts(spec: &mut Specification, at_least: FunctionId) {
    for cast in spec.functions.indices() {
        let function = spec.functions[cast].clone();
        let Some(Primitive::Arithmetic(Arithmetic::Narrow(sort))) = function.primitive else {
            continue;
        };
        spec.functions[cast].primitive = None;
        let (variables, terms) = declare::variables(spec, &function.parameters);
        let test =
            membership(at_least, terms[0].clone(), sort).zip(spec.semantics.booleans.clone());
        declare::equation(
            spec,
            &variables,
            call(cast, terms.clone()),
            terms[0].clone(),
        );
        let equation = spec.equations.last_idx();
        spec.equations[equation]
            .conditions
            .extend(test.map(|(left, booleans)| Condition {
                left,
                right: Term::leaf(booleans.truth),
            }));
    }
}

fn bound_sums(spec: &mut Specification, at_least: FunctionId, integers: SortId) -> Outcome<()> {
    let signature = spec.clone();
    edit_behaviours(spec, |behaviour| {
        let BehaviourKind::Sum(binder, body) = &mut behaviour.kind else {
            return Ok(());
        };
        let Domain::Sort(sort) = binder.domain else {
            return Ok(());
        };
        let Some(numbers) = signature.sorts[sort].numbers() else {
            let name = &signature.sorts[sort].declaration.name;
            return match holds_bounded_numbers(&signature, sort) {
                true => refuse(
                    format!("a sum over `{name}`, which holds a `Pos` or a `Nat`"),
                    behaviour.span,
                ),
                false => Ok(()),
            };
        };
        binder.domain = Domain::Sort(integers);
        if let Some(test) = membership(at_least, Term::variable(binder.variable), numbers) {
            **body = guarded(Guard::Holds(test), (**body).clone());
        }
        Ok(())
    })
}

fn holds_bounded_numbers(spec: &Specification, sort: SortId) -> bool {
    let (mut pending, mut seen) = (vec![sort], FxHashSet::default());
    while let Some(sort) = pending.pop() {
        if seen.insert(sort) {
            let constructors = spec.sorts[sort].constructors.iter();
            pending.extend(constructors.flat_map(|&it| &spec.functions[it].parameters));
        }
    }
    let mut numbers = seen.into_iter().filter_map(|it| spec.sorts[it].numbers());
    numbers.any(|it| it.least().is_some())
}

fn mentioned_sorts(spec: &mut Specification) -> impl Iterator<Item = &mut SortId> {
    let functions = spec.functions.iter_mut();
    let functions = functions.flat_map(|it| it.parameters.iter_mut().chain([&mut it.result]));
    let actions = spec.actions.iter_mut();
    let actions = actions.flat_map(|it| it.parameters.iter_mut().flatten());
    let equations = spec.equations.iter_mut();
    let equations = equations.flat_map(|it| &mut it.variables);
    let processes = spec.processes.iter_mut().flat_map(|process| {
        let variables = process.definitions.iter_mut();
        let variables = variables.flat_map(|it| &mut it.variables);
        variables
            .map(|it| &mut it.sort)
            .chain(&mut process.parameters)
    });
    functions
        .chain(actions)
        .chain(equations.map(|it| &mut it.sort))
        .chain(processes)
}
