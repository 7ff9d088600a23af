//! Formulas with data: what they are lowered to in each language, and what is wrong with them.

mod printer;

use std::fmt::Write;

use expect_test::{Expect, expect};
use procalg_analysis::{Flat, read_formula, read_leads_to, read_path, read_stored_leads_to};
use procalg_spec::{Outcome, Source};

use crate::fixture::{diagnostics, flat, load, mcrl_file, mcrl2_file, meanings, psf_file};
use printer::printed;

const MCRL2: &str =
    "sort D = struct d1 | d2; act put, get: D; tick: Nat; log: Nat; log: Bool; done;
                     proc P(d: D, n: Nat) = put(d) . P(d, n); init P(d1, 0);";

const MCRL: &str = "sort Nat func 0: -> Nat s: Nat -> Nat map lt: Nat # Nat -> Bool
                    act up show: Nat proc Count(n:Nat) = up . show(n) . Count(s(n))";

const PSF: &str = "process module M begin imports Things functions _&_ : S # S -> S
                   atoms a : S  b : S # U  processes P : S  variables x : -> S
                   definitions P(x) = a(x) . P(x) end M";

fn read(text: &str, flat: Option<&Flat>) -> Outcome<String> {
    let source = Source::typed(text);
    if text.contains("~>") {
        let flat = flat.map(|it| it.admitting(|it| read_leads_to(&source, Some(it))));
        let property = match &flat {
            Some(flat) => read_leads_to(&source, Some(flat)),
            None => read_stored_leads_to(&source, &|name| name == "d1"),
        };
        return Ok(printed(&property?.formula, flat.as_ref()));
    }
    let flat = flat.map(|it| it.admitting_formula(&source));
    let formula = read_formula(&source, flat.as_ref())?;
    let warnings = formula
        .warnings
        .iter()
        .map(|it| format!(", but {}", it.code.name()));
    Ok(printed(&formula, flat.as_ref()) + &warnings.collect::<String>())
}

/// Each line of the listing that is not indented is a formula, and the next is what comes of it.
fn check(flat: Option<&Flat>, expected: Expect) {
    let mut listing = String::new();
    let indentation = |line: &str| line.len() - line.trim_start().len();
    let lines = || expected.data().lines().filter(|it| !it.trim().is_empty());
    let least = lines().map(indentation).min();
    for text in lines()
        .filter(|it| Some(indentation(it)) == least)
        .map(str::trim)
    {
        let outcome = read(text, flat).unwrap_or_else(|failure| {
            let place = failure.excerpt().map_or("", |it| it.text());
            format!("{} <{place}>: {}", failure.code.name(), failure.message)
        });
        _ = writeln!(listing, "{text}\n  {outcome}");
    }
    expected.assert_eq(&listing);
}

