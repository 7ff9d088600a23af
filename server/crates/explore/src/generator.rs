//! Makes the successors of a key. Nothing here allocates, locks or asks the model, except when the
//! cache misses.
//!
//! It gathers the entries of the groups that a state enables, lets their ports meet, applies the
//! vetoes, and writes the steps that are left.

mod filling;
mod meetings;
mod selection;

use std::ops::Range;

use procalg_lts::LabelId;
use procalg_spec::Failure;

use crate::batch::{Batch, Transition};
use crate::cache::{Cache, CachedStep, Change, Entry, NodeId, Offer, Span};
use crate::model::{ConditionId, Model, Remark, Successors};
use crate::statistics::{Counters, Tally};
use crate::{Layout, Vector};
use meetings::Meetings;
use selection::Selection;

pub(crate) struct Generator<M> {
    pub model: M,
    pub layout: Layout,
    cache: Cache,
    /// In the cache's enabled nodes.
    root: Span,
    /// That of the model, when the cache was made.
    revision: usize,
    /// Of the caches that were given up.
    tally: Tally,
    joint_counters: Counters,
    /// The entries of the present state.
    entries: Vec<Offer>,
    pending: Vec<Range<usize>>,
    steps: Selection,
    meetings: Meetings,
    remarks: Vec<Span>,
    /// For each flag, the number of the last state in which it was raised.
    raised: Vec<u64>,
    clock: u64,
    found: Successors,
    target: Vec<u64>,
}

/// Why the steps of a state were not given.
pub(crate) enum Halt {
    /// Ask again after [`Generator::refresh`], with a key of the new width.
    Stale,
    Failed(Box<Failure>),
}

/// What the remarks on a state come to.
#[derive(Clone, Copy, Default)]
struct Ruling {
    has_vetoes: bool,
    is_terminated: bool,
}

impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        Self::Failed(Box::new(failure))
    }
}

impl<M: Model> Generator<M> {
    pub(crate) fn new(model: M, layout: Layout) -> Self {
        let mut generator = Self {
            cache: Cache::new(&layout),
            root: Span::default(),
            revision: model.revision(),
            tally: Tally::default(),
            joint_counters: Counters::default(),
            entries: Vec::new(),
            pending: Vec::new(),
            steps: Selection::default(),
            meetings: Meetings::default(),
            remarks: Vec::new(),
            raised: Vec::new(),
            clock: 0,
            found: Successors::default(),
            target: Vec::new(),
            model,
            layout,
        };
        generator.start_afresh();
        generator
    }

    /// The number of words in the keys that it takes and gives.
    pub(crate) fn width(&self) -> usize {
        self.cache.width
    }

    /// Catches up with the other workers, and with its own model.
    pub(crate) fn refresh(&mut self) {
        self.layout.catch_up();
        if self.learn().is_err() {
            self.start_afresh();
        }
    }

