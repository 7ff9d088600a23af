//! Reading and writing files.

use expect_test::{Expect, expect};
use procalg_lts::{Budget, Format, Labels, Lts, compare, read_aut, write};
use procalg_spec::{Control, Outcome};

use crate::systems::{build, for_seeds, pick, random, system, text, transitions};

fn read(bytes: impl AsRef<[u8]>) -> Outcome<Lts> {
    read_aut(bytes.as_ref(), "in.aut", None, &Budget::default())
}

fn check(bytes: impl AsRef<[u8]>, expected: Expect) {
    expected.assert_eq(&match read(bytes) {
        Ok(lts) => format!("from {}: {}", lts.initial().index(), text(&lts)),
        Err(failure) => failure.to_string(),
    });
}

fn written(lts: &Lts, format: Format) -> Outcome<String> {
    let mut bytes = Vec::new();
    write(lts, format, "tau", &mut bytes, &Control::default())?;
    Ok(String::from_utf8(bytes).unwrap())
}

#[test]
fn a_cancelled_run_spells_no_labels() {
    let text = "des (0,1,2)\n(0,a,1)\n".as_bytes();
    let lts = procalg_lts::read_aut(text, "in.aut", None, &Default::default()).unwrap();
    let control = Control::default();
    control.cancel();
    let cancelled = procalg_spec::Failure::cancelled();
    assert_eq!(lts.label_texts(&control), Err(cancelled));
}

