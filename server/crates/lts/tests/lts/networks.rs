//! Compositional reduction against the plain product, and on systems too large for that.

use std::collections::BTreeMap;

use fastrand::Rng;
use procalg_lts::{
    Budget, Equivalence, LabelId, Labels, Lts, LtsBuilder, Network, Reduced, Relation, StateId,
    UNPACED, compare, reduce,
};

use crate::systems::{for_seeds, pick};

type Steps = Vec<(LabelId, Vec<StateId>)>;

fn component(steps: &[(usize, LabelId, usize)], labels: &Labels) -> Lts {
    let mut builder = LtsBuilder::default();
    for &(from, label, to) in steps {
        builder.add(StateId::new(from), label, StateId::new(to));
    }
    let count = steps
        .iter()
        .map(|step| step.0.max(step.2) + 1)
        .max()
        .unwrap_or(1);
    builder.finish(StateId::new(0), count, labels.clone())
}

fn reduce_network(
    network: Network,
    labels: Labels,
    equivalence: Equivalence,
    budget: &Budget,
) -> Lts {
    let reduced = Reduced::new((network, labels), &|_| false, equivalence, UNPACED, budget);
    reduce(reduced.unwrap().lts, equivalence, budget).unwrap()
}

fn width(network: &Network) -> usize {
    match network {
        Network::Component(_) => 1,
        Network::Merge(operands, _) | Network::Vectors(operands, _) => {
            operands.iter().map(width).sum()
        }
        Network::Relabel(_, operand) => width(operand),
    }
}

fn steps(network: &Network, state: &[StateId]) -> Steps {
    match network {
        Network::Component(lts) => lts
            .steps(state[0])
            .iter()
            .map(|it| (it.label, vec![it.target]))
            .collect(),
        Network::Relabel(images, operand) => {
            let steps = steps(operand, state).into_iter();
            steps
                .filter_map(|(label, to)| Some((images[label.index()]?, to)))
                .collect()
        }
        Network::Merge(operands, communications) => merged_steps(operands, communications, state),
        Network::Vectors(..) => unreachable!("those are tested on processes with multi-actions"),
    }
}

fn merged_steps(operands: &[Network], communications: &[[LabelId; 3]], state: &[StateId]) -> Steps {
    let (here, there) = state.split_at(width(&operands[0]));
    let left = steps(&operands[0], here);
    if operands.len() == 1 {
        return left;
    }
    let right = merged_steps(&operands[1..], communications, there);
    let mut all: Steps = left
        .iter()
        .map(|(label, to)| (*label, [to, there].concat()))
        .collect();
    all.extend(
        right
            .iter()
            .map(|(label, to)| (*label, [here, to].concat())),
    );
    all.retain(|step| step.0 != LabelId::TERMINATE);
    for &[one, other, result] in communications.iter().chain(&[[LabelId::TERMINATE; 3]]) {
        for (_, first) in left.iter().filter(|step| step.0 == one) {
            let partners = right.iter().filter(|step| step.0 == other);
            all.extend(partners.map(|(_, second)| (result, [&first[..], second].concat())));
        }
    }
    all
}

fn product(network: &Network, labels: &Labels) -> Lts {
    let mut states = vec![vec![StateId::new(0); width(network)]];
    let (mut numbers, mut all, mut next) =
        (BTreeMap::from([(states[0].clone(), 0)]), Vec::new(), 0);
    while next < states.len() {
        for (label, target) in steps(network, &states[next]) {
            let number = *numbers.entry(target.clone()).or_insert(states.len());
            states.extend((number == states.len()).then_some(target));
            all.push((next, label, number));
        }
        next += 1;
    }
    component(&all, labels)
}

