//! `procalg fmt`.

use std::path::{Path, PathBuf};

use annotate_snippets::Level;
use procalg_spec::{Code, Failure, Outcome};
use procalg_syntax::{QuestionKind, SyntaxError};
use serde::Serialize;

use super::excerpt::{Excerpt, Report};
use super::output::{BAD, GOOD, NOTICE, say};
use super::{Ending, Reader};
use crate::commands::{Lines, counted};
use crate::files::{self, Content};

/// Lay out specifications and formulas in the standard style, in place
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  procalg fmt protocol.psf
  procalg fmt --check examples")]
pub struct Arguments {
    /// Files, or folders that are searched for specifications and .mcf files
    #[arg(required = true, value_name = "PATH")]
    paths: Vec<PathBuf>,
    /// Change nothing; give exit code 1 if a file is not formatted
    #[arg(long)]
    check: bool,
}

#[derive(Default, Serialize)]
struct Answer {
    /// The files that were formatted, or with `--check` would be.
    changed: Vec<String>,
    unchanged: usize,
    /// The files that do not parse, and were left alone.
    faulty: Vec<Faulty>,
}

#[derive(Serialize)]
struct Faulty {
    file: String,
    message: String,
    #[serde(skip)]
    rendered: String,
}

impl Arguments {
    pub(super) fn run(self, reader: Reader) -> Ending {
        let mut paths = Vec::new();
        for given in &self.paths {
            let found = files::specifications_and_formulas(given)?.into_iter();
            paths.extend(found.filter(|path| path == given || !files::has_ending(path, "til")));
        }
        let mut answer = Answer::default();
        // One file that cannot be read or written does not hold up the others.
        let failures = paths
            .iter()
            .filter_map(|path| self.format(path, &mut answer).err());
        let failures: Vec<Failure> = failures.collect();
        if let Some(first) = failures.first() {
            if reader == Reader::Person && paths.len() > failures.len() {
                self.show(&answer);
            }
            let messages: Vec<&str> = failures.iter().map(|it| &*it.message).collect();
            return Err(Failure::new(first.code, messages.join("\n")).into());
        }
        reader.tell(&answer, |answer| self.show(answer));
        Ok(answer.faulty.is_empty() && (answer.changed.is_empty() || !self.check))
    }

    fn format(&self, path: &Path, answer: &mut Answer) -> Outcome<()> {
        let name = path.display().to_string();
        if files::has_ending(path, "til") {
            return Err(Failure::new(
                Code::Unsupported,
                format!("{name} is in TIL, which has no formatter"),
            ));
        }
        let file = files::read(path)?;
        let content = Content::of(path, &file.text)?;
        let parse = match content {
            Content::Specification(language) => procalg_syntax::parse(language, &file.text),
            Content::Formula => procalg_syntax::parse_question(QuestionKind::Formula, &file.text),
        };
        if let Some(error) = parse.errors.first() {
            answer.faulty.push(Faulty::new(name, &file.text, error));
            return Ok(());
        }
        let formatted = match content {
            Content::Specification(_) => procalg_syntax::format(&parse),
            Content::Formula => procalg_syntax::format_formula(&parse).map(|it| it.0),
        };
        let formatted = formatted.ok_or_else(|| {
            let message =
                format!("{name} was left alone, because it would read differently if formatted");
            Failure::new(Code::Unsupported, message)
        })?;
        if !file.differs_from(&formatted) {
            answer.unchanged += 1;
            return Ok(());
        }
        if !self.check {
            file.replace(path, &formatted)?;
        }
        answer.changed.push(name);
        Ok(())
    }

    fn show(&self, answer: &Answer) {
        for faulty in &answer.faulty {
            say!("{}\n", faulty.rendered);
        }
        let done = if self.check {
            "not formatted"
        } else {
            "formatted"
        };
        for file in &answer.changed {
            say!("{done}: {file}");
        }
        let counts = [
            (
                answer.changed.len(),
                if self.check { "to format" } else { done },
            ),
            (answer.unchanged, "already formatted"),
            (answer.faulty.len(), "left alone for a syntax error"),
        ];
        let parts = counts.iter().filter(|(count, _)| *count > 0);
        let parts: Vec<String> = parts
            .map(|(count, what)| format!("{} {what}", counted(*count, "file")))
            .collect();
        let style = match (
            answer.faulty.is_empty(),
            self.check && !answer.changed.is_empty(),
        ) {
            (false, _) => BAD,
            (true, true) => NOTICE,
            (true, false) => GOOD,
        };
        say!("{style}{}{style:#}", parts.join(", "));
    }
}

impl Faulty {
    fn new(file: String, text: &str, error: &SyntaxError) -> Self {
        let lines = Lines::new(&text.into());
        let report = Report {
            level: Level::ERROR,
            code: procalg_analysis::syntax_code(error.kind),
            message: &error.message,
            place: Some(Excerpt {
                path: &file,
                lines: &lines,
                range: error.range.into(),
            }),
            related: Vec::new(),
            helps: Vec::new(),
        };
        Self {
            rendered: report.render(),
            message: error.message.clone(),
            file,
        }
    }
}
