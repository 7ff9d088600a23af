//! The explorer, and the stepper as the simulator uses it, against the naive stepper.

use std::cell::Cell;
use std::collections::BTreeSet;
use std::sync::Arc;

use indexmap::IndexSet;
use procalg_analysis::Language;
use procalg_lts::{
    Equivalence, LabelId, Labels, Lts, LtsBuilder, Reduced, StateId, System, UNPACED,
};
use procalg_process::{Explorer, Stepper, Summary};
use procalg_spec::{Control, FailureKind};

use crate::random::Generator;
use crate::{are_bisimilar, naive};

pub const LANGUAGES: [Language; 3] = [Language::Psf, Language::Mcrl, Language::Acs];

/// `PROCALG_SEEDS=20` multiplies the number of random specifications by 20.
pub fn seeds(count: u64) -> std::ops::Range<u64> {
    let factor = std::env::var("PROCALG_SEEDS").map_or(1, |it| it.parse().expect("a number"));
    0..count * factor
}

/// Checks the specifications whose naive state spaces have at most `limit` states.
fn for_random(
    count: u64,
    components: std::ops::Range<usize>,
    limit: usize,
    check: impl Fn(&Explorer, &Lts, &str),
) {
    for language in LANGUAGES {
        let mut checked = 0;
        for seed in seeds(count) {
            let components = components.start + seed as usize % components.len();
            let (fixture, text) = Generator::new(language, seed).fixture(components);
            let explorer = fixture.explorer("Main");
            if let Some(expected) = naive::state_space(&explorer, limit) {
                check(
                    &explorer,
                    &expected,
                    &format!("{language:?}, seed {seed}:\n{text}"),
                );
                checked += 1;
            }
        }
        assert!(
            checked * 3 >= seeds(count).end,
            "only {checked} {language:?} samples are small enough"
        );
    }
}

#[test]
fn the_explorer_agrees_with_the_naive_stepper() {
    for_random(300, 1..5, 1500, |explorer, expected, context| {
        let found = explorer
            .lts()
            .unwrap_or_else(|failure| panic!("{failure}; {context}"));
        assert!(are_bisimilar(&found, expected), "{context}");
        let summary = explorer.count().expect("the same state space");
        assert_summarises(&summary, &found, context);
        assert_eq!(
            summary.deadlock.map(|it| it.steps().len()),
            expected.deadlocks().run.map(|it| it.len()),
            "{context}"
        );
    });
}

#[test]
fn the_menus_agree_with_the_naive_stepper() {
    for_random(60, 1..4, 300, |explorer, expected, context| {
        assert!(are_bisimilar(&by_menus(explorer), expected), "{context}");
    });
}

/// Asserts that its network, if it has one, is bisimilar to the expected system.
pub fn has_network_like(explorer: &Explorer, expected: &Lts, context: &str) -> bool {
    let network = explorer.system().and_then(|mut it| it.network(UNPACED));
    let Some(network) = network.expect("nothing cancels") else {
        return false;
    };
    let found = Reduced::new(
        network,
        &|_| false,
        Equivalence::Strong,
        UNPACED,
        &explorer.budget,
    );
    assert!(
        are_bisimilar(&found.expect("a small system").lts, expected),
        "{context}"
    );
    true
}

#[test]
fn the_network_of_components_agrees_with_the_naive_stepper() {
    let networks = Cell::new(0);
    for_random(60, 2..5, 1500, |explorer, expected, context| {
        networks.set(networks.get() + usize::from(has_network_like(explorer, expected, context)));
    });
    assert!(
        networks.get() > 20,
        "only {networks:?} samples have a network"
    );
}

#[test]
fn linear_processes_agree_with_the_naive_stepper() {
    for seed in seeds(150) {
        let (fixture, text) = Generator::new(Language::Mcrl, seed).linear();
        let explorer = fixture.explorer("Main");
        let expected = naive::state_space(&explorer, usize::MAX).expect("there is no limit");
        assert!(
            are_bisimilar(&explorer.lts().expect("a state space"), &expected),
            "{text}"
        );
    }
}

#[test]
fn threads_change_nothing() {
    let mut wide = 0;
    for (language, seed) in LANGUAGES
        .into_iter()
        .flat_map(|it| seeds(25).map(move |seed| (it, seed)))
    {
        let (fixture, text) = Generator::new(language, seed).fixture(5);
        let mut explorer = fixture.explorer("Main");
        explorer.budget.max_states = 30_000;
        let expected = match explorer.lts() {
            Err(failure) if failure.kind() == FailureKind::Limit => continue,
            lts => lts.unwrap_or_else(|failure| panic!("{failure}; {text}")),
        };
        wide += usize::from(expected.state_count() > 8000);
        explorer.threads = 3;
        assert_summarises(
            &explorer.count().expect("the same state space"),
            &expected,
            &text,
        );
        assert!(
            are_bisimilar(&explorer.lts().expect("the same state space"), &expected),
            "{text}"
        );
    }
    assert!(
        wide >= 3,
        "only {wide} samples are large enough for threads"
    );
}

