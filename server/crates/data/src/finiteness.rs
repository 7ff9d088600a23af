//! Which sorts and sets are finite: the report of `sort2set` (section 6.2.2.1 of the PSF thesis).

use std::sync::Arc;

use procalg_rewrite::{Extent, Rewriter, unique_names};
use procalg_spec::{
    BehaviourKind, Code, Control, Domain, FailureKind, Outcome, Span, Specification, Visibility,
};
use rustc_hash::FxHashSet;

use crate::listing::Member;
use crate::membership::{SetSolver, Sets};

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
    let mut rewriter = Rewriter::new(Arc::clone(spec), control.clone());
    let mut sets = Sets::new(spec);
    let mut report = Vec::new();
    for ((domain, declaration), name) in domains.into_iter().zip(names) {
        let (extent, elements) = match survey(sets.solver(spec, &mut rewriter), domain) {
            Err(it) if it.kind() == FailureKind::Limit || it.code == Code::UnboundParameter => {
                (Extent::Undecided, Vec::new())
            }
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

fn survey(mut solver: SetSolver<'_>, domain: Domain) -> Outcome<(Extent, Vec<String>)> {
    if let Domain::Sort(sort) = domain {
        let rewriter = solver.rewriter;
        let extent = rewriter.extent(sort)?;
        let elements = match extent {
            Extent::Finite(_) => rewriter.first_elements(sort, SHOWN_ELEMENTS)?,
            _ => Vec::new(),
        };
        return Ok((extent, rewriter.texts(elements)?));
    }
    Ok(match solver.members(domain)? {
        Err(extent) => (extent, Vec::new()),
        Ok(members) => {
            let shown = members.iter().take(SHOWN_ELEMENTS);
            let shown = shown.map(|member| text(solver.rewriter, member));
            (
                Extent::Finite(members.len() as u64),
                shown.collect::<Outcome<_>>()?,
            )
        }
    })
}

fn text(rewriter: &Rewriter, member: &Member) -> Outcome<String> {
    let arguments = rewriter.texts(member.arguments.iter().copied())?.join(",");
    Ok(
        match member.action.map(|it| rewriter.spec().action_name(it)) {
            None => arguments,
            Some(name) if arguments.is_empty() => name,
            Some(name) => format!("{name}({arguments})"),
        },
    )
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
