//! The parity game of a formula on a system. A position is an instance at a state, and positions are
//! explored in the order of the number of steps that lead to them.

mod wave;

use std::collections::VecDeque;

use procalg_explore::Crew;
use procalg_lts::{Budget, StateId, Step};
use procalg_spec::{Failure, FailureKind, Outcome};
use rustc_hash::FxHashMap;

use super::arena::{Arena, Edge, Position, START};
use super::equations::Player;
use super::events::EventId;
use super::growth;
use super::instances::{InstanceId, Instances};
use super::nodes::{Move, Nodes};
use super::rows::{Known, Rows};
use super::solver::{Solution, Solver};
use super::table::{Table, UNSET};
use wave::{Draft, WIDE};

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
    pub crew: &'a Crew,
    budget: &'a Budget,
    /// For each instance, its positions by state.
    numbers: Vec<Table>,
    table_bytes: usize,
    /// The positions of the level at hand, and of the next.
    pending: VecDeque<u32>,
    later: VecDeque<u32>,
    /// So many positions are explored one by one before the next wave.
    singles: usize,
    drafts: Vec<Draft>,
    /// The positions of the quantifiers that may get more exceptions.
    generic: FxHashMap<InstanceId, Vec<u32>>,
    /// Some position has been left without moves for good.
    has_gaps: bool,
    /// How many positions are fixpoints with parameters.
    with_parameters: usize,
    next_look: usize,
    found: Vec<Found>,
}

/// A move whose target may have no number yet.
#[derive(Clone, Copy)]
struct Found {
    state: StateId,
    instance: InstanceId,
    is_step: bool,
}

impl Found {
    #[inline(always)]
    fn new(of: &Move, source: StateId, target: StateId) -> Self {
        Self {
            state: if of.is_step { target } else { source },
            instance: of.target,
            is_step: of.is_step,
        }
    }
}

impl<'a, 'f, 's> Game<'a, 'f, 's> {
    pub(super) fn new(
        instances: &'a mut Instances<'f>,
        rows: &'a mut Rows<'s>,
        crew: &'a Crew,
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
            later: VecDeque::new(),
            singles: 0,
            drafts: Vec::new(),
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
            crew,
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
            let is_complete = self.is_complete();
            let solver = Solver::new(&self.arena, self.crew, self.budget)?;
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

    fn is_complete(&self) -> bool {
        self.pending.is_empty() && self.later.is_empty()
    }

    fn size(&self) -> usize {
        self.arena.count() + self.arena.edges.len()
    }

    fn grow(&mut self) -> Outcome<()> {
        for turn in 0_usize.. {
            if self.is_complete() {
                self.take_exceptions()?;
            }
            if self.pending.is_empty() {
                std::mem::swap(&mut self.pending, &mut self.later);
            }
            let Some(&position) = self
                .pending
                .front()
                .filter(|_| self.size() < self.next_look)
            else {
                break;
            };
            if self.singles == 0 && self.pending.len() >= WIDE {
                self.explore_wave()?;
                continue;
            }
            self.singles = self.singles.saturating_sub(1);
            if turn % AUDIT == AUDIT - 1 {
                self.audit()?;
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

    fn audit(&mut self) -> Outcome<()> {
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
        self.budget.reserve("checking", self.size(), bytes)
    }

    /// Makes the node of a position and the row that it needs, if its moves can be known.
    #[inline]
    fn prepare(&mut self, position: u32) -> Outcome<bool> {
        let (state, instance) = self.places[position as usize];
        let is_known = self.instances.failure(instance).is_none() && {
            self.instances.expand(instance)?;
            self.instances.nodes.get(instance).operands.modal.is_empty()
                || self.rows.generate(state, &mut self.instances.matcher)?
        };
        self.has_gaps |= !is_known;
        Ok(is_known)
    }

    /// Fills `found` with the moves of a position, if they can be known.
    #[inline]
    fn find_moves(&mut self, position: u32) -> Outcome<bool> {
        if !self.prepare(position)? {
            return Ok(false);
        }
        let (state, instance) = self.places[position as usize];
        loop {
            let (nodes, rows) = (&self.instances.nodes, self.rows.known());
            if list_moves(nodes, rows, (state, instance), &mut self.found).is_some() {
                return Ok(true);
            }
            let steps = rows
                .steps(state)
                .iter()
                .map(|it| EventId::of_label(it.label));
            for event in steps.chain(rows.calls(state).iter().copied()) {
                let nodes = &self.instances.nodes;
                if nodes.moves_for(nodes.get(instance), event).is_none() {
                    self.instances.learn(instance, event)?;
                }
            }
        }
    }

    #[inline]
    fn add_edges(&mut self, position: u32) {
        let (start, found) = (self.arena.edges.len(), std::mem::take(&mut self.found));
        for &it in &found {
            let edge = self.edge(it);
            self.arena.edges.push(edge);
        }
        self.found = found;
        self.close(position, start);
    }

    /// The edges from `start` on are those of the position.
    #[inline]
    fn close(&mut self, position: u32, start: usize) {
        let node = self.instances.nodes.get(self.places[position as usize].1);
        let old = self.arena.positions[position as usize];
        self.arena.edges[old.start as usize..old.end as usize].fill(Edge::VOID);
        self.arena.positions[position as usize] = Position {
            start: start as u32,
            end: self.arena.edges.len() as u32,
            priority: node.priority,
            mover: node.mover,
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
    fn edge(&mut self, found: Found) -> Edge {
        let Found {
            state,
            instance,
            is_step,
        } = found;
        if instance.is_victory() {
            return Edge::new(instance.raw(), is_step);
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
            self.later.push_back(number);
        }
        Edge::new(number, is_step)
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

/// Fills `found` with the moves of a prepared position. `None` if an event is new to its instance.
#[inline(always)]
fn list_moves(
    nodes: &Nodes,
    rows: Known<'_>,
    (state, instance): (StateId, InstanceId),
    found: &mut Vec<Found>,
) -> Option<()> {
    let node = nodes.get(instance);
    found.clear();
    found.extend(
        node.operands
            .instant
            .iter()
            .map(|it| Found::new(it, state, state)),
    );
    if !node.operands.modal.is_empty() {
        for step in rows.steps(state) {
            for it in nodes.moves_for(node, EventId::of_label(step.label))? {
                found.push(Found::new(it, state, step.target));
            }
        }
        for &call in rows.calls(state) {
            let moves = nodes.moves_for(node, call)?;
            found.extend(moves.iter().map(|it| Found::new(it, state, state)));
        }
    }
    let won = InstanceId::won_by(node.mover);
    // No other step can lead to a shorter way to win.
    if let Some(&winning) = found.iter().find(|it| it.instance == won) {
        found.retain(|it| !it.is_step);
        found.extend(winning.is_step.then_some(winning));
    }
    // A player without a move goes to the other's victory.
    if found.is_empty() {
        found.push(Found {
            state,
            instance: InstanceId::won_by(node.mover.opponent()),
            is_step: false,
        });
    }
    Some(())
}
