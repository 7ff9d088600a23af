//! The groups of a process: what each reads, and the steps that it gives.

use std::sync::Arc;

use procalg_explore::{
    ArgumentsId, ConditionId, Group, GroupId, Layout, Remark, SlotId, Step, Successors, Update,
    Vector,
};
use procalg_lts::LabelId;
use procalg_spec::{Code, Failure, FailureKind, Outcome, Span};

use super::ProcessModel;
use super::dictionary::Control;
use super::finishing::Task;
use super::places::{HANDLER, Operator, PlaceId, RUNNING, Register, WAITING};
use super::shortcuts::Assignment;
use super::summands::Part;
use super::sums::BranchId;
use crate::offer::{Move, Offer, Residual};
use crate::state::{State, Values};
use crate::stepper::Stepper;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Job {
    /// It enables the operands of an operator, or the guards and summands of a control point.
    Control(PlaceId),
    Guard(Part),
    Summand(Part),
    /// The conjuncts of a branch of a sum that read no variable of the sum.
    BranchGuard(BranchId),
    Branch(BranchId),

    /// Whether some places can terminate without a step, one by one from the last.
    Termination(Termination),
    /// It finishes a target.
    Agenda(Vec<Task>),
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Termination {
    /// The root, which then has the step `Terminate`, or a sequence, whose second operand may then start.
    owner: PlaceId,
    is_sequence: bool,
    pending: Vec<PlaceId>,
    /// It reads all of the next place, and not only its control slot.
    is_whole: bool,
}

#[derive(Clone)]
pub(super) struct LocalMove {
    pub place: PlaceId,
    pub target: Target,
    pub span: Span,
}

#[derive(Clone)]
pub(super) enum Target {
    /// It is made once the unknowns that it carries have values.
    Pending {
        source: State,
        residual: Residual,
        carried: Values,
    },
    Known(Update),
    Assigned(Arc<Assignment>),
}

impl ProcessModel {
    pub(super) fn describe(&mut self, group: GroupId, layout: &mut Layout) -> Group {
        let plain = |kind, reads| Group {
            kind,
            reads,
            scope: Vec::new(),
        };
        match self.jobs[group].clone() {
            Job::Control(place) => Group {
                kind: "components",
                reads: vec![self.places[place].control],
                scope: vec![self.places[place].region],
            },
            Job::Guard(part) => self.describe_guard(group, part, layout),
            Job::Summand(part) => self.describe_summand(group, part, layout),
            Job::BranchGuard(branch) => self.describe_branch_guard(group, branch, layout),
            Job::Branch(branch) => self.describe_branch(group, branch, layout),

            Job::Termination(job) => {
                let next = self.places[job.pending[job.pending.len() - 1]];
                Group {
                    kind: "termination",
                    reads: vec![if job.is_whole {
                        next.region
                    } else {
                        next.control
                    }],
                    scope: vec![self.places[job.owner].region],
                }
            }
            Job::Agenda(tasks) => plain("forks and joins", self.task_reads(&tasks[0], layout)),
        }
    }

    pub(super) fn run(
        &mut self,
        group: GroupId,
        state: &mut Vector<'_>,
        found: &mut Successors,
    ) -> Outcome<()> {
        let done = match self.jobs[group].clone() {
            Job::Agenda(tasks) => return self.finish(tasks, state, found),
            Job::Control(place) => self.enable(place, state, found),
            Job::Guard(part) => self.test_guard(group, part, state, found),
            Job::Summand(part) => self.step_summand(group, part, state, found),
            Job::BranchGuard(branch) => {
                self.test_branch_guard(group, branch, state, found);
                Ok(())
            }
            Job::Branch(branch) => self.step_branch(group, branch, state, found),

            Job::Termination(job) => self.test_termination(job, state, found),
        };
        done.or_else(|failure| deferred(failure, ConditionId::ALWAYS, &mut found.remarks))
    }

    pub(super) fn slots_of(
        &mut self,
        place: PlaceId,
        registers: &[Register],
        layout: &mut Layout,
    ) -> Vec<SlotId> {
        registers
            .iter()
            .map(|&it| self.places.register(place, it, layout))
            .collect()
    }

    fn enable(
        &mut self,
        place: PlaceId,
        state: &mut Vector<'_>,
        found: &mut Successors,
    ) -> Outcome<()> {
        let (is_root, has_optional) = (
            self.places[place].link.is_none(),
            self.facts.growth.has_optional,
        );
        match self.control(place, state) {
            Control::Terminated => {
                found.remarks.push(Remark::Terminated);
                return Ok(());
            }
            Control::Point(State::DONE) if is_root && !has_optional => self.terminate(place, found),
            Control::Point(point) if self.registers_of(point).is_empty() => {
                self.add_moves(place, [point, point], state.layout, found)?
            }
            Control::Point(point) => self.enable_parts(place, point, found)?,
            Control::Operator(operator, count) => {
                self.enable_operands(place, operator, count, state.layout, found)
            }
        }
        if is_root && has_optional {
            self.ask_termination(place, false, place, found);
        }
        Ok(())
    }

    fn enable_operands(
        &mut self,
        place: PlaceId,
        operator: Operator,
        count: u32,
        layout: &mut Layout,
        found: &mut Successors,
    ) {
        let ranks = match operator {
            Operator::Merge | Operator::Pool => 0..count,
            Operator::Filter(_) | Operator::Priority(_) | Operator::Then => RUNNING..WAITING,
            Operator::Disrupt | Operator::Interrupt => RUNNING..HANDLER,
            Operator::Suspended => HANDLER..HANDLER + 1,
        };
        for rank in ranks {
            let operand = self.places.operand(place, operator, rank, layout);
            found.groups.push(self.jobs.intern(Job::Control(operand)));
        }
        if operator == Operator::Then && self.facts.growth.has_optional {
            let first = self.places.operand(place, operator, RUNNING, layout);
            self.ask_termination(place, true, first, found);
        }
    }

    fn ask_termination(
        &mut self,
        owner: PlaceId,
        is_sequence: bool,
        place: PlaceId,
        found: &mut Successors,
    ) {
        let job = Termination {
            owner,
            is_sequence,
            pending: vec![place],
            is_whole: false,
        };
        found.groups.push(self.jobs.intern(Job::Termination(job)));
    }

    fn test_termination(
        &mut self,
        mut job: Termination,
        state: &mut Vector<'_>,
        found: &mut Successors,
    ) -> Outcome<()> {
        let place = job.pending.pop().expect("some place is asked about");
        if std::mem::take(&mut job.is_whole) {
            let whole = self.decode(place, state);
            if !self.stepper.expansion(whole)?.terminates {
                return Ok(());
            }
        } else {
            match self.control(place, state) {
                Control::Point(State::DONE) => {}
                Control::Point(point) if !self.stepper.states.facts[point].can_terminate => {
                    return Ok(());
                }
                Control::Operator(operator @ (Operator::Merge | Operator::Pool), count) => {
                    job.pending.extend(
                        (0..count)
                            .rev()
                            .map(|it| self.places.operand(place, operator, it, state.layout)),
                    );
                }
                Control::Operator(operator @ (Operator::Filter(_) | Operator::Priority(_)), _) => {
                    job.pending
                        .push(self.places.operand(place, operator, RUNNING, state.layout));
                }
                _ => {
                    job.pending.push(place);
                    job.is_whole = true;
                }
            }
        }
        match (job.pending.is_empty(), job.is_sequence) {
            (false, _) => found.groups.push(self.jobs.intern(Job::Termination(job))),
            (true, false) => self.terminate(job.owner, found),
            (true, true) => {
                let second = self
                    .places
                    .operand(job.owner, Operator::Then, WAITING, state.layout);
                found.groups.push(self.jobs.intern(Job::Control(second)));
            }
        }
        Ok(())
    }

    fn terminate(&mut self, root: PlaceId, found: &mut Successors) {
        let mut update = Update::default();
        update.writes.push((self.places[root].region, None));
        self.set_control(root, Control::Terminated, &mut update.writes);
        found.steps.push(Step {
            label: LabelId::TERMINATE,
            condition: ConditionId::ALWAYS,
            update,
        });
    }

    /// Adds the moves of a state that stands for a part of the control point `source`.
    pub(super) fn add_moves(
        &mut self,
        place: PlaceId,
        [source, state]: [State; 2],
        layout: &mut Layout,
        found: &mut Successors,
    ) -> Outcome<()> {
        self.add_moves_of(place, source, layout, found, |stepper, moves| {
            stepper.expand(state, moves)
        })
    }

    pub(super) fn add_moves_of(
        &mut self,
        place: PlaceId,
        source: State,
        layout: &mut Layout,
        found: &mut Successors,
        expand: impl FnOnce(&mut Stepper, &mut Vec<Move>) -> Outcome<bool>,
    ) -> Outcome<()> {
        let mut moves = Vec::new();
        let demand = self
            .routes
            .demand(&mut self.stepper.solver, &self.places, place);
        self.stepper
            .demanding(demand, |it| expand(it, &mut moves))?;
        for each in moves {
            let (residual, carried) = (each.residual, each.offer.carried.clone());
            let target = Target::Pending {
                source,
                residual,
                carried,
            };
            self.add_move(
                each.offer,
                LocalMove {
                    place,
                    target,
                    span: each.span,
                },
                layout,
                found,
            )?;
        }
        Ok(())
    }

    pub(super) fn add_move(
        &mut self,
        offer: Offer,
        local: LocalMove,
        layout: &mut Layout,
        found: &mut Successors,
    ) -> Outcome<()> {
        let (routes, mut context) = self.routes_in_context();
        let route = routes
            .of_offer(&mut context, local.place, offer)
            .map_err(|it| it.at(local.span))?;
        let Some(route) = route else {
            return Ok(());
        };
        found.remarks.extend(self.routes.remarks(route, local.span));
        for rank in 0..self.routes.exits(route).len() {
            let exit = &self.routes.exits(route)[rank];
            let (label, condition, values) = (exit.label, exit.condition, exit.arguments[0]);
            match self.update_of(&local, values, layout) {
                Ok(update) => found.steps.push(Step {
                    label,
                    condition,
                    update,
                }),
                Err(failure) => deferred(failure, condition, &mut found.remarks)?,
            }
        }
        let ports = self.routes.ports(&self.places, route);
        if !ports.is_empty() {
            let id = self.moves.push(local);
            found.ports.extend(ports.iter().map(|&port| (port, id)));
        }
        Ok(())
    }

    pub(super) fn update_of(
        &mut self,
        local: &LocalMove,
        values: ArgumentsId,
        layout: &mut Layout,
    ) -> Outcome<Update> {
        let (source, residual, carried) = match &local.target {
            Target::Known(update) => return Ok(update.clone()),
            Target::Assigned(assignment) => {
                let update = self.assigned_update(assignment, values, layout);
                return update.map_err(|it| it.at(local.span));
            }
            Target::Pending {
                source,
                residual,
                carried,
            } => (*source, residual, carried),
        };
        let target = self
            .stepper
            .arrive(residual, carried, self.routes.values(values));
        let target = target.map_err(|it| it.at(local.span))?;
        Ok(self.update_for_step(local.place, source, target, layout))
    }
}

/// Keeps a failure until it is known whether its step is possible at all.
pub(super) fn deferred(
    failure: Failure,
    condition: ConditionId,
    remarks: &mut Vec<Remark>,
) -> Outcome<()> {
    // With more patience, the work may come to an end.
    if failure.kind() == FailureKind::Cancelled || failure.code == Code::StepLimit {
        return Err(failure);
    }
    remarks.push(Remark::Failure(condition, Box::new(failure)));
    Ok(())
}
