//! Trace files: procalg's own, and those of the PSF Toolkit's simulator of 1995.
//!
//! A line of procalg's format is a keyword and the text that it is about, so no label needs quotes.
//! `docs/simulator.md` defines both formats.

use std::fmt;

use procalg_spec::{Code, Failure, Outcome, brief};

use super::route::{Gaps, Route, TAU, Waypoint};

/// How much of a wrong line a message shows.
const QUOTED_CHARS: usize = 60;
const HEADER: &str = "procalg-trace";
const VERSION: u32 = 1;

/// The old simulator's messages, which stand between its steps, hold a word that starts so.
const OLD_MESSAGES: [&str; 6] = ["terminat", "deadlock", "reset", "break", "stop", "end"];

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct TraceFile {
    /// The module in which the process is read, in the languages that have modules.
    pub module: Option<String>,
    /// `None` is the initial process.
    pub process: Option<String>,
    pub route: Route,
}

impl TraceFile {
    /// `name` is the file's name in messages.
    pub fn parse(text: &str, name: &str) -> Outcome<Self> {
        let lines = text.lines().flat_map(|line| line.split('\r'));
        let numbered = (1..).zip(lines.map(str::trim));
        let mut lines = numbered.filter(|(_, line)| !line.is_empty() && !line.starts_with('#'));
        let refuse = |number: usize, reason: String| {
            Failure::new(Code::BadTrace, format!("{name}:{number}: {reason}"))
        };
        let (number, first) = lines.next().unwrap_or((1, ""));
        let mut file = Self::default();
        let read = file.read_header(first).map_err(|it| refuse(number, it))?;
        for (number, line) in lines {
            read(&mut file, line).map_err(|it| refuse(number, it))?;
        }
        Ok(file)
    }

    /// Gives the reader of the other lines.
    fn read_header(&mut self, line: &str) -> Result<LineReader, String> {
        let (keyword, rest) = keyword(line);
        match (keyword.as_str(), rest.parse::<u32>()) {
            (HEADER, Ok(VERSION)) => Ok(Self::read_line),
            (HEADER, Ok(version)) => Err(format!(
                "the trace has format version {version}, but this procalg reads version {VERSION}"
            )),
            ("start", _) => self
                .read_old_line(line)
                .map(|()| Self::read_old_line as LineReader),
            _ => Err(format!(
                "this is no trace, which starts with `{HEADER} {VERSION}` or with `START Name`"
            )),
        }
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

    fn read_old_line(&mut self, line: &str) -> Result<(), String> {
        let prefix = line.get(..6).filter(|it| it.eq_ignore_ascii_case("trace>"));
        let (keyword, rest) = keyword(line[prefix.map_or(0, str::len)..].trim());
        match keyword.trim_end_matches('.') {
            // A file may hold several runs, of which the last is meant.
            "start" if !rest.is_empty() => {
                *self = Self::default();
                self.process = Some(rest.to_owned());
                self.route.gaps = Gaps::Unnamed;
            }
            "atom" | "com" | "comm" if !rest.is_empty() => {
                // Without the prefix it is the default trace, which has every visible step.
                if prefix.is_none() {
                    self.route.gaps = Gaps::Silent;
                }
                let is_skip = rest.split(['<', '(', ' ']).next() == Some("skip");
                self.route.waypoints.push(Waypoint {
                    may_be_hidden: true,
                    ..Waypoint::labelled(if is_skip { TAU } else { rest })
                });
            }
            "process" | "proc" | "skip" => {}
            word if word.starts_with("skip<") || is_message(line) => {}
            _ => {
                let found = brief(line, QUOTED_CHARS);
                return Err(format!(
                    "expected `atom LABEL` or `comm LABEL`, found `{found}`"
                ));
            }
        }
        Ok(())
    }
}

type LineReader = fn(&mut TraceFile, &str) -> Result<(), String>;

/// The first word in lower case, and the rest.
fn keyword(line: &str) -> (String, &str) {
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    (word.to_lowercase(), rest.trim())
}

/// So that a damaged step such as `atmo send(d1)` is not taken for a message.
fn is_message(line: &str) -> bool {
    let is_telling = |word: &str| OLD_MESSAGES.iter().any(|it| word.starts_with(it));
    !line.contains(['(', '>'])
        && line
            .to_lowercase()
            .split(|it: char| !it.is_alphabetic())
            .any(is_telling)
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

    fn labels(text: &str) -> (Option<String>, Vec<String>, Gaps) {
        let file = TraceFile::parse(text, "t").unwrap();
        let labels = file.route.waypoints.into_iter().map(|it| it.label);
        (file.process, labels.collect(), file.route.gaps)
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
        let text = "START Old\ratom. a\rsimulator reset\rSTART New\rtrace> atom input(A)\r\
                    trace> process Cell\rtrace> comm c(IN, A)\rDeadlock\r";
        let steps = vec!["input(A)".to_owned(), "c(IN, A)".to_owned()];
        assert_eq!(labels(text), (Some("New".into()), steps, Gaps::Unnamed));
        let (_, steps, gaps) = labels("START P\natom. skip<2>\ncom. c");
        assert_eq!(
            (steps, gaps),
            (vec!["tau".into(), "c".into()], Gaps::Silent)
        );
    }

    #[test]
    fn a_refusal_names_the_line_and_the_cause() {
        assert!(refusal("").starts_with("t:1: this is no trace"));
        assert!(refusal("procalg-trace 2").contains("version 2"));
        assert!(refusal("procalg-trace 1\r\n\r\nchoice 1").starts_with("t:3: expected `step"));
        assert!(refusal("procalg-trace 1\nstep a\nchoice 0").starts_with("t:3: `choice`"));
        assert!(refusal("START P\nsend").starts_with("t:2: expected `atom"));
        assert!(refusal("START P\natmo send(d1)").starts_with("t:2: expected `atom"));
    }
}
