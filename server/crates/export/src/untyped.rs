//! Recasts a specification with untyped value passing in the terms of the typed languages.
//!
//! An action gets one declaration for each number of arguments. An input becomes a sum around all
//! that follows it. A silent communication gets a result that each merge hides at once. An argument
//! that may fail to evaluate gets a guard. Integers, Booleans and lists stay built in.

use std::collections::BTreeSet;

use indexmap::{IndexMap, IndexSet};
use procalg_spec::{
    Action, ActionId, ActionTerm, Behaviour, BehaviourKind, Binder, Builtin, Communication,
    Definition, Domain, Guard, Outcome, Polarity, Process, ProcessId, Set, SetExpression, SetId,
    SetKind, Span, Specification, Symbol, Term, VariableId, Variables, Visibility,
};
use rustc_hash::FxHashMap;

use crate::builtins::is_operation;
use crate::declare::{self, VALUE_SORT, composed, guarded};
use crate::refusal::{operator_name, refuse, refuse_operator};
use crate::traverse::{
    arguments, descendants, edit_terms, own_terms, reachable_processes, relabel, symbols,
    terms_below,
};

type Bound = BTreeSet<VariableId>;

/// Keeps what the initial process needs or, without one, every process that has a name.
pub fn typed(source: &Specification) -> Outcome<Specification> {
    if !source.semantics.failed_evaluation_disables {
        return Ok(source.clone());
    }
    let is_root = |&id: &ProcessId| match source.initial {
        Some(initial) => id == initial,
        None => source.processes[id].declaration.visibility != Visibility::Generated,
    };
    let processes = reachable_processes(source, source.processes.indices().filter(is_root));
    let spec = Specification {
        actions: Default::default(),
        communications: Vec::new(),
        sets: Default::default(),
        processes: Default::default(),
        initial: source.initial.map(|_| ProcessId::new(0)),
        ..source.clone()
    };
    let actions = typed_actions(source, &processes);
    let mut typing = Typing {
        source,
        spec,
        processes,
        actions,
        sets: FxHashMap::default(),
        silent: None,
    };
    typing.declare_actions();
    for id in typing.processes.clone() {
        let process = &source.processes[id];
        let definitions = process.definitions.iter().map(|it| typing.definition(it));
        let definitions = definitions.collect::<Outcome<_>>()?;
        typing.spec.processes.push(Process {
            definitions,
            ..process.clone()
        });
    }
    declare_constructors(&mut typing.spec)?;
    Ok(typing.spec)
}

struct Typing<'a> {
    source: &'a Specification,
    spec: Specification,
    /// The new id of each is its index, as for `actions`.
    processes: IndexSet<ProcessId>,
    actions: IndexSet<(ActionId, usize)>,
    sets: FxHashMap<SetId, SetId>,
    /// The results of all communications.
    silent: Option<SetId>,
}

