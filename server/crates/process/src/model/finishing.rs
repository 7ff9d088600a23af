//! Makes the target of a step: the slots of its component at once, and what else must change by
//! an *agenda* of tasks. Each task reads few slots of the target so far, so it is cached like a guard.

use std::cmp::Reverse;

use procalg_explore::{ConditionId, GroupId, Layout, SlotId, Step, Successors, Update, Vector};
use procalg_lts::LabelId;
use procalg_spec::Outcome;

use super::ProcessModel;
use super::dictionary::Control;
use super::encoding::{Registers, Writes};
use super::groups::Job;
use super::places::{HANDLER, Link, Operator, PlaceId, Register};
use crate::state::{Node, State};

#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Task {
    /// A component goes from a control point to a state, in which some values change their slots.
    Write {
        place: PlaceId,
        source: State,
        target: State,
    },
    /// The component has taken part in the step. Only where rule Com2 may apply.
    Acted(PlaceId),
    Discard(Side),
    /// A merge is done if this operand and all later ones are.
    Join {
        merge: PlaceId,
        rank: u32,
    },
    Repack(Repacking),
    /// The laws of the operator at a place are applied to its operands.
    Settle(PlaceId, Operator),
}

/// Operands of a merge that a step may discard, if all can terminate and some can move. That is
/// rule Com2 of ACS.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Side {
    merge: PlaceId,
    operator: Operator,
    first: u32,
    /// It has all operands from the first on, and not only that one.
    is_rest: bool,
    /// The next to look at.
    next: u32,
    can_move: bool,
}

/// Goes through the operands of a pool, drops those that are done, and flattens those that forked.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Repacking {
    pool: PlaceId,
    /// The next rank to look at, and the first that is free.
    read: u32,
    write: u32,
    /// The operands that have no rank yet.
    displaced: Vec<State>,
    has_deadlock: bool,
    has_endless: bool,
}

/// What a task does, and the tasks that it adds.
#[derive(Default)]
struct Effect {
    writes: Writes,
    tasks: Vec<Task>,
}

impl ProcessModel {
    /// For a step of the component at a place, from the control point `source`.
    pub(super) fn update_for_step(
        &mut self,
        place: PlaceId,
        source: State,
        target: State,
        layout: &mut Layout,
    ) -> Update {
        let mut effect = match self.places[place].link.filter(|it| it.is_waiting()) {
            Some(link) => self.take_over(link, target, layout),
            None => self.write(place, source, target, layout),
        };
        effect
            .tasks
            .extend(self.facts.growth.has_optional.then_some(Task::Acted(place)));
        Update {
            then: self.agenda(effect.tasks),
            writes: effect.writes,
        }
    }

    pub(super) fn agenda_after_step(&mut self, place: PlaceId, target: State) -> Option<GroupId> {
        let acted = self.facts.growth.has_optional.then_some(Task::Acted(place));
        self.agenda(
            self.consequence(place, target)
                .into_iter()
                .chain(acted)
                .collect(),
        )
    }

    /// Sets the control point of a place, and clears the registers of the old one but those `kept`.
    pub(super) fn update_of_point(
        &mut self,
        place: PlaceId,
        [source, target]: [State; 2],
        kept: &[Register],
        layout: &mut Layout,
    ) -> Update {
        let mut update = Update::default();
        self.set_control(place, Control::Point(target), &mut update.writes);
        for register in self
            .registers_of(source)
            .into_iter()
            .filter(|it| !kept.contains(it))
        {
            update
                .writes
                .push((self.places.register(place, register, layout), None));
        }
        update
    }

    pub(super) fn joined_agenda(&mut self, first: GroupId, second: GroupId) -> GroupId {
        let tasks = [first, second]
            .into_iter()
            .flat_map(|it| match &self.jobs[it] {
                Job::Agenda(tasks) => tasks.clone(),
                _ => unreachable!("only agendas finish targets"),
            });
        self.agenda(tasks.collect()).expect("neither is empty")
    }

