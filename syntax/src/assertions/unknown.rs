//! Tells an unknown `@word` that was meant as an assertion from one that starts a plain comment.
//! Taken for a comment, the first would never run and so never fail.

use super::names::Names;
use super::separators::{colon, equals_sign};
use super::{FORMS, Part};

/// The share of its letters that a word must have right to be a misspelling. It spares `@patch`.
const NEAR_SPELLING: f64 = 0.81;

/// What is wrong with the text, or `None` if it is a plain comment.
pub(super) fn fault(whole: &Part, names: &Names) -> Option<String> {
    let is_letter = |it: char| it.is_alphanumeric() || "-_".contains(it);
    let length = whole.text.len() - whole.text[1..].trim_start_matches(is_letter).len();
    let (word, rest) = whole.cut(length, 0);
    let written = word.text[1..].to_ascii_lowercase();
    let known = FORMS.map(|form| form.0);
    if known.contains(&word.text.as_str()) {
        return Some(format!("write a space after `{}`", word.text));
    }
    let rest = match rest.text.starts_with(':') {
        true => rest.cut(0, 1).1,
        false => rest,
    };
    let is_near =
        |it: &&str| strsim::normalized_damerau_levenshtein(&written, &it[1..]) > NEAR_SPELLING;
    let second = rest.split_word().0.text;
    let is_second = |it: &&str| it[1..] == *second.trim_start_matches('@');
    let joined = format!("@{written}-{second}");
    // `@value` and `@see values` are common in prose.
    let may_be_meant = |it: &&str| *it != "@values" || rest.text.contains('=');
    let candidates = || known.into_iter().filter(may_be_meant);
    let near = candidates().find(|it| is_near(it) || *it == joined);
    let is_assertion_like = || {
        written.starts_with("not-")
            || written.ends_with("-free")
            || speaks_of_process(&rest, names)
            || is_formula(&rest.text)
    };
    let advice = match near.or_else(|| candidates().find(is_second)) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None if is_assertion_like() => format!("write one of `{}`", known.join("`, `")),
        None => return None,
    };
    Some(format!("there is no assertion `{}`; {advice}", word.text))
}

/// No sentence has a modality right before a constant.
fn is_formula(text: &str) -> bool {
    let endings = ["]true", "]false", ">true", ">false"];
    text.starts_with(['[', '<', '(', '!']) && endings.iter().any(|it| text.contains(it))
}

/// Processes alone, one before a colon, or two with `=` between them.
fn speaks_of_process(rest: &Part, names: &Names) -> bool {
    let is_process = |part: &Part| names.is_process(&part.text, part.range.start());
    let before_colon = rest
        .find(colon(names.language()))
        .map(|at| rest.cut(at, 1).0);
    let is_comparison = |(left, right): (Part, Part)| {
        is_process(&right) && (is_process(&left) || is_process(&left.split_word().1))
    };
    let words = rest.text.trim_end_matches('.').split([' ', ',']);
    let mut words = words.filter(|it| !it.is_empty()).peekable();
    let is_list =
        words.peek().is_some() && words.all(|it| names.is_process(it, rest.range.start()));
    is_list
        || is_process(rest)
        || before_colon.as_ref().is_some_and(is_process)
        || rest
            .split(equals_sign(names.language()))
            .is_some_and(is_comparison)
}
