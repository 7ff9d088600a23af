//! The requests that lead from a name to other places.

use procalg_analysis::{Analysis, File, Place};
use procalg_ide::{Call, Callable};
use procalg_syntax::TextSize;
use tower_lsp::lsp_types::*;

use super::structure::symbol_kind;
use super::{Named, cursor, named};
use crate::commands::assertion::attachment;
use crate::files;
use crate::lsp::convert::Convert;
use crate::lsp::workspace::Workspace;
use crate::lsp::{proof_files, uris};

type Jump = Option<GotoDefinitionResponse>;

pub fn definition(workspace: &Workspace, params: GotoDefinitionParams) -> Jump {
    let attached = attached_file(workspace, &params.text_document_position_params);
    attached.or_else(|| jump(workspace, &params, procalg_ide::definition))
}

/// The start of the file that an assertion names at this position.
fn attached_file(workspace: &Workspace, params: &TextDocumentPositionParams) -> Jump {
    let (file, offset) = cursor(workspace, params)?;
    let mut named = attachment::named_in(&workspace.db, file).into_iter();
    let (_, path) = named.find(|(name, _)| name.range.contains_inclusive(offset))?;
    let uri = match workspace.file_at(&path.to_string_lossy()) {
        Some(known) => workspace.uri(known)?,
        None if files::is_file(&path) => Url::from_file_path(uris::without_dots(&path)).ok()?,
        None => return None,
    };
    Some(vec![Location::new(uri, Range::default())].into())
}

pub fn declaration(workspace: &Workspace, params: GotoDefinitionParams) -> Jump {
    jump(workspace, &params, procalg_ide::declaration)
}

pub fn implementation(workspace: &Workspace, params: GotoDefinitionParams) -> Jump {
    jump(workspace, &params, procalg_ide::implementation)
}

fn jump(
    workspace: &Workspace,
    params: &GotoDefinitionParams,
    targets: fn(&Analysis, File, TextSize) -> Vec<Place>,
) -> Jump {
    let Named { file, offset, .. } = named(workspace, &params.text_document_position_params)?;
    let locations = Convert::new(workspace).locations(targets(&workspace.db, file, offset));
    (!locations.is_empty()).then(|| locations.into())
}

pub fn references(workspace: &Workspace, params: ReferenceParams) -> Option<Vec<Location>> {
    let Named { file, offset, .. } = named(workspace, &params.text_document_position)?;
    let mut found = procalg_ide::references(&workspace.db, file, offset);
    found.retain(|found| params.context.include_declaration || !found.is_declaration);
    let mut locations = Convert::new(workspace).locations(found.iter().map(|found| found.place));
    let proofs = proof_files::saved(workspace);
    for (proof, ranges) in procalg_ide::references_in_proofs(&workspace.db, file, offset, &proofs) {
        let lines = proof_files::lines(workspace, &proof.path, &proof.text);
        let uri = proof_files::uri(workspace, &proof.path);
        let location = |range| Some(Location::new(uri.clone()?, lines.range(range)));
        locations.extend(ranges.into_iter().filter_map(location));
    }
    Some(locations)
}

pub fn highlights(
    workspace: &Workspace,
    params: DocumentHighlightParams,
) -> Option<Vec<DocumentHighlight>> {
    let (file, offset) = cursor(workspace, &params.text_document_position_params)?;
    let lines = workspace.lines(file);
    let found = procalg_ide::highlights(&workspace.db, file, offset).into_iter();
    let highlights = found.map(|found| DocumentHighlight {
        range: lines.range(found.place.range),
        kind: Some(match found.is_declaration {
            true => DocumentHighlightKind::WRITE,
            false => DocumentHighlightKind::READ,
        }),
    });
    Some(highlights.collect())
}

pub fn callables(
    workspace: &Workspace,
    params: CallHierarchyPrepareParams,
) -> Option<Vec<CallHierarchyItem>> {
    let (file, offset) = cursor(workspace, &params.text_document_position_params)?;
    let convert = Convert::new(workspace);
    let found = procalg_ide::callables(&workspace.db, file, offset);
    let items: Vec<_> = found.iter().filter_map(|it| item(&convert, it)).collect();
    (!items.is_empty()).then_some(items)
}

pub fn incoming_calls(
    workspace: &Workspace,
    params: CallHierarchyIncomingCallsParams,
) -> Option<Vec<CallHierarchyIncomingCall>> {
    let calls = calls(workspace, params.item, procalg_ide::incoming_calls)?;
    let incoming = |(from, from_ranges)| CallHierarchyIncomingCall { from, from_ranges };
    Some(calls.into_iter().map(incoming).collect())
}

pub fn outgoing_calls(
    workspace: &Workspace,
    params: CallHierarchyOutgoingCallsParams,
) -> Option<Vec<CallHierarchyOutgoingCall>> {
    let calls = calls(workspace, params.item, procalg_ide::outgoing_calls)?;
    let outgoing = |(to, from_ranges)| CallHierarchyOutgoingCall { to, from_ranges };
    Some(calls.into_iter().map(outgoing).collect())
}

/// An item is known by the place of its name.
fn calls(
    workspace: &Workspace,
    of: CallHierarchyItem,
    find: fn(&Analysis, File, TextSize) -> Vec<Call>,
) -> Option<Vec<(CallHierarchyItem, Vec<Range>)>> {
    let document = TextDocumentIdentifier::new(of.uri);
    let name = TextDocumentPositionParams::new(document, of.selection_range.start);
    let (file, offset) = cursor(workspace, &name)?;
    let convert = Convert::new(workspace);
    let calls = find(&workspace.db, file, offset).into_iter();
    let calls = calls.filter_map(|call| {
        let ranges = call.sites.iter();
        let ranges = ranges.map(|site| convert.range(site.file, site.range));
        Some((item(&convert, &call.callable)?, ranges.collect()))
    });
    Some(calls.collect())
}

fn item(convert: &Convert, callable: &Callable) -> Option<CallHierarchyItem> {
    let name = convert.location(callable.place)?;
    Some(CallHierarchyItem {
        name: callable.name.clone(),
        kind: symbol_kind(callable.kind),
        tags: None,
        detail: Some(callable.detail.clone()),
        uri: name.uri,
        range: convert.range(callable.place.file, callable.extent),
        selection_range: name.range,
        data: None,
    })
}
