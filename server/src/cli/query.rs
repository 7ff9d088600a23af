//! `procalg query`.

use std::path::PathBuf;

use clap::ArgGroup;

use super::evidence::Evidence;
use super::options::{Bounds, Modules, Operand, Silence, text_or_file};
use super::output::{print_trace, print_verdict, print_warnings, say};
use super::stop::Within;
use super::terminal::Terminal;
use super::{Ending, Reader, progress};
use crate::commands::query::{self, Answer, Request};

/// Check a modal formula, or search for a run that matches a path expression
#[derive(clap::Args)]
#[command(group = ArgGroup::new("question").required(true))]
#[command(after_help = "\
Examples:
  procalg query protocol.psf System --formula '[true*]<true>true'
  procalg query protocol.psf System --weak --path 'input(d); output(d)'")]
pub struct Arguments {
    /// A specification, or an .aut file
    file: PathBuf,
    /// Any process expression [default: the initial process]
    process: Option<String>,
    /// A formula of the modal mu-calculus, or @path to read it from a file
    #[arg(long, value_name = "F", group = "question")]
    formula: Option<String>,
    /// A path expression, or @path to read it from a file
    #[arg(long, value_name = "EXPR", group = "question")]
    path: Option<String>,
    /// Let silent steps come before each action of the path
    #[arg(long, conflicts_with = "formula")]
    weak: bool,
    /// List every trace that matches the path
    #[arg(long, conflicts_with = "formula")]
    all: bool,
    #[command(flatten)]
    silence: Silence,
    #[command(flatten)]
    evidence: Evidence,
    #[command(flatten)]
    bounds: Bounds,
    #[command(flatten)]
    modules: Modules,
}

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        let operand = Operand::open(&self.file, self.process.as_deref(), None, &self.modules)?;
        let silence = self.silence.request(operand.flat.is_none())?;
        let question = self.path.as_ref().or(self.formula.as_ref());
        let request = Request {
            process: self.process.clone(),
            path: self.path.as_deref().map(text_or_file).transpose()?,
            formula: self.formula.as_deref().map(text_or_file).transpose()?,
            source: question
                .and_then(|it| it.strip_prefix('@'))
                .map(str::to_owned),
            weak: self.weak,
            all: self.all,
            bounds: self.bounds.request(),
        };
        let answer = query::run_on(
            operand.subject(&silence),
            &request,
            &Terminal::default(),
            &progress::control(),
        );
        let answer = answer.within(&operand.flat)?;
        let witness = operand.witness(answer.replay.as_ref());
        self.evidence
            .present(witness, reader, || reader.tell(&answer, show))?;
        Ok(answer.holds)
    }
}

fn show(answer: &Answer) {
    print_warnings(&answer.caveats);
    print_verdict(answer.holds, &answer.message);
    match (&answer.traces, &answer.trace) {
        (Some(traces), _) => {
            for trace in traces {
                say!(
                    "  {}",
                    if trace.is_empty() {
                        "SKIP".to_owned()
                    } else {
                        trace.join("; ")
                    }
                );
            }
        }
        (None, Some(trace)) if answer.abridges_trace => print_trace("The run:", trace),
        _ => {}
    }
}
