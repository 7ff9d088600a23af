//! The elements of sorts: whether they are finite, and which they are.

use std::fmt;
use std::sync::Arc;

use index_vec::IndexVec;
use procalg_spec::{
    Builtin, Code, Failure, FunctionId, NumberSort, Outcome, Primitive, Remedy, SortId,
    Specification, ValuesOf, Visibility,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::rewriter::Rewriter;
use crate::segments::{Found, Generator, Quiet};
use crate::terms::TermId;

/// How many elements a sort or a set has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// The count saturates.
    Finite(u64),
    Infinite,
    /// Equations on the constructors may make it finite, but no end was found.
    Undecided,
    /// It has no constructors, or it is built from a sort that has none.
    NoConstructors,
}

#[derive(Clone, Default)]
pub(crate) struct Sorts {
    /// For each sort, the constructors whose parameters all have elements.
    constructors: Option<IndexVec<SortId, Arc<[FunctionId]>>>,
    extents: FxHashMap<SortId, Extent>,
    elements: FxHashMap<SortId, Arc<[TermId]>>,
}

/// The most elements that are listed of a finite sort, or of a range of numbers.
pub const MAX_ELEMENTS: usize = 1 << 20;
/// The most elements that are sought of a recursive sort, in the hope that they end.
const MAX_SEARCHED: usize = 5000;

impl fmt::Display for Extent {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finite(1) => formatter.write_str("finite, 1 element"),
            Self::Finite(u64::MAX) => formatter.write_str("finite, too many elements to count"),
            Self::Finite(count) => write!(formatter, "finite, {count} elements"),
            Self::Infinite => formatter.write_str("infinite"),
            Self::Undecided => formatter.write_str("possibly infinite"),
            Self::NoConstructors => formatter.write_str("no constructors to build its elements"),
        }
    }
}

impl Rewriter {
    pub fn extent(&mut self, sort: SortId) -> Outcome<Extent> {
        if let Some(&extent) = self.sorts.extents.get(&sort) {
            return Ok(extent);
        }
        let extent = self.find_extent(sort)?;
        self.sorts.extents.insert(sort, extent);
        Ok(extent)
    }

    /// All elements of a finite sort, the smallest first. `None` for any other sort.
    pub fn elements(&mut self, sort: SortId) -> Outcome<Option<Arc<[TermId]>>> {
        let Extent::Finite(count) = self.extent(sort)? else {
            return Ok(None);
        };
        if count > MAX_ELEMENTS as u64 {
            let message = format!(
                "the sort `{}` has more than {MAX_ELEMENTS} elements, too many to list",
                self.spec.sorts[sort].declaration.name
            );
            let values = ValuesOf::Sort(self.spec.sorts[sort].declaration.name.clone());
            return Err(
                Failure::new(Code::ElementLimit, message).with_remedy(Remedy::ListValues(values))
            );
        }
        if !self.sorts.elements.contains_key(&sort) {
            let found = self.generate(sort, MAX_ELEMENTS, u64::MAX)?;
            self.sorts.elements.insert(sort, found.elements.into());
        }
        Ok(self.sorts.elements.get(&sort).cloned())
    }

    /// Up to `count` elements of any sort, the smallest first.
    pub fn first_elements(&mut self, sort: SortId, count: usize) -> Outcome<Vec<TermId>> {
        Ok(self
            .generate(sort, count, (count as u64).saturating_mul(100))?
            .elements)
    }

    /// Whether a normal form may be the value of an unknown, as far as the sorts of numbers go.
    /// `None` if that depends on other unknowns.
    pub fn admits(&self, unknown: TermId, value: TermId) -> Option<bool> {
        let Some(sort) = self.number_sort(unknown) else {
            return Some(true);
        };
        if let Some(number) = self.as_number(value) {
            return Some(sort.contains(&number));
        }
        let is_within = self.number_sort(value).is_some_and(|it| it <= sort);
        (is_within || self.terms.awaited(value).is_none()).then_some(true)
    }

    /// Whether a term may be a number.
    pub(crate) fn has_numbers(&self) -> bool {
        self.terms.has_numbers || self.spec.sorts.iter().any(|it| it.numbers().is_some())
    }

    /// That of an unknown, or of the application of a declared function.
    pub(crate) fn sort_of(&self, term: TermId) -> Option<SortId> {
        match self.terms.function(term) {
            Some(function) => Some(self.spec.functions[function].result),
            None => self.as_unknown(term).map(|it| it.sort),
        }
    }

    pub(crate) fn number_sort(&self, term: TermId) -> Option<NumberSort> {
        self.spec.sorts[self.sort_of(term)?].numbers()
    }

