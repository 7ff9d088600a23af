//! A case of `procalg test`, and which ones are asked for.

use std::path::PathBuf;
use std::time::Duration;

use procalg_analysis::Flat;
use procalg_spec::{Code, Failure, FailureKind, Outcome};
use serde::Serialize;

use crate::cli::terminal::Terminal;
use crate::commands::simulation::Start;
use crate::commands::{Caveats, Shell};

#[derive(Default, Serialize)]
pub struct Case {
    /// Where it stands.
    pub file: String,
    pub line: usize,
    /// What it is about, if it stands in a project or a file of assertions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub specification: Option<String>,
    /// That of a property of a project.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    pub text: String,
    pub outcome: Verdict,
    pub message: String,
    #[serde(flatten)]
    pub caveats: Caveats,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replay: Option<Start>,
    #[serde(skip)]
    pub module: Option<String>,
    /// The file that it names.
    #[serde(skip)]
    pub attachment: Option<PathBuf>,
    #[serde(skip)]
    pub flat: Option<Flat>,
    #[serde(skip)]
    pub time: Duration,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Passed,
    Failed,
    /// It could not be run: it is malformed, or the specification is wrong.
    #[default]
    Error,
    /// A limit was reached, so there is no answer.
    Limit,
}

#[derive(Clone, Copy)]
pub struct Selection<'a> {
    pub text: Option<&'a str>,
    pub module: Option<&'a str>,
}

impl Selection<'_> {
    /// For a run that had no case.
    pub fn refuse_if_narrowed(self) -> Outcome<()> {
        let message = match (self.module, self.text) {
            (None, None) => return Ok(()),
            (Some(module), None) => format!("no module `{module}` has an assertion or a proof"),
            (None, Some(text)) => format!("no assertion or claim holds the text `{text}`"),
            (Some(module), Some(text)) => {
                format!("no assertion or claim of a module `{module}` holds the text `{text}`")
            }
        };
        Err(Failure::new(Code::Usage, message))
    }

    pub fn has(self, text: &str, module: Option<&str>) -> bool {
        self.text.is_none_or(|part| text.contains(part))
            && (self.module.is_none() || self.module == module)
    }

    pub fn is_everything(self) -> bool {
        self.text.is_none() && self.module.is_none()
    }
}

impl Case {
    /// What a run of cases is shown under.
    pub fn heading(&self) -> String {
        match (&self.specification, &self.name) {
            (Some(specification), None) => format!("{specification}, by {}", self.file),
            _ => self.file.clone(),
        }
    }

    pub fn title(&self) -> &str {
        self.name.as_ref().unwrap_or(&self.text)
    }

    /// The failure must be located.
    pub fn stopped(self, failure: &Failure) -> Self {
        Self {
            outcome: match failure.kind() {
                FailureKind::Input => Verdict::Error,
                FailureKind::Limit | FailureKind::Cancelled => Verdict::Limit,
            },
            message: Terminal::default().failure_text(failure),
            ..self
        }
    }
}
