//! The run of one side that shows a difference. The difference was found in a quotient, so what it
//! claims is decided again on the states of the side itself.

use std::collections::VecDeque;

use indexmap::IndexMap;
use procalg_spec::Outcome;
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::distinction::{Ability, Claim, Deed, Logic};
use crate::lifting::{Rows, Trace};
use crate::{Budget, LabelId, StateId, Step, System, with_stack};

/// Its labels are those of both sides.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Witness {
    pub trace: Trace,
    pub ending: Ending,
    /// For each label of the side that the comparison has met, what it is for both.
    pub images: Vec<Option<LabelId>>,
}

/// What holds of the state after the trace.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) enum Ending {
    #[default]
    Anything,
    /// It is stable, and has no step with these labels.
    Refusal(Vec<LabelId>),
    /// The run goes on into a silent loop, and once around.
    Divergence,
    Claims(Logic, Vec<Ability>, Vec<Claim>),
}

struct Judge<'a> {
    logic: Logic,
    abilities: &'a [Ability],
    truths: FxHashMap<(usize, StateId), bool>,
}

impl Witness {
    pub(super) fn run(
        &self,
        system: &mut dyn System,
        budget: &Budget,
    ) -> Outcome<Option<Vec<Step>>> {
        let image = |label: LabelId| *self.images.get(label.index())?;
        let mut rows = Rows::new(system, &image, budget);
        match &self.ending {
            Ending::Anything => rows.lift(&self.trace, |_, _| Ok(true)),
            Ending::Refusal(refused) => rows.lift(&self.trace, |rows, state| {
                let is_harmless = |it: LabelId| it != LabelId::TAU && !refused.contains(&it);
                Ok(rows
                    .of(state)?
                    .iter()
                    .all(|it| it.0.is_some_and(is_harmless)))
            }),
            Ending::Divergence => {
                let (mut lasso, mut convergent) = (None, FxHashSet::default());
                let stem = rows.lift(&self.trace, |rows, state| {
                    lasso = silent_lasso(rows, state, &mut convergent, |_, _| Ok(true))?;
                    Ok(lasso.is_some())
                })?;
                Ok(stem.zip(lasso).map(|(stem, lasso)| [stem, lasso].concat()))
            }
            Ending::Claims(logic, abilities, claims) => {
                let mut judge = Judge {
                    logic: *logic,
                    abilities,
                    truths: FxHashMap::default(),
                };
                rows.lift(&self.trace, |rows, state| {
                    judge.all_hold(rows, claims, state)
                })
            }
        }
    }
}

impl Judge<'_> {
    fn all_hold(&mut self, rows: &mut Rows<'_>, claims: &[Claim], state: StateId) -> Outcome<bool> {
        for claim in claims {
            if with_stack(|| self.is_able(rows, claim.ability, state))? == claim.is_denied {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether it can at once, or after silent steps where the logic has those.
    fn is_able(&mut self, rows: &mut Rows<'_>, ability: usize, start: StateId) -> Outcome<bool> {
        let mut parents = IndexMap::<_, _, FxBuildHasher>::from_iter([(start, None)]);
        let mut next = 0;
        while let Some((&state, _)) = parents.get_index(next) {
            let known = self.truths.get(&(ability, state)).copied();
            if known.map_or_else(|| self.is_able_here(rows, ability, state), Ok)? {
                let way = std::iter::successors(Some(next), |&it| parents[it]);
                self.truths
                    .extend(way.map(|it| ((ability, parents.keys()[it]), true)));
                return Ok(true);
            }
            if known.is_none() && self.logic != Logic::Strong {
                for (_, step) in rows
                    .of(state)?
                    .iter()
                    .filter(|it| it.1.label == LabelId::TAU)
                {
                    parents.entry(step.target).or_insert(Some(next));
                }
            }
            next += 1;
        }
        self.truths
            .extend(parents.keys().map(|&it| ((ability, it), false)));
        Ok(false)
    }

    fn is_able_here(
        &mut self,
        rows: &mut Rows<'_>,
        ability: usize,
        state: StateId,
    ) -> Outcome<bool> {
        let Ability {
            deed,
            during,
            after,
            ..
        } = &self.abilities[ability];
        let Deed::Step(label) = *deed else {
            let allows = |rows: &mut Rows<'_>, state| self.all_hold(rows, during, state);
            return Ok(silent_lasso(rows, state, &mut FxHashSet::default(), allows)?.is_some());
        };
        if !self.all_hold(rows, during, state)? {
            return Ok(false);
        }
        let row = rows.of(state)?;
        let targets = row
            .iter()
            .filter(|it| it.0 == Some(label))
            .map(|it| it.1.target);
        let may_stay = label == LabelId::TAU && self.logic != Logic::Strong;
        let mut pending = VecDeque::from_iter(may_stay.then_some(state).into_iter().chain(targets));
        let mut seen = FxHashSet::default();
        while let Some(target) = pending.pop_front() {
            if !seen.insert(target) {
                continue;
            }
            if self.all_hold(rows, after, target)? {
                return Ok(true);
            }
            if self.logic == Logic::Weak && !may_stay {
                let row = rows.of(target)?;
                pending.extend(
                    row.iter()
                        .filter(|it| it.1.label == LabelId::TAU)
                        .map(|it| it.1.target),
                );
            }
        }
        Ok(false)
    }
}

/// Silent steps through allowed states, the last of which leads back to one of them. The states
/// that turn out to have none are added to `convergent`.
fn silent_lasso(
    rows: &mut Rows<'_>,
    start: StateId,
    convergent: &mut FxHashSet<StateId>,
    mut allows: impl FnMut(&mut Rows<'_>, StateId) -> Outcome<bool>,
) -> Outcome<Option<Vec<Step>>> {
    // Each state on the way, with the number of its steps that were tried.
    let (mut way, mut next) = (IndexMap::<_, usize, FxBuildHasher>::default(), Some(start));
    loop {
        if let Some(state) = next.filter(|it| !convergent.contains(it)) {
            if way.contains_key(&state) {
                let targets = way.keys().copied().skip(1).chain([state]);
                return Ok(Some(
                    targets
                        .map(|target| Step {
                            label: LabelId::TAU,
                            target,
                        })
                        .collect(),
                ));
            }
            way.extend(allows(rows, state)?.then_some((state, 0)));
        }
        let Some((&state, tried)) = way.last_mut() else {
            return Ok(None);
        };
        let step = rows.of(state)?.get(*tried).map(|it| it.1);
        *tried += 1;
        next = step
            .filter(|it| it.label == LabelId::TAU)
            .map(|it| it.target);
        if step.is_none() {
            convergent.extend(way.pop().map(|it| it.0));
        }
    }
}
