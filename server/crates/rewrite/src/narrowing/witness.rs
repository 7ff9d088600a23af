//! Looks for one solution, fairly: every case has its turn, however many there are.

use std::collections::BTreeMap;

use procalg_spec::{Arithmetic, Outcome};

use super::{Branch, NARROWING_BUDGET, Search};
use crate::constraints::Constraint;
use crate::ranges::Interval;
use crate::rewriter::Rewriter;
use crate::terms::TermId;

/// The most cases that are tried.
pub(crate) const MAX_WITNESS_CASES: usize = 100_000;

/// A longer range is halved instead.
const MAX_LISTED: u64 = 64;
/// Each split by an operand adds a constraint, and all later cases pay for it.
const MAX_CONSTRAINTS: usize = 256;

pub(crate) enum Witness {
    Found,
    /// All cases fail.
    Absent,
    /// None was found, but a constraint is stuck in some case.
    Stuck,
    /// The values of this unknown did not end.
    Endless(TermId),
    /// The values of this unknown cannot be listed.
    Unlisted(TermId),
}

impl Rewriter {
    /// `count` is called before each case, and may end the search.
    pub(crate) fn find_witness(
        &mut self,
        claim: Constraint,
        count: &mut dyn FnMut(&mut Self) -> Outcome<()>,
    ) -> Outcome<Witness> {
        let mut search = Search::new(self, NARROWING_BUDGET);
        search.max_listed = MAX_LISTED;
        // A case costs its rank among its siblings, and one more if it can be split without end.
        let mut queue = BTreeMap::from([((0, 0), Branch::of(&[claim]))]);
        let (mut answer, mut opened) = (Witness::Absent, 0);
        while let Some(((cost, _), branch)) = queue.pop_first() {
            count(search.rewriter)?;
            let Some(branch) = search.simplified(branch)? else {
                continue;
            };
            if branch.constraints.is_empty() {
                return Ok(Witness::Found);
            }
            let Some(awaited) = branch
                .constraints
                .iter()
                .rev()
                .find_map(|&it| search.awaited(it))
            else {
                answer = Witness::Stuck;
                continue;
            };
            if opened > MAX_WITNESS_CASES || search.is_too_deep(&branch) {
                return Ok(Witness::Endless(awaited));
            }
            if !search.split(&branch)? && !search.split_further(&branch)? {
                answer = Witness::Unlisted(awaited);
            }
            for (rank, case) in search.open.drain(..).rev().enumerate() {
                opened += 1;
                let cost = cost + rank + case.infinite_depth - branch.infinite_depth;
                queue.insert((cost, opened), case);
            }
        }
        Ok(answer)
    }
}

impl Search<'_> {
    /// For constraints that wait for numbers. Whether the cases that it opens are all.
    fn split_further(&mut self, branch: &Branch) -> Outcome<bool> {
        let Some(survey) = self.rewriter.survey(&branch.constraints, &branch.windows)? else {
            return Ok(true);
        };
        let narrowest = survey.narrowest();
        let is_finite = narrowest.is_some_and(|it| it.1.count().is_some());
        if !is_finite && branch.constraints.len() < MAX_CONSTRAINTS && self.split_operand(branch)? {
            return Ok(true);
        }
        let Some((unknown, range)) = narrowest else {
            return Ok(false);
        };
        let Some(halves) = range.halves().filter(|_| range.is_integral) else {
            let samples = self.samples(range);
            self.open_values(branch, unknown, &samples);
            return Ok(range.is_point());
        };
        for half in halves.into_iter().rev() {
            let windows = &mut self.open_case(branch, half.count().is_some()).windows;
            windows.retain(|it| it.0 != unknown);
            windows.push((unknown, half));
        }
        Ok(true)
    }

    /// Some values at, between and near the ends of a range that cannot be listed.
    fn samples(&mut self, range: &Interval) -> Vec<TermId> {
        let (low, high) = (&range.low, &range.high);
        let middle = low
            .plus(high)
            .and_then(|it| it.then(Arithmetic::Divide, &2.into()));
        let near = [middle, low.plus(&1.into()), high.plus(&(-1).into())];
        let plain = [low.clone(), high.clone(), 0.into(), 1.into(), (-1).into()];
        let mut samples: Vec<_> = near.into_iter().flatten().chain(plain).collect();
        samples.retain(|it| (low..=high).contains(&it));
        samples.sort_unstable();
        samples.dedup();
        let numbers = samples.iter().filter_map(|it| it.number());
        numbers.map(|it| self.rewriter.number(it)).collect()
    }
}
