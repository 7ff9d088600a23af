//! The evaluator: innermost and just-in-time normalisation of stored terms.
//!
//! It handles all terms, open ones too, and it can trace. It remembers each normal form in the
//! store, and marks the terms that it is working on, so it meets a cycle at once. That makes it
//! quick on small terms that recur. Long work and frequent templates go to the machine.

use std::sync::Arc;

use procalg_spec::{Builtin, EquationId, Failure, Outcome, Strategy};

use crate::attempt::{Attempt, Need};
use crate::builtins::Computed;
use crate::cycle::{Link, Via};
use crate::options::Compilation;
use crate::rewriter::Rewriter;
use crate::rules::Rules;
use crate::terms::{Cached, TermId};

/// One rewrite step, for whoever traces.
#[derive(Clone, Copy)]
pub(crate) struct Step {
    pub(crate) redex: TermId,
    pub(crate) result: TermId,
    /// `None` for a built-in operation.
    pub(crate) equation: Option<EquationId>,
    /// The number of conditions that are being evaluated around it.
    pub(crate) depth: usize,
}

pub(crate) type Observer<'a> = dyn FnMut(&Rewriter, Step) + 'a;

/// Kept between normalisations, so that small ones allocate nothing.
#[derive(Clone, Default)]
pub(crate) struct Stacks {
    frames: Vec<Frame>,
    /// For each frame its arguments, then the normal forms that its rule's tests have asked for.
    values: Vec<TermId>,
    /// For each frame the terms that it went through. All have the frame's normal form.
    trail: Vec<Link>,
    pub(crate) slots: Vec<TermId>,
}

#[derive(Clone, Copy)]
struct Frame {
    term: TermId,
    values_start: u32,
    trail_start: u32,
    /// The rules before this one do not apply.
    rule: u32,
    /// The argument that the frame above is normalising, or [`IN_TEST`].
    argument: u32,
    /// The count of steps when the frame started.
    steps: u64,
}

const IN_TEST: u32 = u32::MAX;

/// What to do next with the frame on top.
enum Move {
    Normalise(Need),
    /// Go on with an equal term. This is no rewrite step.
    Become(TermId),
    Rewrite(TermId, Option<EquationId>),
    Finish(TermId),
}

/// The number of moves between two looks at the cancel flag and the memory limit, and before
/// the machine takes over.
const POLL_INTERVAL: u32 = 1024;
/// The steps and frames that a closed part of an open term must have taken, to be worth copying.
const MIN_HANDED_WORK: u64 = 64;

impl Rewriter {
    #[inline]
    pub(crate) fn normalise(&mut self, term: TermId) -> Outcome<TermId> {
        if let Cached::NormalForm(normal_form) = self.terms.cached(term) {
            return Ok(normal_form);
        }
        self.begin_term();
        self.normalise_observed(term, None)
    }

    /// With an observer, no result is reused, so that it sees every step.
    pub(crate) fn normalise_observed(
        &mut self,
        term: TermId,
        observer: Option<&mut Observer<'_>>,
    ) -> Outcome<TermId> {
        let mut stacks = std::mem::take(&mut self.stacks);
        let rules = Arc::clone(&self.rules);
        let outcome = Evaluator {
            may_hand_over: observer.is_none() && self.options.compilation != Compilation::Never,
            rewriter: self,
            rules: &rules,
            stacks: &mut stacks,
            observer,
            root: term,
            test_depth: 0,
        }
        .run();
        for link in stacks.trail.drain(..) {
            self.terms.set_cached(link.term, Cached::Nothing);
        }
        stacks.frames.clear();
        stacks.values.clear();
        if stacks.trail.capacity() < 1 << 16 {
            self.stacks = stacks;
        }
        outcome
    }

    /// Whether an argument is normalised only when a rule needs it.
    pub(crate) fn is_lazy(&self) -> bool {
        use Strategy::*;
        !matches!(
            self.strategy,
            LeftmostInnermost | RightmostInnermost | ParallelInnermost
        )
    }
}

struct Evaluator<'a, 'b, 'c> {
    rewriter: &'a mut Rewriter,
    rules: &'a Rules,
    stacks: &'a mut Stacks,
    observer: Option<&'b mut Observer<'c>>,
    root: TermId,
    test_depth: usize,
    may_hand_over: bool,
}

