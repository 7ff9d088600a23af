//! Trace files. Those of the PSF Toolkit are left to [`toolkit`].
//!
//! A line of procalg's format is a keyword and the text that it is about, so no label needs quotes.
//! `docs/simulator.md` defines both formats.

mod toolkit;

use std::fmt;

use procalg_spec::{Code, Failure, Outcome, brief, require_decoded};

use super::route::{Route, TAU, Waypoint};

/// How much of a wrong line a message shows.
const QUOTED_CHARS: usize = 60;
const HEADER: &str = "procalg-trace";
const VERSION: u32 = 1;

#[derive(Clone, Debug, Default)]
pub struct TraceFile {
    /// The module in which the process is read, in the languages that have modules.
    pub module: Option<String>,
    /// `None` is the initial process.
    pub process: Option<String>,
    pub route: Route,
}

/// The number of a line, and what is wrong with it.
type Refusal = (usize, String);

impl TraceFile {
    /// `name` is the file's name in messages.
    pub fn parse(text: &str, name: &str) -> Outcome<Self> {
        let numbered = (1..).zip(text.lines().map(str::trim));
        let lines = numbered.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
        for (number, line) in lines.clone() {
            require_decoded(line).map_err(|(_, it)| it.in_context(format!("{name}:{number}")))?;
        }
        let read = match lines.clone().next() {
            Some((_, first)) if toolkit::is_start(first) => toolkit::read(lines),
            _ => Self::read(lines),
        };
        read.map_err(|(number, reason)| {
            Failure::new(Code::BadTrace, format!("{name}:{number}: {reason}"))
        })
    }

    fn read<'a>(mut lines: impl Iterator<Item = (usize, &'a str)>) -> Result<Self, Refusal> {
        let (number, first) = lines.next().unwrap_or((1, ""));
        check_header(first).map_err(|reason| (number, reason))?;
        let mut file = Self::default();
        for (number, line) in lines {
            file.read_line(line).map_err(|reason| (number, reason))?;
        }
        Ok(file)
    }

    fn read_line(&mut self, line: &str) -> Result<(), String> {
        let (keyword, rest) = keyword(line);
        match (keyword.as_str(), self.route.waypoints.last_mut()) {
            ("module" | "process" | "step" | "hides", _) if rest.is_empty() => {
                return Err(format!("`{keyword}` needs something after it"));
            }
            ("module", None) => self.module = Some(rest.to_owned()),
            ("process", None) => self.process = Some(rest.to_owned()),
            ("step", _) => self.route.waypoints.push(Waypoint::labelled(rest)),
            ("hides", Some(step)) if step.label == TAU => step.hidden = Some(rest.to_owned()),
            ("choice", Some(step)) => {
                let rank = rest.parse::<usize>().ok().and_then(|it| it.checked_sub(1));
                step.rank = rank.ok_or("`choice` needs a number from 1 up")?;
            }
            ("value", Some(step)) => {
                let (name, value) = rest.split_once('=').ok_or("expected `value NAME = TERM`")?;
                step.values.push((name.trim().into(), value.trim().into()));
            }
            _ => {
                return Err(format!(
                    "expected `step LABEL`, found `{}`",
                    brief(line, QUOTED_CHARS)
                ));
            }
        }
        Ok(())
    }
}

fn check_header(line: &str) -> Result<(), String> {
    let (keyword, rest) = keyword(line);
    match (keyword.as_str(), rest.parse::<u32>()) {
        (HEADER, Ok(VERSION)) => Ok(()),
        (HEADER, Ok(version)) => Err(format!(
            "the trace has format version {version}, but this procalg reads version {VERSION}"
        )),
        _ => Err(format!(
            "this is no trace, which starts with `{HEADER} {VERSION}` or with `START Name`"
        )),
    }
}

/// The first word in lower case, and the rest.
fn keyword(line: &str) -> (String, &str) {
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    (word.to_lowercase(), rest.trim())
}

impl fmt::Display for TraceFile {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let one_line = |text: &str| text.trim().replace(['\n', '\r'], " ");
        writeln!(out, "{HEADER} {VERSION}")?;
        if let Some(module) = &self.module {
            writeln!(out, "module {module}")?;
        }
        if let Some(process) = &self.process {
            writeln!(out, "process {}", one_line(process))?;
        }
        for step in &self.route.waypoints {
            writeln!(out, "step {}", step.label)?;
            if let Some(hidden) = &step.hidden {
                writeln!(out, "  hides {hidden}")?;
            }
            if step.rank > 0 {
                writeln!(out, "  choice {}", step.rank + 1)?;
            }
            for (name, value) in &step.values {
                writeln!(out, "  value {name} = {}", one_line(value))?;
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(text: &str) -> (Option<String>, Vec<String>) {
        let file = TraceFile::parse(text, "t").unwrap();
        let labels = file.route.waypoints.into_iter().map(|it| it.label);
        (file.process, labels.collect())
    }

    fn refusal(text: &str) -> String {
        TraceFile::parse(text, "t").unwrap_err().to_string()
    }

    #[test]
    fn what_is_written_reads_back() {
        let text = "procalg-trace 1\nmodule M\nprocess P(0) || Q\nstep a(\"x = y\")\nstep tau\n  \
                    hides c(d1)\n  choice 2\n  value n = s(0)\n";
        assert_eq!(TraceFile::parse(text, "t").unwrap().to_string(), text);
    }

    #[test]
    fn an_old_trace_gives_its_last_run() {
        let text = "START Old\natom. a\nsimulator reset\nSTART New\ntrace> atom input(A)\n\
                    trace> process Cell\ntrace> comm c(IN, A)\nDeadlock\n";
        let steps = vec!["input(A)".to_owned(), "c(IN, A)".to_owned()];
        assert_eq!(labels(text), (Some("New".into()), steps));
        assert_eq!(labels("START P\natom. skip<2>\ncom. c").1, ["tau", "c"]);
    }

    #[test]
    fn a_refusal_names_the_line_and_the_cause() {
        assert!(refusal("").starts_with("t:1: this is no trace"));
        assert!(refusal("procalg-trace 2").contains("version 2"));
        assert!(refusal("procalg-trace 1\n\nchoice 1").starts_with("t:3: expected `step"));
        assert!(refusal("procalg-trace 1\nstep a\nchoice 0").starts_with("t:3: `choice`"));
        assert!(refusal("START P\nsend").starts_with("t:2: expected `atom"));
        assert!(refusal("START P\natmo send(d1)").starts_with("t:2: expected `atom"));
    }
}
