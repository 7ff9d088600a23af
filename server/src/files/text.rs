//! Between the bytes of a file and its text, which has no byte-order mark and only LF for a line end.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

const MARK: char = '\u{FEFF}';

#[derive(Clone, Debug)]
pub struct Text {
    pub text: String,
    pub form: Form,
}

/// How a text was written. The default is that of a new file: UTF-8 with LF.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Form {
    encoding: &'static Encoding,
    pub has_mark: bool,
    /// The first line end of the text.
    pub line_end: &'static str,
    pub has_other_line_ends: bool,
    /// The first line, counted from 1, that ends in a CR alone.
    pub lone_return: Option<usize>,
    /// Some bytes are no text. U+FFFD stands for them, so they cannot be written back.
    pub is_lossy: bool,
}

impl Text {
    /// UTF-8, unless a byte-order mark says UTF-16.
    pub fn decode(bytes: &[u8]) -> Self {
        let (text, encoding, is_lossy) = UTF_8.decode(bytes);
        let Self { text, form } = Self::normalise(text.into_owned());
        let form = Form {
            encoding,
            has_mark: Encoding::for_bom(bytes).is_some(),
            is_lossy,
            ..form
        };
        Self { text, form }
    }

    /// For a text that an editor has decoded.
    pub fn normalise(mut text: String) -> Self {
        let mut form = Form {
            has_mark: text.starts_with(MARK),
            ..Form::default()
        };
        if form.has_mark {
            text.remove(0);
        }
        if !text.contains('\r') {
            return Self { text, form };
        }
        let mut ends = line_ends(&text);
        form.line_end = ends.next().unwrap_or("\n");
        form.has_other_line_ends = ends.any(|end| end != form.line_end);
        drop(ends);
        form.lone_return = line_ends(&text).position(|it| it == "\r").map(|it| it + 1);
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        Self { text, form }
    }

    /// Whether writing `text` in this form would change the file.
    pub fn differs_from(&self, text: &str) -> bool {
        self.text != text || self.form.has_other_line_ends
    }
}

impl Default for Form {
    fn default() -> Self {
        Self {
            encoding: UTF_8,
            has_mark: false,
            line_end: "\n",
            has_other_line_ends: false,
            lone_return: None,
            is_lossy: false,
        }
    }
}

impl Form {
    pub fn with_line_ends<'a>(&self, text: &'a str) -> Cow<'a, str> {
        match self.line_end {
            "\n" => text.into(),
            end => text.replace('\n', end).into(),
        }
    }

    pub fn encode(&self, text: &str) -> Vec<u8> {
        let mut whole = String::from_iter(self.has_mark.then_some(MARK));
        whole += &self.with_line_ends(text);
        // `encoding_rs` has no encoder for UTF-16.
        let units = whole.encode_utf16();
        match self.encoding {
            it if it == UTF_16LE => units.flat_map(u16::to_le_bytes).collect(),
            it if it == UTF_16BE => units.flat_map(u16::to_be_bytes).collect(),
            _ => whole.into_bytes(),
        }
    }
}

fn line_ends(text: &str) -> impl Iterator<Item = &'static str> {
    let ends = text.match_indices(['\n', '\r']);
    ends.filter_map(|(index, end)| match end {
        "\n" if text[..index].ends_with('\r') => None,
        "\n" => Some("\n"),
        _ if text[index..].starts_with("\r\n") => Some("\r\n"),
        _ => Some("\r"),
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_form_gives_one_text_and_is_written_back() {
        let text = "-- café 𝛿\n\nsorts A\n";
        for end in ["\n", "\r\n", "\r"] {
            let plain = text.replace('\n', end);
            let marked = format!("{MARK}{plain}");
            let wide = |unit: fn(u16) -> [u8; 2]| marked.encode_utf16().flat_map(unit).collect();
            let (little, big) = (wide(u16::to_le_bytes), wide(u16::to_be_bytes));
            for bytes in [plain.into_bytes(), marked.into_bytes(), little, big] {
                let read = Text::decode(&bytes);
                assert_eq!((&*read.text, read.form.encode(text)), (text, bytes));
                assert!(!read.differs_from(text) && !read.form.is_lossy);
            }
        }
    }

    #[test]
    fn of_several_line_ends_the_first_is_kept() {
        let read = Text::decode(b"a\r\nb\nc\r\r\n");
        assert_eq!(
            (&*read.text, read.form.lone_return),
            ("a\nb\nc\n\n", Some(3))
        );
        assert!(read.differs_from(&read.text));
        assert_eq!(read.form.encode("a\nb\n"), b"a\r\nb\r\n");
    }

    #[test]
    fn bytes_that_are_no_text_are_marked() {
        for bytes in [&b"a\xE9"[..], b"\xEF\xBB\xBFa\xE9", b"\xFF\xFEa\0b"] {
            let read = Text::decode(bytes);
            assert_eq!((&*read.text, read.form.is_lossy), ("a\u{FFFD}", true));
        }
    }
}
