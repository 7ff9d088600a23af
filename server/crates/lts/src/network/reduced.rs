//! The quotient of a parallel system, made from its parts, and the way back from its runs.

use procalg_spec::Outcome;
use smallvec::smallvec;

use super::descent::{Join, Move, Passage};
use super::{Composer, Network, Pace};
use crate::words::lost_run;
use crate::{Budget, Equivalence, LabelId, Labels, Lts, Relation, StateId, Step, System};

/// A state or a transition of a product costs at most so many states of a search, as a [`Pace`] counts.
const PRICE: usize = 2;

pub struct Reduced {
    /// It has the table of labels of the network.
    pub lts: Lts,
    /// The last one made the whole.
    joins: Vec<Join>,
    /// What each label has become.
    images: Vec<LabelId>,
}

/// Where a lifted run must be in a state without silent steps, if the run of the quotient is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Rest {
    Nowhere,
    AtTheEnd,
    Everywhere,
}

impl Reduced {
    /// Hides some visible labels, and reduces by strong or (divergence-preserving) branching
    /// bisimilarity: the coarsest of them that implies `equivalence`.
    pub fn new(
        (network, labels): (Network, Labels),
        is_hidden: &dyn Fn(LabelId) -> bool,
        equivalence: Equivalence,
        pace: Pace<'_>,
        budget: &Budget,
    ) -> Outcome<Self> {
        let image = |label| match label > LabelId::TERMINATE && is_hidden(label) {
            true => LabelId::TAU,
            false => label,
        };
        let images = Vec::from_iter(labels.ids().map(image));
        let network = Network::Relabel(images.iter().copied().map(Some).collect(), network.into());
        let mut composer =
            Composer::new(network, labels, Relation::Equivalence(equivalence), budget)?;
        let whole = loop {
            pace(composer.allowance.saturating_mul(PRICE))?;
            if let Some(whole) = composer.advance(composer.allowance, budget)? {
                break whole;
            }
        };
        let (lts, joins) = composer.finish(whole, budget)?;
        Ok(Self { lts, joins, images })
    }

    /// The run of `system`, whose network this is, that a run of the quotient stands for. Also gives
    /// where its loop starts.
    pub fn lift(
        &mut self,
        system: &mut dyn System,
        (run, loop_start): (&[Step], Option<usize>),
        rest: Rest,
        budget: &Budget,
    ) -> Outcome<(Vec<Step>, Option<usize>)> {
        let mut lasso = [Vec::new(), Vec::new()];
        let whole = self.joins.last().map_or(0, |it| it.name);
        let is_stable = |state: StateId| self.lts.silent_targets(state).next().is_none();
        let mut state = self.lts.initial;
        for (index, &step) in run.iter().enumerate() {
            let moves = &mut lasso[usize::from(loop_start.is_some_and(|it| it <= index))];
            moves.extend((rest == Rest::Everywhere && is_stable(state)).then_some(Move::Rest));
            moves.push(Move::Pass(Passage {
                label: step.label,
                parts: smallvec![(whole, step)],
            }));
            state = step.target;
        }
        if rest != Rest::Nowhere && loop_start.is_none() && is_stable(state) {
            lasso[0].push(Move::Rest);
        }
        for join in self.joins.iter_mut().rev() {
            lasso = join.descend(lasso, budget)?;
        }
        let [stem, cycle] = lasso.map(|moves| {
            Vec::from_iter(moves.into_iter().filter_map(|it| match it {
                Move::Pass(passage) => Some(passage),
                Move::Rest => None,
            }))
        });
        let loop_start = loop_start.map(|_| stem.len());
        let run = system.follow(&[stem, cycle].concat(), &self.images)?;
        Ok((run.ok_or_else(lost_run)?, loop_start))
    }

    /// A run of `system` to a deadlock, if it has one. Divergence must have been kept.
    pub fn deadlock(
        &mut self,
        system: &mut dyn System,
        budget: &Budget,
    ) -> Outcome<Option<Vec<Step>>> {
        let Some(run) = self.lts.deadlocks().run else {
            return Ok(None);
        };
        let (run, _) = self.lift(system, (&run, None), Rest::AtTheEnd, budget)?;
        let (initial, mut steps) = (system.initial_state()?, Vec::new());
        system.successors(run.last().map_or(initial, |it| it.target), &mut steps)?;
        match steps.is_empty() {
            true => Ok(Some(run)),
            false => Err(lost_run()),
        }
    }
}
