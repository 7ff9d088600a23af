//! Reading and writing files.

use expect_test::{Expect, expect};
use procalg_lts::{Budget, Format, Lts, read_aut, write};
use procalg_spec::{Control, Outcome};

use crate::systems::{build, for_seeds, random, system, text, transitions};

fn read(bytes: impl AsRef<[u8]>) -> Outcome<Lts> {
    read_aut(bytes.as_ref(), "in.aut", &Budget::default())
}

fn check(bytes: impl AsRef<[u8]>, expected: Expect) {
    expected.assert_eq(&match read(bytes) {
        Ok(lts) => format!("from {}: {}", lts.initial().index(), text(&lts)),
        Err(failure) => failure.to_string(),
    });
}

fn written(lts: &Lts, format: Format) -> Outcome<String> {
    let mut bytes = Vec::new();
    write(lts, format, &mut bytes, &Control::default())?;
    Ok(String::from_utf8(bytes).unwrap())
}

#[test]
fn reads_what_other_tools_write() {
    check(
        "\u{feff} des ( 2 , 3 , 3 ) \r\n\r\n( 2 , \"r(a, b)\" , 0 )\r\n(0,i,1)\r\n\t(1, s(a,b) ,2)",
        expect!["from 2: 0 tau 1; 1 s(a,b) 2; 2 r(a, b) 0"],
    );
    check(
        "des(0,3,2)\r(0,\"tau\",1)\r(0,\"i\",1)\r(1,\"say(\"x\",1)\",0)\r",
        expect![[r#"from 0: 0 tau 1; 1 say("x",1) 0"#]],
    );
    check(
        b"des (0,2,2)\n(0,\"caf\xe9\",1)\n(1,\"G !1 !2\",0)\n\n",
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
fn hides_by_name_or_by_label() {
    let hidden =
        system("0 a(1) 1 a(2) 2 b(1) 3 b(2) 4 ab 5").hide(&["a".to_owned(), "b( 2 )".to_owned()]);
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
