//! Recognises a state by what it can do.
//!
//! The explorer and the simulator keep different states for one behaviour, so a state of a graph
//! cannot be handed to a simulation. Its outlook can: a hash for each depth, which is equal for
//! states that are bisimilar up to that depth.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use procalg_lts::{Lts, StateId};
use procalg_spec::Outcome;
use rustc_hash::FxHashMap;

use super::route::{TAU, TERMINATE};
use super::{Simulation, if_possible};
use crate::{State, WHOLE};

const MAX_DEPTH: usize = 16;

/// Once this many states have been looked at, those that are still alike count as equal.
const MAX_SEEN_STATES: usize = 5_000;

/// The outlooks of the states of a state space.
pub struct Outlooks<'a> {
    lts: &'a Lts,
    expanded: usize,
    hashes: Hashes<StateId>,
}

/// The hashed label and the target of each step. `None` is the state after `Terminate`.
type Steps<Id> = Vec<(u32, Option<Id>)>;

struct Hashes<Id> {
    /// `None` where they are not known.
    steps: FxHashMap<Id, Option<Rc<Steps<Id>>>>,
    known: FxHashMap<(Id, usize), Option<u32>>,
}

impl<'a> Outlooks<'a> {
    /// The steps of the states from `expanded` on have not been listed.
    pub fn new(lts: &'a Lts, expanded: usize) -> Self {
        Self {
            lts,
            expanded,
            hashes: Hashes::new(),
        }
    }

    /// From depth 1, as deep as the listed steps go.
    pub fn of(&mut self, state: StateId) -> Vec<u32> {
        let mut steps = |state: StateId| {
            let steps = self.lts.steps(state).iter();
            let label = |id| hash(&self.lts.labels().text(id));
            let steps = steps.map(|step| (label(step.label), Some(step.target)));
            (state.index() < self.expanded).then(|| steps.collect())
        };
        let hashes =
            (1..=MAX_DEPTH).map_while(|depth| self.hashes.at(Some(state), depth, &mut steps));
        hashes.collect()
    }
}

impl Simulation {
    /// The index of the first of the states that share most of the outlook.
    pub(super) fn most_alike(&mut self, states: &[State], outlook: &[u32]) -> Outcome<usize> {
        let mut hashes = Hashes::new();
        let mut alike: Vec<_> = (0..states.len()).collect();
        for (depth, &wanted) in (1..=MAX_DEPTH).zip(outlook) {
            if alike.len() == 1 || hashes.steps.len() > states.len() + MAX_SEEN_STATES {
                break;
            }
            let mut steps = |state| self.hashed_steps(state).ok();
            let mut closer = alike.clone();
            closer.retain(|&it| hashes.at(Some(states[it]), depth, &mut steps) == Some(wanted));
            self.control.check()?;
            if closer.is_empty() {
                break;
            }
            alike = closer;
        }
        Ok(alike[0])
    }

    fn hashed_steps(&mut self, state: State) -> Outcome<Steps<State>> {
        let prospect = self.prospect_of(state)?;
        let mut steps = Vec::from_iter(prospect.terminates.then(|| (hash(TERMINATE), None)));
        for step in &prospect.steps {
            // In a state space, a step is open only in values that are hidden and never used.
            let filled = match step.open.is_empty() {
                true => None,
                false => if_possible(self.stepper.candidates(step, 1))?.and_then(|mut it| it.pop()),
            };
            let target = self
                .stepper
                .target(filled.as_ref().map_or(step, |it| &it.step))?;
            let label = match step.silent {
                true => hash(TAU),
                false => hash(&self.stepper.label(step, WHOLE)),
            };
            steps.push((label, Some(target)));
        }
        Ok(steps)
    }
}

impl<Id: Copy + Eq + Hash> Hashes<Id> {
    fn new() -> Self {
        Self {
            steps: FxHashMap::default(),
            known: FxHashMap::default(),
        }
    }

    fn at(
        &mut self,
        state: Option<Id>,
        depth: usize,
        list: &mut impl FnMut(Id) -> Option<Steps<Id>>,
    ) -> Option<u32> {
        let Some(state) = state.filter(|_| depth > 0) else {
            return Some(hash_of_set(Vec::new()));
        };
        if let Some(&known) = self.known.get(&(state, depth)) {
            return known;
        }
        let steps = self
            .steps
            .entry(state)
            .or_insert_with(|| list(state).map(Rc::new));
        let steps = steps.clone()?;
        let pairs = steps
            .iter()
            .map(|&(label, target)| Some((label, self.at(target, depth - 1, list)?)));
        let found = pairs.collect::<Option<_>>().map(hash_of_set);
        self.known.insert((state, depth), found);
        found
    }
}

fn hash_of_set(mut pairs: Vec<(u32, u32)>) -> u32 {
    pairs.sort_unstable();
    pairs.dedup();
    hash(&pairs)
}

/// Short enough to pass through JSON and JavaScript.
fn hash(value: &(impl Hash + ?Sized)) -> u32 {
    let mut hasher = DefaultHasher::new();
    value.hash(&mut hasher);
    hasher.finish() as u32
}
