//! The sort or the input action that a `@values` names.

use std::sync::Arc;

use procalg_spec::Code;
use procalg_syntax::{Assertion, AssertionKind, Language, Part};

use crate::database::Db;
use crate::front_end::front_end;
use crate::{Diagnostic, File, Glimpse, Symbol, SymbolKind, nearest};

/// For each name that the file does not have.
pub(crate) fn warnings(db: &Db, file: File, assertions: &[Assertion]) -> Vec<Diagnostic> {
    let (kind, noun) = match file.language(db) {
        Language::Acs => (SymbolKind::Atom, "input action"),

        _ => (SymbolKind::Sort, "sort"),
    };
    let warning = |name: &Part| {
        let warning = |message| Diagnostic::warning(Code::BadAssertion, name.range, message);
        // Its built-in sorts and its sort expressions have no declaration.
        if file.language(db) == Language::Mcrl2 {
            return crate::mcrl2::sort_fault(db, file, &name.text).map(warning);
        }
        let mut is_wanted = |it: Glimpse| it.kind == kind;
        let known: Vec<Arc<Symbol>> =
            front_end(db, file).objects(db, file, name.range.start(), &mut is_wanted);
        let written = name.text.rsplit('.').next().unwrap_or_default();
        if known.iter().any(|it| it.name == written) {
            return None;
        }
        let message = format!("there is no {noun} `{}`", name.text);
        Some(
            match nearest(written, known.iter().map(|it| it.name.as_str())) {
                Some(meant) => {
                    warning(format!("{message}; did you mean `{meant}`?")).replacing(meant)
                }
                None => warning(message),
            },
        )
    };
    let names = assertions.iter().filter_map(|it| match &it.kind {
        AssertionKind::Values { values, .. } => values.name.as_ref(),
        _ => None,
    });
    names.filter_map(warning).collect()
}
