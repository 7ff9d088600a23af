//! What the declarations of a module say, without positions and without their equations,
//! communications and process definitions. Typing in one of those leaves it equal.

use std::sync::Arc;

use procalg_syntax::ast::{self, SectionKind};
use procalg_syntax::{AstNode, SyntaxKind, TextRange};
use smol_str::SmolStr;

use crate::database::Db;
use crate::object::{Module, Site};
use crate::{File, Place, SymbolKind};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Signatures {
    pub name: SmolStr,
    /// The position of each is the number of its [`Site`].
    pub all: Vec<Signature>,
    /// The names in text that the parser skipped, where declarations may stand.
    pub skipped: Vec<SmolStr>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Signature {
    pub kind: SymbolKind,
    pub name: SmolStr,
    /// Those of the arguments, and then that of a function's result.
    pub sorts: Vec<SmolStr>,
    pub has_result: bool,
    pub body: Body,
    pub visibility: Option<ast::Visibility>,
    pub is_broken: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Body {
    /// A declaration, which a definition may follow.
    Absent,
    Attributes,
    Import {
        module: Option<SmolStr>,
        object: Option<SmolStr>,
    },
}

/// A name in a declaration.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Part {
    Name,
    Sort(usize),
    Module,
    /// The name in the module that it is imported from.
    Object,
}

/// The declarations that have a name, in the order of [`Signatures::all`].
pub(super) fn declarations(
    module: &ast::Module,
) -> impl Iterator<Item = (SymbolKind, ast::Declaration)> + use<> {
    module.sections().flat_map(|section| {
        let kind = match section.kind() {
            SectionKind::Sorts => SymbolKind::Sort,
            SectionKind::Functions => SymbolKind::Function,
            SectionKind::Atoms => SymbolKind::Atom,
            _ => SymbolKind::Process,
        };
        let named = section
            .declarations()
            .filter(|it| it.names().next().is_some());
        named.map(move |declaration| (kind, declaration))
    })
}

pub(super) fn sort_names(
    declaration: &ast::Declaration,
) -> impl Iterator<Item = ast::NameRef> + use<> {
    declaration.domain().chain(declaration.result())
}

impl Part {
    pub fn range(self, declaration: &ast::Declaration) -> TextRange {
        let origin = declaration.origin();
        let name = match self {
            Self::Name => None,
            Self::Sort(position) => sort_names(declaration).nth(position),
            Self::Module => origin.and_then(|origin| origin.module()),
            Self::Object => origin.and_then(|origin| origin.object()),
        };
        let declared = || declaration.names().next().map(|name| name.range());
        name.map(|name| name.range())
            .or_else(declared)
            .unwrap_or_default()
    }
}

impl Signature {
    fn of(kind: SymbolKind, declaration: &ast::Declaration) -> Self {
        let body = match declaration.origin() {
            Some(origin) => Body::Import {
                module: origin.module().map(|name| name.text()),
                object: origin.object().map(|name| name.text()),
            },
            None if declaration.has_body() => Body::Attributes,
            None => Body::Absent,
        };
        Self {
            kind,
            name: declaration
                .names()
                .map(|name| name.text())
                .next()
                .unwrap_or_default(),
            sorts: sort_names(declaration).map(|name| name.text()).collect(),
            has_result: declaration.result().is_some(),
            body,
            visibility: declaration.visibility(),
            is_broken: declaration.is_broken(),
        }
    }
}

#[salsa::tracked(returns(ref))]
fn of_file(db: &dyn salsa::Database, file: File) -> Vec<Arc<Signatures>> {
    let signatures = |(_, module): (Module, ast::Module)| {
        let errors = module
            .syntax()
            .descendants()
            .filter(|it| it.kind() == SyntaxKind::ERROR);
        let tokens =
            errors.flat_map(|it| it.children_with_tokens().filter_map(|it| it.into_token()));
        let skipped = tokens.filter(|token| token.kind() == SyntaxKind::IDENT);
        Arc::new(Signatures {
            name: module.name().map(|name| name.text()).unwrap_or_default(),
            all: declarations(&module)
                .map(|(kind, it)| Signature::of(kind, &it))
                .collect(),
            skipped: skipped.map(|token| token.text().into()).collect(),
        })
    };
    super::modules(db, file).map(signatures).collect()
}

#[salsa::tracked(returns(deref))]
pub(super) fn signatures(db: &dyn salsa::Database, file: File, index: u32) -> Arc<Signatures> {
    of_file(db, file)
        .get(index as usize)
        .cloned()
        .unwrap_or_default()
}

/// The range of each declared name in each module.
#[salsa::tracked(returns(ref))]
fn name_ranges(db: &dyn salsa::Database, file: File) -> Vec<Vec<TextRange>> {
    let ranges = |(_, module): (Module, ast::Module)| {
        declarations(&module)
            .map(|(_, it)| Part::Name.range(&it))
            .collect()
    };
    super::modules(db, file).map(ranges).collect()
}

pub(super) fn place(db: &Db, Site { module, name }: Site) -> Place {
    let range = name_ranges(db, module.file)[module.index as usize][name as usize];
    Place {
        file: module.file,
        range,
    }
}
