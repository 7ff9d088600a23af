//! The signatures of the call whose arguments are being typed.

use std::sync::Arc;

use procalg_analysis::{Analysis, File, Language, Symbol, SymbolKind};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{TextRange, TextSize};

use crate::comments::Comments;
use crate::conventions::mcrl2::parameter_names;
use crate::search::symbols_at;
use crate::signature::Signature;
use crate::tree::{assertion_before, token_before};
use crate::{Prose, built_ins, formula_text};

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
    /// The parameter that the present argument names, as in `P(x = e)`.
    parameter: Option<TextRange>,
}

impl OpenBracket {
    fn after(callee: Option<TextRange>) -> Self {
        Self {
            callee,
            commas: 0,
            parameter: None,
        }
    }
}

pub fn signature_help(db: &Analysis, file: File, offset: TextSize) -> Option<SignatureHelp> {
    let mut open = open_brackets(db, file, offset)?.into_iter().rev();
    let (callee, bracket) = open.find_map(|bracket| Some((bracket.callee?, bracket)))?;
    let argument = bracket.commas;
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
    if overloads.is_empty() {
        return of_built_in(db.language(file), name, argument);
    }
    let misfit =
        |symbol: &Arc<Symbol>| (symbol.parameters.len() <= argument, !meant.contains(symbol));
    let chosen = (0..overloads.len()).min_by_key(|&index| misfit(&overloads[index]))?;
    let named = bracket.parameter.and_then(|range| {
        let names = parameter_names(db, &overloads[chosen]);
        names.iter().position(|name| *name == db.text(file)[range])
    });
    let mut comments = Comments::new(db);
    let described = |it: &Arc<Symbol>| (Signature::of(db, it), comments.on(it).map(Prose::comment));
    Some(SignatureHelp {
        signatures: overloads.iter().map(described).collect(),
        chosen,
        argument: named.unwrap_or(argument),
    })
}

fn of_built_in(language: Language, name: &str, argument: usize) -> Option<SignatureHelp> {
    let function =
        built_ins::all(language).find(|it| it.name == name && it.kind == SymbolKind::Function)?;
    let described = |signature| (signature, Some(Prose::sentence(function.meaning)));
    Some(SignatureHelp {
        signatures: function.signatures().into_iter().map(described).collect(),
        chosen: 0,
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
    let formula = match db.is_formula(file) {
        true => formula_text::without_comments(&db.text(file)[..offset.into()]),
        false => String::new(),
    };
    let (start, text) = match &assertion {
        Some(typed) => (typed.range.start(), typed.text.as_str()),
        None if db.is_formula(file) => (TextSize::new(0), &*formula),
        None => {
            let start = entry_start(db, file, offset)?;
            (start, &db.text(file)[TextRange::new(start, offset)])
        }
    };
    let calls = &language.descriptor().calls;
    let (mut open, mut name, mut is_in_binder) = (Vec::new(), None, false);
    for (kind, range) in procalg_syntax::tokenize(language, text) {
        match kind {
            WHITESPACE | COMMENT => continue,
            L_PAREN => open.push(OpenBracket::after(name)),
            L_BRACKET | L_ANGLE if [calls.atom.0, calls.process.0].contains(&&text[range]) => {
                open.push(OpenBracket::after(name))
            }
            L_BRACKET | L_BRACE | WHR_KW => open.push(OpenBracket::after(None)),
            R_PAREN | R_BRACKET | R_BRACE | END_KW => drop(open.pop()),
            FORALL_KW | EXISTS_KW | LAMBDA_KW => is_in_binder = true,
            DOT => is_in_binder = false,
            COMMA if is_in_binder => {}
            EQ if language == Language::Mcrl2 => {
                if let Some(bracket) = open.last_mut() {
                    bracket.parameter = name;
                }
            }
            R_ANGLE if calls.has_angles() => drop(open.pop()),
            COMMA => {
                if let Some(bracket) = open.last_mut() {
                    (bracket.commas, bracket.parameter) = (bracket.commas + 1, None);
                }
            }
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
