//! The tokens of XP.

use crate::SyntaxKind::{self, *};
use crate::lexer::{Lexicon, keywords, line_length, punctuation, run_length};

pub(crate) static LEXICON: Lexicon = Lexicon {
    keywords: keywords![
        ALT_KW, ATOM_KW, END_KW, FOR_KW, FUNC_KW, MODULE_KW, PAR_KW, PROC_KW, SEQ_KW, SKIP_KW,
        SORT_KW, WHEN_KW,
    ],
    comment: line_length,
    token,
};

fn token(bytes: &[u8]) -> Option<(SyntaxKind, usize)> {
    let is_letter = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
    let name = run_length(bytes, |rest| match rest {
        [b'-', next, ..] => is_letter(*next),
        _ => is_letter(rest[0]),
    });
    if name > 0 {
        return Some((IDENT, name));
    }
    punctuation(
        bytes,
        &[
            L_PAREN, R_PAREN, COMMA, SEMICOLON, COLON, L_BRACE, R_BRACE, L_BRACKET, R_BRACKET,
            BACK_ARROW, L_ANGLE, R_ANGLE, ARROW, STOP_ARROW, EQ, PIPE, DOT,
        ],
    )
}
