//! Why a subcommand gave no answer, and how that is shown.

use std::process::ExitCode;

use annotate_snippets::Level;
use procalg_analysis::Flat;
use procalg_spec::{Code, Failure, FailureKind, Outcome};
use serde::Serialize;

use super::excerpt::{Excerpt, Report};
use super::terminal::Terminal;
use super::{Reader, output};
use crate::commands::{Lines, Place, Shell};

pub struct Stop(Box<Details>);

struct Details {
    failure: Failure,
    /// What a person is shown, with styles.
    rendered: String,
    /// The keys of what was found before the failure.
    found: serde_json::Value,
}

#[derive(Serialize)]
struct Answer<'a> {
    error: Error<'a>,
    #[serde(flatten)]
    found: &'a serde_json::Value,
}

#[derive(Serialize)]
struct Error<'a> {
    code: &'a str,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    location: Option<Place>,
}

/// Gives a failure the source lines that its span stands for.
pub trait Within<T> {
    fn within<'a>(self, flat: impl Into<Option<&'a Flat>>) -> Result<T, Stop>;
}

impl<T> Within<T> for Outcome<T> {
    fn within<'a>(self, flat: impl Into<Option<&'a Flat>>) -> Result<T, Stop> {
        self.map_err(|failure| match flat.into() {
            Some(flat) => failure.located(flat.spec()).into(),
            None => failure.into(),
        })
    }
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        let rendered = render(&failure);
        Self::new(failure, rendered)
    }
}

impl Stop {
    pub fn new(failure: Failure, rendered: String) -> Self {
        Self(Box::new(Details {
            failure,
            rendered,
            found: serde_json::Value::Null,
        }))
    }

    /// Keeps what was found before the failure, for a program that reads the answer.
    #[must_use]
    pub fn beside(mut self, found: &impl Serialize) -> Self {
        self.0.found = serde_json::json!(found);
        self
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Failure::new(Code::Usage, message).into()
    }

    /// Shows the failure to a person, on standard error.
    pub fn show(&self) {
        output::complain(&self.0.rendered);
    }

    /// The message, with its place in front.
    pub fn message(&self) -> String {
        Terminal::default().failure_text(&self.0.failure)
    }

    pub fn failure(&self) -> &Failure {
        &self.0.failure
    }

    pub fn report(&self, reader: Reader) -> ExitCode {
        let error = Error {
            code: self.0.failure.code.name(),
            message: self.message(),
            location: self
                .0
                .failure
                .excerpt()
                .and_then(|it| Terminal::default().place(it)),
        };
        reader.tell(
            &Answer {
                error,
                found: &self.0.found,
            },
            |_| self.show(),
        );
        ExitCode::from(match self.0.failure.kind() {
            FailureKind::Input => 2,
            FailureKind::Limit | FailureKind::Cancelled => 3,
        })
    }
}

/// The message with the lines that it is about, if they stand in a file.
pub fn render(failure: &Failure) -> String {
    let excerpt = failure.excerpt();
    let file =
        excerpt.and_then(|it| Some((it, it.source.path.as_deref()?, Lines::new(&it.source.text))));
    let report = Report {
        level: Level::ERROR,
        code: failure.code,
        message: &Terminal::advised(failure),
        place: file.as_ref().map(|(excerpt, path, lines)| Excerpt {
            path,
            lines,
            range: excerpt.start as usize..excerpt.end as usize,
        }),
        related: Vec::new(),
        helps: Vec::new(),
    };
    report.render()
}
