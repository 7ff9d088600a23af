//! A search on other machines: the request for it, and a worker's part in it.

use std::sync::{Arc, LazyLock, Mutex};

use procalg_cluster::{Job, Key, Workers, give_up};
use procalg_lts::Budget;
use procalg_spec::{Code, Control, Failure, Outcome, WorkerLoad, lock, visible};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Count, Limits, Shell, memory};

#[derive(Clone, Debug, Default, clap::Args, Deserialize, Serialize, JsonSchema)]
#[command(next_help_heading = "Several machines")]
pub struct Cluster {
    /// Search on these workers, each as HOST:PORT; the bounds on memory and threads hold for each
    #[arg(long, value_name = "ADDRESS,...")]
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    workers: Vec<String>,
}

/// What one worker held at the end.
#[derive(Debug, Serialize, JsonSchema)]
#[serde(rename_all = "camelCase")]
pub struct WorkerStatistics {
    pub address: String,
    pub states: u64,
    pub memory_bytes: u64,
    /// To the other workers.
    pub sent_bytes: u64,
}

impl Cluster {
    /// Takes these workers, unless it has its own. Says whether it has taken any.
    pub fn default_to(&mut self, workers: &[String]) -> bool {
        let is_taken = self.workers.is_empty() && !workers.is_empty();
        if is_taken {
            self.workers = workers.to_vec();
        }
        is_taken
    }

    /// `None` for a search on this machine. `local` has the fields of the request that need one,
    /// each with whether it is given.
    pub(super) fn workers<S: Shell>(
        &self,
        limits: &Limits,
        local: &[(&str, bool)],
    ) -> Outcome<Option<Arc<Workers>>> {
        if self.workers.is_empty() {
            return Ok(None);
        }
        if let Some((name, _)) = local.iter().find(|it| it.1) {
            return Err(Failure::not_on_workers(&format!("`{}`", S::option(name))));
        }
        let separators = |it: char| it == ',' || it.is_whitespace();
        let texts = self.workers.iter().flat_map(|it| it.split(separators));
        let addresses = texts.filter(|it| !it.is_empty()).map(address);
        let addresses = addresses.collect::<Outcome<Vec<_>>>()?;
        if addresses.is_empty() {
            let message = format!("`{}` names no worker", S::option("workers"));
            return Err(Failure::new(Code::Usage, message));
        }
        let (threads, megabytes) = (
            limits.threads.map(Count::get),
            limits.max_memory.map(Count::get),
        );
        let key = Key::from_environment()?;
        Ok(Some(Arc::new(Workers::new(
            addresses, key, threads, megabytes,
        ))))
    }
}

/// `HOST:PORT`. Without a host it is the loopback address.
pub fn address(text: &str) -> Outcome<String> {
    let (host, port) = text.rsplit_once(':').unwrap_or(("", text));
    let is_ambiguous = host.contains(':') && !host.starts_with('[') || host.contains('/');
    match port.parse::<u16>() {
        Ok(port) if host.is_empty() => Ok(format!("127.0.0.1:{port}")),
        Ok(port) if !is_ambiguous => Ok(format!("{host}:{port}")),
        _ => {
            let message = format!(
                "`{}` is no address; write HOST:PORT, as in `node1:7070` or `[::1]:7070`",
                visible(text)
            );
            Err(Failure::new(Code::Usage, message))
        }
    }
}

/// Does a worker's part of one search, in a process that its listener has started for it.
pub fn run_job() -> ! {
    let Err(failure) = Job::join(resident_bytes).and_then(|job| {
        let megabytes = job.megabytes().and_then(Count::new);
        memory::within(megabytes, &Control::default(), |control| {
            let shares = procalg_process::shares(job.brief())?;
            let budget = Budget {
                max_bytes: memory::limit(megabytes),
                control: control.clone(),
                ..Budget::default()
            };
            job.run(&budget, &shares)
        })
    });
    give_up(&failure)
}

fn resident_bytes() -> u64 {
    static GAUGE: LazyLock<Mutex<memory::Gauge>> = LazyLock::new(|| memory::Gauge::new().into());
    lock(&GAUGE).resident()
}

impl From<WorkerLoad> for WorkerStatistics {
    fn from(load: WorkerLoad) -> Self {
        Self {
            address: load.address,
            states: load.states,
            memory_bytes: load.memory_bytes,
            sent_bytes: load.sent_bytes,
        }
    }
}
