//! `procalg query`.

use std::path::PathBuf;

use clap::ArgGroup;

use super::evidence::Evidence;
use super::options::{Bounds, Modules, Operand, items, text_or_file};
use super::output::{print_trace, print_verdict, say, warn};
use super::stop::Within;
use super::terminal::Terminal;
use super::{Ending, Reader, Stop, progress};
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
    /// Make these actions of an .aut file silent first
    #[arg(long, value_name = "ACTIONS")]
    tau: Vec<String>,
    #[command(flatten)]
    evidence: Evidence,
    #[command(flatten)]
    bounds: Bounds,
    #[command(flatten)]
    modules: Modules,
}

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        let operand = Operand::open(&self.file, self.process.as_deref(), &self.modules)?;
        let silent = items(&self.tau);
        if !silent.is_empty() && operand.flat.is_some() {
            return Err(Stop::usage(
                "`--tau` is for .aut files; hide in the process instead",
            ));
        }
        let request = Request {
            process: self.process.clone(),
            path: self.path.as_deref().map(text_or_file).transpose()?,
            formula: self.formula.as_deref().map(text_or_file).transpose()?,
            weak: self.weak,
            all: self.all,
            bounds: self.bounds.request(),
        };
        let answer = query::run_on(
            operand.subject(&silent),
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
    answer.warnings.iter().for_each(warn);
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
        // The message holds a short trace whole.
        (None, Some(trace)) if answer.message.contains('…') => print_trace("The run:", trace),
        _ => {}
    }
}
