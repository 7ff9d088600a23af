//! The kinds of names that an editor tells apart.

use procalg_analysis::{Symbol, SymbolKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Kind {
    Module,
    ParameterBlock,
    Sort,
    Set,
    Function,
    Constant,
    Operator,
    Atom,
    Process,
    Variable,
}

impl Kind {
    pub(crate) fn of(symbol: &Symbol) -> Self {
        match symbol.kind {
            SymbolKind::Module => Self::Module,
            SymbolKind::ParameterBlock => Self::ParameterBlock,
            SymbolKind::Sort => Self::Sort,
            SymbolKind::Set => Self::Set,
            SymbolKind::Function => Self::of_function(&symbol.name, symbol.parameters.len()),
            SymbolKind::Atom => Self::Atom,
            SymbolKind::Process => Self::Process,
            SymbolKind::Variable | SymbolKind::AgentVariable => Self::Variable,
        }
    }

    pub(crate) fn of_function(name: &str, arity: usize) -> Self {
        match arity {
            0 => Self::Constant,
            _ if is_operator(name) => Self::Operator,
            _ => Self::Function,
        }
    }
}

pub(crate) fn is_variable(symbol: &Symbol) -> bool {
    matches!(
        symbol.kind,
        SymbolKind::Variable | SymbolKind::AgentVariable
    )
}

/// Whether this is the name of an operator of PSF, such as `_&_`, `^_` or `_.and._`.
pub(crate) fn is_operator(name: &str) -> bool {
    if !name.ends_with('_') {
        return false;
    }
    let symbol = name.trim_matches('_');
    let is_word = symbol.contains(char::is_alphanumeric) && !symbol.starts_with('.');
    !symbol.is_empty() && !is_word
}

/// The name as it stands in a term: an operator has no underscores there.
pub(crate) fn spelling(name: &str) -> &str {
    if is_operator(name) {
        name.trim_matches('_')
    } else {
        name
    }
}
