//! The parity game of a formula on a system. A position is an equation at a state, and positions are
//! explored in the order of the number of steps that lead to them.

use std::collections::VecDeque;
use std::ops::Range;

use procalg_lts::{Budget, Lts, StateId, Step, System};
use procalg_spec::{FailureKind, Formula, Outcome, Warning};
use rustc_hash::FxHashMap;

use super::actions::Actions;
use super::equations::{Equation, EquationId, Equations, Player};

/// Positions 0 and 1 are the victories of the two players, and have the numbers of their equations.
/// The start has one move, to the whole formula at the initial state.
pub(super) const START: u32 = 2;

const UNSET: u32 = u32::MAX;

/// With no more equations than this, positions are found in a plain array.
const FEW_EQUATIONS: usize = 32;

/// So many states are generated only to see whether a label is misspelt.
const STATES_FOR_LABELS: usize = 10_000;

pub(super) struct Game<'a> {
    pub equations: &'a Equations,
    pub system: &'a mut dyn System,
    pub actions: Actions<'a>,
    budget: &'a Budget,
    positions: Vec<Position>,
    moves: Vec<u32>,
    pending: VecDeque<u32>,
    numbers_by_place: Vec<u32>,
    numbers_by_hash: FxHashMap<(StateId, EquationId), u32>,
    /// The steps of the states that were generated, unless the system is stored.
    rows: Vec<Option<Range<u32>>>,
    steps: Vec<Step>,
    generated: usize,
}

#[derive(Clone)]
struct Position {
    state: StateId,
    equation: EquationId,
    /// Empty while the position is unexplored.
    moves: Range<u32>,
}

impl<'a> Game<'a> {
    pub(super) fn new(
        system: &'a mut dyn System,
        formula: &'a Formula,
        equations: &'a Equations,
        budget: &'a Budget,
    ) -> Outcome<Self> {
        let state = system.initial_state()?;
        let mut actions = Actions::new(formula, equations, system)?;
        for label in system.stored().map(Lts::used_labels).unwrap_or_default() {
            actions.meet(label, system.labels())?;
        }
        let position = |number: u32| Position {
            state,
            equation: EquationId::from_raw(number % 2),
            moves: number..number + 1,
        };
        let mut game = Self {
            equations,
            system,
            budget,
            actions,
            positions: (0..=START).map(position).collect(),
            moves: vec![0, 1],
            pending: VecDeque::new(),
            numbers_by_place: Vec::new(),
            numbers_by_hash: FxHashMap::default(),
            rows: Vec::new(),
            steps: Vec::new(),
            generated: 0,
        };
        game.add_move(state, equations.root, true);
        Ok(game)
    }

    pub(super) fn position_count(&self) -> usize {
        self.positions.len()
    }

    pub(super) fn is_complete(&self) -> bool {
        self.pending.is_empty()
    }

    #[inline]
    pub(super) fn equation_id(&self, position: u32) -> EquationId {
        self.positions[position as usize].equation
    }

    #[inline]
    pub(super) fn equation(&self, position: u32) -> Equation {
        match position {
            START => Equation::Fixpoint(0, self.equations.root),
            _ => self.equations.all[self.equation_id(position)],
        }
    }

    /// Zero where no fixpoint is passed.
    #[inline]
    pub(super) fn priority(&self, position: u32) -> u32 {
        match self.equation(position) {
            Equation::Won(player) => player.priority(),
            Equation::Fixpoint(priority, _) => priority,
            _ => 0,
        }
    }

    /// None if the position is unexplored. A player without a step moves to the other's victory.
    #[inline]
    pub(super) fn moves(&self, position: u32) -> &[u32] {
        let Range { start, end } = self.positions[position as usize].moves;
        &self.moves[start as usize..end as usize]
    }

    /// A step that makes this move, if the move is a step.
    pub(super) fn step(&self, from: u32, to: u32) -> Option<Step> {
        let Equation::Modality(_, actions, _) = self.equation(from) else {
            return None;
        };
        let matches = self.actions.matcher(actions);
        let fits = |step: &&Step| {
            matches(step.label) && (to < START || step.target == self.positions[to as usize].state)
        };
        let steps = self.steps_of(self.positions[from as usize].state);
        steps.iter().find(fits).copied()
    }

    /// Explores until there are so many positions and moves, or no more.
    pub(super) fn grow(&mut self, size: usize) -> Outcome<()> {
        let mut targets = Vec::new();
        while self.positions.len() + self.moves.len() < size
            && let Some(&position) = self.pending.front()
        {
            let Position {
                state,
                equation,
                moves,
            } = self.positions[position as usize].clone();
            let equation = self.equations.all[equation];
            if moves.is_empty() && matches!(equation, Equation::Modality(..)) {
                self.generate(state)?;
            }
            self.pending.pop_front();
            if moves.is_empty() {
                let start = self.moves.len() as u32;
                self.add_moves(state, equation, &mut targets);
                self.positions[position as usize].moves = start..self.moves.len() as u32;
            }
        }
        Ok(())
    }

