#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| {
    procalg_fuzz::specification(procalg_syntax::Language::Mcrl2, text);
});
