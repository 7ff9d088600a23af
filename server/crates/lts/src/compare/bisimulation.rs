//! The bisimilarities: the verdict by reducing both systems together, and the reason from the order
//! in which refinement parts the states of that quotient.

use procalg_spec::Outcome;

use super::Difference;
use super::distinction::{Challenge, Deed, Logic, Referee, distinguish};
use super::inclusion::telling_trace;
use super::joint::Joint;
use crate::budget::unless_limited;
use crate::partition::{Bisimilarity, History, Separation, separate};
use crate::reduce::{Closure, Divergence, contract, minimise, saturate};
use crate::{Budget, Equivalence, LabelId, Lts, Relation, StateId, Step};

/// Once a challenge is found, so many more states are tried for a simpler one.
const SECOND_THOUGHTS: usize = 32;

/// A reason is left out if saturating takes this much more than a multiple of the system.
const SATURATION_BYTES: usize = 512 << 20;

pub(super) fn difference(
    joint: Joint,
    kind: Equivalence,
    budget: &Budget,
) -> Outcome<Option<Difference>> {
    let roots = joint.roots;
    decide(joint, roots, kind, budget)
}

/// Gives each side a second root, whose steps have labels of their own. Those steps can be matched
/// only by each other, and that is the root condition.
pub(super) fn rooted_difference(
    mut joint: Joint,
    kind: Equivalence,
    budget: &Budget,
) -> Outcome<Option<Difference>> {
    let strict_roots = joint.roots.map(|root| {
        let lts = &joint.lts;
        let starts = match kind {
            Equivalence::Weak => Closure::new(lts).of(lts, root),
            _ => vec![root],
        };
        let steps = starts.iter().flat_map(|&start| lts.steps(start));
        let first = steps.map(|step| Step {
            label: joint.as_first(step.label),
            ..*step
        });
        let mut first = first.collect();
        joint.lts.push_state(&mut first)
    });
    decide(joint, strict_roots, kind, budget)
}

/// The verdict is whether the `decisive` states are bisimilar, which implies that the roots are.
fn decide(
    mut joint: Joint,
    decisive: [StateId; 2],
    kind: Equivalence,
    budget: &Budget,
) -> Outcome<Option<Difference>> {
    let relation = Relation::Equivalence(kind);
    let mut pairs = [joint.roots, decisive];
    joint.lts = minimise(
        joint.lts,
        relation.preserving_bisimilarity(),
        pairs.as_flattened_mut(),
        budget,
    )?;
    if pairs[1][0] == pairs[1][1] {
        return Ok(None);
    }
    joint.roots = pairs[0];
    let by_trace = telling_trace(&joint, relation, budget)?;
    // Saturating can be costly, so it waits until neither of these has settled the matter.
    if kind == Equivalence::Weak {
        if by_trace.is_some() {
            return Ok(by_trace);
        }
        joint.lts = minimise(joint.lts, kind, pairs.as_flattened_mut(), budget)?;
    }
    let Some(roots) = pairs.into_iter().find(|[left, right]| left != right) else {
        return Ok(None);
    };
    by_formula(Joint { roots, ..joint }, kind, by_trace, budget).map(Some)
}

/// The systems must be minimal together. Prefers a trace, unless that is much longer than a formula
/// is deep.
fn by_formula(
    mut joint: Joint,
    kind: Equivalence,
    by_trace: Option<Difference>,
    budget: &Budget,
) -> Outcome<Difference> {
    let (logic, bisimilarity) = match kind {
        Equivalence::Strong => (Logic::Strong, Bisimilarity::Strong),
        Equivalence::Weak => (Logic::Weak, Bisimilarity::Strong),
        _ => (Logic::Branching, Bisimilarity::Branching),
    };
    let attempt = || {
        if logic != Logic::Strong {
            joint.lts = contract(joint.lts, Divergence::Keep, &mut joint.roots, budget)?;
        }
        if logic == Logic::Weak {
            let room = SATURATION_BYTES + 16 * joint.lts.bytes();
            joint.lts = saturate(&joint.lts, &budget.with_bytes(room))?;
        }
        let history = separate(&joint.lts, bisimilarity, joint.roots, budget)?;
        let depth = history.separation(joint.roots[0], joint.roots[1]).round as usize + 1;
        if by_trace
            .as_ref()
            .is_some_and(|it| it.trace.len() <= 2 * depth + 2)
        {
            return Ok(None);
        }
        let closure = (logic == Logic::Branching).then(|| Closure::new(&joint.lts));
        let mut referee = Historian {
            lts: &joint.lts,
            history,
            closure,
            budget,
        };
        distinguish(&joint, logic, &mut referee, budget).map(Some)
    };
    let found = unless_limited(attempt())?.flatten().or(by_trace);
    Ok(found.unwrap_or_else(|| Difference::unexplained(logic != Logic::Strong)))
}