    /// A task changes only what is below its place, so the deepest go first.
    fn agenda(&mut self, mut tasks: Vec<Task>) -> Option<GroupId> {
        let urgency = |task: &Task| match *task {
            Task::Write { .. } => (0, Reverse(0)),
            Task::Acted(_) => (1, Reverse(0)),
            Task::Discard(_) => (2, Reverse(0)),
            Task::Join { merge: place, .. }
            | Task::Repack(Repacking { pool: place, .. })
            | Task::Settle(place, _) => (3, Reverse(self.places[place].depth)),
        };
        tasks.sort_by(|one, other| (urgency(one), one).cmp(&(urgency(other), other)));
        tasks.dedup_by(|later, earlier| match (&*later, &*earlier) {
            (Task::Repack(later), Task::Repack(earlier)) => later.pool == earlier.pool,
            _ => later == earlier,
        });
        (!tasks.is_empty()).then(|| self.jobs.intern(Job::Agenda(tasks)))
    }

    pub(super) fn task_reads(&mut self, task: &Task, layout: &mut Layout) -> Vec<SlotId> {
        let (place, operator, rank) = match *task {
            Task::Write { place, target, .. } => {
                let moved = self.moved_registers(place, target);
                return self.slots_of(place, &moved, layout);
            }
            Task::Acted(_) => return Vec::new(),
            Task::Join { merge, rank } => {
                let operand = self.places.operand(merge, Operator::Merge, rank, layout);
                return vec![self.places[merge].control, self.places[operand].control];
            }
            Task::Discard(Side {
                merge,
                operator,
                next,
                ..
            }) => (merge, operator, next),
            Task::Repack(Repacking { pool, read, .. }) => (pool, Operator::Pool, read),
            Task::Settle(place, Operator::Suspended) => (place, Operator::Suspended, HANDLER),
            Task::Settle(place, _) => return vec![self.places[place].region],
        };
        let operand = self.places.operand(place, operator, rank, layout);
        vec![self.places[place].control, self.places[operand].region]
    }

    /// Does the first task of an agenda.
    pub(super) fn finish(
        &mut self,
        mut rest: Vec<Task>,
        state: &mut Vector<'_>,
        found: &mut Successors,
    ) -> Outcome<()> {
        let effects = match rest.remove(0) {
            Task::Write {
                place,
                source,
                target,
            } => {
                let moved = self.moved_registers(place, target);
                let target = self.filled(place, target, Some(&moved), state);
                vec![self.write(place, source, target, state.layout)]
            }
            Task::Acted(first) => {
                let mut acting = vec![first];
                while let Some(&Task::Acted(place)) = rest.first() {
                    acting.push(place);
                    rest.remove(0);
                }
                vec![Effect::later(self.bystanders(&acting))]
            }
            Task::Discard(side) => self.discard(side, state)?,
            Task::Join { merge, rank } => vec![self.join_operand(merge, rank, state)],
            Task::Repack(repacking) => vec![self.repack(repacking, state)],
            Task::Settle(place, operator) => vec![self.settle(place, operator, state)?],
        };
        for Effect { writes, mut tasks } in effects {
            tasks.extend_from_slice(&rest);
            let update = Update {
                writes,
                then: self.agenda(tasks),
            };
            found.steps.push(Step {
                label: LabelId::TAU,
                condition: ConditionId::ALWAYS,
                update,
            });
        }
        Ok(())
    }

    /// The placeholders of a target that do not stay in their slots.
    fn moved_registers(&mut self, place: PlaceId, target: State) -> Registers {
        if self.operator_of(target, place).is_some() || !self.is_small(target) {
            return self.placeholders_in(target);
        }
        let values = self.split(target, place).values.into_iter();
        values
            .filter_map(|(own, value)| self.codec.register(value).filter(|it| *it != own))
            .collect()
    }

    fn write(
        &mut self,
        place: PlaceId,
        source: State,
        target: State,
        layout: &mut Layout,
    ) -> Effect {
        let has_registers = !self.registers_of(source).is_empty();
        if has_registers && !self.moved_registers(place, target).is_empty() {
            return Effect::later([Task::Write {
                place,
                source,
                target,
            }]);
        }
        if self.operator_of(target, place).is_some() {
            return self.replace(place, target, layout);
        }
        let split = self.split(target, place);
        let (kept, set): (Vec<_>, Vec<_>) = split
            .values
            .into_iter()
            .partition(|it| self.codec.register(it.1).is_some());
        let kept: Registers = kept.into_iter().map(|it| it.0).collect();
        let mut writes = self
            .update_of_point(place, [source, split.point], &kept, layout)
            .writes;
        for (register, value) in set {
            let value = self.codec.of_term(&self.stepper, value);
            writes.push((self.places.register(place, register, layout), Some(value)));
        }
        Effect {
            writes,
            tasks: self.consequence(place, target).into_iter().collect(),
        }
    }

