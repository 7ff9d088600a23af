//! Walks over the terms and process expressions of a specification.

use procalg_spec::{
    Behaviour, BehaviourKind, Communication, Element, Guard, Outcome, ProcessId, SetExpression,
    Span, Specification, Symbol, Term, TermBuilder, TermRef, Variables,
};

/// Rebuilds the wanted applications of a term, from the leaves up. Only their arguments are copied.
pub fn rebuild(
    term: &Term,
    is_wanted: impl Fn(&Symbol) -> bool,
    mut node: impl FnMut(&Symbol, Vec<Term>) -> Term,
) -> Term {
    // The symbols so far with their arities, and where each finished argument starts among them.
    let (mut done, mut starts): (Vec<(Symbol, u32)>, Vec<usize>) = (Vec::new(), Vec::new());
    for each in term.root().postfix() {
        let own = starts.split_off(starts.len() - each.arity as usize);
        starts.push(own.first().copied().unwrap_or(done.len()));
        if !is_wanted(&each.symbol) {
            done.push((each.symbol.clone(), each.arity));
            continue;
        }
        let mut arguments = Vec::from_iter(own.iter().rev().map(|&it| built(done.drain(it..))));
        arguments.reverse();
        let new = node(&each.symbol, arguments);
        let nodes = new.root().postfix().iter();
        done.extend(nodes.map(|it| (it.symbol.clone(), it.arity)));
    }
    built(done)
}

/// The term with another symbol wherever `new` gives one for a symbol and its arity.
pub fn relabel(term: &Term, mut new: impl FnMut(&Symbol, usize) -> Option<Symbol>) -> Term {
    built(term.root().postfix().iter().map(|node| {
        let symbol = new(&node.symbol, node.arity as usize);
        (symbol.unwrap_or_else(|| node.symbol.clone()), node.arity)
    }))
}

fn built(postfix: impl IntoIterator<Item = (Symbol, u32)>) -> Term {
    let mut builder = TermBuilder::default();
    for (symbol, arity) in postfix {
        builder.apply(symbol, arity as usize);
    }
    builder.finish()
}

pub fn symbols(term: &Term) -> impl Iterator<Item = &Symbol> {
    term.root().postfix().iter().map(|node| &node.symbol)
}

pub fn arguments(term: &Term) -> Vec<Term> {
    let arguments = term.root().arguments().into_iter();
    arguments.map(TermRef::to_term).collect()
}

/// The expression and all below it, each before its operands.
pub fn descendants(behaviour: &Behaviour) -> impl Iterator<Item = &Behaviour> {
    let mut pending = vec![behaviour];
    std::iter::from_fn(move || {
        let next = pending.pop()?;
        pending.extend(next.operands().into_iter().rev());
        Some(next)
    })
}

pub fn callees(behaviour: &Behaviour) -> impl Iterator<Item = ProcessId> {
    descendants(behaviour).filter_map(|each| match each.kind {
        BehaviourKind::Call(process, _) => Some(process),
        _ => None,
    })
}

/// The processes that `roots` call, directly or not, and the roots themselves.
pub fn reachable_processes(
    spec: &Specification,
    roots: impl IntoIterator<Item = ProcessId>,
) -> indexmap::IndexSet<ProcessId> {
    let mut found: indexmap::IndexSet<_> = roots.into_iter().collect();
    let mut next = 0;
    while let Some(&process) = found.get_index(next) {
        let definitions = spec.processes[process].definitions.iter();
        found.extend(definitions.flat_map(|definition| callees(&definition.body)));
        next += 1;
    }
    found
}

/// Defines a function that gives the terms which stand in an operator itself, not in its operands.
macro_rules! own_terms {
    ($name:ident, $($mutable:ident)?) => {
        pub fn $name(kind: &$($mutable)? BehaviourKind) -> Vec<&$($mutable)? Term> {
            use BehaviourKind::*;
            match kind {
                Action(action) | Receive(action) => Vec::from_iter(&$($mutable)? action.arguments),
                Call(_, arguments) => Vec::from_iter(arguments),
                Invoke(term) | At(_, term) | Conditional { guard: Guard::Holds(term), .. } => {
                    vec![term]
                }
                Conditional { guard: Guard::Equal(left, right), .. } => vec![left, right],
                _ => Vec::new(),
            }
        }
    };
}
own_terms!(own_terms,);
own_terms!(own_terms_mut, mut);

