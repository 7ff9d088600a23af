//! Forces the equations of a PSF text through generated code, and compares with the evaluator.
#![no_main]

use std::sync::Arc;

use procalg_rewrite::{Compilation, Options, Rewriter};
use procalg_spec::{Control, Equation, Outcome, Specification, Strategy};
use procalg_syntax::Language;

/// The number of values that each variable takes.
const SAMPLES: usize = 4;

libfuzzer_sys::fuzz_target!(|text: &str| {
    procalg_fuzz::bounded(|control| {
        if let Some(flat) = procalg_fuzz::flatten(Language::Psf, text) {
            let strategies = [Strategy::RightmostInnermost, Strategy::JustInTime];
            compare(flat.spec(), strategies[text.len() % 2], control);
        }
    });
});

fn compare(spec: &Arc<Specification>, strategy: Strategy, control: &Control) {
    let mut rewriters = [Compilation::Never, Compilation::Always].map(|compilation| {
        let options = Options {
            strategy: Some(strategy),
            max_steps: 10_000,
            max_memory: 64 << 20,
            compilation,
            interpreted_calls: 0,
            nursery: 64,
            ..Options::default()
        };
        Rewriter::with_options(Arc::clone(spec), options, control.clone())
    });
    // The text's own equations come after those that it imports.
    for equation in spec.equations.iter().rev().take(8) {
        for round in 0..SAMPLES {
            let results = rewriters.each_mut().map(|it| instance(it, equation, round));
            if let [Ok(expected), Ok(found)] = results {
                assert_eq!(found, expected, "{}", spec.text(equation.span));
            }
        }
    }
}

/// The normal form of the left-hand side, with some elements for its variables.
fn instance(rewriter: &mut Rewriter, equation: &Equation, round: usize) -> Outcome<String> {
    let mut environment = Vec::new();
    for (rank, variable) in equation.variables.iter().enumerate() {
        let elements = rewriter.first_elements(variable.sort, SAMPLES)?;
        match elements.iter().cycle().nth(round * (rank + 1)) {
            Some(&element) => environment.push(element),
            None => return Ok(String::new()),
        }
    }
    let normal_form = rewriter.evaluate_term(&equation.left, &environment)?;
    Ok(rewriter.text(normal_form))
}
