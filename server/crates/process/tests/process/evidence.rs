//! Each run that a search gives is saved and loaded, and must end where its answer says.

use std::collections::BTreeSet;

use procalg_analysis::{Flat, Language, read_formula, read_path};
use procalg_logic::{PathOptions, check_formula, match_path, match_path_in_lts};
use procalg_lts::{Equivalence, LabelId, Lts, Members, Relation, StateId, Step, System, compare};
use procalg_process::{Explorer, Run, StateSpace, WHOLE};
use procalg_simulate::{Ending, Follower, Reader, RunStatus, Simulation, TraceFile};
use procalg_spec::{Label, Outcome, SortId, Source, Term};

use crate::Fixture;
use crate::random::Generator;
use crate::twins::{LANGUAGES, seeds};

struct Sample {
    fixture: Fixture,
    explorer: Explorer,
    lts: Lts,
    text: String,
}

/// The labels of each run of up to two steps, and of each menu on the way.
type Future = BTreeSet<(String, BTreeSet<String>)>;

pub struct Text<'a>(pub &'a Flat);

impl Reader for Text<'_> {
    fn label(&self, text: &str) -> Outcome<Label> {
        self.0.label(text)
    }

    fn value(&self, text: &str, sort: SortId) -> Outcome<Term> {
        self.0.term(text, Some(sort))
    }
}

fn samples(count: u64, components: usize, states: std::ops::Range<usize>) -> Vec<Sample> {
    let all = LANGUAGES
        .into_iter()
        .flat_map(|it| seeds(count).map(move |seed| (it, seed)));
    let sample = |(language, seed): (Language, u64)| {
        let (fixture, text) =
            Generator::new(language, seed).fixture(components + seed as usize % 2);
        let mut small = fixture.explorer("Main");
        small.budget.max_states = states.end;
        let lts = small
            .lts()
            .ok()
            .filter(|it| states.contains(&it.state_count()))?;
        Some(Sample {
            explorer: fixture.explorer("Main"),
            fixture,
            lts,
            text,
        })
    };
    all.filter_map(sample).collect()
}

impl Sample {
    fn loaded(&self, run: &Run, ending: Ending) -> Simulation {
        let (
            Explorer {
                spec,
                process,
                bounds,
                budget,
                ..
            },
            reader,
        ) = (&self.explorer, Text(&self.fixture.flat));
        let route =
            Follower::new(&self.explorer, run, &reader).and_then(|mut it| it.route(run, ending));
        let route = route.unwrap_or_else(|failure| panic!("{failure}: {run:?} of\n{}", self.text));
        let saved = TraceFile {
            route,
            ..TraceFile::default()
        }
        .to_string();
        let route = TraceFile::parse(&saved, "saved").expect("a trace").route;
        let mut simulation =
            Simulation::new(spec.clone(), *process, bounds, &budget.control).expect("a start");
        let followed = simulation.follow(&route, &reader, 0).expect("a run");
        assert_eq!(
            (followed.waypoints, followed.guess),
            (run.steps().len(), None),
            "{saved}{}",
            self.text
        );
        simulation
    }

    /// Asserts that the loaded run ends in a state with the future of the last one of `steps`.
    fn opened(&self, space: &mut StateSpace, steps: &[Step]) -> Simulation {
        let run = space.run(steps);
        let mut simulation = self.loaded(&run, Ending::Anything);
        let end = steps[..run.steps().len()]
            .last()
            .map_or(StateId::new(0), |it| it.target);
        let future = successors(space, end)
            .into_iter()
            .map(|(label, it)| (label, labels(space, it)));
        assert_eq!(
            self.future(&mut simulation),
            Future::from_iter(future),
            "{run:?} of\n{}",
            self.text
        );
        simulation
    }

    fn future(&self, simulation: &mut Simulation) -> Future {
        let (position, mut future) = (simulation.past().len(), Future::new());
        for (choice, label) in menu(simulation).into_iter().enumerate() {
            simulation
                .step(choice, &[], &Text(&self.fixture.flat))
                .expect("a closed step");
            future.insert((label, menu(simulation).into_iter().collect()));
            simulation.jump(position).expect("a way back");
        }
        future
    }
}

