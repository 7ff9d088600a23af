//! Real worker processes on the loopback address.

use std::fs::{self, File};
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::{NamedTempFile, TempDir};

use crate::folder::Folder;

pub const KEY: &str = "correct horse battery staple";

pub struct Worker {
    pub address: String,
    process: Child,
    log: NamedTempFile,
    /// It is empty, so the worker shares no file with a client.
    pub folder: TempDir,
}

impl Worker {
    pub fn new() -> Self {
        let (log, folder) = (NamedTempFile::new().unwrap(), TempDir::new().unwrap());
        let mut process = Command::new(env!("CARGO_BIN_EXE_procalg"))
            .args(["worker", "--listen", ":0", "--json"])
            .env("PROCALG_CLUSTER_KEY", KEY)
            .current_dir(folder.path())
            .stdout(Stdio::piped())
            .stderr(File::create(log.path()).unwrap())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(process.stdout.take().unwrap()).lines();
        let first: Value = serde_json::from_str(&lines.next().unwrap().unwrap()).unwrap();
        Self {
            address: first["address"].as_str().unwrap().to_owned(),
            process,
            log,
            folder,
        }
    }

    pub fn id(&self) -> u32 {
        self.process.id()
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.log.path()).unwrap()
    }

    /// The processes that it has started, and that still exist.
    pub fn jobs(&self) -> Vec<u32> {
        let threads = fs::read_dir(format!("/proc/{}/task", self.id())).unwrap();
        let children = threads.flatten().map(|it| it.path().join("children"));
        let lists = Vec::from_iter(children.flat_map(fs::read_to_string));
        let ids = lists.iter().flat_map(|it| it.split_whitespace());
        ids.map(|it| it.parse().unwrap()).collect()
    }

    /// Waits until its one job has threads that search.
    pub fn busy_job(&self) -> u32 {
        let is_linked = |job: &u32| {
            let threads = fs::read_dir(format!("/proc/{job}/task"))
                .into_iter()
                .flatten();
            let mut names = threads
                .flatten()
                .flat_map(|it| fs::read(it.path().join("comm")));
            names.any(|it| it.starts_with(b"timely"))
        };
        eventually("a job runs", || self.jobs().into_iter().find(is_linked))
    }

    pub fn await_idleness(&self) {
        eventually("no job is left", || self.jobs().is_empty().then_some(()));
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        _ = self.process.kill();
        _ = self.process.wait();
    }
}

/// The option that names them.
pub fn on<'a>(workers: impl IntoIterator<Item = &'a Worker>) -> String {
    let addresses = Vec::from_iter(workers.into_iter().map(|it| &*it.address));
    format!("--workers {}", addresses.join(","))
}

/// The exit code and the answer of a command that holds the key.
#[track_caller]
pub fn ask(folder: &Folder, arguments: &str) -> (i32, Value) {
    answer_of(start(folder, KEY, arguments))
}

pub fn start(folder: &Folder, key: &str, arguments: &str) -> Child {
    let mut command = folder.shell(&format!("exec procalg {arguments} --json"));
    command
        .env("PROCALG_CLUSTER_KEY", key)
        .stdout(Stdio::piped());
    command.spawn().unwrap()
}

#[track_caller]
pub fn answer_of(client: Child) -> (i32, Value) {
    let ran = client.wait_with_output().unwrap();
    let answer = serde_json::from_slice(&ran.stdout);
    (ran.status.code().unwrap(), answer.unwrap())
}

pub fn signal(name: &str, process: u32) {
    let line = format!("kill -{name} {process}");
    assert!(
        Command::new("sh")
            .args(["-c", &line])
            .status()
            .unwrap()
            .success()
    );
}

#[track_caller]
pub fn eventually<T>(what: &str, mut found: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(found) = found() {
            return found;
        }
        assert!(start.elapsed() < Duration::from_secs(60), "never: {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}
