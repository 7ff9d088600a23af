//! Sums and quantifiers whose guards bound their variables.

use std::collections::BTreeSet;

use procalg_analysis::Language;

use crate::random_guards::Claim;
use crate::twins::seeds;
use crate::{Fixture, are_bisimilar};

fn psf(definitions: &str) -> Fixture {
    let text = format!(
        "process module M begin
           imports Numbers
           sorts PAIR
           functions pair : NUMBER # BOOLEAN -> PAIR  first : PAIR -> NUMBER
             small, digit : NUMBER -> BOOLEAN
           atoms a, s, r, c : NUMBER  b : NUMBER # NUMBER  show : PAIR
           processes P  Planned, General : NUMBER  Body : NUMBER # NUMBER # NUMBER
           sets of atoms H = {{ s(n), r(n) | n in NUMBER }}
           communications s(n) | r(n) = c(n) for n in NUMBER
           variables x, y, p : -> NUMBER  t : -> BOOLEAN
           equations
             [1] first(pair(x, t)) = x
             [2] small(x) = lt(abs(x), 2)
             [3] digit(x) = true when ge(x, 0) = true, lt(x, 3) = true
             [4] digit(x) = false
           definitions {definitions}
         end M"
    );
    Fixture::new(Language::Psf, &text)
}

/// The labels of the first state.
fn first_labels(fixture: &Fixture, process: &str) -> Result<BTreeSet<String>, &'static str> {
    let lts = fixture
        .explorer(process)
        .lts()
        .map_err(|it| it.code.name())?;
    let steps = lts.steps(lts.initial()).iter();
    Ok(steps
        .map(|it| lts.labels().text(it.label).replace(' ', ""))
        .collect())
}

#[track_caller]
fn allows(guard: &str, values: &str) {
    let fixture = psf(&format!("P = sum(n in NUMBER, [{guard}] -> a(n))"));
    let labels: BTreeSet<_> = values
        .split_whitespace()
        .map(|it| format!("a({it})"))
        .collect();
    assert_eq!(first_labels(&fixture, "P"), Ok(labels.clone()));
    assert_eq!(fixture.menu("P", &[]), Vec::from_iter(labels).join(" "));
}

#[test]
fn comparisons_bound_a_sum() {
    allows("and(ge(n, 1), le(n, 3)) = true", "1 2 3");
    allows("or(lt(n, 0), gt(n + 1, 2)) = false", "0 1");
    allows("and(lt(n, 0), gt(n, 0)) = true", "");
    allows("(2 * n) + 1 = 7", "3");
    allows("lt(n * n, 5) = true", "-2 -1 0 1 2");
    allows("div(n, 2) = 3", "6 7");
}

#[test]
fn the_gaps_in_a_range_are_not_listed() {
    allows(
        "or(eq(n, 1), eq(n, 1000000000000)) = true",
        "1 1000000000000",
    );
    allows(
        "small(n - 100000000000000000000) = true",
        "99999999999999999999 100000000000000000000 100000000000000000001",
    );
}

#[test]
fn bounds_are_found_in_functions_and_constructors() {
    allows("small(n) = true", "-1 0 1");
    allows("digit(n) = true", "0 1 2");
    let pairs = psf(
        "P = sum(q in PAIR, [digit(first(q) + 2) = true] -> [lt(first(q), -1) = true] -> show(q))",
    );
    assert_eq!(
        pairs.menu("P", &[]),
        "show(pair(-2,false)) show(pair(-2,true))"
    );
}

#[test]
fn one_variable_bounds_another() {
    let guards = "[lt(i, j) = true] -> [and(lt(j, 3), ge(i, 0)) = true] ->";
    let fixture = psf(&format!(
        "P = sum(i in NUMBER, sum(j in NUMBER, {guards} b(i, j)))"
    ));
    assert_eq!(fixture.menu("P", &[]), "b(0,1) b(0,2) b(1,2)");
}

