//! Lists the values that meet a guard, without open terms: loops over the variables, with each
//! conjunct as a compiled test in the outermost loop that has its values.
//!
//! A plan takes only the plain case. When a test is stuck, or a range is not there, it gives up and
//! leaves the answer to narrowing. So errors and warnings have one source.

mod conjuncts;
mod planner;
mod tables;

use std::sync::Arc;

use procalg_spec::{NumberSort, Outcome};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::ranges::{Aim, Formula, Interval, Propagation, Ranges, count_of, numbers_of};
use crate::rewriter::{Rewriter, Template};
use crate::terms::{HeadId, TermId};
use crate::traverse::TermList;

/// The most rewrite steps for a term that the written order might never have come to.
const MAX_SPECULATIVE_STEPS: u64 = 100_000;

/// `left` holds, or it equals `right`. Or that is not so.
#[derive(Clone, Copy)]
pub struct Premise {
    pub left: Template,
    pub right: Option<Template>,
    pub truth: bool,
}

pub struct Plan {
    /// The tests that read no bound variable.
    first: Vec<Test>,
    /// `None` if some variable has no list of values.
    loops: Option<Vec<Loop>>,
    first_reads: Vec<usize>,
}

/// How a run of a plan ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Listing {
    Complete,
    /// The visitor had enough.
    Stopped,
    /// It came to the limit, in the loop over the variable of this slot.
    TooLong(usize),
    Undecided,
}

struct Loop {
    slot: usize,
    source: Source,
    tests: Vec<Test>,
}

enum Source {
    List(Arc<[TermId]>),
    /// A list for each way to fill these slots of outer loops.
    Column(Vec<usize>, FxHashMap<TermList, Arc<[TermId]>>),
    Part(Part),
    /// The variable of this rank in the formula, whose inputs are the templates.
    Range(Box<Formula>, usize, Vec<(Template, Aim)>),
}

/// The variable is a part of a value, as in `e == pair(x, 0)`, or all of it.
struct Part {
    value: Template,
    /// The constructors on the way down, each with the position of the next.
    path: Vec<(HeadId, usize)>,
    sort: Option<NumberSort>,
    /// Those of its sort, for where the value is stuck.
    elements: Option<Arc<[TermId]>>,
}

#[derive(Clone, Copy)]
struct Test {
    check: Check,
    /// It goes before a conjunct that is written before it.
    is_early: bool,
    /// If it is stuck, the guard is still false where another conjunct is.
    yields: bool,
}

#[derive(Clone, Copy)]
enum Check {
    /// The term is the first of these constants, and not the second.
    Is(Template, [TermId; 2]),
    /// Whether the two are the same.
    Same(Template, Template, bool),
}

pub(crate) struct Runner<'a> {
    rewriter: &'a mut Rewriter,
    environment: &'a mut [TermId],
    /// Tells whether to go on.
    visit: &'a mut dyn FnMut(&[TermId]) -> bool,
    /// The values that may still be tried.
    tries: u64,
    /// A test of the values at hand is stuck.
    is_stuck: bool,
    /// The rewrite steps so far, and one for each value.
    pub(crate) steps: u64,
    /// The quantifier whose limit on steps they count towards.
    pub(crate) root: Option<TermId>,
}

impl Plan {
    /// The slots that [`Rewriter::rules_out`] reads.
    pub fn first_reads(&self) -> &[usize] {
        &self.first_reads
    }

    /// Whether it can list all bound variables that the guard mentions.
    pub fn is_complete(&self) -> bool {
        self.loops.is_some()
    }

    /// Whether it lists any variable.
    pub fn has_loops(&self) -> bool {
        self.loops.as_ref().is_some_and(|it| !it.is_empty())
    }
}

impl Rewriter {
    /// Whether a conjunct that reads no bound variable is false.
    pub fn rules_out(&mut self, plan: &Plan, environment: &mut [TermId]) -> bool {
        let mut visit = |_: &[TermId]| true;
        let mut runner = Runner::new(self, environment, 0, &mut visit);
        matches!(runner.passes(&plan.first, false), Ok(Some(false)))
    }

    /// Visits the environment with each solution in it, until `visit` returns `false`. The
    /// parameters must be closed. At most `tries` values are tried.
    pub fn run_plan(
        &mut self,
        plan: &Plan,
        environment: &mut [TermId],
        tries: u64,
        visit: &mut dyn FnMut(&[TermId]) -> bool,
    ) -> Outcome<Listing> {
        Runner::new(self, environment, tries, visit).run(plan)
    }
}

impl<'a> Runner<'a> {
    pub(crate) fn new(
        rewriter: &'a mut Rewriter,
        environment: &'a mut [TermId],
        tries: u64,
        visit: &'a mut dyn FnMut(&[TermId]) -> bool,
    ) -> Self {
        Self {
            rewriter,
            environment,
            visit,
            tries,
            is_stuck: false,
            steps: 0,
            root: None,
        }
    }

    pub(crate) fn run(&mut self, plan: &Plan) -> Outcome<Listing> {
        match (self.passes(&plan.first, false)?, &plan.loops) {
            (Some(false), _) => Ok(Listing::Complete),
            (Some(true), Some(loops)) => self.enter(loops),
            _ => Ok(Listing::Undecided),
        }
    }

    fn enter(&mut self, loops: &[Loop]) -> Outcome<Listing> {
        let Some(outer) = loops.first() else {
            if self.is_stuck {
                return Ok(Listing::Undecided);
            }
            let goes_on = (self.visit)(self.environment);
            return Ok(if goes_on {
                Listing::Complete
            } else {
                Listing::Stopped
            });
        };
        match &outer.source {
            Source::List(values) => self.take_all(loops, values),
            Source::Column(slots, lists) => {
                let outer: TermList = slots.iter().map(|&it| self.environment[it]).collect();
                self.take_all(loops, &lists[&outer])
            }
            Source::Part(part) => self.enter_part(loops, part),
            Source::Range(formula, rank, inputs) => self.enter_range(loops, formula, *rank, inputs),
        }
    }

