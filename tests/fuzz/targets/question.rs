//! What a user types: a term, a label, a process, a formula or a path expression.
#![no_main]

use std::sync::LazyLock;

use procalg_analysis::{Flat, read_formula, read_leads_to, read_path, read_stored_leads_to};
use procalg_fuzz::{bounded, budget, flatten, run};
use procalg_logic::{PathOptions, check_formula, match_path};
use procalg_process::Explorer;
use procalg_spec::{Control, Outcome, Source};
use procalg_syntax::Language;

const PSF: &str = "process module M begin imports Booleans atoms a b : BOOLEAN processes P
                   definitions P = a . sum(x in BOOLEAN, b(x)) . P end M";
const MCRL: &str =
    "sort Bool func T, F : -> Bool act a b : Bool proc P = a . sum(x:Bool, b(x)) . P";
const MCRL2: &str =
    "sort D = struct d | e; act a; b: D; b: Nat; proc P = a . sum x: D. b(x) . P; init P;";
const ACS: &str = "P := a; 'b(1); P + b(x); 'b([x]). infix left 850 THEN. $X THEN $Y := $X; $Y.";

static SPECIFICATIONS: LazyLock<[Flat; 4]> = LazyLock::new(|| {
    let all = [
        (Language::Psf, PSF),
        (Language::Mcrl, MCRL),
        (Language::Mcrl2, MCRL2),
        (Language::Acs, ACS),
    ];
    all.map(|(language, text)| flatten(language, text).expect("the specifications are sound"))
});

libfuzzer_sys::fuzz_target!(|text: &str| {
    bounded(|control| {
        let source = Source::typed(text);
        let _ = read_formula(&source, None);
        let _ = read_stored_leads_to(&source, &|name| name.len() > 1);
        for flat in &*SPECIFICATIONS {
            let admitted = flat.admitting(|flat| read_leads_to(&source, Some(flat)));
            let _ = read_leads_to(&source, Some(&admitted));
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
    let source = Source::typed(text);
    let mut flat = flat.admitting_formula(&source);
    let process = flat.process("P")?;
    let explorer = Explorer::new(flat.spec().clone(), process, budget(control));
    if let Ok(formula) = read_formula(&source, Some(&flat)) {
        check_formula(&mut explorer.system()?, &formula, &explorer.budget)?;
    }
    let (path, _) = read_path(&source, Some(&flat))?;
    let options = PathOptions {
        weak: text.len().is_multiple_of(2),
        all: text.len().is_multiple_of(3),
    };
    match_path(
        &mut explorer.path_system()?,
        &path,
        options,
        &explorer.budget,
    )
    .map(drop)
}