fn menu(simulation: &Simulation) -> Vec<String> {
    let label = |it| simulation.stepper().printer().label(it, WHOLE);
    simulation
        .menu()
        .iter()
        .map(|it| {
            if it.silent {
                "tau".to_owned()
            } else {
                label(it)
            }
        })
        .collect()
}

/// Without `Terminate`.
fn successors(space: &mut StateSpace, state: StateId) -> Vec<(String, StateId)> {
    let mut steps = Vec::new();
    space.successors(state, &mut steps).expect("steps");
    let text = |it| {
        if space.labels().get(it).is_silent() {
            "tau".to_owned()
        } else {
            space.labels().text(it)
        }
    };
    steps
        .iter()
        .filter(|it| it.label != LabelId::TERMINATE)
        .map(|it| (text(it.label), it.target))
        .collect()
}

fn labels(space: &mut StateSpace, state: StateId) -> BTreeSet<String> {
    successors(space, state)
        .into_iter()
        .map(|it| it.0)
        .collect()
}

pub fn source(text: &str) -> Source {
    Source {
        path: None,
        text: text.into(),
    }
}

#[test]
fn a_deadlock_is_one_with_and_without_reduction() {
    let mut found = 0;
    for sample in samples(60, 1, 1..2000) {
        let has_deadlock = sample.lts.deadlocks().count > 0;
        let plain = sample.explorer.count().expect("a state space").deadlock;
        let composed = Equivalence::ALL.map(|it| {
            let explorer = Explorer {
                findings: Default::default(),
                ..sample.explorer.clone()
            };
            explorer.composed(it).expect("a quotient").map(|it| it.1)
        });
        for run in composed.into_iter().flatten().chain([plain]) {
            assert_eq!(run.is_some(), has_deadlock, "{}", sample.text);
            let status = run.map(|it| sample.loaded(&it, Ending::Deadlock).status());
            assert!(
                status.is_none_or(|it| it == RunStatus::Deadlock),
                "{}",
                sample.text
            );
            found += usize::from(has_deadlock);
        }
    }
    assert!(found > 100, "only {found} runs");
}

#[test]
fn a_run_ends_in_the_very_state_that_was_found() {
    for sample in samples(60, 2, 5..3000) {
        let (mut space, mut rng) = (
            sample.explorer.system().expect("a system"),
            fastrand::Rng::with_seed(1),
        );
        let mut run: Vec<Step> = Vec::new();
        for _ in 0..12 {
            let mut steps = Vec::new();
            space
                .successors(
                    run.last().map_or(StateId::new(0), |it| it.target),
                    &mut steps,
                )
                .expect("steps");
            run.extend(rng.choice(steps));
            sample.opened(&mut space, &run);
        }
    }
}

