//! Rewriting that is deep, long or endless.

use expect_test::expect;
use procalg_rewrite::Options;
use procalg_spec::{Control, FailureKind, Strategy};

use crate::{answer, answer_with, rewrite, unary, with_lazy_numbers, with_numbers};

const THOUSAND: &str = "times(10, times(10, 10))";

fn within(max_steps: u64, megabytes: usize) -> Options {
    Options {
        max_steps,
        max_memory: megabytes << 20,
        ..Options::default()
    }
}

#[test]
fn a_term_ten_million_deep_is_rewritten_and_printed() {
    let term = format!("plus(times({THOUSAND}, times(10, {THOUSAND})), 0)");
    assert!(answer(&with_numbers(""), &term) == unary(10_000_000));
}

#[test]
fn a_deep_normal_form_can_be_read_back() {
    let (flat, deep) = (with_numbers(""), unary(100_000));
    assert!(answer(&flat, &format!("plus( {deep} , s(0) )")) == unary(100_001));
    assert_eq!(
        answer(&flat, &format!("less(plus({deep}, n), {deep})")),
        "false"
    );
    expect!["type-mismatch: no function `plus` takes arguments of the sorts (NAT # BOOL)"]
        .assert_eq(&answer(&flat, &format!("plus({deep}, true)")));
    expect!["unresolved-name: there is no function or variable named `minus`"]
        .assert_eq(&answer(&flat, &format!("minus({deep})")));
    assert!(answer(&flat, &format!("s({deep}")).starts_with("limit"));
}

#[test]
fn a_long_chain_of_suspensions_is_rewritten() {
    let flat = with_lazy_numbers(
        "map count : Nat # Nat # Bool -> Nat
         var x, y : Nat  b : Bool
         rew count(0, y, b) = if(b, y, 0)  count(s(x), y, b) = count(x, plus(s(0), y), b)",
    );
    let term = format!("count(times({THOUSAND}, {THOUSAND}), 0, T)");
    assert!(answer(&flat, &term) == unary(1_000_000));
}

#[test]
fn memory_follows_the_live_terms() {
    let flat = with_numbers(
        "functions churn : NAT # NAT -> NAT
         equations [1] churn(0, y) = y  [2] churn(s(x), y) = churn(x, plus(y, 0))",
    );
    let term = format!("churn(times(10, {THOUSAND}), {THOUSAND})");
    assert_eq!(answer_with(&flat, &term, within(u64::MAX, 16)), unary(1000));
}

#[test]
fn the_step_limit_is_exact() {
    let flat = with_numbers("");
    for term in [
        "plus(s(0), 0)",
        "less(0, times(times(10, 10), times(10, 10)))",
    ] {
        let run = |max_steps| {
            rewrite(
                &flat,
                term,
                within(max_steps, 64),
                None,
                &Control::default(),
            )
        };
        let steps = run(u64::MAX).expect("it ends").steps;
        assert!(run(steps).is_ok());
        assert_eq!(
            run(steps - 1).map_err(|it| it.code.name()),
            Err("step-limit")
        );
    }
}

#[test]
fn endless_growth_ends_at_a_limit() {
    let flat = with_numbers(
        "functions wide, deep, nested : NAT -> NAT
         equations [1] wide(x) = wide(s(x))  [2] deep(x) = s(deep(s(x)))
           [3] nested(x) = 0 when nested(s(x)) = 0",
    );
    expect!["step-limit: `wide(0)` has no normal form after 100000 rewrite steps; its equations may never end"]
        .assert_eq(&answer_with(&flat, "wide(0)", within(100_000, 64)));
    for term in ["wide(0)", "deep(0)", "nested(0)", "wide(n)"] {
        for strategy in [Strategy::RightmostInnermost, Strategy::FullSubstitution] {
            let options = Options {
                strategy: Some(strategy),
                ..within(u64::MAX, 8)
            };
            let found = answer_with(&flat, term, options);
            assert!(found.starts_with("memory-limit"), "{term}: {found}");
        }
    }
}

