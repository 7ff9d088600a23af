//! What the index says about the name or term at `$0`.

use expect_test::{Expect, expect};
use procalg_syntax::TextSize;

use crate::fixture::psf_file;

const BOXES: &str = "
    data module Boxes begin
      parameters Items begin sorts ITEM functions f : ITEM -> ITEM end Items
      exports begin sorts BOX functions box : ITEM -> BOX end
    end Boxes
    process module M begin
      imports Boxes { Items bound by [ ITEM -> S ] to Things renamed by [ box -> wrap ] }
";

fn check(sections: &str, expected: Expect) {
    let text = format!("{BOXES}{sections}\nend M");
    let offset = TextSize::new(text.find("$0").expect("a cursor") as u32);
    let (analysis, file) = psf_file(&text.replace("$0", ""));
    let index = analysis.index(file);
    let mut lines = String::new();
    for symbol in index
        .occurrence_at(offset)
        .iter()
        .flat_map(|it| &it.symbols)
    {
        let declared = &analysis.text(symbol.declaration.file)[symbol.declaration.range];
        lines += &format!(
            "{:?} {} {:?}, declared as {declared}\n",
            symbol.kind, symbol.name, symbol.parameters
        );
        for step in &symbol.steps {
            lines += &format!("{:?} {} -> {}\n", step.kind, step.from, step.to);
        }
    }
    let terms = index.terms.iter();
    let around = terms.filter(|term| term.range.contains_inclusive(offset));
    if let Some(term) = around.min_by_key(|term| term.range.len()) {
        lines += &format!("sort {:?}, expected {:?}\n", term.sort, term.expected);
    }
    expected.assert_eq(&lines);
}

#[test]
fn a_name_leads_back_through_renamings_and_bindings() {
    check(
        "equations [1] wr$0ap(s0) = wrap(s0)",
        expect![[r#"
        Function wrap ["S"], declared as box
        SortBound ITEM -> S
        Renamed box -> wrap
        sort Some("BOX"), expected Some("BOX")
    "#]],
    );
}

#[test]
fn a_use_means_one_overload_also_in_an_assertion() {
    check(
        "functions f : U -> U -- @rewrite $0f(u0)",
        expect![[r#"
        Function f ["U"], declared as f
        sort Some("U"), expected None
    "#]],
    );
    check(
        "atoms a : S  a : U -- @formula delta : [true* . $0a(u0)]false",
        expect![[r#"
        Atom a ["U"], declared as a
    "#]],
    );
}

#[test]
fn a_binder_shadows_a_constant() {
    check(
        "atoms a : U processes P definitions P = sum(s0 in U, a(s$00))",
        expect![[r#"
        Variable s0 [], declared as s0
        sort Some("U"), expected Some("U")
    "#]],
    );
}

#[test]
fn half_typed_text_still_has_sorts() {
    check(
        "equations [1] wrap($0) = ",
        expect![[r#"
        sort None, expected Some("S")
    "#]],
    );
    check(
        "equations [1] f(s0) = unknown($0u0)",
        expect![[r#"
        Function u0 [], declared as u0
        sort Some("U"), expected None
    "#]],
    );
}

#[test]
fn a_binding_lists_the_formals_that_it_leaves_implicit() {
    let (analysis, file) = psf_file(&format!("{BOXES} end M"));
    let implicit = &analysis.index(file).imports[0].bindings[0].implicit;
    let origins: Vec<_> = implicit
        .iter()
        .flatten()
        .map(|it| (it.module.as_deref(), &*it.name))
        .collect();
    assert_eq!(origins, [(Some("Boxes"), "f"), (Some("Things"), "f")]);
}