#[test]
fn mcrl2_infers_sorts_and_casts_numbers() {
    check(
        Some(&flat(mcrl2_file(MCRL2))),
        expect![[r#"
            forall d, e: D, n: Nat. [put(d).get(e)] val(d == e || n > 1)
              (forall d0:D. (forall e1:D. (forall n2:Nat. [(put(d0).get(e1))]val(d0 == e1 || n2 > 1))))
            nu X(n: Int = 0, q: List(D) = []). [exists d: D. put(d)]X(n - 1, q <| d1) && val(#q < n)
              (nu X n0:Int = 0, q1:List(D) = []. ([(exists d2:D. put(d2))]#0(n0 - 1, q1 <| d1) && val(#q1 < n0)))
            mu X(f: Nat # Nat -> Nat = lambda x: Nat, y: Nat. x + y, b: Bool = c whr c = true, e = 1 end). val(b) || X(f, !b)
              (mu X f4:Nat # Nat -> Nat = lambda x,y: Nat. x + y, b5:Bool = c whr c = true, e = 1 end. (val(b5) || #0(f4, !b5)))
            forall n: Pos. forall n: Nat. <tick(n + 1)>true
              (forall n0:Pos. (forall n1:Nat. <tick(n1 + 1)>true))
            forall n: Nat. nu X(n: Nat = n + 1). X(n)
              (forall n0:Nat. (nu X n1:Nat = n0 + 1. #0(n1)))
            <put(_)|tick(_) . tau(get(_)) . !log(_)>true
              <(((exists _0:D. (exists _1:Nat. put(_0)|tick(_1))).(exists _2:D. tau(get(_2)))).!((exists _3:Nat. log(_3)) || (exists _4:Bool. log(_4))))>true
            at(P(d1, _)) && !at(P)
              ((exists _0:Nat. at(P(d1, _0))) && !(exists _1:D. (exists _2:Nat. at(P(_1, _2)))))
            put(d) && val(d != d1) ~> get(d) || exists n: Nat. tick(n)
              [true*](forall d0:D. [(put(d0) && val(d0 != d1))](mu X. (<true>true && [!(get(d0) || (exists n1:Nat. tick(n1)))]#0)))
            <tau . Terminate . "put(d1)">true
              <((tau.Termination).put(d1))>true
        "#]],
    );
}

#[test]
fn a_fault_is_named_at_its_place() {
    check(
        Some(&flat(mcrl2_file(MCRL2))),
        expect![[r#"
            forall d: E. true
              unresolved-name <E>: there is no sort `E`
            forall d. true
              syntax <d>: `d` needs a sort, as in `d: S`
            forall d, d: D. true
              duplicate-declaration <d>: the variable `d` is declared twice
            forall dd: D. <put(de)>true
              unresolved-name <de>: there is no variable or function `de`
            (forall d: D. true) && <put(d)>true
              unresolved-name <d>: there is no variable `d` here, as the scope of the earlier one has ended; put all that needs it in parentheses
            forall n: Int. <tick(n)>true
              type-mismatch <n>: the argument of `tick` must have sort `Nat`, but `n` has sort `Int`; convert it with `Int2Nat`
            forall d: D. val(d = d1)
              syntax <=>: expected `==`, found `=`
            nu X(n: Nat = 0). X
              type-mismatch <X>: `X` takes 1 argument, but has 0 here
            nu X(n: Nat = 0). X(n - 1)
              type-mismatch <n - 1>: the value of `n` must have sort `Nat`, but `n - 1` has sort `Int`; convert it with `Int2Nat`
            nu X(n: Nat = 0, m: Nat = n). true
              unresolved-name <n>: there is no variable or function `n`
            nu Live. [true]Lve
              syntax <Lve>: no `mu` or `nu` binds `Lve`; did you mean `Live`?
            nu X(n: Nat = 0). forall d: D. X(n) => false
              not-monotone <X>: `X` stands under an odd number of negations (`!`, or the left of `=>`) within its fixpoint, which then has no meaning
            forall d: D. put(d)
              syntax <put>: no `mu` or `nu` binds `put`; to ask for an action, write `<put(d)>true`
            val(_ == 1)
              unbound-variable <_>: `_` has no value; it stands only in the arguments of an action, or of the call in `at`
            at(Q(d1))
              unresolved-name <Q>: there is no process `Q`
            at(put(d1))
              unresolved-name <put>: there is no process `put`; that is the name of an action
            at(P(d1, 0) . P(d1, 0))
              syntax <at(P(d1, 0) . P(d1, 0))>: `at` takes one call of a process, as in `at(P(x))`
            <exists d: D. (put(d) . get(d))>true
              syntax <(put(d) . get(d))>: `!`, `&&`, `||`, `=>`, `~>` and quantifiers apply to single actions, not to `.`, `+` or `*`
            put(d) ~> get(e)
              unresolved-name <e>: there is no variable or function `e`
            put(d) . get(d) ~> done
              syntax <.>: each side of `~>` is about one step, so it has no `.`, `+` or `*`
            put(x) && tick(x) ~> done
              type-mismatch <x>: the argument of `tick` must have sort `Nat`, but `x` has sort `D`
        "#]],
    );
}

#[test]
fn a_body_ends_where_mcrl2_ends_it_but_for_a_fixpoint_without_data() {
    check(
        Some(&flat(mcrl2_file(MCRL2))),
        expect![[r#"
            [done] nu X. [done]X && false
              ([done](nu X. [done]#0) && false)
            [done] nu X. false && X
              syntax <X>: no `mu` or `nu` binds `X`; the body of the earlier one has ended, so put all of that body in parentheses
        "#]],
    );
    check(
        Some(&flat(mcrl_file(MCRL))),
        expect![[r#"
            [up] nu X. [up]X && false
              [up](nu X. ([up]#0 && false)), but mixed-priority
            [up] nu X. mu Y. false && X
              [up](nu X. (mu Y. (false && #0)))
            true && nu X. X && false
              (true && (nu X. (#0 && false)))
            [up] forall n:Nat. true && <show(n)>true
              unresolved-name <n>: there is no variable `n` here, as the scope of the earlier one has ended; put all that needs it in parentheses
        "#]],
    );
    check(
        None,
        expect![[r#"
            [a] forall d: D. true && <b(d)>true
              unresolved-name <d>: there is no variable `d` here, as the scope of the earlier one has ended; put all that needs it in parentheses
        "#]],
    );
}

#[test]
fn time_and_quantities_are_refused_by_name() {
    check(
        Some(&flat(mcrl2_file(MCRL2))),
        expect![[r#"
            [done]delay
              unsupported <delay>: `delay` is not supported: formulas have no time
            yaled@3
              unsupported <yaled>: `yaled` is not supported: formulas have no time
            [done]yaled
              unsupported <yaled>: `yaled` is not supported: formulas have no time
            <done@3>true
              unsupported <@>: `@` is not supported: formulas have no time
            sup n: Nat. <tick(n)>true
              unsupported <sup>: `sup` is not supported: a formula is true or false, and has no quantitative operators
            <done>true + <done>true
              unsupported <+>: `+` is not supported: a formula is true or false, and has no quantitative operators
            val(2) * true
              unsupported <*>: `*` is not supported: a formula is true or false, and has no quantitative operators
            -true
              unsupported <-true>: `-` is not supported: a formula is true or false, and has no quantitative operators
            [done]val(1 / 2)
              unsupported <1 / 2>: `val` of a number is not supported: a formula is true or false, and has no quantitative operators
        "#]],
    );
}

#[test]
fn a_formula_about_mcrl2_has_declarations_of_its_own() {
    check(
        Some(&flat(mcrl2_file(MCRL2))),
        expect![[r#"
            sort M = struct idle | busy(D); form nu X(m: M = idle). forall d: D. [put(d)]X(next(d)); map next: D -> M; var d: D; eqn next(d) = busy(d);
              (nu X m0:M = idle. (forall d1:D. [put(d1)]#0(next(d1))))
            sort D = struct d1 | d2; act done; put: D; form <done>true;
              <done>true
            forall x: struct p | q. val(x == x)
              (forall x0:struct p | q. val(x0 == x0))
            act alarm; form [alarm]false;
              [alarm]false
            sort D; form true;
              duplicate-declaration <D>: the sort `D` is already declared
            cons d3: D; form true;
              unsupported <d3>: a formula adds no constructor to a sort of the specification; declare this under `map`
            eqn d1 = d2; form true;
              unsupported <d1>: an equation of a formula defines a function that the formula declares, or a `map` of the specification on its arguments
            map f: D; eqn f = 1; form true;
              type-mismatch <1>: this side of the equation must have sort `D`, but `1` has sort `Pos`
            map f: D; proc Q = done; form true;
              syntax <proc>: a formula declares sorts, functions, equations and actions, and has no `proc`
            map f: D;
              syntax <>: a formula with declarations is written `form f;`
        "#]],
    );
}

#[test]
fn the_declarations_of_two_formulas_stay_apart() {
    let mcrl2 = [
        "map k: D; eqn k = d1; form <put(k)>true;",
        "map k: Nat; eqn k = 2; form <tick(k)>true;",
    ];
    let mcrl = [
        "map k: -> Nat rew k = 0 form <show(k)>true;",
        "map k: -> Bool rew k = T form val(k);",
    ];
    for (flat, texts) in [
        (flat(mcrl2_file(MCRL2)), mcrl2),
        (flat(mcrl_file(MCRL)), mcrl),
    ] {
        let sources = texts.map(Source::typed);
        let both = flat
            .admitting_formula(&sources[0])
            .admitting_formula(&sources[1]);
        let named = |it: &&procalg_spec::Function| it.declaration.name == "k";
        assert_eq!(both.spec().functions.iter().filter(named).count(), 2);
        assert!(
            sources
                .iter()
                .all(|it| read_formula(it, Some(&both)).is_ok())
        );
        assert!(both.term("k", None).is_err());
    }
}

#[test]
fn mcrl_has_its_own_terms_and_declarations() {
    check(
        Some(&flat(mcrl_file(MCRL))),
        expect![[r#"
            nu X(n:Nat = 0). [up]X(s(n)) && forall m:Nat. [show(m)](val(lt(m, s(n))) && val(m = n))
              (nu X n0:Nat = 0. ([up]#0(s(n0)) && (forall m1:Nat. [show(m1)](val(lt(m1,s(n0))) && val(m1 = n0)))))
            <show(s(_))>at(Count(_))
              <(exists _0:Nat. show(s(_0)))>(exists _1:Nat. at(Count(_1)))
            show(n) && !exists m:Nat. (show(m) && val(lt(m, n))) ~> show(s(n))
              [true*](forall n0:Nat. [(show(n0) && !(exists m1:Nat. (show(m1) && val(lt(m1,n0)))))](mu X. (<true>true && [!show(s(n0))]#0)))
            sort Mode func on, off: -> Mode map flip: Mode -> Mode rew flip(on) = off flip(off) = on form forall m:Mode. val(flip(m) = on);
              (forall m0:Mode. val(flip(m0) = on))
            func two: -> Nat form true;
              unsupported <two>: a formula adds no constructor to a sort of the specification; declare this under `map`
            map lt: Nat # Nat -> Bool form true;
              duplicate-declaration <lt>: the function `lt` is already declared
            var n: Nat rew lt(n, n) = F form true;
              unsupported <lt(n, n)>: the equations of a formula define only the functions that it declares
            val(0)
              type-mismatch <0>: the condition in `val` must have sort `Bool`, but `0` has sort `Nat`
            forall n:Nta. true
              unresolved-name <Nta>: there is no sort `Nta`; did you mean `Nat`?
            forall n:Nat. <shw(n)>true
              unresolved-name <shw>: there is no action `shw`; did you mean `show`?
        "#]],
    );
}

#[test]
fn the_spelling_of_the_mcrl_toolset_is_answered_with_ours() {
    check(
        Some(&flat(mcrl_file(MCRL))),
        expect![[r#"
            [T*.up]false
              unresolved-name <T>: there is no action `T`; for `T`, `F` and `|` of the μCRL toolset write `true`, `false` and `+`, and for `not`, `and`, `or` and `implies` write `!`, `&&`, `||` and `=>`
            [true*.up]F
              syntax <F>: no `mu` or `nu` binds `F`; for `T`, `F` and `|` of the μCRL toolset write `true`, `false` and `+`, and for `not`, `and`, `or` and `implies` write `!`, `&&`, `||` and `=>`
            <up|show(0)>true
              type-mismatch <up|show(0)>: a step of this specification has one action; for either of two, write `||`, and for either of two runs `+`
            <"up"|"show(0)">true
              syntax <|>: `|` has no meaning here; for `T`, `F` and `|` of the μCRL toolset write `true`, `false` and `+`, and for `not`, `and`, `or` and `implies` write `!`, `&&`, `||` and `=>`
            <(up.up)|up>true
              syntax <|>: `|` has no meaning here; for `T`, `F` and `|` of the μCRL toolset write `true`, `false` and `+`, and for `not`, `and`, `or` and `implies` write `!`, `&&`, `||` and `=>`
            <(not "up")*>true
              syntax <not>: `not` has no meaning here; for `T`, `F` and `|` of the μCRL toolset write `true`, `false` and `+`, and for `not`, `and`, `or` and `implies` write `!`, `&&`, `||` and `=>`
            <up>true and true
              syntax <and>: `and` has no meaning here; for `T`, `F` and `|` of the μCRL toolset write `true`, `false` and `+`, and for `not`, `and`, `or` and `implies` write `!`, `&&`, `||` and `=>`
        "#]],
    );
}

#[test]
fn psf_compares_two_terms() {
    check(
        Some(&flat(psf_file(PSF))),
        expect![[r#"
            forall x: S, u: (Things.U). [b(x & s0, u).tau(a(_))] (val(x = f(x)) => at(P(x)))
              (forall x0:S. (forall u1:U. [(b(x0 & s0, u1).(exists _2:S. tau(a(_2))))](!val(x0 = f(x0)) || at(P(x0)))))
            functions g : S -> S variables x : -> S equations [1] g(x) = f(x) form <a(g(s0))>true;
              <a(g(s0))>true
            b(x, u) ~> a(x)
              [true*](forall x0:S. (forall u1:U. [b(x0, u1)](mu X. (<true>true && [!a(x0)]#0))))
            a(s00) ~> a(s0)
              unresolved-name <s00>: there is no constant `s00`; did you mean `s0`? For a variable, choose another name
            b(x, x) ~> a(x)
              type-mismatch <x>: `x` has sort `S`, but `U` is needed here
            val(s0)
              type-mismatch <s0>: the specification has no constant `true`, so `val` takes an equation, as in `val(x = y)`
            forall u: U. <a(u)>true
              type-mismatch <u>: the argument of `a` must have sort `S`, but `u` has sort `U`
        "#]],
    );
}

#[test]
fn xp_takes_both_kinds_of_bracket() {
    let text = "//- main.xp\nmodule M sort S; func s0() : S; atom a<S>; proc P[S] { for x : S; P[x] = a<x>; }; end";
    check(
        Some(&flat(load(text))),
        expect![[r#"
            forall x: S. at(P[x]) && at(P(_)) => <a(x)>val(x = s0())
              (forall x0:S. (!(at(P(x0)) && (exists _1:S. at(P(_1)))) || <a(x0)>val(x0 = s0)))
            func same(S) : S { for x : S; same(x) = x; }; form <a(same(s0))>true;
              <a(same(s0))>true
        "#]],
    );
}

#[test]
fn a_variable_of_acs_has_no_sort() {
    let text = "//- main.acs\nCell(n) := in(x); 'out([x, n]); val(1); Cell(n + 1).";
    check(
        Some(&flat(load(text))),
        expect![[r#"
            forall v, w. [in(v)] <'out([v, _])> (val(v <> "nut" and w > 1) || at(Cell(w + 1)))
              (forall v0:Value. (forall w1:Value. [in(v0)]<(exists _2:Value. 'out([v0,_2]))>(val((v0 <> "nut") and (w1 > 1)) || at(Cell(w1 + 1)))))
            nu X(n = 0, l = []). forall n. [in(n).val(1)]X(n + 1, [n | l]) && at(Cell)
              (nu X n0:Value = 0, l1:Value = []. (forall n2:Value. ([(in(n2).val(1))]#0(n2 + 1, [n2|l1]) && (exists _3:Value. at(Cell(_3))))))
            in(v) ~> 'out([v, _])
              [true*](forall v0:Value. [in(v0)](mu X. (<true>true && [!(exists _1:Value. 'out([v0,_1]))]#0)))
            forall v: Nat. true
              syntax <Nat>: values in ACS have no sorts, so a variable stands alone, as in `forall v. f`
            forall value. <in(valeu)>true
              unbound-variable <valeu>: `valeu` has no value here; did you mean `value`?
            forall v. <out(v)>true
              unresolved-name <out(v)>: no process has the action `out`; did you mean `'out`?
            at(Cel(1))
              unresolved-name <Cel>: there is no agent `Cel`; did you mean `Cell`?
        "#]],
    );
}

#[test]
fn a_stored_system_has_untyped_values() {
    check(
        None,
        expect![[r#"
            <a(1, x)|b . val(1) . tau>true
              <((Bare("a(1, x)|b").Bare("val(1)")).Bare("tau"))>true
            forall d: D, n: Nat. [r(f(d), n + 1, [1, 2], _) && val(n < 3)] val(d != d1)
              (forall d0:Value. (forall n1:Nat. [((exists _2:Value. r(f(d0), n1 + 1, [1,2], _2)) && val(n1 < 3))]val(d0 <> d1)))
            nu X(n: Int = 0). [a]X(max(0, n - 1))
              (nu X n0:Int = 0. [Bare("a")]#0(if(0 > (n0 - 1),0,n0 - 1)))
            exists b: Bool. [a(b)]false
              (exists b0:Value. (val((b0 = true) or (b0 = false)) && [a(b0)]false))
            r(d, d1) ~> s(d)
              [true*](forall d0:Value. [r(d0, d1)](mu X. (<true>true && [!s(d0)]#0)))
            forall l: List(D). val(head(l) == d1)
              unsupported <head>: `head` needs a specification; on a stored system a formula computes only with integers and truth values
            at(P)
              unsupported <at(P)>: `at` needs a specification, as the states of a stored system have no processes
            sort D; form true;
              unsupported <sort D;>: a declaration needs a specification; on a stored system a formula computes only with integers and truth values
        "#]],
    );
}

#[test]
fn each_wildcard_of_a_path_is_a_variable_of_its_own() {
    for (flat, text) in [
        (flat(mcrl2_file(MCRL2)), "put(_); tick(_)"),
        (flat(mcrl_file(MCRL)), "show(_); show(_)"),
        (flat(psf_file(PSF)), "a(_); b(s0, _)"),
    ] {
        let (path, _) = read_path(&Source::typed(text), Some(&flat)).expect("a sound path");
        assert_eq!(
            Vec::from_iter(path.variables.iter().map(|it| it.name.as_str())),
            ["_", "_"]
        );
    }
}

#[test]
fn an_assertion_is_checked_with_its_variables() {
    let assertions = "
        % @formula Count(0) : forall n:Nat. [show(n)]val(lt(n, m))
        % @leads-to Count(0) : show(n) ~> show(s(n))
        % @leads-to Count(0) : show(n) ~> up(n)";
    diagnostics(
        mcrl_file(&format!("{MCRL}{assertions}")),
        expect![[r#"
        bad-assertion <m>: there is no function or variable `m`
        bad-assertion <up>: `up` takes no arguments, but has 1 here
    "#]],
    );
    let assertion = "act a: Nat; proc P(n: Nat) = a(n);\n% @formula P(0) : forall m: Nat. at(P(m)) => <a(m)>true";
    meanings(
        mcrl2_file(assertion),
        expect![[r#"
        act a‹1:5›: Nat; proc P‹1:18›(n‹1:20›: Nat) = a‹1:5›(n‹1:20›);
        % @formula P‹1:18›(0) : forall m‹2:26›: Nat. at(P‹1:18›(m‹2:26›)) => <a‹1:5›(m‹2:26›)>true
        init delta;"#]],
    );
}
