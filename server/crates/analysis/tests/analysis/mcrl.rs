//! The static rules of μCRL.

use expect_test::expect;

use crate::fixture::{diagnostics, errors, load, mcrl_file};

#[test]
fn names_may_be_used_before_they_are_declared() {
    errors(
        mcrl_file("init X(d) proc X(d:D) = sum(d:Bool, a(d)) act a: Bool func d: -> D sort D"),
        expect![[""]],
    );
}

#[test]
fn a_var_section_serves_one_rew_section() {
    errors(
        mcrl_file("map f: Bool -> Bool var x, y: Bool rew f(x) = y rew f(x) = T"),
        expect![[r#"
            unbound-variable <y>: the variable `y` has no value here, as the left-hand side does not give it one
            unresolved-name <x>: there is no `x` here; a `var` section serves only the next `rew` section
        "#]],
    );
}

#[test]
fn a_condition_is_a_boolean() {
    errors(
        mcrl_file("sort D func d: -> D act a init a <| d |> a"),
        expect![[r#"
        type-mismatch <d>: a condition must have sort `Bool`, but `d` has sort `D`
    "#]],
    );
}

#[test]
fn communications_and_renamings_need_the_same_overloads() {
    let text = "act a, b: Bool  a b c\n comm a | b = c init rename({a -> c}, a)";
    errors(
        mcrl_file(text),
        expect![[r#"
        type-mismatch <c>: there is an action `a : Bool`, so there must also be `c : Bool`
        type-mismatch <c>: there is an action `a : Bool`, so there must also be `c : Bool`
    "#]],
    );
}

#[test]
fn a_process_is_defined_once_and_so_is_the_initial_one() {
    errors(
        mcrl_file("act a proc X = a  X(b:Bool, b:Bool) = a  X = a init X init a"),
        expect![[r#"
        duplicate-declaration <b>: the variable `b` is declared twice
        duplicate-declaration <X>: the process `X` is declared twice
        duplicate-declaration <init>: there is already an `init` section; keep one of the two
    "#]],
    );
}

#[test]
fn missing_booleans_are_reported_once() {
    errors(
        load("//- main.mcrl\nact a: Bool init a(T) <| F |> delta"),
        expect![[r#"
        missing-bool <act>: a μCRL specification needs `sort Bool` with `func T, F: -> Bool`
    "#]],
    );
}

#[test]
fn a_file_of_mcrl2_gets_one_message() {
    let text =
        "//- main.mcrl\nsort D = struct d;\nact a: D;\nproc P = sum x: D . a(x) . P;\ninit P;";
    diagnostics(
        load(text),
        expect![[r#"
        syntax <;>: this looks like mCRL2, which ends each declaration with `;`. A `.mcrl` file holds μCRL, its predecessor, so rename this one to end in `.mcrl2`
    "#]],
    );
}

#[test]
fn a_pasted_character_is_named_and_its_entry_still_counts() {
    errors(
        mcrl_file("map not: Bool → Bool rew not(T) = F act a init a ∥ δ"),
        expect![[r#"
        syntax <→>: `→` (U+2192, rightwards arrow) is not μCRL; write `->`
        syntax <∥>: `∥` (U+2225, parallel to) is not μCRL; write `||`
        syntax <δ>: `δ` (U+03B4, Greek letter delta) is not μCRL; write `delta`
    "#]],
    );
}

#[test]
fn what_the_toolset_reads_differently_gets_a_warning() {
    let text = "act a, b\n c d e comm a | b = c  c | d = e init a <| T |> b || a";
    diagnostics(
        mcrl_file(text),
        expect![[r#"
        toolset-syntax <a, b>: the μCRL toolset refuses commas between actions without sorts
        non-associative <a | b = c>: communication is not associative: `(a|b)|d` is `e`, but `a|(b|d)` is not
        mixed-priority <a <| T |> b>: this conditional binds tighter than the merge beside it, though the μCRL manual says otherwise; put it in parentheses
    "#]],
    );
}
