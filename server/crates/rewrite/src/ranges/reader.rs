//! Reads constraints as a formula.
//!
//! No connective is known by its name. A call that waits for a Boolean operand is rewritten with
//! each value in the operand's place, which makes `p && q` into `if p then q else false`.

use std::sync::Arc;

use procalg_spec::{Comparison, NumberSort, Outcome, Primitive};
use rustc_hash::FxHashMap;

use super::interval::Interval;
use super::{Aim, Formula, Node, NodeId, Relation};
use crate::constraints::Constraint;
use crate::matching::Verdict;
use crate::rewriter::Rewriter;
use crate::rules::{Rule, Test};
use crate::terms::TermId;

/// Of a deeper part, only the sort is known.
const MAX_DEPTH: usize = 48;

pub(crate) struct Reader<'a> {
    rewriter: &'a mut Rewriter,
    /// The unknowns that will have values before the formula is used.
    given: &'a [TermId],
    /// How many more calls may be taken apart by cases.
    unfoldings: usize,
    formula: Formula,
    known: FxHashMap<(TermId, Aim), NodeId>,
    depth: usize,
}

impl<'a> Reader<'a> {
    pub(crate) fn new(rewriter: &'a mut Rewriter, given: &'a [TermId], unfoldings: usize) -> Self {
        Self {
            rewriter,
            given,
            unfoldings,
            formula: Formula::default(),
            known: FxHashMap::default(),
            depth: 0,
        }
    }

    pub(crate) fn formula(mut self, constraints: &[Constraint]) -> Outcome<Formula> {
        for &constraint in constraints {
            let inputs = self.formula.inputs.len();
            let node = match (constraint, self.rewriter.booleans) {
                (Constraint::Equal(left, right), _) => self.same(left, right)?,
                (Constraint::Different(left, right), _) => {
                    let same = self.same(left, right)?;
                    self.negation(same)
                }
                (Constraint::Holds(term, truth), Some(booleans)) => {
                    self.read(term, Aim::Is(booleans[usize::from(truth)]))?
                }
                (Constraint::Holds(..), None) => continue,
            };
            if self.formula.nodes[node] != Node::Within(Interval::truth(None)) {
                self.formula.conjuncts.push(node);
            } else if self.formula.inputs.len() > inputs {
                self.formula.inputs.truncate(inputs);
                self.known.clear();
            }
        }
        Ok(self.formula)
    }

    fn same(&mut self, left: TermId, right: TermId) -> Outcome<NodeId> {
        let rewriter = &*self.rewriter;
        let is_constant = |term| rewriter.is_closed(term) && rewriter.arguments(term).is_empty();
        let is_number = |term: TermId| {
            let primitive = rewriter.rules.primitive(rewriter.terms.head(term));
            let is_computed = matches!(primitive, Some(Primitive::Arithmetic(_)));
            term.is_number() || is_computed || rewriter.number_sort(term).is_some()
        };
        if is_number(left) || is_number(right) {
            self.comparison(Comparison::Equal, left, right)
        } else if is_constant(right) && rewriter.is_value(right) {
            self.read(left, Aim::Is(right))
        } else if is_constant(left) && rewriter.is_value(left) {
            self.read(right, Aim::Is(left))
        } else {
            Ok(self.truth(None))
        }
    }

    fn read(&mut self, term: TermId, aim: Aim) -> Outcome<NodeId> {
        if let Some(&node) = self.known.get(&(term, aim)) {
            return Ok(node);
        }
        self.depth += 1;
        let node = match self.rewriter.normalise_if_quick(term)? {
            Some(normal_form) if self.depth <= MAX_DEPTH => self.node(normal_form, aim)?,
            _ => None,
        };
        self.depth -= 1;
        let node = node.unwrap_or_else(|| self.opaque(term, aim));
        self.known.insert((term, aim), node);
        Ok(node)
    }

