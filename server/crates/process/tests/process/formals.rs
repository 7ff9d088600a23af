//! Generic modules whose parameters no import has bound.

use procalg_analysis::Language;

use crate::Fixture;

fn generic(definitions: &str) -> Fixture {
    let text = format!(
        "process module M begin
           parameters Given begin
             sorts ITEM
             functions N : -> NATURAL  e : -> ITEM  next : ITEM -> ITEM  ok : ITEM -> BOOLEAN
           end Given
           imports Naturals
           atoms a  send, read, pass : NATURAL  put, get, move : ITEM  show : BOOLEAN
           processes P  Q : NATURAL  R : ITEM
           sets of atoms H = {{ send(n), read(n) | n in NATURAL }} + {{ put(x), get(x) | x in ITEM }}
                         Low = {{ send(0) }}
           communications send(n) | read(n) = pass(n) for n in NATURAL
                          put(x) | get(x) = move(x) for x in ITEM
           variables i : -> NATURAL  y : -> ITEM
           definitions {definitions}
         end M"
    );
    Fixture::new(Language::Psf, &text)
}

#[track_caller]
fn needs(formal: &str, definitions: &str) {
    generic(definitions).fails(
        "P",
        "unbound-parameter",
        &[&format!("`{formal}` is a formal")],
    );
}

#[test]
fn nothing_is_decided_by_the_value_of_a_formal_function() {
    needs("N", "P = Q(0)  Q(i) = [lt(i, N) = true] -> a . Q(s(i))");
    needs("N", "P = [N = 0] -> a");
    needs("N", "P = Q(N)  Q(0) = a");
    needs("N", "P = Q(N)  Q(s(i)) = a");
    needs("N", "P = Q(0)  Q(N) = a");
    needs("N", "P = encaps(H, send(N) || read(0))");
    needs("N", "P = encaps(Low, send(N))");
    needs("N", "P = sum(n in NATURAL, [lt(n, N) = true] -> send(n))");
    needs("N", "P = send(mod(3, N))");
    needs("ok", "P = [ok(e) = true] -> a");
    needs("ok", "P = send(if(ok(e), 0, 1))");
    needs("next", "P = R(e)  R(y) = a . R(next(y))");
}

#[test]
fn the_elements_of_a_formal_sort_are_unknown() {
    needs("ITEM", "P = sum(x in ITEM, get(x))");
    needs("ITEM", "P = merge(x in ITEM, get(x))");
}

#[test]
fn a_formal_may_be_passed_on() {
    let size = |definitions| generic(definitions).size("P");
    assert_eq!(
        size("P = Q(s(N))  Q(s(i)) = [i = N] -> send(i + 1) . P"),
        (1, 1, 0)
    );
    assert_eq!(
        size("P = [s(N) = 0] -> a + [lt(N, 0) = false] -> a . P"),
        (1, 1, 0)
    );
    assert_eq!(size("P = sum(b in BOOLEAN, show(b)) . P"), (1, 2, 0));
    let linked = generic("P = encaps(H, put(next(e)) || sum(x in ITEM, get(x) . a))");
    assert_eq!(linked.menu("P", &[]), "move(next(e))");
}
