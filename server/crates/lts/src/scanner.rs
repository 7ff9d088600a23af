//! Reads the text of a formula or a path, which both hold labels of any language.

use procalg_spec::{Code, Failure, Outcome};

#[derive(Clone, Copy)]
pub(crate) struct Scanner<'a> {
    text: &'a str,
    offset: usize,
    /// What the text is, for messages.
    subject: &'static str,
}

impl<'a> Scanner<'a> {
    pub(crate) fn new(text: &'a str, subject: &'static str) -> Self {
        Self {
            text,
            offset: 0,
            subject,
        }
    }

    /// The text from the next token on. A comment runs from `%` to the end of the line.
    pub(crate) fn rest(&mut self) -> &'a str {
        let mut rest = self.text[self.offset..].trim_start();
        while rest.starts_with('%') {
            rest = rest
                .trim_start_matches(|next| next != '\n' && next != '\r')
                .trim_start();
        }
        self.offset = self.text.len() - rest.len();
        rest
    }

    pub(crate) fn take(&mut self, length: usize) -> &'a str {
        let taken = &self.rest()[..length];
        self.offset += length;
        taken
    }

    pub(crate) fn eat(&mut self, token: &str) -> bool {
        let is_next = self.rest().starts_with(token);
        self.offset += if is_next { token.len() } else { 0 };
        is_next
    }

    pub(crate) fn expect(&mut self, token: &str) -> Outcome<()> {
        match self.eat(token) {
            true => Ok(()),
            false => Err(self.expected(&format!("`{token}`"))),
        }
    }

    pub(crate) fn expect_end(&mut self) -> Outcome<()> {
        match self.rest() {
            "" => Ok(()),
            _ => Err(self.expected("an operator or the end")),
        }
    }

    /// The name that comes next, which may be empty.
    pub(crate) fn peek_name(&mut self) -> &'a str {
        let rest = self.rest();
        &rest[..rest
            .find(|next| !is_name_letter(next))
            .unwrap_or(rest.len())]
    }

    /// Takes a name of this length and its arguments in parentheses, whatever they hold.
    pub(crate) fn label(&mut self, name_length: usize) -> Outcome<&'a str> {
        let whole = self.rest();
        self.take(name_length);
        let arguments = whole[name_length..].trim_start();
        if !arguments.starts_with('(') {
            return Ok(&whole[..name_length]);
        }
        let Some(length) = bracketed_length(arguments) else {
            return Err(self.error("this `(` is never closed"));
        };
        self.take(length);
        Ok(&whole[..whole.len() - arguments.len() + length])
    }

    /// A text in double quotes, in which a backslash takes the next character as it is.
    pub(crate) fn quoted(&mut self) -> Outcome<String> {
        let mut characters = self.rest().char_indices().skip(1);
        let mut text = String::new();
        while let Some((offset, next)) = characters.next() {
            match next {
                '"' => {
                    self.take(offset + 1);
                    return Ok(text);
                }
                '\\' => text.extend(characters.next().map(|(_, escaped)| escaped)),
                _ => text.push(next),
            }
        }
        Err(self.error("this quote is never closed"))
    }

    pub(crate) fn expected(&mut self, what: &str) -> Failure {
        let found = match (self.peek_name(), self.rest().chars().next()) {
            (_, None) => "the end".to_owned(),
            ("", Some(next)) => format!("`{next}`"),
            (name, _) => format!("`{name}`"),
        };
        self.error(&format!("expected {what}, found {found}"))
    }

    /// A failure at the next token.
    pub(crate) fn error(&mut self, message: &str) -> Failure {
        self.placed(Failure::new(Code::Syntax, message))
    }

    pub(crate) fn placed(&mut self, failure: Failure) -> Failure {
        self.rest();
        let before = &self.text[..self.offset];
        let column = before.chars().rev().take_while(|&it| it != '\n').count() + 1;
        let line = match self.text.trim_end().contains('\n') {
            true => format!("line {}, ", before.matches('\n').count() + 1),
            false => String::new(),
        };
        failure.in_context(format!("in the {}, at {line}column {column}", self.subject))
    }
}

fn is_name_letter(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '\'' | '-' | '^' | '\\')
}

/// The length of the text up to the parenthesis that closes its first.
fn bracketed_length(text: &str) -> Option<usize> {
    let (mut depth, mut is_quoted) = (0usize, false);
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
