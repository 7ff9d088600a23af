//! Random walks through the steps on offer, each confirmed on the state spaces.

use std::collections::BTreeSet;

use fastrand::Rng;
use procalg_analysis::Language;
use procalg_lts::{Budget, Relation};
use procalg_process::Explorer;
use procalg_proof::{Change, Effect, Offer, Position, Subterm, laws};
use procalg_spec::Control;

use crate::Desk;

const SEEDS: u64 = 120;
const STEPS: usize = 6;
/// A walk ends when its expression is longer than this.
const MAX_LENGTH: usize = 160;

const PSF: &str = "
data module Bits begin
  exports begin sorts D functions 0 : -> D  1 : -> D  flip : D -> D end
  equations [1] flip(0) = 1  [2] flip(1) = 0
end Bits
process module Walks begin
  imports Bits
  atoms a, b, c  s, r, m : D
  processes P  Q : D
  sets of atoms H = { a, b, s(d), r(d) | d in D }  I = { c, m(0) }  J = { a }
  communications a | b = c  s(d) | r(d) = m(d) for d in D
  variables x : -> D
  definitions P = a . c + b  Q(0) = s(1)  Q(x) = r(x) . a
end Walks";

const MCRL: &str = "
sort Bool D
func T, F : -> Bool  0, 1 : -> D
map  flip : D -> D  eq : D # D -> Bool
rew  flip(0) = 1  flip(1) = 0  eq(0,0) = T  eq(0,1) = F  eq(1,0) = F  eq(1,1) = T
act  a b c  s, r, m : D
comm a | b = c  s | r = m
proc P = a . c + b  Q(x:D) = r(x) . a";

/// In a form, `@` stands for a process, `#` for a term and `?` for a process that may use `d`.
const SHARED_FORMS: [&str; 9] = [
    "(a . @ | b . @)",
    "(@ + @)",
    "(@ + @)",
    "(@ . @)",
    "(@ . @)",
    "(@ || @)",
    "(@ ||_ @)",
    "(@ | @)",
    "(@ . (@ + @))",
];
const PSF_FORMS: [&str; 9] = [
    "(a . (skip . @ + @))",
    "encaps(H, @)",
    "encaps(H, @ || @)",
    "hide(I, @)",
    "hide(J, encaps(H, @ || @))",
    "hide(I, @ || @)",
    "sum(d in D, ?)",
    "sum(d in D, [d = #] -> ?)",
    "([# = #] -> @)",
];
const MCRL_FORMS: [&str; 10] = [
    "(P <| eq(#,#) |> P)",
    "rename({a->b}, @ <| eq(#,#) |> @)",
    "encap({a,b,s,r}, @)",
    "hide({c,m}, @)",
    "rename({a->b,s->r}, @)",
    "hide({c}, encap({a,b}, @ || @))",
    "sum(d:D, ?)",
    "sum(d:D, sum(e:D, ?))",
    "(@ <| eq(#,#) |> @)",
    "(@ <| eq(#,#) |> delta)",
];

fn random_process(rng: &mut Rng, language: Language, depth: usize, has_variable: bool) -> String {
    let is_psf = language == Language::Psf;
    let leaves = [
        "a",
        "b",
        "c",
        "s(#)",
        "r(#)",
        "P",
        "Q(#)",
        "delta",
        if is_psf { "skip" } else { "tau" },
    ];
    let forms = match (depth, rng.bool()) {
        (0, _) => &leaves[..],
        (_, true) => &SHARED_FORMS[..],
        _ if is_psf => &PSF_FORMS,
        _ => &MCRL_FORMS,
    };
    let form = forms[rng.usize(..forms.len())].chars();
    let parts = form.map(|character| match character {
        '@' | '?' => {
            let depth = rng.usize(..depth).max(rng.usize(..depth));
            random_process(rng, language, depth, has_variable || character == '?')
        }
        '#' => ["0", "1", "flip(0)", "d", "d"][rng.usize(..if has_variable { 5 } else { 3 })]
            .to_owned(),
        _ => character.to_string(),
    });
    parts.collect()
}

