//! The requests about the shape of documents.

use procalg_analysis::Place;
use procalg_ide::{Entry, FoldKind, Kind, Located};
use tower_lsp::lsp_types::*;

use crate::lsp::convert::Convert;
use crate::lsp::positions::Lines;
use crate::lsp::workspace::Workspace;

pub fn symbol_kind(kind: Kind) -> SymbolKind {
    match kind {
        Kind::Module => SymbolKind::MODULE,
        Kind::ParameterBlock => SymbolKind::INTERFACE,
        Kind::Sort => SymbolKind::CLASS,
        Kind::Set => SymbolKind::ENUM,
        Kind::Function => SymbolKind::FUNCTION,
        Kind::Constant => SymbolKind::CONSTANT,
        Kind::Operator => SymbolKind::OPERATOR,
        Kind::Atom => SymbolKind::EVENT,
        Kind::Process => SymbolKind::METHOD,
        Kind::Variable => SymbolKind::VARIABLE,
    }
}

pub fn document_symbols(
    workspace: &Workspace,
    params: DocumentSymbolParams,
) -> Option<DocumentSymbolResponse> {
    let file = workspace.file(&params.text_document.uri)?;
    let entries = procalg_ide::outline(&workspace.db, file);
    if workspace.abilities.nested_symbols {
        return Some(nested(&workspace.lines(file), entries).into());
    }
    Some(flat(workspace, procalg_ide::located(file, entries)).into())
}

pub fn workspace_symbols(
    workspace: &Workspace,
    params: WorkspaceSymbolParams,
) -> Option<Vec<SymbolInformation>> {
    let found = procalg_ide::workspace_symbols(&workspace.db, &params.query);
    Some(flat(workspace, found))
}

#[expect(deprecated, reason = "the protocol's type still has the field")]
fn nested(lines: &Lines, entries: Vec<Entry>) -> Vec<DocumentSymbol> {
    let symbol = |entry: Entry| DocumentSymbol {
        name: entry.name,
        detail: Some(entry.detail).filter(|detail| !detail.is_empty()),
        kind: symbol_kind(entry.kind),
        tags: None,
        deprecated: None,
        range: lines.range(entry.extent),
        selection_range: lines.range(entry.range),
        children: Some(nested(lines, entry.children)).filter(|it| !it.is_empty()),
    };
    entries.into_iter().map(symbol).collect()
}

#[expect(deprecated, reason = "the protocol's type still has the field")]
fn flat(workspace: &Workspace, found: Vec<Located>) -> Vec<SymbolInformation> {
    let convert = Convert::new(workspace);
    let symbol = |found: Located| {
        let (file, range) = (found.file, found.entry.range);
        Some(SymbolInformation {
            name: found.entry.name,
            kind: symbol_kind(found.entry.kind),
            tags: None,
            deprecated: None,
            location: convert.location(Place { file, range })?,
            container_name: found.container,
        })
    };
    found.into_iter().filter_map(symbol).collect()
}

pub fn folds(workspace: &Workspace, params: FoldingRangeParams) -> Option<Vec<FoldingRange>> {
    let file = workspace.file(&params.text_document.uri)?;
    let lines = workspace.lines(file);
    let folds = procalg_ide::folds(&workspace.db, file).into_iter();
    let folds = folds.map(|fold| FoldingRange {
        start_line: lines.position(fold.range.start()).line,
        end_line: lines.position(fold.range.end()).line,
        kind: match fold.kind {
            FoldKind::Comment => Some(FoldingRangeKind::Comment),
            FoldKind::Imports => Some(FoldingRangeKind::Imports),
            FoldKind::Code => None,
        },
        ..Default::default()
    });
    Some(folds.collect())
}

pub fn selections(
    workspace: &Workspace,
    params: SelectionRangeParams,
) -> Option<Vec<SelectionRange>> {
    let file = workspace.file(&params.text_document.uri)?;
    let lines = workspace.lines(file);
    let at = |position| {
        let offset = lines.text_range(Range::new(position, position)).start();
        let ranges = procalg_ide::selections(&workspace.db, file, offset).into_iter();
        let innermost = ranges.rev().fold(None, |parent: Option<_>, range| {
            let (range, parent) = (lines.range(range), parent.map(Box::new));
            Some(SelectionRange { range, parent })
        });
        innermost.unwrap_or_default()
    };
    Some(params.positions.into_iter().map(at).collect())
}
