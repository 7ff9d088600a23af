//! Compares the evaluator, the interpreter and native code with a naive rewriter, on seeded random equations.

mod arithmetic;
mod naive;
mod random;

use std::sync::Arc;

use procalg_rewrite::{Compilation, Options, Rewriter};
use procalg_spec::{Control, Specification, Strategy, Term, Variables};

use self::naive::{Halt, Naive, Tree};
use self::random::Generator;

/// `TWIN_SEEDS=100000 cargo test --test rewriter twin` tries more.
fn seeds() -> std::ops::Range<u64> {
    let given = std::env::var("TWIN_SEEDS").ok();
    0..given.and_then(|count| count.parse().ok()).unwrap_or(400)
}

const TERMS_PER_SEED: usize = 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Engine {
    Evaluator,
    Interpreter,
    /// Routines get native code while they run, so calls cross between the two.
    Mixed,
    Native,
}

/// Generating code is slow in a test build, so only some seeds get any.
fn engines(seed: u64) -> Vec<Engine> {
    let native = [Engine::Native, Engine::Mixed].get(seed as usize % 23);
    [&Engine::Evaluator, &Engine::Interpreter]
        .into_iter()
        .chain(native)
        .copied()
        .collect()
}

fn rewriter(
    spec: &Arc<Specification>,
    strategy: Strategy,
    engine: Engine,
    reverse: bool,
) -> Rewriter {
    let options = Options {
        strategy: Some(strategy),
        reverse,
        max_steps: 10_000,
        max_memory: 64 << 20,
        reported_from: 0,
        compilation: match engine {
            Engine::Evaluator => Compilation::Never,
            _ => Compilation::Always,
        },
        runs_natively: engine != Engine::Interpreter,
        interpreted_calls: if engine == Engine::Mixed { 12 } else { 0 },
        // So that small terms meet many collections of both generations.
        nursery: 8,
    };
    Rewriter::with_options(Arc::clone(spec), options, Control::default())
}

fn describe(spec: &Specification, term: &Term) -> String {
    let mut text = format!("{}, with\n", spec.term_text(term, &Variables::new()));
    for equation in &spec.equations {
        let side = |term| spec.term_text(term, &equation.variables);
        text += &format!("{} = {}", side(&equation.left), side(&equation.right));
        for condition in &equation.conditions {
            text += &format!(
                " when {} = {}",
                side(&condition.left),
                side(&condition.right)
            );
        }
        text.push('\n');
    }
    text
}

fn agrees_with_naive(strategy: Strategy) {
    let mut long_runs = 0;
    for seed in seeds() {
        let mut generator = Generator::new(seed);
        let (spec, reverse) = (Arc::new(generator.specification()), seed % 5 == 0);
        let engines = engines(seed);
        let mut rewriters = Vec::from_iter(
            engines
                .iter()
                .map(|&it| rewriter(&spec, strategy, it, reverse)),
        );
        let mut naive = Naive::new(&spec, strategy, reverse);
        for _ in 0..TERMS_PER_SEED {
            let tree = generator.closed_term();
            let expected = match naive.normal_form(&tree) {
                Ok(normal_form) => Ok(spec.term_text(&normal_form.term(), &Variables::new())),
                // Just in time, the machine may see that it has no need of the stuck term.
                Err(Halt::Stuck) if strategy != Strategy::JustInTime => Err("stuck-condition"),
                Err(_) => continue,
            };
            long_runs += u64::from(naive.steps >= 10);
            let term = tree.term();
            for (engine, rewriter) in engines.iter().zip(&mut rewriters) {
                let found = rewriter.evaluate_term(&term, &[]);
                let found = found
                    .map(|it| rewriter.text(it))
                    .map_err(|it| it.code.name());
                assert_eq!(
                    found,
                    expected,
                    "{engine:?}, seed {seed}: {}",
                    describe(&spec, &term)
                );
            }
        }
    }
    assert!(long_runs > seeds().end, "only {long_runs} long runs");
}

#[test]
fn each_engine_rewrites_rightmost_innermost() {
    agrees_with_naive(Strategy::RightmostInnermost);
}

#[test]
fn each_engine_rewrites_leftmost_innermost() {
    agrees_with_naive(Strategy::LeftmostInnermost);
}

#[test]
fn each_engine_rewrites_just_in_time() {
    agrees_with_naive(Strategy::JustInTime);
}

#[test]
fn a_compiled_template_agrees_with_the_evaluator() {
    let strategies = [Strategy::RightmostInnermost, Strategy::JustInTime];
    let mut compared = 0;
    for (seed, &strategy) in seeds().zip(strategies.iter().cycle()) {
        let mut generator = Generator::new(seed);
        let spec = Arc::new(generator.specification());
        let engine = engines(seed).pop().expect("there are engines");
        let [mut plain, mut compiled] =
            [Engine::Evaluator, engine].map(|it| rewriter(&spec, strategy, it, false));
        for _ in 0..TERMS_PER_SEED {
            let (open, value) = (generator.open_term().term(), generator.closed_term().term());
            let (Ok(one), Ok(other)) = (
                plain.evaluate_term(&value, &[]),
                compiled.evaluate_term(&value, &[]),
            ) else {
                continue;
            };
            let Ok(expected) = plain.evaluate_term(&open, &[one]) else {
                continue;
            };
            let found = compiled
                .evaluate_term(&open, &[other])
                .map(|it| compiled.text(it));
            assert_eq!(found, Ok(plain.text(expected)), "{engine:?}, seed {seed}");
            compared += 1;
        }
    }
    assert!(compared > seeds().end, "only {compared} comparisons");
}

/// Narrowing rests on this: rewriting a term while a part of it is unknown takes no step that an
/// instance would not take.
#[test]
fn the_normal_form_of_an_open_term_is_right_for_its_instances() {
    let mut compared = 0;
    for (seed, strategy) in seeds().zip(
        [Strategy::RightmostInnermost, Strategy::JustInTime]
            .iter()
            .cycle(),
    ) {
        let mut generator = Generator::new(seed);
        let spec = Arc::new(generator.specification());
        let mut rewriter = rewriter(&spec, *strategy, Engine::Interpreter, false);
        let mut naive = Naive::new(&spec, *strategy, false);
        let unknown = rewriter.unknown("x", spec.sorts.last_idx(), 0);
        for _ in 0..TERMS_PER_SEED {
            let (open, value) = (generator.open_term(), generator.closed_term());
            let Ok(value) = naive.normal_form(&value) else {
                continue;
            };
            let closed: Tree = open.instance(&[Some(value.clone())]);
            let (Ok(expected), Ok(value), Ok(general)) = (
                naive.normal_form(&closed),
                rewriter.evaluate_term(&value.term(), &[]),
                rewriter.evaluate_term(&open.term(), &[unknown]),
            ) else {
                continue;
            };
            let Ok(found) = rewriter.substitute(general, &[(unknown, value)]) else {
                continue;
            };
            let expected = spec.term_text(&expected.term(), &Variables::new());
            let context = || describe(&spec, &closed.term());
            assert_eq!(rewriter.text(found), expected, "seed {seed}: {}", context());
            compared += 1;
        }
    }
    assert!(compared > seeds().end, "only {compared} comparisons");
}
