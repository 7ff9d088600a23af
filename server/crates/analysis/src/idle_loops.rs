//! Finds the processes that call themselves on the same arguments with no action between, through
//! guards and patterns. A recursion that passes neither is unguarded whatever its arguments are, and
//! each front end finds those itself.
//!
//! A definition is run on its own patterns, without a rewriter. A path is given up where its guards
//! contradict each other, or where it takes a rewriter to know the value of one.

mod facts;

use procalg_spec::{
    Behaviour, BehaviourKind, Code, Definition, FunctionId, Guard, ProcessId, Span, Symbol, Term,
    TermRef, VariableId,
};
use procalg_syntax::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::MAX_FINDINGS;
use crate::modular::matching;
use crate::{Diagnostic, cycles};
use facts::Facts;

/// The operators that are visited behind the calls of one definition, and of all together.
const FUEL: usize = 2_000;
const TOTAL_FUEL: usize = 300_000;

/// The most nodes of an argument or a guard.
const LARGEST_TERM: usize = 500;

pub(crate) trait Names {
    fn function(&self, function: FunctionId) -> &str;

    fn process(&self, process: ProcessId) -> &str;

    /// Whether the front end made the process, so that a message would rather name another.
    fn is_generated(&self, _process: ProcessId) -> bool {
        false
    }
}

/// At most one for each definition. `has_empty` says whether a process can end without a step.
pub(crate) fn warnings(
    definitions: &[(ProcessId, &Definition)],
    names: &dyn Names,
    has_empty: bool,
) -> Vec<Diagnostic> {
    let mut search = Search {
        definitions: FxHashMap::default(),
        names,
        calls: Vec::new(),
        variables: 0,
        fuel: 0,
        found: None,
    };
    for &(process, definition) in definitions {
        let known = search.definitions.entry(process).or_default();
        known.push(definition);
    }
    let suspects = suspects(definitions, has_empty);
    let (mut found, mut fuel) = (Vec::new(), TOTAL_FUEL);
    for &(process, definition) in definitions.iter().filter(|it| suspects.contains(&it.0)) {
        let granted = FUEL.min(fuel);
        (search.fuel, search.variables) = (granted, 0);
        search.enter(process, definition, None, &Facts::default());
        fuel -= granted - search.fuel;
        found.extend(search.found.take());
    }
    found.truncate(MAX_FINDINGS);
    found
}

/// The processes on a cycle of calls that may come before any action.
fn suspects(definitions: &[(ProcessId, &Definition)], has_empty: bool) -> FxHashSet<ProcessId> {
    let mut edges = Vec::new();
    for (caller, definition) in definitions {
        early_calls(&definition.body, has_empty, &mut |callee| {
            edges.push((caller.index(), callee.index()))
        });
    }
    let count = edges.iter().map(|&(from, to)| from.max(to) + 1).max();
    let component = cycles::components(count.unwrap_or(0), edges.iter().copied());
    edges.retain(|&(from, to)| component[from] == component[to]);
    edges.iter().map(|edge| ProcessId::new(edge.0)).collect()
}

/// Returns whether the end may come before any action too.
fn early_calls(behaviour: &Behaviour, has_empty: bool, visit: &mut impl FnMut(ProcessId)) -> bool {
    match &behaviour.kind {
        BehaviourKind::Empty | BehaviourKind::Invoke(_) | BehaviourKind::Call(..) => {
            let terms = match &behaviour.kind {
                BehaviourKind::Call(process, arguments) => {
                    visit(*process);
                    arguments.as_slice()
                }
                BehaviourKind::Invoke(closure) => std::slice::from_ref(closure),
                _ => &[],
            };
            for node in terms.iter().flat_map(|term| term.root().postfix()) {
                if let Symbol::Closure(process) = node.symbol {
                    visit(process);
                }
            }
            has_empty
        }
        BehaviourKind::Sequence(operands) => {
            operands.iter().all(|it| early_calls(it, has_empty, visit))
        }
        _ => {
            let operands = behaviour.operands().into_iter();
            operands.fold(false, |ends, it| ends | early_calls(it, has_empty, visit))
        }
    }
}

struct Search<'a> {
    definitions: FxHashMap<ProcessId, Vec<&'a Definition>>,
    names: &'a dyn Names,
    /// The open calls. The first is that of the definition that is looked at.
    calls: Vec<Call<'a>>,
    /// How many variables the calls so far have taken.
    variables: usize,
    fuel: usize,
    found: Option<Diagnostic>,
}

