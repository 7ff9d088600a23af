//! Reads a file as text, in any supported encoding.

use std::fs::File;
use std::io::{Cursor, Read, Write};
use std::path::Path;

use procalg_spec::{Failure, Outcome};

use super::encoding::{Encoding, decode};
use super::{refusal, write};

const MEGABYTE: u64 = 1 << 20;

/// The size limit of a specification, term, trace or proof. State spaces have none.
const MAX_TEXT_BYTES: u64 = 64 * MEGABYTE;

#[derive(Debug)]
pub struct Text {
    pub text: String,
    encoding: Encoding,
}

pub fn read(path: &Path) -> Outcome<Text> {
    let refused = |error| refusal("read", path, &error);
    let too_large = || {
        let (path, limit) = (path.display(), MAX_TEXT_BYTES / MEGABYTE);
        let message = format!("{path} is larger than the limit of {limit} MB; split it into files");
        Failure::limit("limit", message)
    };
    let file = File::open(path).map_err(refused)?;
    let size = file.metadata().map_err(refused)?.len();
    if size > MAX_TEXT_BYTES {
        return Err(too_large());
    }
    let mut bytes = Vec::new();
    let reserved = bytes.try_reserve_exact(size as usize + 1);
    reserved.map_err(|error| refused(error.into()))?;
    // A pipe or a device has no size, so the reading is bounded too.
    let mut bounded = file.take(MAX_TEXT_BYTES + 1);
    if bounded.read_to_end(&mut bytes).map_err(refused)? as u64 > MAX_TEXT_BYTES {
        return Err(too_large());
    }
    decoded(bytes, path)
}

/// A stream of a file of any size, in UTF-8 or Latin-1 and without a byte-order mark.
pub fn open(path: &Path) -> Outcome<Box<dyn Read>> {
    let refused = |error| refusal("read", path, &error);
    let mut file = File::open(path).map_err(refused)?;
    let mut start = Vec::new();
    file.by_ref()
        .take(4)
        .read_to_end(&mut start)
        .map_err(refused)?;
    if start.is_ascii() && !start.contains(&0) {
        return Ok(Box::new(Cursor::new(start).chain(file)));
    }
    file.read_to_end(&mut start).map_err(refused)?;
    Ok(Box::new(Cursor::new(decoded(start, path)?.text)))
}

fn decoded(bytes: Vec<u8>, path: &Path) -> Outcome<Text> {
    let (text, encoding) = decode(bytes).map_err(|reason| {
        let message = format!("cannot read {}: {reason}", path.display());
        Failure::input("encoding", message)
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
