//! Symbols, folds, selections, colours, formatting, runnables and the import graph.

use expect_test::{Expect, expect};
use procalg_ide::{Colour, RunnableKind};
use procalg_syntax::{TextRange, TextSize};

use crate::fixture::Fixture;
use crate::specifications::{ACS, MCRL, PSF, XP};

pub(crate) fn outline(text: &str, expected: Expect) {
    let it = Fixture::new(text);
    let entries = procalg_ide::located(it.file, procalg_ide::outline(&it.db, it.file));
    let line = |found: &procalg_ide::Located| {
        let (indent, entry) = (
            if found.container.is_some() { "  " } else { "" },
            &found.entry,
        );
        assert!(entry.extent.contains_range(entry.range));
        format!("{indent}{:?} {} {}", entry.kind, entry.name, entry.detail)
            .trim_end()
            .to_owned()
            + "\n"
    };
    expected.assert_eq(&String::from_iter(entries.iter().map(line)));
}

fn search(text: &str, query: &str, expected: Expect) {
    let found = procalg_ide::workspace_symbols(&Fixture::new(text).db, query);
    expected.assert_eq(&Vec::from_iter(found.into_iter().map(|found| found.entry.name)).join(", "));
}

/// The first word and the number of lines of each fold.
pub(crate) fn folds(text: &str, expected: Expect) {
    let it = Fixture::new(text);
    let fold = |fold: procalg_ide::Fold| {
        let text = it.text(fold.range);
        format!(
            "{} {}",
            text.split_whitespace().next().unwrap_or_default(),
            text.lines().count()
        )
    };
    expected.assert_eq(
        &Vec::from_iter(procalg_ide::folds(&it.db, it.file).into_iter().map(fold)).join(", "),
    );
}

/// Those that lie within one line.
fn selections(text: &str, cursor: &str, expected: Expect) {
    let it = Fixture::at(text, cursor);
    let texts = procalg_ide::selections(&it.db, it.file, it.offset)
        .into_iter()
        .map(|range| it.text(range));
    expected.assert_eq(&String::from_iter(
        texts
            .filter(|text| !text.contains('\n'))
            .map(|text| format!("{text}\n")),
    ));
}

pub(crate) fn colours(text: &str, piece: &str, expected: Expect) {
    let it = Fixture::at(text, &format!("$0{piece}"));
    let coloured = procalg_ide::colours(
        &it.db,
        it.file,
        TextRange::at(it.offset, TextSize::of(piece)),
    );
    let word = |token: procalg_ide::Coloured| match token.colour {
        Colour::Name(kind) => format!("{}:{kind:?}", it.text(token.range)),
        colour => format!("{}:{colour:?}", it.text(token.range)),
    };
    expected.assert_eq(&Vec::from_iter(coloured.into_iter().map(word)).join(" "));
}

pub(crate) fn runnables(text: &str, expected: Expect) {
    let it = Fixture::new(text);
    let runnable = |runnable: procalg_ide::Runnable| match runnable.kind {
        RunnableKind::Process(name) | RunnableKind::Sort(name) => name,
        RunnableKind::Initial => "init".to_owned(),
        RunnableKind::Path {
            process,
            path,
            weak,
        } => format!("{process} : {path} (weak: {weak})"),
    };
    let runnables = procalg_ide::runnables(&it.db, it.file)
        .into_iter()
        .map(runnable);
    let assertions = procalg_ide::assertions(&it.db, it.file)
        .into_iter()
        .map(|it| it.text);
    expected.assert_eq(&Vec::from_iter(runnables.chain(assertions)).join("; "));
}

fn imports(text: &str, expected: Expect) {
    let it = Fixture::new(text);
    expected.assert_eq(&procalg_ide::import_graph(&it.db, &[it.file]).dot());
}

