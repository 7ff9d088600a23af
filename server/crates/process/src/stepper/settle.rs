//! Brings a state into canonical form, so that equal behaviour meets in one state.
//!
//! What runs now is evaluated: arguments, guards, and calls that have one alternative. What comes
//! later in a sequence is left alone. Where evaluation fails the code stays as it is, so that the
//! error is met only if its steps are asked for.

use std::sync::Arc;

use procalg_rewrite::{Setback, Template, TermId};
use procalg_spec::{
    Binder, Code, Domain, Failure, FailureKind, Outcome, ProcessId, Span, Symbol, Visibility,
    Warning,
};
use smallvec::SmallVec;

use super::Stepper;
use super::code::Verdict;
use super::construct::Environment;
use crate::offer::Conditions;
use crate::program::{CodeId, Head, Kind};
use crate::state::{Node, State, Values};

/// A definition whose head matches a call, if the conditions hold.
pub(super) struct Body {
    pub code: CodeId,
    pub environment: Environment,
    pub conditions: Conditions,
}

impl Stepper {
    /// For a call that no head has matched. `head` is the first of them.
    pub(super) fn warn_of_stuck_call(&mut self, call: State, head: Span) {
        let Some(Setback::Stuck(stuck)) = self.solver.rewriter.take_setbacks().pop() else {
            return;
        };
        self.solver.findings.warn(Some(head), || {
            let message = format!(
                "`{}` matches no definition and is a deadlock, because {}",
                self.printer().state_text(call),
                self.solver.rewriter.why_stuck(stuck)
            );
            Warning::new(Code::StuckCall, message).at(head)
        });
    }

    pub(crate) fn settle(&mut self, state: State) -> Outcome<State> {
        if let Some(settled) = self.states.facts[state].settled {
            return Ok(settled);
        }
        let settled = self.deeper(|this| this.settle_anew(state))?;
        self.states.facts[state].settled = Some(settled);
        self.states.facts[settled].settled.get_or_insert(settled);
        Ok(settled)
    }

    fn settle_anew(&mut self, state: State) -> Outcome<State> {
        match self.states[state].clone() {
            Node::Thunk(code, values) => self.enter(code, &self.environment(code, &values)),
            Node::Call(..) => self.settle_call(state),
            Node::Merge(operands) => {
                let operands = operands.iter().map(|&operand| self.settle(operand));
                let operands = operands.collect::<Outcome<Vec<_>>>()?;
                Ok(self.merged(&operands))
            }
            node => match node.running() {
                Some(inner) => {
                    let inner = self.settle(inner)?;
                    self.rebuild(state, inner)
                }
                None => Ok(state),
            },
        }
    }

    /// The canonical state of code.
    pub(super) fn enter(&mut self, code: CodeId, environment: &[TermId]) -> Outcome<State> {
        match self.deeper(|this| this.enter_anew(code, environment)) {
            Err(failure) if can_wait(&failure) => Ok(self.thunk(code, environment)),
            entered => entered,
        }
    }

    fn enter_anew(&mut self, code: CodeId, environment: &[TermId]) -> Outcome<State> {
        let program = Arc::clone(&self.program);
        Ok(match program.codes[code].kind {
            Kind::Deadlock => State::DEADLOCK,
            Kind::Empty => State::DONE,
            Kind::Call(..) | Kind::Invoke(_) => {
                let call = self.call(code, environment)?;
                self.settle(call)?
            }
            Kind::Then(first, _) if !is_atom(&program.codes[first].kind) => {
                let first = self.enter(first, environment)?;
                let frame = self.frame(code, environment);
                self.rebuild(frame, first)?
            }
            Kind::Conditional(test, then, otherwise) => {
                match (self.verdict(test, environment)?, otherwise) {
                    (Verdict::Is(true), _) => self.enter(then, environment)?,
                    (Verdict::Is(false), Some(otherwise)) => self.enter(otherwise, environment)?,
                    (Verdict::Is(false), None) => State::DEADLOCK,
                    (Verdict::Depends(..), _) => self.thunk(code, environment),
                }
            }
            _ => match self.enter_operator(code, environment)? {
                Some(state) => state,
                None => self.thunk(code, environment),
            },
        })
    }

