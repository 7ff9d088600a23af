//! A symbol with its sorts, written as its language declares it.

use std::ops::Range;

use procalg_analysis::{Analysis, Language, Place, Symbol, SymbolKind};
use procalg_spec::brief;
use procalg_syntax::AstNode;
use procalg_syntax::ast::{self, Fixity};

use crate::tree::{ancestor, node_at};

const MAX_PARAMETER_CHARS: usize = 40;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Signature {
    pub label: String,
    /// Where each parameter stands in the label, in bytes.
    pub parameters: Vec<Range<usize>>,
}

impl Signature {
    pub(crate) fn of(db: &Analysis, symbol: &Symbol) -> Self {
        let language = db.language(symbol.declaration.file);
        let mut signature = Self {
            label: symbol.name.to_string(),
            parameters: Vec::new(),
        };
        let parameters = parameters(db, symbol);
        if let Some(fixity) = fixity(db, symbol) {
            return Self::of_operator(&symbol.name, fixity, &parameters);
        }
        let is_defined_by_head = language == Language::Mcrl && symbol.kind == SymbolKind::Process;
        let (opener, closer) = brackets(symbol.kind, language);
        let mut before_result = " : ";
        match (symbol.kind, language) {
            (SymbolKind::Set, Language::Psf) if symbol.result.is_none() => {
                signature.label += " of atoms"
            }
            (SymbolKind::Set, _) => before_result = " of ",
            (SymbolKind::Function | SymbolKind::Atom | SymbolKind::Process, Language::Xp) => {
                signature.list(opener, &parameters, ", ", closer);
            }
            (SymbolKind::Function, Language::Psf | Language::Mcrl) if parameters.is_empty() => {
                before_result = " : -> ";
            }
            _ if parameters.is_empty() => {}
            _ if is_defined_by_head || language == Language::Acs => {
                signature.list(opener, &parameters, ", ", closer);
            }
            _ => {
                signature.list(" : ", &parameters, " # ", "");
                before_result = " -> ";
            }
        }
        if let Some(result) = &symbol.result {
            signature.label = format!("{}{before_result}{result}", signature.label);
        }
        signature
    }

    fn of_operator(name: &str, fixity: Fixity, operands: &[String]) -> Self {
        let mut signature = Self::default();
        match fixity {
            Fixity::Prefix => signature.list(&format!("{name} "), operands, "", ""),
            Fixity::Infix => signature.list("", operands, &format!(" {name} "), ""),
            Fixity::Postfix => signature.list("", operands, "", &format!(" {name}")),
        }
        signature
    }

    fn list(&mut self, opener: &str, parameters: &[String], separator: &str, closer: &str) {
        self.label += opener;
        for (index, parameter) in parameters.iter().enumerate() {
            self.label += if index > 0 { separator } else { "" };
            self.parameters
                .push(self.label.len()..self.label.len() + parameter.len());
            self.label += parameter;
        }
        self.label += closer;
    }
}

/// That of a declared operator of ACS.
pub(crate) fn fixity(db: &Analysis, symbol: &Symbol) -> Option<Fixity> {
    let Place { file, range } = symbol.declaration;
    if db.language(file) != Language::Acs {
        return None;
    }
    let declaration: ast::OperatorDeclaration =
        ancestor(&node_at(&db.parse(file).syntax(), range))?;
    Some(declaration.fixity())
}

/// What encloses the arguments of a symbol.
pub(crate) fn brackets(kind: SymbolKind, language: Language) -> (&'static str, &'static str) {
    match (kind, language) {
        (SymbolKind::Atom, Language::Xp) => ("<", ">"),
        (SymbolKind::Process, Language::Xp) => ("[", "]"),
        _ => ("(", ")"),
    }
}

/// As the head has them if a definition declares the symbol, and otherwise their sorts.
pub(crate) fn parameters(db: &Analysis, symbol: &Symbol) -> Vec<String> {
    let sorts = || {
        symbol
            .parameters
            .iter()
            .map(|sort| sort.replace('?', "_"))
            .collect()
    };
    let Place { file, range } = symbol.declaration;
    if symbol.kind != SymbolKind::Process
        || !matches!(db.language(file), Language::Mcrl | Language::Acs)
    {
        return sorts();
    }
    let name = node_at(&db.parse(file).syntax(), range);
    let is_head = |it: &ast::Definition| {
        it.body()
            .is_none_or(|body| range.end() <= body.range().start())
    };
    let of_operator = || {
        let operator = ancestor::<ast::OperatorDeclaration>(&name)?;
        let defines_it = |it: &ast::Definition| {
            it.call().is_some_and(|head| {
                head.name().is_some_and(|name| name.text() == symbol.name)
                    && head.arguments().count() == symbol.parameters.len()
            })
        };
        let later = operator.syntax().siblings(rowan::Direction::Next);
        later.filter_map(ast::Definition::cast).find(defines_it)
    };
    let Some(definition) = ancestor(&name).filter(is_head).or_else(of_operator) else {
        return sorts();
    };
    let nodes: Vec<_> = match definition.call() {
        Some(head) => head.arguments().collect(),
        None => definition
            .binders()
            .map(|binder| binder.syntax().clone())
            .collect(),
    };
    nodes
        .iter()
        .map(|node| brief(&node.to_string(), MAX_PARAMETER_CHARS))
        .collect()
}
