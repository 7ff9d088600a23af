//! A trace file is read and replayed.
#![no_main]

use std::sync::LazyLock;

use procalg_analysis::Flat;
use procalg_fuzz::{Text, bounded, flatten};
use procalg_process::Bounds;
use procalg_simulate::{Simulation, TraceFile};
use procalg_spec::{Control, Outcome};
use procalg_syntax::Language;

static MUTEX: LazyLock<Flat> = LazyLock::new(|| {
    let text = include_str!("../../../examples/mutex.mcrl");
    flatten(Language::Mcrl, text).expect("the example is sound")
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    bounded(|control| drop(replay(text, control)));
});

fn replay(text: &str, control: &Control) -> Outcome<()> {
    let file = TraceFile::parse(text, "input")?;
    let mut flat = MUTEX.clone();
    let process = flat.process_or_initial(file.process.as_deref())?;
    let mut simulation =
        Simulation::new(flat.spec().clone(), process, &Bounds::default(), control)?;
    simulation.follow(&file.route, &Text(&flat), 200).map(drop)
}
