//! Which states without steps are valid ends, and how many of the others are shown.

use std::sync::Arc;

use procalg_explore::{Source, Vector};
use procalg_lts::{Call, Labels};
use procalg_spec::Outcome;
use rustc_hash::FxHashMap;

use crate::model::{ProcessModel, ProcessSource};

/// Decides on a state without steps, given the calls of watched processes at which it stands.
pub type Validity = dyn Fn(&[Call], &Labels) -> Outcome<bool> + Send + Sync;

/// By default each state without steps is a deadlock, and a run to one is found.
#[derive(Clone, Default)]
pub struct Ends {
    pub is_valid: Option<Arc<Validity>>,
    /// To how many deadlocks after the first a run is wanted.
    pub further: usize,
}

/// Asks a [`Validity`] once for each set of calls.
pub(crate) struct Judge<'a> {
    is_valid: &'a Validity,
    source: &'a ProcessSource,
    labels: Labels,
    known: FxHashMap<Vec<Call>, bool>,
}

impl Ends {
    pub fn is_default(&self) -> bool {
        self.is_valid.is_none() && self.further == 0
    }
}

impl<'a> Judge<'a> {
    pub(crate) fn of(source: &'a ProcessSource) -> Option<Self> {
        Some(Self {
            is_valid: source.explorer.ends.is_valid.as_deref()?,
            labels: Labels::default(),
            known: FxHashMap::default(),
            source,
        })
    }

    pub(crate) fn accepts(
        &mut self,
        model: &mut ProcessModel,
        mut state: Vector<'_>,
    ) -> Outcome<bool> {
        let mut calls = Vec::new();
        model.calls(&mut state, &mut calls)?;
        calls.sort_unstable();
        calls.dedup();
        if let Some(&known) = self.known.get(&calls) {
            return Ok(known);
        }
        self.source.update_labels(&mut self.labels);
        let is_valid = (self.is_valid)(&calls, &self.labels)?;
        self.known.insert(calls, is_valid);
        Ok(is_valid)
    }
}
