//! The first steps of a call, with the least solution where recursion is unguarded.
//!
//! A call that is met again on the way down gives the steps found for it so far. The outermost call
//! then repeats the whole descent until no call gains a step.
//!
//! The steps of a call on unknowns may rest on the guards that were passed on the way to it, so they
//! are kept for that way only.

use std::sync::Arc;

use indexmap::IndexSet;
use procalg_rewrite::TermId;
use procalg_spec::{Code, Domain, Failure, Outcome, ProcessId, Remedy, ValuesOf};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::{MAX_DEPTH, Stepper};
use crate::offer::{Conditions, Expansion, Move};
use crate::program::{Head, Kind};
use crate::solver::DemandId;
use crate::state::{Node, State};

/// A least solution counts as infinite if it still grows after this many rounds more than there are
/// calls, or has gained this many moves more than a multiple of those of the first round.
const SPARE_ROUNDS: usize = 64;
const SPARE_MOVES: usize = 1000;
/// The most nested calls whose arguments are unknown and cannot be listed.
const MAX_OPEN_CALLS: usize = 200;
/// Fewer moves than this are not searched for duplicates, unless there is a cycle.
const FEW_MOVES: usize = 256;
/// The numbers of the unknowns of a [general call](Stepper::general_call) start here.
const FIRST_OF_GENERAL: u32 = 3 << 28;

#[derive(Default)]
pub(super) struct Recursion {
    stack: Vec<State>,
    /// By the call, for an open one the number of the path to it, and the demand on it.
    visits: FxHashMap<(State, Option<usize>, DemandId), Visit>,
    paths: IndexSet<Conditions, FxBuildHasher>,
    /// The open calls of the stack, with the numbers of their paths.
    open: Vec<(State, usize)>,
    round: usize,
    /// The first cycle that was met: each call makes the next, and the last makes the first.
    cycle: Vec<State>,
    has_repeated: bool,
    has_grown: bool,
}

#[derive(Default)]
struct Visit {
    round: usize,
    is_running: bool,
    found: Option<Arc<Expansion>>,
    /// Of the moves that were found, where their number does not tell whether they have changed.
    hash: u64,
}

impl Recursion {
    /// Whether the moves that are found now may be incomplete.
    pub(super) fn is_approximating(&self) -> bool {
        !self.cycle.is_empty()
    }

    /// A call that is met again within itself has passed no fewer guards than at first.
    fn path_number(&mut self, open_call: State, path: &Conditions) -> usize {
        match self.open.iter().find(|it| it.0 == open_call) {
            Some(running) => running.1,
            None => self.paths.insert_full(path.clone()).0,
        }
    }

    fn move_count(&self) -> usize {
        self.visits
            .values()
            .flat_map(|it| &it.found)
            .map(|it| it.moves.len())
            .sum()
    }
}

impl Stepper {
    pub(super) fn expand_call(&mut self, call: State, moves: &mut Vec<Move>) -> Outcome<bool> {
        let found = if self.descent.recursion.stack.is_empty() {
            let solution = self.least_solution(call);
            self.descent.recursion = Recursion::default();
            solution?
        } else if let Some(terminates) = self.expand_grounded(call, moves)? {
            return Ok(terminates);
        } else {
            self.visit(call)?
        };
        let found = Arc::unwrap_or_clone(found);
        moves.extend(found.moves);
        Ok(found.terminates)
    }

    fn least_solution(&mut self, call: State) -> Outcome<Arc<Expansion>> {
        let mut most_moves = None;
        loop {
            self.descent.recursion.round += 1;
            self.descent.recursion.has_grown = false;
            let found = self.visit(call)?;
            let recursion = &self.descent.recursion;
            if recursion.cycle.is_empty() || !recursion.has_grown {
                return Ok(found);
            }
            let count = recursion.move_count();
            let most_moves =
                *most_moves.get_or_insert(SPARE_MOVES + count * (2 + recursion.visits.len()));
            if count > most_moves || recursion.round > SPARE_ROUNDS + recursion.visits.len() {
                return Err(self.infinite_solution());
            }
        }
    }

