//! The search, and the rules that it rests on.

use std::collections::BTreeSet;

use expect_test::expect;
use fastrand::Rng;
use procalg_analysis::Language;

use crate::Desk;
use crate::derivations::derive;
use crate::files::written;
use crate::soundness::are_congruent;

const SPECIFICATION: &str = "
sort Bool Nat D
func T, F : -> Bool  0 : -> Nat  s : Nat -> Nat  d1, d2, d3 : -> D
map  turn : D -> D
rew  turn(d1) = d2  turn(d2) = d3  turn(d3) = d1
act  a b c i  up : Nat  out : D
proc A = a . A
     Double = a . Double . Double
     Triple = a . a . Triple . Triple . b
     Nest = a . Nest . b + c
     Either(x:Bool) = a . Either(F) . Either(T) . Either(T) <| x |> b
     Pairs = a . b . Pairs
     Wrapped = hide({i}, a . i . Wrapped)
     Retry = tau . Retry + a
     Spin = tau . Spin
     Ping = tau . Pong + a . Ping
     Pong = tau . Ping + b
     Once(d:D) = out(d) . Once(turn(d)) . Once(d)
     Twice(d:D) = out(d) . out(turn(d)) . Twice(turn(turn(d)))
     Count(n:Nat) = up(n) . Count(s(n))";

/// The text of the proof that is found, after it has been checked afresh.
#[track_caller]
fn found(desk: &Desk, claim: &str) -> String {
    let mut searcher = desk.cleared();
    assert_eq!(searcher.search(claim), Ok(true), "{claim}");
    let text = written(&searcher.proof.outline());
    assert_eq!(desk.cleared().replay(&text), Ok(()), "{text}");
    text
}

#[test]
fn cycles_dead_tails_and_finite_variables_are_closed() {
    let desk = Desk::new(Language::Mcrl, SPECIFICATION);
    for claim in [
        "Retry = tau . a",
        "Spin = tau . delta",
        "c . Ping = c . (a . Pong + b)",
        "Double = A",
        "Double = Triple",
        "Either(T) = Pairs",
        "Wrapped = A",
        "Once(d) = Twice(d) for d: D",
    ] {
        found(&desk, claim);
    }
}

#[test]
fn the_other_languages_have_the_same_search() {
    let text = "sort D = struct d1 | d2; act a, i; out: D;
        proc X(d: D) = i . X(d) + out(d) . X(d) . X(d);  Y(d: D) = out(d) . Y(d);  init a;";
    found(
        &Desk::new(Language::Mcrl2, text),
        "a . hide({i}, X(d)) = a . Y(d) for d: D",
    );
    let instances = "process module A begin exports begin atoms a processes P end
          processes L definitions P = a . L  L = (skip . L + a) . P . P end A
        process module B begin
          imports A { renamed by [P -> Q, a -> b] }, A { renamed by [P -> R, a -> c] }
          processes S definitions S = b . S
        end B";
    found(&Desk::new(Language::Psf, instances), "Q = S");
}

