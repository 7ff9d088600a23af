//! Which labels of a system the action formulas of a formula match.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Formula;
use super::equations::Equation;
use super::parser::{Node, NodeId, Syntax};
use crate::labels::canonical;
use crate::{LabelId, Numbering, with_stack};

pub(super) struct Actions {
    /// The different labels of the formula, in canonical spelling. Their numbers are *literals*.
    literals: Numbering<String>,
    /// For each label of the system that was met, its literal, or one that the formula lacks.
    met: Vec<Option<usize>>,
    sets: FxHashMap<NodeId, ActionSet>,
}

/// Some literals, or all labels but those.
pub(super) struct ActionSet {
    literals: FxHashSet<usize>,
    is_complement: bool,
}

impl Actions {
    pub(super) fn new(formula: &Formula) -> Self {
        let mut actions = Self {
            literals: Numbering::default(),
            met: Vec::new(),
            sets: FxHashMap::default(),
        };
        for equation in &formula.equations.all {
            if let Equation::Modality(_, node, _) = *equation {
                let set = actions.evaluate(&formula.syntax, node);
                actions.sets.insert(node, set);
            }
        }
        actions
    }

    /// Must be called for each label before it is matched.
    #[inline]
    pub(super) fn meet<'a>(&mut self, label: LabelId, text: impl FnOnce() -> &'a str) {
        if self.met.len() <= label.index() {
            self.met.resize(label.index() + 1, None);
        }
        let literal = || {
            self.literals
                .get_index_of(&canonical(text()))
                .unwrap_or(usize::MAX)
        };
        self.met[label.index()].get_or_insert_with(literal);
    }

    pub(super) fn matcher(&self, node: NodeId) -> impl Fn(LabelId) -> bool {
        let set = &self.sets[&node];
        move |label| {
            self.met[label.index()]
                .is_some_and(|it| set.literals.contains(&it) != set.is_complement)
        }
    }

    /// The labels of the formula that were not met. To ask for `tau` or `Terminate` is no mistake.
    pub(super) fn unmet(&self, syntax: &Syntax) -> Vec<String> {
        let met = self
            .met
            .iter()
            .flatten()
            .filter_map(|&literal| self.literals.get_index(literal));
        let mut known: FxHashSet<String> = met.cloned().collect();
        known.extend(["tau", "Terminate"].map(String::from));
        syntax
            .labels
            .iter()
            .filter(|label| known.insert(canonical(label)))
            .cloned()
            .collect()
    }

    fn evaluate(&mut self, syntax: &Syntax, node: NodeId) -> ActionSet {
        with_stack(|| match syntax.nodes[node] {
            Node::Constant(is_complement) => ActionSet {
                literals: FxHashSet::default(),
                is_complement,
            },
            Node::Label(index) => {
                let (literal, _) = self.literals.insert_full(canonical(&syntax.labels[index]));
                ActionSet {
                    literals: FxHashSet::from_iter([literal]),
                    is_complement: false,
                }
            }
            Node::Not(operand) => self.evaluate(syntax, operand).complement(),
            Node::Or(left, right) => self
                .evaluate(syntax, left)
                .union(self.evaluate(syntax, right)),
            Node::And(left, right) => {
                let [left, right] = [left, right].map(|it| self.evaluate(syntax, it).complement());
                left.union(right).complement()
            }
            _ => unreachable!("the parser lets only actions be operands here"),
        })
    }
}

impl ActionSet {
    fn complement(self) -> Self {
        Self {
            is_complement: !self.is_complement,
            ..self
        }
    }

    fn union(mut self, other: Self) -> Self {
        match (self.is_complement, other.is_complement) {
            (false, false) => self.literals.extend(other.literals),
            (false, true) => return other.union(self),
            (true, keeps) => self
                .literals
                .retain(|it| other.literals.contains(it) == keeps),
        }
        self
    }
}
