//! One thread's share of a level: it turns states into steps, and keeps the states that are new.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

use procalg_lts::{Budget, LabelId};
use procalg_spec::{Failure, FailureKind, Outcome, Progress};
use std::ops::Range;

use crate::batch::{Batch, Transition};
use crate::generator::{Generator, Halt};
use crate::observation::{Observation, Watcher};
use crate::store::{Scratch, Store, widened};
use crate::{Handle, Model};

/// It shares no cache line with another.
#[repr(align(128))]
pub(crate) struct Worker<M> {
    pub generator: Generator<M>,
    pub report: Report,
    watcher: Watcher,
    pub batch: Batch,
    /// The number of words in the keys of the batch.
    pub width: usize,
    scratch: Scratch,
    /// What it last added to [`Shared::worker_bytes`].
    bytes: usize,
    unreported: usize,
}

/// What the workers of a search share.
pub(crate) struct Shared {
    pub store: Store,
    pub budget: Budget,
    pub phase: &'static str,
    pub worker_bytes: AtomicUsize,
    /// What the search's source and its caller hold.
    pub other_bytes: usize,
    pub is_hurried: bool,
    /// No more of the level is to be started.
    pub is_aborted: AtomicBool,
}

/// What is wanted of a level.
#[derive(Clone, Copy, Default)]
pub(crate) struct Task<'a> {
    pub keeps_rows: bool,
    pub observation: Option<&'a Observation<'a>>,
}

/// Some states that wait to be expanded.
#[derive(Default)]
pub(crate) struct Chunk {
    pub states: Vec<Handle>,
    keys: Vec<u64>,
}

/// The steps of consecutive states of a chunk.
pub(crate) struct Rows {
    pub place: Place,
    pub steps: Vec<Transition>,
    pub ends: Vec<u32>,
}

/// A chunk of the level, and a state in it.
pub(crate) type Place = (usize, usize);

/// What has come of a level.
#[derive(Default)]
pub(crate) struct Report {
    pub next: Vec<Chunk>,
    pub rows: Vec<Rows>,
    pub transitions: u64,
    pub deadlocks: Vec<Place>,
    /// The states that have no list of steps. Of the failures, the first is kept.
    pub failed: Vec<Place>,
    pub failure: Option<(Place, Failure)>,
    /// The states that the observer looks for, each with the last step of its run, if there is one.
    pub goals: Vec<(Place, Option<LabelId>)>,
    /// The observer did not follow some step.
    pub has_dropped_steps: bool,
    /// Why the level was not finished.
    pub abortion: Option<Failure>,
}

/// The most states in a chunk.
pub(crate) const CHUNK: usize = 256;
const STATES_A_REPORT: usize = 1024;
/// A batch is looked up once it has this many steps.
const BATCH_STEPS: usize = 4096;

impl<'a> Task<'a> {
    pub(crate) fn observing(observation: &'a Observation<'a>) -> Self {
        Self {
            keeps_rows: false,
            observation: Some(observation),
        }
    }
}

impl Chunk {
    /// In a store with one shard.
    pub(crate) fn stored(store: &Store, states: Range<u32>) -> Self {
        Self {
            keys: store.keys(states.clone()),
            states: states.map(Handle::from_raw_unchecked).collect(),
        }
    }

    pub(crate) fn of(state: Handle, keys: Vec<u64>) -> Self {
        let states = vec![state];
        Self { states, keys }
    }

    /// Leaves the wanted states, in chunks that are full where the widths allow it.
    pub(crate) fn retain(level: &mut Vec<Self>, is_wanted: impl Fn(Handle) -> bool) {
        for chunk in std::mem::take(level) {
            if chunk.states.len() == CHUNK && chunk.states.iter().all(|&it| is_wanted(it)) {
                level.push(chunk);
                continue;
            }
            let states = chunk
                .states
                .iter()
                .zip(chunk.keys.chunks_exact(chunk.width()));
            for (&state, key) in states.filter(|it| is_wanted(*it.0)) {
                let last = Self::with_room(level, key.len());
                last.states.push(state);
                last.keys.extend_from_slice(key);
            }
        }
    }

    /// The last chunk, which is a new one unless that has room for a key of this width.
    fn with_room(level: &mut Vec<Self>, width: usize) -> &mut Self {
        if level
            .last()
            .is_none_or(|it| it.states.len() == CHUNK || it.width() != width)
        {
            level.push(Self::default());
        }
        level.last_mut().expect("there is a chunk")
    }

    fn width(&self) -> usize {
        self.keys.len() / self.states.len()
    }
}

impl Rows {
    #[inline]
    pub(crate) fn row(&self, rank: usize) -> &[Transition] {
        let start = rank.checked_sub(1).map_or(0, |before| self.ends[before]);
        &self.steps[start as usize..self.ends[rank] as usize]
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.steps[..]) + size_of_val(&self.ends[..])
    }
}

