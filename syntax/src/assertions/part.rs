//! A piece of an assertion, and how it is cut into smaller ones.

use rowan::{TextRange, TextSize};

use super::separators::Separator;

/// A piece of an assertion, without the white space around it. What parts two of its lines is
/// blanked, so an offset in the text plus the start of the range is an offset in the file.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub text: String,
    pub range: TextRange,
}

impl Part {
    pub(super) fn trimmed(text: &str, start: TextSize) -> Self {
        let start = start + TextSize::new((text.len() - text.trim_start().len()) as u32);
        let text = text.trim();
        Self {
            text: text.to_owned(),
            range: TextRange::at(start, TextSize::of(text)),
        }
    }

    pub(super) fn filled(self) -> Option<Self> {
        (!self.text.is_empty()).then_some(self)
    }

    /// The offset in the file of an index in the text.
    pub(super) fn offset(&self, index: usize) -> TextSize {
        self.range.start() + TextSize::new(index as u32)
    }

    /// The parts before `index` and from `index + gap`.
    pub(super) fn cut(&self, index: usize, gap: usize) -> (Self, Self) {
        (
            Self::trimmed(&self.text[..index], self.range.start()),
            Self::trimmed(&self.text[index + gap..], self.offset(index + gap)),
        )
    }

    pub(super) fn split_word(&self) -> (Self, Self) {
        let end = self.text.find(char::is_whitespace);
        self.cut(end.unwrap_or(self.text.len()), 0)
    }

    /// The characters outside brackets and constants, with their indices.
    pub(super) fn outermost(&self) -> impl Iterator<Item = (usize, char)> {
        let (mut depth, mut is_quoted) = (0_usize, false);
        self.text.char_indices().filter(move |&(_, character)| {
            match character {
                '"' => is_quoted = !is_quoted,
                _ if is_quoted => {}
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' => depth = depth.saturating_sub(1),
                _ => return depth == 0,
            }
            false
        })
    }

    /// The first separator outside brackets and constants.
    pub(super) fn find(&self, is_separator: Separator) -> Option<usize> {
        let mut indices = self.outermost().map(|(index, _)| index);
        indices.find(|&index| is_separator(&self.text[..index], &self.text[index..]))
    }

    /// At a separator of one character.
    pub(super) fn split(&self, is_separator: Separator) -> Option<(Self, Self)> {
        let (left, right) = self.cut(self.find(is_separator)?, 1);
        Some((left.filled()?, right.filled()?))
    }
}
