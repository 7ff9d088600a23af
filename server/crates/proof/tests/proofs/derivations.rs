//! Whole derivations, step by step.

use expect_test::{Expect, expect};
use procalg_analysis::Language;
use procalg_proof::Change;

use crate::{BUFFERS, Desk};

const DATA: &str = "
sort Bool Nat
func T, F : -> Bool   0 : -> Nat   s : Nat -> Nat
map  eq : Nat # Nat -> Bool
var  m, n : Nat
rew  eq(0,0) = T  eq(0,s(n)) = F  eq(s(m),0) = F  eq(s(m),s(n)) = eq(m,n)
act  a b c  up, send, take, pass : Nat
comm send | take = pass
proc Count(n:Nat) = up(n) . Count(s(n))
     Twice(n:Nat) = up(n) . Twice(s(n)) + up(n) . Twice(s(n))
     Loop = a . Loop
     Loop2 = a . a . Loop2
     Unguarded = Unguarded + a
     Silent = tau . Silent
     Both = a + b
";

/// Each line of `script` is `start EXPRESSION` or a step. The expectation lists the results.
#[track_caller]
pub fn derive(desk: &mut Desk, script: &str, expected: Expect) {
    let results = script
        .lines()
        .map(str::trim)
        .filter(|line| !line.is_empty())
        .map(|line| match line.strip_prefix("start ") {
            Some(expression) => {
                desk.start(expression);
                format!("{expression}\n")
            }
            None => format!("  = {}\n", desk.step(line)),
        });
    expected.assert_eq(&results.collect::<String>());
}

