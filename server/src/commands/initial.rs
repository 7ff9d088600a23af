//! The elements of each sort's initial algebra, and which sorts and sets are finite.

use indexmap::IndexMap;
use procalg_analysis::{Flat, Language};
use procalg_rewrite::{Extent, InitialEvent, InitialOptions, SortAlgebra};
use procalg_spec::{Code, Control, Failure, Outcome};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::rewrite::brief;
use super::{Count, Shell, counted, memory};

#[derive(Clone, Debug, Default, clap::Args, Deserialize, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Request {
    /// The most elements to find of a sort [default: 100]
    #[arg(long, value_name = "N")]
    pub limit: Option<Count>,
    /// Report on this sort only
    #[arg(long, value_name = "NAME")]
    pub sort: Option<String>,
    /// Build terms from constructors only, which is quicker but shows no junk
    #[arg(long)]
    #[serde(default)]
    pub constructors_only: bool,
    /// Also report which sorts and sets are finite
    #[arg(long)]
    #[serde(default)]
    pub finite: bool,
    /// Leave out, with a warning, a term that takes more steps than this
    #[arg(long, value_name = "N")]
    pub max_steps: Option<u64>,
    /// Stop with exit code 3 past this many megabytes [default: 2/3 of the free memory]
    #[arg(long, value_name = "MB")]
    pub max_memory: Option<Count>,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "InitialAlgebra")]
pub struct Answer {
    pub sorts: IndexMap<String, Algebra>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub domains: Option<Vec<Domain>>,
    pub message: String,
}

#[derive(Debug, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Algebra {
    pub elements: Vec<String>,
    pub complete: bool,
    pub depends_on: Vec<String>,
    /// The elements that hold a defined function.
    pub junk: Vec<String>,
    /// Constructor terms that the equations identify, such as `true = false`.
    pub confusion: Vec<String>,
    pub warnings: Vec<String>,
}

/// A sort or a set, as a `sum` over it would find it.
#[derive(Debug, Serialize, JsonSchema)]
pub struct Domain {
    pub name: String,
    pub kind: &'static str,
    /// `None` where that cannot be told.
    pub finite: Option<bool>,
    pub extent: String,
    pub elements: Vec<String>,
    /// Whether a `sum` or a `merge` ranges over it.
    pub summed: bool,
}

pub fn run(
    flat: &Flat,
    request: &Request,
    shell: &impl Shell,
    control: &Control,
) -> Outcome<Answer> {
    run_showing_events(flat, request, None, shell, control)
}

pub fn run_showing_events(
    flat: &Flat,
    request: &Request,
    show: Option<&mut dyn FnMut(InitialEvent)>,
    shell: &impl Shell,
    control: &Control,
) -> Outcome<Answer> {
    memory::within(request.max_memory, control, |control| {
        answer(flat, request, show, shell, control)
    })
}

fn answer(
    flat: &Flat,
    request: &Request,
    show: Option<&mut dyn FnMut(InitialEvent)>,
    shell: &impl Shell,
    control: &Control,
) -> Outcome<Answer> {
    if flat.language() == Language::Acs {
        let message = "ACS declares no sorts, so it has no initial algebra to list";
        return Err(Failure::new(Code::Usage, message));
    }
    let wanted = request
        .sort
        .as_deref()
        .map(|name| flat.sort(name))
        .transpose()?;
    let mut options = InitialOptions::default();
    options.limit = request.limit.map_or(options.limit, Count::get);
    options.constructors_only = request.constructors_only;
    options.rewriting.max_steps = request.max_steps.unwrap_or(options.rewriting.max_steps);
    let mut algebras = procalg_rewrite::initial_algebra(flat.spec(), &options, show, control)?;
    algebras.retain(|algebra| wanted.is_none_or(|sort| sort == algebra.sort));
    Ok(Answer {
        message: summary(&algebras),
        sorts: algebras
            .into_iter()
            .map(|it| named_algebra(it, shell))
            .collect(),
        domains: request.finite.then(|| domains(flat, control)).transpose()?,
    })
}

fn named_algebra(found: SortAlgebra, shell: &impl Shell) -> (String, Algebra) {
    let algebra = Algebra {
        elements: found.elements,
        complete: found.complete,
        depends_on: found.depends_on,
        junk: found.junk,
        confusion: found.confusion,
        warnings: shell.warning_texts(&found.warnings),
    };
    (found.name, algebra)
}

fn summary(algebras: &[SortAlgebra]) -> String {
    if let [only] = algebras {
        let bound = if only.complete { "" } else { "at least " };
        let size = counted(only.elements.len(), "element");
        let first = only.elements.iter().take(200);
        let listed = brief(&Vec::from_iter(first.map(|it| brief(it))).join(", "));
        return format!("{} has {bound}{size}: {listed}", only.name);
    }
    let complete = algebras.iter().filter(|algebra| algebra.complete).count();
    format!(
        "{}, of which {complete} complete",
        counted(algebras.len(), "sort")
    )
}

fn domains(flat: &Flat, control: &Control) -> Outcome<Vec<Domain>> {
    let report = procalg_data::finiteness(flat.spec(), control)?;
    let domains = report.into_iter().map(|found| Domain {
        name: found.name,
        kind: if found.is_set { "set" } else { "sort" },
        finite: match found.extent {
            Extent::Finite(_) => Some(true),
            Extent::Infinite => Some(false),
            Extent::Undecided | Extent::NoConstructors => None,
        },
        extent: found.extent.to_string(),
        elements: found.elements,
        summed: found.is_summed,
    });
    Ok(domains.collect())
}
