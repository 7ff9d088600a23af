//! The first-order modal mu-calculus.
//!
//! A formula becomes [`equations`] without negation or regular expressions, whose quantifiers are
//! moved inwards. An equation with values for its free variables is an *instance*. All that concerns
//! data is done once for an instance and a label, so the [`game`] over instances and states needs
//! only arrays. It grows from its first position on, until the rest cannot matter.

mod actions;
mod arena;
mod binding;
mod data;
mod equations;
mod events;
mod game;
mod generics;
mod ground;
mod growth;
mod instances;
mod nodes;
mod part;
mod predecessors;
mod quantifiers;
mod rows;
mod safety;
mod scoping;
mod solver;
mod table;
mod witness;

use procalg_explore::Crew;
use procalg_lts::{Budget, Observed, Step, System};
use procalg_spec::{Code, Failure, Formula, Outcome, Warning};
use smol_str::SmolStr;

pub use actions::{ActionMatcher, Valuation};

use game::{Game, LARGE};
use instances::Instances;
pub use part::Part;
use part::Reason;
use rows::Rows;
pub use safety::Safety;
use solver::Solution;

#[derive(Clone, Debug, Default)]
pub struct Verdict {
    pub holds: bool,
    /// A shortest run that shows the result, if one run can.
    pub run: Option<Vec<Step>>,
    /// The steps of the run from this index on repeat for ever.
    pub loop_start: Option<usize>,
    /// The result also rests on steps that leave the run before its end.
    pub has_side_steps: bool,

    /// The quantified variables whose values show the result. One that takes several along the run
    /// has the last.
    pub values: Vec<(SmolStr, String)>,
    /// Present if it was asked for.
    pub part: Option<Part>,
    /// One for each label of the formula that no step has, where that could be told.
    pub warnings: Vec<Warning>,
}

#[derive(Clone, Copy, Debug)]
pub struct FormulaOptions {
    /// The verdict is to have the part of the system that shows it.
    pub wants_part: bool,
    /// Those that work on a large game. With 0 there is one for each core.
    pub threads: usize,
}

/// As [`check_with`], on one thread and without a part.
pub fn check_formula(
    system: &mut dyn System,
    formula: &Formula,
    budget: &Budget,
) -> Outcome<Verdict> {
    let options = FormulaOptions {
        wants_part: false,
        threads: 1,
    };
    check_with(system, formula, options, budget)
}

/// The verdict `holds`, if the steps of the states on a run are enough to show it.
pub fn check_along(
    system: &mut dyn System,
    formula: &Formula,
    run: &[Step],
    holds: bool,
    budget: &Budget,
) -> Outcome<Option<Verdict>> {
    let mut instances = Instances::new(formula, system.labels(), &budget.control)?;
    let mut rows = Rows::new(system, &mut instances, budget)?;
    rows.confine_to(run, &mut instances.matcher)?;
    Ok(play_out(&mut instances, &mut rows, budget)?.filter(|it| it.holds == holds))
}

/// Generates only the states that the formula looks at, and stops when the rest cannot matter.
pub fn check_with(
    system: &mut dyn System,
    formula: &Formula,
    FormulaOptions {
        wants_part,
        threads,
    }: FormulaOptions,
    budget: &Budget,
) -> Outcome<Verdict> {
    let mut instances = Instances::new(formula, system.labels(), &budget.control)?;
    let mut rows = Rows::new(system, &mut instances, budget)?;
    let crew = Crew::new(threads);
    let mut game = Game::new(&mut instances, &mut rows, &crew, budget);
    if game.rows.system.is_remote() {
        let other = "a formula that needs more than one run, or whose data has no bound,";
        return search(&mut game, formula, budget)?.ok_or_else(|| Failure::not_on_workers(other));
    }
    let mut solution = game.decide(LARGE)?;
    if solution.is_none() {
        if !wants_part && let Some(verdict) = search(&mut game, formula, budget)? {
            return Ok(verdict);
        }
        solution = game.decide(usize::MAX)?;
    }
    let solution = solution.ok_or_else(unconfirmed)?;
    let matcher = &mut game.instances.matcher;
    let has_seen_all = game.rows.look_for_labels(matcher)?;
    let warnings = matcher.absent_labels(has_seen_all, game.rows.system.labels());
    Ok(Verdict {
        warnings,
        ..confirmed(game, &solution, wants_part, budget)?
    })
}

