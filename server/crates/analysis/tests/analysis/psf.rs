//! The rules within one PSF module.

use expect_test::{Expect, expect};

use crate::fixture::{errors, psf_file};

fn check(sections: &str, expected: Expect) {
    let text = format!("process module M begin imports Things\n{sections}\nend M");
    errors(psf_file(&text), expected);
}

#[test]
fn a_misspelt_name_gets_a_suggestion_and_no_other_error() {
    check(
        "functions twice : S -> S equations [1] twice(s0) = f(f(twise(s0)))",
        expect![[r#"
        unresolved-name <twise>: there is no function `twise`; did you mean `twice`?
    "#]],
    );
}

#[test]
fn a_mismatch_is_reported_at_the_argument() {
    check(
        "functions g : S # U -> S
         equations [1] g(s0, s0) = s0  [2] g(s0) = s0  [3] f(s0) = u0",
        expect![[r#"
            type-mismatch <s0>: argument 2 of `g` must have sort `U`, but `s0` has sort `S`
            type-mismatch <g>: `g` takes 2 arguments, but has 1 here
            type-mismatch <u0>: both sides must have one sort, but `f(…)` has sort `S` and `u0` has sort `U`
        "#]],
    );
}

#[test]
fn overloads_and_operators_are_told_apart_by_sorts() {
    check(
        "functions f : U -> U  _&_ : S # U -> S  ~_ : S -> U  _.and._ : S # S -> S
         equations [1] f(u0) = ~s0  [2] s0 & ~s0 & f(u0) = s0 .and. s0  [3] u0 & u0 = s0",
        expect![[r#"
            type-mismatch <u0>: argument 1 of `_&_` must have sort `S`, but `u0` has sort `U`
        "#]],
    );
}

#[test]
fn an_operator_has_as_many_arguments_as_operands() {
    check(
        "functions _&_ : S -> S",
        expect![[r#"
        type-mismatch <&>: `_&_` is an infix operator, so it must be a function of two arguments
    "#]],
    );
}

#[test]
fn a_declaration_with_an_unknown_sort_causes_no_errors_at_its_uses() {
    check(
        "functions g, h : NOPE -> S equations [1] g(s0) = h(u0)",
        expect![[r#"
        unresolved-name <NOPE>: there is no sort `NOPE`
    "#]],
    );
}

#[test]
fn conditions_bind_from_left_to_right() {
    check(
        "variables x, y, z : -> S
         equations
           [1] f(x) = z when f(y) = x, y = f(z)
           [2] f(x) = y
           [3] f(x) = x when y = z
           [4] x = s0",
        expect![[r#"
            unbound-variable <y>: the variable `y` has no value here, as the left-hand side does not give it one
            unbound-variable <y = z>: both sides of this condition have a variable without a value (`y`, `z`); one side must be known, so that the other can be matched against it
            variable-lhs <x>: the left-hand side `x` is a variable, so it would match every term
        "#]],
    );
}

#[test]
fn the_built_in_if_needs_a_boolean_and_branches_of_one_sort() {
    check(
        "imports Booleans
         equations
           [1] f(s0) = if(true, s0, f(s0))
           [2] f(s0) = if(s0, s0, s0)
           [3] f(s0) = if(true, s0, u0)",
        expect![[r#"
            type-mismatch <s0>: the condition of `if` must be `true` or `false`, but `s0` has sort `S`
            type-mismatch <u0>: both branches of `if` must have one sort, but `s0` has sort `S` and `u0` has sort `U`
        "#]],
    );
}

#[test]
fn variables_are_bound_by_heads_and_binders_only() {
    check(
        "atoms a, b, c : S  processes P : S  variables x, y : -> S
         sets of atoms H = { a(y) }
         communications a(x) | b(x) = c(y) for x in S
         definitions P(x) = sum(y in S, a(y)) . a(y) + hide({ a(x) }, a(x))",
        expect![[r#"
            unbound-variable <y>: the variable `y` has no value here: add it after the bar, as in `{ a(x) | x in S }`
            unbound-variable <y>: the variable `y` has no value here: add it after `for`, as in `for x in S`
            unbound-variable <y>: the variable `y` has no value here: it is not in the head of the definition, and no `sum` binds it
            unbound-variable <x>: the variable `x` has no value here, as a set cannot use the variables of a process
        "#]],
    );
}

#[test]
fn sets_hold_one_kind_of_element_and_are_not_recursive() {
    check(
        "atoms a  processes P
         sets of S  A = { s0, u0 }  B = C  C = S \\ B  D = U
              of atoms H = { a } + A
         definitions P = sum(x in H, a) + encaps(A, a)",
        expect![[r#"
            type-mismatch <u0>: an element of this set must have sort `S`, but `u0` has sort `U`
            recursive-set <B>: the set `B` is defined in terms of itself
            recursive-set <C>: the set `C` is defined in terms of itself
            type-mismatch <U>: `U` is a set of `U`, but a set of `S` must stand here
            type-mismatch <A>: `A` is a set of `S`, but a set of atoms must stand here
            type-mismatch <H>: `H` is a set of atoms, but a variable ranges over data
            type-mismatch <A>: `A` is a set of `S`, but a set of atoms must stand here
        "#]],
    );
}

#[test]
fn names_are_declared_once() {
    check(
        "sorts T, T  functions c : -> S  c : -> U  atoms a  processes a
         variables x : -> S  x : -> U",
        expect![[r#"
            duplicate-declaration <T>: the sort `T` is declared twice
            duplicate-declaration <c>: `c` is already declared as `c : -> S`; overloads must differ in the sorts of their arguments
            duplicate-declaration <a>: `a` is already declared as an atom
            duplicate-declaration <x>: the variable `x` is declared twice
        "#]],
    );
}

#[test]
fn communications_are_unique_and_do_not_chain() {
    check(
        "atoms a, b, c, d, e  r, w, v : S
         communications
           a | b = c
           b | a = d
           c | e = d
           r(s0) | w(s0) = d
           r(f(s0)) | w(s0) = v(s0)
           w(x) | r(x) = v(x) for x in S",
        expect![[r#"
            communication-conflict <b | a = d>: `b | a = d` conflicts with `a | b = c`; a pair has only one result
            handshaking <c | e = d>: `c` is the result of `a | b = c`, so it cannot be a partner in `c | e = d`
            communication-conflict <w(x) | r(x) = v(x) for x in S>: `w(…) | r(…) = v(…)` conflicts with `r(…) | w(…) = d`; a pair has only one result
        "#]],
    );
}

#[test]
fn the_later_operators_and_delta_are_not_reserved() {
    check(
        "atoms a  interrupt : S # S  processes P  sets of atoms H = { a }
         definitions P = interrupt(s0, s0) . disrupt(a, delta) . prio(H > atoms, a * a # a)",
        expect![[""]],
    );
}

#[test]
fn a_syntax_error_is_the_only_error_of_its_entry_and_its_names() {
    check(
        "functions
           g : S # -> S
         equations
           [1] g(s0, u0) = s0
           [2] nope( = s0
           [3] f(u0) = s0",
        expect![[r#"
            syntax <->>: expected a sort, found `->`
            syntax <=>: expected a term, found `=`
            type-mismatch <u0>: the argument of `f` must have sort `S`, but `u0` has sort `U`
        "#]],
    );
}

#[test]
fn a_missing_name_or_keyword_causes_no_errors_where_it_is_missed() {
    check(
        "functions\n : -> S\n equations [1] f(lost) = s0",
        expect![[r#"
        syntax <:>: expected the name of a function, found `:`
    "#]],
    );
    check(
        "atoms a, b, c : S communications a(x) | b(x) = c(x) x in S",
        expect![[r#"
        syntax <in>: expected `|`, found the reserved word `in`
    "#]],
    );
}

#[test]
fn a_misspelt_variable_in_a_pattern_is_one_error() {
    check(
        "variables item : -> S equations [1] f(itme) = item",
        expect![[r#"
        unresolved-name <itme>: there is no function or variable `itme`; did you mean `item`?
    "#]],
    );
}

#[test]
fn the_name_after_end_is_that_of_the_module() {
    errors(
        psf_file("data module A begin end B"),
        expect![[r#"
        syntax <B>: this `end` closes `A`, not `B`
    "#]],
    );
}

#[test]
fn a_module_of_asf_is_a_data_module() {
    let text = "module Stacks begin imports Things functions sum : S -> S
                equations [1] sum(s0) = u0 end Stacks";
    errors(
        psf_file(text),
        expect![[r#"
        type-mismatch <u0>: both sides must have one sort, but `sum(…)` has sort `S` and `u0` has sort `U`
    "#]],
    );
}
