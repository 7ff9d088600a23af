//! The diagnostics, the index and the flat specification of XP.

use expect_test::{Expect, expect};
use procalg_analysis::{Analysis, File};

use crate::fixture::{self, flat, load, meanings};

const BASE: &str = "module Base
  sort S; Secret -|;
  func zero(): S; next(S): S;
  atom give<S> ->; take<S> ->; inner<>;
  proc Echo[] { Echo[] = alt { for x: S; seq { take<x>; inner<>; give<x>; } } } ->;
end";

fn file(text: &str) -> (Analysis, File) {
    load(&format!("//- base.xp\n{BASE}\n//- main.xp\n{text}"))
}

fn check(text: &str, expected: Expect) {
    fixture::diagnostics(file(text), expected);
}

/// The definitions of the flat specification, and then what `process` is read as.
fn check_flat(text: &str, process: &str, expected: Expect) {
    let mut flat = flat(file(text));
    flat.process(process).expect("a process");
    let spec = flat.spec();
    let mut listing = String::new();
    for process in &spec.processes {
        let module = &spec.modules[process.declaration.module].name;
        for definition in &process.definitions {
            let body = spec.behaviour_text(&definition.body, &definition.variables);
            listing += &format!("{module}.{} = {body}\n", process.declaration.name);
        }
    }
    expected.assert_eq(&listing);
}