    pub(crate) fn read<T>(&mut self, key: &[u64], read: impl FnOnce(&mut M, Vector<'_>) -> T) -> T {
        self.layout.catch_up();
        let layout = &mut self.layout;
        read(&mut self.model, Vector { layout, key })
    }

    pub(crate) fn bytes(&self) -> usize {
        self.cache.bytes() + self.layout.bytes() + self.model.bytes()
    }

    pub(crate) fn tally(&self) -> Tally {
        let mut tally = self.tally.clone();
        for node in &self.cache.nodes {
            tally.add(node.details.kind, node.counters);
        }
        tally.add("communications", self.joint_counters);
        tally
    }

    /// Adds the steps of a state to a batch, and tells whether the state has terminated. After a
    /// halt the batch may hold some of them. `WIDTH` is the number of words in a key, or 0 for any.
    #[inline(always)]
    pub(crate) fn expand<const WIDTH: usize>(
        &mut self,
        key: &[u64],
        batch: &mut Batch,
    ) -> Result<bool, Halt> {
        let key = if WIDTH == 0 { key } else { &key[..WIDTH] };
        if self.cache.is_full() {
            self.start_afresh();
            return Err(Halt::Stale);
        }
        self.entries.clear();
        self.remarks.clear();
        self.pending.clear();
        self.gather::<WIDTH>(key, self.root)?;
        self.meet(0)?;
        let ruling = match self.remarks.is_empty() {
            true => Ruling::default(),
            false => self.rule()?,
        };
        self.steps.set(self.entries.iter().map(|it| it.steps));
        let is_plain = !ruling.has_vetoes && !self.cache.has_unfinished_steps;
        if is_plain {
            self.add_plain_steps(key, batch);
        }
        for place in 0..if is_plain { 0 } else { self.steps.len() } {
            let step = self.cache.steps[self.steps.get(place).1];
            if ruling.has_vetoes && !self.holds(step.condition) {
                continue;
            }
            let (mask, words) = self.change_words(step.change, key.len());
            for ((old, mask), new) in key.iter().zip(mask).zip(words) {
                batch.keys.push(old & !mask | new);
            }
            self.add_step::<WIDTH>(step.label, step.change.then, batch)?;
        }
        self.add_joint_steps::<WIDTH>(key, ruling.has_vetoes, batch)?;
        Ok(ruling.is_terminated)
    }

    /// Adds the entries of some enabled nodes, and of those that they enable.
    #[inline(always)]
    fn gather<const WIDTH: usize>(&mut self, key: &[u64], enabled: Span) -> Result<(), Halt> {
        let key = if WIDTH == 0 { key } else { &key[..WIDTH] };
        let (first, mut nodes) = (self.pending.len(), enabled.range());
        loop {
            while let Some(index) = nodes.next() {
                let id = self.cache.enabled[index];
                let (node, filled) = (&mut self.cache.nodes[id], &mut None);
                node.counters.lookups += 1;
                let entry = match node
                    .table
                    .get(key, self.cache.masks.words(node.mask, key.len()))
                {
                    Some(entry) => entry,
                    None => filled.insert(self.fill(id, key)?),
                };
                if !entry.remarks.is_empty() {
                    self.remarks.push(entry.remarks);
                }
                if entry.enabled.is_empty() | !entry.offer.is_empty() {
                    self.entries.push(entry.offer);
                }
                if !entry.enabled.is_empty() {
                    let rest = std::mem::replace(&mut nodes, entry.enabled.range());
                    if !rest.is_empty() {
                        self.pending.push(rest);
                    }
                }
            }
            match self.pending.len() > first {
                true => nodes = self.pending.pop().unwrap_or_default(),
                false => return Ok(()),
            }
        }
    }

    /// For steps that stand as they are: none is vetoed, and none needs finishing.
    #[inline(always)]
    fn add_plain_steps(&self, key: &[u64], batch: &mut Batch) {
        let (steps, source, start) = (&self.cache.steps[..], batch.source, batch.keys.len());
        let steps = self.steps.indices().map(|it| &steps[it]);
        batch.steps.extend(steps.clone().map(|it| Transition {
            label: it.label,
            target: source,
        }));
        if let [old] = *key {
            let target = |it: &CachedStep| {
                let (mask, words) = self.change_words(it.change, 1);
                old & !mask[0] | words[0]
            };
            return batch.keys.extend(steps.map(target));
        }
        batch.keys.resize(start + self.steps.len() * key.len(), 0);
        for (target, step) in batch.keys[start..].chunks_exact_mut(key.len()).zip(steps) {
            let (mask, words) = self.change_words(step.change, key.len());
            for (((word, old), mask), new) in target.iter_mut().zip(key).zip(mask).zip(words) {
                *word = old & !mask | new;
            }
        }
    }

    #[inline(always)]
    fn entry<const WIDTH: usize>(&mut self, id: NodeId, key: &[u64]) -> Result<Entry, Halt> {
        let key = if WIDTH == 0 { key } else { &key[..WIDTH] };
        let node = &mut self.cache.nodes[id];
        node.counters.lookups += 1;
        match node
            .table
            .get(key, self.cache.masks.words(node.mask, key.len()))
        {
            Some(&entry) => Ok(entry),
            None => self.fill(id, key),
        }
    }

    #[inline(always)]
    fn change_words(&self, change: Change, width: usize) -> (&[u64], &[u64]) {
        let words = &self.cache.words[change.words as usize..][..width];
        (self.cache.masks.words(change.mask, width), words)
    }

    #[inline(always)]
    fn apply(&self, change: Change, target: &mut [u64]) {
        let (mask, words) = self.change_words(change, target.len());
        for ((word, mask), new) in target.iter_mut().zip(mask).zip(words) {
            *word = *word & !mask | new;
        }
    }

    /// The key of its target is the last of the batch.
    #[inline(always)]
    fn add_step<const WIDTH: usize>(
        &mut self,
        label: LabelId,
        then: Option<NodeId>,
        batch: &mut Batch,
    ) -> Result<(), Halt> {
        match then {
            None => batch.add_step(label),
            Some(node) => self.finish::<WIDTH>(label, node, batch)?,
        }
        Ok(())
    }

    /// Lets a node finish the last key of the batch. It may make several targets of it.
    #[inline(never)]
    fn finish<const WIDTH: usize>(
        &mut self,
        label: LabelId,
        node: NodeId,
        batch: &mut Batch,
    ) -> Result<(), Halt> {
        let width = if WIDTH == 0 { self.cache.width } else { WIDTH };
        // For each unfinished key at the end of the batch but the first, what is left to do.
        let mut waiting: Vec<(Option<NodeId>, Vec<u64>)> = Vec::new();
        let mut then = Some(node);
        loop {
            let start = batch.keys.len() - width;
            while let Some(node) = then {
                let mut steps = self
                    .entry::<WIDTH>(node, &batch.keys[start..])?
                    .offer
                    .steps
                    .range();
                let first = steps
                    .next()
                    .expect("a group that finishes a target has a step");
                for other in steps.rev() {
                    let (change, mut key) =
                        (self.cache.steps[other].change, batch.keys[start..].to_vec());
                    self.apply(change, &mut key);
                    waiting.push((change.then, key));
                }
                let change = self.cache.steps[first].change;
                self.apply(change, &mut batch.keys[start..][..width]);
                then = change.then;
            }
            batch.add_step(label);
            let Some((node, key)) = waiting.pop() else {
                return Ok(());
            };
            batch.require_room()?;
            batch.keys.extend(key);
            then = node;
        }
    }

    /// Raises the flags of the vetoes that stand, and fails if a failure does.
    #[inline(never)]
    fn rule(&mut self) -> Result<Ruling, Halt> {
        self.clock += 1;
        let spans = std::mem::take(&mut self.remarks);
        let remarks = || spans.iter().flat_map(|it| it.range());
        let depth_of = |remark: &Remark| match remark {
            Remark::Veto { depth, .. } => Some(*depth),
            _ => None,
        };
        let (mut ruling, mut above) = (Ruling::default(), u32::MAX);
        while let Some(level) = remarks()
            .filter_map(|it| depth_of(&self.cache.remarks[it]))
            .filter(|it| *it < above)
            .max()
        {
            for remark in remarks() {
                if let Remark::Veto {
                    depth,
                    condition,
                    raises,
                } = self.cache.remarks[remark]
                    && depth == level
                    && self.holds(condition)
                {
                    self.raise(raises);
                }
            }
            (ruling.has_vetoes, above) = (true, level);
        }
        for remark in remarks() {
            match &self.cache.remarks[remark] {
                Remark::Failure(condition, failure) if self.holds(*condition) => {
                    return Err(Halt::Failed(failure.clone()));
                }
                Remark::Terminated => ruling.is_terminated = true,
                _ => {}
            }
        }
        self.remarks = spans;
        Ok(ruling)
    }

    fn raise(&mut self, flags: ConditionId) {
        for flag in self.model.flags(flags) {
            self.raised
                .resize(self.raised.len().max(flag.index() + 1), 0);
            self.raised[flag.index()] = self.clock;
        }
    }

    #[inline]
    fn holds(&self, condition: ConditionId) -> bool {
        let mut flags = self.model.flags(condition).iter();
        flags.all(|flag| self.raised.get(flag.index()) != Some(&self.clock))
    }

    /// Takes in what a call of the model has added to the layout.
    fn learn(&mut self) -> Result<(), Halt> {
        if (self.cache.width, self.revision) != (self.layout.width(), self.model.revision()) {
            return Err(Halt::Stale);
        }
        self.cache.masks.learn_bits(&self.layout);
        Ok(())
    }

    fn start_afresh(&mut self) {
        self.tally = self.tally();
        self.joint_counters = Counters::default();
        loop {
            self.model.forget();
            (self.cache, self.revision) = (Cache::new(&self.layout), self.model.revision());
            let root = self.model.root(&mut self.layout);
            if let Ok(root) = self.node(root) {
                self.root = Span::appended(&mut self.cache.enabled, [root]);
                return;
            }
        }
    }
}
