//! What a user types: a term, a label, a process, a formula or a path expression.
#![no_main]

use std::sync::LazyLock;

use procalg_analysis::Flat;
use procalg_fuzz::{bounded, budget, flatten, run};
use procalg_lts::{Formula, Path, PathOptions, check_formula, match_path};
use procalg_process::{Bounds, StateSpace};
use procalg_spec::{Control, Outcome};
use procalg_syntax::Language;

const PSF: &str = "process module M begin imports Booleans atoms a b : BOOLEAN processes P
                   definitions P = a . sum(x in BOOLEAN, b(x)) . P end M";
const MCRL: &str =
    "sort Bool func T, F : -> Bool act a b : Bool proc P = a . sum(x:Bool, b(x)) . P";
const ACS: &str = "P := a; 'b(1); P + b(x); 'b([x]). infix left 850 THEN. $X THEN $Y := $X; $Y.";

static SPECIFICATIONS: LazyLock<[Flat; 3]> = LazyLock::new(|| {
    let all = [
        (Language::Psf, PSF),
        (Language::Mcrl, MCRL),
        (Language::Acs, ACS),
    ];
    all.map(|(language, text)| flatten(language, text).expect("the specifications are sound"))
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    bounded(|control| {
        for flat in &*SPECIFICATIONS {
            let _ = (
                flat.terms(text, None),
                flat.label(text),
                query(flat, text, control),
            );
            let mut extended = flat.clone();
            if extended.process(text).is_ok() {
                run(&extended, control);
            }
        }
    });
});

fn query(flat: &Flat, text: &str, control: &Control) -> Outcome<()> {
    let mut flat = flat.clone();
    let process = flat.process("P")?;
    let mut space = StateSpace::new(
        flat.spec().clone(),
        process,
        &Bounds::default(),
        control.clone(),
    )?;
    if let Ok(formula) = Formula::parse(text) {
        check_formula(&mut space, &formula, &budget(control))?;
    }
    let path = Path::parse(text, &mut |label, variables| {
        flat.open_label(label, variables)
    })?;
    let options = PathOptions {
        weak: text.len().is_multiple_of(2),
        all: text.len().is_multiple_of(3),
    };
    match_path(&mut space, &path, options, &budget(control)).map(drop)
}
