//! The tokens of PSF.

use crate::SyntaxKind::{self, *};
use crate::lexer::{Lexicon, keywords, punctuation, run_length};

pub(crate) static LEXICON: Lexicon = Lexicon {
    keywords: keywords![
        ATOMS_KW,
        BEGIN_KW,
        COMMUNICATIONS_KW,
        DATA_KW,
        DEFINITIONS_KW,
        ENCAPS_KW,
        END_KW,
        EQUATIONS_KW,
        EXPORTS_KW,
        FOR_KW,
        FUNCTIONS_KW,
        HIDE_KW,
        IMPORTS_KW,
        IN_KW,
        MERGE_KW,
        MODULE_KW,
        OF_KW,
        PARAMETERS_KW,
        PROCESS_KW,
        PROCESSES_KW,
        SETS_KW,
        SKIP_KW,
        SORTS_KW,
        SUM_KW,
        TO_KW,
        VARIABLES_KW,
        WHEN_KW,
    ],
    comment,
    token,
};

/// The runs of operator characters that also mean something outside data terms.
const SPECIAL_RUNS: [SyntaxKind; 7] = [ARROW, PLUS, STAR, BACKSLASH, PIPE, PIPE2, R_ANGLE];

/// A comment runs to the next `--` or the end of the line.
fn comment(text: &str) -> usize {
    let body = &text.as_bytes()[2..];
    let length = run_length(body, |rest| !matches!(rest, [b'\n', ..] | [b'-', b'-', ..]));
    if !body[length..].starts_with(b"--") {
        return 2 + length;
    }
    // A rule of hyphens is one comment, whether or not their number is a multiple of four.
    let hyphens = run_length(&body[length..], |rest| rest[0] == b'-');
    let after = &body[length + hyphens..];
    match after.iter().find(|byte| !b" \t".contains(byte)) {
        None | Some(b'\n') => 2 + length + hyphens,
        Some(_) => 2 + length + 2,
    }
}

fn token(bytes: &[u8]) -> Option<(SyntaxKind, usize)> {
    if bytes[0].is_ascii_alphanumeric() || bytes[0] == b'\'' {
        return Some((IDENT, run_length(bytes, continues_name)));
    }
    if bytes.starts_with(b"||_") && !is_operator_name(&bytes[3..]) {
        return Some((LEFT_MERGE, 3));
    }
    let operator = run_length(bytes, continues_operator);
    if operator > 0 {
        let is_spelt = |kind: &&SyntaxKind| kind.spelling().as_bytes() == &bytes[..operator];
        return Some((
            *SPECIAL_RUNS.iter().find(is_spelt).unwrap_or(&OPERATOR),
            operator,
        ));
    }
    // ASF draws the arrow of a conditional equation at any length, or as a bar under the conditions.
    let bar = run_length(bytes, |rest| rest[0] == b'=');
    match (bar, bytes.get(bar)) {
        (2.., Some(b'>')) => Some((IMPLIES, bar + 1)),
        (3.., _) => Some((IMPLIES, bar)),
        _ => punctuation(
            bytes,
            &[
                L_PAREN, R_PAREN, COMMA, DOT, EQ, COLON, HASH, L_BRACKET, R_BRACKET, L_BRACE,
                R_BRACE, UNDERSCORE,
            ],
        ),
    }
}

/// Whether the text goes on as it does after the name `_||_` in a declaration or a renaming.
fn is_operator_name(rest: &[u8]) -> bool {
    matches!(rest.trim_ascii_start(), [b':' | b',' | b']' | b'-', ..])
}

fn continues_name(rest: &[u8]) -> bool {
    match rest {
        [b'-', next, ..] => next.is_ascii_alphanumeric(),
        _ => rest[0].is_ascii_alphanumeric() || rest[0] == b'\'',
    }
}

fn continues_operator(rest: &[u8]) -> bool {
    b"!@$%^&+-*;?~/\\|<>".contains(&rest[0]) && !rest.starts_with(b"--")
}
