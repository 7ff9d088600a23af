//! Takes the body of a control point apart into guards and summands, each with the parameters that
//! it reads. The stepper gets placeholders for all others, and passes them on.

use std::sync::Arc;

use procalg_explore::{Group, GroupId, Layout, SlotId, Successors, Update, Vector};
use procalg_rewrite::{Template, TermId};
use procalg_spec::{ActionId, Outcome, Span, VariableId};

use super::ProcessModel;
use super::encoding::Registers;
use super::groups::{Job, LocalMove, Target};
use super::places::{PlaceId, Register};
use crate::filter::FilterId;
use crate::offer::Offer;
use crate::program::{CodeId, Kind, Use};
use crate::state::{Node, State, Values};
use crate::stepper::Environment;
use crate::with_stack;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Part {
    place: PlaceId,
    point: State,
    /// It is within the code that the point runs. `None` is the whole of a point that runs no code.
    code: Option<CodeId>,
}

/// A summand that is an atom and a call, whose target differs from state to state only in its values.
/// They are then all that is worked out, and no state is made.
pub(super) struct Shortcut {
    reads: Registers,
    sources: Sources,
    filter: FilterId,
    action: Option<ActionId>,
    arguments: Vec<Template>,
    span: Span,
    /// Without the parameters that are set.
    update: Update,
    assignments: Vec<(SlotId, Template)>,
}

/// Where the variables of the code that a point runs get their values.
pub(super) struct Sources {
    placeholders: Environment,
    /// For those that are read.
    slots: Vec<(usize, SlotId)>,
}

/// The level of the placeholders for the arguments of the call in a [`Shortcut`].
const ARGUMENT_LEVEL: u8 = 16;

const FEW_PARAMETERS: usize = 2;

impl ProcessModel {
    pub(super) fn enable_parts(&mut self, place: PlaceId, point: State, found: &mut Successors) {
        let code = self.running_code(point).map(|it| it.0);
        self.enable_part(Part { place, point, code }, found);
    }

    fn enable_part(&mut self, part: Part, found: &mut Successors) {
        let program = Arc::clone(&self.stepper.program);
        let job = match part.code.map(|it| &program.codes[it].kind) {
            Some(Kind::Deadlock) => return,
            Some(Kind::Choice(summands)) => {
                let mut parts = summands.iter().map(|&it| Part {
                    code: Some(it),
                    ..part
                });
                return parts
                    .by_ref()
                    .for_each(|it| with_stack(|| self.enable_part(it, found)));
            }
            Some(Kind::Conditional(..)) => Job::Guard(part),
            _ => Job::Summand(part),
        };
        found.groups.push(self.jobs.intern(job));
    }

    /// The code that a point runs, if all that stands around it distributes over a choice.
    fn running_code(&self, mut state: State) -> Option<(CodeId, &[TermId])> {
        loop {
            match self.stepper.states[state] {
                Node::Thunk(code, ref values) => return Some((code, values)),
                Node::Then(inner, _) | Node::Filter(_, inner) | Node::Scope(inner, ..) => {
                    state = inner
                }
                _ => return None,
            }
        }
    }

    /// The point with the part in the place of its running code.
    fn state_of(&mut self, state: State, code: Option<CodeId>) -> State {
        let (node, Some(code)) = (self.stepper.states[state].clone(), code) else {
            return state;
        };
        if let Node::Thunk(whole, values) = &node {
            return self
                .stepper
                .thunk(code, &self.stepper.environment(*whole, values));
        }
        let mut operands = node.operands();
        operands[0] = self.state_of(operands[0], Some(code));
        self.stepper
            .intern(node.with(Values::from_slice(node.values()), &operands))
    }

    /// Adds the registers that the stepper looks at.
    fn add_reads(&self, state: State, how: Use, found: &mut Registers) {
        let (stepper, dependencies) = (&self.stepper, &self.facts.dependencies);
        let node = &stepper.states[state];
        let is_read = |&(rank, _): &(usize, &TermId)| match *node {
            Node::Thunk(code, _) => {
                let variable = stepper.program.codes[code].free[rank];
                dependencies
                    .variables(code, how)
                    .binary_search(&variable)
                    .is_ok()
            }
            Node::Call(process, _) => dependencies.looks_at(process, rank, how),
            _ => true,
        };
        let read = node.values().iter().enumerate().filter(is_read);
        found.extend(read.filter_map(|it| self.codec.register(*it.1)));
        if let Node::Then(first, rest) = *node {
            self.add_reads(first, how, found);
            if stepper.states.facts[first].can_terminate {
                self.add_reads(
                    rest,
                    if stepper.program.has_empty {
                        how
                    } else {
                        Use::Enter
                    },
                    found,
                );
            }
            return;
        }
        node.operands()
            .into_iter()
            .for_each(|it| self.add_reads(it, how, found));
    }

