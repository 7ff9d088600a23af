//! References and renames in saved proofs. Each proof must hold before a rename, and after it.

use expect_test::{Expect, expect};
use procalg_analysis::read_behaviour;
use procalg_ide::{ProofEdit, SavedProof};
use procalg_proof::{Change, Header, Manuscript, Proof};
use procalg_spec::Control;
use procalg_syntax::TextSize;

use crate::fixture::Fixture;

const BUFFERS: &str = concat!(
    "//- buffers.psf\n",
    include_str!("../../../../../examples/buffers.psf")
);
const PROOF: &str = include_str!("../../../../../examples/buffers.proof");

const DATA: &str = "//- a.psf
process module First begin
  sorts D, E
  functions f : D -> D  f : E -> E  k : -> D  e : -> E  _&_ : D # D -> D
  atoms a : D  b : E
  processes P : D  Q
  variables x : -> D
  definitions P(x) = a(x&k) . b(f(e))  Q = a(f(k))
end First
process module Last begin atoms z processes P definitions P = z end Last";

const ABOUT_DATA: &str = "procalg-proof 1
module First
claim P(n) = a(n&k) . b(f(e)) for n: D
# P, f and k are words here.
A: a(n&k) . b(f(e)) for n: D
A1 by fold with P
B: First.Q
B1 = a(f(k))
  by UNFOLD
B2 by fold with Own
C: a(n) . a(n) for n: D
C1 by fold with Twice
D: Twice(f(k)&k)
";

fn saved(it: &Fixture, text: &str) -> SavedProof {
    SavedProof {
        path: "a.proof".to_owned(),
        text: text.into(),
        specification: it.file,
    }
}

fn start(it: &Fixture, module: Option<&str>) -> Proof {
    let flat = it.db.flatten(it.file, module).expect("no errors");
    Proof::new(flat.spec(), read_behaviour)
}

#[track_caller]
fn assert_holds(it: &Fixture, text: &str) {
    let mut proof = start(it, Header::of(text).module.as_deref());
    if let Err(flaw) = proof.replay(text, &Control::default()) {
        panic!("{}\n{text}", flaw.failure);
    }
}

fn renamed(it: &mut Fixture, proof: &str, name: &str) -> Result<String, String> {
    let proofs = [saved(it, proof)];
    let renaming = procalg_ide::rename(&it.db, it.file, it.offset, name, &proofs);
    let renaming = renaming.map_err(|refusal| refusal.0)?;
    it.apply(&renaming.edits);
    let mut proof = proof.to_owned();
    for ProofEdit { range, text, .. } in renaming.in_proofs.iter().rev() {
        proof.replace_range(std::ops::Range::<usize>::from(*range), text);
    }
    assert_holds(it, &proof);
    Ok(proof)
}

/// Shows the lines of the proof that change, or the reason for a refusal.
fn rename(text: &str, cursor: &str, proof: &str, name: &str, expected: Expect) {
    let changed = |new: String| {
        let lines = new.lines().zip(proof.lines());
        let lines = lines.filter(|(new, old)| new != old);
        Vec::from_iter(lines.map(|(new, _)| new)).join(" / ")
    };
    let outcome = renamed(&mut Fixture::at(text, cursor), proof, name);
    expected.assert_eq(&outcome.map_or_else(|reason| reason, changed));
}

#[test]
fn the_example_follows_its_specification() {
    let mut it = Fixture::at(BUFFERS, "$0Front = ");
    let expected = PROOF.replace("Front", "Head");
    assert_eq!(renamed(&mut it, PROOF, "Head"), Ok(expected));
}

#[test]
fn only_the_names_that_mean_the_symbol_change() {
    let check = |cursor, name, expected| rename(DATA, cursor, ABOUT_DATA, name, expected);
    check(
        "$0f : E",
        "g",
        expect!["claim P(n) = a(n&k) . b(g(e)) for n: D / A: a(n&k) . b(g(e)) for n: D"],
    );
    check("$0f : D", "g", expect!["B1 = a(g(k)) / D: Twice(g(k)&k)"]);
    check(
        "sorts $0D",
        "Datum",
        expect![
            "claim P(n) = a(n&k) . b(f(e)) for n: Datum / A: a(n&k) . b(f(e)) for n: Datum / C: a(n) . a(n) for n: Datum"
        ],
    );
    check("module $0First", "One", expect!["module One / B: One.Q"]);
    check(
        "$0P : D",
        "R",
        expect!["claim R(n) = a(n&k) . b(f(e)) for n: D / A1 by fold with R"],
    );
    check("$0P = z", "R", expect![""]);
    check("variables $0x", "n", expect![""]);
}

#[test]
fn a_new_operator_does_not_join_its_operands() {
    rename(
        DATA,
        "_$0&_",
        ABOUT_DATA,
        "-",
        expect![
            "claim P(n) = a(n - k) . b(f(e)) for n: D / A: a(n - k) . b(f(e)) for n: D / D: Twice(f(k)-k)"
        ],
    );
}

