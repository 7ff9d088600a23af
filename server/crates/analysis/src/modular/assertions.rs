//! The terms, processes and labels in assertions: what their names mean, and what is wrong with them.

use procalg_spec::Code;
use procalg_syntax::{
    Assertion, AssertionKind, FragmentKind, Language, Part, SyntaxKind, TextRange, TextSize, ast,
    tokenize,
};

use super::body::Used;
use crate::check::{Checker, Record, Scope, Setting, Unbound, unresolved};
use crate::{Diagnostic, SymbolKind};

/// The terms, processes and labels in an assertion, each with its offset.
pub(crate) fn fragments(
    language: Language,
    assertion: &Assertion,
) -> Vec<(FragmentKind, &str, TextSize)> {
    let (kind, parts, labels) = match &assertion.kind {
        AssertionKind::Rewrite { term, expected } => (
            FragmentKind::Term,
            std::iter::once(term).chain(expected).collect(),
            None,
        ),
        AssertionKind::Compare { left, right, .. } => {
            (FragmentKind::Process, vec![left, right], None)
        }
        AssertionKind::DeadlockFree { process } => (FragmentKind::Process, vec![process], None),
        AssertionKind::Path { process, path, .. } => {
            (FragmentKind::Process, vec![process], Some(path))
        }
        AssertionKind::Formula { process, formula } => {
            (FragmentKind::Process, vec![process], Some(formula))
        }
        AssertionKind::Malformed { .. } => return Vec::new(),
    };
    let mut found: Vec<_> = parts
        .into_iter()
        .map(|part| (kind, part.text.as_str(), part.range.start()))
        .collect();
    if let Some(Part { text, range }) = labels {
        let labels = label_ranges(language, text).into_iter();
        found.extend(labels.map(|label| {
            (
                FragmentKind::Label,
                &text[label],
                range.start() + label.start(),
            )
        }));
    }
    found
}

/// What the names in one of the [`fragments`] mean.
pub(crate) fn recorded(
    language: Language,
    kind: FragmentKind,
    fragment: &ast::Fragment,
    scope: &dyn Scope,
) -> Record {
    let mut used = Used::default();
    let mut checker = Checker::new(Setting::alone(language), scope, &mut used);
    checker.record = Some(Record::default());
    checker.entry(true, |checker| check(checker, kind, fragment));
    checker.record.unwrap_or_default()
}

/// One for each part that would keep the assertion from running, or that names a misspelt action.
pub(crate) fn warnings(
    language: Language,
    assertion: &Assertion,
    scope: &dyn Scope,
) -> Vec<Diagnostic> {
    let is_path = matches!(assertion.kind, AssertionKind::Path { .. });
    let warning = |(kind, text, offset): (FragmentKind, &str, TextSize)| {
        let mut fault = match kind {
            FragmentKind::Label if is_path => misspelt_action(language, text, scope)?,
            FragmentKind::Label => return None,
            _ => first_fault(language, kind, text, scope)?,
        };
        fault.fixes.iter_mut().for_each(|fix| fix.range += offset);
        Some(Diagnostic {
            fixes: fault.fixes,
            ..Diagnostic::warning(Code::BadAssertion, fault.range + offset, fault.message)
        })
    };
    fragments(language, assertion)
        .into_iter()
        .filter_map(warning)
        .collect()
}

/// An ambiguity is no fault, as the other side of the assertion may settle it.
fn first_fault(
    language: Language,
    kind: FragmentKind,
    text: &str,
    scope: &dyn Scope,
) -> Option<Diagnostic> {
    let parse = crate::reader::parse(language, kind, text, scope);
    if let Some(error) = parse.errors.first() {
        return Some(Diagnostic::error(Code::Syntax, error.range, &error.message));
    }
    let mut used = Used::default();
    let mut checker = Checker::new(Setting::alone(language), scope, &mut used);
    checker.entry(false, |checker| check(checker, kind, &parse.fragment()));
    let mut found = checker.findings.into_iter().map(|it| it.diagnostic);
    found.find(|it| it.is_error() && it.code != Code::AmbiguousName)
}

/// A path may name an action that does not exist, so only a likely slip counts.
fn misspelt_action(language: Language, label: &str, scope: &dyn Scope) -> Option<Diagnostic> {
    let name = label.split('(').next()?;
    if matches!(name, "SKIP" | "STOP" | "Terminate" | "_")
        || !scope.named(name).is_empty()
        || scope.may_lack(name)
    {
        return None;
    }
    let range = TextRange::up_to(TextSize::of(name));
    let finding = unresolved((scope, language, 0), name, range, &[SymbolKind::Atom], &[]);
    Some(finding.diagnostic).filter(|it| !it.fixes.is_empty())
}

fn check(checker: &mut Checker, kind: FragmentKind, fragment: &ast::Fragment) -> Option<()> {
    match kind {
        FragmentKind::Process => {
            checker.behaviour(fragment.process());
            Some(())
        }
        FragmentKind::Label => {
            let atom = fragment.label()?.application()?;
            // A path or a formula also holds words of its own, such as `true`.
            checker
                .named(&atom.name()?.text(), &[SymbolKind::Atom])
                .first()?;
            checker.label(&atom, Unbound::Declares).map(drop)
        }
        _ => {
            let term = checker.read(fragment.term(), Unbound::Binds);
            checker.settle(term, None).map(drop)
        }
    }
}

/// Each name in a path or a formula, with its arguments.
fn label_ranges(language: Language, text: &str) -> Vec<TextRange> {
    let mut labels: Vec<TextRange> = Vec::new();
    let mut depth = 0_usize;
    for (kind, range) in tokenize(language, text) {
        let last = labels
            .last_mut()
            .filter(|last| depth > 0 || last.end() == range.start());
        match (kind, last) {
            (SyntaxKind::L_PAREN, Some(last)) => (*last, depth) = (last.cover(range), depth + 1),
            (SyntaxKind::R_PAREN, Some(last)) if depth > 0 => {
                (*last, depth) = (last.cover(range), depth - 1)
            }
            (SyntaxKind::IDENT, _) if depth == 0 && &text[range] != "tau" => labels.push(range),
            _ => {}
        }
    }
    labels
}
