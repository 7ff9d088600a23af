//! The requests that explain the text, or help to write it.

use procalg_ide::{Completion, CompletionKind, Kind, Prose, Signature};
use tower_lsp::lsp_types::*;

use super::{cursor, named, selection};
use crate::lsp::settings::Abilities;
use crate::lsp::workspace::Workspace;

pub fn hover(workspace: &Workspace, params: HoverParams) -> Option<Hover> {
    let name = named(workspace, &params.text_document_position_params)?;
    let hover = procalg_ide::hover(&workspace.db, name.file, name.offset)?;
    let is_markdown = workspace.abilities.markdown_in_hovers;
    let range = || workspace.lines(name.file).range(hover.range);
    Some(Hover {
        contents: HoverContents::Markup(markup(&hover.prose, is_markdown)),
        range: Some(name.in_proof.unwrap_or_else(range)),
    })
}

fn markup(prose: &Prose, is_markdown: bool) -> MarkupContent {
    let (kind, value) = match is_markdown {
        true => (MarkupKind::Markdown, prose.markdown()),
        false => (MarkupKind::PlainText, prose.plain()),
    };
    MarkupContent { kind, value }
}

fn documentation(prose: &Prose, is_markdown: bool) -> Documentation {
    match is_markdown {
        true => Documentation::MarkupContent(markup(prose, true)),
        false => Documentation::String(prose.plain()),
    }
}

pub fn completion(workspace: &Workspace, params: CompletionParams) -> Option<CompletionResponse> {
    let (file, offset) = cursor(workspace, &params.text_document_position)?;
    let found = procalg_ide::completions(&workspace.db, file, offset)?;
    let range = workspace.lines(file).range(found.range);
    let ranked = found.items.into_iter().enumerate();
    let items = ranked.map(|(rank, item)| completion_item(workspace, item, range, rank));
    Some(CompletionResponse::List(CompletionList {
        is_incomplete: found.is_cut,
        items: items.collect(),
    }))
}

fn completion_item(
    workspace: &Workspace,
    item: Completion,
    range: Range,
    rank: usize,
) -> CompletionItem {
    let (format, text) = match item.snippet.filter(|_| workspace.abilities.snippets) {
        Some(snippet) => (InsertTextFormat::SNIPPET, snippet),
        None => (InsertTextFormat::PLAIN_TEXT, item.label.clone()),
    };
    let is_markdown = workspace.abilities.markdown_in_completions;
    CompletionItem {
        label: item.label,
        documentation: item.comment.map(|it| documentation(&it, is_markdown)),
        kind: Some(completion_kind(item.kind)),
        detail: Some(item.detail).filter(|detail| !detail.is_empty()),
        sort_text: Some(format!("{rank:04}")),
        insert_text_format: Some(format),
        text_edit: Some(TextEdit::new(range, text).into()),
        ..Default::default()
    }
}

fn completion_kind(kind: CompletionKind) -> CompletionItemKind {
    match kind {
        CompletionKind::Keyword => CompletionItemKind::KEYWORD,
        CompletionKind::Snippet => CompletionItemKind::SNIPPET,
        CompletionKind::Name(Kind::Module) => CompletionItemKind::MODULE,
        CompletionKind::Name(Kind::ParameterBlock) => CompletionItemKind::INTERFACE,
        CompletionKind::Name(Kind::Sort) => CompletionItemKind::CLASS,
        CompletionKind::Name(Kind::Set) => CompletionItemKind::ENUM,
        CompletionKind::Name(Kind::Function) => CompletionItemKind::FUNCTION,
        CompletionKind::Name(Kind::Constant) => CompletionItemKind::CONSTANT,
        CompletionKind::Name(Kind::Operator) => CompletionItemKind::OPERATOR,
        CompletionKind::Name(Kind::Atom) => CompletionItemKind::EVENT,
        CompletionKind::Name(Kind::Process) => CompletionItemKind::METHOD,
        CompletionKind::Name(Kind::Variable) => CompletionItemKind::VARIABLE,
    }
}

pub fn signature_help(workspace: &Workspace, params: SignatureHelpParams) -> Option<SignatureHelp> {
    let (file, offset) = cursor(workspace, &params.text_document_position_params)?;
    let help = procalg_ide::signature_help(&workspace.db, file, offset)?;
    let signatures = help.signatures.into_iter();
    Some(SignatureHelp {
        signatures: Vec::from_iter(signatures.map(|it| signature(it, workspace.abilities))),
        active_signature: Some(help.chosen as u32),
        active_parameter: Some(help.argument as u32),
    })
}

fn signature(
    (signature, comment): (Signature, Option<Prose>),
    abilities: Abilities,
) -> SignatureInformation {
    let units = |end: usize| signature.label[..end].encode_utf16().count() as u32;
    let parameters = signature
        .parameters
        .iter()
        .map(|range| ParameterInformation {
            label: match abilities.label_offsets {
                true => ParameterLabel::LabelOffsets([units(range.start), units(range.end)]),
                false => ParameterLabel::Simple(signature.label[range.clone()].to_owned()),
            },
            documentation: None,
        });
    SignatureInformation {
        parameters: Some(parameters.collect()),
        label: signature.label,
        documentation: comment.map(|it| documentation(&it, abilities.markdown_in_signatures)),
        active_parameter: None,
    }
}

pub fn inlay_hints(workspace: &Workspace, params: InlayHintParams) -> Option<Vec<InlayHint>> {
    if !workspace.settings.inlay_hints {
        return None;
    }
    let (file, range) = selection(workspace, &params.text_document, params.range)?;
    let lines = workspace.lines(file);
    let hints = procalg_ide::hints(&workspace.db, file, range).into_iter();
    let hints = hints.map(|hint| {
        let position = lines.position(hint.offset);
        let insert = |text| vec![TextEdit::new(Range::new(position, position), text)];
        InlayHint {
            position,
            padding_left: Some(hint.label.starts_with(' ')),
            padding_right: Some(hint.label.ends_with(' ')).filter(|&it| it),
            label: hint.label.trim().to_owned().into(),
            text_edits: hint.is_insertable.then(|| insert(hint.label)),
            kind: None,
            tooltip: None,
            data: None,
        }
    });
    Some(hints.collect())
}
