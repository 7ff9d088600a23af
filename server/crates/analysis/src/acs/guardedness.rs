//! Warns of a process that reaches itself with no action between. The search here passes no guard
//! and no pattern, so the arguments do not matter to it.

use index_vec::IndexVec;
use procalg_spec::{
    Behaviour, BehaviourKind, Code, Definition, FunctionId, ProcessId, Span, Specification, Symbol,
    TermRef, Visibility,
};
use rustc_hash::FxHashSet;

use super::notes::Notes;
use super::range;
use crate::check::MAX_FINDINGS;
use crate::modular::matches_all;
use crate::{Diagnostic, idle_loops};

/// A call under more calls and operators than this is not followed.
const DEEPEST: usize = 10_000;

/// What a process surely can do before its first action.
#[derive(Clone, Default)]
struct Start {
    terminates: bool,
    /// The positions of the process arguments that it starts.
    invokes: Vec<usize>,
}

#[derive(Clone)]
enum State {
    Unseen,
    /// It was entered when so many calls were open.
    Open(usize),
    Known(Start),
}

struct Search<'a> {
    spec: &'a Specification,
    states: IndexVec<ProcessId, State>,
    /// The open calls: who makes each, and where.
    calls: Vec<(ProcessId, Span)>,
    depth: usize,
    reported: FxHashSet<Span>,
    notes: &'a mut Notes,
}

pub(super) fn warn(spec: &Specification, notes: &mut Notes) {
    let states = spec.processes.iter().map(|_| State::Unseen).collect();
    let mut search = Search {
        spec,
        states,
        calls: Vec::new(),
        depth: 0,
        reported: FxHashSet::default(),
        notes,
    };
    for process in spec.processes.indices() {
        search.start(process);
    }
    let ranges: FxHashSet<_> = search.reported.into_iter().map(range).collect();
    let processes = spec.processes.iter_enumerated();
    let definitions =
        processes.flat_map(|(id, process)| process.definitions.iter().map(move |it| (id, it)));
    let loops = idle_loops::warnings(&Vec::from_iter(definitions), spec, true);
    for warning in loops.into_iter().filter(|it| !ranges.contains(&it.range)) {
        notes.report(warning);
    }
}

impl idle_loops::Names for Specification {
    fn function(&self, function: FunctionId) -> &str {
        &self.functions[function].declaration.name
    }

    fn process(&self, process: ProcessId) -> &str {
        &self.processes[process].declaration.name
    }

    fn is_generated(&self, process: ProcessId) -> bool {
        self.processes[process].declaration.visibility == Visibility::Generated
    }
}

/// The definition that is being read.
struct Frame<'a> {
    process: ProcessId,
    definition: &'a Definition,
    invokes: Vec<usize>,
}

impl Search<'_> {
    fn start(&mut self, process: ProcessId) -> Start {
        match &self.states[process] {
            State::Known(start) => return start.clone(),
            &State::Open(depth) => {
                self.report(depth);
                return Start::default();
            }
            State::Unseen if self.depth > DEEPEST => return Start::default(),
            State::Unseen => self.states[process] = State::Open(self.calls.len()),
        }
        let mut start = Start::default();
        for definition in self.spec.processes[process]
            .definitions
            .iter()
            .filter(|it| matches_all(it))
        {
            let mut frame = Frame {
                process,
                definition,
                invokes: Vec::new(),
            };
            start.terminates |= self.terminates(&definition.body, &mut frame);
            start.invokes.append(&mut frame.invokes);
        }
        start.invokes.sort_unstable();
        start.invokes.dedup();
        self.states[process] = State::Known(start.clone());
        start
    }

    /// Follows the calls that come before any action, and returns whether the end does too.
    fn terminates(&mut self, behaviour: &Behaviour, frame: &mut Frame) -> bool {
        self.depth += 1;
        let terminates = match &behaviour.kind {
            BehaviourKind::Empty => true,
            BehaviourKind::Call(process, arguments) => {
                let arguments: Vec<TermRef> = arguments.iter().map(|it| it.root()).collect();
                self.call(*process, &arguments, behaviour.span, frame)
            }
            BehaviourKind::Invoke(closure) => self.invoke(closure.root(), behaviour.span, frame),
            BehaviourKind::Sequence(operands) => {
                operands.iter().all(|it| self.terminates(it, frame))
            }
            BehaviourKind::Choice(operands) => {
                operands
                    .iter()
                    .filter(|it| self.terminates(it, frame))
                    .count()
                    > 0
            }
            BehaviourKind::Merge(operands) => {
                operands
                    .iter()
                    .filter(|it| !self.terminates(it, frame))
                    .count()
                    == 0
            }
            BehaviourKind::Encapsulate(_, body) | BehaviourKind::Rename(_, body) => {
                self.terminates(body, frame)
            }
            _ => false,
        };
        self.depth -= 1;
        terminates
    }

    fn call(
        &mut self,
        process: ProcessId,
        arguments: &[TermRef],
        span: Span,
        frame: &mut Frame,
    ) -> bool {
        self.calls.push((frame.process, span));
        let start = self.start(process);
        self.calls.pop();
        for position in start.invokes {
            self.invoke(arguments[position], span, frame);
        }
        start.terminates
    }

    fn invoke(&mut self, closure: TermRef, span: Span, frame: &mut Frame) -> bool {
        if let &Symbol::Closure(process) = closure.symbol() {
            return self.call(process, &closure.arguments(), span, frame);
        }
        let mut patterns = frame.definition.patterns.iter();
        frame
            .invokes
            .extend(patterns.position(|pattern| pattern.root() == closure));
        false
    }

    /// Reports each call in the cycle that the open calls from `depth` on form.
    fn report(&mut self, depth: usize) {
        if self.reported.len() >= MAX_FINDINGS {
            return;
        }
        let cycle = &self.calls[depth..];
        let declaration = |process: ProcessId| &self.spec.processes[process].declaration;
        let is_written = |process| declaration(process).visibility != Visibility::Generated;
        let has_agent = cycle.iter().any(|&(process, _)| is_written(process));
        for (index, &(process, span)) in cycle.iter().enumerate() {
            if has_agent && !is_written(process) || !self.reported.insert(span) {
                continue;
            }
            let mut others = cycle[index + 1..].iter().chain(&cycle[..index]);
            let through = match others.find(|&&(other, _)| is_written(other)) {
                Some(&(next, _)) => format!(" through `{}`", declaration(next).name),
                None => String::new(),
            };
            let name = &declaration(process).name;
            let message = format!("`{name}` reaches itself{through} before it does any action");
            self.notes.report(Diagnostic::warning(
                Code::UnguardedRecursion,
                range(span),
                message,
            ));
        }
    }
}
