//! `procalg explore`.

use std::path::{Path, PathBuf};

use indicatif::{HumanBytes, HumanCount};

use super::evidence::{Evidence, Witness, show_deadlock, show_deadlock_groups};
use super::options::{Modules, text_or_file};
use super::output::{BAD, BOLD, GOOD, print_warnings, say};

use super::terminal::Terminal;
use super::{Ending, Reader, progress};
use crate::commands::explore::{self, Answer, Request};
use crate::commands::{Statistics, WorkerStatistics, counted, spare_input};

/// Generate the state space of a process, and find its deadlocks
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  procalg explore protocol.psf System
  procalg explore protocol.psf System --reduce branching -o system.svg
  procalg explore protocol.psf System --unless 'at(Done)' --deadlocks 10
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
        let unless = self.request.unless.as_deref();
        let source = unless.and_then(|it| it.strip_prefix('@'));
        let request = &Request {
            unless: unless.map(text_or_file).transpose()?,
            source: source.map(str::to_owned),
            ..self.request.clone()
        };
        let inputs = Vec::from_iter(source.map(Path::new));
        if let (Some(input), Some(output)) = (inputs.first(), &request.destination.output) {
            spare_input(input, output)?;
        }
        let flat = self
            .modules
            .flatten_for(&self.file, request.process.as_deref().as_slice())?;
        self.evidence
            .keep_apart_from(request.destination.output.as_deref())?;
        self.evidence.spare([&flat], &inputs)?;
        let witness = |replay| Witness {
            replay,
            flat: &flat,
            file: &self.file,
            modules: &self.modules,
            inputs: &inputs,
        };
        let outcome = explore::run(&flat, request, &Terminal::default(), &progress::control());
        let answer = match &outcome {
            Ok(answer) => answer,
            Err(stop) => {
                return Err(self.evidence.stop(
                    stop,
                    |it| Some(witness(&it.replay.replay)),
                    reader,
                ));
            }
        };
        let tell = || reader.tell(answer, |it| show(it, request));
        self.evidence.present(
            answer.replay.as_ref().map(|it| witness(&it.replay)),
            reader,
            tell,
        )?;
        Ok(true)
    }
}

fn show(answer: &Answer, request: &Request) {
    print_warnings(&answer.caveats);
    let counts = [answer.states, answer.transitions, answer.deadlocks];
    let [states, transitions, deadlocks] = counts.map(|count| HumanCount(count).to_string());
    let width = states.len().max(transitions.len());
    let style = if answer.deadlocks == 0 { GOOD } else { BAD };
    say!("states       {states:>width$}");
    say!("transitions  {transitions:>width$}");
    say!("deadlocks    {style}{deadlocks:>width$}{style:#}");
    if let Some(count) = answer.valid_ends {
        say!("valid ends   {:>width$}", HumanCount(count).to_string());
    }
    if let Some(proviso) = answer.caveats.proviso() {
        say!("{proviso}");
    }
    if let Some(groups) = &answer.deadlock_groups {
        show_deadlock_groups(groups);
    } else if let Some(it) = &answer.replay {
        let which = if request.reduce.is_some() {
            "A run"
        } else {
            "A shortest run"
        };
        show_deadlock(which, &it.replay.shown());
    }
    answer.stats.iter().for_each(show_statistics);
    answer.workers.iter().for_each(|it| show_workers(it));
}

fn show_statistics(all: &Statistics) {
    let (slots, bits) = (counted(all.slots, "slot"), counted(all.bits, "bit"));
    let (levels, threads) = (counted(all.levels, "level"), counted(all.threads, "thread"));
    say!(
        "\nA state has {slots} in {bits}. The store takes {}.",
        HumanBytes(all.store_bytes as u64)
    );
    say!("The search went through {levels} on {threads}.");
    say!("\n{BOLD}{:>14}  of{BOLD:#}", "values");
    for parameter in &all.parameters {
        say!(
            "{:>14}  {}",
            HumanCount(parameter.values as u64).to_string(),
            parameter.name
        );
    }
    say!("\n{BOLD}{:>14}  {:>6}  cache{BOLD:#}", "look-ups", "hits");
    for cache in &all.caches {
        let rate = 100.0 * cache.hits as f64 / cache.lookups as f64;
        say!(
            "{:>14}  {rate:>5.1}%  {}",
            HumanCount(cache.lookups).to_string(),
            cache.name
        );
    }
}

fn show_workers(workers: &[WorkerStatistics]) {
    say!(
        "\n{BOLD}{:>14}  {:>11}  {:>11}  worker{BOLD:#}",
        "states",
        "memory",
        "sent"
    );
    for worker in workers {
        let [memory, sent] =
            [worker.memory_bytes, worker.sent_bytes].map(|it| HumanBytes(it).to_string());
        let states = HumanCount(worker.states).to_string();
        say!("{states:>14}  {memory:>11}  {sent:>11}  {}", worker.address);
    }
}
