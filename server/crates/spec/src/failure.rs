//! Why a tool gave no answer, and what an answer should be read with.
//!
//! A message says what is wrong. Its place and its remedy are data, which each shell words.

use std::fmt;

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use crate::{Code, Excerpt, FailureKind, Site, Span, Specification};

pub type Outcome<T> = Result<T, Failure>;

/// The reason that a tool stopped without an answer. It displays as its context and its message.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Failure {
    pub code: Code,
    pub message: Box<str>,
    pub site: Option<Site>,
    surroundings: Option<Box<Surroundings>>,
}

/// It is boxed, because every [`Outcome`] has room for a failure.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
struct Surroundings {
    /// From the innermost to the outermost.
    context: Vec<String>,
    remedy: Option<Remedy>,
}

/// A remark that comes with an answer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Warning {
    pub code: Code,
    pub message: String,
    pub site: Option<Site>,
    pub remedy: Option<Remedy>,
}

/// What the user can change in the request to get an answer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Remedy {
    RaiseStateLimit,
    RaiseMemoryLimit,
    /// Have the system give the process more memory, as no higher limit fits in what it gives.
    RaiseSystemLimit,
    RaiseStepLimit,
    RaiseElementLimit,
    RaiseTimeLimit,
    /// List the values of open steps.
    ListValues(ValuesOf),
    NameProcess,
    /// Have the steps of a rewrite shown as they are made, and not kept.
    StreamTrace,
    /// Compare the two sides of a claim, to see how they differ.
    CompareSides,
    /// Say which label of a stored state space is the silent one.
    NameSilentLabel,
    /// Search on this machine, without workers.
    RunLocally,
}

/// What a list of values is wanted for.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ValuesOf {
    Sort(SmolStr),
    /// The inputs of a language without sorts.
    Inputs,
    SomeVariable,
}

impl Failure {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into().into(),
            site: None,
            surroundings: None,
        }
    }

    /// `stage` says what was being done, such as "exploring, at 20000 states".
    pub fn out_of_memory(limit_bytes: usize, stage: &str) -> Self {
        let message = format!("no answer within {} MB while {stage}", limit_bytes >> 20);
        Self::new(Code::MemoryLimit, message).with_remedy(Remedy::RaiseMemoryLimit)
    }

    /// `what` is such as "a path with variables".
    pub fn not_on_workers(what: &str) -> Self {
        let message = format!("{what} cannot run on workers yet");
        Self::new(Code::Unsupported, message).with_remedy(Remedy::RunLocally)
    }

    pub fn cancelled() -> Self {
        Self::new(Code::Cancelled, "cancelled")
    }

    pub fn kind(&self) -> FailureKind {
        self.code.kind()
    }

    pub fn remedy(&self) -> Option<&Remedy> {
        self.surroundings.as_ref()?.remedy.as_ref()
    }

    /// Places the failure, unless it already has a place: the innermost cause wins.
    #[must_use]
    pub fn at(mut self, site: impl Into<Site>) -> Self {
        self.site.get_or_insert_with(|| site.into());
        self
    }

    #[must_use]
    pub fn with_remedy(mut self, remedy: Remedy) -> Self {
        self.surroundings.get_or_insert_default().remedy = Some(remedy);
        self
    }

    /// Adds what was being done, such as "in the label `a(1)`".
    #[must_use]
    pub fn in_context(mut self, context: impl Into<String>) -> Self {
        let surroundings = self.surroundings.get_or_insert_default();
        surroundings.context.push(context.into());
        self
    }

    /// Makes its place independent of the specification that it arose in.
    #[must_use]
    pub fn located(mut self, spec: &Specification) -> Self {
        self.site = self.site.and_then(|site| site.located(spec));
        self
    }

    /// Its place, if that is [`located`](Self::located).
    pub fn excerpt(&self) -> Option<&Excerpt> {
        self.site.as_ref()?.excerpt()
    }

    /// Its place, if that is not yet [`located`](Self::located).
    pub fn span(&self) -> Option<Span> {
        match self.site {
            Some(Site::Span(span)) => Some(span),
            _ => None,
        }
    }
}

impl Warning {
    pub fn new(code: Code, message: impl Into<String>) -> Self {
        Self {
            code,
            message: message.into(),
            site: None,
            remedy: None,
        }
    }

    #[must_use]
    pub fn at(mut self, site: impl Into<Site>) -> Self {
        self.site = Some(site.into());
        self
    }

    #[must_use]
    pub fn with_remedy(mut self, remedy: Remedy) -> Self {
        self.remedy = Some(remedy);
        self
    }

    /// Makes its place independent of the specification that it arose in.
    #[must_use]
    pub fn located(mut self, spec: &Specification) -> Self {
        self.site = self.site.and_then(|site| site.located(spec));
        self
    }
}

/// For a failure that the work went on after.
impl From<Failure> for Warning {
    fn from(failure: Failure) -> Self {
        Self {
            code: failure.code,
            message: failure.to_string(),
            remedy: failure.remedy().cloned(),
            site: failure.site,
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let contexts = self.surroundings.iter().flat_map(|it| &it.context);
        for context in contexts.rev() {
            write!(formatter, "{context}: ")?;
        }
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Failure {}
