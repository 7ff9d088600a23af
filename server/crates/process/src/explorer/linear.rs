//! The successors of a state of a linear process, whose key holds the values of its parameters.
//!
//! A guard or a summand reads few of them. Its outcome is remembered under the key with the bits
//! of all others cleared, so the stepper is asked once for each combination of those few.

use std::hash::BuildHasher;
use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashTable;
use procalg_lts::{LabelId, Labels};
use procalg_rewrite::TermId;
use rustc_hash::FxBuildHasher;

use super::batch::{Batch, Halt, Successors};
use super::plan::{END, Part, Plan, Task};
use super::shared::Shared;
use super::summands::Summands;

pub(super) struct Linear {
    shared: Arc<Shared<Summands>>,
    plan: Arc<Plan>,
    first: usize,
    /// The number of words in a key.
    width: usize,
    /// For each part, the bits that it reads, and then those that it writes.
    masks: Vec<u64>,
    /// The bits that the masks know of, and how many they are.
    known: (Vec<u64>, usize),
    /// For each part.
    outcomes: Vec<Outcomes>,
    /// How many words they take together.
    words: usize,
    masked: Vec<u64>,
    /// The parameters of the present state, once the stepper has needed them.
    environment: Option<Vec<TermId>>,
}

/// The recent outcomes of one part.
#[derive(Clone, Default)]
struct Outcomes {
    table: HashTable<Remembered>,
    /// The masked key of each outcome, followed by the label and the written bits of each step.
    words: Vec<u64>,
    hits: usize,
}

/// Where an outcome is in `words`. A true guard has one word after its key.
#[derive(Clone, Copy)]
struct Remembered {
    start: u32,
    end: u32,
}

/// The outcomes of all parts are forgotten when they take this many words.
const MAX_WORDS: usize = 1 << 23;
/// A part keeps this many outcomes, and one more for each hit. So one that reads the whole state,
/// and never has a hit, does not crowd the processor's cache.
const UNPROVEN_OUTCOMES: usize = 1 << 10;

impl Linear {
    pub(super) fn new(summands: Summands, plan: Plan, first: usize) -> Self {
        Self::sharing(Shared::new(summands), Arc::new(plan), first)
    }

    fn sharing(shared: Arc<Shared<Summands>>, plan: Arc<Plan>, first: usize) -> Self {
        let width = shared.lock().layout.width();
        Self {
            masks: vec![0; 2 * width * plan.parts.len()],
            known: (vec![0; width], 0),
            outcomes: vec![Outcomes::default(); plan.parts.len()],
            words: 0,
            masked: vec![0; width],
            environment: None,
            shared,
            plan,
            first,
            width,
        }
    }

    /// `WIDTH` is the number of words in a key, or 0 for any number.
    fn steps<const WIDTH: usize>(&mut self, key: &[u64], batch: &mut Batch) -> Result<(), Halt> {
        let key = if WIDTH == 0 { key } else { &key[..WIDTH] };
        let width = key.len();
        self.environment = None;
        if key
            .iter()
            .zip(&self.known.0)
            .any(|(word, known)| word & !known != 0)
        {
            self.learn_bits(&Arc::clone(&self.shared).lock())?;
        }
        let mut rank = self.first;
        while rank != END {
            let outcome = self.outcome(rank, key)?;
            let Part { task, next, .. } = self.plan.parts[rank];
            if let Task::Guard(_, then) = task {
                rank = if outcome.is_empty() { next } else { then };
                continue;
            }
            let written = &self.masks[(2 * rank + 1) * width..][..width];
            for step in self.outcomes[rank].words[outcome].chunks_exact(width + 1) {
                let words = key.iter().zip(written).zip(&step[1..]);
                batch
                    .keys
                    .extend(words.map(|((old, written), new)| old & !written | new));
                batch.add_step(LabelId::from_raw_unchecked(step[0] as u32));
            }
            rank = next;
        }
        Ok(())
    }

    #[inline(always)]
    fn outcome(&mut self, rank: usize, key: &[u64]) -> Result<Range<usize>, Halt> {
        let width = key.len();
        let masked = &mut self.masked[..width];
        let read = &self.masks[2 * rank * width..][..width];
        for ((masked, word), read) in masked.iter_mut().zip(key).zip(read) {
            *masked = word & read;
        }
        let outcomes = &mut self.outcomes[rank];
        let fits = |it: &Remembered| {
            let stored = &outcomes.words[it.start as usize..][..width];
            stored
                .iter()
                .zip(&*masked)
                .all(|(stored, word)| stored == word)
        };
        let found = match outcomes.table.find(hash(masked), fits) {
            Some(&found) => {
                outcomes.hits += 1;
                found
            }
            None => self.ask(rank, key)?,
        };
        Ok(found.start as usize + width..found.end as usize)
    }

