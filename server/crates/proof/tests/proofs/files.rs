//! Proofs as text.

use expect_test::expect;
use procalg_analysis::Language;
use procalg_proof::{Header, Manuscript, Outline};

use crate::{BUFFERS, Desk};

const PROOF: &str = include_str!("../../../../../examples/buffers.proof");

fn flaw(specification: &str, proof: &str) -> String {
    Desk::new(Language::Psf, specification)
        .replay(proof)
        .expect_err("the proof is flawed")
}

pub fn written(outline: &Outline) -> String {
    let manuscript = Manuscript::default().revised(&Header::default(), outline);
    manuscript.text().to_owned()
}

#[test]
fn the_example_holds() {
    assert_eq!(Desk::new(Language::Psf, BUFFERS).replay(PROOF), Ok(()));
}

#[test]
fn a_proof_that_was_found_is_read_back() {
    let mut desk = Desk::new(Language::Psf, BUFFERS);
    assert_eq!(desk.search("System = TBB"), Ok(true));
    let text = written(&desk.proof.outline());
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
    expect!["A5: RSP does not apply to `put . One`: `put . One` and `TBB` are not equal"]
        .assert_eq(&flaw(&roomy, PROOF));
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

/// Takes the steps, saves what they show, and checks that text.
#[track_caller]
fn saved_claim(specification: &str, start: &str, steps: &[&str]) -> String {
    saved_claim_at(Desk::new(Language::Psf, specification), start, steps)
}

#[track_caller]
fn saved_claim_at(mut desk: Desk, start: &str, steps: &[&str]) -> String {
    desk.start(start);
    for step in steps {
        let result = desk.step(step);
        assert!(!result.starts_with("refused"), "{result}");
    }
    let mut outline = desk.proof.outline();
    outline.claim = desk.proof.first_result();
    let text = written(&outline);
    assert_eq!(desk.cleared().replay(&text), Ok(()), "{text}");
    outline.claim.unwrap()
}

#[test]
fn namesakes_are_saved_with_their_modules() {
    let text = "process module A begin exports begin atoms a processes P end
                  processes L definitions P = a . L  L = a . L end A
                process module B begin imports A processes L definitions L = a end B";
    assert_eq!(saved_claim(text, "P", &["UNFOLD"]), "P = a . A.L");
    assert_eq!(saved_claim(text, "B.L", &["UNFOLD"]), "B.L = a");
}

#[test]
fn a_claim_about_one_instance_of_a_module_is_read_back() {
    let text = "process module A begin exports begin atoms a processes P end
                  processes L definitions P = a . L  L = a . P end A
                process module B begin
                  imports A { renamed by [P -> Q, a -> b] }, A { renamed by [P -> R, a -> c] }
                end B";
    assert_eq!(saved_claim(text, "R", &["UNFOLD"]), "R = c . L");
}

#[test]
fn a_set_that_a_step_makes_is_read_back() {
    let text = "process module M begin sorts D functions d : -> D atoms a, b : D processes P
                  sets of atoms H = { a(x) | x in D }
                  definitions P = encaps(H, b(d) || a(d)) end M";
    let claim = saved_claim(text, "P", &["UNFOLD", "ENC_MRG"]);
    assert!(claim.contains("encaps({a(x1) | x1 in D}, a(d))"), "{claim}");
}

#[test]
fn a_variable_does_not_hide_a_constant() {
    let text = "process module M begin sorts D functions d : -> D atoms a : D end M";
    let proof = "procalg-proof 1\nA: a(d) for d: D";
    assert!(flaw(text, proof).contains("`d` is a constant"));
}

#[test]
fn the_processes_within_an_xp_module_are_read_back() {
    let desk = Desk::new(
        Language::Xp,
        include_str!("../../../../../examples/crossing.xp"),
    );
    let claim = saved_claim_at(desk, "Crossing", &["head-tail"]);
    assert!(claim.contains(". Train' ||"), "{claim}");
}