fn positions(subterm: &Subterm) -> Vec<Position> {
    let below = subterm.operands.iter().flat_map(positions);
    std::iter::once(subterm.position.clone())
        .chain(below)
        .collect()
}

pub fn are_congruent(desk: &Desk, texts: [&str; 2]) -> bool {
    let budget = Budget::default();
    let [mut left, mut right] = texts.map(|text| {
        let mut flat = desk.flat.clone();
        let process = flat
            .process(text)
            .unwrap_or_else(|failure| panic!("{text}: {failure}"));
        Explorer::new(flat.spec().clone(), process, budget.clone())
            .lts()
            .unwrap_or_else(|failure| panic!("{text}: {failure}"))
    });
    let relation = Relation::RootedWeak;
    procalg_lts::compare(&mut left, &mut right, relation, None, &budget)
        .expect("a verdict")
        .is_none()
}

/// The steps that need no argument, at a few of the subterms.
fn offers(desk: &mut Desk, rng: &mut Rng) -> Vec<Offer> {
    let mut positions = positions(&desk.proof.goal().expect("a goal").whole);
    rng.shuffle(&mut positions[1..]);
    let options = positions
        .iter()
        .take(4)
        .map(|position| desk.proof.options(position, &Control::default()));
    let offers = options.flat_map(|options| options.expect("options").offers);
    offers
        .filter(|offer| matches!(offer.effect, Effect::Gives(_)))
        .collect()
}

/// Prefers the rules that were used least, so that the rare ones get their turn.
fn walk(desk: &mut Desk, rng: &mut Rng, used: &mut Vec<(String, bool)>) {
    for _ in 0..STEPS {
        let before = desk.goal();
        let mut offers = offers(desk, rng);
        rng.shuffle(&mut offers);
        let uses = |offer: &Offer| {
            used.iter()
                .filter(|it| (&it.0, it.1) == (&offer.step.rule, offer.step.reversed))
                .count()
        };
        let Some(Offer { step, .. }) = offers.into_iter().min_by_key(uses) else {
            return;
        };
        let change = Change::Step {
            sequence: 0,
            step: step.clone(),
            result: None,
        };
        desk.change(change)
            .unwrap_or_else(|failure| panic!("{step} was offered for {before}: {failure}"));
        let after = desk.goal();
        assert!(
            are_congruent(desk, [&before, &after]),
            "{step} takes\n  {before}\nto\n  {after}"
        );
        used.push((step.rule, step.reversed));
        if after.len() > MAX_LENGTH {
            return;
        }
    }
}

#[test]
fn every_axiom_and_tactic_keeps_rooted_weak_bisimilarity() {
    let mut used = Vec::new();
    for (language, text) in [(Language::Psf, PSF), (Language::Mcrl, MCRL)] {
        let desk = Desk::new(language, text);
        for seed in 0..SEEDS {
            let (mut desk, mut rng) = (desk.cleared(), Rng::with_seed(seed));
            desk.start(&random_process(
                &mut rng,
                language,
                2 + seed as usize % 2,
                false,
            ));
            walk(&mut desk, &mut rng, &mut used);
        }
    }
    let used: BTreeSet<_> = used.iter().map(|(rule, _)| rule.as_str()).collect();
    let tactics = [
        "head-tail",
        "expand",
        "recursive-head-tail",
        "find-deadlocks",
        "eliminate-deadlocks",
        "fold",
    ];
    let unused: Vec<_> = laws()
        .map(|(name, _)| name)
        .chain(tactics)
        .filter(|rule| !used.contains(rule))
        .collect();
    assert_eq!(unused, [""; 0], "these were never tried");
}

