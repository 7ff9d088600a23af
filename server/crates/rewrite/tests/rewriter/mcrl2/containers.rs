//! Sets, bags and updated functions against tables, when they are built in random orders.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::{data, normal_form};

const SEEDS: u64 = 80;
/// No expression names an element from here on.
const NAMED: usize = 4;
const SAMPLED: usize = 6;

/// An expression, and its count of each of the first numbers.
type Built = (String, [usize; SAMPLED]);

fn combined(rng: &mut Rng, leaf: &impl Fn(&mut Rng) -> Built, most: usize, depth: u32) -> Built {
    if depth == 0 {
        return leaf(rng);
    }
    let (left, ones) = combined(rng, leaf, most, depth - 1);
    let right_depth = rng.u32(..depth);
    let (right, others) = combined(rng, leaf, most, right_depth);
    let operator = ["+", "+", "-", "*"][rng.usize(..4)];
    let counts = std::array::from_fn(|at| match operator {
        "+" => (ones[at] + others[at]).min(most),
        "-" => ones[at].saturating_sub(others[at]),
        _ => ones[at].min(others[at]),
    });
    (format!("({left} {operator} {right})"), counts)
}

fn finite_set(rng: &mut Rng) -> Built {
    let elements: Vec<usize> = (0..rng.usize(1..4)).map(|_| rng.usize(..NAMED)).collect();
    let texts: Vec<String> = elements.iter().map(|it| format!("Int2Nat({it})")).collect();
    let counts = std::array::from_fn(|at| usize::from(elements.contains(&at)));
    (format!("{{{}}}", texts.join(", ")), counts)
}

fn finite_bag(rng: &mut Rng) -> Built {
    let (mut counts, mut texts) = ([0; SAMPLED], Vec::new());
    for _ in 0..rng.usize(1..3) {
        let (element, count) = (rng.usize(..NAMED), rng.usize(..3));
        counts[element] += count;
        texts.push(format!("Int2Nat({element}): {count}"));
    }
    (format!("{{{}}}", texts.join(", ")), counts)
}

/// `build` gives values that are equal if their counts are. `count` asks for that of one element.
fn have_one_normal_form(build: impl Fn(&mut Rng) -> Built, count: impl Fn(&str, usize) -> String) {
    let (flat, mut known, mut repeats) = (data(), FxHashMap::default(), 0);
    for seed in 0..SEEDS {
        let (text, counts) = build(&mut Rng::with_seed(seed));
        let found = normal_form(&flat, &text);
        let asked: Vec<String> = (0..SAMPLED).map(|at| count(&found, at)).collect();
        let answers = normal_form(&flat, &format!("[{}]", asked.join(", ")));
        assert_eq!(answers, format!("{counts:?}"), "{text} gives {found}");
        if let Some(earlier) = known.insert(counts, found.clone()) {
            assert_eq!(earlier, found, "{text}");
            repeats += 1;
        }
    }
    assert!(
        repeats > SEEDS / 10,
        "only {repeats} values were built twice"
    );
}

fn membership(set: &str, element: usize) -> String {
    format!("if({element} in ({set}), 1, 0)")
}

fn count(bag: &str, element: usize) -> String {
    format!("count({element}, {bag})")
}

#[test]
fn finite_sets() {
    have_one_normal_form(|rng| combined(rng, &finite_set, 1, 3), membership);
}

#[test]
fn sets_over_a_comprehension() {
    let leaf = |rng: &mut Rng| match (rng.usize(..4), finite_set(rng)) {
        (0, _) => ("evens".to_owned(), [1, 0, 1, 0, 1, 0]),
        (1, (text, counts)) => (format!("(!{text})"), counts.map(|it| 1 - it)),
        (_, (text, counts)) => (format!("(evens - evens + {text})"), counts),
    };
    have_one_normal_form(|rng| combined(rng, &leaf, 1, 3), membership);
}

#[test]
fn finite_bags() {
    have_one_normal_form(|rng| combined(rng, &finite_bag, usize::MAX, 2), count);
}

#[test]
fn bags_over_a_comprehension() {
    let build = |rng: &mut Rng| {
        let (mut text, mut counts) = ("{k: Nat | k mod 2}".to_owned(), [0, 1, 0, 1, 0, 1]);
        for _ in 0..3 {
            let ((other, changes), adds) = (finite_bag(rng), rng.bool());
            text += &format!(" {} {other}", if adds { '+' } else { '-' });
            counts = std::array::from_fn(|at| match adds {
                true => counts[at] + changes[at],
                false => counts[at].saturating_sub(changes[at]),
            });
        }
        (text, counts)
    };
    have_one_normal_form(build, count);
}

#[test]
fn updated_functions() {
    let build = |rng: &mut Rng| {
        let (mut text, mut values) = ("blank".to_owned(), [0; SAMPLED]);
        for _ in 0..rng.usize(..7) {
            let (argument, value) = (rng.usize(..NAMED), rng.usize(..3));
            values[argument] = value;
            text += &format!("[{argument} -> {value}]");
        }
        (text, values)
    };
    have_one_normal_form(build, |function, at| format!("{function}({at})"));
}
