//! What the action formulas of a formula say of a silent step, and of a label that it does not mention.

use index_vec::IndexVec;
use procalg_spec::{Formula, FormulaId, FormulaNode as Node};

/// The truth of an action formula, if it is the same for all values of the variables.
type Truth = Option<bool>;

pub(super) struct Actions {
    on_silent: IndexVec<FormulaId, Truth>,
    takes_others_for_silent: bool,
}

impl Actions {
    /// `is_silent` tells for each mention whether it is the silent step.
    pub(super) fn of(formula: &Formula, is_silent: &[bool]) -> Self {
        let on_silent = truths(formula, |mention| is_silent[mention]);
        let on_others = truths(formula, |_| false);
        let mut names_silent = IndexVec::<FormulaId, bool>::new();
        let mut operands = Vec::new();
        for node in &formula.nodes {
            names_silent.push(match *node {
                Node::Step(mention) => is_silent[mention.index()],
                Node::Not(it) | Node::Forall(_, it) | Node::Exists(_, it) => names_silent[it],
                Node::And(left, right) | Node::Or(left, right) => {
                    names_silent[left] || names_silent[right]
                }
                _ => false,
            });
            match *node {
                Node::Diamond(it, _) | Node::Box(it, _) | Node::Star(it) | Node::Plus(it) => {
                    operands.push(it)
                }
                Node::Sequence(left, right) | Node::Choice(left, right) => {
                    operands.extend([left, right])
                }
                _ => {}
            }
        }
        let is_blind = |it: FormulaId| {
            !names_silent[it] || on_silent[it].is_some() && on_silent[it] == on_others[it]
        };
        Self {
            takes_others_for_silent: operands.into_iter().all(is_blind),
            on_silent,
        }
    }

    pub(super) fn on_silent(&self, node: FormulaId) -> Truth {
        self.on_silent[node]
    }

    /// Whether no action formula tells the silent step from a label that no mention can match.
    pub(super) fn takes_others_for_silent(&self) -> bool {
        self.takes_others_for_silent
    }
}

/// For a label that matches just these mentions. A sort may be empty.
fn truths(formula: &Formula, matches: impl Fn(usize) -> bool) -> IndexVec<FormulaId, Truth> {
    let mut truths = IndexVec::<FormulaId, Truth>::new();
    for node in &formula.nodes {
        let junction =
            |decisive: bool, left: FormulaId, right: FormulaId| match [truths[left], truths[right]]
            {
                both if both.contains(&Some(decisive)) => Some(decisive),
                [left, right] => left.and(right),
            };
        let truth = match *node {
            Node::Constant(value) => Some(value),
            Node::Step(mention) => Some(matches(mention.index())),
            Node::Not(operand) => truths[operand].map(|it| !it),
            Node::And(left, right) => junction(false, left, right),
            Node::Or(left, right) => junction(true, left, right),
            Node::Forall(_, body) => truths[body].filter(|&it| it),
            Node::Exists(_, body) => truths[body].filter(|&it| !it),
            _ => None,
        };
        truths.push(truth);
    }
    truths
}
