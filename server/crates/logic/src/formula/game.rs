//! The parity game of a formula on a system. A position is an instance at a state, and positions are
//! explored in the order of the number of steps that lead to them.

use std::collections::VecDeque;

use procalg_lts::{Budget, StateId, Step};
use procalg_spec::{Failure, FailureKind, Outcome};
use rustc_hash::FxHashMap;

use super::arena::{Arena, Edge, Position, START};
use super::equations::Player;
use super::events::EventId;
use super::growth;
use super::instances::{InstanceId, Instances};
use super::nodes::Move;
use super::rows::Rows;
use super::solver::{Solution, Solver};
use super::table::{Table, UNSET};

/// The game is solved when it has so many positions and moves, and again whenever it has grown.
const FIRST_LOOK: usize = 256;
const GROWTH: usize = 8;
/// A game of this size gives way to a search of the system, if the formula allows it.
pub(super) const LARGE: usize = FIRST_LOOK * GROWTH * GROWTH;
/// Up to this size, an answer is sought that does not depend on a test which has failed.
const PATIENCE: usize = 1 << 23;
/// The limits are looked at after so many positions.
const AUDIT: usize = 256;

pub(super) struct Game<'a, 'f, 's> {
    pub instances: &'a mut Instances<'f>,
    pub rows: &'a mut Rows<'s>,
    pub arena: Arena,
    /// For each position.
    pub places: Vec<(StateId, InstanceId)>,
    budget: &'a Budget,
    /// For each instance, its positions by state.
    numbers: Vec<Table>,
    table_bytes: usize,
    pending: VecDeque<u32>,
    /// The positions of the quantifiers that may get more exceptions.
    generic: FxHashMap<InstanceId, Vec<u32>>,
    /// Some position has been left without moves for good.
    has_gaps: bool,
    /// How many positions are fixpoints with parameters.
    with_parameters: usize,
    next_look: usize,
    found: Vec<(StateId, Move)>,
}

impl<'a, 'f, 's> Game<'a, 'f, 's> {
    pub(super) fn new(
        instances: &'a mut Instances<'f>,
        rows: &'a mut Rows<'s>,
        budget: &'a Budget,
    ) -> Self {
        let has_data = !instances.matcher.data.formula.variables.is_empty();
        Self {
            arena: Arena {
                positions: vec![Position::UNEXPLORED; START as usize + 1],
                edges: Vec::new(),
            },
            places: Vec::from_iter((0..=START).map(|it| (rows.initial, InstanceId::from_raw(it)))),
            numbers: Vec::new(),
            table_bytes: 0,
            pending: VecDeque::from([START]),
            generic: FxHashMap::default(),
            has_gaps: false,
            with_parameters: 0,
            next_look: match rows.is_at_hand() {
                true if !has_data => usize::MAX,
                _ if has_data => FIRST_LOOK * GROWTH,
                _ => FIRST_LOOK,
            },
            found: Vec::new(),
            instances,
            rows,
            budget,
        }
    }

    pub(super) fn into_parts(self) -> (&'a mut Instances<'f>, &'a mut Rows<'s>) {
        (self.instances, self.rows)
    }

    /// Grows until the winner of the start is known. `None` once it has this size, if its states
    /// have to be generated, or if the winner depends on states that cannot be.
    pub(super) fn decide(&mut self, size: usize) -> Outcome<Option<Solution>> {
        while self.next_look <= size || self.rows.is_at_hand() {
            let stop = match self.grow() {
                Err(failure) if failure.kind() != FailureKind::Cancelled => Some(failure),
                grown => grown.map(|()| None)?,
            };
            self.take_exceptions()?;
            let is_complete = self.pending.is_empty();
            let solver = Solver::new(&self.arena, self.budget)?;
            // Who wins even if all positions without moves are lost, wins.
            let least = solver.solve(Player::Refuter)?;
            if least.winner() == Player::Verifier || is_complete && !self.has_gaps {
                return Ok(Some(least));
            }
            let most = solver.solve(Player::Verifier)?;
            if most.winner() == Player::Refuter {
                return Ok(Some(most));
            }
            let is_last = is_complete || stop.is_some() || self.next_look >= PATIENCE;
            let open = (is_last && self.has_gaps).then(|| self.open_test([&least, &most]));
            if let Some(failure) = open.flatten().or(stop) {
                return Err(failure);
            }
            if is_complete {
                break;
            }
            self.next_look = self.next_look.saturating_mul(GROWTH);
        }
        Ok(None)
    }

