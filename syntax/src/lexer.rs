//! Splits text into tokens. Each language gives a [`Lexicon`] for plain ASCII; white space, pasted
//! characters and foreign letters are dealt with here, once.

use rowan::{TextRange, TextSize};

use crate::SyntaxKind::{self, *};
use crate::error::UNDECODED;
use crate::{Language, SyntaxError, pasted};

pub(crate) struct Lexicon {
    pub keywords: &'static [(&'static str, SyntaxKind)],
    /// The length of the comment that starts the text, which begins with the comment marker.
    pub comment: fn(&str) -> usize,
    /// The token at the start of the bytes, which are not empty. Words are [`IDENT`].
    pub token: fn(&[u8]) -> Option<(SyntaxKind, usize)>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: SyntaxKind,
    pub range: TextRange,
    /// The lexer reported it, and gave it the kind that the writer meant.
    pub is_faulty: bool,
}

pub(crate) struct Lexer<'a> {
    language: Language,
    text: &'a str,
    offset: usize,
    pub errors: Vec<SyntaxError>,
}

/// A token with a character from outside ASCII is read through a window of this many characters.
const WINDOW: usize = 128;

/// The tokens of a text, white space and comments included.
pub fn tokenize(language: Language, text: &str) -> Vec<(SyntaxKind, TextRange)> {
    Lexer::new(language, text)
        .map(|token| (token.kind, token.range))
        .collect()
}

impl Iterator for Lexer<'_> {
    type Item = Token;

    fn next(&mut self) -> Option<Token> {
        let rest = &self.text[self.offset..];
        let first = rest.chars().next()?;
        let blank = rest.len() - rest.trim_start_matches(is_blank).len();
        let (kind, length, is_faulty) = if blank > 0 {
            (WHITESPACE, blank, false)
        } else if rest.starts_with(self.language.comment_marker()) {
            (COMMENT, (self.language.lexicon().comment)(rest), false)
        } else {
            self.significant(rest, first)
        };
        let range = self.range(length);
        self.offset += length;
        Some(Token {
            kind,
            range,
            is_faulty,
        })
    }
}

impl<'a> Lexer<'a> {
    pub fn new(language: Language, text: &'a str) -> Self {
        Self {
            language,
            text,
            offset: 0,
            errors: Vec::new(),
        }
    }

    fn range(&self, length: usize) -> TextRange {
        TextRange::at(
            TextSize::new(self.offset as u32),
            TextSize::new(length as u32),
        )
    }

    fn significant(&mut self, rest: &str, first: char) -> (SyntaxKind, usize, bool) {
        // No text has a zero byte, so what follows it is not worth errors of its own.
        if first == '\0' {
            return (UNKNOWN, line_length(rest), self.report_undecoded("\0"));
        }
        let plain = self.plain_token(rest);
        let length = plain.map_or(0, |(_, length)| length);
        // Two bytes, because a hyphen belongs to a name only if a letter follows it.
        let mut after = rest.bytes().skip(length).take(2);
        let is_doubtful = plain.is_none() || after.any(|byte| !byte.is_ascii());
        if is_doubtful && let Some((kind, longer)) = self.foreign_token(rest, first, length) {
            return (kind, longer, true);
        }
        match plain {
            Some((STRING, length)) => (STRING, length, self.report_undecoded(&rest[..length])),
            Some((kind, length)) => (kind, length, false),
            None => (UNKNOWN, first.len_utf8(), false),
        }
    }

    fn plain_token(&self, text: &str) -> Option<(SyntaxKind, usize)> {
        let lexicon = self.language.lexicon();
        let (kind, length) = (lexicon.token)(text.as_bytes())?;
        if kind != IDENT {
            return Some((kind, length));
        }
        let word = &text[..length];
        let keyword = lexicon.keywords.iter().find(|(text, _)| *text == word);
        Some((keyword.map_or(IDENT, |&(_, kind)| kind), length))
    }

    /// Reads a token that holds characters from outside ASCII, if it is longer than `plain_length`.
    fn foreign_token(
        &mut self,
        rest: &str,
        first: char,
        plain_length: usize,
    ) -> Option<(SyntaxKind, usize)> {
        if pasted::is_invisible(first) {
            return Some(self.report_pasted(WHITESPACE, rest, first.len_utf8(), ""));
        }
        let pasted = self.pasted_comment(rest, first);
        if let Some(token) = pasted.or_else(|| self.pasted_symbol(rest, first)) {
            return Some(token);
        }
        let (window, ends) = self.transliterate(rest);
        let (kind, length) = self.plain_token(&window)?;
        let &(_, written_length) = ends.iter().find(|&&(end, _)| end >= length)?;
        let written = &rest[..written_length];
        if written_length <= plain_length || written.is_ascii() {
            return None;
        }
        if self.report_undecoded(written) {
            return Some((kind, written_length));
        }
        let is_letter = |&c: &char| !c.is_ascii() && self.lookalike(c).is_none();
        match written.chars().find(is_letter) {
            Some(letter) if kind != STRING => {
                let letter = pasted::describe(letter);
                let message = format!("{letter} cannot stand in a name; use ASCII letters");
                let error = SyntaxError::new(self.range(written_length), message);
                self.report(error);
                Some((kind, written_length))
            }
            _ => {
                let plain = self.retype(written);
                Some(self.report_pasted(kind, rest, written_length, &plain))
            }
        }
    }

