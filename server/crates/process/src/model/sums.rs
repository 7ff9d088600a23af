//! Steps a sum by [plans](Plan): the values that its guards allow are listed with closed terms, and
//! what follows the guards is stepped for each.
//!
//! A branch that its plan cannot list enables the whole sum as an ordinary summand. The steps that
//! other branches have given then come twice, which the search takes as once.

use std::sync::Arc;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

use procalg_explore::{Group, GroupId, Layout, Successors, Vector};
use procalg_rewrite::{Listing, MAX_LISTED, NARROWING_BUDGET, Plan, Premise, TermId};
use procalg_spec::{Domain, FailureKind, Outcome, VariableId};
use rustc_hash::FxHashMap;

use super::ProcessModel;
use super::encoding::Registers;
use super::groups::Job;
use super::shortcuts::Shortcut;
use super::summands::{Part, Sources};
use crate::offer::Conditions;
use crate::program::{CodeId, Kind, Program};
use crate::solver::FIRST_OF_CONTEXT;
use crate::state::{Node, Values};
use crate::stepper::Environment;

/// A sum with more ways through its guards and choices, or with longer ones, is left whole.
const MAX_BRANCHES: usize = 256;
const MAX_PREMISES: usize = 32;
/// The most values that are tried in one state.
const MAX_TRIES: u64 = 1 << 16;
/// A plan is dropped once it has failed so much more often than not.
const PATIENCE: i32 = 16;

/// The branch of this rank of a sum.
pub(super) type BranchId = (Part, usize);

#[derive(Default)]
pub(super) struct Sums {
    /// No branches for a sum that is left whole.
    branches: FxHashMap<CodeId, Arc<[Branch]>>,
    pub prepared: FxHashMap<GroupId, Arc<Prepared>>,
}

/// One way from a sum through its guards, choices and inner sums.
#[derive(Clone)]
struct Way {
    end: CodeId,
    bound: Vec<VariableId>,
    premises: Vec<Premise>,
    /// The variables of the premises.
    tested: Vec<VariableId>,
}

struct Branch {
    end: CodeId,
    tested: Vec<VariableId>,
    plan: Plan,
    /// The bound variables that the end uses and no guard mentions. They stay unknown.
    open: Vec<VariableId>,
    /// Failures of the plan, less its successes.
    failures: AtomicI32,
}

/// What a group of a branch needs in each state.
pub(super) struct Prepared {
    branches: Arc<[Branch]>,
    sources: Sources,
    shortcut: Option<Arc<Shortcut>>,
    /// For the open variables.
    unknowns: Values,
    /// The registers that are read, if some are of the operators around the sum.
    around: Registers,
}

impl ProcessModel {
    pub(super) fn enable_sum(&mut self, part: Part, found: &mut Successors) -> Outcome<()> {
        let branches = self.branches(part.code.expect("a sum is a code"))?;
        if branches.is_empty() {
            found.groups.push(self.jobs.intern(Job::Summand(part)));
        }
        for (rank, branch) in branches.iter().enumerate() {
            let job = match branch.plan.first_reads() {
                [] => Job::Branch((part, rank)),
                _ => Job::BranchGuard((part, rank)),
            };
            found.groups.push(self.jobs.intern(job));
        }
        Ok(())
    }

    fn branches(&mut self, sum: CodeId) -> Outcome<Arc<[Branch]>> {
        if let Some(known) = self.sums.branches.get(&sum) {
            return Ok(Arc::clone(known));
        }
        let has_formals = self.stepper.solver.rewriter.has_formals();
        let ways = ways(&self.stepper.program, sum).filter(|_| !has_formals);
        let branches = ways.into_iter().flatten().map(|it| self.branch(it));
        let mut branches = match branches.collect::<Outcome<Vec<_>>>() {
            Err(failure) if failure.kind() == FailureKind::Cancelled => return Err(failure),
            branches => branches.unwrap_or_default(),
        };
        if branches.len() > 1 && branches.iter().any(Branch::is_dropped) {
            branches.clear();
        }
        let branches: Arc<[Branch]> = branches.into();
        self.sums.branches.insert(sum, Arc::clone(&branches));
        Ok(branches)
    }

