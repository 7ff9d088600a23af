//! Keeps the laziness of just-in-time rewriting in PSF, which rewrites arguments first.
//!
//! An argument that a function may not need, and that may not end, is passed as a suspension: a
//! constructor `later1(x, y)` over its variables, with an equation `force(later1(x, y)) = argument`.
//! The function gets a copy that takes suspensions, and forces one only where it would have looked at it.

use std::collections::{BTreeSet, VecDeque};

use procalg_spec::{
    Equation, FunctionId, Outcome, SortId, Specification, Strategy, Symbol, Term, TermBuilder,
    TermRef, Variable, VariableId, Variables,
};
use rustc_hash::FxHashMap;

use super::strictness::{Definitions, Strictness, is_repeated};
use crate::declare::{self, as_variable, call};
use crate::traverse::{arguments, edit_behaviour, own_terms_mut};
use crate::used::equations_by_head;

pub(super) fn keep_laziness(spec: &mut Specification) -> Outcome<()> {
    if spec.semantics.strategy != Strategy::JustInTime {
        return Ok(());
    }
    let source = spec.clone();
    let definitions = equations_by_head(&source);
    let mut processes = std::mem::take(&mut spec.processes);
    let equations = std::mem::take(&mut spec.equations);
    let mut delayer = Delayer {
        pending: equations.into_iter().map(Pending::Plain).collect(),
        strictness: Strictness::of(&source, &definitions),
        definitions,
        spec,
        copies: FxHashMap::default(),
        suspended_sorts: FxHashMap::default(),
        forces: FxHashMap::default(),
        suspensions: 0,
    };
    for definition in processes.iter_mut().flat_map(|it| &mut it.definitions) {
        edit_behaviour(&mut definition.body, &mut |behaviour| {
            for term in own_terms_mut(&mut behaviour.kind) {
                *term = delayer.delayed(term, &definition.variables);
            }
            Ok(())
        })?;
    }
    while let Some(pending) = delayer.pending.pop_front() {
        let equation = match pending {
            Pending::Plain(equation) => delayer.with_delayed_terms(equation),
            Pending::Finished(equation) => equation,
        };
        delayer.spec.equations.push(equation);
    }
    spec.processes = processes;
    Ok(())
}

struct Delayer<'a> {
    spec: &'a mut Specification,
    definitions: Definitions<'a>,
    strictness: Strictness,
    /// In the order in which they are tried.
    pending: VecDeque<Pending>,
    /// By function, and the ranks at which the copy takes suspensions.
    copies: FxHashMap<(FunctionId, Vec<usize>), FunctionId>,
    /// The sort of the suspensions of each sort.
    suspended_sorts: FxHashMap<SortId, SortId>,
    /// By the sort of their argument.
    forces: FxHashMap<SortId, FunctionId>,
    suspensions: usize,
}

enum Pending {
    /// A variable may be a suspension, and still stands for its value.
    Plain(Equation),
    Finished(Equation),
}

