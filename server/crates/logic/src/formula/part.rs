//! The part of a system that shows why a formula holds or fails: the steps that the winner picks,
//! and all that the loser may. The formula has the same verdict on it.

use std::collections::BTreeMap;

use procalg_lts::{Budget, LabelId, Labels, Lts, LtsBuilder, Numbering, StateId, Step};
use procalg_rewrite::TermId;
use procalg_spec::{Outcome, VariableId};

use super::arena::{Edge, START};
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

/// What the winner does in a play, and by the winning strategy wherever the loser leaves that play.
pub(super) struct Reason {
    /// With all that the loser may pick. They are sorted by their sources.
    pub steps: Vec<(StateId, Step)>,
    /// For each variable, its last value in the play, or else the only one that it takes.
    pub picks: Vec<(VariableId, TermId)>,
    /// Where the loser leaves the play before its end, the winner needs a step that is not on it.
    pub has_side_steps: bool,
}

impl Reason {
    pub(super) fn new(
        game: &Game<'_, '_, '_>,
        solution: &Solution,
        play: &Play,
        budget: &Budget,
    ) -> Outcome<Self> {
        let (mut steps, mut pending, mut picks) = (Vec::new(), Vec::new(), BTreeMap::new());
        let mut on_play = Vec::new();
        let is_winners = |position| game.arena.mover(position) == solution.winner();
        let state = |position: u32| game.places[position as usize].0;
        let nodes = &game.instances.nodes;
        for (source, edge) in play.moves() {
            if !is_winners(source) {
                for (other, step, _) in game.moves(source).filter(|it| it.0 != edge) {
                    steps.extend(step.map(|it| (state(source), it)));
                    pending.push(other.target());
                }
            } else if let Some((_, step, taken)) = game.moves(source).find(|it| it.0 == edge) {
                on_play.extend(step.map(|it| (state(source), it)));
                picks.extend(nodes.picks_of(taken));
            }
        }
        let end = play.edges.last().map_or(START, |it| it.target());
        let mut end = play.cycle.is_none().then_some(end);
        let mut side_steps = None;
        let (mut is_seen, mut aside) = (vec![false; game.arena.count()], BTreeMap::new());
        while let Some(source) = pending.pop().or_else(|| {
            side_steps.get_or_insert(steps.len());
            end.take()
        }) {
            budget.poll(source as usize)?;
            if source < START || std::mem::replace(&mut is_seen[source as usize], true) {
                continue;
            }
            let choice = is_winners(source).then(|| solution.choices[source as usize]);
            let is_taken = |edge: Edge| choice.is_none_or(|it| edge.target() == it);
            let moves = game.moves(source).filter(|it| is_taken(it.0));
            for (edge, step, taken) in moves.take(choice.map_or(usize::MAX, |_| 1)) {
                steps.extend(step.map(|it| (state(source), it)));
                pending.push(edge.target());
                for (variable, value) in nodes.picks_of(taken).filter(|_| choice.is_some()) {
                    let only = aside.entry(variable).or_insert(Some(value));
                    *only = only.filter(|&it| it == value);
                }
            }
        }
        for (variable, value) in aside.into_iter().filter_map(|it| Some((it.0, it.1?))) {
            picks.entry(variable).or_insert(value);
        }
        let key = |(source, step): &(StateId, Step)| (*source, step.label, step.target);
        on_play.sort_unstable_by_key(key);
        let mut side_steps = steps[..side_steps.unwrap_or(0)].iter();
        let has_side_steps =
            side_steps.any(|it| on_play.binary_search_by_key(&key(it), key).is_err());
        steps.extend(on_play);
        steps.sort_unstable_by_key(key);
        steps.dedup();
        Ok(Self {
            steps,
            picks: picks.into_iter().collect(),
            has_side_steps,
        })
    }
}
