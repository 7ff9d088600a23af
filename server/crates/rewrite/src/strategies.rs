//! The strategies of section 6.3.1 of the PSF thesis that work on a whole term at a time: the
//! outermost ones, the parallel ones and full substitution.
//!
//! Conditions are evaluated just in time, which ends whenever an innermost strategy does.

use std::sync::Arc;

use procalg_spec::{Builtin, EquationId, Outcome, Strategy, Symbol};
use rustc_hash::FxHashMap;

use crate::attempt::{Attempt, Need};
use crate::builtins::Computed;
use crate::cycle::{Link, Via};
use crate::evaluate::{Observer, Step};
use crate::matching::Verdict;
use crate::rewriter::Rewriter;
use crate::rules::Rule;
use crate::terms::{TermId, Terms};
use crate::traverse::TermList;

/// The rule that applies at the root of a term, with the values of its slots.
enum Redex<'a> {
    Rule(&'a Rule, Vec<TermId>),
    Builtin(TermId),
}

struct Rounds<'a, 'b, 'c> {
    rewriter: &'a mut Rewriter,
    observer: Option<&'b mut Observer<'c>>,
    root: TermId,
    /// The first step of the round that is under way.
    first_step: Option<Via>,
}

/// A subterm whose arguments are being visited.
struct Open {
    term: TermId,
    /// Where its arguments start among the results.
    start: usize,
}

impl Rewriter {
    /// Normalises with the rewriter's strategy, whichever it is.
    pub(crate) fn normalise_by_strategy(
        &mut self,
        term: TermId,
        observer: Option<&mut Observer<'_>>,
    ) -> Outcome<TermId> {
        use Strategy::*;
        match self.strategy {
            LeftmostInnermost | RightmostInnermost | JustInTime => {
                self.normalise_observed(term, observer)
            }
            // All innermost strategies find the same normal form.
            ParallelInnermost if observer.is_none() => self.normalise_observed(term, None),
            _ => Rounds {
                rewriter: self,
                observer,
                root: term,
                first_step: None,
            }
            .run(),
        }
    }
}

