//! A look inside the current state: its components, and which of them changed.

use std::sync::Arc;

use procalg_spec::Outcome;
use rustc_hash::FxHashSet;

use super::Simulation;
use procalg_process::{ComponentId, State, Status};

pub struct Inspection {
    pub tree: Arc<Status>,
    /// The components that took part in the last step, or that it started.
    pub changed: Vec<ComponentId>,
}

impl Simulation {
    pub fn inspect(&mut self) -> Outcome<Inspection> {
        let tree = self.tree_at(self.position)?;
        Ok(Inspection {
            changed: self.changed(&tree)?,
            tree,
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
        let steps = menu.steps.iter().map(Arc::as_ref);
        let tree = Arc::new(self.stepper.status_with(state, steps)?);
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

pub(super) fn leaves(tree: &Status) -> impl Iterator<Item = &Status> + Clone {
    nodes(tree).filter(|node| node.children.is_empty())
}

pub(super) fn unfinished(tree: &Status) -> impl Iterator<Item = &Status> {
    leaves(tree).filter(|node| node.state != State::DONE)
}
