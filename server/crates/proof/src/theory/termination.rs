//! Which processes never terminate, so that what follows them is never reached.

use procalg_spec::{Outcome, ProcessId};
use rustc_hash::FxHashSet;

use super::Theory;
use crate::expression::{Expression, Operator, Scope};

/// Past this many calls, a call stands for every call of its process, whatever the arguments.
const MAX_CALLS: usize = 200;

impl Theory {
    /// Whether the process is known to have no run that ends in successful termination.
    pub fn is_perpetual(&mut self, expression: &Expression) -> Outcome<bool> {
        if let Some(&known) = self.perpetual.get(expression) {
            return Ok(known);
        }
        let is_perpetual = !self.may_end(expression, 0)? || !self.may_end(expression, MAX_CALLS)?;
        self.perpetual.insert(expression.clone(), is_perpetual);
        Ok(is_perpetual)
    }

    /// The least fixed point: a call ends only if its body does, by calls that were found to end before.
    fn may_end(&mut self, expression: &Expression, max_calls: usize) -> Outcome<bool> {
        let mut round = Round {
            theory: self,
            max_calls,
            ending: FxHashSet::default(),
            visited: FxHashSet::default(),
        };
        loop {
            let known = round.ending.len();
            round.visited.clear();
            let ends = round.ends(expression)?;
            if ends || round.ending.len() == known {
                return Ok(ends);
            }
        }
    }
}

struct Round<'a> {
    theory: &'a mut Theory,
    max_calls: usize,
    ending: FxHashSet<Expression>,
    visited: FxHashSet<Expression>,
}

impl Round<'_> {
    fn ends(&mut self, expression: &Expression) -> Outcome<bool> {
        self.theory.spend()?;
        let operands = expression.operands();
        match expression.operator() {
            Operator::Deadlock => Ok(false),
            Operator::Call(process, _) => self.call_ends(*process, expression),
            Operator::Choice => self.any_ends(operands),
            Operator::Guarded(guard) | Operator::Conditional(guard) => {
                let is_closed = expression.is_closed() && self.max_calls > 0;
                match is_closed.then(|| self.theory.decide(&Scope::default(), guard)) {
                    Some(Ok(Some(true))) => self.ends(&operands[0]),
                    Some(Ok(Some(false))) => self.any_ends(&operands[1..]),
                    _ => self.any_ends(operands),
                }
            }
            _ => {
                for operand in operands {
                    if !self.ends(operand)? {
                        return Ok(false);
                    }
                }
                Ok(true)
            }
        }
    }

    fn any_ends(&mut self, alternatives: &[Expression]) -> Outcome<bool> {
        for alternative in alternatives {
            if self.ends(alternative)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn call_ends(&mut self, process: ProcessId, call: &Expression) -> Outcome<bool> {
        let is_exact = call.is_closed() && self.visited.len() + self.ending.len() < self.max_calls;
        let exact = is_exact.then(|| self.with_body(call)).flatten();
        let (call, bodies) = exact.unwrap_or_else(|| {
            let bodies = self.theory.clauses[&process].iter();
            let any_call = Expression::leaf(Operator::Call(process, Vec::new()));
            (any_call, bodies.map(|it| it.body.clone()).collect())
        });
        if self.visited.insert(call.clone())
            && !self.ending.contains(&call)
            && self.any_ends(&bodies)?
        {
            self.ending.insert(call.clone());
        }
        Ok(self.ending.contains(&call))
    }

    /// `None` if the arguments do not tell which definitions fit.
    fn with_body(&mut self, call: &Expression) -> Option<(Expression, Vec<Expression>)> {
        let call = self.theory.canonical(&Scope::default(), call).ok()?;
        let body = self.theory.unfolded(&Scope::default(), &call).ok()?;
        Some((call, vec![body]))
    }
}
