//! The normal form of a module: the instances that it imports, and its own declarations.

use std::sync::Arc;

use procalg_syntax::TextRange;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::graph::{Links, MAX_IMPORT_DEPTH, Obstacle, file_name};
use super::instance::{Instance, InstanceId};
use super::interface::{Interface, Named};
use super::scope::{Faults, Visible};
use crate::check::{Finding, MAX_FINDINGS};
use crate::database::Db;
use crate::object::{Module, Object};
use crate::{Diagnostic, File, Role};

/// The most instances of modules in one normal form.
const MAX_INSTANCES: usize = 10_000;

/// The most objects that renamings and bindings may copy on the way to one normal form.
const MAX_COPIES: usize = 2_000_000;

pub(super) struct NormalForm {
    /// Each follows those that it imports, so the module's own is the last.
    pub instances: Vec<Arc<Instance>>,
    /// For each import, the number of instances once it is done.
    pub ends: Vec<usize>,
    pub faults: Faults,
    pub notes: Notes,
    copies: usize,
}

/// What was found out about the names in the interface, by their numbers.
#[derive(Default)]
pub(super) struct Notes {
    pub problems: Vec<(u32, Finding)>,
    /// The names in renamings and bindings.
    pub meanings: Vec<(u32, Role, Vec<Arc<Object>>)>,
    /// By the name of the block.
    pub bindings: FxHashMap<u32, Omissions>,
}

/// The formals that a binding does not list.
#[derive(Default)]
pub(super) struct Omissions {
    pub implicit: Vec<[Arc<Object>; 2]>,
    /// With the actuals that would fit.
    pub missing: Vec<(Arc<Object>, Vec<Arc<Object>>)>,
}

/// Some instances, each after those that it imports.
#[derive(Default)]
pub(super) struct Brought {
    pub instances: Vec<Arc<Instance>>,
    /// Those that were imported directly.
    pub roots: Vec<InstanceId>,
}

/// A normal form in the making.
pub(super) struct Normaliser<'a> {
    pub db: &'a Db,
    pub module: Module,
    pub interface: &'a Interface,
    links: &'a Links,
    pub faults: Faults,
    pub notes: Notes,
    /// Names that a faulty import fails to bring.
    pub lost: Vec<SmolStr>,
    /// The import that is being done has a syntax error.
    is_muted: bool,
    inherited_copies: usize,
    pub copies: usize,
}

impl Module {
    pub(super) fn normal_form(self, db: &Db) -> &NormalForm {
        normal_form(db, self.file, self.index)
    }
}

impl NormalForm {
    pub fn own(&self) -> &Instance {
        &self.instances[self.instances.len() - 1]
    }

    pub fn scope(&self) -> Visible<'_> {
        Visible {
            imported: &self.instances[..self.instances.len() - 1],
            own: Some(self.own()),
            faults: self.faults,
        }
    }

    /// The number of the first import that brings the instance at this position.
    pub fn import_of(ends: &[usize], position: usize) -> usize {
        ends.partition_point(|&end| end <= position)
    }
}

#[salsa::tracked(returns(ref), no_eq)]
fn normal_form(db: &dyn salsa::Database, file: File, index: u32) -> NormalForm {
    let module = Module { file, index };
    let (interface, links) = (module.interface(db), module.links(db));
    // The imports come first, so that each level of a long chain holds only this small frame.
    for name in interface.imports.iter().flat_map(|import| import.modules()) {
        if let Some(link) = links
            .targets
            .get(&name.text)
            .filter(|it| it.obstacle.is_none())
        {
            link.module.normal_form(db);
        }
    }
    normalise(db, module, interface, links)
}

#[inline(never)]
fn normalise(db: &Db, module: Module, interface: &Interface, links: &Links) -> NormalForm {
    let mut normaliser = Normaliser {
        db,
        module,
        interface,
        links,
        faults: Faults {
            lacks_names: interface.lacks_names,
            ..Faults::default()
        },
        notes: Notes::default(),
        lost: interface.skipped.clone(),
        is_muted: false,
        inherited_copies: 0,
        copies: 0,
    };
    let (mut brought, ends) = normaliser.imports();
    normaliser.check_origins(&brought.instances, &ends);
    let own = normaliser.own_instance(&brought);
    brought.instances.push(Arc::new(own));
    NormalForm {
        instances: brought.instances,
        ends,
        faults: normaliser.faults,
        notes: normaliser.notes,
        copies: normaliser.inherited_copies + normaliser.copies,
    }
}

