//! Looks names up in a signature, and writes its sorts.

use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::SmolStr;

use super::sort::{NamedId, Sort};
use super::tree::{ActionId, FunctionId, GlobalId, ProcessId, Signature, Site};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Names {
    /// Aliases too.
    pub sorts: FxHashMap<SmolStr, (Sort, Site)>,
    /// Two structured sorts that are written alike are one.
    pub structures: FxHashMap<Vec<Variant>, NamedId>,
    pub functions: FxHashMap<SmolStr, Vec<FunctionId>>,
    pub actions: FxHashMap<SmolStr, Vec<ActionId>>,
    pub processes: FxHashMap<SmolStr, Vec<ProcessId>>,
    pub globals: FxHashMap<SmolStr, GlobalId>,
    /// The actions and processes whose declarations have an error. Any use of them passes.
    pub unreadable: FxHashSet<SmolStr>,
}

/// One constructor of a structured sort.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Variant {
    pub name: SmolStr,
    pub arguments: Vec<(Option<SmolStr>, Sort)>,
    pub recogniser: Option<SmolStr>,
}

impl Signature {
    pub fn functions_named(&self, name: &str) -> &[FunctionId] {
        self.names.functions.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn actions_named(&self, name: &str) -> &[ActionId] {
        self.names.actions.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn processes_named(&self, name: &str) -> &[ProcessId] {
        self.names.processes.get(name).map_or(&[], Vec::as_slice)
    }

    /// All its sites are less than this.
    pub fn site_count(&self) -> usize {
        let parameters = self
            .processes
            .iter()
            .flat_map(|it| it.parameter_sites.iter().copied());
        let sites = (self.sorts.iter().map(|it| it.site))
            .chain(self.names.sorts.values().map(|it| it.1))
            .chain(self.aliases.iter().map(|it| it.site))
            .chain(self.functions.iter().map(|it| it.site))
            .chain(self.actions.iter().map(|it| it.site))
            .chain(self.globals.iter().map(|it| it.site))
            .chain(self.processes.iter().map(|it| it.site).chain(parameters));
        sites.max().map_or(0, |it| it.index() + 1)
    }

    /// What kind of thing has this name, as in "an action".
    pub fn kind_of(&self, name: &str) -> Option<&'static str> {
        let names = &self.names;
        let kinds = [
            (names.actions.contains_key(name), "an action"),
            (names.processes.contains_key(name), "a process"),
            (names.functions.contains_key(name), "a function"),
            (names.globals.contains_key(name), "a global variable"),
            (names.sorts.contains_key(name), "a sort"),
        ];
        kinds.into_iter().find(|it| it.0).map(|it| it.1)
    }

    /// A part that is not known is `?`.
    pub fn sort_text(&self, sort: &Sort) -> String {
        match sort {
            Sort::Bool => "Bool".to_owned(),
            Sort::Number(numeric) => numeric.name().to_owned(),
            Sort::Named(id) => self.sorts[*id].name.to_string(),
            Sort::Container(kind, element) => {
                format!("{}({})", kind.name(), self.sort_text(element))
            }
            Sort::Function(arrow) => {
                let domain = self.product_text(&arrow.domain);
                format!("{domain} -> {}", self.sort_text(&arrow.result))
            }
            Sort::Unknown | Sort::Error => "?".to_owned(),
        }
    }

    /// `A # B`
    pub fn product_text(&self, sorts: &[Sort]) -> String {
        let factors = sorts.iter().map(|sort| self.factor_text(sort));
        factors.collect::<Vec<_>>().join(" # ")
    }

    pub fn factor_text(&self, sort: &Sort) -> String {
        match sort {
            Sort::Function(_) => format!("({})", self.sort_text(sort)),
            _ => self.sort_text(sort),
        }
    }

    /// `a: A # B`, or `a` if there are no sorts.
    pub fn heading_text(&self, name: &str, parameters: &[Sort]) -> String {
        match parameters {
            [] => name.to_owned(),
            _ => format!("{name}: {}", self.product_text(parameters)),
        }
    }
}
