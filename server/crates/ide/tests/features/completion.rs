//! Completion. Each test changes a piece of a sound specification to a half-typed one.

use expect_test::{Expect, expect};

use crate::fixture::Fixture;
use crate::specifications::{ACS, MCRL, PSF, XP};

fn items(text: &str, old: &str, new: &str) -> Vec<procalg_ide::Completion> {
    let it = Fixture::changed(text, old, new);
    let Some(mut found) = procalg_ide::completions(&it.db, it.file, it.offset) else {
        return Vec::new();
    };
    found
        .items
        .retain(|item| item.label.starts_with(it.text(found.range)));
    found.items
}

pub(crate) fn labels(text: &str, old: &str, new: &str, expected: Expect) {
    let labels = items(text, old, new).into_iter().map(|item| item.label);
    expected.assert_eq(&Vec::from_iter(labels).join(", "));
}

pub(crate) fn first_snippet(text: &str, old: &str, new: &str, expected: Expect) {
    expected.assert_eq(
        items(text, old, new)[0]
            .snippet
            .as_deref()
            .unwrap_or("none"),
    );
}

#[test]
fn terms_of_the_expected_sort_come_first() {
    labels(
        PSF,
        "send(bit) .",
        "send($0) .",
        expect!["bit, 0, 1, blank, invert, invert, pair"],
    );
    labels(
        PSF,
        "= pair(flip(x), flip(y))",
        "= $0",
        expect!["flip, pair, x, y, 0, 1, blank, flip"],
    );
    labels(
        MCRL,
        "Count(next(k), up)",
        "Count(next(k), $0)",
        expect!["up, F, T, even, same, same, k, next, zero"],
    );
    labels(
        MCRL,
        "<| even(k)",
        "<| $0",
        expect!["up, F, T, even, same, same, k, next, zero"],
    );
    labels(
        MCRL,
        "take(j)",
        "take($0",
        expect!["j, next, zero, F, T, even, same, same"],
    );
    labels(XP, "show<b>", "show<$0>", expect!["b, invert, low"]);
    labels(
        ACS,
        "'out(x)",
        "'out($0)",
        expect!["x, box, true, false, not"],
    );
}

#[test]
fn a_process_is_an_atom_a_call_or_an_operator() {
    labels(
        PSF,
        "Source(invert(bit))",
        "$0",
        expect![
            "Main, Source, send, sent, Cell, get, store, skip, delta, sum, merge, encaps, hide, interrupt, disrupt, prio"
        ],
    );
    labels(
        PSF,
        "Source(invert(bit))",
        "s$0",
        expect!["send, sent, store, skip, sum"],
    );
    labels(
        MCRL,
        "log(j) . Sink",
        "$0",
        expect!["Count, Sink, log, log, pass, send, take, delta, tau, sum, encap, hide, rename"],
    );
    labels(
        ACS,
        "'out(x); Cell",
        "'out(x); $0",
        expect!["Cell, Count, Main, THEN, done, in, out, show, SKIP, STOP, tau"],
    );
    labels(ACS, "$X; $Y", "$X; $$0", expect!["$X, $Y"]);
    labels(ACS, "'done", "'o$0", expect!["out"]);
    labels(
        XP,
        "show<b>;",
        "$0",
        expect!["Blink, show, skip, alt, seq, par"],
    );
}

#[test]
fn declarations_take_sorts_and_operators_take_sets() {
    labels(PSF, "Source : BIT", "Source : $0", expect!["BIT, PAIR"]);
    labels(PSF, "encaps(H", "encaps($0", expect!["H"]);
    labels(PSF, "| b in BIT }", "| b in $0 }", expect!["BIT, PAIR"]);
    labels(PSF, "encaps(H", "encaps(H + $0", expect!["H"]);
    labels(PSF, "of atoms", "of $0", expect!["BIT, PAIR, atoms"]);
    labels(PSF, "sum(item in ITEM", "sum(item $0", expect!["in"]);
    labels(MCRL, "sum(j:Nat", "sum(j:$0", expect!["Bool, Nat"]);
    labels(
        MCRL,
        "{send, take}",
        "{send, $0}",
        expect!["log, log, pass, send, take"],
    );
    labels(
        MCRL,
        "comm send | take",
        "comm send | $0",
        expect!["log, log, pass, send, take"],
    );
    labels(ACS, "Cell#f", "Cell#$0", expect!["L, f"]);
    labels(XP, "show<Bit>", "show<$0>", expect!["Bit"]);
}

#[test]
fn an_import_takes_modules_blocks_formals_and_actuals() {
    labels(PSF, "    Cell {", "    Ce$0 {", expect!["Cell"]);
    labels(PSF, "to Bits", "to Bit$0", expect!["Bits"]);
    labels(
        PSF,
        "      renamed by [put -> store, flip -> invert]\n",
        "      $0\n",
        expect!["Items, renamed by"],
    );
    labels(
        PSF,
        "Items bound by [ITEM -> BIT] to Bits",
        "Items $0",
        expect!["bound by"],
    );
    labels(PSF, "[ITEM -> BIT]", "[ITEM -> BIT, $0]", expect!["blank"]);
    labels(PSF, "[ITEM -> BIT]", "[ITEM -> $0]", expect!["BIT, PAIR"]);
    labels(
        PSF,
        "[ITEM -> BIT]",
        "[ITEM -> BIT, blank -> $0]",
        expect!["0, 1, blank"],
    );
    labels(
        PSF,
        "flip -> invert]",
        "flip -> invert, $0]",
        expect!["0, 1, BIT, Cell, PAIR, _&_, blank, get, pair"],
    );
    labels(XP, "Bits.flip", "Bits.$0", expect!["Bit, flip, high, low"]);
    labels(XP, "Bits.flip", "$0", expect!["Bits"]);
}

