//! Assertions about one specification, which share the state spaces of their processes.

use procalg_analysis::{Flat, read_formula, read_leads_to, read_path};
use procalg_process::Spaces;
use procalg_spec::{Control, Source, Specification, Visibility};
use procalg_syntax::{AssertionKind, Part, read_assertion};
use rustc_hash::FxHashMap;

use super::{Answer, Request};
use crate::commands::{Shell, Unfinished};

pub struct Batch {
    flat: Flat,
    spaces: Spaces,
    /// How many of the assertions are about each process.
    counts: FxHashMap<String, usize>,
}

impl Batch {
    pub fn new<'a>(flat: Flat, requests: impl IntoIterator<Item = &'a Request>) -> Self {
        let read = |it: &'a Request| Some((it, read_assertion(flat.language(), &it.text)?));
        let all = Vec::from_iter(requests.into_iter().filter_map(read));
        let mut counts = FxHashMap::default();
        for process in all.iter().flat_map(|it| it.1.processes()) {
            *counts.entry(process.text.clone()).or_default() += 1;
        }
        let spaces = Spaces::default();
        let mut batch = Self {
            flat,
            spaces,
            counts,
        };
        for (request, kind) in &all {
            if batch.is_shared(kind) {
                batch.admit(kind, request.attachment.as_ref());
            }
        }
        batch
    }

    pub fn flat(&self) -> &Flat {
        &self.flat
    }

    pub fn run<S: Shell>(
        &self,
        mut request: Request,
        shell: &S,
        control: &Control,
    ) -> Result<Answer<S::Place>, Unfinished> {
        let kind = read_assertion(self.flat.language(), &request.text);
        if kind.is_some_and(|it| self.is_shared(&it)) {
            request.bounds.spaces = Some(self.spaces.clone());
        }
        super::run(&self.flat, &request, shell, control)
    }

    fn is_shared(&self, kind: &AssertionKind) -> bool {
        let mut processes = kind.processes().into_iter();
        processes.any(|it| self.counts.get(&it.text) > Some(&1))
    }

    /// Only questions about one and the same specification can share states, so it gets the built-in
    /// functions of all. What a formula declares itself is for that formula alone.
    fn admit(&mut self, kind: &AssertionKind, attachment: Option<&Source>) {
        let typed = |part: &Part| Source::typed(&part.text);
        let grown = self.flat.admitting(|flat| match (kind, attachment) {
            (AssertionKind::Path { path, .. }, _) => drop(read_path(&typed(path), Some(flat))),
            (AssertionKind::Formula { formula, .. }, _) => {
                drop(read_formula(&typed(formula), Some(flat)))
            }
            (AssertionKind::FormulaFile { .. }, Some(source)) => {
                drop(read_formula(source, Some(flat)))
            }
            (AssertionKind::LeadsTo { property, .. }, _) => {
                drop(read_leads_to(&typed(property), Some(flat)))
            }
            _ => {}
        });
        if declared(grown.spec()) == declared(self.flat.spec()) {
            self.flat = grown;
        }
    }
}

/// The numbers of the sorts, functions and equations that a person wrote.
fn declared(spec: &Specification) -> [usize; 3] {
    let sorts = spec.sorts.iter().map(|it| it.declaration.visibility);
    let functions = spec.functions.iter().map(|it| it.declaration.visibility);
    [
        sorts.filter(|it| *it != Visibility::Generated).count(),
        functions.filter(|it| *it != Visibility::Generated).count(),
        spec.equations.iter().filter(|it| it.tag.is_none()).count(),
    ]
}
