//! One mistake gives one error, and the rest of the file is still understood.

use expect_test::{Expect, expect};
use procalg_syntax::Language::{self, *};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::{Parse, parse, tokenize};

use crate::sample;

/// The number of entries without a fault.
fn sound_entries(parse: &Parse) -> usize {
    let entries = parse.syntax().descendants().filter(|node| {
        let parent = node.parent().map(|parent| parent.kind());
        matches!(parent, Some(SOURCE_FILE | SECTION | SET_GROUP | IMPORTS))
            && !matches!(node.kind(), MODULE | SECTION | SET_GROUP | NAME_REF | ERROR)
    });
    entries
        .filter(|entry| entry.last_child().is_none_or(|last| last.kind() != ERROR))
        .count()
}

/// Makes each mistake in the sample, where the text before `=>` is replaced by that after it.
/// It must give one error, and spoil at most two entries. A fix must mend it.
#[track_caller]
pub(crate) fn check(language: Language, mistakes: &[&str], expected: Expect) {
    let all = sound_entries(&parse(language, sample(language)));
    let mut messages = String::new();
    for mistake in mistakes {
        let (right, wrong) = mistake.split_once(" => ").unwrap_or_default();
        assert!(sample(language).contains(right), "{mistake}");
        let mut text = sample(language).replacen(right, wrong, 1);
        let faulty = parse(language, &text);
        let [error] = &faulty.errors[..] else {
            panic!("{mistake}: {:#?}", faulty.errors);
        };
        assert!(sound_entries(&faulty) + 2 >= all, "{mistake}");
        messages += &format!("{}: {}\n", &text[error.range], error.message);
        if let Some(fix) = &error.fix {
            text.replace_range(std::ops::Range::<usize>::from(fix.range), &fix.replacement);
            assert_eq!(parse(language, &text).errors, [], "{mistake}");
        }
    }
    expected.assert_eq(&messages);
}

