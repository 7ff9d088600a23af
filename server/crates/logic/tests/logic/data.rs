//! Formulas with data: examples on processes and stored systems.

use std::sync::Arc;

use expect_test::{Expect, expect};
use procalg_analysis::{Analysis, Flat, Language};
use procalg_logic::{Safety, Verdict, check_formula, check_process};
use procalg_lts::{Budget, Labels, System};
use procalg_process::Explorer;
use procalg_spec::{Formula, Outcome, Source};

use crate::systems::{read_formula, system, text};

const DOOR: &str = "
    sort Way = struct north | south;
    act enter, leave: Pos; turn: Way; note: List(Nat); log: Bool; log: Nat;
    proc Out = sum i: Pos . (i <= 2) -> enter(i) . In(i) + log(true) . Out;
         In(i: Pos) = leave(i) . Out + turn(north)|note([i, 7]) . In(i);
         Rude = enter(1) . (leave(1) + enter(2)) . Rude;
         Quiet = hide({enter}, Out);
         Up(n: Nat) = log(n) . Up(n + 1) + (n == 4) -> log(3) . delta;
         Count(n: Nat) = (n < 30) -> log(n) . Count(n + 1) + turn(south) . Count(0);
         Many = allow({log, turn}, Count(0) || Count(0) || Count(0));
    init Out;";

pub fn flat(text: &str) -> Flat {
    let mut analysis = Analysis::default();
    let file = analysis.set_file("fixture", text, Language::Mcrl2, None);
    analysis.flatten(file, None).ok().unwrap()
}

/// The formula, and the process in a specification that has all its functions.
pub fn read(flat: &Flat, process: &str, formula: &str) -> (Formula, Explorer) {
    let source = Source::typed(formula);
    let mut flat = flat.admitting_formula(&source);
    let process = flat.process(process).unwrap();
    let formula = procalg_analysis::read_formula(&source, Some(&flat));
    let budget = Budget {
        max_states: 50_000,
        ..Budget::default()
    };
    let explorer = Explorer::new(Arc::clone(flat.spec()), process, budget);
    (formula.unwrap(), explorer)
}

fn told(verdict: &Verdict, labels: &Labels) -> String {
    let mut told = verdict.holds.to_string();
    for (name, value) in &verdict.values {
        told += &format!(" {name}={value}");
    }
    if let Some(run) = &verdict.run {
        told += &format!(" by {}", labels.trace(run).join(", "));
    }
    told.extend(verdict.loop_start.map(|it| format!(" looping from {it}")));
    told.extend(
        verdict
            .part
            .as_ref()
            .map(|it| format!(" in {}", text(&it.lts))),
    );
    told.extend(
        verdict
            .warnings
            .iter()
            .map(|it| format!("; {}", it.message)),
    );
    told
}

fn answer(process: &str, formula: &str, wants_part: bool) -> Outcome<String> {
    let (formula, explorer) = read(&flat(DOOR), process, formula);
    let (verdict, space) = check_process(&explorer, &formula, wants_part)?;
    Ok(told(&verdict, space.labels()))
}

#[track_caller]
fn check(process: &str, formula: &str, expected: Expect) {
    expected.assert_eq(&answer(process, formula, false).unwrap_or_else(|it| it.to_string()));
}

#[track_caller]
fn check_stored(lts: &str, formula: &str, expected: Expect) {
    let (mut lts, formula) = (system(lts), read_formula(formula).unwrap());
    let verdict = check_formula(&mut lts, &formula, &Budget::default()).unwrap();
    expected.assert_eq(&told(&verdict, lts.labels()));
}

#[test]
fn labels_give_a_quantifier_its_values() {
    let exclusion = "forall i: Pos. [true*.enter(i).(!leave(i))*.enter(_)]false";
    check("Out", exclusion, expect!["true"]);
    check(
        "Rude",
        exclusion,
        expect!["false i=1 by enter(1), enter(2)"],
    );
    check(
        "Out",
        "exists n, m: Nat. <true*.note([n, m])|turn(_)>val(n > 1)",
        expect!["true n=2 m=7 by enter(2), note([2, 7])|turn(north)"],
    );
    check(
        "Out",
        "forall i: Pos. [true*.enter(i)] mu X. [!leave(i)]X",
        expect!["false i=1 by enter(1), note([1, 7])|turn(north) looping from 1"],
    );
}

