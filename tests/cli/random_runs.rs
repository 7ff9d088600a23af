//! Random runs: their seeds, their odds, and that a saved one replays step for step.

use serde_json::Value;

use crate::folder::Folder;

const ODDS: &str = "
sort Bool func T, F : -> Bool
sort D func d1, d2, d3, d4, d5, d6, d7, d8, d9 : -> D
act a
    r : D
proc P = sum(d:D, r(d) . P) + a . P
init P";

/// Equal labels lead to different states, and `pick` reads a value that only `tell` shows.
const GUESSES: &str = "
sort Bool func T, F : -> Bool
sort Nat func 0 : -> Nat  s : Nat -> Nat
act a, b, c, pick
    tell, get : Nat
proc P = a . b . P + a . c . P + tau . a . P + tau . P
       + sum(n:Nat, pick . tell(n) . P) + sum(n:Nat, get(n) . P)
init hide({b}, P || P)";

fn share_of_a(options: &str) -> f64 {
    let folder = Folder::with("odds.mcrl", ODDS);
    let answer = folder.answer(&format!(
        "simulate odds.mcrl --random 2000 --seed 5 {options}"
    ));
    let trace = answer["trace"].as_array().unwrap();
    trace.iter().filter(|label| *label == "a").count() as f64 / trace.len() as f64
}

fn run_of(answer: Value) -> [Value; 2] {
    [answer["steps"].clone(), answer["state"].clone()]
}

#[test]
fn each_step_of_the_menu_is_as_likely_as_any_other() {
    assert!((0.07..0.13).contains(&share_of_a("")));
}

#[test]
fn a_weighted_run_counts_a_sum_as_one_choice() {
    assert!((0.45..0.55).contains(&share_of_a("--weighted")));
}

#[test]
fn the_seed_that_is_shown_repeats_the_run() {
    let folder = Folder::with("odds.mcrl", ODDS);
    let walk = |seed: &str| folder.answer(&format!("simulate odds.mcrl --random 50 {seed}"));
    let first = walk("");
    let seed = first["seed"].as_u64().unwrap();
    assert_eq!(walk(&format!("--seed {seed}")), first);
    assert_ne!(
        walk(&format!("--seed {}", seed + 1))["trace"],
        first["trace"]
    );
}

#[test]
fn a_saved_run_replays_with_the_same_choices() {
    let folder = Folder::with("guesses.mcrl", GUESSES);
    for (file, process) in [("guesses.mcrl", ""), ("examples/abp/Protocol.psf", "Link")] {
        for seed in 0..8 {
            let walk = format!("simulate {file} {process} --random 60 --seed {seed} --save t");
            let saved = run_of(folder.answer(&walk));
            let loaded = run_of(folder.answer(&format!("simulate {file} --load t")));
            assert_eq!(loaded, saved, "{walk}");
        }
    }
}

#[test]
fn the_labels_of_a_random_run_are_found_again() {
    let folder = Folder::new();
    let simulate = "simulate examples/abp/Protocol.psf Link";
    for seed in 0..8 {
        let walked = folder.answer(&format!("{simulate} --random 150 --seed {seed}"));
        let labels = walked["trace"].as_array().unwrap();
        let option = |label| format!(" --step {label}");
        let all: String = labels.iter().map(option).collect();
        assert_eq!(
            folder.answer(&format!("{simulate}{all}"))["trace"],
            walked["trace"]
        );
        let visible: String = labels
            .iter()
            .filter(|it| *it != "tau")
            .map(option)
            .collect();
        let found = folder.answer(&format!("{simulate} --weak{visible}"));
        assert!(found["trace"].as_array().unwrap().len() <= labels.len());
    }
}
