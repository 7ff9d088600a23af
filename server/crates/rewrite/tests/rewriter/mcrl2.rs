//! The data types of mCRL2.

mod containers;

use procalg_analysis::Flat;
use procalg_rewrite::Options;
use procalg_spec::{Control, Variables};
use procalg_syntax::Language;

const DATA: &str = "
    sort Day = struct mon | tue | wed;
         Shape = struct dot?is_dot | line(length: Nat) | box(length: Nat, filled: Bool)?is_box;
         Shelf = struct shelf(FSet(Day), Nat);
         Unary;
    cons one: Unary;  next: Unary -> Unary;
    map  unknown: Nat;
         favourite: Shape;
         hours: Day -> Nat;
         twice: (Nat -> Nat) # Nat -> Nat;
         shift: Nat -> Nat -> Nat;
         square, blank: Nat -> Nat;
         sign: Int -> Int;
         evens, large: Set(Nat);
    var  d: Day;  f: Nat -> Nat;  m, n: Nat;  p: Pos;  u, v: Unary;
    eqn  hours(d) = 8;
         twice(f, n) = f(f(n));
         shift(m)(n) = m + n;
         square = lambda k: Nat. k * k;
         blank(n) = 0;
         sign(p) = 1;  sign(0) = 0;  sign(-1) = -1;
         evens = {k: Nat | k mod 2 == 0};
         large = {k: Nat | k > 3};
         favourite == dot = false;
         one == next(u) = false;  next(u) == one = false;  next(u) == next(v) = u == v;
    init delta;
";

fn data() -> Flat {
    crate::flatten(Language::Mcrl2, DATA)
}

fn normal_form(flat: &Flat, text: &str) -> String {
    let flat = flat.admitting(|flat| flat.term(text, None));
    let term = flat
        .term(text, None)
        .unwrap_or_else(|it| panic!("{text}: {it}"));
    let (variables, options, control) = (Variables::new(), Options::default(), Control::default());
    let done = procalg_rewrite::rewrite(flat.spec(), &term, &variables, &options, None, &control);
    done.unwrap_or_else(|it| panic!("{text}: {it}")).normal_form
}

/// Each line is `term ~> normal form`.
#[track_caller]
fn check(lines: &str) {
    let flat = data();
    let cases = lines.lines().filter_map(|it| it.trim().split_once(" ~> "));
    let answers = cases.map(|(term, expected)| (term, normal_form(&flat, term), expected));
    let wrong: Vec<_> = answers
        .filter(|(_, found, expected)| found != expected)
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn numbers() {
    check(
        "-9 div 4 ~> -3
         -9 mod 4 ~> 3
         exp(10, 20) + 1 ~> 100000000000000000001
         1 / 4 - 3 / 4 ~> -1 / 2
         succ(pred(0)) + abs(-2) + sqrt(17) ~> 6
         round(-1 / 2) + floor(-1 / 2) + ceil(1 / 9) ~> 0
         Int2Nat(2 - 3) ~> Int2Nat(-1)
         (unknown + 1) * (0 - 2) ~> (unknown + 1) * (-2)",
    );
}

#[test]
fn a_pattern_of_a_smaller_sort_takes_only_its_own_numbers() {
    check("[sign(7), sign(0), sign(-1), sign(-2)] ~> [1, 0, -1, sign(-2)]");
}

#[test]
fn structured_sorts() {
    check(
        "length(line(2)) + length(box(3, true)) ~> 5
         length(dot) ~> length(dot)
         [is_dot(dot), is_box(line(1))] ~> [true, false]
         dot < line(0) && box(1, true) < box(2, false) && wed >= tue ~> true
         shelf({mon}, 9) < shelf({mon, tue}, 0) ~> true
         shelf({mon}, 0) < shelf({tue}, 0) ~> false",
    );
}

#[test]
fn lists() {
    check(
        "(1 |> [2]) ++ ([3] <| 4) ~> [1, 2, 3, 4]
         [[mon, tue] . 1, rhead([mon, wed]), head([mon])] ~> [tue, wed, mon]
         rtail(tail([1, 2, 3])) ~> [2]
         #[mon, mon] == 2 && mon in [tue, mon] && [mon] < [mon, mon] ~> true
         mon |> tail(tail([tue])) ~> mon |> tail([])",
    );
}

#[test]
fn an_equality_that_is_not_decided_is_stuck() {
    check(
        "unknown == 1 ~> unknown == 1
         [line(unknown)] == [dot] ~> false
         [favourite] != [dot] ~> true
         unknown == 1 && false ~> false
         if(unknown > 0, 1, 2) ~> if(unknown > 0, 1, 2)
         [next(one)] == [one] ~> false
         #{one, next(one), one} ~> 2
         one < next(one) ~> one < next(one)",
    );
}

#[test]
fn functions() {
    check(
        "twice(square, 3) + twice(shift(10), 1) + twice(blank, 5) ~> 102
         (lambda m: Nat. lambda n: Nat. m + n)(2) ~> lambda n: Nat. 2 + n
         hours[mon -> 1][wed -> 2][tue -> 8] ~> hours[wed -> 2][mon -> 1]
         hours == (lambda d: Day. Pos2Nat(8)) ~> true
         hours[tue -> 0] == (lambda d: Day. Pos2Nat(8)) ~> false
         blank[1 -> 2] == blank[2 -> 1] ~> false
         (m * n whr m = 2, n = m + 1 end) whr m = 10 end ~> 22",
    );
}

#[test]
fn quantifiers() {
    check(
        "forall d: Day. exists n: Nat. n < 9 && hours(d) == n ~> true
         exists s: FSet(Day). #s == 2 && !(mon in s) ~> true
         exists s: FSet(Day). #s == 4 ~> false
         forall f: Day -> Bool. f(mon) || !f(mon) ~> true
         exists f: Day -> Bool. f(mon) && !f(tue) ~> true",
    );
}

#[test]
fn sets_and_bags() {
    check(
        "{3, 1, 3} + {2} - {1} ~> {2, 3}
         {d: Day | d != tue} ~> {mon, wed}
         !{tue} ~> {mon, wed}
         evens - {2, 3} + {5} ~> ({ k: Nat | k mod 2 == 0 } + {5}) - {2}
         evens - {2} + {2} == evens ~> true
         evens * large == large * evens ~> true
         Bag2Set(Set2Bag(evens)) == evens ~> true
         {1, 2, 4} * evens ~> {2, 4}
         {mon: 2, tue: 0} + {wed: 1, mon: 1} - {wed: 4} ~> {mon: 3}
         {d: Day | hours(d)} * {tue: 9} ~> {tue: 8}
         Set2Bag({mon}) <= {mon: 2} && Bag2Set({mon: 2}) == {mon} ~> true",
    );
}

#[test]
fn only_what_is_used_is_made() {
    let flat = crate::flatten(Language::Mcrl2, "act a: List(Bool); init a([true] ++ []);");
    let functions = flat.spec().functions.iter();
    let names: Vec<_> = functions.map(|it| it.declaration.name.as_str()).collect();
    assert_eq!(names, ["false", "true", "[]", "|>", "++"]);
}