    fn visit(&mut self, call: State) -> Outcome<Arc<Expansion>> {
        let (recursion, path) = (&mut self.descent.recursion, &self.solver.path);
        let is_open = self.states.facts[call].is_open;
        let key = (
            call,
            is_open.then(|| recursion.path_number(call, path)),
            self.descent.demand,
        );
        let visit = recursion.visits.entry(key).or_default();
        if visit.round == recursion.round {
            recursion.has_repeated = true;
            if visit.is_running && recursion.cycle.is_empty() {
                let cycle = recursion.stack.iter().skip_while(|&&it| it != call);
                recursion.cycle = cycle.copied().collect();
            }
            return Ok(visit.found.clone().unwrap_or_default());
        }
        (visit.round, visit.is_running) = (recursion.round, true);
        recursion.stack.push(call);
        let found = match key.1 {
            Some(path) => {
                recursion.open.push((call, path));
                let found = self.expand_bodies(call);
                self.descent.recursion.open.pop();
                found
            }
            None => self.without_path(|this| this.expand_bodies(call)),
        };
        self.descent.recursion.stack.pop();
        let (found, hash) = found?;
        // Each call keeps its own moves, so memory also grows on the way back.
        self.solver.control.check()?;
        let found = Arc::new(found);

        let recursion = &mut self.descent.recursion;
        let visit = recursion.visits.entry(key).or_default();
        recursion.has_grown |= std::mem::replace(&mut visit.hash, hash) != hash;
        let size = |it: &Expansion| (it.moves.len(), it.terminates);
        recursion.has_grown |= visit.found.as_deref().map_or((0, false), size) != size(&found);
        (visit.is_running, visit.found) = (false, Some(Arc::clone(&found)));
        Ok(found)
    }

