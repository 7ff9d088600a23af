//! What looks wrong in a specification of mCRL2, and what only seems to.

use expect_test::expect;

use crate::fixture::{diagnostics, mcrl2_file};

#[test]
fn allow_stops_an_action_that_it_does_not_list() {
    diagnostics(
        mcrl2_file(
            "act send, read, pass, log, idle;
             proc S = send . log . S; R = read . R;
             init allow({pass, idle}, comm({send | read -> pass}, S || R));",
        ),
        expect![[r#"
            never-allowed <log>: `log` can never happen, because the `allow` around it does not list it, and it is part of no communication
            never-allowed <idle>: `allow` can never let `idle` through, because the process inside it never does `idle`
        "#]],
    );
}

#[test]
fn the_result_of_a_communication_must_be_allowed() {
    diagnostics(
        mcrl2_file(
            "act send, read, pass, done;
             init allow({done}, comm({send | read -> pass}, send . done || read));",
        ),
        expect![[r#"
            result-not-allowed <pass>: this communication can never happen, because the `allow` around it does not list `pass`
        "#]],
    );
}

#[test]
fn allow_must_stand_outside_comm() {
    diagnostics(
        mcrl2_file(
            "act send, read, pass;
             init comm({send | read -> pass}, allow({pass}, send || read));",
        ),
        expect![[r#"
            never-allowed <pass>: `allow` can never let `pass` through, because the process inside it never does `pass`
            never-allowed <send>: `send` can never happen, because the `allow` around it does not list it, and it is part of no communication
            never-allowed <read>: `read` can never happen, because the `allow` around it does not list it, and it is part of no communication
        "#]],
    );
}

#[test]
fn an_outer_allow_must_list_what_an_inner_one_passes() {
    diagnostics(
        mcrl2_file(
            "act a, b, c;
             proc Inner = allow({a, b}, a || b);
             init allow({a, c}, Inner || c);",
        ),
        expect![[r#"
            never-allowed <b>: `b` can never happen, because the `allow` around it does not list it, and it is part of no communication
        "#]],
    );
}

#[test]
fn hiding_renaming_and_further_communication_are_followed() {
    diagnostics(
        mcrl2_file(
            "act a, b, c, d, e, f, g, h;
             proc P = a . P + hide({g}, g) + block({h}, h); Q = rename({f -> b}, f);
             init allow({e}, comm({c | d -> e}, comm({a | b -> c}, P || Q) || d));",
        ),
        expect![[""]],
    );
}

#[test]
fn a_sum_needs_a_condition_or_a_partner() {
    diagnostics(
        mcrl2_file(
            "sort Tree = struct leaf | node(Tree); act get, put, pass, show: Nat; grow: Tree; flip: Bool;
             init comm({get | put -> pass}, put(1) || (sum n: Nat . get(n) . show(n))
             || (sum m: Nat . (m < 3) -> show(m)) || (sum b: Bool . flip(b))
             || (sum k: Nat . show(k)) || sum t: Tree . grow(t));",
        ),
        expect![[r#"
            unbounded-sum <k>: nothing bounds `k`, so `show` gives a step for each of the infinitely many values of `Nat`; add a condition on `k`
            unbounded-sum <t>: nothing bounds `t`, so `grow` gives a step for each of the infinitely many values of `Tree`; add a condition on `t`
        "#]],
    );
}

#[test]
fn equations_must_cover_the_constructors() {
    diagnostics(
        mcrl2_file(
            "sort Light = struct red | amber | green; Box = struct box(Light) | empty;
             map next: Light -> Light; length: List(Light) -> Nat; both: Box # Bool -> Bool;
             content: Box -> Light; nth: List(Light) # Nat -> Light; go: Light -> Bool;
             var l: Light; ls: List(Light); n: Nat; b: Box;
             eqn next(red) = green; next(green) = amber;
             length(l |> ls) = 1 + length(ls);
             both(b, false) = false; both(empty, true) = true; both(box(red), true) = true;
             content(box(l)) = l; nth(l |> ls, n) = if(n == 0, l, nth(ls, Int2Nat(n - 1)));
             go(green) = true; l != green -> go(l) = false;",
        ),
        expect![[r#"
            missing-case <next>: no equation of `next` applies to `next(amber)`
            missing-case <length>: no equation of `length` applies to `length([])`
            missing-case <both>: no equation of `both` applies to `both(box(amber), true)`
        "#]],
    );
}

#[test]
fn an_equation_that_is_no_rewrite_rule_is_passed_over() {
    diagnostics(
        mcrl2_file("map f: Nat -> Nat; var m, n: Nat; eqn f(m) = n; m = f(m);"),
        expect![[r#"
            unbound-variable <n>: this equation is never applied, because its left-hand side gives `n` no value
            variable-lhs <m>: this equation is never applied, because no function heads its left-hand side
        "#]],
    );
}

#[test]
fn recursion_must_be_guarded_unless_it_counts_down() {
    diagnostics(
        mcrl2_file(
            "act a;
             proc P = Q + a; Q = P . a; Down(n: Nat) = (n > 0) -> Down(Int2Nat(n - 1)) <> a . Down();
             Stuck(n: Nat) = (n > 0) -> Stuck();",
        ),
        expect![[r#"
            unguarded-recursion <Q>: `P` reaches itself before it does any action
            unguarded-recursion <Stuck()>: `Stuck` reaches itself before it does any action
        "#]],
    );
}

#[test]
fn what_nothing_names_is_unused() {
    diagnostics(
        mcrl2_file(
            "map f, g, h: Nat -> Nat; f: Nat -> Nat; var m, n: Nat; eqn f(m) = m; % @rewrite h(1)
             act a, b; glob x: Nat; init a;",
        ),
        expect![[r#"
            unused <g>: the map `g` is never used
            duplicate-declaration <f>: `f` is declared twice in the same way
            unused <n>: the variable `n` is never used
            unused <b>: the action `b` is never used
            unused <x>: the variable `x` is never used
        "#]],
    );
}

#[test]
fn the_parts_of_assertions_are_checked() {
    diagnostics(
        mcrl2_file(
            "act a: Nat; init a(1);
             % @rewrite 1 + true
             % @compare strong init = a(one)
             % @formula init : <a(true)>true
             % @path init : a(x); a(_)",
        ),
        expect![[r#"
            bad-assertion <true>: the right operand of `+` must be a number, but `true` has sort `Bool`
            bad-assertion <one>: there is no variable or function `one`
            bad-assertion <true>: the argument of `a` must have sort `Nat`, but `true` has sort `Bool`
        "#]],
    );
}

#[test]
fn two_copies_of_a_process_may_each_use_a_part_of_it() {
    diagnostics(
        mcrl2_file(
            "act a, b; proc P = a . P + b . P;
             init allow({a}, P) || allow({b}, P);",
        ),
        expect![""],
    );
}
