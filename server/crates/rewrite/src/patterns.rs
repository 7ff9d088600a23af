//! Matches the patterns of process heads, inputs and set elements, modulo the permutative
//! equations.

use procalg_spec::{Builtin, Outcome, Symbol, VariableId, Variables};

use crate::constraints::Constraint;
use crate::matching::Verdict;
use crate::rewriter::{Rewriter, Template};
use crate::terms::TermId;

/// One way in which patterns match values.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Match {
    pub environment: Vec<TermId>,
    /// What the unknowns in the values must satisfy. Empty if the values are closed.
    pub constraints: Vec<Constraint>,
}

#[derive(Clone)]
struct Partial {
    found: Match,
    /// Patterns and their values, the next one last.
    pending: Vec<(TermId, TermId)>,
    /// Patterns to evaluate and compare, once the others have bound what they can.
    deferred: Vec<(TermId, TermId)>,
}

impl Rewriter {
    /// All matchers that extend `environment`. A subpattern that is closed, or that stands under a
    /// built-in operator, is evaluated. Where a value is too open to tell, the pattern's variables
    /// get fresh unknowns and the match has a constraint.
    pub fn match_patterns(
        &mut self,
        patterns: &[Template],
        values: &[TermId],
        variables: &Variables,
        environment: &[TermId],
    ) -> Outcome<Vec<Match>> {
        let mut matches = Vec::new();
        if patterns.len() != values.len() {
            return Ok(matches);
        }
        let mut environment = environment.to_vec();
        environment.resize(environment.len().max(variables.len()), TermId::UNSET);
        let pairs = patterns.iter().zip(values).rev();
        let mut alternatives = Vec::new();
        let mut next = Some(Partial {
            found: Match {
                environment,
                constraints: Vec::new(),
            },
            pending: pairs.map(|(pattern, &value)| (pattern.0, value)).collect(),
            deferred: Vec::new(),
        });
        while let Some(mut partial) = next {
            if self.match_pending(&mut partial, &mut alternatives)?
                && self.match_deferred(&mut partial, variables)?
                && !matches.contains(&partial.found)
            {
                matches.push(partial.found);
            }
            self.control.check()?;
            next = alternatives.pop();
        }
        Ok(matches)
    }

    /// Returns `false` if this alternative fails, or was replaced by others.
    fn match_pending(
        &mut self,
        partial: &mut Partial,
        alternatives: &mut Vec<Partial>,
    ) -> Outcome<bool> {
        while let Some((pattern, value)) = partial.pending.pop() {
            if let Some(slot) = self.terms.as_slot(pattern) {
                let bound = partial.found.environment[slot];
                if bound == TermId::UNSET {
                    partial.found.environment[slot] = value;
                } else if !self.require_same(bound, value, &mut partial.found)? {
                    return Ok(false);
                }
            } else if !self.terms.has_slot(pattern) {
                let expected = self.normalise(pattern)?;
                if !self.require_same(expected, value, &mut partial.found)? {
                    return Ok(false);
                }
            } else if self.terms.is_formal(pattern) {
                let consequence = "it is unknown which terms a pattern with it matches";
                return Err(self.unbound_function(pattern, consequence));
            } else if self.is_operation(pattern) || self.terms.awaited_by_head(value).is_some() {
                partial.deferred.push((pattern, value));
            } else if self.terms.head(pattern) != self.terms.head(value) {
                self.note_if_stuck(value);
                return Ok(false);
            } else if !self.is_permuted(value) {
                partial
                    .pending
                    .extend(self.terms.argument_pairs(pattern, value).rev());
            } else {
                for &variant in self.variants(value)?.iter().rev() {
                    let mut alternative = partial.clone();
                    let pairs = self.terms.argument_pairs(pattern, variant);
                    alternative.pending.extend(pairs.rev());
                    alternatives.push(alternative);
                }
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn match_deferred(&mut self, partial: &mut Partial, variables: &Variables) -> Outcome<bool> {
        let found = &mut partial.found;
        for &(pattern, _) in &partial.deferred {
            if self.is_operation(pattern) {
                continue;
            }
            for slot in self.terms.slots(pattern) {
                if found.environment[slot] == TermId::UNSET {
                    let variable = &variables[VariableId::new(slot)];
                    found.environment[slot] = self.fresh(&variable.name, variable.sort);
                }
            }
        }
        for &(pattern, value) in &partial.deferred {
            let expected = self.evaluate(Template(pattern), &found.environment)?;
            if !self.require_same(expected, value, found)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn require_same(
        &mut self,
        expected: TermId,
        value: TermId,
        found: &mut Match,
    ) -> Outcome<bool> {
        if self.is_closed(value) {
            self.require_comparable(expected, value)?;
        }
        let verdict = self.terms.same(expected, value);
        match verdict {
            Verdict::Always => {}
            Verdict::Never => self.note_difference(expected, value),
            Verdict::Awaits(_) => found.constraints.push(Constraint::Equal(expected, value)),
        }
        Ok(verdict != Verdict::Never)
    }

    fn is_operation(&self, pattern: TermId) -> bool {
        match self.terms.symbol(pattern) {
            Some(Symbol::Builtin(builtin)) => !matches!(builtin, Builtin::Nil | Builtin::Cons),
            _ => false,
        }
    }
}
