//! A linear process, `X(d) = sum(e, a(d,e) . X(f(d,e)) <| c(d,e) |> delta) + ...`, taken apart into
//! guards and summands, each with the parameters that it reads and writes.

use procalg_rewrite::{Template, TermId};
use procalg_spec::{BehaviourKind, Guard, ProcessId, Symbol, Term, VariableId};

use crate::filter::FilterId;
use crate::program::{CodeId, Head, Kind, Test};
use crate::state::{Node, State};
use crate::stepper::Stepper;
use crate::with_stack;

/// The parts of a body, in the order in which they are tried.
#[derive(Default)]
pub(super) struct Plan {
    pub parts: Vec<Part>,
}

pub(super) struct Part {
    pub task: Task,
    /// All else has no bearing on the outcome.
    pub reads: Vec<usize>,
    /// All else is passed on unchanged.
    pub writes: Vec<usize>,
    /// If the summand is just an atom and a call, the call's argument for each of the `writes`.
    pub updates: Option<Vec<Template>>,
    /// The part that comes next. After a guard, that is if it is false.
    pub next: usize,
}

#[derive(Clone, Copy)]
pub(super) enum Task {
    /// If it is true, the part with this rank comes next.
    Guard(Test, usize),
    Summand(CodeId),
}

/// The rank that follows the last part.
pub(super) const END: usize = usize::MAX;

struct Planner<'a> {
    stepper: &'a Stepper,
    body: CodeId,
    plan: Plan,
}

/// What a summand does before its calls, and the argument of each call for each parameter.
#[derive(Default)]
struct Uses<'a> {
    read: Vec<VariableId>,
    calls: Vec<Vec<&'a Term>>,
}

impl Plan {
    /// With the rank of the first part. `None` unless the state is that of a linear process.
    pub(super) fn of(stepper: &Stepper, state: State) -> Option<(Self, usize)> {
        let (_, body, values) = parts_of(stepper, state)?;
        let is_choice = matches!(stepper.program.codes[body].kind, Kind::Choice(_));
        if !is_choice || values.is_empty() || stepper.spec.semantics.failed_evaluation_disables {
            return None;
        }
        let mut planner = Planner {
            stepper,
            body,
            plan: Self::default(),
        };
        let first = planner.add(body, END)?;
        Some((planner.plan, first))
    }
}

impl<'a> Planner<'a> {
    /// Gives the rank of the part at which `code` starts, when `next` follows it.
    fn add(&mut self, code: CodeId, next: usize) -> Option<usize> {
        let part = match self.stepper.program.codes[code].kind {
            Kind::Deadlock => return Some(next),
            Kind::Choice(ref summands) => {
                let mut summands = summands.iter().rev();
                return summands.try_fold(next, |next, &it| with_stack(|| self.add(it, next)));
            }
            Kind::Conditional(test, then, otherwise) => {
                let then = with_stack(|| self.add(then, next))?;
                let next = otherwise.map_or(Some(next), |it| with_stack(|| self.add(it, next)))?;
                let reads = self.parameters(&self.guard_variables(code));
                Part {
                    task: Task::Guard(test, then),
                    reads,
                    writes: Vec::new(),
                    updates: None,
                    next,
                }
            }
            _ => self.summand(code, next)?,
        };
        self.plan.parts.push(part);
        Some(self.plan.parts.len() - 1)
    }

    fn summand(&self, code: CodeId, next: usize) -> Option<Part> {
        let mut uses = Uses::default();
        self.collect(code, &mut uses)?;
        let mut writes = Vec::new();
        for (rank, &parameter) in self.stepper.program.codes[self.body]
            .free
            .iter()
            .enumerate()
        {
            let arguments = uses.calls.iter().map(|call| call[rank].root());
            if arguments
                .clone()
                .any(|it| *it.symbol() != Symbol::Variable(parameter))
            {
                writes.push(rank);
                uses.read.extend(arguments.flat_map(|it| it.variables()));
            }
        }
        Some(Part {
            task: Task::Summand(code),
            reads: self.parameters(&uses.read),
            updates: self.updates(code, &writes),
            writes,
            next,
        })
    }

