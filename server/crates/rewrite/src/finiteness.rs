//! Which sorts and sets are finite: the report of `sort2set` (section 6.2.2.1 of the PSF thesis).

mod sets;

use std::sync::Arc;

use procalg_spec::{
    BehaviourKind, Control, Domain, FailureKind, Outcome, Span, Specification, Visibility,
};
use rustc_hash::FxHashSet;

use self::sets::{Contents, SetReader};
use crate::rewriter::Rewriter;
use crate::sorts::Extent;
use crate::text::unique_names;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finiteness {
    /// `Module.name` if another sort or set has the same name.
    pub name: String,
    pub is_set: bool,
    pub span: Span,
    pub extent: Extent,
    /// The first hundred, if it is finite.
    pub elements: Vec<String>,
    /// A `sum` or a `merge` ranges over it.
    pub is_summed: bool,
}

const SHOWN_ELEMENTS: usize = 100;

/// All sorts, then all sets that have a name.
pub fn finiteness(spec: &Arc<Specification>, control: &Control) -> Outcome<Vec<Finiteness>> {
    let sorts = spec
        .sorts
        .iter_enumerated()
        .map(|(id, sort)| (Domain::Sort(id), &sort.declaration));
    let sets = spec
        .sets
        .iter_enumerated()
        .map(|(id, set)| (Domain::Set(id), &set.declaration));
    let domains: Vec<_> = sorts
        .chain(sets)
        .filter(|it| it.1.visibility != Visibility::Generated)
        .collect();
    let names = unique_names(spec, domains.iter().map(|domain| domain.1));
    let summed = summed_domains(spec);
    let mut reader = SetReader::new(Rewriter::new(Arc::clone(spec), control.clone()));
    let mut report = Vec::new();
    for ((domain, declaration), name) in domains.into_iter().zip(names) {
        let (extent, elements) = match survey(&mut reader, domain) {
            Err(failure) if failure.kind() == FailureKind::Limit => (Extent::Undecided, Vec::new()),
            outcome => outcome.map_err(|failure| failure.at(declaration.span))?,
        };
        report.push(Finiteness {
            name,
            is_set: matches!(domain, Domain::Set(_)),
            span: declaration.span,
            extent,
            elements,
            is_summed: summed.contains(&domain),
        });
    }
    Ok(report)
}

fn survey(reader: &mut SetReader, domain: Domain) -> Outcome<(Extent, Vec<String>)> {
    if let Domain::Sort(sort) = domain {
        let rewriter = &mut reader.rewriter;
        let extent = rewriter.extent(sort)?;
        let elements = match extent {
            Extent::Finite(_) => rewriter.first_elements(sort, SHOWN_ELEMENTS)?,
            _ => Vec::new(),
        };
        return Ok((extent, rewriter.texts(elements)?));
    }
    Ok(match reader.domain(domain)? {
        Contents::Unlisted(extent) => (extent, Vec::new()),
        Contents::Listed(members) => {
            let shown = members
                .iter()
                .take(SHOWN_ELEMENTS)
                .map(|member| reader.text(member));
            (Extent::Finite(members.len() as u64), shown.collect())
        }
    })
}

fn summed_domains(spec: &Specification) -> FxHashSet<Domain> {
    let definitions = spec
        .processes
        .iter()
        .flat_map(|process| &process.definitions);
    let mut pending: Vec<_> = definitions.map(|definition| &definition.body).collect();
    let mut domains = FxHashSet::default();
    while let Some(behaviour) = pending.pop() {
        if let BehaviourKind::Sum(binder, _) | BehaviourKind::MergeOver(binder, _) = behaviour.kind
        {
            domains.insert(binder.domain);
        }
        pending.extend(behaviour.operands());
    }
    domains
}