    /// The constants that the term can reduce to, if its sort has just two.
    pub(crate) fn two_values(&mut self, mut term: TermId) -> Option<[TermId; 2]> {
        while let (Some(Builtin::If), &[_, _, otherwise]) = (
            self.terms.builtin(self.terms.head(term)),
            self.arguments(term),
        ) {
            term = otherwise;
        }
        let head = self.terms.head(term);
        let Some(sort) = self.sort_of(term) else {
            let is_connective = matches!(
                self.terms.builtin(head)?,
                Builtin::And | Builtin::Or | Builtin::Not | Builtin::IsIn
            );
            let compares = matches!(self.rules.primitive(head), Some(Primitive::Comparison(_)));
            return self.truths_of(head).filter(|_| is_connective || compares);
        };
        let constructors: [FunctionId; 2] =
            self.spec.sorts[sort].constructors[..].try_into().ok()?;
        let is_constant = |&id: &FunctionId| {
            self.spec.functions[id].parameters.is_empty() && self.rules.of(id).is_empty()
        };
        if !constructors.iter().all(is_constant) {
            return None;
        }
        let values = constructors.map(|it| self.terms.make(it.into(), &[]));
        values.iter().for_each(|&it| self.terms.set_normal(it));
        Some(values)
    }

    /// Whether the term holds only free constructors, numbers and unknowns.
    pub(crate) fn is_value(&self, term: TermId) -> bool {
        let is_free = |part| self.rules.is_free(self.terms.head(part), &self.terms);
        match self.arguments(term) {
            [] => is_free(term),
            _ => self.terms.subterms(term, |_| true).into_iter().all(is_free),
        }
    }

    pub(crate) fn usable_constructors(&mut self, sort: SortId) -> Arc<[FunctionId]> {
        let constructors = &mut self.sorts.constructors;
        Arc::clone(&constructors.get_or_insert_with(|| usable_constructors(&self.spec))[sort])
    }

    /// The applications in a normal form of functions that should have been rewritten away, the
    /// innermost first. One that waits for an unknown does not count.
    pub fn stuck_calls(&self, term: TermId) -> Vec<TermId> {
        let mut calls = self
            .terms
            .subterms(term, |term| self.terms.awaited(term).is_none());
        calls.retain(|&call| {
            self.terms
                .function(call)
                .is_some_and(|id| self.is_defined(id))
        });
        calls
    }

    /// The parts of a term that a case distinction over the constructors of their sort may not
    /// cover, such as `head(nil)`. The innermost come first.
    pub fn non_constructor_parts(&self, term: TermId) -> Vec<TermId> {
        let mut parts = self.terms.subterms(term, |_| true);
        parts.retain(|&part| {
            self.terms.function(part).is_some_and(|id| {
                let sort = &self.spec.sorts[self.spec.functions[id].result];
                let has_elements = !sort.constructors.is_empty() || sort.numbers().is_some();
                has_elements && !sort.constructors.contains(&id)
            })
        });
        parts
    }

    /// Whether unifying the term with a closed one may give that one's parts to its unknowns.
    pub fn can_receive(&self, term: TermId) -> bool {
        !self.exposed_unknowns(term).is_empty()
    }

    /// The unknowns whose values can be read off each instance of the term: no call above them waits.
    pub fn exposed_unknowns(&self, term: TermId) -> Vec<TermId> {
        let is_unknown = |part| self.as_unknown(part).is_some();
        let is_open =
            |part| is_unknown(part) || !self.is_closed(part) && self.terms.awaited(part).is_none();
        let mut parts = self.terms.subterms(term, is_open);
        parts.retain(|&part| is_unknown(part));
        parts
    }

    /// Whether it heads an equation, or is a primitive.
    pub fn has_equations(&self, function: FunctionId) -> bool {
        self.rules.can_rewrite(function)
    }

    /// Whether the function is no constructor of its sort.
    pub fn is_defined(&self, function: FunctionId) -> bool {
        let sort = &self.spec.sorts[self.spec.functions[function].result];
        // What a front end makes without equations builds values that have no constructor.
        let has_elements = !self.is_generated(function)
            && (!sort.constructors.is_empty() || sort.numbers().is_some());
        let has_parameters = !self.spec.functions[function].parameters.is_empty();
        (self.has_equations(function) || has_parameters && has_elements)
            && !sort.constructors.contains(&function)
    }

    pub(crate) fn is_generated(&self, function: FunctionId) -> bool {
        self.spec.functions[function].declaration.visibility == Visibility::Generated
    }

