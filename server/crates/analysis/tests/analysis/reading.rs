//! Terms, labels and processes that a user types.

use expect_test::expect;
use procalg_analysis::{Flat, read_behaviour};
use procalg_spec::{Label, Outcome, Specification, Variables};

use crate::fixture::{flat, mcrl_file, psf_file};

fn secrets() -> Flat {
    flat(psf_file(
        "process module First begin imports Things functions secret : -> S  _&_ : S # S -> S
           atoms a : S  b  processes P : S  sets of atoms H = { b } end First
         process module Second begin imports First functions secret : -> U end Second",
    ))
}

fn outcomes<T>(
    texts: &[&str],
    mut read: impl FnMut(&str) -> Outcome<T>,
    show: impl Fn(T) -> String,
) -> String {
    let line = |text: &&str| match read(text) {
        Ok(value) => format!("{}\n", show(value)),
        Err(failure) => format!("{}: {failure}\n", failure.code.name()),
    };
    texts.iter().map(line).collect()
}

#[test]
fn terms_see_hidden_names_and_a_module_picks_among_equals() {
    let flat = secrets();
    let texts = [
        "Second.secret",
        "secret & (s0 & s0)",
        "secret",
        "f(u0)",
        "f(",
        "s0, s0",
        "Things.secret",
    ];
    let show = |term| flat.spec().term_text(&term, &Variables::new());
    expect![[r#"
        secret
        secret & (s0 & s0)
        ambiguous-name: `secret` is ambiguous: it can be `secret : -> S` of `First` or `secret : -> U` of `Second`; write `First.secret` to pick one
        type-mismatch: the argument of `f` must have sort `S`, but `u0` has sort `U`
        syntax: at column 2: expected a term after `(`
        syntax: expected one term, found several with commas between them
        unresolved-name: no module `Things` in this specification declares `secret`
    "#]].assert_eq(&outcomes(&texts, |text| flat.term(text, None), show));
}

#[test]
fn a_sort_or_the_other_side_settles_an_overload() {
    let flat = secrets();
    let sort = flat.sort("U").expect("a sort");
    let expected = flat.term("Second.secret", None).expect("a term");
    assert_eq!(
        flat.terms("secret, u0", Some(sort)).expect("terms")[0],
        expected
    );
    assert_eq!(flat.term_pair("secret", "u0").expect("a pair").0, expected);
    assert!(flat.terms("s0", Some(sort)).is_err());
}

#[test]
fn an_unknown_name_in_an_open_label_is_a_variable() {
    let (flat, mut variables) = (secrets(), Variables::new());
    assert!(flat.label("a(x)").is_err());
    let first = flat
        .open_label("a(x & x)", &mut variables)
        .expect("a label");
    let second = flat
        .open_label("tau(a(x & x))", &mut variables)
        .expect("a label");
    assert_eq!(second, Label::Silent(Some(Box::new(first))));
    assert_eq!(variables.len(), 1);
    flat.open_label("a(_ & _)", &mut variables)
        .expect("a label");
    assert_eq!(variables.len(), 3);
}

#[test]
fn what_is_printed_reads_back_with_its_parentheses() {
    let psf = [
        "b . (b . b) + (b + (b . b) . b)",
        "sum(x in S, [x = s0] -> (a(x) . P(x)))",
        "encaps(H, hide({a(x) | x in S}, b ||_ (b | skip))) || delta",
        "prio(H > atoms, interrupt(b, b * b))",
    ];
    let mcrl = ["sum(x:Bool, a(x) <| x |> tau) + rename({a->b}, encap({a}, a(T) ||_ delta))"];
    for (flat, texts) in [
        (secrets(), &psf[..]),
        (flat(mcrl_file("act a, b: Bool")), &mcrl),
    ] {
        let mut spec = Specification::clone(flat.spec());
        let mut printed = |text: &str| {
            let (variables, behaviour) =
                read_behaviour(&mut spec, text, &Variables::new()).expect(text);
            spec.behaviour_text(&behaviour, &variables)
        };
        for text in texts {
            // A sequence groups to the right, so those parentheses say nothing.
            assert_eq!(printed(text), text.replace("b . (b . b)", "b . b . b"));
        }
    }
}

#[test]
fn given_variables_keep_their_ids() {
    let mut spec = Specification::clone(secrets().spec());
    let (given, _) = read_behaviour(&mut spec, "sum(x in S, b)", &Variables::new()).expect("a sum");
    let (all, behaviour) =
        read_behaviour(&mut spec, "sum(y in S, a(x & y))", &given).expect("a sum");
    assert_eq!((all.len(), &all[0]), (2, &given[0]));
    assert_eq!(
        spec.behaviour_text(&behaviour, &all),
        "sum(y in S, a(x & y))"
    );
}
