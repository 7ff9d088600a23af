//! The terms, processes and labels in assertions: what their names mean, and what is wrong with them.

use procalg_spec::{Code, Source};
use procalg_syntax::{Assertion, FragmentKind, QuestionKind, TextSize};

use super::notes::Notes;
use super::tree::Signature;
use super::{formulas, typed};
use crate::modular::assertions::{fragments, question};
use crate::{Diagnostic, Severity, questions};

/// The notes of each part, with its offset. A fault is a warning, as it stops only its assertion.
pub(super) fn notes(signature: &Signature, assertion: &Assertion) -> Vec<(TextSize, Notes)> {
    let question = question(assertion);
    let label = |text: &str| match text {
        "Terminate()" | "i()" => Notes::default(),
        _ => typed::noted_label(signature, text, &[], true).1,
    };
    let mut all = Vec::new();
    for (kind, text, offset) in fragments(assertion) {
        let mut notes = match kind {
            FragmentKind::Label => label(text),
            FragmentKind::Process if text.trim() == "init" => continue,
            FragmentKind::Process => typed::noted_behaviour(signature, text, &[]).1,
            _ => typed::noted_terms(signature, text, None, &[]).1,
        };
        // The other side may settle an ambiguity in a term, and labels are checked below.
        let fault = notes.first_error().filter(|it| match kind {
            FragmentKind::Process => true,
            FragmentKind::Label => false,
            _ => it.code != Code::AmbiguousName,
        });
        notes.diagnostics = Vec::from_iter(fault.map(warning));
        all.push((offset, notes));
    }
    if let Some((QuestionKind::Path, part)) = question {
        let fault =
            questions::first_fault_of_path(&part.text, true, |it| label(it).first_error().cloned());
        let notes = Notes {
            diagnostics: Vec::from_iter(fault.as_ref().map(warning)),
            ..Notes::default()
        };
        all.push((part.range.start(), notes));
    } else if let Some((kind, part)) = question {
        let source = &Source::typed(&part.text);
        let checked = formulas::check(signature, questions::Question { kind, source });
        let diagnostics = checked
            .lowered
            .assertion_warnings(TextSize::default(), |_| true);
        all.push((
            part.range.start(),
            Notes {
                diagnostics,
                ..Notes::default()
            },
        ));
        for mut piece in checked.parts {
            piece.notes.diagnostics.clear();
            all.push((part.range.start() + piece.offset, piece.notes));
        }
    }
    all
}

fn warning(fault: &Diagnostic) -> Diagnostic {
    Diagnostic {
        code: Code::BadAssertion,
        severity: Severity::Warning,
        ..fault.clone()
    }
}
