//! What is being typed at the end of the start of a formula.
//!
//! It is read from the text alone, which does not depend on how a parser recovers from a formula
//! that is not finished, and which an assertion has too.

use procalg_analysis::Language;
use procalg_syntax::{TextRange, TextSize};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    State,
    Action,
    Term,
    Sort,
    /// The call in `at`.
    Call,
    /// What a binder or a declaration introduces.
    NewName,
}

/// A name that a quantifier or a fixpoint binds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bound {
    pub name: String,
    /// `None` for a fixpoint, and empty if no sort is written.
    pub sort: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spot {
    pub part: Part,
    /// Innermost first.
    pub bound: Vec<Bound>,
    /// A declaration or `form` may start here.
    pub starts_section: bool,
}

/// The whole formula, or an open bracket.
struct Frame {
    closer: &'static str,
    /// What it holds outside binders.
    base: Part,
    now: Part,
    bound: Vec<Bound>,
}

struct Scanner<'a> {
    outer: Vec<Frame>,
    frame: Frame,
    previous: &'a str,
}

pub const SECTIONS: [&str; 7] = ["sort", "cons", "map", "var", "eqn", "act", "form"];

/// `None` in a comment, a quoted label or the name of a file.
/// The text starts with a formula of the `first` kind.
pub fn spot_after(mut text: &str, first: Part, language: Language) -> Option<Spot> {
    let mut scanner = Scanner {
        outer: Vec::new(),
        frame: Frame::new("", first),
        previous: "",
    };
    while let Some(next) = text.chars().next() {
        let length = match next {
            '%' => text.find('\n')?,
            // It starts the name of a file.
            '@' => return None,
            '"' => text[1..].find('"')? + 2,
            '=' | '-' | '~' if text[1..].starts_with('>') => 2,
            _ if is_letter(next, language) => {
                let end = text.find(|it| !is_letter(it, language));
                end.unwrap_or(text.len())
            }
            _ => next.len_utf8(),
        };
        let (token, rest) = text.split_at(length);
        if next != '%' && !next.is_whitespace() {
            scanner.take(token, is_letter(next, language));
            scanner.previous = token;
        }
        text = rest;
    }
    Some(scanner.spot())
}

/// With spaces in their place, as the language of the data may have another marker.
pub fn without_comments(text: &str) -> String {
    let blanked = |line: &str| match line.split_once('%') {
        Some((code, _)) => format!("{code}{}", " ".repeat(line.len() - code.len())),
        None => line.to_owned(),
    };
    Vec::from_iter(text.split('\n').map(blanked)).join("\n")
}

/// The word that an offset is in or ends, or else the sign that it is in or starts.
pub fn word_at(text: &str, offset: TextSize, language: Language) -> Option<TextRange> {
    let (before, after) = text.split_at(offset.into());
    let run = |belongs: &dyn Fn(char) -> bool| {
        let start = TextSize::of(before.trim_end_matches(belongs));
        let rest = TextSize::of(after.trim_start_matches(belongs));
        Some(TextRange::new(start, TextSize::of(text) - rest)).filter(|it| !it.is_empty())
    };
    let next = after.chars().next().filter(|it| !it.is_whitespace());
    run(&|it| is_letter(it, language)).or_else(|| match next? {
        '=' | '>' if before.ends_with('=') || after.starts_with('=') => {
            run(&|it| "=>".contains(it))
        }
        sign @ ('&' | '|' | '+') => run(&|it| it == sign),
        sign => Some(TextRange::at(offset, TextSize::of(sign))),
    })
}

/// Where a word stands, outside comments and quotes.
pub fn words(text: &str, word: &str, language: Language) -> Vec<TextRange> {
    let code = without_comments(text);
    let is_it = |range: &TextRange| {
        let quotes = code[..range.start().into()].matches('"').count();
        word_at(&code, range.start(), language) == Some(*range) && quotes.is_multiple_of(2)
    };
    let starts = code
        .match_indices(word)
        .map(|it| TextSize::new(it.0 as u32));
    let ranges = starts.map(|start| TextRange::at(start, TextSize::of(word)));
    ranges.filter(is_it).collect()
}