impl Typing<'_> {
    fn declare_actions(&mut self) {
        for &(action, arity) in &self.actions {
            let mut declaration = self.source.actions[action].declaration.clone();
            declaration.name = self.source.action_name(action).into();
            let parameters = Some(vec![VALUE_SORT; arity]);
            self.spec.actions.push(Action {
                declaration,
                parameters,
                polarity: Polarity::Plain,
            });
        }
        let mut results = Vec::new();
        for communication in &self.source.communications {
            let [first, second] = communication.partners();
            for partners in self.typed_pairs(first, second) {
                let name = format!("{}-sync", self.source.actions[first].declaration.name);
                let declaration = declare::generated(&self.spec, &name);
                let action = Action {
                    declaration,
                    ..self.spec.actions[partners.0].clone()
                };
                let result = self.spec.actions.push(action);
                results.push(result);
                let (partners, span) = (partners.into(), communication.span());
                self.spec.communications.push(Communication::Direct {
                    partners,
                    result: Some(result),
                    span,
                });
            }
        }
        self.silent = (!results.is_empty()).then(|| self.action_set("Synchronised", results));
    }

    fn action_set(&mut self, name: &str, actions: Vec<ActionId>) -> SetId {
        self.spec.sets.push(Set {
            declaration: declare::generated(&self.spec, name),
            kind: SetKind::Actions,
            variables: Variables::default(),
            expression: SetExpression::Actions(actions),
        })
    }

    fn overloads(&self, action: ActionId) -> impl Iterator<Item = (ActionId, usize)> {
        let all = self.actions.iter().enumerate();
        all.filter(move |(_, it)| it.0 == action)
            .map(|(id, it)| (ActionId::new(id), it.1))
    }

    /// The overloads of two actions that take the same number of arguments.
    fn typed_pairs(&self, first: ActionId, second: ActionId) -> Vec<(ActionId, ActionId)> {
        let partner = |arity| {
            self.actions
                .get_index_of(&(second, arity))
                .map(ActionId::new)
        };
        self.overloads(first)
            .filter_map(|(id, arity)| Some((id, partner(arity)?)))
            .collect()
    }

    fn restriction(&mut self, set: SetId, span: Span) -> Outcome<SetId> {
        if let Some(&known) = self.sets.get(&set) {
            return Ok(known);
        }
        let SetExpression::Actions(actions) = &self.source.sets[set].expression else {
            return refuse("a set of actions with untyped arguments", span);
        };
        let overloads = actions.iter().flat_map(|&action| self.overloads(action));
        let typed = self.action_set("Restricted", overloads.map(|it| it.0).collect());
        self.sets.insert(set, typed);
        Ok(typed)
    }

    fn definition(&mut self, definition: &Definition) -> Outcome<Definition> {
        let bound = definition
            .patterns
            .iter()
            .flat_map(|it| it.root().variables())
            .collect();
        let body = self.alternative(&definition.body, &[], &bound)?;
        Ok(Definition {
            body,
            ..definition.clone()
        })
    }

    /// `first`, then `rest`.
    fn alternative(
        &mut self,
        first: &Behaviour,
        rest: &[&Behaviour],
        bound: &Bound,
    ) -> Outcome<Behaviour> {
        let whole = self.sequence(&[&[first], rest].concat(), bound)?;
        Ok(whole.unwrap_or(Behaviour {
            kind: BehaviourKind::Empty,
            span: first.span,
        }))
    }

    /// `None` if the items do nothing but end.
    fn sequence(&mut self, items: &[&Behaviour], bound: &Bound) -> Outcome<Option<Behaviour>> {
        use BehaviourKind::*;
        let mut pending: Vec<&Behaviour> = items.iter().rev().copied().collect();
        let mut done = Vec::new();
        while let Some(item) = pending.pop() {
            match &item.kind {
                Empty => {}
                Sequence(operands) => pending.extend(operands.iter().rev()),
                _ if needs_sequel(item, &pending, bound) => {
                    pending.reverse();
                    done.push(self.with_sequel(item, &std::mem::take(&mut pending), bound)?);
                }
                _ => done.push(self.with_sequel(item, &[], bound)?),
            }
        }
        Ok(done
            .first()
            .map(|first| first.span)
            .map(|span| composed(Sequence, done, span)))
    }

    fn with_sequel(
        &mut self,
        item: &Behaviour,
        sequel: &[&Behaviour],
        bound: &Bound,
    ) -> Outcome<Behaviour> {
        use BehaviourKind::*;
        let span = item.span;
        if own_terms(&item.kind)
            .into_iter()
            .flat_map(symbols)
            .any(|it| matches!(it, Symbol::Closure(_)))
        {
            return refuse("a process argument", span);
        }
        let kind = match &item.kind {
            Receive(action) => return self.input(action, span, sequel, bound),
            Choice(operands) => {
                let operands = operands
                    .iter()
                    .map(|it| self.alternative(it, sequel, bound));
                Choice(operands.collect::<Outcome<_>>()?)
            }
            Conditional {
                guard: Guard::Holds(guard),
                then,
                otherwise: None,
                ..
            } => {
                return Ok(under_guard(guard, self.alternative(then, sequel, bound)?));
            }
            _ if !sequel.is_empty() => {
                let operator = operator_name(item);
                return refuse(
                    format!("a value that is received inside {operator} and used after it"),
                    span,
                );
            }
            Deadlock | Silent => item.kind.clone(),
            Action(action) => return Ok(self.action(action, span)),
            Call(process, arguments) => {
                let process = ProcessId::new(self.processes.insert_full(*process).0);
                let kind = Call(process, arguments.clone());
                return Ok(if_evaluable(arguments, Behaviour { kind, span }));
            }
            Merge(operands) => return self.merge(operands, span, bound),
            Encapsulate(set, body) => Encapsulate(
                self.restriction(*set, span)?,
                Box::new(self.alternative(body, &[], bound)?),
            ),
            Rename(pairs, body) => {
                let pairs = pairs
                    .iter()
                    .flat_map(|&(old, new)| self.typed_pairs(old, new))
                    .collect();
                Rename(pairs, Box::new(self.alternative(body, &[], bound)?))
            }
            _ => return refuse_operator(item),
        };
        Ok(Behaviour { kind, span })
    }

    fn action(&mut self, action: &ActionTerm, span: Span) -> Behaviour {
        let arguments = action.arguments.clone();
        let id = ActionId::new(self.actions.insert_full((action.action, arguments.len())).0);
        let kind = BehaviourKind::Action(ActionTerm {
            action: id,
            arguments,
        });
        if_evaluable(&action.arguments, Behaviour { kind, span })
    }

    fn input(
        &mut self,
        action: &ActionTerm,
        span: Span,
        sequel: &[&Behaviour],
        bound: &Bound,
    ) -> Outcome<Behaviour> {
        let variables = action.arguments.iter().flat_map(|it| it.root().variables());
        let now_bound: Bound = variables.chain(bound.iter().copied()).collect();
        let mut steps = vec![self.action(action, span)];
        steps.extend(self.sequence(sequel, &now_bound)?);
        let mut body = composed(BehaviourKind::Sequence, steps, span);
        for &variable in now_bound.difference(bound) {
            let binder = Binder {
                variable,
                domain: Domain::Sort(VALUE_SORT),
            };
            body = Behaviour {
                kind: BehaviourKind::Sum(binder, Box::new(body)),
                span,
            };
        }
        Ok(body)
    }

    fn merge(&mut self, operands: &[Behaviour], span: Span, bound: &Bound) -> Outcome<Behaviour> {
        let operands = operands.iter().map(|it| self.alternative(it, &[], bound));
        let merge = Behaviour {
            kind: BehaviourKind::Merge(operands.collect::<Outcome<_>>()?),
            span,
        };
        Ok(match self.silent {
            Some(results) => Behaviour {
                kind: BehaviourKind::Hide(results, Box::new(merge)),
                span,
            },
            None => merge,
        })
    }
}

