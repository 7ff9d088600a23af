//! Literals, and the built-in module `Numbers`.

use expect_test::expect;
use procalg_ide::Colour;
use procalg_syntax::TextRange;

use crate::fixture::Fixture;

const SUMS: &str = "//- a.psf
data module Sums
begin
  imports
    Numbers
  functions
    7, ten, half : -> NUMBER
  equations
    [1] 7 = 3 + 4
    [2] ten = 7 - -3
    [3] half = div(ten, 2)
end Sums
";

fn hover(cursor: &str) -> String {
    let it = Fixture::at(SUMS, cursor);
    let markdown = procalg_ide::hover(&it.db, it.file, it.offset)
        .unwrap()
        .prose
        .markdown();
    let lines = markdown
        .lines()
        .filter(|it| !it.is_empty() && !it.starts_with("```"));
    Vec::from_iter(lines).join(" ")
}

fn fixed(old: &str, new: &str, cursor: &str) -> Vec<String> {
    let spoilt = || Fixture::at(&SUMS.replace(old, new), cursor);
    let fixes =
        |it: &Fixture| procalg_ide::quick_fixes(&it.db, it.file, TextRange::empty(it.offset));
    let applied = |fix: procalg_ide::QuickFix| spoilt().apply(&fix.edits).trim().to_owned();
    fixes(&spoilt()).into_iter().map(applied).collect()
}

#[test]
fn hover_tells_a_literal_from_a_constant_and_computes() {
    expect!["A number of sort `NUMBER`."].assert_eq(&hover("3 + $04"));
    expect!["function 7 : -> NUMBER Hidden in module `Sums`."].assert_eq(&hover("= $07 - -3"));
    expect!["function div : NUMBER # NUMBER -> NUMBER Exported by module `Numbers` of the built-in library. The quotient, rounded down. With the divisor 0 the term is stuck. --- Normal form: `5`"].assert_eq(&hover("di$0v(ten"));
}

#[test]
fn only_literals_are_coloured_as_numbers() {
    let it = Fixture::new(SUMS);
    let colours = procalg_ide::colours(&it.db, it.file, it.whole()).into_iter();
    let numbers = colours.filter(|it| it.colour == Colour::Number);
    assert_eq!(
        Vec::from_iter(numbers.map(|token| it.text(token.range))),
        ["3", "4", "3", "2"]
    );
}

#[test]
fn the_module_and_its_functions_are_completed() {
    let labels = |old, new| {
        let it = Fixture::changed(SUMS, old, new);
        let found = procalg_ide::completions(&it.db, it.file, it.offset).unwrap();
        let labels = found.items.iter().map(|item| item.label.clone());
        Vec::from_iter(labels.filter(|label| label.starts_with(it.text(found.range))))
    };
    assert_eq!(labels("Numbers", "Num$0"), ["Numbers"]);
    assert_eq!(labels("div(ten, 2)", "mo$0"), ["mod"]);
}

#[test]
fn a_literal_is_neither_renamed_nor_captured() {
    let refusal = |cursor, name| {
        let it = Fixture::at(SUMS, cursor);
        procalg_ide::rename(&it.db, it.file, it.offset, name, &[])
            .err()
            .unwrap()
            .0
    };
    expect!["There is no name here."].assert_eq(&refusal("3 + $04", "four"));
    expect!["The name is taken: `4` at a.psf:8 would then mean the function at a.psf:6."]
        .assert_eq(&refusal("[3] ha$0lf", "4"));
}

#[test]
fn fixes_add_parentheses_spaces_and_the_import() {
    let grouped = fixed("3 + 4", "1 + 2 * 3", "1 $0+ 2");
    assert_eq!(
        grouped,
        ["+    [1] 7 = 1 + (2 * 3)", "+    [1] 7 = (1 + 2) * 3"]
    );
    assert_eq!(fixed("3 + 4", "9-2", "9$0-2")[0], "+    [1] 7 = 9 - 2");
    let it = Fixture::new(
        "//- a.psf\nprocess module M begin processes P definitions P = [4$02 = 42] -> skip end M",
    );
    let fixes = procalg_ide::quick_fixes(&it.db, it.file, TextRange::empty(it.offset));
    assert!(
        fixes
            .iter()
            .any(|it| it.title == "Import `42` from `Numbers`")
    );
}
