//! Recognises confusion: the equations make two constructor terms equal that should differ.

use std::sync::Arc;

use procalg_spec::{Equation, Number, Outcome, Symbol};

use crate::attempt::{Attempt, Need};
use crate::matching::Verdict;
use crate::rewriter::Rewriter;
use crate::rules::Rule;
use crate::terms::TermId;
use crate::traverse::TermList;

/// How one rule fares at the root of a term.
#[derive(Default)]
pub(crate) struct Trial {
    /// The instance of the right-hand side, if the rule applies.
    pub(crate) result: Option<TermId>,
    /// The normal forms that its tests asked for.
    pub(crate) answers: TermList,
}

impl Rewriter {
    /// Two terms that are shown equal by `term`, whose arguments are normal forms. Either it is a
    /// constructor constant that rewrites to another, or two equations take it to different
    /// constructor terms.
    pub(crate) fn confusion(
        &mut self,
        term: TermId,
        normal_form: TermId,
    ) -> Outcome<Option<(TermId, TermId)>> {
        let Some(function) = self.terms.function(term).filter(|_| term != normal_form) else {
            return Ok(None);
        };
        let are_constants = [term, normal_form]
            .iter()
            .all(|&it| self.arguments(it).is_empty());
        let is_boolean = self.named_truth(term).is_some() || self.truth(term).is_some();
        if are_constants && (is_boolean || !self.is_defined(function)) {
            return Ok(Some((term, normal_form)));
        }
        let (spec, rules, mut applied) = (Arc::clone(&self.spec), Arc::clone(&self.rules), None);
        for rule in rules.of(function) {
            let equation = &spec.equations[rule.equation];
            if let Some(result) = self.trial(rule, term)?.and_then(|trial| trial.result)
                && !is_exception(applied.get_or_insert(equation), equation)
                && let Some(other) = self.normalise_if_quick(result)?
                && other != normal_form
                && [other, normal_form]
                    .iter()
                    .all(|&it| self.stuck_calls(it).is_empty())
            {
                return Ok(Some((normal_form, other)));
            }
        }
        Ok(None)
    }

    /// Tries one rule at the root of a term. `None` if a test cannot be evaluated quickly.
    pub(crate) fn trial(&mut self, rule: &Rule, term: TermId) -> Outcome<Option<Trial>> {
        let mut trial = Trial::default();
        let mut slots = vec![TermId::UNSET; rule.slot_count];
        if self.terms.match_below(rule.pattern, term, &mut slots) != Verdict::Always {
            return Ok(Some(trial));
        }
        loop {
            match self.attempt_tests(rule, &trial.answers, &mut slots) {
                Attempt::Needs(Need::Value(needed, _)) => match self.normalise_if_quick(needed)? {
                    Some(answer) => trial.answers.push(answer),
                    None => return Ok(None),
                },
                Attempt::Applies(result) => {
                    trial.result = Some(result);
                    return Ok(Some(trial));
                }
                _ => return Ok(Some(trial)),
            }
        }
    }
}

/// Whether the first equation singles out a number before a more general one, as `f(0)` does before
/// `f(n)`. No pattern stands for the other numbers, so such an overlap is meant.
pub(crate) fn is_exception(first: &Equation, later: &Equation) -> bool {
    literals(first).next().is_some() && !literals(first).eq(literals(later))
}

/// Those of the left-hand side.
pub(crate) fn literals(equation: &Equation) -> impl Iterator<Item = &Number> {
    let nodes = equation.left.root().postfix().iter();
    nodes.filter_map(|node| match &node.symbol {
        Symbol::Number(number) => Some(number),
        _ => None,
    })
}
