//! Guesses the values that make one expression an instance of another, modulo the order of choices
//! and merges. A guess is not trusted: whoever takes one checks it.

use std::mem::discriminant;

use procalg_spec::{Symbol, Term, TermRef};

use crate::expression::{Expression, Operator, Scope, lowered_term};
use crate::theory::Theory;

/// The most partial guesses that are kept, which bounds the work on large choices.
const MAX_GUESSES: usize = 64;

/// Values for `variables`, outermost first, under which the `patterns` may equal what was `found`.
/// Both are in canonical form.
pub fn candidates(
    theory: &Theory,
    variables: &Scope,
    patterns: &[Expression],
    found: &[Expression],
) -> Vec<Vec<Term>> {
    let matcher = Matcher { theory };
    let guesses = matcher.in_order(patterns, found, 0, vec![vec![None; variables.len()]]);
    let complete = |guess: Guess| guess.into_iter().rev().collect();
    guesses.into_iter().filter_map(complete).collect()
}

/// The values so far, innermost variable first.
type Guess = Vec<Option<Term>>;

struct Matcher<'a> {
    theory: &'a Theory,
}

impl Matcher<'_> {
    fn expression(
        &self,
        pattern: &Expression,
        found: &Expression,
        sums: usize,
        mut guess: Guess,
    ) -> Vec<Guess> {
        if pattern.is_closed() {
            return (pattern == found).then_some(guess).into_iter().collect();
        }
        let (expected, actual) = (pattern.operator(), found.operator());
        let mut terms = expected.terms().into_iter().zip(actual.terms());
        let fits = is_same_kind(expected, actual)
            && pattern.operands().len() == found.operands().len()
            && terms.all(|(a, b)| self.term(a.root(), b.root(), sums, &mut guess));
        if !fits {
            return Vec::new();
        }
        let (patterns, operands) = (pattern.operands(), found.operands());
        match expected {
            Operator::Choice | Operator::Merge | Operator::CommunicationMerge => {
                self.in_any_order(patterns, operands, sums, guess)
            }
            _ => self.in_order(patterns, operands, sums + expected.binds(), vec![guess]),
        }
    }

    fn in_order(
        &self,
        patterns: &[Expression],
        found: &[Expression],
        sums: usize,
        mut guesses: Vec<Guess>,
    ) -> Vec<Guess> {
        for (pattern, found) in patterns.iter().zip(found) {
            let extend = |guess| self.expression(pattern, found, sums, guess);
            guesses = guesses
                .into_iter()
                .flat_map(extend)
                .take(MAX_GUESSES)
                .collect();
        }
        guesses
    }

    /// Two patterns may take the same operand here. The check of the guess finds that out.
    fn in_any_order(
        &self,
        patterns: &[Expression],
        found: &[Expression],
        sums: usize,
        guess: Guess,
    ) -> Vec<Guess> {
        let mut guesses = vec![guess];
        for pattern in patterns {
            let mut extended = Vec::new();
            for guess in &guesses {
                for found in found {
                    extended.extend(self.expression(pattern, found, sums, guess.clone()));
                }
            }
            extended.sort();
            extended.dedup();
            extended.truncate(MAX_GUESSES);
            guesses = extended;
        }
        guesses
    }

    fn term(
        &self,
        pattern: TermRef<'_>,
        found: TermRef<'_>,
        sums: usize,
        guess: &mut Guess,
    ) -> bool {
        let mut pending = vec![(pattern, found)];
        while let Some((pattern, found)) = pending.pop() {
            match pattern.symbol() {
                Symbol::Variable(variable) if variable.index() >= sums => {
                    let Some(value) = lowered_term(&found.to_term(), sums) else {
                        return false;
                    };
                    guess[variable.index() - sums].get_or_insert(value);
                }
                symbol if symbol == found.symbol() => {
                    pending.extend(pattern.arguments().into_iter().zip(found.arguments()));
                }
                // An instance may rewrite to anything, so it neither helps nor hinders the guess.
                _ if self.theory.is_computed(&pattern.to_term()) => {}
                _ => return false,
            }
        }
        true
    }
}

/// Whether the operators differ at most in their terms.
fn is_same_kind(one: &Operator, other: &Operator) -> bool {
    match (one, other) {
        (Operator::Action(one), Operator::Action(other)) => one.action == other.action,
        (Operator::Call(one, _), Operator::Call(other, _)) => one == other,
        _ if one.guard().is_some() => discriminant(one) == discriminant(other),
        _ => one == other,
    }
}
