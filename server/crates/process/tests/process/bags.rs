//! The multi-actions of mCRL2.

mod naive;
pub mod random;

use procalg_analysis::{Language, read_formula, read_path};
use procalg_logic::{PathOptions, check_formula, match_path};
use procalg_lts::Lts;
use procalg_process::Explorer;
use procalg_simulate::Simulation;

use crate::evidence::{Text, source};
use crate::twins::{assert_summarises, by_menus, seeds};
use crate::{Fixture, are_bisimilar};
use random::Sample;

fn fixture(processes: &str) -> Fixture {
    let text = format!(
        "sort D = struct d0 | d1 | d2;
         act a, b, c, e;  s, r, t, u: D;  s, r, t, put, get, pass, show: Nat;
         proc {processes};
         init delta;"
    );
    Fixture::new(Language::Mcrl2, &text)
}

/// The merge of `component` for each number below `count`, which stands for `#`.
fn many(component: &str, count: usize) -> String {
    Vec::from_iter((0..count).map(|it| component.replace('#', &it.to_string()))).join(" || ")
}

#[test]
fn any_steps_of_a_merge_may_coincide() {
    let spec = fixture("X = a");
    spec.same("a || b", "a.b + b.a + a|b");
    spec.same("a || tau", "a.tau + tau.a + a");
    spec.same("(a.c) | (b.e)", "(a|b).(c || e)");
    spec.same("a.c ||_ b", "a.(c || b)");
    assert_eq!(spec.menu("b || a || a", &[]), "a a a|a a|a|b a|b a|b b");
    assert_eq!(spec.size("a|b"), (3, 2, 0));
}

#[test]
fn the_operators_work_on_parts_of_a_multi_action() {
    let spec = fixture("X = a");
    spec.same("hide({a}, a|b + a|a)", "b + tau");
    spec.same("rename({a -> b, b -> c}, a|b)", "b|c");
    spec.same("block({a}, a|b + c)", "c");
    spec.same(
        "allow({a|b, s}, a + a|b + a|b|b + tau + s(d0) + s(1))",
        "a|b + tau + s(d0) + s(1)",
    );
    spec.same("comm({a|b -> c}, a|a|a|b|b|e)", "a|c|c|e");
    spec.same(
        "comm({s|r|r -> t}, s(d0)|r(d0)|r(d1)|r(d0)|s(d1))",
        "t(d0)|r(d1)|s(d1)",
    );
    spec.same("comm({s|r -> t}, s(d0)|r(0))", "s(d0)|r(0)");
    spec.same(
        "block({a, b}, comm({a|b -> c}, comm({a|a -> e}, a || a)))",
        "e",
    );
}

#[test]
fn arguments_that_are_unknown_may_be_equal_or_differ() {
    let spec = fixture("X = a");
    spec.same(
        "comm({s|r -> t}, sum x: D. s(d1)|r(x).u(x))",
        "t(d1).u(d1) + s(d1)|r(d0).u(d0) + s(d1)|r(d2).u(d2)",
    );
    spec.same(
        "allow({s|r, u}, comm({s|r -> t}, s(d1) || sum x: D. r(x).u(x)))",
        "s(d1)|r(d0).u(d0) + s(d1)|r(d2).u(d2)",
    );
}

#[test]
fn a_partner_fixes_an_infinite_sum() {
    let spec = fixture("Echo = sum n: Nat. get(n).show(n + 1)");
    spec.same(
        "allow({pass, show}, comm({put|get -> pass}, put(7) || Echo))",
        "pass(7).show(8)",
    );
    spec.same(
        "block({put, get}, comm({put|get|get -> pass}, Echo || put(7) || Echo))",
        "pass(7).(show(8) || show(8))",
    );
    spec.fails(
        "comm({put|get -> pass}, put(7) || Echo)",
        "open-step",
        &["`n`"],
    );
    assert_eq!(
        spec.menu("Echo || put(1)", &[]),
        "get(?n) get(?n)|put(1) put(1)"
    );
    assert_eq!(spec.menu("Echo || put(1)", &["put(1)|get(4)"]), "show(5)");
}

#[test]
fn a_guard_sees_a_value_that_no_constructor_builds() {
    let spec = fixture("X = a; map odd: D; good: D -> Bool; var x: D; eqn good(x) = true");
    let receiver = "sum x: D. good(x) -> r(x).a";
    spec.same(
        &format!("allow({{t, a}}, comm({{s|r -> t}}, s(odd) || {receiver}))"),
        "t(odd).a",
    );
}

