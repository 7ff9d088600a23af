//! The calls at which components stand, and the states without steps that are valid ends.

use std::collections::BTreeSet;
use std::sync::Arc;

use procalg_analysis::Language;
use procalg_lts::{Call, Labels, StateId, Step, System};
use procalg_process::{Ends, Explorer};
use procalg_simulate::{Ending, Follower};

use crate::evidence::Text;
use crate::random::Generator;
use crate::twins::{LANGUAGES, seeds};
use crate::{Fixture, are_bisimilar, mcrl, psf};

fn watching(spec: &Fixture, process: &str, names: &[&str]) -> Explorer {
    let mut explorer = spec.explorer(process);
    let processes = explorer.spec.processes.iter_enumerated();
    let named = processes.filter(|it| names.contains(&it.1.declaration.name.as_str()));
    explorer.watched = named.map(|it| it.0).collect();
    explorer
}

/// For each state that the trace may lead to, the processes at whose calls it stands.
#[track_caller]
fn standing(spec: &Fixture, process: &str, names: &[&str], trace: &[&str]) -> Vec<String> {
    let explorer = watching(spec, process, names);
    let mut space = explorer.system().expect("a start");
    let mut states = BTreeSet::from([StateId::new(0)]);
    for label in trace {
        let mut steps: Vec<Step> = Vec::new();
        for &state in &states {
            space.successors(state, &mut steps).expect("steps");
        }
        steps.retain(|it| space.labels().text(it.label) == *label);
        states = steps.iter().map(|it| it.target).collect();
    }
    let mut all = Vec::from_iter(states.into_iter().map(|state| {
        let mut calls = Vec::new();
        space.calls(state, &mut calls).expect("calls");
        let names = calls.iter().map(|it| {
            explorer.spec.processes[it.process]
                .declaration
                .name
                .as_str()
        });
        Vec::from_iter(BTreeSet::from_iter(names)).join(" ")
    }));
    all.sort();
    all
}

#[test]
fn equal_bodies_are_told_apart() {
    let spec = mcrl::fixture("P = b  Q = b  Done = delta  Alias = P");
    let names = ["P", "Q", "Done", "Alias"];
    assert_eq!(
        standing(&spec, "a.P + a.Q + a.b", &names, &["a"]),
        ["", "P", "Q"]
    );
    assert_eq!(
        standing(&spec, "a.Done + a.delta", &names, &["a"]),
        ["", "Done"]
    );
    assert_eq!(
        standing(&spec, "a.Alias.Q || Done", &names, &["a"]),
        ["Alias Done P"]
    );
    assert_eq!(
        standing(&spec, "a.Alias.Q", &["Q", "P"], &["a", "b"]),
        ["Q"]
    );
    assert_eq!(spec.size("a.P + a.Q + a.b").0, 4);
}

#[test]
fn a_merge_stands_at_its_call_until_it_moves() {
    let spec = mcrl::fixture("P = a.P  Q = b.b.Q  Both = encap({ab}, P || Q)");
    let names = ["P", "Q", "Both"];
    assert_eq!(standing(&spec, "Both", &names, &[]), ["Both P Q"]);
    assert_eq!(standing(&spec, "Both", &names, &["b"]), ["P"]);
}

#[test]
fn a_choice_stands_where_all_do_that_can_act() {
    let spec = psf::fixture(
        "P Done Pick : D",
        "P = a  Done = delta  Pick(x) = [x = d0] -> P + [x = d1] -> Done + [eq(x, d0) = F] -> [eq(x, d1) = F] -> (P + b)",
    );
    let at = |process| standing(&spec, process, &["P", "Done"], &[]).concat();
    assert_eq!(
        [at("Pick(d0)"), at("Pick(d1)"), at("Pick(d2)")],
        ["P", "Done", ""]
    );
    assert_eq!(
        [at("P + Done"), at("b + Done"), at("disrupt(P, b)")],
        ["P", "", "P"]
    );
}

#[test]
fn every_language_has_calls() {
    let spec = Fixture::new(
        Language::Acs,
        "P(x) := 'b(x); P(x).\nMain := a; (P(1) | c).\n",
    );
    assert_eq!(standing(&spec, "Main", &["P"], &["a"]), ["P"]);
    let spec = Fixture::new(
        Language::Mcrl2,
        "act a, b; proc P(n: Nat) = b . a . P(n); init P(0) || P(1);",
    );
    assert_eq!(standing(&spec, "P(0) || P(1)", &["P"], &["b|b"]), [""]);
    assert_eq!(standing(&spec, "P(0) || P(1)", &["P"], &["b"]), ["P", "P"]);
}

#[test]
fn watching_changes_no_behaviour_and_its_deadlocks_open() {
    for (language, seed) in LANGUAGES
        .into_iter()
        .flat_map(|it| seeds(20).map(move |seed| (it, seed)))
    {
        let (spec, text) = Generator::new(language, seed).fixture(1 + seed as usize % 3);
        let mut plain = spec.explorer("Main");
        plain.budget.max_states = 400;
        let Ok(expected) = plain.lts() else { continue };
        let mut explorer = watching(&spec, "Main", &["Main", "Spawn", "P0", "P2"]);
        explorer.ends.further = 3;
        let (lts, summary) = explorer.listed().expect("a finite state space");
        assert!(are_bisimilar(&lts, &expected), "{text}");
        let runs = Vec::from_iter(
            summary
                .deadlock
                .into_iter()
                .chain(explorer.findings.further_deadlocks()),
        );
        assert_eq!(runs.len() as u64, summary.deadlocks.min(4), "{text}");
        for run in &runs {
            let reader = Text(&spec.flat);
            let mut follower = Follower::new(&plain, run, &reader).expect("a start");
            let why = follower
                .route(run, Ending::Deadlock)
                .and_then(|it| follower.deadlock(&it));
            assert!(why.is_ok(), "{run:?} of\n{text}");
        }
    }
}

#[test]
fn a_valid_end_is_no_deadlock() {
    let spec = mcrl::fixture("Done(x:D) = delta");
    let mut explorer = watching(&spec, "a.Done(d0) + b.Done(d1) + b.b.delta", &["Done"]);
    explorer.ends = Ends {
        is_valid: Some(Arc::new(|calls: &[Call], _: &Labels| Ok(!calls.is_empty()))),
        further: 0,
    };
    let summary = explorer.count().expect("a state space");
    assert_eq!((summary.deadlocks, explorer.findings.valid_ends()), (1, 2));
    assert_eq!(summary.deadlock.expect("a run").trace(), ["b", "b"]);
}
