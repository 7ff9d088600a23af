//! `procalg test`.

use std::path::{Path, PathBuf};

use procalg_analysis::{File, Flat};
use procalg_spec::{Code, FailureKind};
use procalg_syntax::Assertion;
use serde::Serialize;

use super::evidence::{Evidence, Witness};
use super::options::{Bounds, Modules};
use super::output::{BAD, BOLD, DIM, GOOD, NOTICE, say};
use super::stop::Within;
use super::terminal::Terminal;
use super::workspace::Workspace;
use super::{Ending, Reader, Stop, progress};
use crate::commands::simulation::Start;
use crate::commands::{assertion, counted};

/// Run the assertions in the comments of specifications
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  procalg test examples
  procalg test protocol.psf --match @compare --simulate")]
pub struct Arguments {
    /// Files, or folders that are searched for specifications
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Run only the assertions that hold this text
    #[arg(long = "match", value_name = "TEXT")]
    wanted: Option<String>,
    #[command(flatten)]
    evidence: Evidence,
    #[command(flatten)]
    bounds: Bounds,
    #[command(flatten)]
    modules: Modules,
}

#[derive(Serialize)]
struct Answer {
    passed: usize,
    failed: usize,
    results: Vec<Case>,
}

#[derive(Serialize)]
struct Case {
    file: String,
    line: usize,
    text: String,
    outcome: Verdict,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    replay: Option<Start>,
    #[serde(skip)]
    module: Option<String>,
    #[serde(skip)]
    flat: Option<Flat>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Verdict {
    Passed,
    Failed,
    /// It could not be run: it is malformed, or the specification is wrong.
    Error,
    /// A limit was reached, so there is no answer.
    Limit,
}

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        let mut workspace = Workspace::new(&self.modules.library)?;
        let selection = workspace.select(&self.paths)?;
        if let Some((_, failure)) = selection.unread.into_iter().next() {
            return Err(failure.into());
        }
        let mut results: Vec<Case> = Vec::new();
        for file in selection.files {
            for found in workspace.analysis.assertions(file) {
                let Some(case) = self.run_case(&workspace, file, found) else {
                    continue;
                };
                if reader == Reader::Person {
                    show_case(&case, results.last());
                }
                results.push(case);
            }
        }
        self.conclude(results, reader)
    }

    /// `None` if the assertion is not asked for.
    fn run_case(&self, workspace: &Workspace, file: File, found: Assertion) -> Option<Case> {
        let text = found.text;
        let module = &self.modules.module;
        let is_wanted = self.wanted.as_ref().is_none_or(|part| text.contains(part));
        if !is_wanted || module.is_some() && *module != found.module {
            return None;
        }
        let request = assertion::Request {
            text: text.clone(),
            bounds: self.bounds.request(),
        };
        let ran = workspace
            .flatten(file, found.module.as_deref())
            .and_then(|flat| {
                let answer =
                    assertion::run(&flat, &request, &Terminal::default(), &progress::control())
                        .within(&flat)?;
                Ok((answer, flat))
            });
        let (outcome, message, replay, flat) = match ran {
            Ok((answer, _)) if answer.holds => (Verdict::Passed, answer.message, None, None),
            Ok((answer, flat)) => (
                Verdict::Failed,
                answer.message,
                answer.replay.map(|it| it.replay),
                Some(flat),
            ),
            Err(stop) if stop.failure().kind() == FailureKind::Input => {
                (Verdict::Error, stop.message(), None, None)
            }
            Err(stop) => (Verdict::Limit, stop.message(), None, None),
        };
        Some(Case {
            file: workspace.analysis.path(file).to_string(),
            line: workspace.lines(file).line(found.range.start().into()),
            text,
            outcome,
            message,
            replay,
            module: found.module,
            flat,
        })
    }

    fn conclude(&self, results: Vec<Case>, reader: Reader) -> Ending {
        let count = |outcome| {
            results
                .iter()
                .filter(|case| case.outcome == outcome)
                .count()
        };
        let failed = count(Verdict::Failed) + count(Verdict::Error);
        let first_limit = results.iter().find(|case| case.outcome == Verdict::Limit);
        if let Some(case) = first_limit.filter(|_| failed == 0) {
            return Err(undecided(
                case,
                count(Verdict::Limit),
                count(Verdict::Passed),
            ));
        }
        let answer = Answer {
            passed: count(Verdict::Passed),
            failed,
            results,
        };
        let traced = answer.results.iter().find(|case| case.replay.is_some());
        let modules = Modules {
            module: traced.and_then(|case| case.module.clone()),
            library: self.modules.library.clone(),
        };
        let witness = traced.and_then(|case| {
            Some(Witness {
                replay: case.replay.as_ref()?,
                flat: case.flat.as_ref()?,
                file: Path::new(&case.file),
                modules: &modules,
            })
        });
        self.evidence
            .present(witness, reader, || reader.tell(&answer, show_totals))?;
        Ok(failed == 0)
    }
}

fn undecided(first: &Case, count: usize, passed: usize) -> Stop {
    let (file, line, reason) = (&first.file, first.line, &first.message);
    let count = counted(count, "assertion");
    let message = format!("{passed} passed, and {count} reached a limit; {file}:{line}: {reason}");
    procalg_spec::Failure::new(Code::Limit, message).into()
}

fn show_case(case: &Case, previous: Option<&Case>) {
    if previous.is_none_or(|previous| previous.file != case.file) {
        say!("{BOLD}{}{BOLD:#}", case.file);
    }
    let (style, word) = match case.outcome {
        Verdict::Passed => (GOOD, "ok"),
        Verdict::Failed => (BAD, "FAIL"),
        Verdict::Error => (BAD, "ERROR"),
        Verdict::Limit => (NOTICE, "LIMIT"),
    };
    say!("  {style}{word:5}{style:#} {}", case.text);
    if case.outcome != Verdict::Passed {
        say!("        {DIM}line {}:{DIM:#} {}", case.line, case.message);
    }
}

fn show_totals(answer: &Answer) {
    let style = if answer.failed == 0 { GOOD } else { BAD };
    let undecided = match answer.results.len() - answer.passed - answer.failed {
        0 => String::new(),
        count => format!(", {count} without an answer"),
    };
    match answer.results.is_empty() {
        true => say!("{NOTICE}no assertions found{NOTICE:#}"),
        false => say!(
            "{style}{} passed, {} failed{undecided}{style:#}",
            answer.passed,
            answer.failed
        ),
    }
}
