//! What a comparison tells a person, on finite and on infinite systems.

use expect_test::{Expect, expect};
use procalg_lts::{Budget, Equivalence, Relation, System, compare, reduce};
use procalg_spec::FailureKind;

use crate::systems::{counter, formula_of, generated, system, text};

fn answer(
    mut left: impl System,
    relation: &str,
    mut right: impl System,
    depth: Option<usize>,
) -> String {
    let budget = Budget {
        max_states: 50_000,
        ..Budget::default()
    };
    match compare(
        &mut left,
        &mut right,
        crate::systems::relation_named(relation),
        depth,
        &budget,
    ) {
        Ok(None) => "holds".to_owned(),
        Ok(Some(difference)) => format!(
            "{}\n{}",
            difference.explanation,
            formula_of(&difference).unwrap()
        ),
        Err(failure) => format!("{:?}: {failure}", failure.kind()),
    }
}

fn check(left: &str, relation: &str, right: &str, expected: Expect) {
    expected.assert_eq(&answer(system(left), relation, system(right), None));
}

const LATE: &str = "0 coin 1 tea 2; 1 coffee 2";
const EARLY: &str = "0 coin 1 tea 2; 0 coin 3 coffee 2";

#[test]
fn a_missing_trace_is_the_reason_where_there_is_one() {
    check(
        "0 r(1) 1 s(2) 0",
        "strong",
        "0 r(1) 1 s(1) 0",
        expect![[r#"
        after r(1), the left can do s(2) and the right cannot
        <r(1).s(2)>true"#]],
    );
    check(
        "0 a 1 tau 2",
        "branching",
        "0 tau 1 a 2 b 3",
        expect![[r#"
        after a, the right can do b and the left cannot
        [tau*.a.tau*.b]false"#]],
    );
}

#[test]
fn the_moment_of_choice_shows() {
    check(LATE, "trace", EARLY, expect!["holds"]);
    check(
        LATE,
        "strong",
        EARLY,
        expect![[r#"
        after coin, the right can be in a state that cannot do coffee, and the left cannot
        [coin]<coffee>true"#]],
    );
    check(
        LATE,
        "sim",
        EARLY,
        expect![[r#"
        after coin, the left can be in a state that can do coffee and can do tea, and the right cannot
        <coin>(<coffee>true && <tea>true)"#]],
    );
    check(EARLY, "sim", LATE, expect!["holds"]);
    check(
        EARLY,
        "failures",
        LATE,
        expect![[r#"
        after coin, the left can refuse coffee and the right cannot
        <tau*.coin.tau*>[tau || coffee]false"#]],
    );
    check(
        "0 a 1; 0 tau 2 b 1",
        "weak",
        "0 a 1; 0 b 1",
        expect![[r#"
        at the start, the left can silently reach a state that cannot do a, and the right cannot
        <tau*>[tau*.a]false"#]],
    );
}

#[test]
fn branching_sees_the_states_on_the_way() {
    let (short, long) = ("0 tau 1 a 2; 0 b 2; 0 a 2", "0 tau 1 a 2; 0 b 2");
    check(short, "weak", long, expect!["holds"]);
    check(
        short,
        "branching",
        long,
        expect![[r#"
        at the start, the left can do a from a state that can do b, and the right cannot
        <tau*>(<tau*.b>true && <a>true)"#]],
    );
}

#[test]
fn a_failed_simulation_takes_no_detour() {
    let (late, early) = (
        "0 a 1 a 2 b 3 x 4; 3 y 4; 0 b 3",
        "0 a 1 a 2 b 3 x 4; 2 b 5 y 4; 0 b 3; 0 b 5",
    );
    assert!(answer(system(late), "sim", system(early), None).starts_with("after b, the left"));
}

#[test]
fn rooted_forms_see_the_first_step() {
    check("0 tau 1 a 2", "branching", "0 a 1", expect!["holds"]);
    check(
        "0 tau 1 a 2",
        "rooted-branching",
        "0 a 1",
        expect![[r#"
        at the start, the left can do tau as its first step and the right cannot
        <tau>true"#]],
    );
    check(
        "0 a 1",
        "rooted-weak",
        "0 tau 1 a 2",
        expect![[r#"
        at the start, the right can do tau as its first step and the left cannot
        [tau*.tau]false"#]],
    );
}

#[test]
fn divergence_is_named() {
    let restless = "0 a 1 tau 2 tau 1 b 0";
    check(
        restless,
        "divbranching",
        "0 a 1 b 0",
        expect![[r#"
        after a, the left can do silent steps for ever and the right cannot
        <tau*.a><tau*>(nu X.<tau>X)"#]],
    );
    check(restless, "failures", "0 a 1 b 0", expect!["holds"]);
    check(
        restless,
        "failures-divergence",
        "0 a 1 b 0",
        expect![[r#"
        after a, the left can do silent steps for ever and the right cannot
        <tau*.a.tau*>nu X.<tau>X"#]],
    );
}

#[test]
fn labels_match_across_spellings_and_are_quoted_where_needed() {
    let spaced = crate::systems::build([(0, "put(1, 'on')", 1)]);
    assert_eq!(
        answer(spaced, "strong", system("0 put(1,\"on\") 1"), None),
        "holds"
    );
    check(
        "0 true 1 a|b 2",
        "strong",
        "0 true 1",
        expect![[r#"
            after true, the left can do a|b and the right cannot
            <"true".a|b>true"#]],
    );
}

#[test]
fn infinite_systems_that_differ_get_an_answer() {
    for relation in Relation::ALL {
        let found = answer(counter(2), relation.name(), counter(3), None);
        assert!(
            found.starts_with("after down, down, the"),
            "{relation}: {found}"
        );
    }
    expect!["after down, down, down, down, …, down, down, down, down (2000 steps), the left can do zero and the right cannot"].assert_eq(
        answer(counter(2000), "weak", counter(2001), None)
            .lines()
            .next()
            .unwrap(),
    );
}

#[test]
fn endless_silent_steps_do_not_hide_a_missing_trace() {
    let busy =
        || generated(|state| vec![("tau", state + 1), (if state == 5 { "b" } else { "a" }, 0)]);
    expect![[r#"
        at the start, the left can do b and the right cannot
        <tau*.b>true"#]]
    .assert_eq(&answer(busy(), "branching", system("0 a 0"), None));
}

#[test]
fn a_depth_or_a_limit_ends_an_endless_comparison() {
    assert_eq!(answer(counter(3), "strong", counter(4), Some(3)), "holds");
    assert_ne!(answer(counter(3), "strong", counter(4), Some(4)), "holds");
    assert_eq!(
        answer(
            system("0 a 0"),
            "strong",
            system("0 a 1 a 0"),
            Some(usize::MAX)
        ),
        "holds"
    );
    expect!["Limit: no answer within 50000 states while comparing"].assert_eq(&answer(
        counter(1),
        "strong",
        counter(1),
        None,
    ));
}

#[test]
fn cancelling_and_the_memory_limit_give_no_verdict() {
    let (cancelled, small) = (
        Budget::default(),
        Budget {
            max_bytes: 1 << 20,
            ..Budget::default()
        },
    );
    cancelled.control.cancel();
    for (budget, kind) in [
        (cancelled, FailureKind::Cancelled),
        (small, FailureKind::Limit),
    ] {
        let outcome = compare(
            &mut counter(0),
            &mut counter(0),
            Relation::default(),
            None,
            &budget,
        );
        assert_eq!(outcome.unwrap_err().kind(), kind);
    }
}

#[test]
fn quotients_have_the_expected_form() {
    let lts = system("0 a 1 tau 2 tau 1 b 3; 0 a 4 tau 1; 4 c 3; 4 b 3; 9 d 0");
    let quotients = Equivalence::ALL.map(|it| {
        format!(
            "{it}: {}\n",
            text(&reduce(lts.clone(), it, &Budget::default()).unwrap())
        )
    });
    expect![[r#"
        branching: 0 a 1; 0 a 2; 1 b 3; 2 tau 1; 2 b 3; 2 c 3
        strong: 0 a 1; 0 a 2; 1 tau 3; 1 b 4; 2 tau 1; 2 b 4; 2 c 4; 3 tau 1
        divbranching: 0 a 1; 0 a 2; 1 tau 1; 1 b 3; 2 tau 1; 2 b 3; 2 c 3
        weak: 0 a 1; 1 tau 2; 1 c 3; 2 b 3
        trace: 0 a 1; 1 tau 2; 1 b 3; 1 c 3; 2 tau 2; 2 b 3
        weak-trace: 0 a 1; 1 b 2; 1 c 2
    "#]]
    .assert_eq(&quotients.concat());
}