#[test]
fn the_search_finds_a_proof_just_when_the_claim_is_true() {
    let desk = Desk::new(Language::Psf, PSF);
    let mut verdicts = BTreeSet::new();
    for seed in 0..SEEDS {
        let (mut walker, mut rng) = (desk.cleared(), Rng::with_seed(seed));
        let left = random_process(&mut rng, Language::Psf, 2, false);
        walker.start(&if rng.bool() {
            left.clone()
        } else {
            random_process(&mut rng, Language::Psf, 1, false)
        });
        walk(&mut walker, &mut rng, &mut Vec::new());
        let right = walker.goal();
        let (found, is_true) = (
            desk.cleared().search(&format!("{left} = {right}")),
            are_congruent(&desk, [&left, &right]),
        );
        assert_eq!(found == Ok(true), is_true, "{left} = {right}: {found:?}");
        verdicts.insert(is_true);
    }
    assert_eq!(verdicts.len(), 2);
}

const THREE_WAY: &str = "
sort Bool
func T, F : -> Bool
act  a, b, c, d, e
comm a | b = c  c | d = e";

#[test]
fn merges_that_are_not_associative_group_as_in_the_state_space() {
    let mut desk = Desk::new(Language::Mcrl, THREE_WAY);
    for merge in ["a || b || d", "d || a || b", "(a || b) || d"] {
        desk.start(merge);
        let printed = desk.goal();
        let expanded = desk.step("recursive-head-tail");
        for text in [printed, expanded] {
            assert!(are_congruent(&desk, [merge, &text]), "{merge} = {text}");
        }
    }
}

#[test]
fn the_search_says_why_it_has_no_proof() {
    let forking = format!("{MCRL}  Fork = a . (Fork || Fork)");
    let failure = |claim| {
        Desk::new(Language::Mcrl, &forking)
            .search(claim)
            .unwrap_err()
    };
    assert_eq!(failure("Fork = a").code.name(), "proof-limit");
    let unequal = failure("a . (b + c) = a . b + a . c").to_string();
    assert!(unequal.starts_with("`a . (b + c)` and `a . b + a . c` are not equal"));
}

#[test]
fn a_stuck_term_is_not_said_to_miss_a_listed_sum() {
    let text = "sort Bool D func T, F : -> Bool d : -> D map f : D -> D
                act s, r, c : D comm s | r = c
                proc P = encap({s, r}, s(f(d)) || sum(x:D, r(x)))";
    let failure = Desk::new(Language::Mcrl, text)
        .search("P = delta")
        .unwrap_err();
    assert!(failure.message.contains("the term `f(d)`"), "{failure}");
}

const PATTERNS: &str = r"
    data module Data begin exports begin
      sorts D, NAT
      functions d : -> D  e : -> D  f : D -> D  0 : -> NAT  s : NAT -> NAT
      end
      equations [1] f(e) = d
    end Data
    process module M begin imports Data
      atoms put, get, pass : D  count : NAT
      processes P
      sets of atoms H = { put(x), get(x) | x in D }  I = { count(n) | n in POSITIVE }
           of NAT POSITIVE = NAT \ { 0 }  FEW = POSITIVE . { 0, s(0) }
      communications put(x) | get(x) = pass(e) for x in D
      definitions P = encaps(H, put(f(d)) || sum(x in D, get(x)))
    end M";

#[test]
fn a_stuck_term_is_not_said_to_miss_the_pattern_of_a_communication() {
    let mut desk = Desk::new(Language::Psf, PATTERNS);
    let failure = desk.search("P = delta").unwrap_err();
    assert!(failure.message.contains("the term `f(d)`"), "{failure}");
}

#[test]
fn a_proof_knows_what_the_stepper_knows_of_infinite_sets() {
    for claim in [
        "hide(I, count(0) . count(s(0))) = count(0) . skip",
        "sum(n in FEW, count(n)) = count(s(0))",
    ] {
        let mut desk = Desk::new(Language::Psf, PATTERNS);
        assert!(desk.search(claim).unwrap(), "{claim}");
    }
}
