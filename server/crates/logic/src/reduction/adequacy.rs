//! Whether a formula has the same truth in states that are divergence-preserving branching bisimilar.
//!
//! This follows the fragment of Mateescu and Wijs, as rules that infer a [`Kind`] for each part. A
//! single step may be asked for only where silent steps may come before it. An *inert* step is a silent
//! one between equivalent states, and a *stable* state has no silent step.

use procalg_lts::{Rest, with_stack};
use procalg_spec::{Formula, FormulaId, FormulaNode as Node, Symbol, Term, VariableId};

use super::actions::Actions;

/// `R+` looks at `R` twice. Past so many looks for each node, nothing more is inferred.
const LOOKS: usize = 16;

/// What is known of the set of states in which a part holds, for all values of the data variables,
/// if each fixpoint variable is invariant. The default is nothing.
#[derive(Clone, Copy, Default)]
struct Kind {
    /// Equivalent states agree on it.
    is_invariant: bool,
    /// Equivalent stable states agree on it.
    is_local: bool,
    constant: Option<bool>,
    /// It is this variable with its own parameters, or the negation of that.
    variable: Option<Binder>,
    /// Of the set, and of its complement.
    sides: [Side; 2],
}

#[derive(Clone, Copy, Default)]
struct Side {
    /// A state that is equivalent to one in the set reaches the set by inert steps.
    is_reached: bool,
    /// It is local, and has only stable states.
    is_stable: bool,
    idling: Option<Idling>,
}

/// Within each class of equivalent states, the set is everything, or nothing, or `F || <A>X`, where `F`
/// is reached and `A` matches the silent step. Both fixpoints of `X` are then invariant: an equivalent
/// state can follow each path through `A`, also an endless one, with inert steps in between.
#[derive(Clone, Copy)]
struct Idling {
    variable: Binder,
    /// In no class is it nothing.
    is_everywhere: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Binder {
    Fixpoint { level: usize },
    Star(FormulaId),
}

struct Inference<'a> {
    formula: &'a Formula,
    actions: &'a Actions,
    /// The parameters of the fixpoints around the node at hand.
    fixpoints: Vec<&'a [(VariableId, Term)]>,
    rest: Rest,
    looks: usize,
}

/// `None` if that cannot be shown. Otherwise where a run that shows the verdict must be stable.
pub(super) fn of_branching(formula: &Formula, actions: &Actions) -> Option<Rest> {
    let mut inference = Inference {
        formula,
        actions,
        fixpoints: Vec::new(),
        rest: Rest::Nowhere,
        looks: LOOKS * formula.nodes.len(),
    };
    let kind = inference.state(formula.nodes.indices().next_back()?);
    kind.is_invariant.then_some(inference.rest)
}

impl Kind {
    const INVARIANT: Self = Self {
        is_invariant: true,
        is_local: true,
        constant: None,
        variable: None,
        sides: [Side {
            is_reached: true,
            is_stable: false,
            idling: None,
        }; 2],
    };

    fn negated(self) -> Self {
        Self {
            constant: self.constant.map(|it| !it),
            sides: [self.sides[1], self.sides[0]],
            ..self
        }
    }

    /// Of the union over all values of a variable, of which there may be none.
    fn for_some_value(self) -> Self {
        if self.is_invariant {
            return Self::INVARIANT;
        }
        let mut union = self.sides[0];
        union.idling = union.idling.map(Idling::guarded);
        Self {
            is_local: self.is_local,
            sides: [union, Side::default()],
            ..Self::default()
        }
    }

    /// Of either fixpoint with this body.
    fn fixpoint(self, binder: Binder) -> Self {
        let idles = |side: &Side| side.idling.is_some_and(|it| it.variable == binder);
        match self.is_invariant || self.sides.iter().any(idles) {
            true => Self::INVARIANT,
            false => Self::default(),
        }
    }

    fn union(self, other: Self) -> Side {
        let [left, right] = [self.sides[0], other.sides[0]];
        let beside = |own: Idling, other: Self| {
            (other.is_invariant || own.is_everywhere && other.sides[0].is_reached).then_some(own)
        };
        Side {
            is_reached: left.is_reached && right.is_reached,
            is_stable: left.is_stable && right.is_stable,
            idling: match (left.idling, right.idling) {
                (Some(one), Some(two)) if one.variable != two.variable => None,
                (Some(one), Some(two)) => Some(if one.is_everywhere { one } else { two }),
                (Some(own), None) => beside(own, other),
                (None, Some(own)) => beside(own, self),
                (None, None) => None,
            },
        }
    }

