//! Partition refinement for strong and branching bisimilarity.
//!
//! A block is split by the *signatures* of its states: the labels they can do, each with the block it
//! leads to. Only *dirty* states are looked at, which are those with a step to a state that has
//! moved to a new block. The largest part of a block keeps its number, so a state moves at most
//! log n times, and a long chain costs no more than its length.
//!
//! For branching bisimilarity the signatures are inductive, after Blom and van de Pol: a silent step
//! within the block counts as a step to the part that its target joins, and a state joins that same
//! part if it can do nothing more. This needs silent steps to lead to lower states. A silent loop is
//! allowed, and stands for divergence.

mod blocks;
mod history;
mod signatures;

use std::ops::Range;

use procalg_spec::{Outcome, Progress};

use crate::graph::{Adjacency, BATCH};
use crate::{Budget, LabelId, Lts, StateId};
use blocks::{Blocks, Split};
use signatures::{CLEAN, Signatures};

pub(crate) use history::{History, Separation};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Bisimilarity {
    Strong,
    Branching,
}

pub(crate) struct Partition {
    pub block_of: Vec<u32>,
    pub block_count: usize,
}

/// Marks a predecessor whose step is silent, under branching bisimilarity.
const SILENT: u32 = 1 << 31;

struct Refiner<'a> {
    lts: &'a Lts,
    kind: Bisimilarity,
    budget: &'a Budget,
    predecessors: Adjacency,
    blocks: Blocks,
    signatures: Signatures,
    /// The states and steps that were looked at so far.
    work: usize,
}

/// The coarsest bisimulation.
pub(crate) fn refine(lts: &Lts, kind: Bisimilarity, budget: &Budget) -> Outcome<Partition> {
    let mut refiner = Refiner::new(lts, kind, budget)?;
    let mut agenda = Agenda::default();
    let mut turn = 0usize;
    while refiner.blocks.count() < lts.state_count() {
        for block in refiner.blocks.newly_dirty.drain(..) {
            agenda.push(block);
        }
        let Some(block) = agenda.pop() else { break };
        let before = refiner.work;
        let split = refiner.split(block)?;
        refiner.blocks.renumber(&split);
        refiner.mark_predecessors(&split)?;
        agenda.record(&split, refiner.work - before);
        if turn.is_multiple_of(256) {
            refiner.report()?;
        }
        turn += 1;
    }
    Ok(refiner.blocks.into_partition())
}

/// Refines all blocks in step until the two states part, so that they part as early as they can.
pub(crate) fn separate(
    lts: &Lts,
    kind: Bisimilarity,
    [one, other]: [StateId; 2],
    budget: &Budget,
) -> Outcome<History> {
    let mut refiner = Refiner::new(lts, kind, budget)?;
    let mut history = History::default();
    for round in 0.. {
        let dirty = std::mem::take(&mut refiner.blocks.newly_dirty);
        if dirty.is_empty() || refiner.blocks.of(one.raw()) != refiner.blocks.of(other.raw()) {
            break;
        }
        let splits = dirty.into_iter().map(|block| refiner.split(block));
        let splits = splits.collect::<Outcome<Vec<_>>>()?;
        for split in &splits {
            refiner.blocks.renumber(split);
            history.record(split, round);
        }
        for split in &splits {
            refiner.mark_predecessors(split)?;
        }
    }
    Ok(history.ending_in(refiner.blocks.into_partition()))
}

impl<'a> Refiner<'a> {
    fn new(lts: &'a Lts, kind: Bisimilarity, budget: &'a Budget) -> Outcome<Self> {
        let bytes = lts.bytes() + 4 * lts.transition_count() + 40 * lts.state_count();
        budget.reserve("reducing", lts.state_count(), bytes)?;
        let silent = if kind == Bisimilarity::Branching {
            SILENT
        } else {
            0
        };
        let pairs = lts.states().flat_map(|source| {
            lts.steps(source).iter().map(move |step| {
                let mark = if step.label == LabelId::TAU {
                    silent
                } else {
                    0
                };
                (step.target.raw(), source.raw() | mark)
            })
        });
        Ok(Self {
            lts,
            kind,
            budget,
            predecessors: Adjacency::group(lts.state_count(), pairs, budget)?,
            blocks: Blocks::new(lts.state_count()),
            signatures: Signatures::default(),
            work: 0,
        })
    }

