//! `procalg test`.

mod cases;
mod junit;
mod outside;
mod runner;

use std::path::{Path, PathBuf};

use procalg_spec::{Code, Failure};
use serde::Serialize;

use super::evidence::{Evidence, Witness};
use super::options::Modules;
use super::output::{BAD, BOLD, DIM, GOOD, NOTICE, say};
use super::{Ending, Reader, Stop, timeout};
use crate::commands::{Bounds, counted, spare_input, spare_other_kinds};

use cases::{Case, Selection, Verdict};
use outside::AssertionFile;
use runner::Runner;

/// Run the assertions of specifications and the properties of projects, and replay saved proofs
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  procalg test examples
  procalg test protocol.psf --match @compare --simulate
  procalg test submissions --assertions exercise.txt --timeout 10 --junit report.xml")]
pub struct Arguments {
    /// Files, or folders that are searched for specifications, projects and proofs
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Run only the assertions, and the proofs of claims, that hold this text
    #[arg(long = "match", value_name = "TEXT")]
    wanted: Option<String>,
    /// Run the assertions in this file on each specification, and not its own
    #[arg(long, value_name = "FILE")]
    assertions: Option<PathBuf>,
    /// Also write the results as JUnit XML
    #[arg(long, value_name = "PATH")]
    junit: Option<PathBuf>,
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

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        let selection = Selection {
            text: self.wanted.as_deref(),
            module: self.modules.module.as_deref(),
        };
        timeout::apply_to_each_task();
        self.spare(self.paths.iter().chain(&self.assertions))?;
        self.evidence.keep_apart_from(self.junit.as_deref())?;
        self.junit.as_deref().map_or(Ok(()), junit::reserve)?;
        let mut runner = Runner::new(&self.modules, selection, &self.bounds)?;
        let mut results: Vec<Case> = Vec::new();
        let mut report = |case| {
            if reader == Reader::Person {
                show_case(&case, results.last());
            }
            results.push(case);
        };
        match &self.assertions {
            Some(path) => {
                runner.run_outside(&self.paths, &AssertionFile::read(path)?, &mut report)?
            }
            None => runner.run(&self.paths, &mut report)?,
        }
        if results.is_empty() {
            selection.refuse_if_narrowed()?;
        }
        self.spare(results.iter().flat_map(|it| &it.attachment))?;
        if let Some(path) = &self.junit {
            junit::write(path, &results)?;
        }
        self.conclude(results, reader)
    }

    /// Refuses a report or a trace that would replace one of these files, or other work of the user.
    fn spare<'a>(&self, inputs: impl Iterator<Item = &'a PathBuf>) -> Result<(), Stop> {
        let inputs = Vec::from_iter(inputs.map(PathBuf::as_path));
        self.evidence.spare([], &inputs)?;
        let Some(report) = &self.junit else {
            return Ok(());
        };
        inputs.iter().try_for_each(|it| spare_input(it, report))?;
        Ok(spare_other_kinds("report", report)?)
    }

    fn conclude(&self, results: Vec<Case>, reader: Reader) -> Ending {
        let count = |outcome| {
            results
                .iter()
                .filter(|case| case.outcome == outcome)
                .count()
        };
        let (failed, limited) = (
            count(Verdict::Failed) + count(Verdict::Error),
            count(Verdict::Limit),
        );
        let answer = Answer {
            passed: count(Verdict::Passed),
            failed,
            results,
        };
        let first_limit = answer
            .results
            .iter()
            .find(|case| case.outcome == Verdict::Limit);
        if let Some(case) = first_limit.filter(|_| failed == 0) {
            return Err(undecided(case, limited, answer.passed).beside(&answer));
        }
        let traced = answer.results.iter().find(|case| case.replay.is_some());
        let modules = Modules {
            module: traced.and_then(|case| case.module.clone()),
            ..self.modules.clone()
        };
        let witness = traced.and_then(|case| {
            Some(Witness {
                replay: case.replay.as_ref()?,
                flat: case.flat.as_ref()?,
                file: Path::new(case.specification.as_ref().unwrap_or(&case.file)),
                modules: &modules,
                inputs: &[],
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
    Failure::new(Code::Limit, message).into()
}

fn show_case(case: &Case, previous: Option<&Case>) {
    if previous.is_none_or(|previous| previous.heading() != case.heading()) {
        say!("{BOLD}{}{BOLD:#}", case.heading());
    }
    let (style, word) = match case.outcome {
        Verdict::Passed => (GOOD, "ok"),
        Verdict::Failed => (BAD, "FAIL"),
        Verdict::Error => (BAD, "ERROR"),
        Verdict::Limit => (NOTICE, "LIMIT"),
    };
    say!("  {style}{word:5}{style:#} {}", case.title());
    if case.outcome != Verdict::Passed {
        say!("        {DIM}line {}:{DIM:#} {}", case.line, case.message);
        return;
    }
    for remark in case.caveats.proviso().iter().chain(&case.caveats.warnings) {
        say!("        {NOTICE}note{NOTICE:#}: {remark}");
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
