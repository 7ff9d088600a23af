//! Imports, renamings, bindings and the origin rule.

use expect_test::{Expect, expect};

use crate::fixture::{errors, load, psf_file};

const BOXES: &str = "
    data module Boxes begin
      parameters
        Items begin sorts ITEM end Items,
        Step begin functions f : ITEM -> ITEM  start : -> ITEM end Step
      exports begin sorts BOX functions box : ITEM -> BOX  none : -> BOX end
      functions secret : -> BOX
    end Boxes
";

fn check(sections: &str, expected: Expect) {
    let text = format!("{BOXES} process module M begin\n{sections}\nend M");
    errors(psf_file(&text), expected);
}

#[test]
fn a_module_is_found_in_the_file_the_folder_the_path_and_the_built_in_library() {
    let module = |name: &str, sort: &str| {
        format!("data module {name} begin exports begin sorts {sort} end end {name}\n")
    };
    let (far, near) = (
        ["A", "B", "Sets"].map(|it| module(it, &format!("FAR-{it}"))),
        ["A", "B"].map(|it| module(it, &format!("NEAR-{it}"))),
    );
    let files = format!(
        "//- library/far.psf\n{}//- other/x.psf\n{}//- near.psf\n{}//- main.psf\n{}
         data module M begin imports A, B, Sets, Booleans
           functions g : OWN # NEAR-B # FAR-Sets # BOOLEAN -> NEAR-A end M
         data module N begin imports Elsewhere functions g : -> ANY end N",
        far.concat(),
        module("Elsewhere", "E"),
        near.concat(),
        module("A", "OWN"),
    );
    errors(
        load(&files),
        expect![[r#"
        unresolved-name <NEAR-A>: there is no sort `NEAR-A`; did you mean `NEAR-B`?
        unresolved-module <Elsewhere>: there is no module `Elsewhere` in this file, in its folder or on the library path
    "#]],
    );
}

#[test]
fn a_cycle_is_reported_on_each_of_its_imports() {
    let text = "data module A begin imports B end A  data module B begin imports A, Things end B
                data module C begin imports A, C end C";
    errors(
        psf_file(text),
        expect![[r#"
        import-cycle <B>: `A` imports `B`, whose imports lead back to `A`; move what both need to a module of its own
        import-cycle <A>: `B` imports `A`, whose imports lead back to `B`; move what both need to a module of its own
        import-cycle <C>: `C` imports itself
    "#]],
    );
}

#[test]
fn a_hidden_or_renamed_name_says_where_it_went() {
    check(
        "imports Boxes { renamed by [ none -> nothing ] } equations [1] secret = none",
        expect![[r#"
            unresolved-name <secret>: `secret` is hidden in module `Boxes`; move it to its `exports`
            unresolved-name <none>: there is no function `none`; an import renamed it to `nothing`
        "#]],
    );
}

#[test]
fn blocks_are_bound_in_any_order_and_a_formal_may_be_left_out() {
    check(
        "imports Boxes {
           Step bound by [ start -> s0 ] to Things
           Items bound by [ ITEM -> S ] to Things
         }
         equations [1] box(f(s0)) = none",
        expect![[""]],
    );
}

#[test]
fn each_faulty_binding_gets_one_error() {
    let module = |(number, binding)| {
        format!(
            "data module M{number} begin imports Boxes {{ {binding} to Things }} end M{number}\n"
        )
    };
    let bindings = [
        "Item bound by [ ITEM -> S ]",
        "Items bound by [ ITEN -> S ]",
        "Items bound by [ ]",
        "Items bound by [ ITEM -> s0 ]",
        "Items bound by [ ITEM -> V ]",
        "Items bound by [ ITEM -> S ] to Things Step bound by [ start -> u0 ]",
    ];
    let modules: String = bindings.into_iter().enumerate().map(module).collect();
    errors(
        psf_file(&format!("{BOXES}{modules}")),
        expect![[r#"
        bad-binding <Item>: `Boxes` has no unbound parameter block `Item`; it has `Items` and `Step`
        bad-binding <ITEN>: `ITEN` is no formal of `Items`; it has `ITEM`
        bad-binding <Items>: this binding leaves out `ITEM`, and `Things` has nothing of the same name and type; add `ITEM -> …`
        bad-binding <s0>: the formal `ITEM` is a sort, but `s0` is a function
        bad-binding <V>: `Things` exports no `V`
        bad-binding <u0>: the actual must have the type of `start : -> S`, but it is `u0 : -> U`
    "#]],
    );
}

#[test]
fn a_faulty_renaming_gets_one_error() {
    check(
        "imports Boxes { renamed by [ secret -> mine, BOX -> CRATE, BOX -> CASE, none -> _&_ ] }
         functions c : -> CASE
         equations [1] mine = none",
        expect![[r#"
            bad-renaming <secret>: `secret` is hidden in module `Boxes`; move it to its `exports`
            bad-renaming <BOX>: `BOX` is renamed twice
            bad-renaming <&>: `_&_` is an infix operator, so it must be a function of two arguments
        "#]],
    );
}

#[test]
fn objects_of_different_origin_clash_where_they_meet() {
    let text = "
        data module Copy begin exports begin sorts S functions f : S -> S end end Copy
        data module Both begin imports Things, Copy equations [1] f(s0) = s0 end Both
        data module Above begin imports Both, Booleans end Above
        data module Own begin imports Things functions f : S -> U end Own
        data module Merged begin imports Things { renamed by [ u0 -> s0 ] } end Merged
        data module Apart begin imports Things, Copy { renamed by [ S -> T ] } end Apart";
    errors(
        psf_file(text),
        expect![[r#"
            origin-rule <Copy>: both `Things` and `Copy` declare `S`; rename one of them where it is imported
            origin-rule <f>: `f : S -> S` is also imported from `Things`; remove this declaration, or rename one of the two
            origin-rule <Things>: this import makes two objects of `Things` into `s0 : -> S`; rename one of them where it is imported
        "#]],
    );
}

#[test]
fn instances_of_one_declaration_are_an_error_only_in_an_ambiguous_use() {
    check(
        "imports Boxes { renamed by [ BOX -> LEFT ] }, Boxes { renamed by [ BOX -> RIGHT ] }
         functions g : LEFT -> RIGHT
         equations [1] g(none) = none  [2] box(start) = none",
        expect![[r#"
            ambiguous-name <box>: `box` is ambiguous: it can be `box : ITEM -> LEFT` or `box : ITEM -> RIGHT`; nothing around it tells which is meant
        "#]],
    );
}

#[test]
fn what_lies_far_down_a_chain_is_found_renamed_and_checked() {
    let module = |n: usize| {
        let (atoms, below) = (format!("atoms a{n}, b{n}, c{n}"), n.checked_sub(1));
        let imports = below.map_or(String::new(), |below| format!("imports Things, M{below}"));
        format!(
            "process module M{n} begin exports begin {atoms} end {imports}
                 communications a{n} | b{n} = c{n} end M{n}\n"
        )
    };
    let text = (0..100).map(module).collect::<String>()
        + "process module Copy begin exports begin atoms c40 end end Copy
           process module Clash begin imports Copy, M99 end Clash
           process module Merged begin imports M99 { renamed by [ a70 -> a3 ] } end Merged
           process module Conflict begin imports M99 { renamed by [ a33 -> first ] }, M64
             communications b33 | first = c1  a33 | b33 = c33  b5 | a5 = c5 end Conflict";
    errors(
        psf_file(&text),
        expect![[r#"
        origin-rule <M99>: both `M40` and `Copy` declare `c40`; rename one of them where it is imported
        origin-rule <M99>: both `M3` and `M70` declare `a3`; rename one of them where it is imported
        communication-conflict <b33 | first = c1>: `b33 | first = c1` conflicts with `first | b33 = c33` of `M33`; a pair has only one result
    "#]],
    );
}

#[test]
fn communications_must_agree_across_modules() {
    let text = "
        process module Base begin exports begin atoms a, b, c, d end end Base
        process module One begin imports Base communications a | b = c end One
        process module Two begin imports Base communications b | a = d end Two
        process module Both begin imports One, Two end Both
        process module Above begin imports Both, Things end Above
        process module Chained begin imports One communications c | a = d end Chained
        process module Leaky begin exports begin atoms p, q end atoms r
          communications p | q = r end Leaky";
    errors(
        psf_file(text),
        expect![[r#"
        communication-conflict <Two>: `b | a = d` of `Two` conflicts with `a | b = c` of `One`; a pair has only one result
        handshaking <c | a = d>: `c` is the result of `a | b = c` of `One`, so it cannot be a partner in `c | a = d`
        export-consistency <p | q = r>: `p` and `q` are exported, so their result `r` must be too
    "#]],
    );
}
