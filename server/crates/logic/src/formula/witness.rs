//! The run that shows why a formula holds or fails.
//!
//! It is a play in which the winner picks every step. It ends where the result is plain, or where the
//! loser has a real choice, as then no single run can go on to show it. If it cannot end, it is a
//! loop that the winner can repeat for ever.

use std::collections::{BTreeSet, VecDeque};

use procalg_lts::{Adjacency, Budget, Components};
use procalg_spec::{FormulaNode, Outcome};

use super::Verdict;
use super::arena::{Arena, Edge, START};
use super::equations::{Equation, EquationId, Player};
use super::game::Game;
use super::instances::{InstanceId, Instances};
use super::solver::Solution;
use super::table::UNSET;

/// From the start on.
#[derive(Default)]
pub(super) struct Play {
    pub edges: Vec<Edge>,
    /// The edges from this index on are a cycle.
    pub cycle: Option<usize>,
}

impl Play {
    /// Each edge with its source.
    pub(super) fn moves(&self) -> impl Iterator<Item = (u32, Edge)> {
        let targets = self.edges.iter().map(|it| it.target());
        [START]
            .into_iter()
            .chain(targets)
            .zip(self.edges.iter().copied())
    }
}

pub(super) fn find(game: &Game<'_, '_, '_>, solution: &Solution, budget: &Budget) -> Outcome<Play> {
    let plays = Plays {
        followed: followed_operands(game.instances, solution.winner(), budget)?,
        arena: &game.arena,
        game,
        solution,
        budget,
    };
    let is_end = |it| plays.edges(it).next().is_none();
    if is_end(START) {
        return Ok(Play::default());
    }
    match plays.shortest(START, |_| true, is_end)? {
        Some(edges) => Ok(Play { edges, cycle: None }),
        None => plays.lasso(),
    }
}

/// The verdict with the steps that the winner picks in a play.
pub(super) fn verdict(game: &Game<'_, '_, '_>, play: &Play, winner: Player) -> Verdict {
    let (mut steps, mut loop_start, mut has_choice) = (Vec::new(), None, false);
    for (index, (source, edge)) in play.moves().enumerate() {
        loop_start = loop_start.or((play.cycle == Some(index)).then_some(steps.len()));
        let node = game.instances.nodes.get(game.places[source as usize].1);
        has_choice |= node.is_choice && node.mover == winner;
        steps.extend(
            game.moves(source)
                .find(|it| it.0 == edge)
                .and_then(|it| it.1),
        );
    }
    Verdict {
        holds: winner == Player::Verifier,
        loop_start: loop_start.filter(|&it| it < steps.len()),
        run: (!steps.is_empty() || has_choice && play.cycle.is_none()).then_some(steps),
        ..Verdict::default()
    }
}

/// For each instance where the loser moves, the index of the operand that a run goes on with: the
/// only one that recurs, or if none does, the only one that asks for a step.
fn followed_operands(
    instances: &Instances<'_>,
    winner: Player,
    budget: &Budget,
) -> Outcome<Vec<Option<usize>>> {
    let all = &instances.equations.all;
    let operands = |id: u32| {
        all[EquationId::from_raw(id)]
            .operands()
            .iter()
            .map(|it| it.raw())
    };
    let components = Components::find(all.len(), operands, budget)?.of;
    let asks_for_step = asking_for_steps(instances, winner, budget)?;
    let equation = |it: InstanceId| instances.all[it].equation.index();
    let followed = |instance: InstanceId| {
        let operands = &instances.nodes.find(instance)?.operands;
        let all = operands.instant.iter().chain(&operands.modal);
        let all = Vec::from_iter(all.map(|it| equation(it.target)));
        let recurs = |it: usize| components[it] == components[equation(instance)];
        let some_recurs = all.iter().any(|&it| recurs(it));
        let mut fitting = (0..all.len()).filter(|&rank| match all[rank] {
            _ if all.len() == 1 => true,
            operand if some_recurs => recurs(operand),
            operand => asks_for_step[operand],
        });
        let only = fitting.next().filter(|_| fitting.next().is_none())?;
        (only < operands.instant.len() && (all.len() == 1 || asks_for_step[all[only]]))
            .then_some(only)
    };
    Ok(instances.all.indices().map(followed).collect())
}

