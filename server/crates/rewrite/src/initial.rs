//! The initial algebra of each sort, as far as a limit allows (section 6.4 of the PSF thesis).

use std::sync::Arc;

use index_vec::IndexVec;
use procalg_spec::{
    Code, Control, FailureKind, FunctionId, Outcome, Primitive, Progress, Remedy, SortId,
    Specification, Visibility, Warning,
};
use rustc_hash::FxHashSet;

use crate::options::Options;
use crate::rewriter::Rewriter;
use crate::segments::{Found, Generator, Listener};
use crate::terms::TermId;
use crate::text::unique_names;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct InitialOptions {
    /// The most elements that are listed of one sort.
    pub limit: usize,
    /// Applies constructors only, so that no junk shows.
    pub constructors_only: bool,
    pub rewriting: Options,
}

/// How the search goes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum InitialEvent {
    Segment(usize),
    Function { name: String, combinations: u64 },
    Rewrite { term: String, normal_form: String },
    Element { sort: String, element: String },
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SortAlgebra {
    pub sort: SortId,
    /// `Module.name` if another sort has the same name.
    pub name: String,
    /// By segment, then by the declaration of the function that gave it.
    pub elements: Vec<String>,
    /// The limit was not reached, and every application that was built has a normal form. If the
    /// sort is based on an incomplete one, that says nothing of the arguments left out: there is a
    /// warning then.
    pub complete: bool,
    pub depends_on: Vec<String>,
    /// The elements that hold a defined function.
    pub junk: Vec<String>,
    /// Pairs of different constructor terms that the equations make equal, as `true = false`.
    pub confusion: Vec<String>,
    pub warnings: Vec<Warning>,
}

/// The most applications of one function that are tried in one segment.
const MAX_COMBINATIONS: u64 = 100_000;
/// The most steps for one application. There are many, and any of them may never end.
const MAX_STEPS: u64 = 2_000_000;
const SHOWN_EXAMPLES: usize = 3;

impl Default for InitialOptions {
    fn default() -> Self {
        Self {
            limit: 100,
            constructors_only: false,
            rewriting: Options {
                max_steps: MAX_STEPS,
                ..Options::default()
            },
        }
    }
}

pub fn initial_algebra(
    spec: &Arc<Specification>,
    options: &InitialOptions,
    events: Option<&mut dyn FnMut(InitialEvent)>,
    control: &Control,
) -> Outcome<Vec<SortAlgebra>> {
    let mut rewriter = Rewriter::with_options(Arc::clone(spec), options.rewriting, control.clone());
    let is_used = |&id: &FunctionId| {
        let function = &spec.functions[id];
        let is_written = function.declaration.visibility != Visibility::Generated;
        is_written && !options.constructors_only
            || spec.generators_of(function.result).contains(&id)
    };
    let mut functions: Vec<_> = spec.functions.indices().filter(is_used).collect();
    // The numbers are listed in their own order, and a divisor of 0 is no fault of the equations.
    functions.retain(|&it| !matches!(spec.functions[it].primitive, Some(Primitive::Arithmetic(_))));
    let generator = Generator {
        functions: &functions,
        limit: options.limit,
        max_combinations: MAX_COMBINATIONS.max((options.limit as u64).saturating_pow(2)),
        goal: None,
    };
    let mut survey = Survey {
        spec,
        names: unique_names(spec, spec.sorts.iter().map(|sort| &sort.declaration)).into(),
        events: events.map(|events| events as &mut dyn FnMut(InitialEvent)),
        notes: spec.sorts.iter().map(|_| Notes::default()).collect(),
        abandoned: FxHashSet::default(),
        applications: 0,
    };
    let found = generator.run(&mut rewriter, &mut survey)?;
    for &function in &functions {
        let function = &spec.functions[function];
        survey.notes[function.result]
            .depends_on
            .extend(&function.parameters);
    }
    let sorts = spec.sorts.indices();
    sorts
        .map(|sort| survey.algebra(&rewriter, sort, &found))
        .collect()
}

struct Survey<'a> {
    spec: &'a Specification,
    names: IndexVec<SortId, String>,
    events: Option<&'a mut dyn FnMut(InitialEvent)>,
    notes: IndexVec<SortId, Notes>,
    /// Functions that have reached a limit. Trying them again would mostly cost as much again.
    abandoned: FxHashSet<FunctionId>,
    applications: u64,
}

#[derive(Default)]
struct Notes {
    depends_on: std::collections::BTreeSet<SortId>,
    confusion: Vec<(TermId, TermId)>,
    /// Why the first application without a normal form has none.
    failure: Option<Warning>,
}

