//! Limits, and workers and clients that die or fall silent.

use std::net::TcpListener;

use serde_json::Value;

use super::workers::{KEY, Worker, answer_of, ask, eventually, on, signal, start};
use crate::folder::Folder;

/// `Grid` never ends. `Snag` has a deadlock besides.
pub const GRID: &str = "Count(n) := 'tick; Count(n+1).
    Grid := Count(0) | Count(0) | Count(0).
    Snag := ('tick; 'tick; STOP) + ('go; Grid).
    Small := 'secretive | 'b.";

#[track_caller]
pub fn assert_serve(folder: &Folder, workers: &[Worker]) {
    let (code, answer) = ask(folder, &format!("explore a.acs Small {}", on(workers)));
    assert_eq!((code, answer["states"].as_u64()), (0, Some(5)), "{answer}");
}

#[track_caller]
pub fn assert_error((code, answer): (i32, Value), exit: i32, name: &str, words: &[&str]) {
    assert_eq!(
        (code, answer["error"]["code"].as_str()),
        (exit, Some(name)),
        "{answer}"
    );
    let message = answer["error"]["message"].as_str().unwrap();
    assert!(words.iter().all(|it| message.contains(it)), "{answer}");
}

/// The last of three workers gets the signal, or else its job does.
fn lose_a_worker(name: &str, is_job: bool) {
    let (folder, workers) = (Folder::with("a.acs", GRID), [(); 3].map(|()| Worker::new()));
    let command = format!("explore a.acs Snag -o out.aut --threads 1 {}", on(&workers));
    let client = start(&folder, KEY, &command);
    let job = workers[2].busy_job();
    signal(name, if is_job { job } else { workers[2].id() });
    let (code, answer) = answer_of(client);
    assert_eq!(answer.as_object().unwrap().len(), 1, "{answer}");
    let lost = format!("the worker at {} is lost", workers[2].address);
    assert_error((code, answer), 3, "worker-lost", &[&lost]);
    assert_eq!(folder.run("ls -A").output, "a.acs\nexamples\n");
    workers[..2].iter().for_each(Worker::await_idleness);
    assert_serve(&folder, &workers[..if is_job { 3 } else { 2 }]);
    if name == "KILL" || is_job {
        let is_gone = || std::fs::read(format!("/proc/{job}/cmdline")).unwrap_or_default();
        eventually("its job has ended", || is_gone().is_empty().then_some(()));
    }
}

#[test]
fn a_worker_that_dies_ends_the_job() {
    lose_a_worker("KILL", false);
    lose_a_worker("KILL", true);
}

#[test]
fn a_worker_that_falls_silent_ends_the_job() {
    std::thread::scope(|scope| {
        scope.spawn(|| lose_a_worker("STOP", false));
        lose_a_worker("STOP", true);
    });
}

#[test]
fn a_client_that_dies_or_falls_silent_frees_its_workers() {
    let (folder, workers) = (Folder::with("a.acs", GRID), [(); 2].map(|()| Worker::new()));
    let command = format!("explore a.acs Grid -o out.aut --threads 1 {}", on(&workers));
    for name in ["KILL", "TERM", "STOP"] {
        let mut client = start(&folder, KEY, &command);
        workers.iter().for_each(|it| _ = it.busy_job());
        signal(name, client.id());
        workers.iter().for_each(Worker::await_idleness);
        client.kill().unwrap();
        client.wait().unwrap();
    }
    assert_serve(&folder, &workers);
}

#[test]
fn a_worker_that_waits_for_another_one_sleeps() {
    let (folder, workers) = (Folder::with("a.acs", GRID), [(); 2].map(|()| Worker::new()));
    let command = format!("explore a.acs Grid --threads 1 {}", on(&workers));
    let mut client = start(&folder, KEY, &command);
    let [waiting, slow] = workers.each_ref().map(Worker::busy_job);
    signal("STOP", slow);
    let sleeps = || {
        let threads = std::fs::read_dir(format!("/proc/{waiting}/task")).unwrap();
        let stat = |it: std::fs::DirEntry| std::fs::read_to_string(it.path().join("stat"));
        let mut stats = threads.flatten().flat_map(stat);
        stats.all(|it| it.contains(") S ")).then_some(())
    };
    (0..20).for_each(|_| eventually("all its threads sleep", sleeps));
    client.kill().unwrap();
    client.wait().unwrap();
    workers.iter().for_each(Worker::await_idleness);
}

#[test]
fn a_path_that_fills_an_open_step_is_left_to_one_process() {
    let text = "act a: Nat; b; init sum n: Nat . a(n) . b;";
    let (folder, worker) = (Folder::with("a.mcrl2", text), Worker::new());
    let query = format!("query a.mcrl2 --path 'a(7); b' {}", on([&worker]));
    assert_error(
        ask(&folder, &query),
        2,
        "unsupported",
        &["leave out `--workers`"],
    );
}

#[test]
fn a_limit_stops_all_workers_and_keeps_the_deadlock() {
    let (folder, workers) = (Folder::with("a.acs", GRID), [(); 2].map(|()| Worker::new()));
    for (limit, name, words) in [
        ("--max-states 5000", "state-limit", "within 5000 states"),
        (
            "--max-memory 30",
            "memory-limit",
            "on the worker at 127.0.0.1:",
        ),
        ("--timeout 5", "time-limit", "within 5 s"),
    ] {
        let command = format!("explore a.acs Snag --threads 1 {limit} {}", on(&workers));
        let (code, answer) = ask(&folder, &command);
        assert_eq!(
            answer["deadlockTrace"].as_array().map(Vec::len),
            Some(2),
            "{answer}"
        );
        assert_error((code, answer), 3, name, &[words]);
        workers.iter().for_each(Worker::await_idleness);
    }
    let within = |states| {
        ask(
            &folder,
            &format!("explore a.acs Small --max-states {states} {}", on(&workers)),
        )
    };
    assert_eq!([within(4).0, within(5).0], [3, 0]);
}

#[test]
fn a_worker_that_is_not_there_is_named() {
    let (folder, worker) = (Folder::with("a.acs", GRID), Worker::new());
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = silent.local_addr().unwrap().to_string();
    let command = format!("explore a.acs Small {},{address}", on([&worker]));
    assert_error(
        ask(&folder, &command),
        3,
        "worker-lost",
        &[&address, "silent"],
    );
    assert_serve(&folder, &[worker]);
}

#[test]
fn what_cannot_run_on_workers_says_so_before_it_starts() {
    let (folder, worker) = (Folder::with("a.acs", GRID), Worker::new());
    folder.write("a.aut", "des (0,0,1)\n");
    for (command, words) in [
        ("explore a.acs Grid --reduce branching", "`--reduce`"),
        ("explore a.acs Grid --deadlocks 2", "`--deadlocks`"),
        ("explore a.acs Grid --unless true", "`--unless`"),
        ("query a.acs Grid --path _ --all", "`--all`"),
        ("query a.acs Grid --path '$X; $X'", "a path with variables"),
        ("query a.acs Grid --leads-to 'true ~> true'", "`--leads-to`"),
        (
            "query a.acs Grid --formula '[true*]<true*.tau>true'",
            "one run",
        ),
        ("query a.aut --formula true", ".aut"),
    ] {
        let answer = ask(&folder, &format!("{command} {}", on([&worker])));
        assert_error(answer, 2, "unsupported", &[words, "leave out `--workers`"]);
    }
    for (workers, words) in [
        ("''", "no worker"),
        ("node1", "HOST:PORT"),
        ("::1:70", "[::1]"),
    ] {
        let answer = ask(&folder, &format!("explore a.acs Grid --workers {workers}"));
        assert_error(answer, 2, "usage", &[words]);
    }
    assert_eq!(worker.log(), "");
}
