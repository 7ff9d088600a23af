//! The first steps of code under an environment: the operators that are gone after one step.

use std::sync::Arc;

use procalg_rewrite::{Constraint, Template, TermId};
use procalg_spec::{ActionId, Behaviour, BehaviourKind, Domain, Failure, Outcome, VariableId};
use smallvec::SmallVec;

use super::Stepper;
use super::merge::Part;
use crate::component::ComponentId;
use crate::offer::{Conditions, Membership, Move, Offer, Origin, Residual};
use crate::program::{Code, CodeId, Kind, Test};
use crate::solver::FIRST_OF_CONTEXT;
use crate::state::{Node, State, Values};

pub(crate) enum Verdict {
    Is(bool),
    /// What makes the guard true, and what makes it false.
    Depends(Constraint, Constraint),
}

impl Stepper {
    /// Appends the moves of code, and tells whether it can terminate without one.
    pub(super) fn expand_code(
        &mut self,
        code: CodeId,
        environment: &mut [TermId],
        moves: &mut Vec<Move>,
    ) -> Outcome<bool> {
        let expanded = self.deeper(|this| this.expand_operator(code, environment, moves));
        Ok(self.solver.tolerate(expanded)?.unwrap_or(false))
    }

    fn expand_operator(
        &mut self,
        id: CodeId,
        environment: &mut [TermId],
        moves: &mut Vec<Move>,
    ) -> Outcome<bool> {
        let program = Arc::clone(&self.program);
        let code = &program.codes[id];
        let start = moves.len();
        match code.kind {
            Kind::Deadlock => {}
            Kind::Empty => return Ok(true),
            Kind::Silent => moves.push(self.atom(&[], Values::new(), code)),
            Kind::Action(action, ref arguments) => {
                let arguments = self.evaluate_all(arguments, environment, code.span)?;
                moves.push(self.atom(&[action], arguments, code));
            }
            Kind::MultiAction(ref actions, ref arguments) => {
                let arguments = self.evaluate_all(arguments, environment, code.span)?;
                moves.push(self.atom(actions, arguments, code));
            }
            Kind::Receive(action, ref patterns) => {
                self.receive(code, action, patterns, environment, moves)?
            }
            Kind::Call(..) | Kind::Invoke(_) => {
                let call = self.call(id, environment)?;
                return self.expand_call(call, moves).map_err(|it| it.at(code.span));
            }
            Kind::Then(first, _) => {
                let terminates = self.expand_code(first, environment, moves)?;
                return self.follow(id, environment, terminates, moves, start);
            }
            Kind::Choice(ref summands) => {
                let mut terminates = false;
                for &summand in summands {
                    terminates |= self.expand_code(summand, environment, moves)?;
                }
                return Ok(terminates);
            }
            Kind::Conditional(test, then, otherwise) => {
                return self.expand_conditional(test, [Some(then), otherwise], environment, moves);
            }
            Kind::Sum(..) => return self.expand_sums(id, environment, moves),
            Kind::LeftMerge(left, right) => {
                self.expand_part([left, right], Part::Left, environment, moves)?
            }
            Kind::CommunicationMerge(left, right) => {
                self.expand_part([left, right], Part::Communication, environment, moves)?;
            }
            Kind::Iterate(body, exit) | Kind::Nest(body, exit) => {
                self.expand_code(body, environment, moves)?;
                let frame = self.next_round(id, environment);
                moves[start..].iter_mut().for_each(|it| it.wrap(frame));
                return self.expand_code(exit, environment, moves);
            }
            Kind::Unrunnable => return Err(unrunnable(program.written(&self.spec, id))),
            Kind::Merge(_)
            | Kind::MergeOver(..)
            | Kind::Filter(..)
            | Kind::Priority(..)
            | Kind::Interrupt(..)
            | Kind::Disrupt(..) => {
                let state = self
                    .enter_operator(id, environment)?
                    .unwrap_or(State::DEADLOCK);
                return self.expand(state, moves);
            }
        }
        Ok(false)
    }

