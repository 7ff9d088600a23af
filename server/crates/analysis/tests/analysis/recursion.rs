//! Processes that call themselves on the same arguments, behind guards and patterns.

use expect_test::{Expect, expect};

use crate::fixture::{diagnostics, load, mcrl_file, psf_file};

fn mcrl(processes: &str, expected: Expect) {
    let data = "sort N func 0: -> N  s: N -> N
        map not: Bool -> Bool  eq, lt, big: N # N -> Bool  odd: N -> Bool  act a
        % @path a : a(not, eq, lt, big, odd)\n";
    let (analysis, file) = mcrl_file(&format!("{data}proc {processes}"));
    let listing = crate::fixture::listing(&analysis, file, true);
    let lines = listing
        .lines()
        .filter(|it| !it.starts_with("bad-assertion"));
    expected.assert_eq(&String::from_iter(lines.map(|it| format!("{it}\n"))));
}

#[test]
fn in_either_branch_of_a_conditional() {
    mcrl(
        "P(n: N) = P(n) <| odd(n) |> a
         Q(n: N) = a <| odd(n) |> (a + sum(m: N, Q(n) . a <| lt(m, n) |> delta))",
        expect![[r#"
            unguarded-recursion <P(n)>: `P` reaches itself with the same arguments before it does any action
            unguarded-recursion <Q(n)>: `Q` reaches itself with the same arguments before it does any action
        "#]],
    );
}

#[test]
fn through_another_process() {
    mcrl(
        "P(m: N, n: N) = Q(n, m) <| odd(n) |> a
         Q(m: N, n: N) = P(n, m)",
        expect![[r#"
            unguarded-recursion <Q(n, m)>: `P` reaches itself through `Q` with the same arguments before it does any action
            unguarded-recursion <P(n, m)>: `Q` reaches itself through `P` with the same arguments before it does any action
        "#]],
    );
}

#[test]
fn with_the_value_that_the_guard_asks_for() {
    mcrl(
        "P(b: Bool) = a <| b |> P(F)
         Q(n: N, b: Bool) = a <| b |> Q(0, b)
         R(n: N) = R(0) <| eq(n, 0) |> a",
        expect![[r#"
            unguarded-recursion <P(F)>: `P` reaches itself with the same arguments before it does any action
            unguarded-recursion <Q(0, b)>: `Q` reaches itself with the same arguments before it does any action
            unguarded-recursion <R(0)>: `R` reaches itself with the same arguments before it does any action
        "#]],
    );
}

#[test]
fn arguments_that_change_are_no_loop() {
    mcrl(
        "Up(n: N) = a <| odd(n) |> Up(s(n))
         Once(b: Bool) = Once(F) <| b |> a
         Reset(n: N) = Reset(0) <| odd(n) |> a
         Sort(m: N, n: N) = Sort(n, m) <| big(m, n) |> a
         Least(m: N, n: N) = Least(n, n) <| big(m, n) |> a
         Later(n: N) = a . Later(n) <| odd(n) |> delta
         Start = Step(0)
         Step(n: N) = Start <| odd(n) |> a",
        expect![""],
    );
}

#[test]
fn guards_that_exclude_each_other_are_no_loop() {
    mcrl(
        "P(b: Bool) = Q(b) <| b |> a
         Q(b: Bool) = P(b) <| not(b) |> a
         R(m: N, n: N) = S(m, n) <| lt(m, n) |> a
         S(m: N, n: N) = R(m, n) <| eq(n, m) |> a
         Dead = Dead <| F |> a",
        expect![""],
    );
}

#[test]
fn under_a_guard_or_a_pattern_of_psf() {
    let text = "process module M begin imports Things, Booleans
        atoms a  processes G, H, I, J, K : S  variables x : -> S
        definitions
          G(x) = a + [x = s0] -> G(x)
          H(f(x)) = H(f(x))
          I(f(x)) = I(x)
          J(x) = [x = s0] -> K(x)
          K(x) = [x = f(s0)] -> J(x) + [true = false] -> K(x)
        end M";
    diagnostics(
        psf_file(text),
        expect![[r#"
            unguarded-recursion <G(x)>: `G` reaches itself with the same arguments before it does any action
            unguarded-recursion <H(f(x))>: `H` reaches itself with the same arguments before it does any action
        "#]],
    );
}

#[test]
fn under_a_guard_of_acs() {
    let text = "//- a.acs
        Wait(n) := Wait(n) if n > 0.
        Down(n) := Down(n - 1) if n > 0.
        High(n) := Low(n) if n > 5.
        Low(n) := High(n) if n < 3.
        Maybe(n) := (SKIP if n = 1); Maybe(n).
        WHEN(n, $X) := $X if n = 1.
        Passed(n) := WHEN(n, Passed(n)).
        Safe := WHEN(0, Safe).";
    diagnostics(
        load(text),
        expect![[r#"
            unguarded-recursion <Wait(n)>: `Wait` reaches itself with the same arguments before it does any action
            unguarded-recursion <Maybe(n)>: `Maybe` reaches itself with the same arguments before it does any action
            unguarded-recursion <WHEN(n, Passed(n))>: `Passed` reaches itself through `WHEN` with the same arguments before it does any action
        "#]],
    );
}