/// The verdict of a game whose system is cut short, unless it depends on the rest.
fn play_out(
    instances: &mut Instances<'_>,
    rows: &mut Rows<'_>,
    budget: &Budget,
) -> Outcome<Option<Verdict>> {
    let crew = Crew::new(1);
    let mut game = Game::new(instances, rows, &crew, budget);
    let solution = game.decide(usize::MAX)?;
    solution
        .map(|it| confirmed(game, &it, false, budget))
        .transpose()
}

/// The verdict with its evidence. The formula is first checked again on that evidence alone.
fn confirmed(
    game: Game<'_, '_, '_>,
    solution: &Solution,
    wants_part: bool,
    budget: &Budget,
) -> Outcome<Verdict> {
    let play = witness::find(&game, solution, budget)?;
    let mut verdict = witness::verdict(&game, &play, solution.winner());
    let is_shown = verdict.run.is_some() || wants_part;
    if !is_shown && !game.instances.equations.picks_values(solution.winner()) {
        return Ok(verdict);
    }
    let Reason {
        steps,
        picks,
        has_side_steps,
    } = Reason::new(&game, solution, &play, budget)?;
    verdict.has_side_steps = has_side_steps;
    verdict.values = game.instances.matcher.data.texts(picks)?;
    if !is_shown {
        return Ok(verdict);
    }
    let crew = game.crew;
    let (instances, rows) = game.into_parts();
    verdict.part = wants_part.then(|| Part::new(rows.initial, &steps, rows.system.labels()));
    rows.keep_only(&steps);
    match Game::new(instances, rows, crew, budget).decide(usize::MAX)? {
        Some(again) if again.winner() == solution.winner() => Ok(verdict),
        _ => Err(unconfirmed()),
    }
}

/// A search of the system's own, which keeps no transitions. The game is of no use after an answer.
fn search(
    game: &mut Game<'_, '_, '_>,
    formula: &Formula,
    budget: &Budget,
) -> Outcome<Option<Verdict>> {
    let Some(mut safety) = Safety::of(formula, game.rows.system.labels(), &budget.control)? else {
        return Ok(None);
    };
    let (instances, rows) = (&mut *game.instances, &mut *game.rows);
    let knows_all_labels = rows.look_for_labels(&mut instances.matcher)?;
    let observed = match rows.system.observe(&mut safety) {
        // The limit is on states, and that search has counted some of them once for each mode.
        Err(failure)
            if failure.code == Code::StateLimit
                && safety.has_several_modes
                && !rows.system.is_remote() =>
        {
            None
        }
        observed => observed?,
    };
    let Some(Observed { run, has_seen_all }) = observed else {
        return Ok(None);
    };
    let labels = rows.system.labels();
    let warnings = match has_seen_all {
        true => safety.absent_labels(labels),
        false => instances.matcher.absent_labels(knows_all_labels, labels),
    };
    let holds = run.is_some() == safety.holds_if_found();
    let mut verdict = Verdict::default();
    if let Some(run) = run {
        rows.confine_to(&run, &mut instances.matcher)?;
        rows.link(&run);
        let again = play_out(instances, rows, budget)?;
        verdict = again
            .filter(|it| it.holds == holds)
            .ok_or_else(unconfirmed)?;
    }
    Ok(Some(Verdict {
        holds,
        warnings,
        ..verdict
    }))
}

fn unconfirmed() -> Failure {
    Failure::new(
        Code::Internal,
        "the evidence for the verdict on the formula does not show it",
    )
}