fn random_network(rng: &mut Rng, size: usize, labels: &Labels) -> Network {
    let visible = |rng: &mut Rng| LabelId::new(rng.usize(2..labels.count()));
    let any = |rng: &mut Rng| {
        if rng.usize(..4) == 0 {
            LabelId::TAU
        } else {
            visible(rng)
        }
    };
    let network = if size == 1 {
        let mut steps: Vec<_> = (0..rng.usize(3..6))
            .map(|it| (it % 3, any(rng), rng.usize(..3)))
            .collect();
        steps.extend((rng.usize(..8) > 0).then(|| (rng.usize(..3), LabelId::TERMINATE, 3)));
        Network::Component(component(&steps, labels))
    } else {
        let (mut operands, mut left) = (Vec::new(), size);
        while left > 0 {
            let part = rng.usize(1..=left.min(size - 1));
            operands.push(random_network(rng, part, labels));
            left -= part;
        }
        Network::Merge(
            operands,
            (0..rng.usize(..5))
                .map(|_| [visible(rng), visible(rng), any(rng)])
                .collect(),
        )
    };
    let mut images: Vec<_> = labels.ids().map(Some).collect();
    for _ in 0..rng.usize(..3) {
        let image = any(rng);
        images[visible(rng).index()] = pick(rng, &[None, Some(LabelId::TAU), Some(image)]);
    }
    Network::Relabel(images, Box::new(network))
}

#[test]
fn reducing_the_parts_first_gives_the_same_quotient() {
    let (mut labels, budget) = (Labels::default(), Budget::default());
    for label in ["a", "b", "c", "d", "e"] {
        labels.read(label);
    }
    for_seeds(150, |rng| {
        let size = rng.usize(1..9);
        let network = random_network(rng, size, &labels);
        let whole = product(&network, &labels);
        for &equivalence in &Equivalence::ALL[..if size < 4 { 6 } else { 3 }] {
            let mut expected = reduce(whole.clone(), equivalence, &budget).unwrap();
            let mut found = reduce_network(network.clone(), labels.clone(), equivalence, &budget);
            assert_eq!(found.state_count(), expected.state_count(), "{equivalence}");
            let strong = Relation::Equivalence(Equivalence::Strong);
            assert_eq!(
                compare(&mut found, &mut expected, strong, None, &budget).unwrap(),
                None,
                "{equivalence}"
            );
        }
    });
}

/// Cells in a row or a ring, each taking from the one before and giving to the next, unseen.
fn linked(
    count: usize,
    is_ring: bool,
    cell: impl Fn(usize, [LabelId; 3]) -> Vec<(usize, LabelId, usize)>,
) -> Lts {
    let mut labels = Labels::default();
    let names: Vec<[LabelId; 3]> = (0..count)
        .map(|it| ["take", "give", "work"].map(|name| labels.read(&format!("{name}({it})"))))
        .collect();
    let cells = (0..count)
        .map(|it| Network::Component(component(&cell(it, names[it]), &labels)))
        .collect();
    let mut images: Vec<_> = labels.ids().map(Some).collect();
    let mut links = Vec::new();
    for index in 0..count - usize::from(!is_ring) {
        let (give, take) = (names[index][1], names[(index + 1) % count][0]);
        (images[give.index()], images[take.index()]) = (None, None);
        links.extend([[give, take, LabelId::TAU], [take, give, LabelId::TAU]]);
    }
    let network = Network::Relabel(images, Box::new(Network::Merge(cells, links)));
    let budget = Budget {
        max_states: 200_000,
        ..Budget::default()
    };
    reduce_network(network, labels, Equivalence::Branching, &budget)
}

#[test]
fn a_ring_of_a_hundred_tasks_works_in_turn() {
    let quotient = linked(100, true, |index, [take, give, work]| {
        let steps = [
            (0, take, 1),
            (1, work, 2),
            (2, LabelId::TAU, 3),
            (3, give, 0),
            (2, give, 4),
            (4, LabelId::TAU, 0),
        ];
        let swapped = |state: usize| {
            if index == 0 && state < 2 {
                1 - state
            } else {
                state
            }
        };
        steps
            .map(|(from, label, to)| (swapped(from), label, swapped(to)))
            .to_vec()
    });
    assert_eq!(
        (quotient.state_count(), quotient.transition_count()),
        (100, 100)
    );
}

#[test]
fn a_row_of_a_hundred_cells_is_a_counter() {
    let quotient = linked(100, false, |_, [take, give, _]| {
        vec![(0, take, 1), (1, give, 0)]
    });
    assert_eq!(
        (quotient.state_count(), quotient.transition_count()),
        (101, 200)
    );
}