    /// `None` if nothing is known of the normal form.
    fn node(&mut self, term: TermId, aim: Aim) -> Outcome<Option<NodeId>> {
        let terms = &self.rewriter.terms;
        if terms.awaited(term).is_none() {
            return Ok(Some(
                self.add(Node::Within(self.rewriter.range_of(term, aim))),
            ));
        }
        let is_given = |unknown: &TermId| self.given.contains(unknown);
        if !self.given.is_empty() && terms.unknowns(term).iter().all(is_given) {
            self.formula.inputs.push((term, aim));
            return Ok(Some(self.add(Node::Input(self.formula.inputs.len() - 1))));
        }
        if terms.as_unknown(term).is_some() {
            return Ok(self.variable(term).filter(|_| aim == Aim::Number));
        }
        let head = terms.head(term);
        match (
            self.rewriter.rules.primitive(head),
            terms.arguments(term),
            aim,
        ) {
            (Some(Primitive::Arithmetic(it)), &[left, right] | &[left @ right], Aim::Number) => {
                let (left, right) = (self.read(left, aim)?, self.read(right, aim)?);
                Ok(Some(self.add(Node::Arithmetic(it, left, right))))
            }
            (Some(Primitive::Comparison(it)), &[left, right], Aim::Is(wanted))
                if self.compares_numbers(term) =>
            {
                let holds = self.comparison(it, left, right)?;
                Ok(match self.rewriter.truths_of(head) {
                    Some([_, truth]) if truth == wanted => Some(holds),
                    Some([falsehood, _]) if falsehood == wanted => Some(self.negation(holds)),
                    _ => None,
                })
            }
            _ => self.unfolded(term, aim),
        }
    }

    fn compares_numbers(&self, comparison: TermId) -> bool {
        let spec = &self.rewriter.spec;
        let function = self.rewriter.terms.function(comparison);
        function.is_none_or(|it| {
            spec.sorts[spec.functions[it].parameters[0]]
                .numbers()
                .is_some()
        })
    }

    /// An untyped unknown counts as an integer: whatever bounds it fails for any other value.
    fn variable(&mut self, unknown: TermId) -> Option<NodeId> {
        let sort = &self.rewriter.spec.sorts[self.rewriter.as_unknown(unknown)?.sort];
        let untyped = sort.constructors.is_empty().then_some(NumberSort::Integer);
        let range = Interval::of_sort(sort.numbers().or(untyped)?);
        let variables = &mut self.formula.variables;
        let rank = variables
            .iter()
            .position(|it| *it == unknown)
            .unwrap_or_else(|| {
                variables.push(unknown);
                self.formula.ranges.push(range);
                variables.len() - 1
            });
        Some(self.add(Node::Variable(rank)))
    }

    fn comparison(
        &mut self,
        comparison: Comparison,
        left: TermId,
        right: TermId,
    ) -> Outcome<NodeId> {
        use Comparison::*;
        let (left, right) = (
            self.read(left, Aim::Number)?,
            self.read(right, Aim::Number)?,
        );
        let node = self.add(match comparison {
            Equal | NotEqual => Node::Comparison(Relation::Equal, left, right),
            Less | AtLeast => Node::Comparison(Relation::Less, left, right),
            Greater | AtMost => Node::Comparison(Relation::Less, right, left),
        });
        Ok(match comparison {
            Equal | Less | Greater => node,
            NotEqual | AtLeast | AtMost => self.negation(node),
        })
    }

    fn unfolded(&mut self, call: TermId, aim: Aim) -> Outcome<Option<NodeId>> {
        let Some(unfoldings) = self.unfoldings.checked_sub(1) else {
            return Ok(None);
        };
        self.unfoldings = unfoldings;
        for position in 0..self.rewriter.arguments(call).len() {
            let operand = self.rewriter.arguments(call)[position];
            if self.rewriter.terms.awaited(operand).is_some()
                && let Some(values) = self.rewriter.two_values(operand)
            {
                let condition = self.read(operand, Aim::Is(values[0]))?;
                let cases = values.map(|it| self.rewriter.terms.with_argument(call, position, it));
                let (then, otherwise) = (self.read(cases[0], aim)?, self.read(cases[1], aim)?);
                return Ok(Some(self.conditional(condition, then, otherwise)));
            }
        }
        self.by_equations(call, aim)
    }

