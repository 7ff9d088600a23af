//! The tokens of ACS.

use crate::SyntaxKind::{self, *};
use crate::lexer::{Lexicon, keywords, line_length, punctuation, run_length};

pub(crate) static LEXICON: Lexicon = Lexicon {
    keywords: keywords![
        AND_KW, EMPTY_KW, FALSE_KW, IF_KW, ISIN_KW, MOD_KW, NOT_KW, OR_KW, STOP_KW, TAU_KW,
        TRUE_KW, WHERE_KW,
    ],
    comment: line_length,
    token,
};

fn token(bytes: &[u8]) -> Option<(SyntaxKind, usize)> {
    let name = |bytes| {
        run_length(bytes, |rest| {
            rest[0].is_ascii_alphanumeric() || rest[0] == b'_'
        })
    };
    match bytes {
        [b'0'..=b'9', ..] => Some((INTEGER, run_length(bytes, |rest| rest[0].is_ascii_digit()))),
        [b'a'..=b'z' | b'A'..=b'Z' | b'_', ..] => match name(bytes) {
            1 if bytes[0] == b'_' => Some((UNDERSCORE, 1)),
            length => Some((IDENT, length)),
        },
        [b'$', rest @ ..] if name(rest) > 0 => Some((AGENT_VARIABLE, 1 + name(rest))),
        [b'\'', rest @ ..] => match name(rest) {
            length @ 1.. if rest.get(length) == Some(&b'\'') => Some((STRING, length + 2)),
            _ => Some((QUOTE, 1)),
        },
        [b'"', rest @ ..] => {
            let length = run_length(rest, |rest| !b"\"\n".contains(&rest[0]));
            (rest.get(length) == Some(&b'"')).then_some((STRING, length + 2))
        }
        [b'!', b'=', ..] => Some((NOT_EQ, 2)),
        [b'<', b'=', ..] => Some((LESS_EQ, 2)),
        _ => punctuation(
            bytes,
            &[
                L_PAREN, R_PAREN, COMMA, SEMICOLON, DOT, COLON_EQ, COLON, PLUS2, PLUS, MINUS2,
                MINUS, STAR, PIPE, BACKSLASH, HASH, SLASH, L_BRACKET, R_BRACKET, L_BRACE, R_BRACE,
                NOT_EQ, LESS_EQ, GREATER_EQ, L_ANGLE, R_ANGLE, EQ, CARET, BANG,
            ],
        ),
    }
}
