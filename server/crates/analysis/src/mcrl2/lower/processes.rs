//! Process expressions.

use procalg_spec::{
    ActionId, ActionTerm, Behaviour, BehaviourKind, Binder, Code, Domain, Failure, Guard,
    ProcessId, Set, SetExpression, SetId, SetKind, Span, Synchronisation, Variables, Visibility,
};
use procalg_syntax::MAX_NESTING;

use super::Lowering;
use super::terms::{Scope, flat_variable};
use crate::mcrl2::sort::Sort;
use crate::mcrl2::tree::{self, ActionName, BehaviourId, BehaviourKind as Checked};

/// A longer chain of `|` is split in the middle, so that it does not nest deeply.
const MAX_CHAIN: usize = 32;

impl Lowering<'_> {
    pub(super) fn behaviour(&mut self, scope: &Scope, id: BehaviourId, depth: usize) -> Behaviour {
        let behaviour = &scope.body.behaviours[id];
        let span = scope.span(behaviour.range);
        self.span = span;
        if depth > MAX_NESTING {
            let message = format!("this process is nested more than {MAX_NESTING} levels deep");
            self.fail(Failure::new(Code::DepthLimit, message));
            let kind = BehaviourKind::Deadlock;
            return Behaviour { kind, span };
        }
        let below = match &behaviour.kind {
            Checked::Sum(variables, _) => depth + variables.len(),
            _ => depth + 1,
        };
        let mut operands = Vec::new();
        for operand in behaviour.kind.operands() {
            operands.push(self.behaviour(scope, operand, below));
        }
        self.span = span;
        let kind = self.operator(scope, &behaviour.kind, operands, span);
        Behaviour { kind, span }
    }

    fn operator(
        &mut self,
        scope: &Scope,
        kind: &Checked,
        operands: Vec<Behaviour>,
        span: Span,
    ) -> BehaviourKind {
        use BehaviourKind::*;
        let mut operands = operands.into_iter();
        let mut next = || {
            let kind = Deadlock;
            Box::new(operands.next().unwrap_or(Behaviour { kind, span }))
        };
        match kind {
            Checked::Delta | Checked::Error => Deadlock,
            Checked::Tau => Silent,
            Checked::Action(action, arguments) => Action(ActionTerm {
                action: flat_action(action),
                arguments: self.terms(scope, arguments),
            }),
            Checked::Call(process, arguments) => Call(
                ProcessId::new(process.index()),
                self.terms(scope, arguments),
            ),
            Checked::Choice(_) => Choice(operands.collect()),
            Checked::Sequence(_) => Sequence(operands.collect()),
            Checked::Merge(_) => Merge(operands.collect()),
            Checked::Synchronise(_) => synchronised(operands.collect()).kind,
            Checked::LeftMerge(..) => LeftMerge(Box::new([*next(), *next()])),
            Checked::Before(..) => Before(Box::new([*next(), *next()])),
            Checked::At(_, time) => At(next(), self.term(scope, *time)),
            Checked::Distribution(..) => Distribution(next()),
            Checked::Sum(variables, _) => self.sum(scope, variables, *next(), span),
            Checked::Conditional(condition, _, otherwise) => Conditional {
                guard: Guard::Holds(self.term(scope, *condition)),
                guard_span: scope.span(scope.body.data[*condition].range),
                then: next(),
                otherwise: otherwise.map(|_| next()),
            },
            Checked::Block(names, _) => Encapsulate(self.action_set(names), next()),
            Checked::Hide(names, _) => Hide(self.action_set(names), next()),
            Checked::Allow(bags, _) => Allow(self.allowed(bags), next()),
            Checked::Rename(pairs, _) => Rename(self.renaming(pairs), next()),
            Checked::Comm(rules, _) => Communicate(self.synchronisations(rules), next()),
        }
    }

    fn sum(
        &mut self,
        scope: &Scope,
        variables: &[tree::VariableId],
        mut body: Behaviour,
        span: Span,
    ) -> BehaviourKind {
        // Past the limit the specification is refused, and must only be safe to drop.
        for &variable in variables.iter().rev().take(MAX_NESTING) {
            self.make_enumerable(&scope.body.variables[variable].sort);
            self.note_equality(&scope.body.variables[variable].sort);
            let variable = flat_variable(variable);
            let domain = Domain::Sort(scope.variables[variable].sort);
            let kind = BehaviourKind::Sum(Binder { variable, domain }, Box::new(body));
            body = Behaviour { kind, span };
        }
        body.kind
    }

    fn action_set(&mut self, names: &[ActionName]) -> SetId {
        let signature = self.signature;
        let actions = names
            .iter()
            .flat_map(|it| signature.actions_named(&it.name));
        let set = Set {
            declaration: self.declaration("", Visibility::Generated),
            kind: SetKind::Actions,
            variables: Variables::new(),
            expression: SetExpression::Actions(actions.map(flat_action).collect()),
        };
        self.spec.to_mut().sets.push(set)
    }

    fn allowed(&self, bags: &[Vec<ActionName>]) -> Vec<Vec<ActionId>> {
        let any = |it: &ActionName| {
            self.signature
                .actions_named(&it.name)
                .first()
                .map(flat_action)
        };
        let bag = |names: &Vec<ActionName>| names.iter().map(any).collect();
        bags.iter().filter_map(bag).collect()
    }

    fn renaming(&self, pairs: &[(ActionName, ActionName)]) -> Vec<(ActionId, ActionId)> {
        let mut renaming = Vec::new();
        for (old, new) in pairs {
            for action in self.signature.actions_named(&old.name) {
                let new = self.overload(new, &self.signature.actions[*action].parameters);
                renaming.extend(new.map(|new| (flat_action(action), new)));
            }
        }
        renaming
    }

    fn synchronisations(&self, rules: &[(Vec<ActionName>, ActionName)]) -> Vec<Synchronisation> {
        let mut synchronisations = Vec::new();
        for (parties, result) in rules {
            for action in self.signature.actions_named(&result.name) {
                let sorts = &self.signature.actions[*action].parameters;
                let parties = parties.iter().map(|it| self.overload(it, sorts));
                if let Some(parties) = parties.collect() {
                    let result = flat_action(action);
                    synchronisations.push(Synchronisation { parties, result });
                }
            }
        }
        synchronisations
    }

    fn overload(&self, name: &ActionName, sorts: &[Sort]) -> Option<ActionId> {
        let mut actions = self.signature.actions_named(&name.name).iter();
        let action = actions.find(|&&it| self.signature.actions[it].parameters == sorts);
        action.map(flat_action)
    }
}

fn flat_action(action: &tree::ActionId) -> ActionId {
    ActionId::new(action.index())
}

fn synchronised(mut operands: Vec<Behaviour>) -> Behaviour {
    let right = match operands.len() {
        1 => return operands.remove(0),
        count if count > MAX_CHAIN => operands.split_off(count / 2),
        count => operands.split_off(count - 1),
    };
    let pair = [operands, right].map(synchronised);
    Behaviour {
        span: Span {
            end: pair[1].span.end,
            ..pair[0].span
        },
        kind: BehaviourKind::CommunicationMerge(Box::new(pair)),
    }
}
