//! A proof is read and replayed.
#![no_main]

use std::sync::LazyLock;

use procalg_analysis::{Flat, read_behaviour};
use procalg_fuzz::{bounded, flatten};
use procalg_proof::Proof;
use procalg_syntax::Language;

static BUFFERS: LazyLock<Flat> = LazyLock::new(|| {
    let text = include_str!("../../../examples/buffers.psf");
    flatten(Language::Psf, text).expect("the example is sound")
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    bounded(|control| drop(Proof::new(BUFFERS.spec(), read_behaviour).replay(text, control)));
});
