//! The run that shows why a formula holds or fails.
//!
//! It is a play in which the winner picks every step. It ends where the result is plain, or where the
//! loser has a real choice, as then no single run can go on to show it. If it cannot end, it is a
//! loop that the winner can repeat for ever.

use std::collections::VecDeque;

use procalg_lts::{Adjacency, Budget, Components, Step};
use procalg_spec::Outcome;

use super::equations::{Equation, EquationId, Equations, Player};
use super::game::{Game, START};

pub(super) struct Run {
    pub steps: Vec<Step>,
    pub loop_start: Option<usize>,
}

pub(super) fn find(game: &Game<'_>, winners: &[Player], budget: &Budget) -> Outcome<Option<Run>> {
    let winner = winners[START as usize];
    let followed = followed_operands(game.equations, winner, budget)?;
    let plays = Plays {
        game,
        winners,
        winner,
        followed,
        budget,
    };
    let Some(play) = plays.shortest(START, |_| true, |it| plays.moves(it).next().is_none())? else {
        return plays.lasso();
    };
    let steps = plays.steps(&play);
    let is_choice =
        |&it: &u32| matches!(game.equation(it), Equation::Junction(mover, _) if mover == winner);
    let shows_something = !steps.is_empty() || play.iter().any(is_choice);
    Ok(shows_something.then_some(Run {
        steps,
        loop_start: None,
    }))
}

/// For each junction of the loser, the index of the operand that a run goes on with: the only one
/// that recurs, or if none does, the only one that asks for a step.
fn followed_operands(
    equations: &Equations,
    winner: Player,
    budget: &Budget,
) -> Outcome<Vec<Option<usize>>> {
    let all = &equations.all;
    let operands = |id: u32| {
        all[EquationId::from_raw(id)]
            .operands()
            .iter()
            .map(|it| it.raw())
    };
    let components = Components::find(all.len(), operands, budget)?;
    let instant = all
        .iter_enumerated()
        .filter(|(_, it)| !matches!(it, Equation::Modality(..)));
    let uses =
        instant.flat_map(|(id, _)| operands(id.raw()).map(move |operand| (operand, id.raw())));
    let users = Adjacency::group(all.len(), uses, budget)?;
    let is_step = |it: &Equation| matches!(*it, Equation::Modality(mover, ..) if mover == winner);
    let mut pending: Vec<u32> = all
        .indices()
        .filter(|&id| is_step(&all[id]))
        .map(EquationId::raw)
        .collect();
    let mut asks_for_step = vec![false; all.len()];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut asks_for_step[id as usize], true) {
            pending.extend(users.of(id));
        }
    }
    let followed = all.iter_enumerated().map(|(id, equation)| {
        let &Equation::Junction(_, operands) = equation else {
            return None;
        };
        let recurs = operands.map(|it| components.of[it.index()] == components.of[id.index()]);
        let asks = operands.map(|it| asks_for_step[it.index()]);
        let [first, second] = if recurs.contains(&true) { recurs } else { asks };
        (first != second)
            .then_some(usize::from(second))
            .filter(|&index| asks[index])
    });
    Ok(followed.collect())
}

struct Plays<'a, 's> {
    game: &'a Game<'s>,
    winners: &'a [Player],
    winner: Player,
    followed: Vec<Option<usize>>,
    budget: &'a Budget,
}

impl Plays<'_, '_> {
    fn moves(&self, position: u32) -> impl Iterator<Item = u32> {
        let all = self.game.moves(position);
        let moves = match self.game.equation(position) {
            Equation::Won(_) => &[],
            Equation::Modality(mover, ..) if mover != self.winner => &[],
            Equation::Junction(mover, _) if mover != self.winner => {
                let index = self.followed[self.game.equation_id(position).index()];
                // A position that is unexplored has no moves.
                index
                    .and_then(|index| all.get(index..=index))
                    .unwrap_or_default()
            }
            _ => all,
        };
        moves
            .iter()
            .copied()
            .filter(|&it| self.winners[it as usize] == self.winner)
    }

    /// The play of at least one move with the fewest steps, through allowed positions to a goal.
    fn shortest(
        &self,
        start: u32,
        is_allowed: impl Fn(u32) -> bool,
        is_goal: impl Fn(u32) -> bool,
    ) -> Outcome<Option<Vec<u32>>> {
        let mut parents = vec![None; self.game.position_count()];
        let mut pending = VecDeque::new();
        let mut position = start;
        loop {
            self.budget.poll(position as usize)?;
            let is_step = matches!(self.game.equation(position), Equation::Modality(..));
            for next in self
                .moves(position)
                .filter(|&it| parents[it as usize].is_none() && is_allowed(it))
            {
                match is_step {
                    true => pending.push_back((next, position)),
                    false => pending.push_front((next, position)),
                }
            }
            let mut candidates = std::iter::from_fn(|| pending.pop_front());
            let Some((next, parent)) = candidates.find(|&(it, _)| parents[it as usize].is_none())
            else {
                return Ok(None);
            };
            parents[next as usize] = Some(parent);
            position = next;
            if is_goal(position) {
                break;
            }
        }
        let back = std::iter::successors(parents[position as usize], |&it| parents[it as usize]);
        let mut play: Vec<u32> = back.take_while(|&it| it != start).collect();
        play.push(start);
        play.reverse();
        play.push(position);
        Ok(Some(play))
    }

    /// The nearest fixpoint of the winner that lies on a cycle with no higher one, and that cycle.
    fn lasso(&self) -> Outcome<Option<Run>> {
        let priorities = self.game.equations.all.iter().filter_map(|it| match *it {
            Equation::Fixpoint(priority, _) if Player::favoured_by(priority) == self.winner => {
                Some(priority)
            }
            _ => None,
        });
        let count = self.game.position_count();
        let mut recurs = vec![false; count];
        for top in priorities.collect::<std::collections::BTreeSet<u32>>() {
            let below = |it| {
                self.moves(it)
                    .filter(move |&next| self.game.priority(next) <= top)
            };
            let components = Components::find(count, below, self.budget)?.of;
            for position in (0..count as u32).filter(|&it| self.game.priority(it) == top) {
                let own = components[position as usize];
                recurs[position as usize] =
                    below(position).any(|it| components[it as usize] == own);
            }
        }
        let Some(stem) = self.shortest(START, |_| true, |it| recurs[it as usize])? else {
            return Ok(None);
        };
        let knot = stem[stem.len() - 1];
        let is_below = |it| self.game.priority(it) <= self.game.priority(knot);
        let cycle = self
            .shortest(knot, is_below, |it| it == knot)?
            .unwrap_or_default();
        let (mut steps, cycle) = (self.steps(&stem), self.steps(&cycle));
        let loop_start = (!cycle.is_empty()).then_some(steps.len());
        steps.extend(cycle);
        Ok((!steps.is_empty()).then_some(Run { steps, loop_start }))
    }

    fn steps(&self, play: &[u32]) -> Vec<Step> {
        let moves = play.windows(2);
        moves
            .filter_map(|it| self.game.step(it[0], it[1]))
            .collect()
    }
}
