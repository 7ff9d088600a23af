//! The tokens of formulas and paths.

use rowan::{TextRange, TextSize};

use super::QuestionKind;
use crate::SyntaxError;
use crate::SyntaxKind::{self, *};
use crate::error::UNDECODED;
use crate::lexer::{Token, line_length, punctuation};

const PUNCTUATION: [SyntaxKind; 19] = [
    L_PAREN,
    R_PAREN,
    L_BRACKET,
    R_BRACKET,
    L_BRACE,
    R_BRACE,
    L_ANGLE,
    R_ANGLE,
    AMPERSAND2,
    PIPE2,
    PIPE,
    DOUBLE_ARROW,
    BANG,
    DOT,
    PLUS,
    STAR,
    SEMICOLON,
    COMMA,
    CARET,
];

struct Lexer<'a> {
    kind: QuestionKind,
    /// The last token that is no trivia.
    previous: (SyntaxKind, &'a str),
    /// How many such tokens there were.
    count: usize,
}

/// A bracket or a quote that is never closed takes the rest of the text, with an error.
pub(super) fn tokens(kind: QuestionKind, text: &str) -> (Vec<Token>, Vec<SyntaxError>) {
    let mut lexer = Lexer {
        kind,
        previous: (EOF, ""),
        count: 0,
    };
    let (mut tokens, mut errors, mut offset) = (Vec::new(), Vec::new(), 0);
    while let Some(first) = text[offset..].chars().next() {
        let rest = &text[offset..];
        let (kind, length) = lexer.token(rest, first);
        let range =
            |length| TextRange::at(TextSize::new(offset as u32), TextSize::new(length as u32));
        if length.is_none() {
            errors.push(SyntaxError::new(
                range(1),
                format!("this `{first}` is never closed"),
            ));
        }
        let is_open = length.is_none();
        let length = length.unwrap_or(rest.len());
        let undecoded = SyntaxError::undecoded(&rest[..length], offset).filter(|_| kind != COMMENT);
        let is_faulty = is_open || undecoded.is_some();
        errors.extend(undecoded);
        tokens.push(Token {
            kind,
            range: range(length),
            is_faulty,
        });
        if !kind.is_trivia() {
            lexer.previous = (kind, &rest[..length]);
            lexer.count += 1;
        }
        offset += length;
    }
    (tokens, errors)
}

impl Lexer<'_> {
    fn token(&self, rest: &str, first: char) -> (SyntaxKind, Option<usize>) {
        let is_path = self.kind == QuestionKind::Path;
        let (kind, length) = match first {
            '(' if self.expects_arguments() => return (ARGUMENTS, bracketed_length(rest)),
            '"' => return (STRING, quoted_length(rest)),
            '%' => (COMMENT, line_length(rest)),
            _ if first.is_whitespace() => (WHITESPACE, run_length(rest, char::is_whitespace)),
            '0'..='9' if is_path && matches!(self.previous.0, STAR | CARET) => {
                (INTEGER, run_length(rest, |it| it.is_ascii_digit()))
            }
            '$' if is_path && !self.name(&rest[1..]).is_empty() => {
                (AGENT_VARIABLE, 1 + self.name(&rest[1..]).len())
            }
            _ => match self.name(rest) {
                "" => punctuation(rest.as_bytes(), &PUNCTUATION)
                    .unwrap_or((UNKNOWN, first.len_utf8())),
                name => (self.word_kind(name), name.len()),
            },
        };
        (kind, Some(length))
    }

    fn expects_arguments(&self) -> bool {
        let is_form =
            self.kind == QuestionKind::Formula && self.count == 1 && self.previous.1 == "form";
        self.previous.0 == IDENT && !is_form
    }

    /// A `^` is a letter of some languages, but with only digits after it, it repeats a path.
    fn name<'t>(&self, rest: &'t str) -> &'t str {
        let is_letter = |it: char| it.is_alphanumeric() || "_'-^\\".contains(it) || it == UNDECODED;
        let mut name = &rest[..run_length(rest, is_letter)];
        while self.kind == QuestionKind::Path
            && let Some((before, count)) = name.rsplit_once('^')
            && count.bytes().all(|it| it.is_ascii_digit())
        {
            name = before;
        }
        name
    }

    fn word_kind(&self, word: &str) -> SyntaxKind {
        match (self.kind, word) {
            (QuestionKind::Formula, "true") => TRUE_KW,
            (QuestionKind::Formula, "false") => FALSE_KW,
            (QuestionKind::Path, "SKIP") => EMPTY_KW,
            (QuestionKind::Path, "STOP") => STOP_KW,
            (QuestionKind::Path, "_") => UNDERSCORE,
            _ => IDENT,
        }
    }
}

fn run_length(text: &str, belongs: impl Fn(char) -> bool) -> usize {
    text.find(|it| !belongs(it)).unwrap_or(text.len())
}

/// The length of the text up to the parenthesis that closes its first.
fn bracketed_length(text: &str) -> Option<usize> {
    let (mut depth, mut is_quoted) = (0_usize, false);
    let end = text.bytes().position(|byte| {
        match byte {
            b'"' => is_quoted = !is_quoted,
            b'(' if !is_quoted => depth += 1,
            b')' if !is_quoted => depth -= 1,
            _ => {}
        }
        depth == 0
    })?;
    Some(end + 1)
}

fn quoted_length(text: &str) -> Option<usize> {
    let mut is_escaped = false;
    let end = text.bytes().skip(1).position(|byte| {
        let closes = byte == b'"' && !is_escaped;
        is_escaped = byte == b'\\' && !is_escaped;
        closes
    })?;
    Some(end + 2)
}
