//! A run that is ended from outside leaves the files as they were.

use std::fs;
use std::io::Write;
use std::process::{Child, Stdio};

use crate::folder::Folder;

const ENDLESS: &str = "Count(n) := 'tick; Count(n+1).";
const SPACE: &str = "des (0,1,2)\n(0,\"a\",1)\n";

fn entries(folder: &Folder) -> usize {
    fs::read_dir(folder.path("")).unwrap().count()
}

fn with_old_output() -> Folder {
    let folder = Folder::with("out.aut", "old");
    folder.run("mkfifo in.aut");
    folder
}

/// A run that has begun its output, and the pipe from which it waits for its input.
fn waiting(folder: &Folder, launcher: &str) -> (Child, fs::File) {
    let line = format!("exec {launcher} procalg reduce in.aut -e strong -o out.aut");
    let mut command = folder.shell(&line);
    let child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn();
    let input = fs::File::options().write(true).open(folder.path("in.aut"));
    (child.unwrap(), input.unwrap())
}

#[test]
fn a_signal_keeps_the_old_output_and_leaves_no_draft() {
    let folder = with_old_output();
    let before = entries(&folder);
    for signal in ["INT", "TERM", "HUP"] {
        let (child, _input) = waiting(&folder, "env --default-signal");
        folder.run(&format!("kill -{signal} {}", child.id()));
        let ran = child.wait_with_output().unwrap();
        assert_eq!(ran.status.code(), Some(130));
        assert!(ran.stderr.ends_with(b"out.aut is as it was\n"), "{ran:?}");
        assert_eq!(
            (&*folder.read("out.aut"), entries(&folder)),
            ("old", before)
        );
    }
}

#[test]
fn a_killed_run_leaves_no_draft() {
    let folder = with_old_output();
    let before = entries(&folder);
    let (mut child, _input) = waiting(&folder, "");
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!(
        (&*folder.read("out.aut"), entries(&folder)),
        ("old", before)
    );
}

#[test]
fn a_run_under_nohup_goes_on_after_a_hang_up() {
    let folder = with_old_output();
    let (mut child, mut input) = waiting(&folder, "nohup");
    folder.run(&format!("kill -HUP {}", child.id()));
    input.write_all(SPACE.as_bytes()).unwrap();
    drop(input);
    assert_eq!(child.wait().unwrap().code(), Some(0));
    assert_eq!(folder.read("out.aut"), SPACE);
}

#[test]
fn a_limit_keeps_the_old_output_and_leaves_no_draft() {
    let folder = Folder::with("count.acs", ENDLESS);
    folder.write("out.aut", "old");
    let before = entries(&folder);
    let (code, _) = folder.json("explore count.acs 'Count(0)' -o out.aut --max-states 500");
    assert_eq!(code, 3);
    assert_eq!(
        (&*folder.read("out.aut"), entries(&folder)),
        ("old", before)
    );
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with("count.acs", ENDLESS);
    let ran = folder.run("procalg simulate count.acs 'Count(0)' --random 20000 --seed 1 | head -1");
    assert_eq!(ran.output, "seed 1\n");
}
