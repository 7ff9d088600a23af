//! A state space as a path sees it.
//!
//! A path may want only one of the steps of a state, while the others are too many to list, or
//! fail. So the stepper is asked for just that one, until the search has turned out large.

use procalg_lts::{
    LabelId, Labels, Observed, Observer, PathSystem, StateId, Step, ValueId, Wanted, WantedPart,
};
use procalg_rewrite::TermId;
use procalg_spec::{Code, FailureKind, FunctionId, Outcome, TermRef, Warning};

use rustc_hash::FxHashMap;

use super::StateSpace;
use crate::model::ProcessModel;
use crate::offer::{Instance, Move, Offer};
use crate::state::State;

#[derive(Default)]
pub(super) struct Asked {
    count: usize,
    /// The last state whose steps were all listed, and those steps.
    state: Option<StateId>,
    steps: Vec<Step>,
    /// Some state has steps that cannot be listed.
    has_failed: bool,
    /// For each value that the path has given, whether a sum lists it.
    is_element: FxHashMap<ValueId, bool>,
}

/// So many questions go to the stepper in any case.
const PATIENCE: usize = 1_000;

impl StateSpace {
    /// Whether all steps of the state are now in `asked`.
    fn list_all(&mut self, state: StateId) -> Outcome<bool> {
        let asked = &mut self.asked;
        asked.count += 1;
        if asked.state == Some(state) {
            return Ok(true);
        }
        if asked.count < PATIENCE || !self.may_list_all() {
            return Ok(false);
        }
        let asked = &mut self.asked;
        asked.steps.clear();
        self.states.search.hurry(true);
        let listed = self.states.successors(state, &mut asked.steps);
        self.states.search.hurry(false);
        match listed {
            Err(failure) if failure.kind() == FailureKind::Cancelled => return Err(failure),
            listed => asked.has_failed = listed.is_err(),
        }
        asked.steps.retain(|it| it.label != LabelId::TERMINATE);
        asked.state = (!asked.has_failed).then_some(state);
        Ok(!asked.has_failed)
    }

    /// Whether each step that is wanted is among those of the state space. A path may give an open
    /// step a value that no sum lists, and may name what an open step hides.
    fn is_listed(&mut self, wanted: Wanted<'_>) -> bool {
        match wanted {
            Wanted::Exactly {
                is_silent,
                arguments,
                ..
            } => !is_silent && arguments.iter().all(|&it| self.is_element(it)),
            Wanted::Bag(parts) => parts
                .iter()
                .flat_map(|it| it.1.iter().flatten())
                .all(|&it| self.is_element(it)),
            _ => true,
        }
    }

    fn is_element(&mut self, value: ValueId) -> bool {
        let ProcessModel {
            stepper, labels, ..
        } = self.states.search.model();
        *self.asked.is_element.entry(value).or_insert_with(|| {
            let (term, rewriter) = (labels.term(stepper, value), &stepper.solver.rewriter);
            rewriter.stuck_calls(term).is_empty() && rewriter.non_constructor_parts(term).is_empty()
        })
    }

    /// Bounds would keep a step from a path that gives its values itself.
    fn may_list_all(&self) -> bool {
        !self.asked.has_failed && self.explorer.bounds.values.is_empty()
    }

    fn whole_state(&mut self, state: StateId) -> State {
        let handle = self.states.handle(state);
        let state = self
            .states
            .search
            .read(handle, |model, mut it| model.whole_state(&mut it));
        state.expect("a path takes no step `Terminate`")
    }

    fn add_wanted(
        &mut self,
        source: StateId,
        wanted: Wanted<'_>,
        moves: &mut Vec<Step>,
    ) -> Outcome<()> {
        let (state, mut steps) = (self.whole_state(source), Vec::new());
        let model = self.states.search.model();
        for each in &model.stepper.expansion(state)?.moves {
            for instance in model.wanted_parts(&each.offer, wanted)? {
                model
                    .add_cases(each, instance, &mut steps)
                    .map_err(|it| it.at(each.span))?;
            }
        }
        for (label, target) in steps {
            let target = self.states.add_state((source, label), |model, layout| {
                Ok(model.whole_update(target, layout))
            })?;
            moves.push(Step { label, target });
        }
        self.states.update_labels();
        Ok(())
    }

