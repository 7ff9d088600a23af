//! The part of a specification's signature that an export holds.

use std::collections::BTreeSet;

use procalg_spec::{ActionId, Equation, FunctionId, Outcome, SortId, Specification, Symbol, Term};
use rustc_hash::FxHashMap;

use crate::declare::head;
use crate::refusal::require_bound;
use crate::traverse::symbols;

#[derive(Default)]
pub struct Used {
    pub sorts: BTreeSet<SortId>,
    pub functions: BTreeSet<FunctionId>,
    pub actions: BTreeSet<ActionId>,
}

impl Used {
    pub fn everything(spec: &Specification) -> Self {
        Self {
            sorts: spec.sorts.indices().collect(),
            functions: spec.functions.indices().collect(),
            actions: spec.actions.indices().collect(),
        }
    }

    /// The actions, the sorts and the functions in the terms, with all that these need: sorts
    /// their constructors, and functions their equations.
    pub fn closure<'a>(
        spec: &Specification,
        actions: BTreeSet<ActionId>,
        sorts: impl IntoIterator<Item = SortId>,
        terms: impl IntoIterator<Item = &'a Term>,
    ) -> Self {
        let equations = equations_by_head(spec);
        let mut sorts = Vec::from_iter(sorts);
        sorts.extend(
            actions
                .iter()
                .flat_map(|&id| spec.actions[id].parameters.iter().flatten()),
        );
        let mut functions: Vec<_> = terms.into_iter().flat_map(functions_in).collect();
        let mut used = Self {
            actions,
            ..Self::default()
        };
        while !(sorts.is_empty() && functions.is_empty()) {
            for sort in sorts.drain(..).filter(|&sort| used.sorts.insert(sort)) {
                functions.extend(&spec.sorts[sort].constructors);
            }
            let Some(id) = functions.pop().filter(|&id| used.functions.insert(id)) else {
                continue;
            };
            sorts.extend(
                spec.functions[id]
                    .parameters
                    .iter()
                    .chain([&spec.functions[id].result]),
            );
            for equation in equations.get(&id).into_iter().flatten() {
                functions.extend(equation_terms(equation).flat_map(functions_in));
            }
        }
        used
    }

    pub fn has_equation(&self, equation: &Equation) -> bool {
        head(&equation.left).is_some_and(|function| self.functions.contains(&function))
    }

    pub fn require_bound(&self, spec: &Specification) -> Outcome<()> {
        let sorts = self.sorts.iter().map(|&id| &spec.sorts[id].declaration);
        let functions = self
            .functions
            .iter()
            .map(|&id| &spec.functions[id].declaration);
        let actions = self.actions.iter().map(|&id| &spec.actions[id].declaration);
        sorts
            .chain(functions)
            .chain(actions)
            .try_for_each(require_bound)
    }
}

/// The equations of each function that has any, in the order in which they are tried.
pub fn equations_by_head(spec: &Specification) -> FxHashMap<FunctionId, Vec<&Equation>> {
    let mut equations: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for equation in &spec.equations {
        if let Some(function) = head(&equation.left) {
            equations.entry(function).or_default().push(equation);
        }
    }
    equations
}

pub fn equation_terms(equation: &Equation) -> impl Iterator<Item = &Term> {
    let conditions = equation
        .conditions
        .iter()
        .flat_map(|it| [&it.left, &it.right]);
    [&equation.left, &equation.right]
        .into_iter()
        .chain(conditions)
}

pub fn functions_in(term: &Term) -> impl Iterator<Item = FunctionId> {
    symbols(term).filter_map(|symbol| match symbol {
        Symbol::Function(function) => Some(*function),
        _ => None,
    })
}
