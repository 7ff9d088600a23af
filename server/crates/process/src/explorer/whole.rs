//! The successors of a process that has no fixed components: each state goes to the stepper.

use procalg_lts::Labels;

use super::batch::{Batch, Halt, Successors};
use crate::labels::LabelTable;
use crate::state::State;
use crate::stepper::Stepper;

pub(super) struct Whole {
    stepper: Stepper,
    labels: LabelTable,
}

impl Whole {
    pub(super) fn new(stepper: Stepper) -> Self {
        Self {
            labels: LabelTable::new(&stepper.spec),
            stepper,
        }
    }
}

impl Successors for Whole {
    fn width(&self) -> usize {
        1
    }

    fn expand(&mut self, key: &[u64], batch: &mut Batch) -> Result<(), Halt> {
        let state = State::from_raw((key[0] >> 1) as u32);
        let terminates = self
            .stepper
            .closed_steps(state, &mut self.labels, |label, target| {
                batch.keys.push(key_of(target));
                batch.add_step(label);
            })?;
        if terminates {
            batch.add_termination(1);
        }
        Ok(())
    }

    fn update_labels(&self, labels: &mut Labels) {
        labels.catch_up(&self.labels.labels);
    }

    fn bytes(&self) -> usize {
        self.stepper.bytes() + self.labels.bytes()
    }
}

pub(super) fn key_of(state: State) -> u64 {
    u64::from(state.raw()) << 1
}
