//! The features in `.mcf` files, and in the formulas of assertions.

use expect_test::expect;

use crate::completion::labels;
use crate::fixture::Fixture;
use crate::rename::rename;

const MCRL2: &str = "//- post.mcrl2
sort Letter = struct bill | card;
% Someone posts a letter.
act post, bring: Letter;
map weight: Letter -> Nat;
eqn weight(bill) = 1; weight(card) = 2;
proc Box = sum l: Letter . post(l) . Van(l);
     Van(l: Letter) = bring(l) . Box;
init Box;
% @formula Box : <true>true
//- arrives.mcf
% All that is posted arrives.
forall m: Letter . nu Safe(n: Nat = 0) .
  [post(m)](at(Van(m)) && Safe(n + weight(m))) && [bring(card)]val(n > 0)
";

const PSF: &str = "//- Post.psf
process module Post begin
  imports Booleans
  atoms post-it, bring : BOOLEAN
  processes Box
  definitions Box = sum(b in BOOLEAN, post-it(b) . bring(b)) . Box
end Post
//- arrives.mcf
forall b: BOOLEAN . [true* . post-it(b)]<bring(b)>true
";

const XP: &str = "//- post.xp
module Post
  sort Letter;
  func bill(): Letter;
  atom post<Letter> ->;
end
module Other
  atom pass<> ->;
end
module Last
  sort Letter { <- Post };
  func bill(): Letter { <- Post };
  atom put<Letter> { <- Post.post } ->;
end
//- arrives.mcf
forall m: Letter . <put(m)>true
";

const ACS: &str = "//- post.acs
Box := post(x); 'bring(x); Box.
//- arrives.mcf
forall m . nu Safe . [post(m)]Safe
";

fn hover(text: &str, around: &str) -> String {
    let it = Fixture::at(text, around);
    let hover = procalg_ide::hover(&it.db, it.file, it.offset);
    hover.map(|it| it.prose.plain()).unwrap_or_default()
}

fn errors(text: &str, old: &str, new: &str) -> String {
    Fixture::changed(text, old, new).errors().join("\n")
}

#[test]
fn a_formula_is_checked_against_its_specification() {
    for text in [MCRL2, PSF, ACS] {
        assert_eq!(Fixture::new(text).errors(), [""; 0]);
    }
    expect!["the argument of `bring` must have sort `Letter`, but `3` has sort `Pos`"]
        .assert_eq(&errors(MCRL2, "bring(card)", "bring(3)"));
    expect!["expected a formula after `&&`"].assert_eq(&errors(
        MCRL2,
        "val(n > 0)",
        "val(n > 0) &&",
    ));
    expect!["there is no atom `brign`; did you mean `bring`?"].assert_eq(&errors(
        PSF,
        "<bring(b)>",
        "<brign(b)>",
    ));
}

#[test]
fn completion_offers_what_fits_the_part_of_the_formula() {
    let end = "[bring(card)]val(n > 0)";
    labels(
        MCRL2,
        end,
        "[$0",
        expect!["bring, post, forall, exists, val, tau, true, false"],
    );
    labels(
        MCRL2,
        end,
        "[true*]$0",
        expect!["Safe, forall, exists, mu, nu, at, val, true, false"],
    );
    labels(MCRL2, end, "<true* . !b$0", expect!["bring"]);
    labels(MCRL2, end, "[bring(m$0", expect!["m, max, min"]);
    labels(MCRL2, end, "val(n < 3 && w$0", expect!["weight"]);
    labels(MCRL2, end, "exists k: L$0", expect!["Letter, List"]);
    labels(MCRL2, end, "at($0", expect!["Box, Van"]);
    labels(MCRL2, end, "true % [$0", expect![""]);
    labels(PSF, "<bring(b)>true", "<post-$0", expect!["post-it"]);
    labels(XP, "<put(m)>true", "<p$0", expect!["put"]);
    labels(XP, "<put(m)>true", "<put(b$0", expect!["bill"]);
}

#[test]
fn completion_knows_the_formulas_of_assertions() {
    let old = "@formula Box : <true>true";
    labels(
        MCRL2,
        old,
        "@formula Box : forall car: Letter . <post(c$0",
        expect!["car, card, ceil, count"],
    );
    labels(
        MCRL2,
        old,
        "@leads-to Box : post(l) ~> b$0",
        expect!["bring"],
    );
    labels(
        MCRL2,
        old,
        "@deadlock-free Box unless at(V$0",
        expect!["Van"],
    );
}

