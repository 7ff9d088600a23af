//! Splits a block from the bottom up, at the cost of only the states that leave it.
//!
//! Along a silent chain, a change at the far end makes every state dirty. If each link differs from
//! the next, as in `X(n) = tau.X(n-1) + a.X(n-1)`, every split looks at the whole chain to move one
//! state. Such a block is *suspended*: all its states count as dirty, but only its bottom states are
//! looked at, which have no silent step within it, and the states that join their parts. These leave,
//! other blocks learn of it, and then the next layer is peeled off.

use procalg_spec::Outcome;
use rustc_hash::FxHashMap;

use super::agenda::Agenda;
use super::blocks::Split;
use super::{Refiner, SILENT};
use crate::StateId;

#[derive(Default)]
pub(super) struct Peeler {
    /// The bottom states of each suspended block.
    bottoms: FxHashMap<u32, Vec<u32>>,
    /// For each state of a suspended block, its silent steps to others of that block.
    inert_counts: Vec<u32>,
}

/// The bottom layer of a block.
#[derive(Default)]
struct Layer {
    /// The part of each of its states.
    parts: FxHashMap<u32, u32>,
    /// For each state with a silent step into the layer, how many it has.
    hits: FxHashMap<u32, u32>,
    next_bottoms: Vec<u32>,
}

impl Peeler {
    pub(super) fn is_suspended(&self, block: u32) -> bool {
        self.bottoms.contains_key(&block)
    }

    pub(super) fn suspend(&mut self, refiner: &mut Refiner<'_>, block: u32) -> Outcome<()> {
        self.inert_counts.resize(refiner.lts.state_count(), 0);
        let mut bottoms = Vec::new();
        for place in refiner.blocks.suspend(block) {
            refiner.budget.poll(place)?;
            let state = refiner.blocks.state_at(place);
            let targets = refiner
                .lts
                .silent_targets(StateId::from_raw(state))
                .map(StateId::raw);
            let count = targets
                .filter(|&it| it != state && refiner.blocks.of(it) == block)
                .count();
            self.inert_counts[state as usize] = count as u32;
            bottoms.extend((count == 0).then_some(state));
        }
        self.bottoms.insert(block, bottoms);
        Ok(())
    }

    /// Splits a suspended block, or postpones it if its bottom layer is more work than it is allowed.
    /// Once that layer is a good part of the block, the block is split as any other.
    pub(super) fn split(
        &mut self,
        refiner: &mut Refiner<'_>,
        block: u32,
        agenda: &mut Agenda,
    ) -> Outcome<Option<Split>> {
        let (allowance, half) = (agenda.allowance(block), refiner.blocks.size(block) / 2);
        let Some(layer) = self.bottom_layer(refiner, block, allowance.min(half))? else {
            if agenda.postpone(block, allowance >= half) {
                return Ok(None);
            }
            self.bottoms.remove(&block);
            refiner.blocks.resume(block);
            return refiner.split(block).map(Some);
        };
        for (state, hits) in layer.hits {
            self.inert_counts[state as usize] -= hits;
        }
        self.bottoms.insert(block, layer.next_bottoms);
        for &state in layer.parts.keys() {
            refiner.blocks.move_to_dirty(state);
        }
        // The caller puts the block back on the agenda, behind those that this split makes dirty.
        refiner.blocks.newly_dirty.clear();
        for (state, part) in layer.parts {
            refiner.blocks.set_part(state, part);
        }
        Ok(Some(
            refiner.blocks.split(block, refiner.signatures.part_count()),
        ))
    }

    /// Changes nothing but the signatures, so that it can give up at `allowance`.
    fn bottom_layer(
        &self,
        refiner: &mut Refiner<'_>,
        block: u32,
        allowance: usize,
    ) -> Outcome<Option<Layer>> {
        let limit = refiner.work + allowance;
        let (mut layer, mut pending) = (Layer::default(), Vec::new());
        refiner.signatures.clear();
        for &bottom in &self.bottoms[&block] {
            refiner.budget.control.check()?;
            layer
                .parts
                .insert(bottom, refiner.part_of(StateId::from_raw(bottom), block));
            pending.push(bottom);
            if refiner.work > limit {
                return Ok(None);
            }
        }
        let mut freed = Vec::new();
        while let Some(state) = pending.pop() {
            refiner.budget.control.check()?;
            let sources = refiner.predecessors.of(state);
            refiner.work += sources.len();
            let silent = sources
                .iter()
                .filter(|&&it| it & SILENT != 0)
                .map(|it| it & !SILENT);
            for source in silent.filter(|&it| it != state && refiner.blocks.of(it) == block) {
                let hits = layer.hits.entry(source).or_default();
                *hits += 1;
                freed.extend((*hits == self.inert_counts[source as usize]).then_some(source));
            }
            for source in freed.drain(..) {
                refiner.push_steps(StateId::from_raw(source), block, |_, target| {
                    layer.parts[&target]
                });
                match refiner.signatures.finish_if_absorbed() {
                    Some(part) => {
                        layer.parts.insert(source, part);
                        pending.push(source);
                    }
                    None => layer.next_bottoms.push(source),
                }
            }
            if refiner.work > limit {
                return Ok(None);
            }
        }
        Ok(Some(layer))
    }
}