#[test]
fn a_cycle_is_shown_with_its_equations() {
    let flat = with_numbers(
        "functions ping, pong : NAT -> NAT
         equations [PING] ping(x) = pong(s(x))  [PONG] pong(s(x)) = ping(x)",
    );
    expect![[r#"
        rewrite-cycle: rewriting `ping(0)` never ends, because it leads back to itself:
          ping(0) -> pong(s(0)), by equation [PING]
          pong(s(0)) -> ping(0), by equation [PONG]"#]]
    .assert_eq(&answer(&flat, "s(ping(0))"));
}

#[test]
fn a_cycle_is_found_after_long_work() {
    let flat = with_numbers(
        "functions after : NAT # NAT -> NAT  last, inner, asking : NAT -> NAT
         equations [1] last(x) = last(plus(x, 0))  [2] inner(x) = s(inner(plus(x, 0)))
           [3] asking(x) = 0 when asking(x) = 0
           [4] after(s(x), y) = after(x, y)
           [5] after(0, 0) = last(10)  [6] after(0, s(0)) = inner(10)  [7] after(0, y) = asking(y)",
    );
    for (choice, function) in ["last", "inner", "asking"].into_iter().enumerate() {
        let term = format!("after(times({THOUSAND}, {THOUSAND}), {})", unary(choice));
        let found = answer(&flat, &term);
        let start = format!("rewrite-cycle: rewriting `{function}(");
        assert!(found.starts_with(&start), "{found}");
    }
}

#[test]
fn long_work_reports_its_progress_and_can_be_cancelled() {
    let flat = with_numbers(
        "functions slow : NAT -> NAT  equations [1] slow(x) = slow(s(x)) when less(x, x) = false",
    );
    let (sender, receiver) = std::sync::mpsc::channel();
    let control = Control::with_listener(move |progress| _ = sender.send(progress.unit));
    let outcome = std::thread::scope(|scope| {
        let work = || rewrite(&flat, "slow(0)", within(u64::MAX, 64), None, &control);
        let work = scope.spawn(work);
        assert_eq!(receiver.recv(), Ok("steps"));
        control.cancel();
        work.join().expect("it does not panic")
    });
    assert_eq!(outcome.map_err(|it| it.kind()), Err(FailureKind::Cancelled));
}

#[test]
fn a_stuck_if_is_placed_at_its_equation_after_long_work() {
    let flat = with_numbers(
        "functions odd : NAT -> BOOL  walk, fine, stuck : NAT -> NAT
         equations [FINE] fine(x) = if(less(x, 0), x, 0)
           [STUCK] stuck(x) = s(if(odd(x), x, fine(x)))
           [1] walk(s(x)) = plus(fine(x), walk(x))  [2] walk(0) = stuck(0)",
    );
    let mut equations = flat.spec().equations.iter();
    let stuck = equations.find(|it| it.tag.as_deref() == Some("STUCK"));
    let compiled = |runs_natively| Options {
        compilation: procalg_rewrite::Compilation::Always,
        runs_natively,
        interpreted_calls: 0,
        ..Options::default()
    };
    let (short, long) = ("walk(0)".to_owned(), format!("walk({THOUSAND})"));
    let runs = [
        (&short, Options::default()),
        (&long, Options::default()),
        (&long, compiled(false)),
        (&long, compiled(true)),
    ];
    for (term, options) in runs {
        let outcome = rewrite(&flat, term, options, None, &Control::default());
        assert_eq!(
            outcome.map_err(|it| it.span()),
            Err(stuck.map(|it| it.span))
        );
    }
}

#[test]
fn a_look_for_cycles_may_meet_an_argument_that_is_being_normalised() {
    let flat = with_lazy_numbers(
        "map spin : Nat -> Nat  maybe : Nat # Nat # Nat -> Nat
         var x, y : Nat
         rew spin(0) = 0  spin(s(x)) = spin(x)
             maybe(x, 0, y) = 0  maybe(0, s(x), y) = maybe(spin(y), x, y)",
    );
    assert_eq!(
        answer(
            &flat,
            "maybe(0, times(10, times(10, times(10, 10))), times(10, plus(10, 10)))"
        ),
        "0"
    );
}
