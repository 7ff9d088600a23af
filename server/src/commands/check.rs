//! The diagnostics of files.

use procalg_analysis::{Analysis, Diagnostic, File};
use procalg_spec::{Code, Failure, Outcome};
use rustc_hash::FxHashSet;
use serde::Serialize;

use super::{Lines, counted};

#[derive(Debug, Serialize)]
pub struct Answer {
    pub diagnostics: Vec<Entry>,
    pub errors: usize,
    pub warnings: usize,
    pub message: String,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Entry {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub end_line: usize,
    pub end_column: usize,
    pub severity: &'static str,
    pub code: &'static str,
    pub message: String,
}

pub struct Findings<'a> {
    pub file: File,
    pub diagnostics: Vec<&'a Diagnostic>,
}

/// The diagnostics of the files, then the errors in the other files that they import from.
pub fn findings<'a>(analysis: &'a Analysis, files: &[File]) -> Vec<Findings<'a>> {
    let own = files.iter().map(|&file| Findings {
        file,
        diagnostics: analysis.diagnostics(file).iter().collect(),
    });
    let imported = imported_files(analysis, files).into_iter().map(|file| {
        let all = analysis.diagnostics(file).iter();
        let diagnostics = all.filter(|found| found.is_error()).collect();
        Findings { file, diagnostics }
    });
    own.chain(imported).collect()
}

/// The diagnostics of one module, or else the first error in a module that it needs.
pub fn module_findings<'a>(
    analysis: &'a Analysis,
    files: &[File],
    module: &str,
) -> Outcome<Vec<Findings<'a>>> {
    let holds_it = |file: &&File| {
        analysis
            .outline(**file)
            .iter()
            .any(|top| top.name == module)
    };
    let Some(&file) = files.iter().find(holds_it) else {
        let message = format!("none of the files holds a module `{module}`");
        return Err(Failure::new(Code::UnresolvedModule, message));
    };
    let all = analysis.diagnostics(file).iter();
    let module_of = |found: &Diagnostic| analysis.module_at(file, found.range.start());
    let inside = all.filter(|found| module_of(found).as_deref() == Some(module));
    let diagnostics: Vec<_> = inside.collect();
    let is_sound = !diagnostics.iter().any(|found| found.is_error());
    let mut findings = vec![Findings { file, diagnostics }];
    if is_sound && let Err(refusal) = analysis.flatten(file, Some(module)) {
        let place = refusal.place.ok_or(refusal.failure)?;
        let all = analysis.diagnostics(place.file).iter();
        findings.push(Findings {
            file: place.file,
            diagnostics: all.filter(|found| found.range == place.range).collect(),
        });
    }
    Ok(findings)
}

/// `unread` holds the files that could not be read, each of which counts as an error.
pub fn answer(
    analysis: &Analysis,
    findings: &[Findings<'_>],
    unread: &[(String, Failure)],
    files: usize,
) -> Answer {
    let mut diagnostics: Vec<_> = unread.iter().map(unread_entry).collect();
    for findings in findings.iter().filter(|file| !file.diagnostics.is_empty()) {
        let lines = Lines::new(analysis.text(findings.file));
        let path = analysis.path(findings.file);
        diagnostics.extend(
            findings
                .diagnostics
                .iter()
                .map(|found| entry(path, &lines, found)),
        );
    }
    let errors = diagnostics
        .iter()
        .filter(|entry| entry.severity == "error")
        .count();
    let warnings = diagnostics.len() - errors;
    let found = match (errors, warnings) {
        (0, 0) => "no problems".to_owned(),
        (_, 0) => counted(errors, "error"),
        (0, _) => counted(warnings, "warning"),
        _ => format!(
            "{} and {}",
            counted(errors, "error"),
            counted(warnings, "warning")
        ),
    };
    Answer {
        diagnostics,
        errors,
        warnings,
        message: format!("{found} in {}", counted(files + unread.len(), "file")),
    }
}

fn entry(path: &str, lines: &Lines, diagnostic: &Diagnostic) -> Entry {
    let (line, column) = lines.line_and_column(diagnostic.range.start().into());
    let (end_line, end_column) = lines.line_and_column(diagnostic.range.end().into());
    Entry {
        file: path.to_owned(),
        line,
        column,
        end_line,
        end_column,
        severity: if diagnostic.is_error() {
            "error"
        } else {
            "warning"
        },
        code: diagnostic.code.name(),
        message: diagnostic.message.clone(),
    }
}

fn unread_entry((path, failure): &(String, Failure)) -> Entry {
    Entry {
        file: path.clone(),
        line: 1,
        column: 1,
        end_line: 1,
        end_column: 1,
        severity: "error",
        code: failure.code.name(),
        message: failure.to_string(),
    }
}

/// The other files that `files` import from, directly or not.
fn imported_files(analysis: &Analysis, files: &[File]) -> Vec<File> {
    let mut seen: FxHashSet<File> = files.iter().copied().collect();
    let mut found = Vec::new();
    let mut pending = files.to_vec();
    while let Some(file) = pending.pop() {
        for &imported in analysis.dependencies(file).iter() {
            if seen.insert(imported) {
                found.push(imported);
                pending.push(imported);
            }
        }
    }
    found
}