/// Finds challenges that rest only on pairs of states that parted earlier.
struct Historian<'a> {
    lts: &'a Lts,
    history: History,
    /// Present if silent steps may come before a challenge and before its answer.
    closure: Option<Closure>,
    budget: &'a Budget,
}

/// The latest separation that a challenge rests on, and on how many pairs it rests.
type Cost = (Option<u32>, usize);

impl Referee for Historian<'_> {
    fn challenge(&mut self, pair: [StateId; 2]) -> Outcome<Option<Challenge>> {
        let now = self.history.separation(pair[0], pair[1]);
        let reach = pair.map(|state| match &mut self.closure {
            Some(closure) => closure.of(self.lts, state),
            None => vec![state],
        });
        let mut best: Option<(Cost, Challenge)> = None;
        for side in 0..2 {
            let is_peer =
                |it: &&StateId| self.history.separation(**it, pair[side]).round >= now.round;
            let mut patience = SECOND_THOUGHTS;
            for &source in reach[side].iter().filter(is_peer) {
                for &step in self.lts.steps(source) {
                    self.budget.control.check()?;
                    let Some(challenge) = self.against(source, step, &reach[1 - side], now) else {
                        continue;
                    };
                    let cost = self.cost(&challenge);
                    if best.as_ref().is_none_or(|(lowest, _)| cost < *lowest) {
                        best = Some((
                            cost,
                            Challenge {
                                is_by_second: side == 1,
                                ..challenge
                            },
                        ));
                    }
                }
                patience -= usize::from(best.is_some());
                if patience == 0 {
                    break;
                }
            }
        }
        Ok(best.map(|(_, challenge)| challenge))
    }
}

impl Historian<'_> {
    /// The step as a challenge, if each defender fails by a difference from before `now`.
    fn against(
        &self,
        source: StateId,
        step: Step,
        defenders: &[StateId],
        now: Separation,
    ) -> Option<Challenge> {
        let is_earlier = |[one, other]: [StateId; 2]| self.history.separation(one, other) < now;
        let may_stay = self.closure.is_some() && step.label == LabelId::TAU;
        let is_divergence = may_stay && step.target == source;
        let (mut during, mut after) = (Vec::new(), Vec::new());
        for &defender in defenders {
            let answers = self.lts.steps_labelled(defender, step.label).iter();
            let targets = answers
                .map(|answer| answer.target)
                .chain(may_stay.then_some(defender));
            let pairs = targets.map(|target| [step.target, target]);
            if is_divergence {
                if !self.lts.has_silent_loop(defender) {
                    continue;
                }
            } else if pairs.clone().all(is_earlier) {
                after.extend(pairs);
                continue;
            }
            during.push(Some([source, defender]).filter(|&pair| is_earlier(pair))?);
        }
        // The formula for a pair that is hard to tell apart often serves for the easier ones too.
        for pairs in [&mut during, &mut after] {
            pairs.sort_by_cached_key(|&pair| (self.history.separation(pair[0], pair[1]), pair));
            pairs.dedup();
            pairs.reverse();
        }
        let deed = if is_divergence {
            Deed::Diverge
        } else {
            Deed::Step(step.label)
        };
        Some(Challenge {
            is_by_second: false,
            deed,
            during,
            after,
        })
    }

    fn cost(&self, challenge: &Challenge) -> Cost {
        let hardest = challenge
            .during
            .first()
            .into_iter()
            .chain(challenge.after.first());
        let round = hardest
            .map(|pair| self.history.separation(pair[0], pair[1]).round)
            .max();
        (round, 2 * challenge.during.len() + challenge.after.len())
    }
}
