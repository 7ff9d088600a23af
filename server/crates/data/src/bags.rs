//! Multi-actions: what `allow`, `block`, `comm`, `hide` and `rename` do to a bag of actions.
//!
//! [`Stages`] takes a bag up through the operators. A [`Demand`] goes the other way, and says which
//! bags can come through. A [`Gathering`] makes just those from the steps of the operands of a merge.

mod demand;
mod gathering;
mod synchronise;

use std::sync::Arc;

use index_vec::IndexVec;
use procalg_rewrite::{Constraint, Rewriter, TermId};
use procalg_spec::{ActionId, Outcome, Specification, Synchronisation};
use rustc_hash::FxHashMap;
use serde::{Deserialize, Serialize};
use smallvec::{SmallVec, smallvec};

use crate::Values;
pub use demand::Demand;
pub use gathering::{Gathering, Need, Prospect, Stock, Want};

/// One action of a multi-action.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Atom {
    pub action: ActionId,
    pub arguments: Values,
}

pub type Bag = SmallVec<[Atom; 2]>;

/// The overloads of a name go by the first of them.
#[derive(Clone)]
pub struct Names(Arc<IndexVec<ActionId, ActionId>>);

/// Operators on multi-actions, innermost first.
#[derive(Clone, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Stages(Vec<Stage>);

#[derive(Clone, PartialEq, Eq, Hash, Serialize, Deserialize)]
enum Stage {
    Each(IndexVec<ActionId, Fate>),
    /// Sorted, as is each of them.
    Allow(Vec<NameBag>),
    /// Sorted by their parties, which are sorted too.
    Communicate(Vec<Synchronisation>),
}

/// What `block`, `hide` and `rename` do to one action.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Fate {
    Blocked,
    Hidden,
    Becomes(ActionId),
}

/// What a bag becomes, for the values of its unknowns that meet the constraints.
#[derive(Clone)]
pub struct Image {
    /// Sorted by actions, as is the next. It is empty if the step is silent.
    pub bag: Bag,
    pub hidden: Bag,
    pub constraints: Vec<Constraint>,
}

/// Sorted.
type NameBag = SmallVec<[ActionId; 4]>;

/// A bag on its way through the stages.
#[derive(Clone, Default)]
struct Case {
    bag: Bag,
    hidden: Bag,
    equal: Vec<Constraint>,
    /// Each has pairs of terms, of which at least one differs.
    different: Vec<Vec<(TermId, TermId)>>,
}

impl Names {
    pub fn new(spec: &Specification) -> Self {
        let mut firsts = FxHashMap::default();
        let actions = spec.actions.iter_enumerated();
        let names = actions.map(|(id, it)| *firsts.entry(&it.declaration.name).or_insert(id));
        Self(Arc::new(names.collect()))
    }

    pub fn of(&self, action: ActionId) -> ActionId {
        self.0[action]
    }

    fn of_all(&self, actions: impl IntoIterator<Item = ActionId>) -> NameBag {
        let mut names: NameBag = actions.into_iter().map(|it| self.of(it)).collect();
        names.sort_unstable();
        names
    }
}

impl Stages {
    /// `fates` has one for each action.
    pub fn each(fates: impl IntoIterator<Item = Fate>) -> Self {
        Self::default().with(Stage::Each(fates.into_iter().collect()))
    }

    pub fn allow(bags: &[Vec<ActionId>], names: &Names) -> Self {
        let bags = bags.iter().map(|it| names.of_all(it.iter().copied()));
        Self(vec![Stage::Allow(sorted_set(bags))])
    }

