//! Who wins each position of a game, and how.
//!
//! What follows from the victories is propagated backwards. The rest is taken one strongly connected
//! component at a time. Without alternation all cycles of a component favour one player, so the
//! whole takes linear time. Any other component goes to Zielonka's algorithm.

use procalg_explore::Crew;
use procalg_lts::{Adjacency, Budget, Components, with_stack};
use procalg_spec::Outcome;

use super::arena::{Arena, Position, START};
use super::equations::Player;
use super::predecessors::Predecessors;
use super::table::UNSET;

/// While fewer positions wait to be followed backwards, they are taken one by one.
const WIDE: usize = 512;
/// At most so many are taken at once, in jobs of so many.
const WAVE: usize = 1 << 14;
const JOB: usize = 256;
/// Marks the hopes of the refuter, which saves a look at the arena.
const REFUTER: u32 = 1 << 31;

pub(super) struct Solution {
    pub winners: Vec<Player>,
    /// Where the mover wins, the position to move to.
    pub choices: Vec<u32>,
}

pub(super) struct Solver<'a> {
    arena: &'a Arena,
    predecessors: Predecessors,
    crew: &'a Crew,
    budget: &'a Budget,
}

struct Solving<'a> {
    solver: &'a Solver<'a>,
    arena: &'a Arena,
    solution: Solution,
    /// For each position, its moves that are not known to lose. 0 once it is decided.
    hopes: Vec<u32>,
    /// The subgame at hand.
    is_inside: Vec<bool>,
    /// While an attractor is made: the moves of a position that stay clear of it, if they are counted.
    escapes: Vec<u32>,
    /// For each job of a wave, the edges that it has selected.
    selected: Vec<Vec<[u32; 2]>>,
}

impl Solution {
    /// Of the start.
    pub(super) fn winner(&self) -> Player {
        self.winners[START as usize]
    }
}

impl<'a> Solver<'a> {
    pub(super) fn new(arena: &'a Arena, crew: &'a Crew, budget: &'a Budget) -> Outcome<Self> {
        Ok(Self {
            predecessors: Predecessors::new(arena, crew, budget)?,
            crew,
            arena,
            budget,
        })
    }

    /// `doubter` wins the positions whose moves are not known.
    pub(super) fn solve(&self, doubter: Player) -> Outcome<Solution> {
        let (arena, count) = (self.arena, self.arena.count());
        let hopes = |it: &Position| match it.end - it.start {
            moves @ 1.. if it.mover == Player::Refuter => moves | REFUTER,
            moves => moves,
        };
        let mut solving = Solving {
            solver: self,
            arena,
            solution: Solution {
                winners: vec![doubter; count],
                choices: vec![UNSET; count],
            },
            hopes: arena.positions.iter().map(hopes).collect(),
            is_inside: vec![false; count],
            escapes: Vec::new(),
            selected: Vec::new(),
        };
        for player in [Player::Verifier, Player::Refuter] {
            solving.solution.winners[player.victory() as usize] = player;
        }
        let (rest, ends): (Vec<u32>, _) = (0..count as u32).partition(|&it| solving.is_open(it));
        solving.propagate(ends)?;
        solving.solve_cycles(rest)?;
        Ok(solving.solution)
    }
}

