//! States as text.

use std::borrow::Cow;

use procalg_rewrite::TermId;
use procalg_spec::{
    Behaviour, BehaviourKind, Dialect, SortId, SourceId, Span, Term, Variable, Variables,
};

use super::Printer;
use crate::filter::Operator;

use crate::program::CodeId;
use crate::state::{Node, State};

const MAX_TEXT_BYTES: usize = 10_000;
/// The most operators, and operands of one sequence, that are shown.
const MAX_NODES: usize = 400;

impl Printer<'_> {
    /// The process expression of a state. A very long one is cut with an ellipsis.
    pub fn state_text(&self, state: State) -> String {
        self.short_state_text(state, MAX_TEXT_BYTES)
    }

    pub fn short_state_text(&self, state: State, limit: usize) -> String {
        let mut text = match self.leaf_text(state, limit) {
            Some((text, _)) => text,
            None => {
                let mut quoter = Quoter {
                    printer: self,
                    leaves: Variables::new(),
                    nodes_left: MAX_NODES,
                    limit,
                };
                let behaviour = quoter.quote(state);
                self.spec.behaviour_text(&behaviour, &quoter.leaves)
            }
        };
        if text.len() > limit {
            text.truncate(text.floor_char_boundary(limit));
            text.push('…');
        }
        text
    }

    /// The text of a call or a thunk, and whether it needs parentheses as an operand.
    fn leaf_text(&self, state: State, limit: usize) -> Option<(String, bool)> {
        match &self.states[state] {
            Node::Call(process, arguments) => {
                let mut text = self.spec.processes[*process].declaration.name.to_string();
                self.solver.write_arguments(arguments, limit, &mut text);
                Some((text, false))
            }
            Node::Thunk(code, values) => Some(self.code_text(*code, values)),
            Node::Component(_, inner) | Node::Entered(inner, _) => self.leaf_text(*inner, limit),
            _ => None,
        }
    }

    /// Each variable that has a value is printed under the text of that value.
    fn code_text(&self, id: CodeId, values: &[TermId]) -> (String, bool) {
        let code = &self.program.codes[id];
        let mut variables = Cow::Borrowed(&code.definition(self.spec).variables);
        for (&variable, &value) in code.free.iter().zip(values) {
            if value != TermId::UNSET {
                let text = self.solver.rewriter.brief_text(value);
                let is_infix = text.contains(' ') && !text.ends_with([')', ']', '}', '"']);
                variables.to_mut()[variable].name = if is_infix {
                    format!("({text})").into()
                } else {
                    text.into()
                };
            }
        }
        let behaviour = self.program.behaviour(self.spec, id, MAX_NODES);
        let is_loose = match behaviour.kind {
            BehaviourKind::Sequence(_) => false,
            BehaviourKind::Sum(..) => self.spec.semantics.dialect == Dialect::Mcrl2,
            _ => !behaviour.operands().is_empty(),
        };
        (self.spec.behaviour_text(&behaviour, &variables), is_loose)
    }
}

/// Turns a state back into an expression, whose leaves are variables named by their text.
struct Quoter<'a> {
    printer: &'a Printer<'a>,
    leaves: Variables,
    nodes_left: usize,
    /// The bytes past which no leaf is needed.
    limit: usize,
}

const NOWHERE: Span = Span {
    source: SourceId::from_raw_unchecked(0),
    start: 0,
    end: 0,
};

impl Quoter<'_> {
    fn quote(&mut self, state: State) -> Behaviour {
        if self.nodes_left == 0 {
            return self.leaf(("…".into(), false));
        }
        self.nodes_left -= 1;
        let printer = self.printer;
        let kind = match printer.states[state] {
            Node::Done => BehaviourKind::Empty,
            Node::Deadlock => BehaviourKind::Deadlock,
            Node::Thunk(..) | Node::Call(..) => {
                return self.leaf(printer.leaf_text(state, self.limit).unwrap_or_default());
            }
            Node::Component(_, inner) | Node::Entered(_, inner) => return self.quote(inner),
            Node::Then(first, rest) => {
                BehaviourKind::Sequence(vec![self.quote(first), self.quote(rest)])
            }
            Node::Scope(first, sequence, ref values) => {
                let rest = printer.code_text(printer.program.halves(sequence).1, values);
                BehaviourKind::Sequence(vec![self.quote(first), self.leaf(rest)])
            }
            Node::Merge(ref operands) => {
                let shown = operands.iter().take(self.nodes_left + 2);
                BehaviourKind::Merge(shown.map(|&it| self.quote(it)).collect())
            }
            Node::Filter(filter, inner) => {
                let operators = printer.solver.filters.operators(filter).iter().rev();
                return operators.fold(self.quote(inner), filtered);
            }
            Node::Priority(code, inner) => BehaviourKind::Priority(
                printer.program.priority_sets(code).to_vec(),
                self.quote(inner).into(),
            ),
            Node::Interrupt(first, second) => {
                BehaviourKind::Interrupt([self.quote(first), self.quote(second)].into())
            }
            Node::Disrupt(first, second) => {
                BehaviourKind::Disrupt([self.quote(first), self.quote(second)].into())
            }
        };
        Behaviour {
            kind,
            span: NOWHERE,
        }
    }

    fn leaf(&mut self, (text, is_loose): (String, bool)) -> Behaviour {
        let name = if is_loose { format!("({text})") } else { text };
        let variable = self.leaves.push(Variable {
            name: name.into(),
            sort: SortId::new(0),
            span: NOWHERE,
        });
        Behaviour {
            kind: BehaviourKind::Invoke(Term::variable(variable)),
            span: NOWHERE,
        }
    }
}

fn filtered(inner: Behaviour, operator: &Operator) -> Behaviour {
    let kind = match operator {
        Operator::Encapsulate(set) => BehaviourKind::Encapsulate(*set, inner.into()),
        Operator::Hide(set) => BehaviourKind::Hide(*set, inner.into()),
        Operator::Allow(bags) => BehaviourKind::Allow(bags.clone(), inner.into()),
        Operator::Communicate(rules) => BehaviourKind::Communicate(rules.clone(), inner.into()),
        Operator::Rename(pairs) => BehaviourKind::Rename(pairs.clone(), inner.into()),
    };
    Behaviour {
        kind,
        span: NOWHERE,
    }
}
