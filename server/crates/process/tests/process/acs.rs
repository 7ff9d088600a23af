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

#[test]
fn a_head_takes_a_process_apart() {
    let spec = fixture(
        "FIRST($X; _) := $X.  REST(_; $Y) := $Y.  ID($X) := $X.  OR(STOP, $Y) := $Y.
         BACK($X; $Y) := BACK($Y); BACK($X).  BACK('a(n)) := 'a(n + 1).  BACK(b) := b.
         LEFT($X + _) := $X.  LEFT($X | _) := $X.  OPEN($X\\{a, b}) := $X.  OPEN($X#[b/a]) := $X.
         TEST(_ if c) := 'c(c).  A(n) := a.  ARGUMENT(A(n)) := 'n(n).",
    );
    spec.same("BACK(b; 'a(1); 'a(5))", "'a(6); 'a(2); b");
    spec.same(
        "FIRST((a; b); c) + LEFT(d + e) + LEFT(f | g)",
        "a; b + d + f",
    );
    spec.same("OPEN(a\\{b, a}) + OPEN(c#[b/a]) + OPEN(d\\{a})", "a + c");
    spec.same("TEST(a if 1 > 2) + ARGUMENT(A(1 + 2))", "'c(false) + 'n(3)");
    spec.same("OR(STOP, b) + OR(a, c) + FIRST(A(1))", "b");
    assert_eq!(spec.menu("FIRST(in(x); 'o(x))", &[]), "in(?x)");
    assert_eq!(spec.menu("REST(a; in(x); 'o(x))", &["in(1)"]), "'o(1)");
    assert_eq!(
        spec.menu("ID(a; in(x); 'o(x); b)", &["a", "in(1)"]),
        "'o(1)"
    );
}

#[test]
fn a_sum_in_a_pattern_binds_its_variable() {
    let spec = fixture(
        "A(n + 1) := 'a(n).  B(m - n, m) := 'b(n).  C([-(2 + n)]) := 'c(n).  In := in(n + 1); 'out(n).",
    );
    spec.same("A(0) + B(1, 5) + C([3]) + A([])", "'a(-1) + 'b(4) + 'c(-5)");
    spec.same("(In | 'in(5))\\{in}", "tau; 'out(4)");
}

#[test]
fn operators_need_no_capital() {
    let spec = fixture(
        "infix left 850 then. prefix assoc 300 twice. infix non 400 times.
         $X then $Y := $X; $Y.  twice $X := $X times 2.  ID($X) := $X.
         _ times 0 := SKIP.  $X times (n + 1) := $X; $X times n if n >= 0.",
    );
    spec.same(
        "ID(a times 2) then twice b then then(c, d)",
        "a; a; b; b; c; d",
    );
}

#[test]
fn operators_may_be_named_by_constants() {
    let spec = fixture(
        r#"infix left 850 ">>". prefix assoc 300 'twice'. postfix non 250 "?".
           $X ">>" $Y := $X; $Y.  twice $X := $X; $X.  $X "?" := SKIP + $X.  ID($X) := $X."#,
    );
    spec.same(
        r#"ID(a ">>" b) ">>" "twice" 'c(">>") ">>" ">>"(d "?", e)"#,
        r#"a; b; 'c(">>"); 'c(">>"); (SKIP + d); e"#,
    );
}

#[test]
fn all_of_many_heads_that_match_are_alternatives() {
    let table = String::from_iter(
        (0..20).map(|it| format!("X({it}, _) := 'a({it}). X(_, f({it}, n)) := 'b(n).\n")),
    );
    let spec = fixture(&format!("{table} X(n, n) := c. X(3, 3) := d."));
    assert_eq!(spec.menu("X(3, 3)", &[]), "'a(3) c d");
    assert_eq!(spec.menu("X(4, f(5, 6))", &[]), "'a(4) 'b(6)");
    assert_eq!(spec.menu("X(20, g(5, 6))", &[]), "");
}

#[test]
fn inputs_that_differ_only_in_their_order_are_told_apart() {
    let spec =
        fixture("P := c; a(x, y); 'b(x, y) + d; a(x, y); 'b(y, x).").with_values(None, "0,1");
    assert_eq!(spec.size("P").1, 2 + 8 + 4 + 1);
}

#[test]
fn plain_acs_keeps_patterns_and_operators() {
    let spec = fixture(
        "infix left 850 then.  ($X; $Y) then $Z := $Y; $Z; $X.  STOP then 'a(n + 1) := 'a(n).
         P := (a; b; c) then d + STOP then 'a(3).",
    );
    fixture(&procalg_export::acs_text(spec.flat.spec())).same("P", "b; c; d; a + 'a(2)");
}
