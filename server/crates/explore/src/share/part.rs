//! The share of one thread.

use std::ops::Range;
use std::sync::Arc;
use std::time::{Duration, Instant};

use procalg_lts::LabelId;
use procalg_spec::{FailureKind, Outcome};

use super::letters::{Letter, RemoteObserver};
use super::recent::Recent;
use super::wire::{Arrivals, ItemHashes, Split, Wire, owner, owner_of_first_state};
use super::{Brief, Name, Portable, Round, Seat, Share, Sighting, Tally, decoded, encoded};
use crate::Handle;
use crate::batch::{Batch, Transition};
use crate::generator::Generator;
use crate::observation::{Observation, mode_slot};
use crate::store::Scratch;
use crate::worker::{CHUNK, Chunk, Shared, Task, Worker};

struct Part<S: Portable> {
    source: Arc<S>,
    seat: Seat,
    worker: Worker<S::Model>,
    shared: Shared,
    /// For each state, the share of its parent.
    parent_shares: Vec<u16>,
    /// To each share, and last to the client.
    wires: Vec<Wire>,
    keeps_rows: bool,
    observer: Option<RemoteObserver>,
    tally: Tally,
    item_hashes: ItemHashes,
    recent: Recent,
    split: Split,
    /// For each share, the steps of a batch that lead there, each with its source.
    buckets: Vec<Vec<(u32, u32)>>,
    arrivals: Arrivals,
    stored: Batch,
    scratch: Scratch,
}

/// A round ends after so many steps, or so much time.
const ROUND_STEPS: u64 = 1 << 16;
const ROUND_TIME: Duration = Duration::from_millis(50);
/// The most states in one letter about a run.
const TRAIL_STATES: usize = 1 << 12;

pub fn share<S: Portable>(source: Arc<S>, brief: &Brief, seat: Seat) -> Outcome<Box<dyn Share>> {
    let layout = brief.layout(&*source)?;
    let observer = brief.first_mode.map(|first_mode| RemoteObserver {
        first_mode,
        channel: source.channel(),
        line: Arc::clone(&seat.line),
    });
    let phase = observer.as_ref().map_or("exploring", |_| "checking");
    let wires = (0..=seat.count).map(|_| Wire::new(source.channel()));
    let mut part = Part {
        worker: Worker::new(Generator::new(source.model()?, layout)),
        shared: Shared::new(1, seat.budget.clone(), phase)?,
        parent_shares: Vec::new(),
        wires: wires.collect(),
        keeps_rows: brief.keeps_rows,
        tally: Tally::default(),
        item_hashes: ItemHashes::default(),
        recent: Recent::default(),
        split: Split::default(),
        buckets: vec![Vec::new(); seat.count],
        arrivals: Arrivals::default(),
        stored: Batch::default(),
        scratch: Scratch::default(),
        observer,
        source,
        seat,
    };
    if owner_of_first_state(part.seat.count) == part.seat.index {
        part.arrivals = Arrivals {
            width: 1,
            keys: vec![0],
            sources: vec![0],
            labels: Vec::new(),
        };
        part.store(part.seat.index)?;
    }
    Ok(Box::new(part))
}

impl<S: Portable> Share for Part<S> {
    fn stored(&self) -> u32 {
        self.parent_shares.len() as u32
    }

    fn expand(&mut self, level: u64, states: Range<u32>) -> Outcome<Round> {
        let mut observer = self.observer.take();
        let expanded = match &mut observer {
            None => self.expand_round(level, states, Task::default()),
            Some(observer) => {
                let slot = mode_slot(&mut self.worker.generator.layout);
                // The stand-in reads no table of labels.
                let observation = Observation::new(observer, &|_| {}, slot);
                self.expand_round(level, states, Task::observing(&observation))
            }
        };
        self.observer = observer;
        let wires = self.wires[..self.seat.count].iter_mut().enumerate();
        let parcels = wires.filter_map(|(share, it)| Some((share, encoded(&it.take_parcel()?))));
        Ok(Round {
            expanded: expanded?,
            parcels: parcels.collect(),
        })
    }

