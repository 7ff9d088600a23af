//! Sets, pattern heads, and the later operators of PSF.

use procalg_analysis::Language;

use crate::Fixture;

const DATA: &str = "
data module Data
begin
  exports begin
    sorts BOOL, D, BAG
    functions
      T : -> BOOL  F : -> BOOL  d0 : -> D  d1 : -> D  d2 : -> D
      next : D -> D  eq : D # D -> BOOL  empty : -> BAG  add : D # BAG -> BAG
  end
  variables x, y : -> D  bag : -> BAG
  equations
    [1] next(d0) = d1  [2] next(d1) = d2  [3] next(d2) = d0
    [4] eq(x, x) = T  [5] eq(x, y) = F when next(x) = y  [6] eq(x, y) = F when next(y) = x
    [7] add(x, add(y, bag)) = add(y, add(x, bag))
end Data
";

const DECLARATIONS: &str = "
  imports Data
  atoms a, b, ab  s, r, c, u : D  s2, r2, c2, shifted : D # D
  sets
    of D Low = { d0, d1 }
    of atoms
      H = { s(x), r(x) | x in D }
      I = { c(x), a | x in D }
      Some = { s(d0), b, r(x), s2(x, x), u(next(x)) | x in Low }
      Others = { s2(x, y), r2(x, y), r(x) | x in D, y in D } \\ Some
  communications
    a | b = ab
    s(x) | r(x) = c(x) for x in D
    s2(x, y) | r2(x, y) = c2(x, y) for x in D, y in Low
    u(x) | r2(y, x) = shifted(next(x), y) for x in D, y in D
  variables x : -> D  bag : -> BAG
";

/// Processes with their definitions, over the usual data, atoms and sets.
pub fn fixture(processes: &str, definitions: &str) -> Fixture {
    let module = format!("processes {processes} {DECLARATIONS} definitions {definitions}");
    Fixture::new(
        Language::Psf,
        &format!("{DATA} process module M begin {module} end M"),
    )
}

fn plain() -> Fixture {
    fixture("X", "X = a")
}

#[test]
fn sums_and_merges_range_over_sets() {
    plain().same("sum(x in Low, s(x))", "s(d0) + s(d1)");
    plain().same("merge(x in Low, s(x))", "s(d0) || s(d1)");
    plain().fails("merge(bag in BAG, a)", "infinite-merge", &["BAG"]);
}

#[test]
fn sets_of_atoms_depend_on_arguments() {
    plain().same(
        "encaps(Some, sum(x in D, s(x) + u(x)))",
        "s(d1) + s(d2) + u(d0)",
    );
    plain().same(
        "hide(Some, sum(x in D, r(x) . s(x)))",
        "skip . skip + skip . s(d1) + r(d2) . s(d2)",
    );
}

#[test]
fn elements_of_sets_are_taken_modulo_the_equations_of_constructors() {
    let spec = Fixture::new(
        Language::Psf,
        "process module M begin
           sorts RING, INT, D, SET
           functions
             o : -> RING  up : RING -> RING  0 : -> INT  s : INT -> INT  p : INT -> INT
             d : -> D  empty : -> SET  add : D # SET -> SET
           atoms a : RING  b : INT  c : SET
           sets of atoms H = { a(up(r)), b(s(i)), c(add(x, t)) | r in RING, i in INT, x in D, t in SET }
           variables r : -> RING  i : -> INT  x : -> D  t : -> SET
           equations
             [1] up(up(up(o))) = o  [2] s(p(i)) = i  [3] p(s(i)) = i
             [4] add(x, add(x, t)) = add(x, t)
         end M",
    );
    spec.same("encaps(H, a(o) + a(up(o)))", "delta");
    spec.same("encaps(H, b(0) + b(s(0)))", "delta");
    spec.same("encaps(H, c(empty) + c(add(d, empty)))", "c(empty)");
}

#[test]
fn communications_are_patterns() {
    assert_eq!(
        plain().menu("u(d0) || r2(d2, d0)", &[]),
        "r2(d2,d0) shifted(d1,d2) u(d0)"
    );
    assert_eq!(
        plain().menu("s2(d0, d2) || r2(d0, d2)", &[]),
        "r2(d0,d2) s2(d0,d2)"
    );
}

#[test]
fn every_matching_head_is_an_alternative() {
    let spec = fixture("P : D  Q : D", "P(d0) = a  P(x) = s(x)  Q(d0) = a");
    spec.same("P(next(d2))", "a + s(d0)");
    spec.same("Q(d1)", "delta");
    spec.same("sum(x in D, Q(x) . s(x))", "a . s(d0)");
}

#[test]
fn heads_match_modulo_permutations() {
    let spec = fixture(
        "Flush : BAG",
        "Flush(add(x, bag)) = s(x) . Flush(bag)  Flush(empty) = a",
    );
    spec.same(
        "Flush(add(d0, add(d1, add(d2, empty))))",
        "(s(d0) || s(d1) || s(d2)) . a",
    );
}

#[test]
fn an_interrupt_resumes_and_a_disrupt_does_not() {
    let spec = fixture(
        "X, Y",
        "X = a . Y + s(d0) . s(d1) . X  Y = b + s(d0) . s(d1) . Y",
    );
    spec.same("interrupt(a . b, s(d0) . s(d1))", "X");
    spec.same("disrupt(a . b, s(d0))", "a . (b + s(d0)) + s(d0)");
}

#[test]
fn priority_keeps_the_first_set_that_has_a_step() {
    plain().same("prio(I > H > atoms, a . (b + s(d0)) + s(d1))", "a . s(d0)");
    plain().same("prio(I > atoms, s(d0) || r(d0))", "c(d0)");
}

#[test]
fn iteration_and_nesting() {
    let spec = fixture("X", "X = a . X + b");
    spec.same("a * b", "X");
    assert_eq!(spec.menu("a # b", &["a", "a", "b"]), "a");
    assert_eq!(spec.menu("(a # b) . ab", &["a", "a", "b", "a", "a"]), "ab");
}

#[test]
fn the_elements_of_a_set_may_be_computed_by_built_in_functions() {
    let it = Fixture::new(
        Language::Psf,
        "process module M begin imports Numbers atoms n : NUMBER
           sets of NUMBER Few = { 1, 3 } of atoms I = { n(x * 2) | x in Few }
         end M",
    );
    it.same("hide(I, n(2) . n(4) . n(6))", "skip . n(4) . skip");
}

#[test]
fn an_unbound_set_is_an_error_only_where_it_matters() {
    let it = Fixture::new(
        Language::Psf,
        "process module M begin parameters P begin sets of atoms F end P
           imports Numbers atoms n : NUMBER sets of atoms I = F + { n(1) }
         end M",
    );
    it.same("hide(I, n(1))", "skip");
    it.fails("hide(I, n(2))", "unbound-parameter", &["the set `F`"]);
}
