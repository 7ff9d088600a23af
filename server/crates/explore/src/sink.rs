//! Where the transitions of a search go.

use std::io::{Seek, Write};

use procalg_lts::{AutWriter, Labels, Lts, LtsBuilder, StateId, Step};
use procalg_spec::{Code, Control, Failure, Outcome};

use crate::Source;
use crate::worker::{Chunk, Rows};

pub trait Sink {
    /// From one machine, states come by rising number. `labels` has those of the steps.
    fn take(&mut self, state: StateId, steps: &[Step], labels: &Labels) -> Outcome<()>;

    /// The memory that it takes.
    fn bytes(&self) -> usize {
        0
    }
}

pub struct AutSink<W>(AutWriter<W>);

#[derive(Default)]
pub struct LtsSink {
    builder: LtsBuilder,
    transitions: usize,
    states: usize,
}

/// Numbers the states in the order in which they are expanded.
pub(crate) struct Numbering {
    /// By handle.
    numbers: Vec<StateId>,
    count: usize,

    delivered: usize,
    labels: Labels,
}

/// A state space in memory numbers its transitions in 32 bits.
const MAX_KEPT_TRANSITIONS: usize = 2_000_000_000;

impl Numbering {
    pub(crate) fn new(first: &[Chunk]) -> Self {
        let mut numbering = Self {
            numbers: Vec::new(),
            count: 0,

            delivered: 0,
            labels: Labels::default(),
        };
        numbering.number(first);
        numbering
    }

    pub(crate) fn bytes(&self) -> usize {
        size_of_val(&self.numbers[..])
    }

    /// Hands over the rows of a level, whose new targets are `next`.
    pub(crate) fn deliver(
        &mut self,
        mut level: Vec<Rows>,
        next: &[Chunk],
        sink: &mut dyn Sink,
        source: &impl Source,
    ) -> Outcome<()> {
        self.number(next);

        source.update_labels(&mut self.labels);
        level.sort_unstable_by_key(|rows| rows.place);
        let mut steps = Vec::new();
        for rows in level {
            steps.clear();
            steps.extend(rows.steps.iter().map(|it| Step {
                label: it.label,
                target: self.numbers[it.target.index()],
            }));
            let mut start = 0;
            for end in rows.ends {
                sink.take(
                    StateId::new(self.delivered),
                    &steps[start..end as usize],
                    &self.labels,
                )?;
                (start, self.delivered) = (end as usize, self.delivered + 1);
            }
        }
        Ok(())
    }

    fn number(&mut self, level: &[Chunk]) {
        for &state in level.iter().flat_map(|it| &it.states) {
            if state.index() >= self.numbers.len() {
                self.numbers.resize(state.index() + 1, StateId::NONE);
            }
            self.numbers[state.index()] = StateId::new(self.count);
            self.count += 1;
        }
    }
}

impl<W: Write + Seek> AutSink<W> {
    pub fn new(out: W, silent: &str, control: &Control) -> Outcome<Self> {
        AutWriter::new(out, silent, control).map(Self)
    }

    pub fn finish(self, states: usize, labels: &Labels) -> Outcome<()> {
        self.0.finish(StateId::new(0), states, labels).map(drop)
    }
}

impl<W: Write + Seek> Sink for AutSink<W> {
    fn take(&mut self, state: StateId, steps: &[Step], labels: &Labels) -> Outcome<()> {
        let mut steps = smallvec::SmallVec::<[Step; 16]>::from_slice(steps);
        steps.sort_unstable();
        let mut steps = steps.iter();
        steps.try_for_each(|step| self.0.transition(state, step.label, step.target, labels))
    }
}

impl LtsSink {
    pub fn finish(self, states: usize, labels: Labels) -> Lts {
        self.builder.finish(StateId::new(0), states, labels)
    }
}

impl Sink for LtsSink {
    fn take(&mut self, state: StateId, steps: &[Step], _: &Labels) -> Outcome<()> {
        self.transitions += steps.len();
        self.states += 1;
        if self.transitions > MAX_KEPT_TRANSITIONS {
            let message = format!(
                "more than {MAX_KEPT_TRANSITIONS} transitions, which is the most that can be kept; \
                 they can still be counted, or written to an `.aut` file"
            );
            return Err(Failure::new(Code::StateLimit, message));
        }
        for step in steps {
            self.builder.add(state, step.label, step.target);
        }
        Ok(())
    }

    fn bytes(&self) -> usize {
        self.transitions * size_of::<Step>() + self.states * size_of::<u32>()
    }
}