#[test]
fn what_cannot_come_through_is_never_made() {
    let spec = fixture(
        "Node(i: Nat) = get(i).put((i + 1) mod 40).Node(i);
         Tick = a.Tick;  Listener = sum n: Nat. get(n).Listener",
    );
    let ring = format!(
        "comm({{put|get -> pass}}, put(0) || {})",
        many("Node(#)", 40)
    );
    let (ticks, all) = (many("Tick", 40), ["a"; 40].join("|"));
    let listeners = many("Listener", 40);
    for (process, size, steps) in [
        (format!("allow({{pass}}, {ring})"), (41, 41, 0), 1),
        (format!("block({{put, get}}, {ring})"), (41, 41, 0), 1),
        (
            format!("allow({{e}}, rename({{pass -> show}}, {ring}))"),
            (1, 0, 1),
            0,
        ),
        (format!("allow({{{all}}}, {ticks})"), (1, 1, 0), 1),
        (
            format!("allow({{c}}, comm({{{all} -> c}}, {ticks}))"),
            (1, 1, 0),
            1,
        ),
        (
            format!("block({{put, get}}, comm({{put|get -> pass}}, {listeners} || put(3)))"),
            (2, 1, 1),
            40,
        ),
    ] {
        assert_eq!(spec.size(&process), size, "{process}");
        assert_eq!(spec.menu(&process, &[]).split_whitespace().count(), steps);
    }
}

#[test]
fn recursion_may_pass_a_merge_and_the_operators() {
    let spec = fixture(
        "Fork = a.(b || Fork);  Round = (a || b).Round;  Again = a.allow({a}, Again);
         Tree(n: Nat) = (n > 0) -> (Tree(Int2Nat(n - 1)) || a) <> b;
         Spawn(n: Nat) = (n > 0) -> a.(put(n) || Spawn(Int2Nat(n - 1))) <> b;
         Serve = sum n: Nat. get(n).Serve",
    );
    assert_eq!(spec.menu("allow({a, b}, Fork)", &["a", "a"]), "a b b");
    assert_eq!(spec.size("Round"), (3, 5, 0));
    assert_eq!(spec.size("Again"), (2, 2, 0));
    spec.same("allow({a|a|b}, Tree(2))", "a|a|b");
    let served =
        |process| format!("allow({{a, b, pass}}, comm({{put|get -> pass}}, {process} || Serve))");
    spec.same(
        &served("Spawn(2)"),
        &served("a.(put(2) || a.(put(1) || b))"),
    );
}

#[test]
fn a_prime_makes_another_variable() {
    let spec = fixture("P(x: D) = sum x': D. r(x').(s(x) + a).t(x').u(x).P(x')");
    let plain = fixture("P(x: D) = sum y: D. r(y).(s(x) + a).t(y).u(x).P(y)");
    assert!(are_bisimilar(&spec.lts("P(d0)"), &plain.lts("P(d0)")));
    assert_eq!(spec.size("P(d0)"), plain.size("P(d0)"));
}

#[test]
fn time_and_chance_fail_only_when_they_are_reached() {
    let spec = fixture("Timed = a.b@2;  Coin = a.dist x: Bool[1/2].(x -> b <> c)");
    spec.fails("Timed", "timed-process", &["`@`"]);
    spec.fails("Coin", "stochastic-process", &["`dist`"]);
    spec.same("block({a}, Timed + Coin) + b", "b");
}

