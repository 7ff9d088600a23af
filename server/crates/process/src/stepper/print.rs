//! States and offers as text.

use procalg_rewrite::TermId;
use procalg_spec::{
    ActionId, Behaviour, BehaviourKind, SortId, SourceId, Span, Term, Variable, Variables,
};

use super::Stepper;
use super::sets::part;
use crate::filter::Operator;
use crate::offer::{Conditions, Membership, Offer};
use crate::program::CodeId;
use crate::state::{Node, State};

const MAX_TEXT_BYTES: usize = 10_000;
/// The most operators, and operands of one sequence, that are shown.
const MAX_NODES: usize = 400;

impl Stepper {
    /// The process expression of a state. A very long one is cut with an ellipsis.
    pub fn state_text(&self, state: State) -> String {
        self.short_state_text(state, MAX_TEXT_BYTES)
    }

    pub(crate) fn short_state_text(&self, state: State, limit: usize) -> String {
        let mut text = match self.leaf_text(state, limit) {
            Some((text, _)) => text,
            None => {
                let mut quoter = Quoter {
                    stepper: self,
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
                self.write_arguments(arguments, limit, &mut text);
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
        let mut variables = code.definition(&self.spec).variables.clone();
        for (&variable, &value) in code.free.iter().zip(values) {
            if value != TermId::UNSET {
                let text = self.rewriter.brief_text(value);
                let is_infix = text.contains(' ') && !text.ends_with([')', ']', '"']);
                variables[variable].name = if is_infix {
                    format!("({text})").into()
                } else {
                    text.into()
                };
            }
        }
        let behaviour = self.program.behaviour(&self.spec, id, MAX_NODES);
        let is_loose = !behaviour.operands().is_empty()
            && !matches!(
                behaviour.kind,
                BehaviourKind::Sequence(_) | BehaviourKind::Sum(..)
            );
        (self.spec.behaviour_text(&behaviour, &variables), is_loose)
    }

    fn application_text(&self, mut text: String, arguments: &[TermId]) -> String {
        for (rank, &argument) in arguments.iter().enumerate() {
            text.push(if rank == 0 { '(' } else { ',' });
            text.push_str(&self.rewriter.text(argument));
        }
        if !arguments.is_empty() {
            text.push(')');
        }
        text
    }

    /// Without an action, `tau`.
    pub(crate) fn atom_text(&self, action: Option<ActionId>, arguments: &[TermId]) -> String {
        match action {
            Some(action) => match self.spec.action_name(action) {
                // As a state space tells them from the built-in labels.
                name if arguments.is_empty() && matches!(&*name, "tau" | "Terminate") => {
                    name + "()"
                }
                name => self.application_text(name, arguments),
            },
            None => "tau".into(),
        }
    }

    /// The action of an offer, even if it is hidden.
    pub(crate) fn offer_text(&self, offer: &Offer) -> String {
        self.atom_text(offer.action, &offer.arguments)
    }

    /// The label as a simulation shows it.
    pub(crate) fn label_text(&self, offer: &Offer) -> String {
        match offer.action {
            _ if !offer.is_silent => self.offer_text(offer),
            Some(_) if self.spec.semantics.silent_labels_show_origin => {
                format!("tau({})", self.offer_text(offer))
            }
            _ => "tau".into(),
        }
    }

    pub(crate) fn conditions_text(&self, conditions: &Conditions) -> String {
        let constraints = conditions
            .constraints
            .iter()
            .map(|&it| self.rewriter.constraint_text(it));
        let memberships = conditions
            .memberships
            .iter()
            .map(|it| self.membership_text(it));
        constraints
            .chain(memberships)
            .collect::<Vec<_>>()
            .join(", ")
    }

    pub(super) fn membership_text(&self, membership: &Membership) -> String {
        let subject = match (membership.action, &membership.arguments[..]) {
            (None, &[value]) => self.rewriter.brief_text(value),
            (action, arguments) => self.atom_text(action, arguments),
        };
        let set = &self.spec.sets[membership.set];
        let set = match membership.part[..] {
            [] => self.spec.set_text(membership.set),
            _ => self
                .spec
                .set_expression_text(part(set, &membership.part), &set.variables),
        };
        let relation = if membership.is_member { "in" } else { "not in" };
        format!("{subject} {relation} {set}")
    }
}

/// Turns a state back into an expression, whose leaves are variables named by their text.
struct Quoter<'a> {
    stepper: &'a Stepper,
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
        let stepper = self.stepper;
        let kind = match stepper.states[state] {
            Node::Done => BehaviourKind::Empty,
            Node::Deadlock => BehaviourKind::Deadlock,
            Node::Thunk(..) | Node::Call(..) => {
                return self.leaf(stepper.leaf_text(state, self.limit).unwrap_or_default());
            }
            Node::Component(_, inner) | Node::Entered(_, inner) => return self.quote(inner),
            Node::Then(first, rest) => {
                BehaviourKind::Sequence(vec![self.quote(first), self.quote(rest)])
            }
            Node::Scope(first, sequence, ref values) => {
                let rest = stepper.code_text(stepper.halves(sequence).1, values);
                BehaviourKind::Sequence(vec![self.quote(first), self.leaf(rest)])
            }
            Node::Merge(ref operands) => {
                let shown = operands.iter().take(self.nodes_left + 2);
                BehaviourKind::Merge(shown.map(|&it| self.quote(it)).collect())
            }
            Node::Filter(filter, inner) => {
                let operators = stepper.filters.operators(filter).iter().rev();
                return operators.fold(self.quote(inner), filtered);
            }
            Node::Priority(code, inner) => BehaviourKind::Priority(
                stepper.priority_sets(code).to_vec(),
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
        Operator::Rename(pairs) => BehaviourKind::Rename(pairs.clone(), inner.into()),
    };
    Behaviour {
        kind,
        span: NOWHERE,
    }
}
