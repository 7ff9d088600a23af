//! Numbers the objects of a specification, table by table, in the order of their first mention.

use indexmap::IndexMap;
use procalg_spec::{
    ActionId, Domain, EquationId, FunctionId, ModuleId, ProcessId, SetId, SortId, Specification,
};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Layout {
    /// TIL.
    Flat,
    /// I-TIL: a key also holds the module of origin.
    Intermediate,
    /// M-TIL: the target module alone, and of other modules only the names that it uses.
    Modular,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Object {
    Sort(SortId),
    Function(FunctionId),
    Action(ActionId),
    Process(ProcessId),
    Set(SetId),
    /// The set that lists the pairs of a `rename`.
    Renaming(Vec<(ActionId, ActionId)>),
    Communication(usize),
    Variable {
        name: SmolStr,
        domain: Domain,
        is_placeholder: bool,
        twin: usize,
    },
    Equation(EquationId),
    Definition(ProcessId, usize),
}

impl Object {
    pub(super) fn table(&self) -> usize {
        match self {
            Self::Sort(_) => 1,
            Self::Function(_) => 2,
            Self::Action(_) => 3,
            Self::Process(_) => 4,
            Self::Set(_) | Self::Renaming(_) => 5,
            Self::Communication(_) => 6,
            Self::Variable { .. } => 7,
            Self::Equation(_) => 8,
            Self::Definition(..) => 9,
        }
    }
}

pub(super) struct Keys {
    layout: Layout,
    pub(super) given: IndexMap<(Object, ModuleId), String>,
    counts: FxHashMap<(usize, Option<usize>), usize>,
}

impl Keys {
    pub(super) fn new(layout: Layout) -> Self {
        Self {
            layout,
            given: IndexMap::new(),
            counts: FxHashMap::default(),
        }
    }

    pub(super) fn key(&mut self, spec: &Specification, object: Object, module: ModuleId) -> String {
        let table = object.table();
        let origin = (self.layout == Layout::Intermediate).then(|| module_number(spec, module));
        let key = self.given.entry((object, module)).or_insert_with(|| {
            let count = self.counts.entry((table, origin)).or_default();
            *count += 1;
            match origin {
                Some(origin) => format!("[{origin}.{table}.{count}]"),
                None => format!("[{table}.{count}]"),
            }
        });
        key.clone()
    }
}

/// The target module is number 1.
pub(super) fn module_number(spec: &Specification, module: ModuleId) -> usize {
    spec.modules.len() - module.index()
}
