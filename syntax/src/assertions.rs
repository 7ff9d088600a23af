//! Finds the assertions in comments, such as `@rewrite not(true) = false`, and splits them into parts.

use rowan::{TextRange, TextSize};

use crate::SyntaxKind::*;
use crate::ast::Module;
use crate::{AstNode, Language, Parse, SyntaxToken};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Assertion {
    /// From the `@` to the end of the last part.
    pub range: TextRange,
    /// The module that the comment stands in or follows.
    pub module: Option<String>,
    pub kind: AssertionKind,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum AssertionKind {
    Rewrite {
        term: Part,
        expected: Option<Part>,
    },
    Compare {
        negated: bool,
        equivalence: Part,
        left: Part,
        right: Part,
    },
    DeadlockFree {
        process: Part,
    },
    Path {
        negated: bool,
        process: Part,
        path: Part,
    },
    Formula {
        process: Part,
        formula: Part,
    },
    /// A known `@word` that is misspelt or lacks a part. Other words are plain comments.
    Malformed {
        message: String,
    },
}

/// A piece of an assertion, without the white space around it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Part {
    pub text: String,
    pub range: TextRange,
}

/// The word of an assertion, its parts as a message shows them, and their reader.
type Form = (
    &'static str,
    &'static str,
    fn(&Part) -> Option<AssertionKind>,
);

const COMPARISON: &str = "EQUIVALENCE PROCESS = PROCESS";
const FORMS: [Form; 7] = [
    ("@rewrite", "TERM = TERM", rewrite),
    ("@compare", COMPARISON, |rest| compare(rest, false)),
    ("@not-compare", COMPARISON, |rest| compare(rest, true)),
    ("@deadlock-free", "PROCESS", deadlock_free),
    ("@path", "PROCESS : PATH", |rest| path(rest, false)),
    ("@not-path", "PROCESS : PATH", |rest| path(rest, true)),
    ("@formula", "PROCESS : FORMULA", formula),
];

/// The share of its letters that a word must have right to be a misspelling. It spares `@patch`.
const NEAR_SPELLING: f64 = 0.81;

pub fn assertions(parse: &Parse) -> Vec<Assertion> {
    let root = parse.syntax();
    let around = |&offset| root.covering_element(TextRange::at(offset, TextSize::of('@')));
    let tokens = parse.at_signs.iter().map(around);
    let mut comments: Vec<SyntaxToken> = tokens.filter_map(|it| it.into_token()).collect();
    comments.dedup();
    let mut modules = root.children().filter_map(Module::cast).peekable();
    let (mut found, mut module) = (Vec::new(), None);
    for comment in comments {
        let start = comment.text_range().start();
        while let Some(next) = modules.next_if(|it| it.range().start() <= start) {
            module = next.name().map(|name| name.text().to_string());
        }
        found.extend(assertion(parse.language, &comment, &module));
    }
    found
}

pub(crate) fn at_signs(text: &str) -> Vec<TextSize> {
    let offsets = text.match_indices('@').map(|(index, _)| index as u32);
    offsets.map(TextSize::new).collect()
}

fn assertion(
    language: Language,
    token: &SyntaxToken,
    module: &Option<String>,
) -> Option<Assertion> {
    if token.kind() != COMMENT {
        return None;
    }
    let text = token.text();
    let body = text.trim_start_matches(['-', '%']);
    let start = text.len() - body.len();
    let body = match language {
        Language::Psf => body.strip_suffix("--").unwrap_or(body),
        _ => body,
    };
    let whole = Part::trimmed(
        body,
        token.text_range().start() + TextSize::new(start as u32),
    );
    let (word, rest) = whole.split_word();
    let kind = match FORMS.iter().find(|form| form.0 == word.text) {
        Some((word, parts, read)) => read(&rest).unwrap_or_else(|| AssertionKind::Malformed {
            message: format!("this assertion is incomplete; write `{word} {parts}`"),
        }),
        None => misspelt(&word.text)?,
    };
    Some(Assertion {
        range: whole.range,
        module: module.clone(),
        kind,
    })
}

