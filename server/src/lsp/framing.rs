//! Cuts standard input into messages, and sorts out the malformed ones.
//!
//! tower-lsp stops reading for good at the first message that it cannot decode. So it is given
//! only well-formed messages, and a malformed one is replaced by a request that is answered with
//! the error.

use std::io::{self, BufRead, Read};

use serde_json::{Value, json};
use tower_lsp::jsonrpc::{Error, ErrorCode, Id, Request, Response};

/// The method of the request that stands in for a malformed message. Its parameter is the error.
pub const MALFORMED: &str = "$/procalg/malformed";

const LENGTH_HEADER: &str = "content-length:";
const MAX_HEADER_BYTES: u64 = 64 << 10;
const MAX_BODY_BYTES: u64 = 256 << 20;

pub enum Incoming {
    /// A message with its header, which tower-lsp is sure to decode.
    Message {
        frame: Vec<u8>,
        stage: Option<Stage>,
    },
    Exit,
}

/// What a message means for the life of the server.
pub enum Stage {
    /// The client has this process id.
    Started(u64),
    ShutDown,
}

/// The next message, or `None` at the end of the input.
pub fn read(input: &mut impl BufRead) -> io::Result<Option<Incoming>> {
    let length = match read_length(input)? {
        None => return Ok(None),
        Some(Ok(length)) => length,
        Some(Err(reason)) => return Ok(Some(malformed(Id::Null, ErrorCode::ParseError, reason))),
    };
    let mut body = Vec::new();
    input.take(length).read_to_end(&mut body)?;
    Ok((body.len() as u64 == length).then(|| classify(&body)))
}

/// Reads up to the blank line that ends a header. Rubbish before `Content-Length` is skipped, so
/// that the stream is found again after a message with a wrong length.
fn read_length(input: &mut impl BufRead) -> io::Result<Option<Result<u64, String>>> {
    let mut length = None;
    let mut has_header = false;
    loop {
        let mut line = Vec::new();
        if input.take(MAX_HEADER_BYTES).read_until(b'\n', &mut line)? == 0 {
            return Ok(None);
        }
        let line = String::from_utf8_lossy(&line).to_ascii_lowercase();
        if let Some((_, number)) = line.rsplit_once(LENGTH_HEADER) {
            length = Some(parse_length(number.trim()));
        }
        if !line.trim().is_empty() {
            has_header = true;
        } else if has_header {
            let missing = || Err("the header has no Content-Length".to_owned());
            return Ok(Some(length.unwrap_or_else(missing)));
        }
    }
}

fn parse_length(number: &str) -> Result<u64, String> {
    match number.parse() {
        Ok(length) if length <= MAX_BODY_BYTES => Ok(length),
        Ok(_) => Err(format!(
            "a message may hold {MAX_BODY_BYTES} bytes at most, not {number}"
        )),
        Err(_) => Err(format!("the Content-Length `{number}` is not a number")),
    }
}

fn classify(body: &[u8]) -> Incoming {
    let mut message: Value = match serde_json::from_slice(body) {
        Ok(message) => message,
        Err(error) => {
            let reason = format!("the message is not JSON: {error}");
            return malformed(Id::Null, ErrorCode::ParseError, reason);
        }
    };
    let id = message.get("id").cloned();
    let id = id.and_then(|id| serde_json::from_value(id).ok());
    let method = message.get("method").and_then(Value::as_str);
    if method == Some("exit") {
        return Incoming::Exit;
    }
    let stage = match method {
        Some("initialize") => message["params"]["processId"].as_u64().map(Stage::Started),
        Some("shutdown") => Some(Stage::ShutDown),
        _ => None,
    };
    // tower-lsp refuses `null` and `{}` as the parameters of a method that has none.
    if let Some(Stage::ShutDown) = stage
        && let Some(fields) = message.as_object_mut()
    {
        fields.remove("params");
    }
    let checked = if message.get("method").is_some() {
        serde_json::from_value::<Request>(message).and_then(|it| serde_json::to_vec(&it))
    } else {
        serde_json::from_value::<Response>(message).and_then(|it| serde_json::to_vec(&it))
    };
    match checked {
        Ok(body) => framed(&body, stage),
        Err(error) => {
            let reason = format!("the message is no JSON-RPC 2.0 request or response: {error}");
            malformed(id.unwrap_or(Id::Null), ErrorCode::InvalidRequest, reason)
        }
    }
}

fn malformed(id: Id, code: ErrorCode, reason: String) -> Incoming {
    let error = Error {
        code,
        message: reason.into(),
        data: None,
    };
    let request = json!({"jsonrpc": "2.0", "id": id, "method": MALFORMED, "params": error});
    framed(request.to_string().as_bytes(), None)
}

fn framed(body: &[u8], stage: Option<Stage>) -> Incoming {
    let mut frame = format!("Content-Length: {}\r\n\r\n", body.len()).into_bytes();
    frame.extend_from_slice(body);
    Incoming::Message { frame, stage }
}
