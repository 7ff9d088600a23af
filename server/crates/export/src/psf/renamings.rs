//! PSF has no `rename`, so each one is moved inwards until it reaches the actions. A process that is
//! called below one gets a copy.

use std::collections::{BTreeMap, BTreeSet};

use indexmap::IndexSet;
use procalg_spec::{
    ActionId, Behaviour, BehaviourKind, Communication, Control, Outcome, ProcessId, SetExpression,
    Specification, Visibility,
};
use rustc_hash::FxHashMap;

use crate::refusal::{operator_name, refuse};
use crate::traverse::{callees, descendants, reachable_processes};

/// Recursion through renamings that permute can ask for a copy for each permutation.
const MAX_COPIES: usize = 10_000;

/// Holds only the actions that change.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct Renaming(BTreeMap<ActionId, ActionId>);

struct Renamer<'a> {
    source: &'a Specification,
    /// The result of each pair of partners, in both orders.
    results: FxHashMap<[ActionId; 2], Option<ActionId>>,
    /// The new id of each is its index. The source's processes come first.
    processes: IndexSet<(ProcessId, Renaming)>,
}

pub(super) fn remove(source: &Specification, control: &Control) -> Outcome<Specification> {
    let mut results = FxHashMap::default();
    for rule in &source.communications {
        let [first, second] = rule.partners();
        results.extend([[first, second], [second, first]].map(|pair| (pair, rule.result())));
    }
    let originals = source.processes.indices();
    let mut renamer = Renamer {
        source,
        results,
        processes: originals.map(|id| (id, Renaming::default())).collect(),
    };
    let mut spec = source.clone();
    spec.processes.clear();
    while let Some((id, renaming)) = renamer.processes.get_index(spec.processes.len()).cloned() {
        control.check()?;
        let mut process = source.processes[id].clone();
        if !renaming.0.is_empty() {
            process.declaration.name = format!("{} renamed", process.declaration.name).into();
            process.declaration.visibility = Visibility::Generated;
        }
        for definition in &mut process.definitions {
            renamer.apply(&renaming, &mut definition.body)?;
        }
        spec.processes.push(process);
    }
    Ok(spec)
}

impl Renaming {
    fn of(&self, action: ActionId) -> ActionId {
        self.0.get(&action).copied().unwrap_or(action)
    }

    /// First the pairs, then this renaming.
    fn after(&self, pairs: &[(ActionId, ActionId)]) -> Self {
        let mut changes = self.0.clone();
        changes.extend(pairs.iter().rev().map(|&(old, new)| (old, self.of(new))));
        changes.retain(|old, new| old != new);
        Self(changes)
    }
}

impl Renamer<'_> {
    fn apply(&mut self, renaming: &Renaming, behaviour: &mut Behaviour) -> Outcome<()> {
        if !renaming.0.is_empty() && !self.commutes(renaming, behaviour) {
            let operator = operator_name(behaviour);
            let construct = format!("a renaming around {operator} that depends on the old names");
            return refuse(construct, behaviour.span);
        }
        match &mut behaviour.kind {
            BehaviourKind::Action(action) => action.action = renaming.of(action.action),
            BehaviourKind::Call(process, _) => {
                let (index, _) = self.processes.insert_full((*process, renaming.clone()));
                *process = ProcessId::new(index);
                if index > self.source.processes.len() + MAX_COPIES {
                    let construct = format!("renamings that need more than {MAX_COPIES} processes");
                    return refuse(construct, behaviour.span);
                }
            }
            BehaviourKind::Rename(pairs, body) => {
                let both = renaming.after(pairs);
                *behaviour = Behaviour::clone(body);
                return self.apply(&both, behaviour);
            }
            _ => {}
        }
        let mut operands = behaviour.operands_mut().into_iter();
        operands.try_for_each(|operand| self.apply(renaming, operand))
    }

    /// Whether the operator treats the new names as it does the old ones.
    fn commutes(&self, renaming: &Renaming, behaviour: &Behaviour) -> bool {
        use BehaviourKind::*;
        match &behaviour.kind {
            Encapsulate(set, _) | Hide(set, _) => {
                let SetExpression::Actions(members) = &self.source.sets[*set].expression else {
                    return false;
                };
                let mut alphabet = self.alphabet(behaviour).into_iter();
                alphabet.all(|it| members.contains(&it) == members.contains(&renaming.of(it)))
            }
            Merge(_) | MergeOver(..) => {
                let is_direct = |rule| matches!(rule, &Communication::Direct { .. });
                let alphabet = self.alphabet(behaviour);
                let is_kept = |pair: [ActionId; 2]| {
                    let old = self.results.get(&pair).copied().flatten();
                    let new = self.results.get(&pair.map(|it| renaming.of(it)));
                    old.map(|it| renaming.of(it)) == new.copied().flatten()
                };
                let keeps_all = |&one: &ActionId| alphabet.iter().all(|&it| is_kept([one, it]));
                self.source.communications.iter().all(is_direct) && alphabet.iter().all(keeps_all)
            }
            Priority(..) => false,
            _ => true,
        }
    }

    /// At least the actions that the expression, or any part of it, can take.
    fn alphabet(&self, behaviour: &Behaviour) -> BTreeSet<ActionId> {
        let called = reachable_processes(self.source, callees(behaviour)).into_iter();
        let definitions = called.flat_map(|id| &self.source.processes[id].definitions);
        let bodies = definitions.map(|it| &it.body).chain([behaviour]);
        let mut alphabet = BTreeSet::new();
        // An action arises from two partners, or by a renaming from one.
        let results = self.results.iter();
        let mut arisings: Vec<_> = results.map(|(&from, &result)| (from, result)).collect();
        for part in bodies.flat_map(descendants) {
            match &part.kind {
                BehaviourKind::Action(action) => _ = alphabet.insert(action.action),
                BehaviourKind::Rename(pairs, _) => {
                    arisings.extend(pairs.iter().map(|&(old, new)| ([old, old], Some(new))));
                }
                _ => {}
            }
        }
        loop {
            let before = alphabet.len();
            for (sources, result) in &arisings {
                if sources.iter().all(|it| alphabet.contains(it)) {
                    alphabet.extend(*result);
                }
            }
            if alphabet.len() == before {
                return alphabet;
            }
        }
    }
}
