//! Who waits for whom in a deadlock: a component waits for another if that one, left to itself,
//! would come to offer a partner for one of its atoms.

use indexmap::IndexSet;
use procalg_data::differ;
use procalg_spec::Outcome;
use rustc_hash::FxBuildHasher;

use crate::filter::FilterId;
use crate::offer::{Instance, Offer};
use crate::state::{Node, State};
use crate::status::Status;
use crate::stepper::Stepper;

/// Of more components than this, nothing is said.
const MAX_COMPONENTS: usize = 256;
/// How many states of each component are looked at.
const MAX_STATES: usize = 64;
/// How many values are tried for an open step, and among how many of the smallest.
const SAMPLES: usize = 3;
const SAMPLE_BREADTH: usize = 8;

struct Leaf<'a> {
    status: &'a Status,
    /// The filters around it, outermost first, each with its node of the tree.
    filters: Vec<(&'a Status, FilterId)>,
}

/// What a component offers on its own, the nearest first.
struct Prospect {
    offers: IndexSet<Offer, FxBuildHasher>,
    /// How many of them it offers now.
    present: usize,
}

impl Stepper {
    /// For each leaf of the tree that has not ended, from left to right, the ranks among those of
    /// the ones that it waits for. Those that have the least to do before come first.
    pub fn waits(&mut self, tree: &Status) -> Outcome<Vec<Vec<usize>>> {
        let leaves = self.unfinished_leaves(tree);
        let mut waits = vec![Vec::new(); leaves.len()];
        if !(2..=MAX_COMPONENTS).contains(&leaves.len()) {
            return Ok(waits);
        }
        let prospects = leaves.iter().map(|it| self.prospect(it.status.state));
        let prospects = prospects.collect::<Outcome<Vec<_>>>()?;
        for (own, awaited) in waits.iter_mut().enumerate() {
            let mut distances = Vec::new();
            for other in (0..leaves.len()).filter(|&it| it != own) {
                let pair = [own, other].map(|it| (&leaves[it], &prospects[it]));
                distances.extend(self.distance(pair)?.map(|distance| (distance, other)));
            }
            distances.sort_unstable();
            awaited.extend(distances.into_iter().map(|it| it.1));
        }
        Ok(waits)
    }

    fn unfinished_leaves<'a>(&self, tree: &'a Status) -> Vec<Leaf<'a>> {
        let mut leaves = Vec::new();
        let mut pending = vec![(tree, Vec::new())];
        while let Some((status, mut filters)) = pending.pop() {
            if status.children.is_empty() {
                leaves.extend((status.state != State::DONE).then_some(Leaf { status, filters }));
                continue;
            }
            if let (None, &Node::Filter(filter, _)) = (status.component, &self.states[status.state])
            {
                filters.push((status, filter));
            }
            pending.extend(status.children.iter().rev().map(|it| (it, filters.clone())));
        }
        leaves
    }

    fn prospect(&mut self, start: State) -> Outcome<Prospect> {
        let mut states = IndexSet::<_, FxBuildHasher>::from_iter([start]);
        let (mut offers, mut present) = (IndexSet::default(), None);
        for index in 0..MAX_STATES {
            let Some(&state) = states.get_index(index) else {
                break;
            };
            let visited = self.visit_alone(state, &mut offers, &mut states);
            // On its own a component may go wrong, on values that it is never sent.
            if visited.is_err() {
                self.solver.control.check()?;
                break;
            }
            present.get_or_insert(offers.len());
        }
        Ok(Prospect {
            present: present.unwrap_or(offers.len()),
            offers,
        })
    }

    fn visit_alone(
        &mut self,
        state: State,
        offers: &mut IndexSet<Offer, FxBuildHasher>,
        states: &mut IndexSet<State, FxBuildHasher>,
    ) -> Outcome<()> {
        let expansion = self.expansion(state)?;
        offers.extend(expansion.moves.iter().map(|it| it.offer.clone()));
        for each in &expansion.moves {
            if states.len() >= MAX_STATES {
                break;
            }
            if each.offer.is_closed(&self.solver.rewriter) {
                states.insert(self.arrive(&each.residual, &[], &[])?);
                continue;
            }
            let instance = Instance::of(each.offer.clone());
            for (_, case) in self.solver.samples(&instance, SAMPLE_BREADTH, SAMPLES)? {
                states.insert(self.arrive(&each.residual, &each.offer.carried, &case.values)?);
            }
        }
        Ok(())
    }

    /// How many other offers the second has before a partner for an atom of the first. An atom
    /// whose partner is on offer now is held back by something else.
    fn distance(&mut self, pair: [(&Leaf, &Prospect); 2]) -> Outcome<Option<usize>> {
        self.solver.control.check()?;
        let [(own, wanted), (other, coming)] = pair;
        let around = own.filters.iter().zip(&other.filters);
        let shared = around.take_while(|(a, b)| std::ptr::eq(a.0, b.0)).count();
        let around = Vec::from_iter(own.filters[..shared].iter().rev().map(|it| it.1));
        let mut distances = Vec::new();
        for offer in wanted.offers.iter().take(wanted.present) {
            let Some(offer) = self.seen_through(&own.filters[shared..], offer)? else {
                continue;
            };
            for (distance, partner) in coming.offers.iter().enumerate() {
                if let Some(partner) = self.seen_through(&other.filters[shared..], partner)?
                    && self.communicates(&offer, &partner, &around)?
                {
                    distances.extend(distance.checked_sub(coming.present));
                    break;
                }
            }
        }
        Ok(distances.into_iter().min())
    }

    /// Where a filter tells cases apart, the last is the one that it leaves alone.
    fn seen_through(
        &mut self,
        filters: &[(&Status, FilterId)],
        offer: &Offer,
    ) -> Outcome<Option<Instance>> {
        let mut seen = Some(offer.clone());
        for &(_, filter) in filters.iter().rev() {
            if let Some(offer) = seen {
                seen = self.solver.filter(filter, offer)?.pop();
            }
        }
        Ok(seen.filter(|it| !it.is_silent).map(Instance::of))
    }

    /// `around` are the filters above both, innermost first.
    fn communicates(
        &mut self,
        own: &Instance,
        other: &Instance,
        around: &[FilterId],
    ) -> Outcome<bool> {
        if self.solver.has_multi_actions() {
            let (spec, rewriter) = (&self.spec, &self.solver.rewriter);
            return Ok(own.offer.parts(spec).any(|(action, arguments)| {
                let partners = self.solver.filters.bag_partners(&[action], around);
                let mut offered = other.offer.parts(spec);
                offered.any(|it| partners.contains(&it.0) && !differ(rewriter, arguments, it.1))
            }));
        }
        for partner in self.solver.partners_of(&own.offer) {
            if Some(partner.action) == other.offer.action
                && self.solver.communicate(own, other, partner.rule)?.is_some()
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}
