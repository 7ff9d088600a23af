//! The reachable product of a flat network. A state is the states of the components, packed into words.

use procalg_spec::Outcome;
use smallvec::{SmallVec, smallvec};

use super::rules::{Flat, Parties};
use crate::slices::Slices;
use crate::{Budget, LabelId, Labels, Lts, StateId, Step};

pub(super) struct Product {
    flat: Flat,
    fields: Vec<Field>,
    /// For each component and each of its labels, the rules in which it is the first party.
    leads: Vec<Vec<Vec<usize>>>,
    states: Slices<u64>,
    /// Its labels are numbers only.
    lts: Lts,
}

/// Where the state of one component is kept.
#[derive(Clone, Copy)]
struct Field {
    word: usize,
    shift: u32,
    mask: u64,
}

/// The state at hand, and its steps so far.
struct Expansion<'a> {
    flat: &'a Flat,
    fields: &'a [Field],
    states: &'a mut Slices<u64>,
    source: Vec<u64>,
    target: Vec<u64>,
    row: Vec<Step>,
}

impl Field {
    #[inline]
    fn get(self, words: &[u64]) -> StateId {
        StateId::from_raw((words[self.word] >> self.shift & self.mask) as u32)
    }

    #[inline]
    fn set(self, words: &mut [u64], state: StateId) {
        let word = &mut words[self.word];
        *word = *word & !(self.mask << self.shift) | u64::from(state.raw()) << self.shift;
    }
}

impl Product {
    pub(super) fn new(flat: Flat) -> Self {
        let (mut fields, mut initial, mut used) = (Vec::new(), vec![0], 0);
        for component in &flat.components {
            let bits = component.state_count().next_power_of_two().ilog2().max(1);
            if used + bits > u64::BITS {
                initial.push(0);
                used = 0;
            }
            let field = Field {
                word: initial.len() - 1,
                shift: used,
                mask: (1 << bits) - 1,
            };
            field.set(&mut initial, component.initial);
            fields.push(field);
            used += bits;
        }
        let mut leads = vec![Vec::new(); fields.len()];
        for (index, rule) in flat.rules.iter().enumerate() {
            let Some(&(component, label)) = rule.parties.first() else {
                continue;
            };
            let by_label: &mut Vec<Vec<usize>> = &mut leads[component];
            by_label.resize(by_label.len().max(label.index() + 1), Vec::new());
            by_label[label.index()].push(index);
        }
        let mut states = Slices::default();
        states.intern(&initial);
        Self {
            flat,
            fields,
            leads,
            states,
            lts: Lts::empty(Labels::default()),
        }
    }

    /// Goes on until there are so many states and transitions. If there are no more, gives them up.
    pub(super) fn grow(&mut self, size: usize, budget: &Budget) -> Outcome<Option<Lts>> {
        let Self {
            flat,
            fields,
            leads,
            states,
            lts,
        } = self;
        let mut expansion = Expansion::new(flat, fields, states);
        while lts.state_count() < expansion.states.count() {
            if expansion.states.count() + lts.transition_count() > size {
                return Ok(None);
            }
            let bytes = expansion.states.bytes() + lts.bytes();
            budget.spend("composing", lts.state_count() + 1, bytes)?;
            budget.reserve("composing", lts.transition_count(), bytes)?;
            expansion.expand(lts.state_count() as u32, leads);
            lts.push_state(&mut expansion.row);
        }
        Ok(Some(std::mem::replace(lts, Lts::empty(Labels::default()))))
    }

    /// Those of a state that was reached, made anew.
    pub(super) fn steps(&mut self, state: StateId) -> Vec<Step> {
        let mut expansion = Expansion::new(&self.flat, &self.fields, &mut self.states);
        expansion.expand(state.raw(), &self.leads);
        expansion.row
    }

    /// The components that make a step, by their names, each with its own step.
    pub(super) fn parts(
        &self,
        source: StateId,
        step: Step,
    ) -> Outcome<SmallVec<[(usize, Step); 2]>> {
        let [from, to] = [source, step.target].map(|state| {
            let words = self.states.get(state.raw());
            Vec::from_iter(self.fields.iter().map(|it| it.get(words)))
        });
        let moved = Vec::from_iter((0..from.len()).filter(|&it| from[it] != to[it]));
        let fits = |parties: &Parties| {
            let has_step = |&(it, label): &(usize, LabelId)| {
                self.flat.components[it].has_step(from[it], label, to[it])
            };
            parties.iter().all(has_step)
                && moved
                    .iter()
                    .all(|&it| parties.iter().any(|party| party.0 == it))
        };
        let alone = (0..from.len()).filter(|_| step.label == LabelId::TAU);
        let alone = alone.map(|it| smallvec![(it, LabelId::TAU)]);
        let rules = self.flat.rules.iter().filter(|it| it.result == step.label);
        let parties = alone.chain(rules.map(|it| it.parties.clone())).find(fits);
        let part = |(it, label): (usize, LabelId)| {
            (
                self.flat.names[it],
                Step {
                    label,
                    target: to[it],
                },
            )
        };
        Ok(parties
            .ok_or_else(crate::words::lost_run)?
            .into_iter()
            .map(part)
            .collect())
    }
}

impl<'a> Expansion<'a> {
    fn new(flat: &'a Flat, fields: &'a [Field], states: &'a mut Slices<u64>) -> Self {
        Self {
            flat,
            fields,
            states,
            source: Vec::new(),
            target: Vec::new(),
            row: Vec::new(),
        }
    }

    fn expand(&mut self, state: u32, leads: &[Vec<Vec<usize>>]) {
        self.source.clear();
        self.source.extend_from_slice(self.states.get(state));
        self.target.clone_from(&self.source);
        let flat = self.flat;
        for ((component, &field), leads) in flat.components.iter().zip(self.fields).zip(leads) {
            let local = field.get(&self.source);
            for step in component.steps(local) {
                field.set(&mut self.target, step.target);
                if step.label == LabelId::TAU {
                    self.add_steps(&[], LabelId::TAU);
                }
                for &rule in leads.get(step.label.index()).into_iter().flatten() {
                    self.add_steps(&flat.rules[rule].parties[1..], flat.rules[rule].result);
                }
            }
            field.set(&mut self.target, local);
        }
    }

    /// Adds a step for each way in which these parties can join in.
    fn add_steps(&mut self, parties: &[(usize, LabelId)], result: LabelId) {
        let Some((&(component, label), others)) = parties.split_first() else {
            let target = StateId::from_raw(self.states.intern(&self.target));
            return self.row.push(Step {
                label: result,
                target,
            });
        };
        let (flat, field) = (self.flat, self.fields[component]);
        let local = field.get(&self.source);
        for step in flat.components[component].steps_labelled(local, label) {
            field.set(&mut self.target, step.target);
            self.add_steps(others, result);
        }
        field.set(&mut self.target, local);
    }
}
