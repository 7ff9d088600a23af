//! Steps that are missing because a term has no value.

use procalg_analysis::Language;
use procalg_process::{Explorer, Stepper};
use procalg_spec::Control;

use crate::Fixture;

/// The warnings after the menus of the first state, twice, and of those one step further.
fn warnings(language: Language, text: &str) -> Vec<String> {
    let Explorer {
        spec,
        process,
        bounds,
        ..
    } = Fixture::new(language, text).explorer("P");
    let mut stepper = Stepper::new(spec, &bounds, Control::default()).expect("a stepper");
    let first = stepper.start(process).expect("a state");
    stepper.menu(first).expect("a menu");
    for step in stepper.menu(first).expect("a menu").steps {
        let next = stepper.target(&step).expect("a target");
        stepper.menu(next).expect("a menu");
    }
    let warnings = stepper.warnings().into_iter();
    let warnings = warnings.inspect(|it| assert!(it.site.is_some(), "{it:?}"));
    warnings
        .map(|it| format!("{}: {}", it.code, it.message))
        .collect()
}

fn psf(definitions: &str) -> Vec<String> {
    let text = format!(
        "process module M begin
           sorts C, PAIR
           functions red, green, blue : -> C  next, mix : C -> C  pair : C # C -> PAIR
           atoms a  show : C  processes P  Q : C
           variables c : -> C
           equations [1] next(red) = green  [2] mix(c) = next(c)
           definitions {definitions}
         end M"
    );
    warnings(Language::Psf, &text)
}

#[test]
fn a_stuck_guard_is_told_once() {
    assert_eq!(
        psf("P = Q(green) + Q(blue)  Q(c) = a . P + [mix(c) = red] -> a"),
        [
            "stuck-guard: the guard `mix(c) = red` is taken to be false, because no equation applies to `next(green)`"
        ]
    );
}

#[test]
fn a_stuck_guard_under_a_sum_is_told() {
    assert_eq!(
        psf("P = sum(d in C, sum(e in C, [d = e] -> [next(d) = green] -> show(d)))"),
        [
            "stuck-guard: the guard `next(d) = green` is taken to be false, because no equation applies to `next(green)`"
        ]
    );
}

#[test]
fn a_guard_that_constructors_make_false_is_not_told() {
    let guards = "P = a + [next(red) = red] -> a + [pair(next(blue), red) = pair(red, blue)] -> a
                    + [next(blue) = next(blue)] -> a + Q(blue)  Q(red) = a";
    assert_eq!(psf(guards), [""; 0]);
}

#[test]
fn a_call_with_a_stuck_argument_is_told() {
    assert_eq!(
        psf("P = a . Q(next(blue))  Q(red) = a  Q(green) = a"),
        [
            "stuck-call: `Q(next(blue))` matches no definition and is a deadlock, because no equation applies to `next(blue)`"
        ]
    );
}

#[test]
fn a_failed_evaluation_is_told() {
    let text = "P := a; Q(0) + Q(0). Q(n) := 'out(1 mod n) + (b if n + \"x\" > 1) + (c if n = 1).";
    let found = warnings(Language::Acs, text);
    assert_eq!(found.len(), 2, "{found:?}");
    assert!(
        found[0].starts_with("evaluation-error: a step is left out: `1 mod 0`"),
        "{found:?}"
    );
}
