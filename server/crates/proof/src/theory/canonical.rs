//! One form for all the expressions that differ only in order, grouping and unevaluated data.

use procalg_spec::Outcome;

use super::Theory;
use crate::expression::{Expression, Operator, Scope};

impl Theory {
    /// Whether the expressions are equal by the equations of the data, and by `ALT_COMM`,
    /// `ALT_ASSOC`, `ALT_IDENT`, `DLK_ALT`, `SEQ_ASSOC`, `MRG_COMM`, `MRG_ASSOC` and `CMM_COMM`.
    pub fn same(&mut self, scope: &Scope, left: &Expression, right: &Expression) -> Outcome<bool> {
        Ok(left == right || self.canonical(scope, left)? == self.canonical(scope, right)?)
    }

    /// A form for comparing only: its choices and merges have any number of operands, sorted.
    pub fn canonical(&mut self, scope: &Scope, expression: &Expression) -> Outcome<Expression> {
        let scope = if expression.is_closed() {
            Scope::default()
        } else {
            scope.clone()
        };
        let key = (scope, expression.clone());
        if let Some(known) = self.canonical_forms.get(&key) {
            return Ok(known.clone());
        }
        self.spend()?;
        let form = self.compute_canonical(&key.0, expression)?;
        self.canonical_forms.insert(key, form.clone());
        Ok(form)
    }

    fn compute_canonical(&mut self, scope: &Scope, expression: &Expression) -> Outcome<Expression> {
        let operator = expression.operator();
        let mut operands = match operator {
            Operator::Choice | Operator::Sequence => self.canonical_chain(scope, expression)?,
            Operator::Merge if self.is_associative => self.canonical_chain(scope, expression)?,
            _ => expression.map_operands(scope, |scope, operand| self.canonical(scope, operand))?,
        };
        match operator {
            Operator::Sequence => {
                let chain = operands.into_iter().rev();
                let chain = chain.reduce(|tail, head| head.followed_by(&tail));
                return Ok(chain.expect("a sequence has operands"));
            }
            Operator::Choice => {
                operands.retain(|operand| !operand.is_deadlock());
                operands.sort_by_key(Expression::fingerprint);
                operands.dedup();
                if operands.len() < 2 {
                    return Ok(Expression::choice(operands));
                }
            }
            Operator::Merge | Operator::CommunicationMerge => {
                operands.sort_by_key(Expression::fingerprint);
            }
            _ => {}
        }
        let operator = operator.map_terms(|term| self.normal_form(scope, term))?;
        Ok(Expression::new(operator, operands))
    }

    /// The operands of a nest of one associative operator, each in canonical form.
    fn canonical_chain(&mut self, scope: &Scope, nest: &Expression) -> Outcome<Vec<Expression>> {
        let mut chain = Vec::new();
        for operand in nest.flattened(nest.operator()) {
            let operand = self.canonical(scope, operand)?;
            chain.extend(operand.flattened(nest.operator()).into_iter().cloned());
        }
        Ok(chain)
    }
}
