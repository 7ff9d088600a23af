//! The first steps of `prio(S > T, x)`: those of `x` in the first set that has any.

use procalg_spec::{Code, Failure, Outcome, Remedy, SetExpression, SetId, ValuesOf};

use super::Stepper;
use crate::offer::{Instance, Membership, Move};
use crate::program::{CodeId, Kind};
use crate::state::{Node, State};

impl Stepper {
    pub(super) fn priority_sets(&self, code: CodeId) -> &[SetId] {
        match &self.program.codes[code].kind {
            Kind::Priority(sets, _) => sets,
            _ => &[],
        }
    }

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
        for set in self.priority_sets(code).to_vec() {
            let members = self
                .possible_members(set, &chosen)
                .map_err(|it| it.at(span))?;
            if !members.is_empty() {
                chosen = members;
                break;
            }
        }
        chosen.iter_mut().for_each(|it| it.wrap(state));
        moves.extend(chosen);
        Ok(terminates)
    }

    /// The moves, confined to a set, that stand for at least one step.
    fn possible_members(&mut self, set: SetId, moves: &[Move]) -> Outcome<Vec<Move>> {
        let mut members = Vec::new();
        for each in moves {
            let mut member = each.clone();
            match each.offer.visible_action() {
                Some(action) => {
                    let membership = Membership::new(set, Some(action), &each.offer.arguments);
                    match self.holds(&membership)? {
                        Some(true) => {}
                        Some(false) => continue,
                        None => member.offer.conditions.memberships.push(membership),
                    }
                }
                // No set names a silent step, so it ranks with `atoms`.
                None if self.spec.sets[set].expression == SetExpression::AllActions => {}
                None => continue,
            }
            if self.is_possible(&member)? {
                members.push(member);
            }
        }
        Ok(members)
    }

    /// Whether a move stands for at least one step.
    pub(crate) fn is_possible(&mut self, candidate: &Move) -> Outcome<bool> {
        let mut question = candidate.offer.clone();
        question.arguments.clear();
        question.carried.clear();
        let cases = self.resolve(Instance::of(question))?;
        if cases.is_empty() || cases.iter().any(|it| self.is_resolved(it)) {
            return Ok(!cases.is_empty());
        }
        let text = self.offer_text(&candidate.offer);
        Err(self.open_step(&Instance::of(candidate.offer.clone()), &text))
    }
}
