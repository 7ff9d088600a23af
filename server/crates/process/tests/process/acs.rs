//! Value passing, `SKIP`, and processes as arguments.

use procalg_analysis::Language;

use crate::Fixture;

fn fixture(text: &str) -> Fixture {
    Fixture::new(Language::Acs, text)
}

#[test]
fn a_binding_flows_out_of_merges_and_choices() {
    let spec = fixture("Both := (a(x) | b(y)); 'c(x+y).  Either := (a(x) + b); 'c(x).");
    assert_eq!(spec.menu("Both", &["b(2)", "a(1)"]), "'c(3)");
    assert_eq!(spec.menu("Either", &["a(1)"]), "'c(1)");
    assert_eq!(spec.menu("Either", &["b"]), "");
}

#[test]
fn an_input_matches_its_pattern() {
    let spec = fixture("Pass(v) := ('c(v) | c(box(x,[h|t])); 'got(x,t))\\{c}.");
    assert_eq!(spec.menu("Pass(box(1,[2,3]))", &[]), "tau(c(box(1,[2,3])))");
    assert_eq!(spec.menu("Pass(box(1,[2,3]))", &["tau"]), "'got(1,[3])");
    assert_eq!(spec.size("Pass(box(1,[]))"), (1, 0, 1));
}

#[test]
fn an_open_input_needs_values() {
    let spec = fixture("Cell := in(x); 'out(x); Cell.");
    spec.fails("Cell", "open-step", &["`x`"]);
    assert_eq!(spec.with_values(None, "0,1").size("Cell"), (3, 4, 0));
}

#[test]
fn a_step_may_discard_a_side_that_can_terminate() {
    let spec = fixture("P := (SKIP + a) | b.  Q := (SKIP + a) | (SKIP + b) | c.");
    spec.same("P", "a; b + b; (SKIP + a) + b");
    spec.same("Q; SKIP", "Q");
    assert_eq!(spec.menu("(b; STOP) | (SKIP + a) | STOP", &["b"]), "a");
}

#[test]
fn a_process_argument_reads_afresh_at_each_use() {
    let spec = fixture("TWICE($X) := $X; $X.  P := TWICE(get(c); 'put(c)).");
    assert_eq!(spec.menu("P", &["get(1)", "'put(1)", "get(2)"]), "'put(2)");
}

#[test]
fn what_cannot_be_evaluated_enables_no_step() {
    let spec = fixture("P(n) := 'a(1 mod n) + (b if n + \"x\" > 0) + c.");
    assert_eq!(spec.menu("P(0)", &[]), "c");
}

#[test]
fn recursion_through_restriction_and_relabelling_stays_finite() {
    let spec = fixture("P := (a; P)#[b/a, a/b]\\{c}.");
    assert_eq!(spec.size("P"), (2, 2, 0));
}

#[test]
fn components_are_listed_alone_if_they_send_only_listed_values() {
    use procalg_lts::{System, UNPACED};
    let text = "Cell := in(x); 'out(x); Cell.  Next := in(x); 'out(x + 1); Next.
        Same := (Cell#[mid/out] | Cell#[mid/in])\\{mid}.
        More := (Next#[mid/out] | Cell#[mid/in])\\{mid}.";
    let spec = Fixture::new(Language::Acs, text).with_values(None, "0,1");
    assert!(crate::twins::has_network_like(
        &spec.explorer("Same"),
        &spec.lts("Same"),
        text
    ));
    let mut more = spec.explorer("More").system().expect("a system");
    assert!(more.network(UNPACED).expect("nothing cancels").is_none());
}
