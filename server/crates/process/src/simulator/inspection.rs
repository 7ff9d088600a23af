//! A look inside the current state: its components, which of them changed, and who waits for what.

use indexmap::IndexSet;
use procalg_spec::{Outcome, listed};
use rustc_hash::FxHashSet;

use super::{RunStatus, Simulation};
use crate::state::Node;
use crate::{AtomStatus, ComponentId, State, Status};

/// Components that are forked deeper than this stand in order of birth.
const MAX_LINEAGE: usize = 32;

pub struct Inspection {
    pub tree: Status,
    /// The components that took part in the last step, or that it started.
    pub changed: Vec<ComponentId>,
    /// The components that run now or take part in some step. Their order never changes.
    pub lifelines: Vec<ComponentId>,
    /// At a deadlock, a sentence for each component that has not ended.
    pub waiting: Vec<String>,
}

impl Simulation {
    pub fn inspect(&mut self) -> Outcome<Inspection> {
        let tree = self.stepper.status(self.state())?;
        let waiting = match self.status() {
            RunStatus::Deadlock => waiting(&tree),
            _ => Vec::new(),
        };
        Ok(Inspection {
            changed: self.changed(&tree)?,
            lifelines: self.lifelines(&tree),
            tree,
            waiting,
        })
    }

    /// On whose line a chart draws a component. An operand that is no call belongs to the nearest
    /// call around it, so that `(up(0) | up(1))` in a philosopher adds no lines.
    pub fn lifeline(&self, component: ComponentId) -> ComponentId {
        let is_call = |it: &ComponentId| {
            let title = self.stepper.components.birth(*it).title;
            matches!(self.stepper.states[title], Node::Call(..))
        };
        self.ancestry(component).find(is_call).unwrap_or(component)
    }

    fn lifelines(&self, tree: &Status) -> Vec<ComponentId> {
        let atoms = self.history.iter().flat_map(|taken| &taken.step.atoms);
        let running = unfinished(tree).filter_map(|node| node.component);
        let all: FxHashSet<_> = atoms.map(|atom| atom.component).chain(running).collect();
        let all: FxHashSet<_> = all.into_iter().map(|it| self.lifeline(it)).collect();
        let mut lifelines = Vec::from_iter(all);
        lifelines.sort_by_cached_key(|&it| (self.lineage(it), it));
        lifelines
    }

    /// Which operand it is of each merge above it, from the outermost.
    fn lineage(&self, component: ComponentId) -> Vec<u32> {
        let ancestry = Vec::from_iter(self.ancestry(component));
        let outermost = ancestry.into_iter().rev().take(MAX_LINEAGE);
        outermost
            .map(|it| self.stepper.components.birth(it).rank)
            .collect()
    }

    /// A component and those around it, without the whole process.
    fn ancestry(&self, component: ComponentId) -> impl Iterator<Item = ComponentId> {
        let parent = |it: &ComponentId| Some(self.stepper.components.birth(*it).parent);
        std::iter::successors(Some(component), parent).take_while(|it| *it != ComponentId::ROOT)
    }

    fn changed(&mut self, tree: &Status) -> Outcome<Vec<ComponentId>> {
        let Some(last) = self.past().last().map(|taken| taken.step.clone()) else {
            return Ok(Vec::new());
        };
        let earlier = self.stepper.status(self.state_at(self.position - 1))?;
        let kept = leaves(&earlier).map(|node| (node.component, node.state));
        let kept: FxHashSet<_> = kept.collect();
        let changed = leaves(tree).filter_map(|node| {
            let id = node.component?;
            let took_part = last.atoms.iter().any(|atom| atom.component == id);
            (took_part || !kept.contains(&(Some(id), node.state))).then_some(id)
        });
        Ok(changed.collect())
    }
}

/// Parents first, and from left to right.
pub(super) fn nodes(tree: &Status) -> impl Iterator<Item = &Status> {
    let mut pending = vec![tree];
    std::iter::from_fn(move || {
        let node = pending.pop()?;
        pending.extend(node.children.iter().rev());
        Some(node)
    })
}

fn leaves(tree: &Status) -> impl Iterator<Item = &Status> {
    nodes(tree).filter(|node| node.children.is_empty())
}

fn unfinished(tree: &Status) -> impl Iterator<Item = &Status> {
    leaves(tree).filter(|node| node.state != State::DONE)
}

fn waiting(tree: &Status) -> Vec<String> {
    unfinished(tree).map(|node| sentence(node, tree)).collect()
}

fn sentence(node: &Status, tree: &Status) -> String {
    let name = &node.name;
    if node.atoms.is_empty() {
        return format!("{name} can do nothing");
    }
    let wanted = listed(node.atoms.iter().map(|atom| atom.label.clone()), "or");
    let partners = node.atoms.iter().flat_map(|atom| &atom.partners);
    let partners: IndexSet<_> = partners.map(String::as_str).collect();
    if partners.is_empty() {
        return format!("{name} waits to do {wanted}, which is blocked and has no partner");
    }
    let needed = listed(partners.iter().map(|it| it.to_string()), "or");
    let others = leaves(tree).filter(|other| !std::ptr::eq(*other, node));
    let offered = others.flat_map(|other| &other.atoms);
    let near = offered.filter(|atom| partners.contains(action_name(atom)));
    match listed(near.map(|atom| atom.label.clone()), "and") {
        near if near.is_empty() => format!("{name} waits to do {wanted}, but none offers {needed}"),
        near => format!("{name} waits to do {wanted}, but the others offer only {near}"),
    }
}

fn action_name(atom: &AtomStatus) -> &str {
    atom.label.split('(').next().unwrap_or_default()
}
