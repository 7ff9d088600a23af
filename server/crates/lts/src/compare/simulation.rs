//! The simulation preorder, decided from the initial pair outwards.
//!
//! Every pair is taken to hold until it is refuted. Each step of the left relies on one answer at a
//! time, and turns to the next when the pair that this answer leads to is refuted.

use procalg_spec::Outcome;

use super::Difference;
use super::distinction::{Challenge, Deed, Logic, Referee, distinguish};
use super::inclusion::telling_trace;
use super::joint::Joint;
use crate::budget::unless_limited;
use crate::{Budget, Equivalence, Lts, Numbering, Relation, StateId, Step};

pub(super) fn difference(joint: Joint, budget: &Budget) -> Outcome<Option<Difference>> {
    let joint = joint.minimised(Equivalence::Strong, budget)?;
    if let Some(difference) = telling_trace(&joint, Relation::Simulation, budget)? {
        return Ok(Some(difference));
    }
    let mut game = Game {
        lts: &joint.lts,
        pairs: Numbering::default(),
        statuses: Vec::new(),
        duties: 0,
    };
    if game.holds(joint.roots, budget)? {
        return Ok(None);
    }
    let found = unless_limited(distinguish(&joint, Logic::Strong, &mut game, budget))?;
    Ok(Some(
        found.unwrap_or_else(|| Difference::unexplained(false)),
    ))
}

struct Game<'a> {
    lts: &'a Lts,
    pairs: Numbering<[StateId; 2]>,
    statuses: Vec<Status>,
    duties: usize,
}

enum Status {
    /// With the duties that rely on this pair.
    Assumed(Vec<Duty>),
    Refuted(Step),
}

/// A step of the left of a pair, to be answered by one of the right's from `answer` on.
#[derive(Clone, Copy)]
struct Duty {
    pair: u32,
    step: Step,
    answer: u32,
}

impl Game<'_> {
    fn holds(&mut self, roots: [StateId; 2], budget: &Budget) -> Outcome<bool> {
        self.number(roots);
        let (mut next, mut duties) = (0, Vec::new());
        while next < self.pairs.len() {
            budget.spend(
                "comparing",
                next + 1,
                96 * self.pairs.len() + 24 * self.duties,
            )?;
            let steps = self.lts.steps(self.pairs[next][0]);
            self.duties += steps.len();
            duties.extend(steps.iter().map(|&step| Duty {
                pair: next as u32,
                step,
                answer: 0,
            }));
            while let Some(duty) = duties.pop() {
                budget.control.check()?;
                self.discharge(duty, &mut duties);
            }
            if matches!(self.statuses[0], Status::Refuted(_)) {
                return Ok(false);
            }
            next += 1;
        }
        Ok(true)
    }

    /// Finds the duty an answer. If there is none, its pair is refuted and those that relied on it
    /// are `reopened`.
    fn discharge(&mut self, duty: Duty, reopened: &mut Vec<Duty>) {
        let (pair, Step { label, target }) = (duty.pair as usize, duty.step);
        let defender = self.pairs[pair][1];
        if matches!(self.statuses[pair], Status::Refuted(_))
            || self.lts.has_step(defender, label, target)
        {
            return;
        }
        let answers = self.lts.steps_labelled(defender, label);
        for answer in duty.answer..answers.len() as u32 {
            let next = self.number([target, answers[answer as usize].target]);
            if let Status::Assumed(relying) = &mut self.statuses[next] {
                return relying.push(Duty { answer, ..duty });
            }
        }
        let before = std::mem::replace(&mut self.statuses[pair], Status::Refuted(duty.step));
        if let Status::Assumed(relying) = before {
            reopened.extend(relying);
        }
    }

    fn number(&mut self, pair: [StateId; 2]) -> usize {
        let (number, is_new) = self.pairs.insert_full(pair);
        if is_new {
            self.statuses.push(Status::Assumed(Vec::new()));
        }
        number
    }
}

impl Referee for Game<'_> {
    fn challenge(&mut self, pair: [StateId; 2]) -> Outcome<Option<Challenge>> {
        let number = self.number(pair);
        let Status::Refuted(step) = self.statuses[number] else {
            return Ok(None);
        };
        let answers = self.lts.steps_labelled(pair[1], step.label).iter();
        Ok(Some(Challenge {
            is_by_second: false,
            deed: Deed::Step(step.label),
            during: Vec::new(),
            after: answers.map(|answer| [step.target, answer.target]).collect(),
        }))
    }
}
