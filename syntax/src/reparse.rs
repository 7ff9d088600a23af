//! Parses an edited file again, and keeps the parts that the edit cannot affect. A part is a module
//! of PSF, or an entry of μCRL or mCRL2.
//!
//! A part without errors leaves no state in the parser and no bracket open. So it is enough to parse
//! a window that holds the edit and all errors, with a margin of such parts at each end. If the
//! margins come out as they were, the window fits between the rest.

use rowan::{GreenNode, GreenToken, NodeOrToken, TextRange, TextSize};

use crate::SyntaxKind::{self, *};
use crate::{
    Language, MAX_TOKENS, Parse, SyntaxError, SyntaxNode, assertions, parse, same_tree, tokenize,
};

type Element = NodeOrToken<GreenNode, GreenToken>;

/// The part beside an edit may grow, and recovery from an error looks two entries ahead.
const MARGIN: usize = 2;

/// The same as [`parse`] of `text`, given the parse of an earlier text. After a small edit in a large
/// file with such parts it is much quicker, and the two trees share most of their nodes.
pub fn reparse(old: &Parse, old_text: &str, text: &str) -> Parse {
    // A longer text must have its tokens counted.
    let is_possible = old.has_local_errors && text.len() <= MAX_TOKENS;
    let patched = is_possible.then(|| patched(old, old_text, text)).flatten();
    patched.unwrap_or_else(|| parse(old.language, text))
}

/// `None` if the whole text must be parsed.
fn patched(old: &Parse, old_text: &str, text: &str) -> Option<Parse> {
    let errors = old.errors.iter().map(|error| error.range);
    let dirty = errors.fold(replaced_range(old_text, text), TextRange::cover);
    let old_parts = parts(old)?;
    let before = old_parts.partition_point(|it| it.text_range().end() < dirty.start());
    let after = old_parts.partition_point(|it| it.text_range().start() <= dirty.end());
    // Without a margin, the window reaches to that end of the file.
    let mut earlier = old_parts[..before].iter().rev().skip(MARGIN - 1);
    let first = earlier.find_map(|part| Some((part, line_break_before(part)?)));
    let last_margin = old_parts.get(after..after + MARGIN).unwrap_or_default();
    let (first, start) = (
        first.map(|it| it.0),
        first.map(|it| it.1).unwrap_or_default(),
    );
    let kept_after = last_margin
        .last()
        .map_or(0, |it| old_text.len() - usize::from(it.text_range().end()));

    let heading = first.and_then(heading).map_or("", SyntaxKind::spelling);
    let window_text = format!("{heading}{}", &text[start.into()..text.len() - kept_after]);
    let window = parse_window(old.language, &window_text)?;
    let new_parts = parts(&window)?;
    let new_margin = &new_parts[new_parts.len().checked_sub(last_margin.len())?..];
    let mut pairs = first
        .into_iter()
        .zip(&new_parts)
        .chain(last_margin.iter().zip(new_margin));
    let is_first_in_place =
        new_parts.first().and_then(line_break_before) == Some(TextSize::of(heading));
    let is_last_in_place = |it: &SyntaxNode| it.text_range().end() == TextSize::of(&*window_text);
    if first.is_some() && !is_first_in_place
        || !new_margin.last().is_none_or(is_last_in_place)
        || !pairs.all(|(old, new)| is_intact(old, new, &window))
    {
        return None;
    }
    let distance = start.checked_sub(TextSize::of(heading))?;
    Some(Parse {
        language: old.language,
        green: spliced(old, &window, first, last_margin.last())?,
        errors: window
            .errors
            .into_iter()
            .map(|it| moved(it, distance))
            .collect(),
        at_signs: assertions::at_signs(text),
        has_local_errors: true,
    })
}

