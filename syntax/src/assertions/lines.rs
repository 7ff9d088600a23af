//! Collects the comment lines of one assertion, and decides whether the next one belongs to it.

use rowan::TextRange;

use super::Part;
use super::names::Names;
use super::separators::{UNLESS, colon, is_unless};
use crate::Language;
use crate::ast::Fixity;

/// The lines of an assertion so far.
pub(super) struct Lines<'a> {
    names: &'a Names<'a>,
    /// With spaces for all that parts its lines, so that its offsets are those of the file.
    pub whole: Part,
    /// The lines with one space between them.
    pub joined: String,
    /// What stands behind a second comment marker and would be lost, with that marker.
    pub cut_off: Option<String>,
    piece: Piece,
    /// What the piece after the colon is.
    question: Option<Piece>,
    /// `unless` starts that piece, and no colon.
    takes_unless: bool,
    open_brackets: usize,
    /// Those of modalities, and of atoms that take angles.
    open_angles: usize,
}

/// What is being read. Each has its own operators.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Piece {
    Term,
    Process,
    Path,
    Formula,
    /// The name of a file, which ends with its line.
    File,
}

/// Words that may stand beside a name in a process, a term or a formula.
const CONNECTIVES: [&str; 13] = [
    UNLESS, "and", "or", "not", "mod", "isin", "if", "where", "in", "mu", "nu", "forall", "exists",
];

impl<'a> Lines<'a> {
    pub fn new(names: &'a Names<'a>, first: &Part) -> Self {
        let word = first.text.split_whitespace().next().unwrap_or_default();
        let (piece, question) = match word {
            "@rewrite" | "@values" => (Piece::Term, None),
            "@path" | "@not-path" => (Piece::Process, Some(Piece::Path)),
            _ => (Piece::Process, Some(Piece::Formula)),
        };
        let mut lines = Self {
            names,
            whole: Part::trimmed("", first.range.start()),
            joined: String::new(),
            cut_off: None,
            piece,
            question,
            takes_unless: word == "@deadlock-free",
            open_brackets: 0,
            open_angles: 0,
        };
        lines.push(first);
        lines
    }

    /// Adds a line, without the remark that a second comment marker starts in it.
    pub fn push(&mut self, line: &Part) {
        if !self.joined.is_empty() {
            self.joined.push(' ');
        }
        let length = self.scan(&line.text);
        self.joined.truncate(self.joined.trim_end().len());
        let remark = &line.text[length..];
        if starts_assertion(remark.trim_start_matches(['-', '%']).trim_start()) {
            self.cut_off = Some(remark.to_owned());
        }
        let kept = Part::trimmed(&line.text[..length], line.range.start());
        if !kept.text.is_empty() {
            let gap = TextRange::new(self.whole.range.end(), kept.range.start());
            let spaces = std::iter::repeat_n(' ', gap.len().into());
            self.whole.text.extend(spaces.chain(kept.text.chars()));
            self.whole.range = self.whole.range.cover(kept.range);
        }
    }

    /// Whether the assertion goes on in a comment with this text.
    pub fn goes_on_in(&self, line: &str) -> bool {
        let starts_unless = || self.takes_unless && is_unless("P ", line) && !self.is_prose(line);
        self.piece != Piece::File
            && !starts_assertion(line)
            && (self.is_unfinished() || self.starts_with_operator(line) || starts_unless())
    }

    /// Copies a line up to its remark, and follows its brackets. Gives the length that it copied.
    fn scan(&mut self, line: &str) -> usize {
        let language = self.names.language();
        let (mut is_quoted, mut is_escaped) = (false, false);
        for (index, character) in line.char_indices() {
            let rest = &line[index..];
            let is_question = matches!(self.piece, Piece::Path | Piece::Formula);
            let is_outermost = self.open_brackets == 0;
            let has_angles =
                self.piece == Piece::Formula || language.descriptor().calls.has_angles();
            match character {
                _ if is_escaped => is_escaped = false,
                '"' => is_quoted = !is_quoted,
                '\\' if is_quoted => is_escaped = language != Language::Acs,
                _ if is_quoted => {}
                _ if rest.starts_with(language.comment_marker()) => return index,
                _ if self.piece == Piece::File => {}
                '@' if self.takes_file() => self.piece = Piece::File,
                '%' if is_question && is_outermost => return index,
                '(' | '[' | '{' => self.open_brackets += 1,
                ')' | ']' | '}' => self.open_brackets = self.open_brackets.saturating_sub(1),
                _ if !is_outermost => {}
                '<' if has_angles => self.open_angles += 1,
                '>' if has_angles && !self.joined.ends_with(['=', '-']) => {
                    self.open_angles = self.open_angles.saturating_sub(1)
                }
                'u' if self.takes_unless && is_unless(&self.joined, rest) => {
                    (self.piece, self.takes_unless, self.question) = (Piece::Formula, false, None)
                }
                ':' if self.question.is_some() && colon(language)(&self.joined, rest) => {
                    self.piece = self.question.take().unwrap_or(self.piece)
                }
                _ => {}
            }
            self.joined.push(character);
        }
        line.len()
    }

