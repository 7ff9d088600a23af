//! Picks the keywords and snippets that can stand at the cursor, from those of the language.

use procalg_analysis::Language;
use procalg_syntax::SyntaxKind::{self, *};
use procalg_syntax::descriptor::{Phrase, Phrases};

use super::context::{Context, Wanted};
use super::{Completion, CompletionKind};
use crate::slot::Slot;

pub const ASSERTIONS: [&str; 10] = [
    "@rewrite",
    "@compare",
    "@not-compare",
    "@deadlock-free",
    "@path",
    "@not-path",
    "@formula",
    "@leads-to",
    "@fairly-leads-to",
    "@values",
];

pub fn phrases(context: &Context, language: Language) -> Vec<Completion> {
    if let Wanted::Words(words) = &context.wanted {
        return words.iter().map(|word| completion(word, "")).collect();
    }
    let own = &language.descriptor().phrases;
    let in_container = context.container.map(|it| starting(it, own));
    let mut all = filling(context, language);
    all.extend(in_container.into_iter().flatten());
    all.into_iter()
        .map(|(label, snippet)| completion(label, snippet))
        .collect()
}

fn filling(context: &Context, language: Language) -> Vec<Phrase> {
    let own = &language.descriptor().phrases;
    match &context.wanted {
        _ if language == Language::Psf && context.follows == Some(OF_KW) => vec![("atoms", "")],
        Wanted::Block { .. } => vec![("renamed by", "renamed by [$1 -> $2]")],
        Wanted::Name(Slot::Sort) if language == Language::Mcrl2 => vec![("struct", "")],
        Wanted::Name(Slot::Process) => own.process.to_vec(),
        Wanted::Name(Slot::Term) => own.term.to_vec(),
        Wanted::Name(Slot::Argument) => [own.term, own.process].concat(),
        _ => Vec::new(),
    }
}

fn starting(container: SyntaxKind, own: &Phrases) -> Vec<Phrase> {
    match container {
        SOURCE_FILE => own.file.to_vec(),
        MODULE => [own.block, own.module].concat(),
        BODY => own.body.to_vec(),
        _ => own.block.to_vec(),
    }
}

pub fn completion(label: &str, snippet: &str) -> Completion {
    Completion {
        label: label.to_owned(),
        kind: if snippet.is_empty() {
            CompletionKind::Keyword
        } else {
            CompletionKind::Snippet
        },
        detail: String::new(),
        comment: None,
        snippet: Some(snippet.to_owned()).filter(|snippet| !snippet.is_empty()),
    }
}