impl Listener for Survey<'_> {
    fn normal_form(&mut self, rewriter: &mut Rewriter, term: TermId) -> Outcome<Option<TermId>> {
        self.report_progress(rewriter)?;
        let Some(function) = rewriter
            .terms
            .function(term)
            .filter(|id| !self.abandoned.contains(id))
        else {
            return Ok(None);
        };
        let notes = &mut self.notes[self.spec.functions[function].result];
        rewriter.begin_term();
        let normal_form = match rewriter.normalise_by_strategy(term, None) {
            Ok(normal_form) => normal_form,
            Err(failure) if rewriter.control.is_cancelled() => return Err(failure),
            Err(mut failure) => {
                if failure.kind() == FailureKind::Limit {
                    self.abandoned.insert(function);
                }
                if failure.code == Code::StepLimit {
                    failure = failure.with_remedy(Remedy::RaiseStepLimit);
                }
                let context = || format!("`{}` is left out", rewriter.brief_text(term));
                notes
                    .failure
                    .get_or_insert_with(|| failure.in_context(context()).into());
                return Ok(None);
            }
        };
        if notes.confusion.len() < SHOWN_EXAMPLES
            && let Some(pair) = rewriter.confusion(term, normal_form)?
            && !notes.confusion.contains(&pair)
            && !notes.confusion.contains(&(pair.1, pair.0))
        {
            notes.confusion.push(pair);
        }
        if term != normal_form {
            self.emit(|_| InitialEvent::Rewrite {
                term: rewriter.text(term),
                normal_form: rewriter.text(normal_form),
            });
        }
        Ok(Some(normal_form))
    }

    fn segment(&mut self, number: usize) {
        self.emit(|_| InitialEvent::Segment(number));
    }

    fn function(&mut self, function: FunctionId, combinations: u64) {
        self.emit(|survey| InitialEvent::Function {
            name: survey.spec.functions[function].declaration.name.to_string(),
            combinations,
        });
    }

    fn element(&mut self, rewriter: &Rewriter, sort: SortId, element: TermId) {
        self.emit(|survey| InitialEvent::Element {
            sort: survey.names[sort].clone(),
            element: rewriter.text(element),
        });
    }
}

impl Survey<'_> {
    fn emit(&mut self, event: impl FnOnce(&Self) -> InitialEvent) {
        if let Some(events) = self.events.take() {
            events(event(self));
            self.events = Some(events);
        }
    }

    fn report_progress(&mut self, rewriter: &Rewriter) -> Outcome<()> {
        self.applications += 1;
        if !self.applications.is_multiple_of(4096) {
            return Ok(());
        }
        rewriter.control.report(Progress {
            phase: "enumerating",
            done: self.applications,
            total: None,
            unit: "terms",
        })
    }

    fn algebra(
        &self,
        rewriter: &Rewriter,
        sort: SortId,
        found: &IndexVec<SortId, Found>,
    ) -> Outcome<SortAlgebra> {
        let notes = &self.notes[sort];
        let elements = found[sort].elements.iter().copied();
        let junk = elements
            .clone()
            .filter(|&element| !rewriter.stuck_calls(element).is_empty());
        let equation = |&(left, right)| {
            format!(
                "{} = {}",
                rewriter.brief_text(left),
                rewriter.brief_text(right)
            )
        };
        let mut algebra = SortAlgebra {
            sort,
            name: self.names[sort].clone(),
            elements: rewriter.texts(elements)?,
            complete: !found[sort].is_partial()
                && !self.spec.generators.get(&sort).is_some_and(Vec::is_empty),
            depends_on: notes
                .depends_on
                .iter()
                .map(|&sort| self.names[sort].clone())
                .collect(),
            junk: rewriter.texts(junk)?,
            confusion: notes.confusion.iter().map(equation).collect(),
            warnings: Vec::new(),
        };
        algebra.warnings.extend(self.incompleteness(sort, found));
        algebra.warnings.extend(notes.failure.clone());
        if !algebra.junk.is_empty() {
            let examples = listed(&algebra.junk);
            let message = format!("junk: no equation reduces {examples} to constructors");
            algebra.warnings.push(Warning::new(Code::Junk, message));
        }
        if !algebra.confusion.is_empty() {
            let examples = listed(&algebra.confusion);
            let message = format!("confusion: the equations give {examples}");
            algebra
                .warnings
                .push(Warning::new(Code::Confusion, message));
        }
        Ok(algebra)
    }

    fn incompleteness(&self, sort: SortId, found: &IndexVec<SortId, Found>) -> Option<Warning> {
        let warning = |message: &str| Warning::new(Code::IncompleteSort, message);
        if self.spec.generators.get(&sort).is_some_and(Vec::is_empty) {
            return Some(warning(
                "it has no constructors, so only what functions give is listed",
            ));
        }
        if found[sort].overflows {
            let limit = found[sort].elements.len();
            let message = format!("possibly infinite sort: it has more than {limit} elements");
            return Some(warning(&message).with_remedy(Remedy::RaiseElementLimit));
        }
        if found[sort].has_gaps && self.notes[sort].failure.is_none() {
            return Some(warning(
                "a function has too many combinations of arguments to try them all",
            ));
        }
        let mut reached = vec![sort];
        let mut next = 0;
        while let Some(&base) = reached.get(next) {
            next += 1;
            if base != sort && found[base].is_partial() {
                let name = &self.names[base];
                return Some(warning(&format!(
                    "(in)directly based on the possibly infinite sort `{name}`"
                )));
            }
            for &further in &self.notes[base].depends_on {
                if !reached.contains(&further) {
                    reached.push(further);
                }
            }
        }
        None
    }
}

fn listed(examples: &[String]) -> String {
    let shown = examples
        .iter()
        .take(SHOWN_EXAMPLES)
        .map(|example| format!("`{example}`"));
    let shown = shown.collect::<Vec<_>>().join(", ");
    match examples.len().saturating_sub(SHOWN_EXAMPLES) {
        0 => shown,
        more => format!("{shown} and {more} more"),
    }
}
