//! Modal formulas: examples, and a naive twin that iterates each fixpoint.

use expect_test::{Expect, expect};
use fastrand::Rng;
use procalg_logic::{FormulaOptions, check_formula, check_with};
use procalg_lts::{Budget, Lts, StateId, System};

use crate::naive::{Naive, States};
use crate::systems::{
    build, counter, for_seeds, on_demand, on_large_stack, pick, random, read_formula, system, text,
    transitions,
};

fn check(mut system: impl System, formula: &str, expected: Expect) {
    let budget = Budget {
        max_states: 5000,
        ..Budget::default()
    };
    let verdict = read_formula(formula).and_then(|it| check_formula(&mut system, &it, &budget));
    expected.assert_eq(&verdict.map_or_else(
        |failure| failure.to_string(),
        |verdict| {
            let trace = verdict
                .run
                .map(|run| format!(" by {:?}", system.labels().trace(&run)));
            let cycle = verdict
                .loop_start
                .map(|start| format!(" looping from {start}"));
            let unknown = verdict
                .warnings
                .iter()
                .map(|warning| format!("; {}", warning.message));
            [verdict.holds.to_string()]
                .into_iter()
                .chain(trace)
                .chain(cycle)
                .chain(unknown)
                .collect()
        },
    ));
}

const LOSSY: &str = "0 send(1) 1 tau 2 lose 1; 2 'get(1) 0; 0 send(2) 3 tau 4 tau 5; 3 tau 5";

