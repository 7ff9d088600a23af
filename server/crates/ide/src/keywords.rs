//! What the operators on processes mean.

use procalg_analysis::Language;
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::SyntaxToken;

/// A sentence in Markdown, if the token is an operator on processes or a process constant.
pub fn meaning(token: &SyntaxToken, language: Language) -> Option<&'static str> {
    let parent = token.parent()?;
    let node = if parent.kind() == NAME_REF {
        parent.parent()?
    } else {
        parent
    };
    Some(match (token.kind(), node.kind()) {
        (SUM_KW, _) => "A choice between the instances of the process, one for each value.",
        (MERGE_KW, _) => "The instances of the process in parallel, one for each value.",
        (ENCAP_KW | ENCAPS_KW, _) => {
            "Encapsulation: the listed actions are blocked, so they happen only in a communication."
        }
        (HIDE_KW, _) => "Hiding: the listed actions become silent steps.",
        (RENAME_KW, _) => {
            "The process does the action after each arrow in place of the one before it."
        }
        (SKIP_KW | TAU_KW, _) => "The silent step.",
        (DELTA_KW | STOP_KW, _) => "Deadlock: no step, and no termination.",
        (EMPTY_KW, _) => "Terminates at once, without a step.",
        (IDENT, APPLICATION) if token.text() == "delta" && language == Language::Psf => {
            "Deadlock: no step, and no termination."
        }
        (IDENT, PRIORITY) => {
            "Priority: of the steps of the process, only those in the first set that has any."
        }
        (IDENT, BINARY) if token.text() == "interrupt" => {
            "Before any step of the first process, the second may run to its end. Then the first goes on."
        }
        (IDENT, BINARY) => {
            "Before any step of the first process, the second may take over for good."
        }
        (DOT | SEMICOLON | SEQ_KW, SEQUENCE) => {
            "Sequence: each process starts when the one before it has terminated."
        }
        (PLUS | ALT_KW, CHOICE) => "Choice: the first step decides which process goes on.",
        (PIPE | PIPE2 | PAR_KW, MERGE) => {
            "Merge: the processes run in parallel, and may communicate."
        }
        (LEFT_MERGE, BINARY) => "Left merge: a merge whose first step is one of the left process.",
        (PIPE, BINARY) => "Communication merge: a merge whose first step is a communication.",
        (STAR, BINARY) => "Iteration: `x * y` is `x . (x * y) + y`.",
        (HASH, BINARY) => "Nesting: `x # y` is `x . (x # y) . x + y`.",
        (L_TRIANGLE | R_TRIANGLE, _) => "`x <| b |> y` is `x` if `b` is `T`, and `y` if it is `F`.",
        (ARROW, GUARDED) => "Guard: the process can start only if both terms have one normal form.",
        (IF_KW, _) => "Guard: the process can start only if the value is `true`.",
        (BACKSLASH, RESTRICTION) => {
            "Restriction: the listed actions are blocked in both directions, so they happen only in a communication."
        }
        (HASH, RELABELLING) => {
            "Relabelling: with `[new/old]`, the process does `new` in place of `old`."
        }
        _ => return None,
    })
}