    fn takes_file(&self) -> bool {
        let text = self.joined.trim_end();
        matches!(text, "@compare" | "@not-compare")
            || self.piece == Piece::Formula && text.starts_with("@formula") && text.ends_with(':')
    }

    fn is_unfinished(&self) -> bool {
        let text = self.joined.as_str();
        let last_word = text.rsplit(|it| !is_letter(it)).next().unwrap_or_default();
        let is_prefix = |it| matches!(it, Fixity::Infix | Fixity::Prefix);
        let ends_with_sign = match self.piece {
            // `S*` is complete.
            Piece::Path => text.ends_with([';', '|', '+', '^', '!', ':', '=']),
            // A modality needs a formula after it.
            Piece::Formula => text.ends_with(|it| self.is_sign(it) || "]>!".contains(it)),
            _ if self.names.language().descriptor().calls.has_angles() && text.ends_with('>') => {
                text.ends_with("->")
            }
            _ => text.ends_with(|it| self.is_sign(it) || it == '>'),
        };
        self.open_brackets + self.open_angles > 0
            || ends_with_sign
            || last_word == UNLESS && self.piece == Piece::Formula
            || self.is_operator_word(last_word, is_prefix)
            || last_word == "not" && self.names.language() == Language::Acs
    }

    fn starts_with_operator(&self, line: &str) -> bool {
        let first_word = line.split(|it| !is_letter(it)).next().unwrap_or_default();
        if !first_word.is_empty() {
            let is_postfix = |it| matches!(it, Fixity::Infix | Fixity::Postfix);
            return self.is_operator_word(first_word, is_postfix) && !self.is_prose(line);
        }
        let is_rule = matches!(line.as_bytes(), [a, b, c, ..] if a == b && b == c);
        let is_bullet = matches!(line.as_bytes(), [b'-' | b'*', b' ', ..]) && self.is_prose(line);
        let is_sign = line.starts_with(|it| self.is_sign(it)) || line.starts_with("!=");
        is_sign && !is_rule && !is_bullet
    }

    /// Whether a binary operator of the present piece has this character at an end.
    fn is_sign(&self, character: char) -> bool {
        let grammar = &self.names.language().descriptor().grammar;
        let own = match self.piece {
            Piece::Formula => "&|.+*~∧∨⇒→",
            Piece::File => "",
            Piece::Path => ";|+*^.",
            Piece::Term => grammar.term_signs,
            Piece::Process => grammar.process_signs,
        };
        "=:,".contains(character) || own.contains(character)
    }

    /// Only ACS has operators that are words. `fits` picks among those that the file declares.
    fn is_operator_word(&self, word: &str, fits: fn(Fixity) -> bool) -> bool {
        let is_for_values = matches!(word, "and" | "or" | "mod" | "isin");
        self.names.language() == Language::Acs
            && match self.piece {
                Piece::Term => is_for_values,
                Piece::Process => {
                    is_for_values
                        || matches!(word, "if" | "where")
                        || self.names.fixity(word).is_some_and(fits)
                }
                Piece::Path | Piece::Formula | Piece::File => false,
            }
    }

    /// No expression has two names with only white space between them.
    fn is_prose(&self, line: &str) -> bool {
        let is_name = |word: &str| {
            word.starts_with(char::is_alphabetic)
                && !CONNECTIVES.contains(&word)
                && self.names.fixity(word).is_none()
        };
        let code = line.split(['"', '%']).next().unwrap_or_default();
        let words: Vec<&str> = code.split_whitespace().collect();
        words.windows(2).any(|pair| {
            let last = pair[0].rsplit(|it| !is_letter(it)).next();
            let first = pair[1].split(|it| !is_letter(it)).next();
            last.is_some_and(is_name) && first.is_some_and(is_name)
        })
    }
}

fn is_letter(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn starts_assertion(line: &str) -> bool {
    let word = line.strip_prefix('@');
    word.is_some_and(|it| it.starts_with(char::is_alphabetic))
}