    /// Reads a comment whose `--` has become one long dash. That is taken to be so if the dash starts
    /// a line, or if two names follow it, which no operator allows.
    fn pasted_comment(&mut self, rest: &str, first: char) -> Option<(SyntaxKind, usize)> {
        if !pasted::is_long_dash(first) || self.language.comment_marker() != "--" {
            return None;
        }
        let after = rest[first.len_utf8()..].strip_prefix(' ')?;
        let before = self.text[..self.offset].trim_end_matches([' ', '\t']);
        let is_first = before.is_empty() || before.ends_with('\n');
        let after_word = after.trim_start_matches(char::is_alphabetic);
        let second = after_word.strip_prefix(' ').filter(|_| after_word != after);
        let second = second.filter(|it| it.starts_with(char::is_alphabetic));
        let is_prose = second
            .and_then(|it| self.plain_token(it))
            .is_some_and(|it| it.0 == IDENT);
        if !is_first && !is_prose {
            return None;
        }
        self.report_pasted(COMMENT, rest, first.len_utf8(), "--");
        Some((COMMENT, line_length(rest)))
    }

    /// Reads a pasted character that is a token by itself, such as `→` or `δ`.
    fn pasted_symbol(&mut self, rest: &str, first: char) -> Option<(SyntaxKind, usize)> {
        let (spelling, length) = pasted::symbol(self.language, rest)?;
        let is_word = spelling.starts_with(char::is_alphabetic);
        let touches_after = rest[length..].starts_with(char::is_alphanumeric);
        if self.lookalike(first).is_some() || (first.is_alphabetic() && touches_after) {
            return None;
        }
        let kind = match self.plain_token(spelling)? {
            // PSF does not reserve `delta`, but nobody has declared `δ`.
            (IDENT, _) => DELTA_KW,
            (kind, _) => kind,
        };
        let touches_before = self.text[..self.offset].ends_with(char::is_alphanumeric);
        let pad = |touches: bool| if is_word && touches { " " } else { "" };
        let plain = format!("{}{spelling}{}", pad(touches_before), pad(touches_after));
        Some(self.report_pasted(kind, rest, length, &plain))
    }

    fn report_pasted(
        &mut self,
        kind: SyntaxKind,
        rest: &str,
        length: usize,
        plain: &str,
    ) -> (SyntaxKind, usize) {
        if self.errors.len() < crate::MAX_ERRORS {
            let error = pasted::error(self.language, self.range(length), &rest[..length], plain);
            self.report(error);
        }
        (kind, length)
    }

    /// Says whether the token holds bytes that are no text.
    fn report_undecoded(&mut self, token: &str) -> bool {
        let error = SyntaxError::undecoded(token, self.offset);
        error.map(|error| self.report(error)).is_some()
    }

    fn report(&mut self, error: SyntaxError) {
        if self.errors.len() < crate::MAX_ERRORS {
            self.errors.push(error);
        }
    }

    /// The plain form of a character that may stand inside a longer token: a quote, a dash, a
    /// ligature or something invisible.
    fn lookalike(&self, character: char) -> Option<&'static str> {
        if pasted::is_invisible(character) {
            return Some("");
        }
        pasted::spelling(self.language, character)
            .filter(|spelling| matches!(*spelling, "'" | "\"" | "-" | "ff" | "fi" | "fl"))
    }

    fn retype(&self, written: &str) -> String {
        let mut plain = String::new();
        for character in written.chars() {
            match self.lookalike(character) {
                Some(spelling) => plain.push_str(spelling),
                None => plain.push(character),
            }
        }
        plain
    }

    /// The start of `rest` with lookalikes made plain and foreign letters made `x`, and where each
    /// character ends there and in `rest`.
    fn transliterate(&self, rest: &str) -> (String, Vec<(usize, usize)>) {
        let (mut window, mut ends) = (String::new(), Vec::new());
        for (index, character) in rest.char_indices().take(WINDOW) {
            if character.is_ascii() {
                window.push(character);
            } else if let Some(spelling) = self.lookalike(character) {
                window.push_str(spelling);
            } else {
                let is_letter = character.is_alphanumeric() || character == UNDECODED;
                window.push(if is_letter { 'x' } else { ' ' });
            }
            ends.push((window.len(), index + character.len_utf8()));
        }
        (window, ends)
    }
}

/// Old files end in the byte with which DOS marked the end of a text.
fn is_blank(character: char) -> bool {
    character.is_whitespace() || character == '\u{1a}'
}

/// The column, counted from 0, after a character that stands in `column`.
pub(crate) fn next_column(column: usize, character: char) -> usize {
    const TAB_WIDTH: usize = 8;
    match character {
        '\n' => 0,
        '\t' => column + TAB_WIDTH - column % TAB_WIDTH,
        _ => column + 1,
    }
}

/// The length of the text up to the end of its first line.
pub(crate) fn line_length(text: &str) -> usize {
    text.find('\n').unwrap_or(text.len())
}

/// The length of the run at the start of `bytes` in which `belongs(rest)` holds of each place.
pub(crate) fn run_length(bytes: &[u8], belongs: impl Fn(&[u8]) -> bool) -> usize {
    (0..bytes.len())
        .find(|&index| !belongs(&bytes[index..]))
        .unwrap_or(bytes.len())
}

/// The first of `kinds` whose spelling starts `bytes`.
pub(crate) fn punctuation(bytes: &[u8], kinds: &[SyntaxKind]) -> Option<(SyntaxKind, usize)> {
    let kind = kinds
        .iter()
        .find(|kind| bytes.starts_with(kind.spelling().as_bytes()))?;
    Some((*kind, kind.spelling().len()))
}

/// Pairs each keyword with its spelling.
macro_rules! keywords {
    ($($kind:expr),* $(,)?) => { &[$(($kind.spelling(), $kind)),*] };
}
pub(crate) use keywords;
