//! The state space of a process: its size, and its deadlocks.

use procalg_analysis::Flat;
use procalg_lts::{Equivalence, Format, after};
use procalg_process::{Explorer, Run, Summary};
use procalg_simulate::Ending;
use procalg_spec::{Code, Control, Outcome};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::simulation::Start;
use super::subject::Process;
use super::{
    Bounds, Caveats, Destination, Named, Replay, Shell, Statistics, Unfinished, counted, memory,
    spare_sources,
};
use crate::files;

#[derive(Clone, Debug, Default, clap::Args, Deserialize, Serialize, JsonSchema)]
pub struct Request {
    /// Any process expression [default: the initial process]
    pub process: Option<String>,
    /// Minimise the state space modulo an equivalence
    #[arg(long, value_name = "EQ")]
    pub reduce: Option<Named<Equivalence>>,
    /// Say where the states and the time went
    #[arg(long)]
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub stats: bool,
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
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stats: Option<Statistics>,
    pub message: String,
    #[serde(flatten)]
    pub caveats: Caveats,
    #[serde(flatten)]
    pub replay: Option<Replay>,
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
    answer(&process, summary, request, shell, control)
}

/// As [`run`] without a reduction or a file, for one who asks only whether there is a deadlock.
pub(super) fn find_deadlock(
    flat: &Flat,
    request: &Request,
    shell: &impl Shell,
    control: &Control,
) -> Result<Answer, Unfinished> {
    let process = Process::new(flat, request.process.as_deref(), &request.bounds)?;
    let summary = memory::within(request.bounds.limits.max_memory, control, |control| {
        process.explorer(control).count_until_deadlock()
    });
    answer(&process, summary, request, shell, control)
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
    let mut found = None;
    destination.make_and_write(control, || {
        let (lts, summary) = equivalence.map_or_else(
            || explorer.listed(),
            |it| explorer.reduced(it, destination.reducer()),
        )?;
        found = Some(summary);
        Ok(lts)
    })?;
    Ok(found.expect("the state space was made"))
}

fn answer(
    process: &Process,
    summary: Outcome<Summary>,
    request: &Request,
    shell: &impl Shell,
    control: &Control,
) -> Result<Answer, Unfinished> {
    let summary = summary.map_err(|it| process.unfinished(it, shell, control))?;
    let start = summary
        .deadlock
        .as_ref()
        .map(|it| process.start(it, Ending::Deadlock, control));
    let (start, caveats) = (start.transpose()?, process.caveats().worded(shell));
    let finding = finding(
        &summary,
        start.as_ref().map(Start::shown),
        request.reduce.map(|it| it.0),
    );
    Ok(Answer {
        states: summary.states,
        transitions: summary.transitions,
        deadlocks: summary.deadlocks,
        deadlock_trace: summary.deadlock.as_ref().map(Run::trace),
        partial: !summary.is_complete,
        stats: process
            .findings
            .statistics()
            .filter(|_| request.stats)
            .map(Into::into),
        message: caveats.sentence(finding),
        replay: start.map(|it| shell.replay(it)),
        caveats,
    })
}

fn finding(
    summary: &Summary,
    deadlock: Option<Vec<String>>,
    equivalence: Option<Equivalence>,
) -> String {
    let states = counted(summary.states as usize, "state");
    let transitions = counted(summary.transitions as usize, "transition");
    let reduced = equivalence.map_or(String::new(), |name| format!(" after {name} reduction"));
    let deadlocks = match (&deadlock, summary.deadlocks as usize) {
        (None, _) => "no deadlock".to_owned(),
        (Some(trace), _) if !summary.is_complete => return format!("a deadlock {}", after(trace)),
        (Some(trace), 1) => format!("a deadlock {}", after(trace)),
        // A run of the quotient is lifted to the process, which may have a shorter one.
        (Some(trace), count) if equivalence.is_some() => {
            format!("{}, one {}", counted(count, "deadlock"), after(trace))
        }
        (Some(trace), count) => format!(
            "{}, the nearest {}",
            counted(count, "deadlock"),
            after(trace)
        ),
    };
    format!("{states} and {transitions}{reduced}; {deadlocks}")
}
