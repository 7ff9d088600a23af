//! Systems to test on: written by hand, random, or infinite.

use std::collections::HashMap;

use fastrand::Rng;
use procalg_lts::{Difference, Labels, Lts, LtsBuilder, StateId, Step, System};
use procalg_spec::{Formula, Outcome, Path, Source};

pub type Transition = (usize, String, usize);

/// State 0 is initial.
pub fn build(transitions: impl IntoIterator<Item = (usize, impl AsRef<str>, usize)>) -> Lts {
    let (mut builder, mut labels, mut count) = (LtsBuilder::default(), Labels::default(), 1);
    for (source, label, target) in transitions {
        builder.add(
            StateId::new(source),
            labels.read(label.as_ref()),
            StateId::new(target),
        );
        count = count.max(source.max(target) + 1);
    }
    builder.finish(StateId::new(0), count, labels)
}

/// Reads runs such as `0 a 1 b 2; 0 c 2`.
pub fn system(text: &str) -> Lts {
    let mut transitions = Vec::new();
    for run in text.split(';') {
        let words: Vec<&str> = run.split_whitespace().collect();
        for step in words.windows(3).step_by(2) {
            transitions.push((step[0].parse().unwrap(), step[1], step[2].parse().unwrap()));
        }
    }
    build(transitions)
}

pub fn transitions(lts: &Lts) -> Vec<Transition> {
    let of = |source: StateId| {
        let text = |step: &Step| lts.labels().text(step.label);
        lts.steps(source)
            .iter()
            .map(move |step| (source.index(), text(step), step.target.index()))
    };
    lts.states().flat_map(of).collect()
}

pub fn text(lts: &Lts) -> String {
    let steps = transitions(lts)
        .into_iter()
        .map(|(from, label, to)| format!("{from} {label} {to}"));
    steps.collect::<Vec<_>>().join("; ")
}

pub fn read_formula(text: &str) -> Outcome<Formula> {
    procalg_analysis::read_formula(&Source::typed(text), None)
}

#[allow(dead_code)]
pub fn read_path(text: &str) -> Outcome<Path> {
    Ok(procalg_analysis::read_path(&Source::typed(text), None)?.0)
}

/// The distinguishing formula, as stored systems read it.
pub fn formula_of(difference: &Difference) -> Option<String> {
    let formula = difference.formula.as_ref()?;
    Some(formula.with_labels(procalg_analysis::label_in_formula(&[])))
}

/// Parsing at the cap of nesting takes more stack than a test has.
#[allow(dead_code)]
pub fn on_large_stack(check: fn()) {
    let thread = std::thread::Builder::new().stack_size(256 << 20);
    thread.spawn(check).unwrap().join().unwrap();
}

/// Runs a check for each seed, and names the seed that fails.
pub fn for_seeds(count: u64, mut check: impl FnMut(&mut Rng)) {
    struct Blame(u64);
    impl Drop for Blame {
        fn drop(&mut self) {
            if std::thread::panicking() {
                eprintln!("the seed was {}", self.0);
            }
        }
    }
    for seed in 0..count {
        let _blame = Blame(seed);
        check(&mut Rng::with_seed(seed));
    }
}

pub fn pick<T: Clone>(rng: &mut Rng, items: &[T]) -> T {
    items[rng.usize(..items.len())].clone()
}

/// Most steps lead a little forwards, which gives deep systems with few cycles.
pub fn random(rng: &mut Rng, most_states: usize) -> Lts {
    let count = rng.usize(1..=most_states);
    let labels = pick(
        rng,
        &[
            &["tau", "a"][..],
            &["tau", "a", "b"],
            &["tau", "tau", "a", "b"],
            &["a", "b"],
        ],
    );
    let rarity = pick(rng, &[2, 8, 1000]);
    let steps = (0..rng.usize(count..=5 * count / 2)).map(|_| {
        let source = rng.usize(..count);
        let target = if rng.usize(..rarity) == 0 {
            rng.usize(..count)
        } else {
            source + rng.usize(1..4)
        };
        (source, pick(rng, labels), target)
    });
    build(steps)
}

/// Two systems that are alike, so that the relations disagree about them.
pub fn random_pair(rng: &mut Rng, most_states: usize) -> [Lts; 2] {
    let original = random(rng, most_states);
    let mut steps = transitions(&original);
    for fresh in (original.state_count()..).take(rng.usize(1..4)) {
        let index = rng.usize(..steps.len());
        let (source, label, target) = steps[index].clone();
        let from_target = steps
            .iter()
            .filter(|step| step.0 == target)
            .cloned()
            .collect::<Vec<_>>();
        match rng.usize(..6) {
            0 => steps.push((target, "tau".to_owned(), target)),
            1 => steps[index].2 = rng.usize(..fresh),
            2 => {
                steps[index].2 = fresh;
                steps.push((fresh, "tau".to_owned(), target));
            }
            3 => {
                let shortcuts = from_target
                    .into_iter()
                    .filter(|step| step.1 == "tau" || label == "tau");
                steps.extend(shortcuts.map(|(_, next, to)| {
                    (source, if next == "tau" { label.clone() } else { next }, to)
                }));
            }
            _ => {
                steps.push((source, label, fresh));
                let kept = from_target.into_iter().filter(|_| rng.usize(..3) > 0);
                steps.extend(kept.map(|(_, label, to)| (fresh, label, to)));
            }
        }
    }
    let mut pair = [original, build(steps)];
    rng.shuffle(&mut pair);
    pair
}

/// A system on the numbers, generated from 0 on by a function.
pub struct Generated<F> {
    steps: F,
    labels: Labels,
    states: Vec<usize>,
    numbers: HashMap<usize, StateId>,
}

pub fn generated<L: AsRef<str>>(steps: impl Fn(usize) -> Vec<(L, usize)>) -> impl System {
    Generated {
        steps,
        labels: Labels::default(),
        states: vec![0],
        numbers: HashMap::from([(0, StateId::new(0))]),
    }
}

/// The same system, which no longer says that it is stored.
pub fn on_demand(lts: &Lts) -> impl System {
    generated(|state| {
        let steps = lts.steps(StateId::new(state)).iter();
        steps
            .map(|step| (lts.labels().text(step.label), step.target.index()))
            .collect()
    })
}

/// Starts at a value, and counts up without end or down to 0, where it can do `zero`.
pub fn counter(start: usize) -> impl System {
    generated(move |state| {
        let value = if state == 0 { start } else { state - 1 };
        vec![
            ("up", value + 2),
            if value == 0 {
                ("zero", 1)
            } else {
                ("down", value)
            },
        ]
    })
}

impl<L: AsRef<str>, F: Fn(usize) -> Vec<(L, usize)>> System for Generated<F> {
    fn initial_state(&mut self) -> Outcome<StateId> {
        Ok(StateId::new(0))
    }

    fn successors(&mut self, state: StateId, steps: &mut Vec<Step>) -> Outcome<()> {
        for (label, value) in (self.steps)(self.states[state.index()]) {
            let target = *self.numbers.entry(value).or_insert_with(|| {
                self.states.push(value);
                StateId::new(self.states.len() - 1)
            });
            steps.push(Step {
                label: self.labels.read(label.as_ref()),
                target,
            });
        }
        Ok(())
    }

    fn labels(&self) -> &Labels {
        &self.labels
    }
}

pub fn relation_named(name: &str) -> procalg_lts::Relation {
    let mut all = procalg_lts::Relation::ALL.into_iter();
    all.find(|it| it.name() == name).unwrap()
}
