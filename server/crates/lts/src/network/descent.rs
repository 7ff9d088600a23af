//! Takes a run of a reduced network back down through the joins that made it, to a run of the
//! components. Each join knows the class of each state of its product, so nothing is guessed.

use indexmap::IndexMap;
use procalg_spec::{Code, Failure, Outcome};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use super::product::Product;
use crate::words::lost_run;
use crate::{Budget, LabelId, StateId, Step};

const MAX_MOVES: usize = 1_000_000;

/// A group of components, and how it became one.
pub(super) struct Join {
    /// The name of the quotient as a component.
    pub name: usize,
    pub product: Product,
    /// For each state of the product, its state in the quotient.
    pub classes: Vec<StateId>,
}

/// A step of a network.
#[derive(Clone, Debug)]
pub struct Passage {
    pub label: LabelId,
    /// The components that take part, numbered from left to right, each with its own step.
    pub parts: SmallVec<[(usize, Step); 2]>,
}

#[derive(Clone)]
pub(super) enum Move {
    Pass(Passage),
    /// Silent steps, until there is none.
    Rest,
}

/// A stem, and a cycle that may be empty.
pub(super) type Lasso = [Vec<Move>; 2];

impl Join {
    /// The same run, with the members in the place of the group. They may need several rounds of the
    /// cycle to come back to a state.
    pub(super) fn descend(&mut self, [stem, cycle]: Lasso, budget: &Budget) -> Outcome<Lasso> {
        let mut moves = Vec::new();
        let mut state = self.follow(StateId::new(0), &stem, &mut moves, budget)?;
        let mut rounds = FxHashMap::default();
        while !rounds.contains_key(&state) {
            rounds.insert(state, moves.len());
            state = self.follow(state, &cycle, &mut moves, budget)?;
        }
        let cycle = moves.split_off(rounds[&state]);
        Ok([moves, cycle])
    }

    fn follow(
        &mut self,
        mut state: StateId,
        run: &[Move],
        moves: &mut Vec<Move>,
        budget: &Budget,
    ) -> Outcome<StateId> {
        for each in run {
            let Move::Pass(passage) = each else {
                state = self.approach(state, None, moves, budget)?.0;
                moves.push(Move::Rest);
                continue;
            };
            let mut passage = passage.clone();
            if let Some(rank) = passage.parts.iter().position(|it| it.0 == self.name) {
                let wanted = passage.parts.remove(rank).1;
                let (source, step) = self.approach(state, Some(wanted), moves, budget)?;
                let step = step.ok_or_else(lost_run)?;
                passage.parts.extend(self.product.parts(source, step)?);
                state = step.target;
            }
            moves.push(Move::Pass(passage));
        }
        if moves.len() > MAX_MOVES {
            let message = format!("the run has more than {MAX_MOVES} steps");
            return Err(Failure::new(Code::Limit, message));
        }
        Ok(state)
    }

    /// Takes the fewest silent steps within the class to a state that has the wanted step of the
    /// quotient, or else no silent step. Gives that state, and its step.
    fn approach(
        &mut self,
        start: StateId,
        wanted: Option<Step>,
        moves: &mut Vec<Move>,
        budget: &Budget,
    ) -> Outcome<(StateId, Option<Step>)> {
        let class = |state: StateId| self.classes[state.index()];
        let mut parents = IndexMap::<_, usize, FxBuildHasher>::from_iter([(start, 0)]);
        let mut next = 0;
        let (end, step) = loop {
            budget.control.check()?;
            let (&state, _) = parents.get_index(next).ok_or_else(lost_run)?;
            let steps = self.product.steps(state);
            let mut silent = steps
                .iter()
                .filter(|it| it.label == LabelId::TAU)
                .peekable();
            let fits = |step: &&Step| {
                wanted.is_some_and(|it| it.label == step.label && it.target == class(step.target))
            };
            let step = steps.iter().find(fits).copied();
            if step.is_some() || wanted.is_none() && silent.peek().is_none() {
                break (state, step);
            }
            for step in silent.filter(|it| class(it.target) == class(start)) {
                parents.entry(step.target).or_insert(next);
            }
            next += 1;
        };
        let back = std::iter::successors(Some(next), |&it| Some(parents[it]));
        for index in Vec::from_iter(back.take_while(|&it| it != 0))
            .into_iter()
            .rev()
        {
            let [source, target] = [parents[index], index].map(|it| parents.keys()[it]);
            let label = LabelId::TAU;
            let parts = self.product.parts(source, Step { label, target })?;
            moves.push(Move::Pass(Passage { label, parts }));
        }
        Ok((end, step))
    }
}
