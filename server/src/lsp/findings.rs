//! What the tools have found out about files: the last result of each assertion, and the warnings
//! about equations. A finding counts only while the texts that it was made from are unchanged.

use procalg_analysis::{Analysis, Diagnostic, File, Severity};
use procalg_ide::Assertion;
use procalg_spec::Code;
use rustc_hash::FxHashMap;

use super::assertions::all_of;
use super::basis::Basis;
use crate::commands::simulation::Start;

#[derive(Default)]
pub struct Findings {
    files: FxHashMap<String, FileFindings>,
}

#[derive(Default)]
struct FileFindings {
    verdicts: FxHashMap<Key, Verdict>,
    equation_warnings: Option<(Basis, Vec<Diagnostic>)>,
}

/// What of an assertion lasts through edits around it.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Key {
    pub module: Option<String>,
    pub text: String,
    pub values: Vec<String>,
}

pub struct Verdict {
    /// `None` if the assertion could not be decided.
    pub holds: Option<bool>,
    pub message: String,
    /// The argument of `procalg.simulation.start` that replays its trace.
    pub simulate: Option<Start>,
    pub basis: Basis,
}

impl Findings {
    pub fn set_verdict(&mut self, path: &str, key: Key, verdict: Verdict) {
        let findings = self.files.entry(path.to_owned()).or_default();
        findings.verdicts.insert(key, verdict);
    }

    pub fn set_equation_warnings(&mut self, path: &str, basis: Basis, warnings: Vec<Diagnostic>) {
        let findings = self.files.entry(path.to_owned()).or_default();
        findings.equation_warnings = Some((basis, warnings));
    }

    /// It may be out of date: see [`Verdict::basis`].
    pub fn verdict(&self, path: &str, assertion: &Assertion) -> Option<&Verdict> {
        let key = Key {
            module: assertion.module.clone(),
            text: assertion.text.clone(),
            values: assertion.values.clone(),
        };
        self.files.get(path)?.verdicts.get(&key)
    }

    pub fn has_verdicts(&self, path: &str) -> bool {
        self.files
            .get(path)
            .is_some_and(|it| !it.verdicts.is_empty())
    }

    pub fn equation_warnings(&self, db: &Analysis, path: &str) -> Option<&[Diagnostic]> {
        let (basis, warnings) = self.files.get(path)?.equation_warnings.as_ref()?;
        basis.is_current(db).then_some(warnings)
    }

    /// One for each assertion that failed on the present text.
    pub fn failed_assertions(&self, db: &Analysis, file: File) -> Vec<Diagnostic> {
        let path = db.path(file);
        if !self.has_verdicts(path) {
            return Vec::new();
        }
        let is_warned_of = |assertion: &Assertion| {
            let mut known = db.diagnostics(file).iter();
            known
                .any(|it| it.code == Code::BadAssertion && assertion.range.contains_range(it.range))
        };
        let failure = |assertion: Assertion| {
            let verdict = self.verdict(path, &assertion)?;
            let (code, severity) = match verdict.holds {
                Some(true) => return None,
                Some(false) => (Code::AssertionFailed, Severity::Error),
                None if is_warned_of(&assertion) => return None,
                None => (Code::AssertionUndecided, Severity::Warning),
            };
            verdict.basis.is_current(db).then(|| Diagnostic {
                code,
                severity,
                range: assertion.range,
                message: match &assertion.name {
                    Some(name) => format!("{name}: {}", verdict.message),
                    None => verdict.message.clone(),
                },
                related: Vec::new(),
                fixes: Vec::new(),
            })
        };
        all_of(db, file).into_iter().filter_map(failure).collect()
    }

    /// Forgets the files and the assertions that are gone, so that findings do not pile up.
    pub fn prune(&mut self, db: &Analysis) {
        self.files.retain(|path, findings| {
            let Some(file) = db.file(path) else {
                return false;
            };
            if !findings.verdicts.is_empty() {
                let present = all_of(db, file).into_iter().map(|it| it.text);
                let present: std::collections::HashSet<String> = present.collect();
                findings
                    .verdicts
                    .retain(|key, _| present.contains(&key.text));
            }
            true
        });
    }
}
