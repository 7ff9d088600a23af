//! What the checker of mCRL2 refuses, and how it says so.

use expect_test::expect;

use crate::fixture::{errors, mcrl2_file};

#[test]
fn each_error_names_its_innermost_cause() {
    errors(
        mcrl2_file(
            "map f: List(Nat) # Bool -> Nat; table: Nat -> Bool; act a: Nat;
             proc P(n: Nat) = a(f([n, -1], true)) . a(if(n > 0, n - 1, 0)) . a(7 mod n)
             + (n == true) -> a(f([])) + (#n > 0 || table[1 -> 2](n)) -> a(succ)
             + (forall k: Nat . k + 1) -> a(n(1)) . a({1: -1});",
        ),
        expect![[r#"
            type-mismatch <-1>: an element of this list must have sort `Nat`, but `-1` has sort `Int`
            type-mismatch <n - 1>: `n - 1` has sort `Int`, but `Nat` is needed here; convert it with `Int2Nat`
            type-mismatch <n>: the right operand of `mod` must have sort `Pos`, but `n` has sort `Nat`; convert it with `Nat2Pos`
            type-mismatch <true>: the right operand of `==` must have sort `Nat`, but `true` has sort `Bool`
            type-mismatch <f>: `f` takes 2 arguments, but has 1
            type-mismatch <n>: the operand of `#` must have sort `List(?)`, `FSet(?)` or `FBag(?)`, but `n` has sort `Nat`
            type-mismatch <2>: the value in this update must have sort `Bool`, but `2` has sort `Pos`
            type-mismatch <succ>: `succ` takes 1 argument, but has none
            type-mismatch <k + 1>: the body of a quantifier must have sort `Bool`, but `k + 1` has sort `Pos`
            type-mismatch <n>: `n` takes no arguments, but has 1
            type-mismatch <-1>: a count in a bag must have sort `Nat`, but `-1` has sort `Int`
        "#]],
    );
}

#[test]
fn an_error_has_no_others_in_its_wake() {
    errors(
        mcrl2_file(
            "sort Queue = List(Itme); Item = struct item;
             map size: Queue -> Nat; var q: Queue; eqn size(q) = 1 + size(tail(q));
             act put: Queue; tell: Nat; tell: Bool;
             proc P(length: Nat) = put(3) . tell(lenght + 1) . P(lenght * 2 - 1) . tell([lenght] . 0);",
        ),
        expect![[r#"
            unresolved-name <Itme>: there is no sort `Itme`; did you mean `Item`?
            unresolved-name <lenght>: there is no variable or function `lenght`; did you mean `length`?
        "#]],
    );
}

#[test]
fn a_syntax_error_hides_only_its_own_entry() {
    errors(
        mcrl2_file(
            "map f: Nat -> ; act a: Nat;
             proc P(n: Nat, ) = a(f(n, n)) . P(1, 2, 3); Q = a(true) . P; R = a(1) . ( ;",
        ),
        expect![[r#"
            syntax <;>: expected a sort, found `;`
            syntax <)>: expected a variable, found `)`
            type-mismatch <true>: the argument of `a` must have sort `Nat`, but `true` has sort `Bool`
            syntax <;>: expected a process, found `;`
        "#]],
    );
}

#[test]
fn a_name_of_another_kind_is_told_apart() {
    errors(
        mcrl2_file(
            "sort D; map c: Bool; glob g: Bool; eqn c = g; act a: D;
             proc P = sum d: D . a(d) + a(d) + c + (a) -> hide({P}, delta);",
        ),
        expect![[r#"
            unresolved-name <g>: `g` is a global variable, which an equation cannot use
            unresolved-name <d>: there is no variable `d` here, as the scope of the earlier one has ended; put all that needs it in parentheses
            unresolved-name <c>: there is no action or process `c`; that is the name of a function
            unresolved-name <a>: there is no variable or function `a`; that is the name of an action
            unresolved-name <P>: there is no action `P`; that is the name of a process
        "#]],
    );
}

#[test]
fn an_action_must_fit_exactly_one_overload() {
    errors(
        mcrl2_file(
            "act a: Nat; a: Int; b: Nat # Bool; b: Bool # Nat; c;
             init a(-1) . a(1) . a(true) . b(1, 2, 3) . c();",
        ),
        expect![[r#"
            ambiguous-name <a>: `a` is ambiguous: it can be `a: Nat` or `a: Int`, as the arguments fit each of them
            type-mismatch <a>: no `a` takes `Bool`; it can be `a: Nat` or `a: Int`
            type-mismatch <b>: `b` takes 2 arguments, but has 3
            type-mismatch <c>: `c` is an action, and only a process takes `()`
        "#]],
    );
}

#[test]
fn a_function_that_nothing_settles_is_ambiguous() {
    errors(
        mcrl2_file(
            "map f: Nat -> Bool; f: Nat -> Nat; act a: Bool;
             proc P = a(f(0)) . a(!f(0)); Q = a(succ == pred);",
        ),
        expect![[r#"
            ambiguous-name <f>: `f` is ambiguous: it can have sort `Nat -> Bool` or `Nat -> Nat`; nothing around it tells which is meant
            ambiguous-name <succ>: `succ` is ambiguous: it can have sort `Pos -> Pos`, `Nat -> Pos`, `Int -> Int` or `Real -> Real`; nothing around it tells which is meant
            ambiguous-name <pred>: `pred` is ambiguous: it can have sort `Pos -> Nat`, `Nat -> Int`, `Int -> Int` or `Real -> Real`; nothing around it tells which is meant
        "#]],
    );
}

#[test]
fn assignments_name_parameters_and_keep_only_those_at_hand() {
    errors(
        mcrl2_file(
            "act a;
             proc P(count_: Nat, on: Bool) = a . P() + P(on = 1) + P(cuont_ = 1) + P(on = true, on = false);
             Q(on: Bool) = sum count_: Nat . a . P();
             init P(count_ = 0);",
        ),
        expect![[r#"
            type-mismatch <1>: the value of `on` must have sort `Bool`, but `1` has sort `Pos`
            unresolved-name <cuont_>: there is no parameter of `P` called `cuont_`; did you mean `count_`?
            duplicate-declaration <on>: `on` is assigned twice
            unbound-variable <P>: this call of `P` must assign `count_`, as there is no parameter `count_: Nat` here to keep
            unbound-variable <P>: this call of `P` must assign `on`, as there is no parameter `on: Bool` here to keep
        "#]],
    );
}

#[test]
fn names_are_declared_once() {
    errors(
        mcrl2_file(
            "sort A = struct x | y; B = struct x; A;
             map head: A -> A; g: Nat -> Nat; cons g: Nat -> A; c: Nat;
             act a, a; Q;
             proc P(y: Nat, m, m: Nat) = a; Q = a; R = a; R = a;
             S(n: Nat) = sum n: Bool . (exists n: Pos . true) -> a;",
        ),
        expect![[r#"
            duplicate-declaration <A>: the sort `A` is already declared
            duplicate-declaration <head>: `head` is built in, and takes no new overloads; choose another name
            type-mismatch <Nat>: the built-in sort `Nat` takes no new constructors; declare this under `map`
            duplicate-declaration <a>: the action `a` is already declared
            duplicate-declaration <y>: `y` is a constant, so no variable can have that name; rename the variable
            duplicate-declaration <m>: the variable `m` is declared twice
            duplicate-declaration <Q>: `Q` is an action, so no process can have that name
            duplicate-declaration <R>: the process `R` is already defined; join the two with `+`
            duplicate-declaration <n>: `n` has sort `Bool` around here, so it cannot have sort `Pos`; choose another name
        "#]],
    );
}

#[test]
fn a_sort_must_be_well_founded() {
    errors(
        mcrl2_file(
            "sort A = List(B); B = A; Stream = struct more(Stream); Box = struct box(Stream);
             Big = struct big(Set(Big)) | small; Pair = Nat # Nat;",
        ),
        expect![[r#"
            recursive-sort <A>: `A` is defined by itself; only a `struct` can be recursive
            recursive-sort <Stream>: `Stream` has no elements, because each of its constructors needs a `Stream` first; add one that does not
            recursive-sort <Big>: `Big` is recursive through a function sort, a `Set` or a `Bag`; use a `List`, an `FSet` or an `FBag`
            syntax <Nat # Nat>: a product of sorts stands only before `->` or in the declaration of an action; for a tuple, declare a `struct`
        "#]],
    );
}

#[test]
fn the_operators_on_actions_have_rules() {
    errors(
        mcrl2_file(
            "act s, r, c: Nat; t: Bool; u, v, w, x;
             init comm({s | t -> c}, delta) + comm({s | r -> t}, delta) + comm({u | v -> w, u | x -> w}, delta)
             + comm({u | u -> v, v | w -> x}, delta) + comm({u | v -> u}, delta)
             + rename({s -> t, u -> v, u -> w}, delta);",
        ),
        expect![[r#"
            type-mismatch <t>: the actions of a communication must have the same sorts, but here are `s: Nat` and `t: Bool`
            type-mismatch <t>: the actions of a communication must have the same sorts, but here are `s: Nat` and `t: Bool`
            communication-conflict <u>: `u` is already part of another communication of this `comm`; an action can be in only one
            communication-conflict <v>: `v` is the result of one communication and part of another; put the other in a second `comm` around this one
            type-mismatch <t>: `s: Nat` cannot be renamed to `t: Bool`, as their sorts differ
            bad-renaming <u>: `u` is renamed twice
        "#]],
    );
}

#[test]
fn the_sides_of_an_equation_have_one_sort() {
    errors(
        mcrl2_file(
            "map f: Nat -> Nat; s: Set(Nat); few: FSet(Nat); g: Nat -> Nat; var n: Nat;
             eqn f(n) = n - 1; n -> f(n) = 1; s = few; g = lambda p: Pos . 0; head([]) = head([]);",
        ),
        expect![[r#"
            type-mismatch <n - 1>: this side of the equation must have sort `Nat`, but `n - 1` has sort `Int`; convert it with `Int2Nat`
            type-mismatch <n>: a condition must have sort `Bool`, but `n` has sort `Nat`
            type-mismatch <lambda p: Pos . 0>: this side of the equation must have sort `Nat -> Nat`, but `lambda p: Pos . 0` has sort `Pos -> Nat`
            ambiguous-name <head([])>: neither side of this equation tells its sort
        "#]],
    );
}

#[test]
fn time_and_probabilities_are_numbers() {
    errors(
        mcrl2_file("act a; init a @ 1 . a @ true << dist b: Bool [b] . a; init a;"),
        expect![[r#"
            type-mismatch <true>: a time must be a number, but `true` has sort `Bool`
            type-mismatch <b>: a probability must be a number, but `b` has sort `Bool`
            syntax <init>: a specification has only one `init`
        "#]],
    );
}