    fn intersection(self, other: Self) -> Side {
        let both = [(self.sides[0], other), (other.sides[0], self)];
        let is_stable = both
            .iter()
            .any(|(own, other)| own.is_stable && other.is_local);
        let mut guarded = both.iter().filter(|it| it.1.is_invariant).map(|it| it.0);
        Side {
            is_reached: is_stable || guarded.clone().any(|it| it.is_reached),
            idling: guarded.find_map(|it| it.idling).map(Idling::guarded),
            is_stable,
        }
    }
}

impl Idling {
    fn guarded(self) -> Self {
        Self {
            is_everywhere: false,
            ..self
        }
    }
}

impl<'a> Inference<'a> {
    fn state(&mut self, node: FormulaId) -> Kind {
        let formula = self.formula;
        with_stack(|| match formula.nodes[node] {
            Node::Constant(value) => Kind {
                constant: Some(value),
                ..Kind::INVARIANT
            },
            Node::Value(..) => Kind::INVARIANT,
            Node::Not(operand) => self.state(operand).negated(),
            Node::Or(left, right) => {
                let operands = [left, right].map(|it| self.state(it));
                self.or(operands)
            }
            Node::And(left, right) => {
                let operands = [left, right].map(|it| self.state(it).negated());
                self.or(operands).negated()
            }
            Node::Exists(_, body) => self.state(body).for_some_value(),
            Node::Forall(_, body) => self.state(body).negated().for_some_value().negated(),
            Node::Diamond(steps, after) => {
                let after = self.state(after);
                self.diamond(steps, after)
            }
            Node::Box(steps, after) => {
                let after = self.state(after).negated();
                self.diamond(steps, after).negated()
            }
            Node::Fixpoint {
                ref parameters,
                body,
                ..
            } => {
                let level = self.fixpoints.len();
                self.fixpoints.push(parameters);
                let body = self.state(body);
                self.fixpoints.pop();
                body.fixpoint(Binder::Fixpoint { level })
            }
            Node::Variable {
                level,
                ref arguments,
                ..
            } => {
                let mut pairs = self.fixpoints[level].iter().zip(arguments);
                let is_same = pairs.all(|(own, it)| *it.root().symbol() == Symbol::Variable(own.0));
                Kind {
                    variable: is_same.then_some(Binder::Fixpoint { level }),
                    ..Kind::INVARIANT
                }
            }
            _ => Kind::default(),
        })
    }

    fn or(&mut self, [left, right]: [Kind; 2]) -> Kind {
        if left.is_invariant && right.is_invariant {
            return Kind::INVARIANT;
        }
        let sides = [
            left.union(right),
            left.negated().intersection(right.negated()),
        ];
        // A step may then have to start in a stable state.
        if sides[1].is_stable && !left.is_invariant && !right.is_invariant {
            self.rest = Rest::Everywhere;
        }
        Kind {
            is_local: left.is_local && right.is_local,
            sides,
            ..Kind::default()
        }
    }

    /// Of `<steps>after`.
    fn diamond(&mut self, steps: FormulaId, after: Kind) -> Kind {
        let Some(looks) = self.looks.checked_sub(1) else {
            return Kind::default();
        };
        self.looks = looks;
        with_stack(|| match self.formula.nodes[steps] {
            Node::Sequence(first, second) => {
                let after = self.diamond(second, after);
                self.diamond(first, after)
            }
            Node::Choice(left, right) => {
                let operands = [left, right].map(|it| self.diamond(it, after));
                self.or(operands)
            }
            Node::Star(repeated) => self.star(repeated, after),
            Node::Plus(repeated) => {
                let after = self.star(repeated, after);
                self.diamond(repeated, after)
            }
            _ => self.step(steps, after),
        })
    }

    /// `<R*>F` is `mu X. F || <R>X`.
    fn star(&mut self, repeated: FormulaId, after: Kind) -> Kind {
        let binder = Binder::Star(repeated);
        let again = self.diamond(
            repeated,
            Kind {
                variable: Some(binder),
                ..Kind::INVARIANT
            },
        );
        self.or([after, again]).fixpoint(binder)
    }

    fn step(&mut self, actions: FormulaId, after: Kind) -> Kind {
        let mut sides = [Side::default(); 2];
        match self.actions.on_silent(actions) {
            _ if !after.is_invariant => return Kind::default(),
            Some(false) => sides[0].is_reached = true,
            // A state that is equivalent to a stable one does not diverge, so it reaches a stable one.
            Some(true) if after.constant == Some(true) => {
                (sides[1].is_stable, sides[1].is_reached) = (true, true);
                self.rest = self.rest.max(Rest::AtTheEnd);
            }
            Some(true) => {
                sides[0].idling = after.variable.map(|variable| Idling {
                    variable,
                    is_everywhere: true,
                })
            }
            None => {}
        }
        Kind {
            is_local: true,
            sides,
            ..Kind::default()
        }
    }
}
