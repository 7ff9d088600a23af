//! The normal form of a module: the instances that it imports, and its own declarations.

use std::sync::Arc;

use procalg_spec::Code;
use procalg_syntax::TextRange;
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::closure::Closure;
use super::graph::{Links, MAX_IMPORT_DEPTH, Obstacle};
use super::instance::{Instance, InstanceId};
use super::interface::{Interface, Named};
use super::scope::{Faults, Visible};
use crate::check::{Finding, MAX_FINDINGS};
use crate::database::{Db, file_name};
use crate::object::{Module, Object};
use crate::{Diagnostic, File, Role};

/// The most instances of modules in one normal form.
const MAX_INSTANCES: usize = 10_000;

/// The most objects that renamings and bindings may copy on the way to one normal form.
const MAX_COPIES: usize = 2_000_000;

pub(super) struct NormalForm {
    pub imported: Imported,
    own: Arc<Instance>,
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

/// What one import brings, or all imports of a module together.
#[derive(Default)]
pub(super) struct Imported {
    pub instances: Closure,
    /// Those that are imported directly, in the order written.
    pub roots: Vec<InstanceId>,
    /// So many instances at the start were checked together in some imported module.
    pub checked: usize,
    /// The runs of instances: where each ends, and the number of the import that brings it.
    runs: Vec<(usize, usize)>,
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
        &self.own
    }

    pub fn scope(&self) -> Visible<'_> {
        Visible {
            imported: &self.imported.instances,
            own: Some(&self.own),
            faults: self.faults,
        }
    }

    /// The imported instances and the module's own.
    pub fn instances(&self) -> Closure {
        let mut instances = self.imported.instances.clone();
        instances.push(self.own.clone());
        instances
    }

    /// Each instance follows those that it imports, in the order written.
    pub fn in_import_order(&self) -> Vec<&Instance> {
        let imported = self.imported.instances.iter();
        let mut unseen: FxHashMap<_, &Instance> = imported.map(|it| (it.id, &**it)).collect();
        let mut path = vec![(self.own(), self.own.imports.iter())];
        let mut order = Vec::new();
        while let Some((instance, imports)) = path.last_mut() {
            match imports.find_map(|id| unseen.remove(id)) {
                Some(next) => path.push((next, next.imports.iter())),
                None => {
                    order.push(*instance);
                    path.pop();
                }
            }
        }
        order
    }
}

impl Imported {
    /// The number of an import that brings the instance at this position.
    pub fn import_of(&self, position: usize) -> usize {
        self.runs[self.runs.partition_point(|&(end, _)| end <= position)].1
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
    let imported = normaliser.imports();
    normaliser.check_origins(&imported);
    NormalForm {
        own: Arc::new(normaliser.own_instance(&imported)),
        imported,
        faults: normaliser.faults,
        notes: normaliser.notes,
        copies: normaliser.inherited_copies + normaliser.copies,
    }
}

impl Normaliser<'_> {
    /// The range is filled in from the name, once positions are known.
    pub fn error(code: Code, message: String) -> Finding {
        Diagnostic::error(code, TextRange::default(), message).into()
    }

    pub fn report(&mut self, name: &Named, finding: Finding) {
        if !self.is_muted && self.notes.problems.len() < MAX_FINDINGS {
            self.notes.problems.push((name.number, finding));
        }
    }

    /// The normal form of the module with this name. One that is not found is reported later, with
    /// advice that depends on the whole workspace.
    pub fn follow(&mut self, name: &Named) -> Option<Imported> {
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
            let warning = Diagnostic::warning(Code::AmbiguousModule, TextRange::default(), message);
            self.report(name, warning.into());
        }
        let imported = link.module.normal_form(self.db);
        self.faults.add(imported.faults);
        self.inherited_copies = self.inherited_copies.max(imported.copies);
        let instances = imported.instances();
        Some(Imported {
            checked: instances.len(),
            instances,
            roots: vec![imported.own.id],
            runs: Vec::new(),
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
        self.report(name, Self::error(Code::Limit, message));
        (self.faults.is_over_limit, self.faults.lacks_names) = (true, true);
        false
    }

    fn imports(&mut self) -> Imported {
        let imports = &self.interface.imports;
        let mut parts = Vec::new();
        for (number, import) in imports.iter().enumerate() {
            self.is_muted = import.is_broken;
            parts.extend(self.import(import).map(|part| (number, part)));
            self.is_muted = false;
        }
        let mut all = Imported {
            roots: parts
                .iter()
                .flat_map(|(_, part)| &part.roots)
                .copied()
                .collect(),
            ..Imported::default()
        };
        // The part of which most is checked already goes first, and is shared whole.
        parts.sort_by_key(|(_, part)| std::cmp::Reverse(part.checked));
        for (number, part) in parts {
            if all.runs.is_empty() {
                (all.instances, all.checked) = (part.instances, part.checked);
            } else {
                all.instances.unite(&part.instances);
            }
            all.runs.push((all.instances.len(), number));
            if !self.is_within_limits(&imports[number].module, all.instances.len()) {
                return Imported::default();
            }
        }
        all
    }

    fn report_obstacle(&mut self, name: &Named, obstacle: Obstacle) {
        let (own, other) = (&self.interface.name, &name.text);
        let (code, message) = match obstacle {
            Obstacle::Cycle if own == other => {
                (Code::ImportCycle, format!("`{own}` imports itself"))
            }
            Obstacle::Cycle => (
                Code::ImportCycle,
                format!(
                    "`{own}` imports `{other}`, whose imports lead back to `{own}`; \
                         move what both need to a module of its own"
                ),
            ),
            Obstacle::TooDeep => (
                Code::Limit,
                format!(
                    "this chain of imports is longer than the limit of {MAX_IMPORT_DEPTH} modules"
                ),
            ),
            Obstacle::TooDeepBelow => return,
        };
        self.report(name, Self::error(code, message));
    }
}
