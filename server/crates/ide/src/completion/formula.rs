//! Proposes what only a formula has: its keywords, and the names that it binds.

use procalg_analysis::Language;
use procalg_syntax::descriptor::Phrase;

use super::phrases::completion;
use super::{Completion, CompletionKind};
use crate::Kind;
use crate::formula_text::{Bound, Part, SECTIONS, Spot};
use crate::text::mismatch;

const OF_STATES: [Phrase; 6] = [
    ("mu", "mu ${1:X} . $0"),
    ("nu", "nu ${1:X} . $0"),
    ("at", "at($1)"),
    ("val", "val($1)"),
    ("true", ""),
    ("false", ""),
];
const OF_ACTIONS: [Phrase; 4] = [("val", "val($1)"), ("tau", ""), ("true", ""), ("false", "")];
const SORTED: [Phrase; 2] = [
    ("forall", "forall ${1:x}: $2 . $0"),
    ("exists", "exists ${1:x}: $2 . $0"),
];
const UNSORTED: [Phrase; 2] = [
    ("forall", "forall ${1:x} . $0"),
    ("exists", "exists ${1:x} . $0"),
];

/// The fixpoints where a state formula stands, and the variables in a term.
pub fn bound_names(spot: &Spot, typed: &str) -> Vec<Completion> {
    let mut found = Vec::<Completion>::new();
    for Bound { name, sort } in &spot.bound {
        let part = if sort.is_some() {
            Part::Term
        } else {
            Part::State
        };
        let is_shadowed = found.iter().any(|it| it.label == *name);
        if part == spot.part && !is_shadowed && mismatch(name, typed).is_some() {
            let sort = sort.as_ref().filter(|it| !it.is_empty());
            found.push(Completion {
                kind: CompletionKind::Name(Kind::Variable),
                detail: sort.map(|it| format!("{name}: {it}")).unwrap_or_default(),
                ..completion(name, "")
            });
        }
    }
    found
}

pub fn keywords(spot: &Spot, language: Language) -> Vec<Completion> {
    let quantifiers = match language.abilities().has_sorts {
        true => SORTED,
        false => UNSORTED,
    };
    let mut phrases = match spot.part {
        Part::State => [&quantifiers[..], &OF_STATES].concat(),
        Part::Action => [&quantifiers[..], &OF_ACTIONS].concat(),
        _ => Vec::new(),
    };
    if spot.starts_section && language == Language::Mcrl2 {
        phrases.extend(SECTIONS.map(|word| (word, "")));
    }
    let phrases = phrases.into_iter();
    Vec::from_iter(phrases.map(|(label, snippet)| completion(label, snippet)))
}
