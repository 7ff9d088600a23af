//! Tactics: many applications of laws in one step.
//!
//! A tactic takes a theorem and returns it extended to a new right-hand side. It can do so only
//! through the kernel.

mod clusters;
mod deadlocks;
mod equations;
mod fold;
mod head_tail;
mod lemma;
mod linear;
mod weak_steps;

use procalg_spec::Outcome;

use crate::expression::Expression;
use crate::kernel::{Law, Theorem};
use crate::refusal::{attempted, not_applicable};
use crate::theory::Theory;

pub use clusters::leave_cluster;
pub use deadlocks::{eliminate_deadlocks, find_deadlocks};
pub use equations::by_linear_equations;
pub use fold::{fold_into, fold_into_any, fold_into_call};
pub use head_tail::{Sums, head_tail, recursive_head_tail};
pub use lemma::by_lemma;
pub use linear::{Cycles, Equations, MAX_EQUATIONS};

impl Theorem {
    /// The theorem that the right-hand side equals itself, to start a calculation of its own.
    pub fn restart(&self) -> Theorem {
        Theorem::reflexive(self.scope(), self.right())
    }

    /// Applies a tactic to the subterm of the right-hand side that a list of operands leads to.
    pub fn at(
        self,
        path: &[usize],
        tactic: impl FnOnce(Theorem) -> Outcome<Theorem>,
    ) -> Outcome<Theorem> {
        let Some((&index, rest)) = path.split_first() else {
            let inner = tactic(self.restart())?;
            return self.then(inner);
        };
        let Some(operand) = self.right().operands().get(index) else {
            return not_applicable("there is no subterm at that position");
        };
        let scope = self.scope().inside(self.right().operator());
        let inner = Theorem::reflexive(&scope, operand).at(rest, tactic)?;
        self.then_in(index, inner)
    }

    /// Applies a law from right to left, by checking that it turns `source` into the right-hand side.
    pub fn then_law_reversed(
        self,
        theory: &mut Theory,
        law: &Law,
        source: &Expression,
    ) -> Outcome<Theorem> {
        let forwards = Theorem::reflexive(self.scope(), source).then_law(theory, law)?;
        self.then_rearranged(theory, forwards.right())?
            .then(forwards.reversed())
    }

    fn by(self, theory: &mut Theory, name: &str) -> Outcome<Theorem> {
        self.then_law(theory, law(name))
    }

    /// The first of the laws that applies; `None` if none does.
    fn by_any(&self, theory: &mut Theory, names: &[&str]) -> Outcome<Option<Theorem>> {
        for name in names {
            if let Some(theorem) = attempted(self.clone().by(theory, name))? {
                return Ok(Some(theorem));
            }
        }
        Ok(None)
    }

    fn in_each_operand(
        mut self,
        mut tactic: impl FnMut(Theorem) -> Outcome<Theorem>,
    ) -> Outcome<Theorem> {
        for index in 0..self.right().operands().len() {
            self = self.at(&[index], &mut tactic)?;
        }
        Ok(self)
    }
}

fn law(name: &str) -> &'static Law {
    Law::named(name).expect("tactics name laws of the table")
}
