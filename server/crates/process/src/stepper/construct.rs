//! Builds states in canonical form from operands that are in canonical form.

use procalg_rewrite::TermId;
use procalg_spec::{Outcome, ProcessId};
use rustc_hash::FxHashSet;
use smallvec::{SmallVec, smallvec};

use super::Stepper;
use crate::component::ComponentId;
use crate::filter::FilterId;
use crate::program::CodeId;
use crate::state::{Facts, Node, State, Values};

/// The value of each variable of a definition.
pub(crate) type Environment = SmallVec<[TermId; 16]>;

impl Stepper {
    /// The node as it is, with no law applied.
    pub(crate) fn intern(&mut self, node: Node) -> State {
        let (program, rewriter) = (&self.program, &self.solver.rewriter);
        self.states.intern(node, |states, node| {
            let operands = node.operands();
            let mut facts = operands.iter().map(|&it| states.facts[it]);
            let is_open = |&value: &TermId| value != TermId::UNSET && !rewriter.is_closed(value);
            Facts {
                is_open: node.values().iter().any(is_open) || facts.clone().any(|it| it.is_open),
                can_terminate: match *node {
                    Node::Deadlock => false,
                    Node::Thunk(code, _) | Node::Scope(_, code, _) => {
                        program.codes[code].can_terminate
                    }
                    Node::Call(process, _) => program.termination.process_may_end(process),
                    Node::Interrupt(first, _) => states.facts[first].can_terminate,
                    Node::Disrupt(..) => facts.any(|it| it.can_terminate),
                    _ => facts.all(|it| it.can_terminate),
                },
                is_parallel: matches!(node, Node::Merge(_) | Node::Component(..))
                    || node
                        .running()
                        .is_some_and(|it| states.facts[it].is_parallel),
                settled: None,
            }
        })
    }

    pub(super) fn empty_environment(&self, code: CodeId) -> Environment {
        let variables = &self.program.codes[code].definition(&self.spec).variables;
        smallvec![TermId::UNSET; variables.len()]
    }

    pub(crate) fn environment(&self, code: CodeId, values: &[TermId]) -> Environment {
        let mut environment = self.empty_environment(code);
        for (variable, &value) in self.program.codes[code].free.iter().zip(values) {
            environment[variable.index()] = value;
        }
        environment
    }

    fn live_values(&self, code: CodeId, environment: &[TermId]) -> Values {
        let free = self.program.codes[code].free.iter();
        free.map(|variable| environment[variable.index()]).collect()
    }

    /// Code that has not been looked into.
    pub(crate) fn thunk(&mut self, code: CodeId, environment: &[TermId]) -> State {
        let values = self.live_values(code, environment);
        self.intern(Node::Thunk(self.program.codes[code].representative, values))
    }

    /// The operator that runs the second operand of `sequence` after a hole, for [`Self::rebuild`].
    pub(super) fn frame(&mut self, sequence: CodeId, environment: &[TermId]) -> State {
        let (first, rest) = self.program.halves(sequence);
        let codes = &self.program.codes;
        let is_awaited =
            |it: &_| codes[rest].free.contains(it) && environment[it.index()] == TermId::UNSET;
        let node = if codes[first].exports.iter().any(is_awaited) {
            Node::Scope(
                State::DEADLOCK,
                sequence,
                self.live_values(rest, environment),
            )
        } else {
            Node::Then(State::DEADLOCK, self.thunk(rest, environment))
        };
        self.intern(node)
    }

    /// The operator at the top of `operator`, with `inner` as its running operand.
    pub(super) fn rebuild(&mut self, operator: State, inner: State) -> Outcome<State> {
        Ok(match self.states[operator].clone() {
            Node::Then(_, rest) => self.then(inner, rest)?,
            Node::Scope(_, sequence, values) if inner == State::DONE => {
                let rest = self.program.halves(sequence).1;
                let rest = self.thunk(rest, &self.environment(rest, &values));
                self.settle(rest)?
            }
            Node::Scope(..) if !self.states.facts[inner].can_terminate => inner,
            Node::Scope(_, sequence, values) => self.intern(Node::Scope(inner, sequence, values)),
            _ if inner == State::DONE => inner,
            Node::Filter(filter, _) => self.filtered(filter, inner),
            Node::Priority(code, _) => self.prioritised(code, inner),
            Node::Interrupt(_, second) => self.intern(Node::Interrupt(inner, second)),
            Node::Disrupt(_, second) => self.intern(Node::Disrupt(inner, second)),
            Node::Component(component, _) => self.component(component, inner),
            Node::Entered(call, _) => self.intern(Node::Entered(call, inner)),
            Node::Done | Node::Deadlock | Node::Thunk(..) | Node::Call(..) | Node::Merge(_) => {
                unreachable!("only operators with a running operand are rebuilt")
            }
        })
    }

