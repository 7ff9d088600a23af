//! Weak bisimilarity without the saturated system. What a state can do weakly is what its silent
//! successors can and a little more, so as [shared sets](super::tries) a silent chain takes about
//! linear room.
//!
//! A state whose successors have their classes gets its own by one look-up. Only the states between
//! cycles are refined in rounds.

use procalg_spec::Outcome;
use rustc_hash::FxHashMap;

use super::ranks::ranks;
use super::tries::{Trie, Tries};
use crate::graph::Components;
use crate::partition::Partition;
use crate::{Budget, LabelId, Lts, StateId};

/// The classes are numbered so that silent steps lead to no higher ones.
pub(super) struct Signatures<'a> {
    lts: &'a Lts,
    budget: &'a Budget,
    tries: Tries,
    class_of: Vec<u32>,
    /// A state of each class.
    members: Vec<StateId>,
    /// For each state, the classes that it reaches by `tau*`.
    silent: Vec<Trie>,
    /// For each state and label, the classes that it reaches by `tau* label tau*`.
    visible: Vec<Trie>,
    /// Each class by the other classes that it reaches silently, and its visible steps.
    known: FxHashMap<[Trie; 2], u32>,
    /// What is left for these tries and those after them.
    work: usize,
}

impl<'a> Signatures<'a> {
    /// Silent steps must lead to lower states. `None` if that takes more than so much work.
    pub(super) fn of(lts: &'a Lts, work: usize, budget: &'a Budget) -> Outcome<Option<Self>> {
        let [finite, cyclic, leading] = layers(lts, budget)?;
        let mut this = Self {
            tries: Tries::new(),
            class_of: vec![u32::MAX; lts.state_count()],
            members: Vec::new(),
            silent: vec![Trie::EMPTY; lts.state_count()],
            visible: vec![Trie::EMPTY; lts.state_count()],
            known: FxHashMap::default(),
            lts,
            budget,
            work,
        };
        let is_done = this.look_up(&finite)?
            && (cyclic.is_empty()
                || this.refine([finite, cyclic].concat(), !leading.is_empty())?)
            && this.look_up(&leading)?;
        Ok(is_done.then_some(this))
    }

    pub(super) fn partition(&self) -> Partition {
        Partition {
            block_of: self.class_of.clone(),
            block_count: self.members.len(),
        }
    }

    /// Whether one class has a weak step to another.
    pub(super) fn has_step(&self, class: StateId, label: LabelId, target: StateId) -> bool {
        let state = self.members[class.index()].index();
        let targets = match label {
            LabelId::TAU => self.silent[state],
            _ => self.tries.get(self.visible[state], label),
        };
        self.tries.contains(targets, target.raw())
    }