/// The derivation of section 5.7.2 of *Tools for PSF*, whose lines A1 to C4 these are, with this
/// specification's names.
#[test]
fn two_buffers_are_one_by_the_derivation_of_the_thesis() {
    let mut desk = Desk::new(Language::Psf, BUFFERS);
    desk.change(Change::Claim("System = TBB".into())).unwrap();
    let script = "
        start System
        head-tail
        head-tail at 2
        SKPACP_T1B
        fold at 2 with S'
        start S'
        head-tail
        fold at 1.2 with S''
        fold at 2.2
        start S''
        head-tail
        head-tail at 2
        SKPACP_T1B
        fold at 2";
    derive(
        &mut desk,
        script,
        expect![[r#"
        System
          = put . hide(I, encaps(H, offer . Front || Back))
          = put . skip . hide(I, encaps(H, Front || get . Back))
          = put . hide(I, encaps(H, Front || get . Back))
          = put . S'
        S'
          = put . hide(I, encaps(H, offer . Front || get . Back)) + get . hide(I, encaps(H, Back || Front))
          = put . S'' + get . hide(I, encaps(H, Back || Front))
          = put . S'' + get . System
        S''
          = get . hide(I, encaps(H, Back || offer . Front))
          = get . skip . hide(I, encaps(H, get . Back || Front))
          = get . hide(I, encaps(H, get . Back || Front))
          = get . S'
    "#]],
    );
    assert!(!desk.proof.is_proved());
    desk.proof.select("A").unwrap();
    assert_eq!(desk.step("RSP with TBB"), "TBB");
    assert!(desk.proof.is_proved());
}

#[test]
fn a_proof_with_a_variable_covers_infinitely_many_states() {
    let mut desk = Desk::new(Language::Mcrl, DATA);
    desk.change(Change::Claim("Twice(n) = Count(n) for n: Nat".into()))
        .unwrap();
    let script = "
        start Count(n) for n: Nat
        UNFOLD
        start Twice(n) for n: Nat
        UNFOLD
        ALT_IDENT
        RSP with B2 = A1";
    derive(
        &mut desk,
        script,
        expect![[r#"
        Count(n) for n: Nat
          = up(n) . Count(s(n))
        Twice(n) for n: Nat
          = up(n) . Twice(s(n)) + up(n) . Twice(s(n))
          = up(n) . Twice(s(n))
          = Count(n)
    "#]],
    );
    assert!(desk.proof.is_proved());
}

#[test]
fn a_communication_fixes_the_variable_of_a_sum() {
    let script = "
        start encap({send, take}, send(s(0)) || sum(n:Nat, take(n) . up(n)))
        recursive-head-tail";
    derive(
        &mut Desk::new(Language::Mcrl, DATA),
        script,
        expect![[r#"
        encap({send, take}, send(s(0)) || sum(n:Nat, take(n) . up(n)))
          = pass(s(0)) . up(s(0))
    "#]],
    );
}

#[test]
fn deadlocks_are_found_and_eliminated() {
    let script = "
        start encap({send, take}, a . send(0) . b + c)
        find-deadlocks
        eliminate-deadlocks";
    derive(
        &mut Desk::new(Language::Mcrl, DATA),
        script,
        expect![[r#"
        encap({send, take}, a . send(0) . b + c)
          = encap({send, take}, a . delta . b + c)
          = encap({send, take}, a . delta + c)
    "#]],
    );
}

#[test]
fn a_step_that_does_not_apply_gives_the_reason_and_keeps_the_proof() {
    let mut desk = Desk::new(Language::Mcrl, DATA);
    let script = "
        start a . (b + c)
        SEQ_ALT
        ALT_COM at 2
        ALT_COMM at 3
        ALT_COMM at 2";
    derive(
        &mut desk,
        script,
        expect![[r#"
        a . (b + c)
          = refused: SEQ_ALT does not apply to `a . (b + c)`: it does not have the form of the left-hand side
          = refused: `ALT_COM` is no law, no tactic and no earlier line; did you mean `ALT_COMM`?
          = refused: there is no subterm at that position
          = a . (c + b)
    "#]],
    );
    desk.proof.undo().unwrap();
    assert_eq!(desk.goal(), "a . (b + c)");
}

#[test]
fn a_conditional_axiom_leaves_alone_what_may_still_communicate() {
    let script = "
        start encap({send, take, a}, send(0) || (take(0) + a))
        ENC_MRG
        start hide({send, b}, take(0) || send(0) . b)
        HID_MRG";
    derive(
        &mut Desk::new(Language::Mcrl, DATA),
        script,
        expect![[r#"
        encap({send, take, a}, send(0) || (take(0) + a))
          = encap({send, take, a}, send(0) || encap({a}, take(0) + a))
        hide({send, b}, take(0) || send(0) . b)
          = hide({send, b}, take(0) || hide({b}, send(0) . b))
    "#]],
    );
}

#[test]
fn the_search_proves_finite_claims() {
    assert_eq!(
        Desk::new(Language::Psf, BUFFERS).search("System = TBB"),
        Ok(true)
    );
    for claim in [
        "Loop = Loop2",
        "a . tau . b = a . b",
        "a . (tau . b + b) = a . b",
        "a || b = b . a + a . b",
    ] {
        assert_eq!(
            Desk::new(Language::Mcrl, DATA).search(claim),
            Ok(true),
            "{claim}"
        );
    }
}

#[test]
fn the_search_proves_no_false_claim() {
    for claim in [
        "a . (b + c) = a . b + a . c",
        "tau . a = a",
        "Loop = a",
        "Unguarded = a + b",
        "Silent = tau . a",
    ] {
        assert_ne!(
            Desk::new(Language::Mcrl, DATA).search(claim),
            Ok(true),
            "{claim}"
        );
    }
}

/// `a + b` solves `X = X + a`, and `tau . a` solves `X = tau . X`, but so do other processes.
#[test]
fn an_unguarded_equation_has_no_unique_solution() {
    let script = "
        start Both
        UNFOLD
        ALT_IDENT reversed at 1
        rearrange with (a + b) + a
        fold at 1
        start Unguarded
        UNFOLD
        RSP with B1 = A4
        start tau . a
        SKPACP_T1B reversed
        start Silent
        UNFOLD
        RSP with D1 = C1";
    derive(
        &mut Desk::new(Language::Mcrl, DATA),
        script,
        expect![[r#"
        Both
          = a + b
          = a + a + b
          = a + b + a
          = Both + a
        Unguarded
          = Unguarded + a
          = refused: RSP does not apply to `Unguarded + a`: the equations of `Unguarded` and `Both` are not guarded: they can recur with no visible action between, and silent steps are no guards
        tau . a
          = tau . tau . a
        Silent
          = tau . Silent
          = refused: RSP does not apply to `tau . Silent`: the equations of `Silent` and `tau . a` are not guarded: they can recur with no visible action between, and silent steps are no guards
    "#]],
    );
}

#[test]
fn a_built_in_function_is_no_constructor() {
    let text = "process module M begin
          imports Numbers
          atoms a, s, r, c : NUMBER
          sets of atoms H = { a(x + 1) | x in NUMBER }
          communications s(x + 1) | r(x) = c(x) for x in NUMBER
        end M";
    let script = "
        start encaps(H, a(3))
        ENC_ATM
        start s(3) || r(2)
        head-tail
        start sum(x in NUMBER, [x * x = 4] -> a(x))
        SUM_LIST
        GRD_FALSE at 1
        start sum(x in NUMBER, [x = 2 - 5] -> a(x * x))
        SUM_ELIM
        start sum(x in NUMBER, a(1))
        SUM_UNUSED";
    derive(
        &mut Desk::new(Language::Psf, text),
        script,
        expect![[r#"
        encaps(H, a(3))
          = refused: ENC_ATM does not apply to `encaps(H, a(3))`: it holds only if a is not in H
        s(3) || r(2)
          = refused: head-tail does not apply to `s(3) || r(2)`: it takes a search through infinitely many values
        sum(x in NUMBER, [x * x = 4] -> a(x))
          = refused: SUM_LIST does not apply to `sum(x in NUMBER, [x * x = 4] -> a(x))`: NUMBER is not small enough to list
          = refused: GRD_FALSE does not apply to `[x * x = 4] -> a(x)`: whether g is false depends on a variable, or on a search through an infinite sort
        sum(x in NUMBER, [x = 2 - 5] -> a(x * x))
          = a((2 - 5) * (2 - 5))
        sum(x in NUMBER, a(1))
          = a(1)
    "#]],
    );
}
