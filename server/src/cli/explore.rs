//! `procalg explore`.

use std::path::PathBuf;

use clap::builder::PossibleValuesParser;
use indicatif::HumanCount;
use procalg_lts::Equivalence;

use super::evidence::{Evidence, Witness};
use super::options::{Bounds, Modules};
use super::output::{BAD, GOOD, print_trace, say};
use super::stop::Within;
use super::terminal::Terminal;
use super::{Ending, Reader, progress};
use crate::commands::explore::{self, Answer, Request};

/// Generate the state space of a process, and find its deadlocks
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  procalg explore protocol.psf System
  procalg explore protocol.psf System --reduce branching -o system.svg
  procalg explore queue.mcrl --values 'Nat=0,S(0)'")]
pub struct Arguments {
    /// The specification
    file: PathBuf,
    /// Any process expression [default: the initial process]
    process: Option<String>,
    /// Minimise the state space modulo an equivalence
    #[arg(long, value_name = "EQ")]
    #[arg(value_parser = PossibleValuesParser::new(Equivalence::ALL.map(Equivalence::name)))]
    reduce: Option<String>,
    /// Write the state space as .aut, .dot or .svg
    #[arg(short, long, value_name = "PATH")]
    output: Option<PathBuf>,
    #[command(flatten)]
    evidence: Evidence,
    #[command(flatten)]
    bounds: Bounds,
    #[command(flatten)]
    modules: Modules,
}

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        let flat = self.modules.flatten(&self.file)?;
        let request = Request {
            process: self.process,
            reduce: self.reduce,
            output: self.output,
            bounds: self.bounds.request(),
        };
        let answer = explore::run(&flat, &request, &Terminal::default(), &progress::control())
            .within(&flat)?;
        let witness = answer.replay.as_ref().map(|replay| Witness {
            replay: &replay.replay,
            flat: &flat,
            file: &self.file,
            modules: &self.modules,
        });
        self.evidence
            .present(witness, reader, || reader.tell(&answer, show))?;
        Ok(true)
    }
}

fn show(answer: &Answer) {
    let counts = [answer.states, answer.transitions, answer.deadlocks];
    let [states, transitions, deadlocks] = counts.map(|count| HumanCount(count).to_string());
    let width = states.len().max(transitions.len());
    let style = if answer.deadlocks == 0 { GOOD } else { BAD };
    say!("states       {states:>width$}");
    say!("transitions  {transitions:>width$}");
    say!("deadlocks    {style}{deadlocks:>width$}{style:#}");
    match answer.deadlock_trace.as_deref() {
        None => {}
        Some([]) => say!("The initial state is a deadlock."),
        Some(trace) => print_trace("A shortest run to a deadlock:", trace),
    }
}
