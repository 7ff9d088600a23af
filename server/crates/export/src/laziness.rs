//! Keeps a recursion finite that only a lazy function, such as a user's `if`, holds back.

use procalg_spec::{
    Builtin, Declaration, Equation, FunctionId, Outcome, Specification, Strategy, Symbol, Term,
    VariableId, Variables,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::declare::{self, as_variable, call, head};
use crate::traverse::{arguments, edit_behaviours, own_terms_mut, rebuild};
use crate::used::{equations_by_head, functions_in};

/// A function such as `if` or `and`, whose first equations choose on one Boolean argument alone.
struct Switch {
    rank: usize,
    /// The equation for truth, and that for falsehood.
    equations: [Equation; 2],
}

/// Where arguments are rewritten first, a recursion that a [`Switch`] guards never ends. Such a
/// switch becomes the built-in `if`. Returns the declarations whose names that `if` depends on.
pub fn keep_laziness(spec: &mut Specification) -> Outcome<Vec<Declaration>> {
    let (Strategy::JustInTime, Some(booleans)) =
        (spec.semantics.strategy, spec.semantics.booleans.clone())
    else {
        return Ok(Vec::new());
    };
    let booleans = [booleans.truth, booleans.falsehood].map(Term::leaf);
    let by_head = equations_by_head(spec).into_iter();
    let switches: FxHashMap<_, _> = by_head
        .filter_map(|(id, all)| Some((id, switch(&all, &booleans)?)))
        .collect();
    let endless = endless_if_eager(spec, &switches);
    if endless.is_empty() {
        return Ok(Vec::new());
    }

    let sort = declare::sort(spec, "Truth");
    let constants = ["true", "false"].map(|name| declare::constructor(spec, name, &[], sort));
    let boolean_sort = declare::sort_of(spec, &booleans[0], &Variables::default());
    let holds = declare::function(spec, "holds", &[boolean_sort], sort);
    for (boolean, constant) in booleans.into_iter().zip(constants) {
        declare::equation(
            spec,
            &Variables::default(),
            call(holds, [boolean]),
            call(constant, []),
        );
    }
    let make_lazy = |term: &mut Term| {
        *term = rebuild(term, |symbol, operands| {
            match switch_of(symbol, &switches) {
                Some(switch) if deferred(switch, &operands).any(|it| endless.contains(&it)) => {
                    let branches = switch
                        .equations
                        .iter()
                        .map(|equation| branch(equation, &operands));
                    let condition = call(holds, [operands[switch.rank].clone()]);
                    Term::apply(
                        Symbol::Builtin(Builtin::If),
                        [condition].into_iter().chain(branches),
                    )
                }
                _ => Term::apply(symbol.clone(), operands),
            }
        });
    };
    spec.equations
        .iter_mut()
        .for_each(|equation| make_lazy(&mut equation.right));
    edit_behaviours(spec, |behaviour| {
        own_terms_mut(&mut behaviour.kind)
            .into_iter()
            .for_each(make_lazy);
        Ok(())
    })?;
    Ok(constants
        .map(|id| spec.functions[id].declaration.clone())
        .into())
}

fn switch(equations: &[&Equation], booleans: &[Term; 2]) -> Option<Switch> {
    let rank_of = |equation: &Equation, constant: &Term| {
        let patterns = arguments(&equation.left);
        let variables: FxHashSet<_> = patterns.iter().filter_map(as_variable).collect();
        patterns
            .iter()
            .position(|it| it == constant)
            .filter(|_| variables.len() + 1 == patterns.len())
    };
    let (&first, &second) = (equations.first()?, equations.get(1)?);
    [[first, second], [second, first]]
        .into_iter()
        .find_map(|pair| {
            let rank = rank_of(pair[0], &booleans[0])
                .filter(|&rank| rank_of(pair[1], &booleans[1]) == Some(rank))?;
            Some(Switch {
                rank,
                equations: pair.map(Equation::clone),
            })
        })
}

fn switch_of<'a>(
    symbol: &Symbol,
    switches: &'a FxHashMap<FunctionId, Switch>,
) -> Option<&'a Switch> {
    match symbol {
        Symbol::Function(function) => switches.get(function),
        _ => None,
    }
}

/// The functions in the arguments that the switch may never look at.
fn deferred(switch: &Switch, operands: &[Term]) -> impl Iterator<Item = FunctionId> {
    let others = operands
        .iter()
        .enumerate()
        .filter(|(rank, _)| *rank != switch.rank);
    others.flat_map(|(_, operand)| functions_in(operand))
}

fn branch(equation: &Equation, operands: &[Term]) -> Term {
    let patterns = arguments(&equation.left);
    let rank = |variable: VariableId| {
        patterns
            .iter()
            .position(|it| as_variable(it) == Some(variable))
    };
    equation
        .right
        .substitute(|variable| Some(operands[rank(variable)?].clone()))
}

/// The functions that lead to a recursion which only a switch keeps from going on.
fn endless_if_eager(
    spec: &Specification,
    switches: &FxHashMap<FunctionId, Switch>,
) -> FxHashSet<FunctionId> {
    let mut callers: FxHashMap<FunctionId, Vec<FunctionId>> = FxHashMap::default();
    let mut guarded_calls = Vec::new();
    for equation in &spec.equations {
        let Some(caller) = head(&equation.left) else {
            continue;
        };
        functions_in(&equation.right)
            .for_each(|callee| callers.entry(callee).or_default().push(caller));
        rebuild(&equation.right, |symbol, operands| {
            let callees = switch_of(symbol, switches)
                .into_iter()
                .flat_map(|it| deferred(it, &operands));
            guarded_calls.extend(callees.map(|callee| (caller, callee)));
            Term::apply(symbol.clone(), operands)
        });
    }
    let mut endless = FxHashSet::default();
    for (caller, callee) in guarded_calls {
        let (mut pending, mut leading_here) = (vec![caller], FxHashSet::default());
        while let Some(function) = pending.pop() {
            if leading_here.insert(function) {
                pending.extend(callers.get(&function).into_iter().flatten());
            }
        }
        if leading_here.contains(&callee) {
            endless.extend(leading_here);
        }
    }
    endless
}
