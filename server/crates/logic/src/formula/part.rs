//! The part of a system that shows why a formula holds or fails: the steps that the winner picks,
//! and all that the loser may. The formula has the same verdict on it.

use procalg_lts::{Budget, LabelId, Labels, Lts, LtsBuilder, Numbering, StateId, Step};
use procalg_spec::Outcome;

use super::arena::START;
use super::game::Game;
use super::solver::Solution;
use super::witness::Play;

#[derive(Clone, Debug)]
pub struct Part {
    /// Its initial state is 0, and its silent steps do not say what they hide.
    pub lts: Lts,
    /// For each of its states, that of the system.
    pub states: Vec<StateId>,
}

impl Part {
    pub(super) fn new(initial: StateId, steps: &[(StateId, Step)], labels: &Labels) -> Self {
        let (mut builder, mut states) = (LtsBuilder::default(), Numbering::from_iter([initial]));
        let mut next = 0;
        while let Some(&state) = states.get_index(next) {
            let row = &steps[steps.partition_point(|it| it.0 < state)..];
            for (_, step) in row.iter().take_while(|it| it.0 == state) {
                let target = StateId::new(states.insert_full(step.target).0);
                let is_silent = labels.get(step.label).is_silent();
                let label = if is_silent { LabelId::TAU } else { step.label };
                builder.add(StateId::new(next), label, target);
            }
            next += 1;
        }
        Self {
            lts: builder.finish(StateId::new(0), states.len(), labels.clone()),
            states: states.into_iter().collect(),
        }
    }
}

/// Those of the play, and of the winner's strategy wherever the loser leaves the play. They are
/// sorted by their sources.
pub(super) fn steps(
    game: &Game<'_, '_, '_>,
    solution: &Solution,
    play: &Play,
    budget: &Budget,
) -> Outcome<Vec<(StateId, Step)>> {
    let (mut steps, mut pending) = (Vec::new(), Vec::new());
    let is_winners = |position| game.arena.mover(position) == solution.winner();
    let state = |position: u32| game.places[position as usize].0;
    for (source, edge) in play.moves() {
        if is_winners(source) {
            let step = game
                .moves(source)
                .find(|it| it.0 == edge)
                .and_then(|it| it.1);
            steps.extend(step.map(|it| (state(source), it)));
        } else {
            for (other, step, _) in game.moves(source).filter(|it| it.0 != edge) {
                steps.extend(step.map(|it| (state(source), it)));
                pending.push(other.target());
            }
        }
    }
    let end = play.edges.last().map_or(START, |it| it.target());
    pending.extend(play.cycle.is_none().then_some(end));
    let mut is_seen = vec![false; game.arena.count()];
    while let Some(source) = pending.pop() {
        budget.poll(source as usize)?;
        if game.arena.edges(source).is_empty()
            || std::mem::replace(&mut is_seen[source as usize], true)
        {
            continue;
        }
        let choice = is_winners(source).then(|| solution.choices[source as usize]);
        let moves = game
            .moves(source)
            .filter(|it| choice.is_none_or(|to| it.0.target() == to));
        for (edge, step, _) in moves.take(choice.map_or(usize::MAX, |_| 1)) {
            steps.extend(step.map(|it| (state(source), it)));
            pending.push(edge.target());
        }
    }
    steps.sort_unstable_by_key(|(source, step)| (*source, step.label, step.target));
    steps.dedup();
    Ok(steps)
}