    fn branch(&mut self, way: Way) -> Outcome<Branch> {
        let (solver, end) = (
            &mut self.stepper.solver,
            &self.stepper.program.codes[way.end],
        );
        let variables = &end.definition(&self.stepper.spec).variables;
        let plan = solver
            .rewriter
            .plan(&way.premises, variables, &way.bound, NARROWING_BUDGET)?;
        let is_open = |it: &VariableId| way.bound.contains(it) && !way.tested.contains(it);
        let open = end.free.iter().copied().filter(is_open).collect();
        let mut listed = way.bound.iter().filter(|it| way.tested.contains(it));
        // Given values serve where narrowing leaves a variable open, and only it knows where.
        let has_values = listed.any(|&it| solver.bounded(variables[it].sort).is_some());
        let is_useless = has_values || !plan.is_complete();
        Ok(Branch {
            end: way.end,
            tested: way.tested,
            plan,
            open,
            failures: AtomicI32::new(if is_useless { PATIENCE } else { 0 }),
        })
    }

    /// The group of the conjuncts that read no bound variable. It reads less than the branch.
    pub(super) fn describe_branch_guard(
        &mut self,
        group: GroupId,
        (part, rank): BranchId,
        layout: &mut Layout,
    ) -> Group {
        let branches = Arc::clone(&self.sums.branches[&part.code.expect("a sum is a code")]);
        let slots = branches[rank].plan.first_reads().iter();
        let variables: Vec<_> = slots.map(|&it| VariableId::new(it)).collect();
        let reads = self.registers_for(part.point, &variables);
        let prepared = Prepared {
            branches,
            sources: self.sources(part, &reads, layout),
            shortcut: None,
            unknowns: Values::new(),
            around: Registers::new(),
        };
        self.sums.prepared.insert(group, Arc::new(prepared));
        Group {
            kind: "guards",
            reads: self.slots_of(part.place, &reads, layout),
            scope: vec![self.places[part.place].region],
        }
    }

    pub(super) fn test_branch_guard(
        &mut self,
        group: GroupId,
        (part, rank): BranchId,
        state: &Vector<'_>,
        found: &mut Successors,
    ) {
        let prepared = Arc::clone(&self.sums.prepared[&group]);
        let branch = &prepared.branches[rank];
        let mut environment = self.environment_of(&prepared.sources, state);
        if !self
            .stepper
            .solver
            .rewriter
            .rules_out(&branch.plan, &mut environment)
        {
            found
                .groups
                .push(self.jobs.intern(match branch.is_dropped() {
                    true => Job::Summand(part),
                    false => Job::Branch((part, rank)),
                }));
        }
    }

    pub(super) fn describe_branch(
        &mut self,
        group: GroupId,
        (part, rank): BranchId,
        layout: &mut Layout,
    ) -> Group {
        let branches = Arc::clone(&self.sums.branches[&part.code.expect("a sum is a code")]);
        let branch = &branches[rank];
        let end = Part {
            code: Some(branch.end),
            ..part
        };
        let summand = self.state_of(part.point, end.code, &[]);
        let mut reads = self.registers_for(part.point, &branch.tested);
        reads.extend(self.reads_of(summand));
        let shortcut = self.shortcut(end, &reads, layout).map(Arc::new);
        match &shortcut {
            Some(shortcut) => reads = shortcut.reads.clone(),
            None => reads.extend(self.summand_reads(part.place, summand)),
        }
        let mut seen = rustc_hash::FxHashSet::default();
        reads.retain(|it| seen.insert(*it));
        let variables = &self.stepper.program.codes[branch.end]
            .definition(&self.stepper.spec)
            .variables;
        let first = if shortcut.is_some() {
            0
        } else {
            FIRST_OF_CONTEXT
        };
        let rewriter = &mut self.stepper.solver.rewriter;
        let numbered = branch.open.iter().map(|&it| &variables[it]).zip(first..);
        let unknowns = numbered
            .map(|(it, index)| rewriter.unknown(&it.name, it.sort, index))
            .collect();
        let is_bare = matches!(self.stepper.states[part.point], Node::Thunk(..));
        let prepared = Prepared {
            sources: self.sources(part, &reads, layout),
            branches,
            shortcut,
            unknowns,
            around: if is_bare {
                Registers::new()
            } else {
                reads.clone()
            },
        };
        self.sums.prepared.insert(group, Arc::new(prepared));
        Group {
            kind: "sums",
            reads: self.slots_of(part.place, &reads, layout),
            scope: vec![self.places[part.place].region],
        }
    }

