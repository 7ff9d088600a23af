//! The tokens of μCRL.

use crate::SyntaxKind::{self, *};
use crate::lexer::{Lexicon, keywords, line_length, punctuation, run_length};

pub(crate) static LEXICON: Lexicon = Lexicon {
    keywords: keywords![
        ACT_KW, COMM_KW, DELTA_KW, ENCAP_KW, FUNC_KW, HIDE_KW, INIT_KW, MAP_KW, PROC_KW, RENAME_KW,
        REW_KW, SORT_KW, SUM_KW, TAU_KW, VAR_KW,
    ],
    comment: line_length,
    token,
};

fn token(bytes: &[u8]) -> Option<(SyntaxKind, usize)> {
    let run = run_length(bytes, |rest| {
        rest[0].is_ascii_alphanumeric() || b"^_'\\-".contains(&rest[0])
    });
    if let Some(last) = bytes[..run].iter().rposition(|&byte| byte != b'-') {
        return Some((IDENT, last + 1));
    }
    if run > 1 {
        let is_before_arrow = bytes.get(run) == Some(&b'>');
        return Some((UNKNOWN, run - usize::from(is_before_arrow)));
    }
    punctuation(
        bytes,
        &[
            L_PAREN, R_PAREN, COMMA, DOT, EQ, COLON, HASH, PLUS, ARROW, L_TRIANGLE, R_TRIANGLE,
            LEFT_MERGE, PIPE2, PIPE, L_BRACE, R_BRACE, AT_SIGN, L_ANGLE2, STAR, SEMICOLON,
        ],
    )
}
