//! A text in a rope, and the conversion between its byte offsets and the client's positions.

use procalg_syntax::{TextRange, TextSize};
use ropey::Rope;
use tower_lsp::lsp_types::{Position, Range, TextDocumentContentChangeEvent};

use crate::files::Form;

/// What the `character` of a position counts.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    Utf8,
    #[default]
    Utf16,
}

/// Clones share their text.
#[derive(Clone, Debug)]
pub struct Lines {
    rope: Rope,
    encoding: Encoding,
    /// The columns of a byte-order mark that the client has before the text.
    mark: u32,
}

/// Gives the positions of offsets that rise, in one pass over a normalised text.
pub struct Sweep<'a> {
    text: &'a str,
    encoding: Encoding,
    offset: usize,
    position: Position,
}

impl Sweep<'_> {
    pub fn position(&mut self, offset: TextSize) -> Position {
        let Position { line, character } = &mut self.position;
        for passed in self.text[self.offset..offset.into()].chars() {
            match self.encoding {
                _ if passed == '\n' => (*line, *character) = (*line + 1, 0),
                Encoding::Utf8 => *character += passed.len_utf8() as u32,
                Encoding::Utf16 => *character += passed.len_utf16() as u32,
            }
        }
        self.offset = offset.into();
        self.position
    }
}

impl Lines {
    pub fn new(text: &str, encoding: Encoding) -> Self {
        let rope = Rope::from_str(text);
        Self {
            rope,
            encoding,
            mark: 0,
        }
    }

    /// For `text`, which is this one with LF for each line end and without its byte-order mark.
    pub fn normalised(&self, text: &str, form: &Form) -> Self {
        if !form.has_mark && form.line_end == "\n" && !form.has_other_line_ends {
            return self.clone();
        }
        let mark = match self.encoding {
            _ if !form.has_mark => 0,
            Encoding::Utf8 => 3,
            Encoding::Utf16 => 1,
        };
        Self {
            mark,
            ..Self::new(text, self.encoding)
        }
    }