#[test]
fn a_difference_shows_where_its_run_ends() {
    let (mut refusals, mut others) = (0, 0);
    for sample in samples(40, 1, 2..200) {
        let sum =
            ["Main + tau", "Main + (Main | tau)"].map(|it| match sample.fixture.flat.language() {
                Language::Acs => it.to_owned(),
                Language::Mcrl => it.replace('|', "||"),
                _ => it.replace('|', "||").replace("tau", "skip"),
            });
        let own = sample.lts.clone();
        let determinised = [
            Equivalence::WeakTrace,
            Equivalence::Trace,
            Equivalence::Branching,
        ]
        .map(|it| {
            procalg_lts::reduce(own.clone(), it, &sample.explorer.budget).expect("a quotient")
        });
        for other in determinised
            .into_iter()
            .chain(sum.iter().map(|it| sample.fixture.lts(it)))
        {
            for relation in Relation::ALL {
                let (mut space, budget) = (
                    sample.explorer.system().expect("a system"),
                    &sample.explorer.budget,
                );
                let Some(difference) =
                    compare(&mut space, &mut &other, relation, None, budget).expect("a verdict")
                else {
                    continue;
                };
                let context = format!("{relation}: {} of\n{}", difference.explanation, sample.text);
                if difference.side == procalg_lts::Side::Right {
                    difference
                        .run(&mut &other, budget)
                        .unwrap_or_else(|it| panic!("{it}; {context}"));
                    continue;
                }
                let run = difference
                    .run(&mut space, budget)
                    .unwrap_or_else(|it| panic!("{it}; {context}"));
                let mut trace = space.labels().trace(&run);
                trace.retain(|it| !difference.is_weak || it != "tau");
                assert_eq!(trace, difference.trace, "{context}");
                let offered = menu(&sample.opened(&mut space, &run));
                if let Some(refusal) = &difference.refusal {
                    assert!(
                        offered
                            .iter()
                            .all(|it| it != "tau" && !refusal.contains(it)),
                        "{context}"
                    );
                    refusals += 1;
                } else if difference.diverges {
                    let (last, earlier) = run.split_last().expect("a loop");
                    let start = earlier
                        .iter()
                        .rposition(|it| it.target == last.target)
                        .map_or(0, |it| it + 1);
                    assert!(start > 0 || last.target == StateId::new(0), "{context}");
                    assert!(
                        run[start..].iter().all(|it| it.label == LabelId::TAU),
                        "{context}"
                    );
                }
                others += 1;
            }
        }
    }
    assert!(
        refusals > 20 && others > 200,
        "only {refusals} refusals among {others}"
    );
}

#[test]
fn a_formula_ends_at_its_fault_or_after_one_round() {
    let mut loops = 0;
    for sample in samples(40, 1, 2..500) {
        for text in [
            "[true*]<true>true",
            "[true*.!tau]<tau>true",
            "mu X.[true]X",
            "[true*]mu X.[tau]X",
        ] {
            let formula =
                read_formula(&source(text), Some(&sample.fixture.flat)).expect("a formula");
            let mut space = sample.explorer.system().expect("a system");
            let verdict =
                check_formula(&mut space, &formula, &sample.explorer.budget).expect("a verdict");
            let Some(run) = verdict.run.filter(|_| !verdict.holds) else {
                continue;
            };
            let offered = menu(&sample.opened(&mut space, &run));
            match verdict.loop_start {
                Some(start) => {
                    let knot = run[..start].last().map_or(StateId::new(0), |it| it.target);
                    assert_eq!(
                        run.last().map(|it| it.target),
                        Some(knot),
                        "{text} of\n{}",
                        sample.text
                    );
                    loops += 1;
                }
                None if run.last().is_some_and(|it| it.label == LabelId::TERMINATE) => {}
                None => assert!(
                    offered.iter().all(|it| it != "tau" && text.contains("tau")),
                    "{text} of\n{}",
                    sample.text
                ),
            }
        }
    }
    assert!(loops > 20, "only {loops} loops");
}

