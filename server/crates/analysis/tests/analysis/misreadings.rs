//! Text that means something else than its author surely thought.

use expect_test::{Expect, expect};

use crate::fixture::{diagnostics, flat, listing, load, mcrl_file, psf_file};

fn psf(sections: &str, expected: Expect) {
    let text = format!("process module M begin\n{sections}\nend M");
    diagnostics(psf_file(&text), expected);
}

#[test]
fn code_behind_the_second_marker_of_a_comment_line() {
    psf(
        "atoms a, b processes P definitions P = a -- one -- . b
         -- or else -- + b  -- really
         -- a remark -- -- and another
         ------------------------------
         -- @deadlock-free P -- + a",
        expect![[r#"
            code-after-comment <+ b>: the second `--` ends the comment, so `+ b` is code
            code-after-comment <+ a>: the second `--` ends the comment, so `+ a` is code
        "#]],
    );
}

#[test]
fn a_tighter_operator_behind_a_looser_one() {
    psf(
        "imports Naturals functions c, d : -> NATURAL
         equations [1] c = 1 + 2 * 3  [2] d = 1 ^ 2 * 3 + 4 - (5 * 6)
         -- @rewrite 2 * 1 ^ 0 = c + d",
        expect![[r#"
            mixed-priority <1 + 2 * 3>: this is read as `(1 + 2) * 3`, because all infix operators of PSF have one priority; add parentheses
            mixed-priority <2 * 1 ^ 0>: this is read as `(2 * 1) ^ 0`, because all infix operators of PSF have one priority; add parentheses
        "#]],
    );
}

#[test]
fn mixed_connectives_and_set_operators() {
    psf(
        "imports Things functions _.or._, _.and._, _@_, _+_ : S # S -> S
         atoms a : S  processes P
         sets of S A = { s0 }  B = A + A . A  C = A . B + B
         definitions P = sum(x in C, a(x .or. x .and. x) . a(x .and. x .or. x @ x .and. x + x))",
        expect![[r#"
            mixed-priority <A + A . A>: this is read as `(A + A) . A`, because all set operators of PSF have one priority; add parentheses
            mixed-priority <x .or. x .and. x>: this is read as `(x .or. x) .and. x`, because all infix operators of PSF have one priority; add parentheses
        "#]],
    );
}

#[test]
fn bool_has_two_elements() {
    let papers = "func maybe: -> Bool  not: Bool -> Bool rew not(T) = F";
    let toolset = "func not: Bool -> Bool map c: -> Bool rew not(T) = F c = T";
    diagnostics(
        mcrl_file(papers),
        expect![[r#"
            extra-boolean <maybe>: `maybe` would be a constructor of `Bool`, whose only elements are `T` and `F`; give it rules
        "#]],
    );
    diagnostics(
        mcrl_file(toolset),
        expect![[r#"
            extra-boolean <not>: `not` would be a constructor of `Bool`, whose only elements are `T` and `F`; declare it under `map`
        "#]],
    );
    for text in [papers, toolset] {
        let flat = flat(mcrl_file(text));
        let (spec, sort) = (flat.spec(), &flat.spec().sorts.raw[0]);
        let names = (sort.constructors.iter()).map(|&it| spec.functions[it].declared_name());
        assert_eq!(Vec::from_iter(names), ["T", "F"]);
    }
}

#[test]
fn a_constructor_that_a_binder_reaches_is_used() {
    let module = |binder: &str| {
        format!(
            "imports Things functions wrap : U -> S  twice : U # U -> U
             atoms a : S  b : U  processes P  {binder}"
        )
    };
    for binder in [
        "definitions P = sum(x in S, a(x)) . b(u0)",
        "definitions P = merge(x in S, a(x)) . b(u0)",
        "sets of atoms H = { a(x) | x in S } definitions P = hide(H, b(u0))",
        "sets of S All = S definitions P = sum(x in All, a(x)) . b(u0)",
    ] {
        psf(&module(binder), expect![""]);
    }
    psf(
        &module("definitions P = a(s0) . sum(y in U, b(y))"),
        expect![[r#"
            unused <wrap>: the function `wrap : U -> S` is never used
        "#]],
    );
}

#[test]
fn a_hidden_constructor_of_an_exported_sort_is_used() {
    psf(
        "exports begin sorts BOX end imports Things functions box : S -> BOX",
        expect![""],
    );
}

#[test]
fn a_defined_constant_in_a_pattern() {
    psf(
        "imports Naturals { renamed by [ 2 -> two ] } functions g : NATURAL -> NATURAL
         equations [1] g(0) = 1  [2] g(s(0)) = 1  [3] g(s(two)) = 0",
        expect![[r#"
            defined-pattern <[3] g(s(two)) = 0>: this equation is never applied, because arguments are rewritten first, and then hold no `two`; write its value instead
        "#]],
    );
}

#[test]
fn a_defined_function_in_the_head_of_a_process() {
    let text = "//- a.psf
        process module M begin imports Naturals atoms a processes E : NATURAL
        variables n : -> NATURAL definitions E(0) = a . E(2)  E(n + 1) = a . E(n) end M";
    diagnostics(
        load(text),
        expect![[r#"
        defined-pattern <E(n + 1)>: this definition is never applied, because arguments are rewritten first, and then hold no `1`; write its value instead
    "#]],
    );
}

const NATURALS: &str = "sort N func 0: -> N  s: N -> N map double, half: N -> N var n: N
    rew double(0) = 0  double(s(n)) = s(s(double(n)))\n";

#[test]
fn a_defined_function_in_a_pattern_unless_it_is_a_law() {
    diagnostics(
        mcrl_file(&format!("{NATURALS} half(double(n)) = n")),
        expect![[r#"
            defined-pattern <half(double(n)) = n>: this equation is never applied, because arguments are rewritten first, and then hold no `double`; match on constructors instead
        "#]],
    );
    let cases = "half(0) = 0  half(s(0)) = 0  half(s(s(n))) = s(half(n))";
    diagnostics(
        mcrl_file(&format!("{NATURALS} {cases} half(double(n)) = n")),
        expect![""],
    );
}

#[test]
fn a_function_that_may_stay_is_a_sound_pattern() {
    psf(
        "sorts Z functions z : -> Z  up, down, sign, odd : Z -> Z  variables x : -> Z
         equations [1] up(down(x)) = x  [2] down(up(x)) = x  [3] sign(down(x)) = z
           [4] odd(x) = z when x = z  [5] sign(odd(x)) = z",
        expect![""],
    );
}

#[test]
fn a_defined_pattern_in_a_large_file_has_its_place() {
    let group = |n| format!("map f{n}: Bool -> Bool var b: Bool rew f{n}(b) = b\n");
    let groups: String = (0..40).map(group).collect();
    let text = format!(
        "map g: Bool -> Bool {groups} var b: Bool rew g(f7(b)) = b {}",
        group(99)
    );
    let (analysis, file) = mcrl_file(&text);
    assert!(listing(&analysis, file, true).starts_with("defined-pattern <g(f7(b)) = b>"));
}

#[test]
fn in_xp() {
    let text = "//- a.xp
        module Bits
          sort Bit;
          func low(): Bit; start(): Bit { start() = low(); };
        end
        module M
          sort Bit { <- Bits };
          func first(): Bit { <- Bits.start }; g(Bit): Bit { g(first()) = first(); };
          proc P[Bit] { for x: Bit; P[x] = [x = first()] -> P[x]; };
        end";
    diagnostics(
        load(text),
        expect![[r#"
        defined-pattern <g(first()) = first();>: this equation is never applied, because arguments are rewritten first, and then hold no `first`; write its value instead
        unguarded-recursion <P[x]>: `P` reaches itself with the same arguments before it does any action
    "#]],
    );
}
