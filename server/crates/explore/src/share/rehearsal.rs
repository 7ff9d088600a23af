//! The common part of all layouts. The client walks through the model for a moment, and the values
//! that it meets there need no dictionary later.

use std::sync::Arc;
use std::time::{Duration, Instant};

use procalg_spec::Outcome;
use serde::{Deserialize, Serialize};

use super::wire::{number_of_value, value_of_number};
use super::{Portable, decoded};
use crate::layout::Addition;
use crate::worker::Task;
use crate::{Layout, Search, SlotId};

/// All that makes a share, but for its seat.
#[derive(Serialize, Deserialize)]
pub struct Brief {
    /// From [`Portable::description`].
    #[serde(with = "serde_bytes")]
    pub description: Vec<u8>,
    #[serde(with = "serde_bytes")]
    definitions: Vec<u8>,
    layout: Vec<Entry>,
    pub(super) keeps_rows: bool,
    /// The client's observer gives the modes after this one.
    pub(super) first_mode: Option<u32>,
}

#[derive(Serialize, Deserialize)]
enum Entry {
    Slot(SlotId, u64),
    Value(SlotId, u32),
}

const STEPS: usize = 10_000;
/// It starts again after so many steps, as it may be caught in a corner.
const WALK: usize = 2_000;
const TIME: Duration = Duration::from_millis(200);

impl Brief {
    pub fn read(bytes: &[u8]) -> Outcome<Self> {
        decoded(bytes)
    }

    /// The client's layout, sealed.
    pub(super) fn layout(&self, source: &impl Portable) -> Outcome<Layout> {
        let (mut layout, mut channel) = (Layout::new(Arc::default()), source.channel());
        channel.define(&self.definitions)?;
        for entry in &self.layout {
            match *entry {
                Entry::Slot(parent, name) => _ = layout.child(parent, name),
                Entry::Value(slot, number) => {
                    let value = value_of_number(&*channel, &layout.path(slot), number);
                    layout.number(slot, value);
                }
            }
        }
        layout.seal();
        Ok(layout)
    }
}

impl<S: Portable> Search<S> {
    /// It seals the layout, so the search must have one thread.
    pub(super) fn brief(&mut self, task: Task<'_>, first_mode: Option<u32>) -> Outcome<Brief> {
        self.rehearse(task)?;
        let mut channel = self.source.channel();
        let layout = &mut self.own.generator.layout;
        layout.seal();
        let entry = |addition| match addition {
            Addition::Slot(parent, name) => Entry::Slot(parent, name),
            Addition::Value(slot, value) => Entry::Value(
                slot,
                number_of_value(&mut *channel, &layout.path(slot), value),
            ),
        };
        Ok(Brief {
            layout: layout.additions().into_iter().map(entry).collect(),
            definitions: channel.take_definitions(),
            description: self.source.description(),
            keeps_rows: task.keeps_rows,
            first_mode,
        })
    }

    /// A failure ends one walk. The search meets it again.
    fn rehearse(&mut self, task: Task<'_>) -> Outcome<()> {
        let (start, mut random) = (Instant::now(), fastrand::Rng::with_seed(0));
        let first = self.shared.store.key(self.initial);
        let (was_hurried, mut key) = (self.hurry(true), first.clone());
        for count in (1..=STEPS).take_while(|_| start.elapsed() < TIME) {
            let steps = self.own.steps_of(key, &self.shared, task);
            let step = random.choice(steps.unwrap_or_default());
            let step = step.filter(|_| count % WALK != 0);
            key = step.map_or_else(|| first.clone(), |it| it.1);
        }
        self.hurry(was_hurried);
        self.shared.budget.control.check()
    }
}