    #[cold]
    #[inline(never)]
    fn ask(&mut self, rank: usize, key: &[u64]) -> Result<Remembered, Halt> {
        let shared = Arc::clone(&self.shared);
        let summands = &mut *shared.lock();
        self.make_room(rank);
        let (part, words) = (&self.plan.parts[rank], &mut self.outcomes[rank].words);
        let start = words.len();
        words.extend_from_slice(&self.masked);
        let environment = self
            .environment
            .get_or_insert_with(|| summands.environment(key));
        let asked = match part.task {
            Task::Guard(guard, _) => {
                (summands.holds(guard, environment)).map(|holds| words.extend(holds.then_some(0)))
            }
            Task::Summand(code) => {
                summands.write_steps((code, part), environment, (words, self.width))
            }
        };
        let remembered = Remembered {
            start: start as u32,
            end: words.len() as u32,
        };
        self.words += words.len() - start;
        asked?;
        self.learn_bits(summands)?;
        let Outcomes { table, words, .. } = &mut self.outcomes[rank];
        let hash_of = |it: &Remembered| hash(&words[it.start as usize..][..self.width]);
        table.insert_unique(hash_of(&remembered), remembered, hash_of);
        shared.note_miss(|| (summands.bytes(), self.cache_bytes()));
        Ok(remembered)
    }

    fn make_room(&mut self, rank: usize) {
        let Outcomes { table, hits, .. } = &self.outcomes[rank];
        let forgotten = if self.words > MAX_WORDS {
            0..self.outcomes.len()
        } else if table.len() > UNPROVEN_OUTCOMES + hits {
            rank..rank + 1
        } else {
            return;
        };
        for outcomes in &mut self.outcomes[forgotten] {
            self.words -= outcomes.words.len();
            outcomes.words.clear();
            outcomes.table.clear();
        }
    }

    /// Adds the bits that parameters have gained to the masks.
    fn learn_bits(&mut self, summands: &Summands) -> Result<(), Halt> {
        if summands.layout.width() != self.width {
            return Err(Halt::Stale);
        }
        for bit in &summands.layout.bits[self.known.1..] {
            self.known.1 += 1;
            let (word, flag) = (self.known.1 / 64, 1 << (self.known.1 % 64));
            self.known.0[word] |= flag;
            let sets = self
                .plan
                .parts
                .iter()
                .flat_map(|it| [&it.reads, &it.writes]);
            for (fields, mask) in sets.zip(self.masks.chunks_exact_mut(self.width)) {
                if fields.binary_search(&(bit.field as usize)).is_ok() {
                    mask[word] |= flag;
                }
            }
        }
        Ok(())
    }

    fn cache_bytes(&self) -> usize {
        let tables = self.outcomes.iter().map(|it| it.table.allocation_size());
        tables.sum::<usize>() + self.words * size_of::<u64>()
    }

    fn afresh(&self) -> Self {
        Self::sharing(Arc::clone(&self.shared), Arc::clone(&self.plan), self.first)
    }
}

impl Successors for Linear {
    fn width(&self) -> usize {
        self.width
    }

    fn expand(&mut self, key: &[u64], batch: &mut Batch) -> Result<(), Halt> {
        match key.len() {
            1 => self.steps::<1>(key, batch),
            2 => self.steps::<2>(key, batch),
            _ => self.steps::<0>(key, batch),
        }
    }

    fn refresh(&mut self) {
        *self = self.afresh();
    }

    fn fork(&self) -> Option<Box<dyn Successors>> {
        Some(Box::new(self.afresh()))
    }

    fn misses(&self) -> usize {
        self.shared.misses()
    }

    fn update_labels(&self, labels: &mut Labels) {
        labels.catch_up(&self.shared.lock().labels.labels);
    }

    fn bytes(&self) -> usize {
        self.shared.bytes()
    }
}

#[inline(always)]
fn hash(words: &[u64]) -> u64 {
    words
        .iter()
        .fold(0, |hash, word| FxBuildHasher.hash_one(hash ^ word))
}
