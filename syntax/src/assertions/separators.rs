//! Which `=`, `:` and `unless` part an assertion. The parts may hold these too.

use crate::SyntaxKind::{self, *};
use crate::{Language, tokenize};

/// Is given the text before a sign, and that from the sign on.
pub(super) type Separator = fn(&str, &str) -> bool;

pub(super) fn equals_sign(language: Language) -> Separator {
    match language {
        Language::Mcrl2 => is_equals_sign_outside_whr,
        _ => is_equals_sign,
    }
}

pub(super) fn colon(language: Language) -> Separator {
    match language {
        Language::Mcrl2 => is_colon_outside_binder,
        _ => is_colon,
    }
}

pub(super) const UNLESS: &str = "unless";

/// The word after a whole process, where it cannot be the name of an action.
pub(super) fn is_unless(before: &str, from: &str) -> bool {
    let is_letter = |it: char| it.is_alphanumeric() || "_'".contains(it);
    let is_word = |rest: &str| !rest.starts_with(is_letter);
    from.strip_prefix(UNLESS).is_some_and(is_word)
        && before.ends_with(char::is_whitespace)
        && !before.trim_end().ends_with("->")
        && (before.trim_end()).ends_with(|it| is_letter(it) || ")]}>\"".contains(it))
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

fn is_equals_sign_outside_whr(before: &str, from: &str) -> bool {
    let is_alone = from.starts_with('=')
        && !from[1..].starts_with(['=', '>'])
        && !before.ends_with(['<', '>', '!', '=']);
    let count = |kind| recent_tokens(before).filter(|&it| it == kind).count();
    is_alone && count(WHR_KW) <= count(END_KW)
}

fn is_colon_outside_binder(before: &str, from: &str) -> bool {
    let last_mark = || recent_tokens(before).rfind(|it| matches!(it, SUM_KW | DIST_KW | DOT));
    from.starts_with(':') && last_mark().is_none_or(|it| it == DOT)
}

/// Those at the end of a text of mCRL2. The bound keeps a search over a long comment linear.
fn recent_tokens(text: &str) -> impl DoubleEndedIterator<Item = SyntaxKind> {
    const MOST_BYTES: usize = 2000;
    let start = text.floor_char_boundary(text.len().saturating_sub(MOST_BYTES));
    let tokens = tokenize(Language::Mcrl2, &text[start..]);
    tokens.into_iter().map(|(kind, _)| kind)
}
