//! The built-in module `Numbers`, and its literals.

use expect_test::expect;
use procalg_spec::{MAX_LITERAL_DIGITS, Symbol, Variables};

use crate::fixture::{diagnostics, errors, flat, load, psf_file};

fn module(sections: &str) -> String {
    format!("process module M begin {sections} end M")
}

#[test]
fn an_equation_defines_nothing_that_is_built_in() {
    let text = module(
        "imports Numbers  variables n : -> NUMBER
         equations [1] n + 0 = n  [2] 3 = 4  [3] div(n, 0) = 0",
    );
    errors(
        psf_file(&text),
        expect![[r#"
        variable-lhs <n + 0>: the left-hand side `… + …` is built into `Numbers`, so no equation defines it; declare a function of your own
        variable-lhs <3>: the left-hand side `3` is built into `Numbers`, so no equation defines it; declare a function of your own
        variable-lhs <div(n, 0)>: the left-hand side `div(…)` is built into `Numbers`, so no equation defines it; declare a function of your own
    "#]],
    );
}

#[test]
fn a_computed_pattern_gets_a_warning() {
    let text = module(
        "imports Numbers  functions f : NUMBER -> NUMBER  processes P : NUMBER
         variables m, n : -> NUMBER
         equations [1] f(n + 1) = n  [2] f(n) = m when m * 2 = n  [3] f(-1) = m when m = 1 + 1
         definitions P(abs(n)) = skip . P(f(n))  P(2 * 3) = skip  P(-4) = skip",
    );
    diagnostics(
        psf_file(&text),
        expect![[r#"
        defined-pattern <n + 1>: this pattern matches no number, because `+` is computed and no constructor; match on a variable or a literal instead
        defined-pattern <m * 2>: this pattern matches no number, because `*` is computed and no constructor; match on a variable or a literal instead
        defined-pattern <abs(n)>: this pattern matches no number, because `abs` is computed and no constructor; match on a variable or a literal instead
    "#]],
    );
}

#[test]
fn a_literal_uses_its_import_and_keeps_communications_apart() {
    let text = module(
        "imports Numbers  exports begin atoms s, r, c, d : NUMBER end
         communications s(0) | r(0) = c(0)  s(-1) | r(-1) = d(1)",
    );
    diagnostics(psf_file(&text), expect![""]);
    let text = module("imports Numbers  processes P  definitions P = [1 = 2] -> skip");
    diagnostics(psf_file(&text), expect![""]);
}

#[test]
fn mixed_priorities_are_an_error_only_where_numbers_are_meant() {
    let text = module(
        "imports Numbers, Naturals  exports begin functions a : -> NUMBER  b : -> NATURAL end
         equations [a] a = 4 + 5 * 6  [b] b = 1 + 2 * 3",
    );
    let (analysis, file) = psf_file(&text);
    let found = analysis.diagnostics(file).iter();
    let found = found.map(|it| {
        (
            &text[it.range],
            it.is_error(),
            it.fixes[0].replacement.as_str(),
        )
    });
    assert_eq!(
        Vec::from_iter(found),
        [
            ("4 + 5 * 6", true, "4 + (5 * 6)"),
            ("1 + 2 * 3", false, "1 + (2 * 3)")
        ]
    );
}

#[test]
fn a_module_of_your_own_called_numbers_is_an_ordinary_one() {
    let own = "data module Numbers begin
                 exports begin sorts NUMBER functions 0 : -> NUMBER  abs : NUMBER -> NUMBER end
               end Numbers";
    let flat = flat(psf_file(&format!("{own} {}", module("imports Numbers"))));
    assert_eq!(flat.spec().sorts[0].constructors.len(), 2);
    assert!(
        flat.spec()
            .functions
            .iter()
            .all(|it| it.primitive.is_none())
    );
    let failure = flat.term("1", None).expect_err("there are no literals");
    assert_eq!(failure.code.name(), "unresolved-name");
}

#[test]
fn what_is_printed_reads_back() {
    let flat = flat(psf_file(&module(
        "imports Numbers, Naturals  sorts L  functions nil : -> L  cons : NUMBER # L -> L",
    )));
    let deep = "cons(3,cons(-20,".repeat(2000) + "nil" + &"))".repeat(2000);
    for text in [
        "-3",
        "- -3",
        "(20 + -1) * -2",
        "20 * 2 - -3 + 1",
        "20 - (3 - 1)",
        &deep,
    ] {
        let term = flat.term(text, None).expect("a term");
        assert_eq!(flat.spec().term_text(&term, &Variables::new()), text);
    }
    let deep = flat.term(&deep, None).expect("a term");
    assert_eq!(
        *deep.root().arguments()[0].symbol(),
        Symbol::Number(3.into())
    );
}

#[test]
fn a_literal_has_a_limit_of_digits() {
    let codes = |digits: usize| {
        let number = "9".repeat(digits);
        let psf = module(&format!(
            "imports Numbers processes P definitions P = [0 = {number}] -> skip"
        ));
        let files = [
            psf_file(&psf),
            load(&format!("//- a.acs\nP := 'a({number}).")),
        ];
        files.map(|(analysis, file)| {
            Vec::from_iter(analysis.diagnostics(file).iter().map(|it| it.code.name()))
        })
    };
    assert_eq!(codes(MAX_LITERAL_DIGITS), [[""; 0]; 2]);
    assert_eq!(codes(MAX_LITERAL_DIGITS + 1), [["limit"]; 2]);
}
