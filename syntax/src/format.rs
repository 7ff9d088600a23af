//! The formatter. It only ever chooses the white space between tokens and comments.
//!
//! The tree gives each gap between two words a rule (`sections`, `expressions`), one pass from left
//! to right applies the rules (`layout`), and a last one lines up columns (`columns`). A line break
//! that the author put where the formatter may put one stays, so a second run finds nothing to do.

mod columns;
mod expressions;
mod formula;
mod gap;
mod indentation;
mod layout;
mod mcrl2;
mod parts;
mod sections;
mod words;

use rowan::{GreenNodeData, NodeOrToken, TextRange, TextSize};

use crate::{Language, Parse, SyntaxKind, SyntaxNode, Tree, parse};
pub use formula::format_formula;
use gap::Gap;
pub use indentation::indent_edits;
use parts::Parts;
use words::Words;

/// The number of columns that a line should stay within.
const WIDTH: usize = 100;

/// The formatted text, or `None` if the text has an error or is in TIL, which has no layout.
pub fn format(parse: &Parse) -> Option<String> {
    formatted(parse).map(|(text, _)| text)
}

/// What [`format`] changes, as replacements of runs of white space in the order of the text.
pub fn format_edits(parse: &Parse) -> Vec<(TextRange, String)> {
    formatted(parse).map(|(_, edits)| edits).unwrap_or_default()
}

fn formatted(original: &Parse) -> Option<(String, Vec<(TextRange, String)>)> {
    if !original.errors.is_empty() || !original.language.is_written() {
        return None;
    }
    let root = original.syntax();
    let text = root.to_string();
    let words = Words::of(&root, &text);
    let mut page = layout::lay_out(&words, &gaps(&root, original.language, &words));
    columns::align_entries(&mut page, &words, &root);
    columns::align_comments(&mut page);

    let edits = edits(&page, &text);
    let result = apply(&text, &edits);
    // The parsers look at the layout to tell a mistake from a name, so make sure that none appeared.
    let is_faithful = edits.is_empty() || {
        let again = parse(original.language, &result);
        again.errors.is_empty() && is_same_tree(&original.green, &again.green)
    };
    is_faithful.then_some((result, edits))
}

/// The rule before each word. The tree may have errors.
fn gaps(root: &SyntaxNode, language: Language, words: &Words) -> Vec<Gap> {
    let rule = match language {
        Language::Mcrl2 => mcrl2::rule,
        _ => sections::rule,
    };
    let mut gaps = vec![Gap::MARGIN; words.len()];
    for node in root.descendants() {
        if let Some(mut parts) = Parts::of(node, language, words, &mut gaps) {
            rule(&mut parts);
        }
    }
    gaps
}

fn edits(page: &layout::Page, text: &str) -> Vec<(TextRange, String)> {
    let mut end = TextSize::new(0);
    let mut edits = Vec::new();
    for item in &page.items {
        let range = TextRange::new(end, item.piece.range.start());
        let blank = "\n".repeat(item.line_ends) + &" ".repeat(item.spaces);
        if text[range] != blank {
            edits.push((range, blank));
        }
        end = item.piece.range.end();
    }
    edits
}

fn apply(text: &str, edits: &[(TextRange, String)]) -> String {
    let mut result = String::with_capacity(text.len());
    let mut end = 0;
    for (range, blank) in edits {
        result.push_str(&text[end..range.start().into()]);
        result.push_str(blank);
        end = range.end().into();
    }
    result + &text[end..]
}

/// Whether two trees differ in nothing but white space and comments.
fn is_same_tree(left: &GreenNodeData, right: &GreenNodeData) -> bool {
    let is_significant = |kind| {
        let kind: SyntaxKind = <Tree as rowan::Language>::kind_from_raw(kind);
        !kind.is_trivia()
    };
    let mut lefts = left.children().filter(|it| is_significant(it.kind()));
    let mut rights = right.children().filter(|it| is_significant(it.kind()));
    loop {
        match (lefts.next(), rights.next()) {
            (None, None) => return left.kind() == right.kind(),
            (Some(NodeOrToken::Token(a)), Some(NodeOrToken::Token(b))) if a == b => {}
            (Some(NodeOrToken::Node(a)), Some(NodeOrToken::Node(b))) if is_same_tree(a, b) => {}
            _ => return false,
        }
    }
}
