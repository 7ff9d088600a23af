//! Rewrites a term of the text, within a budget small enough to run while the user types.

use procalg_analysis::Flat;
use procalg_rewrite::Options;
use procalg_spec::{Control, Outcome, Variables};

pub const MAX_STEPS: u64 = 20_000;
const MAX_MEMORY: usize = 32 << 20;

/// The normal form of a closed term, which is read as one of `sort` if that is given.
pub fn normal_form(flat: &Flat, term: &str, sort: Option<&str>) -> Outcome<String> {
    let read = |flat: &Flat| flat.term(term, sort.and_then(|name| flat.sort(name).ok()));
    let flat = flat.admitting(read);
    let term = read(&flat)?;
    let options = Options {
        max_steps: MAX_STEPS,
        max_memory: MAX_MEMORY,
        ..Options::default()
    };
    let (variables, control) = (Variables::new(), Control::default());
    Ok(
        procalg_rewrite::rewrite(flat.spec(), &term, &variables, &options, None, &control)?
            .normal_form,
    )
}
