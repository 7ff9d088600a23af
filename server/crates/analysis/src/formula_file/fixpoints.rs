//! The names of the fixpoints in a formula file. They mean the same in every language.

use std::sync::Arc;

use procalg_syntax::SyntaxKind::{FIXPOINT, FIXPOINT_CALL, NAME, NAME_REF};
use procalg_syntax::{SyntaxNode, TextRange};

use crate::{File, Occurrence, Place, Role, Symbol, SymbolKind};

pub(super) fn occurrences(file: File, root: &SyntaxNode) -> Vec<Occurrence> {
    let mut found = Vec::new();
    // The fixpoints around the node at hand, each with its extent.
    let mut around = Vec::<(TextRange, Arc<Symbol>)>::new();
    for node in root.descendants() {
        let (Some(parent), range) = (node.parent(), node.text_range()) else {
            continue;
        };
        let role = match (parent.kind(), node.kind()) {
            (FIXPOINT, NAME) => Role::Declaration,
            (FIXPOINT_CALL, NAME_REF) => Role::Use,
            _ => continue,
        };
        let name = node.to_string();
        around.retain(|(extent, _)| extent.contains_range(range));
        if role == Role::Declaration {
            let symbol = Symbol::new(SymbolKind::Variable, (&name).into(), Place { file, range });
            around.push((parent.text_range(), symbol.into()));
        }
        let binder = around.iter().rfind(|(_, symbol)| symbol.name == name);
        found.push(Occurrence {
            range,
            role,
            symbols: binder.map(|it| it.1.clone()).into_iter().collect(),
        });
    }
    found
}
