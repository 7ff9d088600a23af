//! What a step does with each component of its source.
//!
//! The components of a state are its running sequential parts, ranked from left to right. What
//! may take over from a merge, such as the second operand of a disruption, is one more after them.

use procalg_rewrite::TermId;
use procalg_spec::Outcome;

use super::Stepper;
use crate::offer::Residual;
use crate::state::{Node, State};
use crate::with_stack;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Acts,
    /// It takes no part, and has this rank in the target.
    Waits(u32),
    /// It takes no part, and the step discards or suspends it.
    Stops,
}

/// The values of the unknowns of a residual. Without them, the ranks in the target mean nothing.
type Bindings<'a> = Option<&'a [(TermId, TermId)]>;

/// The roles so far, and how many components of the target come before the next.
#[derive(Default)]
struct Casting {
    roles: Vec<Role>,
    rank: u32,
}

impl Casting {
    fn wait(&mut self, count: u32) {
        let ranks = self.rank..self.rank + count;
        self.roles.extend(ranks.map(Role::Waits));
        self.rank += count;
    }

    fn stop(&mut self, count: u32) {
        self.roles.extend((0..count).map(|_| Role::Stops));
    }
}

impl Stepper {
    /// For each component of a state, in a move that has this residual.
    pub(crate) fn roles(
        &mut self,
        state: State,
        residual: &Residual,
        bindings: Bindings<'_>,
    ) -> Outcome<Vec<Role>> {
        let mut casting = Casting::default();
        self.cast(state, residual, bindings, &mut casting)?;
        Ok(casting.roles)
    }

    fn cast(
        &mut self,
        state: State,
        residual: &Residual,
        bindings: Bindings<'_>,
        casting: &mut Casting,
    ) -> Outcome<()> {
        if !self.runs_merge(state) {
            casting.roles.push(Role::Acts);
            casting.rank += self.count_in_target(residual, bindings)?;
            return Ok(());
        }
        let below = |this: &mut Self, state, residual: &Residual, casting: &mut Casting| {
            with_stack(|| this.cast(state, residual, bindings, casting))
        };
        match (self.states[state].clone(), residual) {
            (_, Residual::Filled(filled)) => {
                let all = bindings.map(|it| self.bindings_within(&filled.1, it));
                let all = all.transpose()?;
                with_stack(|| self.cast(state, &filled.0, all.as_deref(), casting))?;
            }
            (Node::Entered(_, body), _) => below(self, body, residual, casting)?,
            // It may be this merge in another grouping.
            (Node::Merge(_), Residual::Merged(merge, replaced)) => {
                for (rank, operand) in self.states[*merge].operands().into_iter().enumerate() {
                    match replaced.iter().find(|it| it.0 == rank) {
                        Some((_, own)) => below(self, operand, own, casting)?,
                        None => casting.wait(self.component_count(operand)),
                    }
                }
            }
            (Node::Merge(_), Residual::Alone(merge, acting, own)) => {
                for (rank, operand) in self.states[*merge].operands().into_iter().enumerate() {
                    match rank == *acting {
                        true => below(self, operand, own, casting)?,
                        false => casting.stop(self.component_count(operand)),
                    }
                }
            }
            (node, Residual::Inside(operator, inner))
                if *operator == state || matches!(node, Node::Scope(..)) =>
            {
                let first = casting.rank;
                below(self, node.operands()[0], inner, casting)?;
                if self.has_successor(&node) || casting.rank == first {
                    let end = first + self.count_in_target(residual, bindings)?;
                    let stays = casting.rank > first && casting.rank + 1 == end;
                    match u32::from(self.has_successor(&node)) {
                        count if stays => casting.wait(count),
                        count => casting.stop(count),
                    }
                    casting.rank = end;
                }
            }
            _ => self.cast_takeover(state, residual, bindings, casting)?,
        }
        Ok(())
    }

    /// An interruption by a single step leaves all as it was.
    fn cast_takeover(
        &mut self,
        state: State,
        residual: &Residual,
        bindings: Bindings<'_>,
        casting: &mut Casting,
    ) -> Outcome<()> {
        let target = bindings.map(|it| self.build(residual, it)).transpose()?;
        let end = casting.rank + target.map_or(0, |it| self.component_count(it));
        let others = self.component_count(state).saturating_sub(1);
        match self.states[state] {
            Node::Interrupt(..) if target == Some(state) => casting.wait(others),
            _ => casting.stop(others),
        }
        casting.roles.push(Role::Acts);
        casting.rank = end;
        Ok(())
    }

    fn count_in_target(&mut self, residual: &Residual, bindings: Bindings<'_>) -> Outcome<u32> {
        let target = bindings.map(|it| self.build(residual, it)).transpose()?;
        Ok(target.map_or(0, |it| self.component_count(it)))
    }

    fn component_count(&self, state: State) -> u32 {
        if !self.runs_merge(state) {
            return u32::from(state != State::DONE && state != State::DEADLOCK);
        }
        let count = |&operand: &State| with_stack(|| self.component_count(operand));
        match &self.states[state] {
            Node::Merge(operands) => operands.iter().map(count).sum(),
            node => {
                node.running().iter().map(count).sum::<u32>() + u32::from(self.has_successor(node))
            }
        }
    }

    /// Whether its second operand may act while the first still runs.
    fn has_successor(&self, node: &Node) -> bool {
        match node {
            Node::Interrupt(..) | Node::Disrupt(..) => true,
            Node::Then(..) | Node::Scope(..) => self.program.has_empty,
            _ => false,
        }
    }

    /// In a simulation, the last operand of a merge still counts as parallel.
    fn runs_merge(&self, mut state: State) -> bool {
        while self.states.facts[state].is_parallel {
            match self.states[state].running() {
                Some(inner) => state = inner,
                None => return true,
            }
        }
        false
    }
}
