//! Path expressions on stored systems: examples, and a naive twin that lists the words of a path.

use std::collections::BTreeSet;

use expect_test::{Expect, expect};
use fastrand::Rng;
use procalg_logic::{PathOptions, match_path_in_lts};
use procalg_lts::Budget;

use crate::naive::Naive;
use crate::systems::{for_seeds, pick, random, read_path, system, text};

#[test]
fn a_wildcard_takes_a_new_value_each_time() {
    check(
        "0 up(0) 1 up(1) 2 stop 3",
        "up(_)*; stop",
        "",
        expect!["up(0) up(1) stop"],
    );
}

/// `flags` may hold `weak` and `all`.
fn check(lts: &str, path: &str, flags: &str, expected: Expect) {
    let options = PathOptions {
        weak: flags.contains("weak"),
        all: flags.contains("all"),
    };
    expected.assert_eq(&match read_path(path)
        .and_then(|it| match_path_in_lts(&system(lts), &it, options, &Budget::default()))
    {
        Ok(found) if options.all => found
            .traces
            .iter()
            .map(|it| format!("[{}]", it.join(" ")))
            .collect(),
        Ok(found) => found.run.map_or("no match".to_owned(), |run| {
            system(lts).labels().trace(&run).join(" ")
        }),
        Err(failure) => failure.to_string(),
    });
}

const BUFFER: &str =
    "0 in(1) 1 tau 2 'out(box(1)) 0 in(2) 3 tau 4 'out(box(2)) 0 quit 5 Terminate 6";

#[test]
fn silent_steps_are_skipped_only_if_weak() {
    check(BUFFER, "in(1); 'out(box(1))", "", expect!["no match"]);
    check(
        BUFFER,
        "in(1); 'out(box(1))",
        "weak",
        expect!["in(1) tau 'out(box(1))"],
    );
    check(
        BUFFER,
        "in(_); _",
        "weak all",
        expect!["[in(1) tau][in(1) 'out(box(1))][in(2) tau][in(2) 'out(box(2))]"],
    );
}

#[test]
fn variables_bind() {
    check(
        BUFFER,
        "in(x); tau; 'out(box(x)); in(x)",
        "all",
        expect!["[in(1) tau 'out(box(1)) in(1)][in(2) tau 'out(box(2)) in(2)]"],
    );
    check(
        BUFFER,
        "in(x); _*2; !{in(x), tau, 'out(_), quit}",
        "all",
        expect!["[in(1) tau 'out(box(1)) in(2)][in(2) tau 'out(box(2)) in(1)]"],
    );
    check(
        BUFFER,
        "$X; _^2; $X",
        "all",
        expect!["[in(1) tau 'out(box(1)) in(1)][in(2) tau 'out(box(2)) in(2)]"],
    );
    check(BUFFER, "in(x); tau; 'out(x)", "", expect!["no match"]);
}

#[test]
fn termination_is_no_step() {
    check(BUFFER, "_*5; STOP", "", expect!["quit"]);
    check(BUFFER, "quit; _", "", expect!["no match"]);
}

#[test]
fn a_star_without_a_count_has_no_bound() {
    let chain: String = (0..300).map(|it| format!("{it} a ")).collect();
    let found = match_path_in_lts(
        &system(&format!("{chain}300 b 0")),
        &read_path("_*; b").unwrap(),
        PathOptions::default(),
        &Budget::default(),
    );
    assert_eq!(found.unwrap().run.unwrap().len(), 301);
    check("0 a 1 b 0", "((a; b)*)*; b", "", expect!["no match"]);
    check(
        "0 a 1 a 2 b 3; 1 b 3",
        "a*; b",
        "all",
        expect!["[a b][a a b]"],
    );
    check(
        "0 a 0 b 1",
        "a*; b",
        "all",
        expect![
            "the path is matched after b, but its traces are not all known: infinitely many traces match; give each `*` a count, or ask for one trace"
        ],
    );
}

#[test]
fn a_large_count_costs_nothing() {
    check(
        "0 a 1 b 0",
        "_*1000000000000; STOP",
        "",
        expect!["no match"],
    );
    check(
        "0 a 1 b 0",
        "(a; b)*1000000000000; b",
        "",
        expect!["no match"],
    );
    check(
        "0 a 0 b 0",
        "_^60",
        "all",
        expect![
            "the path is matched after a, a, a, a, …, a, a, a, a (60 steps), but its traces are not all known: the matching traces have more than 5000000 steps together, which is too many to list; lower the counts in the path, or ask for one trace"
        ],
    );
}

#[test]
fn errors_name_the_place() {
    check(
        "0",
        "a;",
        "",
        expect!["in the path, at column 2: expected a path after `;`"],
    );
    check(
        "0",
        "_^; a",
        "",
        expect!["in the path, at column 3: expected the number of repetitions, found `;`"],
    );
    check(
        "0",
        "!{a b}",
        "",
        expect!["in the path, at column 5: expected `,`, found `b`"],
    );
    check(
        "0",
        "(a + b",
        "",
        expect!["in the path, at column 6: expected a closing `)` after `b`"],
    );
    check(
        "0",
        "a^99999999999999999999",
        "",
        expect!["in the path, at column 3: this number is past 64 bits"],
    );
}

