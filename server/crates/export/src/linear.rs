//! Turns a process into a linear one: parameters, and summands that each test them, take one step
//! and assign them.
//!
//! Nothing here lists a state space. A part without merges becomes a [`Machine`] with one control
//! point for each place in its text ([`sequential`]), and each other operator combines the machines
//! of its operands ([`compose`]).

mod compose;
mod constants;
mod frame;
mod machine;
mod sequential;

use indexmap::IndexSet;
use procalg_spec::{
    Behaviour, BehaviourKind, Code, Control, Definition, Failure, FunctionId, Guard, Outcome,
    ProcessId, Remedy, SortId, Span, Specification, Term, Termination, VariableId, Variables,
};
use rustc_hash::FxHashMap;

use crate::declare::{self, call};
use crate::refusal::{operator_name, refuse};
use crate::symbolic::{Environment, Symbolic, Test, instantiate, instantiate_all};
use crate::traverse::{callees, descendants, reachable_processes};
pub use machine::{Machine, Summand};

const MAX_SUMMANDS: usize = 200_000;

/// How deep calls are unfolded with no step between, and how deep merges nest.
const MAX_DEPTH: usize = 1000;

pub struct Linear {
    pub symbolic: Symbolic,
    pub machine: Machine,
    /// That of the initial process.
    pub span: Span,
    /// The constants that number the control points.
    pub points: Vec<FunctionId>,
}

pub fn linearise(spec: &Specification, control: &Control) -> Outcome<Linear> {
    let Some(initial) = spec.initial else {
        let message = "the specification has no initial process";
        return Err(Failure::new(Code::NoProcess, message).with_remedy(Remedy::NameProcess));
    };
    let mut symbolic = Symbolic::new(spec, control);
    let point_sort = declare::sort(&mut symbolic.spec, "State");
    let mut lineariser = Lineariser {
        source: spec,
        symbolic,
        control,
        termination: Termination::of(spec),
        forks_again: FxHashMap::default(),
        point_sort,
        stack: None,
        composing: Vec::new(),
    };
    let span = spec.processes[initial].declaration.span;
    let start = Behaviour {
        kind: BehaviourKind::Call(initial, Vec::new()),
        span,
    };
    let no_variables = Variables::default();
    let mut machine = lineariser.machine(
        &start,
        &Scope {
            variables: &no_variables,
            values: Environment::default(),
        },
    )?;

    let symbolic = lineariser.symbolic;
    unite_twin_actions(&symbolic.spec, &mut machine.summands);
    let points = symbolic.spec.sorts[point_sort].constructors.clone();
    Ok(Linear {
        symbolic,
        machine,
        points,
        span,
    })
}

/// Actions that differ only in their origin have the same label, and nothing tells them apart
/// once all communication is settled.
fn unite_twin_actions(spec: &Specification, summands: &mut [Summand]) {
    let mut first_of = FxHashMap::default();
    for action in summands
        .iter_mut()
        .filter_map(|summand| summand.action.as_mut())
    {
        let declared = &spec.actions[action.action];
        let label = (&declared.declaration.name, &declared.parameters);
        action.action = *first_of.entry(label).or_insert(action.action);
    }
}

/// The variables of a definition, and the terms that stand for those that have a value.
#[derive(Clone)]
struct Scope<'a> {
    variables: &'a Variables,
    values: Environment,
}

/// A way on from a choice, a conditional or a call, with the tests that lead there.
struct Branch<'a> {
    tests: Vec<Test>,
    behaviour: &'a Behaviour,
    scope: Scope<'a>,
}

struct Lineariser<'a> {
    source: &'a Specification,
    symbolic: Symbolic,
    control: &'a Control,
    termination: Termination,
    forks_again: FxHashMap<ProcessId, bool>,
    point_sort: SortId,
    /// The sort of the stack of what is still to be done, and the empty stack.
    stack: Option<(SortId, Term)>,
    /// The operators being composed, each with the closed values of its variables.
    composing: Vec<(*const Behaviour, Vec<(VariableId, Term)>)>,
}

/// Whether the operator stays in force after a step of its operands.
fn is_static(behaviour: &Behaviour) -> bool {
    use BehaviourKind::*;
    matches!(
        behaviour.kind,
        Merge(_)
            | LeftMerge(_)
            | CommunicationMerge(_)
            | MergeOver(..)
            | Encapsulate(..)
            | Hide(..)
            | Rename(..)
            | Interrupt(_)
            | Disrupt(_)
            | Priority(..)
    )
}

impl<'a> Lineariser<'a> {
    fn machine<'b>(&mut self, behaviour: &'b Behaviour, scope: &Scope<'b>) -> Outcome<Machine>
    where
        'a: 'b,
    {
        let (mut inner, mut inner_scope) = (behaviour, scope.clone());
        for _ in 0..MAX_DEPTH {
            if is_static(inner) {
                return self.static_machine(inner, &inner_scope);
            }
            match <[Branch; 1]>::try_from(self.branches(inner, &inner_scope)?) {
                Ok([only]) if only.tests.is_empty() => {
                    (inner, inner_scope) = (only.behaviour, only.scope)
                }
                _ => break,
            }
        }
        self.sequential(behaviour, scope)
    }

