//! Pieces of messages.

use procalg_syntax::Language;

use crate::SymbolKind;

/// The language's own word for a kind of symbol.
pub fn noun(kind: SymbolKind, language: Language) -> &'static str {
    let nouns = &language.descriptor().nouns;
    match kind {
        SymbolKind::Module => "module",
        SymbolKind::ParameterBlock => "parameter block",
        SymbolKind::Sort => "sort",
        SymbolKind::Set => "set",
        SymbolKind::Function => nouns.function,
        SymbolKind::Atom => nouns.atom,
        SymbolKind::Process => nouns.process,
        SymbolKind::Variable => "variable",
        SymbolKind::AgentVariable => "agent variable",
    }
}

pub(crate) fn with_article(noun: &str) -> String {
    let article = if noun.starts_with('a') { "an" } else { "a" };
    format!("{article} {noun}")
}

pub(crate) fn arguments(count: usize) -> String {
    match count {
        0 => "no arguments".to_owned(),
        1 => "1 argument".to_owned(),
        _ => format!("{count} arguments"),
    }
}

pub(crate) fn ended_scope(variable: &str) -> String {
    format!(
        "there is no variable `{variable}` here, as the scope of the earlier one has ended; \
         put all that needs it in parentheses"
    )
}

pub(crate) fn quoted(text: impl std::fmt::Display) -> String {
    format!("`{text}`")
}
