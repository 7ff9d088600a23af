//! Looks for mistakes in equations: missing cases, and overlaps whose results differ.
//!
//! Each warning comes with a term that shows it, and that term was rewritten to make sure. The
//! work is bounded, so the absence of a warning proves nothing.

mod missing;
mod overlap;

use std::sync::Arc;

use procalg_spec::{Code, Control, ModuleId, Outcome, SortId, Span, Specification};

use crate::confusion::Trial;
use crate::options::Options;

use crate::rewriter::Rewriter;
use crate::rules::Rule;
use crate::terms::TermId;
use crate::traverse::TermList;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct EquationWarning {
    pub code: Code,
    pub message: String,
    pub span: Span,
    pub related: Vec<(Span, String)>,
}

/// The steps that one example may take.
const EXAMPLE_STEPS: u64 = 300;
/// The steps and comparisons that each of the two checks may take in all.
const CHECK_BUDGET: u64 = 300_000;
/// The closed instances that are tried of one suspect term.
const INSTANCES: usize = 24;
/// The elements of one sort that those instances are made from.
const SAMPLES: usize = 4;

struct Checker {
    rewriter: Rewriter,
    module: Option<ModuleId>,
    samples: index_vec::IndexVec<SortId, Option<Vec<TermId>>>,
    budget: u64,
    warnings: Vec<EquationWarning>,
}

/// Warns of the functions and equations of `module`, or of all. Fails only when cancelled.
pub fn check_equations(
    spec: &Arc<Specification>,
    module: Option<ModuleId>,
    control: &Control,
) -> Outcome<Vec<EquationWarning>> {
    let options = Options {
        max_steps: EXAMPLE_STEPS,
        ..Options::default()
    };
    let mut rewriter = Rewriter::with_options(Arc::clone(spec), options, control.clone());
    rewriter.unknown_prefix = "";
    let mut checker = Checker {
        rewriter,
        module,
        samples: index_vec::index_vec![None; spec.sorts.len()],
        budget: 0,
        warnings: Vec::new(),
    };
    for check in [Checker::missing_case, Checker::overlaps] {
        checker.budget = CHECK_BUDGET;
        for function in spec.functions.indices() {
            check(&mut checker, function)?;
        }
    }
    checker.warnings.sort_by_key(|warning| warning.span);
    Ok(checker.warnings)
}

impl Checker {
    fn is_wanted(&self, module: ModuleId) -> bool {
        self.module.is_none_or(|wanted| wanted == module)
    }

    /// Takes `cost` from the budget, and tells whether there was any left.
    fn spend(&mut self, cost: u64) -> bool {
        let had_some = self.budget > 0;
        self.budget = self.budget.saturating_sub(cost);
        had_some
    }

    /// `None` if it takes too long, or goes wrong.
    fn normal_form(&mut self, term: TermId) -> Outcome<Option<TermId>> {
        if self.budget == 0 {
            return Ok(None);
        }
        self.rewriter.begin_term();
        let normal_form = self.rewriter.normalise_if_quick(term)?;
        self.spend(self.rewriter.steps + 4);
        Ok(normal_form)
    }

    fn trial(&mut self, rule: &Rule, term: TermId) -> Outcome<Option<Trial>> {
        self.rewriter.begin_term();
        let trial = self.rewriter.trial(rule, term)?;
        self.spend(self.rewriter.steps + 1);
        Ok(trial)
    }

    /// Small closed values for the unknowns, the smallest first.
    fn assignments(&mut self, unknowns: &[TermId]) -> Outcome<Vec<Vec<(TermId, TermId)>>> {
        let mut assignments = vec![(0, Vec::new())];
        for &unknown in unknowns {
            let samples = self.samples_for(unknown)?;
            let mut extended = Vec::new();
            for (weight, assignment) in &assignments {
                for (rank, &value) in samples.iter().enumerate() {
                    extended.push((
                        weight + rank,
                        [assignment, &[(unknown, value)][..]].concat(),
                    ));
                }
            }
            extended.sort_by_key(|&(weight, _)| weight);
            extended.truncate(INSTANCES);
            assignments = extended;
        }
        Ok(assignments
            .into_iter()
            .map(|(_, assignment)| assignment)
            .collect())
    }

    /// An unknown of a sort that has no elements stands for itself.
    fn samples_for(&mut self, unknown: TermId) -> Outcome<TermList> {
        let mut samples = TermList::new();
        if let Some(sort) = self
            .rewriter
            .as_unknown(unknown)
            .map(|unknown| unknown.sort)
        {
            if self.samples[sort].is_none() {
                let elements = self.rewriter.first_elements(sort, SAMPLES);
                self.rewriter.control.check()?;
                self.samples[sort] = Some(elements.unwrap_or_default());
            }
            samples.extend(self.samples[sort].iter().flatten().copied());
        }
        if samples.is_empty() {
            samples.push(unknown);
        }
        Ok(samples)
    }

    fn assigned(&mut self, term: TermId, assignment: &[(TermId, TermId)]) -> TermId {
        self.rewriter.terms.replace_unknowns(term, |unknown| {
            assignment
                .iter()
                .find(|pair| pair.0 == unknown)
                .map(|pair| pair.1)
        })
    }
}
