//! Writes the Tool Interface Language, and its two forms with modules.
//!
//! All three are lists of tuples: a key, a definition, and a free format that holds the name.

mod keys;
mod modules;
mod processes;
mod result_counts;
mod tuples;

use procalg_spec::{
    Control, Declaration, Dialect, Outcome, Specification, Strategy, Symbol, Visibility,
};

use crate::builtins::{Ifs, declare_values};
use crate::explicit::make_explicit;
use crate::numbers::refuse_numbers;
use crate::refusal::require_bound;
use crate::used::Used;
use keys::{Layout, Object};
pub use modules::{intermediate_text, modular_text};
pub use result_counts::with_result_counts;
use tuples::{Tuple, Tuples};

/// The specification with nothing built in or implied, and the functions that stand for `if`.
fn prepared(mut spec: Specification, control: &Control) -> Outcome<(Specification, Ifs)> {
    refuse_numbers(&spec, spec.sorts.indices())?;
    declare_values(&mut spec, control)?;
    make_explicit(&mut spec)?;
    let ifs = Ifs::declare(&mut spec)?;
    Ok((spec, ifs))
}

pub fn til_text(spec: Specification, control: &Control) -> Outcome<String> {
    Used::everything(&spec).require_bound(&spec)?;
    let sets = spec.sets.iter().map(|set| &set.declaration);
    sets.chain(spec.processes.iter().map(|process| &process.declaration))
        .try_for_each(require_bound)?;
    let mut inferred = spec.clone();
    inferred.infer_constructors();
    let marks_constructors =
        inferred.sorts != spec.sorts || spec.semantics.failed_evaluation_disables;
    let (spec, ifs) = prepared(spec, control)?;

    let mut writer = Tuples::new(&spec, Layout::Flat);
    let tuples = writer.all()?;
    let mut out = String::new();
    for (number, fields) in (1..).zip(administration(&spec, &mut writer)) {
        out += &format!("[0.{number}] {{ {fields} }}\n");
    }
    for Tuple {
        object,
        key,
        definition,
        name,
        declaration,
        module,
    } in &tuples
    {
        let mut fields = Vec::from_iter(name.iter().map(|name| format!("<n>{}", escaped(name))));
        fields.push(format!("<o>{}", keys::module_number(&spec, *module)));
        if let Object::Function(function) = *object {
            let is_constructor = spec.sorts[spec.functions[function].result]
                .constructors
                .contains(&function);
            fields.extend((marks_constructors && is_constructor).then(|| "<c>".to_owned()));
            fields.extend(ifs.contains(function).then(|| "<b>if".to_owned()));
        }
        let is_unnamed = matches!(object, Object::Set(_) | Object::Process(_))
            && declaration.is_some_and(is_generated);
        fields.extend(is_unnamed.then(|| "<g>".to_owned()));
        out += &format!(
            "{} {{ {} }}\n",
            [key.as_str(), definition].join(" ").trim_end(),
            fields.join(" ")
        );
    }
    Ok(out)
}

fn is_generated(declaration: &Declaration) -> bool {
    declaration.visibility == Visibility::Generated
}

/// The modules, and whatever sets the specification apart from one in PSF.
fn administration(spec: &Specification, writer: &mut Tuples) -> Vec<String> {
    let modules = spec.modules.iter_enumerated().rev().map(|(id, module)| {
        let declarations = spec.actions.iter().map(|it| &it.declaration);
        let mut declarations = declarations.chain(spec.processes.iter().map(|it| &it.declaration));
        let kind = if declarations.any(|it| it.module == id) {
            'p'
        } else {
            'd'
        };
        format!(
            "<m>{} {} <t>{kind}",
            keys::module_number(spec, id),
            escaped(&module.name)
        )
    });
    let mut entries: Vec<_> = modules.collect();
    let semantics = &spec.semantics;
    entries.extend(
        spec.initial
            .map(|process| format!("<init>{}", writer.key(Object::Process(process)))),
    );
    entries.extend((semantics.dialect == Dialect::Mcrl).then(|| "<language>mcrl".to_owned()));
    if semantics.strategy != Strategy::default() {
        entries.push(format!("<strategy>{}", semantics.strategy.name()));
    }
    if let Some(booleans) = &semantics.booleans
        && let (Symbol::Function(truth), Symbol::Function(falsehood)) =
            (&booleans.truth, &booleans.falsehood)
    {
        let [truth, falsehood] = [truth, falsehood].map(|&it| writer.key(Object::Function(it)));
        entries.push(format!("<true>{truth} <false>{falsehood}"));
    }
    entries
}

/// A free format ends at a brace, and white space parts its fields.
fn escaped(name: &str) -> String {
    let escape = |character: char| match character {
        _ if character.is_whitespace() || "{}#".contains(character) => {
            format!("#{};", u32::from(character))
        }
        _ => character.to_string(),
    };
    name.chars().map(escape).collect()
}
