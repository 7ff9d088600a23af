//! A number for each state that weakly bisimilar states share, found in linear time. It tells apart the
//! links of a silent chain that have the same few labels, for which refining takes a round a link.

use procalg_spec::Outcome;
use rustc_hash::FxHashMap;

use crate::graph::Adjacency;
use crate::{Budget, LabelId, Lts};

const MAX_LABELS: usize = 8;

/// The least `k` such that, for one of the common labels, all weak steps with it lead to ranks below `k`.
pub(super) fn ranks(lts: &Lts, budget: &Budget) -> Outcome<Vec<Option<u32>>> {
    let sources = |label| {
        let steps = lts.states().flat_map(move |source| {
            let own = lts.steps_labelled(source, label).iter();
            own.map(move |it| (it.target.raw(), source.raw()))
        });
        Adjacency::group(lts.state_count(), steps, budget)
    };
    let (labels, silent) = (common_labels(lts), sources(LabelId::TAU)?);
    let visible = labels
        .iter()
        .map(|&it| sources(it))
        .collect::<Outcome<Vec<_>>>()?;
    // For each label and state, the steps that may still lead to no rank, and one more for the start.
    let open_of = |label| {
        let count = |state, label| lts.steps_labelled(state, label).len() as u32;
        Vec::from_iter(
            lts.states()
                .map(|it| count(it, label) + count(it, LabelId::TAU) + 1),
        )
    };
    let mut open = Vec::from_iter(labels.iter().copied().map(open_of));
    let (mut ranks, mut latest, mut closing) =
        (vec![None; lts.state_count()], Vec::new(), Vec::new());
    for rank in 0.. {
        let earlier = std::mem::take(&mut latest);
        for (open, visible) in open.iter_mut().zip(&visible) {
            closing.extend((0..lts.state_count() as u32).take_while(|_| rank == 0));
            closing.extend(earlier.iter().flat_map(|&it| visible.of(it)));
            while let Some(state) = closing.pop() {
                open[state as usize] -= 1;
                if open[state as usize] == 0 {
                    closing.extend(silent.of(state));
                    latest.extend(ranks[state as usize].is_none().then_some(state));
                    ranks[state as usize].get_or_insert(rank);
                }
            }
        }
        budget.poll(rank as usize)?;
        if latest.is_empty() {
            break;
        }
    }
    Ok(ranks)
}

/// Those that most often stand beside a silent step.
fn common_labels(lts: &Lts) -> Vec<LabelId> {
    let mut counts: FxHashMap<LabelId, usize> = FxHashMap::default();
    for state in lts
        .states()
        .filter(|&it| lts.silent_targets(it).next().is_some())
    {
        for step in lts
            .steps(state)
            .iter()
            .filter(|it| it.label != LabelId::TAU)
        {
            *counts.entry(step.label).or_default() += 1;
        }
    }
    let most = counts.values().copied().max().unwrap_or(0);
    let common = counts.into_iter().filter(|it| 2 * it.1 >= most);
    common.map(|it| it.0).take(MAX_LABELS).collect()
}