    fn static_machine<'b>(
        &mut self,
        behaviour: &'b Behaviour,
        scope: &Scope<'b>,
    ) -> Outcome<Machine>
    where
        'a: 'b,
    {
        let closed = scope
            .values
            .iter()
            .filter(|(_, term)| term.root().is_closed());
        let mut closed: Vec<_> = closed
            .map(|(&variable, term)| (variable, term.clone()))
            .collect();
        closed.sort();
        let entry = (std::ptr::from_ref(behaviour), closed);
        if self.composing.contains(&entry) || self.composing.len() >= MAX_DEPTH {
            return refuse(
                format!("recursion through {}", operator_name(behaviour)),
                behaviour.span,
            );
        }
        self.composing.push(entry);
        let machine = self.compose(behaviour, scope);
        self.composing.pop();
        machine
    }

    /// The ways on from a choice, a conditional or a call, without those that evidently fail. Any
    /// other operator has none.
    fn branches<'b>(
        &mut self,
        behaviour: &'b Behaviour,
        scope: &Scope<'b>,
    ) -> Outcome<Vec<Branch<'b>>>
    where
        'a: 'b,
    {
        let mut branches = Vec::new();
        let mut add = |symbolic: &mut Symbolic, tests, behaviour: &'b Behaviour| {
            branches.extend(symbolic.decide(tests).map(|tests| Branch {
                tests,
                behaviour,
                scope: scope.clone(),
            }));
        };
        match &behaviour.kind {
            BehaviourKind::Call(process, arguments) => {
                return self.definitions(*process, &instantiate_all(arguments, &scope.values));
            }
            BehaviourKind::Choice(operands) => {
                for operand in operands {
                    let mut tests = Vec::new();
                    let mut inner = operand;
                    while let BehaviourKind::Conditional {
                        guard,
                        then,
                        otherwise: None,
                        ..
                    } = &inner.kind
                    {
                        tests.push(guard_test(guard, scope));
                        inner = then;
                    }
                    add(&mut self.symbolic, tests, inner);
                }
            }
            BehaviourKind::Conditional {
                guard,
                then,
                otherwise,
                ..
            } => {
                let test = guard_test(guard, scope);
                add(&mut self.symbolic, vec![test.clone()], then);
                if let Some(otherwise) = otherwise {
                    add(
                        &mut self.symbolic,
                        vec![Test::NotAll(vec![test])],
                        otherwise,
                    );
                }
            }
            _ => {}
        }
        Ok(branches)
    }

    fn definitions(&mut self, process: ProcessId, arguments: &[Term]) -> Outcome<Vec<Branch<'a>>> {
        let process = &self.source.processes[process];
        crate::refusal::require_bound(&process.declaration)?;
        let arguments: Vec<_> = arguments
            .iter()
            .map(|it| self.symbolic.simplified(it))
            .collect();
        let mut branches = Vec::new();
        for Definition {
            variables,
            patterns,
            body,
            span,
        } in &process.definitions
        {
            let mut values = Environment::default();
            let tests = self
                .symbolic
                .matches(patterns, &arguments, &mut values, *span)?;
            if let Some(tests) = self.symbolic.decide(tests) {
                values
                    .values_mut()
                    .for_each(|term| *term = self.symbolic.simplified(term));
                branches.push(Branch {
                    tests,
                    behaviour: body,
                    scope: Scope { variables, values },
                });
            }
        }
        Ok(branches)
    }

    /// Whether the expression leads to a process that calls itself below a static operator. Only
    /// the values of its arguments can then tell how many components there are.
    fn leads_to_forks(&mut self, behaviour: &Behaviour) -> bool {
        let source = self.source;
        reachable_processes(source, callees(behaviour))
            .into_iter()
            .any(|process| {
                *self.forks_again.entry(process).or_insert_with(|| {
                    let definitions = source.processes[process].definitions.iter();
                    let operators = definitions
                        .flat_map(|it| descendants(&it.body))
                        .filter(|it| is_static(it));
                    let called: IndexSet<_> = operators.flat_map(callees).collect();
                    reachable_processes(source, called).contains(&process)
                })
            })
    }

    /// The constant for the control point with this number, counted from 0.
    fn point(&mut self, number: usize) -> Term {
        let spec = &mut self.symbolic.spec;
        for next in spec.sorts[self.point_sort].constructors.len()..=number {
            declare::constructor(spec, &format!("s{}", next + 1), &[], self.point_sort);
        }
        call(spec.sorts[self.point_sort].constructors[number], [])
    }

    fn check_size(&self, summands: usize, span: Span) -> Outcome<()> {
        if summands > MAX_SUMMANDS {
            let message =
                format!("the linear process would have more than {MAX_SUMMANDS} summands");
            return Err(Failure::new(Code::SummandLimit, message).at(span));
        }
        self.control.check()
    }
}

fn guard_test(guard: &Guard, scope: &Scope) -> Test {
    let value = |term| instantiate(term, &scope.values);
    match guard {
        Guard::Equal(left, right) => Test::Equal(value(left), value(right)),
        Guard::Holds(term) => Test::Holds(value(term)),
    }
}
