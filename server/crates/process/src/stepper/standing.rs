//! The calls at which the components of a state stand, for `at(P)`.
//!
//! A component stands at a call if its next step would be a first step of that call. So a choice
//! stands where all its alternatives do that can act, and where any does if none can.

use std::sync::Arc;

use procalg_rewrite::TermId;
use procalg_spec::{Outcome, ProcessId};
use rustc_hash::FxHashMap;

use super::Stepper;
use crate::program::{CodeId, Kind};
use crate::state::{Node, State};

/// The processes whose calls stay in the states of a search.
#[derive(Default)]
pub(crate) struct Watched {
    pub processes: Vec<ProcessId>,
    /// A call whose body runs a merge does not stay. The states of a simulation compare so.
    pub unfolds_merges: bool,
    standings: FxHashMap<State, Arc<[State]>>,
}

impl Watched {
    pub(super) fn keeps(&self, process: ProcessId, is_parallel: bool) -> bool {
        self.processes.contains(&process) && !(is_parallel && self.unfolds_merges)
    }

    pub(super) fn bytes(&self) -> usize {
        self.standings.capacity() * 2 * size_of::<(State, Arc<[State]>)>()
    }
}

impl Stepper {
    /// The calls of watched processes at which a settled state stands.
    pub(crate) fn standing(&mut self, state: State) -> Outcome<Arc<[State]>> {
        if let Some(known) = self.watched.standings.get(&state) {
            return Ok(Arc::clone(known));
        }
        // Recursion without a guard adds nothing.
        self.watched.standings.insert(state, Arc::default());
        let calls = self.deeper(|this| this.standing_anew(state));
        self.watched.standings.remove(&state);
        let calls = Arc::<[State]>::from(calls?);
        self.watched.standings.insert(state, Arc::clone(&calls));
        Ok(calls)
    }

    fn standing_anew(&mut self, state: State) -> Outcome<Vec<State>> {
        match self.states[state].clone() {
            Node::Merge(operands) => self.standing_of_any(&operands),
            Node::Thunk(code, values) => {
                self.standing_of_code(code, &self.environment(code, &values))
            }
            Node::Call(process, _) => {
                let mut bodies = Vec::new();
                for body in self.bodies(state)? {
                    bodies.push(self.enter(body.code, &body.environment)?);
                }
                let mut calls = self.standing_of_choice(&bodies)?;
                calls.extend(self.watched.processes.contains(&process).then_some(state));
                Ok(calls)
            }
            node => self.standing_of_any(node.running().as_slice()),
        }
    }

    fn standing_of_code(&mut self, code: CodeId, environment: &[TermId]) -> Outcome<Vec<State>> {
        let program = Arc::clone(&self.program);
        let mut enter = |codes: &[CodeId]| {
            let states = codes.iter().map(|&it| self.enter(it, environment));
            states.collect::<Outcome<Vec<_>>>()
        };
        match program.codes[code].kind {
            Kind::Choice(ref summands) => {
                enter(summands).and_then(|it| self.standing_of_choice(&it))
            }
            Kind::Iterate(body, exit) | Kind::Nest(body, exit) => {
                enter(&[body, exit]).and_then(|it| self.standing_of_choice(&it))
            }
            Kind::LeftMerge(left, _) => enter(&[left]).and_then(|it| self.standing_of_any(&it)),
            Kind::CommunicationMerge(left, right) => {
                enter(&[left, right]).and_then(|it| self.standing_of_any(&it))
            }
            Kind::Sum(binder, body) if !program.codes[body].free.contains(&binder.variable) => {
                enter(&[body]).and_then(|it| self.standing_of_any(&it))
            }
            _ => Ok(Vec::new()),
        }
    }

    fn standing_of_any(&mut self, states: &[State]) -> Outcome<Vec<State>> {
        let mut calls = Vec::new();
        for &state in states {
            calls.extend_from_slice(&self.standing(state)?);
        }
        Ok(calls)
    }

    fn standing_of_choice(&mut self, alternatives: &[State]) -> Outcome<Vec<State>> {
        let mut calls = self.standing_of_any(alternatives)?;
        for &alternative in alternatives {
            let own = self.standing(alternative)?;
            if calls.iter().any(|it| !own.contains(it)) && self.can_act(alternative)? {
                calls.retain(|it| own.contains(it));
            }
        }
        calls.sort_unstable();
        calls.dedup();
        Ok(calls)
    }

    fn can_act(&mut self, state: State) -> Outcome<bool> {
        let expansion = self.expansion(state)?;
        for each in &expansion.moves {
            let is_possible = self.solver.is_possible(&each.offer);
            if is_possible.map_err(|it| it.at(each.span))? {
                return Ok(true);
            }
        }
        Ok(expansion.terminates)
    }
}
