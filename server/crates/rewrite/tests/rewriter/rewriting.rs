//! Normal forms, traces and strategies.

use expect_test::expect;
use procalg_analysis::Flat;
use procalg_rewrite::{Compilation, Options, TraceStep};
use procalg_spec::{Control, Strategy};

use crate::{answer, answer_with, rewrite, unary, with_lazy_numbers, with_numbers};

fn using(strategy: Strategy) -> Options {
    Options {
        strategy: Some(strategy),
        ..Options::default()
    }
}

fn trace(flat: &Flat, term: &str, strategy: Strategy) -> String {
    let mut lines = String::new();
    let mut show = |step: TraceStep| {
        let indent = "  ".repeat(step.depth);
        lines += &format!(
            "{indent}[{}] {} -> {}\n",
            step.equation, step.redex, step.result
        );
    };
    let control = Control::default();
    rewrite(flat, term, using(strategy), Some(&mut show), &control).expect("it has a normal form");
    lines
}

fn steps(flat: &Flat, term: &str) -> u64 {
    let done = rewrite(flat, term, Options::default(), None, &Control::default());
    done.expect("it has a normal form").steps
}

#[test]
fn every_strategy_finds_the_one_normal_form() {
    let flat = with_numbers("");
    for strategy in Strategy::ALL {
        let found = answer_with(
            &flat,
            "times(plus(10, 10), plus(10, s(0)))",
            using(strategy),
        );
        assert_eq!(found, unary(220), "{strategy:?}");
    }
}

#[test]
fn a_condition_may_bind_variables() {
    let flat = with_numbers(
        "functions half : NAT -> NAT
         equations [1] half(x) = s(half(y)) when x = s(s(y))  [2] half(x) = 0",
    );
    assert_eq!(answer(&flat, "half(s(10))"), unary(5));
    assert_eq!(answer(&flat, "half(times(10, times(10, 10)))"), unary(500));
}

#[test]
fn equations_are_tried_in_order_or_in_reverse() {
    let flat = with_numbers(
        "functions same : NAT # NAT -> BOOL
         equations [1] same(x, x) = true  [2] same(x, y) = false",
    );
    let reverse = Options {
        reverse: true,
        ..Options::default()
    };
    for term in [
        "same(0, 0)",
        "same(times(10, times(10, 10)), times(times(10, 10), 10))",
    ] {
        assert_eq!(answer(&flat, term), "true");
        assert_eq!(answer_with(&flat, term, reverse), "false");
    }
}

#[test]
fn the_built_in_if_guards_a_recursion() {
    let flat = with_numbers(
        "functions up : NAT # NAT -> NAT  odd : NAT -> BOOL
         equations [1] up(x, y) = if(less(x, y), up(s(x), y), x)  [2] odd(s(0)) = true",
    );
    assert_eq!(answer(&flat, "up(0, times(10, 10))"), unary(100));
    for term in ["if(odd(0), 0, 0)", "if(odd(0), 0, up(0, 10))"] {
        expect!["stuck-condition: the condition of an `if` reduces to `odd(0)`, which is neither `true` nor `false`: no equation applies to `odd(0)`"]
            .assert_eq(&answer(&flat, term));
    }
    let late = answer(&flat, "if(odd(up(0, times(10, 10))), 0, 0)");
    assert!(late.starts_with("stuck-condition"), "{late}");
}

#[test]
fn just_in_time_a_declared_if_guards_a_recursion() {
    let flat = with_lazy_numbers(
        "map up : Nat # Nat -> Nat  var x, y : Nat  rew up(x, y) = if(less(x, y), up(s(x), y), x)",
    );
    assert_eq!(answer(&flat, "up(0, s(s(0)))"), unary(2));
    assert_eq!(answer(&flat, "up(0, times(10, 10))"), unary(100));
}

#[test]
fn just_in_time_a_copied_argument_is_rewritten_once() {
    let flat = with_lazy_numbers(
        "map twice : Bool # Nat -> Nat  deep : Nat -> Nat
         var x : Nat  b : Bool
         rew twice(b, x) = if(b, if(less(x, 10), x, 0), 0)
             deep(0) = s(0)  deep(s(x)) = twice(less(0, s(x)), deep(x))",
    );
    assert_eq!(answer(&flat, "deep(times(10, times(10, 10)))"), "s(0)");
}