#[test]
fn a_name_that_the_proof_uses_for_something_else_is_refused() {
    rename(
        BUFFERS,
        "$0Front = ",
        PROOF,
        "One",
        expect!["`One` would change what the proof says at a.proof:13."],
    );
    rename(
        DATA,
        "$0k : ",
        ABOUT_DATA,
        "n",
        expect!["`n` would change what the proof says at a.proof:3."],
    );
    rename(
        DATA,
        "$0Q = ",
        ABOUT_DATA,
        "Own",
        expect!["`Own` would change what the proof says at a.proof:10."],
    );
}

#[test]
fn a_proof_that_cannot_be_read_stops_a_rename_that_it_mentions() {
    let broken = PROOF.replace("A3 = put . hide(", "A3 put . hide(");
    rename(
        BUFFERS,
        "$0Front = ",
        &broken,
        "Head",
        expect!["A syntax error hides which `Front` is meant at a.proof:11. Mend that first."],
    );
    let astray = PROOF.replace("claim", "module Other\nclaim");
    rename(
        BUFFERS,
        "$0Front = ",
        &astray,
        "Head",
        expect![
            "a.proof mentions `Front`, and cannot be read against its specification: buffers.psf has no module `Other`; it has `Buffers`. Mend that first."
        ],
    );
}

#[test]
fn the_variable_of_a_sum_is_renamed_unless_a_step_relies_on_its_name() {
    let text = "//- a.mcrl
sort Bool func T, F : -> Bool act a : Bool b proc P = sum(m:Bool, b + a(m))";
    let proof = "procalg-proof 1
claim P = sum(m:Bool, a(m) + b)
A: P
A1 by UNFOLD
A2 by rearrange at 1 with a(m) + b";
    rename(
        text,
        "sum($0m",
        proof,
        "k",
        expect![
            "The `m` at a.proof:5 may be this variable. Write out the results of the steps before it."
        ],
    );
    let written = proof.replace("A1 by", "A1 = sum(m:Bool, b + a(m))\n  by");
    rename(text, "sum($0m", &written, "k", expect![""]);
}

#[test]
fn a_name_that_a_renaming_gives_is_followed() {
    let text = "//- a.psf
process module A begin exports begin atoms a processes P end definitions P = a . P end A
process module B begin imports A { renamed by [P -> Q] } end B";
    let proof = "procalg-proof 1\nclaim Q = a . Q\nA: Q\nA1 by UNFOLD\n";
    rename(
        text,
        "-> $0Q",
        proof,
        "R",
        expect!["claim R = a . R / A: R"],
    );
    rename(text, "processes $0P", proof, "R", expect![""]);
    let it = Fixture::new(text);
    let offset = TextSize::new(proof.find('Q').unwrap() as u32);
    let (_, naming) = procalg_ide::naming_in_proof(&it.db, &saved(&it, proof), offset).unwrap();
    assert!(it.show([naming]).contains("[P -> «Q»]"));
}

#[test]
fn references_are_the_uses_in_statements() {
    let it = Fixture::at(DATA, "$0f : E");
    let proofs = [saved(&it, ABOUT_DATA)];
    let found = procalg_ide::references_in_proofs(&it.db, it.file, it.offset, &proofs);
    let starts = Vec::from_iter(found[0].1.iter().map(|it| usize::from(it.start())));
    let expected = ABOUT_DATA
        .match_indices("b(f(e))")
        .map(|(start, _)| start + 2);
    assert_eq!(starts, Vec::from_iter(expected));
}

#[test]
fn a_proof_still_holds_after_each_rename_in_each_language() {
    let crossing = concat!(
        "//- crossing.xp\n",
        include_str!("../../../../../examples/crossing.xp")
    );
    let counter = "//- a.mcrl
sort Bool N func T, F : -> Bool  z : -> N  s : N -> N
act up, on : N  both : N  comm up | on = both
proc C(n:N) = sum(m:N, up(m) . C(s(n)) <| T |> on(n))
     Main = hide({both}, encap({on}, rename({up -> on}, C(z)) || C(s(z))))";
    for (text, process) in [
        (BUFFERS, "System"),
        (crossing, "Crossing"),
        (counter, "Main"),
    ] {
        let it = Fixture::new(text);
        let mut proof = start(&it, None);
        let step = Change::Step {
            sequence: 0,
            step: "head-tail".parse().unwrap(),
            result: None,
        };
        for change in [Change::Start(process.to_owned()), step] {
            proof.change(change, &Control::default()).unwrap();
        }
        let mut outline = proof.outline();
        outline.claim = proof.first_result();
        let manuscript = Manuscript::default().revised(&Header::default(), &outline);
        let mut followed = 0;
        for symbol in it.db.declarations(it.file) {
            let mut it = Fixture::new(text);
            it.offset = symbol.declaration.range.start();
            if procalg_ide::renamed_range(&it.db, it.file, it.offset).is_ok() {
                let proof = renamed(&mut it, manuscript.text(), "Fresh");
                let proof = proof.unwrap_or_else(|reason| panic!("{}: {reason}", symbol.name));
                followed += usize::from(proof.contains("Fresh"));
            }
        }
        assert!(followed > 3, "{process}");
    }
}