    fn has_step(&mut self, state: StateId) -> Outcome<bool> {
        let state = self.whole_state(state);
        let stepper = &mut self.states.search.model().stepper;
        for each in &stepper.expansion(state)?.moves {
            if stepper
                .solver
                .is_possible(&each.offer)
                .map_err(|it| it.at(each.span))?
            {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl ProcessModel {
    /// Appends the closed steps of an instance of a move.
    fn add_cases(
        &mut self,
        general: &Move,
        instance: Instance,
        steps: &mut Vec<(LabelId, State)>,
    ) -> Outcome<()> {
        let Move {
            offer, residual, ..
        } = general;
        for (label, values) in self.labels.closed_cases(&mut self.stepper, instance)? {
            steps.push((
                label,
                self.stepper.arrive(residual, &offer.carried, &values)?,
            ));
        }
        Ok(())
    }

    fn wanted_parts(&mut self, offer: &Offer, wanted: Wanted<'_>) -> Outcome<Vec<Instance>> {
        let is_named = |name| {
            offer.further.is_empty()
                && offer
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
                let values = arguments
                    .iter()
                    .map(|&it| self.labels.term(&mut self.stepper, it))
                    .collect();
                return self
                    .stepper
                    .with_arguments(offer, values)
                    .map(Vec::from_iter);
            }
            Wanted::Bag(parts) => return self.wanted_bags(offer, parts),
            Wanted::Exactly { .. } => false,
        };
        Ok(Vec::from_iter(
            is_wanted.then(|| Instance::of(offer.clone())),
        ))
    }

    fn wanted_bags(&mut self, offer: &Offer, parts: &[WantedPart]) -> Outcome<Vec<Instance>> {
        let actions = &self.stepper.spec.actions;
        let mut names = Vec::from_iter(offer.actions().map(|it| &actions[it].declaration.name));
        names.sort_unstable();
        if offer.is_silent || !names.into_iter().eq(parts.iter().map(|it| &it.0)) {
            return Ok(Vec::new());
        }
        let closed = parts.iter().map(|(name, values)| {
            let values = values.as_ref()?.iter();
            Some((
                name.clone(),
                values
                    .map(|&it| self.labels.term(&mut self.stepper, it))
                    .collect(),
            ))
        });
        match closed.collect::<Option<Vec<_>>>() {
            Some(closed) => self.stepper.with_bag(offer, &closed),
            None => Ok(vec![Instance::of(offer.clone())]),
        }
    }
}

impl PathSystem for StateSpace {
    fn start(&mut self) -> Outcome<StateId> {
        Ok(StateId::new(0))
    }

    fn moves(&mut self, state: StateId, wanted: Wanted<'_>, moves: &mut Vec<Step>) -> Outcome<()> {
        if self.is_listed(wanted) && self.list_all(state)? {
            moves.extend_from_slice(&self.asked.steps);
            return Ok(());
        }
        self.add_wanted(state, wanted, moves)
            .map_err(|it| self.failed(state, it))
    }

    fn is_stuck(&mut self, state: StateId) -> Outcome<bool> {
        if self.list_all(state)? {
            return Ok(self.asked.steps.is_empty());
        }
        Ok(!self.has_step(state).map_err(|it| self.failed(state, it))?)
    }

    fn labels(&self) -> &Labels {
        self.states.labels()
    }

    fn evaluate(
        &mut self,
        term: TermRef<'_>,
        values: &[Option<ValueId>],
    ) -> Outcome<Option<ValueId>> {
        let ProcessModel {
            stepper, labels, ..
        } = self.states.search.model();
        let environment = values
            .iter()
            .map(|value| value.map_or(TermId::UNSET, |it| labels.term(stepper, it)));
        let environment: Vec<TermId> = environment.collect();
        let value = stepper
            .solver
            .rewriter
            .evaluate_term(&term.to_term(), &environment);
        let Some(value) = stepper.solver.tolerate(value)? else {
            return Ok(None);
        };
        if let Some(&call) = stepper.solver.rewriter.stuck_calls(value).first() {
            let call = stepper.solver.rewriter.brief_text(call);
            let message =
                format!("the path holds `{call}`, which is no element: no equation applies to it");
            stepper
                .solver
                .findings
                .warn(None, || Warning::new(Code::DefinedFunctionLeft, message));
        }
        let value = labels.value(stepper, value);
        self.states.update_labels();
        self.is_element(value);
        Ok(Some(value))
    }

    fn computed_function(&self, function: FunctionId) -> Option<&str> {
        let stepper = &self.states.search.model_ref().stepper;
        let is_computed = stepper.solver.rewriter.is_defined(function)
            && stepper.solver.rewriter.has_equations(function);
        is_computed.then(|| stepper.spec.functions[function].declaration.name.as_str())
    }

    fn has_remote_states(&self) -> bool {
        self.explorer.cluster.is_some()
    }

    fn observe_path(&mut self, observer: &mut dyn Observer) -> Outcome<Option<Observed>> {
        let values = &self.asked.is_element;
        let are_listed = values.values().all(|it| *it);
        if self.has_remote_states() && (values.is_empty() || are_listed && self.may_list_all()) {
            let gives_values = !values.is_empty();
            return match self.search_for(observer, "matching the path", false) {
                Err(failure) if gives_values && failure.code == Code::OpenStep => Ok(None),
                observed => observed,
            };
        }
        if !self.may_list_all() || !are_listed {
            return Ok(None);
        }
        match self.search_for(observer, "matching the path", true) {
            Err(failure)
                if failure.kind() != FailureKind::Cancelled
                    && ![Code::StateLimit, Code::MemoryLimit].contains(&failure.code) =>
            {
                Ok(None)
            }
            observed => observed,
        }
    }

    fn state_bytes(&self) -> usize {
        self.states.bytes()
    }
}