/// Whether it can stand in a name.
pub fn is_letter(character: char, language: Language) -> bool {
    match character {
        '\'' => language != Language::Acs,
        '-' | '^' | '\\' => language.is_name(&format!("a{character}b")),
        _ => character.is_alphanumeric() || character == '_',
    }
}

impl Frame {
    fn new(closer: &'static str, base: Part) -> Self {
        Self {
            closer,
            base,
            now: base,
            bound: Vec::new(),
        }
    }

    /// Adds a token to the sort of the variables that were named last.
    fn extend_sort(&mut self, token: &str) {
        let Some(last) = self.bound.last().and_then(|it| it.sort.clone()) else {
            return;
        };
        let sorts = self.bound.iter_mut().rev().map_while(|it| it.sort.as_mut());
        for sort in sorts.take_while(|it| **it == last) {
            sort.push_str(token);
        }
    }
}

impl Scanner<'_> {
    fn spot(self) -> Spot {
        let starts_section = self.starts_section();
        let part = self.frame.now;
        let frames = self.outer.into_iter().chain([self.frame]);
        Spot {
            part,
            bound: frames.flat_map(|it| it.bound).rev().collect(),
            starts_section,
        }
    }

    fn starts_section(&self) -> bool {
        self.outer.is_empty() && matches!(self.previous, "" | ";")
    }

    fn take(&mut self, token: &str, is_word: bool) {
        use Part::*;
        let starts_section = self.starts_section();
        let frame = &mut self.frame;
        match (token, frame.now) {
            ("form", _) if starts_section => *frame = Frame::new("", State),
            ("eqn", _) if starts_section => (frame.base, frame.now) = (Term, Term),
            _ if starts_section && SECTIONS.contains(&token) => *frame = Frame::new("", NewName),
            ("forall" | "exists" | "lambda", State | Action | Term) | ("mu" | "nu", State) => {
                frame.now = NewName;
            }
            (_, NewName) if is_word => frame.bound.push(Bound {
                name: token.to_owned(),
                sort: (!matches!(self.previous, "mu" | "nu")).then(String::new),
            }),
            (":" | "=", NewName) => frame.now = Sort,
            ("=", Sort) => frame.now = Term,
            (",", Sort) if frame.base != Sort => frame.now = NewName,
            (",", Term) if frame.base == NewName => frame.now = NewName,
            (".", NewName | Sort) | (";", _) => frame.now = frame.base,
            ("(", _) => self.open(")", self.in_parentheses()),
            ("<", State) => self.open(">", Action),
            ("[", State) => self.open("]", Action),
            ("[", _) => self.open("]", Term),
            ("{", _) => self.open("}", Term),
            _ if token == frame.closer => self.close(),
            (_, Sort) => frame.extend_sort(token),
            _ => {}
        }
    }

    fn in_parentheses(&self) -> Part {
        let follows_name = self
            .previous
            .ends_with(|it: char| it.is_alphanumeric() || "_'".contains(it));
        match (self.frame.now, self.previous) {
            (Part::State, "at") => Part::Call,
            (Part::State, "form") | (Part::Action, "tau") => self.frame.now,
            (Part::State | Part::Action, _) if follows_name => Part::Term,
            (Part::Call, _) => Part::Term,
            (now, _) => now,
        }
    }

    fn open(&mut self, closer: &'static str, base: Part) {
        let around = std::mem::replace(&mut self.frame, Frame::new(closer, base));
        self.outer.push(around);
    }

    /// The parameters of a fixpoint outlive their brackets.
    fn close(&mut self) {
        if let Some(around) = self.outer.pop() {
            let closed = std::mem::replace(&mut self.frame, around);
            match closed.base {
                Part::NewName => self.frame.bound.extend(closed.bound),
                Part::Sort => self.frame.extend_sort("(…)"),
                _ => {}
            }
        }
    }
}
