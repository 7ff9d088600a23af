//! The layout of a `.mcf` file. Data stays much as it is written, since the file does not say which
//! language that is in.
//!
//! The author's line breaks stay, and a line that is too long gets more before its loosest
//! operators. A line is indented from the one on which its innermost bracket or binder starts.

use rowan::{TextRange, TextSize, WalkEvent};

use super::{WIDTH, apply};
use crate::SyntaxKind::{self, *};
use crate::{Parse, QuestionKind, SyntaxElement, SyntaxNode, SyntaxToken, parse_question};

const INDENT: usize = 2;

/// A token or a comment, without the white space at its ends.
struct Word {
    kind: SyntaxKind,
    parent: SyntaxKind,
    range: TextRange,
    /// The number of nodes around it.
    depth: usize,
    /// The first word of the innermost bracket or binder that starts before it.
    opener: Option<usize>,
    line_ends: usize,
    spaces: usize,
}

/// The formatted text with the changes that lead to it, or `None` if the formula has an error.
pub fn format_formula(parse: &Parse) -> Option<(String, Vec<(TextRange, String)>)> {
    if !parse.errors.is_empty() {
        return None;
    }
    let text = parse.syntax().to_string();
    let mut words = words(&parse.syntax(), &text);
    space(&mut words);
    while break_long_lines(&mut words, &text) {
        space(&mut words);
    }
    let edits = edits(&words, &text);
    let result = apply(&text, &edits);
    let again = parse_question(QuestionKind::Formula, &result);
    let new = self::words(&again.syntax(), &result);
    let old = words.iter().map(|it| (it.kind, &text[it.range]));
    let is_faithful = old.eq(new.iter().map(|it| (it.kind, &result[it.range])));
    (is_faithful && again.errors.is_empty()).then_some((result, edits))
}

fn words(root: &SyntaxNode, text: &str) -> Vec<Word> {
    let (mut words, mut openers, mut depth) = (Vec::<Word>::new(), Vec::new(), 0);
    let indents =
        |it: &SyntaxNode| matches!(it.kind(), PAREN | MODALITY | PREFIX | QUANTIFIED | FIXPOINT);
    for event in root.preorder_with_tokens() {
        match event {
            WalkEvent::Enter(SyntaxElement::Node(node)) => {
                depth += 1;
                openers.extend(indents(&node).then_some(words.len()));
            }
            WalkEvent::Leave(SyntaxElement::Node(node)) => {
                depth -= 1;
                openers.truncate(openers.len() - usize::from(indents(&node)));
            }
            WalkEvent::Enter(SyntaxElement::Token(token)) => {
                let opener = openers.iter().rfind(|&&it| it < words.len()).copied();
                for (kind, range) in pieces(&token) {
                    let end = words.last().map_or(range.start(), |it| it.range.end());
                    let blank = &text[TextRange::new(end, range.start())];
                    words.push(Word {
                        kind,
                        parent: token.parent().map_or(SOURCE_FILE, |it| it.kind()),
                        range,
                        depth,
                        opener,
                        line_ends: blank.matches('\n').count().min(2),
                        spaces: 0,
                    });
                }
            }
            _ => {}
        }
    }
    words
}

/// Plain arguments are parted after each comma, which is a comma in every language.
fn pieces(token: &SyntaxToken) -> Vec<(SyntaxKind, TextRange)> {
    let (text, mut kind, mut end) = (token.text(), token.kind(), token.text_range().start());
    let is_plain = kind == ARGUMENTS && !text.contains(['"', '%', '\n']);
    let mut pieces = Vec::new();
    for piece in text.split_inclusive(|it| is_plain && it == ',') {
        end += TextSize::of(piece);
        let range = TextRange::at(
            end - TextSize::of(piece.trim_start()),
            TextSize::of(piece.trim()),
        );
        pieces.extend((!range.is_empty()).then_some((kind, range)));
        kind = DATA;
    }
    pieces
}

fn space(words: &mut [Word]) {
    // For each word, the indentation of its line.
    let mut margins = vec![0; words.len()];
    for index in 1..words.len() {
        let word = &words[index];
        let step = if word.closes() { 0 } else { INDENT };
        let (margin, spaces) = match word.line_ends {
            0 => (margins[index - 1], gap(&words[index - 1], word)),
            _ => {
                let margin = word.opener.map_or(0, |it| margins[it] + step);
                (margin, margin)
            }
        };
        (margins[index], words[index].spaces) = (margin, spaces);
    }
}

fn gap(left: &Word, right: &Word) -> usize {
    let is_tight = match (left.kind, right.kind) {
        (_, COMMENT) => false,
        (L_PAREN | L_BRACKET | L_ANGLE | BANG | PIPE, _) => true,
        (_, ARGUMENTS | COMMA | COLON | SEMICOLON | PIPE) => true,
        _ if right.closes() || right.parent == REPETITION => true,
        (R_BRACKET | R_ANGLE, _) => !matches!(right.parent, QUANTIFIED | FIXPOINT),
        (_, L_PAREN) => right.parent == FIXPOINT,
        _ => false,
    };
    usize::from(!is_tight)
}

/// Says whether any line was broken.
fn break_long_lines(words: &mut [Word], text: &str) -> bool {
    let mut has_broken = false;
    for line in words.chunk_by_mut(|_, next| next.line_ends == 0) {
        let code = line.iter().filter(|it| it.kind != COMMENT);
        let width: usize = code
            .map(|it| it.spaces + text[it.range].chars().count())
            .sum();
        if width <= WIDTH || line[0].spaces > WIDTH / 2 {
            continue;
        }
        let operators = line[1..].iter_mut();
        let operators = operators.filter(|it| it.parent == INFIX && it.kind != COMMENT);
        let operators = Vec::from_iter(operators);
        let loosest = operators.iter().map(|it| it.depth).min();
        for operator in operators.into_iter().filter(|it| Some(it.depth) == loosest) {
            (operator.line_ends, has_broken) = (1, true);
        }
    }
    has_broken
}

fn edits(words: &[Word], text: &str) -> Vec<(TextRange, String)> {
    let mut end = TextSize::new(0);
    let mut gaps = Vec::from_iter(words.iter().map(|word| {
        let start = std::mem::replace(&mut end, word.range.end());
        let blank = "\n".repeat(word.line_ends) + &" ".repeat(word.spaces);
        (TextRange::new(start, word.range.start()), blank)
    }));
    gaps.push((TextRange::new(end, TextSize::of(text)), "\n".to_owned()));
    gaps.retain(|(range, blank)| text[*range] != *blank);
    gaps
}

impl Word {
    fn closes(&self) -> bool {
        matches!(self.kind, R_PAREN | R_BRACKET | R_ANGLE)
    }
}
