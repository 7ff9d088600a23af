//! The checking kernel: the only code that can make a [`Theorem`].
//!
//! Tactics and the search call the rules here like anybody else, so a fault in them can make a step
//! fail but cannot make a false claim hold. Equality is rooted weak bisimilarity.

mod axioms;
mod conditional;
mod fairness;
mod laws;
mod pattern;
mod recursion;

use procalg_spec::{Outcome, Term};

use crate::expression::{Expression, Operator, Scope};
use crate::refusal::not_applicable;
use crate::theory::{Theory, check_size};

pub use axioms::{Law, LawKind, laws};

/// `left = right`, for all values of the variables in scope.
#[derive(Clone, Debug)]
pub struct Theorem {
    scope: Scope,
    left: Expression,
    right: Expression,
    root: Root,
}

/// How the two sides of a theorem match each other's first steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Root {
    /// Step for step, and so do all that follow, with `skip` read as an action.
    Strong,
    /// Step for step.
    Exact,
    /// Perhaps after silent steps. `|` tells such sides apart: `skip . a` and `skip . a + a` are
    /// equal, but only the second can communicate at once.
    Weak,
}

impl Theorem {
    pub fn scope(&self) -> &Scope {
        &self.scope
    }

    pub fn left(&self) -> &Expression {
        &self.left
    }

    pub fn right(&self) -> &Expression {
        &self.right
    }

    /// Whether the sides are even strongly bisimilar: no law of the silent step was used.
    pub fn is_strong(&self) -> bool {
        self.root == Root::Strong
    }

    pub fn reflexive(scope: &Scope, expression: &Expression) -> Self {
        assert!(expression.fits(scope), "every variable is in scope");
        Self {
            scope: scope.clone(),
            left: expression.clone(),
            right: expression.clone(),
            root: Root::Strong,
        }
    }

    #[must_use]
    pub fn reversed(mut self) -> Self {
        std::mem::swap(&mut self.left, &mut self.right);
        self
    }

    /// From `x = y` and `y = z`, `x = z`.
    pub fn then(self, next: Theorem) -> Outcome<Self> {
        if self.scope != next.scope || self.right != next.left {
            return not_applicable("one equation does not begin where the other ends");
        }
        Ok(Self {
            right: next.right,
            root: self.root.max(next.root),
            ..self
        })
    }

    /// Extends the theorem by `inner`, applied to one operand of the right-hand side.
    pub fn then_in(self, index: usize, inner: Theorem) -> Outcome<Self> {
        let operator = self.right.operator();
        let is_operand = self.right.operands().get(index) == Some(&inner.left);
        if !is_operand || inner.scope != self.scope.inside(operator) {
            return not_applicable("the equation is not about this operand");
        }
        let root = match (operator, index, inner.root) {
            (Operator::Sequence, 1, root) => root.min(Root::Exact),
            (Operator::CommunicationMerge, _, Root::Weak) => {
                return not_applicable(
                    "a law of the silent step may change the first steps of a process, so it does \
                     not hold in an operand of `|`; expand the `|` first",
                );
            }
            (_, _, root) => root,
        };
        let right = self.right.with_operand(index, inner.right);
        self.extended(right, root)
    }

    /// Extends the theorem by a law, applied from left to right to the whole right-hand side.
    pub fn then_law(self, theory: &mut Theory, law: &Law) -> Outcome<Self> {
        theory.spend()?;
        let right = law.apply(theory, &self.scope, &self.right)?;
        self.extended(right, law.root())
    }

    /// Extends the theorem to an expression that is [the same](Theory::same) as its right-hand side.
    pub fn then_rearranged(self, theory: &mut Theory, target: &Expression) -> Outcome<Self> {
        check_size(target)?;
        if !target.fits(&self.scope) || !theory.same(&self.scope, &self.right, target)? {
            let found = theory.quoted(&self.scope, &self.right);
            let wanted = theory.quoted(&self.scope, target);
            return not_applicable(format!(
                "{found} and {wanted} differ in more than order, grouping and unevaluated data"
            ));
        }
        self.extended(target.clone(), Root::Strong)
    }

    /// The theorem with `values`, which are terms over `scope`, for its variables.
    pub fn instance(&self, theory: &mut Theory, scope: &Scope, values: &[Term]) -> Outcome<Self> {
        check_values(theory, &self.scope, scope, values)?;
        let (Some(left), Some(right)) = (self.left.instance(values), self.right.instance(values))
        else {
            return not_applicable("a variable of the equation has no value");
        };
        Self::reflexive(scope, &left).extended(right, self.root)
    }

    /// Induction on finite sorts: the sides are equal if all their [instances](Theory::instances) are.
    pub fn by_cases(
        theory: &mut Theory,
        scope: &Scope,
        sides: [&Expression; 2],
        cases: &[Theorem],
    ) -> Outcome<Self> {
        let proved = cases.iter().map(|it| [it.left.clone(), it.right.clone()]);
        let root = cases.iter().map(|it| it.root).max();
        let is_closed = cases.iter().all(|it| it.scope.is_empty());
        match (root, theory.instances(scope, sides)?) {
            (Some(root), Some(instances)) if is_closed && proved.eq(instances.iter().cloned()) => {
                Self::reflexive(scope, sides[0]).extended(sides[1].clone(), root)
            }
            _ => not_applicable("the equations do not cover each value of the variables"),
        }
    }

    fn extended(self, right: Expression, root: Root) -> Outcome<Self> {
        check_size(&right)?;
        Ok(Self {
            right,
            root: self.root.max(root),
            ..self
        })
    }
}

/// Checks that each variable of `variables` may take its value, which is a term over `scope`.
fn check_values(
    theory: &mut Theory,
    variables: &Scope,
    scope: &Scope,
    values: &[Term],
) -> Outcome<()> {
    if values.len() != variables.len() {
        return not_applicable("a variable of the equation has no value");
    }
    for (bound, value) in variables.variables().iter().zip(values) {
        if !theory.is_element(scope, value, bound.domain)? {
            let domain = theory.spec().domain_text(bound.domain);
            return not_applicable(format!(
                "the value for `{}` is not known to be an element of {domain}",
                bound.name
            ));
        }
    }
    Ok(())
}