    /// The state of an operator that lasts beyond the first step, or `None` for other code.
    pub(super) fn enter_operator(
        &mut self,
        code: CodeId,
        environment: &[TermId],
    ) -> Outcome<Option<State>> {
        let program = Arc::clone(&self.program);
        let kind = &program.codes[code].kind;
        Ok(Some(match *kind {
            Kind::Merge(ref codes) => {
                let operands = self.enter_operands(codes, environment)?;
                self.merged(&operands)
            }
            Kind::MergeOver(binder, body) => {
                let span = program.codes[code].span;
                self.enter_merge_over(binder, body, environment, span)?
            }
            Kind::Filter(filter, body) => {
                let body = self.enter(body, environment)?;
                self.filtered(filter, body)
            }
            Kind::Priority(_, body) => {
                let body = self.enter(body, environment)?;
                self.prioritised(code, body)
            }
            Kind::Interrupt(first, second) | Kind::Disrupt(first, second) => {
                let first = self.enter(first, environment)?;
                let second = self.thunk(second, environment);
                self.intern(match kind {
                    Kind::Interrupt(..) => Node::Interrupt(first, second),
                    _ => Node::Disrupt(first, second),
                })
            }
            _ => return Ok(None),
        }))
    }

    pub(super) fn enter_operands(
        &mut self,
        codes: &[CodeId],
        environment: &[TermId],
    ) -> Outcome<Vec<State>> {
        let operands = codes.iter().enumerate();
        operands
            .map(|(rank, &code)| self.enter_operand(rank, code, environment))
            .collect()
    }

    fn enter_operand(
        &mut self,
        rank: usize,
        code: CodeId,
        environment: &[TermId],
    ) -> Outcome<State> {
        let state = self.enter(code, environment)?;
        if !self.solver.is_simulating() {
            return Ok(state);
        }
        let title = match self.program.codes[code].kind {
            Kind::Call(..) | Kind::Invoke(_) => self.call(code, environment).ok(),
            _ => None,
        };
        let title = title.unwrap_or_else(|| self.thunk(code, environment));
        let component = self.components.operand(rank, title);
        Ok(self.component(component, state))
    }

    /// A merge over no elements is a deadlock, as a sum over none is.
    fn enter_merge_over(
        &mut self,
        binder: Binder,
        body: CodeId,
        environment: &[TermId],
        span: Span,
    ) -> Outcome<State> {
        let elements = self
            .solver
            .domain_elements(binder.domain)
            .map_err(|it| it.at(span))?;
        let Some(elements) = elements else {
            if let Domain::Sort(sort) = binder.domain
                && let Some(failure) = self.solver.rewriter.unbound_sort(sort)
            {
                return Err(failure);
            }
            let domain = self.spec.domain_text(binder.domain);
            let message = format!("cannot merge over `{domain}`: it is not known to be finite");
            return Err(Failure::new(Code::InfiniteMerge, message).at(span));
        };
        procalg_data::require_distinct(&self.solver.rewriter, &elements)?;
        let mut environment = Environment::from_slice(environment);
        let mut operands = Vec::new();
        for (rank, &element) in elements.iter().enumerate() {
            environment[binder.variable.index()] = element;
            operands.push(self.enter_operand(rank, body, &environment)?);
        }
        Ok(if operands.is_empty() {
            State::DEADLOCK
        } else {
            self.merged(&operands)
        })
    }

    /// The call that a `Call` or an `Invoke` makes, with its arguments evaluated.
    pub(super) fn call(&mut self, code: CodeId, environment: &[TermId]) -> Outcome<State> {
        let program = Arc::clone(&self.program);
        let code = &program.codes[code];
        let node = match code.kind {
            Kind::Call(process, ref arguments) => Node::Call(
                process,
                self.evaluate_all(arguments, environment, code.span)?,
            ),
            Kind::Invoke(closure) => {
                let closure = self.evaluate_all(&[closure], environment, code.span)?[0];
                let Some(Symbol::Closure(process)) = self.solver.rewriter.symbol(closure) else {
                    let text = self.solver.rewriter.brief_text(closure);
                    let message = format!("`{text}` is a value, and cannot run as a process");
                    let failure = Failure::new(Code::EvaluationError, message);
                    return Err(failure.at(code.span));
                };
                Node::Call(
                    process,
                    Values::from_slice(self.solver.rewriter.arguments(closure)),
                )
            }
            _ => unreachable!("only calls are evaluated to calls"),
        };
        Ok(self.intern(node))
    }

    pub(super) fn evaluate_all(
        &mut self,
        templates: &[Template],
        environment: &[TermId],
        span: Span,
    ) -> Outcome<Values> {
        let mut values = Values::with_capacity(templates.len());
        for &template in templates {
            values.push(self.solver.argument(template, environment, span)?);
        }
        Ok(values)
    }

