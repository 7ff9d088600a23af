//! Weak bisimilarity, as strong bisimilarity of the saturated system. Where that is far larger than
//! the system, it takes turns with [`Signatures`], with a growing allowance.

use procalg_spec::Outcome;

use super::silent::{Closure, Divergence, merge};
use super::weak_signatures::Signatures;
use crate::budget::unless_limited;
use crate::partition::{Bisimilarity, Partition, refine};
use crate::{Budget, LabelId, Lts, StateId, Step};

/// The first allowance, in steps for each state and step of the system.
const FIRST_ROOM: usize = 8;
const GROWTH: usize = 4;
/// What [`saturate`] counts for a step.
const STEP_BYTES: usize = 2 * size_of::<Step>();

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
    let mut room = FIRST_ROOM * (lts.state_count() + lts.transition_count()) + 4096;
    loop {
        let cramped = budget.with_bytes(room.saturating_mul(STEP_BYTES));
        if let Some(saturated) = unless_limited(saturate(&lts, &cramped))? {
            let partition = refine(&saturated, Bisimilarity::Strong, budget)?;
            let (classes, count) = (&partition.block_of, partition.block_count);
            let weak = merge(&saturated, classes, count, Divergence::Keep, budget)?;
            let has_step = |class, label, target| weak.has_step(class, label, target);
            return Ok((lean(&lts, &partition, has_step, budget)?, partition));
        }
        let found = match cramped.max_bytes == budget.max_bytes {
            true => Signatures::of(&lts, usize::MAX, budget)?,
            false => {
                unless_limited(Signatures::of(&lts, room.saturating_mul(GROWTH), budget))?.flatten()
            }
        };
        if let Some(signatures) = found {
            let partition = signatures.partition();
            let has_step = |class, label, target| signatures.has_step(class, label, target);
            return Ok((lean(&lts, &partition, has_step, budget)?, partition));
        }
        room = room.saturating_mul(GROWTH);
    }
}

/// The classes, without each step for which a run that starts with another has the same effect.
fn lean(
    lts: &Lts,
    partition: &Partition,
    has_weak_step: impl Fn(StateId, LabelId, StateId) -> bool,
    budget: &Budget,
) -> Outcome<Lts> {
    let direct = merge(
        lts,
        &partition.block_of,
        partition.block_count,
        Divergence::Drop,
        budget,
    )?;
    let (mut lean, mut row) = (Lts::empty(direct.labels.clone()), Vec::new());
    for state in direct.states() {
        for &Step { label, target } in direct.steps(state) {
            budget.control.check()?;
            let silent_first = |middle| {
                (label != LabelId::TAU || middle != target) && has_weak_step(middle, label, target)
            };
            let silent_last = |first: &Step| {
                first.target != target && has_weak_step(first.target, LabelId::TAU, target)
            };
            let is_implied = direct.silent_targets(state).any(silent_first)
                || direct.steps_labelled(state, label).iter().any(silent_last);
            row.extend((!is_implied).then_some(Step { label, target }));
        }
        lean.push_state(&mut row);
    }
    Ok(lean)
}