    fn reads_of(&self, state: State) -> Registers {
        let mut reads = Registers::new();
        self.add_reads(state, Use::Step, &mut reads);
        reads
    }

    /// A component with few parameters reads them all, which spares the work of moving them later.
    fn summand_reads(&self, place: PlaceId, summand: State) -> Registers {
        let all = self.placeholders_in(summand);
        let names: rustc_hash::FxHashSet<u32> = all.iter().map(|it| it.name).collect();
        match self.places[place].is_in_merge && names.len() <= FEW_PARAMETERS {
            true => all,
            false => self.reads_of(summand),
        }
    }

    /// The registers of these variables of the code that a point runs.
    fn registers_for(&self, point: State, variables: &[VariableId]) -> Registers {
        let Some((code, values)) = self.running_code(point) else {
            return Registers::new();
        };
        let pairs = self.stepper.program.codes[code].free.iter().zip(values);
        let wanted = pairs.filter(|it| variables.contains(it.0));
        wanted.filter_map(|it| self.codec.register(*it.1)).collect()
    }

    fn sources(&mut self, part: Part, reads: &[Register], layout: &mut Layout) -> Sources {
        let (code, values) = self
            .running_code(part.point)
            .expect("the part is within a code");
        let placeholders = self.stepper.environment(code, values);
        let registers = placeholders
            .iter()
            .map(|&it| self.codec.register(it))
            .enumerate();
        let read = registers
            .filter_map(|(variable, it)| Some((variable, it.filter(|it| reads.contains(it))?)));
        let slots = read
            .map(|(variable, it)| (variable, self.places.register(part.place, it, layout)))
            .collect();
        Sources {
            placeholders,
            slots,
        }
    }

    fn environment_of(&mut self, sources: &Sources, state: &Vector<'_>) -> Environment {
        let mut environment = Environment::from_slice(&sources.placeholders);
        for &(variable, slot) in &sources.slots {
            environment[variable] = self.codec.term(&mut self.stepper, state.value(slot));
        }
        environment
    }

    fn guard_reads(&self, part: Part) -> Registers {
        let code = part.code.expect("a guard is a code");
        self.registers_for(part.point, &self.stepper.program.codes[code].computes_with)
    }

    pub(super) fn describe_guard(
        &mut self,
        group: GroupId,
        part: Part,
        layout: &mut Layout,
    ) -> Group {
        let reads = self.guard_reads(part);
        let sources = self.sources(part, &reads, layout);
        self.guards.insert(group, Arc::new(sources));
        Group {
            kind: "guards",
            reads: self.slots_of(part.place, &reads, layout),
            scope: vec![self.places[part.place].region],
        }
    }

    pub(super) fn test_guard(
        &mut self,
        group: GroupId,
        part: Part,
        state: &mut Vector<'_>,
        found: &mut Successors,
    ) -> Outcome<()> {
        let kind = part.code.map(|it| &self.stepper.program.codes[it].kind);
        let Some(&Kind::Conditional(test, then, otherwise)) = kind else {
            unreachable!("only conditionals are guards")
        };
        let sources = Arc::clone(&self.guards[&group]);
        let environment = self.environment_of(&sources, state);
        let holds = self.stepper.solver.closed_guard(test, &environment);
        let branch = self
            .stepper
            .solver
            .tolerate(holds)?
            .and_then(|it| if it { Some(then) } else { otherwise });
        if branch.is_some() {
            self.enable_part(
                Part {
                    code: branch,
                    ..part
                },
                found,
            );
        }
        Ok(())
    }

    pub(super) fn describe_summand(
        &mut self,
        group: GroupId,
        part: Part,
        layout: &mut Layout,
    ) -> Group {
        let summand = self.state_of(part.point, part.code);
        let mut reads = self.summand_reads(part.place, summand);
        if let Some(shortcut) = self.shortcut(part, &self.reads_of(summand), layout) {
            reads = shortcut.reads.clone();
            self.shortcuts.insert(group, Arc::new(shortcut));
        }
        Group {
            kind: "summands",
            reads: self.slots_of(part.place, &reads, layout),
            scope: Vec::new(),
        }
    }

