//! Definitions, references, implementations and the call hierarchy.

use expect_test::{Expect, expect};
use procalg_analysis::{Analysis, File, Place};
use procalg_syntax::TextSize;

use crate::fixture::Fixture;
use crate::specifications::{ACS, MCRL, PSF, XP};

type Jump = fn(&Analysis, File, TextSize) -> Vec<Place>;

fn jump(feature: Jump, text: &str, cursor: &str, expected: Expect) {
    let it = Fixture::at(text, cursor);
    expected.assert_eq(&it.show(feature(&it.db, it.file, it.offset)));
}

fn definition(text: &str, cursor: &str, expected: Expect) {
    jump(procalg_ide::definition, text, cursor, expected);
}

fn implementation(text: &str, cursor: &str, expected: Expect) {
    jump(procalg_ide::implementation, text, cursor, expected);
}

/// The highlights must be the references in the cursor's file.
fn references(text: &str, cursor: &str, expected: Expect) {
    let it = Fixture::at(text, cursor);
    let mut found = procalg_ide::references(&it.db, it.file, it.offset);
    expected.assert_eq(&it.show(found.iter().map(|reference| reference.place)));
    found.retain(|reference| reference.place.file == it.file);
    assert_eq!(procalg_ide::highlights(&it.db, it.file, it.offset), found);
}

fn calls(text: &str, cursor: &str, expected: Expect) {
    let it = Fixture::at(text, cursor);
    let Place { file, range } = procalg_ide::callables(&it.db, it.file, it.offset)[0].place;
    let names = |calls: Vec<procalg_ide::Call>| {
        let named = calls
            .iter()
            .map(|call| format!("{} {}", call.callable.name, call.sites.len()));
        named.collect::<Vec<_>>().join(", ")
    };
    let incoming = names(procalg_ide::incoming_calls(&it.db, file, range.start()));
    let outgoing = names(procalg_ide::outgoing_calls(&it.db, file, range.start()));
    expected.assert_eq(&format!("from {incoming}; to {outgoing}"));
}

