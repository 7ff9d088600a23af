//! Assertions in comments.

use procalg_syntax::Language::{self, *};
use procalg_syntax::{AssertionKind, assertions, format, parse, read_assertion};

/// Each assertion as its module and its parts, with bars between them.
#[track_caller]
pub(crate) fn check(language: Language, text: &str, expected: &[&str]) {
    let found = assertions(&parse(language, text))
        .into_iter()
        .map(|assertion| {
            let is_malformed = |it: &_| matches!(it, AssertionKind::Malformed { .. });
            let again = read_assertion(language, &assertion.text).expect("its text reads again");
            assert_eq!(is_malformed(&again), is_malformed(&assertion.kind));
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
                AssertionKind::DeadlockFree { process, unless } => {
                    [process].into_iter().chain(unless).collect()
                }
                AssertionKind::LeadsTo {
                    process, property, ..
                } => vec![process, property],
                AssertionKind::Values { values, .. } => {
                    values.name.iter().chain(values.terms()).cloned().collect()
                }
                AssertionKind::FormulaFile { process, file } => {
                    return format!("{} ¦ file {}", process.text, file.path);
                }
                AssertionKind::CompareFile { file, .. } => return format!("file {}", file.path),
                AssertionKind::Path { process, path, .. } => vec![process, path],
                AssertionKind::Formula { process, formula } => vec![process, formula],
                AssertionKind::Malformed { message } => return message,
            };
            for part in &parts {
                let mut pairs = part.text.bytes().zip(text[part.range].bytes());
                assert_eq!(part.text.len(), text[part.range].len());
                assert!(pairs.all(|(kept, written)| kept == written || kept == b' '));
            }
            let one_line = |text: &str| Vec::from_iter(text.split_whitespace()).join(" ");
            let parts = parts.iter().map(|part| one_line(&part.text));
            assertion
                .module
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
             `@not-compare`, `@deadlock-free`, `@path`, `@not-path`, `@formula`, `@leads-to`, `@fairly-leads-to`, `@values`",
        ],
    );
}

#[test]
fn an_assertion_goes_on_while_a_bracket_is_open() {
    check(
        Psf,
        "-- @rewrite f(a,\n  --   b --\n--\n-- ) = c\n-- A remark.",
        &["f(a, b ) ¦ c"],
    );
    check(Mcrl, "% @formula P : <a\n% >true", &["P ¦ <a >true"]);
    check(Xp, "-- @deadlock-free a<\n-- d>\n-- Why.", &["a< d>"]);
    check(Acs, "% @path P : a(\"(\")\n% Why.", &["P ¦ a(\"(\")"]);
}

#[test]
fn an_assertion_goes_on_at_an_operator() {
    let text = "% @formula P : <a>true\n%   && <b>true ||\n%   [c]\n%   false\n% Why.";
    check(Mcrl, text, &["P ¦ <a>true && <b>true || [c] false"]);
    check(
        Mcrl,
        "% @compare weak P\n% = Q +\n% R",
        &["weak ¦ P ¦ Q + R"],
    );
    check(Psf, "-- @rewrite a\n-- .and. b = c", &["a .and. b ¦ c"]);
    check(Xp, "-- @path P[] :\n-- a\n--\n-- ; b", &["P[] ¦ a ; b"]);
    check(Acs, "% @rewrite true\n% and false", &["true and false"]);
    check(
        Acs,
        "infix left 850 THEN.\n% @deadlock-free A THEN\n% B\n% THEN C\n% Why.",
        &["A THEN B THEN C"],
    );
}

#[test]
fn an_assertion_ends_before_prose_and_at_an_empty_line() {
    check(Acs, "% @deadlock-free P\n% and this is why", &["P"]);
    check(Psf, "-- @rewrite a\n-- - the first reason", &["a"]);
    check(Mcrl, "% @deadlock-free P\n% =======", &["P"]);
    check(Mcrl, "% @deadlock-free P\n\n% + a . P", &["P"]);
    check(Mcrl, "% @path P : a; _*\n% Why.", &["P ¦ a; _*"]);
    check(Mcrl, "% @rewrite f(\n% @rewrite g", &["f(", "g"]);
}

