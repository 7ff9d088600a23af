//! Between the bytes of a file and its text. Line ends pass through as they are.

use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    Utf8WithMark,
    Utf16LittleEndian,
    Utf16BigEndian,
    Latin1,
}

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// The text of a file and its encoding, or the reason that the bytes are no text.
pub fn decode(mut bytes: Vec<u8>) -> Result<(String, Encoding), String> {
    if bytes.starts_with(b"\xFF\xFE\0\0") || bytes.starts_with(b"\0\0\xFE\xFF") {
        return Err("it is in UTF-32; save it as UTF-8".to_owned());
    }
    if let Some(rest) = bytes.strip_prefix(b"\xFF\xFE") {
        let text = from_utf16(rest, u16::from_le_bytes)?;
        return Ok((text, Encoding::Utf16LittleEndian));
    }
    if let Some(rest) = bytes.strip_prefix(b"\xFE\xFF") {
        let text = from_utf16(rest, u16::from_be_bytes)?;
        return Ok((text, Encoding::Utf16BigEndian));
    }
    if bytes.iter().take(1024).filter(|byte| **byte == 0).count() > 1 {
        let reason = "it is a binary file, or UTF-16 without a byte-order mark; save it as UTF-8";
        return Err(reason.to_owned());
    }
    let marked = bytes.starts_with(UTF8_MARK);
    if marked {
        bytes.drain(..UTF8_MARK.len());
    }
    match String::from_utf8(bytes) {
        Ok(text) if marked => Ok((text, Encoding::Utf8WithMark)),
        Ok(text) => Ok((text, Encoding::Utf8)),
        Err(error) if marked => {
            let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            let line = 1 + valid.iter().filter(|byte| **byte == b'\n').count();
            Err(format!("it is marked as UTF-8, but line {line} is not"))
        }
        Err(error) => {
            let text = error.as_bytes().iter().map(|byte| char::from(*byte));
            Ok((text.collect(), Encoding::Latin1))
        }
    }
}

fn from_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, String> {
    let (pairs, rest) = bytes.as_chunks();
    let units = pairs.iter().map(|pair| unit(*pair));
    match char::decode_utf16(units).collect() {
        Ok(text) if rest.is_empty() => Ok(text),
        _ => Err("it is marked as UTF-16, but is damaged or cut short".to_owned()),
    }
}

impl Encoding {
    /// The bytes of a text. One that Latin-1 cannot hold is given in UTF-8, which reads back.
    pub fn encode(self, text: &str) -> Cow<'_, [u8]> {
        let units = || "\u{FEFF}".encode_utf16().chain(text.encode_utf16());
        match self {
            Self::Utf8 => text.as_bytes().into(),
            Self::Utf8WithMark => [UTF8_MARK, text.as_bytes()].concat().into(),
            Self::Utf16LittleEndian => units().flat_map(u16::to_le_bytes).collect(),
            Self::Utf16BigEndian => units().flat_map(u16::to_be_bytes).collect(),
            Self::Latin1 => match text.chars().map(u8::try_from).collect() {
                Ok(bytes) => Cow::Owned(bytes),
                Err(_) => text.as_bytes().into(),
            },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Encoding::*;
    use super::*;

    #[test]
    fn each_encoding_reads_back() {
        let text = "-- café\r\nsorts A\r";
        for encoding in [
            Utf8,
            Utf8WithMark,
            Utf16LittleEndian,
            Utf16BigEndian,
            Latin1,
        ] {
            let bytes = encoding.encode(text).into_owned();
            assert_eq!(decode(bytes), Ok((text.to_owned(), encoding)));
        }
    }

    #[test]
    fn bytes_that_are_no_text_are_refused_with_the_cause() {
        let reason = |bytes: &[u8]| decode(bytes.to_vec()).unwrap_err();
        assert!(reason(b"s\0o\0r\0t\0").contains("byte-order mark"));
        assert!(reason(b"\xFF\xFEs\0o").contains("cut short"));
        assert!(reason(b"\xEF\xBB\xBFa\n\xE9").contains("line 2"));
        assert!(reason(b"\xFF\xFE\0\0a\0\0\0").contains("UTF-32"));
    }
}