#[test]
fn an_unbounded_sum_is_an_open_step() {
    let fixture = psf("P = sum(n in NUMBER, [lt(n, 5) = true] -> a(n))");
    fixture.fails("P", "open-step", &["`n`", "is infinite"]);
    assert_eq!(
        fixture.with_values(Some("NUMBER"), "-3, 4, 5").size("P").1,
        3
    );
}

#[test]
fn a_long_range_is_listed_only_if_no_partner_picks_from_it() {
    let sum = |end: &str, atom: &str| {
        format!("sum(n in NUMBER, [and(ge(n, 0), lt(n, {end})) = true] -> {atom})")
    };
    let huge = "1000000000000";
    assert_eq!(
        psf(&format!("P = {}", sum("5000", "a(n)"))).size("P").1,
        5001
    );
    psf(&format!("P = {}", sum(huge, "a(n)"))).fails("P", "element-limit", &["`n`", "1048576"]);
    let both = psf(&format!(
        "P = encaps(H, (s(77777777) + s(-1)) || {})",
        sum(huge, "r(n)")
    ));
    assert_eq!(both.menu("P", &[]), "c(77777777)");
    assert_eq!(both.size("P"), (3, 2, 0));
}

/// `General` hides its guard in a call, which leaves it to narrowing.
#[test]
fn bounded_sums_agree_with_trying_all_values() {
    const WINDOW: i64 = 14;
    let (mut listed, mut open) = (0, 0);
    for seed in seeds(150) {
        let claim = Claim::random(seed);
        let guard = claim.psf();
        let fixture = psf(&format!(
            "Planned(p) = sum(i in NUMBER, sum(j in NUMBER, [{guard} = true] -> b(i, j) . delta))
             General(p) = sum(i in NUMBER, sum(j in NUMBER, Body(i, j, p)))
             Body(x, y, p) = [{} = true] -> b(x, y) . delta",
            guard.replace("_i", "x").replace("_j", "y"),
        )
        .replace('_', ""));
        let p = seed as i64 % 5 - 1;
        let found = first_labels(&fixture, &format!("Planned({p})"));
        assert_eq!(
            found,
            first_labels(&fixture, &format!("General({p})")),
            "{guard}, p = {p}"
        );
        let Ok(found) = found else {
            open += 1;
            continue;
        };
        listed += usize::from(!found.is_empty());
        for (i, j) in (-WINDOW..WINDOW).flat_map(|i| (-WINDOW..WINDOW).map(move |j| (i, j))) {
            let is_listed = found.contains(&format!("b({i},{j})"));
            assert_eq!(
                is_listed,
                claim.holds([i, j, p]),
                "{guard} at {i}, {j}, {p}"
            );
        }
    }
    assert!(
        listed > 3 * open / 2 && open > 0,
        "{listed} sums have steps, and {open} are open"
    );
}

/// The functions are partial, so that some guards are stuck.
#[test]
fn a_plan_meets_the_errors_and_warnings_of_narrowing() {
    let (mut errors, mut warned) = (0, 0);
    for seed in seeds(120) {
        let is_psf = seed % 2 == 0;
        let (language, text) = crate::random_guards::with_partial_functions(seed, is_psf);
        let fixture = Fixture::new(language, &text);
        let [planned, general] = ["Planned(d0)", "General(d0)"].map(|process| {
            let explorer = fixture.explorer(process);
            let lts = explorer.lts().map_err(|it| it.code);
            (lts, !explorer.findings.warnings().is_empty())
        });
        assert_eq!(planned.1, general.1, "{text}");
        warned += usize::from(planned.1);
        match (planned.0, general.0) {
            (Ok(planned), Ok(general)) => assert!(are_bisimilar(&planned, &general), "{text}"),
            (planned, general) => {
                assert_eq!(planned.err(), general.err(), "{text}");
                errors += 1;
            }
        }
    }
    assert!(
        errors > 5 && warned > 5,
        "{errors} errors, {warned} warnings"
    );
}