impl Solving<'_> {
    #[inline(always)]
    fn is_open(&self, position: u32) -> bool {
        self.hopes[position as usize] != 0
    }

    /// Follows the edges into `reached` backwards. A source that is wanted and `falls` to its edge is
    /// reached too, and is wanted no more. All threads select edges, which then count in their order.
    #[inline(always)]
    fn spread(
        &mut self,
        reached: &mut Vec<u32>,
        is_wanted: impl Fn(&Self, u32) -> bool + Sync,
        mut falls: impl FnMut(&mut Self, u32, u32) -> bool,
    ) -> Outcome<()> {
        let (solver, mut next) = (self.solver, 0);
        let mut follow = |this: &mut Self, [source, target]: [u32; 2], reached: &mut Vec<u32>| {
            if is_wanted(this, source) && falls(this, source, target) {
                this.solution.choices[source as usize] = target;
                reached.push(source);
            }
        };
        while let Some(&target) = reached.get(next) {
            // A victory may have most of the edges, which are not worth a copy.
            if reached.len() - next < WIDE || target < START {
                next += 1;
                solver.budget.poll(next)?;
                for &source in solver.predecessors.of(target) {
                    follow(self, [source, target], reached);
                }
                continue;
            }
            solver.budget.control.check()?;
            let wave = &reached[next..reached.len().min(next + WAVE)];
            next += wave.len();
            let mut selected = std::mem::take(&mut self.selected);
            selected.resize_with(wave.len().div_ceil(JOB), Vec::new);
            let this = &*self;
            solver
                .crew
                .share(wave.chunks(JOB).zip(&mut selected), |(job, place)| {
                    let mut edges = std::mem::take(place);
                    solver
                        .predecessors
                        .select(job, |it| is_wanted(this, it), &mut edges);
                    *place = edges;
                });
            for &edge in selected.iter().flatten() {
                follow(self, edge, reached);
            }
            self.selected = selected;
        }
        Ok(())
    }

    /// Decides all that follows from these positions, which were just decided.
    fn propagate(&mut self, mut decided: Vec<u32>) -> Outcome<()> {
        self.spread(&mut decided, Self::is_open, |this, source, target| {
            let winner = this.solution.winners[target as usize];
            let hopes = &mut this.hopes[source as usize];
            let is_movers = (*hopes & REFUTER != 0) == (winner == Player::Refuter);
            *hopes -= 1;
            let falls = is_movers || *hopes & !REFUTER == 0;
            if falls {
                *hopes = 0;
                this.solution.winners[source as usize] = winner;
            }
            falls
        })
    }

    fn solve_cycles(&mut self, mut rest: Vec<u32>) -> Outcome<()> {
        rest.retain(|&it| self.is_open(it));
        if self.sole_winner(&rest).is_some() {
            return self.solve_component(rest);
        }
        let budget = self.solver.budget;
        let open = |source| {
            let edges = if self.is_open(source) {
                self.arena.edges(source)
            } else {
                &[]
            };
            edges.iter().map(|it| it.target())
        };
        let components = Components::find(self.arena.count(), open, budget)?;
        let numbered = rest.iter().map(|&it| (components.of[it as usize], it));
        let members = Adjacency::group(components.count, numbered, budget)?;
        for component in 0..components.count as u32 {
            budget.poll(component as usize)?;
            let members = members.of(component).iter().copied();
            let members = Vec::from_iter(members.filter(|&it| self.is_open(it)));
            if !members.is_empty() {
                self.solve_component(members.clone())?;
                members.iter().for_each(|&it| self.hopes[it as usize] = 0);
                self.propagate(members)?;
            }
        }
        Ok(())
    }

    /// Every move out of it loses.
    fn solve_component(&mut self, members: Vec<u32>) -> Outcome<()> {
        members
            .iter()
            .for_each(|&it| self.is_inside[it as usize] = true);
        self.zielonka(members)
    }

    /// The player whom all fixpoints among the positions favour.
    fn sole_winner(&self, positions: &[u32]) -> Option<Player> {
        let priorities = positions.iter().map(|&it| self.arena.priority(it));
        let mut favoured = priorities.filter(|&it| it != 0).map(Player::favoured_by);
        let first = favoured.next().unwrap_or(Player::Verifier);
        favoured.all(|it| it == first).then_some(first)
    }

    /// Solves the subgame, which is these positions, and leaves it empty.
    fn zielonka(&mut self, mut game: Vec<u32>) -> Outcome<()> {
        loop {
            self.solver.budget.control.check()?;
            if let Some(winner) = self.sole_winner(&game) {
                self.award(&game, winner);
                game.iter()
                    .for_each(|&it| self.is_inside[it as usize] = false);
                return Ok(());
            }
            let priority = |position: &u32| self.arena.priority(*position);
            let top = game.iter().map(priority).max().unwrap_or(0);
            let player = Player::favoured_by(top);
            let highest = Vec::from_iter(game.iter().copied().filter(|it| priority(it) == top));
            self.award(&highest, player);
            self.remove_attractor(highest, player)?;
            let mut rest = Vec::from_iter(
                game.iter()
                    .copied()
                    .filter(|&it| self.is_inside[it as usize]),
            );
            with_stack(|| self.zielonka(rest.clone()))?;
            rest.retain(|&it| self.solution.winners[it as usize] != player);
            if rest.is_empty() {
                return Ok(());
            }
            game.iter()
                .for_each(|&it| self.is_inside[it as usize] = true);
            self.remove_attractor(rest, player.opponent())?;
            game.retain(|&it| self.is_inside[it as usize]);
        }
    }

    /// The winner may take any move that stays in the subgame.
    fn award(&mut self, positions: &[u32], winner: Player) {
        for &position in positions {
            let mut targets = self.arena.targets(position);
            let choice = targets.find(|&it| self.is_inside[it as usize]);
            self.solution.winners[position as usize] = winner;
            self.solution.choices[position as usize] = choice.unwrap_or(UNSET);
        }
    }

    /// Takes from the subgame all positions from which the player can force a play into `won`.
    fn remove_attractor(&mut self, mut won: Vec<u32>, player: Player) -> Outcome<()> {
        self.escapes.resize(self.arena.count(), UNSET);
        won.iter().for_each(|&it| self.escapes[it as usize] = 0);
        let mut counted = won.clone();
        let is_wanted =
            |this: &Self, it: u32| this.is_inside[it as usize] & (this.escapes[it as usize] != 0);
        self.spread(&mut won, is_wanted, |this, source, _| {
            let escapes = &mut this.escapes[source as usize];
            if *escapes == UNSET {
                let inside = (this.arena.targets(source)).filter(|&it| this.is_inside[it as usize]);
                *escapes = if this.arena.mover(source) == player {
                    1
                } else {
                    inside.count() as u32
                };
                counted.push(source);
            }
            *escapes -= 1;
            if *escapes == 0 {
                this.solution.winners[source as usize] = player;
            }
            *escapes == 0
        })?;
        counted
            .iter()
            .for_each(|&it| self.escapes[it as usize] = UNSET);
        won.iter()
            .for_each(|&it| self.is_inside[it as usize] = false);
        Ok(())
    }
}
