//! Finds sums over infinitely many values that all give a step of their own.

use index_vec::{IndexVec, index_vec};
use procalg_spec::Code;
use rustc_hash::FxHashSet;

use crate::Diagnostic;
use crate::cycles::components;
use crate::mcrl2::sort::{Container, NamedId, Sort};
use crate::mcrl2::tree::{
    ActionId, BehaviourKind, Body, Checked, DataId, DataKind, Signature, VariableId,
};

#[derive(Clone, Copy, PartialEq)]
enum Use {
    None,
    /// In this action, which has no partner.
    Shown(ActionId),
    /// A condition, a time or a partner may bound it.
    Bounded,
}

/// `stopped` has the actions that some `allow` does not let through.
pub(super) fn warnings<'a>(checked: &'a Checked, stopped: FxHashSet<&'a str>) -> Vec<Diagnostic> {
    let signature = &checked.signature;
    let (infinite, mut partnered) = (infinite_sorts(signature), partnered(checked));
    partnered.extend(stopped);
    let mut found = Vec::new();
    for definition in checked.running() {
        let body = &definition.item.body;
        let summed = body.behaviours.iter().flat_map(|it| match &it.kind {
            BehaviourKind::Sum(variables, _) => &variables[..],
            _ => &[],
        });
        let mut summed: Vec<_> = summed.copied().collect();
        summed.retain(|&it| is_infinite(&body.variables[it].sort, &infinite));
        if summed.is_empty() {
            continue;
        }
        let uses = uses(body, |action| {
            partnered.contains(signature.actions[action].name.as_str())
        });
        for id in summed {
            let (variable, Use::Shown(action)) = (&body.variables[id], uses[id]) else {
                continue;
            };
            let message = format!(
                "nothing bounds `{0}`, so `{1}` gives a step for each of the infinitely many values of `{2}`; \
                 add a condition on `{0}`",
                variable.name,
                signature.actions[action].name,
                signature.sort_text(&variable.sort)
            );
            found.push(Diagnostic::warning(
                Code::UnboundedSum,
                variable.range + definition.offset,
                message,
            ));
        }
    }
    found
}

/// The names of the actions that may communicate, or that some operator may stop.
fn partnered(checked: &Checked) -> FxHashSet<&str> {
    let mut names = Vec::new();
    for behaviour in checked.all_behaviours() {
        match &behaviour.kind {
            BehaviourKind::Comm(rules, _) => names.extend(rules.iter().flat_map(|it| &it.0)),
            BehaviourKind::Rename(pairs, _) => names.extend(pairs.iter().map(|it| &it.0)),
            BehaviourKind::Block(blocked, _) => names.extend(blocked),
            _ => {}
        }
    }
    names.into_iter().map(|it| it.name.as_str()).collect()
}

fn uses(body: &Body, is_partnered: impl Fn(ActionId) -> bool) -> IndexVec<VariableId, Use> {
    let mut uses = index_vec![Use::None; body.variables.len()];
    let mut mark = |roots: &[DataId], usage| {
        let mut waiting = roots.to_vec();
        while let Some(data) = waiting.pop() {
            match &body.data[data].kind {
                &DataKind::Variable(id) if uses[id] != Use::Bounded => uses[id] = usage,
                other => waiting.extend(other.operands()),
            }
        }
    };
    for behaviour in &body.behaviours {
        match &behaviour.kind {
            BehaviourKind::Action(id, arguments) if is_partnered(*id) => {
                mark(arguments, Use::Bounded)
            }
            BehaviourKind::Action(id, arguments) => mark(arguments, Use::Shown(*id)),
            BehaviourKind::Conditional(data, ..)
            | BehaviourKind::At(_, data)
            | BehaviourKind::Distribution(_, data, _) => mark(&[*data], Use::Bounded),
            _ => {}
        }
    }
    uses
}

/// Whether each sort is known to be infinite. One without constructors is not.
fn infinite_sorts(signature: &Signature) -> IndexVec<NamedId, bool> {
    let arguments = |id: usize| {
        let constructors = signature.sorts[id].constructors.iter();
        let arrows = constructors.filter_map(|&it| signature.functions[it].sort.arrow());
        arrows.flat_map(|it| &it.domain)
    };
    let named = |sort: &Sort| match sort {
        Sort::Named(id) => Some(id.index()),
        _ => None,
    };
    let count = signature.sorts.len();
    let edges =
        (0..count).flat_map(|from| arguments(from).filter_map(named).map(move |to| (from, to)));
    let component = components(count, edges);
    let mut order: Vec<_> = (0..count).collect();
    order.sort_by_key(|&it| component[it]);
    let mut infinite = index_vec![false; count];
    for id in order {
        let is_recursive = arguments(id)
            .filter_map(named)
            .any(|it| component[it] == component[id]);
        infinite[id] = is_recursive || arguments(id).any(|it| is_infinite(it, &infinite));
    }
    infinite
}

fn is_infinite(sort: &Sort, named: &IndexVec<NamedId, bool>) -> bool {
    match sort {
        Sort::Number(_)
        | Sort::Container(Container::List | Container::Bag | Container::FBag, _) => true,
        Sort::Named(id) => named[*id],
        Sort::Container(_, element) => is_infinite(element, named),
        Sort::Function(arrow) => is_infinite(&arrow.result, named),
        Sort::Bool | Sort::Unknown | Sort::Error => false,
    }
}
