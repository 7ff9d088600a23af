//! Finds processes by their names, in a time that does not grow with their number.

use procalg_spec::ProcessId;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

/// The processes by the first word of their names, which any text that names one has as a word too.
#[derive(Default)]
pub(super) struct Names(FxHashMap<SmolStr, Vec<ProcessId>>);

impl Names {
    pub(super) fn add(&mut self, name: &str, process: ProcessId) {
        let word = words(name).next().unwrap_or_default();
        self.0.entry(word.into()).or_default().push(process);
    }

    /// Forgets all but the first `count` processes.
    pub(super) fn keep(&mut self, count: usize) {
        for processes in self.0.values_mut() {
            processes.retain(|it| it.index() < count);
        }
    }

    /// The processes that a text may name, in order.
    pub(super) fn within(&self, text: &str) -> Vec<ProcessId> {
        let found = words(text).chain([""]).filter_map(|it| self.0.get(it));
        let mut found = Vec::from_iter(found.flatten().copied());
        found.sort_unstable();
        found.dedup();
        found
    }
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    let words = text.split(|it: char| !it.is_alphanumeric());
    words.filter(|it| !it.is_empty())
}