    fn receive(&mut self, sender: usize, parcel: &[u8]) -> Outcome<()> {
        let layout = &mut self.worker.generator.layout;
        self.wires[sender].unpack(decoded(parcel)?, layout, &mut self.arrivals)?;
        self.store(sender)
    }

    fn last_level(&self) -> Option<u64> {
        self.tally.last_level()
    }

    fn deadlock(&self) -> Option<Sighting> {
        self.tally.deadlock
    }

    fn tally(&self) -> Tally {
        Tally {
            states: self.stored().into(),
            failure: self.tally.failure.clone(),
            abortion: None,
            notes: vec![self.source.notes()],
            ..self.tally
        }
    }

    fn retrace(&mut self, state: u32) -> Option<Name> {
        let (own, mut next) = (self.name(state).share, Some(self.name(state)));
        let mut trail = Vec::new();
        while trail.len() < TRAIL_STATES
            && let Some(name) = next.filter(|it| it.share == own)
        {
            let parent = Name {
                share: self.parent_shares[name.state as usize],
                state: self.shared.store.parent(Handle::from_raw(name.state)).raw(),
            };
            trail.push((name.state, parent));
            next = Some(parent).filter(|it| *it != name);
        }
        trail.reverse();
        let (wire, layout) = (
            &mut self.wires[self.seat.count],
            &self.worker.generator.layout,
        );
        for &(state, _) in &trail {
            let mut key = self.shared.store.key(Handle::from_raw(state));
            key.resize(layout.width(), 0);
            self.split.set(layout, &key, key.len());
            wire.pack::<0>(&[(0, state)], &self.split, layout);
        }
        self.seat.line.tell(encoded(&Letter::Trail {
            keys: wire.take_parcel().unwrap_or_default(),
            parents: trail.iter().map(|it| it.1).collect(),
        }));
        next
    }
}

impl<S: Portable> Part<S> {
    fn name(&self, state: u32) -> Name {
        let share = self.seat.index as u16;
        Name { share, state }
    }

    fn expand_round(&mut self, level: u64, states: Range<u32>, task: Task<'_>) -> Outcome<u32> {
        let (start, enough) = (Instant::now(), self.tally.transitions + ROUND_STEPS);
        let mut first = states.start;
        while first < states.end
            && (first == states.start
                || self.tally.transitions < enough && start.elapsed() < ROUND_TIME)
        {
            let chunk = first..states.end.min(first + CHUNK as u32);
            let chunk = Chunk::stored(&self.shared.store, chunk);
            let filled = self.worker.fill((0, 0), &chunk, &self.shared, task);
            self.note_sightings(level, first);
            filled?;
            match self.worker.width {
                1 => self.route::<1>(first),
                2 => self.route::<2>(first),
                _ => self.route::<0>(first),
            }?;
            first += self.worker.batch.ends.len() as u32;
        }
        let wires: usize = self.wires.iter().map(Wire::bytes).sum();
        let own = wires + self.item_hashes.bytes() + size_of_val(&self.parent_shares[..]);
        self.shared.other_bytes = self.source.bytes() + own;
        self.worker.check_memory(&self.shared)?;
        Ok(first - states.start)
    }

    /// The worker has expanded states from `first` on.
    fn note_sightings(&mut self, level: u64, first: u32) {
        let report = std::mem::take(&mut self.worker.report);
        let sighting = |rank: usize, is_after_step| Sighting {
            level,
            is_after_step,
            name: self.name(first + rank as u32),
        };
        let failure = report.failure;
        let failure = failure.filter(|it| it.1.kind() != FailureKind::Cancelled);
        let goals = report.goals.iter();
        let goals = goals.map(|&((_, rank), last)| sighting(rank, last.is_some()));
        let found = Tally {
            deadlocks: report.deadlocks.len() as u64,
            deadlock: report.deadlocks.first().map(|it| sighting(it.1, false)),
            goal: goals.min(),
            has_dropped_steps: report.has_dropped_steps,
            failure: failure.map(|(at, it)| (sighting(at.1, false), it)),
            ..Tally::default()
        };
        self.tally.absorb(found);
    }

