//! A look inside the current state: its components, which of them changed, and who waits for what.

use std::sync::Arc;

use indexmap::IndexSet;
use procalg_spec::{Outcome, Specification, listed};
use rustc_hash::FxHashSet;

use super::{RunStatus, Simulation};
use procalg_process::{AtomStatus, ComponentId, State, Status};

pub struct Inspection {
    pub tree: Arc<Status>,
    /// The components that took part in the last step, or that it started.
    pub changed: Vec<ComponentId>,
    /// At a deadlock, a sentence for each component that has not ended.
    pub waiting: Vec<String>,
}

impl Simulation {
    pub fn inspect(&mut self) -> Outcome<Inspection> {
        let tree = self.tree_at(self.position)?;
        let waiting = match self.status() {
            RunStatus::Deadlock => waiting(&tree, self.spec()),
            _ => Vec::new(),
        };
        Ok(Inspection {
            changed: self.changed(&tree)?,
            tree,
            waiting,
        })
    }

    /// The components after this many steps.
    pub(super) fn tree_at(&mut self, position: usize) -> Outcome<Arc<Status>> {
        let state = self.state_at(position);
        let menu = match position == self.position {
            true => Arc::clone(&self.menu),
            false => self.menu_of(state)?,
        };
        if let Some(known) = menu.tree.get() {
            return Ok(Arc::clone(known));
        }
        let tree = Arc::new(self.stepper.status(state)?);
        Ok(Arc::clone(menu.tree.get_or_init(|| tree)))
    }

    fn changed(&mut self, tree: &Status) -> Outcome<Vec<ComponentId>> {
        let Some(last) = self.past().last().map(|taken| taken.step.clone()) else {
            return Ok(Vec::new());
        };
        let earlier = self.tree_at(self.position - 1)?;
        let kept = leaves(&earlier).map(|node| (node.component, node.state));
        let kept: FxHashSet<_> = kept.collect();
        let changed = leaves(tree).filter_map(|node| {
            let id = node.component?;
            let took_part = last.atoms().iter().any(|atom| atom.component == id);
            (took_part || !kept.contains(&(Some(id), node.state))).then_some(id)
        });
        Ok(changed.collect())
    }
}

/// Parents first, and from left to right.
pub(super) fn nodes(tree: &Status) -> impl Iterator<Item = &Status> + Clone {
    let mut pending = vec![tree];
    std::iter::from_fn(move || {
        let node = pending.pop()?;
        pending.extend(node.children.iter().rev());
        Some(node)
    })
}

fn leaves(tree: &Status) -> impl Iterator<Item = &Status> + Clone {
    nodes(tree).filter(|node| node.children.is_empty())
}

pub(super) fn unfinished(tree: &Status) -> impl Iterator<Item = &Status> {
    leaves(tree).filter(|node| node.state != State::DONE)
}

fn waiting(tree: &Status, spec: &Specification) -> Vec<String> {
    unfinished(tree)
        .map(|node| sentence(node, tree, spec))
        .collect()
}

fn sentence(node: &Status, tree: &Status, spec: &Specification) -> String {
    let name = &node.name;
    if node.atoms.is_empty() {
        return format!("{name} can do nothing");
    }
    let wanted = listed(node.atoms.iter().map(|atom| atom.label.clone()), "or");
    let partners = node.atoms.iter().flat_map(|atom| &atom.partners);
    let partners: IndexSet<_> = partners.copied().collect();
    if partners.is_empty() {
        return format!("{name} waits to do {wanted}, which is blocked and has no partner");
    }
    let names: IndexSet<_> = partners.iter().map(|&it| spec.action_name(it)).collect();
    let needed = listed(names, "or");
    let others = leaves(tree).filter(|other| !std::ptr::eq(*other, node));
    let offered = others.flat_map(|other| &other.atoms);
    let near = offered.filter(|atom| atom.action.is_some_and(|it| partners.contains(&it)));
    let fits = |other: &&AtomStatus| node.atoms.iter().any(|own| are_partners(own, other));
    if let Some(AtomStatus { label, .. }) = near.clone().find(fits) {
        return format!(
            "{name} waits to do {wanted}, but its communication with {label} is blocked"
        );
    }
    match listed(near.map(|atom| atom.label.clone()), "and") {
        near if near.is_empty() => format!("{name} waits to do {wanted}, but none offers {needed}"),
        near => format!("{name} waits to do {wanted}, but the others offer only {near}"),
    }
}

fn are_partners(own: &AtomStatus, other: &AtomStatus) -> bool {
    other.action.is_some_and(|it| own.partners.contains(&it)) && own.arguments == other.arguments
}
