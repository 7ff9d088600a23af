//! The warnings, each beside a sound case on which it is quiet.

use expect_test::{Expect, expect};
use procalg_analysis::{Analysis, LIBRARY_SCHEME};

use crate::fixture::{diagnostics, listing, load, psf_file};

fn check(sections: &str, expected: Expect) {
    diagnostics(
        psf_file(&format!("process module M begin\n{sections}\nend M")),
        expected,
    );
}

#[test]
fn recursion_without_an_action_a_guard_or_a_pattern() {
    check(
        "imports Things atoms a processes X, Y, Z, G  H : S
         definitions X = Y + a  Y = a || X  Z = a . Z  G = [s0 = s0] -> a . G  H(s0) = H(f(s0))",
        expect![[r#"
            unguarded-recursion <Y>: `X` reaches itself through `Y` before it does any action
            unguarded-recursion <X>: `Y` reaches itself through `X` before it does any action
        "#]],
    );
}

#[test]
fn a_process_without_a_definition() {
    check(
        "processes X, Y definitions X = delta . Y",
        expect![[r#"
        undefined-process <Y>: `Y` has no definition, so it is a deadlock
    "#]],
    );
}

#[test]
fn an_equation_behind_a_more_general_one() {
    check(
        "imports Things functions g, h : S -> S variables x : -> S
         equations
           [1] g(x) = x  [2] g(s0) = f(s0)  [3] g(s0) = s0
           [4] h(x) = x when f(x) = x  [5] h(s0) = f(s0)  [6] h(x) = s0",
        expect![[r#"
            hidden-equation <[2] g(s0) = f(s0)>: this equation is never applied, because [1] matches first; swap the two
        "#]],
    );
}

#[test]
fn an_encapsulation_that_blocks_too_much_or_too_little() {
    check(
        "atoms a, b, c, p, q, lonely processes X
         sets of atoms H = { a, b, p } + { lonely }
         communications a | b = c  p | q = c
         definitions X = encaps(H, a || b || p || q || lonely)",
        expect![[r#"
            unblocked-partner <p>: `p` is blocked but its partner `q` is not, so `q` can happen alone
            no-partner <lonely>: `lonely` is blocked, but it communicates with nothing, so it can never happen
        "#]],
    );
}

#[test]
fn unused_declarations_and_imports() {
    check(
        "exports begin atoms public end
         imports Things, Booleans
         sorts SPARE atoms a : S  idle processes X
         sets of atoms H = { public }
         definitions X = a(s0)",
        expect![[r#"
            unused-import <Booleans>: nothing of `Booleans` is used here
            unused <SPARE>: the sort `SPARE` is never used
            unused <idle>: the atom `idle` is never used
            unused <H>: the set `H` is never used
        "#]],
    );
}

#[test]
fn hidden_processes_and_functions_that_nothing_reaches() {
    check(
        "exports begin processes Main end
         imports Things
         sorts BIT functions 0, 1 : -> BIT  spare : S -> S
         atoms a : BIT  processes Helper, Orphan
         definitions Main = Helper  Helper = sum(b in BIT, a(b))  Orphan = a(0) . Orphan",
        expect![[r#"
            unused <spare>: the function `spare : S -> S` is never used
            unused <Orphan>: the process `Orphan` is never used
        "#]],
    );
}

#[test]
fn an_assertion_is_a_use() {
    check(
        "atoms a -- @not-path delta : a\n -- @compare strong",
        expect![[r#"
        bad-assertion <@compare strong>: this assertion is incomplete; write `@compare EQUIVALENCE PROCESS = PROCESS`
    "#]],
    );
}

#[test]
fn an_assertion_spares_only_the_imports_that_it_names() {
    check(
        "imports Things { renamed by [u0 -> other] }, Booleans
         atoms a processes X definitions X = a
         -- @deadlock-free X
         -- @rewrite other",
        expect![[r#"
            unused-import <Booleans>: nothing of `Booleans` is used here
        "#]],
    );
}

#[test]
fn partners_from_two_instances_of_one_module() {
    let text = "
        process module Cell begin exports begin atoms get, put end end Cell
        process module Pair begin exports begin atoms pass end
          imports Cell { renamed by [ put -> link ] }, Cell { renamed by [ get -> take ] }
          communications link | take = pass  get | link = pass
        end Pair";
    diagnostics(
        psf_file(text),
        expect![[r#"
        shared-origin <link | take = pass>: `link` and `take` come from two instances of `Cell`; they are distinct here, but by the origin rule of the original tools the instances are one
    "#]],
    );
}

#[test]
fn two_neighbours_with_one_module() {
    let twice = "data module A begin end A data module B begin end B";
    let main = "data module M begin imports A, B end M";
    diagnostics(
        load(&format!(
            "//- x.psf\n{twice}//- B.psf\n{twice}//- m.psf\n{main}"
        )),
        expect![[r#"
        ambiguous-module <A>: both B.psf and x.psf have a module `A`, and that of B.psf is taken; to choose, put the module in a file called A.psf
    "#]],
    );
}

#[test]
fn the_built_in_library_has_no_diagnostics() {
    let analysis = Analysis::default();
    for name in
        "Bags Booleans Characters Integers Lists Naturals Numbers Queues Sets Tables".split(' ')
    {
        let file = analysis.file(&format!("{LIBRARY_SCHEME}:/{name}.psf"));
        assert_eq!(listing(&analysis, file.expect(name), true), "");
    }
}

#[test]
fn an_assertion_that_cannot_run() {
    check(
        "imports Things atoms send : S processes Main definitions Main = send(s0) . Main
         -- @rewrite f(s0) = s0
         -- @path Main : send(x); other; STOP
         -- @formula Main : [true*]<sent>true
         -- @rewrite f(u0)
         -- @compare strong Mian = Main +
         -- @not-path Main : sned(s0)",
        expect![[r#"
            bad-assertion <other>: there is no atom `other`
            bad-assertion <sent>: there is no atom `sent`; did you mean `send`?
            bad-assertion <u0>: the argument of `f` must have sort `S`, but `u0` has sort `U`
            bad-assertion <Mian>: there is no atom or process `Mian`; did you mean `Main`?
            bad-assertion <+>: expected a process after `+`
            bad-assertion <sned>: there is no atom `sned`; did you mean `send`?
        "#]],
    );
    diagnostics(
        crate::fixture::mcrl_file("% @rewrite T = F\n% @deadlock-free P"),
        expect![[r#"
            bad-assertion <P>: there is no action or process `P`
        "#]],
    );
}

#[test]
fn an_unknown_word_before_an_imported_process() {
    let text = "
        process module Clock begin exports begin processes Run end definitions Run = delta end Clock
        process module M begin imports Clock
          -- @terminates Run
          -- @see Clock
        end M";
    let (analysis, file) = psf_file(text);
    let found = analysis.assertions(file).into_iter().map(|it| it.text);
    assert_eq!(Vec::from_iter(found), ["@terminates Run"]);
}

#[test]
fn a_fault_in_a_later_line_of_an_assertion() {
    check(
        "imports Things
         -- @rewrite f(
         --   f(u0)) = s0",
        expect![[r#"
            bad-assertion <u0>: the argument of `f` must have sort `S`, but `u0` has sort `U`
        "#]],
    );
}