    /// The moves of an explored position, each with its edge and the step that makes it.
    pub(super) fn moves(&self, position: u32) -> impl Iterator<Item = (Edge, Option<Step>, Move)> {
        let (state, instance) = self.places[position as usize];
        let nodes = &self.instances.nodes;
        let node = nodes.get(instance);
        let steps = self.rows.steps(state).iter();
        let steps = steps.map(|&it| (EventId::of_label(it.label), Some(it)));
        let events = steps.chain(self.rows.calls(state).iter().map(|&it| (it, None)));
        let modal = events.flat_map(move |(event, step)| {
            let moves = nodes.moves_for(node, event).unwrap_or_default();
            moves
                .iter()
                .map(move |it| (step.filter(|_| it.is_step), it))
        });
        let instant = node.operands.instant.iter().map(|it| (None, it));
        instant.chain(modal).filter_map(move |(step, &it)| {
            let target = match it.target.is_victory() {
                true => it.target.raw(),
                false => (self.numbers.get(it.target.index())?)
                    .get(step.map_or(state, |it: Step| it.target).raw()),
            };
            (target != UNSET).then(|| (Edge::new(target, it.is_step), step, it))
        })
    }

    /// The failure of the nearest test on which the answer may depend.
    fn open_test(&self, solutions: [&Solution; 2]) -> Option<Failure> {
        let mut is_seen = vec![false; self.arena.count()];
        let mut pending = VecDeque::from([START]);
        while let Some(position) = pending.pop_front() {
            let [one, other] = solutions.map(|it| it.winners[position as usize]);
            if one == other || std::mem::replace(&mut is_seen[position as usize], true) {
                continue;
            }
            if let Some(failure) = self.instances.failure(self.places[position as usize].1) {
                return Some(failure.clone());
            }
            pending.extend(self.arena.targets(position));
        }
        None
    }

    fn grow(&mut self) -> Outcome<()> {
        for turn in 0_usize.. {
            if self.pending.is_empty() {
                self.take_exceptions()?;
            }
            let size = self.arena.count() + self.arena.edges.len();
            let Some(&position) = self.pending.front().filter(|_| size < self.next_look) else {
                break;
            };
            if turn % AUDIT == AUDIT - 1 {
                self.audit(size)?;
            }
            let is_new = self.arena.edges(position).is_empty() && self.find_moves(position)?;
            self.pending.pop_front();
            if is_new {
                self.add_edges(position);
                self.note_explored(position);
            }
        }
        Ok(())
    }

    fn audit(&mut self, size: usize) -> Outcome<()> {
        // The solver takes about as much again.
        let own = 56 * self.arena.count() + 8 * self.arena.edges.len() + self.table_bytes;
        let bytes = own + self.instances.bytes() + self.rows.bytes();
        self.budget.control.check()?;
        let states = self.rows.generated;
        growth::audit(
            self.instances,
            self.with_parameters,
            states,
            bytes,
            self.budget,
        )?;
        self.budget.reserve("checking", size, bytes)
    }

    /// Fills `found` with the moves of a position, if they can be known.
    #[inline]
    fn find_moves(&mut self, position: u32) -> Outcome<bool> {
        let (state, instance) = self.places[position as usize];
        if self.instances.failure(instance).is_some() {
            self.has_gaps = true;
            return Ok(false);
        }
        self.instances.expand(instance)?;
        let operands = &self.instances.nodes.get(instance).operands;
        self.found.clear();
        self.found
            .extend(operands.instant.iter().map(|&it| (state, it)));
        if operands.modal.is_empty() {
            return Ok(true);
        }
        if !self.rows.generate(state, &mut self.instances.matcher)? {
            self.has_gaps = true;
            return Ok(false);
        }
        let (steps, calls) = (self.rows.steps(state), self.rows.calls(state));
        let steps = steps
            .iter()
            .map(|it| (EventId::of_label(it.label), it.target));
        add_moves(self.instances, instance, state, steps, &mut self.found)?;
        let calls = calls.iter().map(|&it| (it, state));
        add_moves(self.instances, instance, state, calls, &mut self.found)?;
        Ok(true)
    }

