//! Weak bisimilarity, as strong bisimilarity of the saturated system.

use procalg_spec::Outcome;

use super::silent::{Closure, Divergence, merge};
use crate::partition::{Bisimilarity, Partition, refine};
use crate::{Budget, LabelId, Lts, StateId, Step};

/// The system with a step for each `tau* a tau*`, and a silent one for each `tau*`. Silent steps
/// must lead to lower states.
pub(crate) fn saturate(lts: &Lts, budget: &Budget) -> Outcome<Lts> {
    let mut closure = Closure::new(lts);
    let (mut saturated, mut row) = (Lts::empty(lts.labels.clone()), Vec::new());
    saturated.initial = lts.initial;
    for state in lts.states() {
        let size = saturated.transition_count();
        budget.reserve(
            "saturating",
            size.max(lts.state_count()),
            2 * saturated.bytes(),
        )?;
        row.push(Step {
            label: LabelId::TAU,
            target: state,
        });
        for steps in lts
            .steps(state)
            .chunk_by(|one, other| one.label == other.label)
        {
            budget.control.check()?;
            let label = steps[0].label;
            let mut targets: Vec<StateId> = steps.iter().map(|step| step.target).collect();
            if label == LabelId::TAU {
                row.extend(targets.iter().flat_map(|&target| saturated.steps(target)));
            } else {
                closure.close(lts, &mut targets);
                row.extend(targets.into_iter().map(|target| Step { label, target }));
            }
        }
        saturated.push_state(&mut row);
    }
    Ok(saturated)
}

/// One state for each class of weakly bisimilar states, without the steps that others imply.
pub(super) fn classes(lts: Lts, budget: &Budget) -> Outcome<(Lts, Partition)> {
    let saturated = saturate(&lts, budget)?;
    let partition = refine(&saturated, Bisimilarity::Strong, budget)?;
    let merged = |lts: Lts, loops| {
        merge(
            &lts,
            &partition.block_of,
            partition.block_count,
            loops,
            budget,
        )
    };
    let (direct, weak) = (
        merged(lts, Divergence::Drop)?,
        merged(saturated, Divergence::Keep)?,
    );
    let (mut lean, mut row) = (Lts::empty(direct.labels.clone()), Vec::new());
    for state in direct.states() {
        for &step in direct.steps(state) {
            budget.control.check()?;
            if !is_implied(&direct, &weak, state, step) {
                row.push(step);
            }
        }
        lean.push_state(&mut row);
    }
    Ok((lean, partition))
}

/// Whether a run that starts with another step has the same effect.
fn is_implied(direct: &Lts, weak: &Lts, state: StateId, Step { label, target }: Step) -> bool {
    let silent_first = |middle| {
        (label != LabelId::TAU || middle != target) && weak.has_step(middle, label, target)
    };
    let silent_last =
        |first: &Step| first.target != target && weak.has_step(first.target, LabelId::TAU, target);
    direct.silent_targets(state).any(silent_first)
        || direct.steps_labelled(state, label).iter().any(silent_last)
}
