//! Reads a file as text, in any supported encoding.

use std::fs::File;
use std::io::{Cursor, Read, Write};
use std::path::Path;

use procalg_spec::{Code, Failure, Outcome};

use super::encoding::{Encoding, decode};
use super::{refusal, write};

#[derive(Debug)]
pub struct Text {
    pub text: String,
    encoding: Encoding,
}

/// A specification, or another text that a person wrote.
pub fn read(path: &Path) -> Outcome<Text> {
    read_at_most(path, procalg_syntax::MAX_TEXT_LENGTH as u64)
}

pub fn read_at_most(path: &Path, max_bytes: u64) -> Outcome<Text> {
    let refused = |error| refusal("read", path, &error);
    let too_large = || {
        let (path, limit) = (path.display(), max_bytes >> 20);
        let message = format!("{path} is larger than the limit of {limit} MiB");
        Failure::new(Code::Limit, message)
    };
    let file = File::open(path).map_err(refused)?;
    let size = file.metadata().map_err(refused)?.len();
    if size > max_bytes {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    let reserved = bytes.try_reserve_exact(size as usize + 1);
    reserved.map_err(|error| refused(error.into()))?;
    // A pipe or a device has no size, so the reading is bounded too.
    let mut bounded = file.take(max_bytes + 1);
    if bounded.read_to_end(&mut bytes).map_err(refused)? as u64 > max_bytes {
        return Err(too_large());
    }
    decoded(bytes, path)
}

/// Whether a file is named as a state space, or starts as one does.
pub fn is_state_space(path: &Path) -> bool {
    const ENOUGH: u64 = 256;
    let starts_as_one = || {
        let mut start = Vec::new();
        File::open(path)
            .ok()?
            .take(ENOUGH)
            .read_to_end(&mut start)
            .ok()?;
        // In any encoding, these are what is left without marks, spaces and zero bytes.
        start.retain(u8::is_ascii_graphic);
        Some(matches!(
            start.to_ascii_lowercase()[..],
            [b'd', b'e', b's', b'(', b'0'..=b'9', ..]
        ))
    };
    super::has_ending(path, "aut") || path.is_file() && starts_as_one() == Some(true)
}

/// A stream of a file of any size, in UTF-8 or Latin-1 and without a byte-order mark.
pub fn open(path: &Path) -> Outcome<Box<dyn Read>> {
    let refused = |error| refusal("read", path, &error);
    let mut file = File::open(path).map_err(refused)?;
    let mut start = Vec::new();
    (&mut file)
        .take(4)
        .read_to_end(&mut start)
        .map_err(refused)?;
    if start.is_ascii() && !start.contains(&0) {
        return Ok(Box::new(Cursor::new(start).chain(file)));
    }
    // Without a byte-order mark, zero bytes are refused before an endless stream is read.
    if start.is_ascii() {
        decoded(start.clone(), path)?;
    }
    file.read_to_end(&mut start).map_err(refused)?;
    Ok(Box::new(Cursor::new(decoded(start, path)?.text)))
}

fn decoded(bytes: Vec<u8>, path: &Path) -> Outcome<Text> {
    let (text, encoding) = decode(bytes).map_err(|reason| {
        let message = format!("cannot read {}: {reason}", path.display());
        Failure::new(Code::Encoding, message)
    })?;
    Ok(Text { text, encoding })
}

impl Text {
    /// Replaces the file that this text was read from, and keeps its encoding.
    pub fn replace(&self, path: &Path, text: &str) -> Outcome<()> {
        write(path, |out| {
            let written = out.write_all(&self.encoding.encode(text));
            written.map_err(|error| refusal("write", path, &error))
        })
    }
}