    fn enter_part(&mut self, loops: &[Loop], part: &Part) -> Outcome<Listing> {
        let value = self.speculate(part.value)?;
        let Some(mut value) = value.filter(|&it| self.rewriter.is_value(it)) else {
            return match &part.elements {
                Some(elements) => self.take_all(loops, elements),
                None => Ok(Listing::Undecided),
            };
        };
        for &(head, position) in &part.path {
            if self.rewriter.terms.head(value) != head {
                return Ok(Listing::Complete);
            }
            value = self.rewriter.arguments(value)[position];
        }
        match part.sort.zip(self.rewriter.as_number(value)) {
            Some((sort, number)) if !sort.contains(&number) => Ok(Listing::Complete),
            _ => self.take(loops, value),
        }
    }

    fn enter_range(
        &mut self,
        loops: &[Loop],
        formula: &Formula,
        rank: usize,
        inputs: &[(Template, Aim)],
    ) -> Outcome<Listing> {
        let mut values = SmallVec::<[Interval; 4]>::new();
        for &(template, aim) in inputs {
            let value = self.speculate(template)?;
            values.push(value.map_or(Interval::ANY, |it| self.rewriter.range_of(it, aim)));
        }
        let is_finite = |ranges: &Ranges| ranges[rank].count().is_some();
        let mut propagation = Propagation::new(formula, &values);
        let runs = match propagation.bounded(formula.ranges.clone(), is_finite) {
            None => return Ok(Listing::Complete),
            Some(ranges) if is_finite(&ranges) => propagation.runs(&ranges, rank, self.tries),
            Some(_) => return Ok(Listing::Undecided),
        };
        // Only a quantifier can use the first values of a range that is too long.
        let is_too_long = count_of(&runs) > self.tries;
        if !is_too_long || self.root.is_some() {
            for number in runs.iter().flat_map(numbers_of) {
                let value = self.rewriter.number(&number);
                match self.take(loops, value)? {
                    Listing::Complete => {}
                    end => return Ok(end),
                }
            }
        }
        Ok(match is_too_long {
            true => Listing::TooLong(loops[0].slot),
            false => Listing::Complete,
        })
    }

    fn take_all(&mut self, loops: &[Loop], values: &[TermId]) -> Outcome<Listing> {
        for &value in values {
            match self.take(loops, value)? {
                Listing::Complete => {}
                end => return Ok(end),
            }
        }
        Ok(Listing::Complete)
    }

    /// One round of the outermost of the loops.
    fn take(&mut self, loops: &[Loop], value: TermId) -> Outcome<Listing> {
        const POLL_TRIES: u64 = 1024;
        let Loop {
            slot, ref tests, ..
        } = loops[0];
        let Some(tries) = self.tries.checked_sub(1) else {
            return Ok(Listing::TooLong(slot));
        };
        (self.tries, self.steps) = (tries, self.steps + 1);
        if tries % POLL_TRIES == 1 {
            self.rewriter.control.check()?;
        }
        if let Some(root) = self.root {
            self.rewriter.steps = 0;
            self.rewriter.count_steps(self.steps, root)?;
        }
        self.environment[slot] = value;
        let was_stuck = self.is_stuck;
        let listing = match self.passes(tests, true)? {
            Some(true) => self.enter(&loops[1..]),
            Some(false) => Ok(Listing::Complete),
            None => Ok(Listing::Undecided),
        };
        self.is_stuck = was_stuck;
        listing
    }

    /// `None` if a test is stuck. Within a loop, one that yields is only noted.
    fn passes(&mut self, tests: &[Test], is_in_loop: bool) -> Outcome<Option<bool>> {
        for test in tests {
            let mut value = |template| match test.is_early {
                true => self.speculate(template),
                false => self.evaluate(template).map(Some),
            };
            let verdict = match test.check {
                Check::Is(term, constants) => match value(term)? {
                    Some(value) if constants.contains(&value) => Some(value == constants[0]),
                    Some(_) if test.yields && is_in_loop => {
                        self.is_stuck = true;
                        continue;
                    }
                    _ => None,
                },
                Check::Same(left, right, truth) => match value(left)?.zip(value(right)?) {
                    Some((left, right)) => self.are_same(left, right)?.map(|it| it == truth),
                    None => None,
                },
            };
            if verdict != Some(true) {
                return Ok(verdict);
            }
        }
        Ok(Some(true))
    }

    fn are_same(&mut self, left: TermId, right: TermId) -> Outcome<Option<bool>> {
        self.rewriter.take_setbacks();
        let are_same = self.rewriter.are_same(left, right)?;
        Ok(self.rewriter.take_setbacks().is_empty().then_some(are_same))
    }

    fn evaluate(&mut self, template: Template) -> Outcome<TermId> {
        self.rewriter.steps = 0;
        let value = self.rewriter.evaluate(template, self.environment);
        self.steps += self.rewriter.steps;
        value
    }

    /// `None` if that fails or takes long.
    fn speculate(&mut self, template: Template) -> Outcome<Option<TermId>> {
        let max_steps = self.rewriter.options.max_steps;
        self.rewriter
            .set_max_steps(max_steps.min(MAX_SPECULATIVE_STEPS));
        let value = self.evaluate(template);
        self.rewriter.set_max_steps(max_steps);
        if value.is_err() {
            self.rewriter.control.check()?;
        }
        Ok(value.ok())
    }
}
