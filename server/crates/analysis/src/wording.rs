//! Pieces of messages.

use procalg_syntax::Language;

use crate::SymbolKind;

/// The language's own word for a kind of symbol.
pub fn noun(kind: SymbolKind, language: Language) -> &'static str {
    match (kind, language) {
        (SymbolKind::Module, _) => "module",
        (SymbolKind::ParameterBlock, _) => "parameter block",
        (SymbolKind::Sort, _) => "sort",
        (SymbolKind::Set, _) => "set",
        (SymbolKind::Function, Language::Acs) => "constructor",
        (SymbolKind::Function, _) => "function",
        (SymbolKind::Atom, Language::Mcrl | Language::Acs) => "action",
        (SymbolKind::Atom, _) => "atom",
        (SymbolKind::Process, Language::Acs) => "agent",
        (SymbolKind::Process, _) => "process",
        (SymbolKind::Variable, _) => "variable",
        (SymbolKind::AgentVariable, _) => "agent variable",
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

pub(crate) fn quoted(text: impl std::fmt::Display) -> String {
    format!("`{text}`")
}
