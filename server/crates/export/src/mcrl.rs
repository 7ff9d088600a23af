//! Writes a linear process in μCRL.
//!
//! μCRL has no conditional equations, and no tests but Boolean terms, so the data gets functions
//! for these. They rely on equations being tried in order.

mod conditionals;
mod logic;
mod text;

use procalg_spec::{
    Behaviour, BehaviourKind, Binder, Control, Definition, Dialect, Domain, Guard, Outcome,
    Process, ProcessId, Span, Specification, Symbol, Term, VariableId, Variables,
};

use crate::builtins::{Ifs, declare_values, refuse_operations};
use crate::declare::{self, composed, guarded};
use crate::linear::{Linear, Machine, Summand};
use crate::names::{self, VariableNames};
use crate::numbers::refuse_numbers;
use crate::refusal::refuse;
use crate::symbolic::{Symbolic, Test};
use crate::traverse::{
    descendants, edit_behaviour, own_terms, own_terms_mut, symbols, terms_below,
};
use crate::used::Used;
use logic::Logic;

const LINEAR: ProcessId = ProcessId::from_raw_unchecked(0);
const INITIAL: ProcessId = ProcessId::from_raw_unchecked(1);

pub fn linear_text(linear: Linear, control: &Control) -> Outcome<String> {
    let Linear {
        mut symbolic,
        machine,
        span,
        ..
    } = linear;
    let parameters = machine.parameters.clone();
    let summands = with_endings(machine, &mut symbolic, span)?;
    for term in summands.iter().flat_map(|(summand, _)| summand.terms()) {
        refuse_operations(term, |operation| first_use(&symbolic.spec, operation))?;
    }
    let mut logic = Logic::new(symbolic);
    let processes = processes(&mut logic, &parameters, &summands);
    let spec = &mut logic.symbolic.spec;
    (spec.processes, spec.initial) = (processes.into_iter().collect(), Some(INITIAL));
    spec.sets.clear();
    spec.communications.clear();
    spec.semantics.dialect = Dialect::Mcrl;

    let needed = used(spec, &[]);
    needed.require_bound(spec)?;
    refuse_numbers(spec, needed.sorts.iter().copied())?;
    spec.equations
        .retain(|equation| equation.conditions.is_empty() || needed.has_equation(equation));
    conditionals::remove(&mut logic)?;
    let (mut spec, always_needed) = logic.finish();
    Ifs::declare(&mut spec)?;
    declare_values(&mut spec, control)?;

    let used = used(&spec, &always_needed);
    refuse_numbers(&spec, used.sorts.iter().copied())?;
    spec.equations
        .retain(|equation| used.has_equation(equation));
    let booleans = always_needed[..2].iter().filter_map(declare::head);
    for (constant, name) in booleans.clone().zip(["T", "F"]) {
        spec.functions[constant].declaration.name = name.into();
    }
    let mut fixed: Vec<_> = booleans
        .clone()
        .map(|id| spec.functions[id].declaration.clone())
        .collect();
    fixed.extend(booleans.map(|id| spec.sorts[spec.functions[id].result].declaration.clone()));
    names::MCRL.rename(&mut spec, &used, |declaration| fixed.contains(declaration));
    VariableNames::new(&names::MCRL, &spec, &used)
        .rename(&mut spec.processes[LINEAR].definitions[0].variables);
    Ok(text::text(&spec, &used))
}

/// Each summand with whether the process ends after it.
fn with_endings(
    machine: Machine,
    symbolic: &mut Symbolic,
    span: Span,
) -> Outcome<Vec<(Summand, bool)>> {
    let at_start =
        Test::instantiate_all(&machine.finished, &machine.parameters.into_iter().collect());
    if symbolic.decide(at_start).is_some() {
        return refuse("a process that ends without any step", span);
    }
    let mut summands = Vec::new();
    for summand in machine.summands {
        let [goes_on, ends] = summand.split(&machine.finished, symbolic);
        summands.extend(goes_on.map(|summand| (summand, false)));
        summands.extend(ends.map(|summand| {
            (
                Summand {
                    next: Default::default(),
                    ..summand
                },
                true,
            )
        }));
    }
    Ok(summands)
}

