//! Takes a signal through a priority.

use procalg_explore::{ConditionId, FlagId, Remark};
use procalg_spec::{Outcome, SetExpression};

use super::{Context, Route, Routes, Signal};
use crate::model::groups::deferred;
use crate::program::CodeId;

impl Routes {
    /// The part of a signal that is in a set of a priority vetoes those of the later sets, and those
    /// of none.
    pub(super) fn rank(
        &mut self,
        context: &mut Context<'_>,
        code: CodeId,
        signal: Signal,
        above: &mut Vec<Signal>,
        route: &mut Route,
    ) -> Outcome<()> {
        let (stepper, depth) = (&mut *context.stepper, context.places[signal.place].depth);
        let (sets, span) = (
            stepper.program.priority_sets(code).to_vec(),
            stepper.program.codes[code].span,
        );
        let is_all = |&set: &procalg_spec::SetId| {
            stepper.spec.sets[set].expression == SetExpression::AllActions
        };
        let last = sets.iter().position(is_all).unwrap_or(sets.len());
        let flags: Vec<FlagId> = (1..=last)
            .map(|it| self.known.flags.intern((signal.place, code, it)))
            .collect();
        for rank in 0..=last {
            let condition =
                self.extended(signal.condition, rank.checked_sub(1).map(|it| flags[it]));
            if rank == last {
                above.push(Signal {
                    condition,
                    ..signal
                });
                break;
            }
            let member = stepper
                .solver
                .possible_member(sets[rank], &signal.instance.offer);
            let offer = match member.map_err(|it| it.at(span)) {
                Ok(Some(offer)) => offer,
                Ok(None) => continue,
                Err(failure) => return deferred(failure, condition, &mut route.remarks),
            };
            let raises = self.extended(ConditionId::ALWAYS, flags[rank..].iter().copied());
            route.remarks.push(Remark::Veto {
                depth,
                condition: signal.condition,
                raises,
            });
            let is_whole = offer == signal.instance.offer;
            above.push(Signal {
                condition,
                ..signal.with(offer)
            });
            if is_whole {
                break;
            }
        }
        Ok(())
    }
}
