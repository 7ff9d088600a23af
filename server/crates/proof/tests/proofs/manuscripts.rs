//! Saving a proof that was loaded.

use expect_test::expect;
use procalg_analysis::Language;
use procalg_proof::{Change, Header, Manuscript};

use crate::{BUFFERS, Desk};

const PROOF: &str = include_str!("../../../../../examples/buffers.proof");

fn loaded(text: &str) -> (Desk, Manuscript) {
    let mut desk = Desk::new(Language::Psf, BUFFERS);
    _ = desk.replay(text);
    let manuscript = Manuscript::new(text.to_owned(), desk.proof.outline());
    (desk, manuscript)
}

fn saved(desk: &Desk, manuscript: &Manuscript) -> Manuscript {
    manuscript.revised(&Header::default(), &desk.proof.outline())
}

#[test]
fn every_beginning_of_a_proof_is_saved_as_it_was_loaded() {
    let flawed = PROOF.replace("by head-tail at 2", "by head-tail at 9");
    for whole in [PROOF, &flawed] {
        for (end, _) in whole.match_indices(['\n', '=']) {
            let (desk, manuscript) = loaded(&whole[..end]);
            assert_eq!(saved(&desk, &manuscript).text(), &whole[..end]);
        }
    }
}

#[test]
fn comments_keep_their_places_when_steps_are_added() {
    let (mut desk, manuscript) = loaded(PROOF.split("A5 =").next().unwrap());
    desk.proof.select("A").unwrap();
    desk.step("RSP with TBB");
    let expected = PROOF.replace("A5 =", "\nA5 =");
    assert_eq!(saved(&desk, &manuscript).text(), expected);
}

#[test]
fn steps_that_do_not_hold_become_comments_when_others_take_their_place() {
    let (mut desk, manuscript) = loaded(
        "procalg-proof 1\nA:   TBB\n# Wrong.\nA1 = get\n  # Why?\n  by UNFOLD\nA2 by UNFOLD at 2",
    );
    desk.step("UNFOLD");
    desk.change(Change::Claim("TBB = put.Half".into())).unwrap();
    let manuscript = saved(&desk, &manuscript);
    expect![[r#"
        procalg-proof 1
        claim TBB = put . Half
        A:   TBB
        A1 = put . Half
          by UNFOLD
        # Wrong.
        # A1 = get
          # Why?
        #   by UNFOLD
        # A2 by UNFOLD at 2"#]]
    .assert_eq(manuscript.text());
    assert_eq!(desk.cleared().replay(manuscript.text()), Ok(()));
}

#[test]
fn a_step_that_is_undone_leaves_its_comments() {
    let (mut desk, manuscript) = loaded("procalg-proof 1\nA: TBB");
    desk.step("UNFOLD");
    let manuscript = saved(&desk, &manuscript);
    let commented = manuscript.text().replace("  by", "  # Why.\n  by");
    assert!(manuscript.laid_out_as("procalg-proof 1\nA: TBB").is_none());
    let manuscript = manuscript.laid_out_as(&commented).unwrap();
    desk.proof.undo().unwrap();
    assert_eq!(
        saved(&desk, &manuscript).text(),
        "procalg-proof 1\nA: TBB\n  # Why.\n"
    );
}
