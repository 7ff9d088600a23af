//! The significant tokens of a text, with the facts about layout and brackets that guide recovery.

use rowan::TextRange;

use crate::SyntaxKind::{self, *};
use crate::lexer::{Token, next_column};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Word {
    pub kind: SyntaxKind,
    pub range: TextRange,
    pub is_faulty: bool,
    pub starts_line: bool,
    pub column: u32,
    /// For an opening bracket, the position of the one that closes it.
    pub closer: Option<u32>,
}

/// Drops the trivia from `tokens`, and adds a last word of the kind [`EOF`].
pub(super) fn words(text: &str, tokens: &[Token]) -> Vec<Word> {
    let mut words = Vec::with_capacity(tokens.len() / 2 + 1);
    let (mut column, mut starts_line) = (0, true);
    for token in tokens {
        if !token.kind.is_trivia() {
            words.push(Word {
                kind: token.kind,
                range: token.range,
                is_faulty: token.is_faulty,
                starts_line,
                column: column as u32,
                closer: None,
            });
            starts_line = false;
        }
        for character in text[token.range].chars() {
            column = next_column(column, character);
            starts_line |= column == 0;
        }
    }
    match_brackets(&mut words);
    words.push(Word {
        kind: EOF,
        range: TextRange::empty(rowan::TextSize::of(text)),
        is_faulty: false,
        starts_line: true,
        column: 0,
        closer: None,
    });
    words
}

/// Each kind of bracket is matched apart from the others, so a mistake in one spares the rest.
fn match_brackets(words: &mut [Word]) {
    let mut open: [Vec<usize>; 3] = Default::default();
    for position in 0..words.len() {
        let stack = match words[position].kind {
            L_PAREN | R_PAREN => &mut open[0],
            L_BRACKET | R_BRACKET => &mut open[1],
            L_BRACE | R_BRACE => &mut open[2],
            _ => continue,
        };
        if matches!(words[position].kind, L_PAREN | L_BRACKET | L_BRACE) {
            stack.push(position);
        } else if let Some(opener) = stack.pop() {
            words[opener].closer = Some(position as u32);
        }
    }
}
