//! What an edit makes the database do again, and that the answers are those of a fresh start.

use std::sync::{Arc, Mutex};

use procalg_analysis::{Analysis, Language, Role};
use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};

use crate::fixture::{BOOL, THINGS};

const CELLS: &str = "
    process module Cell begin
      parameters Items begin sorts ITEM functions f : ITEM -> ITEM end Items
      exports begin atoms get, put : ITEM processes Cell end
      variables x : -> ITEM
      equations [1] f(f(x)) = x
      definitions Cell = sum(i in ITEM, get(i) . put(f(i))) . Cell
    end Cell
    process module Left begin
      imports Cell { Items bound by [ ITEM -> S ] to Things renamed by [ Cell -> Left, put -> out ] }
    end Left
";

const PAIR: &str = "
    process module Pair begin
      imports Left, Cell { Items bound by [ ITEM -> S ] to Things renamed by [ get -> take ] }
      atoms pass : S  processes Pair
      sets of atoms H = { out(x), take(x) | x in S }
      communications out(x) | take(x) = pass(x) for x in S
      definitions Pair = encaps(H, Left || Cell) -- @path Pair : get(s0)
    end Pair
";

const TOGGLE: &str = "map not: Bool -> Bool var b: Bool rew not(T) = F not(b) = T
    act a, c, d: Bool comm a | c = d proc X(b:Bool) = a(b) . X(not(b)) <| b |> delta
    init encap({a, c}, X(T) || sum(b:Bool, c(b)))";

const STACK: &str = "sort Item = struct item(size: Pos)?is_item | gap; Stack = List(Item);
    map total: Stack -> Nat; var i: Item; s: Stack;
    eqn total([]) = 0; total(i |> s) = if(is_item(i), size(i), 0) + total(s);
    act push, pop, move: Item; % @rewrite total([gap])
    proc P(s: Stack) = sum i: Item . (total(s) < 3) -> push(i) . P(s = i |> s);
         Q = pop(gap) . Q;
    init allow({move}, comm({push | pop -> move}, P([]) || Q));";

fn workspace() -> Vec<(&'static str, String)> {
    let texts = [
        THINGS.into(),
        CELLS.into(),
        PAIR.into(),
        format!("{BOOL}{TOGGLE}"),
        STACK.into(),
    ];
    [
        "things.psf",
        "cells.psf",
        "pair.psf",
        "toggle.mcrl",
        "stack.mcrl2",
    ]
    .into_iter()
    .zip(texts)
    .collect()
}

fn set(analysis: &mut Analysis, path: &str, text: &str) {
    let language = Language::from_path(path).expect("a known ending");
    analysis.set_file(path, text, language, Some("here"));
}

/// All diagnostics, with paths in place of the handles of files.
fn diagnostics(analysis: &Analysis) -> Vec<String> {
    let mut lines = Vec::new();
    for file in analysis.files() {
        for found in analysis.diagnostics(file) {
            let related = found
                .related
                .iter()
                .map(|(place, text)| (analysis.path(place.file), place.range, text));
            let details = (
                found.range,
                found.code.name(),
                &found.message,
                &found.fixes,
                related.collect::<Vec<_>>(),
            );
            lines.push(format!("{} {details:?}", analysis.path(file)));
        }
    }
    lines.sort();
    lines
}

/// The queries that were run.
type Log = Arc<Mutex<Vec<String>>>;

fn observed() -> (Analysis, Log) {
    let log = Log::default();
    let writer = log.clone();
    let analysis = Analysis::observed(move |event| {
        if let salsa::EventKind::WillExecute { database_key } = event.kind {
            writer
                .lock()
                .expect("a log")
                .push(format!("{database_key:?}"));
        }
    });
    (analysis, log)
}

fn runs(log: &Log, query: &str) -> usize {
    let log = log.lock().expect("a log");
    log.iter().filter(|it| it.starts_with(query)).count()
}