#[test]
fn formulas_and_paths_name_multi_actions_in_any_order() {
    let spec = fixture("X = u(d1)|u(d0)|a . (show(2)|b + c + s(d0) + t(d1) + hide({e}, e))");
    let (flat, explorer) = (&spec.flat, spec.explorer("X"));
    for (text, expected) in [
        ("<a|u(d0)|u(d1)><b|show(2)>true", true),
        ("<a|u(d0)|u(d0)>true", false),
        ("<a>true", false),
    ] {
        let formula = read_formula(&source(text), Some(flat)).expect("a formula");
        let mut system = explorer.system().expect("a system");
        let verdict = check_formula(&mut system, &formula, &explorer.budget).expect("a verdict");
        assert_eq!(verdict.holds, expected, "{text}");
    }
    for (text, expected) in [
        ("a|u(d0)|u(d1); b|show(2)", true),
        ("u(x)|u(d0)|a; c", true),
        ("u(x)|u(y)|a; s(x)", true),
        ("u(x)|u(y)|a; t(x)", true),
        ("u(x)|u(x)|a", false),
        ("a", false),
        ("_; tau(e)", true),
        ("_; tau(c)", false),
        ("(a) | u(d0)|u(d1)", false),
        ("(c) | a|u(d0)|u(d1)", true),
        ("!{a|u(d0)|u(d1)}", false),
    ] {
        let path = read_path(&source(text), Some(flat)).expect("a path").0;
        let mut system = explorer.path_system().expect("a system");
        let found = match_path(&mut system, &path, PathOptions::default(), &explorer.budget);
        assert_eq!(found.expect("an answer").run.is_some(), expected, "{text}");
    }
    let refusal = read_path(&source("tau(a|b)"), Some(flat)).expect_err("a refusal");
    assert!(refusal.message.contains("hidden multi-action"), "{refusal}");
}

fn simulation(spec: &Fixture, process: &str) -> Simulation {
    let it = spec.explorer(process);
    Simulation::new(it.spec, it.process, &it.bounds, &it.budget.control).expect("a start")
}

#[test]
fn a_breakpoint_halts_on_any_part_of_a_multi_action() {
    let spec = fixture("X = hide({t}, allow({t|a}, comm({s|r -> t}, s(d1)|a || sum x: D. r(x))))");
    let mut run = simulation(&spec, "X");
    for (text, expected) in [
        ("a", true),
        ("r(d1)", true),
        ("t(d1)", true),
        ("t(d0)", false),
        ("b", false),
    ] {
        run.watch.breakpoints = vec![run.mark(text, &Text(&spec.flat)).expect("a mark")];
        assert_eq!(
            run.breakpoint_on(&run.menu()[0]).is_some(),
            expected,
            "{text}"
        );
    }
}

#[test]
fn a_deadlock_says_who_waits_for_whom() {
    let spec = fixture(
        "Left = s(d0)|a . r(d1);  Right = s(d1) . r(d0);
         X = allow({t, t|a}, comm({s|r -> t}, Left || Right))",
    );
    let mut run = simulation(&spec, "X");
    let lines = run.lifelines().expect("lines");
    assert_eq!(
        run.deadlock(&lines).expect("a report").waiting,
        [
            "Left offers `a|s(d0)`, and waits for Right",
            "Right offers `s(d1)`, and waits for Left"
        ]
    );
}

fn for_random(count: u64, limit: usize, check: impl Fn(&Explorer, &Lts, &str)) {
    let mut lively = 0;
    for seed in seeds(count) {
        let sample = Sample::new(seed, 2 + seed as usize % 4);
        let Some(expected) = naive::state_space(&sample.initial, &sample.definitions, limit) else {
            continue;
        };
        let text = sample.text();
        let explorer = Fixture::new(Language::Mcrl2, &text).explorer("Main");
        check(&explorer, &expected, &format!("seed {seed}:\n{text}"));
        lively += u64::from(expected.transition_count() > 3);
    }
    assert!(
        lively * 5 >= seeds(count).end,
        "only {lively} samples have steps"
    );
}

#[test]
fn the_explorer_agrees_with_the_naive_rules() {
    for_random(250, 1500, |explorer, expected, context| {
        let found = explorer
            .lts()
            .unwrap_or_else(|failure| panic!("{failure}; {context}"));
        assert!(are_bisimilar(&found, expected), "{context}");
        assert_summarises(&explorer.count().expect("the same"), &found, context);
    });
}

#[test]
fn the_network_of_components_agrees_with_the_naive_rules() {
    let networks = std::cell::Cell::new(0);
    for_random(250, 1500, |explorer, expected, context| {
        let has_one = crate::twins::has_network_like(explorer, expected, context);
        networks.set(networks.get() + usize::from(has_one));
    });
    assert!(
        networks.get() > 60,
        "only {networks:?} samples have a network"
    );
}

#[test]
fn the_menus_agree_with_the_naive_rules() {
    for_random(120, 400, |explorer, expected, context| {
        assert!(are_bisimilar(&by_menus(explorer), expected), "{context}");
    });
}
