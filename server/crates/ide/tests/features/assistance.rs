//! Hover, signature help and inlay hints.

use expect_test::{Expect, expect};
use procalg_analysis::Place;
use procalg_syntax::{TextRange, TextSize};

use crate::fixture::Fixture;
use crate::specifications::{ACS, MCRL, PSF, XP};

pub(crate) fn hover(text: &str, cursor: &str, expected: Expect) {
    let it = Fixture::at(text, cursor);
    let hover = procalg_ide::hover(&it.db, it.file, it.offset).map(|hover| hover.prose.markdown());
    let markdown = hover.unwrap_or_default();
    let lines = markdown
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with("```"));
    expected.assert_eq(&String::from_iter(
        lines.map(|line| format!("{}\n", line.trim_end())),
    ));
}

/// The parameter that is being typed is in `«»`, in the chosen signature.
pub(crate) fn signatures(text: &str, old: &str, new: &str, expected: Expect) {
    let it = Fixture::changed(text, old, new);
    let mut labels = Vec::new();
    if let Some(help) = procalg_ide::signature_help(&it.db, it.file, it.offset) {
        labels.extend(
            help.signatures
                .iter()
                .map(|(signature, _)| signature.label.clone()),
        );
        let parameter = &help.signatures[help.chosen].0.parameters[help.argument];
        labels[help.chosen].insert(parameter.end, '»');
        labels[help.chosen].insert(parameter.start, '«');
    }
    expected.assert_eq(&labels.join("; "));
}

/// Each line that has a hint, with the hint in `«»`.
pub(crate) fn hints(text: &str, expected: Expect) {
    let it = Fixture::new(text);
    let mut shown = String::new();
    for file in it.db.files() {
        let whole = TextRange::up_to(TextSize::of(&**it.db.text(file)));
        for hint in procalg_ide::hints(&it.db, file, whole) {
            let range = TextRange::empty(hint.offset);
            shown += &it
                .show([Place { file, range }])
                .replace('»', &format!("{}»", hint.label));
        }
    }
    expected.assert_eq(&shown);
}

