//! Mends what the warnings about processes find: a missing definition, and an unblocked partner.

use std::sync::Arc;

use indexmap::IndexSet;
use procalg_analysis::{Analysis, Language, Place, Symbol, SymbolKind};
use procalg_syntax::SyntaxKind::SET_ENUMERATION;
use procalg_syntax::{AstNode, TextRange, ast};

use super::declare::head;
use super::{Proposal, placement};
use crate::Edit;
use crate::kind::is_variable;
use crate::search::{occurrences_in, symbols_at};
use crate::tree::{ancestor, node_at};

/// The head takes a variable of the module for each parameter, so there must be enough of them.
pub fn definition(db: &Analysis, Place { file, range }: Place) -> Option<Proposal> {
    let process = symbols_at(db, file, range.start())
        .pop()
        .filter(|_| db.language(file) == Language::Psf)?;
    let mut variables = db.visible(file, range.start(), &mut |it| {
        it.kind == SymbolKind::Variable
    });
    let mut arguments = Vec::new();
    for sort in &process.parameters {
        let fitting = variables
            .iter()
            .position(|it| it.result.as_ref() == Some(sort))?;
        arguments.push(variables.remove(fitting).name.to_string());
    }
    let head = head(&process.name, arguments);
    let module = ancestor(&node_at(&db.parse(file).syntax(), range))?;
    let edit = placement::definition(db, file, &module, &format!("{head} = delta"))?;
    Some((format!("Define `{head}`"), edit))
}

/// Each partner with the same argument sorts can follow the listed atom, with the same variables.
/// Which values of a partner go with a particular value is not known here.
pub fn blocked_partners(db: &Analysis, Place { file, range }: Place) -> Vec<Proposal> {
    let entry = ancestor::<ast::Application>(&node_at(&db.parse(file).syntax(), range));
    let is_listed = |it: &ast::Application| {
        it.syntax()
            .parent()
            .is_some_and(|it| it.kind() == SET_ENUMERATION)
    };
    let Some((entry, name)) = entry
        .filter(is_listed)
        .and_then(|it| Some((it.range(), it.name()?)))
    else {
        return Vec::new();
    };
    let arguments = TextRange::new(name.range().end(), entry.end());
    let names = occurrences_in(db.index(file), arguments).iter();
    if !names.flat_map(|it| &it.symbols).all(|it| is_variable(it)) {
        return Vec::new();
    }
    let atoms = symbols_at(db, file, name.range().start());
    let is_blocked = |it: &Arc<Symbol>| {
        atoms
            .iter()
            .any(|atom| (&atom.name, &atom.parameters) == (&it.name, &it.parameters))
    };
    let mut partners = IndexSet::new();
    for [left, right, _] in db.communications(file, range.start()) {
        for (one, other) in [(&left, &right), (&right, &left)] {
            if is_blocked(one) && one.parameters == other.parameters {
                partners.insert(other.name.clone());
            }
        }
    }
    let arguments = &db.text(file)[arguments];
    let proposal = |partner| {
        let edit = Edit::insertion(file, entry.end(), format!(", {partner}{arguments}"));
        (format!("Block `{partner}` too"), edit)
    };
    partners.into_iter().map(proposal).collect()
}
