//! Takes the body of a control point apart into guards and summands, each with the parameters that
//! it reads. The stepper gets placeholders for all others, and passes them on.

use std::sync::Arc;

use procalg_explore::{Group, GroupId, Layout, SlotId, Successors, Vector};
use procalg_rewrite::TermId;
use procalg_spec::{Outcome, VariableId};

use super::ProcessModel;
use super::encoding::Registers;
use super::groups::Job;
use super::places::{PlaceId, Register};
use crate::program::{CodeId, Kind, Use};
use crate::state::{Node, State, Values};
use crate::stepper::Environment;
use crate::with_stack;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Part {
    pub place: PlaceId,
    pub point: State,
    /// It is within the code that the point runs. `None` is the whole of a point that runs no code.
    pub code: Option<CodeId>,
}

/// Where the variables of the code that a point runs get their values.
pub(super) struct Sources {
    placeholders: Environment,
    /// For those that are read.
    slots: Vec<(usize, SlotId)>,
}

const FEW_PARAMETERS: usize = 2;

impl ProcessModel {
    pub(super) fn enable_parts(
        &mut self,
        place: PlaceId,
        point: State,
        found: &mut Successors,
    ) -> Outcome<()> {
        let code = self.running_code(point).map(|it| it.0);
        self.enable_part(Part { place, point, code }, found)
    }

    fn enable_part(&mut self, part: Part, found: &mut Successors) -> Outcome<()> {
        let program = Arc::clone(&self.stepper.program);
        let job = match part.code.map(|it| &program.codes[it].kind) {
            Some(Kind::Deadlock) => return Ok(()),
            Some(Kind::Sum(..)) => return self.enable_sum(part, found),
            Some(Kind::Choice(summands)) => {
                let mut parts = summands.iter().map(|&it| Part {
                    code: Some(it),
                    ..part
                });
                return parts.try_for_each(|it| with_stack(|| self.enable_part(it, found)));
            }
            Some(Kind::Conditional(..)) => Job::Guard(part),
            _ => Job::Summand(part),
        };
        found.groups.push(self.jobs.intern(job));
        Ok(())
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

    /// The point with the part in the place of its running code, and with `given` as its environment
    /// unless that is empty.
    pub(super) fn state_of(
        &mut self,
        state: State,
        code: Option<CodeId>,
        given: &[TermId],
    ) -> State {
        let (node, Some(code)) = (self.stepper.states[state].clone(), code) else {
            return state;
        };
        if let Node::Thunk(whole, values) = &node {
            return match given {
                [] => self
                    .stepper
                    .thunk(code, &self.stepper.environment(*whole, values)),
                _ => self.stepper.thunk(code, given),
            };
        }
        let mut operands = node.operands();
        operands[0] = self.state_of(operands[0], Some(code), given);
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

    pub(super) fn reads_of(&self, state: State) -> Registers {
        let mut reads = Registers::new();
        self.add_reads(state, Use::Step, &mut reads);
        reads
    }

    /// A component with few parameters reads them all, which spares the work of moving them later.
    pub(super) fn summand_reads(&self, place: PlaceId, summand: State) -> Registers {
        let all = self.placeholders_in(summand);
        let names: rustc_hash::FxHashSet<u32> = all.iter().map(|it| it.name).collect();
        match self.places[place].is_in_merge && names.len() <= FEW_PARAMETERS {
            true => all,
            false => self.reads_of(summand),
        }
    }

    /// The registers of these variables of the code that a point runs.
    pub(super) fn registers_for(&self, point: State, variables: &[VariableId]) -> Registers {
        let Some((code, values)) = self.running_code(point) else {
            return Registers::new();
        };
        let pairs = self.stepper.program.codes[code].free.iter().zip(values);
        let wanted = pairs.filter(|it| variables.contains(it.0));
        wanted.filter_map(|it| self.codec.register(*it.1)).collect()
    }

    pub(super) fn sources(
        &mut self,
        part: Part,
        reads: &[Register],
        layout: &mut Layout,
    ) -> Sources {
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

    pub(super) fn environment_of(&mut self, sources: &Sources, state: &Vector<'_>) -> Environment {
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
            )?;
        }
        Ok(())
    }

    pub(super) fn describe_summand(
        &mut self,
        group: GroupId,
        part: Part,
        layout: &mut Layout,
    ) -> Group {
        let summand = self.state_of(part.point, part.code, &[]);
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
            && let Some(taken) = self.take_shortcut(&shortcut, state, found)
        {
            return taken;
        }
        let summand = self.state_of(part.point, part.code, &[]);
        let summand = self.filled(
            part.place,
            summand,
            Some(&self.summand_reads(part.place, summand)),
            state,
        );
        self.add_moves(part.place, [part.point, summand], state.layout, found)
    }
}
