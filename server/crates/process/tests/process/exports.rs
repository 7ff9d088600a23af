//! Each export of a random specification, read back, has the state space of its source.

use procalg_analysis::{Flat, Language};
use procalg_export::FunctionFormat;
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
    let official: Export =
        |spec, control| procalg_export::til_text(spec, FunctionFormat::Official, control);
    let tuples: Export =
        |spec, control| procalg_export::til_text(spec, FunctionFormat::Tuples, control);
    check(Language::Psf, tuples, Language::Til, &[]);
    check(Language::Mcrl, official, Language::Til, &[]);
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
