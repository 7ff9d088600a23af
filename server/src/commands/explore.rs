//! The state space of a process: its size, and its deadlocks.

use procalg_analysis::Flat;
use procalg_lts::{Equivalence, Format, after};
use procalg_process::{Explorer, Summary};
use procalg_spec::{Code, Control, Failure, FailureKind, Outcome};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::simulation::Start;
use super::subject::Process;
use super::{Bounds, Caveats, Destination, Named, Replay, Shell, counted, memory, spare_sources};
use crate::files;

#[derive(Clone, Debug, Default, clap::Args, Deserialize, Serialize, JsonSchema)]
pub struct Request {
    /// Any process expression [default: the initial process]
    pub process: Option<String>,
    /// Minimise the state space modulo an equivalence
    #[arg(long, value_name = "EQ")]
    pub reduce: Option<Named<Equivalence>>,
    #[command(flatten)]
    #[serde(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    #[serde(flatten)]
    pub bounds: Bounds,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "Exploration")]
#[serde(rename_all = "camelCase")]
pub struct Answer {
    pub states: u64,
    pub transitions: u64,
    pub deadlocks: u64,
    pub deadlock_trace: Option<Vec<String>>,
    /// The search stopped after a deadlock, and there is more than was counted.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub partial: bool,
    pub message: String,
    #[serde(flatten)]
    pub caveats: Caveats,
    #[serde(flatten)]
    pub replay: Option<Replay>,
}

/// Why there is no answer, and what was found before that.
#[derive(Debug)]
pub struct Unfinished {
    pub failure: Failure,
    pub deadlock: Option<Box<Deadlock>>,
}

#[derive(Debug, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct Deadlock {
    pub deadlock_trace: Vec<String>,
    #[serde(flatten)]
    pub caveats: Caveats,
    #[serde(flatten)]
    pub replay: Replay,
}

impl From<Failure> for Unfinished {
    fn from(failure: Failure) -> Self {
        Self {
            failure,
            deadlock: None,
        }
    }
}

pub fn run(
    flat: &Flat,
    request: &Request,
    shell: &impl Shell,
    control: &Control,
) -> Result<Answer, Unfinished> {
    if let Some(output) = &request.destination.output {
        spare_sources(flat, output)?;
    }
    let equivalence = request.reduce.map(|it| it.0);
    let process = Process::new(flat, request.process.as_deref(), &request.bounds)?;
    let summary = memory::within(request.bounds.limits.max_memory, control, |control| {
        summary(
            &process.explorer(control),
            equivalence,
            &request.destination,
            control,
        )
    });
    match summary {
        Ok(summary) => Ok(answer(&process, summary, equivalence, shell)),
        Err(failure) => Err(unfinished(&process, failure, shell)),
    }
}

/// As [`run`] without a reduction or a file, for one who asks only whether there is a deadlock.
pub(super) fn find_deadlock(
    flat: &Flat,
    request: &Request,
    shell: &impl Shell,
    control: &Control,
) -> Outcome<Answer> {
    let process = Process::new(flat, request.process.as_deref(), &request.bounds)?;
    let summary = memory::within(request.bounds.limits.max_memory, control, |control| {
        process.explorer(control).count_until_deadlock()
    });
    let summary = summary.map_err(|failure| failure.located(process.flat.spec()))?;
    Ok(answer(&process, summary, None, shell))
}

fn summary(
    explorer: &Explorer,
    equivalence: Option<Equivalence>,
    destination: &Destination,
    control: &Control,
) -> Outcome<Summary> {
    match (equivalence, destination.file()?) {
        (None, None) => return explorer.count(),
        // The header comes first and is known last, so a stream waits for the whole state space.
        (None, Some((path, Format::Aut))) if !files::is_stream(path) => {
            let silent = destination.silent_label()?;
            match files::write(path, |out| explorer.write_aut(out, silent)) {
                // Only from a whole state space can labels that print alike be written apart.
                Err(failure) if failure.code == Code::AmbiguousLabel => {}
                written => return written,
            }
        }
        _ => {}
    }
    let lts = destination.make_and_write(control, || match equivalence {
        Some(equivalence) => explorer.reduced(equivalence),
        None => explorer.lts(),
    })?;
    Ok(Summary::of(&lts))
}

fn answer(
    process: &Process,
    summary: Summary,
    equivalence: Option<Equivalence>,
    shell: &impl Shell,
) -> Answer {
    let caveats = process.caveats().worded(shell);
    let trace = summary.deadlock_trace.as_deref();
    Answer {
        message: caveats.sentence(finding(&summary, equivalence)),
        replay: trace
            .map(|trace| shell.replay(run_to_deadlock(process, trace).modulo(equivalence))),
        states: summary.states,
        transitions: summary.transitions,
        deadlocks: summary.deadlocks,
        deadlock_trace: summary.deadlock_trace,
        partial: !summary.is_complete,
        caveats,
    }
}

fn unfinished(process: &Process, failure: Failure, shell: &impl Shell) -> Unfinished {
    let failure = failure.located(process.flat.spec());
    let trace = process.findings.deadlock_trace();
    let Some(trace) = trace.filter(|_| failure.kind() != FailureKind::Cancelled) else {
        return failure.into();
    };
    let context = format!(
        "there is a deadlock {}, but the rest is not known",
        after(&trace)
    );
    let deadlock = Deadlock {
        replay: shell.replay(run_to_deadlock(process, &trace)),
        caveats: process.caveats().worded(shell),
        deadlock_trace: trace,
    };
    Unfinished {
        failure: failure.in_context(context),
        deadlock: Some(Box::new(deadlock)),
    }
}

fn run_to_deadlock(process: &Process, trace: &[String]) -> Start {
    Start {
        to_deadlock: true,
        ..process.replay(trace)
    }
}

fn finding(summary: &Summary, equivalence: Option<Equivalence>) -> String {
    let states = counted(summary.states as usize, "state");
    let transitions = counted(summary.transitions as usize, "transition");
    let reduced = equivalence.map_or(String::new(), |name| format!(" after {name} reduction"));
    let deadlocks = match (&summary.deadlock_trace, summary.deadlocks as usize) {
        (None, _) => "no deadlock".to_owned(),
        (Some(trace), _) if !summary.is_complete => return format!("a deadlock {}", after(trace)),
        (Some(trace), 1) => format!("a deadlock {}", after(trace)),
        (Some(trace), count) => format!(
            "{}, the nearest {}",
            counted(count, "deadlock"),
            after(trace)
        ),
    };
    format!("{states} and {transitions}{reduced}; {deadlocks}")
}