#[test]
fn hover_explains_names_and_operators() {
    expect![[r#"
        action post: Letter

        Someone posts a letter."#]]
    .assert_eq(&hover(MCRL2, "[po$0st(m)]"));
    expect!["variable m: Letter"].assert_eq(&hover(MCRL2, "Van($0m)"));
    expect!["The greatest fixpoint: its variable may come round for ever."]
        .assert_eq(&hover(MCRL2, "n$0u Safe"));
    expect!["`[R]F`: after every run that matches `R`, `F` holds."]
        .assert_eq(&hover(MCRL2, "&& $0[bring"));
    assert_eq!(hover(MCRL2, "All th$0at"), "");
}

#[test]
fn references_and_definitions_cross_the_two_files() {
    let it = Fixture::at(MCRL2, "map wei$0ght");
    let found = procalg_ide::references(&it.db, it.file, it.offset);
    expect![[r#"
        arrives.mcf: [post(m)](at(Van(m)) && Safe(n + «weight»(m))) && [bring(card)]val(n > 0)
        post.mcrl2: map «weight»: Letter -> Nat;
        post.mcrl2: eqn «weight»(bill) = 1; weight(card) = 2;
        post.mcrl2: eqn weight(bill) = 1; «weight»(card) = 2;
    "#]]
    .assert_eq(&it.show(found.iter().map(|it| it.place)));
    for (around, expected) in [
        (
            "at(V$0an",
            expect![[r#"
        post.mcrl2: «Van»(l: Letter) = bring(l) . Box;
    "#]],
        ),
        (
            "&& Sa$0fe",
            expect![[r#"
        arrives.mcf: forall m: Letter . nu «Safe»(n: Nat = 0) .
    "#]],
        ),
    ] {
        let it = Fixture::at(MCRL2, around);
        expected.assert_eq(&it.show(procalg_ide::definition(&it.db, it.file, it.offset)));
    }
}

#[test]
fn a_rename_reaches_the_formula_and_starts_from_it() {
    rename(
        MCRL2,
        "act po$0st",
        "send",
        expect![[r#"
        +act send, bring: Letter;
        +proc Box = sum l: Letter . send(l) . Van(l);
        +  [send(m)](at(Van(m)) && Safe(n + weight(m))) && [bring(card)]val(n > 0)
    "#]],
    );
    rename(
        MCRL2,
        "m: Let$0ter",
        "Mail",
        expect![[r#"
        +sort Mail = struct bill | card;
        +act post, bring: Mail;
        +map weight: Mail -> Nat;
        +proc Box = sum l: Mail . post(l) . Van(l);
        +     Van(l: Mail) = bring(l) . Box;
        +forall m: Mail . nu Safe(n: Nat = 0) .
    "#]],
    );
    rename(
        MCRL2,
        "at(V$0an",
        "Bike",
        expect![[r#"
        +proc Box = sum l: Letter . post(l) . Bike(l);
        +     Bike(l: Letter) = bring(l) . Box;
        +  [post(m)](at(Bike(m)) && Safe(n + weight(m))) && [bring(card)]val(n > 0)
    "#]],
    );
    rename(
        MCRL2,
        "nu Sa$0fe",
        "X",
        expect![[r#"
        +forall m: Letter . nu X(n: Nat = 0) .
        +  [post(m)](at(Van(m)) && X(n + weight(m))) && [bring(card)]val(n > 0)
    "#]],
    );
    rename(
        PSF,
        "<br$0ing(b)>",
        "hand-over",
        expect![[r#"
        +  atoms post-it, hand-over : BOOLEAN
        +  definitions Box = sum(b in BOOLEAN, post-it(b) . hand-over(b)) . Box
        +forall b: BOOLEAN . [true* . post-it(b)]<hand-over(b)>true
    "#]],
    );
    rename(
        ACS,
        "[po$0st(m)]",
        "send",
        expect![[r#"
        +Box := send(x); 'bring(x); Box.
        +forall m . nu Safe . [send(m)]Safe
    "#]],
    );
    rename(
        ACS,
        "nu Sa$0fe",
        "X",
        expect![[r#"
        +forall m . nu X . [post(m)]X
    "#]],
    );
}

#[test]
fn a_rename_that_would_change_a_formula_is_refused() {
    rename(
        MCRL2,
        "bill | ca$0rd",
        "m",
        expect![
            "`m` would give an error at arrives.mcf:2: `m` is a constant, so no variable can have that name; rename the variable."
        ],
    );
    rename(
        PSF,
        "post-it, br$0ing",
        "true",
        expect!["`true` would give an error at arrives.mcf:1: expected `>`, found `(`."],
    );
}

#[test]
fn a_rename_reaches_behind_a_syntax_error() {
    let mut it = Fixture::new(
        &MCRL2
            .replace("= 0) .", "= 0) ] .")
            .replace("| card", "| ca$0rd"),
    );
    let renaming = procalg_ide::rename(&it.db, it.file, it.offset, "note", &[]).unwrap();
    assert!(it.apply(&renaming.edits).contains("[bring(note)]"));
}

#[test]
fn no_feature_fails_on_any_start_of_a_formula() {
    let mut it = Fixture::new(MCRL2);
    let text = it.db.text(it.file).clone();
    for length in (0..text.len()).step_by(3) {
        it.set_text(it.file, &text[..length]);
        let (db, file, end) = (&it.db, it.file, it.whole().end());
        procalg_ide::completions(db, file, end);
        procalg_ide::hover(db, file, end);
        procalg_ide::signature_help(db, file, end);
        procalg_ide::quick_fixes(db, file, it.whole());
        procalg_ide::folds(db, file);
        let colours = procalg_ide::colours(db, file, it.whole());
        assert!(colours.iter().all(|it| it.range.end() <= end));
    }
}
