//! A formula as a graph of simple equations: negation is pushed inwards, and each regular expression
//! is spelled out by single steps and fixpoints.

use index_vec::IndexVec;
use procalg_lts::with_stack;
use procalg_spec::{Formula, FormulaId, FormulaNode as Node, Guard, Span, Term, VariableId};

use super::scoping::{self, Variables};

index_vec::define_index_type! {
    pub(super) struct EquationId = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Player {
    Verifier,
    Refuter,
}

/// Those of a fixpoint, each with its initial value.
pub(super) type Parameters<'f> = &'f [(VariableId, Term)];

#[derive(Clone, Copy, Debug)]
pub(super) enum Equation<'f> {
    Won(Player),
    /// The player wins if the guard holds, and otherwise loses.
    Test(Player, &'f Guard, Span),
    /// The player picks an operand: `||` for the verifier, `&&` for the refuter.
    Junction(Player, [EquationId; 2]),
    /// The player picks a value.
    Quantifier(Player, VariableId, EquationId),
    /// The player picks a step that the action formula matches, or a call that the `at` matches.
    Modality(Player, FormulaId, EquationId),
    /// Of the fixpoints that a play meets for ever, the one of highest priority decides it.
    Fixpoint(u32, Parameters<'f>, EquationId),
    /// Gives the parameters of a fixpoint these values, or else their initial ones.
    Call(Parameters<'f>, Option<&'f [Term]>, EquationId),
}

pub(super) type Graph<'f> = IndexVec<EquationId, Equation<'f>>;

pub(super) struct Equations<'f> {
    pub all: Graph<'f>,
    /// A fixpoint of priority 0, to which no equation leads.
    pub root: EquationId,
    /// The variables whose values a play from here may still read.
    pub free: IndexVec<EquationId, Variables>,
}

impl Player {
    pub(super) fn opponent(self) -> Self {
        Self::verifier_if(self == Self::Refuter)
    }

    pub(super) fn favoured_by(priority: u32) -> Self {
        Self::verifier_if(priority.is_multiple_of(2))
    }

    /// The lowest priority that favours this player.
    fn priority(self) -> u32 {
        2 + u32::from(self == Self::Refuter)
    }

    /// The number of the equation, of the instance and of the position that this player has won.
    pub(super) fn victory(self) -> u32 {
        self as u32
    }

    fn won(self) -> EquationId {
        EquationId::from_raw(self.victory())
    }

    fn verifier_if(condition: bool) -> Self {
        if condition {
            Self::Verifier
        } else {
            Self::Refuter
        }
    }
}

impl<'f> Equation<'f> {
    /// One that means the same as another.
    pub(super) fn alias(other: EquationId) -> Self {
        Self::Junction(Player::Verifier, [other, Player::Refuter.won()])
    }

    pub(super) fn operands(&self) -> &[EquationId] {
        match self {
            Self::Won(_) | Self::Test(..) => &[],
            Self::Junction(_, operands) => operands,
            Self::Quantifier(.., next)
            | Self::Modality(.., next)
            | Self::Fixpoint(.., next)
            | Self::Call(.., next) => std::slice::from_ref(next),
        }
    }

    /// The variables that a call sets, each with its term.
    pub(super) fn assignments(self) -> impl Iterator<Item = (VariableId, &'f Term)> {
        let (parameters, arguments) = match self {
            Self::Call(parameters, arguments, _) => (parameters, arguments),
            _ => (&[][..], None),
        };
        let ranked = parameters.iter().enumerate();
        ranked.map(move |(rank, (variable, initial))| {
            (*variable, arguments.map_or(initial, |it| &it[rank]))
        })
    }
}

impl<'f> Equations<'f> {
    pub(super) fn new(formula: &'f Formula) -> Self {
        let victories = [Player::Verifier, Player::Refuter].map(Equation::Won);
        let mut builder = Builder {
            formula,
            all: victories.into_iter().collect(),
            binders: Vec::new(),
            highest: 0,
        };
        let whole = builder.state(formula.nodes.last_idx(), Player::Verifier);
        let mut all = builder.all;
        let root = all.push(Equation::Fixpoint(0, &[], whole));
        let free = scoping::narrow_scopes(formula, &mut all);
        Self { all, root, free }
    }

    pub(super) fn picks_values(&self, player: Player) -> bool {
        let mut all = self.all.iter();
        all.any(|it| matches!(*it, Equation::Quantifier(picker, ..) if picker == player))
    }
}

struct Builder<'f> {
    formula: &'f Formula,
    all: Graph<'f>,
    /// The fixpoints around the node at hand.
    binders: Vec<(EquationId, Parameters<'f>)>,
    /// The highest priority within the innermost fixpoint.
    highest: u32,
}

impl<'f> Builder<'f> {
    /// `proponent` wants the node to be true; under a negation that is the refuter.
    fn state(&mut self, id: FormulaId, proponent: Player) -> EquationId {
        let (node, opponent) = (&self.formula.nodes[id], proponent.opponent());
        let mover = match node {
            Node::And(..) | Node::Forall(..) | Node::Box(..) | Node::Constant(false) => opponent,
            _ => proponent,
        };
        with_stack(|| match *node {
            Node::Constant(_) => mover.won(),
            Node::Not(operand) => self.state(operand, opponent),
            Node::Or(left, right) | Node::And(left, right) => {
                let operands = [self.state(left, proponent), self.state(right, proponent)];
                self.all.push(Equation::Junction(mover, operands))
            }
            Node::Exists(variable, body) | Node::Forall(variable, body) => {
                let body = self.state(body, proponent);
                self.all.push(Equation::Quantifier(mover, variable, body))
            }
            Node::Value(ref guard, span) => self.all.push(Equation::Test(mover, guard, span)),
            Node::At { .. } => self.all.push(Equation::Modality(mover, id, mover.won())),
            Node::Diamond(runs, after) | Node::Box(runs, after) => {
                let after = self.state(after, proponent);
                self.runs(runs, mover, after)
            }
            Node::Fixpoint {
                is_greatest,
                ref parameters,
                body,
                ..
            } => {
                let favoured = if is_greatest { proponent } else { opponent };
                let fixpoint = self.fixpoint(parameters, body, proponent, favoured);
                self.call((fixpoint, parameters), None)
            }
            Node::Variable {
                level,
                ref arguments,
                ..
            } => self.call(self.binders[level], Some(arguments)),
            _ => unreachable!("regular formulas stand only in modalities"),
        })
    }

    fn call(
        &mut self,
        (fixpoint, parameters): (EquationId, Parameters<'f>),
        arguments: Option<&'f [Term]>,
    ) -> EquationId {
        match parameters {
            [] => fixpoint,
            _ => self
                .all
                .push(Equation::Call(parameters, arguments, fixpoint)),
        }
    }

    fn fixpoint(
        &mut self,
        parameters: Parameters<'f>,
        body: FormulaId,
        proponent: Player,
        favoured: Player,
    ) -> EquationId {
        let id = self.all.push(Equation::Won(favoured));
        let outside = std::mem::replace(&mut self.highest, favoured.priority());
        self.binders.push((id, parameters));
        let body = self.state(body, proponent);
        self.binders.pop();
        let priority = self.highest + u32::from(Player::favoured_by(self.highest) != favoured);
        self.all[id] = Equation::Fixpoint(priority, parameters, body);
        self.highest = outside.max(priority);
        id
    }

    /// `mover` picks a run that the regular formula matches, and the play goes on at `after`.
    fn runs(&mut self, node: FormulaId, mover: Player, after: EquationId) -> EquationId {
        with_stack(|| match self.formula.nodes[node] {
            Node::Sequence(first, second) => {
                let middle = self.runs(second, mover, after);
                self.runs(first, mover, middle)
            }
            Node::Choice(left, right) => {
                let operands = [left, right].map(|operand| self.runs(operand, mover, after));
                self.all.push(Equation::Junction(mover, operands))
            }
            Node::Star(body) => self.repetition(body, mover, after)[0],
            Node::Plus(body) => self.repetition(body, mover, after)[1],
            _ => self.all.push(Equation::Modality(mover, node, after)),
        })
    }

    /// The equations for any number of rounds, and for at least one. The mover must stop some time.
    fn repetition(&mut self, body: FormulaId, mover: Player, after: EquationId) -> [EquationId; 2] {
        let priority = mover.opponent().priority();
        self.highest = self.highest.max(priority);
        let any = self.all.push(Equation::Won(mover));
        let once_more = self.runs(body, mover, any);
        let choice = self.all.push(Equation::Junction(mover, [after, once_more]));
        self.all[any] = Equation::Fixpoint(priority, &[], choice);
        [any, once_more]
    }
}
