//! `A ~> B` on the runs that are weakly fair to every component.
//!
//! The states are [listed](listing) with their participants. For each value of the free variables,
//! the states in which `B` is [pending] are searched for an end or a fair cycle.

mod audit;
mod listing;
mod pending;

use indexmap::IndexMap;
use procalg_lts::{Budget, LabelId, Step, System};
use procalg_process::{ComponentSpace, ComponentStep, Explorer, Run};
use procalg_spec::{Code, Failure, FailureKind, LeadsTo, Outcome, Warning};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smol_str::SmolStr;

use crate::{ActionMatcher, Valuation, Verdict, check_process};
use listing::Listing;
use pending::{Lasso, Pending};

pub struct FairVerdict {
    pub counterexample: Option<Counterexample>,
    pub warnings: Vec<Warning>,
}

/// A fair run on which some step `A` is followed by no step `B`.
pub struct Counterexample {
    pub run: Vec<ComponentStep>,
    /// The steps from this one on repeat for ever. `None` if the last state has no step.
    pub loop_start: Option<usize>,
    /// The name and the value of each free variable.
    pub values: Vec<(SmolStr, String)>,
}

/// The first look is taken after so many states, and each next one after so many times more.
const FIRST_LOOK: usize = 1_000;
const GROWTH: usize = 4;

/// Also gives the run of the verdict.
pub fn check_leads_to(
    explorer: &Explorer,
    claim: &LeadsTo,
    is_fair: bool,
) -> Outcome<(Verdict, Option<Run>)> {
    let (verdict, mut space) = check_process(explorer, &claim.formula, false)?;
    // Fairness only takes runs away, and none that ends.
    let has_end = verdict.run.is_some() && verdict.loop_start.is_none();
    if !is_fair || verdict.holds || has_end {
        let run = verdict.run.as_ref().map(|it| space.run(it));
        return Ok((verdict, run));
    }
    drop(space);
    let mut space = explorer.component_space()?;
    let FairVerdict {
        counterexample,
        warnings,
    } = check_fairly(&mut space, claim, &explorer.budget)?;
    let verdict = Verdict {
        holds: counterexample.is_none(),
        warnings,
        ..Verdict::default()
    };
    let Some(Counterexample {
        run,
        loop_start,
        values,
    }) = counterexample
    else {
        return Ok((verdict, None));
    };
    let steps = run.iter().map(|it| Step {
        label: it.label,
        target: it.target,
    });
    let verdict = Verdict {
        run: Some(steps.collect()),
        loop_start,
        values,
        ..verdict
    };
    Ok((verdict, Some(space.run(&run)?)))
}

pub fn check_fairly(
    space: &mut ComponentSpace,
    claim: &LeadsTo,
    budget: &Budget,
) -> Outcome<FairVerdict> {
    let mut inquiry = Inquiry {
        matcher: ActionMatcher::new(&claim.formula, space.labels(), &budget.control)?,
        listing: Listing::new(space),
        triggers: IndexMap::default(),
        triggered: FxHashMap::default(),
        sorted: 0,
        claim,
        budget,
    };
    let mut size = FIRST_LOOK;
    loop {
        // What was listed before a limit or an error may hold a counterexample all the same.
        let grown = match inquiry.listing.grow(size, budget) {
            Err(failure) if failure.kind() == FailureKind::Cancelled => return Err(failure),
            grown => grown,
        };
        let counterexample = inquiry.counterexample()?;
        let is_complete = inquiry.listing.is_complete();
        if counterexample.is_some() || grown.map(|()| is_complete)? {
            let warnings = inquiry
                .matcher
                .absent_labels(is_complete, inquiry.listing.space.labels());
            return Ok(FairVerdict {
                counterexample,
                warnings,
            });
        }
        size = size.saturating_mul(GROWTH);
    }
}

struct Inquiry<'a> {
    claim: &'a LeadsTo,
    budget: &'a Budget,
    matcher: ActionMatcher<'a>,
    listing: Listing<'a>,
    /// The steps that match `A` under each valuation.
    triggers: IndexMap<Valuation, Vec<u32>, FxBuildHasher>,
    /// For each label, the indices of the valuations under which it does.
    triggered: FxHashMap<LabelId, Vec<usize>>,
    /// How many steps have been looked at for that.
    sorted: usize,
}

impl Inquiry<'_> {
    fn counterexample(&mut self) -> Outcome<Option<Counterexample>> {
        self.find_triggers()?;
        for index in 0..self.triggers.len() {
            if let Some(lasso) = self.lasso(index)? {
                return self.audited(lasso, index).map(Some);
            }
        }
        Ok(None)
    }

    fn find_triggers(&mut self) -> Outcome<()> {
        let (LeadsTo { trigger, free, .. }, labels) = (self.claim, self.listing.space.labels());
        for (index, step) in self.listing.steps.iter().enumerate().skip(self.sorted) {
            self.budget.poll(index)?;
            if !self.triggered.contains_key(&step.label) {
                let valuations = self
                    .matcher
                    .valuations(*trigger, free, step.label, labels)?;
                let number = |it| {
                    let entry = self.triggers.entry(it);
                    let number = entry.index();
                    entry.or_default();
                    number
                };
                let numbers = valuations.into_iter().map(number).collect();
                self.triggered.insert(step.label, numbers);
            }
            for &valuation in &self.triggered[&step.label] {
                self.triggers[valuation].push(index as u32);
            }
        }
        self.sorted = self.listing.steps.len();
        Ok(())
    }

    fn lasso(&mut self, index: usize) -> Outcome<Option<Lasso>> {
        let (valuation, labels) = (&self.triggers.keys()[index], self.listing.space.labels());
        let mut known = FxHashMap::default();
        let is_response = |label| {
            if let Some(&known) = known.get(&label) {
                return Ok(known);
            }
            let matches = self
                .matcher
                .matches(self.claim.response, valuation, label, labels)?;
            known.insert(label, matches);
            Ok(matches)
        };
        Pending::new(
            &self.listing,
            &self.triggers[index],
            is_response,
            self.budget,
        )?
        .fair_lasso()
    }

    fn audited(&mut self, lasso: Lasso, index: usize) -> Outcome<Counterexample> {
        let run = Vec::from_iter(lasso.steps.iter().map(|&it| self.listing.step(it)));
        let mut is_sound = audit::is_fair_run(self.listing.space, &run, lasso.loop_start)?
            && lasso.loop_start.is_none_or(|it| it > lasso.trigger);
        let (valuation, labels) = (&self.triggers.keys()[index], self.listing.space.labels());
        let mut matches =
            |node, step: &ComponentStep| self.matcher.matches(node, valuation, step.label, labels);
        is_sound &= matches(self.claim.trigger, &run[lasso.trigger])?;
        for step in &run[lasso.trigger + 1..] {
            is_sound &= !matches(self.claim.response, step)?;
        }
        if !is_sound {
            return Err(Failure::new(
                Code::Internal,
                "the run that the answer rests on is no fair counterexample",
            ));
        }
        Ok(Counterexample {
            values: self.matcher.texts(valuation),
            loop_start: lasso.loop_start,
            run,
        })
    }
}
