//! Replaces conditional equations by plain ones.
//!
//! A function that has any gets a chain of stages. A stage holds the equations up to the next
//! conditional one, and hands over to the next stage when none applies. The last hands over to the
//! function's own name, which keeps no equations: it stands for the calls that are stuck.

use indexmap::IndexMap;
use procalg_spec::{BehaviourKind, Equation, FunctionId, Outcome, Specification, Symbol, Term};

use super::logic::Logic;
use crate::declare::{self, Renumbering, call, head};
use crate::refusal::refuse;
use crate::traverse::{arguments, descendants, edit_behaviours, own_terms_mut, relabel};
use crate::used::Used;

/// The first stage of each function that has stages.
type Entries = IndexMap<FunctionId, FunctionId>;

pub(super) fn remove(logic: &mut Logic) -> Outcome<()> {
    let spec = &mut logic.symbolic.spec;
    let conditional = spec
        .equations
        .iter()
        .filter(|equation| !equation.conditions.is_empty());
    let mut entries = Entries::new();
    for function in conditional
        .filter_map(|equation| head(&equation.left))
        .collect::<Vec<_>>()
    {
        entries
            .entry(function)
            .or_insert_with(|| stage(spec, function));
    }
    refuse_sums_over_stages(spec, &entries)?;
    edit_behaviours(spec, |behaviour| {
        own_terms_mut(&mut behaviour.kind)
            .into_iter()
            .for_each(|term| *term = staged(term, &entries));
        Ok(())
    })?;

    let mut stages = entries.clone();
    for mut equation in std::mem::take(&mut spec.equations) {
        if let Some((&function, current)) = head(&equation.left)
            .and_then(|it| stages.get_full_mut(&it))
            .map(|it| (it.1, it.2))
        {
            let next = (!equation.conditions.is_empty())
                .then(|| stage(&mut logic.symbolic.spec, function));
            equation = in_stage(logic, equation, *current, next)?;
            equation.right = staged(&equation.right, &entries);
            logic.symbolic.spec.equations.push(equation);
            if let Some(next) = next {
                hand_over(
                    &mut logic.symbolic.spec,
                    std::mem::replace(current, next),
                    next,
                );
            }
        } else {
            equation.right = staged(&equation.right, &entries);
            logic.symbolic.spec.equations.push(equation);
        }
    }
    stages
        .into_iter()
        .for_each(|(function, last)| hand_over(&mut logic.symbolic.spec, last, function));
    Ok(())
}

fn stage(spec: &mut Specification, function: FunctionId) -> FunctionId {
    let declared = spec.functions[function].clone();
    let name = format!("try {}", declared.declaration.name);
    declare::function(spec, &name, &declared.parameters, declared.result)
}

fn hand_over(spec: &mut Specification, from: FunctionId, to: FunctionId) {
    let (variables, terms) = declare::variables(spec, &spec.functions[to].parameters);
    declare::equation(spec, &variables, call(from, terms.clone()), call(to, terms));
}

/// The equation as one of `stage`. `next` takes over where its conditions fail.
fn in_stage(
    logic: &mut Logic,
    equation: Equation,
    stage: FunctionId,
    next: Option<FunctionId>,
) -> Outcome<Equation> {
    if equation.permutation().is_some() {
        return refuse(
            "a permutative equation of a function with conditional equations",
            equation.span,
        );
    }
    let rule = logic.symbolic.rule(&equation)?;
    let patterns = arguments(&rule.left);
    let right = match next {
        Some(next) => logic.choose(&rule.tests, rule.right, call(next, patterns.clone())),
        None => rule.right,
    };
    let mut scope = Renumbering::new(&logic.symbolic.variables);
    let [left, right] = [call(stage, patterns), right].map(|side| scope.term(&side));
    Ok(Equation {
        variables: scope.own,
        left,
        right,
        conditions: Vec::new(),
        ..equation
    })
}

fn staged(term: &Term, entries: &Entries) -> Term {
    relabel(term, |symbol, _| match symbol {
        Symbol::Function(function) => entries.get(function).copied().map(Symbol::Function),
        _ => None,
    })
}

/// A sum builds its values from constructors directly, so it would pass their stages by.
fn refuse_sums_over_stages(spec: &Specification, entries: &Entries) -> Outcome<()> {
    let definitions = spec
        .processes
        .iter()
        .flat_map(|process| &process.definitions);
    let summed = definitions.flat_map(|definition| {
        descendants(&definition.body).filter_map(|behaviour| match behaviour.kind {
            BehaviourKind::Sum(binder, _) => Some(&definition.variables[binder.variable]),
            _ => None,
        })
    });
    let by_sort: IndexMap<_, _> = summed.map(|variable| (variable.sort, variable)).collect();
    for (sort, variable) in by_sort {
        let sorts = Used::closure(spec, Default::default(), [sort], []).sorts;
        let mut constructors = sorts
            .iter()
            .flat_map(|&sort| &spec.sorts[sort].constructors);
        if let Some(&constructor) = constructors.find(|it| entries.contains_key(*it)) {
            let name = &spec.functions[constructor].declaration.name;
            return refuse(
                format!("a sum over values built with `{name}`, which has conditional equations"),
                variable.span,
            );
        }
    }
    Ok(())
}
