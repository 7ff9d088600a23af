//! The flat sorts, and what their structure says about comparing and listing their values.

use procalg_spec::{BuiltinSort, NumberSort, SortId, Term, Visibility};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Lowering, call};
use crate::mcrl2::sort::{Container, Numeric, Sort};
use crate::mcrl2::tree;

/// The most elements of a sort over which comprehensions and complements are listed.
const MAX_LISTED: usize = 256;
/// A sort is not listed if it nests more deeply, as a recursive one does, or has a larger value.
const MAX_LISTED_DEPTH: usize = 8;
pub(super) const MAX_VALUE_SIZE: usize = 500;

/// What holds of a sort, or of one that its values are built from.
#[derive(Clone, Copy, Default)]
pub(super) struct Facts {
    /// Values may be other than terms of free constructors.
    pub is_loose: bool,
    /// It has constructors from `cons`, which need not be different.
    pub is_declared: bool,
    /// It is ordered by inclusion.
    pub has_inclusion: bool,
    /// Equal values may have different normal forms.
    pub has_synonyms: bool,
}

pub(super) fn number_sort(numeric: Numeric) -> NumberSort {
    match numeric {
        Numeric::Pos => NumberSort::Positive,
        Numeric::Nat => NumberSort::Natural,
        Numeric::Int => NumberSort::Integer,
        Numeric::Real => NumberSort::Real,
    }
}

/// The sorts of the arguments, and that of the result.
pub(super) fn split(sort: &Sort) -> (&[Sort], &Sort) {
    sort.arrow()
        .map_or((&[], sort), |arrow| (&arrow.domain, &arrow.result))
}

impl<'a> Lowering<'a> {
    pub(super) fn sort(&mut self, sort: &Sort) -> SortId {
        if let Some(index) = self.tables.sorts.get_index_of(sort) {
            return SortId::new(index);
        }
        self.tables.to_mut().sorts.insert(sort.clone());
        let declaration = self.declaration(&self.signature.sort_text(sort), Visibility::Exported);
        let id = self.spec.to_mut().sorts.push(procalg_spec::Sort {
            declaration,
            constructors: Vec::new(),
            builtin: None,
        });
        let constructors = built_in_constructors(sort).into_iter();
        let constructors = constructors.map(|(name, domain)| self.library(name, &domain, sort));
        let constructors: Vec<_> = constructors.collect();
        let flat = &mut self.spec.to_mut().sorts[id];
        flat.builtin = match (sort, &constructors[..]) {
            (Sort::Bool, &[falsehood, truth]) => Some(BuiltinSort::Booleans { falsehood, truth }),
            (Sort::Number(numeric), _) => Some(BuiltinSort::Numbers(number_sort(*numeric))),
            _ => None,
        };
        flat.constructors = constructors;
        id
    }

    pub(super) fn sort_of(&self, id: SortId) -> Sort {
        self.tables.sorts[id.index()].clone()
    }