    /// A player without a move goes to the other's victory.
    #[inline]
    fn add_edges(&mut self, position: u32) {
        let node = self.instances.nodes.get(self.places[position as usize].1);
        let (mover, priority) = (node.mover, node.priority);
        let (start, mut found) = (
            self.arena.edges.len() as u32,
            std::mem::take(&mut self.found),
        );
        let won = InstanceId::won_by(mover);
        // No other step can lead to a shorter way to win.
        if let Some(&winning) = found.iter().find(|it| it.1.target == won) {
            found.retain(|it| !it.1.is_step);
            found.extend(winning.1.is_step.then_some(winning));
        }
        for &(
            state,
            Move {
                target, is_step, ..
            },
        ) in &found
        {
            let target = self.position(state, target, is_step);
            self.arena.edges.push(Edge::new(target, is_step));
        }
        if found.is_empty() {
            self.arena
                .edges
                .push(Edge::new(mover.opponent().victory(), false));
        }
        self.found = found;
        self.arena.positions[position as usize] = Position {
            end: self.arena.edges.len() as u32,
            start,
            priority,
            mover,
        };
    }

    #[inline]
    fn note_explored(&mut self, position: u32) {
        let instance = self.places[position as usize].1;
        self.with_parameters += usize::from(self.instances.has_parameters(instance));
        if self.instances.nodes.get(instance).generic.is_some() {
            self.generic.entry(instance).or_default().push(position);
        }
    }

    #[inline(always)]
    fn position(&mut self, state: StateId, instance: InstanceId, is_step: bool) -> u32 {
        if instance.is_victory() {
            return instance.raw();
        }
        if self.numbers.len() <= instance.index() {
            self.numbers
                .resize_with(instance.index() + 1, Table::default);
        }
        let table = &mut self.numbers[instance.index()];
        let mut number = table.get(state.raw());
        let is_new = number == UNSET;
        if is_new {
            number = self.arena.count() as u32;
            self.table_bytes += table.insert(state.raw(), number);
            self.arena.positions.push(Position::UNEXPLORED);
            self.places.push((state, instance));
        }
        // A parameter may change for ever without a step, which must not hold up the rest.
        if !is_step
            && self.arena.edges(number).is_empty()
            && !self.instances.has_parameters(instance)
        {
            self.pending.push_front(number);
        } else if is_new {
            self.pending.push_back(number);
        }
        number
    }

    fn take_exceptions(&mut self) -> Outcome<()> {
        let mut changed = Vec::from_iter(self.instances.take_exceptions()?);
        changed.sort_unstable();
        for instance in changed {
            for position in self.generic.get(&instance).cloned().unwrap_or_default() {
                self.find_moves(position)?;
                self.add_edges(position);
            }
        }
        Ok(())
    }
}

/// Appends the moves that the events of a state give, each with the state that it leads to.
#[inline(always)]
fn add_moves(
    instances: &mut Instances<'_>,
    instance: InstanceId,
    state: StateId,
    events: impl Iterator<Item = (EventId, StateId)>,
    found: &mut Vec<(StateId, Move)>,
) -> Outcome<()> {
    let mut node = instances.nodes.get(instance);
    for (event, target) in events {
        let moves = match instances.nodes.moves_for(node, event) {
            Some(moves) => moves,
            None => {
                instances.learn(instance, event)?;
                node = instances.nodes.get(instance);
                instances.nodes.moves_for(node, event).unwrap_or_default()
            }
        };
        for &it in moves {
            found.push((if it.is_step { target } else { state }, it));
        }
    }
    Ok(())
}
