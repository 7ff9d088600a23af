//! Warnings about missing cases and overlapping equations.

use procalg_spec::Control;

use crate::with_numbers;

#[track_caller]
fn check(sections: &str, expected: &[&str]) {
    let flat = with_numbers(sections);
    let warnings = procalg_rewrite::check_equations(flat.spec(), None, &Control::default());
    let warnings = warnings.expect("it is not cancelled").into_iter();
    assert_eq!(warnings.map(|it| it.message).collect::<Vec<_>>(), expected);
}

#[test]
fn complete_equations_get_no_warning() {
    check("", &[]);
}

#[test]
fn a_missing_case_comes_with_a_term() {
    check(
        "functions minus : NAT # NAT -> NAT
         equations [1] minus(x, 0) = x  [2] minus(s(x), s(y)) = minus(x, y)",
        &["no equation of `minus` applies to `minus(0,s(0))`"],
    );
}

#[test]
fn conditions_may_leave_a_case_out_or_cover_all() {
    let first =
        "functions max : NAT # NAT -> NAT equations [1] max(x, y) = y when less(x, y) = true";
    check(
        &format!("{first} [2] max(x, y) = x when less(y, x) = true"),
        &["no equation of `max` applies to `max(0,0)`"],
    );
    check(
        &format!("{first} [2] max(x, y) = x when less(x, y) = false"),
        &[],
    );
}

#[test]
fn an_overlap_counts_only_if_the_results_differ() {
    let first = "functions or : BOOL # BOOL -> BOOL
                 equations [1] or(false, false) = false  [2] or(true, p) = true";
    check(&format!("{first} [3] or(p, true) = true"), &[]);
    check(
        &format!("{first} [3] or(p, true) = false"),
        &["`or(true,true)` rewrites to `true` by equation [2], but to `false` by equation [3]"],
    );
}

#[test]
fn an_overlap_may_lie_below_the_root() {
    check(
        "functions raw : -> NAT  test : NAT -> BOOL
         equations [1] raw = 0  [2] test(raw) = true  [3] test(0) = false  [4] test(s(x)) = false",
        &["`test(raw)` rewrites to `false` by equation [1], but to `true` by equation [2]"],
    );
}

#[test]
fn a_function_inside_a_left_hand_side_is_no_missing_case() {
    check(
        "functions not : BOOL -> BOOL
         equations [1] not(true) = false  [2] not(false) = true  [3] not(less(x, x)) = true",
        &[],
    );
}

#[test]
fn an_endless_equation_does_not_stop_the_checks() {
    check(
        "functions f : NAT -> NAT  equations [1] f(x) = f(s(x))  [2] f(0) = 0",
        &[],
    );
}

#[test]
fn a_literal_before_a_variable_is_no_overlap_and_alone_leaves_cases_out() {
    let warnings = |equations: &str| {
        let flat = crate::psf(&format!(
            "imports Numbers  functions f : NUMBER -> NUMBER  variables n : -> NUMBER
             equations {equations}"
        ));
        let found = procalg_rewrite::check_equations(flat.spec(), None, &Control::default());
        Vec::from_iter(
            found
                .expect("it is not cancelled")
                .into_iter()
                .map(|it| it.message),
        )
    };
    assert_eq!(warnings("[1] f(0) = 1  [2] f(n) = div(6, n - 1)"), [""; 0]);
    assert_eq!(
        warnings("[1] f(0) = 1  [2] f(1) = 0"),
        ["no equation of `f` applies to `f(2)`"]
    );
    assert_eq!(
        warnings("[1] f(0) = 1  [2] f(n) = n when gt(n, 0) = true"),
        ["no equation of `f` applies to `f(-1)`"]
    );
}