#[test]
fn hover_tells_the_overload_its_way_here_and_its_value() {
    hover(
        PSF,
        "Source(inv$0ert(0))",
        expect![[r#"
            function invert : BIT -> BIT
            Exported by module `Bits`.
            - `flip` is renamed to `invert` in `Main` (`Main.psf:6`)
            The other bit.
            It is its own inverse.
            ---
            Normal form: `1`
        "#]],
    );
    hover(
        PSF,
        "fl$0ip(pair(x",
        expect![[r#"
        function flip : PAIR -> PAIR
        Exported by module `Bits`.
        Both bits.
    "#]],
    );
    hover(
        MCRL,
        "= sa$0me(even(n), F)",
        expect![[r#"
        function same : Bool # Bool -> Bool
    "#]],
    );
    hover(
        MCRL,
        "@rewrite ev$0en",
        expect![[r#"
        function even : Nat -> Bool
        ---
        Normal form: `F`
    "#]],
    );
    hover(
        XP,
        "inv$0ert(low())",
        expect![[r#"
            function invert(Bit) : Bit
            Exported by module `Bits`.
            - `flip` is renamed to `invert` in `Main` (`main.xp:20`)
            The other bit.
            ---
            Normal form: `high`
        "#]],
    );
    hover(
        PSF,
        "(1 $0& 0)",
        expect![[r#"
        function _&_ : BIT # BIT -> BIT
        Exported by module `Bits`.
        ---
        Normal form: `0`
    "#]],
    );
}

#[test]
fn hover_tells_the_partners_of_an_atom() {
    hover(
        PSF,
        "| st$0ore(b)",
        expect![[r#"
            atom store : BIT
            Exported by module `Cell`.
            - sort `ITEM` is bound to `BIT` in `Main` (`Main.psf:5`)
            - `put` is renamed to `store` in `Main` (`Main.psf:6`)
            Communicates with `send`, giving `sent`.
        "#]],
    );
    hover(
        MCRL,
        "= se$0nd(k)",
        expect![[r#"
        action send : Nat
        Communicates with `take`, giving `pass`.
    "#]],
    );
    hover(
        MCRL,
        "take, pa$0ss",
        expect![[r#"
        action pass : Nat
        The result of `send | take`.
    "#]],
    );
    hover(
        ACS,
        ":= i$0n(x)",
        expect![[r#"
        action in(value)
        `in` is done by `Cell`.
        `'in` is done by `Count`.
    "#]],
    );
}

#[test]
fn hover_shows_the_comment_above_a_declaration() {
    hover(
        PSF,
        "to Bi$0ts",
        expect![[r#"
        module Bits
        In `Bits.psf`.
        Zero and one.
    "#]],
    );
    hover(
        MCRL,
        "|| Si$0nk",
        expect![[r#"
        process Sink
        Takes any number.
    "#]],
    );
    hover(
        MCRL,
        "Count(ne$0xt(k)",
        expect![[r#"
        function next : Nat -> Nat
        The number after it.
    "#]],
    );
    hover(
        ACS,
        "| Ce$0ll",
        expect![[r#"
        agent Cell
        Holds one value.
    "#]],
    );
}

#[test]
fn hover_tells_of_variables_formals_sets_and_operators() {
    hover(
        PSF,
        "send(b$0it)",
        expect![[r#"
        variable bit : BIT
    "#]],
    );
    hover(
        PSF,
        "get(bl$0ank)",
        expect![[r#"
        function blank : -> ITEM
        A formal in parameter block `Items` of module `Cell`.
    "#]],
    );
    hover(
        PSF,
        "encaps($0H",
        expect![[r#"
        set H of atoms
        Hidden in module `Main`.
    "#]],
    );
    hover(
        MCRL,
        "log($0j)",
        expect![[r#"
        variable j : Nat
    "#]],
    );
    hover(
        ACS,
        "(Cou$0nt(2, 1)",
        expect![[r#"
        agent Count(0, step)
    "#]],
    );
    hover(
        MCRL,
        "enc$0ap",
        expect![[r#"
        Encapsulation: the listed actions are blocked, so they happen only in a communication.
    "#]],
    );
    hover(MCRL, "$0sort Nat", expect![""]);
}

#[test]
fn hover_gives_up_on_an_endless_rewrite() {
    hover(
        "//- a.mcrl\nsort Bool\nfunc T, F : -> Bool\nmap f : Bool -> Bool\nvar b : Bool\nrew f(b) = f(f(b))\nact a : Bool\ninit a(f(T))\n",
        "a($0f(T))",
        expect![[r#"
        function f : Bool -> Bool
        ---
        No normal form within 20000 steps.
    "#]],
    );
}

#[test]
fn signature_help_follows_the_argument() {
    signatures(
        PSF,
        "pair(flip(x), flip(y))",
        "pair(flip(x), $0",
        expect!["pair : BIT # «BIT» -> PAIR"],
    );
    signatures(
        PSF,
        "flip(pair(x, y))",
        "flip($0pair(x, y))",
        expect!["flip : BIT -> BIT; flip : «PAIR» -> PAIR"],
    );
    signatures(
        MCRL,
        "Count(zero, T)",
        "Count(zero, $0T)",
        expect!["Count(k:Nat, «up:Bool»)"],
    );
    signatures(
        MCRL,
        "even(next(zero))\n",
        "same(zero, $0\n",
        expect!["same : Nat # «Nat» -> Bool; same : Bool # Bool -> Bool"],
    );
    signatures(
        ACS,
        "Count(2, 1)",
        "Count([1, 2], $0)",
        expect!["Count(0, «step»)"],
    );
    signatures(XP, "show<b>", "show<$0>", expect!["show<«Bit»>"]);
    signatures(MCRL, "|| Sink", "|| $0Sink", expect![""]);
}

#[test]
fn hints_give_results_and_implicit_bindings() {
    hints(
        PSF,
        expect![[r#"
        Bits.psf: -- @rewrite flip(1 & 0)« = 1»
        Main.psf: Items bound by [ITEM -> BIT«, blank -> blank»] to Bits
    "#]],
    );
    hints(
        MCRL,
        expect![[r#"
        main.mcrl: % @rewrite even(next(zero))« = F»
    "#]],
    );
    hints(
        ACS,
        expect![[r#"
        main.acs: % @rewrite 1 + 2 * 3« = 7»
    "#]],
    );
    hints(
        &format!("{XP}-- @rewrite invert(low())\n"),
        expect![[r#"
        main.xp: -- @rewrite invert(low())« = high»
    "#]],
    );
}
#[test]
fn a_value_is_shown_unless_the_term_can_reach_a_faulty_equation() {
    hover(
        &MCRL.replace("log(j) . Sink", "log("),
        "@rewrite ev$0en",
        expect![[r#"
        function even : Nat -> Bool
        ---
        Normal form: `F`
    "#]],
    );
    hover(
        &MCRL.replace("same(F, F) = T", "same(F, F) = "),
        "@rewrite ev$0en",
        expect![[r#"
        function even : Nat -> Bool
    "#]],
    );
}

#[test]
fn a_result_that_would_not_read_back_is_not_offered_as_text() {
    let text = "//- a.psf
data module A begin exports begin sorts S functions c, d : -> S end
  functions h : -> S equations [c] c = h end A
data module M begin imports A functions h : -> S
  -- @rewrite c
  -- @rewrite d
end M";
    let it = Fixture::new(text);
    let hints = procalg_ide::hints(&it.db, it.file, it.whole());
    let hints = Vec::from_iter(hints.iter().map(|it| (&*it.label, it.is_insertable)));
    assert_eq!(hints, [(" = h", false), (" = d", true)]);
}

#[test]
fn a_comment_shows_whole_and_is_no_markup() {
    let comment = "2*n*m <a>true ``` [x](y) _z_ 100%";
    let text = format!("//- a.mcrl\nsort Bool func T, F : -> Bool\n% {comment}\nact $0a");
    let it = Fixture::new(&text);
    let prose = procalg_ide::hover(&it.db, it.file, it.offset)
        .unwrap()
        .prose;
    assert_eq!(prose.plain(), format!("action a\n\n{comment}"));
    let expected = format!("```mcrl\naction a\n```\n\n````text\n{comment}\n````");
    assert_eq!(prose.markdown(), expected);
}