    fn find_extent(&mut self, sort: SortId) -> Outcome<Extent> {
        if self.spec.sorts[sort].numbers().is_some() {
            return Ok(Extent::Infinite);
        }
        if self.usable_constructors(sort).is_empty() {
            return Ok(Extent::NoConstructors);
        }
        let rules = Arc::clone(&self.rules);
        if self
            .free_count(sort, |function| rules.only_permute(function))
            .is_none()
        {
            return Ok(Extent::Infinite);
        }
        let bound = self.free_count(sort, |_| true);
        let constructors = self.constructors_below(sort);
        let spec = &*self.spec;
        let parts = || {
            constructors
                .iter()
                .flat_map(|&id| &spec.functions[id].parameters)
        };
        let is_numbers = |sort: SortId| spec.sorts[sort].numbers().is_some();
        if parts().any(|&it| spec.generators_of(it).is_empty() && !is_numbers(it)) {
            return Ok(Extent::NoConstructors);
        }
        // The equations of a generator lose no value of its parameters.
        let is_generator =
            |id: FunctionId| spec.generators.contains_key(&spec.functions[id].result);
        let is_free = constructors
            .iter()
            .all(|&id| rules.of(id).is_empty() || is_generator(id));
        let limit = match bound {
            None if is_free && parts().any(|&it| is_numbers(it)) => return Ok(Extent::Infinite),
            Some(count) if is_free => return Ok(Extent::Finite(count)),
            Some(_) => MAX_ELEMENTS,
            None => MAX_SEARCHED,
        };
        let found = self.generate(sort, limit, 20 * limit as u64)?;
        if found.is_partial() {
            return Ok(Extent::Undecided);
        }
        let count = found.elements.len() as u64;
        self.sorts.elements.insert(sort, found.elements.into());
        Ok(Extent::Finite(count))
    }

    /// The number of terms of a sort that are built from the `allowed` constructors, equations
    /// aside. `None` if those constructors are recursive, or hold numbers.
    fn free_count(&mut self, root: SortId, allowed: impl Fn(FunctionId) -> bool) -> Option<u64> {
        let spec = Arc::clone(&self.spec);
        // A sort that has no count yet is on the path from the root.
        let mut counts: FxHashMap<SortId, Option<u64>> = FxHashMap::default();
        let mut pending = vec![(root, false)];
        while let Some((sort, is_entered)) = pending.pop() {
            let constructors = self.usable_constructors(sort);
            let constructors = constructors.iter().filter(|&&id| allowed(id));
            let signatures = constructors.map(|&id| &spec.functions[id].parameters);
            if is_entered {
                let times = |product: u64, sort| product.saturating_mul(counts[sort].unwrap_or(0));
                let products = signatures.map(|parameters| parameters.iter().fold(1, times));
                counts.insert(sort, Some(products.fold(0, u64::saturating_add)));
            } else if let Some(&count) = counts.get(&sort) {
                count?;
            } else if spec.sorts[sort].numbers().is_some() {
                return None;
            } else {
                counts.insert(sort, None);
                pending.push((sort, true));
                pending.extend(signatures.flatten().map(|&sort| (sort, false)));
            }
        }
        counts[&root]
    }

    /// The constructors of a sort and of all that it is built from, in the order of declaration.
    fn constructors_below(&mut self, root: SortId) -> Vec<FunctionId> {
        let mut constructors = Vec::new();
        let mut seen = FxHashSet::default();
        let mut pending = vec![root];
        while let Some(sort) = pending.pop() {
            if seen.insert(sort) {
                for &constructor in self.usable_constructors(sort).iter() {
                    constructors.push(constructor);
                    pending.extend(&self.spec.functions[constructor].parameters);
                }
            }
        }
        constructors.sort_unstable();
        constructors
    }

    /// The result is partial also if only a sort that it is built from is.
    fn generate(&mut self, sort: SortId, limit: usize, max_combinations: u64) -> Outcome<Found> {
        let generator = Generator {
            functions: &self.constructors_below(sort),
            limit,
            max_combinations,
            goal: Some(sort),
        };
        let mut all = generator.run(self, &mut Quiet)?;
        all[sort].has_gaps = all.iter().any(Found::is_partial);
        Ok(std::mem::take(&mut all[sort]))
    }
}

fn usable_constructors(spec: &Specification) -> IndexVec<SortId, Arc<[FunctionId]>> {
    // A sort without constructors is abstract, not empty.
    let is_abstract = spec
        .sorts
        .indices()
        .map(|sort| spec.generators_of(sort).is_empty());
    let mut is_inhabited: IndexVec<SortId, bool> = is_abstract.collect();
    let usable = |sort: SortId, is_inhabited: &IndexVec<SortId, bool>| {
        let constructors = spec.generators_of(sort).iter().copied();
        let is_usable = |&id: &FunctionId| {
            spec.functions[id]
                .parameters
                .iter()
                .all(|&sort| is_inhabited[sort])
        };
        constructors.filter(is_usable).collect::<Arc<[_]>>()
    };
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for sort in spec.sorts.indices() {
            if !is_inhabited[sort] && !usable(sort, &is_inhabited).is_empty() {
                (is_inhabited[sort], has_changed) = (true, true);
            }
        }
    }
    spec.sorts
        .indices()
        .map(|sort| usable(sort, &is_inhabited))
        .collect()
}
