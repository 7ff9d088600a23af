//! What is wrong with a file, or looks wrong.

use procalg_lts::Relation;
use procalg_spec::{Code, brief};
use procalg_syntax::{Assertion, AssertionKind, ErrorKind, Fix, Language, Parse, Part, TextRange};

use crate::Place;
use crate::closed_comments::code_after_comments;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    pub code: Code,
    pub severity: Severity,
    pub range: TextRange,
    pub message: String,
    /// Other places that take part, each with a few words.
    pub related: Vec<(Place, String)>,
    /// Each is one edit of the same file that mends the fault.
    pub fixes: Vec<Fix>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Severity {
    Error,
    Warning,
}

impl Diagnostic {
    pub fn error(code: Code, range: TextRange, message: impl Into<String>) -> Self {
        Self {
            code,
            severity: Severity::Error,
            range,
            message: message.into(),
            related: Vec::new(),
            fixes: Vec::new(),
        }
    }

    pub fn warning(code: Code, range: TextRange, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(code, range, message)
        }
    }

    #[must_use]
    pub fn with_related(mut self, place: Place, message: impl Into<String>) -> Self {
        self.related.push((place, message.into()));
        self
    }

    /// Adds the fix that puts `text` in place of the faulty text.
    #[must_use]
    pub fn replacing(mut self, text: &str) -> Self {
        self.fixes.push(Fix {
            title: format!("Replace with `{text}`"),
            range: self.range,
            replacement: text.to_owned(),
        });
        self
    }

    /// The diagnostic of a text that stands at `offset`.
    #[must_use]
    pub(crate) fn moved(mut self, offset: procalg_syntax::TextSize) -> Self {
        self.range += offset;
        self.fixes.iter_mut().for_each(|fix| fix.range += offset);
        self
    }

    pub fn is_error(&self) -> bool {
        self.severity == Severity::Error
    }

    /// Whether the text could be removed, so that an editor may fade it.
    pub fn is_unused(&self) -> bool {
        matches!(
            self.code,
            Code::Unused | Code::UnusedImport | Code::HiddenEquation
        )
    }
}

/// The syntax errors, the comments that end too soon, and the assertions that are malformed.
pub(crate) fn of_syntax(parse: &Parse, text: &str, assertions: Vec<Assertion>) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for error in &parse.errors {
        let code = syntax_code(error.kind);
        found.push(Diagnostic {
            fixes: error.fix.iter().cloned().collect(),
            ..Diagnostic::error(code, error.range, &error.message)
        });
    }
    let cuts = match parse.language {
        Language::Psf => code_after_comments(text),
        _ => Vec::new(),
    };
    let is_cut = |assertion: TextRange| {
        let next = cuts.partition_point(|it| it.range.start() < assertion.end());
        let gap = |cut: &Diagnostic| &text[TextRange::new(assertion.end(), cut.range.start())];
        (cuts.get(next)).is_some_and(|cut| gap(cut).chars().all(|it| "- \t".contains(it)))
    };
    for assertion in assertions {
        found.extend(match assertion.kind {
            AssertionKind::Malformed { message } if !is_cut(assertion.range) => Some(
                Diagnostic::warning(Code::BadAssertion, assertion.range, message),
            ),
            AssertionKind::Compare { equivalence, .. } => unknown_relation(&equivalence),
            _ => None,
        });
    }
    found.extend(cuts);
    found
}

fn unknown_relation(word: &Part) -> Option<Diagnostic> {
    let known = Relation::ALL.map(Relation::name);
    if known.contains(&word.text.as_str()) {
        return None;
    }
    let warning = |advice: String| {
        let written = brief(&word.text, 40);
        let message = format!("`{written}` is not an equivalence or refinement; {advice}");
        Diagnostic::warning(Code::BadAssertion, word.range, message)
    };
    Some(match nearest(&word.text, known) {
        Some(meant) => warning(format!("did you mean `{meant}`?")).replacing(meant),
        None => warning(format!("use one of {}", known.join(", "))),
    })
}

pub fn syntax_code(kind: ErrorKind) -> Code {
    match kind {
        ErrorKind::Syntax => Code::Syntax,
        ErrorKind::Limit => Code::Limit,
        ErrorKind::Unsupported => Code::Unsupported,
        ErrorKind::Encoding => Code::Encoding,
    }
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let slip = Slip::new(name);
    let others = candidates.into_iter().filter(|other| *other != name);
    let near = others.filter_map(|other| Some((slip.distance(other)?, other)));
    Some(near.min()?.1)
}

/// The message for a name that would be a variable, but was most likely meant as one of the
/// constants of its sort: it is misspelt, or is a numeral, or is `d3` beside `d1`.
pub(crate) fn mistaken_for_variable(name: &str, constants: &[&str]) -> Option<String> {
    let is_numbered = |it: &str| it.ends_with(|last: char| last.is_ascii_digit());

    let sibling = |it: &&str| is_numbered(name) && is_numbered(it) && stem(it) == stem(name);
    let constants = constants.iter().copied();
    let advice = match nearest(name, constants.clone()).or(constants.clone().find(sibling)) {
        Some(meant) => format!("did you mean `{meant}`? For a variable, choose another name"),
        None if stem(name).is_empty() => "a variable starts with a letter".to_owned(),
        None => return None,
    };
    Some(format!("there is no constant `{name}`; {advice}"))
}

/// A name without the digits at its end.
fn stem(name: &str) -> &str {
    name.trim_end_matches(|last: char| last.is_ascii_digit())
}

/// A name that may be a misspelling.
pub(crate) struct Slip<'a> {
    name: &'a str,
    letters: u128,
    /// The most edits by which it can differ from the name that was meant.
    allowed: usize,
}

impl<'a> Slip<'a> {
    pub fn new(name: &'a str) -> Self {
        Self {
            name,
            letters: letters(name),
            allowed: name.chars().count() / 3,
        }
    }

    /// `None` if the two are too far apart.
    pub fn distance(&self, candidate: &str) -> Option<usize> {
        const LONGEST: usize = 100;
        let Self { name, allowed, .. } = *self;
        if candidate.eq_ignore_ascii_case(name) {
            return Some(0);
        }
        if candidate.len().abs_diff(name.len()) > allowed || name.len() > LONGEST {
            return None;
        }
        // One edit brings in one letter at most, and takes one away at most.
        let theirs = letters(candidate);
        let [come, gone] = [theirs & !self.letters, self.letters & !theirs].map(u128::count_ones);
        if come.max(gone) as usize > allowed {
            return None;
        }
        Some(strsim::osa_distance(name, candidate)).filter(|distance| *distance <= allowed)
    }
}

/// The ASCII characters in a name, as a set of bits.
fn letters(name: &str) -> u128 {
    let ascii = name.bytes().filter(u8::is_ascii);
    ascii.fold(0, |set, letter| set | 1 << letter)
}