/// How many modules are checked and how many are normalised after one replacement in `cells.psf`.
fn work_after(old: &str, new: &str) -> [usize; 2] {
    let (mut analysis, log) = observed();
    workspace()
        .iter()
        .for_each(|(path, text)| set(&mut analysis, path, text));
    diagnostics(&analysis);
    log.lock().expect("a log").clear();
    set(&mut analysis, "cells.psf", &CELLS.replace(old, new));
    diagnostics(&analysis);
    ["findings(", "normal_form("].map(|query| runs(&log, query))
}

#[test]
fn an_edit_in_an_equation_or_a_process_checks_no_importer_again() {
    assert_eq!(work_after("f(f(x)) = x", "f(f(f(x)))\n = nope"), [1, 0]);
    assert_eq!(work_after("put(f(i))", "put(i)"), [1, 0]);
}

#[test]
fn an_edit_in_a_declaration_checks_the_importers_again() {
    assert_eq!(work_after("get, put", "get, put, reset"), [3, 3]);
}

#[test]
fn an_edit_in_a_large_mcrl_file_checks_one_group_of_rules_again() {
    let group = |n| format!("map f{n}: Bool -> Bool var b: Bool rew f{n}(b) = b\n");
    let text = BOOL.to_owned() + &(0..40).map(group).collect::<String>();
    let (mut analysis, log) = observed();
    set(&mut analysis, "large.mcrl", &text);
    assert_eq!(diagnostics(&analysis), Vec::<String>::new());
    for (rule, code) in [
        ("f7(b) = f8", "type-mismatch"),
        ("f7(b) = b f3(T) = F", "hidden-equation"),
    ] {
        log.lock().expect("a log").clear();
        set(
            &mut analysis,
            "large.mcrl",
            &text.replace("f7(b) = b", rule),
        );
        let found = diagnostics(&analysis);
        assert!(found.len() == 1 && found[0].contains(code), "{found:?}");
        assert_eq!(runs(&log, "summary("), 1);
    }
}

#[test]
fn an_edit_in_a_long_section_checks_one_piece_of_it_again() {
    let names = Vec::from_iter((0..100).map(|n| format!("f{n}")));
    let rules: String = names
        .iter()
        .map(|f| format!("  {f}(T) = F\n  {f}(b) = b\n"))
        .collect();
    let text = format!(
        "{BOOL}map {}: Bool -> Bool\nvar b, c: Bool\nrew\n{rules}",
        names.join(", ")
    );
    let text = text.replace("f3(b) = b", "f3(c) = c");
    let (mut analysis, log) = observed();
    set(&mut analysis, "long.mcrl", &text);
    for (old, new, expected) in [
        ("f70(b) = b", "f70(b) = f8", "type-mismatch"),
        ("f70(b) = b", "f70(b) = ", "syntax"),
        ("f3(c) = c", "f3(b) = b", "the variable `c` is never used"),
        ("f70(T) = F", "f3(F) = T", "hidden-equation"),
    ] {
        assert_eq!(diagnostics(&analysis), Vec::<String>::new());
        log.lock().expect("a log").clear();
        set(&mut analysis, "long.mcrl", &text.replace(old, new));
        let found = diagnostics(&analysis);
        assert!(found.len() == 1 && found[0].contains(expected), "{found:?}");
        assert_eq!(runs(&log, "summary("), 1, "{new}");
        set(&mut analysis, "long.mcrl", &text);
    }
}

#[test]
fn an_edit_in_an_entry_of_mcrl2_checks_only_that_entry_again() {
    for (old, new, entries) in [
        ("total([]) = 0", "total([]) =\n 1 + true", 1),
        ("pop(gap) . Q", "pop(gap) . (Q +", 1),
        ("(total(s) < 3)", "(total(s) < 30)", 1),
        ("sort Item", "% A comment.\nsort  Item", 0),
        ("i: Item; s: Stack", "i: Item; s, t: Stack", 3),
        ("Stack -> Nat", "Stack -> Int", 6),
    ] {
        let (mut analysis, log) = observed();
        set(&mut analysis, "stack.mcrl2", STACK);
        assert_eq!(diagnostics(&analysis), Vec::<String>::new());
        log.lock().expect("a log").clear();
        set(&mut analysis, "stack.mcrl2", &STACK.replace(old, new));
        diagnostics(&analysis);
        assert_eq!(runs(&log, "checked_entry("), entries, "{new}");
    }
}

