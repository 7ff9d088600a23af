//! A system with some of its labels renamed or hidden.

use std::sync::Arc;

use procalg_spec::Outcome;

use crate::words::lost_run;
use crate::{LabelId, Labels, Lts, Network, Pace, StateId, Step, System, Translation};

/// It has the states of the system itself.
pub struct Translated<S> {
    pub system: S,
    pub translation: Translation,
}

impl Lts {
    pub fn translated(mut self, translation: &mut Translation) -> Outcome<Lts> {
        if translation.is_empty() {
            return Ok(self);
        }
        for step in &mut self.steps {
            step.label = translation.image(step.label, &self.labels)?;
        }
        self.labels = Arc::new(std::mem::take(&mut translation.labels));
        self.sort_rows();
        Ok(self)
    }

    /// Also gives the entries that no label has.
    pub fn hide(self, entries: &[String]) -> Outcome<(Lts, Vec<&String>)> {
        let mut translation = Translation::new(Vec::new(), entries, &self.labels);
        let lts = self.translated(&mut translation)?;
        let absent = entries
            .iter()
            .zip(translation.has_hidden())
            .filter(|it| !it.1);
        Ok((lts, absent.map(|it| it.0).collect()))
    }
}

impl<S: System> Translated<S> {
    /// The same run, with the labels of the system itself.
    pub fn original(&mut self, run: &[Step]) -> Outcome<Vec<Step>> {
        let mut run = run.to_vec();
        if self.translation.is_empty() {
            return Ok(run);
        }
        let (mut state, mut row) = (self.system.initial_state()?, Vec::new());
        for step in &mut run {
            row.clear();
            self.system.successors(state, &mut row)?;
            let labels = self.system.labels();
            let mut fits = |it: &&Step| {
                it.target == step.target
                    && self
                        .translation
                        .image(it.label, labels)
                        .is_ok_and(|it| it == step.label)
            };
            *step = *row.iter().find(&mut fits).ok_or_else(lost_run)?;
            state = step.target;
        }
        Ok(run)
    }
}

impl<S: System> System for Translated<S> {
    fn initial_state(&mut self) -> Outcome<StateId> {
        self.system.initial_state()
    }

    fn successors(&mut self, state: StateId, steps: &mut Vec<Step>) -> Outcome<()> {
        let start = steps.len();
        self.system.successors(state, steps)?;
        if !self.translation.is_empty() {
            for step in &mut steps[start..] {
                step.label = self.translation.image(step.label, self.system.labels())?;
            }
        }
        Ok(())
    }

    fn labels(&self) -> &Labels {
        match self.translation.is_empty() {
            true => self.system.labels(),
            false => &self.translation.labels,
        }
    }

    fn network(&mut self, pace: Pace<'_>) -> Outcome<Option<(Network, Labels)>> {
        let (network, labels) = match self.system.network(pace)? {
            Some(found) if !self.translation.is_empty() => found,
            found => return Ok(found),
        };
        let mut images = vec![None; labels.count()];
        for label in network.alphabet().into_iter().chain([LabelId::TERMINATE]) {
            match self.translation.image(label, &labels) {
                // A network cannot hide termination, and a label that fails may never occur.
                Ok(image) if (image == LabelId::TERMINATE) == (label == LabelId::TERMINATE) => {
                    images[label.index()] = Some(image);
                }
                _ => return Ok(None),
            }
        }
        Ok(Some((
            Network::Relabel(images, network.into()),
            self.labels().clone(),
        )))
    }

    fn bytes(&self) -> usize {
        self.system.bytes() + self.translation.labels.bytes()
    }
}
