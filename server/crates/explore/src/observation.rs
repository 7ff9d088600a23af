//! The search for a run that an [`Observer`] looks for. The observer's mode is one more slot.

use std::sync::{Arc, Mutex};

use procalg_lts::{Goal, LabelId, Labels, Observed, Observer, Reaction};
use procalg_spec::{Outcome, lock};
use rustc_hash::FxHashMap;

use crate::batch::Batch;
use crate::exploration::Stop;
use crate::generator::Halt;
use crate::search::{Run, Search};
use crate::worker::Task;
use crate::{Layout, SlotId, Source, Value, Vector};

/// The name of the observer's slot below the root. No model may use it.
const MODE: u64 = u64::MAX;

pub(crate) struct Observation<'a> {
    pub observer: Mutex<(&'a mut dyn Observer, Labels)>,
    update_labels: &'a (dyn Fn(&mut Labels) + Sync),
    slot: SlotId,
}

/// One worker's memory of what the observer has said.
#[derive(Default)]
pub(crate) struct Watcher {
    classes: Vec<Option<u64>>,
    /// By the number of a mode, and the classes that a state offers.
    reactions: FxHashMap<(usize, u64), Reaction>,
    keys: Vec<u64>,
    labels: Vec<LabelId>,
}

#[derive(Default)]
pub(crate) struct Seen {
    /// The state is one that is looked for, perhaps after a step with this label.
    pub goal: Option<Option<LabelId>>,
    pub has_dropped_steps: bool,
}

pub(crate) fn mode_slot(layout: &mut Layout) -> SlotId {
    layout.child(SlotId::ROOT, MODE)
}

pub(crate) fn is_mode(path: &[u64]) -> bool {
    path == [MODE]
}

impl<'a> Observation<'a> {
    pub(crate) fn new(
        observer: &'a mut dyn Observer,
        update_labels: &'a (dyn Fn(&mut Labels) + Sync),
        slot: SlotId,
    ) -> Self {
        let observer = Mutex::new((observer, Labels::default()));
        Self {
            observer,
            update_labels,
            slot,
        }
    }

    pub(crate) fn classes_of(&self, label: LabelId) -> Outcome<u64> {
        let (observer, labels) = &mut *lock(&self.observer);
        (self.update_labels)(labels);
        observer.classes_of(label, labels)
    }
}

impl<S: Source> Search<S> {
    /// Gives the first state the observer's first mode.
    pub(crate) fn add_mode(&mut self, observer: &dyn Observer) -> SlotId {
        let layout = &mut self.own.generator.layout;
        let slot = mode_slot(layout);
        layout.number(slot, Value::from_raw(observer.first_mode()));
        slot
    }

    /// `None` if it has come to the horizon. The search must not have started.
    pub fn observe(&mut self, observer: &mut dyn Observer) -> Result<Option<Observed<Run>>, Stop> {
        let horizon = observer.horizon();
        let (slot, source) = (self.add_mode(observer), Arc::clone(&self.source));
        let update_labels = |labels: &mut Labels| source.update_labels(labels);
        let observation = Observation::new(observer, &update_labels, slot);
        let task = Task::observing(&observation);
        let mut has_seen_all = true;
        while !self.frontier.is_empty() {
            if self.levels >= horizon {
                return Ok(None);
            }
            self.levels += 1;
            let level = std::mem::take(&mut self.frontier);
            let mut report = self.expand(&level, task, 0);
            has_seen_all &= !report.has_dropped_steps;
            let first = report
                .goals
                .iter()
                .min_by_key(|(place, last)| (last.is_some(), *place));
            if let Some(&((chunk, rank), last)) = first {
                let state = level[chunk].states[rank];
                let mut run = self.run_to(state, task)?;
                if let Some(label) = last {
                    run.extend(self.take_step(state, label)?.map(|target| (label, target)));
                }
                return Ok(Some(Observed {
                    run: Some(run),
                    has_seen_all: false,
                }));
            }
            self.require_whole(&level, &mut report, task)?;
        }
        Ok(Some(Observed {
            run: None,
            has_seen_all,
        }))
    }
}

impl Watcher {
    /// Replaces the steps of the present state of the batch by those that the observer follows.
    #[inline]
    pub(crate) fn follow(
        &mut self,
        observation: &Observation<'_>,
        key: &[u64],
        layout: &mut Layout,
        batch: &mut Batch,
    ) -> Result<Seen, Halt> {
        let (mut some, mut all) = (0, u64::MAX);
        for step in &batch.steps[batch.start()..] {
            let class = match self.classes.get(step.label.index()) {
                Some(&Some(class)) => class,
                _ => self.classify(observation, step.label)?,
            };
            (some, all) = (some | class, all & class);
        }
        let number = layout.number_in(observation.slot, key);
        let mode = Vector { layout, key }.value(observation.slot).raw();
        let reaction = self.reactions.entry((number, some));
        let reaction =
            reaction.or_insert_with(|| lock(&observation.observer).0.reaction(mode, some));
        match (&reaction.moves[..], reaction.goal) {
            (&[(classes, next)], None) if next == mode && all & classes != 0 => Ok(Seen::default()),
            _ => self.redirect((number, some), observation.slot, key.len(), layout, batch),
        }
    }

    #[cold]
    fn classify(&mut self, observation: &Observation<'_>, label: LabelId) -> Result<u64, Halt> {
        let class = observation.classes_of(label)?;
        self.classes
            .resize(self.classes.len().max(label.index() + 1), None);
        self.classes[label.index()] = Some(class);
        Ok(class)
    }

    fn redirect(
        &mut self,
        situation: (usize, u64),
        slot: SlotId,
        width: usize,
        layout: &mut Layout,
        batch: &mut Batch,
    ) -> Result<Seen, Halt> {
        let (reaction, start) = (&self.reactions[&situation], batch.start());
        let class = |label: LabelId| self.classes[label.index()].unwrap_or_default();
        self.labels.clear();
        self.labels
            .extend(batch.steps[start..].iter().map(|it| it.label));
        self.keys.clear();
        self.keys.extend_from_slice(&batch.keys[start * width..]);
        batch.drop_state(width);
        let mut followed = 0;
        for &(classes, mode) in &reaction.moves {
            let number = layout.number(slot, Value::from_raw(mode));
            if layout.width() != width {
                return Err(Halt::Stale);
            }
            followed |= classes;
            let steps = self.labels.iter().zip(self.keys.chunks_exact(width));
            for (&label, key) in steps.filter(|it| class(*it.0) & classes != 0) {
                let start = batch.keys.len();
                batch.keys.extend_from_slice(key);
                layout.write(slot, number, &mut batch.keys[start..]);
                batch.add_step(label);
            }
        }
        let mut labels = self.labels.iter().copied();
        Ok(Seen {
            has_dropped_steps: labels.clone().any(|it| class(it) & followed == 0),
            goal: reaction.goal.map(|goal| match goal {
                Goal::Here => None,
                Goal::After(classes) => labels.find(|&it| class(it) & classes != 0),
            }),
        })
    }
}