const PIECES: [&str; 24] = [
    "",
    "",
    " ",
    "\n",
    "(",
    ")",
    ",",
    "}",
    "S",
    "U",
    "f",
    "x",
    " end ",
    " = ",
    " -> ",
    " imports Pair ",
    " imports Left, ",
    " sorts S ",
    " atoms get : S ",
    " Things ",
    " data module Things begin ",
    " + Cell ",
    " act ",
    "--",
];

proptest! {
    #![proptest_config(Config { cases: 40, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() })]

    #[test]
    fn after_any_edits_the_diagnostics_are_those_of_a_fresh_start(
        edits in prop::collection::vec((0..4_usize, any::<Index>(), 0..12_usize, 0..PIECES.len() + 4), 1..10),
    ) {
        let (mut analysis, mut files) = (Analysis::default(), workspace());
        files.iter().for_each(|(path, text)| set(&mut analysis, path, text));
        for (file, start, length, piece) in edits {
            diagnostics(&analysis);
            let (path, text) = &mut files[file];
            let start = start.index(text.len() + 1);
            match PIECES.get(piece) {
                Some(piece) => text.replace_range(start..(start + length).min(text.len()), piece),
                None => text.clone_from(&workspace()[file].1),
            }
            set(&mut analysis, path, text);
            if piece == PIECES.len() {
                analysis.remove_file(path);
            }
            prop_assert_eq!(diagnostics(&analysis), diagnostics(&analysis.independent_copy()));
            for file in analysis.files() {
                let length = analysis.text(file).len();
                prop_assert!(analysis.index(file).occurrences.iter().all(|it| usize::from(it.range.end()) <= length));
                if let Err(refusal) = analysis.flatten(file, None) {
                    prop_assert!(refusal.place.is_some() || refusal.failure.code.name() == "unresolved-module");
                }
            }
        }
    }
}

#[test]
fn flattening_one_module_can_be_cancelled_at_each_equation() {
    let checks = Arc::new(Mutex::new(0));
    let counter = checks.clone();
    let mut analysis = Analysis::observed(move |event| {
        if let salsa::EventKind::WillCheckCancellation = event.kind {
            *counter.lock().expect("a count") += 1;
        }
    });
    let text = format!("{BOOL}map f: -> Bool rew {}", "f = T ".repeat(500));
    let file = analysis.set_file("large.mcrl", text, Language::Mcrl, None);
    analysis.diagnostics(file);
    *checks.lock().expect("a count") = 0;
    assert!(analysis.flatten(file, None).is_ok());
    assert!(*checks.lock().expect("a count") >= 500);
}

#[test]
fn the_index_about_an_overload_passes_over_the_rules_of_the_others() {
    let group = |n| format!("sort S{n} map f: S{n} -> Bool\nvar x: S{n} rew f(x) = T\n");
    let (mut analysis, text) = (
        Analysis::default(),
        BOOL.to_owned() + &(0..40).map(group).collect::<String>(),
    );
    let file = analysis.set_file("large.mcrl", text, Language::Mcrl, None);
    let mut overloads = analysis.declarations(file);
    overloads.retain(|it| it.parameters == ["S7"]);
    let index = analysis.index_about(file, &overloads);
    let heads = index
        .occurrences
        .iter()
        .filter(|it| it.role == Role::DefinitionHead);
    assert_eq!(
        Vec::from_iter(heads.map(|it| &it.symbols[0])),
        [&overloads[0]]
    );
}