    fn without_path<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let path = std::mem::take(&mut self.solver.path);
        let result = work(self);
        self.solver.path = path;
        result
    }

    /// Within a cycle, also gives a hash of the moves.
    fn expand_bodies(&mut self, call: State) -> Outcome<(Expansion, u64)> {
        let mut found = Expansion::default();
        for mut body in self.bodies(call)? {
            let unknowns = match self.states.facts[call].is_open {
                true => self.solver.own_unknowns_in(body.conditions.terms()),
                false => Vec::new(),
            };
            let mut work = |this: &mut Self, moves: &mut Vec<Move>| {
                this.expand_code(body.code, &mut body.environment, moves)
            };
            found.terminates |= match body.conditions.is_empty() {
                true => work(self, &mut found.moves)?,
                false => self.binding(&unknowns, &body.conditions, &mut found.moves, work)?,
            };
        }
        let (recursion, mut hash) = (&self.descent.recursion, 0);
        if recursion.is_approximating() {
            (found.moves, hash) = self.absorbed(found.moves)?;
        } else if recursion.has_repeated && found.moves.len() > FEW_MOVES {
            found.moves = self.distinct(found.moves)?;
        }
        record_call(call, &mut found.moves);
        Ok((found, hash))
    }

    fn distinct(&mut self, moves: Vec<Move>) -> Outcome<Vec<Move>> {
        let mut seen = FxHashSet::default();
        let mut distinct = Vec::new();
        for each in moves {
            let target = self.arrive(&each.residual, &[], &[])?;
            if seen.insert((each.offer.clone(), each.span, target)) {
                distinct.push(each);
            }
        }
        Ok(distinct)
    }

    /// Recursion on unknown arguments might never end, so their values are listed where possible.
    fn expand_grounded(&mut self, call: State, moves: &mut Vec<Move>) -> Outcome<Option<bool>> {
        if !self.states.facts[call].is_open {
            return Ok(None);
        }
        let process = self.called(call);
        let open = self.descent.recursion.open.iter().map(|it| it.0);
        let earlier: Vec<_> = open.filter(|&it| self.called(it) == process).collect();
        if earlier.is_empty() || earlier.contains(&call) {
            return Ok(None);
        }
        if self.expand_each_case(call, moves)? {
            return Ok(Some(false));
        }
        let (general, bindings) = self.general_call(call)?;
        for &other in &earlier {
            if self.general_call(other)?.0 == general {
                return self.expand_general(general, &bindings, moves).map(Some);
            }
        }
        if earlier.len() < MAX_OPEN_CALLS {
            return Ok(None);
        }
        let first = self
            .descent
            .recursion
            .stack
            .iter()
            .find(|&&it| self.called(it) == process);
        let message = format!(
            "`{}` calls itself with no action between, on arguments that nothing has fixed yet, so \
             it has infinitely many first steps unless a guard bounds the sum",
            self.printer().state_text(first.copied().unwrap_or(call))
        );
        let remedy = Remedy::ListValues(ValuesOf::SomeVariable);
        Err(Failure::new(Code::UnguardedRecursion, message).with_remedy(remedy))
    }

    /// The one call for all that differ only in which unknowns they hold, and what each of its
    /// unknowns stands for in this one.
    fn general_call(&mut self, call: State) -> Outcome<(State, Vec<(TermId, TermId)>)> {
        let mut unknowns = Vec::new();
        self.state_unknowns(call, &mut unknowns);
        let mut bindings = Vec::new();
        for (unknown, index) in unknowns.into_iter().zip(FIRST_OF_GENERAL..) {
            let sort = self.solver.sort_of(unknown);
            bindings.push((unknown, self.solver.rewriter.unknown("", sort, index)));
        }
        let general = self.substitute_state(call, &bindings)?;
        Ok((
            general,
            bindings
                .into_iter()
                .map(|(own, general)| (general, own))
                .collect(),
        ))
    }

    /// Adds the moves of a general call, with the unknowns of the present one in them.
    fn expand_general(
        &mut self,
        general: State,
        bindings: &[(TermId, TermId)],
        moves: &mut Vec<Move>,
    ) -> Outcome<bool> {
        let (unknowns, values): (Vec<_>, Vec<_>) = bindings.iter().copied().unzip();
        let outer = self.solver.context.len();
        self.solver.context.extend_from_slice(&unknowns);
        let found = self.without_path(|this| this.visit(general));
        self.solver.context.truncate(outer);
        let found = Arc::unwrap_or_clone(found?);
        for mut each in found.moves {
            let offer = &mut each.offer;
            offer.arguments = self.solver.substitute_all(&offer.arguments, bindings)?;
            offer.conditions = self.substitute_conditions(&offer.conditions, bindings)?;
            each.residual = each.residual.filled(&unknowns, &values);
            self.substitute_atoms(&mut each.atoms, bindings)?;
            moves.push(each);
        }
        Ok(found.terminates)
    }

    /// Expands an open state once for each value of its unknowns, if those can be listed.
    pub(super) fn expand_each_case(
        &mut self,
        state: State,
        moves: &mut Vec<Move>,
    ) -> Outcome<bool> {
        let mut unknowns = Vec::new();
        self.state_unknowns(state, &mut unknowns);
        let Some(cases) = self.solver.ground(&unknowns)? else {
            return Ok(false);
        };
        for values in cases {
            let bindings: Vec<_> = unknowns.iter().copied().zip(values.clone()).collect();
            let case = self.substitute_state(state, &bindings)?;
            let mut conditions = Conditions::default();
            conditions.equate(&unknowns, &values);
            self.assuming(&conditions, moves, |this, moves| this.expand(case, moves))?;
        }
        Ok(true)
    }

    pub(super) fn called(&self, call: State) -> ProcessId {
        match self.states[call] {
            Node::Call(process, _) => process,
            _ => unreachable!("the stack holds calls only"),
        }
    }

    fn infinite_solution(&self) -> Failure {
        let cycle = &self.descent.recursion.cycle;
        let calls: Vec<_> = cycle
            .iter()
            .chain(&cycle[..1])
            .map(|&it| self.printer().state_text(it))
            .collect();
        let message = format!(
            "unguarded recursion: `{}` reaches itself with no action between ({}), which gives it \
             infinitely many first steps; put an action before the recursive call",
            calls[0],
            calls.join(" -> ")
        );
        let span = self.spec.processes[self.called(cycle[0])].definitions[0].span;
        Failure::new(Code::UnguardedRecursion, message).at(span)
    }

    /// Explains why the descent has reached [`MAX_DEPTH`].
    pub(super) fn too_deep(&self) -> Failure {
        let calls = self
            .descent
            .recursion
            .stack
            .iter()
            .chain(&self.descent.settling);
        let mut counts: FxHashMap<ProcessId, usize> = FxHashMap::default();
        for &call in calls {
            *counts.entry(self.called(call)).or_default() += 1;
        }
        let mut cycle: Vec<_> = counts.into_iter().filter(|it| it.1 > 100).collect();
        cycle.sort_unstable();
        let Some(&(first, count)) = cycle.first() else {
            let message = format!("a state nests more than {MAX_DEPTH} operators and calls");
            return Failure::new(Code::DepthLimit, message);
        };
        let name = |process: ProcessId| self.spec.processes[process].declaration.name.as_str();
        let names: Vec<_> = cycle
            .iter()
            .map(|it| name(it.0))
            .chain([name(first)])
            .collect();
        let span = self.spec.processes[first].definitions[0].span;
        if !cycle.iter().any(|it| self.always_calls_itself(it.0)) {
            let message = format!(
                "`{}` has called itself {count} times on new arguments with no action between \
                 ({}), and may never stop; a state nests at most {MAX_DEPTH} operators and calls",
                name(first),
                names.join(" -> ")
            );
            return Failure::new(Code::DepthLimit, message).at(span);
        }
        let message = format!(
            "unguarded recursion: `{}` has called itself {count} times on new arguments with no \
             action between ({}), and is not followed further; put an action before the recursive \
             call",
            name(first),
            names.join(" -> ")
        );
        Failure::new(Code::UnguardedRecursion, message).at(span)
    }

    /// Whether neither an action, nor a guard, nor a pattern can keep it from doing so.
    fn always_calls_itself(&self, process: ProcessId) -> bool {
        let bodies = |process: ProcessId| {
            let alternatives = self.program.alternatives[process].iter();
            alternatives.filter_map(|it| matches!(it.head, Head::Variables(_)).then_some(it.body))
        };
        let (mut pending, mut seen) = (Vec::from_iter(bodies(process)), FxHashSet::default());
        while let Some(code) = pending.pop() {
            match self.program.codes[code].kind {
                Kind::Call(called, _) if called == process => return true,
                Kind::Call(called, _) if seen.insert(called) => pending.extend(bodies(called)),
                Kind::Choice(ref operands) | Kind::Merge(ref operands) => pending.extend(operands),
                Kind::Sum(binder, body) | Kind::MergeOver(binder, body)
                    if matches!(binder.domain, Domain::Sort(_)) =>
                {
                    pending.push(body)
                }
                Kind::Then(first, _)
                | Kind::LeftMerge(first, _)
                | Kind::Filter(_, first)
                | Kind::Priority(_, first) => pending.push(first),
                Kind::CommunicationMerge(first, second)
                | Kind::Interrupt(first, second)
                | Kind::Disrupt(first, second)
                | Kind::Iterate(first, second)
                | Kind::Nest(first, second) => pending.extend([first, second]),
                _ => {}
            }
        }
        false
    }
}

pub(super) fn record_call(call: State, moves: &mut [Move]) {
    for atom in moves.iter_mut().flat_map(|it| &mut it.atoms) {
        if !atom.calls.contains(&call) {
            atom.calls.push(call);
        }
    }
}