#[test]
fn an_object_is_declared_before_its_use() {
    let text = "module M
      func early(): T;
      sort T;
      proc Q[]; P[] { P[] = seq { Q[]; R[]; } }; Q[] { Q[] = skip; }; R[] {};
    end";
    check(
        text,
        expect![[r#"
        unresolved-name <T>: `T` is used before it is declared; move its declaration up
        unresolved-name <R>: `R` is used before it is declared; put `R[];` before this
    "#]],
    );
}

#[test]
fn each_class_has_its_own_names() {
    let text = "module M
      sort x; func x(): x; f(x): x { for x: x; f(x) = x(); }; atom x<x> ->;
      proc x[x] { for x: x; x[x] = seq { x<x>; x[x()]; } };
    end";
    check(text, expect![[""]]);
}

#[test]
fn an_object_is_defined_once_and_in_its_own_braces() {
    let text = "module M
      sort S; S;
      func c(): S {}; c(): S {}; f(S): S { for x: S; c() = c(); f(x) = c; };
      atom a<>; b<>; c<> { a<> = b<> | b<>; };
      proc P[]; Q[] { P[] = skip; };
    end";
    check(
        text,
        expect![[r#"
            duplicate-declaration <S>: the sort `S` is declared twice
            duplicate-declaration <c>: the function `c` is declared twice
            type-mismatch <c()>: these braces define `f(S): S`, so the left-hand side must apply that
            unresolved-name <c>: there is no variable `c`; the constant is written `c()`
            type-mismatch <a<>>: these braces define `c<>`, so the result must apply that
            type-mismatch <P[]>: these braces define `Q[]`, so the head must apply that
        "#]],
    );
}

#[test]
fn an_import_names_an_exported_object_of_the_same_type() {
    let text = "module M
      sort S { <- Base }; Secret { <- Base }; T { <- Bose }; U { <- M };
      func null(): S { <- Base.zreo }; next(S, S): S { <- Base }; lost(T): S { <- Base.next };
      atom inner<> { <- Base }; a<S> { <- Base.give }; b<S> { <- Base.give };
    end
    module N sort S; func zero(): S { <- Base }; end";
    check(
        text,
        expect![[r#"
        unresolved-name <Secret>: the sort `Secret` is hidden in `Base`; export it there with `->`
        unresolved-module <Bose>: there is no module `Bose`; did you mean `Base`?
        import-cycle <M>: `M` imports from itself
        unresolved-name <zreo>: `Base` has no function `zreo`; did you mean `zero`?
        type-mismatch <next>: `Base` declares `next(S): S`, which has other sorts
        unresolved-name <inner>: the atom `inner` is hidden in `Base`; export it there with `->`
        duplicate-declaration <b>: the atom `give` is imported twice, and a step has one name
        type-mismatch <zero>: `Base` has `zero` for another sort `S`; import that sort from `Base`
    "#]],
    );
    check(
        "module A sort S; T { <- B }; end module B sort T; S { <- A }; end",
        expect![[r#"
        import-cycle <B>: `B` imports from `A` in turn, directly or not
        import-cycle <A>: `A` imports from `B` in turn, directly or not
    "#]],
    );
}

#[test]
fn a_module_of_psf_is_not_found() {
    check(
        "module M sort BOOLEAN { <- Booleans }; end",
        expect![[r#"
        unresolved-module <Booleans>: there is no module `Booleans` in this file, in its folder or on the library path
    "#]],
    );
}

#[test]
fn communication_stays_in_its_module() {
    let text = "module M
      atom a<>; b<>; open<> ->;
           c<> { c<> = a<> | b<>; } ->; d<> { d<> = b<> | a<>; }; e<> { e<> = c<> | open<>; };
    end
    module N
      atom c<> { <- M }; f<>; g<> { g<> = c<> | f<>; };
    end";
    check(
        text,
        expect![[r#"
        communication-conflict <d<> = b<> | a<>;>: `b` and `a` already communicate, with another result
        handshaking <c<>>: `c` is the result of a communication in this module, so it can communicate again only in one that imports it
        export-consistency <open<>>: `open` communicates in this module, which blocks it, so it cannot be exported; remove its `->`
    "#]],
    );
}

#[test]
fn warnings() {
    let text = "module M
      sort S { <- Base };
      func zero(): S { <- Base }; next(S): S { <- Base };
           f(S): S { for x: S; y: S; f(x) = x; f(zero()) = f(f(zero())); };
      atom idle<>;
      proc Never[]; Stop[] {}; Loop[] { Loop[] = alt { Loop[]; skip; } };
    end";
    check(
        text,
        expect![[r#"
        unused-import <next>: the function `next` is imported but never used
        unused <y>: the variable `y` is never used
        hidden-equation <f(zero()) = f(f(zero()));>: this equation is never applied, because an earlier one matches first; swap the two
        unused <idle>: the atom `idle` is never used
        undefined-process <Never>: the process `Never` has no definition, so it is a deadlock; if that is meant, write `{}` after it
        unguarded-recursion <Loop[]>: `Loop` reaches itself before it does any action
    "#]],
    );
}

#[test]
fn names_lead_to_their_origin() {
    let text = "module M\n\
                sort S { <- Base };\n\
                func null(): S { <- Base.zero };\n\
                proc P[S]; P[S] { for x: S; P[x] = P[null()]; };\n\
                end -- @deadlock-free P[null]";
    meanings(
        file(text),
        expect![[r#"
        module M‹1:8›
        sort S‹^2:8› { <- Base‹^1:8› };
        func null‹^3:8›(): S‹^2:8› { <- Base‹^1:8›.zero‹^3:8› };
        proc P‹4:6›[S‹^2:8›]; P‹4:6›[S‹^2:8›] { for x‹4:23›: S‹^2:8›; P‹4:6›[x‹4:23›] = P‹4:6›[null‹^3:8›()]; };
        end -- @deadlock-free P‹4:6›[null‹^3:8›]"#]],
    );
}

#[test]
fn a_call_from_outside_crosses_the_boundary() {
    let text = "module M
      sort S { <- Base }; func null(): S { <- Base.zero };
      atom out<S> { <- Base.give }; get<S>; got<S> { for x: S; got<x> = out<x> | get<x>; } ->; own<>;
      proc Echo[] { <- Base }; Top[] { Top[] = par { Echo[]; get<null()>; own<>; } };
    end";
    check_flat(
        text,
        "Top[]",
        expect![[r#"
        Base.Echo = sum(x in S, take(x) . inner . out(x))
        M.Echo = hide({take(x1), inner | x1 in S}, Echo)
        M.Top = Echo || get(zero) || own
        M.Top = hide({own}, encaps({out(x1), get(x2) | x1 in S, x2 in S}, Top))
        M.Top[] = hide({own}, encaps({out(x1), get(x2) | x1 in S, x2 in S}, Top))
    "#]],
    );
}

/// `give` and `take` may communicate in `M`, but not inside `Echo`.
#[test]
fn a_communication_does_not_reach_into_an_imported_process() {
    let text = "module M
      sort S { <- Base };
      atom give<S> { <- Base }; put<S> { <- Base.take }; pass<S> { for x: S; pass<x> = give<x> | put<x>; } ->;
      proc Echo[] { <- Base };
    end";
    check_flat(
        text,
        "par { Echo[]; Echo[]; }",
        expect![[r#"
        Base.Echo = sum(x in S, take(x) . inner . give(x))
        M.Echo = rename({take->put}, hide({inner}, Echo))
        M.par { Echo[]; Echo[]; } = encaps({give(x1), put(x2) | x1 in S, x2 in S}, Echo || Echo)
    "#]],
    );
}

#[test]
fn typed_text_sees_the_names_of_the_target_module() {
    let mut flat = flat(file(
        "module M sort S { <- Base }; func null(): S { <- Base.zero }; end",
    ));
    assert_eq!(
        flat.term("next(null())", None),
        flat.term("next(zero)", None)
    );
    assert!(flat.term("null", None).is_ok());
    assert_eq!(
        flat.process("Echo[]").unwrap_err().code.name(),
        "unresolved-name"
    );
}
