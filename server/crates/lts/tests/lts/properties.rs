//! Reduction and comparison against their naive twins, on seeded random systems.

use std::collections::{BTreeMap, BTreeSet};

use procalg_logic::check_formula;
use procalg_lts::{
    Budget, Difference, Equivalence, Lts, Relation, Side, StateId, compare, reduce,
    reduce_with_classes,
};

use crate::naive::{Naive, is_about_traces, unrolled};
use crate::systems::{
    build, for_seeds, formula_of, on_demand, random, random_pair, read_formula, text, transitions,
};

/// The formula tells the sides apart, and the trace replays and ends as it is said to.
fn check_evidence(pair: &[Lts; 2], difference: &Difference, context: &str) {
    let formula = read_formula(&formula_of(difference).expect(context)).expect(context);
    let truths = [&pair[0], &pair[1]].map(|mut lts| {
        check_formula(&mut lts, &formula, &Budget::default())
            .unwrap()
            .holds
    });
    assert_eq!(truths, [true, false], "{context}");
    let naive = Naive::new(&[&pair[0], &pair[1]]);
    let side = usize::from(difference.side == Side::Right);
    let [own, other] = [side, 1 - side]
        .map(|it| naive.run(naive.roots[it], &difference.trace, difference.is_weak));
    assert!(!own.is_empty(), "{context}");
    let ends_as_said = |&state: &usize| match &difference.refusal {
        Some(refusal) => naive.refuses(state, refusal),
        None => naive.diverges(state, |_| true),
    };
    if difference.refusal.is_some() || difference.diverges {
        assert!(
            own.iter().any(ends_as_said) && !other.iter().any(ends_as_said),
            "{context}"
        );
    }
}

fn check_comparison(
    pair: &[Lts; 2],
    relation: Relation,
    depth: Option<usize>,
    naive: &Naive,
) -> bool {
    let budget = Budget::default();
    let stored = compare(&mut &pair[0], &mut &pair[1], relation, depth, &budget).unwrap();
    let generated = compare(
        &mut on_demand(&pair[0]),
        &mut on_demand(&pair[1]),
        relation,
        depth,
        &budget,
    )
    .unwrap();
    let holds = naive.holds(relation);
    for found in [stored, generated] {
        let context = format!(
            "{relation}, {depth:?}\n{}\n{}\n{found:?}",
            text(&pair[0]),
            text(&pair[1])
        );
        assert_eq!(found.is_none(), holds, "{context}");
        let Some(difference) = found else { continue };
        check_evidence(pair, &difference, &context);
        if is_about_traces(relation) {
            assert_eq!(
                Some(difference.trace.len()),
                naive.shortest_refutation(relation),
                "{context}"
            );
        }
    }
    holds
}

#[test]
fn each_relation_agrees_with_its_definition() {
    const SEEDS: u64 = 600;
    let mut held = [0; Relation::ALL.len()];
    for_seeds(SEEDS, |rng| {
        let most_states = if rng.usize(..8) == 0 { 30 } else { 7 };
        let pair = random_pair(rng, most_states);
        let naive = Naive::new(&[&pair[0], &pair[1]]);
        for (relation, held) in Relation::ALL.into_iter().zip(&mut held) {
            *held += u64::from(check_comparison(&pair, relation, None, &naive));
        }
    });
    assert!(
        held.iter()
            .all(|held| (SEEDS / 40..SEEDS - SEEDS / 40).contains(held)),
        "{held:?}"
    );
}

#[test]
fn a_depth_compares_the_unrolled_systems() {
    for_seeds(120, |rng| {
        let (pair, depth) = (random_pair(rng, 5), rng.usize(..5));
        for relation in Relation::ALL {
            let [left, right] = pair
                .each_ref()
                .map(|lts| unrolled(lts, depth, relation.sees_silent_steps()));
            check_comparison(&pair, relation, Some(depth), &Naive::new(&[&left, &right]));
        }
    });
}

