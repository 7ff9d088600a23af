//! The calls at which the components of a packed state stand.

use procalg_explore::Vector;
use procalg_lts::Call;
use procalg_spec::Outcome;

use super::ProcessModel;
use super::dictionary::Control;
use super::places::{HANDLER, Operator, PlaceId, RUNNING};

impl ProcessModel {
    /// Appends those of watched processes. Their values are in the table of labels.
    pub(crate) fn calls(&mut self, state: &mut Vector<'_>, calls: &mut Vec<Call>) -> Outcome<()> {
        if self.stepper.watched.processes.is_empty() {
            return Ok(());
        }
        let root = self.places.root(state.layout);
        self.add_calls(root, state, calls)
    }

    fn add_calls(
        &mut self,
        place: PlaceId,
        state: &mut Vector<'_>,
        calls: &mut Vec<Call>,
    ) -> Outcome<()> {
        let (operator, count) = match self.control(place, state) {
            Control::Terminated => return Ok(()),
            Control::Operator(operator, count) => (operator, count),
            Control::Point(point) => {
                let component = self.filled(place, point, None, state);
                for &call in self.stepper.standing(component)?.iter() {
                    calls.push(self.labels.call(&self.stepper, call));
                }
                return Ok(());
            }
        };
        let running = match operator {
            Operator::Merge | Operator::Pool => 0..count,
            Operator::Suspended => HANDLER..HANDLER + 1,
            _ => RUNNING..RUNNING + 1,
        };
        for rank in running {
            let operand = self.places.operand(place, operator, rank, state.layout);
            self.add_calls(operand, state, calls)?;
        }
        Ok(())
    }
}