#[test]
fn each_operator_within_each_other_agrees_with_the_naive_stepper() {
    for language in LANGUAGES {
        let operators = crate::random::operators(language);
        let pairs = operators
            .iter()
            .flat_map(|outer| operators.iter().map(move |inner| [*outer, *inner]));
        for (pair, seed) in pairs.zip(0..) {
            let mut samples = (0..40).filter_map(|attempt| {
                let (fixture, text) = Generator::new(language, 40 * seed + attempt).nested(pair);
                let explorer = fixture.explorer("Main");
                Some((
                    naive::state_space(&explorer, 300 * (1 + attempt as usize))?,
                    explorer,
                    text,
                ))
            });
            let (expected, explorer, text) = samples
                .next()
                .unwrap_or_else(|| panic!("no sample of {pair:?} is small enough"));
            let found = explorer
                .lts()
                .unwrap_or_else(|failure| panic!("{failure}; {text}"));
            assert!(are_bisimilar(&found, &expected), "{text}");
        }
    }
}

#[test]
fn equal_states_have_equal_hashes_in_every_search() {
    // Of the 1,024 nearest deadlocks, the hashes choose one. Its run tells which.
    let text = "Bit(i) := 'set(i, 0); STOP + 'set(i, 1); Idle.  Idle := STOP | STOP | (never\\{never}).
                Main := Bit(0) | Bit(1) | Bit(2) | Bit(3) | Bit(4) | Bit(5) | Bit(6) | Bit(7) | Bit(8) | Bit(9).";
    let mut explorer = crate::Fixture::new(Language::Acs, text).explorer("Main");
    let chosen = [1, 2, 3, 5].map(|threads| {
        explorer.threads = threads;
        let summary = explorer.count().expect("a state space");
        assert_eq!(summary.deadlocks, 1024);
        BTreeSet::from_iter(summary.deadlock.expect("a deadlock").trace())
    });
    assert!(chosen.iter().all(|it| *it == chosen[0]), "{chosen:?}");
}

#[track_caller]
pub fn assert_summarises(summary: &Summary, lts: &Lts, context: &str) {
    let (deadlocks, trace) = (
        lts.deadlocks(),
        summary.deadlock.as_ref().map(|it| it.trace()),
    );
    assert_eq!(
        (
            summary.states,
            summary.transitions,
            summary.deadlocks,
            trace.as_ref().map(Vec::len)
        ),
        (
            lts.state_count() as u64,
            lts.transition_count() as u64,
            deadlocks.count as u64,
            deadlocks.run.map(|it| it.len())
        ),
        "{context}"
    );
    let Some(trace) = &trace else {
        return;
    };
    let mut reached = BTreeSet::from([lts.initial()]);
    for label in trace {
        let steps = reached.iter().flat_map(|&it| lts.steps(it));
        let fitting = steps.filter(|it| lts.labels().text(it.label) == *label);
        reached = fitting.map(|it| it.target).collect();
    }
    assert!(
        reached.iter().any(|&it| lts.steps(it).is_empty()),
        "{trace:?}; {context}"
    );
}

/// The state space that a user of the simulator can walk through.
pub fn by_menus(subject: &Explorer) -> Lts {
    let stepper = Stepper::new(
        Arc::clone(&subject.spec),
        &subject.bounds,
        Control::default(),
    );
    let mut stepper = stepper.expect("a stepper");
    let mut states = IndexSet::from([None, Some(stepper.start(subject.process).expect("a state"))]);
    let (mut builder, mut labels) = (LtsBuilder::default(), Labels::default());
    let mut source = StateId::new(1);
    while let Some(&Some(state)) = states.get_index(source.index()) {
        let menu = stepper.menu(state).expect("a menu");
        stepper.status(state).expect("a status");
        for step in &menu.steps {
            let label = if step.silent {
                LabelId::TAU
            } else {
                labels.read(&stepper.printer().label(step, procalg_process::WHOLE))
            };
            let target = Some(stepper.target(step).expect("a closed step"));
            builder.add(source, label, StateId::new(states.insert_full(target).0));
        }
        if menu.terminates {
            builder.add(source, LabelId::TERMINATE, StateId::new(0));
        }
        source += 1;
    }
    builder.finish(StateId::new(1), states.len(), labels)
}