impl Report {
    pub(crate) fn absorb(&mut self, other: &mut Self) {
        self.next.append(&mut other.next);
        self.rows.append(&mut other.rows);
        self.transitions += std::mem::take(&mut other.transitions);
        self.deadlocks.append(&mut other.deadlocks);
        self.failed.append(&mut other.failed);
        self.goals.append(&mut other.goals);
        self.has_dropped_steps |= std::mem::take(&mut other.has_dropped_steps);
        let failures = self.failure.take().into_iter().chain(other.failure.take());
        self.failure = failures.min_by_key(|it| it.0);
        let abortion = other.abortion.take();
        self.abortion = self.abortion.take().or(abortion);
    }
}

impl Shared {
    pub(crate) fn new(threads: usize, budget: Budget, phase: &'static str) -> Outcome<Self> {
        Ok(Self {
            store: Store::new(threads, budget.control.clone())?,
            budget,
            phase,
            worker_bytes: AtomicUsize::new(0),
            other_bytes: 0,
            is_hurried: false,
            is_aborted: AtomicBool::new(false),
        })
    }

    pub(crate) fn bytes(&self) -> usize {
        self.store.bytes() + self.worker_bytes.load(Relaxed) + self.other_bytes
    }

    pub(crate) fn is_over_state_limit(&self) -> bool {
        self.store.len() > self.budget.max_states
    }
}

impl<M: Model> Worker<M> {
    pub(crate) fn new(generator: Generator<M>) -> Self {
        Self {
            generator,
            report: Report::default(),
            watcher: Watcher::default(),
            batch: Batch::default(),
            width: 1,
            scratch: Scratch::default(),
            bytes: 0,
            unreported: 0,
        }
    }

    /// Expands the chunks that no other worker has taken.
    pub(crate) fn work(
        &mut self,
        chunks: &[Chunk],
        next: &AtomicUsize,
        shared: &Shared,
        task: Task<'_>,
    ) {
        while !shared.is_aborted.load(Relaxed)
            && let number = next.fetch_add(1, Relaxed)
            && let Some(chunk) = chunks.get(number)
        {
            if let Err(failure) = self.expand(number, chunk, shared, task) {
                self.report.abortion = Some(failure);
                shared.is_aborted.store(true, Relaxed);
            }
        }
    }

    /// The steps of one state, with the keys of their targets. None of those is stored.
    pub(crate) fn steps_of(
        &mut self,
        key: Vec<u64>,
        shared: &Shared,
        task: Task<'_>,
    ) -> Outcome<Vec<(LabelId, Vec<u64>)>> {
        self.look_at(key, shared, task)?
            .failure
            .map_or(Ok(()), |it| Err(it.1))?;
        let keys = self.batch.keys.chunks_exact(self.width);
        let steps = self.batch.steps.iter().zip(keys);
        Ok(steps
            .map(|(step, key)| (step.label, key.to_vec()))
            .collect())
    }

    /// What there is to report of one state. Its steps are left in the batch.
    pub(crate) fn look_at(
        &mut self,
        key: Vec<u64>,
        shared: &Shared,
        task: Task<'_>,
    ) -> Outcome<Report> {
        let earlier = std::mem::take(&mut self.report);
        let filled = self.fill((0, 0), &Chunk::of(Handle::default(), key), shared, task);
        let own = std::mem::replace(&mut self.report, earlier);
        filled.map(|()| own)
    }

    /// Stores a state that was made outside a level. If it is new, it waits for the next one.
    pub(crate) fn store(
        &mut self,
        key: &[u64],
        parent: Handle,
        shared: &Shared,
    ) -> Outcome<Handle> {
        self.batch.clear();
        self.batch.keys.extend_from_slice(key);
        self.batch.source = parent;
        self.batch.add_step(LabelId::TAU);
        self.store_batch(key.len(), shared)?;
        Ok(self.batch.steps[0].target)
    }

    fn expand(
        &mut self,
        number: usize,
        chunk: &Chunk,
        shared: &Shared,
        task: Task<'_>,
    ) -> Outcome<()> {
        let mut done = 0;
        while done < chunk.states.len() {
            let place = (number, done);
            self.fill(place, chunk, shared, task)?;
            done += self.batch.ends.len();
            // The rest of the level is still looked at, so that what is found before the limit does
            // not depend on the order.
            if shared.is_over_state_limit() {
                continue;
            }
            self.store_batch(self.width, shared)?;
            self.batch.drop_duplicates();
            self.report.transitions += self.batch.steps.len() as u64;
            if task.keeps_rows {
                let (steps, ends) = (self.batch.steps.clone(), self.batch.ends.clone());
                self.report.rows.push(Rows { place, steps, ends });
            }
            self.check_memory(shared)?;
        }
        self.unreported += done;
        if self.unreported >= STATES_A_REPORT {
            self.unreported = 0;
            let done = shared.store.len() as u64;
            let progress = Progress {
                phase: shared.phase,
                done,
                total: None,
                unit: "states",
            };
            shared.budget.control.report(progress)?;
        }
        Ok(())
    }