    /// `rest` need not be settled.
    fn then(&mut self, first: State, rest: State) -> Outcome<State> {
        if first == State::DONE {
            return self.settle(rest);
        }
        if !self.states.facts[first].can_terminate {
            return Ok(first);
        }
        let mut stack: SmallVec<[State; 4]> = SmallVec::new();
        let mut last = first;
        while let Node::Then(top, below) = self.states[last] {
            stack.push(top);
            last = below;
        }
        let mut sequence = self.intern(Node::Then(last, rest));
        while let Some(top) = stack.pop() {
            sequence = self.intern(Node::Then(top, sequence));
        }
        Ok(sequence)
    }

    pub(crate) fn filtered(&mut self, filter: FilterId, inner: State) -> State {
        match self.states[inner] {
            _ if filter == FilterId::IDENTITY => inner,
            Node::Done | Node::Deadlock => inner,
            Node::Filter(first, inner) => {
                let both = self.solver.filters.compose(filter, first);
                self.filtered(both, inner)
            }
            _ => self.intern(Node::Filter(filter, inner)),
        }
    }

    pub(super) fn prioritised(&mut self, code: CodeId, inner: State) -> State {
        let code = self.program.codes[code].representative;
        match self.states[inner] {
            Node::Done | Node::Deadlock => inner,
            Node::Priority(same, _)
                if self.program.priority_sets(same) == self.program.priority_sets(code) =>
            {
                inner
            }
            _ => self.intern(Node::Priority(code, inner)),
        }
    }

    /// Drops the operands that are done, and flattens where merging is associative.
    pub(crate) fn merged(&mut self, operands: &[State]) -> State {
        let is_associative = self.solver.communications.is_associative && !self.program.has_empty;
        let last = operands.iter().rposition(|&it| it != State::DONE);
        let mut flat: SmallVec<[State; 16]> = SmallVec::new();
        let mut has_grown = false;
        for (rank, &operand) in operands.iter().enumerate() {
            match &self.states[operand] {
                Node::Done => {}
                Node::Merge(inner) if is_associative || Some(rank) == last => {
                    flat.extend_from_slice(inner);
                    has_grown = true;
                }
                _ => flat.push(operand),
            }
        }
        if flat.contains(&State::DEADLOCK) {
            self.drop_deadlocks(&mut flat);
        }
        if has_grown && self.solver.is_simulating() {
            self.tell_twins_apart(&mut flat);
        }
        match flat[..] {
            [] => State::DONE,
            [only] => only,
            _ => self.intern(Node::Merge(flat[..].into())),
        }
    }

    /// All that a deadlock adds to a merge is that it never terminates.
    fn drop_deadlocks(&self, operands: &mut SmallVec<[State; 16]>) {
        let is_endless = |it: &State| !self.states.facts[*it].can_terminate;
        if !self.program.has_empty {
            operands.retain(|it| *it != State::DEADLOCK);
            if !operands.iter().any(is_endless) {
                operands.push(State::DEADLOCK);
            }
            return;
        }
        // Under rule Com2 it also keeps the group that it is in from being discarded.
        while let [.., before, State::DEADLOCK] = &operands[..]
            && is_endless(before)
        {
            operands.pop();
        }
        let last_endless = operands.iter().rposition(is_endless);
        let mut ranks = 0..;
        operands.retain(|it| ranks.next() == last_endless || *it != State::DEADLOCK);
    }

    fn tell_twins_apart(&mut self, operands: &mut [State]) {
        let mut taken = FxHashSet::default();
        for operand in operands {
            if let Node::Component(mut component, inner) = self.states[*operand] {
                while !taken.insert(component) {
                    component = self.components.twin(component);
                }
                *operand = self.intern(Node::Component(component, inner));
            }
        }
    }

    /// Gives `inner` an identity. If it has forked for good, its operands take its place.
    pub(super) fn component(&mut self, component: ComponentId, inner: State) -> State {
        match self.states[inner].clone() {
            Node::Done => inner,
            Node::Component(child, inner) => {
                let nested = self.components.nest(component, child);
                self.intern(Node::Component(nested, inner))
            }
            Node::Entered(call, body) if self.is_fork(body) => {
                let body = crate::with_stack(|| self.component(component, body));
                self.intern(Node::Entered(call, body))
            }
            Node::Merge(operands) => self.forked(component, &operands),
            _ => self.intern(Node::Component(component, inner)),
        }
    }

    fn is_fork(&self, mut state: State) -> bool {
        while let Node::Entered(_, body) = self.states[state] {
            state = body;
        }
        matches!(self.states[state], Node::Merge(_))
    }

    /// An operand that calls the process of the parent again keeps the identity of the parent.
    fn forked(&mut self, parent: ComponentId, operands: &[State]) -> State {
        let mut inheritance = self.titular_process(parent);
        let mut children = Vec::new();
        for &operand in operands {
            children.push(match self.states[operand] {
                Node::Component(child, inner)
                    if inheritance.is_some() && self.titular_process(child) == inheritance =>
                {
                    inheritance = None;
                    self.intern(Node::Component(parent, inner))
                }
                _ => crate::with_stack(|| self.component(parent, operand)),
            });
        }
        self.intern(Node::Merge(children.into()))
    }

    fn titular_process(&self, component: ComponentId) -> Option<ProcessId> {
        match self.states[self.components.birth(component).title] {
            Node::Call(process, _) => Some(process),
            _ => None,
        }
    }
}
