//! Why a subcommand gave no answer, and how that is shown.

use std::process::ExitCode;

use annotate_snippets::Level;
use procalg_analysis::Flat;
use procalg_spec::{Failure, FailureKind, Outcome};
use serde::Serialize;

use super::excerpt::{Excerpt, Report};
use super::{Reader, output};
use crate::commands::{Lines, Place};

pub struct Stop(Box<Details>);

struct Details {
    failure: Failure,
    place: Option<Place>,
    /// What a person is shown, with styles.
    rendered: String,
}

#[derive(Serialize)]
struct Answer<'a> {
    error: Error<'a>,
}

#[derive(Serialize)]
struct Error<'a> {
    code: &'a str,
    message: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    location: Option<&'a Place>,
}

/// Gives a failure the source lines that its span stands for.
pub trait Within<T> {
    fn within<'a>(self, flat: impl Into<Option<&'a Flat>>) -> Result<T, Stop>;
}

impl<T> Within<T> for Outcome<T> {
    fn within<'a>(self, flat: impl Into<Option<&'a Flat>>) -> Result<T, Stop> {
        self.map_err(|failure| {
            let Some(spec) = flat.into().map(Flat::spec) else {
                return Stop::from(failure);
            };
            let place = |span| Some((Place::of(spec, span)?, &spec.sources[span.source].text));
            let Some((place, text)) = failure.span.and_then(place) else {
                return Stop::from(failure);
            };
            let excerpt = Excerpt {
                path: &place.path,
                lines: &Lines::new(text),
                range: place.start as usize..place.end as usize,
            };
            let rendered = render(&failure, Some(excerpt));
            Stop::new(failure, Some(place), rendered)
        })
    }
}

impl From<Failure> for Stop {
    fn from(failure: Failure) -> Self {
        let rendered = render(&failure, None);
        Self::new(failure, None, rendered)
    }
}

impl Stop {
    pub fn new(failure: Failure, place: Option<Place>, rendered: String) -> Self {
        Self(Box::new(Details {
            failure,
            place,
            rendered,
        }))
    }

    pub fn usage(message: impl Into<String>) -> Self {
        Failure::input("usage", message).into()
    }

    /// Shows the failure to a person, on standard error.
    pub fn show(&self) {
        output::complain(&self.0.rendered);
    }

    /// The message, with its place in front.
    pub fn message(&self) -> String {
        match &self.0.place {
            Some(place) => format!("{place}: {}", self.0.failure),
            None => self.0.failure.to_string(),
        }
    }

    pub fn failure(&self) -> &Failure {
        &self.0.failure
    }

    pub fn report(&self, reader: Reader) -> ExitCode {
        let error = Error {
            code: self.0.failure.code,
            message: self.message(),
            location: self.0.place.as_ref(),
        };
        reader.tell(&Answer { error }, |_| self.show());
        ExitCode::from(match self.0.failure.kind {
            FailureKind::Input => 2,
            FailureKind::Limit | FailureKind::Cancelled => 3,
        })
    }
}

fn render(failure: &Failure, place: Option<Excerpt<'_>>) -> String {
    let report = Report {
        level: Level::ERROR,
        code: failure.code,
        message: &failure.message,
        place,
        related: Vec::new(),
        helps: Vec::new(),
    };
    report.render()
}