    /// `text` is the text of these lines.
    pub fn sweep<'a>(&self, text: &'a str) -> Sweep<'a> {
        Sweep {
            text,
            encoding: self.encoding,
            offset: 0,
            position: Position::new(0, self.mark),
        }
    }

    pub fn text(&self) -> String {
        String::from(&self.rope)
    }

    /// `None` past the last line. A column past the end of its line means that end, as the
    /// protocol says, and one inside a character means the start of the character.
    pub fn offset(&self, position: Position) -> Option<TextSize> {
        let offset = self.rope.char_to_byte(self.char_index(position)?);
        TextSize::try_from(offset).ok()
    }

    /// The part of a range that lies in the text.
    pub fn text_range(&self, range: Range) -> TextRange {
        let last = TextSize::new(self.rope.len_bytes() as u32);
        let start = self.offset(range.start).unwrap_or(last);
        let end = self.offset(range.end).unwrap_or(last);
        TextRange::new(start.min(end), start.max(end))
    }

    pub fn position(&self, offset: TextSize) -> Position {
        let offset = usize::from(offset).min(self.rope.len_bytes());
        let line = self.rope.byte_to_line(offset);
        let character = match self.encoding {
            Encoding::Utf16 if self.rope.len_bytes() != self.rope.len_chars() => {
                let units = |index| self.rope.char_to_utf16_cu(index);
                units(self.rope.byte_to_char(offset)) - units(self.rope.line_to_char(line))
            }
            _ => offset - self.rope.line_to_byte(line),
        };
        Position::new(line as u32, character as u32 + self.margin(line as u32))
    }

    pub fn range(&self, range: TextRange) -> Range {
        Range::new(self.position(range.start()), self.position(range.end()))
    }

    /// Applies an edit, or says why it does not fit and leaves the text as it is.
    pub fn edit(&mut self, change: &TextDocumentContentChangeEvent) -> Result<(), String> {
        let Some(range) = change.range else {
            self.rope = Rope::from_str(&change.text);
            return Ok(());
        };
        // Clients write the end of the text as the start of the line after the last, too.
        let after_last = Position::new(self.rope.len_lines() as u32, 0);
        let start = self.char_index(range.start);
        let start = start.or((range.start == after_last).then(|| self.rope.len_chars()));
        let Some(start) = start else {
            let (line, count) = (u64::from(range.start.line) + 1, self.rope.len_lines());
            return Err(format!("it starts in line {line} of {count}"));
        };
        let end = self.char_index(range.end);
        let end = end.unwrap_or(self.rope.len_chars());
        if end < start {
            return Err("it ends before it starts".to_owned());
        }
        self.rope.remove(start..end);
        self.rope.insert(start, &change.text);
        Ok(())
    }

    /// Whether a position lies behind the CR of a CRLF, where the protocol has none.
    pub fn is_past_return(&self, position: Position) -> bool {
        self.offset(position).is_some_and(|offset| {
            self.rope.get_byte(offset.into()) == Some(b'\r') && self.position(offset) != position
        })
    }

    fn margin(&self, line: u32) -> u32 {
        if line == 0 { self.mark } else { 0 }
    }

    fn char_index(&self, position: Position) -> Option<usize> {
        let line = self.rope.get_line(position.line as usize)?;
        let line_end = line.chars_at(line.len_chars()).reversed();
        let line_end = line_end.take_while(|c| matches!(c, '\n' | '\r')).count();
        let line = line.slice(..line.len_chars() - line_end);
        let margin = self.margin(position.line);
        let column = position.character.saturating_sub(margin) as usize;
        let column = match self.encoding {
            Encoding::Utf8 => line.byte_to_char(column.min(line.len_bytes())),
            Encoding::Utf16 => line.utf16_cu_to_char(column.min(line.len_utf16_cu())),
        };
        Some(self.rope.line_to_char(position.line as usize) + column)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn edit(lines: &mut Lines, from: (u32, u32), to: (u32, u32), text: &str) -> Result<(), String> {
        let range = Range::new(Position::new(from.0, from.1), Position::new(to.0, to.1));
        lines.edit(&TextDocumentContentChangeEvent {
            range: Some(range),
            range_length: None,
            text: text.to_owned(),
        })
    }

    #[test]
    fn every_offset_survives_the_round_trip() {
        let text = "a𝛿b\nμ\nc\u{c}\u{2028}d\n";
        for encoding in [Encoding::Utf8, Encoding::Utf16] {
            let lines = Lines::new(text, encoding);
            let mut sweep = lines.sweep(text);
            for (offset, _) in text.char_indices() {
                let offset = TextSize::new(offset as u32);
                assert_eq!(lines.offset(lines.position(offset)), Some(offset));
                assert_eq!(sweep.position(offset), lines.position(offset));
            }
        }
    }

    #[test]
    fn columns_count_the_units_of_the_encoding() {
        let column = |encoding| Lines::new("a𝛿b", encoding).position(5.into()).character;
        assert_eq!((column(Encoding::Utf8), column(Encoding::Utf16)), (5, 3));
    }

    #[test]
    fn a_column_past_the_line_means_its_end() {
        let mut lines = Lines::new("ab\r\ncd", Encoding::Utf16);
        edit(&mut lines, (0, 1), (0, 99), "X").unwrap();
        assert_eq!(lines.text(), "aX\r\ncd");
    }

    #[test]
    fn an_edit_outside_the_text_changes_nothing() {
        let mut lines = Lines::new("ab\ncd", Encoding::Utf16);
        assert!(edit(&mut lines, (7, 0), (8, 0), "X").is_err());
        assert!(edit(&mut lines, (1, 1), (0, 0), "X").is_err());
        assert_eq!(lines.text(), "ab\ncd");
    }
}