#[test]
fn reads_what_other_tools_write() {
    check(
        " des ( 2 , 3 , 3 ) \r\n\r\n( 2 , \"r(a, b)\" , 0 )\r\n(0,i,1)\r\n\t(1, s(a,b) ,2)",
        expect!["from 2: 0 tau 1; 1 s(a,b) 2; 2 r(a, b) 0"],
    );
    check(
        "des(0,3,2)\r(0,\"tau\",1)\r(0,\"i\",1)\r(1,\"say(\"x\",1)\",0)\r",
        expect![[r#"from 0: 0 tau 1; 0 i 1; 1 say("x",1) 0"#]],
    );
    check(
        "des (0,2,2)\n(0,\"café\",1)\n(1,\"G !1 !2\",0)\n\n",
        expect!["from 0: 0 café 1; 1 G !1 !2 0"],
    );
    check("des (0,0,1)", expect!["from 0: "]);
    check(
        "des\u{a0}(0,1,2)\n(0,\u{a0}a,\u{a0}1)",
        expect!["from 0: 0 a 1"],
    );
}

#[test]
fn names_the_line_of_an_error() {
    check(
        b"des (0,2,2)\n(0,caf\xe9,1)\n(0,caf\xe8,1)\n",
        expect!["in.aut, line 2: this is not UTF-8; save the file as UTF-8"],
    );
    check(
        "",
        expect![
            "in.aut, line 1: the file is empty; it should start with `des (initial,transitions,states)`"
        ],
    );
    check(
        "\ndes (0,1)\n",
        expect![
            "in.aut, line 2: expected the header `des (initial,transitions,states)`, found `des (0,1)`"
        ],
    );
    check(
        "des (2,0,2)\n",
        expect![
            "in.aut, line 1: the initial state is 2, but the header announces only the states 0 to 1"
        ],
    );
    check(
        "des (0,2,2)\n(0,a,1)\n",
        expect!["in.aut, line 1: the header announces 2 transitions, but the file has 1"],
    );
    check(
        "des (0,1,2)\r\n(0,a,1)\r\n(1,a,0)\r\n",
        expect!["in.aut, line 3: this transition is one more than the 1 that the header announces"],
    );
    check(
        "des (0,1,2)\n\n(0,a,2)\n",
        expect!["in.aut, line 3: there is no state 2: the header announces only the states 0 to 1"],
    );
    check(
        "des (0,1,2)\n(0,\"a,1)\n",
        expect!["in.aut, line 2: the label lacks its closing quote"],
    );
    check(
        "des (0,1,2)\n(0,“a”,1)\n",
        expect![[r#"in.aut, line 2: the label stands in curly quotes; write `"`"#]],
    );
    check(
        "des (0,1,2)\n(0,,1)\n",
        expect!["in.aut, line 2: the transition has no label"],
    );
    check(
        "des (0,1,2)\n(0,a,-1)\n",
        expect![[r#"in.aut, line 2: expected a transition such as `(0,"a",1)`, found `(0,a,-1)`"#]],
    );
    check(
        "des (0,1,2)\n(0,a,18446744073709551617)\n",
        expect![[
            r#"in.aut, line 2: expected a transition such as `(0,"a",1)`, found `(0,a,18446744073709551617)`"#
        ]],
    );
    check(
        "des (0,1,99999999999)\n",
        expect!["in.aut, line 1: the header announces more than 2000000000, which is the most"],
    );
}

#[test]
fn what_is_written_reads_back() {
    for_seeds(20, |rng| {
        let most_states = if rng.bool() { 10 } else { 20_000 };
        let lts = random(rng, most_states);
        let text = written(&lts, Format::Aut).unwrap();
        let ending = if rng.bool() { "\n" } else { "\r\n" };
        let sorted = |lts: &Lts| {
            transitions(lts)
                .into_iter()
                .collect::<std::collections::BTreeSet<_>>()
        };
        assert_eq!(
            sorted(&read(text.replace('\n', ending)).unwrap()),
            sorted(&lts)
        );
    });
    let awkward = build([(0, "i", 1), (1, &*"long".repeat(100_000), 0)]);
    assert_eq!(
        text(&read(written(&awkward, Format::Aut).unwrap()).unwrap()),
        text(&awkward)
    );
}

#[test]
fn i_is_silent_unless_the_file_has_tau_or_the_user_says_otherwise() {
    let silent = |body: &str, internal| {
        let file = format!("des (0,2,3)\n{body}");
        let lts = read_aut(file.as_bytes(), "in.aut", internal, &Budget::default()).unwrap();
        Vec::from_iter(transitions(&lts).into_iter().map(|step| step.1))
    };
    assert_eq!(silent("(0,i,1)\n(1,i(),2)", None), ["tau", "i"]);
    assert_eq!(silent("(0,i,1)\n(1,tau,2)", None), ["i", "tau"]);
    assert_eq!(silent("(0,i,1)\n(1,tau,2)", Some("i")), ["tau", "tau"]);
    assert_eq!(silent("(0,i,1)\n(1,step,2)", Some("step")), ["i", "tau"]);
}

#[test]
fn a_line_holds_one_transition_with_one_target() {
    for line in ["(0,a,1) (1,b,0)", "(0,\"a\",1)(1,\"b\",0)"] {
        check(
            format!("des (0,1,2)\n{line}"),
            expect!["in.aut, line 2: the line has two transitions; give each a line of its own"],
        );
    }
    check(
        "des (0,1,2)\n(0,\"a\",0 1/2 1)",
        expect![
            "in.aut, line 2: this is a distribution, and probabilistic systems are not supported"
        ],
    );
}

#[test]
fn spellings_of_one_label_are_one_and_others_stay_apart() {
    let same = [
        ["a(1, {2, 3})", "a(1,{2,3})"],
        ["a|b(1)|a", "b( 1 ) | a | a"],
        ["a|tau", "a"],
        ["put(\"a, b\")", "put('a, b')"],
        ["G !1  !2", "G !1 !2"],
        ["r({3: 1}, 1 / 2, f[1 -> 2])", "r({3:1},1/2,f[1->2])"],
    ];
    let different = [
        ["a|a", "a"],
        ["a(1|2)", "a(2|1)"],
        ["a({1, 2})", "a(1, 2)"],
        ["a([1])", "a({1})"],
        ["a(x-y)", "a(x - y)"],
        ["a(x y)", "a(xy)"],
        ["put('a b')", "put('ab')"],
        ["G !1", "G(1)"],
        ["G !\"a, b\"", "G !\"a,b\""],
        ["G !\\\"a, b\\\"", "G !\\\"a,b\\\""],
        ["G !' '", "G !''"],
        ["G !A|B", "B|G !A"],
        ["a(x & ~y)", "a(x &~ y)"],
        ["tau()", "tau"],
        ["Terminate()", "Terminate"],
    ];
    let ids = |pair: [&str; 2]| {
        let mut labels = Labels::default();
        pair.map(|text| labels.read(text))
    };
    for pair in same {
        assert_eq!(ids(pair)[0], ids(pair)[1], "{pair:?}");
    }
    for pair in different {
        assert_ne!(ids(pair)[0], ids(pair)[1], "{pair:?}");
    }
}

#[test]
fn every_label_that_is_read_can_be_written_and_read_again() {
    let pieces = [
        "a",
        "i",
        "tau",
        "Terminate",
        "1",
        "(",
        ")",
        "[",
        "]",
        "{",
        "}",
        ",",
        "|",
        "\"",
        "'",
        " ",
        "!",
        "\\",
        "é",
    ];
    let mut readable = 0;
    for_seeds(20_000, |rng| {
        let label: String = (0..rng.usize(1..7)).map(|_| pick(rng, &pieces)).collect();
        let Ok(mut lts) = read(format!("des (0,1,2)\n(0,\"{label}\",1)")) else {
            return;
        };
        readable += 1;
        let file = written(&lts, Format::Aut).unwrap();
        let mut again = read(&file).expect(&file);
        let found = compare(
            &mut lts,
            &mut again,
            crate::systems::relation_named("strong"),
            None,
            &Budget::default(),
        );
        assert_eq!(found, Ok(None), "{label} as {file}");
    });
    assert!(readable > 19_000);
}

#[test]
fn hides_the_parts_of_a_bag_one_by_one() {
    let entries = ["a".to_owned(), "b(1)".to_owned()];
    let (hidden, absent) = system("0 a(1)|b(2) 1 b(1)|a(2) 2 c|a|a 3")
        .hide(&entries)
        .unwrap();
    assert_eq!(
        (text(&hidden).as_str(), absent.len()),
        ("0 b(2) 1; 1 tau 2; 2 c 3", 0)
    );
}

#[test]
fn hides_by_name_or_by_label() {
    let entries = ["a", "b( 2 )", "c"].map(String::from);
    let (hidden, absent) = system("0 a(1) 1 a(2) 2 b(1) 3 b(2) 4 ab 5")
        .hide(&entries)
        .unwrap();
    assert_eq!(absent, ["c"]);
    assert_eq!(text(&hidden), "0 tau 1; 1 tau 2; 2 b(1) 3; 3 tau 4; 4 ab 5");
}

#[test]
fn dot_marks_the_start_and_the_ends() {
    expect![[r##"
        digraph lts {
          node [shape=circle, style=filled, fillcolor=white];
          0 [fillcolor="#b7e4c7"];
          0 -> 3 [label="tau", style=dashed];
          0 -> 1 [label="say(\"x\")"];
          1;
          1 -> 2 [label="Terminate"];
          2 [fillcolor="#d9d9d9"];
          3 [fillcolor="#f4a6a6"];
        }
    "##]]
    .assert_eq(&written(&system("0 say(\"x\") 1 Terminate 2; 0 tau 3"), Format::Dot).unwrap());
}

#[test]
fn svg_shows_every_state_and_escapes_labels() {
    for_seeds(30, |rng| {
        let lts = random(rng, 12);
        assert_eq!(
            written(&lts, Format::Svg)
                .unwrap()
                .matches("<circle")
                .count(),
            lts.state_count()
        );
    });
    let picture = written(&system("0 less(a<b&c) 0"), Format::Svg).unwrap();
    assert!(picture.contains("less(a&lt;b&amp;c)"), "{picture}");
    let large = build((0..5000).map(|state| (state, "a", state + 1)));
    expect!["5001 states and 5000 transitions are too many to draw; the most are 2000 and 10000. Reduce the system first, or write .dot"].assert_eq(&written(&large, Format::Svg).unwrap_err().message);
}