    pub(super) fn step_branch(
        &mut self,
        group: GroupId,
        (part, rank): BranchId,
        state: &mut Vector<'_>,
        found: &mut Successors,
    ) -> Outcome<()> {
        let prepared = Arc::clone(&self.sums.prepared[&group]);
        let branch = &prepared.branches[rank];
        let mut environment = self.environment_of(&prepared.sources, state);
        for (variable, &unknown) in branch.open.iter().zip(&prepared.unknowns) {
            environment[variable.index()] = unknown;
        }
        let before = (found.steps.len(), found.ports.len(), found.remarks.len());
        let stepped = match self.cases(branch, &mut environment) {
            Ok(Some(cases)) => (cases.into_iter())
                .try_for_each(|it| self.step_case(part, &prepared, branch, it, state, found))
                .map(|()| true),
            outcome => outcome.map(|_| false),
        };
        match stepped {
            Ok(true) => return Ok(()),
            Err(failure) if failure.kind() == FailureKind::Cancelled => return Err(failure),
            _ => {}
        }
        found.steps.truncate(before.0);
        found.ports.truncate(before.1);
        found.remarks.truncate(before.2);
        found.groups.push(self.jobs.intern(Job::Summand(part)));
        Ok(())
    }

    /// The environment for each solution. `None` if they are for narrowing to find.
    fn cases(
        &mut self,
        branch: &Branch,
        environment: &mut [TermId],
    ) -> Outcome<Option<Vec<Environment>>> {
        // A partner may then send a value that is in no list.
        if branch.is_dropped() || self.routes.has_stuck_values() && branch.plan.has_loops() {
            return Ok(None);
        }
        let mut cases = Vec::new();
        let mut visit = |case: &[TermId]| {
            cases.push(Environment::from_slice(case));
            cases.len() as u64 <= MAX_LISTED
        };
        let rewriter = &mut self.stepper.solver.rewriter;
        let is_listed = rewriter.run_plan(&branch.plan, environment, MAX_TRIES, &mut visit)?
            == Listing::Complete;
        let failures = branch.failures.load(Relaxed) + if is_listed { -1 } else { 1 };
        branch.failures.store(failures.max(0), Relaxed);
        Ok(is_listed.then_some(cases))
    }

    fn step_case(
        &mut self,
        part: Part,
        prepared: &Prepared,
        branch: &Branch,
        environment: Environment,
        state: &mut Vector<'_>,
        found: &mut Successors,
    ) -> Outcome<()> {
        if let Some(shortcut) = &prepared.shortcut {
            return self.add_shortcut_case(
                shortcut,
                environment,
                &branch.open,
                state.layout,
                found,
            );
        }
        let summand = self.state_of(part.point, Some(branch.end), &environment);
        let summand = self.filled(part.place, summand, Some(&prepared.around), state);
        self.add_moves_of(
            part.place,
            part.point,
            state.layout,
            found,
            |stepper, moves| {
                stepper.binding(
                    &prepared.unknowns,
                    &Conditions::default(),
                    moves,
                    |it, moves| it.expand(summand, moves),
                )
            },
        )
    }
}

impl Branch {
    fn is_dropped(&self) -> bool {
        self.failures.load(Relaxed) >= PATIENCE
    }
}

/// In the order in which they are written. `None` if they are too many or too long.
fn ways(program: &Program, sum: CodeId) -> Option<Vec<Way>> {
    let mut ways = Vec::new();
    let mut pending = vec![Way {
        end: sum,
        bound: Vec::new(),
        premises: Vec::new(),
        tested: Vec::new(),
    }];
    while let Some(mut way) = pending.pop() {
        if ways.len() + pending.len() > MAX_BRANCHES || way.premises.len() > MAX_PREMISES {
            return None;
        }
        let code = &program.codes[way.end];
        match code.kind {
            Kind::Deadlock => {}
            Kind::Sum(binder, body) if matches!(binder.domain, Domain::Sort(_)) => {
                way.bound.push(binder.variable);
                pending.push(Way { end: body, ..way });
            }
            Kind::Sum(..) => return None,
            Kind::Choice(ref summands) => {
                pending.extend(summands.iter().rev().map(|&end| Way { end, ..way.clone() }));
            }
            Kind::Conditional(test, then, otherwise) => {
                way.tested.extend(&code.computes_with);
                for (end, truth) in otherwise
                    .map(|it| (it, false))
                    .into_iter()
                    .chain([(then, true)])
                {
                    let mut way = Way { end, ..way.clone() };
                    way.premises.push(Premise {
                        left: test.left,
                        right: test.right,
                        truth,
                    });
                    pending.push(way);
                }
            }
            _ => ways.push(way),
        }
    }
    Some(ways)
}