    /// Without an action, a written silent step.
    fn atom(&self, actions: &[ActionId], arguments: Values, code: &Code) -> Move {
        let (span, action) = (code.span, actions.first().copied());
        let further = actions.get(1..).unwrap_or_default();
        let origin = self.solver.is_simulating().then(|| Origin {
            span,
            process: code.process,
            action,
            further: further.to_vec(),
            arguments: arguments.clone(),
            component: ComponentId::ROOT,
            calls: Vec::new(),
            sum: None,
            receives: false,
            concealed: Vec::new(),
        });
        Move {
            offer: Offer {
                action,
                further: further.to_vec(),
                is_silent: action.is_none(),
                arguments,
                ..Offer::default()
            },
            residual: Residual::State(State::DONE),
            received: Vec::new(),
            span,
            atoms: origin.into_iter().collect(),
        }
    }

    fn receive(
        &mut self,
        code: &Code,
        action: ActionId,
        patterns: &[Template],
        environment: &mut [TermId],
        moves: &mut Vec<Move>,
    ) -> Outcome<()> {
        let variables = &code.definition(&self.spec).variables;

        let mut received = Vec::new();
        let is_unbound = |it: &&VariableId| environment[it.index()] == TermId::UNSET;
        let unbound: SmallVec<[_; 4]> = code.free.iter().filter(is_unbound).collect();
        for (&&id, index) in unbound.iter().zip(0..) {
            let unknown =
                self.solver
                    .rewriter
                    .unknown(&variables[id].name, variables[id].sort, index);
            environment[id.index()] = unknown;
            if code.exports.contains(&id) {
                received.push((id, unknown));
            }
        }
        let arguments = self.evaluate_all(patterns, environment, code.span);
        unbound
            .iter()
            .for_each(|it| environment[it.index()] = TermId::UNSET);
        let arguments = arguments?;
        moves.push(Move {
            received,
            ..self.atom(&[action], arguments, code)
        });
        self.finish(moves, moves.len() - 1)
    }

    pub(crate) fn verdict(&mut self, test: Test, environment: &[TermId]) -> Outcome<Verdict> {
        let mut evaluate = |term| self.solver.side(term, environment, test.span);
        let left = evaluate(test.left)?;
        if let Some(right) = test.right {
            let right = evaluate(right)?;
            if left == right || self.solver.are_closed(&[left, right]) {
                return self
                    .solver
                    .guard_value([left, right], test.span)
                    .map(Verdict::Is);
            }
            self.solver.note_open_guard(test);
            return Ok(Verdict::Depends(
                Constraint::Equal(left, right),
                Constraint::Different(left, right),
            ));
        }
        match self.solver.rewriter.truth(left) {
            Some(truth) => Ok(Verdict::Is(truth)),
            None if self.solver.rewriter.is_closed(left) => {
                Err(self.solver.rewriter.stuck_guard(left).at(test.span))
            }
            None => Ok(Verdict::Depends(
                Constraint::Holds(left, true),
                Constraint::Holds(left, false),
            )),
        }
    }

    /// `branches` are for a true and for a false guard.
    fn expand_conditional(
        &mut self,
        test: Test,
        branches: [Option<CodeId>; 2],
        environment: &mut [TermId],
        moves: &mut Vec<Move>,
    ) -> Outcome<bool> {
        let constraints = match self.verdict(test, environment)? {
            Verdict::Depends(holds, fails) => [holds, fails],
            Verdict::Is(truth) => {
                let branch = branches[usize::from(!truth)];
                return branch.map_or(Ok(false), |it| self.expand_code(it, environment, moves));
            }
        };
        for (branch, constraint) in branches.into_iter().zip(constraints) {
            let Some(branch) =
                branch.filter(|&it| !matches!(self.program.codes[it].kind, Kind::Deadlock))
            else {
                continue;
            };
            let guard = Conditions {
                constraints: vec![constraint],
                memberships: Vec::new(),
                span: Some(test.span),
            };
            self.assuming(&guard, moves, |this, moves| {
                this.expand_code(branch, environment, moves)
            })?;
        }
        Ok(false)
    }