/// A place where the source applies the symbol to a variable.
fn first_use(spec: &Specification, symbol: &Symbol) -> Span {
    let definitions = spec
        .processes
        .iter()
        .flat_map(|process| &process.definitions);
    let is_use = |term: &Term| !term.root().is_closed() && symbols(term).any(|it| it == symbol);
    let mut all = definitions.flat_map(|definition| descendants(&definition.body));
    let found = all.find(|behaviour| own_terms(&behaviour.kind).into_iter().any(is_use));
    found.map_or(declare::generated(spec, "").span, |behaviour| {
        behaviour.span
    })
}

fn used(spec: &Specification, also: &[Term]) -> Used {
    let definitions = || {
        spec.processes
            .iter()
            .flat_map(|process| &process.definitions)
    };
    let actions = definitions()
        .flat_map(|it| descendants(&it.body))
        .filter_map(|it| match &it.kind {
            BehaviourKind::Action(action) => Some(action.action),
            _ => None,
        });
    let sorts = definitions()
        .flat_map(|it| &it.variables)
        .map(|variable| variable.sort);
    Used::closure(
        spec,
        actions.collect(),
        sorts,
        definitions()
            .flat_map(|it| terms_below(&it.body))
            .chain(also),
    )
}

/// The linear process, and the initial one.
fn processes(
    logic: &mut Logic,
    parameters: &[(VariableId, Term)],
    summands: &[(Summand, bool)],
) -> [Process; 2] {
    let declaration = declare::generated(&logic.symbolic.spec, "X");
    let span = declaration.span;
    let alternatives = summands.iter().map(|(summand, ends)| {
        let step = summand
            .action
            .clone()
            .map_or(BehaviourKind::Silent, BehaviourKind::Action);
        let next = parameters
            .iter()
            .map(|(it, _)| summand.next.get(it).cloned().unwrap_or(Term::variable(*it)));
        let kinds = [
            Some(step),
            (!ends).then(|| BehaviourKind::Call(LINEAR, next.collect())),
        ];
        let steps = kinds
            .into_iter()
            .flatten()
            .map(|kind| Behaviour { kind, span })
            .collect();
        let body = composed(BehaviourKind::Sequence, steps, span);
        let body = guarded(Guard::Holds(logic.all(&summand.case.tests)), body);
        summand.case.sums.iter().rfold(body, |body, &variable| {
            let binder = Binder {
                variable,
                domain: Domain::Sort(logic.symbolic.variables[variable].sort),
            };
            Behaviour {
                kind: BehaviourKind::Sum(binder, Box::new(body)),
                span,
            }
        })
    });
    let body = composed(BehaviourKind::Choice, alternatives.collect(), span);
    let all = &logic.symbolic.variables;
    let patterns = parameters
        .iter()
        .map(|(parameter, _)| Term::variable(*parameter))
        .collect();
    let linear = with_own_variables(
        Definition {
            variables: Variables::default(),
            patterns,
            body,
            span,
        },
        all,
    );
    let start = BehaviourKind::Call(
        LINEAR,
        parameters.iter().map(|(_, first)| first.clone()).collect(),
    );
    let initial = Definition {
        variables: Variables::default(),
        patterns: Vec::new(),
        body: Behaviour { kind: start, span },
        span,
    };
    let sorts = parameters
        .iter()
        .map(|(parameter, _)| all[*parameter].sort)
        .collect();
    [(linear, sorts), (initial, Vec::new())].map(|(definition, parameters)| Process {
        declaration: declaration.clone(),
        parameters,
        definitions: vec![definition],
    })
}

/// Gives the definition a table of its own. Sums of different summands share a variable where
/// their names and sorts agree.
fn with_own_variables(mut definition: Definition, all: &Variables) -> Definition {
    let mut scope = crate::declare::Renumbering::new(all);
    definition
        .patterns
        .iter_mut()
        .for_each(|pattern| *pattern = scope.term(pattern));
    let summands = match &mut definition.body.kind {
        BehaviourKind::Choice(summands) => &mut summands[..],
        _ => std::slice::from_mut(&mut definition.body),
    };
    for summand in summands {
        // This edit cannot fail.
        _ = edit_behaviour(summand, &mut |each| {
            own_terms_mut(&mut each.kind)
                .into_iter()
                .for_each(|term| *term = scope.term(term));
            if let BehaviourKind::Sum(binder, _) = &mut each.kind {
                binder.variable = scope.variable(binder.variable);
            }
            Ok(())
        });
        scope.release_all_but(definition.patterns.len());
    }
    Definition {
        variables: scope.own,
        ..definition
    }
}
