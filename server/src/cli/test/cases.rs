//! Finds and runs the cases of `procalg test`: assertions, proofs, and files that have errors.

use std::path::{Path, PathBuf};

use procalg_analysis::{File, Flat};
use procalg_spec::{Code, Failure, FailureKind, Outcome};
use procalg_syntax::Assertion;
use rustc_hash::FxHashSet;
use serde::Serialize;

use crate::cli::terminal::Terminal;
use crate::cli::workspace::Workspace;
use crate::cli::{Stop, progress};
use crate::commands::Unfinished;
use crate::commands::proof::{self, Header};
use crate::commands::simulation::Start;
use crate::commands::{Bounds, Caveats, Lines, Shell, assertion, check};
use crate::files;

#[derive(Default, Serialize)]
pub struct Case {
    pub file: String,
    pub line: usize,
    pub text: String,
    pub outcome: Verdict,
    pub message: String,
    #[serde(flatten)]
    pub caveats: Caveats,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replay: Option<Start>,
    #[serde(skip)]
    pub module: Option<String>,
    #[serde(skip)]
    pub flat: Option<Flat>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Passed,
    Failed,
    /// It could not be run: it is malformed, or the specification is wrong.
    #[default]
    Error,
    /// A limit was reached, so there is no answer.
    Limit,
}

/// Which cases are asked for.
#[derive(Clone, Copy)]
pub struct Selection<'a> {
    pub text: Option<&'a str>,
    pub module: Option<&'a str>,
}

pub struct Runner<'a> {
    workspace: Workspace,
    selection: Selection<'a>,
    bounds: Bounds,
}

impl Selection<'_> {
    /// For a run that had no case.
    pub fn refuse_if_narrowed(self) -> Outcome<()> {
        let message = match (self.module, self.text) {
            (None, None) => return Ok(()),
            (Some(module), None) => format!("no module `{module}` has an assertion or a proof"),
            (None, Some(text)) => format!("no assertion or claim holds the text `{text}`"),
            (Some(module), Some(text)) => {
                format!("no assertion or claim of a module `{module}` holds the text `{text}`")
            }
        };
        Err(Failure::new(Code::Usage, message))
    }

    fn has(self, text: &str, module: Option<&str>) -> bool {
        self.text.is_none_or(|part| text.contains(part))
            && (self.module.is_none() || self.module == module)
    }

    fn is_everything(self) -> bool {
        self.text.is_none() && self.module.is_none()
    }
}

impl Case {
    fn stopped(self, stop: &Stop) -> Self {
        Self {
            outcome: match stop.failure().kind() {
                FailureKind::Input => Verdict::Error,
                FailureKind::Limit | FailureKind::Cancelled => Verdict::Limit,
            },
            message: stop.message(),
            ..self
        }
    }
}

impl<'a> Runner<'a> {
    pub fn new(library: &[PathBuf], selection: Selection<'a>, bounds: Bounds) -> Outcome<Self> {
        Ok(Self {
            workspace: Workspace::new(library)?,
            selection,
            bounds,
        })
    }

    /// Hands over each case when it has run. A file that cannot be read stops all before they start.
    pub fn run(&mut self, paths: &[PathBuf], report: &mut dyn FnMut(Case)) -> Outcome<()> {
        let found = paths.iter().map(|path| files::tests(path));
        let found = found.collect::<Outcome<Vec<_>>>()?.concat();
        let (mut proofs, specifications): (Vec<_>, Vec<_>) =
            found.into_iter().partition(|it| files::is_proof(it));
        let selection = self.workspace.select(&specifications)?;
        if let Some((_, failure)) = selection.unread.into_iter().next() {
            return Err(failure);
        }
        let mut seen = FxHashSet::default();
        proofs.retain(|path| seen.insert(files::real_path(path)));
        let texts = proofs.iter().map(|path| Ok(files::read(path)?.text));
        let texts = texts.collect::<Outcome<Vec<_>>>()?;
        for file in selection.files {
            self.specification(file, report);
        }
        for (path, text) in proofs.iter().zip(texts) {
            self.proof(path, &text).into_iter().for_each(&mut *report);
        }
        Ok(())
    }

