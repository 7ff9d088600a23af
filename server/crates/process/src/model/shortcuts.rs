//! Steps the most common summand, `a(..) . P(..)`, without making a state.

use std::sync::Arc;

use procalg_explore::{ArgumentsId, Layout, SlotId, Successors, Update, Vector};
use procalg_rewrite::{Template, TermId};
use procalg_spec::{ActionId, Outcome, Span, VariableId};

use super::ProcessModel;
use super::encoding::Registers;
use super::groups::{LocalMove, Target};
use super::places::Register;
use super::summands::{Part, Sources};
use crate::filter::FilterId;
use crate::offer::Offer;
use crate::program::{CodeId, Kind, Use};
use crate::state::Node;
use crate::stepper::Environment;

/// A summand that is an atom and a call, whose target differs from state to state only in its values.
/// They are then all that is worked out, and no state is made.
pub(super) struct Shortcut {
    pub reads: Registers,
    part: Part,
    call: CodeId,
    sources: Sources,
    filter: FilterId,
    /// None for a silent step.
    actions: Vec<ActionId>,
    arguments: Vec<Template>,
    span: Span,
    /// Without the parameters that are set.
    update: Update,
    assignments: Vec<(SlotId, Template)>,
}

/// A move by a shortcut, whose values are worked out only if it is taken.
pub(super) struct Assignment {
    shortcut: Arc<Shortcut>,
    environment: Environment,
    /// The variables whose values the move carries.
    carried: smallvec::SmallVec<[VariableId; 4]>,
}

/// The level of the placeholders for the arguments of the call in a [`Shortcut`].
const ARGUMENT_LEVEL: u8 = 16;

impl ProcessModel {
    /// `None` on a failure, which the stepper then meets and places.
    pub(super) fn take_shortcut(
        &mut self,
        shortcut: &Shortcut,
        state: &mut Vector<'_>,
        found: &mut Successors,
    ) -> Option<Outcome<()>> {
        let environment = self.environment_of(&shortcut.sources, state);
        let offer = self.shortcut_offer(shortcut, &environment).ok()?;
        let target = Target::Known(self.shortcut_update(shortcut, &environment).ok()?);
        Some(self.add_filtered(shortcut, offer, target, state.layout, found))
    }

    /// For the end of a sum. The `open` variables have unknowns as their values.
    pub(super) fn add_shortcut_case(
        &mut self,
        shortcut: &Arc<Shortcut>,
        environment: Environment,
        open: &[VariableId],
        layout: &mut Layout,
        found: &mut Successors,
    ) -> Outcome<()> {
        let mut offer = self.shortcut_offer(shortcut, &environment)?;
        let used = &self.stepper.program.codes[shortcut.call].free;
        let assignment = Assignment {
            shortcut: Arc::clone(shortcut),
            carried: open
                .iter()
                .copied()
                .filter(|it| used.contains(it))
                .collect(),
            environment,
        };
        offer.carried = assignment
            .carried
            .iter()
            .map(|it| assignment.environment[it.index()])
            .collect();
        self.add_filtered(
            shortcut,
            offer,
            Target::Assigned(Arc::new(assignment)),
            layout,
            found,
        )
    }

    pub(super) fn assigned_update(
        &mut self,
        assignment: &Assignment,
        values: ArgumentsId,
        layout: &mut Layout,
    ) -> Outcome<Update> {
        let (shortcut, mut environment) = (
            &assignment.shortcut,
            Environment::from_slice(&assignment.environment),
        );
        for (variable, &value) in assignment.carried.iter().zip(self.routes.values(values)) {
            environment[variable.index()] = value;
        }
        if let Ok(update) = self.shortcut_update(shortcut, &environment) {
            return Ok(update);
        }
        // A call that fails stays in the target, and is an error only when that is stepped.
        let call = self.stepper.thunk(shortcut.call, &environment);
        let target = self.stepper.settle(call)?;
        let target = self.stepper.filtered(shortcut.filter, target);
        Ok(self.update_for_step(shortcut.part.place, shortcut.part.point, target, layout))
    }

    fn add_filtered(
        &mut self,
        shortcut: &Shortcut,
        offer: Offer,
        target: Target,
        layout: &mut Layout,
        found: &mut Successors,
    ) -> Outcome<()> {
        let local = LocalMove {
            place: shortcut.part.place,
            target,
            span: shortcut.span,
        };
        if shortcut.filter == FilterId::IDENTITY {
            return self.add_move(offer, local, layout, found);
        }
        let offers = self.stepper.solver.filter(shortcut.filter, offer);
        let mut offers = offers.map_err(|it| it.at(local.span))?.into_iter();
        offers.try_for_each(|it| self.add_move(it, local.clone(), layout, found))
    }

