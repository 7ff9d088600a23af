//! Parsing again after an edit, which has a fresh parse as its twin.

use procalg_syntax::{Language, Parse, SyntaxKind, parse, reparse};
use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use crate::sample;

/// Between bars: sound and faulty text of each language, and what half-done typing leaves.
const PIECES: &str = "||| |\n|(|)|{|[|]|,|:|=|;|%|--|x|→|é|sum|\nact sum\n|\nrew |rew|\nreww f(x) = x\n|\nsort\n|\
    \nf(x) = x\nf(x) = x\n|\nf: -> S\n| init |\n% @rewrite T\n|\nproc X = a +|\nvar x: S\n|\nact\n|\nproc\n|\
    \nend\n|end data|\nmodule M begin\n|\ndata module M\n|begin|\n atoms sum\n|\nequations\n|\
    \neqn |\nmap f: S;|<>|->|\nP = a;\n|\nvar y: S;\n|whr|val";

fn check_edits(language: Language, cases: u32) {
    let whole = sample(language).repeat(3);
    let edit = (
        any::<Index>(),
        0..12_usize,
        select(Vec::from_iter(PIECES.split('|'))),
    );
    let config = ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1995),
        failure_persistence: None,
        ..ProptestConfig::default()
    };
    let series = prop::collection::vec(edit, 1..4);
    proptest!(config, |(edits in series, spread in select(vec![1, 40, 4000]))| {
        let (mut texts, centre) = (vec![whole.clone()], edits[0].0.index(whole.len()));
        for (place, length, piece) in edits {
            let mut text = texts[texts.len() - 1].clone();
            let start = text.floor_char_boundary(centre + place.index(spread));
            text.replace_range(start..text.floor_char_boundary(start + length), piece);
            texts.push(text);
        }
        texts.push(whole.clone());
        let mut file = parse(language, &whole);
        for [old, new] in texts.array_windows() {
            file = reparse(&file, old, new);
            prop_assert!(file == parse(language, new), "{new}\nafter\n{old}");
        }
    });
}

/// `PROCALG_SAMPLES` says how many series of edits are tried.
fn samples() -> u32 {
    std::env::var("PROCALG_SAMPLES").map_or(300, |count| count.parse().unwrap())
}

#[test]
fn mcrl_is_as_after_a_fresh_parse() {
    check_edits(Language::Mcrl, samples());
}

#[test]
fn mcrl2_is_as_after_a_fresh_parse() {
    check_edits(Language::Mcrl2, samples());
}

#[test]
fn psf_is_as_after_a_fresh_parse() {
    check_edits(Language::Psf, samples());
}

/// How many nodes of a kind are the same in memory after one replacement.
fn shared(language: Language, text: &str, (old, new): (&str, &str), kind: SyntaxKind) -> usize {
    let before = parse(language, text);
    let after = reparse(&before, text, &text.replace(old, new));
    let addresses = |parse: &Parse| {
        let nodes = parse.syntax().descendants().filter(|it| it.kind() == kind);
        Vec::from_iter(nodes.map(|it| std::ptr::from_ref(&*it.green())))
    };
    let known = addresses(&before);
    addresses(&after)
        .iter()
        .filter(|it| known.contains(it))
        .count()
}

#[test]
fn distant_entries_and_modules_keep_their_trees() {
    let rules: String = (0..20).map(|n| format!("  f{n}(x) = g(x)\n")).collect();
    let mcrl = format!("rew\n{rules}act\n  a\n  b\n");
    let kept = |change| shared(Language::Mcrl, &mcrl, change, SyntaxKind::EQUATION);
    assert_eq!(kept(("f9(x)", "f9(x")), 15);
    assert_eq!(kept(("\nact", "\n  h(\nact")), 18);

    let mcrl2 = format!("eqn\n{}", rules.replace('\n', ";\n"));
    let kept = shared(
        Language::Mcrl2,
        &mcrl2,
        ("f9(x)", "f9(x"),
        SyntaxKind::EQUATION,
    );
    assert_eq!(kept, 15);

    let psf: String = (0..20)
        .map(|n| format!("data module M{n} begin end M{n}\n"))
        .collect();
    let change = ("M9 begin", "M9 begin sorts");
    assert_eq!(shared(Language::Psf, &psf, change, SyntaxKind::MODULE), 15);
}