    /// Each of the states must come after its successors.
    fn look_up(&mut self, states: &[StateId]) -> Outcome<bool> {
        for &state in states {
            let own = [self.silently_after(state), self.visibly_after(state)];
            let mut successors = self.lts.silent_targets(state).map(StateId::index);
            let class = match successors.find(|&it| [self.silent[it], self.visible[it]] == own) {
                Some(twin) => self.class_of[twin],
                None => *self.known.entry(own).or_insert_with(|| {
                    self.members.push(state);
                    self.members.len() as u32 - 1
                }),
            };
            let itself = self.tries.singleton(class);
            self.class_of[state.index()] = class;
            self.silent[state.index()] = self.tries.union(own[0], itself);
            self.visible[state.index()] = own[1];
            if !self.may_go_on()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The states hold their own successors. Those without a class start with one for each rank.
    fn refine(&mut self, mut states: Vec<StateId>, is_more_to_come: bool) -> Outcome<bool> {
        states.sort_unstable();
        for (class, rank) in self.class_of.iter_mut().zip(ranks(self.lts, self.budget)?) {
            if let (u32::MAX, Some(rank)) = (*class, rank) {
                *class = self.members.len() as u32 + rank;
            }
        }
        let mut count = self.renumber(&states);
        loop {
            if !self.describe(&states)? {
                return Ok(false);
            }
            // If no class splits, none gets another number.
            if std::mem::replace(&mut count, self.renumber(&states)) == count {
                break;
            }
        }
        self.known.clear();
        for class in (0..count).filter(|_| is_more_to_come) {
            let lowest = self.members[class];
            let own = [self.silently_after(lowest), self.visible[lowest.index()]];
            self.known.insert(own, class as u32);
        }
        Ok(true)
    }

    /// Splits the classes by signature, and numbers them by their lowest states.
    fn renumber(&mut self, states: &[StateId]) -> usize {
        let mut classes = FxHashMap::default();
        self.members.clear();
        for &state in states {
            let index = state.index();
            let key = (
                self.class_of[index],
                self.silent[index],
                self.visible[index],
            );
            self.class_of[index] = *classes.entry(key).or_insert_with(|| {
                self.members.push(state);
                self.members.len() as u32 - 1
            });
        }
        self.members.len()
    }

    /// Makes the signatures anew, for the present classes.
    fn describe(&mut self, states: &[StateId]) -> Outcome<bool> {
        self.work = self.work.saturating_sub(self.tries.work + states.len());
        self.tries = Tries::new();
        for &state in states {
            let itself = self.tries.singleton(self.class_of[state.index()]);
            let others = self.silently_after(state);
            self.silent[state.index()] = self.tries.union(others, itself);
            if !self.may_go_on()? {
                return Ok(false);
            }
        }
        for &state in states {
            self.visible[state.index()] = self.visibly_after(state);
            if !self.may_go_on()? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn silently_after(&mut self, state: StateId) -> Trie {
        let targets = self.lts.silent_targets(state);
        targets.fold(Trie::EMPTY, |all, it| {
            self.tries.union(all, self.silent[it.index()])
        })
    }

    fn visibly_after(&mut self, state: StateId) -> Trie {
        let mut all = Trie::EMPTY;
        for step in self.lts.steps(state) {
            let own = match step.label {
                LabelId::TAU => self.visible[step.target.index()],
                label => self.tries.entry(label, self.silent[step.target.index()]),
            };
            all = self.tries.union(all, own);
        }
        all
    }

    fn may_go_on(&self) -> Outcome<bool> {
        self.budget.control.check()?;
        let bytes = self.tries.bytes() + self.lts.bytes() + 48 * self.lts.state_count();
        self.budget.reserve("reducing", self.tries.count(), bytes)?;
        Ok(self.tries.work < self.work)
    }
}

/// The states that reach no cycle, the others that a cycle reaches, and the rest. The first and the
/// last come after their successors.
fn layers(lts: &Lts, budget: &Budget) -> Outcome<[Vec<StateId>; 3]> {
    let targets = |state: u32| {
        lts.steps(StateId::from_raw(state))
            .iter()
            .map(|it| it.target.raw())
    };
    let components = Components::find(lts.state_count(), targets, budget)?;
    let members = components.members(budget)?;
    let of = |state: u32| components.of[state as usize] as usize;
    let (mut reaches, mut is_reached) =
        (vec![false; components.count], vec![false; components.count]);
    for &state in members.items() {
        is_reached[of(state)] |= targets(state).any(|it| of(it) == of(state));
        reaches[of(state)] |= is_reached[of(state)] || targets(state).any(|it| reaches[of(it)]);
    }
    for &state in members.items().iter().rev() {
        for target in targets(state) {
            is_reached[of(target)] |= is_reached[of(state)];
        }
    }
    let mut layers = [const { Vec::new() }; 3];
    for &state in members.items() {
        let layer = match (reaches[of(state)], is_reached[of(state)]) {
            (false, _) => 0,
            (true, true) => 1,
            (true, false) => 2,
        };
        layers[layer].push(StateId::from_raw(state));
    }
    Ok(layers)
}
