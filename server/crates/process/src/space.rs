//! The state space of a process, generated on demand for comparisons, formulas and paths.

use std::sync::Arc;

use index_vec::IndexVec;
use procalg_lts::{ActionKey, LabelId, PathSystem, StateId, System, Wanted};
use procalg_rewrite::TermId;
use procalg_spec::{
    Control, Failure, FunctionId, Label, Outcome, ProcessId, Specification, Term, VariableId,
};

use crate::labels::LabelTable;
use crate::offer::{Instance, Move, Offer};
use crate::state::State;
use crate::stepper::{Bounds, Purpose, Stepper};
use crate::table::Table;

/// Numbers the states of a process as they are reached. Its traces replay in a [`Stepper`].
pub struct StateSpace {
    stepper: Stepper,
    /// `None` is the sink that `Terminate` leads to.
    states: Table<StateId, Option<State>>,
    labels: LabelTable,
    actions: Table<ActionKey, Offer>,
    action_labels: IndexVec<ActionKey, Label>,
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
    pub fn new(
        spec: Arc<Specification>,
        process: ProcessId,
        bounds: &Bounds,
        control: Control,
    ) -> Outcome<Self> {
        let mut stepper = Stepper::with_purpose(spec, bounds, control, Purpose::Exploration)?;
        let mut states = Table::default();
        states.intern(Some(stepper.start(process)?));
        Ok(Self {
            stepper,
            states,
            labels: LabelTable::default(),
            actions: Table::default(),
            action_labels: IndexVec::new(),
        })
    }

    /// The closed steps of an instance of a move.
    fn take(&mut self, general: &Move, instance: Instance) -> Outcome<Vec<(Offer, StateId)>> {
        let at = |failure: Failure| failure.at(general.span);
        let mut steps = Vec::new();
        for case in self.stepper.closed_cases(instance).map_err(at)? {
            let target =
                self.stepper
                    .arrive(&general.residual, &general.offer.carried, &case.values);
            steps.push((case.offer, self.states.intern(Some(target.map_err(at)?))));
        }
        Ok(steps)
    }

    fn wanted_part(&mut self, offer: &Offer, wanted: &Wanted<'_>) -> Outcome<Option<Instance>> {
        let is_wanted = match *wanted {
            Wanted::Exactly(label) => return self.stepper.labelled(offer, label),
            Wanted::Any => true,
            Wanted::Silent => offer.is_silent,
            Wanted::Named { name, polarity } => offer.visible_action().is_some_and(|action| {
                let action = &self.stepper.spec.actions[action];
                action.declaration.name == name && action.polarity == polarity
            }),
        };
        Ok(is_wanted.then(|| Instance::of(offer.clone())))
    }

    fn action_key(&mut self, offer: Offer) -> ActionKey {
        let key = self.actions.intern(offer);
        if key == self.action_labels.next_idx() {
            let offer = &self.actions[key];
            let visible = offer.action.map(|action| {
                let action = &self.stepper.spec.actions[action];
                Label::Visible {
                    name: action.declaration.name.clone(),
                    polarity: action.polarity,
                    arguments: offer.arguments.iter().map(|&it| self.export(it)).collect(),
                }
            });
            self.action_labels.push(match visible {
                Some(visible) if !offer.is_silent => visible,
                hidden => Label::Silent(hidden.map(Box::new)),
            });
        }
        key
    }

    fn export(&self, closed: TermId) -> Term {
        self.stepper.rewriter.export(closed, |_| VariableId::new(0))
    }
}

impl System for StateSpace {
    fn initial_state(&mut self) -> Outcome<StateId> {
        Ok(StateId::new(0))
    }

    fn successors(&mut self, state: StateId, steps: &mut Vec<procalg_lts::Step>) -> Outcome<()> {
        let Some(state) = self.states[state] else {
            return Ok(());
        };
        let terminates = self
            .stepper
            .closed_steps(state, &mut self.labels, |label, target| {
                let target = self.states.intern(Some(target));
                steps.push(procalg_lts::Step { label, target });
            })?;
        if terminates {
            steps.push(procalg_lts::Step {
                label: LabelId::TERMINATE,
                target: self.states.intern(None),
            });
        }
        Ok(())
    }

    fn label_text(&self, label: LabelId) -> &str {
        self.labels.labels.text(label)
    }

    fn bytes(&self) -> usize {
        self.stepper.bytes() + self.states.bytes() + self.labels.bytes() + self.actions.bytes()
    }
}

impl PathSystem for StateSpace {
    fn start(&mut self) -> Outcome<StateId> {
        self.initial_state()
    }

    fn moves(
        &mut self,
        state: StateId,
        wanted: Wanted<'_>,
        moves: &mut Vec<procalg_lts::Move>,
    ) -> Outcome<()> {
        let Some(state) = self.states[state] else {
            return Ok(());
        };
        for each in &self.stepper.expansion(state)?.moves {
            let Some(instance) = self.wanted_part(&each.offer, &wanted)? else {
                continue;
            };
            for case in self
                .stepper
                .resolve(instance)
                .map_err(|it| it.at(each.span))?
            {
                // What a silent step was stays known, unless its values cannot be listed.
                let shown = match self.stepper.are_closed(&case.offer.arguments) {
                    true => Offer {
                        action: case.offer.action,
                        is_silent: case.offer.is_silent,
                        arguments: case.offer.arguments.clone(),
                        ..Offer::default()
                    },
                    false => Offer {
                        is_silent: true,
                        ..Offer::default()
                    },
                };
                for (_, target) in self.take(each, case)? {
                    moves.push(procalg_lts::Move {
                        action: self.action_key(shown.clone()),
                        target,
                    });
                }
            }
        }
        Ok(())
    }

    fn is_stuck(&mut self, state: StateId) -> Outcome<bool> {
        let Some(state) = self.states[state] else {
            return Ok(true);
        };
        for each in &self.stepper.expansion(state)?.moves {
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

    fn action(&self, action: ActionKey) -> &Label {
        &self.action_labels[action]
    }

    fn action_text(&self, action: ActionKey) -> String {
        self.stepper.label_text(&self.actions[action])
    }

    fn state_bytes(&self) -> usize {
        self.bytes()
    }

    fn computed_function(&self, function: FunctionId) -> Option<&str> {
        let (rewriter, functions) = (&self.stepper.rewriter, &self.stepper.spec.functions);
        let is_computed = rewriter.is_defined(function) && rewriter.has_equations(function);
        is_computed.then(|| functions[function].declaration.name.as_str())
    }

    fn normal_form(&mut self, term: &Term) -> Outcome<Option<Term>> {
        let value = self.stepper.rewriter.evaluate_term(term, &[]);
        Ok(self.stepper.tolerate(value)?.map(|it| self.export(it)))
    }
}
