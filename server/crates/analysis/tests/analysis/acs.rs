//! The diagnostics, the index and the flat specification of ACS.

use expect_test::{Expect, expect};
use procalg_analysis::{Analysis, File};
use procalg_spec::Variables;

use crate::fixture::{self, flat, load, meanings};

fn file(text: &str) -> (Analysis, File) {
    load(&format!("//- main.acs\n{text}"))
}

fn check(text: &str, expected: Expect) {
    fixture::diagnostics(file(text), expected);
}

#[test]
fn only_heads_and_inputs_bind() {
    let text = "
        Fine(n) := (a(x) + b(x)); (c(y) | d([z | _], n + x)); 'e(x, y, z) if n > 0.
        Output := 'a(x); 'b(x).
        Guard := in(x) if x > 0.
        Operator := in(x + 1, 2 * k).
        Head(m + 1, n + n) := SKIP.
        Summand := a(x) + 'b(x).
        Escaped := TWICE(in(x)); 'out(x).
        Slip(count) := 'a(cuont, _).
        TWICE($X) := $X; $Y.";
    check(
        text,
        expect![[r#"
            unbound-variable <x>: `x` has no value here; only the head or an earlier input binds a variable, and a constant has double quotes
            unbound-variable <x>: `x` has no value here; a guard is tested before its process runs, so the head or an input before that process must bind it
            unbound-variable <k>: `k` has no value here; under an operator, a head or an input binds only one variable, which stands once and is added or subtracted
            unbound-variable <n>: `n` has no value here; under an operator, a head or an input binds only one variable, which stands once and is added or subtracted
            unbound-variable <x>: `x` has no value here; it is bound in another summand, or on the other side of a `|`
            unbound-variable <x>: `x` has no value here; what a process argument or `$X :` binds is not visible outside it
            unbound-variable <cuont>: `cuont` has no value here; did you mean `count`?
            unbound-variable <_>: `_` has no value; it stands only in a pattern, and under no operator
            unbound-variable <$Y>: `$Y` has no value here; only the head of an operator or `$X :` binds an agent variable
        "#]],
    );
}

#[test]
fn the_sides_of_a_merge_bind_different_variables() {
    check(
        "Fine(x) := a(x) | b(x). Shared := a(x) | c | b(y); b(x).",
        expect![[r#"
        shared-variable <x>: both sides of `|` bind `x`; give one of them another name
    "#]],
    );
}

#[test]
fn a_call_fits_the_heads() {
    let text = "
        Repeat($X, 0) := SKIP.
        Repeat(0, 1) := SKIP.
        Same($X, $X) := $X.
        Calls(n) := Repaet(a, 1) + Repeat(a) + Repeat(3, n + n) + Repeat(a, a; b) + Repeat(a, Calls).
        infix left 850 OR. $X OR $Y := $X + $Y.
        $X OR $Y + a := SKIP.";
    check(
        text,
        expect![[r#"
            type-mismatch <0>: expected a process, found a value; another head takes a process in this place
            duplicate-declaration <$X>: `$X` stands twice in this head, and processes cannot be compared
            unresolved-name <Repaet>: there is no agent `Repaet`; did you mean `Repeat`?
            type-mismatch <Repeat>: `Repeat` takes 2 arguments, but has 1 here
            type-mismatch <3>: expected a process, found a value
            type-mismatch <a; b>: expected a value, found a process; an argument is a process only where a head has one, such as `$X`
            type-mismatch <Calls>: expected a value, found a process; an argument is a process only where a head has one, such as `$X`
            syntax <$X OR $Y + a>: a head is one agent or one declared operator, with its patterns
        "#]],
    );
}

#[test]
fn operators_and_where() {
    let text = "
        infix left 850 THEN. infix right 600 THEN. prefix non 300 NEVER.
        $X THEN $Y := $X; $Y.
        Twice := a#f where f = [b/a] and f = [c/a].
        Kinds := a\\f#L where f = [b/a] and L = {a}.
        Names := a\\Lost#[b/a, c/'a].
        Idle := a where L = {a}.
        Large := 'a(-9223372036854775809, 9223372036854775808).";
    check(
        text,
        expect![[r#"
        duplicate-declaration <THEN>: the operator `THEN` is declared twice
        undefined-process <NEVER>: the operator `NEVER` has no definition, so it behaves as `STOP`
        duplicate-declaration <f>: `f` is defined twice in this `where`
        type-mismatch <f>: expected a set, but `f` is a relabelling, which follows `#`
        type-mismatch <L>: expected a relabelling, but `L` is a set, which follows `\`
        unresolved-name <Lost>: no `where` defines `Lost`; a set is written `{a, b}`, and a relabelling `[new/old]`
        duplicate-declaration <'a>: `a` gets two new names here
        unused <L>: `L` is never used
    "#]],
    );
}

#[test]
fn a_syntax_error_has_no_followers() {
    check(
        "P(x, := 'a(y); Q. Q := P(1) | (a; + b)\\{a}.\ncell := a.\nR := Cell; P.",
        expect![[r#"
            syntax <:=>: expected a value, found `:=`
            syntax <+>: expected a process, found `+`
            syntax <cell>: `cell` names an action; an agent starts with a capital
        "#]],
    );
}

#[test]
fn unguarded_recursion() {
    let text = "
        Fine(0) := Fine(1). Guarded(n) := Guarded(n - 1) if n > 0. Later := (a | SKIP); Later.
        Ping := a + (SKIP + b); Pong.
        Pong := Ping#[a/b].
        FIRST($X, $Y) := $X; a; $Y.
        Passed := FIRST(Passed, a).
        Safe := FIRST(a, Safe).
        Local := $X : a | $X.";
    check(
        text,
        expect![[r#"
        unguarded-recursion <Pong>: `Ping` reaches itself through `Pong` before it does any action
        unguarded-recursion <Ping>: `Pong` reaches itself through `Ping` before it does any action
        unguarded-recursion <FIRST(Passed, a)>: `Passed` reaches itself before it does any action
        unguarded-recursion <$X>: `($X : a | $X)` reaches itself before it does any action
    "#]],
    );
}

#[test]
fn a_blocked_action_needs_a_partner() {
    let text = "
        LINK($X, $Y) := ($X#[link/out] | $Y#[link/in])\\{link}.
        Cell := in(x); 'out(x); Cell.
        Chain(0) := Cell.
        Chain(n) := LINK(Cell, Chain(n - 1)) if n > 0.
        Renamed := ((a | 'a)#[b/a])\\{b}.
        Misnamed := ('left_bump | bump_left)\\{left_bump}.
        Arity := ('c(1) | c(x, y))\\{c}.
        Alone := (d; 'd)\\{d, cc}.
        PIPE($X, $Y) := ($X#[pipe/out] | $Y#[pipe/in])\\{pipe}.
        Dry := PIPE(tau, Cell).
        ssim(Cell, in(1); 'uot(1)).";
    check(
        text,
        expect![[r#"
            no-partner <left_bump>: `'left_bump` is blocked here and can never communicate: nothing in parallel with it does `left_bump`; is `bump_left` meant to be its partner?
            no-partner <c>: `c` is blocked here and can never communicate: nothing in parallel with it does `'c` with 2 arguments
            no-partner <d>: `d` is blocked here and can never communicate: nothing in parallel with it does `'d`
            unknown-action <cc>: no process in this file has the action `cc`
            no-partner <pipe>: `pipe` is blocked here and can never communicate: nothing in parallel with it does `'pipe`
            unknown-action <uot>: no process in this file has the action `uot`; did you mean `out`?
        "#]],
    );
}

#[test]
fn a_fault_in_an_assertion_is_a_warning() {
    check(
        "Cell := a.\n% @deadlock-free Cel\n% @rewrite 1 +\n% @path Cell : a; b",
        expect![[r#"
            bad-assertion <Cel>: there is no agent `Cel`; did you mean `Cell`?
            bad-assertion <+>: expected a value after `+`
            bad-assertion <b>: no process has the action `b`
        "#]],
    );
}

#[test]
fn names_lead_to_their_first_place() {
    let text = "infix left 850 THEN.\n\
                $X THEN $Y := $X; ($X : $Y; $X).\n\
                P(box(x)) := (a(y) + b(y)); ('a(x) THEN 'b(box(y))) if x > 0.\n\
                Q := P(1)\\L where L = {a}.\n\
                % @path Q : b(box(z))";
    meanings(
        file(text),
        expect![[r#"
            infix left 850 THEN‹1:16›.
            $X‹2:1› THEN‹1:16› $Y‹2:9› := $X‹2:1›; ($X‹2:20› : $Y‹2:9›; $X‹2:20›).
            P‹3:1›(box‹3:3›(x‹3:7›)) := (a‹3:15›(y‹3:17›) + b‹3:22›(y‹3:17›)); ('a‹3:15›(x‹3:7›) THEN‹1:16› 'b‹3:22›(box‹3:3›(y‹3:17›))) if x‹3:7› > 0.
            Q‹4:1› := P‹3:1›(1)\L‹4:19› where L‹4:19› = {a‹3:15›}.
            % @path Q‹4:1› : b‹3:22›(box‹3:3›(z))"#]],
    );
}

#[test]
fn process_arguments_are_lifted_with_what_they_capture() {
    let text = "TWICE($X) := $X; $X. Cell(n) := a(n).
                P(n, n + 1, -1) := key(k); TWICE(Cell(k)); TWICE(get(c); 'put(k, c)); ($X : 'b(n); $X).";
    let flat = flat(file(text));
    let spec = flat.spec();
    let mut listing = String::new();
    for process in spec.processes.iter().skip(2) {
        let definition = &process.definitions[0];
        let head = spec.application_text(
            &process.declaration.name,
            &definition.patterns,
            &definition.variables,
        );
        listing += &format!(
            "{head} := {}\n",
            spec.behaviour_text(&definition.body, &definition.variables)
        );
    }
    expect![[r#"
        P(n,_,-1) := (key(k); TWICE(Cell(k)); TWICE((get(c); 'put(k, c))(k)); ($X : 'b(n); $X)(n) if _ = (n + 1))
        (get(c); 'put(k, c))(k) := get(c); 'put(k,c)
        ($X : 'b(n); $X)(n) := 'b(n); ($X : 'b(n); $X)(n)
    "#]].assert_eq(&listing);
}

#[test]
fn typed_text_is_read_with_the_operators_of_the_file() {
    let mut flat = flat(file("postfix assoc 250 TWICE. $X TWICE := $X; $X."));
    assert!(flat.process("(new | 'new)\\{new} TWICE").is_ok());
    assert_eq!(
        flat.process("Thrice").unwrap_err().code.name(),
        "unresolved-name"
    );
    assert_eq!(
        flat.terms("1 + 2, ['a' | []]", None)
            .map(|terms| terms.len()),
        Ok(2)
    );
    assert_eq!(
        flat.label("tau(a(x))").unwrap_err().code.name(),
        "unbound-variable"
    );

    let mut variables = Variables::new();
    assert!(flat.open_label("a(x, _)", &mut variables).is_ok());
    assert!(flat.open_label("'b(x + 1, y)", &mut variables).is_ok());
    let names: Vec<&str> = variables
        .iter()
        .map(|variable| variable.name.as_str())
        .collect();
    assert_eq!(names, ["x", "_", "y"]);
}

#[test]
fn what_no_pattern_has_and_what_no_action_is_called() {
    check(
        "A($X : a) := b. B(Lost; $X) := $X. C := a; then. infix left 850 then. $X then _ := $X.",
        expect![[r#"
            syntax <$X : a>: a pattern has no `$X :` and no `where`, and its sets and relabellings are written out
            unresolved-name <Lost>: there is no agent `Lost`
            type-mismatch <then>: `then` is an operator, so it is no action; it needs its operands, and its declaration before this place
        "#]],
    );
}