impl Rounds<'_, '_, '_> {
    /// A constructor at the root is never part of a redex. So it is set aside in `context` as soon
    /// as the strategy allows, and later rounds need not pass it.
    fn run(mut self) -> Outcome<TermId> {
        let mut context: Vec<(TermId, usize)> = Vec::new();
        let mut term = self.root;
        let mut trail: Vec<Link> = Vec::new();
        let mut trail_starts = vec![0];
        let mut seen: FxHashMap<TermId, usize> = FxHashMap::default();
        loop {
            self.rewriter.poll(self.root, trail.len() * 48)?;
            self.rewriter.report_steps()?;
            if self.rewriter.terms.is_normal(term) {
                let Some((parent, index)) = context.pop() else {
                    return Ok(term);
                };
                // The parent goes too: it comes back as it was if its argument was normal already.
                for link in trail.drain(trail_starts.pop().unwrap_or(0)..) {
                    seen.remove(&link.term);
                }
                term = self.rewriter.terms.with_argument(parent, index, term);
                continue;
            }
            if seen.insert(term, trail.len()).is_some() {
                return Err(self.rewriter.cycle(&trail, term));
            }
            if let Some(index) = self.sole_argument_in_play(term) {
                trail_starts.push(trail.len());
                trail.push(Link {
                    term,
                    via: Via::Nothing,
                });
                context.push((term, index));
                term = self.rewriter.terms.arguments(term)[index];
                continue;
            }
            let next = self.round(term)?;
            match self.first_step.take() {
                Some(via) => trail.push(Link { term, via }),
                None => _ = seen.remove(&term),
            }
            term = next;
        }
    }

    fn sole_argument_in_play(&self, term: TermId) -> Option<usize> {
        let terms = &self.rewriter.terms;
        terms
            .function(term)
            .filter(|&id| !self.rewriter.rules.can_rewrite(id))?;
        let arguments = terms.arguments(term).iter().enumerate();
        let mut pending = arguments.filter(|&(_, &argument)| !terms.is_normal(argument));
        let (first, _) = pending.next()?;
        (self.rewriter.strategy == Strategy::LeftmostOutermost || pending.next().is_none())
            .then_some(first)
    }

    /// Contracts the redexes that the strategy picks in one round. Marks what has no redex.
    fn round(&mut self, root: TermId) -> Outcome<TermId> {
        let mut open: Vec<Open> = Vec::new();
        let mut results: Vec<TermId> = Vec::new();
        let mut next = root;
        loop {
            self.rewriter.poll(self.root, 0)?;
            match self.descend(next)? {
                Some(result) => results.push(result),
                None => open.push(Open {
                    term: next,
                    start: results.len(),
                }),
            }
            loop {
                let Some(&Open { term, start }) = open.last() else {
                    return Ok(results[0]);
                };
                let terms = &self.rewriter.terms;
                let visited = results.len() - start;
                if visited < active_arguments(terms, term).len() {
                    next = terms.arguments(term)[visited];
                    break;
                }
                results.extend_from_slice(&terms.arguments(term)[visited..]);
                let result = self.ascend(term, &results[start..])?;
                open.pop();
                results.truncate(start);
                results.push(result);
            }
        }
    }

    /// What becomes of a subterm, or `None` if that depends on its arguments.
    fn descend(&mut self, term: TermId) -> Outcome<Option<TermId>> {
        let strategy = self.rewriter.strategy;
        let is_over = strategy == Strategy::LeftmostOutermost && self.first_step.is_some();
        if is_over || self.rewriter.terms.is_normal(term) {
            return Ok(Some(term));
        }
        match strategy {
            Strategy::LeftmostOutermost | Strategy::ParallelOutermost => {
                self.contracted(term, term)
            }
            _ => Ok(None),
        }
    }

    /// What becomes of a subterm, given what became of its arguments.
    fn ascend(&mut self, term: TermId, arguments: &[TermId]) -> Outcome<TermId> {
        let terms = &mut self.rewriter.terms;
        let rebuilt = terms.make(terms.head(term), arguments);
        let is_innermost = active_arguments(terms, term)
            .iter()
            .all(|&it| terms.is_normal(it));
        let is_tried = match self.rewriter.strategy {
            Strategy::FullSubstitution => true,
            _ => is_innermost && rebuilt == term,
        };
        if is_tried && let Some(result) = self.contracted(term, rebuilt)? {
            return Ok(result);
        }
        if is_innermost && rebuilt == term {
            // The evaluator marks it, and notes which unknown it waits for, if any.
            return self.rewriter.normalise_observed(term, None);
        }
        Ok(rebuilt)
    }

    /// If `term` is a redex, contracts what it has become in this round: `rebuilt`.
    fn contracted(&mut self, term: TermId, rebuilt: TermId) -> Outcome<Option<TermId>> {
        let rules = Arc::clone(&self.rewriter.rules);
        let (result, equation) = match self.redex(rules.at(&self.rewriter.terms, term), term)? {
            None => return Ok(None),
            Some(Redex::Builtin(result)) => (result, None),
            Some(Redex::Rule(rule, mut slots)) => {
                let terms = &mut self.rewriter.terms;
                // Where a step inside has destroyed the redex, that step stands alone.
                if rebuilt != term
                    && terms.match_below(rule.pattern, rebuilt, &mut slots) != Verdict::Always
                {
                    return Ok(None);
                }
                (terms.instantiate(rule.right, &slots), Some(rule.equation))
            }
        };
        self.record(rebuilt, result, equation)?;
        Ok(Some(result))
    }

    fn record(
        &mut self,
        redex: TermId,
        result: TermId,
        equation: Option<EquationId>,
    ) -> Outcome<()> {
        if equation.is_some() {
            self.rewriter.count_steps(1, self.root)?;
        }
        self.first_step
            .get_or_insert(equation.map_or(Via::Nothing, Via::Equation));
        if let Some(observer) = &mut self.observer {
            observer(
                self.rewriter,
                Step {
                    redex,
                    result,
                    equation,
                    depth: 0,
                },
            );
        }
        Ok(())
    }

    fn redex<'r>(&mut self, rules: &'r [Rule], term: TermId) -> Outcome<Option<Redex<'r>>> {
        let terms = &self.rewriter.terms;
        if self.rewriter.computes(term) {
            if !active_arguments(terms, term)
                .iter()
                .all(|&it| terms.is_normal(it))
            {
                return Ok(None);
            }
            match self.rewriter.compute(term)? {
                Computed::Result(result) => return Ok(Some(Redex::Builtin(result))),
                Computed::Awaits(_) => return Ok(None),
                Computed::Nothing => {}
            }
        }
        for rule in rules {
            let mut slots = vec![TermId::UNSET; rule.slot_count];
            let mut verdict = self
                .rewriter
                .terms
                .match_below(rule.pattern, term, &mut slots);
            if verdict == Verdict::Always {
                verdict = self.tests(rule, &mut slots)?;
            }
            match verdict {
                Verdict::Always => return Ok(Some(Redex::Rule(rule, slots))),
                Verdict::Awaits(_) => return Ok(None),
                Verdict::Never => {}
            }
        }
        Ok(None)
    }

    fn tests(&mut self, rule: &Rule, slots: &mut [TermId]) -> Outcome<Verdict> {
        let mut answers = TermList::new();
        loop {
            let needed = match self.rewriter.attempt_tests(rule, &answers, slots) {
                Attempt::Applies(_) => return Ok(Verdict::Always),
                Attempt::Awaits(unknown) => return Ok(Verdict::Awaits(unknown)),
                Attempt::Needs(Need::Value(needed, _)) => needed,
                Attempt::Fails | Attempt::Needs(Need::Argument(_)) => return Ok(Verdict::Never),
            };
            let answer = match &mut self.observer {
                None => self.rewriter.normalise_observed(needed, None)?,
                Some(observer) => {
                    let mut nested = |rewriter: &Rewriter, step: Step| {
                        observer(
                            rewriter,
                            Step {
                                depth: step.depth + 1,
                                ..step
                            },
                        );
                    };
                    self.rewriter
                        .normalise_observed(needed, Some(&mut nested))?
                }
            };
            answers.push(answer);
        }
    }
}

/// The arguments in which redexes are sought: all, but for the branches of an `if`.
fn active_arguments(terms: &Terms, term: TermId) -> &[TermId] {
    match terms.symbol(term) {
        Some(Symbol::Builtin(Builtin::If)) => &terms.arguments(term)[..1],
        _ => terms.arguments(term),
    }
}