/// Taken for a plain comment, a misspelt assertion would never run and so never fail.
fn misspelt(word: &str) -> Option<AssertionKind> {
    let written = word.strip_prefix('@')?.to_ascii_lowercase();
    let known = FORMS.map(|form| form.0);
    let is_near =
        |it: &&str| strsim::normalized_damerau_levenshtein(&written, &it[1..]) > NEAR_SPELLING;
    let advice = match known.into_iter().find(is_near) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None if written.starts_with("not-") => format!("write one of `{}`", known.join("`, `")),
        None => return None,
    };
    Some(AssertionKind::Malformed {
        message: format!("there is no assertion `{word}`; {advice}"),
    })
}

fn rewrite(rest: &Part) -> Option<AssertionKind> {
    let (term, expected) = match rest.find(is_equals_sign) {
        Some(_) => rest
            .split(is_equals_sign)
            .map(|(term, expected)| (term, Some(expected)))?,
        None => (rest.clone().filled()?, None),
    };
    Some(AssertionKind::Rewrite { term, expected })
}

fn compare(rest: &Part, negated: bool) -> Option<AssertionKind> {
    let (equivalence, sides) = rest.split_word();
    let (left, right) = sides.split(is_equals_sign)?;
    Some(AssertionKind::Compare {
        negated,
        equivalence,
        left,
        right,
    })
}

fn deadlock_free(rest: &Part) -> Option<AssertionKind> {
    Some(AssertionKind::DeadlockFree {
        process: rest.clone().filled()?,
    })
}

fn path(rest: &Part, negated: bool) -> Option<AssertionKind> {
    let (process, path) = rest.split(is_colon)?;
    Some(AssertionKind::Path {
        negated,
        process,
        path,
    })
}

fn formula(rest: &Part) -> Option<AssertionKind> {
    let (process, formula) = rest.split(is_colon)?;
    Some(AssertionKind::Formula { process, formula })
}

/// An `=` that is no part of a comparison such as `=<` or `!=`.
fn is_equals_sign(before: &str, from: &str) -> bool {
    let is_xp_atom = before.ends_with('>') && before.contains('<');
    from.starts_with('=')
        && !from.starts_with("=<")
        && (is_xp_atom || !before.ends_with(['<', '>', '!']))
}

/// A `:` that is not the one of ACS's `$X :`.
fn is_colon(before: &str, from: &str) -> bool {
    if !from.starts_with(':') {
        return false;
    }
    let name = before.trim_end();
    let ahead_of_name = name.trim_end_matches(|c: char| c.is_alphanumeric() || c == '_');
    let Some(ahead) = ahead_of_name.strip_suffix('$') else {
        return true;
    };
    // In `$X : a; $X : path` the second colon follows a use.
    ahead.contains(&name[ahead.len()..])
}

impl Part {
    fn trimmed(text: &str, start: TextSize) -> Self {
        let start = start + TextSize::new((text.len() - text.trim_start().len()) as u32);
        let text = text.trim();
        Self {
            text: text.to_owned(),
            range: TextRange::at(start, TextSize::of(text)),
        }
    }

    fn filled(self) -> Option<Self> {
        (!self.text.is_empty()).then_some(self)
    }

    /// The parts before `index` and from `index + gap`.
    fn cut(&self, index: usize, gap: usize) -> (Self, Self) {
        let second = self.range.start() + TextSize::new((index + gap) as u32);
        (
            Self::trimmed(&self.text[..index], self.range.start()),
            Self::trimmed(&self.text[index + gap..], second),
        )
    }

    fn split_word(&self) -> (Self, Self) {
        self.cut(
            self.text
                .find(char::is_whitespace)
                .unwrap_or(self.text.len()),
            0,
        )
    }

    /// The first separator outside brackets and constants.
    fn find(&self, is_separator: fn(&str, &str) -> bool) -> Option<usize> {
        let (mut depth, mut is_quoted) = (0_usize, false);
        for (index, character) in self.text.char_indices() {
            match character {
                '"' => is_quoted = !is_quoted,
                _ if is_quoted => {}
                '(' | '[' | '{' => depth += 1,
                ')' | ']' | '}' => depth = depth.saturating_sub(1),
                '=' | ':'
                    if depth == 0 && is_separator(&self.text[..index], &self.text[index..]) =>
                {
                    return Some(index);
                }
                _ => {}
            }
        }
        None
    }

    fn split(&self, is_separator: fn(&str, &str) -> bool) -> Option<(Self, Self)> {
        let (left, right) = self.cut(self.find(is_separator)?, 1);
        Some((left.filled()?, right.filled()?))
    }
}