    /// Stores the targets of the worker's batch, or packs them for their owners. `WIDTH` is the
    /// number of words in a key, or 0 for any number.
    fn route<const WIDTH: usize>(&mut self, first: u32) -> Outcome<()> {
        self.sort_by_owner::<WIDTH>(first);
        let (batch, layout) = (&self.worker.batch, &self.worker.generator.layout);
        let label = |step: &(u32, u32)| batch.steps[step.0 as usize].label;
        for (share, steps) in self.buckets.iter_mut().enumerate() {
            self.tally.transitions += steps.len() as u64;
            if share != self.seat.index {
                if !self.keeps_rows {
                    self.recent
                        .retain_new::<WIDTH>(steps, batch, self.worker.width);
                }
                let wire = &mut self.wires[share];
                wire.pack::<WIDTH>(steps, &self.split, layout);
                let labelled = steps.iter().take_while(|_| self.keeps_rows);
                labelled.for_each(|step| wire.pack_label(label(step)));
            }
        }
        let (steps, own) = (&self.buckets[self.seat.index], &mut self.arrivals);
        let width = if WIDTH == 0 { self.worker.width } else { WIDTH };
        own.width = width;
        own.keys.clear();
        for step in steps {
            let key = &batch.keys[step.0 as usize * width..][..width];
            own.keys.extend_from_slice(key);
        }
        own.sources.clear();
        own.sources.extend(steps.iter().map(|it| it.1));
        own.labels.clear();
        let labelled = steps.iter().take_while(|_| self.keeps_rows);
        own.labels.extend(labelled.map(label));
        self.store(self.seat.index)
    }

    /// Leaves out the steps that a state has twice.
    fn sort_by_owner<const WIDTH: usize>(&mut self, first: u32) {
        let width = self.worker.width;
        let (batch, layout) = (&mut self.worker.batch, &self.worker.generator.layout);
        self.split.set(layout, &batch.keys, width);
        for (index, step) in batch.steps.iter_mut().enumerate() {
            let of_item = |item| self.item_hashes.of(item, layout, &*self.source);
            step.target = Handle::from_raw_unchecked(self.split.hash::<WIDTH>(index, of_item));
        }
        self.buckets.iter_mut().for_each(Vec::clear);
        let mut start = 0;
        for rank in 0..batch.ends.len() {
            let row = start..batch.ends[rank] as usize;
            start = row.end;
            let distinct = batch.distinct_by_keys(row.clone(), width);
            let mut add = |index: usize| {
                let share = owner(batch.steps[index].target.raw(), self.seat.count);
                self.buckets[share].push((index as u32, first + rank as u32));
            };
            match distinct {
                None => row.for_each(&mut add),
                Some(distinct) => distinct.into_iter().for_each(&mut add),
            }
        }
    }

    /// Stores the arrivals, whose sources are states of this share.
    fn store(&mut self, share: usize) -> Outcome<()> {
        let (arrivals, batch) = (&mut self.arrivals, &mut self.stored);
        batch.clear();
        std::mem::swap(&mut batch.keys, &mut arrivals.keys);
        let step = |&source| Transition {
            label: LabelId::TAU,
            target: Handle::from_raw_unchecked(source),
        };
        batch.steps.extend(arrivals.sources.iter().map(step));
        let store = &self.shared.store;
        store.add(batch, arrivals.width, &mut self.scratch)?;
        self.parent_shares.resize(store.len(), share as u16);
        if arrivals.labels.is_empty() {
            return Ok(());
        }
        let channel = &mut self.wires[self.seat.count].channel;
        let steps = arrivals.sources.iter().zip(&arrivals.labels);
        let rows = steps.zip(&batch.steps).map(|((&source, &label), step)| {
            [source, channel.number_of_label(label), step.target.raw()]
        });
        self.seat.line.tell(encoded(&Letter::Rows {
            share,
            rows: rows.collect(),
            definitions: channel.take_definitions(),
        }));
        Ok(())
    }
}
