//! Turns a specification that was written in mCRL2 into one that the passes know: with equations for
//! its comparisons, one sort of numbers at most, and no multi-actions.

mod comparisons;
mod handshakes;
mod integers;

use procalg_spec::{
    BehaviourKind, Dialect, Guard, Notation, Outcome, Primitive, Specification, Visibility,
};

use crate::declare::{guarded, head};
use crate::numbers::number_sort;
use crate::reached::reached_part;
use crate::refusal::refuse;
use crate::traverse::{arguments, edit_behaviours};

const MAX_CONJUNCTS: usize = 16;

/// Keeps only what the initial process needs. Any other specification is left as it is.
pub fn plain(source: &Specification, has_integers: bool) -> Outcome<Specification> {
    if source.semantics.dialect != Dialect::Mcrl2 {
        return Ok(source.clone());
    }
    let mut spec = reached_part(source)?;
    refuse_built_in_data(&spec)?;
    if let Some(sort) = number_sort(&spec).filter(|_| !has_integers) {
        let sort = &spec.sorts[sort].declaration;
        return refuse(
            format!("the built-in numbers of `{}`", sort.name),
            sort.span,
        );
    }
    split_conjunctions(&mut spec)?;
    handshakes::remove_multi_actions(&mut spec)?;
    comparisons::define_comparisons(&mut spec)?;
    integers::merge_number_sorts(&mut spec)?;
    for function in &mut spec.functions {
        function.notation = Notation::Call;
        let declaration = &mut function.declaration;
        // The form that has integers has lists too, and knows them by this name.
        let stays = has_integers && declaration.name == "[]";
        if let Some(word) = word_for(&declaration.name).filter(|_| !stays) {
            declaration.name = word.into();
        }
        // `true` and `false` are known by their names, which must not yield to others.
        if function.parameters.is_empty() {
            declaration.visibility = Visibility::Exported;
        }
    }
    for equation in &mut spec.equations {
        equation.tag = None;
    }
    spec.semantics.dialect = Dialect::Mcrl;
    Ok(spec)
}

fn refuse_built_in_data(spec: &Specification) -> Outcome<()> {
    if let Some(&sort) = spec.generators.keys().next() {
        let sort = &spec.sorts[sort].declaration;
        let construct = format!(
            "sets, bags and functions as values, such as `{}`",
            sort.name
        );
        return refuse(construct, sort.span);
    }
    let mut functions = spec.functions.iter();
    let quantifier = functions.find(|it| {
        matches!(
            it.primitive,
            Some(Primitive::Exists { .. } | Primitive::ForAll { .. })
        )
    });
    quantifier.map_or(Ok(()), |it| refuse("a quantifier", it.declaration.span))
}

/// The forms write `&&` as a function of their own, in which no tool sees the bounds of a sum.
fn split_conjunctions(spec: &mut Specification) -> Outcome<()> {
    let Some(and) = spec.functions.position(|it| it.declaration.name == "&&") else {
        return Ok(());
    };
    edit_behaviours(spec, |behaviour| {
        let BehaviourKind::Conditional {
            guard: Guard::Holds(guard),
            then,
            otherwise: None,
            ..
        } = &mut behaviour.kind
        else {
            return Ok(());
        };
        let mut conjuncts = vec![guard.clone()];
        while conjuncts.len() < MAX_CONJUNCTS
            && let Some(last) = conjuncts.pop_if(|it| head(it) == Some(and))
        {
            conjuncts.extend(arguments(&last));
        }
        *guard = conjuncts.remove(0);
        for conjunct in conjuncts.into_iter().rev() {
            **then = guarded(Guard::Holds(conjunct), (**then).clone());
        }
        Ok(())
    })
}

fn word_for(operator: &str) -> Option<&'static str> {
    Some(match operator {
        "!" => "not",
        "&&" => "and",
        "||" => "or",
        "=>" => "implies",
        "==" => "eq",
        "!=" => "neq",
        "<" => "lt",
        "<=" => "le",
        ">" => "gt",
        ">=" => "ge",
        "[]" => "nil",
        "|>" => "push",
        "<|" => "append",
        "++" => "concat",
        "#" => "length",
        "." => "at",
        "in" => "member",
        _ => return None,
    })
}