#[test]
fn a_definition_is_found_through_renamings_and_bindings() {
    definition(
        PSF,
        "Source(inv$0ert(0))",
        expect![[r#"
        Bits.psf: «flip» : BIT -> BIT
    "#]],
    );
    definition(
        PSF,
        "| st$0ore(b)",
        expect![[r#"
        Cell.psf: «put», get : ITEM
    "#]],
    );
    definition(
        PSF,
        "[IT$0EM ->",
        expect![[r#"
        Cell.psf: «ITEM»
    "#]],
    );
    definition(
        PSF,
        "to Bi$0ts",
        expect![[r#"
        Bits.psf: data module «Bits»
    "#]],
    );
    definition(
        PSF,
        "[put -> store, fl$0ip",
        expect![[r#"
        Bits.psf: «flip» : BIT -> BIT
        Bits.psf: «flip» : PAIR -> PAIR -- Both bits.
    "#]],
    );
    definition(
        XP,
        "Blink[inv$0ert(b)]",
        expect![[r#"
        main.xp: «flip»(Bit) : Bit
    "#]],
    );
}

#[test]
fn a_declaration_is_where_the_name_was_given() {
    jump(
        procalg_ide::declaration,
        PSF,
        "Source(inv$0ert(0))",
        expect![[r#"
        Main.psf: renamed by [put -> store, flip -> «invert»]
    "#]],
    );
}

#[test]
fn a_definition_is_that_of_the_overload_or_the_variable() {
    definition(
        MCRL,
        "= sa$0me(even(n), F)",
        expect![[r#"
        main.mcrl: «same» : Bool # Bool -> Bool
    "#]],
    );
    definition(
        MCRL,
        "log(j$0)",
        expect![[r#"
        main.mcrl: Sink = sum(«j»:Nat, take(j) . log(j) . Sink)
    "#]],
    );
    definition(
        ACS,
        "'out($0x)",
        expect![[r#"
        main.acs: Cell := in(«x»); 'out(x); Cell.
    "#]],
    );
    definition(
        ACS,
        "Cell#$0f",
        expect![[r#"
        main.acs: Main := (Count(2, 1) | Cell#f)\L where «f» = [show/out] and L = {in}.
    "#]],
    );
    definition(
        ACS,
        "(Cou$0nt(2, 1)",
        expect![[r#"
        main.acs: «Count»(0, step) := 'done; STOP.
    "#]],
    );
    definition(
        PSF,
        "0 $0& x",
        expect![[r#"
        Bits.psf: _«&»_ : BIT # BIT -> BIT
    "#]],
    );
}

#[test]
fn a_definition_is_found_in_an_unfinished_line() {
    definition(
        "//- a.mcrl\nsort Bool\nfunc T, F : -> Bool\nact a : Bool\nproc P = a(T) . (a(F) + \n",
        "a($0F)",
        expect![[r#"
        a.mcrl: func T, «F» : -> Bool
    "#]],
    );
}

#[test]
fn references_follow_one_overload_under_all_its_names() {
    references(
        PSF,
        "fl$0ip : BIT",
        expect![[r#"
        Bits.psf: «flip» : BIT -> BIT
        Bits.psf: [f0] «flip»(0) = 1
        Bits.psf: [f1] «flip»(1) = 0
        Bits.psf: [f2] flip(pair(x, y)) = pair(«flip»(x), flip(y))
        Bits.psf: [f2] flip(pair(x, y)) = pair(flip(x), «flip»(y))
        Bits.psf: -- @rewrite «flip»(1 & 0)
        Main.psf: renamed by [put -> store, «flip» -> invert]
        Main.psf: renamed by [put -> store, flip -> «invert»]
        Main.psf: Main = encaps(H, Source(«invert»(0)) || Cell)
        Main.psf: Source(bit) = send(bit) . Source(«invert»(bit))
    "#]],
    );
    references(
        MCRL,
        "sa$0me : Nat",
        expect![[r#"
        main.mcrl: «same» : Nat # Nat -> Bool
        main.mcrl: «same»(n, m) = same(even(n), even(m))
    "#]],
    );
    references(
        XP,
        "fl$0ip(Bit)",
        expect![[r#"
        main.xp: «flip»(Bit) : Bit
        main.xp: «flip»(low()) = high();
        main.xp: «flip»(high()) = low();
        main.xp: «invert»(Bit) : Bit { <- Bits.flip };
        main.xp: invert(Bit) : Bit { <- Bits.«flip» };
        main.xp: Blink[b] = seq { show<b>; Blink[«invert»(b)]; }
        main.xp: Start[] = Blink[«invert»(low())];
    "#]],
    );
}

#[test]
fn references_include_an_implicit_binding() {
    references(
        PSF,
        "bl$0ank : -> BIT",
        expect![[r#"
        Bits.psf: «blank» : -> BIT
        Bits.psf: [b0] «blank» = 0
        Main.psf: «Items» bound by [ITEM -> BIT] to Bits
    "#]],
    );
    references(
        PSF,
        "get(bl$0ank)",
        expect![[r#"
        Cell.psf: «blank» : -> ITEM
        Cell.psf: Cell = sum(item in ITEM, put(item) . get(item) . get(«blank»)) . Cell
        Main.psf: «Items» bound by [ITEM -> BIT] to Bits
    "#]],
    );
}

#[test]
fn references_include_lists_paths_and_assertions() {
    references(
        MCRL,
        "l$0og : Bool",
        expect![[r#"
        main.mcrl: «log» : Bool
        main.mcrl: proc Count(k:Nat, up:Bool) = send(k) . Count(next(k), up) <| even(k) |> «log»(up) . delta
        main.mcrl: init hide({«log»}, encap({send, take}, Count(zero, T) || Sink))
    "#]],
    );
    references(
        ACS,
        "Ma$0in :=",
        expect![[r#"
        main.acs: «Main» := (Count(2, 1) | Cell#f)\L where f = [show/out] and L = {in}.
        main.acs: % @deadlock-free «Main»
        main.acs: wsim(«Main», 'show(box(2))).
    "#]],
    );
    references(
        ACS,
        "[sh$0ow/",
        expect![[r#"
        main.acs: Main := (Count(2, 1) | Cell#f)\L where f = [«show»/out] and L = {in}.
        main.acs: wsim(Main, '«show»(box(2))).
    "#]],
    );
    references(
        ACS,
        "if $0n > 0",
        expect![[r#"
        main.acs: Count(«n», step) := 'in(box(n)) THEN Count(n - step, step) if n > 0.
        main.acs: Count(n, step) := 'in(box(«n»)) THEN Count(n - step, step) if n > 0.
        main.acs: Count(n, step) := 'in(box(n)) THEN Count(«n» - step, step) if n > 0.
        main.acs: Count(n, step) := 'in(box(n)) THEN Count(n - step, step) if «n» > 0.
    "#]],
    );
}

#[test]
fn an_implementation_is_an_equation_or_a_definition() {
    implementation(
        PSF,
        "Source(inv$0ert(0))",
        expect![[r#"
        Bits.psf: [f0] «flip»(0) = 1
        Bits.psf: [f1] «flip»(1) = 0
    "#]],
    );
    implementation(
        PSF,
        "|| Ce$0ll",
        expect![[r#"
        Cell.psf: «Cell» = sum(item in ITEM, put(item) . get(item) . get(blank)) . Cell
    "#]],
    );
    implementation(
        MCRL,
        "<| ev$0en",
        expect![[r#"
        main.mcrl: rew  «even»(zero) = T
        main.mcrl: «even»(next(n)) = same(even(n), F)
    "#]],
    );
    implementation(
        MCRL,
        "|| Si$0nk",
        expect![[r#"
        main.mcrl: «Sink» = sum(j:Nat, take(j) . log(j) . Sink)
    "#]],
    );
    implementation(
        ACS,
        "(Cou$0nt(2, 1)",
        expect![[r#"
        main.acs: «Count»(0, step) := 'done; STOP.
        main.acs: «Count»(n, step) := 'in(box(n)) THEN Count(n - step, step) if n > 0.
    "#]],
    );
    implementation(
        XP,
        "= Bli$0nk[invert(low",
        expect![[r#"
        main.xp: «Blink»[b] = seq { show<b>; Blink[invert(b)]; }
    "#]],
    );
}

#[test]
fn the_implementation_of_a_formal_is_its_actual() {
    implementation(
        PSF,
        "get(bl$0ank)",
        expect![[r#"
        Bits.psf: «blank» : -> BIT
    "#]],
    );
    implementation(
        PSF,
        "item in IT$0EM",
        expect![[r#"
        Bits.psf: «BIT», PAIR
    "#]],
    );
}

#[test]
fn calls_lead_both_ways() {
    calls(
        PSF,
        "Sou$0rce : BIT",
        expect!["from Main 1, Source 1; to send 1, Source 1, invert 1"],
    );
    calls(
        MCRL,
        "proc Cou$0nt",
        expect!["from Count 1, init 1; to send 1, Count 1, next 1, even 1, log 1"],
    );
    calls(
        MCRL,
        "map  ev$0en",
        expect!["from even 1, same 2, Count 1; to zero 1, T 1, next 1, same 1, even 1, F 1"],
    );
    calls(
        ACS,
        "Ma$0in :=",
        expect!["from wsim 1; to Count 1, Cell 1, show 1, out 1, in 1"],
    );
    calls(
        XP,
        "Bli$0nk[Bit]",
        expect!["from Blink 1, Start 1; to show 1, Blink 1, invert 1"],
    );
}
