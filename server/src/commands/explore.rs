//! The state space of a process: its size, and its deadlocks.

use procalg_analysis::{Flat, read_formula};
use procalg_logic::accept_ends;
use procalg_lts::{Equivalence, Format, after};
use procalg_process::{Explorer, Run, Summary};
use procalg_simulate::Ending;
use procalg_spec::{Code, Control, Formula, Outcome, Source};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::simulation::Start;
use super::subject::Process;
use super::{
    Bounds, Caveats, Cluster, Count, DeadlockGroup, Destination, Named, Replay, Shell, Statistics,
    Unfinished, WorkerStatistics, counted, memory, spare_sources,
};
use crate::files;

#[derive(Clone, Debug, Default, clap::Args, Deserialize, Serialize, JsonSchema)]
pub struct Request {
    /// Any process expression [default: the initial process]
    pub process: Option<String>,
    /// Minimise the state space modulo an equivalence
    #[arg(long, value_name = "EQ")]
    pub reduce: Option<Named<Equivalence>>,
    /// A state without steps in which this formula holds is no deadlock; the subcommand reads @FILE
    #[arg(long, value_name = "F")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub unless: Option<String>,
    /// The file that the formula was read from.
    #[arg(skip)]
    #[serde(skip)]
    pub source: Option<String>,
    /// Show up to this many deadlocks, grouped by who waits for what
    #[arg(long, value_name = "N")]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deadlocks: Option<Count>,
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
    #[command(flatten)]
    #[serde(flatten)]
    pub cluster: Cluster,
}

#[derive(Debug, Serialize, JsonSchema)]
#[schemars(rename = "Exploration")]
#[serde(rename_all = "camelCase")]
pub struct Answer {
    pub states: u64,
    pub transitions: u64,
    pub deadlocks: u64,
    pub deadlock_trace: Option<Vec<String>>,
    /// The states without steps that `unless` accepts.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub valid_ends: Option<u64>,
    /// The nearest deadlocks, if several were asked for.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub deadlock_groups: Option<Vec<DeadlockGroup>>,
    /// The search stopped after a deadlock, and there is more than was counted.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub partial: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stats: Option<Statistics>,
    /// In place of `stats`, for a search on workers.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub workers: Option<Vec<WorkerStatistics>>,
    pub message: String,
    #[serde(flatten)]
    pub caveats: Caveats,
    #[serde(flatten)]
    pub replay: Option<Replay>,
}

impl Request {
    fn unless(&self) -> Option<Source> {
        self.unless.as_deref().map(|text| Source {
            path: self.source.as_deref().map(Into::into),
            text: text.into(),
        })
    }

    fn process(&self, flat: &Flat) -> Outcome<Process> {
        let flat = match self.unless() {
            Some(source) => flat.admitting_formula(&source),
            None => flat.clone(),
        };
        Process::new(&flat, self.process.as_deref(), &self.bounds)
    }

    fn explorer(&self, process: &Process, control: &Control) -> Outcome<Explorer> {
        let mut explorer = process.explorer(control);
        explorer.ends.further = self.deadlocks.map_or(0, |it| it.get() - 1);
        if let Some(formula) = self.valid_ends(process)? {
            accept_ends(&mut explorer, formula);
        }
        Ok(explorer)
    }

    fn valid_ends(&self, process: &Process) -> Outcome<Option<Formula>> {
        let read = |source| read_formula(&source, Some(&process.flat));
        self.unless().map(read).transpose()
    }
}

pub fn run<S: Shell>(
    flat: &Flat,
    request: &Request,
    shell: &S,
    control: &Control,
) -> Result<Answer, Unfinished> {
    if let Some(output) = &request.destination.output {
        spare_sources(flat, output)?;
    }
    let equivalence = request.reduce.map(|it| it.0);
    let mut process = request.process(flat)?;
    let local = [
        ("reduce", equivalence.is_some()),
        ("unless", request.unless.is_some()),
        ("deadlocks", request.deadlocks.is_some()),
    ];
    process.workers = request
        .cluster
        .workers::<S>(&request.bounds.limits, &local)?;
    let summary = memory::within(request.bounds.limits.max_memory, control, |control| {
        summary(
            &request.explorer(&process, control)?,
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
    let process = request.process(flat)?;
    let summary = memory::within(request.bounds.limits.max_memory, control, |control| {
        request.explorer(&process, control)?.count_until_deadlock()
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
    let groups = || {
        request
            .deadlocks
            .map(|_| process.deadlock_groups(shell, control))
            .transpose()
    };
    let summary = summary.map_err(|failure| {
        let mut unfinished = process.unfinished(failure, shell, control);
        if let Some(found) = &mut unfinished.found {
            found.deadlock_groups = groups().unwrap_or_default();
        }
        unfinished
    })?;
    let valid_ends = request
        .unless
        .as_ref()
        .map(|_| process.findings.valid_ends());
    let start = summary
        .deadlock
        .as_ref()
        .map(|it| process.start(it, Ending::Deadlock, control));
    let mut gathered = process.caveats();
    let unless = request.valid_ends(process)?;
    gathered
        .warnings
        .extend(unless.into_iter().flat_map(|it| it.warnings));
    let (start, caveats) = (start.transpose()?, gathered.worded(shell));
    let finding = finding(
        &summary,
        start.as_ref().map(Start::shown),
        request.reduce.map(|it| it.0),
    );
    let loads = process.workers.as_ref().map(|it| it.loads());
    Ok(Answer {
        states: summary.states,
        transitions: summary.transitions,
        deadlocks: summary.deadlocks,
        deadlock_trace: summary.deadlock.as_ref().map(Run::trace),
        partial: !summary.is_complete,
        deadlock_groups: groups()?,
        valid_ends,
        stats: process
            .findings
            .statistics()
            .filter(|_| request.stats && loads.is_none())
            .map(Into::into),
        workers: loads
            .filter(|_| request.stats)
            .map(|it| it.into_iter().map(Into::into).collect()),
        message: caveats.sentence(
            match valid_ends.filter(|&it| it > 0 && summary.is_complete) {
                Some(count) => format!("{finding}; {}", counted(count as usize, "valid end")),
                None => finding,
            },
        ),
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
        (None, _) if summary.is_reduced => {
            return "no deadlock, by reducing the components first".to_owned();
        }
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