#[test]
fn a_label_of_another_sort_gives_no_value() {
    check("Out", "exists n: Nat. <log(n)>true", expect!["false"]);
    check("Up(0)", "exists i: Pos. <log(i)>true", expect!["false"]);
    check_stored(
        "0 a(0) 1; 0 a(x) 1",
        "exists i: Pos. <a(i)>true",
        expect!["false"],
    );
}

#[test]
fn two_labels_of_one_state_give_two_values() {
    let both = "exists i, j: Pos. (val(i < j) && <enter(i)>true && <enter(j)>true)";
    check("Out", both, expect!["true i=1 j=2"]);
    check("Rude", both, expect!["false"]);
}

#[test]
fn values_that_no_label_holds_count_too() {
    check(
        "Out",
        "forall i: Pos. <true*.enter(i)>true",
        expect!["false i=3"],
    );
    check(
        "Out",
        "forall i: Pos. [(!enter(i))*.leave(i)]false",
        expect!["true"],
    );
    check(
        "Out",
        "exists i: Pos. (val(i > 1) && [true*.enter(i)]false)",
        expect!["true i=3"],
    );
    check(
        "Out",
        "forall n: Nat. (val(n mod 2 == 0) => [true*.log(n)]false)",
        expect!["true"],
    );
}

#[test]
fn a_val_bounds_a_quantifier() {
    check(
        "Out",
        "forall i: Pos. (val(i <= 2) => <enter(i)>true)",
        expect!["true"],
    );
    check(
        "Out",
        "exists k: Int. (val(k > 1000) && val(k < 1003) && val(k mod 2 == 0))",
        expect!["true k=1002"],
    );
    check(
        "Out",
        "forall w: Way. <true*.turn(w)|note(_)>true",
        expect!["false w=south"],
    );
}

#[test]
fn parameters_count_and_remember() {
    let inside = "nu X(n: Int = 0). (val(n <= 1) && [enter(_)]X(n + 1) && [leave(_)]X(n - 1))";
    check("Out", inside, expect!["true"]);
    check("Rude", inside, expect!["false by enter(1), enter(2)"]);
    check(
        "Up(0)",
        "nu X(seen: FSet(Nat) = {}). forall n: Nat. [log(n)](val(!(n in seen)) && X(seen + {n}))",
        expect!["false n=3 by log(0), log(1), log(2), log(3), log(3)"],
    );
}

#[test]
fn hidden_actions_and_calls_can_be_named() {
    check(
        "Quiet",
        "forall i: Pos. [tau(enter(i))]<leave(i)>true",
        expect!["true"],
    );
    check(
        "Quiet",
        "<tau(enter(3))>true",
        expect!["false; no step has the label `tau(enter(3))`"],
    );
    check(
        "Out",
        "forall i: Pos. [true*](at(In(i)) => val(i == 1))",
        expect!["false i=2 by enter(2)"],
    );
    check("Out", "[true*](at(In(_)) || at(Out))", expect!["true"]);
}

#[test]
fn what_cannot_be_decided_is_an_error_at_its_place() {
    check(
        "Out",
        "forall n: Nat. val(n * n >= n)",
        expect![
            "in the formula, at column 8: cannot decide the quantifier over `n` of sort `Nat`: no finite list of values says where `val(n * n >= n)` holds, or where it fails; let a label give `n` its value, or bound it in a `val`"
        ],
    );
    check(
        "Out",
        "[enter(1)]val(head(tail([1])) == 1)",
        expect![
            "in the formula, at column 11: the condition reduces to `head([]) == 1`, which is neither `true` nor `false`: no equation applies to `head([])`"
        ],
    );
    check(
        "Rude",
        "nu X(a: Bool = true, n: Nat = 0). [true]X(!a, n + 1)",
        expect![
            "in the formula, at column 22: no answer within the limit: the parameter `n` has taken 50072 values, such as `50071`, and may grow for ever; bound it in a `val`"
        ],
    );
}

#[test]
fn a_test_that_does_not_matter_is_no_error() {
    check(
        "Out",
        "val(head(tail([1])) == 1) || <enter(1)>true",
        expect!["true by enter(1)"],
    );
    check(
        "Rude",
        "nu X(n: Nat = 0). ([true]X(n + 1) && val(n < 3))",
        expect!["false by enter(1), leave(1), enter(1)"],
    );
}

#[test]
fn the_part_has_the_steps_that_matter() {
    let part = |formula| answer("Out", formula, true).unwrap();
    expect!["true in 0 enter(1) 1; 0 enter(2) 2; 1 leave(1) 0; 2 leave(2) 0"]
        .assert_eq(&part("forall i: Pos. [enter(i)]<leave(i)>true"));
    expect!["false by enter(2) in 0 enter(2) 1"].assert_eq(&part("[enter(2)]false"));
}

