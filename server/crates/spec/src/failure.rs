//! Why a tool gave no answer.

use std::fmt;

use crate::Span;

pub type Outcome<T> = Result<T, Failure>;

/// The reason that a tool stopped without an answer, in words fit to show to the user.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    pub kind: FailureKind,
    /// A stable name for programs, such as `stuck-guard` or `state-limit`.
    pub code: &'static str,
    pub message: Box<str>,
    pub span: Option<Span>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FailureKind {
    /// The input is wrong, or the specification went wrong while it ran.
    Input,
    /// A limit was reached. This is never a verdict.
    Limit,
    Cancelled,
}

impl Failure {
    pub fn input(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(FailureKind::Input, code, message.into())
    }

    pub fn limit(code: &'static str, message: impl Into<String>) -> Self {
        Self::new(FailureKind::Limit, code, message.into())
    }

    /// `stage` says what was being done, such as "exploring, at 20000 states".
    pub fn out_of_memory(limit_bytes: usize, stage: &str) -> Self {
        let megabytes = limit_bytes >> 20;
        let message = format!(
            "no answer within {megabytes} MB while {stage}; raise the limit with --max-memory"
        );
        Self::limit("memory-limit", message)
    }

    pub fn cancelled() -> Self {
        Self::new(FailureKind::Cancelled, "cancelled", "cancelled".into())
    }

    /// Places the failure, unless it already has a place: the innermost cause wins.
    #[must_use]
    pub fn at(mut self, span: Span) -> Self {
        self.span.get_or_insert(span);
        self
    }

    fn new(kind: FailureKind, code: &'static str, message: String) -> Self {
        Self {
            kind,
            code,
            message: message.into(),
            span: None,
        }
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Failure {}
