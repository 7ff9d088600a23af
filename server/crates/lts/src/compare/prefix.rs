//! The part of a system that has been generated so far, breadth first.

use std::collections::VecDeque;
use std::sync::Arc;

use procalg_spec::Outcome;

use crate::budget::unless_limited;
use crate::network::Composer;
use crate::{Budget, Equivalence, LabelId, Labels, Lts, Relation, StateId, System};

pub(super) struct Prefix<'a> {
    system: &'a mut dyn System,
    known: Known,
    /// The system's states by their numbers here, and the other way round.
    found: Vec<StateId>,
    numbers: Vec<StateId>,
    /// Those of the composed system, once that has taken the place of the prefix.
    composed_labels: Option<Arc<Labels>>,
    shortcut: Shortcut,
}

/// Composing the reduced components of the system may be far less work than generating it.
enum Shortcut {
    Untried,
    Underway(Box<Composer>),
    Closed,
}

#[derive(Clone)]
pub(super) struct Known {
    /// Has only the states whose steps are known. Its steps also lead to the *open* states after them.
    pub lts: Lts,
    /// Open states included.
    pub state_count: usize,
}

impl<'a> Prefix<'a> {
    pub(super) fn new(system: &'a mut dyn System) -> Outcome<Self> {
        let initial = system.initial_state()?;
        let mut prefix = Self {
            system,
            known: Known {
                lts: Lts::empty(Labels::default()),
                state_count: 0,
            },
            found: Vec::new(),
            numbers: Vec::new(),
            composed_labels: None,
            shortcut: Shortcut::Untried,
        };
        prefix.number(initial);
        Ok(prefix)
    }

    pub(super) fn known(&self) -> &Known {
        &self.known
    }

    /// The prefix cannot grow after this.
    pub(super) fn take_known(&mut self) -> Known {
        Known {
            lts: std::mem::replace(&mut self.known.lts, Lts::empty(Labels::default())),
            state_count: self.known.state_count,
        }
    }

    /// The table of the labels in what is known.
    pub(super) fn labels(&self) -> &Labels {
        self.composed_labels
            .as_deref()
            .unwrap_or_else(|| self.system.labels())
    }

    pub(super) fn is_complete(&self) -> bool {
        self.known.lts.state_count() == self.known.state_count
    }

    /// Goes on until there are so many states and transitions, or no more.
    pub(super) fn grow(&mut self, size: usize, budget: &Budget) -> Outcome<()> {
        let mut row = Vec::new();
        while !self.is_complete() && self.known.size() < size {
            let next = self.known.lts.state_count();
            budget.spend(
                "comparing",
                next + 1,
                2 * self.known.lts.bytes() + self.system.bytes(),
            )?;
            self.system.successors(self.found[next], &mut row)?;
            for step in &mut row {
                step.target = self.number(step.target);
            }
            self.known.lts.push_state(&mut row);
        }
        Ok(())
    }

    /// Takes the shortcut as far as is in proportion to a prefix of this size. If that is all the
    /// way, the prefix is complete: it is a system that the relation cannot tell from this one.
    pub(super) fn try_composing(
        &mut self,
        relation: Relation,
        size: usize,
        budget: &Budget,
    ) -> Outcome<()> {
        let composer = match std::mem::replace(&mut self.shortcut, Shortcut::Closed) {
            Shortcut::Underway(composer) => Some(composer),
            Shortcut::Untried if !self.is_complete() => {
                match self.system.network(crate::UNPACED)? {
                    Some((network, labels)) => {
                        let relation = self.without_root_condition(relation);
                        unless_limited(Composer::new(network, labels, relation, budget))?
                            .map(Box::new)
                    }
                    None => None,
                }
            }
            _ => None,
        };
        let Some(mut composer) = composer.filter(|_| !self.is_complete()) else {
            return Ok(());
        };
        match unless_limited(composer.advance(size.saturating_mul(4), budget))? {
            Some(Some(lts)) => {
                self.composed_labels = Some(Arc::clone(&lts.labels));
                self.known = Known {
                    state_count: lts.state_count(),
                    lts,
                }
            }
            Some(None) => self.shortcut = Shortcut::Underway(composer),
            None => {}
        }
        Ok(())
    }

    /// With no silent step at the start, the reduced components have none either, and then the root
    /// condition holds of itself.
    fn without_root_condition(&self, relation: Relation) -> Relation {
        let lts = &self.known.lts;
        let is_stable = lts.silent_targets(lts.initial).next().is_none();
        match relation {
            Relation::RootedBranching | Relation::RootedWeak if is_stable => {
                Relation::Equivalence(Equivalence::Branching)
            }
            _ => relation,
        }
    }

    fn number(&mut self, state: StateId) -> StateId {
        if self.numbers.len() <= state.index() {
            self.numbers.resize(state.index() + 1, StateId::NONE);
        }
        if self.numbers[state.index()] == StateId::NONE {
            self.numbers[state.index()] = StateId::from_usize(self.found.len());
            self.found.push(state);
            self.known.state_count += 1;
        }
        self.numbers[state.index()]
    }
}

impl Known {
    pub(super) fn size(&self) -> usize {
        self.state_count + self.lts.transition_count()
    }

    /// The fewest steps that lead to an open state, if there is one.
    pub(super) fn horizon(&self, counts_silent: bool) -> Option<usize> {
        let mut is_seen = vec![false; self.lts.state_count()];
        let mut pending = VecDeque::from([(self.lts.initial, 0)]);
        while let Some((state, depth)) = pending.pop_front() {
            let Some(is_seen) = is_seen.get_mut(state.index()) else {
                return Some(depth);
            };
            if std::mem::replace(is_seen, true) {
                continue;
            }
            for step in self.lts.steps(state) {
                if counts_silent || step.label != LabelId::TAU {
                    pending.push_back((step.target, depth + 1));
                } else {
                    pending.push_front((step.target, depth));
                }
            }
        }
        None
    }
}