pub fn terms_below(behaviour: &Behaviour) -> impl Iterator<Item = &Term> {
    descendants(behaviour).flat_map(|each| own_terms(&each.kind))
}

/// Changes the expression and all below it, each after its operands.
pub fn edit_behaviour(
    behaviour: &mut Behaviour,
    edit: &mut impl FnMut(&mut Behaviour) -> Outcome<()>,
) -> Outcome<()> {
    for operand in behaviour.operands_mut() {
        edit_behaviour(operand, edit)?;
    }
    edit(behaviour)
}

/// Changes every process expression of the specification.
pub fn edit_behaviours(
    spec: &mut Specification,
    mut edit: impl FnMut(&mut Behaviour) -> Outcome<()>,
) -> Outcome<()> {
    let mut definitions = spec.processes.iter_mut().flat_map(|it| &mut it.definitions);
    definitions.try_for_each(|definition| edit_behaviour(&mut definition.body, &mut edit))
}

/// Changes every term of the specification. `edit` may add sorts, functions and equations; those
/// are not visited.
pub fn edit_terms(
    spec: &mut Specification,
    mut edit: impl FnMut(&mut Specification, &mut Term, &Variables, Span) -> Outcome<()>,
) -> Outcome<()> {
    let mut equations = std::mem::take(&mut spec.equations);
    for equation in &mut equations {
        let conditions = equation.conditions.iter_mut();
        let conditions = conditions.flat_map(|it| [&mut it.left, &mut it.right]);
        for term in conditions.chain([&mut equation.left, &mut equation.right]) {
            edit(spec, term, &equation.variables, equation.span)?;
        }
    }
    equations.append(&mut spec.equations);

    let mut processes = std::mem::take(&mut spec.processes);
    for definition in processes.iter_mut().flat_map(|it| &mut it.definitions) {
        let variables = &definition.variables;
        for pattern in &mut definition.patterns {
            edit(spec, pattern, variables, definition.span)?;
        }
        edit_behaviour(&mut definition.body, &mut |each| {
            let mut terms = own_terms_mut(&mut each.kind).into_iter();
            terms.try_for_each(|term| edit(spec, term, variables, each.span))
        })?;
    }
    spec.processes = processes;

    let mut communications = std::mem::take(&mut spec.communications);
    for communication in &mut communications {
        if let Communication::Pattern {
            variables,
            partners,
            result,
            span,
            ..
        } = communication
        {
            for term in partners
                .iter_mut()
                .chain([result])
                .flat_map(|it| &mut it.arguments)
            {
                edit(spec, term, variables, *span)?;
            }
        }
    }
    spec.communications = communications;

    let mut sets = std::mem::take(&mut spec.sets);
    for set in &mut sets {
        for term in set_terms(&mut set.expression) {
            edit(spec, term, &set.variables, set.declaration.span)?;
        }
    }
    spec.sets = sets;
    equations.append(&mut spec.equations);
    spec.equations = equations;
    Ok(())
}

fn set_terms(expression: &mut SetExpression) -> Vec<&mut Term> {
    use SetExpression::*;
    match expression {
        Enumeration { elements, .. } => {
            let terms = elements.iter_mut().flat_map(|element| match element {
                Element::Data(term) => std::slice::from_mut(term),
                Element::Action(action) => &mut action.arguments[..],
            });
            terms.collect()
        }
        Union(operands) | Intersection(operands) | Difference(operands) => {
            operands.iter_mut().flat_map(set_terms).collect()
        }
        Domain(_) | AllActions | Actions(_) | Unbound => Vec::new(),
    }
}