    fn shortcut_offer(&mut self, shortcut: &Shortcut, environment: &[TermId]) -> Outcome<Offer> {
        let solver = &mut self.stepper.solver;
        let arguments = shortcut
            .arguments
            .iter()
            .map(|&it| solver.argument(it, environment, shortcut.span));
        Ok(Offer {
            action: shortcut.actions.first().copied(),
            further: shortcut.actions.iter().skip(1).copied().collect(),
            is_silent: shortcut.actions.is_empty(),
            arguments: arguments.collect::<Outcome<_>>()?,
            ..Offer::default()
        })
    }

    fn shortcut_update(&mut self, shortcut: &Shortcut, environment: &[TermId]) -> Outcome<Update> {
        let (mut update, span) = (
            shortcut.update.clone(),
            self.stepper.program.codes[shortcut.call].span,
        );
        for &(slot, template) in &shortcut.assignments {
            let value = self.stepper.solver.argument(template, environment, span)?;
            update
                .writes
                .push((slot, Some(self.codec.of_term(&self.stepper, value))));
        }
        Ok(update)
    }

    pub(super) fn shortcut(
        &mut self,
        part: Part,
        reads: &Registers,
        layout: &mut Layout,
    ) -> Option<Shortcut> {
        let program = Arc::clone(&self.stepper.program);
        let (filter, running) = match self.stepper.states[part.point] {
            Node::Filter(filter, inner) => (filter, inner),
            _ => (FilterId::IDENTITY, part.point),
        };
        let (&Node::Thunk(whole, ref values), &Kind::Then(atom, call)) = (
            &self.stepper.states[running],
            &program.codes[part.code?].kind,
        ) else {
            return None;
        };
        let (actions, arguments) = match &program.codes[atom].kind {
            Kind::Silent => (Vec::new(), Vec::new()),
            Kind::MultiAction(actions, arguments) => (actions.clone(), arguments.clone()),
            Kind::Action(action, arguments) | Kind::Receive(action, arguments) => {
                (vec![*action], arguments.clone())
            }
            _ => return None,
        };
        let Kind::Call(callee, templates) = &program.codes[call].kind else {
            return None;
        };
        let is_needed = |rank| self.facts.dependencies.looks_at(*callee, rank, Use::Enter);
        if values.contains(&TermId::UNSET)
            || (0..templates.len()).any(is_needed)
            || self.stepper.solver.rewriter.has_formals()
        {
            return None;
        }
        let environment = self.stepper.environment(whole, values);
        let argument = |rank: usize| Register {
            name: rank as u32,
            twin: 0,
            level: ARGUMENT_LEVEL,
        };
        let placeholders = (0..templates.len())
            .map(|it| self.placeholder(argument(it)))
            .collect();
        let target = self.stepper.intern(Node::Call(*callee, placeholders));
        let target = self.stepper.settle(target).ok()?;
        let target = self.stepper.filtered(filter, target);
        if self.operator_of(target, part.place).is_some() || !self.is_small(target) {
            return None;
        }
        let split = self.split(target, part.place);
        let (mut reads, mut assignments, mut kept) = (reads.clone(), Vec::new(), Registers::new());
        let mut unused: Vec<usize> = (0..templates.len()).collect();
        for &(register, value) in &split.values {
            let rank = self.codec.register(value)?.name as usize;
            unused.retain(|it| *it != rank);
            let passed = program.codes[call].passes.iter().find(|it| it.0 == rank);
            match passed.and_then(|it| self.codec.register(environment[it.1.index()])) {
                Some(source) if source == register => kept.push(register),
                source => {
                    reads.extend(source);
                    assignments.push((
                        self.places.register(part.place, register, layout),
                        templates[rank],
                    ));
                }
            }
        }
        // An argument that is dropped may still fail.
        if !unused
            .iter()
            .all(|rank| program.codes[call].passes.iter().any(|it| it.0 == *rank))
        {
            return None;
        }
        let mut update = self.update_of_point(part.place, [part.point, split.point], &kept, layout);
        update.then = self.agenda_after_step(part.place, target);
        let span = program.codes[atom].span;
        Some(Shortcut {
            sources: self.sources(part, &reads, layout),
            reads,
            part,
            call,
            filter,
            actions,
            arguments,
            span,
            update,
            assignments,
        })
    }
}