#[test]
fn the_classes_are_those_of_the_definition() {
    for_seeds(300, |rng| {
        let lts = random(rng, 24);
        let naive = Naive::new(&[&lts]);
        let reachable = naive.reach(0, |_, _| true);
        for equivalence in &Equivalence::ALL[..4] {
            let (quotient, classes) =
                reduce_with_classes(lts.clone(), *equivalence, &Budget::default()).unwrap();
            let (classes, related) = (classes.unwrap(), naive.bisimilarity(*equivalence));
            for (&one, other) in reachable
                .iter()
                .flat_map(|one| reachable.iter().map(move |&other| (one, other)))
            {
                assert_ne!(classes[one], StateId::NONE);
                assert_eq!(
                    classes[one] == classes[other],
                    related[one][other],
                    "{equivalence}: {}",
                    text(&lts)
                );
            }
            assert!(quotient.state_count() <= reachable.len());
            assert!(quotient.transition_count() <= lts.transition_count());
        }
    });
}

#[test]
fn a_quotient_is_equivalent_to_its_source_and_minimal() {
    for_seeds(300, |rng| {
        let lts = random(rng, 10);
        for equivalence in Equivalence::ALL {
            let quotient = reduce(lts.clone(), equivalence, &Budget::default()).unwrap();
            let context = format!("{equivalence}\n{}\n{}", text(&lts), text(&quotient));
            assert!(
                Naive::new(&[&lts, &quotient]).holds(Relation::Equivalence(equivalence)),
                "{context}"
            );
            let naive = Naive::new(&[&quotient]);
            assert_eq!(
                naive.reach(0, |_, _| true).len(),
                quotient.state_count(),
                "{context}"
            );
            let is_deterministic = is_about_traces(Relation::Equivalence(equivalence));
            let related = naive.bisimilarity(if is_deterministic {
                Equivalence::Strong
            } else {
                equivalence
            });
            assert_eq!(
                related.iter().flatten().filter(|it| **it).count(),
                quotient.state_count(),
                "{context}"
            );
            let repeats_label =
                |steps: &Vec<(String, usize)>| steps.windows(2).any(|it| it[0].0 == it[1].0);
            assert!(
                !is_deterministic || !naive.steps.iter().any(repeats_label),
                "{context}"
            );
        }
    });
}

/// The number of classes, for a system whose silent steps all lead forwards.
fn branching_class_count(lts: &Lts) -> usize {
    let (mut classes, mut count) = (vec![0; lts.state_count()], 1);
    loop {
        let mut signatures = vec![BTreeSet::new(); lts.state_count()];
        for (source, label, target) in transitions(lts).into_iter().rev() {
            let seen = match label == "tau" && classes[source] == classes[target] {
                true => signatures[target].clone(),
                false => BTreeSet::from([(label, classes[target])]),
            };
            signatures[source].extend(seen);
        }
        let mut numbers = BTreeMap::new();
        for (class, signature) in classes.iter_mut().zip(signatures) {
            let next = numbers.len();
            *class = *numbers.entry((*class, signature)).or_insert(next);
        }
        if std::mem::replace(&mut count, numbers.len()) == count {
            return count;
        }
    }
}

#[test]
fn long_silent_chains_have_the_classes_of_plain_refinement() {
    for_seeds(60, |rng| {
        let (length, width) = (rng.usize(60..130), rng.usize(1..4));
        let mut steps = Vec::new();
        for state in 0..length {
            steps.push((state, "tau", state + rng.usize(1..=width)));
            match rng.usize(..40) {
                0 => steps.push((state, "a", rng.usize(..length))),
                1..=8 => steps.push((state, "tau", state + 1)),
                _ => steps.push((state, "a", state + 1)),
            }
        }
        let lts = build(
            steps
                .into_iter()
                .chain((0..length + width).map(|it| (0, "b", it))),
        );
        let quotient = reduce(lts.clone(), Equivalence::Branching, &Budget::default()).unwrap();
        assert_eq!(
            quotient.state_count(),
            branching_class_count(&lts),
            "{}",
            text(&lts)
        );
    });
}
