//! The sorts and the overloads that expressions of mCRL2 get, and what its names mean.

use expect_test::expect;
use procalg_analysis::{Analysis, File};
use procalg_syntax::{TextRange, TextSize};

use crate::fixture::{listing, mcrl2_file, meanings};

const DECLARATIONS: &str = "
    sort Tree = struct leaf(value: Int)?is_leaf | node(Forest); Forest = List(Tree);
    map p: Pos; n: Nat; i: Int; r: Real; ps: List(Pos); ns: List(Nat);
        fs: FSet(Nat); s: Set(Nat); fb: FBag(Nat); b: Bag(Nat);
        table: Nat -> Bool; grid: Nat -> Nat -> Int; twice: (Int -> Int) # Int -> Int;
        f: Nat -> Bool; f: Int -> Tree; f: Real; few: Nat -> FSet(Nat);
        digits: Nat -> List(Pos);";

fn sort_at(analysis: &Analysis, file: File, text: &str) -> Option<String> {
    let start = TextSize::try_from(analysis.text(file).rfind(text)?).ok()?;
    let range = TextRange::at(start, TextSize::of(text));
    let mut terms = analysis.index(file).terms.iter();
    Some(
        terms
            .find(|it| it.range == range)?
            .sort
            .as_ref()?
            .to_string(),
    )
}

/// Each expression has the sort where nothing is expected of it.
fn have_sorts(cases: &[(&str, &str)]) {
    for (expression, sort) in cases {
        let text = format!("{DECLARATIONS} init (true whr it = ({expression}) end) -> delta;");
        let (analysis, file) = mcrl2_file(&text);
        assert_eq!(listing(&analysis, file, false), "", "{expression}");
        let found = sort_at(&analysis, file, expression);
        assert_eq!(found.as_deref(), Some(*sort), "{expression}");
    }
}

fn fits(expression: &str, sort: &str) -> bool {
    let text = format!("{DECLARATIONS} act show: {sort}; init show({expression});");
    let (analysis, file) = mcrl2_file(&text);
    listing(&analysis, file, false).is_empty()
}

#[test]
fn arithmetic_gives_the_least_sort_that_holds_its_result() {
    have_sorts(&[
        ("n + 2", "Pos"),
        ("n + n", "Nat"),
        ("p - p", "Int"),
        ("p * n", "Nat"),
        ("i mod 4", "Nat"),
        ("i div p", "Int"),
        ("p / p", "Real"),
        ("max(i, p)", "Pos"),
        ("min(n, p)", "Nat"),
        ("abs(i)", "Nat"),
        ("succ(n)", "Pos"),
        ("pred(p)", "Nat"),
        ("exp(p, n)", "Pos"),
        ("exp(p, i)", "Real"),
        ("if(n < r, p, i)", "Int"),
    ]);
}

#[test]
fn a_container_takes_the_widest_sort_of_its_elements() {
    have_sorts(&[
        ("[4, 0, 7]", "List(Nat)"),
        ("[[], [4], [-4]]", "List(List(Int))"),
        ("4 |> ns <| p", "List(Nat)"),
        ("[4] ++ ns", "List(Nat)"),
        ("ps . 0", "Pos"),
        ("{4, i}", "FSet(Int)"),
        ("{p: 4, n: 0}", "FBag(Nat)"),
        ("(e ++ ns whr e = [] end) <| 1", "List(Nat)"),
        ("fs + s", "Set(Nat)"),
        ("s * fs", "FSet(Nat)"),
        ("fs - s", "FSet(Nat)"),
        ("s - {4}", "Set(Nat)"),
        ("!fs", "Set(Nat)"),
        ("b * fb", "FBag(Nat)"),
        ("Set2Bag(fs)", "Bag(Nat)"),
        ("count(4, fb)", "Nat"),
        ("{ k: Pos | k > 4 }", "Set(Pos)"),
        ("{ k: Pos | k }", "Bag(Pos)"),
    ]);
}

#[test]
fn functions_are_values() {
    have_sorts(&[
        ("table[4 -> true]", "Nat -> Bool"),
        ("grid(4)(p)", "Int"),
        ("grid[0 -> grid(1)[2 -> 3]]", "Nat -> Nat -> Int"),
        (
            "lambda t: Forest, k: Pos . t . k",
            "List(Tree) # Pos -> Tree",
        ),
        ("(lambda k: Real . [k])(4)", "List(Real)"),
        ("twice(succ, 4)", "Int"),
        ("value(node([leaf(4)]))", "Int"),
    ]);
}

