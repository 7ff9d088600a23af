//! Builds a formula that tells two states apart, from the challenges that one wins over the other.

use procalg_spec::{Code, Failure, Outcome};
use rustc_hash::FxHashMap;

use super::joint::Joint;
use super::{Difference, reason};
use crate::reduce::Closure;
use crate::{Budget, LabelId, Lts, StateId, with_stack};

/// Bounds the modalities of a formula as it is printed.
const MAX_SIZE: usize = 100_000;

/// What a step of the compared system stands for in a formula about the original ones.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Logic {
    Strong,
    /// The system is saturated.
    Weak,
    /// Silent steps may come before each step.
    Branching,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Deed {
    Step(LabelId),
    Diverge,
}

/// Something that one state can do, and why each way for the other to do the same fails.
pub(super) struct Challenge {
    pub is_by_second: bool,
    pub deed: Deed,
    /// The challenger's state just before the deed, each time with one that it differs from.
    pub during: Vec<[StateId; 2]>,
    /// The same for its state after the deed.
    pub after: Vec<[StateId; 2]>,
}

pub(super) trait Referee {
    /// The pairs in the challenge must be nearer to an end than this one.
    fn challenge(&mut self, pair: [StateId; 2]) -> Outcome<Option<Challenge>>;
}

/// The deed is possible, from a state where all of `during` holds to one where all of `after` does.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Ability {
    pub deed: Deed,
    pub during: Vec<Claim>,
    pub after: Vec<Claim>,
    /// The number of modalities in it.
    pub size: usize,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Claim {
    pub ability: usize,
    pub is_denied: bool,
}

pub(super) fn distinguish(
    joint: &Joint,
    logic: Logic,
    referee: &mut dyn Referee,
    budget: &Budget,
) -> Outcome<Difference> {
    let mut builder = Builder {
        lts: &joint.lts,
        referee,
        budget,
        closure: (logic == Logic::Branching).then(|| Closure::new(&joint.lts)),
        abilities: crate::Numbering::default(),
        claims: FxHashMap::default(),
        truths: FxHashMap::default(),
        depth: 0,
    };
    let claim = builder.claim(joint.roots)?;
    let abilities: Vec<Ability> = builder.abilities.into_iter().collect();
    Ok(reason::difference(joint, logic, &abilities, claim))
}

struct Builder<'a> {
    lts: &'a Lts,
    referee: &'a mut dyn Referee,
    budget: &'a Budget,
    closure: Option<Closure>,
    abilities: crate::Numbering<Ability>,
    claims: FxHashMap<[StateId; 2], Claim>,
    truths: FxHashMap<(usize, StateId), bool>,
    depth: usize,
}

impl Builder<'_> {
    /// A claim that is true of the first state and false of the second.
    fn claim(&mut self, pair: [StateId; 2]) -> Outcome<Claim> {
        if let Some(&claim) = self.claims.get(&pair) {
            return Ok(claim);
        }
        let challenge = self.referee.challenge(pair)?;
        let challenge = challenge
            .filter(|_| self.depth < MAX_SIZE)
            .ok_or_else(too_long)?;
        self.depth += 1;
        let during = self.conjunction(&challenge.during)?;
        let after = self.conjunction(&challenge.after)?;
        self.depth -= 1;
        let sizes = during
            .iter()
            .chain(&after)
            .map(|it| self.abilities[it.ability].size);
        let size = 1 + sizes.sum::<usize>();
        if size > MAX_SIZE {
            return Err(too_long());
        }
        let (ability, _) = self.abilities.insert_full(Ability {
            deed: challenge.deed,
            during,
            after,
            size,
        });
        let claim = Claim {
            ability,
            is_denied: challenge.is_by_second,
        };
        self.claims.insert(pair, claim);
        Ok(claim)
    }

    /// Few claims, such that one is false of the second state of each pair.
    fn conjunction(&mut self, pairs: &[[StateId; 2]]) -> Outcome<Vec<Claim>> {
        let mut claims = Vec::new();
        for &pair in pairs {
            if self.all_hold(&claims, pair[1])? {
                claims.push(with_stack(|| self.claim(pair))?);
            }
        }
        for index in (0..claims.len().saturating_sub(1)).rev() {
            let claim = claims.remove(index);
            for pair in pairs {
                if self.all_hold(&claims, pair[1])? {
                    claims.insert(index, claim);
                    break;
                }
            }
        }
        Ok(claims)
    }

    fn all_hold(&mut self, claims: &[Claim], state: StateId) -> Outcome<bool> {
        for claim in claims {
            let key = (claim.ability, state);
            let is_able = match self.truths.get(&key) {
                Some(&known) => known,
                None => with_stack(|| self.is_able(claim.ability, state))?,
            };
            self.truths.insert(key, is_able);
            if is_able == claim.is_denied {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn is_able(&mut self, ability: usize, state: StateId) -> Outcome<bool> {
        self.budget.control.check()?;
        self.budget
            .reserve("explaining", 0, 32 * self.truths.len())?;
        let Ability {
            deed,
            during,
            after,
            ..
        } = self.abilities[ability].clone();
        let lts = self.lts;
        let sources = match &mut self.closure {
            Some(closure) => closure.of(lts, state),
            None => vec![state],
        };
        for source in sources {
            let stays = match deed {
                Deed::Diverge => lts.has_silent_loop(source),
                Deed::Step(label) => label == LabelId::TAU && self.closure.is_some(),
            };
            let steps = match deed {
                Deed::Diverge => &[],
                Deed::Step(label) => lts.steps_labelled(source, label),
            };
            for target in steps
                .iter()
                .map(|step| step.target)
                .chain(stays.then_some(source))
            {
                if self.all_hold(&after, target)? && self.all_hold(&during, source)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

fn too_long() -> Failure {
    Failure::new(Code::FormulaLimit, "the distinguishing formula is too long")
}