impl Brought {
    /// Adds the instances that are not here yet. `seen` holds the ids of a prefix of those that are.
    pub fn extend(&mut self, other: Self, seen: &mut FxHashSet<InstanceId>) {
        const FEW: usize = 4;
        self.roots.extend(other.roots);
        if self.instances.is_empty() {
            self.instances = other.instances;
        } else if other.instances.len() <= FEW && seen.is_empty() && self.roots.len() <= FEW {
            for instance in other.instances {
                if !self.instances.iter().any(|known| known.id == instance.id) {
                    self.instances.push(instance);
                }
            }
        } else {
            seen.reserve(other.instances.len());
            seen.extend(self.instances[seen.len()..].iter().map(|it| it.id));
            let new = other.instances.into_iter().filter(|it| seen.insert(it.id));
            self.instances.extend(new);
        }
    }
}

impl Normaliser<'_> {
    /// The range is filled in from the name, once positions are known.
    pub fn error(code: &'static str, message: String) -> Finding {
        Diagnostic::error(code, TextRange::default(), message).into()
    }

    pub fn report(&mut self, name: &Named, finding: Finding) {
        if !self.is_muted && self.notes.problems.len() < MAX_FINDINGS {
            self.notes.problems.push((name.number, finding));
        }
    }

    /// The normal form of the module with this name. One that is not found is reported later, with
    /// advice that depends on the whole workspace.
    pub fn follow(&mut self, name: &Named) -> Option<Brought> {
        let link = self.links.targets.get(&name.text);
        self.faults.lacks_names |= link.is_none_or(|link| link.obstacle.is_some());
        let link = link?;
        if let Some(obstacle) = link.obstacle {
            self.report_obstacle(name, obstacle);
            return None;
        }
        if let Some(rival) = link.rival {
            let (taken, rival) = (
                file_name(self.db, link.module.file),
                file_name(self.db, rival),
            );
            let message = format!(
                "both {taken} and {rival} have a module `{0}`, and that of {taken} is taken; \
                 to choose, put the module in a file called {0}.psf",
                name.text
            );
            let warning = Diagnostic::warning("ambiguous-module", TextRange::default(), message);
            self.report(name, warning.into());
        }
        let imported = link.module.normal_form(self.db);
        self.faults.add(imported.faults);
        self.inherited_copies = self.inherited_copies.max(imported.copies);
        Some(Brought {
            instances: imported.instances.clone(),
            roots: vec![imported.own().id],
        })
    }

    /// Whether there is room for these instances. If not, that is reported at `name`.
    pub fn is_within_limits(&mut self, name: &Named, instances: usize) -> bool {
        let message = if self.faults.is_over_limit {
            return false;
        } else if instances >= MAX_INSTANCES {
            format!("this import goes past the limit of {MAX_INSTANCES} instances of modules")
        } else if self.inherited_copies + self.copies > MAX_COPIES {
            format!(
                "renamings and bindings up to here copy more than the limit of {MAX_COPIES} objects"
            )
        } else {
            return true;
        };
        self.report(name, Self::error("limit", message));
        (self.faults.is_over_limit, self.faults.lacks_names) = (true, true);
        false
    }

    fn imports(&mut self) -> (Brought, Vec<usize>) {
        let (mut all, mut ends) = (Brought::default(), Vec::new());
        let mut seen = FxHashSet::default();
        for import in &self.interface.imports {
            self.is_muted = import.is_broken;
            if let Some(brought) = self.import(import) {
                all.extend(brought, &mut seen);
            }
            self.is_muted = false;
            if !self.is_within_limits(&import.module, all.instances.len()) {
                return (Brought::default(), vec![0; self.interface.imports.len()]);
            }
            ends.push(all.instances.len());
        }
        (all, ends)
    }

    fn report_obstacle(&mut self, name: &Named, obstacle: Obstacle) {
        let (own, other) = (&self.interface.name, &name.text);
        let (code, message) = match obstacle {
            Obstacle::Cycle if own == other => ("import-cycle", format!("`{own}` imports itself")),
            Obstacle::Cycle => (
                "import-cycle",
                format!(
                    "`{own}` imports `{other}`, whose imports lead back to `{own}`; \
                         move what both need to a module of its own"
                ),
            ),
            Obstacle::TooDeep => (
                "limit",
                format!(
                    "this chain of imports is longer than the limit of {MAX_IMPORT_DEPTH} modules"
                ),
            ),
            Obstacle::TooDeepBelow => return,
        };
        self.report(name, Self::error(code, message));
    }
}
