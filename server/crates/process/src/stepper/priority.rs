//! The first steps of `prio(S > T, x)`: those of `x` in the first set that has any.

use procalg_spec::{Code, Failure, Outcome, Remedy, ValuesOf};

use super::Stepper;
use crate::offer::Move;
use crate::state::{Node, State};

impl Stepper {
    /// If no set has a step, all steps stay.
    pub(super) fn expand_priority(&mut self, state: State, moves: &mut Vec<Move>) -> Outcome<bool> {
        let Node::Priority(code, inner) = self.states[state] else {
            unreachable!("only priorities are expanded here")
        };
        let span = self.program.codes[code].span;
        if self.states.facts[state].is_open {
            if self.expand_each_case(state, moves)? {
                return Ok(false);
            }
            let message = "cannot tell which steps have priority: that depends on the variable of \
                           a sum whose values cannot be listed and that no guard bounds";
            let remedy = Remedy::ListValues(ValuesOf::SomeVariable);
            return Err(Failure::new(Code::OpenStep, message)
                .with_remedy(remedy)
                .at(span));
        }
        let mut chosen = Vec::new();
        let terminates = self.expand(inner, &mut chosen)?;
        for set in self.program.priority_sets(code).to_vec() {
            let mut members = Vec::new();
            for each in &chosen {
                let offer = self
                    .solver
                    .possible_member(set, &each.offer)
                    .map_err(|it| it.at(span))?;
                members.extend(offer.map(|offer| Move {
                    offer,
                    ..each.clone()
                }));
            }
            if !members.is_empty() {
                chosen = members;
                break;
            }
        }
        chosen.iter_mut().for_each(|it| it.wrap(state));
        moves.extend(chosen);
        Ok(terminates)
    }
}
