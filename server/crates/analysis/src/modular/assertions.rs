//! The terms, processes and labels in assertions: what their names mean, and what is wrong with them.

use procalg_spec::Code;
use procalg_syntax::{
    Assertion, AssertionKind, FragmentKind, Language, Part, QuestionKind, TextRange, TextSize, ast,
    tokenize,
};

use super::body::Used;
use crate::check::{Checker, Record, Scope, Setting, Unbound};
use crate::flat::names_module;
use crate::{Diagnostic, ModuleOutline, questions};

/// The terms, processes and labels in an assertion, each with its offset.
pub(crate) fn fragments(assertion: &Assertion) -> Vec<(FragmentKind, &str, TextSize)> {
    let mut found = parts(assertion);
    if let Some((kind, Part { text, range })) = question(assertion) {
        let labels = questions::label_ranges(kind, text).into_iter();
        let fragment = |label: TextRange| {
            (
                FragmentKind::Label,
                &text[label],
                range.start() + label.start(),
            )
        };
        found.extend(labels.map(fragment));
    }
    found
}

/// The terms and processes.
fn parts(assertion: &Assertion) -> Vec<(FragmentKind, &str, TextSize)> {
    let terms = assertion.kind.terms().into_iter();
    let processes = assertion.kind.processes().into_iter();
    (terms.map(|part| (FragmentKind::Term, part)))
        .chain(processes.map(|part| (FragmentKind::Process, part)))
        .map(|(kind, part)| (kind, part.text.as_str(), part.range.start()))
        .collect()
}

pub(crate) fn question(assertion: &Assertion) -> Option<(QuestionKind, &Part)> {
    match &assertion.kind {
        AssertionKind::Path { path, .. } => Some((QuestionKind::Path, path)),
        AssertionKind::Formula { formula, .. }
        | AssertionKind::DeadlockFree {
            unless: Some(formula),
            ..
        } => Some((QuestionKind::Formula, formula)),
        _ => None,
    }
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
    checker.entry(true, |checker| {
        check(checker, kind, fragment, Unbound::Declares)
    });
    checker.record.unwrap_or_default()
}

/// One for each part that would keep the assertion from running. `modules` are those of the file:
/// a process of another one is not in the scope, and neither are its atoms.
pub(crate) fn warnings(
    language: Language,
    assertion: &Assertion,
    scope: &dyn Scope,
    modules: &[ModuleOutline],
) -> Vec<Diagnostic> {
    let (mut faults, mut is_elsewhere) = (Vec::new(), false);
    for (kind, text, offset) in parts(assertion) {
        let fault = first_fault(language, kind, text, scope, Unbound::Binds);
        let names_module = modules.iter().any(|it| names_module(text, &it.name));
        match fault {
            Some(_) if kind == FragmentKind::Process && names_module => is_elsewhere = true,
            fault => faults.extend(fault.map(|fault| (fault, offset))),
        }
    }
    if let Some((kind, part)) = question(assertion) {
        let check =
            |label: &str| label_fault(language, kind, label, scope).filter(|_| !is_elsewhere);
        let fault = questions::first_fault(kind, &part.text, false, check);
        faults.extend(fault.map(|fault| (fault, part.range.start())));
    }
    let warning = |(mut fault, offset): (Diagnostic, TextSize)| {
        fault.fixes.iter_mut().for_each(|fix| fix.range += offset);
        Diagnostic {
            fixes: fault.fixes,
            ..Diagnostic::warning(Code::BadAssertion, fault.range + offset, fault.message)
        }
    };
    faults.into_iter().map(warning).collect()
}

fn label_fault(
    language: Language,
    kind: QuestionKind,
    label: &str,
    scope: &dyn Scope,
) -> Option<Diagnostic> {
    let is_termination = kind == QuestionKind::Formula && label == "Terminate";
    if is_termination || matches!(label, "tau()" | "Terminate()" | "i()") {
        return None;
    }
    if kind == QuestionKind::Formula {
        return first_fault(language, FragmentKind::Label, label, scope, Unbound::Binds);
    }
    // With a wildcard among the arguments, only the name is checked here.
    let words = tokenize(language, label)
        .into_iter()
        .map(|(_, range)| &label[range]);
    if words.clone().any(|word| word == "_") {
        let name = words.take(1).collect::<String>();
        let fault = first_fault(
            language,
            FragmentKind::Label,
            &name,
            scope,
            Unbound::Declares,
        );
        return fault.filter(|it| it.code == Code::UnresolvedName);
    }
    first_fault(
        language,
        FragmentKind::Label,
        label,
        scope,
        Unbound::Declares,
    )
}

/// An ambiguity in a term is no fault, as the other side of the assertion may settle it.
/// Mixed priorities have a check of their own.
fn first_fault(
    language: Language,
    kind: FragmentKind,
    text: &str,
    scope: &dyn Scope,
    in_labels: Unbound,
) -> Option<Diagnostic> {
    let parse = crate::reader::parse(language, kind, text, scope);
    if let Some(error) = parse.errors.first() {
        return Some(Diagnostic::error(Code::Syntax, error.range, &error.message));
    }
    let mut used = Used::default();
    let mut checker = Checker::new(Setting::alone(language), scope, &mut used);
    checker.entry(false, |checker| {
        check(checker, kind, &parse.fragment(), in_labels)
    });
    let mut found = checker.findings.into_iter().map(|it| it.diagnostic);
    found.find(|it| it.is_error() && !matches!(it.code, Code::AmbiguousName | Code::MixedPriority))
}

fn check(
    checker: &mut Checker,
    kind: FragmentKind,
    fragment: &ast::Fragment,
    in_labels: Unbound,
) -> Option<()> {
    match kind {
        FragmentKind::Process => {
            checker.behaviour(fragment.process());
            Some(())
        }
        FragmentKind::Label => {
            let label = fragment.label()?;
            let atom = label.hidden().unwrap_or(label).application()?;
            checker.label(&atom, in_labels).map(drop)
        }
        _ => {
            let term = checker.read(fragment.term(), Unbound::Binds);
            checker.settle(term, None).map(drop)
        }
    }
}