impl Evaluator<'_, '_, '_> {
    fn run(&mut self) -> Outcome<TermId> {
        let mut finished = self.push(self.root)?;
        let is_eager = self.rewriter.options.compilation == Compilation::Always;
        let mut moves = 0u32;
        loop {
            if moves.is_multiple_of(POLL_INTERVAL) {
                self.rewriter.poll(self.root, self.bytes())?;
                self.rewriter.report_steps()?;
                if self.may_hand_over && (moves > 0 || is_eager) {
                    finished = self.hand_over()?.or(finished);
                }
            }
            moves = moves.wrapping_add(1);
            if let Some(normal_form) = finished {
                self.pop(normal_form);
                if self.stacks.frames.is_empty() {
                    return Ok(normal_form);
                }
                self.deliver(normal_form);
            }
            finished = match self.next_move().map_err(|failure| self.placed(failure))? {
                Move::Normalise(need) => self.request(need)?,
                Move::Become(term) => self.enter(term)?,
                Move::Rewrite(result, equation) => {
                    self.record(result, equation)?;
                    self.enter(result)?
                }
                Move::Finish(normal_form) => Some(normal_form),
            };
        }
    }

    /// Lets the machine start the outermost closed term anew, and drops the frames above that one.
    fn hand_over(&mut self) -> Outcome<Option<TermId>> {
        let Stacks { frames, trail, .. } = &mut *self.stacks;
        let first_term = |frame: &Frame| Some(trail.get(frame.trail_start as usize)?.term);
        let is_open =
            |frame: &Frame| first_term(frame).is_some_and(|it| !self.rewriter.is_closed(it));
        let index = frames.iter().rposition(is_open).map_or(0, |open| open + 1);
        let Some(term) = frames.get(index).and_then(first_term) else {
            return Ok(None);
        };
        let work = self.rewriter.steps - frames[index].steps + (frames.len() - index) as u64;
        if index > 0 && work < MIN_HANDED_WORK {
            return Ok(None);
        }
        if !self.rewriter.prepare_machine(term) {
            self.may_hand_over = false;
            return Ok(None);
        }
        self.rewriter.steps = frames[index].steps;
        // The machine may ask for the normal form of any term but its own.
        for link in trail.drain(frames[index].trail_start as usize + 1..) {
            self.rewriter.terms.set_cached(link.term, Cached::Nothing);
        }
        frames.truncate(index + 1);
        self.rewriter.run_machine(term, self.root).map(Some)
    }

    fn request(&mut self, need: Need) -> Outcome<Option<TermId>> {
        let (term, argument, via) = match need {
            Need::Argument(index) => (self.values()[index], index as u32, Via::Nothing),
            Need::Value(term, equation) => (term, IN_TEST, Via::Condition(equation)),
        };
        self.test_depth += usize::from(argument == IN_TEST);
        self.top().argument = argument;
        self.set_via(via);
        self.push(term)
    }

    /// Starts a frame. Like [`Self::enter`], returns the normal form if it is known.
    fn push(&mut self, term: TermId) -> Outcome<Option<TermId>> {
        self.stacks.frames.push(Frame {
            term,
            values_start: self.stacks.values.len() as u32,
            trail_start: self.stacks.trail.len() as u32,
            rule: 0,
            argument: 0,
            steps: self.rewriter.steps,
        });
        self.enter(term)
    }

    fn enter(&mut self, term: TermId) -> Outcome<Option<TermId>> {
        match self.rewriter.terms.cached(term) {
            Cached::NormalForm(normal_form) => return Ok(Some(normal_form)),
            Cached::InProgress => return Err(self.rewriter.cycle(&self.stacks.trail, term)),
            Cached::Nothing => self.rewriter.terms.set_cached(term, Cached::InProgress),
        }
        let frame = self.top();
        (frame.term, frame.rule) = (term, 0);
        let start = frame.values_start as usize;
        self.stacks.values.truncate(start);
        let arguments = self.rewriter.terms.arguments(term);
        self.stacks.values.extend_from_slice(arguments);
        let via = Via::Nothing;
        self.stacks.trail.push(Link { term, via });
        Ok(None)
    }

    fn pop(&mut self, normal_form: TermId) {
        let frame = *self.top();
        let cached = match self.observer {
            Some(_) => Cached::Nothing,
            None => Cached::NormalForm(normal_form),
        };
        for link in self.stacks.trail.drain(frame.trail_start as usize..) {
            self.rewriter.terms.set_cached(link.term, cached);
        }
        self.rewriter.terms.set_normal(normal_form);
        self.stacks.values.truncate(frame.values_start as usize);
        self.stacks.frames.pop();
    }

    fn deliver(&mut self, normal_form: TermId) {
        let frame = *self.top();
        if frame.argument == IN_TEST {
            self.test_depth -= 1;
            self.stacks.values.push(normal_form);
        } else {
            self.stacks.values[(frame.values_start + frame.argument) as usize] = normal_form;
        }
    }

    fn record(&mut self, result: TermId, equation: Option<EquationId>) -> Outcome<()> {
        if let Some(equation) = equation {
            self.rewriter.count_steps(1, self.root)?;
            self.set_via(Via::Equation(equation));
        }
        if self.observer.is_none() || self.rewriter.is_inside_built_in(&self.stacks.trail) {
            return Ok(());
        }
        let step = Step {
            redex: self.current(),
            result,
            equation,
            depth: self.test_depth,
        };
        if let Some(observer) = &mut self.observer {
            observer(self.rewriter, step);
        }
        Ok(())
    }

    fn next_move(&mut self) -> Outcome<Move> {
        let term = self.top().term;
        let computes = self.rewriter.computes(term);
        let has_rules = !self.rules.at(&self.rewriter.terms, term).is_empty();
        let is_strict = computes || !(has_rules && self.rewriter.is_lazy());
        let pending = match self.rewriter.terms.builtin(self.rewriter.terms.head(term)) {
            Some(Builtin::If) => self.pending_argument(1),
            _ => self.pending_argument(self.rewriter.terms.arguments(term).len()),
        };
        if is_strict {
            if let Some(index) = pending {
                return Ok(Move::Normalise(Need::Argument(index)));
            }
            let current = self.current();
            if current != term {
                return Ok(Move::Become(current));
            }
        }
        if computes {
            match self.rewriter.compute(term)? {
                Computed::Result(result) => return Ok(Move::Rewrite(result, None)),
                Computed::Awaits(unknown) => return Ok(self.suspend(unknown)),
                Computed::Nothing => {}
            }
        }
        Ok(self.try_rules(pending))
    }

    fn try_rules(&mut self, pending: Option<usize>) -> Move {
        let Frame {
            term,
            rule,
            values_start,
            ..
        } = *self.top();
        let rules = self.rules.at(&self.rewriter.terms, term);
        let start = values_start as usize;
        let end = start + self.rewriter.terms.arguments(term).len();
        for (index, rule) in rules.iter().enumerate().skip(rule as usize) {
            let Stacks { values, slots, .. } = &mut *self.stacks;
            let (arguments, answers) = (&values[start..end], &values[end..]);
            match self.rewriter.attempt(rule, arguments, answers, slots) {
                Attempt::Applies(result) => return Move::Rewrite(result, Some(rule.equation)),
                Attempt::Needs(need) => return Move::Normalise(need),
                Attempt::Awaits(unknown) => {
                    return match self
                        .rewriter
                        .certain_step(&rules[index..], arguments, slots)
                    {
                        Some((result, equation)) => Move::Rewrite(result, Some(equation)),
                        None => self.suspend(unknown),
                    };
                }
                Attempt::Fails => {
                    values.truncate(end);
                    self.top().rule += 1;
                }
            }
        }
        match pending {
            Some(index) => Move::Normalise(Need::Argument(index)),
            None => Move::Finish(self.current()),
        }
    }

    /// Ends with a term that can go on only when `unknown` has a value. Lazy arguments stay as
    /// they are, since they may hold the recursion that the term guards.
    fn suspend(&mut self, unknown: TermId) -> Move {
        let current = self.current();
        self.rewriter.terms.set_awaited(current, unknown);
        Move::Finish(current)
    }

    /// The next of the first `count` arguments that is not yet a normal form.
    fn pending_argument(&self, count: usize) -> Option<usize> {
        let mut arguments = self.values()[..count].iter();
        let is_pending = |&argument: &TermId| !self.rewriter.terms.is_normal(argument);
        match self.rewriter.strategy {
            Strategy::RightmostInnermost => arguments.rposition(is_pending),
            _ => arguments.position(is_pending),
        }
    }

    /// The term of the top frame, with the arguments as far as they are normalised.
    fn current(&mut self) -> TermId {
        let Frame {
            term, values_start, ..
        } = *self.top();
        let terms = &mut self.rewriter.terms;
        let written = terms.arguments(term);
        let arguments = &self.stacks.values[values_start as usize..][..written.len()];
        if arguments == written {
            return term;
        }
        terms.make(terms.head(term), arguments)
    }

    /// Places a failure at the equation that led to it.
    fn placed(&self, failure: Failure) -> Failure {
        match self
            .stacks
            .trail
            .iter()
            .rev()
            .find_map(|link| link.via.equation())
        {
            Some(equation) => failure.at(self.rewriter.spec.equations[equation].span),
            None => failure,
        }
    }

    fn set_via(&mut self, via: Via) {
        if let Some(link) = self.stacks.trail.last_mut() {
            link.via = via;
        }
    }

    fn values(&self) -> &[TermId] {
        let start = self.stacks.frames.last().map_or(0, |top| top.values_start);
        &self.stacks.values[start as usize..]
    }

    fn top(&mut self) -> &mut Frame {
        self.stacks
            .frames
            .last_mut()
            .expect("a normalisation has a frame")
    }

    fn bytes(&self) -> usize {
        let Stacks {
            frames,
            values,
            trail,
            ..
        } = &*self.stacks;
        size_of_val(&frames[..]) + size_of_val(&values[..]) + size_of_val(&trail[..])
    }
}
