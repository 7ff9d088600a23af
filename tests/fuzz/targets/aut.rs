//! A state space is read, reduced, compared with its quotient, written and read again.
#![no_main]

use procalg_fuzz::{bounded, budget};
use procalg_lts::{Equivalence, Format, Relation, compare, read_aut, reduce, write};
use procalg_spec::{Control, Outcome};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    bounded(|control| drop(state_space(bytes, control)));
});

fn state_space(bytes: &[u8], control: &Control) -> Outcome<()> {
    let budget = budget(control);
    let mut lts = read_aut(bytes, "input", None, &budget)?;
    let equivalence = Equivalence::ALL[bytes.len() % Equivalence::ALL.len()];
    let mut quotient = reduce(lts.clone(), equivalence, &budget)?;
    let relation = Relation::Equivalence(equivalence);
    assert!(compare(&mut lts, &mut quotient, relation, None, &budget)?.is_none());
    let mut written = Vec::new();
    write(&quotient, Format::Aut, "tau", &mut written, control)?;
    let again = read_aut(&written[..], "written", None, &budget);
    control.check()?;
    let strong = Relation::Equivalence(Equivalence::Strong);
    let mut again = again.expect("what is written can be read");
    assert!(compare(&mut again, &mut quotient, strong, None, &budget)?.is_none());
    Ok(())
}