#[test]
fn a_repeated_subterm_is_rewritten_once() {
    let flat = with_numbers(
        "functions deep : NAT -> NAT  first : NAT # NAT -> NAT
         equations [1] deep(0) = 0  [2] deep(s(x)) = first(deep(x), deep(x))  [3] first(x, y) = x",
    );
    let thousand = "times(10, times(10, 10))";
    let extra = steps(&flat, &format!("deep({thousand})")) - steps(&flat, thousand);
    assert_eq!(extra, 2001);
}

#[test]
fn shared_terms_are_compared_without_unfolding_them() {
    let flat = with_numbers(
        "functions pair : NAT # NAT -> NAT  one, other : NAT -> NAT  same : NAT # NAT -> BOOL
         equations [1] one(0) = 0  [2] one(s(x)) = pair(one(x), one(x))
           [3] other(0) = 0  [4] other(s(x)) = pair(other(x), other(x))  [5] same(x, x) = true",
    );
    let term = "same(one(times(10, times(10, 10))), other(times(10, times(10, 10))))";
    assert_eq!(answer(&flat, term), "true");
}

#[test]
fn a_permutative_equation_sorts() {
    let flat = with_numbers(
        "sorts BAG  functions none : -> BAG  add : NAT # BAG -> BAG  down : NAT -> BAG
         variables b : -> BAG
         equations [1] add(x, add(y, b)) = add(y, add(x, b))
           [2] down(0) = none  [3] down(s(x)) = add(x, down(x))",
    );
    let sorted = |count| {
        let cells: String = (0..count).map(|it| format!("add({},", unary(it))).collect();
        format!("{cells}none{}", ")".repeat(count))
    };
    assert_eq!(answer(&flat, "down(s(s(s(0))))"), sorted(3));
    assert_eq!(answer(&flat, "down(times(10, 10))"), sorted(100));
}

#[test]
fn a_variable_stops_only_the_equations_that_depend_on_it() {
    let flat = with_numbers(
        "functions zero : NAT -> BOOL  equations [1] zero(0) = true  [2] zero(x) = false",
    );
    assert_eq!(answer(&flat, "plus(s(n), plus(0, m))"), "s(plus(n,m))");
    assert_eq!(answer(&flat, "zero(n)"), "zero(n)");
    assert_eq!(answer(&flat, "zero(s(n))"), "false");
    let term = "less(times(10, times(10, 10)), plus(times(10, times(10, 10)), n))";
    assert_eq!(answer(&flat, term), "less(0,n)");
}

#[test]
fn a_defined_function_in_the_normal_form_gets_a_warning() {
    let flat = with_numbers("functions before : NAT -> NAT  equations [1] before(s(x)) = x");
    let warnings = |term| {
        let done = rewrite(&flat, term, Options::default(), None, &Control::default());
        let warnings = done.expect("it has a normal form").warnings.into_iter();
        warnings.map(|warning| warning.message).collect::<Vec<_>>()
    };
    assert_eq!(
        warnings("s(before(0))"),
        [
            "the normal form still holds the defined function `before`: no equation applies to `before(0)`"
        ]
    );
    assert!(warnings("before(n)").is_empty());
}