    fn specification(&self, file: File, report: &mut dyn FnMut(Case)) {
        let mut is_refused = false;
        for found in self.workspace.analysis.assertions(file) {
            if self.selection.has(&found.text, found.module.as_deref()) {
                let flat =
                    self.workspace
                        .flatten_for(file, found.module.as_deref(), &[&found.text]);
                is_refused |= flat.is_err();
                report(self.assertion(file, found, flat));
            }
        }
        if self.selection.is_everything() && !is_refused {
            self.first_error(file).into_iter().for_each(report);
        }
    }

    fn assertion(&self, file: File, found: Assertion, flat: Result<Flat, Stop>) -> Case {
        let request = assertion::Request {
            text: found.text.clone(),
            bounds: self.bounds.clone(),
        };
        let case = Case {
            file: self.workspace.analysis.path(file).to_string(),
            line: self.workspace.lines(file).line(found.range.start().into()),
            text: found.text,
            module: found.module,
            ..Case::default()
        };
        let ran = flat.map(|flat| {
            let answer =
                assertion::run(&flat, &request, &Terminal::default(), &progress::control());
            (answer, flat)
        });
        match ran {
            Ok((Err(Unfinished { failure, found }), flat)) => Case {
                replay: found.map(|it| it.replay.replay),
                flat: Some(flat.clone()),
                ..case.stopped(&failure.located(flat.spec()).into())
            },
            Ok((Ok(answer), flat)) => Case {
                outcome: if answer.holds {
                    Verdict::Passed
                } else {
                    Verdict::Failed
                },
                message: answer.message,
                caveats: answer.caveats,
                replay: answer.replay.filter(|_| !answer.holds).map(|it| it.replay),
                flat: (!answer.holds).then_some(flat),
                ..case
            },
            Err(stop) => case.stopped(&stop),
        }
    }

    /// A file with an error fails even if no assertion needs the part that has it.
    fn first_error(&self, file: File) -> Option<Case> {
        let analysis = &self.workspace.analysis;
        let findings = check::findings(analysis, &[file]);
        let (holder, error) = findings
            .iter()
            .find_map(|it| Some((it.file, it.diagnostics.iter().find(|it| it.is_error())?)))?;
        let place = self
            .workspace
            .lines(holder)
            .place(analysis.path(holder), error.range.into());
        Some(Case {
            file: analysis.path(file).to_string(),
            line: if holder == file { place.line } else { 1 },
            text: "the file has no errors".to_owned(),
            message: format!("{place}: {}", error.message),
            ..Case::default()
        })
    }

    /// `None` if it is not asked for.
    fn proof(&mut self, path: &Path, text: &str) -> Option<Case> {
        let (header, lines) = (Header::of(text), Lines::new(&text.into()));
        let (claim, offset) = header.claim.clone().unwrap_or_default();
        let case = Case {
            file: path.to_string_lossy().into_owned(),
            line: lines.line(offset),
            text: format!("claim {claim}").trim_end().to_owned(),
            ..Case::default()
        };
        if !self.selection.has(&case.text, header.module.as_deref()) {
            return None;
        }
        let flat = match self.specification_of(path, &header) {
            Ok(flat) => flat,
            Err(stop) => return Some(case.stopped(&stop)),
        };
        let Err(flaw) = proof::check(
            &flat,
            text,
            self.bounds.limits.max_memory,
            &progress::control(),
        ) else {
            return Some(Case {
                outcome: Verdict::Passed,
                message: format!("{claim} is proved"),
                ..case
            });
        };
        let failure = match flaw.label {
            Some(label) => flaw.failure.in_context(label.to_string()),
            None => flaw.failure,
        };
        let case = Case {
            line: lines.line(flaw.range.start),
            ..case
        };
        Some(match proof::is_refutation(&failure) {
            true => Case {
                outcome: Verdict::Failed,
                message: Terminal::advised(&failure),
                ..case
            },
            false => case.stopped(&failure.located(flat.spec()).into()),
        })
    }

    fn specification_of(&mut self, proof: &Path, header: &Header) -> Result<Flat, Stop> {
        let path = proof::specification_of(proof, header).ok_or_else(proof::no_specification)?;
        let file = self.workspace.open(&path)?;
        self.workspace.flatten(file, header.module.as_deref())
    }
}
