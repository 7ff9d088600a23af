//! The state space of a process: its size, and its deadlocks.

use std::path::PathBuf;

use procalg_analysis::Flat;
use procalg_lts::{Equivalence, Format, after};
use procalg_process::Summary;
use procalg_spec::{Control, Outcome};
use serde::{Deserialize, Serialize};

use super::simulation::Start;
use super::subject::{explorer, make_and_write, output_format};
use super::{Bounds, Replay, Shell, counted, memory};
use crate::files;

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Request {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub process: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reduce: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub output: Option<PathBuf>,
    #[serde(flatten)]
    pub bounds: Bounds,
}

#[derive(Debug, Serialize)]
#[serde(rename_all = "camelCase")]
pub struct Answer {
    pub states: u64,
    pub transitions: u64,
    pub deadlocks: u64,
    pub deadlock_trace: Option<Vec<String>>,
    pub message: String,
    #[serde(flatten)]
    pub replay: Option<Replay>,
}

pub fn run(
    flat: &Flat,
    request: &Request,
    shell: &impl Shell,
    control: &Control,
) -> Outcome<Answer> {
    memory::within(request.bounds.max_memory, control, |control| {
        answer(flat, request, shell, control)
    })
}

fn answer(
    flat: &Flat,
    request: &Request,
    shell: &impl Shell,
    control: &Control,
) -> Outcome<Answer> {
    let (process, output) = (request.process.as_deref(), request.output.as_deref());
    let equivalence: Option<Equivalence> = request.reduce.as_deref().map(str::parse).transpose()?;
    let explorer = explorer(flat, process, &request.bounds, control)?;
    let summary = match (equivalence, output) {
        (None, None) => explorer.count()?,
        (None, Some(path)) if matches!(output_format(path)?, Format::Aut) => {
            files::write(path, |out| explorer.write_aut(out))?
        }
        (None, _) => Summary::of(&make_and_write(output, control, || explorer.lts())?),
        (Some(equivalence), _) => Summary::of(&make_and_write(output, control, || {
            explorer.reduced(equivalence)
        })?),
    };
    let replay = summary.deadlock_trace.as_ref().map(|trace| Start {
        to_deadlock: true,
        ..Start::along(process, trace, &request.bounds).modulo(equivalence)
    });
    Ok(Answer {
        message: message(&summary, equivalence),
        states: summary.states,
        transitions: summary.transitions,
        deadlocks: summary.deadlocks,
        deadlock_trace: summary.deadlock_trace,
        replay: replay.map(|start| shell.replay(start)),
    })
}

fn message(summary: &Summary, equivalence: Option<Equivalence>) -> String {
    let states = counted(summary.states as usize, "state");
    let transitions = counted(summary.transitions as usize, "transition");
    let reduced = equivalence.map_or(String::new(), |name| format!(" after {name} reduction"));
    let deadlocks = match (&summary.deadlock_trace, summary.deadlocks as usize) {
        (None, _) => "no deadlock".to_owned(),
        (Some(trace), 1) => format!("a deadlock {}", after(trace)),
        (Some(trace), count) => {
            format!(
                "{}, the nearest {}",
                counted(count, "deadlock"),
                after(trace)
            )
        }
    };
    format!("{states} and {transitions}{reduced}; {deadlocks}")
}
