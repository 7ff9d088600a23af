//! The first steps of a state.

use std::sync::Arc;

use procalg_spec::Outcome;

use super::Stepper;
use super::merge::Part;
use crate::filter::FilterId;
use crate::offer::{Expansion, Move, Residual};
use crate::program::CodeId;
use crate::state::{Node, State};

impl Stepper {
    /// Appends the moves of a state, and tells whether it can terminate without one.
    pub(crate) fn expand(&mut self, state: State, moves: &mut Vec<Move>) -> Outcome<bool> {
        self.deeper(|this| this.expand_node(state, moves))
    }

    /// The expansion of a state that is likely to be asked for again.
    pub(crate) fn expansion(&mut self, state: State) -> Outcome<Arc<Expansion>> {
        let key = (state, self.descent.demand);
        if let Some(known) = self.expansions.get(&key) {
            self.solver.notes.extend_from_slice(&known.notes);
            return Ok(Arc::clone(known));
        }
        let earlier_notes = std::mem::take(&mut self.solver.notes);
        let mut moves = Vec::new();
        let terminates = self.expand(state, &mut moves)?;
        let notes = std::mem::replace(&mut self.solver.notes, earlier_notes);
        self.solver.notes.extend_from_slice(&notes);
        moves.shrink_to_fit();
        let expansion = Arc::new(Expansion {
            moves,
            terminates,
            notes,
        });
        if self.solver.context.is_empty() && !self.descent.recursion.is_approximating() {
            self.expansions
                .insert(key, Arc::clone(&expansion), expansion.moves.len());
        }
        Ok(expansion)
    }

    fn expand_node(&mut self, state: State, moves: &mut Vec<Move>) -> Outcome<bool> {
        let start = moves.len();
        match self.states[state].clone() {
            Node::Done => Ok(true),
            Node::Deadlock => Ok(false),
            Node::Thunk(code, values) => {
                self.expand_code(code, &mut self.environment(code, &values), moves)
            }
            Node::Call(..) => self.expand_call(state, moves),
            Node::Then(first, rest) => {
                let terminates = self.expand(first, moves)?;
                moves[start..].iter_mut().for_each(|it| it.wrap(state));
                Ok(terminates && self.expand(rest, moves)?)
            }
            Node::Scope(first, sequence, values) => {
                let mut environment = self.environment(self.program.halves(sequence).1, &values);
                let terminates = self.expand(first, moves)?;
                self.follow(sequence, &mut environment, terminates, moves, start)
            }
            Node::Merge(_) => self.expand_merge(state, Part::Whole, moves),
            Node::Filter(filter, inner) => {
                let demand = self.solver.demand_below(self.descent.demand, Some(filter));
                let terminates = self.demanding(demand, |this| this.expand(inner, moves))?;
                self.filter_moves(filter, state, moves, start)?;
                Ok(terminates)
            }
            Node::Priority(..) => self.expand_priority(state, moves),
            Node::Interrupt(first, second) | Node::Disrupt(first, second) => {
                let terminates = self.expand(first, moves)?;
                moves[start..].iter_mut().for_each(|it| it.wrap(state));
                let middle = moves.len();
                let takes_over = self.expand(second, moves)?;
                if matches!(self.states[state], Node::Disrupt(..)) {
                    return Ok(terminates || takes_over);
                }
                let resumption = self.intern(Node::Then(State::DEADLOCK, state));
                moves[middle..]
                    .iter_mut()
                    .for_each(|it| it.wrap(resumption));
                Ok(terminates)
            }
            Node::Component(component, inner) => {
                let terminates = self.expand(inner, moves)?;
                for each in &mut moves[start..] {
                    each.wrap(state);
                    for atom in &mut each.atoms {
                        atom.component = self.components.nest(component, atom.component);
                    }
                }
                Ok(terminates)
            }
            Node::Entered(call, body) => {
                let terminates = self.expand(body, moves)?;
                super::calls::record_call(call, &mut moves[start..]);
                Ok(terminates)
            }
        }
    }

    fn filter_moves(
        &mut self,
        filter: FilterId,
        state: State,
        moves: &mut Vec<Move>,
        start: usize,
    ) -> Outcome<()> {
        for mut each in moves.split_off(start) {
            if self.solver.has_multi_actions() {
                self.filter_bag_move(filter, state, each, moves)?;
                continue;
            }
            let offer = std::mem::take(&mut each.offer);
            let mut cases = self
                .solver
                .filter(filter, offer)
                .map_err(|it| it.at(each.span))?;
            let Some(last) = cases.pop() else {
                continue;
            };
            each.wrap(state);
            moves.extend(cases.into_iter().map(|offer| Move {
                offer,
                ..each.clone()
            }));
            moves.push(Move {
                offer: last,
                ..each
            });
        }
        Ok(())
    }

    /// Puts the second operand of `sequence` behind the moves from `start` on, which are those of
    /// the first. If the first `terminates`, the moves of the second are added.
    pub(super) fn follow(
        &mut self,
        sequence: CodeId,
        environment: &mut [procalg_rewrite::TermId],
        terminates: bool,
        moves: &mut Vec<Move>,
        start: usize,
    ) -> Outcome<bool> {
        let rest = self.program.halves(sequence).1;
        for each in &mut moves[start..] {
            for &(variable, value) in &each.received {
                environment[variable.index()] = value;
            }
            if let Residual::State(State::DONE) = each.residual {
                each.residual = Residual::State(self.thunk(rest, environment));
            } else {
                each.wrap(self.frame(sequence, environment));
            }
            for &(variable, _) in &each.received {
                environment[variable.index()] = procalg_rewrite::TermId::UNSET;
            }
            let exports = &self.program.codes[sequence].exports;
            each.received.retain(|it| exports.contains(&it.0));
        }
        Ok(terminates && self.expand_code(rest, environment, moves)?)
    }
}
