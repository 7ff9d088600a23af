//! Splits a TIL text into its tuples.

use std::collections::BTreeMap;
use std::fmt;

use procalg_spec::{Code, SourceId, Span, require_decoded};
use procalg_syntax::{MAX_TEXT_LENGTH, MAX_TOKENS, TextRange, TextSize};

use super::Read;
use crate::Diagnostic;

/// The tuples in the order of their keys.
pub(super) type Entries<'a> = BTreeMap<Key, Entry<'a>>;

/// `[table.number]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) struct Key {
    pub(super) table: u32,
    pub(super) number: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Token<'a> {
    Key(Key),
    Number(u32),
    /// `<name>` or `<name,count>`.
    Operator(&'a str, Option<u32>),
    /// One of `(`, `)`, `=`, `<=` and `,`.
    Mark(&'a str),
    FreeFormat(&'a str),
}

pub(super) struct Entry<'a> {
    /// That of the key.
    pub(super) range: TextRange,
    /// What follows the key, with the free format last.
    tokens: Vec<(Token<'a>, TextRange)>,
    free_format: &'a str,
}

/// A place in the definition field of a tuple. It never passes the free format.
pub(super) struct Cursor<'a> {
    tokens: &'a [(Token<'a>, TextRange)],
    previous: TextRange,
}

pub(super) fn error<T>(code: Code, range: TextRange, message: impl Into<String>) -> Read<T> {
    Err(Box::new(Diagnostic::error(code, range, message)))
}

pub(super) fn span(range: TextRange) -> Span {
    Span {
        source: SourceId::new(0),
        start: range.start().into(),
        end: range.end().into(),
    }
}

pub(super) fn entries(text: &str) -> Read<Entries<'_>> {
    if text.len() > MAX_TEXT_LENGTH {
        let message = format!(
            "this text is longer than the limit of {} MiB",
            MAX_TEXT_LENGTH >> 20
        );
        return error(Code::Limit, TextRange::default(), message);
    }
    let (mut entries, mut tokens, mut rest) = (Entries::new(), Vec::new(), without_layout(text));
    while !rest.is_empty() {
        let start = TextSize::new((text.len() - rest.len()) as u32);
        let found = token(rest);
        let (Ok((_, length)) | Err((length, _))) = found;
        if let Err((offset, failure)) = require_decoded(&rest[..length]) {
            let place = TextRange::empty(start + TextSize::new(offset as u32));
            return error(failure.code, place, failure.message);
        }
        let (token, length) = found.map_err(|(length, message)| {
            Box::new(Diagnostic::error(
                Code::Syntax,
                TextRange::at(start, TextSize::new(length as u32)),
                message,
            ))
        })?;
        tokens.push((token, TextRange::at(start, TextSize::new(length as u32))));
        if tokens.len() > MAX_TOKENS {
            let millions = MAX_TOKENS / 1_000_000;
            let message =
                format!("this tuple is longer than the limit of {millions} million tokens");
            return error(Code::Limit, tokens[0].1, message);
        }
        rest = without_layout(&rest[length..]);
        let (Token::Key(key @ Key { table: 0..=9, .. }), range) = tokens[0] else {
            return error(
                Code::Syntax,
                tokens[0].1,
                "expected the key of a tuple, from `[0.1]` to `[9.n]`",
            );
        };
        if let Token::FreeFormat(free_format) = token {
            let entry = Entry {
                range,
                tokens: tokens.drain(..).skip(1).collect(),
                free_format,
            };
            if entries.insert(key, entry).is_some() {
                return error(
                    Code::DuplicateDeclaration,
                    range,
                    format!("there are two tuples with the key {key}"),
                );
            }
        }
    }
    match tokens.first() {
        Some(&(_, range)) => error(
            Code::Syntax,
            range,
            "this tuple does not end in a free format, such as `{ }`",
        ),
        None => Ok(entries),
    }
}

fn without_layout(mut text: &str) -> &str {
    loop {
        text = text.trim_start();
        if !text.starts_with("--") {
            return text;
        }
        text = text.trim_start_matches(|character| character != '\n');
    }
}

