//! Assertions in comments.

use procalg_syntax::Language::{self, *};
use procalg_syntax::{AssertionKind, assertions, parse};

/// Each assertion as its module and its parts, with bars between them.
#[track_caller]
fn check(language: Language, text: &str, expected: &[&str]) {
    let found = assertions(&parse(language, text))
        .into_iter()
        .map(|assertion| {
            let parts = match assertion.kind {
                AssertionKind::Rewrite { term, expected } => {
                    [term].into_iter().chain(expected).collect()
                }
                AssertionKind::Compare {
                    equivalence,
                    left,
                    right,
                    ..
                } => vec![equivalence, left, right],
                AssertionKind::DeadlockFree { process } => vec![process],
                AssertionKind::Path { process, path, .. } => vec![process, path],
                AssertionKind::Formula { process, formula } => vec![process, formula],
                AssertionKind::Malformed { message } => return message,
            };
            let parts = parts.iter().map(|part| &text[part.range]);
            assertion
                .module
                .as_deref()
                .into_iter()
                .chain(parts)
                .collect::<Vec<_>>()
                .join(" ¦ ")
        });
    assert_eq!(found.collect::<Vec<_>>(), expected);
}

#[test]
fn an_assertion_belongs_to_the_module_that_it_stands_in_or_follows() {
    let text = "data module A begin -- @rewrite f(a) = b --
                end A -- @rewrite c
                data module B begin -- @author someone
                -- @formula P : [true*]<a>true
                end B";
    check(
        Psf,
        text,
        &["A ¦ f(a) ¦ b", "A ¦ c", "B ¦ P ¦ [true*]<a>true"],
    );
}

#[test]
fn signs_inside_a_part_do_not_split_it() {
    check(
        Acs,
        "% @compare weak (a if x = 1) = b if 1 =< 2",
        &["weak ¦ (a if x = 1) ¦ b if 1 =< 2"],
    );
    check(Acs, "% @not-path $X : a; $X : a; b", &["$X : a; $X ¦ a; b"]);
    check(
        Mcrl,
        "% @path sum(d:D, a(d)) : a(1)",
        &["sum(d:D, a(d)) ¦ a(1)"],
    );
}

#[test]
fn an_incomplete_assertion_says_what_it_needs() {
    check(
        Mcrl,
        "% @path P",
        &["this assertion is incomplete; write `@path PROCESS : PATH`"],
    );
}

#[test]
fn a_misspelt_assertion_is_not_taken_for_a_comment() {
    check(
        Mcrl,
        "% @deadlockfree P\n% @Path P : a\n% @not-formula P : true\n% @patch 3\n% rewrite this\n",
        &[
            "there is no assertion `@deadlockfree`; did you mean `@deadlock-free`?",
            "there is no assertion `@Path`; did you mean `@path`?",
            "there is no assertion `@not-formula`; write one of `@rewrite`, `@compare`, \
             `@not-compare`, `@deadlock-free`, `@path`, `@not-path`, `@formula`",
        ],
    );
}
