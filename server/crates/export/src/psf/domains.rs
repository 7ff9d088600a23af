//! Keeps the elements of sorts whose source does not follow PSF's rule for constructors.

use std::collections::BTreeSet;
use std::collections::hash_map::Entry;
use std::sync::Arc;

use procalg_rewrite::Rewriter;
use procalg_spec::{
    BehaviourKind, Control, Domain, Element, Outcome, Set, SetExpression, SetKind, SortId,
    Specification, Term, Variables,
};
use rustc_hash::FxHashMap;

use crate::declare;
use crate::traverse::edit_behaviours;

/// PSF infers constructors. Where that changes the elements of a finite sort, a sum over the sort
/// becomes one over a set of its true elements.
pub(super) fn keep_domains(spec: &mut Specification, control: &Control) -> Outcome<()> {
    let mut inferred = spec.clone();
    inferred.infer_constructors();
    if inferred.sorts == spec.sorts {
        return Ok(());
    }
    let mut rewriters =
        [spec.clone(), inferred].map(|it| Rewriter::new(Arc::new(it), control.clone()));
    let (mut sets, declaration) = (spec.sets.clone(), declare::generated(spec, "Elements"));
    let mut domains: FxHashMap<SortId, Domain> = FxHashMap::default();
    edit_behaviours(spec, |behaviour| {
        if let BehaviourKind::Sum(binder, _) | BehaviourKind::MergeOver(binder, _) =
            &mut behaviour.kind
            && let Domain::Sort(sort) = binder.domain
        {
            binder.domain = match domains.entry(sort) {
                Entry::Occupied(known) => *known.get(),
                Entry::Vacant(unknown) => {
                    let [actual, inferred] = rewriters.each_mut().map(|it| elements(it, sort));
                    *unknown.insert(match (actual?, inferred?) {
                        (Some(actual), inferred) if Some(&actual) != inferred.as_ref() => {
                            Domain::Set(sets.push(Set {
                                declaration: declaration.clone(),
                                kind: SetKind::Data(sort),
                                variables: Variables::default(),
                                expression: SetExpression::Enumeration {
                                    elements: actual.into_iter().map(Element::Data).collect(),
                                    binders: Vec::new(),
                                },
                            }))
                        }
                        _ => Domain::Sort(sort),
                    })
                }
            };
        }
        control.check()
    })?;
    spec.sets = sets;
    Ok(())
}

fn elements(rewriter: &mut Rewriter, sort: SortId) -> Outcome<Option<BTreeSet<Term>>> {
    let Ok(Some(elements)) = rewriter.elements(sort) else {
        return Ok(None);
    };
    let written = |&it| rewriter.export(it, |_| unreachable!("elements are closed"));
    elements
        .iter()
        .map(written)
        .collect::<Outcome<_>>()
        .map(Some)
}
