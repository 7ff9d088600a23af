//! Why a state is a deadlock: the cycle of who waits for whom, and what holds back the others.

use std::collections::BTreeSet;

use indexmap::IndexSet;
use procalg_process::{AtomStatus, ComponentId, Status};
use procalg_spec::{ActionId, Outcome, Specification, listed};

use super::inspection::{leaves, unfinished};
use super::{Lifelines, RunStatus, Simulation, if_possible};

/// How far back the last partner of a component is looked for.
const RECENT_STEPS: usize = 1000;

/// Components go by the names of their lines.
#[derive(Default)]
pub struct Deadlock {
    /// Each waits for the next, and the last for the first. Empty if no cycle was found.
    pub cycle: Vec<String>,
    /// A sentence for each component that has not ended, those of the cycle first, and then those
    /// that nobody will help.
    pub waiting: Vec<String>,
    /// Sorted. Deadlocks that differ only in data have the same.
    pub pattern: Vec<Wait>,
}

/// Who waits for what, without the data.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Wait {
    component: String,
    actions: BTreeSet<ActionId>,
    awaited: Option<String>,
}

impl Simulation {
    /// Empty unless the state is a deadlock.
    pub fn deadlock(&mut self, lines: &Lifelines) -> Outcome<Deadlock> {
        if self.status() != RunStatus::Deadlock {
            return Ok(Deadlock::default());
        }
        let tree = self.tree_at(self.position)?;
        let stuck = Vec::from_iter(unfinished(&tree));
        let mut waits = if_possible(self.stepper.waits(&tree))?.unwrap_or_default();
        // A lock waits for whoever took it, and not for all who might release it some day.
        for (node, awaited) in stuck.iter().zip(&mut waits) {
            let last = self.last_partners(node.component);
            awaited.sort_by_key(|&it| !stuck[it].component.is_some_and(|it| last.contains(&it)));
        }
        let cycle = first_cycle(&waits);
        let name = |rank: usize| match stuck[rank].component {
            Some(component) => lines.name(self.lifeline(component)),
            None => &stuck[rank].name,
        };
        let links = cycle.iter().zip(cycle.iter().cycle().skip(1));
        let links = links.map(|(&own, &next)| link(name(own), stuck[own], name(next)));
        let awaited = |rank: usize| waits.get(rank)?.first().map(|&it| name(it));
        let mut others = Vec::from_iter((0..stuck.len()).filter(|it| !cycle.contains(it)));
        others.sort_by_key(|&it| awaited(it).is_some());
        let others = others
            .into_iter()
            .map(|it| sentence(name(it), stuck[it], awaited(it), &tree, self.spec()));
        let wait = |rank: usize| {
            let parts = stuck[rank].atoms.iter().flat_map(|it| &it.parts);
            Wait {
                component: name(rank).to_owned(),
                actions: parts.map(|it| it.0).collect(),
                awaited: awaited(rank).map(str::to_owned),
            }
        };
        let mut pattern = Vec::from_iter((0..stuck.len()).map(wait));
        pattern.sort_unstable();
        Ok(Deadlock {
            pattern,
            waiting: links.chain(others).collect(),
            cycle: cycle.iter().map(|&it| name(it).to_owned()).collect(),
        })
    }

    /// Those that took part in the last communication of a component.
    fn last_partners(&self, component: Option<ComponentId>) -> Vec<ComponentId> {
        let recent = self.past().iter().rev().take(RECENT_STEPS);
        let last = recent.map(|it| it.step.atoms()).find(|atoms| {
            atoms.len() > 1 && atoms.iter().any(|it| Some(it.component) == component)
        });
        last.into_iter().flatten().map(|it| it.component).collect()
    }
}

/// The first that a depth-first search meets, so earlier edges are preferred.
fn first_cycle(edges: &[Vec<usize>]) -> Vec<usize> {
    let mut untried = Vec::from_iter(edges.iter().map(|it| it.iter()));
    for start in 0..edges.len() {
        let mut path = vec![start];
        while let Some(&last) = path.last() {
            let Some(&next) = untried[last].next() else {
                path.pop();
                continue;
            };
            match path.iter().position(|&it| it == next) {
                Some(first) => return path.split_off(first),
                None => path.push(next),
            }
        }
    }
    Vec::new()
}

fn link(name: &str, node: &Status, awaited: &str) -> String {
    let offered = terms(&node.atoms, "or");
    format!("{name} offers {offered}, and waits for {awaited}")
}

fn sentence(
    name: &str,
    node: &Status,
    awaited: Option<&str>,
    tree: &Status,
    spec: &Specification,
) -> String {
    if node.atoms.is_empty() {
        return format!("{name} can do nothing");
    }
    let waits = format!("{name} waits to do {}", terms(&node.atoms, "or"));
    let partners = node.atoms.iter().flat_map(|atom| &atom.partners);
    let partners: IndexSet<_> = partners.copied().collect();
    if partners.is_empty() {
        return format!("{waits}, which is blocked and has no partner");
    }
    let others = leaves(tree).filter(|other| !std::ptr::eq(*other, node));
    let offered = others.flat_map(|other| &other.atoms);
    let near = offered.filter(|atom| atom.parts.iter().any(|it| partners.contains(&it.0)));
    let fits = |other: &&AtomStatus| node.atoms.iter().any(|own| are_partners(own, other));
    if let Some(AtomStatus { label, .. }) = near.clone().find(fits) {
        return format!("{waits}, but its communication with `{label}` is blocked");
    }
    let needed = partners
        .iter()
        .map(|&it| format!("`{}`", spec.action_name(it)));
    let near = terms(near, "and");
    match awaited {
        _ if !near.is_empty() => format!("{waits}, but the others offer only {near}"),
        Some(other) => link(name, node, other),
        None => format!("{waits}, but none offers {}", listed(needed, "or")),
    }
}

fn terms<'a>(atoms: impl IntoIterator<Item = &'a AtomStatus>, conjunction: &str) -> String {
    let quoted = atoms.into_iter().map(|atom| format!("`{}`", atom.label));
    listed(quoted, conjunction)
}

fn are_partners(own: &AtomStatus, other: &AtomStatus) -> bool {
    let mut offered = other.parts.iter().filter(|it| own.partners.contains(&it.0));
    offered.any(|other| own.parts.iter().any(|it| it.1 == other.1))
}