    pub(super) fn step_summand(
        &mut self,
        group: GroupId,
        part: Part,
        state: &mut Vector<'_>,
        found: &mut Successors,
    ) -> Outcome<()> {
        if let Some(shortcut) = self.shortcuts.get(&group).cloned()
            && let Some((offer, update)) = self.take_shortcut(&shortcut, state)
        {
            let local = LocalMove {
                place: part.place,
                target: Target::Known(update),
                span: shortcut.span,
            };
            let offers = self
                .stepper
                .solver
                .filter(shortcut.filter, offer)
                .map_err(|it| it.at(local.span))?;
            return offers
                .into_iter()
                .try_for_each(|it| self.add_move(it, local.clone(), state.layout, found));
        }
        let summand = self.state_of(part.point, part.code);
        let summand = self.filled(
            part.place,
            summand,
            Some(&self.summand_reads(part.place, summand)),
            state,
        );
        self.add_moves(part.place, [part.point, summand], state.layout, found)
    }

    /// `None` on a failure, which the stepper then meets and places.
    fn take_shortcut(
        &mut self,
        shortcut: &Shortcut,
        state: &mut Vector<'_>,
    ) -> Option<(Offer, Update)> {
        let environment = self.environment_of(&shortcut.sources, state);
        let rewriter = &mut self.stepper.solver.rewriter;
        let arguments = shortcut
            .arguments
            .iter()
            .map(|&it| rewriter.evaluate(it, &environment).ok());
        let offer = Offer {
            action: shortcut.action,
            is_silent: shortcut.action.is_none(),
            arguments: arguments.collect::<Option<_>>()?,
            ..Offer::default()
        };
        let mut update = shortcut.update.clone();
        for &(slot, template) in &shortcut.assignments {
            let value = self
                .stepper
                .solver
                .rewriter
                .evaluate(template, &environment)
                .ok()?;
            update
                .writes
                .push((slot, Some(self.codec.of_term(&self.stepper, value))));
        }
        Some((offer, update))
    }

    fn shortcut(&mut self, part: Part, reads: &Registers, layout: &mut Layout) -> Option<Shortcut> {
        let program = Arc::clone(&self.stepper.program);
        let (filter, running) = match self.stepper.states[part.point] {
            Node::Filter(filter, inner) => (filter, inner),
            _ => (FilterId::IDENTITY, part.point),
        };
        let (&Node::Thunk(whole, ref values), &Kind::Then(atom, call)) = (
            &self.stepper.states[running],
            &program.codes[part.code?].kind,
        ) else {
            return None;
        };
        let (action, arguments) = match &program.codes[atom].kind {
            Kind::Silent => (None, Vec::new()),
            Kind::Action(action, arguments) | Kind::Receive(action, arguments) => {
                (Some(*action), arguments.clone())
            }
            _ => return None,
        };
        let Kind::Call(callee, templates) = &program.codes[call].kind else {
            return None;
        };
        let is_needed = |rank| self.facts.dependencies.looks_at(*callee, rank, Use::Enter);
        if values.contains(&TermId::UNSET)
            || (0..templates.len()).any(is_needed)
            || self.stepper.solver.rewriter.has_formals()
        {
            return None;
        }
        let environment = self.stepper.environment(whole, values);
        let argument = |rank: usize| Register {
            name: rank as u32,
            twin: 0,
            level: ARGUMENT_LEVEL,
        };
        let placeholders = (0..templates.len())
            .map(|it| self.placeholder(argument(it)))
            .collect();
        let target = self.stepper.intern(Node::Call(*callee, placeholders));
        let target = self.stepper.settle(target).ok()?;
        let target = self.stepper.filtered(filter, target);
        if self.operator_of(target, part.place).is_some() || !self.is_small(target) {
            return None;
        }
        let split = self.split(target, part.place);
        let (mut reads, mut assignments, mut kept) = (reads.clone(), Vec::new(), Registers::new());
        let mut unused: Vec<usize> = (0..templates.len()).collect();
        for &(register, value) in &split.values {
            let rank = self.codec.register(value)?.name as usize;
            unused.retain(|it| *it != rank);
            let passed = program.codes[call].passes.iter().find(|it| it.0 == rank);
            match passed.and_then(|it| self.codec.register(environment[it.1.index()])) {
                Some(source) if source == register => kept.push(register),
                source => {
                    reads.extend(source);
                    assignments.push((
                        self.places.register(part.place, register, layout),
                        templates[rank],
                    ));
                }
            }
        }
        // An argument that is dropped may still fail.
        if !unused
            .iter()
            .all(|rank| program.codes[call].passes.iter().any(|it| it.0 == *rank))
        {
            return None;
        }
        let mut update = self.update_of_point(part.place, [part.point, split.point], &kept, layout);
        update.then = self.agenda_after_step(part.place, target);
        let span = program.codes[atom].span;
        Some(Shortcut {
            sources: self.sources(part, &reads, layout),
            reads,
            filter,
            action,
            arguments,
            span,
            update,
            assignments,
        })
    }
}
