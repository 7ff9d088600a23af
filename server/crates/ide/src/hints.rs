//! Inlay hints: what `@rewrite` gives, and what the text leaves implicit.

mod mcrl2;

use indexmap::IndexSet;
use procalg_analysis::{Analysis, Binding, File, Flat, Language};
use procalg_spec::{FailureKind, brief};
use procalg_syntax::{AssertionKind, Part, TextRange, TextSize};

use crate::evaluation::{MAX_STEPS, normal_form};

use crate::tree::added_pairs;

const MAX_CHARS: usize = 120;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Hint {
    pub offset: TextSize,
    pub label: String,
    /// The label can be written into the text as it is.
    pub is_insertable: bool,
}

pub fn hints(db: &Analysis, file: File, range: TextRange) -> Vec<Hint> {
    if db.is_formula(file) {
        return Vec::new();
    }
    let index = db.index_around(file, range);
    let bindings = index.imports.iter().flat_map(|import| &import.bindings);
    let mut hints = Vec::from_iter(bindings.filter_map(|it| implicit_pairs(db, file, it)));
    if db.language(file) == Language::Mcrl2 {
        hints.extend(mcrl2::hints(db, file, &index, range));
    }

    for assertion in procalg_syntax::assertions(db.parse(file)) {
        if let AssertionKind::Rewrite {
            term,
            expected: None,
        } = &assertion.kind
            && range.contains_inclusive(term.range.end())
        {
            let flatten = |text: &str| db.flatten_for_term(file, assertion.module.as_deref(), text);
            hints.extend(result(flatten, term));
        }
    }
    hints.retain(|hint| range.contains_inclusive(hint.offset));
    hints.sort_by_key(|hint| hint.offset);
    hints
}

fn implicit_pairs(db: &Analysis, file: File, binding: &Binding) -> Option<Hint> {
    let pairs = binding.implicit.iter();
    let pairs = IndexSet::<_>::from_iter(
        pairs.map(|[formal, actual]| format!("{} -> {}", formal.name, actual.name)),
    );
    if pairs.is_empty() {
        return None;
    }
    let (offset, label) = added_pairs(
        &db.parse(file).syntax(),
        binding.range,
        &Vec::from_iter(pairs),
    )?;
    Some(Hint {
        offset,
        label,
        is_insertable: true,
    })
}

fn result(flatten: impl Fn(&str) -> Option<Flat>, term: &Part) -> Option<Hint> {
    // Hidden functions of two modules may be spelt alike.
    let reads_back = |text: &str| {
        let read = |flat: &Flat| flat.term(text, None).is_ok();
        flatten(text).is_some_and(|it| read(&it.admitting(read)))
    };
    let (label, is_insertable) = match normal_form(&flatten(&term.text)?, &term.text, None) {
        Ok(result) => (
            format!(" = {}", brief(&result, MAX_CHARS)),
            result.len() <= MAX_CHARS && reads_back(&result),
        ),
        Err(failure) if failure.kind() == FailureKind::Limit => {
            (format!(" takes more than {MAX_STEPS} steps"), false)
        }
        Err(failure) => (
            format!(" fails: {}", brief(&failure.message, MAX_CHARS)),
            false,
        ),
    };
    Some(Hint {
        offset: term.range.end(),
        label,
        is_insertable,
    })
}
