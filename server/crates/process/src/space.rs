//! The closed steps of a state, and the state space of a process as a path sees it.

use procalg_lts::{LabelId, Labels, PathSystem, StateId, Step, ValueId, Wanted};
use procalg_rewrite::TermId;
use procalg_spec::{Code, Failure, FunctionId, Outcome, TermRef, Warning};

use crate::labels::LabelTable;
use crate::offer::{Instance, Move, Offer};
use crate::state::State;
use crate::stepper::Stepper;
use crate::table::Table;

/// Numbers the states of a process as they are reached. Its traces replay in a [`Stepper`].
pub struct StateSpace {
    stepper: Stepper,
    states: Table<StateId, State>,
    labels: LabelTable,
}

impl Stepper {
    /// Hands over the label and the target of each step, and tells whether the state can terminate.
    pub(crate) fn closed_steps(
        &mut self,
        state: State,
        labels: &mut LabelTable,
        mut take: impl FnMut(LabelId, State),
    ) -> Outcome<bool> {
        let mut moves = Vec::new();
        let terminates = self.expand(state, &mut moves)?;
        for each in moves {
            let at = |failure: Failure| failure.at(each.span);
            if each.offer.is_closed(&self.rewriter) {
                let target = self.arrive(&each.residual, &[], &[]).map_err(at)?;
                take(labels.id(self, &each.offer), target);
                continue;
            }
            for case in self
                .closed_cases(Instance::of(each.offer.clone()))
                .map_err(at)?
            {
                let target = self.arrive(&each.residual, &each.offer.carried, &case.values);
                take(labels.id(self, &case.offer), target.map_err(at)?);
            }
        }
        Ok(terminates)
    }

    /// The steps of an instance as a state space has them. What was hidden is forgotten, so that
    /// its values need not be listed. An open step is an error.
    pub(crate) fn closed_cases(&mut self, mut instance: Instance) -> Outcome<Vec<Instance>> {
        let hidden = instance
            .offer
            .is_silent
            .then(|| std::mem::take(&mut instance.offer.arguments));
        let cases = self.resolve(instance)?;
        let Some(open) = cases.iter().find(|it| !self.is_resolved(it)) else {
            return Ok(cases);
        };
        // The message shows the hidden action in full, but blames a variable that matters.
        let arguments = hidden.as_ref().unwrap_or(&open.offer.arguments);
        let text = self.atom_text(open.offer.action, arguments);
        Err(self.open_step(open, &text))
    }
}

impl StateSpace {
    pub(crate) fn new(stepper: Stepper, initial: State) -> Self {
        let mut states = Table::default();
        states.intern(initial);
        Self {
            labels: LabelTable::new(&stepper.spec),
            stepper,
            states,
        }
    }

    /// Appends the closed steps of an instance of a move.
    fn take(&mut self, general: &Move, instance: Instance, steps: &mut Vec<Step>) -> Outcome<()> {
        for case in self.stepper.resolve(instance)? {
            // What a silent step was stays known, unless its values cannot be listed.
            let label = match self.stepper.are_closed(&case.offer.arguments) {
                true => self.labels.id_with_hidden(&self.stepper, &case.offer),
                false => LabelId::TAU,
            };
            for closed in self.stepper.closed_cases(case)? {
                let target = self.stepper.arrive(
                    &general.residual,
                    &general.offer.carried,
                    &closed.values,
                )?;
                let target = self.states.intern(target);
                steps.push(Step { label, target });
            }
        }
        Ok(())
    }

    fn wanted_part(&mut self, offer: &Offer, wanted: Wanted<'_>) -> Outcome<Option<Instance>> {
        let is_named = |name| {
            offer
                .action
                .is_some_and(|it| self.stepper.spec.action_name(it) == name)
        };
        let is_wanted = match wanted {
            Wanted::Any => true,
            Wanted::Silent => offer.is_silent,
            Wanted::Named(name) => !offer.is_silent && is_named(name),
            Wanted::Exactly {
                is_silent,
                name,
                arguments,
            } if offer.is_silent == is_silent && is_named(name) => {
                let values = arguments.iter().map(|&it| self.labels.term(it));
                return self.stepper.with_arguments(offer, values.collect());
            }
            Wanted::Exactly { .. } => false,
        };
        Ok(is_wanted.then(|| Instance::of(offer.clone())))
    }
}

impl PathSystem for StateSpace {
    fn start(&mut self) -> Outcome<StateId> {
        Ok(StateId::new(0))
    }

    fn moves(&mut self, state: StateId, wanted: Wanted<'_>, moves: &mut Vec<Step>) -> Outcome<()> {
        for each in &self.stepper.expansion(self.states[state])?.moves {
            if let Some(instance) = self.wanted_part(&each.offer, wanted)? {
                self.take(each, instance, moves)
                    .map_err(|it| it.at(each.span))?;
            }
        }
        Ok(())
    }

    fn is_stuck(&mut self, state: StateId) -> Outcome<bool> {
        for each in &self.stepper.expansion(self.states[state])?.moves {
            if self
                .stepper
                .is_possible(each)
                .map_err(|it| it.at(each.span))?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn labels(&self) -> &Labels {
        &self.labels.labels
    }

    fn evaluate(
        &mut self,
        term: TermRef<'_>,
        values: &[Option<ValueId>],
    ) -> Outcome<Option<ValueId>> {
        let environment = values
            .iter()
            .map(|value| value.map_or(TermId::UNSET, |it| self.labels.term(it)));
        let environment: Vec<TermId> = environment.collect();
        let value = self
            .stepper
            .rewriter
            .evaluate_term(&term.to_term(), &environment);
        let value = self.stepper.tolerate(value)?;
        if let Some(&call) = value
            .map(|it| self.stepper.rewriter.stuck_calls(it))
            .unwrap_or_default()
            .first()
        {
            let call = self.stepper.rewriter.brief_text(call);
            let message =
                format!("the path holds `{call}`, which is no element: no equation applies to it");
            self.stepper
                .findings
                .warn(None, || Warning::new(Code::DefinedFunctionLeft, message));
        }
        Ok(value.map(|it| self.labels.value(&self.stepper, it)))
    }

    fn computed_function(&self, function: FunctionId) -> Option<&str> {
        let (rewriter, functions) = (&self.stepper.rewriter, &self.stepper.spec.functions);
        let is_computed = rewriter.is_defined(function) && rewriter.has_equations(function);
        is_computed.then(|| functions[function].declaration.name.as_str())
    }

    fn state_bytes(&self) -> usize {
        self.stepper.bytes() + self.states.bytes() + self.labels.bytes()
    }
}
