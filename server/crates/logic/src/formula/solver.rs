//! Solves a parity game, one strongly connected component at a time, from the last ones back.
//!
//! What a player can force is settled in linear time. What is left of a component goes to the one
//! player that its fixpoints favour, and only if they alternate to Zielonka's algorithm.

use procalg_lts::{Adjacency, Budget, Components, with_stack};
use procalg_spec::Outcome;

use super::equations::{Equation, Player};
use super::game::Game;

/// The winner of each position, if `doubter` wins all that are unexplored.
pub(super) fn winners(game: &Game<'_>, doubter: Player, budget: &Budget) -> Outcome<Vec<Player>> {
    let count = game.position_count();
    let positions = 0..count as u32;
    let moves = positions
        .clone()
        .flat_map(|from| game.moves(from).iter().map(move |&to| (to, from)));
    let mut solver = Solver {
        game,
        budget,
        predecessors: Adjacency::group(count, moves, budget)?,
        winners: vec![doubter; count],
        depths: vec![OPEN; count],
        escapes: positions
            .clone()
            .map(|position| game.moves(position).len() as u32)
            .collect(),
    };
    let components = Components::find(count, |from| game.moves(from).iter().copied(), budget)?;
    let members = components.members(budget)?;
    let mut open = Vec::new();
    for component in 0..components.count as u32 {
        budget.poll(component as usize)?;
        open.extend(
            members
                .of(component)
                .iter()
                .filter(|&&it| solver.depths[it as usize] == OPEN),
        );
        solver.solve_component(&open)?;
        solver.settle(&mut open)?;
    }
    Ok(solver.winners)
}

const SETTLED: u32 = 0;
const OPEN: u32 = 1;

struct Solver<'a, 's> {
    game: &'a Game<'s>,
    budget: &'a Budget,
    predecessors: Adjacency,
    winners: Vec<Player>,
    /// The innermost subgame that holds each position. Subgames start above [`OPEN`].
    depths: Vec<u32>,
    /// For each position, its moves that are not yet known to be bad for its owner.
    escapes: Vec<u32>,
}

impl Solver<'_, '_> {
    #[inline]
    fn is_moved_by(&self, position: u32, player: Player) -> bool {
        match self.game.equation(position) {
            Equation::Junction(mover, _) | Equation::Modality(mover, ..) => mover == player,
            Equation::Won(_) | Equation::Fixpoint(..) => true,
        }
    }

    /// Each of these positions has a move to another, unless it is unexplored.
    fn solve_component(&mut self, positions: &[u32]) -> Outcome<()> {
        if positions
            .first()
            .is_none_or(|&first| self.game.moves(first).is_empty())
        {
            return Ok(());
        }
        let priorities = positions
            .iter()
            .map(|&position| self.game.priority(position));
        let mut favoured = priorities.filter(|&it| it > 0).map(Player::favoured_by);
        match favoured.next() {
            Some(player) if favoured.all(|it| it == player) => {
                self.award(positions, player);
                Ok(())
            }
            _ => self.solve_subgame(positions.to_vec(), OPEN + 1),
        }
    }

    fn award(&mut self, positions: &[u32], winner: Player) {
        for &position in positions {
            self.winners[position as usize] = winner;
        }
    }

    fn set_depth(&mut self, positions: &[u32], depth: u32) {
        for &position in positions {
            self.depths[position as usize] = depth;
        }
    }

    /// Passes the winners of these positions on to all where they can force a move there.
    fn settle(&mut self, positions: &mut Vec<u32>) -> Outcome<()> {
        self.set_depth(positions, SETTLED);
        while let Some(position) = positions.pop() {
            self.budget.poll(position as usize)?;
            let winner = self.winners[position as usize];
            for &source in self.predecessors.of(position) {
                let index = source as usize;
                if self.depths[index] == SETTLED {
                    continue;
                }
                self.escapes[index] -= 1;
                if self.escapes[index] == 0 || self.is_moved_by(source, winner) {
                    (self.winners[index], self.depths[index]) = (winner, SETTLED);
                    positions.push(source);
                }
            }
        }
        Ok(())
    }

    /// Leaves the positions at a lower depth than `depth`.
    fn solve_subgame(&mut self, mut positions: Vec<u32>, depth: u32) -> Outcome<()> {
        while let Some(top) = positions.iter().map(|&it| self.game.priority(it)).max() {
            let player = Player::favoured_by(top);
            let tops = positions
                .iter()
                .copied()
                .filter(|&it| self.game.priority(it) == top)
                .collect();
            let rest = self.avoiding(&positions, tops, player, depth)?;
            with_stack(|| self.solve_subgame(rest.clone(), depth + 1))?;
            let lost: Vec<u32> = rest
                .into_iter()
                .filter(|&it| self.winners[it as usize] != player)
                .collect();
            if lost.is_empty() {
                self.award(&positions, player);
                break;
            }
            positions = self.avoiding(&positions, lost, player.opponent(), depth)?;
        }
        self.set_depth(&positions, depth - 1);
        Ok(())
    }

    /// The positions of a subgame from which `player` cannot force a play to a goal. The others are
    /// awarded to that player, and leave the subgame.
    fn avoiding(
        &mut self,
        positions: &[u32],
        mut goals: Vec<u32>,
        player: Player,
        depth: u32,
    ) -> Outcome<Vec<u32>> {
        self.budget.control.check()?;
        self.set_depth(positions, depth);
        for &position in positions {
            self.budget.poll(position as usize)?;
            let inside = self
                .game
                .moves(position)
                .iter()
                .filter(|&&it| self.depths[it as usize] == depth);
            self.escapes[position as usize] = inside.count() as u32;
        }
        self.set_depth(&goals, depth - 1);
        while let Some(goal) = goals.pop() {
            self.budget.poll(goal as usize)?;
            self.winners[goal as usize] = player;
            for &source in self.predecessors.of(goal) {
                let index = source as usize;
                if self.depths[index] != depth {
                    continue;
                }
                self.escapes[index] -= 1;
                if self.escapes[index] == 0 || self.is_moved_by(source, player) {
                    self.depths[index] = depth - 1;
                    goals.push(source);
                }
            }
        }
        Ok(positions
            .iter()
            .copied()
            .filter(|&it| self.depths[it as usize] == depth)
            .collect())
    }
}
