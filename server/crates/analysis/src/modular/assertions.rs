//! The terms, processes and labels in assertions: what their names mean, and what is wrong with them.

use procalg_spec::{Code, Source};
use procalg_syntax::{
    Assertion, AssertionKind, FragmentKind, Language, Part, QuestionKind, TextRange, TextSize, ast,
};

use super::body::Used;
use crate::check::{Checker, FormulaSetting, Record, Scope, Setting, Unbound, check_formula};
use crate::flat::names_module;
use crate::questions::{Lowered, Question};
use crate::{Diagnostic, ModuleOutline, questions};

/// The terms and processes in an assertion and the labels of its path, each with its offset.
pub(crate) fn fragments(assertion: &Assertion) -> Vec<(FragmentKind, &str, TextSize)> {
    let mut found = parts(assertion);
    if let Some((kind @ QuestionKind::Path, Part { text, range })) = question(assertion) {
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
        AssertionKind::LeadsTo { property, .. } => Some((QuestionKind::LeadsTo, property)),
        AssertionKind::Formula { formula, .. }
        | AssertionKind::DeadlockFree {
            unless: Some(formula),
            ..
        } => Some((QuestionKind::Formula, formula)),
        _ => None,
    }
}

/// The formula of an assertion, or its `A ~> B`.
pub(crate) fn formula(assertion: &Assertion) -> Option<(QuestionKind, &Part)> {
    question(assertion).filter(|it| it.0 != QuestionKind::Path)
}

/// What is wrong with a formula, and what its names mean.
pub(crate) fn reviewed(
    language: Language,
    kind: QuestionKind,
    text: &str,
    scope: &dyn Scope,
) -> (Lowered, Record) {
    let against = FormulaSetting {
        setting: Setting::alone(language),
        scope,
        tables: &mut Used::default(),
        spec: None,
    };
    let source = &Source::typed(text);
    check_formula(Question { kind, source }, against)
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
    if let Some((QuestionKind::Path, part)) = question(assertion) {
        let check = |label: &str| label_fault(language, label, scope).filter(|_| !is_elsewhere);
        let fault = questions::first_fault_of_path(&part.text, false, check);
        faults.extend(fault.map(|fault| (fault, part.range.start())));
    }
    let warning = |(mut fault, offset): (Diagnostic, TextSize)| {
        fault.fixes.iter_mut().for_each(|fix| fix.range += offset);
        Diagnostic {
            fixes: fault.fixes,
            ..Diagnostic::warning(Code::BadAssertion, fault.range + offset, fault.message)
        }
    };
    let mut warnings: Vec<_> = faults.into_iter().map(warning).collect();
    if let Some((kind, part)) = formula(assertion) {
        let counts = |code| match code {
            Code::Syntax | Code::NotMonotone | Code::Unsupported => true,
            _ => !is_elsewhere && code != Code::AmbiguousName,
        };
        let (lowered, _) = reviewed(language, kind, &part.text, scope);
        warnings.extend(lowered.assertion_warnings(part.range.start(), counts));
    }
    warnings
}

fn label_fault(language: Language, label: &str, scope: &dyn Scope) -> Option<Diagnostic> {
    if matches!(label, "tau()" | "Terminate()" | "i()") {
        return None;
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
