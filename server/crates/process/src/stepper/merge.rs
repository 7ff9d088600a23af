//! The first steps of a merge: those of its operands, and their communications.

use std::sync::Arc;

use procalg_spec::{ActionId, Outcome};
use rustc_hash::FxHashMap;

use super::Stepper;
use crate::offer::{Expansion, Instance, Move, Residual};
use crate::solver::Rule;
use crate::state::{Node, State, Values};

/// Which first steps are wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Part {
    Whole,
    Left,
    Communication,
}

impl Stepper {
    pub(super) fn expand_merge(
        &mut self,
        merge: State,
        part: Part,
        moves: &mut Vec<Move>,
    ) -> Outcome<bool> {
        if self.solver.has_multi_actions() {
            return self.gather(merge, part, moves);
        }
        let mut operands = self.states[merge].operands();
        if part == Part::Left {
            operands.truncate(1);
        }
        let expansions = operands.iter().map(|&operand| self.expansion(operand));
        let expansions = expansions.collect::<Outcome<Vec<_>>>()?;
        if operands.len() > 2 && expansions.iter().any(|it| is_optional(it)) {
            // What may be discarded depends on the grouping.
            let rest = self.intern(Node::Merge(operands[1..].into()));
            let pair = self.intern(Node::Merge([operands[0], rest].into()));
            return self.expand(pair, moves);
        }

        let start = moves.len();
        let mut ranks = Vec::new();
        for (rank, expansion) in expansions.iter().enumerate() {
            for each in &expansion.moves {
                let residual = Residual::Merged(merge, [(rank, each.residual.clone())].into());
                moves.push(Move {
                    residual,
                    ..each.clone()
                });
                ranks.push(rank);
            }
        }
        let communications = self.communications_among(&moves[start..], &ranks)?;
        if part == Part::Communication {
            moves.truncate(start);
        }
        moves.extend(communications);
        if let ([left, right], Part::Whole) = (&expansions[..], part) {
            // Rule Com2: a step of one side may discard another side that can terminate.
            for (rank, acting, other) in [(0, left, right), (1, right, left)] {
                if is_optional(other) {
                    moves.extend(acting.moves.iter().map(|it| Move {
                        residual: Residual::Alone(merge, rank, Arc::new(it.residual.clone())),
                        ..it.clone()
                    }));
                }
            }
        }
        Ok(expansions.iter().all(|it| it.terminates))
    }

    /// `ranks` gives the operand of each move, in rising order. Each move meets those to its right,
    /// and the communications among those.
    fn communications_among(&mut self, moves: &[Move], ranks: &[usize]) -> Outcome<Vec<Move>> {
        let mut found: Vec<(usize, Move)> = Vec::new();
        // Indices into `moves`, and beyond its end into `found`.
        let mut to_the_right: FxHashMap<ActionId, Vec<usize>> = FxHashMap::default();
        for (index, left) in moves.iter().enumerate().rev() {
            let first_new = found.len();
            for partner in self.solver.partners_of(&left.offer) {
                for &other in to_the_right.get(&partner.action).into_iter().flatten() {
                    let (rank, right) = match other.checked_sub(moves.len()) {
                        None => (ranks[other], &moves[other]),
                        Some(other) => (found[other].0, &found[other].1),
                    };
                    if rank != ranks[index]
                        && let Some(both) = self
                            .join(left, right, partner.rule, moves)
                            .map_err(|it| it.at(left.span))?
                    {
                        found.push((ranks[index], both));
                    }
                }
            }
            let new = (first_new..found.len()).map(|it| (moves.len() + it, &found[it].1));
            for (index, each) in new.chain([(index, left)]) {
                if let Some(action) = each.offer.visible_action()
                    && !self.solver.communications.partners(action).is_empty()
                {
                    to_the_right.entry(action).or_default().push(index);
                }
            }
        }
        Ok(found.into_iter().rev().map(|it| it.1).collect())
    }

    /// The communication of two moves of one merge, whose operands have the moves `all`.
    fn join(
        &mut self,
        left: &Move,
        right: &Move,
        rule: Rule,
        all: &[Move],
    ) -> Outcome<Option<Move>> {
        self.solver.control.check()?;
        if self.solver.clash(&left.offer, &right.offer, rule) {
            return Ok(None);
        }
        let sides = [left, right].map(|it| Instance::of(it.offer.clone()));
        let Some(Instance { offer, values }) =
            self.solver.communicate(&sides[0], &sides[1], rule)?
        else {
            return Ok(None);
        };
        let (first, second) = values.split_at(left.offer.carried.len());
        let mut joined = Move {
            offer,
            received: Vec::new(),
            atoms: Vec::new(),
            ..left.clone()
        };
        let mut replaced = Vec::new();
        let mut merge = State::DONE;
        for (side, values) in [(left, first), (right, second)] {
            let Residual::Merged(whole, operands) = &side.residual else {
                unreachable!("the moves of a merge replace its operands")
            };
            merge = *whole;
            let fill = |residual: &Residual| residual.clone().filled(&side.offer.carried, values);
            replaced.extend(
                operands
                    .iter()
                    .map(|(rank, residual)| (*rank, fill(residual))),
            );
            if !side.received.is_empty() || !side.atoms.is_empty() {
                let instance = Instance {
                    offer: joined.offer.clone(),
                    values: Values::from_slice(values),
                };
                let side = self.specialise(side.clone(), instance)?;
                joined.received.extend(side.received);
                joined.atoms.extend(side.atoms);
            }
        }
        if self.solver.is_simulating() {
            self.direct(&mut joined.atoms, [left, right], rule, all);
        }
        joined.residual = Residual::Merged(merge, Arc::from(replaced));
        Ok(Some(joined))
    }
}

/// Whether discarding it differs from keeping it.
fn is_optional(expansion: &Expansion) -> bool {
    expansion.terminates && !expansion.moves.is_empty()
}
