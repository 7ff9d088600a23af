//! Checks a formula on a quotient that is made from the components of a system.
//!
//! The labels that the formula cannot tell from the silent step are hidden. Any formula keeps its truth
//! under strong bisimilarity, and [`adequacy`] tells which keep it under divergence-preserving branching
//! bisimilarity.

mod actions;
mod adequacy;

use procalg_lts::{Budget, Equivalence, LabelId, Pace, Reduced, Rest, System};
use procalg_spec::{Code, Failure, Formula, Outcome};

use crate::{
    ActionMatcher, Safety, Verdict, check_along, check_formula, names_hidden_actions,
    watched_processes,
};
use actions::Actions;

/// The verdict with a run of the system itself, and what was reduced by. `None` if the system has no
/// components, or the formula asks for what a quotient has lost: calls, and the actions that were hidden.
pub fn check_reduced(
    system: &mut dyn System,
    formula: &Formula,
    pace: Pace<'_>,
    budget: &Budget,
) -> Outcome<Option<(Verdict, Equivalence)>> {
    if names_hidden_actions(formula) || !watched_processes(formula).is_empty() {
        return Ok(None);
    }
    let Some((network, labels)) = system.network(pace)? else {
        return Ok(None);
    };
    let mut matcher = ActionMatcher::new(formula, &labels, &budget.control)?;
    let silent = formula
        .mentions
        .indices()
        .map(|it| matcher.may_match(it, LabelId::TAU, &labels));
    let actions = Actions::of(formula, &silent.collect::<Outcome<Vec<_>>>()?);
    let open = matcher.open_mentions();
    // A label that cannot be compared stays, so that the check reports it if it occurs.
    let is_hidden = Vec::from_iter(labels.ids().map(|label| {
        actions.takes_others_for_silent()
            && matches!(matcher.may_match_any(&open, label, &labels), Ok(false))
    }));
    let (equivalence, rest) = match adequacy::of_branching(formula, &actions) {
        Some(rest) => (Equivalence::DivergenceBranching, rest),
        None => (Equivalence::Strong, Rest::Nowhere),
    };
    let is_hidden = |label: LabelId| is_hidden[label.index()];
    let mut reduced = Reduced::new((network, labels), &is_hidden, equivalence, pace, budget)?;
    let mut verdict = check_formula(&mut &reduced.lts, formula, budget)?;
    if let Some(run) = &verdict.run {
        let safety = Safety::of(formula, reduced.lts.labels(), &budget.control)?;
        let is_proof = safety.is_some_and(|it| it.holds_if_found() == verdict.holds)
            && check_along(&mut &reduced.lts, formula, run, verdict.holds, budget)?.is_some();
        let (run, loop_start) = reduced.lift(system, (run, verdict.loop_start), rest, budget)?;
        (verdict.run, verdict.loop_start) = (Some(run), loop_start);
        verdict = checked_again(system, formula, verdict, is_proof, budget)?;
    }
    Ok(Some((verdict, equivalence)))
}

/// Where a run alone shows the verdict, the lifted one must. Otherwise it leads to a state that is
/// equivalent to the one in which the quotient shows the rest.
fn checked_again(
    system: &mut dyn System,
    formula: &Formula,
    lifted: Verdict,
    is_proof: bool,
    budget: &Budget,
) -> Outcome<Verdict> {
    let run = lifted.run.as_deref().unwrap_or_default();

    match check_along(system, formula, run, lifted.holds, budget)? {
        Some(own) => Ok(Verdict {
            warnings: lifted.warnings,
            ..own
        }),
        None if !is_proof => Ok(lifted),
        None => Err(Failure::new(
            Code::Internal,
            "the run of the quotient shows nothing in the process",
        )),
    }
}
