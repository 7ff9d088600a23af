//! Whether two systems are equivalent, or one refines the other, and if not, why.
//!
//! Both systems are generated side by side. Whenever they have grown by a good factor, the parts
//! that are known are searched for a difference that no further state can undo. So infinite systems
//! that differ get their answer.

mod alphabets;
mod bisimulation;
mod difference;
mod distinction;
mod formula_text;
mod inclusion;
mod joint;
mod prefix;
mod reason;
mod simulation;
mod truncated;
mod witness;

use procalg_spec::{Failure, FailureKind, Outcome};

use crate::budget::unless_limited;
use crate::{Budget, Equivalence, Relation, System};
use inclusion::Observation;
use joint::Joint;
use prefix::Prefix;
use truncated::Truncated;

pub use alphabets::Alphabets;
pub use difference::{Difference, Side};
pub use formula_text::FormulaText;

/// In states and transitions of each side.
const FIRST_LOOK: usize = 64;
const GROWTH: usize = 8;

/// Below this size, waiting for a difference that is surely the shortest costs no time to speak of.
const PATIENCE: usize = 20_000;

/// How much is known of two systems, which decides how hard a difference is looked for in that.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Urgency {
    Small,
    Large,
    /// A limit keeps them from growing.
    LastChance,
}

/// `None` means that the relation holds. With a `depth`, both systems stop after so many steps.
/// Silent steps count only for the relations that see them.
pub fn compare(
    left: &mut dyn System,
    right: &mut dyn System,
    relation: Relation,
    depth: Option<usize>,
    budget: &Budget,
) -> Outcome<Option<Difference>> {
    let Some(depth) = depth else {
        return search([left, right], relation, budget);
    };
    // Systems with no more states than that are not worth unrolling if they agree at every depth.
    if let Some(None) = unless_limited(search([left, right], relation, &budget.at_most(depth)))? {
        return Ok(None);
    }
    let mut left = Truncated::new(left, depth, relation.sees_silent_steps());
    let mut right = Truncated::new(right, depth, relation.sees_silent_steps());
    search([&mut left, &mut right], relation, budget)
}

fn search(
    [left, right]: [&mut dyn System; 2],
    relation: Relation,
    budget: &Budget,
) -> Outcome<Option<Difference>> {
    let are_stored = left.stored().is_some() && right.stored().is_some();
    let mut size = if are_stored { usize::MAX } else { FIRST_LOOK };
    let mut sides = [Prefix::new(left)?, Prefix::new(right)?];
    let mut agreed_depth = 0;
    loop {
        if size > PATIENCE {
            for side in &mut sides {
                side.try_composing(relation, size, budget)?;
            }
        }
        let grown = sides.each_mut().map(|side| side.grow(size, budget));
        match grown.into_iter().collect() {
            Ok(()) if sides.iter().all(Prefix::is_complete) => {
                let known = sides.each_mut().map(Prefix::take_known);
                let joint = Joint::new(known, sides.each_ref().map(Prefix::labels), budget)?;
                drop(sides);
                return decide(joint, relation, budget);
            }
            Ok(()) => {}
            Err(failure) if failure.kind() == FailureKind::Limit => {
                return early_difference(
                    &sides,
                    relation,
                    &mut agreed_depth,
                    Urgency::LastChance,
                    budget,
                )?
                .map(Some)
                .ok_or(failure);
            }
            Err(failure) => return Err(failure),
        }
        let urgency = if size > PATIENCE {
            Urgency::Large
        } else {
            Urgency::Small
        };
        if let Some(difference) =
            early_difference(&sides, relation, &mut agreed_depth, urgency, budget)?
        {
            return Ok(Some(difference));
        }
        size = size.saturating_mul(GROWTH);
    }
}

fn decide(mut joint: Joint, relation: Relation, budget: &Budget) -> Outcome<Option<Difference>> {
    let doubt = joint.doubt.take();
    unless_in_doubt(difference(joint, relation, budget)?, doubt)
}

/// Systems that agree go on to do so when more of their labels are the same.
fn unless_in_doubt(
    difference: Option<Difference>,
    doubt: Option<Failure>,
) -> Outcome<Option<Difference>> {
    match (difference, doubt) {
        (Some(_), Some(doubt)) => Err(doubt),
        (difference, _) => Ok(difference),
    }
}

fn difference(joint: Joint, relation: Relation, budget: &Budget) -> Outcome<Option<Difference>> {
    use Equivalence::{Branching, Trace, Weak, WeakTrace};
    match relation {
        Relation::RootedBranching => bisimulation::rooted_difference(joint, Branching, budget),
        Relation::RootedWeak => bisimulation::rooted_difference(joint, Weak, budget),
        Relation::Simulation => simulation::difference(joint, budget),
        Relation::Equivalence(kind) if !matches!(kind, Trace | WeakTrace) => {
            bisimulation::difference(joint, kind, budget)
        }
        _ => {
            let joint = joint.minimised(relation.preserving_bisimilarity(), budget)?;
            inclusion::difference(&joint, Observation::under(relation), budget)
        }
    }
}

/// A difference between systems of which a part is known, if little work finds one. The search
/// goes on from the depth up to which they are known to agree.
fn early_difference(
    sides: &[Prefix<'_>; 2],
    relation: Relation,
    agreed_depth: &mut usize,
    urgency: Urgency,
    budget: &Budget,
) -> Outcome<Option<Difference>> {
    let size: usize = sides.iter().map(|side| side.known().size()).sum();
    let mut effort = budget.clone();
    effort.max_states = (16 * size).min(16 * PATIENCE).max(size / 8);
    let counts_silent = relation.sees_silent_steps();
    let horizons = sides
        .iter()
        .filter_map(|side| side.known().horizon(counts_silent));
    let horizon = horizons.min().unwrap_or(0);
    while *agreed_depth < horizon {
        let depth = (4 * *agreed_depth).clamp(1, horizon);
        match unless_limited(difference_within(sides, relation, depth, &effort))? {
            Some(Some(difference)) => return Ok(Some(difference)),
            Some(None) => *agreed_depth = depth,
            None => break,
        }
    }
    if urgency == Urgency::Small {
        return Ok(None);
    }
    // Endless silent steps hide the horizon, but the other side may still lack a trace for sure.
    let joint = Joint::new(
        sides.each_ref().map(|side| side.known().clone()),
        sides.each_ref().map(Prefix::labels),
        budget,
    )?;
    if urgency == Urgency::Large {
        // Subsets of a nondeterministic system may cost far more than generating the rest would.
        effort.max_bytes = effort.max_bytes.min((1 << 20) + 32 * size);
    }
    let found = inclusion::difference(&joint, Observation::under(relation), &effort);
    unless_in_doubt(unless_limited(found)?.flatten(), joint.doubt)
}

/// Every state that is reached in fewer than `depth` steps must be known.
fn difference_within(
    sides: &[Prefix<'_>; 2],
    relation: Relation,
    depth: usize,
    budget: &Budget,
) -> Outcome<Option<Difference>> {
    let unrolled = |side: &Prefix<'_>| {
        let mut known = &side.known().lts;
        let mut truncated = Truncated::new(&mut known, depth, relation.sees_silent_steps());
        let mut prefix = Prefix::new(&mut truncated)?;
        prefix.grow(usize::MAX, budget)?;
        Ok(prefix.take_known())
    };
    let joint = Joint::new(
        [unrolled(&sides[0])?, unrolled(&sides[1])?],
        sides.each_ref().map(Prefix::labels),
        budget,
    )?;
    decide(joint, relation, budget)
}
