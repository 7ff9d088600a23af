//! Parses an edited μCRL file again, keeping the sections that the edit cannot affect.
//!
//! A section without errors leaves no state in the parser and no bracket open. So it is enough to
//! parse a window that holds the edit and all errors, with such a section as a margin at each end.
//! If the margins come out as they were, the window fits between the rest.

use rowan::{NodeOrToken, TextRange, TextSize};

use crate::SyntaxKind::*;
use crate::{Language, Parse, SyntaxElement, SyntaxError, assertions, parse, same_tree, tokenize};

/// `None` if the whole text must be parsed.
pub(crate) fn reparse(old: &Parse, old_text: &str, text: &str) -> Option<Parse> {
    if !old.has_local_errors {
        return None;
    }
    let errors = old.errors.iter().map(|error| error.range);
    let dirty = errors.fold(replaced_range(old_text, text), TextRange::cover);
    let children: Vec<SyntaxElement> = old.syntax().children_with_tokens().collect();
    let before = children.partition_point(|it| it.text_range().end() < dirty.start());
    let after = children.partition_point(|it| it.text_range().start() <= dirty.end());
    let is_margin = |&position: &usize| is_margin(&children, position);
    // The nearest section before the edit grows when the text is typed behind it.
    let first = (0..before).rev().filter(is_margin).nth(1);
    let last = (after..children.len()).find(is_margin);
    let replaced = first.map_or(0, |it| it - 1)..last.map_or(children.len(), |it| it + 1);

    let start = children.get(replaced.start)?.text_range().start();
    let kept_after = old_text.len() - usize::from(children[replaced.end - 1].text_range().end());
    let window_text = &text[start.into()..text.len() - kept_after];
    // Semicolons are counted over the whole file, as evidence of mCRL2.
    let mut tokens = tokenize(Language::Mcrl, window_text).into_iter();
    if tokens.any(|(kind, _)| kind == SEMICOLON) {
        return None;
    }
    let window = parse(Language::Mcrl, window_text);
    let is_kept = |margin: Option<usize>, new: Option<SyntaxElement>| {
        margin
            .is_none_or(|margin| new.is_some_and(|new| is_intact(&children[margin], &new, &window)))
    };
    let root = window.syntax();
    if !window.has_local_errors
        || !is_kept(first, root.first_child().map(Into::into))
        || !is_kept(last, root.last_child_or_token())
    {
        return None;
    }
    let parts = window.green.children().map(|child| child.to_owned());
    Some(Parse {
        language: Language::Mcrl,
        green: old.green.splice_children(replaced, parts),
        errors: window
            .errors
            .into_iter()
            .map(|it| moved(it, start))
            .collect(),
        at_signs: assertions::at_signs(text),
        has_local_errors: true,
    })
}

/// The part of `old` without which it is the start and the end of `new`.
fn replaced_range(old: &str, new: &str) -> TextRange {
    let (old, new) = (old.as_bytes(), new.as_bytes());
    let start = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let tails = old[start..].iter().rev().zip(new[start..].iter().rev());
    let end = old.len() - tails.take_while(|(a, b)| a == b).count();
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}

/// Whether this child is a section whose keyword is written, and is the first word of its line.
fn is_margin(children: &[SyntaxElement], position: usize) -> bool {
    let space = position.checked_sub(1).map(|it| &children[it]);
    let (Some(NodeOrToken::Token(space)), NodeOrToken::Node(section)) =
        (space, &children[position])
    else {
        return false;
    };
    let keyword = section.first_token();
    space.kind() == WHITESPACE
        && space.text().contains(['\n', '\r'])
        && section.kind() == SECTION
        && keyword.is_some_and(|it| !it.text().is_empty())
}

fn is_intact(old: &SyntaxElement, new: &SyntaxElement, window: &Parse) -> bool {
    let (Some(old), Some(new)) = (old.as_node(), new.as_node()) else {
        return false;
    };
    let is_inside = |error: &SyntaxError| error.range.intersect(new.text_range()).is_some();
    same_tree(&old.green(), &new.green()) && !window.errors.iter().any(is_inside)
}

fn moved(mut error: SyntaxError, distance: TextSize) -> SyntaxError {
    error.range += distance;
    if let Some(fix) = &mut error.fix {
        fix.range += distance;
    }
    error
}
