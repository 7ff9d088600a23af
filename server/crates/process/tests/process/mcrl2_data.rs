//! The data of mCRL2 in processes: sums, labels, communication and printing.

use procalg_analysis::Language;

use crate::Fixture;

const DECLARATIONS: &str = "
    sort Key = struct k1 | k2;
    map  spare: Key -> Bool;
    glob any: List(Key); least: Pos;
    act  a, b;  key: Key;  list: List(Key);  number: Int;  subset: FSet(Key);  bag: FBag(Key);
         put, get, pass: Key -> Bool;  put, get, pass: Set(Nat);
    init delta;
";

fn fixture(processes: &str) -> Fixture {
    Fixture::new(Language::Mcrl2, &format!("{DECLARATIONS} proc {processes}"))
}

#[test]
fn sums_list_each_set_and_function_once() {
    let spec = fixture(
        "Sets = sum s: FSet(Key). subset(s) . Sets; Tables = sum f: Key -> Bool. put(f) . Tables;",
    );
    assert_eq!(
        spec.menu("Sets", &[]),
        "subset({k1, k2}) subset({k1}) subset({k2}) subset({})"
    );
    assert_eq!(spec.size("Tables"), (1, 4, 0));
    spec.fails("sum s: Set(Nat). put(s)", "open-step", &["`s`"]);
}

#[test]
fn equal_values_are_one_state() {
    let spec = fixture(
        "Store(s: Set(Key), f: Key -> Bool, c: FBag(Key)) = sum k: Key. (
           a . Store(s = s + {k}) + a . Store(s = !s) + b . Store(f = f[k -> !f(k)])
           + (count(k, c) < 2) -> key(k) . Store(c = {k: 1} + c) + subset({k} * s) . bag(c) . put(f) . delta);
         Start = Store({k: Key | false}, lambda k: Key. true, {:});",
    );
    let states = spec.lts("Start");
    let stores = states.states().filter(|&it| states.steps(it).len() > 1);
    assert_eq!(stores.count(), 4 * 4 * 9);
}

#[test]
fn a_function_that_is_made_from_the_one_before_has_finitely_many_states() {
    let spec = fixture(
        "Flip(f: Key -> Bool) = f(k1) -> a . Flip(lambda k: Key. !f(k)) <> b . Flip(lambda k: Key. !f(k));",
    );
    assert_eq!(spec.size("Flip(lambda k: Key. k == k1)"), (3, 3, 0));
}

#[test]
fn equal_values_communicate_however_they_are_written() {
    let spec = fixture("X = a;");
    let meeting = |one: &str, other: &str| {
        let parties = format!("put({one}) . a || get({other})");
        format!("hide({{pass}}, allow({{pass, a}}, comm({{put|get -> pass}}, {parties})))")
    };
    let first = "lambda k: Key. k == k1";
    spec.same(&meeting(first, "lambda k: Key. k != k2"), "tau . a");
    spec.same(&meeting(first, "lambda k: Key. k == k2"), "delta");
    spec.same(&meeting("{n: Nat | n < 2}", "{1, 0}"), "tau . a");
    spec.same(&meeting("{n: Nat | n < 2}", "{0}"), "delta");
    spec.fails(&meeting(first, "spare"), "stuck-guard", &["spare"]);
}

#[test]
fn a_global_variable_has_one_value() {
    let spec = fixture("X = list(any) . number(least);");
    spec.same("X", "list([]) . number(1)");
}

#[test]
fn a_label_reads_back() {
    let spec =
        fixture("X = bag({k2: 1, k1: 2}) . list([k1] <| k2) . number(2 - 5) . put({1, 0}) . a;");
    let trace = [
        "bag({k1: 2, k2: 1})",
        "list([k1, k2])",
        "number(-3)",
        "put({0, 1})",
    ];
    for (done, label) in trace.iter().enumerate() {
        assert_eq!(spec.menu("X", &trace[..done]), *label);
    }
    assert_eq!(
        spec.menu("X", &[trace[0], trace[1], "number(3 * 2 div 2 - 6)"]),
        trace[3]
    );
}

#[test]
fn a_process_is_printed_as_it_is_written() {
    for text in [
        "sum k: Key. (k == k1) -> key(k) . X <> b + a|b . tau",
        "(sum k: Key. key(k)) . (a + b) || (spare(k1) -> a)",
        "block({a}, hide({b}, rename({a->b}, allow({a|b, b}, comm({put|get -> pass}, a ||_ b)))))",
        "(k1 in [k2] ++ [k1]) -> number(-(1 + 2) * 3 - -4) @ 2",
        "(exists m,n: Nat. m < 2 && (n == j whr j = 1 end)) -> put(spare[k1 -> true])",
        "put({ n: Nat | n > 1 } - {3}) . put(lambda k: Key. !spare(k))",
    ] {
        let flat = fixture(&format!("X = {text};")).flat;
        let definition = &flat.spec().processes[0].definitions[0];
        let printed = flat
            .spec()
            .behaviour_text(&definition.body, &definition.variables);
        assert_eq!(printed, text.replace("-(1 + 2)", "(-(1 + 2))"));
    }
}