struct Call<'a> {
    process: ProcessId,
    definition: &'a Definition,
    arguments: Vec<Term>,
    /// The call in its body that is being followed.
    next: Span,
}

/// The values of a definition's variables.
struct Frame {
    values: FxHashMap<VariableId, Term>,
    /// A variable without a value stands for the one with this much added to its number.
    shift: usize,
}

impl<'a> Search<'a> {
    /// Runs a definition on some arguments, or on its own patterns.
    fn enter(
        &mut self,
        process: ProcessId,
        definition: &'a Definition,
        arguments: Option<&[Term]>,
        facts: &Facts,
    ) -> Vec<Facts> {
        let Some(frame) = self.frame(definition, arguments) else {
            return Vec::new();
        };
        self.calls.push(Call {
            process,
            definition,
            arguments: arguments.unwrap_or(&definition.patterns).to_vec(),
            next: definition.span,
        });
        let ends = self.run(&definition.body, &frame, facts);
        self.calls.pop();
        ends
    }

    fn frame(&mut self, definition: &Definition, arguments: Option<&[Term]>) -> Option<Frame> {
        let mut values = FxHashMap::default();
        for (pattern, argument) in definition.patterns.iter().zip(arguments.unwrap_or(&[])) {
            for (variable, value) in matching(pattern.root(), argument.root())? {
                let known = values.entry(variable).or_insert_with(|| value.to_term());
                (known.root() == value).then_some(())?;
            }
        }
        let shift = self.variables;
        self.variables += definition.variables.len();
        Some(Frame { values, shift })
    }

    /// Follows the calls that come before any action. Gives what holds on each way to the end that
    /// has none.
    fn run(&mut self, behaviour: &Behaviour, frame: &Frame, facts: &Facts) -> Vec<Facts> {
        const MOST_WAYS: usize = 8;
        if self.found.is_some() || self.calls.len() > 1 && !self.spend() {
            return Vec::new();
        }
        let mut ends = match &behaviour.kind {
            BehaviourKind::Empty => vec![facts.clone()],
            BehaviourKind::Call(process, arguments) => {
                let arguments = arguments.iter().map(|it| frame.value(it));
                let arguments: Option<Vec<Term>> = arguments.collect();
                let call = |it: Vec<Term>| self.call(*process, &it, behaviour.span, facts);
                arguments.map(call).unwrap_or_default()
            }
            BehaviourKind::Invoke(closure) => {
                let invoke = |it: Term| self.invoke(it.root(), behaviour.span, facts);
                frame.value(closure).map(invoke).unwrap_or_default()
            }
            BehaviourKind::Sequence(operands) => {
                let start = vec![facts.clone()];
                (operands.iter()).fold(start, |ends, it| self.run_after(it, frame, &ends))
            }
            BehaviourKind::Merge(operands) => {
                let mut ends = vec![facts.clone()];
                for operand in operands {
                    match ends.is_empty() {
                        true => _ = self.run(operand, frame, facts),
                        false => ends = self.run_after(operand, frame, &ends),
                    }
                }
                ends
            }
            BehaviourKind::LeftMerge(pair) | BehaviourKind::Before(pair) => {
                self.run(&pair[0], frame, facts)
            }
            BehaviourKind::Conditional {
                guard,
                then,
                otherwise,
                ..
            } => {
                let mut ends = self.branch(then, (guard, true), frame, facts);
                if let Some(otherwise) = otherwise {
                    ends.extend(self.branch(otherwise, (guard, false), frame, facts));
                }
                ends
            }
            _ => {
                let operands = behaviour.operands().into_iter();
                operands.flat_map(|it| self.run(it, frame, facts)).collect()
            }
        };
        ends.truncate(MOST_WAYS);
        ends
    }

    fn run_after(&mut self, behaviour: &Behaviour, frame: &Frame, ends: &[Facts]) -> Vec<Facts> {
        const MOST_WAYS: usize = 4;
        let ends = ends.iter().take(MOST_WAYS).enumerate();
        let mut found = Vec::new();
        for (number, facts) in ends {
            if number == 0 || self.spend() {
                found.extend(self.run(behaviour, frame, facts));
            }
        }
        found
    }

    fn spend(&mut self) -> bool {
        let had_some = self.fuel > 0;
        self.fuel = self.fuel.saturating_sub(1);
        had_some
    }

