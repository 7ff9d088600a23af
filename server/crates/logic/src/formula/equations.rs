//! A formula as a graph of simple equations: negation is pushed inwards, and each regular expression
//! is spelled out by single steps and fixpoints.

use index_vec::IndexVec;
use procalg_lts::with_stack;
use procalg_spec::{Formula, FormulaId, FormulaNode as Node};

index_vec::define_index_type! {
    pub(super) struct EquationId = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Player {
    Verifier,
    Refuter,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Equation {
    Won(Player),
    /// The player picks an operand: `||` for the verifier, `&&` for the refuter.
    Junction(Player, [EquationId; 2]),
    /// The player picks a step that the action formula matches.
    Modality(Player, FormulaId, EquationId),
    /// Of the fixpoints that a play meets for ever, the one of highest priority decides it.
    Fixpoint(u32, EquationId),
}

#[derive(Clone, Debug)]
pub(super) struct Equations {
    pub all: IndexVec<EquationId, Equation>,
    pub root: EquationId,
}

impl Player {
    pub(super) fn opponent(self) -> Self {
        Self::verifier_if(self == Self::Refuter)
    }

    pub(super) fn favoured_by(priority: u32) -> Self {
        Self::verifier_if(priority.is_multiple_of(2))
    }

    /// The lowest priority that favours this player.
    pub(super) fn priority(self) -> u32 {
        2 + u32::from(self == Self::Refuter)
    }

    /// The equation that this player has won.
    pub(super) fn victory(self) -> EquationId {
        EquationId::new(self as usize)
    }

    fn verifier_if(condition: bool) -> Self {
        if condition {
            Self::Verifier
        } else {
            Self::Refuter
        }
    }
}

impl Equation {
    pub(super) fn operands(&self) -> &[EquationId] {
        match self {
            Self::Won(_) => &[],
            Self::Junction(_, operands) => operands,
            Self::Modality(_, _, next) | Self::Fixpoint(_, next) => std::slice::from_ref(next),
        }
    }
}

impl Equations {
    pub(super) fn new(formula: &Formula) -> Self {
        let all = [Player::Verifier, Player::Refuter]
            .map(Equation::Won)
            .into_iter()
            .collect();
        let mut builder = Builder {
            formula,
            all,
            binders: Vec::new(),
            highest: 0,
        };
        let root = builder.state(formula.nodes.last_idx(), Player::Verifier);
        Self {
            all: builder.all,
            root,
        }
    }
}

struct Builder<'a> {
    formula: &'a Formula,
    all: IndexVec<EquationId, Equation>,
    /// The fixpoints around the node at hand.
    binders: Vec<EquationId>,
    /// The highest priority within the innermost fixpoint.
    highest: u32,
}

impl Builder<'_> {
    /// `proponent` wants the node to be true; under a negation that is the refuter.
    fn state(&mut self, node: FormulaId, proponent: Player) -> EquationId {
        let opponent = proponent.opponent();
        with_stack(|| match self.formula.nodes[node] {
            Node::Constant(value) => if value { proponent } else { opponent }.victory(),
            Node::Not(operand) => self.state(operand, opponent),
            Node::Or(left, right) | Node::And(left, right) => {
                let operands = [self.state(left, proponent), self.state(right, proponent)];
                let is_or = matches!(self.formula.nodes[node], Node::Or(..));
                let mover = if is_or { proponent } else { opponent };
                self.all.push(Equation::Junction(mover, operands))
            }
            Node::Diamond(runs, after) => {
                let after = self.state(after, proponent);
                self.runs(runs, proponent, after)
            }
            Node::Box(runs, after) => {
                let after = self.state(after, proponent);
                self.runs(runs, opponent, after)
            }
            Node::Fixpoint {
                is_greatest, body, ..
            } => self.fixpoint(
                body,
                proponent,
                if is_greatest { proponent } else { opponent },
            ),
            Node::Variable { level, .. } => self.binders[level],
            _ => unreachable!("regular formulas stand only in modalities"),
        })
    }

    fn fixpoint(&mut self, body: FormulaId, proponent: Player, favoured: Player) -> EquationId {
        let id = self.all.push(Equation::Won(favoured));
        let outside = std::mem::replace(&mut self.highest, favoured.priority());
        self.binders.push(id);
        let body = self.state(body, proponent);
        self.binders.pop();
        let priority = self.highest + u32::from(Player::favoured_by(self.highest) != favoured);
        self.all[id] = Equation::Fixpoint(priority, body);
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
        self.all[any] = Equation::Fixpoint(priority, choice);
        [any, once_more]
    }
}
