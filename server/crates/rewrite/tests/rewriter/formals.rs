//! Terms with formal functions that no import has bound.

use procalg_rewrite::{Options, rewrite, rewrite_sides};
use procalg_spec::{Code, Control, Variables};

use crate::with_numbers;

const GENERIC: &str = "
    parameters Given begin functions M, N : -> NAT  flip : NAT -> NAT end Given
    sorts BAG
    functions empty : -> BAG  add : NAT # BAG -> BAG  size : BAG -> NAT  is-zero : NAT -> BOOL
    variables b : -> BAG
    equations
      [order] add(x, add(y, b)) = add(y, add(x, b))
      [S1] size(empty) = 0  [S2] size(add(x, b)) = s(size(b))
      [Z1] is-zero(0) = true  [Z2] is-zero(x) = false
      [law] flip(flip(x)) = x
";

fn normal_form(text: &str) -> Result<String, Code> {
    let flat = with_numbers(GENERIC);
    let term = flat.term(text, None).expect("a term");
    let (options, control) = (Options::default(), Control::default());
    let found = rewrite(
        flat.spec(),
        &term,
        &Variables::new(),
        &options,
        None,
        &control,
    );
    found.map(|it| it.normal_form).map_err(|it| it.code)
}

fn are_equal(left: &str, right: &str) -> Result<bool, Code> {
    let flat = with_numbers(GENERIC);
    let (left, right) = flat.term_pair(left, right).expect("terms");
    let (options, control) = (Options::default(), Control::default());
    let found = rewrite_sides(flat.spec(), [&left, &right], &options, &control);
    found.map(|it| it.1.is_none()).map_err(|it| it.code)
}

#[test]
fn a_result_that_is_right_for_every_binding_is_given() {
    for (term, result) in [
        ("size(add(N, add(M, empty)))", "s(s(0))"),
        ("plus(s(0), N)", "s(N)"),
        ("times(0, plus(N, M))", "0"),
        ("is-zero(s(N))", "false"),
        ("flip(flip(N))", "N"),
    ] {
        assert_eq!(normal_form(term).as_deref(), Ok(result), "{term}");
    }
}

#[test]
fn a_result_that_needs_the_value_is_an_error() {
    let long = "is-zero(plus(times(0, times(10, times(10, 10))), N))";
    for term in [
        "less(0, N)",
        "is-zero(N)",
        "if(is-zero(flip(0)), 0, 10)",
        long,
    ] {
        assert_eq!(normal_form(term), Err(Code::UnboundParameter), "{term}");
    }
}

#[test]
fn two_sides_differ_only_if_they_do_for_every_binding() {
    assert_eq!(are_equal("N", "M"), Err(Code::UnboundParameter));
    assert_eq!(are_equal("s(N)", "0"), Ok(false));
    assert_eq!(
        are_equal("add(N, add(M, empty))", "add(M, add(N, empty))"),
        Ok(true)
    );
    assert_eq!(are_equal("add(N, add(0, empty))", "empty"), Ok(false));
}
