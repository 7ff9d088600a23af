//! A finite system of linear equations, `X = a . Y + b + …`, seen as a graph whose every step is
//! backed by a theorem.

use index_vec::IndexVec;
use procalg_spec::Outcome;

use super::law;
use crate::expression::{Expression, Scope};
use crate::kernel::Theorem;
use crate::theory::Theory;

index_vec::define_index_type! {
    pub struct StateId = u32;
}

/// Successful termination. It is written `skip`, because `a = a . skip`.
pub const END: StateId = StateId::from_raw_unchecked(0);

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Step {
    pub head: Expression,
    pub target: StateId,
}

pub struct State {
    /// From the state's expression to the choice between `head . target` for all its steps.
    pub equation: Theorem,
    pub steps: Vec<Step>,
}

pub struct Graph {
    pub states: IndexVec<StateId, State>,
}

impl Step {
    pub fn is_silent(&self) -> bool {
        self.head == Expression::silent()
    }
}

impl Graph {
    pub fn expression(&self, state: StateId) -> &Expression {
        self.states[state].equation.left()
    }

    /// The steps that a state takes: `END` has one only in its equation.
    pub fn moves(&self, state: StateId) -> &[Step] {
        if state == END {
            &[]
        } else {
            &self.states[state].steps
        }
    }

    /// `head . target`.
    pub fn summand(&self, step: &Step) -> Expression {
        step.head.followed_by(self.expression(step.target))
    }

    /// For a path of silent steps around at most one action `a`, from `X` to `Y`: `X = X + a . Y`.
    pub fn absorption(
        &self,
        theory: &mut Theory,
        from: StateId,
        path: &[Step],
    ) -> Outcome<Theorem> {
        let (first, rest) = path.split_first().expect("a path has a step");
        let equation = &self.states[from].equation;
        let summand = self.summand(first);
        let direct = equation
            .clone()
            .then_rearranged(theory, &equation.right().or(&summand))?;
        let direct = direct.then_in(0, equation.clone().reversed())?;
        if rest.is_empty() {
            return Ok(direct);
        }
        let further = self.absorption(theory, first.target, rest)?;
        let start = Theorem::reflexive(&Scope::default(), &summand);
        let through = if first.is_silent() {
            // skip . Z = skip . Z + Z
            let source = summand.or(further.left());
            let inclusion = start.then_law_reversed(theory, law("SKPACP_T2"), &source)?;
            transitive(theory, inclusion, further)?
        } else {
            // a . Z = a . (skip . Y + Z) = a . (skip . Y + Z) + a . Y
            let further = further.by(theory, "ALT_COMM")?;
            let widened = start.then_in(1, further.clone())?.by(theory, "SKPACP_T3")?;
            widened.at(&[0], |part| part.then_in(1, further.reversed()))?
        };
        transitive(theory, direct, through)
    }
}

/// From `x = x + y` and `y = y + z`, `x = x + z`.
fn transitive(theory: &mut Theory, outer: Theorem, inner: Theorem) -> Outcome<Theorem> {
    let regrouped = outer.clone().then_in(1, inner)?.by(theory, "ALT_ASSOC")?;
    regrouped.then_in(0, outer.reversed())
}
