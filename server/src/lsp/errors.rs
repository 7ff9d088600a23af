//! The errors that the server replies with. Each message is fit to show.

use std::any::Any;

use procalg_spec::{Code, Failure, FailureKind, Remedy};
use schemars::JsonSchema;
use serde::Serialize;
use serde_json::json;
use tower_lsp::jsonrpc::{Error, ErrorCode};

use super::editor::Editor;
use super::places::Location;
use crate::commands::{Choice, Found, Named, Shell};

/// The protocol's code for a well-formed request that could not be met.
const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

/// What the server says of a failure besides its message.
#[derive(Serialize, JsonSchema)]
#[schemars(rename = "FailureDetails")]
pub struct Details {
    code: &'static str,
    kind: Kind,
    #[serde(skip_serializing_if = "Option::is_none")]
    location: Option<Location>,
    /// The key of the argument that may help. All but `values` are settings too.
    #[serde(skip_serializing_if = "Option::is_none")]
    remedy: Option<Named<Key>>,
    #[serde(flatten)]
    found: Option<Box<Found>>,
}

#[derive(Serialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
#[schemars(inline)]
enum Kind {
    Input,
    Limit,
}

/// The key of a command's argument that a remedy gives or raises.
#[derive(Clone, Copy)]
pub enum Key {
    Values,
    MaxStates,
    MaxSteps,
    MaxMemory,
    Timeout,
}

impl Key {
    pub fn of(remedy: &Remedy) -> Option<Named<Self>> {
        Some(Named(match remedy {
            Remedy::ListValues(_) => Self::Values,
            Remedy::RaiseStateLimit => Self::MaxStates,
            Remedy::RaiseStepLimit => Self::MaxSteps,
            Remedy::RaiseMemoryLimit => Self::MaxMemory,
            Remedy::RaiseTimeLimit => Self::Timeout,
            _ => return None,
        }))
    }
}

impl Choice for Key {
    const TYPE: &str = "Remedy";
    const KIND: &str = "a remedy";
    const VALUES: &[Self] = &[
        Self::Values,
        Self::MaxStates,
        Self::MaxSteps,
        Self::MaxMemory,
        Self::Timeout,
    ];

    fn word(self) -> &'static str {
        match self {
            Self::Values => "values",
            Self::MaxStates => "maxStates",
            Self::MaxSteps => "maxSteps",
            Self::MaxMemory => "maxMemory",
            Self::Timeout => "timeout",
        }
    }
}

pub fn reply(
    failure: &Failure,
    message: String,
    location: Option<Location>,
    found: Option<Box<Found>>,
) -> Error {
    let kind = match failure.kind() {
        FailureKind::Input => Kind::Input,
        FailureKind::Limit => Kind::Limit,
        FailureKind::Cancelled => return Error::request_cancelled(),
    };
    let data = Details {
        code: failure.code.name(),
        kind,
        location,
        remedy: failure.remedy().and_then(Key::of),
        found,
    };
    Error {
        code: REQUEST_FAILED,
        message: message.into(),
        data: Some(json!(data)),
    }
}

pub fn refused(code: Code, message: impl Into<String>) -> Error {
    from_failure(&Failure::new(code, message))
}

/// For a failure that has no place.
pub fn from_failure(failure: &Failure) -> Error {
    reply(failure, Editor::advised(failure), None, None)
}

pub fn from_panic(payload: &(dyn Any + Send)) -> Error {
    if payload.is::<salsa::Cancelled>() {
        return Error::request_cancelled();
    }
    let owned = payload.downcast_ref::<String>().map(String::as_str);
    let reason = owned.or_else(|| payload.downcast_ref::<&str>().copied());
    internal(reason.unwrap_or("no reason is known"))
}

pub fn internal(reason: impl std::fmt::Display) -> Error {
    Error {
        code: ErrorCode::InternalError,
        message: format!("procalg failed, and the fault is its own: {reason}").into(),
        data: None,
    }
}
