//! Reads a file as text.

use std::fs::File;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::{Read, Write};
use std::path::Path;

use encoding_rs_io::DecodeReaderBytesBuilder;
use procalg_spec::{Code, Failure, Outcome};

use super::{Text, refusal, write};

/// Changes when the file is written. It is for a file that is too large to read twice.
pub fn fingerprint(path: &Path) -> Option<u64> {
    let metadata = path.metadata().ok()?;
    let mut hasher = DefaultHasher::new();
    (metadata.len(), metadata.modified().ok()).hash(&mut hasher);
    Some(hasher.finish())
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
    Ok(Text::decode(&bytes))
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
        let mut start = Text::decode(&start).text.into_bytes();
        start.retain(u8::is_ascii_graphic);
        Some(matches!(
            start.to_ascii_lowercase()[..],
            [b'd', b'e', b's', b'(', b'0'..=b'9', ..]
        ))
    };
    super::has_ending(path, "aut") || path.is_file() && starts_as_one() == Some(true)
}

/// A file of any size as a stream of UTF-8 without a byte-order mark. Its line ends, and bytes that
/// are no text, are left to the reader.
pub fn open(path: &Path) -> Outcome<impl Read + use<>> {
    let file = File::open(path).map_err(|error| refusal("read", path, &error))?;
    let mut decoder = DecodeReaderBytesBuilder::new();
    Ok(decoder.utf8_passthru(true).strip_bom(true).build(file))
}

impl Text {
    /// Replaces the file that this text was read from, in the form that it had.
    pub fn replace(&self, path: &Path, text: &str) -> Outcome<()> {
        self.require_rewritable(path)?;
        write(path, |out| {
            let written = out.write_all(&self.form.encode(text));
            written.map_err(|error| refusal("write", path, &error))
        })
    }

    /// Bytes that are no text would be lost.
    pub fn require_rewritable(&self, path: &Path) -> Outcome<()> {
        if !self.form.is_lossy {
            return Ok(());
        }
        let is_sound = |line: &&str| !line.contains(char::REPLACEMENT_CHARACTER);
        let line = 1 + self.text.lines().take_while(is_sound).count();
        let message = format!(
            "{} is left alone, because line {line} is not UTF-8; save the file as UTF-8",
            path.display()
        );
        Err(Failure::new(Code::Encoding, message))
    }
}
