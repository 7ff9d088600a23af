//! `procalg worker`.

use std::net::{SocketAddr, TcpListener};
use std::process::Command;

use procalg_cluster::{Key, Listener, Notice};
use procalg_spec::{Code, Failure};
use serde::Serialize;

use super::output::{complain, say};
use super::{Ending, Reader};
use crate::commands::cluster;

/// Lend this machine to the searches of other commands, until stopped
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  export PROCALG_CLUSTER_KEY=...   # the same long, random text on every machine
  procalg worker --listen 0.0.0.0:7070
  procalg explore protocol.psf System --workers node1:7070,node2:7070")]
pub struct Arguments {
    /// The default host is the loopback address, and port 0 picks a free one
    #[arg(long, value_name = "HOST:PORT", default_value = "0")]
    listen: String,
    /// Run one job for the worker that has started this process
    #[arg(long, hide = true, conflicts_with = "listen")]
    job: bool,
}

#[derive(Serialize)]
struct Answer {
    address: SocketAddr,
}

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        if self.job {
            cluster::run_job();
        }
        let (wanted, key) = (cluster::address(&self.listen)?, Key::from_environment()?);
        let refused =
            |error| Failure::new(Code::Usage, format!("cannot listen at {wanted}: {error}"));
        let socket = TcpListener::bind(&wanted).map_err(refused)?;
        let (address, program) = (socket.local_addr(), std::env::current_exe());
        let (address, program) = (address.map_err(refused)?, program.map_err(refused)?);
        reader.tell(&Answer { address }, |_| say!("listening at {address}"));
        let job_command = || {
            let mut command = Command::new(&program);
            command.args(["worker", "--job"]);
            command
        };
        Listener::new(key, &job_command, &log).serve(&socket)
    }
}

fn log(from: SocketAddr, notice: Notice) {
    let text = match notice {
        Notice::Refused(cause) => format!("refused {from}: {}", procalg_spec::visible(&cause)),
        Notice::JobStarted => format!("started a job for {from}"),
        Notice::JobEnded => format!("ended the job for {from}"),
    };
    complain(text);
}
