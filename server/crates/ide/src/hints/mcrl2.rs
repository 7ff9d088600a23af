//! The hints of mCRL2: the parameter that an argument fills, and the sort of a variable of `whr`.

use procalg_analysis::{Analysis, File, FileIndex, Occurrence, Role, SymbolKind};
use procalg_syntax::ast::mcrl2::{Application, Assignment};
use procalg_syntax::{AstNode, SyntaxNode, TextRange};

use super::Hint;
use crate::conventions::mcrl2::parameter_names;
use crate::search::occurrences_in;
use crate::tree::node_at;

pub(super) fn hints(db: &Analysis, file: File, index: &FileIndex, range: TextRange) -> Vec<Hint> {
    let root = db.parse(file).syntax();
    let owner = |it: &Occurrence| node_at(&root, it.range).parent();
    // The name of a call may stand before the range that its arguments are in.
    let call = node_at(&root, TextRange::empty(range.start()))
        .ancestors()
        .filter_map(Application::cast)
        .last();
    let range = call.map_or(range, |it| range.cover(it.range()));
    let mut hints = Vec::new();
    for occurrence in occurrences_in(index, range) {
        let [symbol] = &occurrence.symbols[..] else {
            continue;
        };
        match (symbol.kind, occurrence.role, &symbol.result) {
            (SymbolKind::Process, Role::Use, _) if symbol.parameters.len() > 1 => {
                let names = parameter_names(db, symbol);
                let call = owner(occurrence).and_then(Application::cast);
                let arguments = call.iter().flat_map(Application::arguments);
                let pairs = arguments.zip(&names);
                hints.extend(pairs.filter_map(|(it, name)| parameter(it.syntax(), name)));
            }
            (SymbolKind::Variable, Role::Declaration, Some(sort))
                if sort != "?" && owner(occurrence).and_then(Assignment::cast).is_some() =>
            {
                hints.push(Hint {
                    offset: occurrence.range.end(),
                    label: format!(": {sort}"),
                    is_insertable: false,
                });
            }
            _ => {}
        }
    }
    hints
}

/// An argument that is spelt as its parameter needs none.
fn parameter(argument: &SyntaxNode, name: &str) -> Option<Hint> {
    let range = argument.text_range();
    (!range.is_empty() && argument.text() != name).then(|| Hint {
        offset: range.start(),
        label: format!("{name} = "),
        is_insertable: false,
    })
}