#[test]
fn a_safety_formula_with_bounded_data_is_an_observer() {
    let is_observer = |formula| {
        let (formula, explorer) = read(&flat(DOOR), "Out", formula);
        let labels = Labels::of(explorer.spec);
        Safety::of(&formula, &labels, &explorer.budget.control)
            .unwrap()
            .is_some()
    };
    assert!(is_observer("forall w: Way. [true*.turn(w).turn(w)]false"));
    assert!(is_observer(
        "nu X(n: Nat = 0). (val(n < 3) && [enter(_)]X(n + 1))"
    ));
    assert!(!is_observer(
        "forall i: Pos. [true*.enter(i).enter(i)]false"
    ));
    assert!(!is_observer("[true*]<true*.leave(1)>true"));
    let late = answer(
        "Many",
        "exists w: Way. <true*.log(20).log(20).turn(w)>true",
        false,
    )
    .unwrap();
    assert!(
        late.starts_with("true w=south by ") && late.matches(", ").count() == 42,
        "{late}"
    );
}

#[test]
fn the_arguments_of_stored_labels_are_values() {
    let lts = "0 in(1) 1 out(1) 0 in(2) 2 out(f(3,x)) 0";
    check_stored(
        lts,
        "forall v. [true*.in(v)]<out(v)>true",
        expect!["false v=2 by in(2)"],
    );
    check_stored(
        lts,
        "exists n: Nat. <true*.out(f(n,_))>val(n > 2)",
        expect!["true n=3 by in(2), out(f(3,x))"],
    );
}

#[test]
fn a_number_that_no_equation_computes_is_a_value_of_each_wider_sort() {
    let flat = flat("map f: Nat -> Pos; act a: Int; proc P = a(f(0)); init P;");
    for formula in ["[a(_)]false", "forall n: Nat. [a(n)]false"] {
        let (formula, explorer) = read(&flat, "P", formula);
        assert!(!check_process(&explorer, &formula, false).unwrap().0.holds);
    }
}

#[test]
fn small_values_of_an_outer_variable_are_tried() {
    let formula = "forall x: Nat. exists y: Nat. val(y < x)";
    check("Out", formula, expect!["false x=0"]);
}

#[test]
fn a_run_is_only_a_part_of_the_reason_if_other_steps_are_needed() {
    let has_side_steps = |formula| {
        let mut lts = system("0 a 1; 0 a 2; 1 b 0; 2 b 3; 0 c 0");
        let verdict = check_formula(
            &mut lts,
            &read_formula(formula).unwrap(),
            &Budget::default(),
        );
        let verdict = verdict.unwrap();
        verdict.run.map(|_| verdict.has_side_steps)
    };
    assert_eq!(has_side_steps("<a>true && [a]<b>true"), Some(true));
    assert_eq!(has_side_steps("nu X. <c>X && <a>true"), Some(true));
    assert_eq!(has_side_steps("nu X. <c>X && <c>true"), Some(false));
    assert_eq!(has_side_steps("<a>true && [b]false"), Some(false));
    assert_eq!(has_side_steps("[a.b]<true*.c>true"), Some(false));
}

#[test]
fn a_long_formula_finds_its_labels_among_many() {
    let joined = |pattern: &str, operator| {
        let parts = (100..400)
            .chain([17])
            .map(|it| pattern.replace('#', &it.to_string()));
        Vec::from_iter(parts).join(operator)
    };
    for formula in [
        format!("[true*]({})", joined("[log(#)]false", " && ")),
        format!("[true*.({})]false", joined("log(#)", " || ")),
        format!("[true*.({})]false", joined("log(#)", " + ")),
        format!("[true*.!({})]false", joined("!log(#)", " && ")),
        joined("(forall n: Nat. [true*.log(n)]val(n != #))", " && "),
    ] {
        let door = DOOR
            .replace("log: Bool;", "")
            .replace("+ log(true) . Out", "");
        let (formula, explorer) = read(&flat(&door), "Count(0)", &formula);
        let (verdict, space) = check_process(&explorer, &formula, false).unwrap();
        let trace = space.labels().trace(&verdict.run.unwrap());
        assert_eq!(
            (verdict.holds, trace.len(), &*trace[17]),
            (false, 18, "log(17)")
        );
    }
}