    /// The constructors of a structured sort.
    pub(super) fn structure(&self, sort: &Sort) -> Option<&'a [tree::FunctionId]> {
        let &Sort::Named(id) = sort else {
            return None;
        };
        let named = &self.signature.sorts[id];
        named.is_structured.then_some(&named.constructors)
    }

    pub(super) fn domain(&self, function: tree::FunctionId) -> &'a [Sort] {
        split(&self.signature.functions[function].sort).0
    }

    /// The sort, and all that its values are built from. Of a function that is its result.
    pub(super) fn parts(&self, sort: &Sort) -> Vec<Sort> {
        let (mut parts, mut seen) = (Vec::new(), FxHashSet::default());
        let mut pending = vec![sort];
        while let Some(sort) = pending.pop() {
            if !seen.insert(sort) {
                continue;
            }
            match sort {
                Sort::Named(id) => {
                    let constructors = self.signature.sorts[*id].constructors.iter();
                    pending.extend(constructors.flat_map(|&it| self.domain(it)));
                }
                Sort::Container(_, element) => pending.push(element),
                Sort::Function(arrow) => pending.push(&arrow.result),
                _ => {}
            }
            parts.push(sort.clone());
        }
        parts
    }

    pub(super) fn facts(&self, sort: &Sort) -> Facts {
        let mut facts = Facts::default();
        for part in self.parts(sort) {
            match part {
                Sort::Named(id) => {
                    let named = &self.signature.sorts[id];
                    facts.is_declared |= !named.is_structured && !named.constructors.is_empty();
                    facts.is_loose |= self.tables.irregular.contains(&id);
                    facts.has_synonyms |= self.tables.compared.contains(&id);
                }
                Sort::Container(Container::List, _) => {}
                Sort::Container(kind, _) => {
                    facts.has_inclusion = true;
                    facts.has_synonyms |= matches!(kind, Container::Set | Container::Bag);
                }
                Sort::Function(_) => facts.has_synonyms = true,
                _ => {}
            }
        }
        facts.is_loose |= facts.is_declared || facts.has_synonyms;
        facts
    }

    /// All values of a small sort of free constructors, in ascending order.
    pub(super) fn elements(&self, sort: &Sort) -> Option<Vec<Term>> {
        let rows = self.tuples(std::slice::from_ref(sort))?;
        Some(rows.into_iter().flatten().collect())
    }

    pub(super) fn tuples(&self, sorts: &[Sort]) -> Option<Vec<Vec<Term>>> {
        let is_plain = sorts.iter().all(|it| !self.facts(it).is_loose);
        is_plain.then(|| self.tuples_within(sorts, MAX_LISTED_DEPTH))?
    }

    fn tuples_within(&self, sorts: &[Sort], depth: usize) -> Option<Vec<Vec<Term>>> {
        let mut rows = vec![Vec::new()];
        for sort in sorts {
            let values = self.elements_within(sort, depth.checked_sub(1)?)?;
            if rows.len() * values.len() > MAX_LISTED {
                return None;
            }
            let longer = |row: Vec<Term>| {
                let values = values.iter().map(std::slice::from_ref);
                values.map(move |value| [&row[..], value].concat())
            };
            rows = rows.into_iter().flat_map(longer).collect();
        }
        Some(rows)
    }

    fn elements_within(&self, sort: &Sort, depth: usize) -> Option<Vec<Term>> {
        if *sort == Sort::Bool {
            return Some(vec![self.truth(false), self.truth(true)]);
        }
        let mut values = Vec::new();
        for &constructor in self.structure(sort)? {
            let rows = self.tuples_within(self.domain(constructor), depth)?;
            let function = self.tables.functions[&constructor];
            values.extend(rows.into_iter().map(|row| call(function, row)));
        }
        let is_small = |it: &Term| it.root().postfix().len() <= MAX_VALUE_SIZE;
        values.iter().all(is_small).then_some(values)
    }

    pub(super) fn is_finite(&self, sort: &Sort) -> bool {
        self.is_finite_given(sort, &mut FxHashMap::default())
    }

    /// A sort is taken to be infinite while its parts are looked at, as it is if it is one of them.
    fn is_finite_given(&self, sort: &Sort, known: &mut FxHashMap<Sort, bool>) -> bool {
        if let Some(&answer) = known.get(sort) {
            return answer;
        }
        known.insert(sort.clone(), false);
        let mut is_finite = |sort: &Sort| self.is_finite_given(sort, known);
        let answer = match sort {
            Sort::Bool => true,
            Sort::Named(id) => {
                let constructors = &self.signature.sorts[*id].constructors;
                let mut parts = constructors.iter().flat_map(|&it| self.domain(it));
                !constructors.is_empty() && parts.all(is_finite)
            }
            Sort::Container(Container::Set | Container::FSet, element) => is_finite(element),
            Sort::Function(arrow) => arrow.domain.iter().chain([&arrow.result]).all(is_finite),
            _ => false,
        };
        known.insert(sort.clone(), answer);
        answer
    }
}

/// The names and parameters of the free constructors, in ascending order.
pub(super) fn built_in_constructors(sort: &Sort) -> Vec<(&'static str, Vec<Sort>)> {
    let Sort::Container(kind, element) = sort else {
        let truths = ["false", "true"].map(|name| (name, Vec::new()));
        return truths.into_iter().filter(|_| *sort == Sort::Bool).collect();
    };
    let (element, rest) = (Sort::clone(element), sort.clone());
    match kind {
        Container::List => vec![("[]", vec![]), ("|>", vec![element, rest])],
        Container::FSet => vec![("{}", vec![]), ("cell", vec![element, rest])],
        Container::FBag => vec![("{:}", vec![]), ("entry", vec![element, Sort::POS, rest])],
        Container::Set => vec![("finite", vec![Sort::container(Container::FSet, element)])],
        Container::Bag => vec![("finite", vec![Sort::container(Container::FBag, element)])],
    }
}
