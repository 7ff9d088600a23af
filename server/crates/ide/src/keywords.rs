//! What the keywords and the operators on processes mean.

use procalg_analysis::Language;
use procalg_syntax::SyntaxKind::{self, *};
use procalg_syntax::SyntaxToken;

use crate::formula_text::Part;

/// A sentence in Markdown.
pub fn meaning(token: &SyntaxToken, language: Language) -> Option<&'static str> {
    let parent = token.parent()?;
    let node = if parent.kind() == NAME_REF {
        parent.parent()?
    } else {
        parent
    };
    if language == Language::Mcrl2
        && let Some(own) = in_mcrl2(token.kind(), node.kind())
    {
        return Some(own);
    }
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

fn in_mcrl2(token: SyntaxKind, node: SyntaxKind) -> Option<&'static str> {
    Some(match (token, node) {
        (ALLOW_KW, _) => {
            "Only the listed multi-actions can happen, and `tau`. `a | b` must be listed as a whole."
        }
        (BLOCK_KW, _) => "A multi-action that holds one of the listed actions cannot happen.",
        (COMM_KW, _) => {
            "Within a multi-action, the actions before an arrow become the one after it if their arguments are equal. They can still happen alone, unless `allow` or `block` stops them."
        }
        (HIDE_KW, _) => {
            "Hiding: the listed actions drop out of each multi-action. An empty one is `tau`."
        }
        (PIPE2, MERGE) => {
            "Merge: the processes run in parallel. Steps that they take together are one multi-action."
        }
        (PIPE, SYNCHRONISATION | ACTION_RULE) => {
            "Synchronisation: the first steps happen together, as one multi-action."
        }
        (ARROW, BRANCH) | (NOT_EQ, IF_THEN) => {
            "`c -> p <> q` is `p` if `c` is `true`, and otherwise `q`. Without `<>`, `q` is `delta`."
        }
        (ARROW, EQUATION) => "The equation applies only where the condition is `true`.",
        (ARROW, UPDATE) => {
            "`f[a -> b]` is the function that gives `b` for `a`, and is otherwise `f`."
        }
        (AT_SIGN, AT) => "The first step happens at this time. Time is checked, but cannot be run.",
        (L_ANGLE2, BINARY) => {
            "The left process, if it starts before the right one must. Time is checked, but cannot be run."
        }
        (DIST_KW, _) => {
            "Draws a value by the density in brackets. It is checked, but cannot be run."
        }
        (GLOB_KW, _) => {
            "Variables whose value does not matter. Each gets one fixed value of its sort."
        }
        (STRUCT_KW, _) => {
            "A sort whose elements are made by these constructors, and equal only if they are made alike."
        }
        (WHR_KW, _) => "Gives names to values, for the expression before it.",
        _ => return None,
    })
}

/// As [`meaning`], for a word or a sign in a part of a formula.
pub fn in_formula(word: &str, part: Part) -> Option<&'static str> {
    use Part::{Action, State};
    Some(match (word, part) {
        ("mu", State) => "The least fixpoint: its variable may come round only finitely often.",
        ("nu", State) => "The greatest fixpoint: its variable may come round for ever.",
        ("forall", State | Action) => "What follows holds for every value of the variables.",
        ("exists", State | Action) => "What follows holds for some value of the variables.",
        ("val", State | Action) => "Holds if the term is true.",
        ("at", State) => "Some component stands at this call.",
        ("[", State) | ("]", Action) => "`[R]F`: after every run that matches `R`, `F` holds.",
        ("<", State) | (">", Action) => "`<R>F`: after some run that matches `R`, `F` holds.",
        ("true", Action) => "Any step.",
        ("false", Action) => "No step.",
        ("tau", Action) => "A silent step. `tau(a)` is the one that hides `a`.",
        ("!", Action) => "Any other step.",
        ("|", Action) => "The actions happen together, as one multi-action.",
        (".", Action) => "One run, and then the other.",
        ("*", Action) => "Any number of times, or not at all.",
        ("+", Action) => "Between two runs, either of them. After one, that run once or more.",
        ("_", Part::Term) => "Any value.",
        _ => return None,
    })
}
