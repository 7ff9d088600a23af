//! The simulation preorder, decided from the initial pair outwards.
//!
//! Every pair is taken to hold until it is refuted. Each step of the left relies on one answer at a
//! time, and turns to the next when the pair that this answer leads to is refuted.

use procalg_spec::Outcome;
use rustc_hash::FxHashMap;

use super::Difference;
use super::distinction::{Challenge, Deed, Logic, Referee, distinguish};
use super::inclusion::telling_trace;
use super::joint::Joint;
use crate::budget::unless_limited;
use crate::{Budget, Equivalence, Lts, Numbering, Relation, StateId, Step, with_stack};

/// The pairs that are looked at for a shorter reason.
const SHORTENING_EFFORT: usize = 2_000_000;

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
    let effort = budget.at_most(SHORTENING_EFFORT);
    let mut shallowest = Shallowest {
        lts: &joint.lts,
        budget: &effort,
        depths: FxHashMap::default(),
        work: 0,
    };
    let referee: &mut dyn Referee = match unless_limited(shallowest.refute(joint.roots))? {
        Some(()) => &mut shallowest,
        None => &mut game,
    };
    let found = unless_limited(distinguish(&joint, Logic::Strong, referee, budget))?;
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
        Ok(match self.statuses[number] {
            Status::Refuted(step) => Some(challenge(self.lts, pair, step)),
            Status::Assumed(_) => None,
        })
    }
}

fn challenge(lts: &Lts, [_, defender]: [StateId; 2], step: Step) -> Challenge {
    let answers = lts.steps_labelled(defender, step.label).iter();
    Challenge {
        is_by_second: false,
        deed: Deed::Step(step.label),
        during: Vec::new(),
        after: answers.map(|answer| [step.target, answer.target]).collect(),
    }
}

/// The game may refute a pair by a detour. This finds the refutation of least depth, by deepening.
struct Shallowest<'a> {
    lts: &'a Lts,
    budget: &'a Budget,
    depths: FxHashMap<[StateId; 2], Depths>,
    work: usize,
}

#[derive(Clone, Copy, Default)]
struct Depths {
    survived: usize,
    refuted: Option<(usize, Step)>,
}

impl Shallowest<'_> {
    /// The pair must be one that can be refuted.
    fn refute(&mut self, pair: [StateId; 2]) -> Outcome<()> {
        let mut depth = 1;
        while !self.is_refuted(pair, depth)? {
            depth += 1;
        }
        Ok(())
    }

    fn is_refuted(&mut self, pair: [StateId; 2], depth: usize) -> Outcome<bool> {
        self.work += 1;
        self.budget.spend("explaining", self.work, 0)?;
        let known = self.depths.get(&pair).copied().unwrap_or_default();
        if pair[0] == pair[1] || depth <= known.survived {
            return Ok(false);
        }
        if known.refuted.is_some_and(|(needed, _)| needed <= depth) {
            return Ok(true);
        }
        'steps: for &step in self.lts.steps(pair[0]) {
            for next in challenge(self.lts, pair, step).after {
                if !with_stack(|| self.is_refuted(next, depth - 1))? {
                    continue 'steps;
                }
            }
            let refuted = &mut self.depths.entry(pair).or_default().refuted;
            *refuted = refuted
                .filter(|found| found.0 < depth)
                .or(Some((depth, step)));
            return Ok(true);
        }
        self.depths.entry(pair).or_default().survived = depth;
        Ok(false)
    }
}

impl Referee for Shallowest<'_> {
    fn challenge(&mut self, pair: [StateId; 2]) -> Outcome<Option<Challenge>> {
        let refuted = self.depths.get(&pair).and_then(|depths| depths.refuted);
        Ok(refuted.map(|(_, step)| challenge(self.lts, pair, step)))
    }
}
