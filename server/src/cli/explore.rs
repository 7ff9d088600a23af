//! `procalg explore`.

use std::path::PathBuf;

use indicatif::HumanCount;

use super::evidence::{Evidence, Witness};
use super::options::Modules;
use super::output::{BAD, GOOD, print_trace, print_warnings, say};
use crate::commands::Replay;

use super::terminal::Terminal;
use super::{Ending, Reader, Stop, progress};
use crate::commands::explore::{self, Answer, Request, Unfinished};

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
    #[command(flatten)]
    request: Request,

    #[command(flatten)]
    evidence: Evidence,

    #[command(flatten)]
    modules: Modules,
}

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        let request = &self.request;
        let flat = self
            .modules
            .flatten_for(&self.file, request.process.as_deref().as_slice())?;
        self.evidence
            .keep_apart_from(request.destination.output.as_deref())?;
        self.evidence.spare([&flat], &[])?;
        let present = |replay: Option<&Replay>, tell: &dyn Fn()| {
            let witness = replay.map(|replay| Witness {
                replay: &replay.replay,
                flat: &flat,
                file: &self.file,
                modules: &self.modules,
                inputs: &[],
            });
            self.evidence.present(witness, reader, tell)
        };
        match explore::run(&flat, request, &Terminal::default(), &progress::control()) {
            Ok(answer) => present(answer.replay.as_ref(), &|| reader.tell(&answer, show))?,
            Err(Unfinished { failure, deadlock }) => {
                if let Some(deadlock) = &deadlock {
                    present(Some(&deadlock.replay), &|| {
                        if reader == Reader::Person {
                            print_warnings(&deadlock.caveats);
                            show_deadlock(&deadlock.deadlock_trace);
                        }
                    })?;
                }
                return Err(Stop::from(failure).beside(&deadlock));
            }
        }
        Ok(true)
    }
}

fn show(answer: &Answer) {
    print_warnings(&answer.caveats);
    let counts = [answer.states, answer.transitions, answer.deadlocks];
    let [states, transitions, deadlocks] = counts.map(|count| HumanCount(count).to_string());
    let width = states.len().max(transitions.len());
    let style = if answer.deadlocks == 0 { GOOD } else { BAD };
    say!("states       {states:>width$}");
    say!("transitions  {transitions:>width$}");
    say!("deadlocks    {style}{deadlocks:>width$}{style:#}");
    if let Some(proviso) = answer.caveats.proviso() {
        say!("{proviso}");
    }
    if let Some(trace) = &answer.deadlock_trace {
        show_deadlock(trace);
    }
}

fn show_deadlock(trace: &[String]) {
    match trace {
        [] => say!("The initial state is a deadlock."),
        _ => print_trace("A shortest run to a deadlock:", trace),
    }
}
