//! `procalg query`.

use std::path::{Path, PathBuf};

use super::evidence::Evidence;
use super::options::{Modules, Operand, text_or_file};
use super::output::{print_trace, print_verdict, print_warnings, say};

use super::terminal::Terminal;
use super::{Ending, Reader, progress};
use crate::commands::query::{self, Answer, Request};
use crate::commands::{spare_input, spare_sources};

/// Check a modal formula or a liveness property, or search for a run that matches a path
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  procalg query protocol.psf System --formula '[true*]<true>true'
  procalg query protocol.psf System --leads-to 'input(d) ~> output(d)' --fair
  procalg query protocol.psf System --weak --path 'input(d); output(d)'")]
pub struct Arguments {
    /// A specification, or an .aut file
    file: PathBuf,
    #[command(flatten)]
    request: Request,

    #[command(flatten)]
    evidence: Evidence,

    #[command(flatten)]
    modules: Modules,
}

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        let given = &self.request;
        let operand = Operand::open(&self.file, given.process.as_deref(), None, &self.modules)?;

        let question = given
            .path
            .as_ref()
            .or(given.formula.as_ref())
            .or(given.leads_to.as_ref());
        let request = Request {
            path: given.path.as_deref().map(text_or_file).transpose()?,
            formula: given.formula.as_deref().map(text_or_file).transpose()?,
            leads_to: given.leads_to.as_deref().map(text_or_file).transpose()?,
            source: question
                .and_then(|it| it.strip_prefix('@'))
                .map(str::to_owned),
            ..given.clone()
        };
        let source = request.source.as_deref().map(Path::new);
        let inputs = Vec::from_iter(source.into_iter().chain([self.file.as_path()]));
        self.evidence.spare(&operand.flat, &inputs)?;
        self.evidence.keep_apart_from(request.evidence.as_deref())?;
        if let Some(output) = &request.evidence {
            inputs.iter().try_for_each(|it| spare_input(it, output))?;
            operand
                .flat
                .iter()
                .try_for_each(|it| spare_sources(it, output))?;
        }
        let answer = query::run(
            operand.subject()?,
            &request,
            &Terminal::default(),
            &progress::control(),
        );
        let answer = answer.map_err(|stop| {
            self.evidence.stop(
                &stop,
                |it| operand.witness(Some(&it.replay), &inputs),
                reader,
            )
        })?;
        let witness = operand.witness(answer.replay.as_ref(), &inputs);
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
        (None, Some(trace)) if answer.abridges_trace => {
            let run = answer.replay.as_ref().and_then(|it| it.run.as_ref());
            print_trace("The run:", run.unwrap_or(trace))
        }
        _ => {}
    }
}