    fn settle_call(&mut self, call: State) -> Outcome<State> {
        // Recursion without a guard is left to the stepping of calls, which explains it.
        if self.states.facts[call].is_open || !self.descent.settling.insert(call) {
            return Ok(call);
        }
        let body = self.only_body(call);
        self.descent.settling.remove(&call);
        let body = match body {
            Ok(Some(body)) => body,
            Err(failure) if !can_wait(&failure) => return Err(failure),
            _ => return Ok(call),
        };
        // Meeting the call again within its own body has settled it as itself.
        if self.states.facts[call].settled == Some(call) {
            return Ok(call);
        }
        Ok(if body == State::DONE {
            body
        } else if !self.solver.is_simulating() {
            let (process, is_parallel) = (self.called(call), self.states.facts[body].is_parallel);
            let is_kept = self.program.reenters[process] && !is_parallel
                || self.watched.keeps(process, is_parallel);
            if is_kept { call } else { body }
        } else if self.states.facts[body].is_parallel {
            self.intern(Node::Entered(call, body))
        } else {
            call
        })
    }

    /// What a closed call stands for, unless several of its definitions can act.
    pub(crate) fn only_body(&mut self, call: State) -> Outcome<Option<State>> {
        let mut only = State::DEADLOCK;
        for body in self.bodies(call)? {
            let state = self.enter(body.code, &body.environment)?;
            if only == State::DEADLOCK {
                only = state;
            } else if state != State::DEADLOCK && state != only {
                return Ok(None);
            }
        }
        Ok(Some(only))
    }

    /// The definitions that match a call, once for each way in which they do.
    pub(super) fn bodies(&mut self, call: State) -> Outcome<SmallVec<[Body; 1]>> {
        let Node::Call(process, arguments) = self.states[call].clone() else {
            unreachable!("only calls have bodies")
        };
        self.require_bound(process)?;
        let program = Arc::clone(&self.program);
        self.solver.require_no_growth(&arguments)?;
        self.solver.rewriter.take_setbacks();
        let mut bodies = SmallVec::new();
        let (all, index) = (
            &program.alternatives[process],
            program.heads[process].as_ref(),
        );
        let some = index.and_then(|it| it.candidates(&arguments, &self.solver.rewriter));
        for rank in 0..some.as_ref().map_or(all.len(), Vec::len) {
            let alternative = &all[some.as_ref().map_or(rank, |it| it[rank])];
            let code = alternative.body;
            let mut environment = self.empty_environment(code);
            match &alternative.head {
                Head::Variables(variables) => {
                    for (variable, &argument) in variables.iter().zip(&arguments) {
                        environment[variable.index()] = argument;
                    }
                    bodies.push(Body {
                        code,
                        environment,
                        conditions: Conditions::default(),
                    });
                }
                Head::Patterns(patterns) => {
                    let head = program.codes[code].definition(&self.spec);
                    let span = head.span;
                    let found = self.solver.rewriter.match_patterns(
                        patterns,
                        &arguments,
                        &head.variables,
                        &environment,
                    );
                    let found = self.solver.tolerate(found.map_err(|it| it.at(span)))?;
                    bodies.extend(found.into_iter().flatten().map(|found| Body {
                        code,
                        environment: found.environment.into(),
                        conditions: Conditions {
                            constraints: found.constraints,
                            ..Conditions::default()
                        },
                    }));
                }
            }
        }
        if let (true, Some(first)) = (bodies.is_empty(), program.alternatives[process].first()) {
            let head = program.codes[first.body].definition(&self.spec).span;
            self.warn_of_stuck_call(call, head);
        }
        Ok(bodies)
    }

    fn require_bound(&self, process: ProcessId) -> Outcome<()> {
        let declaration = &self.spec.processes[process].declaration;
        if declaration.visibility != Visibility::Formal {
            return Ok(());
        }
        let message = format!(
            "the process `{}` is a formal parameter that no import has bound, so it cannot run; \
             import its module with `bound by`",
            declaration.name
        );
        Err(Failure::new(Code::UnboundParameter, message).at(declaration.span))
    }
}

fn is_atom(kind: &Kind) -> bool {
    matches!(
        kind,
        Kind::Silent | Kind::Action(..) | Kind::MultiAction(..) | Kind::Receive(..)
    )
}

/// Whether stepping would meet the same failure again, at little cost.
fn can_wait(failure: &Failure) -> bool {
    failure.kind() == FailureKind::Input && failure.code != Code::UnguardedRecursion
}