/// Each action with each number of arguments that it can have, also after renamings.
fn typed_actions(
    spec: &Specification,
    processes: &IndexSet<ProcessId>,
) -> IndexSet<(ActionId, usize)> {
    let definitions = processes
        .iter()
        .flat_map(|&id| &spec.processes[id].definitions);
    let (mut actions, mut renamings) = (IndexSet::new(), IndexSet::new());
    for behaviour in definitions.flat_map(|definition| descendants(&definition.body)) {
        match &behaviour.kind {
            BehaviourKind::Action(it) | BehaviourKind::Receive(it) => {
                actions.insert((it.action, it.arguments.len()));
            }
            BehaviourKind::Rename(pairs, _) => renamings.extend(pairs.iter().copied()),
            _ => {}
        }
    }
    let mut next = 0;
    while let Some(&(action, arity)) = actions.get_index(next) {
        let images = renamings.iter().filter(|pair: &&(_, _)| pair.0 == action);
        actions.extend(images.map(|pair| (pair.1, arity)));
        next += 1;
    }
    actions
}

/// Whether what follows `item` must move inside it: it uses a value that `item` receives, or
/// `item` has an alternative that takes no step.
fn needs_sequel(item: &Behaviour, sequel: &[&Behaviour], bound: &Bound) -> bool {
    let inputs = descendants(item).filter(|it| matches!(it.kind, BehaviourKind::Receive(_)));
    let received = inputs
        .flat_map(|it| own_terms(&it.kind))
        .flat_map(|it| it.root().variables());
    let received: Bound = received
        .filter(|variable| !bound.contains(variable))
        .collect();
    let mut used = sequel
        .iter()
        .flat_map(|it| terms_below(it))
        .flat_map(|it| it.root().variables());
    may_skip(item) || !received.is_empty() && used.any(|variable| received.contains(&variable))
}

fn may_skip(behaviour: &Behaviour) -> bool {
    match &behaviour.kind {
        BehaviourKind::Empty => true,
        BehaviourKind::Sequence(operands) => operands.iter().all(may_skip),
        BehaviourKind::Choice(operands) => operands.iter().any(may_skip),
        BehaviourKind::Conditional { then, .. } => may_skip(then),
        _ => false,
    }
}

/// Whether evaluating the term can fail.
fn is_partial(term: &Term) -> bool {
    let is_list = |symbol: &Symbol| matches!(symbol, Symbol::Builtin(Builtin::Nil | Builtin::Cons));
    // In postfix order the tail of a list cell comes right before the cell.
    let mut neighbours = symbols(term).zip(symbols(term).skip(1));
    symbols(term).any(is_operation)
        || neighbours.any(|(tail, cell)| *cell == Symbol::Builtin(Builtin::Cons) && !is_list(tail))
}

fn under_guard(guard: &Term, then: Behaviour) -> Behaviour {
    match (guard.root().symbol(), &arguments(guard)[..]) {
        (Symbol::Builtin(Builtin::And), [left, right]) => {
            under_guard(left, under_guard(right, then))
        }
        (Symbol::Builtin(Builtin::Equal), [left, right])
            if !is_partial(left) && !is_partial(right) =>
        {
            guarded(Guard::Equal(left.clone(), right.clone()), then)
        }
        _ => guarded(
            Guard::Equal(guard.clone(), Term::leaf(Symbol::Boolean(true))),
            then,
        ),
    }
}

/// `t = t` holds just if `t` can be evaluated.
fn if_evaluable(terms: &[Term], behaviour: Behaviour) -> Behaviour {
    terms
        .iter()
        .filter(|term| is_partial(term))
        .fold(behaviour, |behaviour, term| {
            under_guard(
                &Term::apply(
                    Symbol::Builtin(Builtin::Equal),
                    [term.clone(), term.clone()],
                ),
                behaviour,
            )
        })
}

fn declare_constructors(spec: &mut Specification) -> Outcome<()> {
    let mut declared = IndexMap::new();
    edit_terms(spec, |spec, term, _, _| {
        *term = relabel(term, |symbol, arity| {
            let name = match symbol {
                Symbol::Text(text) => format!("\"{text}\""),
                Symbol::Constructor(name) => name.to_string(),
                _ => return None,
            };
            let declare =
                || declare::constructor(spec, &name, &vec![VALUE_SORT; arity], VALUE_SORT);
            Some(Symbol::Function(
                *declared
                    .entry((name.clone(), arity))
                    .or_insert_with(declare),
            ))
        });
        Ok(())
    })
}
