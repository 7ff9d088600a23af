//! The errors that the server replies with. Each message is fit to show.

use std::any::Any;

use procalg_spec::{Code, Failure, FailureKind, Remedy};
use serde::Serialize;
use serde_json::json;
use tower_lsp::jsonrpc::{Error, ErrorCode};
use tower_lsp::lsp_types::Location;

use super::editor::Editor;
use crate::commands::Shell;

/// The protocol's code for a well-formed request that could not be met.
const REQUEST_FAILED: ErrorCode = ErrorCode::ServerError(-32803);

#[derive(Serialize)]
struct Data<Found> {
    code: &'static str,
    kind: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    location: Option<Location>,
    #[serde(skip_serializing_if = "Option::is_none")]
    remedy: Option<&'static str>,
    #[serde(flatten)]
    found: Found,
}

pub fn reply(
    failure: &Failure,
    message: String,
    location: Option<Location>,
    found: impl Serialize,
) -> Error {
    let kind = match failure.kind() {
        FailureKind::Input => "input",
        FailureKind::Limit => "limit",
        FailureKind::Cancelled => return Error::request_cancelled(),
    };
    let data = Data {
        code: failure.code.name(),
        kind,
        location,
        remedy: failure.remedy().and_then(argument_key),
        found,
    };
    Error {
        code: REQUEST_FAILED,
        message: message.into(),
        data: Some(json!(data)),
    }
}

/// The key of a command's argument that the remedy gives or raises.
pub fn argument_key(remedy: &Remedy) -> Option<&'static str> {
    match remedy {
        Remedy::RaiseStateLimit => Some("maxStates"),
        Remedy::RaiseMemoryLimit => Some("maxMemory"),
        Remedy::RaiseStepLimit => Some("maxSteps"),
        Remedy::ListValues(_) => Some("values"),
        _ => None,
    }
}

pub fn refused(code: Code, message: impl Into<String>) -> Error {
    from_failure(&Failure::new(code, message))
}

/// For a failure that has no place.
pub fn from_failure(failure: &Failure) -> Error {
    reply(failure, Editor::advised(failure), None, ())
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