/// The token at the start of `text` and its length, or the length of what is wrong and why.
fn token(text: &str) -> Result<(Token<'_>, usize), (usize, &'static str)> {
    let enclosed = |closer: char| {
        text[1..]
            .split_once(closer)
            .map(|(inner, _)| (inner, inner.len() + 2))
    };
    let number = |digits: &str| digits.trim().parse::<u32>().ok();
    match text.as_bytes() {
        [b'<', b'=', ..] => Ok((Token::Mark("<="), 2)),
        [b'(' | b')' | b'=' | b',', ..] => Ok((Token::Mark(&text[..1]), 1)),
        [b'{', ..] => {
            let (inner, length) = enclosed('}').ok_or((1, "this free format has no `}`"))?;
            Ok((Token::FreeFormat(inner), length))
        }
        [b'[', ..] => {
            let key = enclosed(']')
                .and_then(|(inner, length)| Some((Token::Key(Key::parse(inner)?), length)));
            key.ok_or((1, "expected a key such as `[2.1]`"))
        }
        [b'<', ..] => {
            let operator = enclosed('>').and_then(|(inner, length)| match inner.split_once(',') {
                Some((name, count)) => {
                    Some((Token::Operator(name.trim(), Some(number(count)?)), length))
                }
                None => Some((Token::Operator(inner.trim(), None), length)),
            });
            operator.ok_or((1, "expected an operator such as `<seq,2>`"))
        }
        [b'0'..=b'9', ..] => {
            let length = text.bytes().take_while(u8::is_ascii_digit).count();
            Ok((
                Token::Number(number(&text[..length]).ok_or((length, "this number is too large"))?),
                length,
            ))
        }
        _ => Err((
            text.ceil_char_boundary(1),
            "TIL has this character only in a free format",
        )),
    }
}

impl Key {
    pub(super) fn parse(text: &str) -> Option<Self> {
        let (table, number) = text.trim_matches(['[', ']']).split_once('.')?;
        Some(Self {
            table: table.trim().parse().ok()?,
            number: number.trim().parse().ok()?,
        })
    }
}

impl fmt::Display for Key {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "[{}.{}]", self.table, self.number)
    }
}

impl<'a> Entry<'a> {
    pub(super) fn cursor(&'a self) -> Cursor<'a> {
        Cursor {
            tokens: &self.tokens,
            previous: self.range,
        }
    }

    /// The words of the free format from the one that starts with `<tag>`, without that tag.
    pub(super) fn field(&self, tag: &str) -> Option<impl Iterator<Item = &'a str> + use<'a>> {
        let (tag, mut words) = (format!("<{tag}>"), self.free_format.split_whitespace());
        let first = words.find_map(|word| word.strip_prefix(&tag))?;
        Some(
            std::iter::once(first)
                .filter(|word| !word.is_empty())
                .chain(words),
        )
    }

    pub(super) fn word(&self, tag: &str) -> Option<&'a str> {
        self.field(tag)?.next()
    }

    /// The field `<n>`, or a free format that is one word without a tag.
    pub(super) fn name(&self) -> Option<String> {
        let whole =
            Some(self.free_format.trim()).filter(|it| !it.is_empty() && !it.contains(['<', ' ']));
        self.word("n").or(whole).map(unescaped)
    }
}

/// `#32;` stands for the character with that number.
pub(super) fn unescaped(word: &str) -> String {
    let mut parts = word.split('#');
    let first = parts.next().unwrap_or_default().to_owned();
    parts.fold(first, |name, part| {
        let escape = part
            .split_once(';')
            .and_then(|(code, rest)| Some((char::from_u32(code.parse().ok()?)?, rest)));
        let (character, rest) = escape.unwrap_or(('#', part));
        format!("{name}{character}{rest}")
    })
}

impl<'a> Cursor<'a> {
    pub(super) fn peek(&self) -> Token<'a> {
        self.tokens[0].0
    }

    pub(super) fn range(&self) -> TextRange {
        self.tokens[0].1
    }

    /// From `start` to the last token that was taken.
    pub(super) fn since(&self, start: TextRange) -> TextRange {
        start.cover(self.previous)
    }

    pub(super) fn bump(&mut self) {
        if let [(_, range), rest @ ..] = self.tokens
            && !rest.is_empty()
        {
            (self.previous, self.tokens) = (*range, rest);
        }
    }

    pub(super) fn expected<T>(&self, what: &str) -> Read<T> {
        error(Code::Syntax, self.range(), format!("expected {what}"))
    }

    pub(super) fn eat(&mut self, mark: &str) -> bool {
        let is_there = self.peek() == Token::Mark(mark);
        if is_there {
            self.bump();
        }
        is_there
    }

    pub(super) fn expect(&mut self, mark: &str) -> Read<()> {
        if self.eat(mark) {
            Ok(())
        } else {
            self.expected(&format!("`{mark}`"))
        }
    }

    pub(super) fn number(&mut self, what: &str) -> Read<u32> {
        let Token::Number(number) = self.peek() else {
            return self.expected(what);
        };
        self.bump();
        Ok(number)
    }

    /// The table of the key that comes next, if one does.
    pub(super) fn table(&self) -> Option<u32> {
        match self.peek() {
            Token::Key(key) => Some(key.table),
            _ => None,
        }
    }

    pub(super) fn finish(&self) -> Read<()> {
        match self.peek() {
            Token::FreeFormat(_) => Ok(()),
            _ => self.expected("the free format that ends the tuple"),
        }
    }
}