#[test]
fn a_shortest_run_shows_the_result() {
    check(
        system(LOSSY),
        "[true*]<true>true",
        expect![[r#"false by ["send(2)", "tau"]"#]],
    );
    check(
        system(LOSSY),
        "<true*.'get( 1 )>true",
        expect![[r#"true by ["send(1)", "tau", "'get(1)"]"#]],
    );
    check(
        system(LOSSY),
        "[send(1).(tau + lose)+.lose]false",
        expect![[r#"false by ["send(1)", "tau", "lose"]"#]],
    );
    check(system("0"), "[true*]<true>true", expect!["false by []"]);
    check(
        system(LOSSY),
        "[true*.send(1)] mu X.(<true>true && [!'get(1)]X)",
        expect![[r#"false by ["send(1)", "tau", "lose"] looping from 1"#]],
    );
    check(
        system(LOSSY),
        "nu X. mu Y. <'get(1)>X || <!'get(1)>Y",
        expect![[r#"true by ["send(1)", "tau", "'get(1)"] looping from 0"#]],
    );
}

#[test]
fn no_run_is_given_where_none_shows_the_result() {
    check(system("0 a 1 b 0"), "[true*]<true>true", expect!["true"]);
    check(
        system(LOSSY),
        "<send(1)>true && <send(2)>true % both",
        expect!["true"],
    );
    check(system(LOSSY), "<lose>true", expect!["false"]);
}

#[test]
fn a_label_that_no_step_has_is_pointed_out() {
    check(
        on_demand(&system(LOSSY)),
        "[lose.sned(1)]false",
        expect!["true; no step has the label `sned(1)`"],
    );
    check(counter(0), "[sned]false", expect!["true"]);
}

#[test]
fn infinite_systems_get_an_answer_where_a_part_decides() {
    check(
        counter(3),
        "[true*.zero]false",
        expect![[r#"false by ["down", "down", "down", "zero"]"#]],
    );
    check(counter(0), "[up.up]<down*.zero>true", expect!["true"]);
    check(
        counter(0),
        "nu X.<up.down>X",
        expect![[r#"true by ["up", "down", "up", "down"] looping from 2"#]],
    );
    check(
        counter(0),
        "[true*]<up>true",
        expect!["no answer within 5000 states while checking"],
    );
}

#[test]
fn errors_name_the_place() {
    let check = |formula, expected| check(system("0"), formula, expected);
    check(
        "",
        expect!["in the formula, at column 1: expected a formula, found the end of the text"],
    );
    check(
        "<a.>true",
        expect!["in the formula, at column 4: expected an action, found `>`"],
    );
    check(
        "[a(1]true",
        expect!["in the formula, at column 3: this `(` is never closed"],
    );
    check(
        "<a>true\n && [b>false",
        expect!["in the formula, at line 2, column 7: expected `]`, found `>`"],
    );
    check(
        "<!(a.b)>true",
        expect![
            "in the formula, at column 3: `!`, `&&`, `||`, `=>`, `~>` and quantifiers apply to single actions, not to `.`, `+` or `*`"
        ],
    );
    check(
        "<a>send",
        expect![
            "in the formula, at column 4: no `mu` or `nu` binds `send`; to ask for an action, write `<send>true`"
        ],
    );
    check(
        "mu X. X => false",
        expect![
            "in the formula, at column 7: `X` stands under an odd number of negations (`!`, or the left of `=>`) within its fixpoint, which then has no meaning"
        ],
    );
    check(
        "<a>true <b>true",
        expect!["in the formula, at column 9: expected the end of the text, found `<`"],
    );
    check(
        "[a]delay",
        expect!["in the formula, at column 4: `delay` is not supported: formulas have no time"],
    );
}

#[test]
fn deep_formulas_need_no_deep_stack() {
    check(
        system("0 a 0"),
        &format!("{}true", "!<a>".repeat(20_000)),
        expect!["true"],
    );
    check(
        system("0 a 0"),
        &format!("[{}b]false", "a.".repeat(20_000)),
        expect!["true; no step has the label `b`"],
    );
}

#[test]
fn nesting_past_the_cap_is_a_limit() {
    on_large_stack(|| {
        let nested = |depth| format!("{}true{}", "!(<a>".repeat(depth), ")".repeat(depth));
        check(system("0 a 0"), &nested(2_000), expect!["true"]);
        assert_eq!(
            read_formula(&nested(20_000)).unwrap_err().code.name(),
            "limit"
        );
    });
}

#[test]
fn a_formula_file_may_say_form() {
    check(
        system("0 a 0"),
        "% always\nform ([true*]<a>true);\n",
        expect!["true"],
    );
    check(
        system("0 form 0"),
        "form <form>true;",
        expect![[r#"true by ["form"]"#]],
    );
}

#[test]
fn a_multi_action_is_a_bag_that_matches_as_a_whole() {
    let bag = || system("0 lock(1)|log(2) 1");
    check(
        bag(),
        "<log(2) | lock(1)>true",
        expect![[r#"true by ["lock(1)|log(2)"]"#]],
    );
    check(
        bag(),
        "<lock(1)>true",
        expect!["false; no step has the label `lock(1)`"],
    );
}

/// The states that satisfy something, given the sets for the variables or the states to reach.
type Meaning<Input> = Box<dyn Fn(&Naive, &Input) -> States>;

fn iterate(mut states: States, step: impl Fn(&States) -> States) -> States {
    loop {
        let next = step(&states);
        if next == states {
            return states;
        }
        states = next;
    }
}

fn complement(naive: &Naive, states: &States) -> States {
    naive.all().filter(|it| !states.contains(it)).collect()
}

/// A regular formula, and the states from which one of its runs leads into a set.
fn random_runs(rng: &mut Rng, size: usize) -> (String, Meaning<States>) {
    if size == 0 {
        let actions = [
            ("a", "a"),
            ("b", "b"),
            ("tau", "tau"),
            ("true", "a b tau"),
            ("false", ""),
            ("!a", "b tau"),
            ("a || tau", "a tau"),
            ("!a && !tau", "b"),
            ("a => b", "b tau"),
            ("!b && (a || b)", "a"),
        ];
        let (text, labels) = pick(rng, &actions);
        let leads = move |(label, to): &(String, usize), goal: &States| {
            labels.split(' ').any(|it| it == label) && goal.contains(to)
        };
        return (
            text.to_owned(),
            Box::new(move |naive, goal| {
                naive
                    .all()
                    .filter(|&it| naive.steps[it].iter().any(|step| leads(step, goal)))
                    .collect()
            }),
        );
    }
    let ((left, first), (right, second)) = (random_runs(rng, size - 1), random_runs(rng, size / 2));
    match rng.usize(..4) {
        0 => (
            format!("({left}.{right})"),
            Box::new(move |naive, goal| first(naive, &second(naive, goal))),
        ),
        1 => (
            format!("({left} + {right})"),
            Box::new(move |naive, goal| &first(naive, goal) | &second(naive, goal)),
        ),
        2 => (
            format!("{left}*"),
            Box::new(move |naive, goal| iterate(States::new(), |it| goal | &first(naive, it))),
        ),
        _ => (
            format!("{left}+"),
            Box::new(move |naive, goal| iterate(States::new(), |it| first(naive, &(goal | it)))),
        ),
    }
}

/// `signs` says of each variable in scope whether it may stand here.
fn random_formula(rng: &mut Rng, size: usize, signs: &[bool]) -> (String, Meaning<Vec<States>>) {
    let usable: Vec<usize> = (0..signs.len()).filter(|&it| signs[it]).collect();
    if size == 0 && !usable.is_empty() && rng.usize(..5) > 0 {
        let level = pick(rng, &usable);
        return (
            format!("X{level}"),
            Box::new(move |_, sets| sets[level].clone()),
        );
    }
    let (flag, most) = (rng.bool(), rng.usize(..3));
    let start = move |naive: &Naive| naive.all().filter(|_| flag).collect::<States>();
    if size == 0 {
        return (flag.to_string(), Box::new(move |naive, _| start(naive)));
    }
    match rng.usize(..10) {
        0 => {
            let (text, inside) = random_formula(
                rng,
                size - 1,
                &signs.iter().map(|it| !it).collect::<Vec<_>>(),
            );
            (
                format!("!{text}"),
                Box::new(move |naive, sets| complement(naive, &inside(naive, sets))),
            )
        }
        1..=3 => {
            let ((left, one), (right, other)) = (
                random_formula(rng, size - 1, signs),
                random_formula(rng, size / 2, signs),
            );
            match flag {
                true => (
                    format!("({left} && {right})"),
                    Box::new(move |naive, sets| &one(naive, sets) & &other(naive, sets)),
                ),
                false => (
                    format!("({left} || {right})"),
                    Box::new(move |naive, sets| &one(naive, sets) | &other(naive, sets)),
                ),
            }
        }
        4..=6 if signs.len() < 4 => {
            let (text, body) = random_formula(rng, size - 1, &[signs, &[true]].concat());
            let text = format!(
                "({} X{}.{text})",
                if flag { "nu" } else { "mu" },
                signs.len()
            );
            (
                text,
                Box::new(move |naive, sets| {
                    iterate(start(naive), |it| {
                        body(naive, &[sets, std::slice::from_ref(it)].concat())
                    })
                }),
            )
        }
        _ => {
            let ((runs, before), (text, after)) =
                (random_runs(rng, most), random_formula(rng, size - 1, signs));
            match flag {
                true => (
                    format!("<{runs}>{text}"),
                    Box::new(move |naive, sets| before(naive, &after(naive, sets))),
                ),
                false => (
                    format!("[{runs}]{text}"),
                    Box::new(move |naive, sets| {
                        complement(
                            naive,
                            &before(naive, &complement(naive, &after(naive, sets))),
                        )
                    }),
                ),
            }
        }
    }
}

#[test]
fn formulas_agree_with_iteration_and_their_traces_replay() {
    for_seeds(4000, |rng| {
        let (lts, size) = (random(rng, 12), rng.usize(2..9));
        let (formula, meaning) = random_formula(rng, size, &[]);
        let (naive, context) = (Naive::new(&[&lts]), format!("{formula} on {}", text(&lts)));
        let formula = read_formula(&formula).expect(&context);
        let systems: [&mut dyn System; 2] = [&mut &lts, &mut on_demand(&lts)];
        for system in systems {
            let verdict = check_formula(system, &formula, &Budget::default()).unwrap();
            assert_eq!(
                verdict.holds,
                meaning(&naive, &Vec::new()).contains(&0),
                "{context}"
            );
            let trace = system.labels().trace(&verdict.run.unwrap_or_default());
            let (stem, cycle) = trace.split_at(verdict.loop_start.unwrap_or(trace.len()));
            assert!(
                naive
                    .run(0, stem, false)
                    .iter()
                    .any(|&it| naive.run(it, cycle, false).contains(&it)),
                "{context}"
            );
        }
    });
}

#[test]
fn the_trace_to_a_deadlock_is_a_shortest_one() {
    let formula = read_formula("[true*]<true>true").unwrap();
    for_seeds(200, |rng| {
        let lts = random(rng, 200);
        let verdict = check_formula(&mut on_demand(&lts), &formula, &Budget::default()).unwrap();
        assert_eq!(
            verdict.run.map(|it| it.len()),
            lts.deadlocks().run.map(|it| it.len())
        );
    });
}

/// Only a game that outgrows its first look has positions that are unexplored when it is solved.
#[test]
fn a_part_of_a_system_gives_the_verdict_of_the_whole() {
    let nested = [
        "nu X.(<true>X && <true*.a>true)",
        "mu X.([true]X || [true*.b]false)",
    ];
    for_seeds(1500, |rng| {
        let (mut lts, size) = (random(rng, 80), rng.usize(4..12));
        let formula = match rng.usize(..4) {
            0 => pick(rng, &nested).to_owned(),
            _ => random_formula(rng, size, &[]).0,
        };
        let context = format!("{formula} on {}", text(&lts));
        let (formula, budget) = (read_formula(&formula).unwrap(), Budget::default());
        let generated = check_formula(&mut on_demand(&lts), &formula, &budget).unwrap();
        let stored = check_formula(&mut lts, &formula, &budget).unwrap();
        assert_eq!(generated.holds, stored.holds, "{context}");
    });
}

/// Its levels are wide enough to be explored in waves. State 0 has no step to it or from it.
fn wide_system(rng: &mut Rng) -> Lts {
    const STATES: usize = 2500;
    let state = |rng: &mut Rng| rng.usize(1..STATES);
    build((0..3 * STATES).map(|_| {
        (
            state(rng),
            pick(rng, &["tau", "a", "a", "b", "b"]),
            state(rng),
        )
    }))
}

/// The first state tells for each other one what iteration says of it.
#[test]
fn wide_games_agree_with_iteration_in_every_state() {
    for_seeds(12, |rng| {
        let (lts, (formula, meaning)) = (wide_system(rng), random_formula(rng, 4, &[]));
        let holding = meaning(&Naive::new(&[&lts]), &Vec::new());
        let answer = |state| {
            if holding.contains(&state) {
                "yes"
            } else {
                "no"
            }
        };
        let answers = (1..lts.state_count()).map(|it| (0, answer(it).to_owned(), it));
        let lts = build(answers.chain(transitions(&lts)));
        let claim = read_formula(&format!("[yes]{formula} && [no]!{formula}")).unwrap();
        let options = FormulaOptions {
            wants_part: false,
            threads: 3,
        };
        let systems: [&mut dyn System; 2] = [&mut &lts, &mut on_demand(&lts)];
        for system in systems {
            let verdict = check_with(system, &claim, options, &Budget::default());
            assert!(verdict.unwrap().holds, "{formula}");
        }
    });
}

#[test]
fn evidence_does_not_depend_on_the_threads() {
    let lts = wide_system(&mut Rng::with_seed(1));
    let is_live = |it: &usize| !lts.steps(StateId::new(*it)).is_empty();
    let first = (1..lts.state_count())
        .filter(is_live)
        .map(|it| (0, "go".to_owned(), it));
    let lts = build(first.chain(transitions(&lts)));
    for formula in [
        "[true*]<true>true",
        "[true*]<true*.a>true",
        "[true*.a]mu X.([!b]X && <true>true)",
        "nu X.mu Y.(<a>X || <!a>Y)",
        "[true*]nu X.mu Y.([a]X && [!a]Y)",
        "nu X(n: Nat = 0).(val(n < 4) && [a]X(n + 1) && [!a]X(0))",
    ] {
        let read = read_formula(formula).unwrap();
        let evidence = |system: &mut dyn System, threads| {
            let options = FormulaOptions {
                wants_part: true,
                threads,
            };
            let it = check_with(system, &read, options, &Budget::default()).unwrap();
            (
                it.holds,
                it.run,
                it.loop_start,
                it.part.map(|it| text(&it.lts)),
            )
        };
        let stored = [1, 4].map(|it| evidence(&mut &lts, it));
        let generated = [1, 4].map(|it| evidence(&mut on_demand(&lts), it));
        assert!(stored[0] == stored[1], "{formula}");
        assert!(generated[0] == generated[1], "{formula}");
        assert_eq!(stored[0].0, generated[0].0, "{formula}");
        if formula == "[true*]<true>true" {
            let shortest = lts.deadlocks().run.map(|it| it.len());
            assert_eq!(generated[1].1.as_ref().map(Vec::len), shortest);
        }
    }
}
