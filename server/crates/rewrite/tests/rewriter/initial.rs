//! Initial algebras.

use expect_test::{Expect, expect};
use procalg_rewrite::{InitialOptions, initial_algebra};
use procalg_spec::Control;

use crate::psf;

const BOOLEANS: &str = "sorts BOOL  functions true : -> BOOL  false : -> BOOL  not : BOOL -> BOOL";

fn check(sections: &str, expected: Expect) {
    let options = InitialOptions {
        limit: 4,
        ..InitialOptions::default()
    };
    let algebras = initial_algebra(psf(sections).spec(), &options, None, &Control::default());
    let mut report = String::new();
    for algebra in algebras.expect("it is not cancelled") {
        let end = if algebra.complete { "" } else { " ..." };
        report += &format!("{}: {}{end}\n", algebra.name, algebra.elements.join(" "));
        report.extend(
            algebra
                .warnings
                .iter()
                .map(|it| format!("  {}\n", it.message)),
        );
    }
    expected.assert_eq(&report);
}

#[test]
fn a_finite_sort_is_complete() {
    check(
        &format!("{BOOLEANS} equations [1] not(true) = false  [2] not(false) = true"),
        expect![[r#"
            BOOL: true false
        "#]],
    );
}

#[test]
fn a_missing_equation_shows_as_junk() {
    check(
        &format!("{BOOLEANS} equations [1] not(true) = false"),
        expect![[r#"
            BOOL: true false not(false) not(not(false)) ...
              possibly infinite sort: it has more than 4 elements
              junk: no equation reduces `not(false)`, `not(not(false))` to constructors
        "#]],
    );
}

#[test]
fn contradicting_equations_show_as_confusion() {
    check(
        &format!(
            "{BOOLEANS} variables b : -> BOOL  equations [1] not(true) = false  [2] not(b) = true"
        ),
        expect![[r#"
            BOOL: true false
              confusion: the equations give `false = true`
        "#]],
    );
}

#[test]
fn a_sort_that_rests_on_an_infinite_one_gets_a_warning() {
    check(
        "sorts NAT, SIGN
         functions 0 : -> NAT  s : NAT -> NAT  nil : -> SIGN  pos : -> SIGN  sign : NAT -> SIGN
         variables x : -> NAT  equations [1] sign(0) = nil  [2] sign(s(x)) = pos",
        expect![[r#"
            NAT: 0 s(0) s(s(0)) s(s(s(0))) ...
              possibly infinite sort: it has more than 4 elements
            SIGN: nil pos
              (in)directly based on the possibly infinite sort `NAT`
        "#]],
    );
}

#[test]
fn a_term_without_a_normal_form_is_left_out() {
    check(
        &format!("{BOOLEANS} equations [1] not(true) = false  [2] not(false) = not(not(true))"),
        expect![[r#"
            BOOL: true false ...
              `not(false)` is left out: rewriting `not(false)` never ends, because it leads back to itself:
              not(false) -> not(not(true)), by equation [2]
        "#]],
    );
}