    /// Puts `conditions`, which are about the context, on the moves that `work` adds.
    pub(super) fn assuming(
        &mut self,
        conditions: &Conditions,
        moves: &mut Vec<Move>,
        work: impl FnOnce(&mut Self, &mut Vec<Move>) -> Outcome<bool>,
    ) -> Outcome<bool> {
        if conditions.is_empty() {
            return work(self, moves);
        }
        let path = &mut self.solver.path;
        let before = (path.constraints.len(), path.memberships.len(), path.span);
        path.extend(conditions);
        let start = moves.len();
        let result = work(self, moves);
        let path = &mut self.solver.path;
        path.constraints.truncate(before.0);
        path.memberships.truncate(before.1);
        path.span = before.2;
        result?;
        for each in &mut moves[start..] {
            let inner = std::mem::replace(&mut each.offer.conditions, conditions.clone());
            each.offer.conditions.extend(&inner);
        }
        // Only a step can carry conditions; no language has both sums and an empty process.
        Ok(false)
    }

    /// Binds `unknowns` around `work`, and makes them the own unknowns of the moves that it adds.
    pub(crate) fn binding(
        &mut self,
        unknowns: &[TermId],
        conditions: &Conditions,
        moves: &mut Vec<Move>,
        work: impl FnOnce(&mut Self, &mut Vec<Move>) -> Outcome<bool>,
    ) -> Outcome<bool> {
        let (outer, start) = (self.solver.context.len(), moves.len());
        self.solver.context.extend_from_slice(unknowns);
        let terminates = self.assuming(conditions, moves, work);
        self.solver.context.truncate(outer);
        let terminates = terminates?;
        self.finish(moves, start)?;
        Ok(terminates)
    }

    /// A sum, together with the sums directly within it.
    fn expand_sums(
        &mut self,
        sum: CodeId,
        environment: &mut [TermId],
        moves: &mut Vec<Move>,
    ) -> Outcome<bool> {
        let code = &self.program.codes[sum];
        let (span, variables) = (code.span, &code.definition(&self.spec).variables);
        let (mut unknowns, mut domains) = (Values::new(), Conditions::default());
        let mut body = sum;
        while let Kind::Sum(binder, inner) = self.program.codes[body].kind {
            let variable = &variables[binder.variable];
            let index = FIRST_OF_CONTEXT + (self.solver.context.len() + unknowns.len()) as u32;
            let unknown = self
                .solver
                .rewriter
                .unknown(&variable.name, variable.sort, index);
            environment[binder.variable.index()] = unknown;
            unknowns.push(unknown);
            if let Domain::Set(set) = binder.domain {
                domains
                    .memberships
                    .push(Membership::new(set, None, &[unknown]));
            }
            body = inner;
        }
        let start = moves.len();
        let terminates = self.binding(&unknowns, &domains, moves, |this, moves| {
            this.expand_code(body, environment, moves)
        })?;
        for atom in moves[start..].iter_mut().flat_map(|it| &mut it.atoms) {
            atom.sum = Some(span);
        }
        Ok(terminates)
    }

    fn expand_part(
        &mut self,
        codes: [CodeId; 2],
        part: Part,
        environment: &[TermId],
        moves: &mut Vec<Move>,
    ) -> Outcome<()> {
        let operands = self.enter_operands(&codes, environment)?;
        let merge = self.intern(Node::Merge(operands.into()));
        self.expand_merge(merge, part, moves).map(drop)
    }

    /// What follows the body of an iteration or a nesting.
    fn next_round(&mut self, code: CodeId, environment: &[TermId]) -> State {
        let mut rest = self.thunk(code, environment);
        if let Kind::Nest(body, _) = self.program.codes[code].kind {
            let body = self.thunk(body, environment);
            rest = self.intern(Node::Then(rest, body));
        }
        self.intern(Node::Then(State::DEADLOCK, rest))
    }
}

fn unrunnable(behaviour: &Behaviour) -> Failure {
    use procalg_spec::Code::{StochasticProcess, TimedProcess};
    let (code, message) = match behaviour.kind {
        BehaviourKind::Distribution(_) => (
            StochasticProcess,
            "cannot step through chance: `dist` is checked, but no tool runs it; a `sum` gives the same choices without their probabilities",
        ),
        _ => (
            TimedProcess,
            "cannot step through time: `@` and `<<` are checked, but no tool runs them",
        ),
    };
    Failure::new(code, message).at(behaviour.span)
}
