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

mod agenda;
mod blocks;
mod history;
mod peeling;
mod signatures;

use procalg_spec::{Code, Failure, Outcome, Progress};

use crate::graph::{Adjacency, BATCH};
use crate::{Budget, LabelId, Lts, StateId};
use agenda::Agenda;
use blocks::{Blocks, Split};
use peeling::Peeler;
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

/// Finding a reason may look at so many steps, and so many times at each step of the system.
const SEPARATION_WORK: usize = 200_000_000;
const SEPARATION_PASSES: usize = 100;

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
    let mut agenda = Agenda::new(kind == Bisimilarity::Branching);
    let mut peeler = Peeler::default();
    for turn in 0usize.. {
        for block in refiner.blocks.newly_dirty.drain(..) {
            agenda.push(block);
        }
        let is_discrete = refiner.blocks.count() == lts.state_count();
        let Some(block) = agenda.pop().filter(|_| !is_discrete) else {
            break;
        };
        if turn.is_multiple_of(256) {
            refiner.report()?;
        }
        if agenda.is_to_peel(block) && !peeler.is_suspended(block) {
            peeler.suspend(&mut refiner, block)?;
        }
        let before = refiner.work;
        let split = match peeler.is_suspended(block) {
            true => peeler.split(&mut refiner, block, &mut agenda)?,
            false => Some(refiner.split(block)?),
        };
        let Some(split) = split else { continue };
        refiner.blocks.renumber(&split);
        refiner.mark_predecessors(&split)?;
        agenda.learn(&split, refiner.work - before);
        if peeler.is_suspended(block) {
            agenda.push_last(block);
        }
    }
    Ok(refiner.blocks.into_partition())
}

/// Refines all blocks in step until the two states part, so that they part as early as they can. This
/// order has no guard against quadratic work, so it stops at a limit.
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
        if refiner.work > SEPARATION_WORK + SEPARATION_PASSES * lts.transition_count() {
            return Err(Failure::new(
                Code::FormulaLimit,
                "the two states part too late",
            ));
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
        self.push_steps(state, block, |blocks, target| {
            blocks.part(target).unwrap_or(CLEAN)
        });
        self.signatures.finish()
    }

    /// `part` tells where the target of a silent step within the block goes.
    #[inline]
    fn push_steps(&mut self, state: StateId, block: u32, part: impl Fn(&Blocks, u32) -> u32) {
        let steps = self.lts.steps(state);
        self.work += 1 + steps.len();
        let is_branching = self.kind == Bisimilarity::Branching;
        for step in steps {
            let target = step.target.raw();
            let target_block = self.blocks.of(target);
            let is_silent = is_branching && step.label == LabelId::TAU;
            if is_silent && target_block == block && step.target != state {
                self.signatures.push_inert(part(&self.blocks, target));
            } else {
                self.signatures.push(step.label, target_block);
            }
        }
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
