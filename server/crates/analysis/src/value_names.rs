//! The sort or the input action that a `@values` names.

use std::sync::Arc;

use procalg_spec::Code;
use procalg_syntax::{Assertion, AssertionKind, Language, Part, SyntaxKind, tokenize};

use crate::database::{Db, parse};
use crate::front_end::front_end;
use crate::{Diagnostic, File, FileIndex, Glimpse, Occurrence, Role, Symbol, SymbolKind, nearest};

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
    names(assertions).filter_map(warning).collect()
}

/// So that they are found and renamed with the rest.
pub(crate) fn add_occurrences(db: &Db, file: File, index: &mut FileIndex) {
    if !file.text(db).contains("@values") {
        return;
    }
    let language = file.language(db);
    for name in names(&procalg_syntax::assertions(parse(db, file))) {
        let tokens = tokenize(language, &name.text).into_iter();
        for (_, word) in tokens.filter(|it| it.0 == SyntaxKind::IDENT) {
            let is_it = |it: Glimpse, kind| it.kind == kind && *it.name == name.text[word];
            let symbols = match language {
                // An action has no declaration, so only the index knows it.
                Language::Acs => {
                    let mut all = index.occurrences.iter().flat_map(|it| &it.symbols);
                    Vec::from_iter(
                        all.find(|it| is_it(it.glimpse(), SymbolKind::Atom))
                            .cloned(),
                    )
                }
                _ => {
                    let mut is_wanted = |it: Glimpse| is_it(it, SymbolKind::Sort);
                    front_end(db, file).objects(db, file, name.range.start(), &mut is_wanted)
                }
            };
            index
                .occurrences
                .extend((!symbols.is_empty()).then(|| Occurrence {
                    range: word + name.range.start(),
                    role: Role::Use,
                    symbols: symbols.into(),
                }));
        }
    }
}

fn names(assertions: &[Assertion]) -> impl Iterator<Item = &Part> {
    assertions.iter().filter_map(|it| match &it.kind {
        AssertionKind::Values { values, .. } => values.name.as_ref(),
        _ => None,
    })
}
