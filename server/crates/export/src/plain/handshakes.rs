//! Replaces `allow` and `comm` by an encapsulation and communications, where that is the same.
//!
//! It is if all merges are under one `allow` of single actions, with a `comm` of pairs right below
//! it, and nothing further down is silent or changes an action. A silent step would also happen
//! together with any other.

use procalg_spec::{
    ActionId, Behaviour, BehaviourKind, Communication, Outcome, ProcessId, Set, SetExpression,
    SetKind, Span, Specification, Synchronisation, Variables,
};
use rustc_hash::FxHashSet;

use crate::declare::generated;
use crate::refusal::{operator_name, refuse};
use crate::traverse::{callees, descendants, edit_behaviours, reachable_processes};

pub(super) fn remove_multi_actions(spec: &mut Specification) -> Outcome<()> {
    if let Some(allow) = outermost_allow(spec)? {
        spec.communications = handshakes(spec, allow)?;
    }
    let (signature, mut sets) = (spec.clone(), spec.sets.clone());
    edit_behaviours(spec, |behaviour| {
        behaviour.kind = match std::mem::replace(&mut behaviour.kind, BehaviourKind::Deadlock) {
            BehaviourKind::Communicate(_, body) => body.kind,
            BehaviourKind::Allow(bags, body) => {
                BehaviourKind::Encapsulate(sets.push(not_allowed(&signature, &bags)), body)
            }
            kind => kind,
        };
        Ok(())
    })?;
    spec.sets = sets;
    spec.semantics.multi_actions = false;
    Ok(())
}

fn is_merge(behaviour: &Behaviour) -> bool {
    use BehaviourKind::*;
    matches!(
        behaviour.kind,
        Merge(_) | LeftMerge(_) | CommunicationMerge(_)
    )
}

/// The expression, and all that is below it or that it calls.
fn reached<'a>(
    spec: &'a Specification,
    root: &'a Behaviour,
) -> impl Iterator<Item = &'a Behaviour> {
    let processes = reachable_processes(spec, callees(root)).into_iter();
    let definitions = processes.flat_map(|it| &spec.processes[it].definitions);
    let bodies = definitions.map(|it| &it.body).chain([root]);
    bodies.flat_map(descendants)
}

/// The one `allow` that has merges below it and no `allow` above it.
fn outermost_allow(spec: &Specification) -> Outcome<Option<&Behaviour>> {
    let bodies = |process: ProcessId| {
        spec.processes[process]
            .definitions
            .iter()
            .map(|it| &it.body)
    };
    let mut pending: Vec<&Behaviour> = spec.initial.into_iter().flat_map(bodies).collect();
    let (mut found, mut seen) = (None, FxHashSet::default());
    while let Some(behaviour) = pending.pop() {
        match behaviour.kind {
            BehaviourKind::Allow(..) if reached(spec, behaviour).any(is_merge) => {
                if found.replace(behaviour).is_some() {
                    return refuse("a second `allow` over a merge", behaviour.span);
                }
            }
            BehaviourKind::Call(process, _) if seen.insert(process) => {
                pending.extend(bodies(process))
            }
            _ if is_merge(behaviour) => {
                return refuse("multi-actions that no `allow` takes away", behaviour.span);
            }
            _ => pending.extend(behaviour.operands()),
        }
    }
    Ok(found)
}

fn handshakes(spec: &Specification, allow: &Behaviour) -> Outcome<Vec<Communication>> {
    use BehaviourKind::*;
    let Allow(bags, body) = &allow.kind else {
        return Ok(Vec::new());
    };
    if let Some(bag) = bags.iter().find(|it| it.len() > 1) {
        return refuse(
            format!("the multi-action `{}`", spec.bag_text(bag)),
            allow.span,
        );
    }
    let (rules, merges) = match &body.kind {
        Communicate(rules, inner) => (&rules[..], inner),
        _ => (&[][..], body),
    };
    for part in reached(spec, merges) {
        let construct = match part.kind {
            Silent => "`tau`",
            CommunicationMerge(_) => "a multi-action",
            Hide(..) | Encapsulate(..) | Rename(..) | Allow(..) | Communicate(..)
            | LeftMerge(_) => operator_name(part),
            _ => continue,
        };
        return refuse(
            format!("{construct} among processes that make multi-actions"),
            part.span,
        );
    }
    rules
        .iter()
        .map(|rule| handshake(spec, rule, rules, body.span))
        .collect()
}

fn handshake(
    spec: &Specification,
    rule: &Synchronisation,
    rules: &[Synchronisation],
    span: Span,
) -> Outcome<Communication> {
    let is_chained = rules.iter().any(|it| it.parties.contains(&rule.result));
    match rule.parties[..] {
        [one, other] if !is_chained => Ok(Communication::Direct {
            partners: [one, other],
            result: Some(rule.result),
            span,
        }),
        _ => refuse(
            format!("the communication `{}`", spec.bag_text(&rule.parties)),
            span,
        ),
    }
}

fn not_allowed(spec: &Specification, bags: &[Vec<ActionId>]) -> Set {
    let name = |action: ActionId| &spec.actions[action].declaration.name;
    let is_allowed = |action| {
        bags.iter()
            .any(|bag| matches!(bag[..], [it] if name(it) == name(action)))
    };
    let others = spec.actions.indices().filter(|&it| !is_allowed(it));
    Set {
        declaration: generated(spec, ""),
        kind: SetKind::Actions,
        variables: Variables::new(),
        expression: SetExpression::Actions(others.collect()),
    }
}
