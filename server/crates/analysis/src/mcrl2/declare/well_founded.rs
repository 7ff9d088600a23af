//! Refuses recursive sorts that have no elements, or that would be larger than themselves.

use index_vec::{IndexVec, index_vec};
use procalg_spec::Code;

use super::Declarer;
use crate::cycles::components;
use crate::mcrl2::sort::{Container, NamedId, Sort};
use crate::mcrl2::tree::{FunctionId, Signature};

impl Declarer {
    pub(super) fn refuse_recursion_through_functions(&mut self) {
        let signature = &self.signature;
        let mut edges = Vec::new();
        for (from, sort) in signature.sorts.iter_enumerated() {
            let own = sort
                .constructors
                .iter()
                .filter(|it| !self.spellings.contains_key(it));
            for argument in own.flat_map(|&it| arguments(signature, it)) {
                named_parts(argument, false, &mut |to, is_large| {
                    edges.push((from.index(), to.index(), is_large));
                });
            }
        }
        let component = components(signature.sorts.len(), edges.iter().map(|it| (it.0, it.1)));
        let mut is_reported = vec![false; signature.sorts.len()];
        for (from, to, is_large) in edges {
            if is_large
                && component[from] == component[to]
                && !std::mem::replace(&mut is_reported[component[to]], true)
            {
                let sort = &signature.sorts[from];
                let message = format!(
                    "`{}` is recursive through a function sort, a `Set` or a `Bag`; \
                     use a `List`, an `FSet` or an `FBag`",
                    sort.name
                );
                (self.notes).error(Code::RecursiveSort, self.sites[sort.site], message);
            }
        }
    }

    /// A sort that is empty only because another is gets no error of its own.
    pub(super) fn refuse_empty_sorts(&mut self) {
        let signature = &self.signature;
        let is_empty = empty_sorts(signature);
        let mut edges = Vec::new();
        for (from, sort) in signature
            .sorts
            .iter_enumerated()
            .filter(|it| is_empty[it.0])
        {
            let needed = sort
                .constructors
                .iter()
                .flat_map(|&it| needs(signature, it));
            edges.extend(
                needed
                    .filter(|&to| is_empty[to])
                    .map(|to| (from.index(), to.index())),
            );
        }
        let component = components(signature.sorts.len(), edges.iter().copied());
        let mut is_explained = vec![false; signature.sorts.len()];
        for &(from, to) in &edges {
            is_explained[component[from]] |= component[from] != component[to];
        }
        for (from, _) in edges {
            if !std::mem::replace(&mut is_explained[component[from]], true) {
                let sort = &signature.sorts[from];
                let message = format!(
                    "`{0}` has no elements, because each of its constructors needs a `{0}` first; \
                     add one that does not",
                    sort.name
                );
                (self.notes).error(Code::RecursiveSort, self.sites[sort.site], message);
            }
        }
    }
}

/// Whether each sort has constructors, but no term that is built from them.
fn empty_sorts(signature: &Signature) -> IndexVec<NamedId, bool> {
    let mut is_empty = index_vec![true; signature.sorts.len()];
    let mut lacking = index_vec![0_usize; signature.functions.len()];
    let mut users: IndexVec<NamedId, Vec<(FunctionId, NamedId)>> =
        index_vec![Vec::new(); signature.sorts.len()];
    let mut inhabited = Vec::new();
    for (id, sort) in signature.sorts.iter_enumerated() {
        for &constructor in &sort.constructors {
            for needed in needs(signature, constructor) {
                lacking[constructor] += 1;
                users[needed].push((constructor, id));
            }
        }
        let mut constructors = sort.constructors.iter();
        if sort.constructors.is_empty() || constructors.any(|&it: &FunctionId| lacking[it] == 0) {
            inhabited.push(id);
        }
    }
    while let Some(sort) = inhabited.pop() {
        if std::mem::replace(&mut is_empty[sort], false) {
            for &(constructor, owner) in &users[sort] {
                lacking[constructor] -= 1;
                inhabited.extend((lacking[constructor] == 0).then_some(owner));
            }
        }
    }
    is_empty
}

fn arguments(signature: &Signature, function: FunctionId) -> &[Sort] {
    let arrow = signature.functions[function].sort.arrow();
    arrow.map_or(&[], |it| &it.domain)
}

fn needs(signature: &Signature, constructor: FunctionId) -> impl Iterator<Item = NamedId> {
    arguments(signature, constructor)
        .iter()
        .filter_map(|it| match it {
            Sort::Named(id) => Some(*id),
            _ => None,
        })
}

/// Visits each named part, with whether it stands directly in a function sort, a `Set` or a `Bag`.
fn named_parts(sort: &Sort, is_large: bool, visit: &mut impl FnMut(NamedId, bool)) {
    match sort {
        Sort::Named(id) => visit(*id, is_large),
        Sort::Container(kind, element) => {
            named_parts(
                element,
                matches!(kind, Container::Set | Container::Bag),
                visit,
            );
        }
        Sort::Function(arrow) => arrow.parts().for_each(|it| named_parts(it, true, visit)),
        _ => {}
    }
}
