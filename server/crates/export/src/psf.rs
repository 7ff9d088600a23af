//! Writes a flat specification as one data module and one process module.

mod domains;
mod laziness;
mod numbers;
mod renamings;
mod strictness;
mod text;

use procalg_spec::{
    BehaviourKind, Communication, Control, Dialect, Outcome, SetExpression, Specification,
    Visibility,
};

use crate::builtins::declare_values;
use crate::explicit::make_explicit;
use crate::names::{PSF, VariableNames};
use crate::refusal::{refuse, refuse_operator};
use crate::traverse::descendants;
use crate::used::Used;

pub fn psf_text(spec: &Specification, control: &Control) -> Outcome<String> {
    refuse_foreign_operators(spec)?;
    refuse_chained_communications(spec)?;
    let imported = numbers::Imported::of(spec)?;
    let mut spec = renamings::remove(spec, control)?;
    declare_values(&mut spec, control)?;
    make_explicit(&mut spec)?;
    domains::keep_domains(&mut spec, control)?;
    laziness::keep_laziness(&mut spec)?;
    spec.semantics.dialect = Dialect::Psf;

    let used = Used::everything(&spec);
    name_sets(&mut spec);
    PSF.rename(&mut spec, &used, |it| imported.holds(it.module));
    numbers::spell_literals(&mut spec)?;
    spec.equations.retain(|it| !imported.holds(it.module));
    for set in spec
        .sets
        .iter_mut()
        .filter(|set| set.expression != SetExpression::AllActions)
    {
        if set.declaration.visibility == Visibility::Generated {
            set.declaration.visibility = Visibility::Hidden;
        }
    }
    let used = Used::everything(&spec);
    rename_variables(&mut spec, &used);
    Ok(text::text(&spec, &imported))
}

fn refuse_foreign_operators(spec: &Specification) -> Outcome<()> {
    use BehaviourKind::*;
    let definitions = spec
        .processes
        .iter()
        .flat_map(|process| &process.definitions);
    let mut all = definitions.flat_map(|definition| descendants(&definition.body));
    let foreign = all.find(|it| {
        matches!(
            it.kind,
            Empty
                | LeftMerge(_)
                | CommunicationMerge(_)
                | At(..)
                | Before(_)
                | Allow(..)
                | Communicate(..)
                | Distribution(_)
        )
    });
    foreign.map_or(Ok(()), refuse_operator)
}

/// PSF has handshaking: the result of a communication takes no part in another.
fn refuse_chained_communications(spec: &Specification) -> Outcome<()> {
    let rules = || spec.communications.iter();
    let results: Vec<_> = rules().filter_map(Communication::result).collect();
    let is_chained = |rule: &&Communication| {
        matches!(rule, Communication::Direct { .. })
            && rule.partners().iter().any(|it| results.contains(it))
    };
    match rules().find(is_chained) {
        Some(chained) => refuse("a communication of more than two actions", chained.span()),
        None => Ok(()),
    }
}

/// A set that is written in place has no name of its own.
fn name_sets(spec: &mut Specification) {
    for set in spec
        .sets
        .iter_mut()
        .filter(|set| set.declaration.visibility == Visibility::Generated)
    {
        if !(PSF.accepts)(&set.declaration.name) {
            set.declaration.name = "Set".into();
        }
    }
}

fn rename_variables(spec: &mut Specification, used: &Used) {
    let mut names = VariableNames::new(&PSF, spec, used);
    let equations = spec
        .equations
        .iter_mut()
        .map(|equation| &mut equation.variables);
    let definitions = spec
        .processes
        .iter_mut()
        .flat_map(|it| &mut it.definitions)
        .map(|it| &mut it.variables);
    let communications =
        spec.communications
            .iter_mut()
            .filter_map(|communication| match communication {
                Communication::Pattern { variables, .. } => Some(variables),
                Communication::Direct { .. } => None,
            });
    let sets = spec.sets.iter_mut().map(|set| &mut set.variables);
    equations
        .chain(definitions)
        .chain(communications)
        .chain(sets)
        .for_each(|scope| names.rename(scope));
}
