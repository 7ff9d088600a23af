//! The labels that only one of two systems has.

use procalg_spec::{FailureKind, Outcome};
use rustc_hash::FxHashSet;

use super::prefix::Prefix;
use super::truncated::Truncated;
use crate::labels::{Style, likely_pairs, renamings_for};
use crate::{Budget, LabelId, Labels, Renaming, System};

/// So many states and transitions of a system are generated to see its labels.
const LOOK: usize = 50_000;

#[derive(Clone, Debug)]
pub struct Alphabets {
    /// For each side, the labels that the other lacks. Where only a part of that is known, those are
    /// left out of which it has shown the action, unless they have a likely partner.
    pub only: [Vec<String>; 2],
    /// For each side, whether all its steps were seen.
    pub is_whole: [bool; 2],
    /// Of the left, for the labels that the right is likely to spell otherwise.
    pub renamings: Vec<Renaming>,
    /// How many of `only` those leave, on both sides together.
    pub unpaired: usize,
}

impl Alphabets {
    /// With a `depth`, it looks no further than so many visible steps.
    pub fn of(
        [left, right]: [&mut dyn System; 2],
        depth: Option<usize>,
        budget: &Budget,
    ) -> Outcome<Self> {
        let seen = [
            used_labels(left, depth, budget)?,
            used_labels(right, depth, budget)?,
        ];
        let tables = [
            (left.labels(), &seen[0].0[..]),
            (right.labels(), &seen[1].0[..]),
        ];
        let joined = Labels::join(tables, &budget.control)?;
        let own = [0, 1].map(|side| {
            let labels = seen[side]
                .0
                .iter()
                .map(|it| joined.numbers[side][it.index()]);
            crate::Numbering::from_iter(labels.filter(|&it| it != LabelId::TAU))
        });
        let text = |&label: &LabelId| {
            let qualifies_twins = joined.namesakes.contains(&label);
            joined.labels.shown(
                label,
                Style {
                    qualifies_twins,
                    in_file: None,
                },
            )
        };
        let only = [0, 1].map(|side| Vec::from_iter(own[side].difference(&own[1 - side]).copied()));
        let texts = only
            .each_ref()
            .map(|it| Vec::from_iter(it.iter().map(text)));
        let pairs = likely_pairs(&texts[0], &texts[1]);
        let spelt = Vec::from_iter(
            pairs
                .iter()
                .map(|pair| [0, 1].map(|it| &*texts[it][pair[it]])),
        );
        let shared = Vec::from_iter(own[0].intersection(&own[1]).map(text));
        let names = |label: &LabelId| {
            joined
                .labels
                .get(*label)
                .actions()
                .iter()
                .map(|it| &it.name)
        };
        let mut unpaired = 0;
        let sure = [0, 1].map(|side| {
            let paired = FxHashSet::from_iter(pairs.iter().map(|it| it[side]));
            let shown = FxHashSet::from_iter(own[1 - side].iter().flat_map(names));
            let is_sure = |rank: &usize| {
                seen[1 - side].1
                    || paired.contains(rank)
                    || names(&only[side][*rank]).any(|it| !shown.contains(it))
            };
            let sure = Vec::from_iter(
                (0..only[side].len())
                    .filter(is_sure)
                    .map(|it| texts[side][it].clone()),
            );
            unpaired += sure.len() - paired.len();
            sure
        });
        Ok(Self {
            only: sure,
            is_whole: [seen[0].1, seen[1].1],
            renamings: renamings_for(&spelt, &shared),
            unpaired,
        })
    }
}

/// Also tells whether those are all. A failure only ends the look.
fn used_labels(
    system: &mut dyn System,
    depth: Option<usize>,
    budget: &Budget,
) -> Outcome<(Vec<LabelId>, bool)> {
    if let Some(lts) = system.stored() {
        return Ok((lts.used_labels(), true));
    }
    let mut truncated;
    let mut prefix = Prefix::new(match depth {
        Some(depth) => {
            truncated = Truncated::new(system, depth, false);
            &mut truncated
        }
        None => system,
    })?;
    match prefix.grow(LOOK, budget) {
        Err(failure) if failure.kind() == FailureKind::Cancelled => Err(failure),
        _ => Ok((
            prefix.known().lts.used_labels(),
            depth.is_none() && prefix.is_complete(),
        )),
    }
}