#[test]
fn the_exact_overload_is_taken_and_else_the_first_that_fits() {
    have_sorts(&[
        ("f(n)", "Bool"),
        ("f(i)", "Tree"),
        ("f(p)", "Bool"),
        ("f + 1", "Real"),
    ]);
    assert!(fits("f(p)", "Tree"));
}

#[test]
fn values_are_upcast_and_never_downcast() {
    for (expression, sort, is_accepted) in [
        ("p", "Real", true),
        ("#ns + 1", "Int", true),
        ("[4, p]", "List(Real)", true),
        ("fs", "Set(Nat)", true),
        ("{}", "Set(Tree)", true),
        ("{4: 1} + {:}", "Bag(Int)", true),
        ("lambda k: Nat . 4", "Nat -> Int", true),
        ("head(ps) + 0", "Nat", true),
        ("n", "Pos", false),
        ("n - 1", "Nat", false),
        ("s", "FSet(Nat)", false),
        ("{}", "Bag(Nat)", false),
        ("table", "Pos -> Bool", false),
    ] {
        assert_eq!(fits(expression, sort), is_accepted, "{expression}: {sort}");
    }
}

#[test]
fn what_mcrl2_does_not_upcast_is_refused_too() {
    assert!(!fits("ps", "List(Nat)"));
    assert!(!fits("head(ps)", "Nat"));
    assert!(!fits("[0, head(ps)]", "List(Nat)"));
    assert!(!fits("few(1)", "Set(Nat)"));
    assert!(!fits("grid(1)(2)", "Real"));
    assert!(!fits("grid(1)[2 -> 3](2)", "Real"));
    assert!(!fits("[ns, digits(1)]", "List(List(Nat))"));
}

#[test]
fn long_chains_and_deep_nests_are_checked() {
    let check = || {
        assert!(fits(&format!("{}[]", "1 |> ".repeat(5000)), "List(Int)"));
        assert!(!fits(&format!("{}true", "1 + ".repeat(5000)), "Int"));
        // Each level would double the time if an argument were typed anew for each attempt.
        let nested = (0..200).fold("[]".to_owned(), |it, _| {
            format!("tail(if(true, [1], {it}))")
        });
        assert!(fits(&nested, "List(Real)"));
    };
    let thread = std::thread::Builder::new().stack_size(8 << 20).spawn(check);
    thread.expect("a thread").join().expect("no panic");
}

#[test]
fn names_lead_to_their_declarations() {
    meanings(
        mcrl2_file(
            "sort S = struct a(k: Nat) | b(k: Nat)?is_b;
map f: S -> Nat; f: Nat -> Nat;
var x: S;
eqn f(x) = f(k(x)) whr x = x end;
glob g: S;
act s: S; s: Nat; % @rewrite f(1)
proc P(x: S) = sum x: S . s(f(x)) . P(x = g);
init hide({s}, P(a(0)));",
        ),
        expect![[r#"
            sort S‹1:6› = struct a‹1:17›(k‹1:19›: Nat) | b‹1:29›(k‹1:19›: Nat)?is_b‹1:39›;
            map f‹2:5›: S‹1:6› -> Nat; f‹2:18›: Nat -> Nat;
            var x‹3:5›: S‹1:6›;
            eqn f‹2:5›(x‹3:5›) = f‹2:18›(k‹1:19›(x‹4:24›)) whr x‹4:24› = x‹3:5› end;
            glob g‹5:6›: S‹1:6›;
            act s‹6:5›: S‹1:6›; s‹6:11›: Nat; % @rewrite f‹2:18›(1)
            proc P‹7:6›(x‹7:8›: S‹1:6›) = sum x‹7:20›: S‹1:6› . s‹6:11›(f‹2:5›(x‹7:20›)) . P‹7:6›(x‹7:8› = g‹5:6›);
            init hide({s‹6:5›‹6:11›}, P‹7:6›(a‹1:17›(0)));"#]],
    );
}

#[test]
fn a_gap_knows_the_sort_that_belongs_there() {
    let (analysis, file) = mcrl2_file("act a: Bool # List(Nat); init a(true, 1 |> );");
    let gap = analysis
        .index(file)
        .terms
        .iter()
        .find(|it| it.sort.is_none());
    assert_eq!(gap.and_then(|it| it.expected.as_deref()), Some("List(Nat)"));
}

#[test]
fn a_structured_sort_is_the_same_wherever_it_is_written() {
    let (analysis, file) = mcrl2_file(
        "sort Bit = struct o | l; Rose = List(struct rose(Rose));
         act a: struct o | l; b: Rose;
         init a(o) . b([rose([])]) . sum x: struct u | v, y: struct u | v . (x == y) -> delta;",
    );
    assert_eq!(listing(&analysis, file, false), "");
}
