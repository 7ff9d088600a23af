//! The signatures of the call whose arguments are being typed.

use std::sync::Arc;

use procalg_analysis::{Analysis, File, Symbol, SymbolKind};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{TextRange, TextSize};

use crate::Prose;
use crate::comments::Comments;
use crate::search::symbols_at;
use crate::signature::Signature;
use crate::tree::{assertion_before, token_before};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SignatureHelp {
    /// Each overload, with the comment on its declaration.
    pub signatures: Vec<(Signature, Option<Prose>)>,
    pub chosen: usize,
    /// Counted from 0.
    pub argument: usize,
}

/// A bracket that is open at the cursor.
struct OpenBracket {
    /// The name before it.
    callee: Option<TextRange>,
    commas: usize,
}

pub fn signature_help(db: &Analysis, file: File, offset: TextSize) -> Option<SignatureHelp> {
    let mut open = open_brackets(db, file, offset)?.into_iter().rev();
    let (callee, argument) = open.find_map(|bracket| Some((bracket.callee?, bracket.commas)))?;
    let (name, meant) = (&db.text(file)[callee], symbols_at(db, file, callee.start()));
    let is_overload = |symbol: &Arc<Symbol>| {
        let is_alike = |other: &Arc<Symbol>| is_data(other) == is_data(symbol);
        !symbol.parameters.is_empty() && meant.first().is_none_or(is_alike)
    };
    let mut overloads = db.visible(file, callee.start(), &mut |other| other.name == name);
    overloads.retain(is_overload);
    if overloads.is_empty() {
        overloads.extend(meant.iter().filter(|it| is_overload(it)).cloned());
    }
    let misfit =
        |symbol: &Arc<Symbol>| (symbol.parameters.len() <= argument, !meant.contains(symbol));
    let chosen = (0..overloads.len()).min_by_key(|&index| misfit(&overloads[index]))?;
    let mut comments = Comments::new(db);
    let described = |it: &Arc<Symbol>| (Signature::of(db, it), comments.on(it).map(Prose::comment));
    Some(SignatureHelp {
        signatures: overloads.iter().map(described).collect(),
        chosen,
        argument,
    })
}

fn is_data(symbol: &Symbol) -> bool {
    symbol.kind == SymbolKind::Function
}

/// Outermost first. They are read from the tokens, which unlike the tree do not depend on how the
/// parser recovers from an unfinished call, and which an assertion has too.
fn open_brackets(db: &Analysis, file: File, offset: TextSize) -> Option<Vec<OpenBracket>> {
    let language = db.language(file);
    let assertion = assertion_before(db.parse(file), offset);
    let (start, text) = match &assertion {
        Some(typed) => (typed.range.start(), typed.text.as_str()),
        None => {
            let start = entry_start(db, file, offset)?;
            (start, &db.text(file)[TextRange::new(start, offset)])
        }
    };
    let calls = &language.descriptor().calls;
    let (mut open, mut name) = (Vec::new(), None);
    for (kind, range) in procalg_syntax::tokenize(language, text) {
        match kind {
            WHITESPACE | COMMENT => continue,
            L_PAREN => open.push(OpenBracket {
                callee: name,
                commas: 0,
            }),
            L_BRACKET | L_ANGLE if [calls.atom.0, calls.process.0].contains(&&text[range]) => open
                .push(OpenBracket {
                    callee: name,
                    commas: 0,
                }),
            L_BRACKET | L_BRACE => open.push(OpenBracket {
                callee: None,
                commas: 0,
            }),
            R_PAREN | R_BRACKET | R_BRACE => drop(open.pop()),
            R_ANGLE if calls.has_angles() => drop(open.pop()),
            COMMA => open
                .last_mut()
                .into_iter()
                .for_each(|bracket| bracket.commas += 1),
            _ => {}
        }
        name = (kind == IDENT).then(|| range + start);
    }
    Some(open)
}

fn entry_start(db: &Analysis, file: File, offset: TextSize) -> Option<TextSize> {
    let root = db.parse(file).syntax();
    let mut around = token_before(&root, offset)?.parent_ancestors();
    let entry = around.find(|node| {
        matches!(
            node.kind(),
            EQUATION | DEFINITION | COMMUNICATION | SET_DEFINITION | COMMAND | BODY
        )
    })?;
    Some(entry.text_range().start().min(offset))
}