fn parts(parse: &Parse) -> Option<Vec<SyntaxNode>> {
    let children = parse.syntax().children().filter(|it| it.kind() != ERROR);
    match parse.language {
        Language::Psf => Some(children.collect()),
        Language::Mcrl => Some(children.flat_map(|it| it.children()).collect()),
        // Whether a `var` section is right depends on the next, so no window starts or ends in one.
        Language::Mcrl2 => {
            let entries = children.flat_map(|it| it.children());
            Some(entries.filter(|it| heading(it) != Some(VAR_KW)).collect())
        }
        _ => None,
    }
}

/// The part of `old` without which it is the start and the end of `new`.
fn replaced_range(old: &str, new: &str) -> TextRange {
    let (old, new) = (old.as_bytes(), new.as_bytes());
    let start = old.iter().zip(new).take_while(|(a, b)| a == b).count();
    let tails = old[start..].iter().rev().zip(new[start..].iter().rev());
    let end = old.len() - tails.take_while(|(a, b)| a == b).count();
    TextRange::new(TextSize::new(start as u32), TextSize::new(end as u32))
}

/// The start of the white space before a part, if the part is the first thing on its line.
fn line_break_before(part: &SyntaxNode) -> Option<TextSize> {
    let space = part.prev_sibling_or_token()?.into_token()?;
    (space.kind() == WHITESPACE && space.text().contains('\n')).then(|| space.text_range().start())
}

fn section_of(part: &SyntaxNode) -> Option<SyntaxNode> {
    part.parent().filter(|it| it.kind() == SECTION)
}

/// The keyword that an entry stands under.
fn heading(part: &SyntaxNode) -> Option<SyntaxKind> {
    Some(section_of(part)?.first_child_or_token()?.kind())
}

/// `None` if it holds something that changes how the rest of the file is read. In μCRL, semicolons
/// do: they are counted as evidence of mCRL2.
fn parse_window(language: Language, text: &str) -> Option<Parse> {
    let has_semicolon = || tokenize(language, text).iter().any(|it| it.0 == SEMICOLON);
    if language == Language::Mcrl && text.contains(';') && has_semicolon() {
        return None;
    }
    Some(parse(language, text)).filter(|window| window.has_local_errors)
}

fn is_intact(old: &SyntaxNode, new: &SyntaxNode, window: &Parse) -> bool {
    let is_inside = |error: &SyntaxError| error.range.intersect(new.text_range()).is_some();
    heading(old) == heading(new)
        && same_tree(&old.green(), &new.green())
        && !window.errors.iter().any(is_inside)
}

/// The old tree, with that of the window from the white space before `first` to the end of `last`.
fn spliced(
    old: &Parse,
    window: &Parse,
    first: Option<&SyntaxNode>,
    last: Option<&SyntaxNode>,
) -> Option<GreenNode> {
    let mut new = elements(&window.green);
    let mut replaced = 0..old.green.children().len();
    if let Some(first) = first {
        replaced.start = first.index() - 1;
        if let Some(section) = section_of(first) {
            let kept = elements(&section.green())
                .into_iter()
                .take(first.index() - 1);
            // This also drops the heading that was put before the window.
            *new.first_mut()? = new.first()?.as_node()?.splice_children(..1, kept).into();
            replaced.start = section.index();
        }
    }
    if let Some(last) = last {
        replaced.end = last.index() + 1;
        if let Some(section) = section_of(last) {
            let kept = elements(&section.green())
                .into_iter()
                .skip(last.index() + 1);
            let parsed = new.pop()?.into_node()?;
            let end = parsed.children().len();
            new.push(parsed.splice_children(end..end, kept).into());
            replaced.end = section.index() + 1;
        }
    }
    Some(old.green.splice_children(replaced, new))
}

fn elements(node: &rowan::GreenNodeData) -> Vec<Element> {
    node.children().map(|child| child.to_owned()).collect()
}

fn moved(mut error: SyntaxError, distance: TextSize) -> SyntaxError {
    error.range += distance;
    if let Some(fix) = &mut error.fix {
        fix.range += distance;
    }
    error
}
