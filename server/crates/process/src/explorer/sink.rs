//! Where the transitions of a search go.

use std::collections::BTreeMap;
use std::io::{Seek, Write};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use procalg_lts::{AutWriter, Labels, Lts, LtsBuilder, StateId, Step};
use procalg_spec::{Code, Control, Failure, Outcome};

use super::batch::{Batch, Successors};

pub(super) trait Sink: Send {
    /// Rows come in order of their states. `source` knows the labels.
    fn take(&mut self, rows: &Rows, source: &dyn Successors) -> Outcome<()>;

    /// The memory that it takes.
    fn bytes(&self) -> usize {
        0
    }
}

/// The steps of consecutive states.
pub(super) struct Rows {
    first: usize,
    steps: Vec<Step>,
    lengths: Vec<u32>,
}

/// Takes rows from all threads, and passes them on in order.
pub(super) struct Delivery<'a> {
    queue: Mutex<Queue<'a>>,
    bytes: AtomicUsize,
}

struct Queue<'a> {
    sink: &'a mut dyn Sink,
    next: usize,
    early: BTreeMap<usize, Rows>,
}

pub(super) struct AutSink<W> {
    writer: AutWriter<W>,
    labels: Labels,
}

#[derive(Default)]
pub(super) struct LtsSink {
    builder: LtsBuilder,
    transitions: usize,
    states: usize,
}

/// A state space in memory numbers its transitions in 32 bits.
const MAX_KEPT_TRANSITIONS: usize = 2_000_000_000;

impl Rows {
    /// None yet; the first will be that of this state.
    pub(super) fn from(first: usize) -> Self {
        Self {
            first,
            steps: Vec::new(),
            lengths: Vec::new(),
        }
    }

    pub(super) fn append(&mut self, batch: &Batch) {
        self.steps.extend_from_slice(&batch.steps);
        self.lengths
            .extend(batch.rows().map(|row| row.len() as u32));
    }

    fn iter(&self) -> impl Iterator<Item = (StateId, &[Step])> {
        let mut rest = &self.steps[..];
        self.lengths
            .iter()
            .zip(self.first..)
            .map(move |(&length, state)| {
                let row;
                (row, rest) = rest.split_at(length as usize);
                (StateId::new(state), row)
            })
    }
}

impl<'a> Delivery<'a> {
    pub(super) fn new(sink: &'a mut dyn Sink) -> Self {
        let queue = Queue {
            sink,
            next: 0,
            early: BTreeMap::new(),
        };
        Self {
            queue: Mutex::new(queue),
            bytes: AtomicUsize::new(0),
        }
    }

    pub(super) fn deliver(&self, rows: Rows, source: &dyn Successors) -> Outcome<()> {
        // A thread that has panicked ends the whole search.
        let queue = &mut *self.queue.lock().unwrap_or_else(PoisonError::into_inner);
        queue.early.insert(rows.first, rows);
        while let Some(rows) = queue.early.remove(&queue.next) {
            queue.sink.take(&rows, source)?;
            queue.next += rows.lengths.len();
        }
        self.bytes.store(queue.sink.bytes(), Ordering::Relaxed);
        Ok(())
    }

    pub(super) fn bytes(&self) -> usize {
        self.bytes.load(Ordering::Relaxed)
    }
}

impl<W: Write + Seek> AutSink<W> {
    pub(super) fn new(out: W, silent: &str, control: &Control) -> Outcome<Self> {
        Ok(Self {
            writer: AutWriter::new(out, silent, control)?,
            labels: Labels::default(),
        })
    }

    pub(super) fn finish(self, states: usize) -> Outcome<()> {
        self.writer
            .finish(StateId::new(0), states, &self.labels)
            .map(drop)
    }
}

impl<W: Write + Seek + Send> Sink for AutSink<W> {
    fn take(&mut self, rows: &Rows, source: &dyn Successors) -> Outcome<()> {
        for (state, row) in rows.iter() {
            for step in row {
                if step.label.index() >= self.labels.count() {
                    source.update_labels(&mut self.labels);
                }
                self.writer
                    .transition(state, step.label, step.target, &self.labels)?;
            }
        }
        Ok(())
    }
}

impl LtsSink {
    pub(super) fn finish(self, states: usize, labels: Labels) -> Lts {
        self.builder.finish(StateId::new(0), states, labels)
    }
}

impl Sink for LtsSink {
    fn take(&mut self, rows: &Rows, _: &dyn Successors) -> Outcome<()> {
        self.transitions += rows.steps.len();
        self.states += rows.lengths.len();
        if self.transitions > MAX_KEPT_TRANSITIONS {
            let message = format!(
                "more than {MAX_KEPT_TRANSITIONS} transitions, which is the most that can be kept; \
                 they can still be counted, or written to an `.aut` file"
            );
            return Err(Failure::new(Code::StateLimit, message));
        }
        for (state, row) in rows.iter() {
            for step in row {
                self.builder.add(state, step.label, step.target);
            }
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        self.transitions * size_of::<Step>() + self.states * size_of::<u32>()
    }
}