    fn updates(&self, summand: CodeId, writes: &[usize]) -> Option<Vec<Template>> {
        let codes = &self.stepper.program.codes;
        let Kind::Then(_, call) = codes[summand].kind else {
            return None;
        };
        let Kind::Call(process, arguments) = &codes[call].kind else {
            return None;
        };
        let ranks = self.argument_ranks(*process)?;
        Some(writes.iter().map(|&it| arguments[ranks[it]]).collect())
    }

    fn collect(&self, code: CodeId, uses: &mut Uses<'a>) -> Option<()> {
        let codes = &self.stepper.program.codes;
        let operands = match codes[code].kind {
            Kind::Deadlock => Vec::new(),
            Kind::Choice(ref summands) => summands.clone(),
            Kind::Sum(_, body) => vec![body],
            Kind::Conditional(_, then, otherwise) => {
                uses.read.extend(self.guard_variables(code));
                std::iter::once(then).chain(otherwise).collect()
            }
            Kind::Then(atom, call)
                if matches!(codes[atom].kind, Kind::Action(..) | Kind::Silent) =>
            {
                uses.read.extend(&codes[atom].free);
                uses.calls.push(self.recursive_call(call)?);
                Vec::new()
            }
            _ => return None,
        };
        operands
            .into_iter()
            .try_for_each(|it| with_stack(|| self.collect(it, uses)))
    }

    /// The argument for each parameter, if the code calls the process itself.
    fn recursive_call(&self, code: CodeId) -> Option<Vec<&'a Term>> {
        let Stepper { program, spec, .. } = self.stepper;
        let Kind::Call(process, _) = program.codes[code].kind else {
            return None;
        };
        let BehaviourKind::Call(_, arguments) = &program.written(spec, code).kind else {
            return None;
        };
        let ranks = self.argument_ranks(process)?;
        Some(ranks.into_iter().map(|rank| &arguments[rank]).collect())
    }

    fn argument_ranks(&self, process: ProcessId) -> Option<Vec<usize>> {
        let program = &self.stepper.program;
        let [only] = &program.alternatives[process][..] else {
            return None;
        };
        let (Head::Variables(head), body) = (&only.head, &program.codes[only.body]) else {
            return None;
        };
        let rank = |parameter| head.iter().position(|it| it == parameter);
        (body.representative == self.body).then(|| body.free.iter().map(rank).collect())?
    }

    fn guard_variables(&self, conditional: CodeId) -> Vec<VariableId> {
        let written = self
            .stepper
            .program
            .written(&self.stepper.spec, conditional);
        let terms = match &written.kind {
            BehaviourKind::Conditional {
                guard: Guard::Holds(term),
                ..
            } => vec![term],
            BehaviourKind::Conditional {
                guard: Guard::Equal(left, right),
                ..
            } => vec![left, right],
            _ => return self.stepper.program.codes[conditional].free.clone(),
        };
        terms
            .into_iter()
            .flat_map(|it| it.root().variables())
            .collect()
    }

    /// The ranks of those of the variables that are parameters.
    fn parameters(&self, variables: &[VariableId]) -> Vec<usize> {
        let free = &self.stepper.program.codes[self.body].free;
        (0..free.len())
            .filter(|&rank| variables.contains(&free[rank]))
            .collect()
    }
}

/// What stands around the process in a state, its body, and the values of its parameters.
pub(super) fn parts_of(stepper: &Stepper, state: State) -> Option<(FilterId, CodeId, &[TermId])> {
    let (filter, inner) = match stepper.states[state] {
        Node::Filter(filter, inner) => (filter, inner),
        _ => (FilterId::IDENTITY, state),
    };
    match &stepper.states[inner] {
        Node::Thunk(code, values) => Some((filter, *code, values)),
        _ => None,
    }
}
