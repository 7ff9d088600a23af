//! What is in a set, where the answer takes some thought.

use expect_test::expect;
use procalg_data::{Answer, finiteness};
use procalg_rewrite::Extent;
use procalg_spec::Control;

use crate::Fixture;

fn sets(definitions: &str) -> Fixture {
    Fixture::new("", &format!("sets {definitions}"))
}

#[test]
fn a_finite_part_of_an_infinite_set_is_listed() {
    let mut it = sets(r"of NAT S = NAT . { s(0), 0 }  T = { 0, s(0) } \ { s(n) | n in NAT }");
    assert_eq!(it.members("S").expect("finite"), ["s(0)", "0"]);
    assert_eq!(it.members("T").expect("finite"), ["0"]);
}

#[test]
fn the_first_binder_changes_slowest() {
    let mut it = sets("of D S = { d0, d1 } of atoms H = { b(y, x) | x in S, y in S }");
    let expected = ["b d0 d0", "b d1 d0", "b d0 d1", "b d1 d1"];
    assert_eq!(it.members("H").expect("finite"), expected);
}

#[test]
fn an_empty_binder_empties_only_the_elements_that_use_it() {
    let mut it = sets(r"of D E = D \ D of atoms H = { c, b(odd(n), x) | n in NAT, x in E }");
    assert_eq!(it.members("H").expect("finite"), ["c"]);
    assert_eq!(it.holds("c", "H"), Answer::Yes);
    assert_eq!(it.holds("b d0 d0", "H"), Answer::No);
}

#[test]
fn one_operand_may_decide_though_another_is_unbound() {
    let mut it = Fixture::new(
        "parameters P begin sets of atoms F end P",
        r"sets of atoms U = F + { a(d0) }  I = F . { a(d0) }  E = { c } \ (F + { c })",
    );
    assert_eq!(it.holds("a d0", "U"), Answer::Yes);
    assert_eq!(it.holds("a d1", "I"), Answer::No);
    assert_eq!(it.holds("a d1", "U"), Answer::Unbound(it.set("F")));
    assert_eq!(it.members("E"), Ok(Vec::new()));
    assert_eq!(it.members("I"), Err(Extent::Undecided));
}

#[test]
fn a_search_without_end_finds_members_but_excludes_nothing() {
    let mut it = sets("of D S = { odd(n) | n in NAT }");
    assert_eq!(it.holds("d1", "S"), Answer::Yes);
    assert_eq!(it.holds("d2", "S"), Answer::Undecided(it.set("S")));
    assert_eq!(it.members("S"), Err(Extent::Undecided));
}

#[test]
fn a_computed_element_is_decided_beside_an_unknown() {
    let mut it = sets("of atoms H = { b(f(x), y) | x in D, y in D }");
    assert_eq!(it.holds("b d2 u", "H"), Answer::Yes);
    assert_eq!(it.holds("b d0 u", "H"), Answer::No);
    assert_eq!(it.holds("b u d0", "H"), Answer::Open);
}

#[test]
fn an_unknown_may_become_a_stuck_term() {
    let mut it = sets("of D S = { d0, d1, d2, d3 }  T = D");
    assert_eq!(it.holds("u", "S"), Answer::Open);
    assert_eq!(it.holds("u", "T"), Answer::Yes);
}

#[test]
fn the_finiteness_report_covers_sorts_and_sets() {
    let it = sets(
        r"of atoms H = { a(x) | x in D }  I = { a(odd(n)) | n in NAT }
          of NAT POSITIVE = NAT \ { 0 }  of D REST = D \ { d0, d1, f(d1) }",
    );
    let report = finiteness(it.flat.spec(), &Control::default()).expect("it is not cancelled");
    let lines = (report.iter()).map(|it| format!("{}: {} {:?}\n", it.name, it.extent, it.elements));
    expect![[r#"
        D: finite, 4 elements ["d0", "d1", "d2", "d3"]
        NAT: infinite []
        H: finite, 4 elements ["a(d0)", "a(d1)", "a(d2)", "a(d3)"]
        I: possibly infinite []
        POSITIVE: infinite []
        REST: finite, 1 element ["d3"]
    "#]]
    .assert_eq(&lines.collect::<String>());
}
