//! How operators group.

use procalg_syntax::Language::{self, *};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{FragmentContext, FragmentKind, SyntaxNode, parse, parse_fragment, tokenize};

const OPERATORS: &str = "infix left 850 THEN. infix right 600 OR. infix assoc 650 AND.
                         prefix assoc 300 MAYBE. postfix assoc 250 TWICE. infix non 400 TIMES.";

/// The text with ‹› around each operator and its operands.
pub(crate) fn grouped(node: &SyntaxNode) -> String {
    let parts = node
        .children_with_tokens()
        .map(|part| match part.as_node() {
            Some(node) => grouped(node),
            None => part.to_string(),
        });
    let text: String = parts.collect();
    match node.kind() {
        INFIX | PREFIX | SEQUENCE | CHOICE | MERGE | BINARY | GUARDED | CONDITIONAL | AT
        | OPERATOR_CALL | RECURSION | RESTRICTION | RELABELLING | WHERE => format!("‹{text}›"),
        FUNCTION_SORT | PRODUCT_SORT | CALL | UPDATE | ABSTRACTION | SYNCHRONISATION | IF_THEN
        | QUANTIFIED | DISTRIBUTION => format!("‹{text}›"),
        _ => text,
    }
}

#[track_caller]
pub(crate) fn check(language: Language, kind: FragmentKind, expected: &str) {
    let file = parse(Acs, OPERATORS);
    let context = FragmentContext {
        file: Some(&file),
        ..FragmentContext::default()
    };
    let parse = parse_fragment(language, kind, &expected.replace(['‹', '›'], ""), &context);
    assert_eq!(parse.errors, []);
    assert_eq!(grouped(&parse.syntax()), expected);
}

#[track_caller]
fn check_words(language: Language, text: &str, expected: &[&str]) {
    let tokens = tokenize(language, text).into_iter();
    let words = tokens
        .filter(|(kind, _)| *kind != WHITESPACE)
        .map(|(_, range)| &text[range]);
    assert_eq!(words.collect::<Vec<_>>(), expected);
}

#[test]
fn psf_operators() {
    check(
        Psf,
        FragmentKind::Process,
        "‹‹‹‹[x = y] -> a› . b› || c› + ‹‹d * e› . f››",
    );
    check(Psf, FragmentKind::Term, "‹‹~ ‹^a›› & b .or. f(‹c + d›)›");
}

#[test]
fn mcrl_operators() {
    check(
        Mcrl,
        FragmentKind::Process,
        "‹‹‹‹‹‹a @ t› . b› << c› <| p |> d› || e› + f›",
    );
    check(Mcrl, FragmentKind::Process, "‹a <| p |> ‹b <| q |> c››");
    check(Mcrl, FragmentKind::Process, "‹‹a ||_ b› | c›");
}

#[test]
fn acs_operators() {
    let process = |expected| check(Acs, FragmentKind::Process, expected);
    process("‹‹‹a + ‹‹b; ‹‹c#f›\\L›› | d›› if e› where L = {a}›");
    process("‹$X : ‹‹a; $X› + b››");
    process("‹‹‹‹a | b› THEN c› THEN d› + e›");
    process("‹‹a OR ‹b OR c›› AND ‹d AND e››");
    process("‹‹MAYBE ‹‹a TWICE› TWICE››; ‹b TIMES (‹n-1›)››");
    check(
        Acs,
        FragmentKind::Term,
        "‹a or ‹‹not ‹b = c›› and ‹‹i+‹‹-1›*2›› mod n›››",
    );
}

#[test]
fn names_and_comments() {
    check_words(
        Psf,
        "a->b 25c x'-1 c-",
        &["a", "->", "b", "25c", "x'-1", "c", "-"],
    );
    check_words(Psf, "a -- b -- c --- d", &["a", "-- b --", "c", "--- d"]);
    check_words(Psf, "----- \na", &["-----", "a"]);
    check_words(Mcrl, "a-b^1->c %d", &["a-b^1", "->", "c", "%d"]);
    check_words(
        Acs,
        "'a('b', \"c d\")",
        &["'", "a", "(", "'b'", ",", "\"c d\"", ")"],
    );
    check_words(
        Xp,
        "a<b>; -- c -- d",
        &["a", "<", "b", ">", ";", "-- c -- d"],
    );
}

#[test]
fn a_module_of_asf_may_use_the_words_that_psf_reserves() {
    let text = "module Sums begin exports begin sorts N functions sum : N # N -> N end end Sums";
    assert_eq!(parse(Psf, text).errors, []);
    assert_eq!(Language::detect("sums.txt", text), Some(Psf));
    assert_eq!(Language::detect("notes.txt", "module one"), None);
    assert_eq!(Language::detect("A.MCRL", ""), Some(Mcrl));
}
