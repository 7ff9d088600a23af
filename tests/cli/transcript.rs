//! Runs the examples of a Markdown page, from top to bottom in one scratch folder.
//!
//! - A fenced block with `file=NAME` in its info string is written to that file.
//! - In a `console` block, a line `$ COMMAND` is run by `sh`, and the lines below are its output.
//!   A line `...` stands for any number of lines.
//! - The lines `> TEXT` in the output are also the standard input, since the simulator echoes them.
//!
//! With `UPDATE_EXPECT=1`, an output that differs is rewritten in the page.

use std::fs;
use std::path::Path;

use crate::folder::Folder;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum ExitCodes {
    Unchecked,
    /// One that is not 0 stands below the output, as `[exit 1]`.
    Shown,
}

/// A description of each example whose output is not the one on the page.
pub fn mismatches(page: &Path, codes: ExitCodes) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let mut runner = Runner {
        folder: Folder::new(),
        codes,
        updated: Vec::new(),
        mismatches: Vec::new(),
    };
    let mut lines = text.lines();
    while let Some(line) = lines.next() {
        runner.updated.push(line.to_owned());
        if let Some(info) = line.strip_prefix("```") {
            let body: Vec<_> = lines.by_ref().take_while(|line| *line != "```").collect();
            runner.block(info, &body);
            runner.updated.push("```".to_owned());
        }
    }
    if std::env::var_os("UPDATE_EXPECT").is_some() && !runner.mismatches.is_empty() {
        fs::write(page, runner.updated.join("\n") + "\n").unwrap();
        return Vec::new();
    }
    let placed = |mismatch| format!("{}: {mismatch}", page.display());
    runner.mismatches.into_iter().map(placed).collect()
}

struct Runner {
    folder: Folder,
    codes: ExitCodes,
    /// The page so far, with the outputs as they really are.
    updated: Vec<String>,
    mismatches: Vec<String>,
}

impl Runner {
    fn block(&mut self, info: &str, body: &[&str]) {
        if info.trim() == "console" {
            let examples = body.chunk_by(|_, next| !next.starts_with("$ "));
            return examples.for_each(|example| self.example(example));
        }
        if let Some(name) = info.split(' ').find_map(|word| word.strip_prefix("file=")) {
            self.folder.write(name, body.join("\n") + "\n");
        }
        self.keep(body);
    }

    fn example(&mut self, lines: &[&str]) {
        let continued = lines.iter().take_while(|line| line.ends_with('\\')).count();
        let (typed, shown) = lines.split_at(continued + 1);
        let command = typed.join("\n");
        let command = command
            .strip_prefix("$ ")
            .expect("a console block starts with `$ `");
        let input = shown.iter().filter_map(|line| line.strip_prefix("> "));
        let input: String = input.map(|line| format!("{line}\n")).collect();
        let mut ran = self.folder.run_with_input(command, &input);
        if self.codes == ExitCodes::Shown && ran.code != 0 {
            ran.output += &format!("[exit {}]", ran.code);
        }
        let actual = trimmed(ran.output.lines());
        let expected = trimmed(shown.iter().copied());
        self.keep(typed);
        if fits(&expected, &actual) {
            return self.keep(shown);
        }
        self.keep(&actual);
        self.keep(&shown[expected.len()..]);
        let (expected, actual) = (expected.join("\n"), actual.join("\n"));
        self.mismatches.push(format!(
            "$ {command}\n--- the page has\n{expected}\n--- but it gives\n{actual}\n"
        ));
    }

    fn keep(&mut self, lines: &[&str]) {
        self.updated.extend(lines.iter().map(ToString::to_string));
    }
}

/// Without spaces at the ends of lines, and without blank lines at the end.
fn trimmed<'a>(lines: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut lines: Vec<_> = lines.map(str::trim_end).collect();
    while lines.pop_if(|last| last.is_empty()).is_some() {}
    lines
}

fn fits(expected: &[&str], actual: &[&str]) -> bool {
    match expected.split_first() {
        None => actual.is_empty(),
        Some((first, rest)) if first.trim() == "..." => {
            (0..=actual.len()).any(|skipped| fits(rest, &actual[skipped..]))
        }
        Some((first, rest)) => actual.first() == Some(first) && fits(rest, &actual[1..]),
    }
}

#[test]
fn an_ellipsis_stands_for_whole_lines_only() {
    assert!(fits(&["a", "...", "d"], &["a", "b", "c", "d"]));
    assert!(!fits(&["a", "...", "d"], &["a", "b", "d", "e"]));
    assert!(!fits(&["a"], &["a", "b"]));
}