enum Task<'a> {
    /// With the offset of its last node in the whole term.
    Value(TermRef<'a>, usize),
    Suspension(TermRef<'a>, SortId),
    Apply(Symbol, usize),
}

impl Delayer<'_> {
    fn with_delayed_terms(&mut self, mut equation: Equation) -> Equation {
        let conditions = equation.conditions.iter_mut();
        let sides = conditions.flat_map(|it| [&mut it.left, &mut it.right]);
        for term in sides.chain([&mut equation.right]) {
            *term = self.delayed(term, &equation.variables);
        }
        equation
    }

    fn delayed(&mut self, term: &Term, variables: &Variables) -> Term {
        let is_risky = self.risky_parts(term, variables);
        let mut builder = TermBuilder::default();
        let mut tasks = vec![Task::Value(term.root(), is_risky.len() - 1)];
        while let Some(task) = tasks.pop() {
            match task {
                Task::Apply(symbol, arity) => builder.apply(symbol, arity),
                Task::Suspension(part, sort) => {
                    builder.push(self.suspension(part.to_term(), sort, variables).root());
                }
                Task::Value(part, end) => {
                    let force = self.force_of(part.symbol(), variables);
                    tasks.extend(force.map(|it| Task::Apply(Symbol::Function(it), 1)));
                    tasks.extend(self.application(part, end, &is_risky));
                }
            }
        }
        builder.finish()
    }

    /// The tasks that make one application, the last to be done first.
    fn application<'t>(
        &mut self,
        term: TermRef<'t>,
        end: usize,
        is_risky: &[bool],
    ) -> Vec<Task<'t>> {
        let (mut tasks, mut ranks, mut next) = (Vec::new(), Vec::new(), end);
        for (rank, argument) in term.arguments().into_iter().enumerate().rev() {
            tasks.push(match term.symbol() {
                symbol @ Symbol::Function(function)
                    if is_risky[next - 1] && self.strictness.is_lazy(symbol, rank) =>
                {
                    ranks.insert(0, rank);
                    Task::Suspension(argument, self.spec.functions[*function].parameters[rank])
                }
                _ => Task::Value(argument, next - 1),
            });
            next -= argument.postfix().len();
        }
        let symbol = match term.symbol() {
            Symbol::Function(function) => Symbol::Function(self.copy(*function, ranks)),
            symbol => symbol.clone(),
        };
        tasks.insert(0, Task::Apply(symbol, term.arity()));
        tasks
    }

    /// For each node, whether its subterm must not be rewritten without need. A suspension that is
    /// needed anyway is passed on as its value, so that it is not forced again and again.
    fn risky_parts(&self, term: &Term, variables: &Variables) -> Vec<bool> {
        let needed = self.strictness.needed(term);
        let (mut all, mut operands) = (Vec::new(), Vec::new());
        for node in term.root().postfix() {
            let own = match &node.symbol {
                Symbol::Variable(variable) if needed.contains(variable) => false,
                symbol => {
                    self.force_of(symbol, variables).is_some() || self.strictness.is_risky(symbol)
                }
            };
            let below = operands.split_off(operands.len() - node.arity as usize);
            all.push(own || below.contains(&true));
            operands.extend(all.last());
        }
        all
    }

    /// The function that gives the value of a variable which is a suspension.
    fn force_of(&self, symbol: &Symbol, variables: &Variables) -> Option<FunctionId> {
        match symbol {
            Symbol::Variable(variable) => self.forces.get(&variables[*variable].sort).copied(),
            _ => None,
        }
    }

    fn suspension(&mut self, term: Term, sort: SortId, variables: &Variables) -> Term {
        if as_variable(&term).is_some() {
            return term;
        }
        let free = BTreeSet::from_iter(term.root().variables());
        let sorts = Vec::from_iter(free.iter().map(|&it| variables[it].sort));
        self.suspensions += 1;
        let (name, sort) = (format!("later{}", self.suspensions), self.suspended(sort));
        let constructor = declare::constructor(self.spec, &name, &sorts, sort);
        let suspension = call(constructor, free.into_iter().map(Term::variable));
        let forced = call(self.forces[&sort], [suspension.clone()]);
        let equation = self.equation(variables.clone(), forced, term);
        self.pending.push_back(Pending::Plain(equation));
        suspension
    }

    fn suspended(&mut self, sort: SortId) -> SortId {
        *self.suspended_sorts.entry(sort).or_insert_with(|| {
            let name = format!("Later {}", self.spec.sorts[sort].declaration.name);
            let suspended = declare::sort(self.spec, &name);
            let force = declare::function(self.spec, "force", &[suspended], sort);
            self.forces.insert(suspended, force);
            suspended
        })
    }

    /// The function with suspensions at these ranks.
    fn copy(&mut self, function: FunctionId, ranks: Vec<usize>) -> FunctionId {
        if ranks.is_empty() {
            return function;
        }
        if let Some(&known) = self.copies.get(&(function, ranks.clone())) {
            return known;
        }
        let original = self.spec.functions[function].clone();
        let (name, mut sorts) = (
            format!("lazy {}", original.declaration.name),
            original.parameters,
        );
        for &rank in &ranks {
            sorts[rank] = self.suspended(sorts[rank]);
        }
        let copy = declare::function(self.spec, &name, &sorts, original.result);
        self.copies.insert((function, ranks.clone()), copy);
        for equation in self.definitions[&function].clone() {
            if self.copy_equation(equation, [function, copy], &ranks) {
                return copy;
            }
        }
        // A call that no equation fits is stuck, with its arguments in normal form.
        let (variables, values) = declare::variables(self.spec, &sorts);
        let right = call(function, self.forced(&values, &ranks, &sorts));
        let stuck = self.equation(variables, call(copy, values), right);
        self.pending.push_back(Pending::Finished(stuck));
        copy
    }

    /// An equation that looks at a suspension forces it, and hands over to a copy that takes its
    /// value. Returns whether the new equation fits every call.
    fn copy_equation(
        &mut self,
        equation: &Equation,
        [function, copy]: [FunctionId; 2],
        ranks: &[usize],
    ) -> bool {
        let (mut patterns, mut variables) = (arguments(&equation.left), equation.variables.clone());
        let sorts = self.spec.functions[copy].parameters.clone();
        let is_compared =
            |it: VariableId| is_repeated(equation, it) || equation.permutation().is_some();
        let matched = ranks
            .iter()
            .find(|&&it| as_variable(&patterns[it]).is_none());
        let compared = ranks
            .iter()
            .find(|&&it| as_variable(&patterns[it]).is_some_and(is_compared));
        let forced = matched.or(compared).copied();
        for (rank, pattern) in patterns.iter_mut().enumerate() {
            let is_unseen = ranks.contains(&rank) || matched.is_some_and(|&it| rank > it);
            if forced.is_some() && is_unseen {
                let (name, sort, span) =
                    (format!("x{}", rank + 1).into(), sorts[rank], equation.span);
                *pattern = Term::variable(variables.push(Variable { name, sort, span }));
            } else if let Some(variable) = as_variable(pattern) {
                variables[variable].sort = sorts[rank];
            }
        }
        let distinct = BTreeSet::from_iter(patterns.iter().filter_map(as_variable)).len();
        let mut new = self.equation(
            variables,
            call(copy, patterns.clone()),
            equation.right.clone(),
        );
        let pending = if let Some(forced) = forced {
            let rest = ranks.iter().copied().filter(|&it| it != forced).collect();
            new.right = call(
                self.copy(function, rest),
                self.forced(&patterns, &[forced], &sorts),
            );
            Pending::Finished(new)
        } else {
            new.conditions.clone_from(&equation.conditions);
            Pending::Plain(new)
        };
        self.pending.push_back(pending);
        distinct == patterns.len() && (forced.is_some() || equation.conditions.is_empty())
    }

    /// The arguments, which have these sorts, with values for the suspensions at these ranks.
    fn forced(&self, arguments: &[Term], ranks: &[usize], sorts: &[SortId]) -> Vec<Term> {
        let mut forced = arguments.to_vec();
        for &rank in ranks {
            forced[rank] = call(self.forces[&sorts[rank]], [arguments[rank].clone()]);
        }
        forced
    }

    fn equation(&self, variables: Variables, left: Term, right: Term) -> Equation {
        let place = declare::generated(self.spec, "");
        Equation {
            tag: None,
            module: place.module,
            variables,
            left,
            right,
            conditions: Vec::new(),
            span: place.span,
        }
    }
}