    pub(crate) fn check_memory(&mut self, shared: &Shared) -> Outcome<()> {
        let bytes = self.generator.bytes();
        if bytes != self.bytes {
            shared
                .worker_bytes
                .fetch_add(bytes.wrapping_sub(self.bytes), Relaxed);
            self.bytes = bytes;
        }
        if shared.bytes() <= shared.budget.max_bytes {
            return Ok(());
        }
        let stage = format!("{}, at {} states", shared.phase, shared.store.len());
        Err(Failure::out_of_memory(shared.budget.max_bytes, &stage))
    }

    fn store_batch(&mut self, width: usize, shared: &Shared) -> Outcome<()> {
        shared
            .store
            .add(&mut self.batch, width, &mut self.scratch)?;
        let (next, mut discoveries) = (&mut self.report.next, &self.scratch.discoveries[..]);
        while !discoveries.is_empty() {
            let chunk = Chunk::with_room(next, width);
            let first;
            (first, discoveries) =
                discoveries.split_at(discoveries.len().min(CHUNK - chunk.states.len()));
            chunk
                .states
                .extend(first.iter().map(|&it| self.batch.steps[it as usize].target));
            chunk.keys.reserve(first.len() * width);
            for &step in first {
                let key = &self.batch.keys[step as usize * width..][..width];
                key.iter().for_each(|&word| chunk.keys.push(word));
            }
        }
        Ok(())
    }

    /// Leaves in the batch the steps of some states of a chunk from `first` on, at least one.
    pub(crate) fn fill(
        &mut self,
        first: Place,
        chunk: &Chunk,
        shared: &Shared,
        task: Task<'_>,
    ) -> Outcome<()> {
        loop {
            shared.budget.control.check()?;
            self.generator.model.hurry(shared.is_hurried);
            self.generator.refresh();
            self.batch.clear();
            let width = self.generator.width();
            self.width = width;
            let wide = (chunk.width() != width).then(|| widened(&chunk.keys, chunk.width(), width));
            let keys = wide.as_ref().unwrap_or(&chunk.keys);
            let states = (&chunk.states[first.1..], &keys[first.1 * width..]);
            match width {
                1 => self.fill_batch::<1>(first, states, task),
                2 => self.fill_batch::<2>(first, states, task),
                3 => self.fill_batch::<3>(first, states, task),
                _ => self.fill_batch::<0>(first, states, task),
            }?;
            if !self.batch.ends.is_empty() {
                return Ok(());
            }
        }
    }

    /// It stops early where the generator turns out to be stale. `WIDTH` is the number of words in a
    /// key, or 0 for any number.
    fn fill_batch<const WIDTH: usize>(
        &mut self,
        first: Place,
        (states, keys): (&[Handle], &[u64]),
        task: Task<'_>,
    ) -> Outcome<()> {
        let width = if WIDTH == 0 {
            self.generator.width()
        } else {
            WIDTH
        };
        for (rank, (&state, key)) in states.iter().zip(keys.chunks_exact(width)).enumerate() {
            let place = (first.0, first.1 + rank);
            self.batch.source = state;
            match self.expand_state::<WIDTH>(place, key, task) {
                Ok(()) => {}
                Err(Halt::Stale) => {
                    self.batch.drop_state(width);
                    break;
                }
                Err(Halt::Failed(failure)) => {
                    self.batch.drop_state(width);
                    self.note_failure(place, *failure)?;
                }
            }
            self.batch.end_state();
            if self.batch.steps.len() >= BATCH_STEPS {
                break;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn expand_state<const WIDTH: usize>(
        &mut self,
        place: Place,
        key: &[u64],
        task: Task<'_>,
    ) -> Result<(), Halt> {
        let is_terminated = self.generator.expand::<WIDTH>(key, &mut self.batch)?;
        if let Some(observation) = task.observation {
            let seen = self.watcher.follow(
                observation,
                key,
                &mut self.generator.layout,
                &mut self.batch,
            )?;
            self.report.has_dropped_steps |= seen.has_dropped_steps;
            self.report
                .goals
                .extend(seen.goal.map(|last| (place, last)));
        } else if self.batch.steps.len() == self.batch.start() && !is_terminated {
            self.report.deadlocks.push(place);
        }
        Ok(())
    }

    /// A limit ends the level at once. After an error, the rest is still looked at.
    #[cold]
    fn note_failure(&mut self, place: Place, failure: Failure) -> Outcome<()> {
        let limit = (failure.kind() != FailureKind::Input).then(|| failure.clone());
        self.report.failed.push(place);
        self.report.failure.get_or_insert((place, failure));
        limit.map_or(Ok(()), Err)
    }
}
