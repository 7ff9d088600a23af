//! Checks a counterexample against the definition, with steps that are made anew.

use procalg_lts::{LabelId, StateId};
use procalg_process::{ComponentSpace, ComponentStep, Role};
use procalg_spec::Outcome;

/// Whether the steps are a maximal run that is weakly fair.
pub(super) fn is_fair_run(
    space: &mut ComponentSpace,
    run: &[ComponentStep],
    loop_start: Option<usize>,
) -> Outcome<bool> {
    let (mut states, mut menus) = (vec![StateId::new(0)], Vec::new());
    for (position, step) in run.iter().enumerate() {
        menus.push(space.steps(states[position])?);
        if !menus[position].contains(step) {
            return Ok(false);
        }
        states.push(step.target);
    }
    let last = states[run.len()];
    let Some(start) = loop_start else {
        return Ok(space.steps(last)?.is_empty());
    };
    if start == run.len() || states[start] != last || run[run.len() - 1].label == LabelId::TERMINATE
    {
        return Ok(false);
    }
    let role = |step: &ComponentStep, rank: usize| space.roles(step.roles).get(rank).copied();
    let is_neglected = |mut rank: usize| {
        run[start..]
            .iter()
            .zip(&menus[start..])
            .all(|(step, menu)| {
                let Some(Role::Waits(next)) = role(step, rank) else {
                    return false;
                };
                let rank = std::mem::replace(&mut rank, next as usize);
                menu.iter().any(|it| role(it, rank) == Some(Role::Acts))
            })
    };
    Ok(!(0..space.roles(run[start].roles).len()).any(is_neglected))
}