#[test]
fn keywords_start_sections_and_statements() {
    labels(
        PSF,
        "  communications\n",
        "  co$0\n",
        expect!["communications"],
    );
    labels(
        PSF,
        "end Main\n",
        "end Main\n$0",
        expect!["data module, process module"],
    );
    labels(PSF, "end Main", "end $0", expect!["Main"]);
    labels(MCRL, "comm send | take = pass", "co$0", expect!["comm"]);
    labels(
        ACS,
        "wsim(Main, 'show(box(2))).",
        "$0",
        expect!["Cell, Count, Main, THEN, infix, prefix, postfix, strace, ssim, wsim"],
    );
    labels(XP, "  atom\n", "  a$0\n", expect!["atom"]);
}

#[test]
fn only_an_assertion_is_completed_in_a_comment() {
    labels(PSF, "-- The other bit.", "-- The other b$0", expect![""]);
    labels(
        PSF,
        "@deadlock-free Main",
        "@not$0",
        expect!["@not-compare, @not-path"],
    );
    labels(
        PSF,
        "@deadlock-free Main",
        "@compare weak$0",
        expect!["weak, weak-trace, weak-trace-inclusion"],
    );
    labels(
        MCRL,
        "@rewrite even(next(zero))",
        "@rewrite even(n$0",
        expect!["next"],
    );
    labels(
        ACS,
        "@deadlock-free Main",
        "@deadlock-free C$0",
        expect!["Cell, Count"],
    );
}

#[test]
fn a_call_comes_with_places_for_its_arguments() {
    first_snippet(
        PSF,
        "= pair(flip(x), flip(y))",
        "= pa$0",
        expect!["pair(${1:BIT}, ${2:BIT})"],
    );
    first_snippet(
        PSF,
        "= pair(flip(x), flip(y))",
        "= pa$0(x, y)",
        expect!["none"],
    );
    first_snippet(
        MCRL,
        "|| Sink",
        "|| Co$0",
        expect!["Count(${1:k}, ${2:up})"],
    );
    first_snippet(MCRL, "{send, take}", "{send, ta$0}", expect!["none"]);
    first_snippet(
        ACS,
        "| Cell#f",
        "| Cou$0",
        expect!["Count(${1:0}, ${2:step})"],
    );
    first_snippet(XP, "show<b>;", "sh$0", expect!["show<${1:Bit}>"]);
}

#[test]
fn a_long_list_is_cut_but_keeps_the_expected_sort() {
    let others = Vec::from_iter((0..500).map(|number| format!("n{number}"))).join(", ");
    let text = format!(
        "//- a.mcrl\nsort Bool N\nfunc {others} : -> N\nT, F : -> Bool\nact a : Bool\ninit a($0)"
    );
    let it = Fixture::new(&text);
    let found = procalg_ide::completions(&it.db, it.file, it.offset).unwrap();
    let first = Vec::from_iter(found.items.iter().take(3).map(|item| item.label.as_str()));
    assert_eq!(
        (found.is_cut, found.items.len(), first),
        (true, 200, vec!["F", "T", "n0"])
    );
}

#[test]
fn an_actual_is_offered_before_its_module_is_typed() {
    labels(
        PSF,
        "BIT] to Bits\n      renamed by [put -> store, flip -> invert]",
        "PA$0",
        expect!["PAIR"],
    );
    labels(
        PSF,
        "[ITEM -> BIT]",
        "[ITEM -> BIT, blank -> p$0]",
        expect![""],
    );
}

#[test]
fn a_complete_entry_can_go_on_with_a_keyword() {
    labels(PSF, "1 & y = y", "1 & y = y $0", expect!["when"]);
    labels(PSF, "sent(b) for b in BIT", "sent(b) f$0", expect!["for"]);
}

#[test]
fn an_unclosed_guard_still_knows_its_sorts() {
    labels(
        PSF,
        "encaps(H, Source(invert(0)) || Cell)",
        "[pair(0, $0",
        expect!["bit, 0, 1, blank, invert, invert, pair"],
    );
}

#[test]
fn a_path_holds_atoms_and_closed_terms() {
    labels(
        PSF,
        "@deadlock-free Main",
        "@path Main : (get(0); $0",
        expect!["send, sent, get, store"],
    );
    labels(
        PSF,
        "@deadlock-free Main",
        "@path Main : get(b$0",
        expect!["blank"],
    );
}

#[test]
fn an_argument_of_an_agent_is_what_its_heads_say() {
    labels(
        ACS,
        "Count(2, 1)",
        "Count(2, $0)",
        expect!["box, true, false, not"],
    );
    labels(
        ACS,
        "(Count(2, 1) |",
        "(Cell THEN S$0 |",
        expect!["SKIP, STOP"],
    );
    first_snippet(ACS, "(Count(2, 1) |", "(Cell TH$0 |", expect!["none"]);
}

#[test]
fn a_later_line_of_an_assertion_is_completed() {
    let text = "//- a.mcrl
sort Bool func T, F: -> Bool
act going proc P = going . P
% @path P : going;
%   going";
    labels(text, "%   going", "%   go$0", expect!["going"]);
}
