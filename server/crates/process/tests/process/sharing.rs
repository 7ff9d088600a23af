//! Questions that share a state space, against each with one of its own.

use procalg_analysis::{Language, read_formula, read_path};
use procalg_logic::{PathOptions, check_formula, match_path};
use procalg_lts::System;
use procalg_process::{Explorer, Spaces, pruned};
use procalg_spec::Source;

use crate::random::Generator;
use crate::twins::{LANGUAGES, seeds};
use crate::{Fixture, are_bisimilar};

const FORMULAS: [&str; 5] = [
    "[true . true . true]false",
    "[true*]<true>true",
    "[true* . tau . !tau . tau]false",
    "nu X. mu Y. [tau]Y && [!tau]X",
    "<(!tau)* . tau . true>true",
];

fn sharing(explorer: &Explorer) -> Explorer {
    Explorer {
        spaces: Some(Spaces::default()),
        ..explorer.clone()
    }
}

/// The verdicts and the counts, and the lengths of the runs that are shortest ones.
fn answers(fixture: &Fixture, explorer: &Explorer) -> Vec<String> {
    let (flat, budget, mut all) = (Some(&fixture.flat), &explorer.budget, Vec::new());
    for text in FORMULAS {
        let formula = read_formula(&Source::typed(text), flat).expect("a formula");
        let mut space = explorer.system().expect("a system");
        let verdict = check_formula(&mut space, &formula, budget).expect("a verdict");
        all.push(format!("{text}: {}", verdict.holds));
    }
    let summary = explorer.count_until_deadlock().expect("a summary");
    let counts = [summary.states, summary.transitions, summary.deadlocks];
    all.push(format!(
        "{counts:?} {:?}",
        summary.deadlock.map(|it| it.steps().len())
    ));
    for text in ["_*; tau; tau; tau; tau; tau", "_*; tau; _"] {
        let (path, _) = read_path(&Source::typed(text), flat).expect("a path");
        let mut space = explorer.path_system().expect("a system");
        let found = match_path(&mut space, &path, PathOptions::default(), budget);
        all.push(format!(
            "{text}: {:?}",
            found.expect("an answer").run.map(|it| it.len())
        ));
    }
    all
}

#[test]
fn shared_states_give_the_same_answers() {
    let mut checked = 0;
    for (language, seed) in LANGUAGES
        .into_iter()
        .flat_map(|it| seeds(12).map(move |seed| (it, seed)))
    {
        let (fixture, text) = Generator::new(language, seed).fixture(1 + seed as usize % 4);
        let mut alone = fixture.explorer("Main");
        alone.budget.max_states = 3000;
        if alone.count().is_err() {
            continue;
        }
        alone.budget.max_states = usize::MAX;
        let (expected, mut shared) = (answers(&fixture, &alone), sharing(&alone));
        shared.threads = 2;
        for _ in 0..2 {
            assert_eq!(answers(&fixture, &shared), expected, "seed {seed}:\n{text}");
        }
        checked += 1;
    }
    assert!(checked > 12, "only {checked} samples are small enough");
}

#[test]
fn a_later_question_finds_the_states_made_unless_their_steps_are_too_many() {
    let choices = Vec::from_iter((0..64).map(|it| format!("a({it}); C(n + 1)"))).join(" + ");
    let text = format!("C(n) := (({choices}) if n < 200). Main := C(0) | C(150).");
    let fixture = Fixture::new(Language::Acs, &text);
    let labels_at_once = |max_bytes| {
        let mut explorer = sharing(&fixture.explorer("Main"));
        explorer.budget.max_bytes = max_bytes;
        let summary = explorer.count_until_deadlock().expect("a summary");
        assert_eq!((summary.states, summary.deadlocks), (201 * 51, 1));
        explorer.system().expect("a system").labels().count()
    };
    assert!(labels_at_once(usize::MAX) >= 64);
    assert!(labels_at_once(64 << 20) < 64);
}

#[test]
fn pruning_keeps_all_that_a_process_calls() {
    let rings = (0..100).map(|it| format!("P{it} := a{it}; P{}.\n", it / 4 * 4 + (it + 1) % 4));
    let whole = Fixture::new(Language::Acs, &rings.collect::<String>()).explorer("P5 | P98");
    let spec = pruned(&whole.spec, whole.process);
    let defined = spec
        .processes
        .iter()
        .filter(|it| !it.definitions.is_empty());
    assert_eq!(defined.count(), 9);
    let part = Explorer {
        spec,
        ..whole.clone()
    };
    let [whole, part] = [whole, part].map(|it| it.lts().expect("a state space"));
    assert!(are_bisimilar(&whole, &part));
}
