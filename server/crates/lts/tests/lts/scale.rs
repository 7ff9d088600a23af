//! Long chains, on which recursion would overflow and a quadratic algorithm would never end.

use procalg_logic::check_formula;
use procalg_lts::{Budget, Equivalence, Lts, Relation, compare, reduce};

use crate::systems::{build, read_formula};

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
