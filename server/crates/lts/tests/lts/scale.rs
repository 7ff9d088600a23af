//! Long chains, on which recursion would overflow and a quadratic algorithm would never end.

use procalg_logic::check_formula;
use procalg_lts::{Budget, Equivalence, Lts, Relation, compare, reduce, reduce_with_classes};

use crate::systems::{build, for_seeds, random, read_formula, transitions};

const LENGTH: usize = 100_000;

fn chain(
    length: usize,
    labels: &[&'static str],
) -> impl Iterator<Item = (usize, &'static str, usize)> {
    (0..length)
        .zip(labels.iter().cycle())
        .map(|(state, label)| (state, *label, state + 1))
}

fn reduced_size(lts: &Lts, equivalence: Equivalence) -> usize {
    reduce(lts.clone(), equivalence, &Budget::default())
        .unwrap()
        .state_count()
}

#[test]
fn chains_reduce() {
    let lts = build(chain(LENGTH, &["a", "tau"]));
    for equivalence in Equivalence::ALL {
        let steps = if Relation::Equivalence(equivalence).sees_silent_steps() {
            LENGTH
        } else {
            LENGTH / 2
        };
        assert_eq!(reduced_size(&lts, equivalence), steps + 1, "{equivalence}");
    }
}

#[test]
fn states_with_a_step_to_every_link_reduce() {
    let hubs = (1..=LENGTH).flat_map(|link| [(0, "b", link), (LENGTH + 1, "b", link)]);
    let lts = build(chain(LENGTH, &["a"]).skip(1).chain(hubs));
    assert_eq!(reduced_size(&lts, Equivalence::Strong), LENGTH + 1);
}

#[test]
fn a_silent_chain_beside_a_visible_one_reduces() {
    let rungs = (0..LENGTH).flat_map(|it| {
        [
            (it, "a", LENGTH + 1 + it),
            (LENGTH + 1 + it, "a", LENGTH + 2 + it),
        ]
    });
    let lts = build(chain(LENGTH, &["tau"]).chain(rungs));
    assert_eq!(reduced_size(&lts, Equivalence::Branching), 2 * LENGTH + 1);
}

#[test]
fn a_silent_chain_whose_links_all_differ_reduces() {
    let skippable = build(chain(LENGTH, &["tau"]).chain(chain(LENGTH, &["a"])));
    assert_eq!(reduced_size(&skippable, Equivalence::Branching), LENGTH + 1);
    // Two silent chains, each of which learns from the other that its next link differs.
    let other = |link: usize| LENGTH + 1 + link;
    let rungs = (0..LENGTH).flat_map(|it| {
        [
            (it, "a", other(it)),
            (other(it), "b", it + 1),
            (other(it), "tau", other(it + 1)),
        ]
    });
    let ladder = build(chain(LENGTH, &["tau"]).chain(rungs));
    assert_eq!(
        reduced_size(&ladder, Equivalence::Branching),
        2 * LENGTH + 1
    );
}

#[test]
fn chains_of_different_length_differ_at_the_end() {
    let [mut long, mut short] = [LENGTH + 1, LENGTH].map(|length| build(chain(length, &["a"])));
    for relation in ["strong", "rooted-weak", "sim", "failures"] {
        let found = compare(
            &mut long,
            &mut short,
            crate::systems::relation_named(relation),
            None,
            &Budget::default(),
        );
        assert_eq!(
            found.unwrap().unwrap().trace.len(),
            LENGTH + 1,
            "{relation}"
        );
    }
}

#[test]
fn alternating_fixpoints_are_checked_on_a_chain() {
    let formula = read_formula("nu X. mu Y. <a>X || <b>Y").unwrap();
    let verdict = check_formula(
        &mut build(chain(LENGTH, &["a", "b"])),
        &formula,
        &Budget::default(),
    );
    assert!(!verdict.unwrap().holds);
}

/// Each link has a visible step of its own, to the state that `target` gives.
fn silent_chain(
    first: usize,
    length: usize,
    target: impl Fn(usize) -> usize,
) -> Vec<(usize, String, usize)> {
    let links = (first..first + length).flat_map(|it| {
        [
            (it, "tau".to_owned(), it + 1),
            (it, format!("out({it})"), target(it)),
        ]
    });
    links.collect()
}

#[test]
fn a_silent_chain_reduces_weakly_in_little_memory() {
    let (length, max_bytes) = (LENGTH / 5, 40 << 20);
    let budget = Budget {
        max_bytes,
        ..Budget::default()
    };
    for lts in [
        build(silent_chain(0, length, |_| length)),
        build(silent_chain(0, length, |_| 0)),
        build(chain(length, &["tau"]).chain(chain(length, &["a"]))),
        build(
            chain(length, &["tau"])
                .chain(chain(length, &["a"]))
                .chain([(length, "b", 0)]),
        ),
        build(
            chain(length, &["tau"]).chain(chain(length, &["a", "b"]).map(|it| (it.0, it.1, it.0))),
        ),
    ] {
        let quotient = reduce(lts, Equivalence::Weak, &budget).unwrap();
        assert_eq!(quotient.state_count(), length + 1);
    }
}

/// Beside such a chain, a small system is reduced without saturating it.
#[test]
fn a_silent_chain_changes_no_weak_classes_beside_it() {
    let (budget, mut coarser) = (Budget::default(), 0);
    for_seeds(300, |rng| {
        let mut steps = transitions(&random(rng, 12));
        let count = steps.iter().map(|it| it.0.max(it.2) + 1).max().unwrap();
        // A step that others imply parts branching from weak bisimilarity.
        for (from, label, middle) in steps.clone() {
            let next = steps
                .iter()
                .find(|it| it.0 == middle && it.1 == "tau")
                .map(|it| it.2);
            steps.extend(next.filter(|_| rng.bool()).map(|to| (from, label, to)));
        }
        let rooted = |more: Vec<_>| {
            let roots = (1..=count + 1).map(|it| (0, format!("root({it})"), it));
            let own = steps.iter().map(|it| (it.0 + 1, it.1.clone(), it.2 + 1));
            build(roots.chain(own).chain(more))
        };
        let outcome = |lts, equivalence| {
            let (quotient, classes) = reduce_with_classes(lts, equivalence, &budget).unwrap();
            let classes = &classes.unwrap()[1..=count];
            let of = |&class| {
                (
                    classes.iter().position(|&it| it == class),
                    quotient.steps(class).len(),
                )
            };
            Vec::from_iter(classes.iter().map(of))
        };
        let alone = outcome(rooted(Vec::new()), Equivalence::Weak);
        assert_eq!(
            outcome(
                rooted(silent_chain(count + 1, 130, |it| it + 1)),
                Equivalence::Weak
            ),
            alone
        );
        let finer = outcome(rooted(Vec::new()), Equivalence::Branching);
        coarser += usize::from(
            finer
                .iter()
                .zip(&alone)
                .any(|(one, other)| one.0 != other.0),
        );
    });
    assert!(
        coarser > 5,
        "only {coarser} samples have coarser classes than by branching"
    );
}