    fn replace(&mut self, place: PlaceId, state: State, layout: &mut Layout) -> Effect {
        let mut effect = Effect::later(self.consequence(place, state));
        effect.writes.push((self.places[place].region, None));
        self.encode(place, state, layout, &mut effect.writes);
        effect
    }

    /// After a step of an operand that was waiting.
    fn take_over(&mut self, link: Link, target: State, layout: &mut Layout) -> Effect {
        let mut effect = Effect::default();
        if link.operator != Operator::Interrupt || !self.stepper.states.facts[target].can_terminate
        {
            return self.replace(link.parent, target, layout);
        }
        if target != State::DONE {
            self.set_control(
                link.parent,
                Control::Operator(Operator::Suspended, 0),
                &mut effect.writes,
            );
            let handler = self
                .places
                .operand(link.parent, Operator::Suspended, HANDLER, layout);
            self.encode(handler, target, layout, &mut effect.writes);
        }
        effect
    }

    /// What the operator above a place must do, now that the place holds this state.
    fn consequence(&self, place: PlaceId, state: State) -> Option<Task> {
        let Link {
            parent,
            operator,
            rank,
        } = self.places[place].link?;
        let (node, can_terminate) = (
            &self.stepper.states[state],
            self.stepper.states.facts[state].can_terminate,
        );
        let is_law_due = match (operator, node) {
            (Operator::Merge, Node::Done) => {
                return Some(Task::Join {
                    merge: parent,
                    rank: 0,
                });
            }
            (Operator::Pool, Node::Done | Node::Deadlock | Node::Merge(_))
                if self.facts.growth.has_optional =>
            {
                true
            }
            (Operator::Pool, Node::Done | Node::Deadlock | Node::Merge(_)) => {
                // Whether a deadlock is needed depends on all other operands.
                let has_deadlock =
                    state == State::DEADLOCK || node.operands().contains(&State::DEADLOCK);
                return Some(Task::Repack(Repacking::from(
                    parent,
                    if has_deadlock { 0 } else { rank },
                )));
            }
            (Operator::Merge | Operator::Pool, _) => false,
            (Operator::Suspended, _) => state == State::DONE || !can_terminate,
            (_, Node::Done | Node::Deadlock)
            | (Operator::Filter(_), Node::Filter(..))
            | (Operator::Priority(_), Node::Priority(..))
            | (Operator::Then, Node::Then(..)) => true,
            (Operator::Then, _) if !can_terminate => true,
            (Operator::Priority(_) | Operator::Interrupt | Operator::Disrupt, _)
                if !self.places[parent].is_in_merge =>
            {
                false
            }
            _ => !self.has_operators(state, self.places[parent].is_in_merge),
        };
        is_law_due.then_some(Task::Settle(parent, operator))
    }

    fn settle(
        &mut self,
        place: PlaceId,
        operator: Operator,
        state: &mut Vector<'_>,
    ) -> Outcome<Effect> {
        if operator != Operator::Suspended {
            let whole = self.decode(place, state);
            let settled = self.stepper.settle(whole)?;
            return Ok(self.replace(place, settled, state.layout));
        }
        let handler = self.places.operand(place, operator, HANDLER, state.layout);
        let rest = self.decode(handler, state);
        if rest != State::DONE {
            return Ok(self.replace(place, rest, state.layout));
        }
        let mut effect = Effect::default();
        effect.writes.push((self.places[handler].region, None));
        self.set_control(
            place,
            Control::Operator(Operator::Interrupt, 0),
            &mut effect.writes,
        );
        Ok(effect)
    }

    fn operand_count(&mut self, merge: PlaceId, state: &Vector<'_>) -> u32 {
        match self.control(merge, state) {
            Control::Operator(_, count) => count,
            _ => unreachable!("a merge stays until its own task is done"),
        }
    }

    fn join_operand(&mut self, merge: PlaceId, rank: u32, state: &mut Vector<'_>) -> Effect {
        let operand = self
            .places
            .operand(merge, Operator::Merge, rank, state.layout);
        if self.control(operand, state) != Control::Point(State::DONE) {
            Effect::default()
        } else if rank + 1 < self.operand_count(merge, state) {
            Effect::later([Task::Join {
                merge,
                rank: rank + 1,
            }])
        } else {
            self.replace(merge, State::DONE, state.layout)
        }
    }