    fn add_moves(&mut self, state: StateId, equation: Equation, targets: &mut Vec<StateId>) {
        let Equation::Modality(mover, actions, next) = equation else {
            return equation
                .operands()
                .iter()
                .for_each(|&it| self.add_move(state, it, true));
        };
        let matching = {
            let matches = self.actions.matcher(actions);
            self.steps_of(state)
                .iter()
                .filter(move |step| matches(step.label))
        };
        let wanted = if next.raw() < START { 1 } else { usize::MAX };
        targets.extend(matching.take(wanted).map(|step| step.target));
        if targets.is_empty() {
            self.moves.push(Player::opponent(mover).victory().raw());
        }
        for target in targets.drain(..) {
            self.add_move(target, next, false);
        }
    }

    #[inline]
    fn add_move(&mut self, state: StateId, equation: EquationId, is_instant: bool) {
        if equation.raw() < START {
            return self.moves.push(equation.raw());
        }
        let next = self.positions.len() as u32;
        let number = self.number(state, equation);
        let is_new = *number == UNSET;
        if is_new {
            *number = next;
        }
        let number = *number;
        if is_new {
            self.positions.push(Position {
                state,
                equation,
                moves: 0..0,
            });
        }
        self.moves.push(number);
        if is_instant && self.moves(number).is_empty() {
            self.pending.push_front(number);
        } else if is_new {
            self.pending.push_back(number);
        }
    }

    #[inline]
    fn number(&mut self, state: StateId, equation: EquationId) -> &mut u32 {
        let width = self.equations.all.len();
        if width > FEW_EQUATIONS {
            return self
                .numbers_by_hash
                .entry((state, equation))
                .or_insert(UNSET);
        }
        let place = state.index() * width + equation.index();
        if self.numbers_by_place.len() <= place {
            self.numbers_by_place.resize(place + width, UNSET);
        }
        &mut self.numbers_by_place[place]
    }

    fn steps_of(&self, state: StateId) -> &[Step] {
        if let Some(lts) = self.system.stored() {
            return lts.steps(state);
        }
        let row = self
            .rows
            .get(state.index())
            .cloned()
            .flatten()
            .unwrap_or_default();
        &self.steps[row.start as usize..row.end as usize]
    }

    /// Makes the steps of a state known, within the budget.
    fn generate(&mut self, state: StateId) -> Outcome<()> {
        let size = self.positions.len() + self.moves.len();
        let tables = 4 * self.numbers_by_place.len() + 24 * self.numbers_by_hash.len();
        let bytes = 40 * self.positions.len() + 8 * (self.moves.len() + self.steps.len()) + tables;
        self.budget.control.check()?;
        self.budget.reserve("checking", size, bytes)?;
        if self.system.stored().is_some()
            || self.rows.get(state.index()).is_some_and(Option::is_some)
        {
            return Ok(());
        }
        self.budget
            .spend("checking", self.generated + 1, bytes + self.system.bytes())?;
        let start = self.steps.len();
        self.system.successors(state, &mut self.steps)?;
        for step in &self.steps[start..] {
            self.actions.meet(step.label, self.system.labels())?;
        }
        self.rows
            .resize(self.rows.len().max(state.index() + 1), None);
        self.rows[state.index()] = Some(start as u32..self.steps.len() as u32);
        self.generated += 1;
        Ok(())
    }

    /// The labels of the formula that the system lacks: all of them, if all its states are known or
    /// soon are, and otherwise those whose action it does not declare.
    pub(super) fn absent_labels(&mut self) -> Outcome<Vec<Warning>> {
        let has_seen_all = self.look_for_labels()?;
        Ok(self.actions.absent(has_seen_all, self.system.labels()))
    }

    /// Whether all states were seen before all labels were.
    pub(super) fn look_for_labels(&mut self) -> Outcome<bool> {
        let most = self.generated + STATES_FOR_LABELS;
        let (mut state, mut next) = (Some(self.positions[START as usize].state), 0);
        while let Some(current) = state {
            if self.generated > most || self.actions.has_met_all() {
                return Ok(false);
            }
            match self.generate(current) {
                Err(failure) if failure.kind() != FailureKind::Cancelled => return Ok(false),
                outcome => outcome?,
            }
            state = self.steps.get(next).map(|step| step.target);
            next += 1;
        }
        Ok(true)
    }
}
