//! Proposes the built-in sorts and functions that can stand at the cursor.

use procalg_analysis::Language;

use super::context::{Context, Wanted};
use super::{Completion, CompletionKind};
use crate::Prose;
use crate::built_ins::{self, BuiltIn};
use crate::text::mismatch;

/// Those that give the expected sort come first.
pub fn completions(
    context: &Context,
    language: Language,
    typed: &str,
    expected: Option<&str>,
    takes_arguments: bool,
) -> Vec<Completion> {
    let Wanted::Name(slot) = context.wanted else {
        return Vec::new();
    };
    let fits = |it: &BuiltIn| {
        slot.admits(it.kind) && !it.is_operator() && mismatch(it.name, typed).is_some()
    };
    let mut found = Vec::from_iter(built_ins::all(language).filter(fits));
    found.sort_by_key(|it| {
        let misfits = expected.is_some_and(|sort| !it.has_result(sort));
        (mismatch(it.name, typed), misfits)
    });
    let completion = |it: BuiltIn| Completion {
        label: it.name.to_owned(),
        kind: CompletionKind::Name(it.editor_kind()),
        detail: it
            .signatures()
            .into_iter()
            .next()
            .map(|first| first.label)
            .filter(|label| label != it.name)
            .unwrap_or_default(),
        comment: Some(Prose::sentence(it.meaning)),
        snippet: (takes_arguments && it.arity() > 0).then(|| {
            let places = Vec::from_iter((1..=it.arity()).map(|number| format!("${number}")));
            format!("{}({})", it.name, places.join(", "))
        }),
    };
    found.into_iter().map(completion).collect()
}
