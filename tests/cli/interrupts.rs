//! A run that is ended from outside leaves the files as they were.

use std::fs;
use std::time::{Duration, Instant};

use crate::folder::Folder;

const ENDLESS: &str = "Count(n) := 'tick; Count(n+1).";

fn drafts(folder: &Folder) -> usize {
    let entries = fs::read_dir(folder.path("")).unwrap().map(Result::unwrap);
    let names = entries.map(|entry| entry.file_name().into_string().unwrap());
    names.filter(|name| name.starts_with(".procalg-")).count()
}

#[test]
fn a_signal_keeps_the_old_output_and_leaves_no_draft() {
    for signal in ["INT", "TERM"] {
        let folder = Folder::with("count.acs", ENDLESS);
        folder.write("out.aut", "old");
        let mut command = folder.shell("exec procalg explore count.acs 'Count(0)' -o out.aut");
        let mut child = command.spawn().unwrap();
        let deadline = Instant::now() + Duration::from_secs(60);
        while drafts(&folder) == 0 && Instant::now() < deadline {
            std::thread::sleep(Duration::from_millis(5));
        }
        let was_writing = drafts(&folder) == 1;
        folder.run(&format!("kill -{signal} {}", child.id()));
        assert_eq!(child.wait().unwrap().code(), Some(130));
        assert!(was_writing);
        assert_eq!((folder.read("out.aut"), drafts(&folder)), ("old".into(), 0));
    }
}

#[test]
fn a_limit_keeps_the_old_output_and_leaves_no_draft() {
    let folder = Folder::with("count.acs", ENDLESS);
    folder.write("out.aut", "old");
    let (code, _) = folder.json("explore count.acs 'Count(0)' -o out.aut --max-states 500");
    assert_eq!(
        (code, folder.read("out.aut"), drafts(&folder)),
        (3, "old".into(), 0)
    );
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with("count.acs", ENDLESS);
    let ran = folder.run("procalg simulate count.acs 'Count(0)' --random 20000 --seed 1 | head -1");
    assert_eq!(ran.output, "seed 1\n");
}
