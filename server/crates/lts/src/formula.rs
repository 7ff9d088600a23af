//! The modal mu-calculus without data.
//!
//! A formula is turned into equations without negation or regular expressions. With the
//! states of a system these make a parity game, which is generated from its first position on. The
//! winner's strategy gives the trace.

mod actions;
mod equations;
mod game;

mod solver;
mod witness;

use procalg_spec::{FailureKind, Formula, Outcome, Warning};

use crate::{Budget, System};
use equations::{Equations, Player};
use game::Game;

/// In positions of the game.
const FIRST_LOOK: usize = 256;
const GROWTH: usize = 8;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Verdict {
    pub holds: bool,
    /// A shortest run that shows the result, if one run can.
    pub trace: Option<Vec<String>>,
    /// The steps of the trace from this index on repeat for ever.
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
    let mut size = if system.stored().is_some() {
        usize::MAX
    } else {
        FIRST_LOOK
    };
    let equations = Equations::new(formula);
    let mut game = Game::new(system, formula, &equations, budget)?;
    loop {
        let limit = match game.grow(size) {
            Err(failure) if failure.kind() == FailureKind::Limit => Some(failure),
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
                    trace: run.map(|run| run.labels),
                    warnings: game.absent_labels()?,
                });
            }
        }
        limit.map_or(Ok(()), Err)?;
        size = size.saturating_mul(GROWTH);
    }
}