    /// Parts a block by signature. Its states keep their block number until they are renumbered.
    fn split(&mut self, block: u32) -> Outcome<Split> {
        if self.kind == Bisimilarity::Branching {
            self.spread_dirt(block)?;
        }
        self.signatures.clear();
        let places = self.blocks.sort_dirty(block);
        for (turn, place) in places.clone().enumerate() {
            if turn.is_multiple_of(BATCH) {
                self.budget.control.check()?;
                self.lts.prefetch(self.blocks.states_at(place..places.end));
            }
            let state = self.blocks.state_at(place);
            let part = self.part_of(StateId::from_raw(state), block);
            self.blocks.set_part(state, part);
        }
        Ok(self.blocks.split(block, self.signatures.part_count()))
    }

    /// A state with a silent step to a dirty state of its block is dirty too.
    fn spread_dirt(&mut self, block: u32) -> Outcome<()> {
        let mut place = self.blocks.dirty_places(block).start;
        while place < self.blocks.dirty_places(block).end && self.blocks.has_clean(block) {
            self.budget.poll(place)?;
            let sources = self.predecessors.of(self.blocks.state_at(place));
            self.work += sources.len();
            for &source in sources {
                if source & SILENT != 0 && self.blocks.of(source & !SILENT) == block {
                    self.blocks.mark(source & !SILENT);
                }
            }
            place += 1;
        }
        Ok(())
    }

    #[inline]
    fn part_of(&mut self, state: StateId, block: u32) -> u32 {
        let steps = self.lts.steps(state);
        self.work += 1 + steps.len();
        let is_branching = self.kind == Bisimilarity::Branching;
        for step in steps {
            let target = step.target.raw();
            let target_block = self.blocks.of(target);
            let is_silent = is_branching && step.label == LabelId::TAU;
            if is_silent && target_block == block && step.target != state {
                self.signatures
                    .push_inert(self.blocks.part(target).unwrap_or(CLEAN));
            } else {
                self.signatures.push(step.label, target_block);
            }
        }
        self.signatures.finish()
    }

    /// Makes the predecessors of the states that moved dirty. The signatures have already told the
    /// silent steps within the old block apart.
    fn mark_predecessors(&mut self, split: &Split) -> Outcome<()> {
        for places in split.moved_places() {
            for (turn, place) in places.clone().enumerate() {
                if turn.is_multiple_of(BATCH) {
                    self.budget.control.check()?;
                    self.predecessors
                        .prefetch(self.blocks.states_at(place..places.end));
                }
                for &marked in self.predecessors.of(self.blocks.state_at(place)) {
                    let source = marked & !SILENT;
                    if marked == source || !self.blocks.took_part(source, split) {
                        self.blocks.note(source);
                    }
                }
            }
        }
        self.blocks.mark_noted();
        Ok(())
    }

    fn report(&self) -> Outcome<()> {
        self.budget.control.report(Progress {
            phase: "reducing",
            done: self.blocks.count() as u64,
            total: None,
            unit: "classes",
        })
    }
}

/// The dirty blocks, the latest first, since its states are still in the cache. One whose last split
/// cost much and moved little waits until no better one is left. Otherwise a state with a step to
/// each link of a long chain, or a long silent path towards one, would be looked at for every link.
#[derive(Default)]
struct Agenda {
    stacks: [Vec<u32>; 8],
    /// For each block, the stack that it joins.
    penalties: Vec<u8>,
}

impl Agenda {
    fn push(&mut self, block: u32) {
        let penalty = self.penalties.get(block as usize).copied().unwrap_or(0);
        self.stacks[usize::from(penalty)].push(block);
    }

    fn pop(&mut self) -> Option<u32> {
        self.stacks.iter_mut().find_map(Vec::pop)
    }

    fn record(&mut self, split: &Split, work: usize) {
        let moved: usize = split.moved_places().iter().map(Range::len).sum();
        let penalty = (work / (moved + 1)).max(1).ilog2() / 4;
        let penalty = penalty.min(self.stacks.len() as u32 - 1) as u8;
        self.penalties
            .resize(split.new_blocks.end as usize, penalty);
        self.penalties[split.block as usize] = penalty;
    }
}
