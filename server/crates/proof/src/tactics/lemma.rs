//! Uses an equation that is proved already.

use procalg_spec::Outcome;

use crate::instance::candidates;
use crate::kernel::Theorem;
use crate::refusal::attempted;
use crate::theory::Theory;

/// Replaces an instance of the lemma's left-hand side. `None` if the right-hand side of `theorem`
/// is no such instance.
pub fn by_lemma(
    theory: &mut Theory,
    theorem: &Theorem,
    lemma: &Theorem,
) -> Outcome<Option<Theorem>> {
    let pattern = [theory.canonical(lemma.scope(), lemma.left())?];
    let found = [theory.canonical(theorem.scope(), theorem.right())?];
    for values in candidates(theory, lemma.scope(), &pattern, &found) {
        let Some(instance) = attempted(lemma.instance(theory, theorem.scope(), &values))? else {
            continue;
        };
        if theory.same(theorem.scope(), theorem.right(), instance.left())? {
            let theorem = theorem.clone().then_rearranged(theory, instance.left())?;
            return Ok(Some(theorem.then(instance)?));
        }
    }
    Ok(None)
}
