//! The kinds of assertion, and how the text after each word is split into parts.

use rowan::TextRange;

use super::separators::{UNLESS, colon, equals_sign, is_unless};
use super::{Part, Values};
use crate::{Language, unquoted_label};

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
    /// An equivalence property of mCRL2's IDE, in an `.equ` file.
    CompareFile {
        negated: bool,
        file: FileName,
    },
    DeadlockFree {
        process: Part,
        /// The formula of the valid ends.
        unless: Option<Part>,
    },
    Path {
        negated: bool,
        /// Only `wsim` of ACS skips silent steps.
        weak: bool,
        process: Part,
        path: Part,
    },
    Formula {
        process: Part,
        formula: Part,
    },
    FormulaFile {
        process: Part,
        file: FileName,
    },
    LeadsTo {
        fair: bool,
        process: Part,
        /// The whole of `A ~> B`.
        property: Part,
    },
    /// It claims nothing, and is for the assertions after it.
    Values {
        entry: Part,
        values: Values,
    },
    /// It lacks a part or is cut off, or its word is unknown and what follows has the shape of one.
    Malformed {
        message: String,
    },
}

/// `@name.mcf`, or `@"name.mcf"`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct FileName {
    /// From the folder of the file that holds the assertion.
    pub path: String,
    /// With the `@`.
    pub range: TextRange,
}

/// The word of an assertion, its parts as a message shows them, and their reader.
type Form = (
    &'static str,
    &'static str,
    fn(&Part, Language) -> Option<AssertionKind>,
);

const COMPARISON: &str = "EQUIVALENCE PROCESS = PROCESS";
const LEADS_TO: &str = "PROCESS : ACTIONS ~> ACTIONS";
pub(super) const FORMS: [Form; 10] = [
    ("@rewrite", "TERM = TERM", rewrite),
    ("@compare", COMPARISON, |rest, language| {
        compare(rest, language, false)
    }),
    ("@not-compare", COMPARISON, |rest, language| {
        compare(rest, language, true)
    }),
    ("@deadlock-free", "PROCESS", deadlock_free),
    ("@path", "PROCESS : PATH", |rest, language| {
        path(rest, language, false)
    }),
    ("@not-path", "PROCESS : PATH", |rest, language| {
        path(rest, language, true)
    }),
    ("@formula", "PROCESS : FORMULA", formula),
    ("@leads-to", LEADS_TO, |rest, language| {
        leads_to(rest, language, false)
    }),
    ("@fairly-leads-to", LEADS_TO, |rest, language| {
        leads_to(rest, language, true)
    }),
    ("@values", "NAME=TERMS", values),
];

impl AssertionKind {
    /// Its process expressions.
    pub fn processes(&self) -> Vec<&Part> {
        match self {
            Self::Compare { left, right, .. } => vec![left, right],
            Self::DeadlockFree { process, .. }
            | Self::Path { process, .. }
            | Self::Formula { process, .. }
            | Self::FormulaFile { process, .. }
            | Self::LeadsTo { process, .. } => vec![process],
            Self::Rewrite { .. }
            | Self::CompareFile { .. }
            | Self::Values { .. }
            | Self::Malformed { .. } => Vec::new(),
        }
    }

    /// Its closed terms.
    pub fn terms(&self) -> Vec<&Part> {
        match self {
            Self::Rewrite { term, expected } => std::iter::once(term).chain(expected).collect(),
            Self::Values { values, .. } => values.terms().collect(),
            _ => Vec::new(),
        }
    }

    /// The file that holds its formula or its comparison.
    pub fn file(&self) -> Option<&FileName> {
        match self {
            Self::FormulaFile { file, .. } | Self::CompareFile { file, .. } => Some(file),
            _ => None,
        }
    }
}

impl FileName {
    fn of(part: &Part) -> Option<Self> {
        let name = part.text.strip_prefix('@')?.trim_start();
        let is_quoted = name.len() > 1 && name.starts_with('"') && name.ends_with('"');
        let path = match is_quoted {
            true => unquoted_label(name),
            // As on Windows, where a slash will do too.
            false => name.replace('\\', "/"),
        };
        let range = part.range;
        (!path.is_empty()).then_some(Self { path, range })
    }
}

fn rewrite(rest: &Part, language: Language) -> Option<AssertionKind> {
    let (term, expected) = match rest.find(equals_sign(language)) {
        Some(_) => rest
            .split(equals_sign(language))
            .map(|(term, expected)| (term, Some(expected)))?,
        None => (rest.clone().filled()?, None),
    };
    Some(AssertionKind::Rewrite { term, expected })
}

fn compare(rest: &Part, language: Language, negated: bool) -> Option<AssertionKind> {
    if let Some(file) = FileName::of(rest) {
        return Some(AssertionKind::CompareFile { negated, file });
    }
    let (equivalence, sides) = rest.split_word();
    let (left, right) = sides.split(equals_sign(language))?;
    Some(AssertionKind::Compare {
        negated,
        equivalence,
        left,
        right,
    })
}

fn deadlock_free(rest: &Part, _: Language) -> Option<AssertionKind> {
    let (process, unless) = match rest.find(is_unless) {
        Some(index) => {
            let (process, formula) = rest.cut(index, UNLESS.len());
            (process, Some(formula))
        }
        None => (rest.clone().filled()?, None),
    };
    if unless.as_ref().is_some_and(|it| it.text.is_empty()) {
        let message = "this assertion is incomplete; write a formula after `unless`".to_owned();
        return Some(AssertionKind::Malformed { message });
    }
    Some(AssertionKind::DeadlockFree { process, unless })
}

fn path(rest: &Part, language: Language, negated: bool) -> Option<AssertionKind> {
    let (process, path) = rest.split(colon(language))?;
    Some(AssertionKind::Path {
        negated,
        weak: false,
        process,
        path,
    })
}

fn formula(rest: &Part, language: Language) -> Option<AssertionKind> {
    let (process, formula) = rest.split(colon(language))?;
    Some(match formula.text.starts_with('@') {
        true => AssertionKind::FormulaFile {
            process,
            file: FileName::of(&formula)?,
        },
        false => AssertionKind::Formula { process, formula },
    })
}

fn leads_to(rest: &Part, language: Language, fair: bool) -> Option<AssertionKind> {
    let (process, property) = rest.split(colon(language))?;
    Some(AssertionKind::LeadsTo {
        fair,
        process,
        property,
    })
}

fn values(rest: &Part, language: Language) -> Option<AssertionKind> {
    let entry = rest.clone().filled()?;
    Some(match Values::of(language, &entry) {
        Ok(values) => AssertionKind::Values { entry, values },
        Err(message) => AssertionKind::Malformed { message },
    })
}