#[test]
fn the_outline_lists_declarations_and_definitions() {
    outline(
        PSF,
        expect![[r#"
        Module Main
          Atom send BIT
          Atom sent BIT
          Process Main
          Process Source BIT
          Set H
          Process Main Main = …
          Process Source Source(bit) = …
    "#]],
    );
    outline(
        MCRL,
        expect![[r#"
        Sort Bool
        Constant T -> Bool
        Constant F -> Bool
        Sort Nat
        Constant zero -> Nat
        Function next Nat -> Nat
        Function even Nat -> Bool
        Function same Nat # Nat -> Bool
        Function same Bool # Bool -> Bool
        Atom send Nat
        Atom take Nat
        Atom pass Nat
        Atom log Nat
        Atom log Bool
        Process Count k:Nat, up:Bool
        Process Sink
        Process init
    "#]],
    );
    outline(
        ACS,
        expect![[r#"
        Operator THEN
        Process THEN $X THEN $Y = …
        Process Cell Cell = …
        Process Count Count(0, step) = …
        Process Count Count(n, step) = …
        Process Main Main = …
    "#]],
    );
    outline(
        XP,
        expect![[r#"
        Module Bits
          Sort Bit
          Constant low -> Bit
          Constant high -> Bit
          Function flip Bit -> Bit
        Module Main
          Atom show Bit
          Process Blink Bit
          Process Start
    "#]],
    );
}

#[test]
fn a_search_puts_the_best_match_first() {
    search(PSF, "se", expect!["send, sent, Source, Source"]);
    search(MCRL, "nt", expect!["Count, Nat, next, init"]);
    search(ACS, "cell", expect!["Cell"]);
    search(XP, "Bit", expect!["Bit, Bits"]);
}

#[test]
fn blocks_sections_and_comments_fold() {
    folds(
        PSF,
        expect![
            "process 24, imports 5, Cell 4, atoms 2, processes 3, sets 3, of 2, communications 2, variables 2, definitions 4"
        ],
    );
    folds(MCRL, expect!["func 3, map 3, rew 3, rew 3, act 3, proc 3"]);
    folds(
        XP,
        expect![
            "module 13, sort 2, func 9, flip(Bit) 5, module 19, sort 2, func 3, atom 2, proc 10, Blink[Bit] 5, Start[] 4"
        ],
    );
    folds(
        "//- a.acs\n% One\n% two\n\n% three\nP := a;\n  b.\n",
        expect!["% 2, P 2"],
    );
}

#[test]
fn a_selection_grows_along_the_tree() {
    selections(
        PSF,
        "flip($0y))",
        expect![[r#"
        y
        flip(y)
        flip(x), flip(y)
        pair(flip(x), flip(y))
        flip(pair(x, y)) = pair(flip(x), flip(y))
        [f2] flip(pair(x, y)) = pair(flip(x), flip(y))
    "#]],
    );
    selections(
        MCRL,
        "take($0j)",
        expect![[r#"
        j
        take(j)
        take(j) . log(j) . Sink
        j:Nat, take(j) . log(j) . Sink
        sum(j:Nat, take(j) . log(j) . Sink)
        Sink = sum(j:Nat, take(j) . log(j) . Sink)
    "#]],
    );
    selections(
        ACS,
        "'out($0x)",
        expect![[r#"
        x
        out(x)
        'out(x)
        in(x); 'out(x); Cell
        Cell := in(x); 'out(x); Cell.
    "#]],
    );
    selections(
        XP,
        "show<$0b>",
        expect![[r#"
        b
        show<b>
        show<b>; Blink[invert(b)];
        seq { show<b>; Blink[invert(b)]; }
        Blink[b] = seq { show<b>; Blink[invert(b)]; }
    "#]],
    );
}

#[test]
fn names_are_coloured_by_their_meaning() {
    colours(
        PSF,
        "[a0] 0 & x = 0",
        expect!["[:Tag a0:Tag ]:Tag 0:Constant &:Operator x:Variable 0:Constant"],
    );
    colours(
        PSF,
        "@deadlock-free Main\n    Main = encaps(H, Source",
        expect![
            "@deadlock-free:Assertion Main:Process Main:Process encaps:Keyword H:Set Source:Process"
        ],
    );
    colours(
        MCRL,
        "sum(j:Nat, take(j) . log(j) . Sink)",
        expect![
            "sum:Keyword j:Variable Nat:Sort take:Atom j:Variable log:Atom j:Variable Sink:Process"
        ],
    );
    colours(
        ACS,
        "'in(box(n)) THEN Count(n - step, step) if n > 0",
        expect![
            "in:Atom box:Function n:Variable THEN:Process Count:Process n:Variable step:Variable step:Variable if:Keyword n:Variable 0:Number"
        ],
    );
    colours(
        XP,
        "seq { show<b>; Blink[invert(b)]; }",
        expect!["seq:Keyword show:Atom b:Variable Blink:Process invert:Function b:Variable"],
    );
}

#[test]
fn processes_sorts_commands_and_assertions_can_be_run() {
    runnables(PSF, expect!["Main; @deadlock-free Main"]);
    runnables(
        MCRL,
        expect!["Bool; Nat; Sink; init; @rewrite even(next(zero))"],
    );
    runnables(
        ACS,
        expect![
            "Cell; Main; Main : 'show(box(2)) (weak: true); @deadlock-free Main; @rewrite 1 + 2 * 3; wsim(Main, 'show(box(2)))."
        ],
    );
    runnables(XP, expect!["Bit; Start[]"]);
}

#[test]
fn the_graph_has_the_modules_of_actuals_too() {
    imports(
        PSF,
        expect![[r#"
        digraph imports {
          node [shape=box];
          0 [label="Main"];
          1 [label="Cell"];
          2 [label="Bits"];
          0 -> 1;
          0 -> 2;
        }
    "#]],
    );
    imports(
        XP,
        expect![[r#"
        digraph imports {
          node [shape=box];
          0 [label="Bits"];
          1 [label="Main"];
          1 -> 0;
        }
    "#]],
    );
}

#[test]
fn formatting_mends_layout_and_leaves_a_syntax_error_alone() {
    for (text, word) in [
        (PSF, "encaps(H,"),
        (MCRL, "sum(j:Nat,"),
        (ACS, "Count(2,"),
        (XP, "show<b>;"),
    ] {
        let formatted = |new: &str| {
            let mut it = Fixture::changed(text, word, new);
            let edits = procalg_ide::formatting(&it.db, it.file);
            it.apply(&edits);
            (edits.len(), it.text(it.whole()).to_owned())
        };
        assert_eq!(formatted(&format!("{word}     ")).1, formatted(word).1);
        assert_eq!(formatted(&format!("{word}   ) ) ")).0, 0);
    }
}

#[test]
fn a_missing_case_is_reported_in_its_file() {
    let it = Fixture::changed(PSF, "    [f1] flip(1) = 0\n", "$0");
    let warnings = procalg_ide::equation_check(&it.db, it.file)
        .run(&Default::default())
        .unwrap();
    let lines = warnings
        .iter()
        .map(|warning| format!("{}: {}\n", it.text(warning.range), warning.code.name()));
    expect![[r#"
        flip: missing-case
    "#]]
    .assert_eq(&String::from_iter(lines));
}

#[test]
fn a_process_is_qualified_if_an_import_hides_its_namesake() {
    let text = "//- a.psf
process module Inner begin processes P definitions P = skip end Inner
process module Apart begin processes Q definitions Q = skip end Apart
process module Outer begin imports Inner processes P, Q definitions P = Q  Q = skip end Outer";
    runnables(text, expect!["P; Q; Outer.P; Q"]);
}
