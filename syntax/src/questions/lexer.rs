//! The tokens of formulas and paths.

use rowan::{TextRange, TextSize};

use super::QuestionKind;
use crate::SyntaxKind::{self, *};
use crate::error::UNDECODED;
use crate::lexer::{Token, line_length, punctuation};
use crate::{Language, SyntaxError};

const PUNCTUATION: [SyntaxKind; 23] = [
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
    COLON,
    EQ,
    AT_SIGN,
    LEADS_TO,
];

/// The words that start the declarations around a `form`, in one language or another.
const SECTIONS: [&str; 15] = [
    "sort",
    "cons",
    "map",
    "var",
    "eqn",
    "act",
    "glob",
    "func",
    "rew",
    "sorts",
    "functions",
    "variables",
    "equations",
    "atoms",
    "atom",
];

struct Lexer<'a> {
    kind: QuestionKind,
    data: Option<Language>,
    /// The last token that is no trivia, and the one before it.
    previous: (SyntaxKind, &'a str),
    earlier: (SyntaxKind, &'a str),
}

/// A bracket or a quote that is never closed takes the rest of the text, with an error.
pub(super) fn tokens(
    kind: QuestionKind,
    text: &str,
    data: Option<Language>,
) -> (Vec<Token>, Vec<SyntaxError>) {
    let mut lexer = Lexer {
        kind,
        data,
        previous: (EOF, ""),
        earlier: (EOF, ""),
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
            lexer.earlier = lexer.previous;
            lexer.previous = (kind, &rest[..length]);
        }
        offset += length;
    }
    (tokens, errors)
}

impl Lexer<'_> {
    fn token(&self, rest: &str, first: char) -> (SyntaxKind, Option<usize>) {
        let is_path = self.kind == QuestionKind::Path;
        let is_trivia = first == '%' || first.is_whitespace();
        let data = if is_path || is_trivia {
            0
        } else {
            self.data_length(rest)
        };
        let (kind, length) = match first {
            '%' => (COMMENT, line_length(rest)),
            _ if first.is_whitespace() => (WHITESPACE, run_length(rest, char::is_whitespace)),
            _ if data > 0 => (DATA, data),
            '(' if self.expects_arguments() => return (ARGUMENTS, self.bracketed_length(rest)),
            '"' => return (STRING, quoted_length(rest)),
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
        let is_own = match (self.earlier, self.previous.1) {
            ((EOF | DATA, _), "form") | ((IDENT, "mu" | "nu"), _) => {
                self.kind == QuestionKind::Formula
            }
            _ => false,
        };
        self.previous.0 == IDENT && !is_own
    }

    /// The length of a sort, an initial value or a list of declarations, and 0 if none starts here.
    fn data_length(&self, rest: &str) -> usize {
        let may_declare = self.kind == QuestionKind::Formula;
        match self.previous.0 {
            COLON => sort_length(rest),
            EQ => self.value_length(rest),
            EOF | SEMICOLON if may_declare && SECTIONS.contains(&self.name(rest)) => {
                length_until(rest, true, |word| word == "form")
            }
            _ => 0,
        }
    }

    /// In PSF a `%` is an operator, and in a stored label it may be anything.
    fn has_comments_in_data(&self) -> bool {
        matches!(
            self.data,
            Some(Language::Mcrl | Language::Mcrl2 | Language::Acs)
        )
    }

    /// The length of the text up to the parenthesis that closes its first.
    fn bracketed_length(&self, text: &str) -> Option<usize> {
        let mut depth = 0_usize;
        let (offset, _) = pieces(text, self.has_comments_in_data()).find(|&(_, piece)| {
            depth = depth + usize::from(piece == "(") - usize::from(piece == ")");
            depth == 0
        })?;
        Some(offset + 1)
    }

    /// The commas between the variables of a `lambda` or of `whr` do not end a value.
    fn value_length(&self, text: &str) -> usize {
        let has_binders = matches!(self.data, None | Some(Language::Mcrl2));
        let (mut depth, mut is_binding) = (0_usize, false);
        length_until(text, self.has_comments_in_data(), |piece| {
            match piece {
                ")" if depth == 0 => return true,
                "," if depth == 0 && !is_binding => return true,
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth = depth.saturating_sub(1),
                "whr" if has_binders => depth += 1,
                "end" if has_binders => depth = depth.saturating_sub(1),
                "lambda" | "forall" | "exists" => is_binding = has_binders,
                "." => is_binding = false,
                _ => {}
            }
            false
        })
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
            (QuestionKind::Formula | QuestionKind::LeadsTo, "true") => TRUE_KW,
            (QuestionKind::Formula | QuestionKind::LeadsTo, "false") => FALSE_KW,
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

/// The words, quoted texts and single signs of data, each with its offset.
pub(super) fn pieces(text: &str, has_comments: bool) -> impl Iterator<Item = (usize, &str)> {
    let mut offset = 0;
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (offset, &text[offset..]);
            let first = rest.chars().next()?;
            let is_comment = first == '%' && has_comments;
            offset += match first {
                '"' => rest[1..].find('"').map_or(rest.len(), |it| it + 2),
                _ if is_comment => line_length(rest),
                _ => run_length(rest, |it| it.is_alphanumeric() || "_'".contains(it))
                    .max(first.len_utf8()),
            };
            if !is_comment && !first.is_whitespace() {
                return Some((start, &text[start..offset]));
            }
        }
    })
}

/// Up to the end of the last piece before the first that stops it.
fn length_until<'t>(
    text: &'t str,
    has_comments: bool,
    mut stops: impl FnMut(&'t str) -> bool,
) -> usize {
    let inside = pieces(text, has_comments).take_while(|&(_, piece)| !stops(piece));
    inside
        .last()
        .map_or(0, |(offset, piece)| offset + piece.len())
}

fn sort_length(text: &str) -> usize {
    let (mut depth, mut previous) = (0_usize, "");
    length_until(text, true, |piece| {
        let follows_minus = std::mem::replace(&mut previous, piece) == "-";
        match piece {
            "." | "," | ")" if depth == 0 => return true,
            "=" | ";" | "[" | "]" | "<" | "!" | "&" => return true,
            ">" => return !follows_minus,
            "(" => depth += 1,
            ")" => depth -= 1,
            _ => {}
        }
        false
    })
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