#[test]
fn large_questions_have_the_answers_that_the_stored_system_gives() {
    let samples = samples(12, 4, 3000..30_000);
    assert!(samples.len() >= 4, "only {} samples", samples.len());
    let far = "true.".repeat(7);
    let formulas = [
        "[true*]<true>true",
        "<true*.@tau.tau.tau>true",
        "[true*.@!tau](<tau>true || [!tau]false)",
        "[true*]([tau]false || <true>true)",
        "[(!tau)*.@tau.(!tau)*.tau]false",
    ];
    for (mut sample, threads) in samples.into_iter().zip([1, 3].into_iter().cycle()) {
        sample.explorer.threads = threads;
        let (flat, budget) = (Some(&sample.fixture.flat), &sample.explorer.budget);
        for text in formulas.map(|it| source(&it.replace('@', &far))) {
            let mut space = sample.explorer.system().expect("a system");
            let found = check_formula(
                &mut space,
                &read_formula(&text, flat).expect("a formula"),
                budget,
            )
            .expect("a verdict");
            let expected = check_formula(
                &mut &sample.lts,
                &read_formula(&text, None).expect("a formula"),
                budget,
            )
            .expect("a verdict");
            let length = |run: &Option<Vec<Step>>| run.as_ref().map_or(0, Vec::len);
            assert_eq!(
                (found.holds, length(&found.run)),
                (expected.holds, length(&expected.run)),
                "{} of\n{}",
                text.text,
                sample.text
            );
            found
                .run
                .iter()
                .for_each(|it| drop(sample.opened(&mut space, it)));
        }
        for (text, weak) in [
            ("_*; STOP", false),
            ("_*9; STOP", false),
            ("_;_;_;_;_;_;_;_; _*; tau; tau", false),
            ("(_;_;_)*1000; STOP", true),
            ("_;_;_;_;_; $X; _*3; $X; STOP", false),
        ] {
            let (options, mut space) = (
                PathOptions { weak, all: false },
                sample.explorer.path_system().expect("a system"),
            );
            let path = |flat| read_path(&source(text), flat).expect("a path").0;
            let found = match_path(&mut space, &path(flat), options, budget)
                .expect("a verdict")
                .run;
            let expected = match_path_in_lts(&sample.lts, &path(None), options, budget)
                .expect("a verdict")
                .run;
            // A step variable tells silent steps apart by what they hide, which a stored system does not know.
            if !text.contains('$') || found.is_some() {
                assert!(
                    found.as_ref().map(Vec::len) >= expected.as_ref().map(Vec::len)
                        && found.is_some() == expected.is_some()
                );
            }
            if !text.contains('$') {
                assert_eq!(
                    found.as_ref().map(Vec::len),
                    expected.map(|it| it.len()),
                    "{text} of\n{}",
                    sample.text
                );
            }
            found
                .iter()
                .for_each(|it| drop(sample.opened(&mut space, it)));
        }
    }
}

#[test]
fn a_node_of_a_quotient_leads_to_a_member_of_its_class() {
    for sample in samples(30, 1, 2..100) {
        let (lts, budget) = (&sample.lts, &sample.explorer.budget);
        for equivalence in Equivalence::ALL {
            let (quotient, members) =
                Members::of_quotient(lts, equivalence, budget).expect("a quotient");
            let (_, classes) = procalg_lts::reduce_with_classes(lts.clone(), equivalence, budget)
                .expect("a quotient");
            assert_eq!(
                quotient.states().any(|it| members.has_deadlock(it)),
                lts.deadlocks().count > 0,
                "{}",
                sample.text
            );
            for node in quotient.states() {
                let run = members.run_to(node);
                let end = run.last().map_or(lts.initial(), |it| it.target);
                let next = |at, step: &Step| {
                    quotient
                        .steps(at)
                        .iter()
                        .find(|it| it.label == step.label)
                        .map_or(at, |it| it.target)
                };
                let reached = classes.as_ref().map_or_else(
                    || run.iter().fold(quotient.initial(), next),
                    |it| it[end.index()],
                );
                assert_eq!(reached, node, "{equivalence} of\n{}", sample.text);
                assert!(!members.has_deadlock(node) || lts.steps(end).is_empty());
            }
        }
    }
}

#[test]
fn a_run_through_multi_actions_opens_where_it_ends() {
    let mut taken = 0;
    for seed in seeds(80) {
        let text = crate::bags::random::Sample::new(seed, 3).text();
        let fixture = Fixture::new(Language::Mcrl2, &text);
        let sample = Sample {
            explorer: fixture.explorer("Main"),
            lts: fixture.lts("delta"),
            fixture,
            text,
        };
        let mut space = sample.explorer.system().expect("a system");
        let (mut random, mut run) = (fastrand::Rng::with_seed(seed), Vec::<Step>::new());
        for _ in 0..4 {
            let (last, mut steps) = (
                run.last().map_or(StateId::new(0), |it| it.target),
                Vec::new(),
            );
            space.successors(last, &mut steps).expect("steps");
            steps.retain(|it| it.label != LabelId::TERMINATE);
            run.extend(random.choice(steps));
        }
        taken += sample.opened(&mut space, &run).past().len();
    }
    assert!(taken > 100, "only {taken} steps");
}
