//! Pieces of messages.

use procalg_syntax::Language;

use crate::SymbolKind;

pub(crate) fn noun(kind: SymbolKind, language: Language) -> &'static str {
    match kind {
        SymbolKind::Module => "module",
        SymbolKind::ParameterBlock => "parameter block",
        SymbolKind::Sort => "sort",
        SymbolKind::Set => "set",
        SymbolKind::Function => "function",
        SymbolKind::Atom if language == Language::Mcrl => "action",
        SymbolKind::Atom => "atom",
        SymbolKind::Process => "process",
        SymbolKind::Variable | SymbolKind::AgentVariable => "variable",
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

/// `a, b or c`, without repetitions and cut short after a few.
pub(crate) fn listed(items: impl IntoIterator<Item = String>, conjunction: &str) -> String {
    const SHOWN: usize = 5;
    let distinct: indexmap::IndexSet<String> = items.into_iter().collect();
    let mut items: Vec<String> = distinct.into_iter().collect();
    if items.len() > SHOWN {
        let rest = items.split_off(SHOWN - 1).len();
        items.push(format!("{rest} more"));
    }
    match items.pop() {
        Some(last) if items.is_empty() => last,
        Some(last) => format!("{} {conjunction} {last}", items.join(", ")),
        None => String::new(),
    }
}

pub(crate) fn quoted(text: impl std::fmt::Display) -> String {
    format!("`{text}`")
}