#[test]
fn a_trace_indents_the_steps_of_a_condition() {
    let flat = with_numbers(
        "functions min : NAT # NAT -> NAT
         equations [M1] min(x, y) = x when less(x, y) = true  [M2] min(x, y) = y",
    );
    expect![[r#"
        [P1] plus(0,s(0)) -> s(0)
          [L2] less(0,s(0)) -> true
        [M1] min(0,s(0)) -> 0
    "#]]
    .assert_eq(&trace(
        &flat,
        "min(0, plus(0, s(0)))",
        Strategy::RightmostInnermost,
    ));
}

#[test]
fn the_strategies_pick_different_redexes() {
    let flat = with_numbers("");
    let tags = |strategy| {
        let trace = trace(
            &flat,
            "times(times(0, 0), plus(0, plus(s(0), 0)))",
            strategy,
        );
        let tags: Vec<_> = trace.lines().map(|line| &line[1..3]).collect();
        tags.join(" ")
    };
    assert_eq!(tags(Strategy::LeftmostInnermost), "T1 P2 P1 P1 T1");
    assert_eq!(tags(Strategy::RightmostInnermost), "P2 P1 P1 T1 T1");
    assert_eq!(tags(Strategy::ParallelInnermost), "T1 P2 P1 P1 T1");
    assert_eq!(tags(Strategy::LeftmostOutermost), "T1 T1");
    assert_eq!(tags(Strategy::ParallelOutermost), "T1 P1 T1");
    assert_eq!(tags(Strategy::FullSubstitution), "T1 P2 P1 P1 T1");
    assert_eq!(tags(Strategy::JustInTime), "T1 T1");
}

#[test]
fn all_strategies_agree_on_random_terms() {
    fn term(random: &mut fastrand::Rng, depth: usize) -> String {
        let choice = if depth == 0 { 0 } else { random.u8(..5) };
        let mut operand = || term(random, depth - 1);
        match choice {
            0 => "0".to_owned(),
            1 | 2 => format!("s({})", operand()),
            3 => format!("plus({},{})", operand(), operand()),
            _ => format!("times({},{})", operand(), operand()),
        }
    }
    let (flat, mut random) = (with_numbers(""), fastrand::Rng::with_seed(1));
    for _ in 0..200 {
        let term = term(&mut random, 4);
        let expected = answer(&flat, &term);
        for strategy in Strategy::ALL {
            let found = answer_with(&flat, &term, using(strategy));
            assert_eq!(found, expected, "{term} by {strategy:?}");
        }
    }
}

#[test]
fn equations_whose_decision_tree_is_exponential_still_compile() {
    const WIDTH: usize = 40;
    let call = |argument: &dyn Fn(usize) -> String| {
        format!(
            "any({})",
            (0..WIDTH).map(argument).collect::<Vec<_>>().join(",")
        )
    };
    let variables: Vec<_> = (0..WIDTH).map(|index| format!("b{index}")).collect();
    let mut text = format!(
        "functions any : {} -> NAT  variables {} : -> BOOL  equations",
        ["BOOL"; WIDTH].join(" # "),
        variables.join(", ")
    );
    for pair in 0..WIDTH / 2 {
        let argument = |index| match index / 2 == pair {
            true => "true".to_owned(),
            false => format!("b{index}"),
        };
        text += &format!(" [A{pair}] {} = {}", call(&argument), unary(pair));
    }
    let argument = |index: usize| match index.is_multiple_of(2) || index == 35 {
        true => "less(0, times(10, times(10, 10)))".to_owned(),
        false => "false".to_owned(),
    };
    assert_eq!(answer(&with_numbers(&text), &call(&argument)), unary(17));
}

#[test]
fn deep_right_hand_sides_and_many_conditions_compile() {
    let nested = |depth| format!("{}x{}", "next(".repeat(depth), ")".repeat(depth));
    let conditions = (0..12).map(|index| format!("less(x, same{index}(x)) = false"));
    let chains = (0..12).map(|index| {
        let calls = format!("{}x{}", format!("id{index}(").repeat(30), ")".repeat(30));
        format!(
            "functions id{index}, same{index} : NAT -> NAT
             equations [I{index}] id{index}(x) = x  [S{index}] same{index}(x) = {calls}"
        )
    });
    let flat = with_numbers(&format!(
        "functions next, far : NAT -> NAT {}
         equations [1] next(x) = s(x)  [2] far(x) = {} when {}",
        chains.collect::<Vec<_>>().join(" "),
        nested(300),
        conditions.collect::<Vec<_>>().join(", ")
    ));
    let counts = [false, true].map(|runs_natively| {
        let options = Options {
            compilation: Compilation::Always,
            runs_natively,
            ..Options::default()
        };
        let done = rewrite(&flat, "far(10)", options, None, &Control::default());
        let done = done.expect("it has a normal form");
        assert_eq!(done.normal_form, unary(310));
        done.steps
    });
    assert_eq!(counts[0], counts[1]);
}

#[test]
fn a_numeral_in_a_pattern_fits_both_a_stored_and_a_computed_value() {
    let flat = with_numbers(
        "functions wrap : NAT -> NAT  turn : NAT # NAT -> NAT
         equations
           [W1] wrap(s(s(s(s(0))))) = 0  [W2] wrap(s(s(0))) = s(s(s(0)))  [W3] wrap(x) = s(x)
           [U1] turn(0, y) = y  [U2] turn(s(x), y) = turn(x, wrap(y))",
    );
    for (start, rest) in [("0", 0), ("s(s(0))", 2), ("plus(s(0), s(s(0)))", 3)] {
        let term = format!("turn(times(10, times(10, times(10, 10))), {start})");
        assert_eq!(answer(&flat, &term), unary(rest));
    }
}