    pub fn communicate(rules: &[Synchronisation]) -> Self {
        let mut rules = rules.to_vec();
        rules.iter_mut().for_each(|it| it.parties.sort_unstable());
        rules.sort_by(|one, other| one.parties.cmp(&other.parties));
        Self::default().with(Stage::Communicate(rules))
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// These, and then `outer`.
    pub fn then(&self, outer: &Self) -> Self {
        outer.0.iter().cloned().fold(self.clone(), Self::with)
    }

    /// Neighbours of one kind become one, so that recursion through an operator does not pile it up.
    fn with(mut self, outer: Stage) -> Self {
        match (self.0.last_mut(), outer) {
            (Some(Stage::Each(first)), Stage::Each(second)) => {
                for fate in first {
                    if let Fate::Becomes(action) = *fate {
                        *fate = second[action];
                    }
                }
            }
            (Some(Stage::Allow(first)), Stage::Allow(second)) => {
                first.retain(|it| second.binary_search(it).is_ok());
            }
            (Some(Stage::Communicate(first)), Stage::Communicate(second))
                if *first == second && !feeds_itself(first) => {}
            (_, outer) => self.0.push(outer),
        }
        self.0.pop_if(|last| last.does_nothing());
        self
    }

    /// The images of a bag that is not empty. Their constraints exclude each other.
    pub fn apply(
        &self,
        bag: Bag,
        names: &Names,
        rewriter: &Rewriter,
    ) -> Outcome<SmallVec<[Image; 1]>> {
        let mut cases: SmallVec<[Case; 1]> = smallvec![Case {
            bag,
            ..Case::default()
        }];
        for stage in &self.0 {
            match stage {
                Stage::Each(fates) => cases.retain(|case| case.meets(fates)),
                Stage::Allow(bags) => cases.retain(|case| {
                    let own = names.of_all(case.bag.iter().map(|it| it.action));
                    own.is_empty() || bags.binary_search(&own).is_ok()
                }),
                Stage::Communicate(rules) => {
                    for case in std::mem::take(&mut cases) {
                        synchronise::apply(rules, case, rewriter, &mut cases)?;
                    }
                }
            }
        }
        let mut images = SmallVec::new();
        for case in cases {
            case.add_images(&mut images, rewriter)?;
        }
        Ok(images)
    }

    /// Adds the actions that `action` must or may happen with, and gives what it becomes on its own.
    /// The second list has those that only an `allow` asks for.
    pub fn partners(
        &self,
        mut action: ActionId,
        names: &Names,
        [parties, companions]: &mut [Vec<ActionId>; 2],
    ) -> Option<ActionId> {
        let others = |all: &[ActionId], own| {
            let rank = all.iter().position(|it| *it == own)?;
            Some([&all[..rank], &all[rank + 1..]].concat())
        };
        for stage in &self.0 {
            match stage {
                Stage::Each(fates) => match fates[action] {
                    Fate::Becomes(renamed) => action = renamed,
                    Fate::Blocked | Fate::Hidden => return None,
                },
                Stage::Allow(bags) => {
                    let rests = bags.iter().filter_map(|it| others(it, names.of(action)));
                    companions.extend(rests.flatten());
                }
                Stage::Communicate(rules) => {
                    let rests = rules.iter().filter_map(|it| others(&it.parties, action));
                    parties.extend(rests.flatten());
                }
            }
        }
        Some(action)
    }
}

impl Stage {
    fn does_nothing(&self) -> bool {
        match self {
            Self::Each(fates) => (fates.iter_enumerated()).all(|it| *it.1 == Fate::Becomes(it.0)),
            Self::Allow(_) => false,
            Self::Communicate(rules) => rules.is_empty(),
        }
    }
}

impl Case {
    /// Whether it is not blocked.
    fn meets(&mut self, fates: &IndexVec<ActionId, Fate>) -> bool {
        for atom in std::mem::take(&mut self.bag) {
            match fates[atom.action] {
                Fate::Blocked => return false,
                Fate::Hidden => self.hidden.push(atom),
                Fate::Becomes(action) => self.bag.push(Atom { action, ..atom }),
            }
        }
        true
    }

    /// Lists that differ do so first at some place. There is an image for each choice of places.
    fn add_images(mut self, images: &mut SmallVec<[Image; 1]>, rewriter: &Rewriter) -> Outcome<()> {
        self.bag.sort_by_key(|it| it.action);
        self.hidden.sort_by_key(|it| it.action);
        let first = images.len();
        images.push(Image {
            bag: self.bag,
            hidden: self.hidden,
            constraints: self.equal,
        });
        for pairs in self.different {
            for mut image in Vec::from_iter(images.drain(first..)) {
                rewriter.control().check()?;
                for &(left, right) in &pairs {
                    let mut different = image.clone();
                    different
                        .constraints
                        .push(Constraint::Different(left, right));
                    images.push(different);
                    image.constraints.push(Constraint::Equal(left, right));
                }
            }
        }
        Ok(())
    }
}

fn feeds_itself(rules: &[Synchronisation]) -> bool {
    let is_party = |action| rules.iter().any(|it| it.parties.contains(&action));
    rules.iter().any(|it| is_party(it.result))
}

/// Whether a glance shows that two lists of arguments are never equal.
pub fn differ(rewriter: &Rewriter, left: &[TermId], right: &[TermId]) -> bool {
    let is_known = |it| it != TermId::UNSET && rewriter.is_distinctive(it);
    let mut pairs = left.iter().zip(right);
    left.len() != right.len() || pairs.any(|(&a, &b)| a != b && is_known(a) && is_known(b))
}

fn sorted_set<T: Ord>(items: impl IntoIterator<Item = T>) -> Vec<T> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items
}

fn count(names: &[ActionId], name: ActionId) -> usize {
    names.iter().filter(|it| **it == name).count()
}