#[test]
fn a_claim_that_is_false_or_out_of_reach_is_told_apart() {
    let desk = Desk::new(Language::Mcrl, SPECIFICATION);
    let claims = [
        "Spin = tau . a",
        "Retry = a",
        "Once(d) = Twice(d1) for d: D",
        "Nest = A",
        "Count(n) = A for n: Nat",
    ];
    let answers = claims.map(|claim| {
        let failure = desk.cleared().search(claim).unwrap_err();
        let message = failure.message.split(": `").next().unwrap();
        format!("{}: {message}\n", failure.code.name())
    });
    expect![[r#"
        not-equal: `Spin` and `tau . a` are not equal
        not-equal: `Retry` and `a` are not equal: they are weakly bisimilar, but one has a silent first step that the other cannot answer with one
        not-equal: `Once(d2)` and `Twice(d1)` are not equal
        proof-limit: the search stopped at a state that has grown by more than 100 nested operators, so it has no answer
        infinite-sum: the search cannot list the values of the claim's variables, so it has no answer; a proof by hand may keep them
    "#]]
    .assert_eq(&answers.concat());
}

#[test]
fn fair_abstraction_takes_only_a_cluster_that_is_there() {
    let script = "
        start Ping
        UNFOLD
        start Pong
        UNFOLD
        start Retry
        UNFOLD
        start c . Pong
        CFAR with A1, B1, C1
        CFAR with C1
        CFAR with A1, B1
        start tau . a
        SKPACP_T1B reversed
        CFAR with E1
        start Ping
        RSP with Pong
        start Nest . a
        SEQ_PERP
        start Either(F) . a
        SEQ_PERP";
    derive(
        &mut Desk::new(Language::Mcrl, SPECIFICATION),
        script,
        expect![[r#"
        Ping
          = tau . Pong + a . Ping
        Pong
          = tau . Ping + b
        Retry
          = tau . Retry + a
        c . Pong
          = refused: CFAR does not apply to `c . Pong`: `Ping` and `Retry` do not lead to each other by silent steps of these equations
          = refused: CFAR does not apply to `c . Pong`: what follows its first `.` starts none of these sequences
          = c . (a . Ping + b)
        tau . a
          = tau . tau . a
          = refused: CFAR does not apply to `tau . tau . a`: the equation of `tau . a` rests on a law of the silent step or on RSP, so its silent steps may not be those of the process; use `expand` and `fold` only
        Ping
          = refused: the equations are not guarded: silent steps lead from `Ping` back to itself, and silent steps are no guards; `fair-RSP` leaves such a cycle by fair abstraction
        Nest . a
          = refused: SEQ_PERP does not apply to `Nest . a`: it holds only if x cannot terminate
        Either(F) . a
          = refused: SEQ_PERP does not apply to `Either(F) . a`: it holds only if x cannot terminate
    "#]],
    );
}

#[test]
fn a_found_proof_with_one_step_changed_is_refused() {
    let desk = Desk::new(Language::Mcrl, SPECIFICATION);
    let claim = "hide({i}, i . Double . b + c . Ping) = tau . A + c . (a . Pong + b)";
    let text = found(&desk, claim);
    let lines = Vec::from_iter(text.lines());
    let changes = [
        ("fair-RSP", "RSP"),
        ("by SEQ_PERP", "by SEQ_ASSOC reversed"),
        ("by expand", "by DATA"),
        ("with X1", "with A"),
        ("= a .", "= b ."),
        ("tau . ", ""),
    ];
    for (old, new) in changes {
        let places = Vec::from_iter((2..lines.len()).filter(|&it| lines[it].contains(old)));
        assert!(!places.is_empty(), "{old} is not in {text}");
        for place in places {
            let (mut lines, changed) = (lines.clone(), lines[place].replacen(old, new, 1));
            lines[place] = &changed;
            assert!(
                desk.cleared().replay(&lines.join("\n")).is_err(),
                "{changed}"
            );
        }
    }
}

/// Equations for `P0` to `P2`, with many silent steps. A call that stands twice never terminates.
fn random_system(rng: &mut Rng) -> [String; 2] {
    let may_end = rng.bool();
    let [mut doubling, mut plain] = [String::new(), String::new()];
    for process in 0..3 {
        let (mut doubled, mut single) = (Vec::new(), Vec::new());
        for _ in 0..rng.usize(1..=3) {
            let head = ["tau", "tau", "i", "a", "a", "out(d)"][rng.usize(..6)];
            let call = format!("P{}({})", rng.usize(..3), ["d", "turn(d)"][rng.usize(..2)]);
            let summand = match may_end && rng.usize(..4) == 0 {
                true => head.to_owned(),
                false => format!("{head} . {call}"),
            };
            let extra = (!may_end && rng.bool()).then(|| format!(" . {call}"));
            doubled.push(summand.clone() + &extra.unwrap_or_default());
            single.push(summand);
        }
        doubling += &format!(" P{process}(d:D) = {}\n", doubled.join(" + "));
        plain += &format!(" P{process}(d:D) = {}\n", single.join(" + "));
    }
    [doubling, plain].map(|it| format!("{SPECIFICATION}\n{it}"))
}

#[test]
fn proofs_of_recursive_claims_agree_with_the_comparison_of_state_spaces() {
    let mut outcomes = BTreeSet::new();
    for seed in 0..80 {
        let mut rng = Rng::with_seed(seed);
        let [doubling, plain] = random_system(&mut rng).map(|it| Desk::new(Language::Mcrl, &it));
        let prefix = ["", "b . "][rng.usize(..2)];
        let sides = |value| [0, 1].map(|it| format!("{prefix}hide({{i}}, P{it}({value}))"));
        let is_true = ["d1", "d2", "d3"].into_iter().all(|value| {
            let [left, right] = sides(value);
            are_congruent(&plain, [&left, &right])
        });
        let claim = format!("{} for d: D", sides("d").join(" = "));
        if is_true {
            outcomes.insert(Some(found(&doubling, &claim).contains("fair-RSP")));
        } else {
            let answer = doubling
                .cleared()
                .search(&claim)
                .map_err(|it| it.code.name());
            assert_eq!(answer, Err("not-equal"), "seed {seed}");
            outcomes.insert(None);
        }
    }
    assert_eq!(outcomes.len(), 3, "{outcomes:?}");
}

#[test]
fn a_deep_expansion_is_made_or_refused_by_its_size() {
    let expanded = |process: &'static str| {
        let work = move || {
            let mut desk = Desk::new(Language::Mcrl, SPECIFICATION);
            desk.start(process);
            desk.step("recursive-head-tail with 500")
        };
        let thread = std::thread::Builder::new().stack_size(256 << 20);
        thread.spawn(work).unwrap().join().unwrap()
    };
    assert_eq!(expanded("Count(0)").matches("up(").count(), 500);
    assert!(expanded("Nest").contains("may have 50000 operators"));
}
