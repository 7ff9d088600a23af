//! From the stepper's states to slots, and back.

use procalg_explore::{Layout, SlotId, Update, Value, Vector};
use procalg_rewrite::TermId;
use smallvec::SmallVec;

use super::ProcessModel;
use super::dictionary::Control;
use super::places::{HANDLER, Operator, PlaceId, RUNNING, Register, WAITING};
use crate::state::{Node, State, Values};
use crate::with_stack;

pub(super) type Writes = SmallVec<[(SlotId, Option<Value>); 4]>;
pub(super) type Registers = SmallVec<[Register; 8]>;

/// A component as a control point, and the value of each register.
pub(super) struct Split {
    pub point: State,
    pub values: SmallVec<[(Register, TermId); 8]>,
}

/// A component with more nodes, such as a deep stack of calls, stays whole in its control slot.
const MAX_NODES: usize = 8;
/// So do the operators that are nested deeper than this.
const MAX_DEPTH: u32 = 24;

impl ProcessModel {
    /// What makes this state of a vector whose slots are all clear.
    pub(crate) fn whole_update(&mut self, state: State, layout: &mut Layout) -> Update {
        let (root, mut update) = (self.places.root(layout), Update::default());
        self.encode(root, state, layout, &mut update.writes);
        update
    }

    /// `None` after the step `Terminate`. The operands that are done are still in it.
    pub(crate) fn whole_state(&mut self, state: &mut Vector<'_>) -> Option<State> {
        let root = self.places.root(state.layout);
        (self.control(root, state) != Control::Terminated).then(|| self.decode(root, state))
    }

    pub(super) fn control(&mut self, place: PlaceId, state: &Vector<'_>) -> Control {
        self.codec
            .control(&mut self.stepper, state.value(self.places[place].control))
    }

    pub(super) fn set_control(&mut self, place: PlaceId, control: Control, writes: &mut Writes) {
        let value = self.codec.of_control(&self.stepper, control);
        writes.push((self.places[place].control, Some(value)));
    }

    /// Whether some operator that a state runs gets a place of its own. Below a merge only merges
    /// do, as a small component is quickest in one piece.
    pub(super) fn has_operators(&self, mut state: State, is_in_merge: bool) -> bool {
        if self.stepper.states.facts[state].is_parallel {
            return true;
        }
        loop {
            match self.stepper.states[state] {
                _ if is_in_merge => return false,
                Node::Priority(..) | Node::Interrupt(..) | Node::Disrupt(..) => return true,
                Node::Then(inner, _) | Node::Filter(_, inner) => state = inner,
                _ => return false,
            }
        }
    }

    /// The operator that a state has at a place, unless it is one component there.
    pub(super) fn operator_of(&self, state: State, place: PlaceId) -> Option<Operator> {
        let place = self.places[place];
        let is_waiting = place.link.is_some_and(|it| it.is_waiting());
        if is_waiting || place.depth >= MAX_DEPTH || !self.has_operators(state, place.is_in_merge) {
            return None;
        }
        Some(match self.stepper.states[state] {
            Node::Merge(_) if self.creates_processes(state) => Operator::Pool,
            Node::Merge(_) => Operator::Merge,
            Node::Filter(filter, _) => Operator::Filter(filter),
            Node::Priority(code, _) => Operator::Priority(code),
            Node::Then(..) => Operator::Then,
            // A handler that may end without a step would have to resume in the same step.
            Node::Interrupt(..) if !self.facts.growth.has_optional => Operator::Interrupt,
            Node::Disrupt(..) => Operator::Disrupt,
            _ => return None,
        })
    }

    fn creates_processes(&self, state: State) -> bool {
        let (growth, mut pending) = (&self.facts.growth, vec![state]);
        let mut seen = rustc_hash::FxHashSet::default();
        while let Some(state) = pending.pop() {
            match self.stepper.states[state] {
                Node::Thunk(code, _) | Node::Scope(_, code, _) if growth.code_creates(code) => {
                    return true;
                }
                Node::Call(process, _) if growth.process_creates(process) => return true,
                ref node => {
                    pending.extend(node.operands().into_iter().filter(|it| seen.insert(*it)))
                }
            }
        }
        false
    }

    /// Sets the slots of a place, which are clear.
    pub(super) fn encode(
        &mut self,
        place: PlaceId,
        state: State,
        layout: &mut Layout,
        writes: &mut Writes,
    ) {
        let Some(operator) = self.operator_of(state, place) else {
            let Split { point, values } = self.split(state, place);
            self.set_control(place, Control::Point(point), writes);
            for (register, value) in values {
                let value = self.codec.of_term(&self.stepper, value);
                writes.push((self.places.register(place, register, layout), Some(value)));
            }
            return;
        };
        let operands = self.stepper.states[state].operands();
        let count = if operator.is_merge() {
            operands.len() as u32
        } else {
            0
        };
        self.set_control(place, Control::Operator(operator, count), writes);
        for (operand, rank) in operands.into_iter().zip(0..) {
            let below = self.places.operand(place, operator, rank, layout);
            self.encode(below, operand, layout, writes);
        }
    }

