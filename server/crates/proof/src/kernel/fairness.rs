//! The Cluster Fair Abstraction Rule (Vaandrager, 1986): a cycle of silent steps is left sooner or later.
//!
//! The published rule is about the steps of a guarded system that `hide` makes silent. Here the steps are silent
//! already, so the equations must hold with `skip` read as an action. Otherwise a law of the silent step could make
//! up a cycle: `skip . a` solves `X = skip . X`, and is not `skip . delta`.

use procalg_spec::Outcome;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Root, Theorem};
use crate::expression::Expression;
use crate::refusal::not_applicable;
use crate::theory::Theory;

impl Theorem {
    /// From equations `X = skip . Y + … + exits` whose left-hand sides all lead to each other,
    /// `skip . X = skip . (the exits of all)` for each.
    pub fn by_fair_abstraction(theory: &mut Theory, cluster: &[Theorem]) -> Outcome<Vec<Theorem>> {
        let Some(Theorem { scope, .. }) = cluster.first() else {
            return not_applicable("a cluster has at least one equation");
        };
        let delayed = |process: &Expression| Expression::silent().followed_by(process);
        let mut members = FxHashMap::default();
        for (index, equation) in cluster.iter().enumerate() {
            if equation.scope != *scope {
                return not_applicable("the equations of a cluster must have the same variables");
            }
            if !equation.is_strong() {
                return not_applicable(format!(
                    "the equation of {} rests on a law of the silent step or on RSP, so its \
                     silent steps may not be those of the process; use `expand` and `fold` only",
                    theory.quoted(scope, &equation.left)
                ));
            }
            members.insert(theory.canonical(scope, &delayed(&equation.left))?, index);
        }
        let mut forwards = vec![Vec::new(); cluster.len()];
        let mut backwards = forwards.clone();
        let (mut exits, mut seen) = (Vec::new(), FxHashSet::default());
        for (source, equation) in cluster.iter().enumerate() {
            for summand in equation.right.summands() {
                let form = theory.canonical(scope, summand)?;
                if let Some(&target) = members.get(&form) {
                    forwards[source].push(target);
                    backwards[target].push(source);
                } else if seen.insert(form) {
                    exits.push(summand.clone());
                }
            }
        }
        if let Some(apart) = unreached(&forwards).or_else(|| unreached(&backwards)) {
            let [first, other] = [0, apart].map(|it| theory.quoted(scope, &cluster[it].left));
            return not_applicable(format!(
                "{first} and {other} do not lead to each other by silent steps of these equations"
            ));
        }
        let exits = delayed(&Expression::choice(exits));
        let conclusion = |equation: &Theorem| {
            Theorem::reflexive(scope, &delayed(&equation.left)).extended(exits.clone(), Root::Exact)
        };
        cluster.iter().map(conclusion).collect()
    }
}

/// A vertex to which no path leads from the first.
fn unreached(successors: &[Vec<usize>]) -> Option<usize> {
    let (mut is_reached, mut pending) = (vec![false; successors.len()], vec![0]);
    while let Some(vertex) = pending.pop() {
        if !std::mem::replace(&mut is_reached[vertex], true) {
            pending.extend(&successors[vertex]);
        }
    }
    is_reached.iter().position(|it| !it)
}