    /// Runs the branch that is taken if the guard has this value.
    fn branch(
        &mut self,
        body: &Behaviour,
        (guard, value): (&Guard, bool),
        frame: &Frame,
        facts: &Facts,
    ) -> Vec<Facts> {
        let assumed = || {
            let (left, right) = match guard {
                Guard::Equal(left, right) => (left, Some(right)),
                Guard::Holds(term) => (term, None),
            };
            let may_assume = frame.only_renames([left].into_iter().chain(right));
            let guard = match right {
                Some(right) => Guard::Equal(frame.value(left)?, frame.value(right)?),
                None => Guard::Holds(frame.value(left)?),
            };
            facts.with(&guard, value, may_assume, self.names)
        };
        match assumed() {
            Some(facts) => self.run(body, frame, &facts),
            None => Vec::new(),
        }
    }

    fn invoke(&mut self, closure: TermRef, span: Span, facts: &Facts) -> Vec<Facts> {
        let &Symbol::Closure(process) = closure.symbol() else {
            return Vec::new();
        };
        let arguments = closure.arguments().into_iter().map(TermRef::to_term);
        self.call(process, &Vec::from_iter(arguments), span, facts)
    }

    /// A definition may be entered twice, since `P(x)` may call a `P(0)` that calls itself.
    fn call(
        &mut self,
        process: ProcessId,
        arguments: &[Term],
        span: Span,
        facts: &Facts,
    ) -> Vec<Facts> {
        if let Some(caller) = self.calls.last_mut() {
            caller.next = span;
        }
        let is_first = |call: &Call| std::ptr::eq(call.definition, self.calls[0].definition);
        let latest = self.calls.iter().rposition(is_first).unwrap_or(0);
        if self.calls[latest].process == process && self.calls[latest].arguments == arguments {
            self.found = self.warning(&self.calls[latest..]);
            return Vec::new();
        }
        let mut ends = Vec::new();
        for number in 0..self.definitions.get(&process).map_or(0, Vec::len) {
            if self.found.is_some() || !self.spend() {
                break;
            }
            let definition = self.definitions[&process][number];
            let is_it = |call: &&Call| std::ptr::eq(call.definition, definition);
            if self.calls.iter().filter(is_it).count() < 2 {
                ends.extend(self.enter(process, definition, Some(arguments), facts));
            }
        }
        ends
    }

    fn warning(&self, cycle: &[Call]) -> Option<Diagnostic> {
        let (first, names) = (cycle.first()?, self.names);
        let mut others = cycle.iter().map(|call| call.process);
        let other = others.find(|&it| it != first.process && !names.is_generated(it));
        if other.is_some() && names.is_generated(first.process) {
            return None;
        }
        let route = other.map_or(String::new(), |it| {
            format!(" through `{}`", names.process(it))
        });
        let arguments = match first.arguments.is_empty() || names.is_generated(first.process) {
            true => "",
            false => " with the same arguments",
        };
        let name = names.process(first.process);
        let message =
            format!("`{name}` reaches itself{route}{arguments} before it does any action");
        let range = TextRange::new(first.next.start.into(), first.next.end.into());
        Some(Diagnostic::warning(
            Code::UnguardedRecursion,
            range,
            message,
        ))
    }
}

impl Frame {
    fn variable(&self, variable: VariableId) -> Term {
        let own = || Term::variable(variable + self.shift);
        self.values.get(&variable).cloned().unwrap_or_else(own)
    }

    /// `None` if it is too large.
    fn value(&self, term: &Term) -> Option<Term> {
        let fits = |term: &Term| term.root().postfix().len() <= LARGEST_TERM;
        let value = fits(term).then(|| term.substitute(|it| Some(self.variable(it))));
        value.filter(fits)
    }

    /// Whether the variables of the terms stand for distinct variables. A guard can then hold as well
    /// as the one that the author wrote.
    fn only_renames<'t>(&self, terms: impl Iterator<Item = &'t Term>) -> bool {
        let variables: FxHashSet<_> = terms.flat_map(|it| it.root().variables()).collect();
        let values = variables.iter().map(|&it| self.variable(it));
        let renamed = values.filter(|it| matches!(it.root().symbol(), Symbol::Variable(_)));
        renamed.collect::<FxHashSet<_>>().len() == variables.len()
    }
}