    /// No law is applied.
    pub(super) fn decode(&mut self, place: PlaceId, state: &mut Vector<'_>) -> State {
        let (operator, count) = match self.control(place, state) {
            Control::Point(point) => return self.filled(place, point, None, state),
            Control::Operator(operator, count) => (operator, count),
            Control::Terminated => unreachable!("nothing runs after termination"),
        };
        let mut operand = |this: &mut Self, rank| {
            let below = this.places.operand(place, operator, rank, state.layout);
            this.decode(below, state)
        };
        let node = match operator {
            Operator::Merge | Operator::Pool => {
                Node::Merge((0..count).map(|it| operand(self, it)).collect())
            }
            Operator::Filter(filter) => Node::Filter(filter, operand(self, RUNNING)),
            Operator::Priority(code) => Node::Priority(code, operand(self, RUNNING)),
            Operator::Then => Node::Then(operand(self, RUNNING), operand(self, WAITING)),
            Operator::Disrupt => Node::Disrupt(operand(self, RUNNING), operand(self, WAITING)),
            Operator::Interrupt => Node::Interrupt(operand(self, RUNNING), operand(self, WAITING)),
            Operator::Suspended => {
                let suspended = Node::Interrupt(operand(self, RUNNING), operand(self, WAITING));
                Node::Then(operand(self, HANDLER), self.stepper.intern(suspended))
            }
        };
        self.stepper.intern(node)
    }

    /// A state with the values of these registers of a place, or of all, for their placeholders.
    pub(super) fn filled(
        &mut self,
        place: PlaceId,
        point: State,
        registers: Option<&[Register]>,
        state: &mut Vector<'_>,
    ) -> State {
        if registers.map_or_else(|| !self.is_small(point), <[_]>::is_empty) {
            return point;
        }
        self.with_values(point, &mut |this, term| match this.codec.register(term) {
            Some(register) if registers.is_none_or(|it| it.contains(&register)) => {
                this.value_of(place, register, state)
            }
            _ => term,
        })
    }

    pub(super) fn value_of(
        &mut self,
        place: PlaceId,
        register: Register,
        state: &mut Vector<'_>,
    ) -> TermId {
        let slot = self.places.register(place, register, state.layout);
        self.codec.term(&mut self.stepper, state.value(slot))
    }

    fn with_values(
        &mut self,
        state: State,
        change: &mut dyn FnMut(&mut Self, TermId) -> TermId,
    ) -> State {
        let node = self.stepper.states[state].clone();
        let values: Values = node.values().iter().map(|&it| change(self, it)).collect();
        let mut operands = node.operands();
        for operand in &mut operands {
            *operand = with_stack(|| self.with_values(*operand, change));
        }
        self.stepper.intern(node.with(values, &operands))
    }

    /// Those of a control point.
    pub(super) fn registers_of(&self, point: State) -> Registers {
        match self.is_small(point) {
            true => self.placeholders_in(point),
            false => Registers::new(),
        }
    }

    pub(super) fn placeholders_in(&self, state: State) -> Registers {
        let (mut found, mut pending) = (
            Registers::new(),
            SmallVec::<[State; 8]>::from_slice(&[state]),
        );
        while let Some(state) = pending.pop() {
            let node = &self.stepper.states[state];
            found.extend(
                node.values()
                    .iter()
                    .filter_map(|&it| self.codec.register(it)),
            );
            pending.extend(node.operands());
        }
        found
    }

    pub(super) fn is_small(&self, state: State) -> bool {
        self.room_after(state, MAX_NODES).is_some()
    }

    /// How many of so many nodes a state leaves.
    fn room_after(&self, state: State, room: usize) -> Option<usize> {
        let room = room.checked_sub(1)?;
        match self.stepper.states[state] {
            Node::Merge(_) => None,
            Node::Then(first, second)
            | Node::Interrupt(first, second)
            | Node::Disrupt(first, second) => {
                self.room_after(second, self.room_after(first, room)?)
            }
            ref node => node
                .running()
                .map_or(Some(room), |it| self.room_after(it, room)),
        }
    }

    /// For a state that is one component at the place.
    pub(super) fn split(&mut self, state: State, place: PlaceId) -> Split {
        let mut split = Split {
            point: state,
            values: SmallVec::new(),
        };
        if self.is_small(state) && !self.places[place].link.is_some_and(|it| it.is_waiting()) {
            split.point = self.point_of(state, &mut 0, &mut split.values);
        }
        split
    }

    /// What waits longest has the lowest level, so that its values stay put while calls come and go.
    fn point_of(
        &mut self,
        state: State,
        level: &mut u8,
        found: &mut SmallVec<[(Register, TermId); 8]>,
    ) -> State {
        let node = self.stepper.states[state].clone();
        let (mut values, first) = (Values::from_slice(node.values()), found.len());
        for (rank, value) in values
            .iter_mut()
            .enumerate()
            .filter(|it| *it.1 != TermId::UNSET)
        {
            let name = self.name_of(&node, rank);
            let twin = found[first..].iter().filter(|it| it.0.name == name).count() as u16;
            let register = Register {
                name,
                twin,
                level: *level,
            };
            found.push((register, *value));
            *value = self.placeholder(register);
        }
        *level += u8::from(matches!(
            node,
            Node::Thunk(..) | Node::Call(..) | Node::Scope(..)
        ));
        let mut operands = node.operands();
        for operand in operands.iter_mut().rev() {
            *operand = self.point_of(*operand, level, found);
        }
        self.stepper.intern(node.with(values, &operands))
    }

    pub(super) fn placeholder(&mut self, register: Register) -> TermId {
        let name = || self.facts.names.placeholder_text(register);
        self.codec.placeholder(&mut self.stepper, register, name)
    }

    fn name_of(&self, node: &Node, rank: usize) -> u32 {
        let (names, stepper) = (&self.facts.names, &self.stepper);
        let code = match *node {
            Node::Call(process, _) => return names.of_parameter(&stepper.spec, process, rank),
            Node::Thunk(code, _) => code,
            Node::Scope(_, sequence, _) => stepper.program.halves(sequence).1,
            _ => unreachable!("no other node has values"),
        };
        let code = &stepper.program.codes[code];
        names.of_variable(&code.definition(&stepper.spec).variables[code.free[rank]].name)
    }
}
