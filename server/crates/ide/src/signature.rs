//! A symbol with its sorts, written as its language declares it.

use std::ops::Range;

use procalg_analysis::{Analysis, Language, Place, Symbol, SymbolKind};
use procalg_spec::brief;
use procalg_syntax::AstNode;
use procalg_syntax::ast::{self, Fixity};

use crate::conventions::conventions;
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
        let parameters = parameters(db, symbol);
        match fixity(db, symbol) {
            Some(fixity) => Self::of_operator(&symbol.name, fixity, &parameters),
            None => {
                conventions(db.language(symbol.declaration.file)).signature(symbol, &parameters)
            }
        }
    }

    pub(crate) fn plain(label: String) -> Self {
        let parameters = Vec::new();
        Self { label, parameters }
    }

    /// `x : C`
    pub(crate) fn as_name(symbol: &Symbol) -> Self {
        Self::plain(symbol.name.to_string()).with_result(" : ", symbol)
    }

    /// `f(A, B) : C`
    pub(crate) fn as_call(
        symbol: &Symbol,
        parameters: &[String],
        (opener, closer): (&str, &str),
    ) -> Self {
        let mut signature = Self::plain(symbol.name.to_string());
        signature.list(opener, parameters, ", ", closer);
        signature.with_result(" : ", symbol)
    }

    /// `f : A # B -> C`
    pub(crate) fn as_product(symbol: &Symbol, parameters: &[String]) -> Self {
        let mut signature = Self::plain(symbol.name.to_string());
        match (symbol.kind, parameters) {
            (SymbolKind::Function, []) => signature.with_result(" : -> ", symbol),
            (_, []) => Self::as_name(symbol),
            _ => {
                signature.list(" : ", parameters, " # ", "");
                signature.with_result(" -> ", symbol)
            }
        }
    }

    /// `f: A # B -> C`, `a: A # B` or `c: C`
    pub(crate) fn as_typed(name: &str, parameters: &[String], result: Option<&str>) -> Self {
        let mut signature = Self::plain(name.to_owned());
        if !parameters.is_empty() {
            signature.list(": ", parameters, " # ", "");
        }
        if let Some(result) = result {
            let sign = if parameters.is_empty() { ": " } else { " -> " };
            signature.label.extend([sign, result]);
        }
        signature
    }

    fn with_result(mut self, sign: &str, symbol: &Symbol) -> Self {
        if let Some(result) = &symbol.result {
            self.label.extend([sign, result]);
        }
        self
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
    let calls = &language.descriptor().calls;
    match kind {
        SymbolKind::Atom => calls.atom,
        SymbolKind::Process => calls.process,
        _ => ("(", ")"),
    }
}

pub(crate) fn parameters(db: &Analysis, symbol: &Symbol) -> Vec<String> {
    conventions(db.language(symbol.declaration.file)).parameters(db, symbol)
}

/// Those of the parameters.
pub(crate) fn sorts(symbol: &Symbol) -> Vec<String> {
    let sorts = symbol.parameters.iter();
    sorts.map(|sort| sort.replace('?', "_")).collect()
}

/// As the head has them if a definition declares the symbol, and otherwise their sorts.
pub(crate) fn parameters_of_head(db: &Analysis, symbol: &Symbol) -> Vec<String> {
    let Place { file, range } = symbol.declaration;
    if symbol.kind != SymbolKind::Process {
        return sorts(symbol);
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
        return sorts(symbol);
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
