//! The limit on the parameters of fixpoints, which may take new values for ever on a finite system.

use procalg_lts::Budget;
use procalg_rewrite::{Rewriter, TermId};
use procalg_spec::{Code, Failure, Outcome, Remedy, VariableId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::equations::Equation;
use super::instances::Instances;

/// The limits where the user has set none on states: on the values, on their pairs with states, and
/// on the bytes of their terms.
const MAX_VALUES: usize = 250_000;
const MAX_PAIRS: usize = 5_000_000;
const MAX_TERM_BYTES: usize = 256 << 20;
/// Each new value takes longer to compute if they grow, so they may not grow to this many bytes of text.
const MAX_TEXT: usize = 32 << 10;
/// The text is measured after so many values.
const MEASURED: usize = 1024;
/// So many values for each state are within the limit in any case.
const VALUES_PER_STATE: usize = 64;
/// With so many values, a parameter is taken for the cause of a lack of memory.
const SUSPICIOUS: usize = 1000;

/// What is known of the values that parameters have taken.
#[derive(Default)]
pub(super) struct Growth {
    /// The instances of fixpoints with parameters.
    values: usize,
    /// The length of the first text that was measured.
    first_text: Option<usize>,
    has_long_values: bool,
}

impl Growth {
    pub(super) fn note(&mut self, values: &[TermId], rewriter: &Rewriter) {
        self.values += 1;
        if self.values.is_multiple_of(MEASURED) {
            let mut text = String::new();
            let fits = values
                .iter()
                .all(|&it| rewriter.write(it, MAX_TEXT, &mut text));
            let first = *self.first_text.get_or_insert(text.len());
            self.has_long_values |= !fits && first < MAX_TEXT;
        }
    }
}

/// `pairs` counts the positions of fixpoints with parameters, and `bytes` is all that is in use.
pub(super) fn audit(
    instances: &Instances<'_>,
    pairs: usize,
    states: usize,
    bytes: usize,
    budget: &Budget,
) -> Outcome<()> {
    let Growth {
        values,
        has_long_values,
        ..
    } = instances.growth;
    let (max_values, max_pairs, max_term_bytes) = match budget.max_states {
        usize::MAX => (MAX_VALUES.max(2 * states), MAX_PAIRS, MAX_TERM_BYTES),
        given => (given, given, usize::MAX),
    };
    let has_large_terms = instances.matcher.data.rewriter.bytes() > max_term_bytes;
    let (code, remedy) = if values > max_values
        || pairs > max_pairs.max(VALUES_PER_STATE * states)
        || has_large_terms && values > VALUES_PER_STATE
        || has_long_values && values > states && budget.max_states == usize::MAX
    {
        (Code::StateLimit, Remedy::RaiseStateLimit)
    } else if bytes > budget.max_bytes / 4 * 3 && values > SUSPICIOUS {
        (Code::MemoryLimit, Remedy::RaiseMemoryLimit)
    } else {
        return Ok(());
    };
    let Some((variable, count, last)) = most_varied(instances) else {
        return Ok(());
    };
    let data = &instances.matcher.data;
    let message = format!(
        "no answer within the limit: the parameter `{}` has taken {count} values, such as `{}`, \
         and may grow for ever; bound it in a `val`",
        data.formula.variables[variable].name,
        data.rewriter.brief_text(last)
    );
    Err(data.at_variable(Failure::new(code, message).with_remedy(remedy), variable))
}

/// The parameter that has taken the most values, how many, and the last of them.
fn most_varied(instances: &Instances<'_>) -> Option<(VariableId, usize, TermId)> {
    let mut taken: FxHashMap<VariableId, (FxHashSet<TermId>, TermId)> = FxHashMap::default();
    for instance in &instances.all {
        let Equation::Fixpoint(_, parameters, _) = instances.equations.all[instance.equation]
        else {
            continue;
        };
        let free = instances.equations.free[instance.equation].iter();
        for (&variable, &value) in free.zip(&instance.values) {
            if parameters.iter().any(|it| it.0 == variable) {
                let (values, last) = taken
                    .entry(variable)
                    .or_insert((FxHashSet::default(), value));
                if values.insert(value) {
                    *last = value;
                }
            }
        }
    }
    let counts = taken
        .into_iter()
        .map(|(variable, it)| (variable, it.0.len(), it.1));
    counts.max_by_key(|it| (it.1, std::cmp::Reverse(it.0)))
}
