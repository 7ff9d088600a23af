//! Keeps a recursion finite that only a lazy function, such as a user's `if`, holds back. mCRL2
//! rewrites below such a function while the argument that it chooses on is open.

use std::collections::BTreeSet;

use procalg_spec::{
    Builtin, Equation, FunctionId, Outcome, Specification, Strategy, Symbol, Term, VariableId,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::declare::{self, as_variable, call, head};
use crate::traverse::{arguments, edit_behaviours, own_terms_mut, rebuild};
use crate::used::{equations_by_head, functions_in};

/// A function such as `if`, `and` or `case`, whose equations choose on one argument alone.
struct Switch {
    rank: usize,
    /// One for each case. Its result does not depend on what the case's pattern binds.
    equations: Vec<Equation>,
}

/// Turns each [`Switch`] that guards a recursion into the built-in `if`, which is then split by cases.
pub fn make_conditionals(spec: &mut Specification) -> Outcome<()> {
    let (Strategy::JustInTime, Some(booleans)) =
        (spec.semantics.strategy, spec.semantics.booleans.clone())
    else {
        return Ok(());
    };
    let booleans = [booleans.truth, booleans.falsehood].map(Term::leaf);
    let by_head = equations_by_head(spec).into_iter();
    let switches: FxHashMap<_, _> = by_head
        .filter_map(|(id, all)| Some((id, Switch::of(&all, &booleans)?)))
        .collect();
    let endless = endless_if_eager(spec, &switches);
    if endless.is_empty() {
        return Ok(());
    }

    let lazy_switch = |symbol: &Symbol, operands: &[Term]| {
        let (id, switch) = switch_of(symbol, &switches)?;
        deferred(switch, operands)
            .any(|it| endless.contains(&it))
            .then_some(id)
    };
    let mut needed = BTreeSet::new();
    edit_switches(spec, &switches, |symbol, operands| {
        needed.extend(lazy_switch(symbol, &operands));
        Term::apply(symbol.clone(), operands)
    })?;

    let sort = declare::sort(spec, "Truth");
    let constants = ["true", "false"].map(|name| declare::constructor(spec, name, &[], sort));
    let tests = needed
        .into_iter()
        .map(|id| (id, switches[&id].declare_tests(spec, constants)));
    let tests: FxHashMap<_, _> = tests.collect();
    edit_switches(spec, &switches, |symbol, operands| {
        match lazy_switch(symbol, &operands) {
            Some(id) => switches[&id].as_conditionals(&tests[&id], &operands),
            None => Term::apply(symbol.clone(), operands),
        }
    })
}

/// Rebuilds the calls of switches in the right-hand sides and the terms of the processes.
fn edit_switches(
    spec: &mut Specification,
    switches: &FxHashMap<FunctionId, Switch>,
    mut edit: impl FnMut(&Symbol, Vec<Term>) -> Term,
) -> Outcome<()> {
    let is_switch = |it: &Symbol| switch_of(it, switches).is_some();
    for equation in &mut spec.equations {
        equation.right = rebuild(&equation.right, is_switch, &mut edit);
    }
    edit_behaviours(spec, |behaviour| {
        for term in own_terms_mut(&mut behaviour.kind) {
            *term = rebuild(term, is_switch, &mut edit);
        }
        Ok(())
    })
}

impl Switch {
    /// After the cases for truth and for falsehood, further equations make no difference.
    fn of(equations: &[&Equation], booleans: &[Term; 2]) -> Option<Self> {
        let rank = Self::rank_in(equations.first()?)?;
        let is_case = |it: &&&Equation| Self::rank_in(it) == Some(rank);
        let cases: Vec<&Equation> = equations.iter().take_while(is_case).copied().collect();
        let patterns: FxHashSet<Term> = cases
            .iter()
            .map(|it| arguments(&it.left).swap_remove(rank))
            .collect();
        let is_whole =
            cases.len() == equations.len() || booleans.iter().all(|it| patterns.contains(it));
        let equations = cases.into_iter().cloned().collect();
        (is_whole && patterns.len() > 1).then_some(Self { rank, equations })
    }

    /// That of the one argument which an equation chooses on.
    fn rank_in(equation: &Equation) -> Option<usize> {
        let patterns = arguments(&equation.left);
        let passed: FxHashSet<_> = patterns.iter().filter_map(as_variable).collect();
        let rank = patterns.iter().position(|it| as_variable(it).is_none())?;
        let is_passed = |it: VariableId| passed.contains(&it);
        let is_choice = passed.len() + 1 == patterns.len()
            && equation.right.root().variables().all(is_passed)
            && !patterns[rank].root().variables().any(is_passed);
        is_choice.then_some(rank)
    }

    /// For each case but the last, a function that tells whether a value is of that case.
    fn declare_tests(
        &self,
        spec: &mut Specification,
        [yes, no]: [FunctionId; 2],
    ) -> Vec<FunctionId> {
        let pattern = |case: &Equation| arguments(&case.left).swap_remove(self.rank);
        let first = &self.equations[0];
        let sort = declare::sort_of(spec, &pattern(first), &first.variables);
        let declare_test = |tested| {
            let holds = declare::function(spec, "holds", &[sort], spec.functions[yes].result);
            for (index, case) in self.equations.iter().enumerate() {
                let answer = call(if index == tested { yes } else { no }, []);
                declare::equation(spec, &case.variables, call(holds, [pattern(case)]), answer);
            }
            holds
        };
        (0..self.equations.len() - 1).map(declare_test).collect()
    }

    fn as_conditionals(&self, tests: &[FunctionId], operands: &[Term]) -> Term {
        let last = branch(&self.equations[tests.len()], operands);
        let cases = tests.iter().zip(&self.equations).rev();
        cases.fold(last, |otherwise, (&test, case)| {
            let condition = call(test, [operands[self.rank].clone()]);
            Term::apply(
                Symbol::Builtin(Builtin::If),
                [condition, branch(case, operands), otherwise],
            )
        })
    }
}

fn switch_of<'a>(
    symbol: &Symbol,
    switches: &'a FxHashMap<FunctionId, Switch>,
) -> Option<(FunctionId, &'a Switch)> {
    match symbol {
        Symbol::Function(function) => Some((*function, switches.get(function)?)),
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
        let is_switch = |it: &Symbol| switch_of(it, switches).is_some();
        rebuild(&equation.right, is_switch, |symbol, operands| {
            let callees = switch_of(symbol, switches)
                .into_iter()
                .flat_map(|(_, it)| deferred(it, &operands));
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
