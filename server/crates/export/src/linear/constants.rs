//! Completes a sequential machine: a parameter that only ever has one value is replaced by it, and
//! one that is not read any more is reset, so that it does not part equal states.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use procalg_spec::{Term, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Machine, Summand};
use crate::symbolic::{Environment, Symbolic, Test, instantiate};

pub(super) struct Draft {
    pub(super) summand: Summand,
    /// The parameters that are read before the step, and not after it.
    pub(super) dead: Vec<VariableId>,
}

/// `initial` holds only the parameters that are read at the start.
pub(super) fn finish(
    parameters: &IndexSet<VariableId>,
    initial: BTreeMap<VariableId, Term>,
    drafts: Vec<Draft>,
    finished: &[Test],
    symbolic: &mut Symbolic,
) -> Machine {
    let constants = constants(parameters, &initial, &drafts, symbolic);
    let varying = parameters
        .iter()
        .copied()
        .filter(|it| !constants.contains_key(it));
    let idle: FxHashMap<_, _> = varying
        .clone()
        .map(|it| (it, symbolic.default(symbolic.variables[it].sort)))
        .collect();
    let summands = drafts
        .into_iter()
        .filter_map(|Draft { mut summand, dead }| {
            summand
                .next
                .retain(|parameter, _| idle.contains_key(parameter));
            summand.next.extend(
                dead.iter()
                    .filter_map(|it| Some((*it, idle.get(it)?.clone()))),
            );
            summand.instantiated(&constants).simplified(symbolic)
        });
    Machine {
        summands: summands.collect::<IndexSet<_>>().into_iter().collect(),
        parameters: varying
            .map(|it| (it, initial.get(&it).unwrap_or(&idle[&it]).clone()))
            .collect(),
        finished: Test::instantiate_all(finished, &constants),
    }
}

fn constants(
    parameters: &IndexSet<VariableId>,
    initial: &BTreeMap<VariableId, Term>,
    drafts: &[Draft],
    symbolic: &mut Symbolic,
) -> Environment {
    // A parameter that is in neither has not yet been seen to get a value.
    let (mut constants, mut varying) = (Environment::default(), FxHashSet::default());
    let assignments = || {
        initial
            .iter()
            .chain(drafts.iter().flat_map(|draft| &draft.summand.next))
    };
    let mut is_settled = false;
    while !is_settled {
        is_settled = true;
        for (&parameter, value) in assignments() {
            let value = instantiate(value, &constants);
            let is_awaited = |it| parameters.contains(&it) && !varying.contains(&it);
            if varying.contains(&parameter) || value.root().variables().any(is_awaited) {
                continue;
            }
            match constants.get(&parameter) {
                Some(known) if symbolic.are_same(known, &value) => continue,
                None if value.root().is_closed() => {
                    _ = constants.insert(parameter, symbolic.simplified(&value))
                }
                _ => {
                    constants.remove(&parameter);
                    varying.insert(parameter);
                }
            }
            is_settled = false;
        }
    }
    constants
}
