//! Tries one rule on one application, without rewriting anything itself.
//!
//! When the rule needs a normal form, the attempt stops and says so. The caller finds it, and
//! starts the attempt again with one more answer. So nested conditions use no native stack.

use std::ops::ControlFlow;

use procalg_spec::EquationId;

use crate::matching::Verdict;
use crate::rewriter::Rewriter;
use crate::rules::{Rule, Test};
use crate::terms::{TermId, Terms};

pub(crate) enum Attempt {
    /// With this instance of its right-hand side.
    Applies(TermId),
    Fails,
    /// It applies to some instances at most, depending on this unknown.
    Awaits(TermId),
    Needs(Need),
}

pub(crate) enum Need {
    Argument(usize),
    /// The normal form of a term in a test of this equation.
    Value(TermId, EquationId),
}

impl Rewriter {
    /// `answers` are the normal forms of the values that earlier attempts asked for.
    pub(crate) fn attempt(
        &mut self,
        rule: &Rule,
        arguments: &[TermId],
        answers: &[TermId],
        slots: &mut Vec<TermId>,
    ) -> Attempt {
        match self.match_arguments(rule, arguments, slots) {
            Err(index) => Attempt::Needs(Need::Argument(index)),
            Ok(Verdict::Never) => Attempt::Fails,
            Ok(Verdict::Awaits(unknown)) => Attempt::Awaits(unknown),
            Ok(Verdict::Always) => self.attempt_tests(rule, answers, slots),
        }
    }

    /// The rest of an attempt, once the pattern has matched and filled its slots.
    pub(crate) fn attempt_tests(
        &mut self,
        rule: &Rule,
        answers: &[TermId],
        slots: &mut [TermId],
    ) -> Attempt {
        let mut tester = Tester {
            terms: &mut self.terms,
            answers: answers.iter(),
            slots,
        };
        for test in &rule.tests {
            match tester.verdict(test) {
                ControlFlow::Break(term) => {
                    return Attempt::Needs(Need::Value(term, rule.equation));
                }
                ControlFlow::Continue(Verdict::Never) => return Attempt::Fails,
                ControlFlow::Continue(Verdict::Awaits(unknown)) => return Attempt::Awaits(unknown),
                ControlFlow::Continue(Verdict::Always) => {}
            }
        }
        Attempt::Applies(self.terms.instantiate(rule.right, slots))
    }

    /// The step that every instance takes although the first rule cannot be decided: that of a
    /// later rule which matches, and agrees with each rule before it that might match too.
    pub(crate) fn certain_step(
        &mut self,
        rules: &[Rule],
        arguments: &[TermId],
        slots: &mut Vec<TermId>,
    ) -> Option<(TermId, EquationId)> {
        let mut rivals: Vec<&Rule> = Vec::new();
        for rule in rules {
            match self.match_arguments(rule, arguments, slots) {
                Ok(Verdict::Never) => {}
                Ok(Verdict::Always) if rule.tests.is_empty() => {
                    let terms = &mut self.terms;
                    let is_certain = rivals.iter().all(|rival| rival.agrees_with(rule, terms));
                    return is_certain
                        .then(|| (terms.instantiate(rule.right, slots), rule.equation));
                }
                _ => rivals.push(rule),
            }
        }
        None
    }

    /// The error is the first argument that must be normalised before the pattern can tell.
    fn match_arguments(
        &self,
        rule: &Rule,
        arguments: &[TermId],
        slots: &mut Vec<TermId>,
    ) -> Result<Verdict, usize> {
        slots.resize(rule.slot_count, TermId::UNSET);
        let mut verdict = Verdict::Always;
        let patterns = self.terms.arguments(rule.pattern);
        for (index, (&pattern, &argument)) in patterns.iter().zip(arguments).enumerate() {
            if self.terms.is_normal(argument) || self.terms.as_slot(pattern).is_some() {
                verdict = verdict.and(self.terms.match_linear(pattern, argument, slots));
            } else if verdict == Verdict::Always {
                return Err(index);
            }
            if verdict == Verdict::Never {
                break;
            }
        }
        Ok(verdict)
    }
}

struct Tester<'a> {
    terms: &'a mut Terms,
    answers: std::slice::Iter<'a, TermId>,
    slots: &'a mut [TermId],
}

impl Tester<'_> {
    /// Breaks with a term whose normal form is needed.
    fn verdict(&mut self, test: &Test) -> ControlFlow<TermId, Verdict> {
        ControlFlow::Continue(match *test {
            Test::Match { value, pattern } => {
                let value = self.value(value)?;
                self.terms.match_linear(pattern, value, self.slots)
            }
            Test::Same(left, right) => self.same(left, right)?,
            Test::Differ(left, right) => self.same(left, right)?.negated(),
            Test::Smaller(ref pairs) => {
                for &(left, right) in pairs {
                    let (left, right) = (self.value(left)?, self.value(right)?);
                    if left != right {
                        return ControlFlow::Continue(self.terms.precedes(left, right));
                    }
                }
                Verdict::Never
            }
        })
    }

    fn same(&mut self, left: TermId, right: TermId) -> ControlFlow<TermId, Verdict> {
        let (left, right) = (self.value(left)?, self.value(right)?);
        ControlFlow::Continue(self.terms.same(left, right))
    }

    fn value(&mut self, template: TermId) -> ControlFlow<TermId, TermId> {
        match self.answers.next() {
            Some(&answer) => ControlFlow::Continue(answer),
            None => ControlFlow::Break(self.terms.instantiate(template, self.slots)),
        }
    }
}