#[test]
fn psf() {
    let mistakes = [
        "  variables\n    p, q =>   varables\n    p, q",
        "  equations\n => \n",
        "10c   : -> COIN => 10c : COIN",
        "PURSE # COIN => PURSE × COIN",
        "~ ~p = p => ~ ~p =",
        "Holding(p + c)) => Holding(p + c)",
        "accept(c) . Holding => accept(c) Holding",
        "Holding(none) || => Holding(none) |",
        "tea coffee => tea hide",
        "p, q : => p q :",
        "Drinks, => Drinks",
        "to Naturals => Naturals",
        "c in Small => c : Small",
        "end Coins => ",
        "process module => proces module",
    ];
    check(
        Psf,
        &mistakes,
        expect![[r#"
            varables: `varables` is not a keyword; write `variables`
            [: this looks like an equation, which belongs under `equations`
            COIN: expected `->` after `COIN`; a constant is declared as `c : -> COIN`
            ×: `×` (U+00D7, multiplication sign) is not PSF; write `#`
            =: expected a term after `=`
            ): expected a closing `)` after `)`
            Holding: expected an operator such as `.` or `+` between `)` and `Holding`
            Machine: this looks like a process definition, which belongs under `definitions`
            hide: `hide` is a reserved word in PSF, so it cannot be a name
            q: expected `,`, found `q`
            Coins: expected `,`, found `Coins`
            Naturals: expected `to`, found `Naturals`
            :: expected `in`, found `:`
            p: expected `end Coins` after `p`
            proces: expected `data` or `process`, found `proces`
        "#]],
    );
}

#[test]
fn mcrl() {
    let mistakes = [
        "Bool Bit => Bool, Bit",
        "rew  flip => rw  flip",
        "flip(0) = 1 => flip(0) = 1;",
        "Bit # Bit => Bit, Bit",
        "Sender(flip(b)) => Sender(flip(b)",
        "|> delta => |> δ",
        "<| eq => ◁ eq",
        "eq(b, c) => b = c",
        "sum(c:Bit => sum(c in Bit",
        "send | receive => send receive",
    ];
    check(
        Mcrl,
        &mistakes,
        expect![[r#"
        ,: sorts are listed without commas: `sort A B`
        rw: `rw` is not a keyword; write `rew`
        ;: μCRL has no `;`; a sequence is written `a.b`
        ,: argument sorts are separated by `#`
        ): expected a closing `)` after `)`
        δ: `δ` (U+03B4, Greek letter delta) is not μCRL; write `delta`
        ◁: `◁` (U+25C1, left-pointing triangle) is not μCRL; write `<|`
        =: a condition is one term of sort `Bool`, such as `eq(x,y)`
        in: expected `:`, found `in`
        receive: expected `|`, found `receive`
    "#]],
    );
}

#[test]
fn acs() {
    let mistakes = [
        "$X; $Y. => $X; $Y",
        "Printer := => Printer =",
        "Queue([]) := => Queue([])",
        "Printer := => printer :=",
        "tau; STOP => tau.STOP",
        "tau; STOP => tau; + STOP",
        "Queue([]) | Printer => Queue([]) || Printer",
        "\"page\" => “page”",
        "\"page\" => \"page",
        "infix left 850 => infix left 1850",
        "'beep TWICE => 'beep TWICE TWICE",
        "-1 < 2 => -1 < 0 < 2",
        "_*3 => _^",
    ];
    check(
        Acs,
        &mistakes,
        expect![[r#"
            $Y: expected `.` after `$Y`
            =: a definition is written with `:=`
            submit: expected `:=`, found `submit`
            printer: `printer` names an action; an agent starts with a capital
            .: a sequence is written `a; b`, as `.` ends a statement
            +: expected a process, found `+`
            ||: parallel composition is written `|` in ACS
            “page”: `“` (U+201C, left curly double quote) is not ACS; write `"page"`
            ": this constant has no closing `"` on its line
            1850: expected a priority below 1200, found `1850`
            TWICE: `TWICE` is declared `non`, so it does not repeat; add parentheses
            <: comparisons do not chain; join them with `and`
            ;: expected the number of repetitions, found `;`
        "#]],
    );
}

#[test]
fn xp() {
    let mistakes = [
        "on(): State; => on(): State",
        "push<>; => push;",
        "module Switch => modul Switch",
        "State { <- States } => State end { <- States }",
        "  atom\n =>   atoms\n",
        "for s: State; => for s, t: State;",
        "skip; => skip",
        "show<t>; => show(t);",
        "Lamp[t]; } => Lamp[t];",
        "} ->; => } →;",
    ];
    check(
        Xp,
        &mistakes,
        expect![[r#"
            State: expected `;` after `State`
            ;: expected `<`, found `;`
            modul: expected `module`, found `modul`
            end: expected `;`, found the reserved word `end`
            atoms: `atoms` is not a keyword; write `atom`
            ,: each variable has its own sort, as in `for x : S; y : S;`
            Lamp: expected `;`, found `Lamp`
            (: expected `<` for an atom or `[` for a process, found `(`
            ;: expected a closing `}`, found `;`
            →: `→` (U+2192, rightwards arrow) is not XP; write `->`
        "#]],
    );
}

#[test]
fn the_fixes_of_pasted_text_give_what_the_writer_meant() {
    let in_module = |text: &str| format!("process module M begin\n{text}\nend M");
    let cases = [
        (Mcrl, "init τ({a}, a ⌊⌊ 𝛿)", "init hide({a}, a ||_ delta)"),
        (
            Mcrl,
            "init ρ({a → b}, τ · a)",
            "init rename({a -> b}, tau . a)",
        ),
        (Mcrl, "act a’", "act a'"),
        (
            Psf,
            "– atoms\natoms a — the only one",
            "-- atoms\natoms a -- the only one",
        ),
        (
            Psf,
            "definitions P = τ(I, a(x – y)) . τ",
            "definitions P = hide(I, a(x - y)) . skip",
        ),
    ];
    for (language, pasted, meant) in cases {
        let whole = |text: &str| {
            if language == Psf {
                in_module(text)
            } else {
                text.to_owned()
            }
        };
        let mut text = whole(pasted);
        for error in parse(language, &text).errors.iter().rev() {
            let fix = error.fix.as_ref().unwrap_or_else(|| panic!("{error:?}"));
            text.replace_range(std::ops::Range::<usize>::from(fix.range), &fix.replacement);
        }
        assert_eq!(text, whole(meant));
    }
}

#[test]
fn mcrl2_gets_one_message() {
    let parse = parse(
        Mcrl,
        "sort D = struct a | b;\nact r: D;\nproc P = sum d: D . r(d) . P;\ninit P;",
    );
    let [error] = &parse.errors[..] else {
        panic!("{:#?}", parse.errors);
    };
    assert!(error.message.contains("looks like mCRL2"));
}

/// Leaves out each token of each sample in turn, and lists those that give more than one error or
/// spoil more than three entries.
#[test]
fn a_missing_token_seldom_gives_a_second_error() {
    let mut noisy = String::new();
    for language in Language::written() {
        let text = sample(language);
        let all = sound_entries(&parse(language, text));
        let tokens = tokenize(language, text).into_iter();
        for (_, range) in tokens.filter(|(kind, _)| !kind.is_trivia()) {
            let (before, after) = (&text[..range.start().into()], &text[range.end().into()..]);
            let parse = parse(language, &format!("{before} {after}"));
            if parse.errors.len() > 1 || sound_entries(&parse) + 3 < all {
                noisy += &format!(
                    "{language:?} {}: {}\n",
                    before.lines().count(),
                    &text[range]
                );
            }
        }
    }
    expect![[r#"
        Psf 44: atoms
        Acs 1: infix
        Acs 2: THEN
        Acs 2: prefix
        Acs 3: MAYBE
        Acs 3: postfix
        Acs 4: TWICE
    "#]]
    .assert_eq(&noisy);
}
