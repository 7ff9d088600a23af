//! The modal mu-calculus without data.
//!
//! A formula is turned into equations without negation or regular expressions. With the
//! states of a system these make a parity game, which is generated from its first position on. The
//! winner's strategy gives the trace.

mod actions;
mod equations;
mod game;
mod safety;
mod solver;
mod witness;

use procalg_lts::{Budget, Observed, Step, System};
use procalg_spec::{Code, FailureKind, Formula, Outcome, Warning};

use equations::{Equations, Player};
use game::Game;
use safety::Safety;

/// In positions of the game.
const FIRST_LOOK: usize = 256;
const GROWTH: usize = 8;
/// A game of this size gives way to a search of the system, if the formula allows it.
const LARGE: usize = FIRST_LOOK * GROWTH * GROWTH;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub holds: bool,
    /// A shortest run that shows the result, if one run can.
    pub run: Option<Vec<Step>>,
    /// The steps of the run from this index on repeat for ever.
    pub loop_start: Option<usize>,
    /// One for each label of the formula that no step has, where that could be told.
    pub warnings: Vec<Warning>,
}

/// Generates only the states that the formula looks at, and stops when the rest cannot matter.
pub fn check_formula(
    system: &mut dyn System,
    formula: &Formula,
    budget: &Budget,
) -> Outcome<Verdict> {
    let has_data = |node: &_| {
        matches!(
            node,
            procalg_spec::FormulaNode::Value(..) | procalg_spec::FormulaNode::At { .. }
        )
    };
    if !formula.variables.is_empty() || formula.nodes.iter().any(has_data) {
        return Err(procalg_spec::Failure::new(
            Code::Unsupported,
            "this check takes no formula with data",
        ));
    }
    let mut size = if system.stored().is_some() {
        usize::MAX
    } else {
        FIRST_LOOK
    };
    let equations = Equations::new(formula);
    let mut game = Game::new(system, formula, &equations, budget)?;
    loop {
        let stop = match game.grow(size) {
            Err(failure) if failure.kind() != FailureKind::Cancelled => Some(failure),
            grown => grown.map(|()| None)?,
        };
        // Who wins even if all unexplored positions are lost, wins.
        for doubter in [Player::Refuter, Player::Verifier] {
            let winners = solver::winners(&game, doubter, budget)?;
            let winner = winners[game::START as usize];
            if winner != doubter || game.is_complete() {
                let run = witness::find(&game, &winners, budget)?;
                return Ok(Verdict {
                    holds: winner == Player::Verifier,
                    loop_start: run.as_ref().and_then(|run| run.loop_start),
                    run: run.map(|run| run.steps),
                    warnings: game.absent_labels()?,
                });
            }
        }
        stop.map_or(Ok(()), Err)?;
        if size == LARGE
            && let Some(verdict) = search(&mut game)?
        {
            return Ok(verdict);
        }
        size = size.saturating_mul(GROWTH);
    }
}

/// The game is of no use after an answer.
fn search(game: &mut Game<'_>) -> Outcome<Option<Verdict>> {
    let knows_all_labels = game.look_for_labels()?;
    let Some(mut safety) = Safety::new(game.equations, &mut game.actions) else {
        return Ok(None);
    };
    let observed = match game.system.observe(&mut safety) {
        // The limit is on states, and that search has counted some of them once for each mode.
        Err(failure) if failure.code == Code::StateLimit && safety.has_several_modes => None,
        observed => observed?,
    };
    let Some(Observed { run, has_seen_all }) = observed else {
        return Ok(None);
    };
    Ok(Some(Verdict {
        holds: run.is_some() == (safety.seeker == Player::Verifier),
        warnings: game
            .actions
            .absent(knows_all_labels || has_seen_all, game.system.labels()),
        loop_start: None,
        run,
    }))
}
