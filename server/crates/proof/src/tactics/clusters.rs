//! Takes cycles of silent steps away, by the fair abstraction rule.

use procalg_lts::{Budget, Components};
use procalg_spec::Outcome;
use rustc_hash::FxHashMap;

use super::by_lemma;
use super::linear::{Graph, StateId, in_each_summand, with_delay};
use crate::kernel::Theorem;
use crate::refusal::not_applicable;
use crate::theory::Theory;

/// From `x . X` to `x . (the exits)`, where `X` starts one of the equations of the cluster.
pub fn leave_cluster(
    theory: &mut Theory,
    theorem: Theorem,
    cluster: &[Theorem],
) -> Outcome<Theorem> {
    let conclusions = Theorem::by_fair_abstraction(theory, cluster)?;
    let left = with_delay(theory, theorem)?.at(&[1], |delayed| {
        for conclusion in &conclusions {
            if let Some(left) = by_lemma(theory, &delayed, conclusion)? {
                return Ok(left);
            }
        }
        not_applicable("what follows its first `.` starts none of these sequences")
    })?;
    left.by(theory, "SKPACP_T1B")
}

/// The largest sets of states that lie on one cycle of silent steps.
pub fn clusters(graph: &Graph, budget: &Budget) -> Outcome<Vec<Vec<StateId>>> {
    let silent_targets = |state: u32| {
        let steps = graph.moves(StateId::from_raw(state)).iter();
        steps.filter(|it| it.is_silent()).map(|it| it.target.raw())
    };
    let components = Components::find(graph.states.len(), silent_targets, budget)?;
    let mut clusters = vec![Vec::new(); components.count];
    for state in graph.states.indices() {
        clusters[components.of[state.index()] as usize].push(state);
    }
    clusters.retain(|members| match members[..] {
        [state] => silent_targets(state.raw()).any(|target| target == state.raw()),
        _ => true,
    });
    Ok(clusters)
}

/// Leads each step into a cluster to a state that has the cluster's exits as its steps.
pub fn bypass(theory: &mut Theory, graph: &mut Graph, clusters: &[Vec<StateId>]) -> Outcome<()> {
    let mut bypasses = FxHashMap::default();
    for members in clusters {
        let equations = Vec::from_iter(members.iter().map(|&it| graph.states[it].given.clone()));
        let conclusions = Theorem::by_fair_abstraction(theory, &equations)?;
        let exit = graph.linear_state(theory, &conclusions[0].right().operands()[1])?;
        for (&member, conclusion) in members.iter().zip(conclusions) {
            let written = conclusion
                .right()
                .with_operand(1, graph.expression(exit).clone());
            bypasses.insert(
                member,
                (exit, conclusion.then_rearranged(theory, &written)?),
            );
        }
    }
    for state in &mut graph.states {
        let mut steps = state.steps.iter_mut();
        state.equation = in_each_summand(state.equation.clone(), &mut |mut summand| {
            let step = steps.next().expect("each summand is a step");
            // The exits of one cluster may be written like a member of a later one.
            for _ in clusters {
                let Some((exit, conclusion)) = bypasses.get(&step.target) else {
                    break;
                };
                step.target = *exit;
                let left = with_delay(theory, summand)?.then_in(1, conclusion.clone())?;
                summand = left.by(theory, "SKPACP_T1B")?;
            }
            Ok(summand)
        })?;
    }
    Ok(())
}