#[test]
fn a_remark_hides_no_later_line() {
    let text = "% @formula P : <a>true % première\n% && <b>true";
    check(Mcrl, text, &["P ¦ <a>true && <b>true"]);
    assert_eq!(
        assertions(&parse(Mcrl, text))[0].text,
        "@formula P : <a>true && <b>true"
    );
}

#[test]
fn a_second_marker_cuts_nothing_off_in_silence() {
    let cut = |marker, lost| {
        format!(
            "the second `{marker}` ends this assertion before `{lost}`; \
             remove it, or move what follows to a line of its own"
        )
    };
    check(Psf, "-- @deadlock-free P -- + Q\n", &[&cut("--", "+ Q")]);
    check(Psf, "-- @rewrite 3--2 = 5", &[&cut("--", "2 = 5")]);
    check(Psf, "-- @rewrite a +\n-- b -- + c", &[&cut("--", "+ c")]);
    let text = "% @rewrite a % @rewrite b";
    check(Mcrl, text, &[&cut("%", "@rewrite b")]);
    check(
        Psf,
        "data module M begin -- @rewrite a -- end M",
        &["M ¦ a"],
    );
    check(Psf, "-- @rewrite a -- -- @rewrite b", &["a", "b"]);
}

#[test]
fn an_unknown_word_with_the_shape_of_an_assertion_is_malformed() {
    let files = [
        (Psf, "process module M begin processes Sys end M\n", "Sys"),
        (Mcrl, "proc Sys(b: Bool) = delta\n", "Sys(T)"),
        (Acs, "Sys := STOP.\n", "a; Sys"),
        (Xp, "module M proc Sys[] { Sys[] = skip; } end\n", "Sys[]"),
    ];
    for (language, code, process) in files {
        let count = |comment: &str| {
            let comment = comment.replace('#', process);
            let text = format!("{code}{} {comment}", language.comment_marker());
            assertions(&parse(language, &text)).len()
        };
        let malformed = [
            "@terminates #",
            "@always # : whatever",
            "@bisimilar # = #",
            "@check path # : a",
            "@ rewrite a",
            "@formula:# : true",
            "@starvation-free Misspelt",
            "@deadlock free Misspelt",
            "@refines Sys Sys",
            "@bisimilar Sys, Sys",
            "@terminates Sys.",
            "@invariant [true*]<true>true",
        ];
        for comment in malformed {
            assert_eq!(count(comment), 1, "{language:?} {comment}");
        }
        for comment in ["@author Someone", "@note # is slow", "@param n : size", "@"] {
            assert_eq!(count(comment), 0, "{language:?} {comment}");
        }
    }
}

#[test]
fn the_formatter_keeps_a_long_assertion_whole() {
    let text = "act a  % @formula P : <a>true\n% && <a>true\n      %\n  % && true\nproc P = a\n";
    let formatted = format(&parse(Mcrl, text)).expect("the text parses");
    check(Mcrl, &formatted, &["P ¦ <a>true && <a>true && true"]);
}

#[test]
fn a_line_that_is_only_a_remark_does_not_end_an_assertion() {
    let text = "act a proc P = a\n% @formula P : <a>true\n%   % and so\n%   && false\n";
    check(Mcrl, text, &["P ¦ <a>true && false"]);
}

#[test]
fn valid_ends_liveness_files_and_values_have_their_parts() {
    let text = "% @deadlock-free a . unless . P
        % @deadlock-free P
        %   unless at(Done) &&
        %   at(Idle)
        % @deadlock-free P
        % unless the moon is full
        % @fairly-leads-to P : ask(x)
        %   ~> grant(x)
        % @formula P : @my (old.mcf % a remark
        % + this line is no part of it
        % @formula P : @\"100%.mcf\"
        % @values List(Nat)=[1, 2], []
        % @value of a thing";
    let expected = [
        "a . unless . P",
        "P ¦ at(Done) && at(Idle)",
        "P",
        "P ¦ ask(x) ~> grant(x)",
        "P ¦ file my (old.mcf",
        "P ¦ file 100%.mcf",
        "List(Nat) ¦ [1, 2] ¦ []",
    ];
    check(Mcrl2, text, &expected);
}
