//! Checks what a user types about a file, and the parts of assertions.

use procalg_spec::Outcome;
use procalg_syntax::ast::mcrl2 as ast;
use procalg_syntax::{FragmentContext, FragmentKind, Language, Parse, parse_fragment, parse_sort};
use smol_str::SmolStr;

use super::check::Checker;
use super::notes::Notes;
use super::sort::Sort;
use super::tree::{Definition, Signature, TypedLabel, TypedTerms};
use crate::reader::failure_in;
use crate::{Diagnostic, syntax_code};

/// The variables that are in scope. They become the first of the body.
pub(super) type Given<'a> = &'a [(SmolStr, Sort)];

/// Expressions with commas between them, all of one sort.
pub(super) fn terms(
    signature: &Signature,
    text: &str,
    sort: Option<&Sort>,
    given: Given,
) -> Outcome<TypedTerms> {
    sound(text, noted_terms(signature, text, sort, given))
}

/// If it is open, a name that means nothing is a new variable, and so is each `_`.
pub(super) fn label(
    signature: &Signature,
    text: &str,
    given: Given,
    is_open: bool,
) -> Outcome<TypedLabel> {
    sound(text, noted_label(signature, text, given, is_open))
}

pub(super) fn behaviour(signature: &Signature, text: &str, given: Given) -> Outcome<Definition> {
    sound(text, noted_behaviour(signature, text, given))
}

pub(super) fn sort(signature: &Signature, text: &str) -> Outcome<Sort> {
    let checked = checked(
        signature,
        &parse_sort(text),
        &[],
        |mut checker, fragment| (checker.sort(fragment.sort()), checker.finish().1),
    );
    sound(text, checked)
}

pub(super) fn noted_terms(
    signature: &Signature,
    text: &str,
    sort: Option<&Sort>,
    given: Given,
) -> (TypedTerms, Notes) {
    let parse = parse(FragmentKind::Terms, text);
    checked(signature, &parse, given, |mut checker, fragment| {
        let terms = checker.terms(fragment.expressions().collect(), sort);
        let (body, notes) = checker.finish();
        (TypedTerms { body, terms }, notes)
    })
}

pub(super) fn noted_label(
    signature: &Signature,
    text: &str,
    given: Given,
    is_open: bool,
) -> (TypedLabel, Notes) {
    let parse = parse(FragmentKind::Label, text);
    checked(signature, &parse, given, |mut checker, fragment| {
        if is_open {
            checker.take_unknown_names_for_variables();
        }
        let is_hidden = fragment.label().is_some_and(|it| it.hidden().is_some());
        let label = fragment.label().map(|it| it.hidden().unwrap_or(it));
        let written = label.iter().flat_map(ast::Label::actions);
        let actions = written.filter_map(|it| checker.action(&it)).collect();
        let (body, notes) = checker.finish();
        (
            TypedLabel {
                is_hidden,
                body,
                actions,
            },
            notes,
        )
    })
}

pub(super) fn noted_behaviour(
    signature: &Signature,
    text: &str,
    given: Given,
) -> (Definition, Notes) {
    let parse = parse(FragmentKind::Process, text);
    checked(signature, &parse, given, |checker, fragment| {
        checker.into_definition(fragment.process(), fragment.range())
    })
}

fn parse(kind: FragmentKind, text: &str) -> Parse {
    parse_fragment(Language::Mcrl2, kind, text, &FragmentContext::default())
}

/// A syntax error is the only diagnostic.
fn checked<T>(
    signature: &Signature,
    parse: &Parse,
    given: Given,
    check: impl FnOnce(Checker, ast::Fragment) -> (T, Notes),
) -> (T, Notes) {
    let mut checker = Checker::new(signature, parse.syntax());
    given.iter().for_each(|it| checker.assume(&it.0, &it.1));
    let (result, mut notes) = check(checker, ast::Fragment::new(parse));
    if let Some(error) = parse.errors.first() {
        let code = syntax_code(error.kind);
        notes.diagnostics = vec![Diagnostic::error(code, error.range, &error.message)];
    }
    (result, notes)
}

fn sound<T>(text: &str, (result, notes): (T, Notes)) -> Outcome<T> {
    match notes.first_error() {
        Some(error) => Err(failure_in(text, error)),
        None => Ok(result),
    }
}
