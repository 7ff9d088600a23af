//! Decides a quantifier by looking for a witness.

use procalg_spec::{FunctionId, Outcome, Symbol};

use crate::builtins::Computed;
use crate::constraints::Constraint;
use crate::narrowing::NARROWING_BUDGET;
use crate::rewriter::Rewriter;
use crate::terms::TermId;

impl Rewriter {
    /// `term` applies a quantifier to normal forms. It is `decisive` if `body` is so for some values.
    pub(crate) fn quantify(
        &mut self,
        term: TermId,
        body: FunctionId,
        decisive: bool,
    ) -> Outcome<Computed> {
        if let Some(&unknown) = self.terms.unknowns(term).first() {
            return Ok(Computed::Awaits(unknown));
        }
        let mut arguments = self.arguments(term).to_vec();
        let sorts = self.spec.functions[body].parameters[arguments.len()..].to_vec();
        arguments.extend(sorts.into_iter().map(|sort| self.fresh("x", sort)));
        let claim = self.apply(&Symbol::Function(body), &arguments)?;
        let solutions = self.solve(&[Constraint::Holds(claim, decisive)], NARROWING_BUDGET)?;
        let has_witness = solutions.iter().any(|it| it.residual.is_empty());
        Ok(match has_witness || solutions.is_empty() {
            true => self.truth_for(term, has_witness == decisive),
            false => Computed::Nothing,
        })
    }
}