/// For each equation, whether the winner may have to pick a step in the state at hand.
fn asking_for_steps(
    instances: &Instances<'_>,
    winner: Player,
    budget: &Budget,
) -> Outcome<Vec<bool>> {
    let (all, formula) = (&instances.equations.all, instances.matcher.data.formula);
    let instant = all
        .iter_enumerated()
        .filter(|it| !matches!(it.1, Equation::Modality(..)));
    let uses =
        instant.flat_map(|(id, it)| it.operands().iter().map(move |it| (it.raw(), id.raw())));
    let users = Adjacency::group(all.len(), uses, budget)?;
    let is_step = |id: &EquationId| match all[*id] {
        Equation::Modality(mover, actions, _) => {
            mover == winner && !matches!(formula.nodes[actions], FormulaNode::At { .. })
        }
        _ => false,
    };
    let mut pending = Vec::from_iter(all.indices().filter(is_step).map(EquationId::raw));
    let mut asks_for_step = vec![false; all.len()];
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut asks_for_step[id as usize], true) {
            pending.extend(users.of(id));
        }
    }
    Ok(asks_for_step)
}

struct Plays<'a, 'g, 'f, 's> {
    game: &'a Game<'g, 'f, 's>,
    arena: &'a Arena,
    solution: &'a Solution,
    followed: Vec<Option<usize>>,
    budget: &'a Budget,
}

impl Plays<'_, '_, '_, '_> {
    #[inline]
    fn edges(&self, position: u32) -> impl Iterator<Item = Edge> {
        let (mut edges, winner) = (self.arena.edges(position), self.solution.winner());
        if self.arena.mover(position) != winner {
            let index = self.followed[self.game.places[position as usize].1.index()];
            edges = index.and_then(|it| edges.get(it..=it)).unwrap_or_default();
        }
        let edges = edges.iter().copied();
        edges.filter(move |it| self.solution.winners[it.target() as usize] == winner)
    }

    /// The play of at least one move with the fewest steps, through allowed positions to a goal.
    fn shortest(
        &self,
        start: u32,
        is_allowed: impl Fn(u32) -> bool,
        is_goal: impl Fn(u32) -> bool,
    ) -> Outcome<Option<Vec<Edge>>> {
        // For each position that is reached, the one before it, and whether a step lies between.
        let mut parents = vec![(UNSET, false); self.arena.count()];
        let (mut pending, mut position) = (VecDeque::new(), start);
        for turn in 0_usize.. {
            self.budget.poll(turn)?;
            let is_new = |it: &Edge| parents[it.target() as usize].0 == UNSET;
            let edges = self
                .edges(position)
                .filter(|it| is_new(it) && is_allowed(it.target()));
            for edge in edges {
                match edge.is_step() {
                    true => pending.push_back((edge, position)),
                    false => pending.push_front((edge, position)),
                }
            }
            let mut candidates = std::iter::from_fn(|| pending.pop_front());
            let Some((edge, parent)) = candidates.find(|it| is_new(&it.0)) else {
                return Ok(None);
            };
            position = edge.target();
            parents[position as usize] = (parent, edge.is_step());
            if is_goal(position) {
                break;
            }
        }
        let mut edges = Vec::new();
        while edges.is_empty() || position != start {
            let (parent, is_step) = parents[position as usize];
            edges.push(Edge::new(position, is_step));
            position = parent;
        }
        edges.reverse();
        Ok(Some(edges))
    }

    /// The nearest fixpoint of the winner that lies on a cycle with no higher one, and that cycle.
    fn lasso(&self) -> Outcome<Play> {
        let (arena, count) = (self.arena, self.arena.count());
        let equations = self.game.instances.equations.all.iter();
        let priorities = equations.filter_map(|it| match *it {
            Equation::Fixpoint(priority @ 1.., ..) => Some(priority),
            _ => None,
        });
        let own = priorities.filter(|&it| Player::favoured_by(it) == self.solution.winner());
        let mut recurs = vec![false; count];
        for top in own.collect::<BTreeSet<u32>>() {
            let below = |it| {
                self.edges(it)
                    .map(Edge::target)
                    .filter(move |&it| arena.priority(it) <= top)
            };
            let components = Components::find(count, below, self.budget)?.of;
            for position in (0..count as u32).filter(|&it| arena.priority(it) == top) {
                let own = components[position as usize];
                recurs[position as usize] =
                    below(position).any(|it| components[it as usize] == own);
            }
        }
        let Some(mut edges) = self.shortest(START, |_| true, |it| recurs[it as usize])? else {
            return Ok(Play::default());
        };
        let (knot, cycle) = (edges[edges.len() - 1].target(), Some(edges.len()));
        let is_below = |it| arena.priority(it) <= arena.priority(knot);
        edges.extend(
            self.shortest(knot, is_below, |it| it == knot)?
                .unwrap_or_default(),
        );
        Ok(Play { edges, cycle })
    }
}
