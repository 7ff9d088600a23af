//! Proofs as text.

use expect_test::expect;
use procalg_analysis::Language;
use procalg_proof::{Header, proof_text};

use crate::{BUFFERS, Desk};

const PROOF: &str = include_str!("../../../../../examples/buffers.proof");

fn flaw(specification: &str, proof: &str) -> String {
    Desk::new(Language::Psf, specification)
        .replay(proof)
        .expect_err("the proof is flawed")
}

#[test]
fn the_example_holds() {
    assert_eq!(Desk::new(Language::Psf, BUFFERS).replay(PROOF), Ok(()));
}

#[test]
fn a_proof_that_was_found_is_read_back() {
    let mut desk = Desk::new(Language::Psf, BUFFERS);
    assert_eq!(desk.search("System = TBB"), Ok(true));
    let text = proof_text(&Header::default(), &desk.proof.outline());
    assert_eq!(desk.cleared().replay(&text), Ok(()));
}

#[test]
fn the_first_step_that_a_changed_specification_breaks_is_named() {
    let forgetful = BUFFERS.replace("Back = fetch . get . Back", "Back = fetch . Back");
    expect![
        "A2: the step gives `put . skip . hide(I, encaps(H, Front || Back))`, not what is written"
    ]
    .assert_eq(&flaw(&forgetful, PROOF));
    let roomy = BUFFERS.replace("Full = get . Half", "Full = get . Half + put . Full");
    expect!["A5: RSP does not apply to `put . One`: `put . One` and `TBB` are not equal; `compare -e rooted-weak` shows how they differ"].assert_eq(&flaw(&roomy, PROOF));
}

#[test]
fn steps_that_hold_do_not_prove_another_claim() {
    let other = PROOF.replace("claim System = TBB", "claim System = Half");
    expect!["every step holds, but no sequence takes one side of the claim to the other"]
        .assert_eq(&flaw(BUFFERS, &other));
}

#[test]
fn a_result_that_is_written_must_be_the_one_that_the_step_gives() {
    let proof = "procalg-proof 1\nclaim TBB = get . Half\nA: TBB\nA1 = get . Half\n  by UNFOLD\n";
    expect!["A1: the step gives `put . Half`, not what is written"]
        .assert_eq(&flaw(BUFFERS, proof));
}

#[test]
fn a_later_format_is_refused_by_its_version() {
    expect![
        "this proof has format version 2, and this procalg reads up to 1; install a later procalg"
    ]
    .assert_eq(&flaw(
        BUFFERS,
        &PROOF.replace("procalg-proof 1", "procalg-proof 2"),
    ));
}

#[test]
fn a_claim_is_about_the_specification_and_not_about_what_folding_names() {
    let proof = "procalg-proof 1\nclaim put = NAME\nA: put\nA1 by fold with NAME\n";
    expect!["`Gone` is no process of the specification: a `fold` of this proof defines it, so a claim about it says nothing"]
        .assert_eq(&flaw(BUFFERS, &proof.replace("NAME", "Gone")));
    expect!["A1: fold does not apply to `put`: `delta` means something else already"]
        .assert_eq(&flaw(BUFFERS, &proof.replace("NAME", "delta")));
}

#[test]
fn a_proof_without_a_claim_claims_its_last_line_without_a_new_name() {
    let mut desk = Desk::new(Language::Psf, BUFFERS);
    desk.start("TBB");
    desk.step("UNFOLD");
    assert_eq!(desk.step("fold with Next"), "Next");
    assert_eq!(desk.proof.first_result().unwrap(), "TBB = put . Half");
}
