//! Compositional reduction: the parts of a parallel system are reduced before they are put together.
//!
//! Strong and (divergence-preserving) branching bisimilarity are preserved by merging, blocking,
//! hiding and renaming. So a component, or a group of them, may be replaced by its quotient, once the
//! steps that concern no other component are hidden.
//!
//! That never makes the whole larger, but a group can be far larger without its context than within
//! it, as an open piece of a token ring is. So two searches take turns, with a growing allowance: one
//! generates the whole, and the other joins small groups. The first starts again when the second has
//! gained enough.

mod product;
mod rules;

use std::sync::Arc;

use procalg_spec::Outcome;

use crate::budget::unless_limited;
use crate::{Budget, Equivalence, LabelId, Labels, Lts, Relation, reduce};
use product::Product;
use rules::Flat;

/// In states and transitions.
const FIRST_ALLOWANCE: usize = 10_000;
const GROWTH: usize = 4;

/// By this factor the groups must have shrunk for the whole to be started again.
const WORTHWHILE_GAIN: f64 = 1.5;

/// A parallel system of finite components. All its labels are from one table. Silent steps are never
/// blocked or renamed, and do not communicate.
#[derive(Clone, Debug)]
pub enum Network {
    /// Only the numbers of its labels matter, not its own table.
    Component(Lts),
    /// The operands interleave, and terminate together. With `[left, right, result]`, a step `left` of
    /// one and a step `right` of the merge of those after it also make one step `result`.
    Merge(Vec<Network>, Vec<[LabelId; 3]>),
    /// The new label for each label; `None` blocks it. `Terminate` stays.
    Relabel(Vec<Option<LabelId>>, Box<Network>),
}

/// Gives what [`reduce`] gives for the whole system, up to the numbering of the states.
pub fn reduce_network(
    network: Network,
    labels: Labels,
    equivalence: Equivalence,
    budget: &Budget,
) -> Outcome<Lts> {
    let mut composer = Composer::new(network, labels, Relation::Equivalence(equivalence), budget)?;
    let whole = loop {
        if let Some(whole) = composer.advance(usize::MAX, budget)? {
            break whole;
        }
    };
    drop(composer);
    reduce(whole, equivalence, budget)
}

pub(crate) struct Composer {
    flat: Flat,
    labels: Arc<Labels>,
    /// What the groups are reduced by.
    congruence: Equivalence,
    whole: Product,
    allowance: usize,
    /// How much the groups have shrunk since `whole` was started.
    gain: f64,
}

impl Composer {
    pub(crate) fn new(
        network: Network,
        labels: Labels,
        relation: Relation,
        budget: &Budget,
    ) -> Outcome<Self> {
        let congruence = relation.preserving_bisimilarity();
        let mut flat = Flat::new(network, budget)?;
        for component in 0..flat.components.len() {
            join(&mut flat, &[component], congruence, usize::MAX, budget)?;
        }
        Ok(Self {
            whole: Product::new(flat.clone()),
            flat,
            labels: Arc::new(labels),
            congruence,
            allowance: FIRST_ALLOWANCE,
            gain: 1.0,
        })
    }

    /// A system that is equivalent to the whole, if an allowance of `most` is enough to find one.
    pub(crate) fn advance(&mut self, most: usize, budget: &Budget) -> Outcome<Option<Lts>> {
        while self.allowance <= most {
            if let Some(mut whole) = self.whole.grow(self.allowance, budget)? {
                whole.labels = Arc::clone(&self.labels);
                return Ok(Some(whole));
            }
            self.join_groups(budget)?;
            if self.gain >= WORTHWHILE_GAIN {
                (self.whole, self.gain) = (Product::new(self.flat.clone()), 1.0);
            }
            self.allowance = self.allowance.saturating_mul(GROWTH);
        }
        Ok(None)
    }

    fn join_groups(&mut self, budget: &Budget) -> Outcome<()> {
        let mut allowance = self.allowance / GROWTH;
        while self.flat.components.len() > 2
            && let Some(pair) = self.flat.closest_pair()
        {
            let joined = join(&mut self.flat, &pair, self.congruence, allowance, budget);
            let Some(Joined { work, gain }) = unless_limited(joined)?.flatten() else {
                break;
            };
            allowance = allowance.saturating_sub(work);
            self.gain *= gain;
        }
        Ok(())
    }
}

struct Joined {
    work: usize,
    gain: f64,
}

/// Replaces the members by the quotient of their product, unless that product outgrows the allowance.
fn join(
    flat: &mut Flat,
    members: &[usize],
    congruence: Equivalence,
    allowance: usize,
    budget: &Budget,
) -> Outcome<Option<Joined>> {
    let (inside, outside) = flat.cut(members);
    let Some(product) = Product::new(inside).grow(allowance, budget)? else {
        return Ok(None);
    };
    let (states, transitions) = (product.state_count(), product.transition_count());
    let quotient = reduce(product, congruence, budget)?;
    let gain = states as f64 / quotient.state_count() as f64;
    flat.replace(members, quotient, outside);
    Ok(Some(Joined {
        work: states + transitions,
        gain,
    }))
}