    fn repack(&mut self, mut it: Repacking, state: &mut Vector<'_>) -> Effect {
        let is_last = it.read + 1 == self.operand_count(it.pool, state);
        let place = self
            .places
            .operand(it.pool, Operator::Pool, it.read, state.layout);
        let operand = self.decode(place, state);
        let is_flattened = self.stepper.solver.communications.is_associative || is_last;
        let parts = match &self.stepper.states[operand] {
            Node::Merge(parts) if is_flattened => parts.to_vec(),
            _ => vec![operand],
        };
        for part in parts.into_iter().filter(|it| *it != State::DONE) {
            it.has_deadlock |= part == State::DEADLOCK;
            if part != State::DEADLOCK {
                it.has_endless |= !self.stepper.states.facts[part].can_terminate;
                it.displaced.push(part);
            }
        }
        it.displaced
            .extend((is_last && it.has_deadlock && !it.has_endless).then_some(State::DEADLOCK));
        let mut effect = Effect::default();
        effect.writes.push((self.places[place].region, None));
        let room = if is_last {
            usize::MAX
        } else {
            (it.read + 1 - it.write) as usize
        };
        for operand in it.displaced.drain(..room.min(it.displaced.len())) {
            let place = self
                .places
                .operand(it.pool, Operator::Pool, it.write, state.layout);
            self.encode(place, operand, state.layout, &mut effect.writes);
            it.write += 1;
        }
        if !is_last {
            it.read += 1;
            effect.tasks.push(Task::Repack(it));
            return effect;
        }
        self.set_control(
            it.pool,
            Control::Operator(Operator::Pool, it.write),
            &mut effect.writes,
        );
        effect
            .tasks
            .extend((it.write < 2).then_some(Task::Settle(it.pool, Operator::Pool)));
        effect
    }

    /// The other sides of the merges that a step of these components passes. Merges group to the
    /// right, so all that follows the last one that acts is one side.
    fn bystanders(&self, acting: &[PlaceId]) -> Vec<Task> {
        let upwards = |&place: &PlaceId| {
            std::iter::successors(self.places[place].link, |it| self.places[it.parent].link)
        };
        let links: Vec<Link> = acting
            .iter()
            .flat_map(upwards)
            .filter(|it| it.operator.is_merge())
            .collect();
        let mut sides = Vec::new();
        for link in &links {
            let acts = |rank| links.contains(&Link { rank, ..*link });
            if links
                .iter()
                .any(|it| it.parent == link.parent && it.rank > link.rank)
            {
                continue;
            }
            let side = |first| Side {
                merge: link.parent,
                operator: link.operator,
                first,
                is_rest: first > link.rank,
                next: first,
                can_move: false,
            };
            sides.extend(
                (0..=link.rank + 1)
                    .filter(|&it| !acts(it))
                    .map(side)
                    .map(Task::Discard),
            );
        }
        sides
    }

    fn discard(&mut self, mut side: Side, state: &mut Vector<'_>) -> Outcome<Vec<Effect>> {
        let (count, mut effects) = (
            self.operand_count(side.merge, state),
            vec![Effect::default()],
        );
        if side.next >= count {
            return Ok(effects);
        }
        let place = self
            .places
            .operand(side.merge, side.operator, side.next, state.layout);
        let operand = self.decode(place, state);
        if !self.stepper.states.facts[operand].can_terminate {
            return Ok(effects);
        }
        let expansion = self.stepper.expansion(operand)?;
        side.can_move |= !expansion.moves.is_empty();
        side.next += 1;
        if expansion.terminates && side.is_rest && side.next < count {
            return Ok(vec![Effect::later([Task::Discard(side)])]);
        }
        if expansion.terminates && side.can_move {
            let mut discarding = Effect::default();
            for rank in side.first..side.next {
                let place = self
                    .places
                    .operand(side.merge, side.operator, rank, state.layout);
                let Effect { writes, tasks } = self.replace(place, State::DONE, state.layout);
                discarding.writes.extend(writes);
                discarding.tasks.extend(tasks);
            }
            effects.push(discarding);
        }
        Ok(effects)
    }
}

impl Effect {
    fn later(tasks: impl IntoIterator<Item = Task>) -> Self {
        Self {
            writes: Writes::new(),
            tasks: tasks.into_iter().collect(),
        }
    }
}

impl Repacking {
    fn from(pool: PlaceId, rank: u32) -> Self {
        Self {
            pool,
            read: rank,
            write: rank,
            displaced: Vec::new(),
            has_deadlock: false,
            has_endless: false,
        }
    }
}
