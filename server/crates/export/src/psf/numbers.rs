//! Flat PSF imports `Numbers`, and with it `Booleans`, instead of declaring what they do.

use std::collections::BTreeMap;

use procalg_spec::{
    Declaration, Function, FunctionId, ModuleId, Notation, Number, Outcome, Specification, Symbol,
    Term,
};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::declare::{self, call};
use crate::numbers::{literals, number_sort};
use crate::refusal::refuse;
use crate::traverse::{edit_terms, rebuild};

#[derive(Default)]
pub(super) struct Imported {
    modules: Vec<ModuleId>,
    /// The entry of the `imports` section.
    pub(super) text: Option<String>,
}

impl Imported {
    pub(super) fn of(spec: &Specification) -> Outcome<Self> {
        if number_sort(spec).is_none() {
            return Ok(Self::default());
        }
        let built_in = spec.sorts.iter().filter(|it| it.builtin.is_some());
        let modules = built_in.map(|it| it.declaration.module).collect();
        let mut imported = Self {
            modules,
            text: None,
        };
        let renamings = imported.renamings(spec)?.join(", ");
        imported.text = Some(match renamings.is_empty() {
            true => "Numbers".to_owned(),
            false => format!("Numbers {{ renamed by [ {renamings} ] }}"),
        });
        Ok(imported)
    }

    pub(super) fn holds(&self, module: ModuleId) -> bool {
        self.modules.contains(&module)
    }

    /// One import must give all that the source has of the two modules.
    fn renamings(&self, spec: &Specification) -> Outcome<Vec<String>> {
        let sorts = spec
            .sorts
            .iter()
            .map(|it| (&it.declaration, it.declaration.name.to_string(), 0));
        let functions = spec
            .functions
            .iter()
            .map(|it| (&it.declaration, it.declared_name(), it.parameters.len()));
        let mut names = BTreeMap::new();
        for (declaration, name, arity) in
            sorts.chain(functions).filter(|it| self.holds(it.0.module))
        {
            let written = match (spec.text(declaration.span), arity) {
                (word, _) if word.starts_with(char::is_alphabetic) => word.to_owned(),
                (operator, 1) => format!("{operator}_"),
                (operator, _) => format!("_{operator}_"),
            };
            let first = names.entry(written.clone()).or_insert_with(|| name.clone());
            if *first != name {
                let construct = format!(
                    "`Numbers` with two names for `{written}`, which are `{first}` and `{name}`"
                );
                return refuse(construct, declare::generated(spec, "").span);
            }
        }
        let changed = names.into_iter().filter(|(written, name)| written != name);
        Ok(changed
            .map(|(written, name)| format!("{written} -> {name}"))
            .collect())
    }
}

/// In one module every constant is in sight, and one such as the `3` of `Naturals` wins from the
/// literal. So that is written `03`. Each literal becomes a constant that needs no declaration,
/// whose name the variables then avoid.
pub(super) fn spell_literals(spec: &mut Specification) -> Outcome<()> {
    let Some(sort) = number_sort(spec) else {
        return Ok(());
    };
    let constants = spec.functions.iter().filter(|it| it.parameters.is_empty());
    let taken: FxHashSet<String> = constants
        .map(|it| it.declaration.name.to_string())
        .collect();
    let declare = |spec: &mut Specification, name: &str, notation| {
        let declaration = Declaration {
            name: name.into(),
            ..spec.sorts[sort].declaration.clone()
        };
        let parameters = Vec::from_iter((notation == Notation::Prefix).then_some(sort));
        spec.functions.push(Function {
            declaration,
            parameters,
            result: sort,
            notation,
            primitive: None,
        })
    };
    let minus = declare(spec, "-", Notation::Prefix);
    let mut numerals: FxHashMap<String, FunctionId> = FxHashMap::default();
    let mut spelt = |spec: &mut Specification, number: &Number| {
        let mut digits = number.to_string().replace('-', "");
        while taken.contains(&digits) {
            digits.insert(0, '0');
        }
        let numeral = numerals
            .entry(digits)
            .or_insert_with_key(|it| declare(spec, it, Notation::Call));
        match number.is_negative() {
            true => call(minus, [call(*numeral, [])]),
            false => call(*numeral, []),
        }
    };
    edit_terms(spec, |spec, term, _, _| {
        if literals(term).next().is_some() {
            *term = rebuild(
                term,
                |it| matches!(it, Symbol::Number(_)),
                |symbol, arguments| match symbol {
                    Symbol::Number(number) => spelt(spec, number),
                    _ => Term::apply(symbol.clone(), arguments),
                },
            );
        }
        Ok(())
    })
}
