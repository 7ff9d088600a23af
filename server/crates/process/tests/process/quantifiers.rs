//! Quantifiers, and sums over the several sorts of numbers that mCRL2 has.

use procalg_analysis::Language;

use crate::Fixture;
use crate::random_guards::Claim;
use crate::twins::seeds;

fn mcrl2(body: &str) -> Fixture {
    let text = format!(
        "sort Pair = struct pair(first: Nat, second: Bool); Other;
         act a, s, r, c: Int; is: Bool; list: List(Nat); show: Pair; real: Real;
         map part, deep: Nat -> Bool;
         var k: Nat;
         eqn part(0) = false; part(2) = true; deep(k) = exists b: Bool . deep(k + 1);
         proc P = {body};
         init P;"
    );
    Fixture::new(Language::Mcrl2, &text)
}

#[track_caller]
fn offers(body: &str, labels: &str) {
    let fixture = mcrl2(&format!("{body} . delta"));
    assert_eq!(fixture.menu("P", &[]).replace(", ", ","), labels);
    assert_eq!(
        fixture.size("P").1,
        labels.split_whitespace().count() as u64
    );
}

#[track_caller]
fn is(claim: &str, truth: bool) {
    offers(&format!("is({claim})"), &format!("is({truth})"));
}

#[test]
fn a_variable_stays_within_its_sort() {
    offers("sum n: Nat . (2 * n < 5) -> a(n)", "a(0) a(1) a(2)");
    offers("sum n: Pos . (n * n < 5) -> a(n)", "a(1) a(2)");
    offers("sum n: Nat . (n + 1 == 0 || n == -2) -> a(n)", "");
    offers("sum n: Pos, i: Int . (i == n && i < 2) -> a(i)", "a(1)");
    offers(
        "sum n: Nat, i: Int . (n == i - 1 && -2 < i && i < 2) -> a(i)",
        "a(1)",
    );
    let both = |left, right| format!("allow({{c}}, comm({{s | r -> c}}, ({left}) || ({right})))");
    offers(&both("s(-1) + s(0) + s(1)", "sum n: Pos . r(n)"), "c(1)");
    offers(
        &both("sum i: Int . (i < 2) -> s(i)", "sum n: Nat . r(n)"),
        "c(0) c(1)",
    );
    offers(
        &both("sum i: Nat . (i < 3) -> s(i - 1)", "sum n: Nat . r(n)"),
        "c(0) c(1)",
    );
}

#[test]
fn equality_and_membership_bound_any_sort() {
    offers(
        "sum n: Nat . (n in [7, 1000000000, 7]) -> a(n)",
        "a(1000000000) a(7)",
    );
    offers("sum n: Nat . (n in {3, 50}) -> a(n)", "a(3) a(50)");
    offers(
        "sum l: List(Nat) . (l == [1] || l == [2, 3]) -> list(l)",
        "list([1]) list([2,3])",
    );
    offers(
        "sum p: Pair . (p in [pair(9, true)]) -> show(p)",
        "show(pair(9,true))",
    );
    offers("sum l: List(Bool) . (#l < 2 && true in l) -> a(#l)", "a(1)");
    offers(
        "sum f: Nat -> Nat . (f == lambda n: Nat . n * n) -> a(f(2))",
        "a(4)",
    );
    offers("sum x: Real . (x == 4 / 2) -> real(x)", "real(2)");
}

#[test]
fn a_variable_is_matched_against_a_parameter() {
    let text = "sort Job = struct idle | job(Int, List(Bool)); act a: Nat # Nat;
proc P(j: Job) = sum n: Nat, l: List(Bool) . (j == job(n, l)) -> a(n, #l) . P(job(n - 1, true |> l));
init P(idle);";
    let fixture = Fixture::new(Language::Mcrl2, text);
    assert_eq!(fixture.size("P(job(2, []))"), (4, 3, 1));
    assert_eq!(fixture.size("P(idle)"), (1, 0, 1));
}

#[test]
fn a_bounded_quantifier_is_decided() {
    is("forall n: Nat . n < 5 => n * n < 17", true);
    is("exists n: Nat . n * n == 1370", false);
    is(
        "exists p: Pair . first(p) < 3 && second(p) && first(p) mod 2 == 1",
        true,
    );
    is(
        "forall i: Pos . i < 9 => exists j: Nat . j < i && j + 1 == i",
        true,
    );
    is("forall n: Nat . n in [1, 4] => n mod 3 == 1", true);
}

#[test]
fn a_witness_is_found_in_an_unbounded_domain() {
    is("exists i, j: Int . i * j == 35 && i < j && j < -1", true);
    is("exists n: Nat . n > 1000000000000 && n mod 7 == 3", true);
    is("forall l: List(Nat) . #l < 2 || head(l) < 3", false);
    is("exists x: Real . 0 < x && x < 1", true);
}

#[test]
fn a_quantifier_waits_for_the_variable_of_a_sum() {
    offers(
        "sum n: Nat . ((exists m: Nat . m + m == n) && n < 4) -> a(n)",
        "a(0) a(2)",
    );
}

#[test]
fn a_stuck_body_is_no_verdict() {
    is("exists n: Nat . n < 3 && part(n)", true);
    is(
        "exists n, m: Nat . n < 2 && part(n) && m < 3 && n + m == 2 && m mod 2 == 0",
        false,
    );
    mcrl2("(exists n: Nat . n < 2 && part(n)) -> a(1)").fails("P", "stuck-guard", &[]);
}

#[test]
fn a_search_without_end_stops_and_names_its_variable() {
    let fails =
        |claim: &str, code, words: &[&str]| mcrl2(&format!("is({claim})")).fails("P", code, words);
    fails(
        "exists b: Bool, many: Nat . b && (2 * many) mod 2 == 1",
        "element-limit",
        &["`many`"],
    );
    fails(
        "exists x: Real . x * x == 2",
        "element-limit",
        &["`x`", "cannot be listed"],
    );
    fails("deep(0)", "depth-limit", &["`b`"]);
}

/// The claim is decided for the window, in which any witness must lie.
#[test]
fn quantifiers_agree_with_trying_all_values() {
    let mut verdicts = [0, 0];
    for seed in seeds(60) {
        let (claim, p) = (Claim::random(seed), seed as i64 % 5 - 1);
        let body = claim.mcrl2().replace('_', "");
        let mut pairs = (-6..7).flat_map(|i| (-6..7).map(move |j| [i, j, p]));
        let truth = pairs.any(|it| claim.holds(it));
        let with_p = |claim: String| format!("({claim}) whr p = {p} end");
        is(
            &with_p(format!(
                "exists i, j: Int . {body} && abs(i) < 7 && abs(j) < 7"
            )),
            truth,
        );
        let inner = format!("forall j: Int . abs(j) > 6 || !{body}");
        is(
            &with_p(format!("forall i: Int . i * i < 49 => {inner}")),
            !truth,
        );
        verdicts[usize::from(truth)] += 1;
    }
    assert!(verdicts.iter().all(|&it| it > 5), "{verdicts:?}");
}
