//! Each export of a random specification, read back, has the state space of its source.

use procalg_analysis::{Flat, Language};
use procalg_export::{til_text, with_result_counts};
use procalg_lts::{Budget, Equivalence, Lts, Relation};
use procalg_spec::{Control, Outcome, Specification};

use crate::Fixture;
use crate::random::Generator;

const SEEDS: u64 = 60;
/// The twins of the explorer cover the large systems.
const MAX_STATES: usize = 400;

type Export = fn(&Specification, &Control) -> Outcome<String>;

fn small_lts(
    fixture: &Fixture,
    flat: &Flat,
    process: Option<&str>,
    max_states: usize,
) -> Outcome<Lts> {
    let (mut flat, mut explorer) = (flat.clone(), fixture.explorer("Main"));
    explorer.process = flat.process_or_initial(process)?;
    explorer.spec = flat.spec().clone();
    explorer.budget.max_states = max_states;
    explorer.lts()
}

/// `refusals` are the constructs that the form may refuse.
fn check(source: Language, export: Export, target: Language, refusals: &[&str]) {
    let mut compared = 0;
    for seed in 0..SEEDS {
        let (mut fixture, text) = Generator::new(source, seed).fixture(1 + seed as usize % 3);
        let Ok(mut expected) = small_lts(&fixture, &fixture.flat, Some("Main"), MAX_STATES) else {
            continue;
        };
        let initial = fixture.flat.process("Main").ok();
        let spec = Specification {
            initial,
            ..Specification::clone(fixture.flat.spec())
        };
        let exported = match export(&spec, &Control::default()) {
            Err(failure) if refusals.iter().any(|it| failure.message.contains(it)) => continue,
            outcome => outcome.unwrap_or_else(|failure| panic!("seed {seed}: {failure}\n{text}")),
        };
        let process = matches!(target, Language::Psf | Language::Acs).then_some("Main");
        let read_back = small_lts(
            &fixture,
            &Fixture::new(target, &exported).flat,
            process,
            100 * MAX_STATES,
        );
        let mut actual = read_back
            .unwrap_or_else(|failure| panic!("seed {seed}: {failure}\n{text}\n{exported}"));
        let strong = Relation::Equivalence(Equivalence::Strong);
        let difference =
            procalg_lts::compare(&mut expected, &mut actual, strong, None, &Budget::default());
        assert!(
            difference.expect("a verdict").is_none(),
            "seed {seed}:\n{text}\n{exported}"
        );
        compared += 1;
    }
    assert!(
        compared >= SEEDS / 8,
        "only {compared} exports were compared"
    );
}

#[test]
fn til_keeps_the_behaviour() {
    let tuples: Export = |spec, control| Ok(with_result_counts(&til_text(spec, control)?));
    check(Language::Psf, tuples, Language::Til, &[]);
    check(Language::Mcrl, til_text, Language::Til, &[]);
}

#[test]
fn flat_psf_keeps_the_behaviour() {
    check(Language::Psf, procalg_export::psf_text, Language::Psf, &[]);
}

#[test]
fn plain_acs_keeps_the_behaviour() {
    let export: Export = |spec, _| Ok(procalg_export::acs_text(spec));
    check(Language::Acs, export, Language::Acs, &[]);
}

#[test]
fn a_linear_process_keeps_the_behaviour() {
    check(
        Language::Psf,
        procalg_export::linear_text,
        Language::Mcrl,
        &[],
    );
    check(
        Language::Mcrl,
        procalg_export::linear_text,
        Language::Mcrl,
        &[],
    );
}

#[test]
fn flat_psf_keeps_a_recursion_finite_that_a_choice_on_any_sort_guards() {
    let source = Fixture::new(
        Language::Mcrl,
        "sort Bool Nat Size func T, F: -> Bool  0: -> Nat  S: Nat -> Nat  none, one, many: -> Size
         map size: Nat -> Size  pred, half: Nat -> Nat  case: Size # Nat # Nat # Nat -> Nat
         var k, l, m: Nat
         rew size(0) = none  size(S(0)) = one  size(S(S(k))) = many  pred(0) = 0  pred(S(k)) = k
             case(none, k, l, m) = k  case(one, k, l, m) = l  case(many, k, l, m) = m
             half(k) = case(size(k), 0, 0, S(half(pred(pred(k)))))
         act a: Nat proc Main = a(half(S(S(S(S(S(0)))))))",
    );
    let text = procalg_export::psf_text(source.flat.spec(), &Control::default()).expect("a text");
    let export = Fixture::new(Language::Psf, &text);
    assert_eq!(export.menu("Main", &[]), "a(S(S(0)))");
}