    /// For a function whose equations have conditions, or numbers for patterns.
    fn by_equations(&mut self, call: TermId, aim: Aim) -> Outcome<Option<NodeId>> {
        let rules = Arc::clone(&self.rewriter.rules);
        let rules = rules.at(&self.rewriter.terms, call);
        if rules.len() > MAX_DEPTH || self.rewriter.computes(call) {
            return Ok(None);
        }
        let mut node = self.opaque(call, aim);
        for rule in rules.iter().rev() {
            let (pairs, right) = match self.instance(rule, call) {
                Ok(instance) => instance,
                Err(Verdict::Never) => continue,
                Err(_) => return Ok(None),
            };
            let (mut applies, never) = (self.truth(Some(true)), self.truth(Some(false)));
            for (left, right) in pairs {
                let same = self.same(left, right)?;
                applies = self.conditional(applies, same, never);
            }
            let result = self.read(right, aim)?;
            node = self.conditional(applies, result, node);
        }
        Ok(Some(node))
    }

    /// The pairs that must be the same for the rule to apply, and what it then gives.
    fn instance(
        &mut self,
        rule: &Rule,
        call: TermId,
    ) -> Result<(Vec<(TermId, TermId)>, TermId), Verdict> {
        let terms = &mut self.rewriter.terms;
        let (mut slots, mut pairs) = (vec![TermId::UNSET; rule.slot_count], Vec::new());
        for (pattern, argument) in terms.argument_pairs(rule.pattern, call) {
            if pattern.is_number() {
                pairs.push((argument, pattern));
            } else if !terms.is_slot(pattern) && !terms.is_normal(argument) {
                return Err(Verdict::Awaits(argument));
            } else if let verdict @ (Verdict::Never | Verdict::Awaits(_)) =
                terms.match_linear(pattern, argument, &mut slots)
            {
                return Err(verdict);
            }
        }
        for test in &rule.tests {
            let (left, right) = match *test {
                Test::Match { value, pattern } if !terms.has_slot(pattern) => (value, pattern),
                Test::Same(left, right) => (left, right),
                _ => return Err(Verdict::Awaits(call)),
            };
            pairs.push((
                terms.instantiate(left, &slots),
                terms.instantiate(right, &slots),
            ));
        }
        Ok((pairs, terms.instantiate(rule.right, &slots)))
    }

    fn conditional(&mut self, condition: NodeId, then: NodeId, otherwise: NodeId) -> NodeId {
        let nodes = &self.formula.nodes;
        let is = |node: NodeId, truth| nodes[node] == Node::Within(Interval::truth(truth));
        if nodes[then] == nodes[otherwise] || is(condition, Some(true)) {
            return then;
        }
        if is(then, Some(true)) && is(otherwise, Some(false)) {
            return condition;
        }
        self.add(match (&nodes[then], &nodes[otherwise]) {
            (Node::Within(one), Node::Within(other)) if is(condition, None) => {
                Node::Within(one.hull(other))
            }
            _ => Node::If(condition, then, otherwise),
        })
    }

    fn negation(&mut self, node: NodeId) -> NodeId {
        let (then, otherwise) = (self.truth(Some(false)), self.truth(Some(true)));
        self.conditional(node, then, otherwise)
    }

    fn opaque(&mut self, term: TermId, aim: Aim) -> NodeId {
        let sort = self.rewriter.number_sort(term);
        match aim {
            Aim::Is(_) => self.truth(None),
            Aim::Number => self.add(Node::Within(sort.map_or(Interval::ANY, Interval::of_sort))),
        }
    }

    fn truth(&mut self, truth: Option<bool>) -> NodeId {
        self.add(Node::Within(Interval::truth(truth)))
    }

    fn add(&mut self, node: Node) -> NodeId {
        self.formula.nodes.push(node)
    }
}