#[test]
fn long_paths_need_no_deep_stack() {
    let path = format!("{}b", "a; ".repeat(20_001));
    check("0 a 0", &path, "", expect!["no match"]);
}

type Words = BTreeSet<Vec<&'static str>>;

fn concatenations(left: &Words, right: &Words) -> Words {
    left.iter()
        .flat_map(|one| right.iter().map(move |other| [&one[..], other].concat()))
        .collect()
}

fn interleavings(one: &[&'static str], other: &[&'static str]) -> Words {
    if one.is_empty() || other.is_empty() {
        return [[one, other].concat()].into();
    }
    let led_by = |first: &[&'static str], second| {
        concatenations(
            &[vec![first[0]]].into(),
            &interleavings(&first[1..], second),
        )
    };
    &led_by(one, other) | &led_by(other, one)
}

fn random_path(rng: &mut Rng, size: usize) -> (String, Words) {
    if size == 0 {
        let atom = pick(
            rng,
            &["a", "b", "tau", "_", "!{a}", "!{b,tau}", "STOP", "SKIP"],
        );
        return (
            atom.to_owned(),
            [if atom == "SKIP" { vec![] } else { vec![atom] }].into(),
        );
    }
    let ((left, one), (right, other)) = (random_path(rng, size - 1), random_path(rng, size / 3));
    let count = rng.usize(..3);
    let powers = std::iter::successors(Some(Words::from([vec![]])), |it| {
        Some(concatenations(it, &one))
    });
    match rng.usize(..6) {
        0 => (format!("({left} + {right})"), &one | &other),
        1 => (
            format!("({left} | {right})"),
            one.iter()
                .flat_map(|it| other.iter().flat_map(|other| interleavings(it, other)))
                .collect(),
        ),
        2 => (
            format!("{left}*{count}"),
            powers.take(count + 1).flatten().collect(),
        ),
        3 => (
            format!("{left}^{count}"),
            powers.take(count + 1).last().unwrap(),
        ),
        _ => (format!("({left}; {right})"), concatenations(&one, &other)),
    }
}

/// Each trace by which a state matches a word, with the length of its run.
fn matches(
    naive: &Naive,
    state: usize,
    word: &[&str],
    skipped: Option<&[usize]>,
) -> BTreeSet<(usize, Vec<String>)> {
    let steps = &naive.steps[state];
    if word.is_empty() || word[0] == "STOP" && steps.is_empty() {
        return [(0, Vec::new())].into();
    }
    let mut found = BTreeSet::new();
    for (label, to) in steps {
        let excluded = word[0]
            .strip_prefix("!{")
            .map(|it| it.split([',', '}']).any(|it| it == label));
        if word[0] == "_" || word[0] == label || excluded == Some(false) {
            let rests = matches(naive, *to, &word[1..], skipped.map(|_| &[][..]));
            found.extend(
                rests
                    .into_iter()
                    .map(|(length, rest)| (length + 1, [vec![label.clone()], rest].concat())),
            );
        }
        if let Some(skipped) =
            skipped.filter(|skipped| label == "tau" && *to != state && !skipped.contains(to))
        {
            let rests = matches(naive, *to, word, Some(&[skipped, &[state]].concat()));
            found.extend(rests.into_iter().map(|(length, rest)| (length + 1, rest)));
        }
    }
    found
}

#[test]
fn paths_agree_with_their_words() {
    for_seeds(1500, |rng| {
        let (lts, weak, size) = (random(rng, 4), rng.bool(), rng.usize(1..4));
        let (path, words) = random_path(rng, size);
        if words.iter().any(|word| word.len() > 5) {
            return;
        }
        let (naive, context) = (
            Naive::new(&[&lts]),
            format!("{path} on {}, weak: {weak}", text(&lts)),
        );
        let runs: BTreeSet<_> = words
            .iter()
            .flat_map(|word| matches(&naive, 0, word, weak.then_some(&[])))
            .collect();
        let [one, all] = [false, true].map(|all| {
            match_path_in_lts(
                &lts,
                &read_path(&path).unwrap(),
                PathOptions { weak, all },
                &Budget::default(),
            )
            .unwrap()
        });
        for trace in [&one.run, &all.run].map(|run| run.as_ref().map(|it| lts.labels().trace(it))) {
            assert_eq!(
                trace.as_ref().map(Vec::len),
                runs.first().map(|run| run.0),
                "{context}"
            );
            assert!(
                !naive.run(0, &trace.unwrap_or_default(), false).is_empty(),
                "{context}"
            );
        }
        let traces: BTreeSet<Vec<String>> = runs.into_iter().map(|run| run.1).collect();
        assert_eq!(all.traces.len(), traces.len(), "{context}");
        assert_eq!(BTreeSet::from_iter(all.traces), traces, "{context}");
    });
}
