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

mod descent;
mod product;
mod reduced;
mod rules;

use std::sync::Arc;

use procalg_spec::Outcome;

use crate::budget::unless_limited;
use crate::{Budget, Equivalence, LabelId, Labels, Lts, Relation, reduce_with_classes};
use descent::Join;
use product::Product;
use rules::Flat;

pub use descent::Passage;
pub use reduced::{Reduced, Rest};

/// Returns once the work so far may have cost as much as searching so many states, or fails if it
/// never may. It keeps work that might not pay in proportion to a search that runs beside it.
pub type Pace<'a> = &'a dyn Fn(usize) -> Outcome<()>;

pub const UNPACED: Pace<'static> = &|_| Ok(());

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
    /// The operands terminate together. Besides their silent steps, only these steps happen: some
    /// operands, in order and each with a label that may be silent, make one step with the last label.
    Vectors(Vec<Network>, Vec<(Vec<(usize, LabelId)>, LabelId)>),
    /// The new label for each label; `None` blocks it. `Terminate` stays.
    Relabel(Vec<Option<LabelId>>, Box<Network>),
}

impl Network {
    /// At least the visible labels that it has.
    pub(crate) fn alphabet(&self) -> Vec<LabelId> {
        let mut labels = crate::with_stack(|| match self {
            Self::Component(lts) => lts.used_labels(),
            Self::Merge(operands, communications) => {
                let results = communications.iter().map(|it| it[2]);
                operands
                    .iter()
                    .flat_map(Self::alphabet)
                    .chain(results)
                    .collect()
            }
            Self::Vectors(_, vectors) => vectors.iter().map(|it| it.1).collect(),
            Self::Relabel(images, operand) => {
                let labels = operand.alphabet().into_iter();
                labels.filter_map(|it| images[it.index()]).collect()
            }
        });
        labels.retain(|&it| it > LabelId::TERMINATE);
        labels.sort_unstable();
        labels.dedup();
        labels
    }
}

pub(crate) struct Composer {
    flat: Flat,
    labels: Arc<Labels>,
    /// What the groups are reduced by.
    congruence: Equivalence,
    joins: Vec<Join>,
    whole: Product,
    /// How many joins came before `whole` was started.
    joins_in_whole: usize,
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
        let mut joins = Vec::new();
        for component in 0..flat.components.len() {
            let joined = join(&mut flat, &[component], congruence, usize::MAX, budget)?;
            joins.extend(joined.map(|it| it.join));
        }
        Ok(Self {
            whole: Product::new(flat.clone()),
            joins_in_whole: joins.len(),
            joins,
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
                self.joins_in_whole = self.joins.len();
            }
            self.allowance = self.allowance.saturating_mul(GROWTH);
        }
        Ok(None)
    }

    /// The quotient of what [`Self::advance`] has given, and the joins that lead to it.
    fn finish(mut self, whole: Lts, budget: &Budget) -> Outcome<(Lts, Vec<Join>)> {
        self.joins.truncate(self.joins_in_whole);
        let (quotient, classes) = reduce_with_classes(whole, self.congruence, budget)?;
        self.joins.push(Join {
            name: self.flat.next_name,
            product: self.whole,
            classes: classes.unwrap_or_default(),
        });
        Ok((quotient, self.joins))
    }

    fn join_groups(&mut self, budget: &Budget) -> Outcome<()> {
        let mut allowance = self.allowance / GROWTH;
        while self.flat.components.len() > 2
            && let Some(pair) = self.flat.closest_pair()
        {
            let joined = join(&mut self.flat, &pair, self.congruence, allowance, budget);
            let Some(Joined { join, work, gain }) = unless_limited(joined)?.flatten() else {
                break;
            };
            allowance = allowance.saturating_sub(work);
            self.gain *= gain;
            self.joins.push(join);
        }
        Ok(())
    }
}

struct Joined {
    join: Join,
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
    let mut product = Product::new(inside);
    let Some(lts) = product.grow(allowance, budget)? else {
        return Ok(None);
    };
    let (states, transitions) = (lts.state_count(), lts.transition_count());
    let (quotient, classes) = reduce_with_classes(lts, congruence, budget)?;
    let gain = states as f64 / quotient.state_count() as f64;
    Ok(Some(Joined {
        join: Join {
            name: flat.replace(members, quotient, outside),
            product,
            classes: classes.unwrap_or_default(),
        },
        work: states + transitions,
        gain,
    }))
}
