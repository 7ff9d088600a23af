//! One stepper's side of a table of labels, which it may share with others.

use std::sync::{Arc, Mutex, MutexGuard};

use procalg_data::{Atom, Bag};
use procalg_lts::{Action, Call, Copies, Label, LabelId, Labels, ValueId};
use procalg_rewrite::TermId;
use procalg_spec::{ActionId, Outcome, TermView, lock};
use rustc_hash::FxHashMap;

use crate::offer::{Instance, Offer};
use crate::state::{State, Values};
use crate::stepper::Stepper;

pub(crate) struct LabelTable {
    labels: Arc<Mutex<Labels>>,
    /// By whether the action is hidden, the action, any further ones, and their arguments.
    ids: FxHashMap<(bool, ActionId, Vec<ActionId>, Values), LabelId>,
    copies: Copies<TermId>,
    terms: FxHashMap<ValueId, TermId>,
    calls: FxHashMap<State, Call>,
}

impl LabelTable {
    pub(crate) fn new(labels: Arc<Mutex<Labels>>) -> Self {
        Self {
            labels,
            ids: FxHashMap::default(),
            copies: Copies::default(),
            terms: FxHashMap::default(),
            calls: FxHashMap::default(),
        }
    }

    pub(crate) fn labels(&self) -> MutexGuard<'_, Labels> {
        lock(&self.labels)
    }

    /// The label of a closed offer. All silent ones have the same.
    pub(crate) fn id(&mut self, stepper: &Stepper, offer: &Offer) -> LabelId {
        match offer.is_silent {
            true => LabelId::TAU,
            false => self.id_with_hidden(stepper, offer),
        }
    }

    /// The label of a closed offer. That of a silent one says what it hides, if that is one action.
    pub(crate) fn id_with_hidden(&mut self, stepper: &Stepper, offer: &Offer) -> LabelId {
        let Some(action) = offer
            .action
            .filter(|_| !offer.is_silent || offer.further.is_empty())
        else {
            return LabelId::TAU;
        };
        let key = (
            offer.is_silent,
            action,
            offer.further.clone(),
            offer.arguments.clone(),
        );
        if let Some(&known) = self.ids.get(&key) {
            return known;
        }
        let mut actions = offer
            .parts(&stepper.spec)
            .map(|(action, arguments)| Action {
                name: stepper.spec.action_name(action).into(),
                declaration: Some(action),
                arguments: arguments
                    .iter()
                    .map(|&it| self.value(stepper, it))
                    .collect(),
            });
        let label = match offer.is_silent {
            true => Label::Silent(actions.next()),
            false => Label::of(actions),
        };
        let label = self.labels().intern(label);
        self.ids.insert(key, label);
        label
    }

    /// The closed steps of an instance of an offer: their labels, and the values that they carry.
    pub(crate) fn closed_cases(
        &mut self,
        stepper: &mut Stepper,
        instance: Instance,
    ) -> Outcome<Vec<(LabelId, Values)>> {
        if instance.offer.is_closed(&stepper.solver.rewriter) {
            return Ok(vec![(
                self.id_with_hidden(stepper, &instance.offer),
                instance.values,
            )]);
        }
        let mut cases = Vec::new();
        for case in stepper.solver.resolve(instance)? {
            // What a silent step was stays known, unless its values cannot be listed.
            let label = match stepper.solver.are_closed(&case.offer.arguments) {
                true => self.id_with_hidden(stepper, &case.offer),
                false => LabelId::TAU,
            };
            let closed = stepper.solver.closed_cases(case)?;
            cases.extend(closed.into_iter().map(|it| (label, it.values)));
        }
        Ok(cases)
    }

    /// For a state that is a closed call.
    pub(crate) fn call(&mut self, stepper: &Stepper, state: State) -> Call {
        if let Some(known) = self.calls.get(&state) {
            return known.clone();
        }
        let (process, arguments) = stepper.as_call(state).expect("components stand at calls");
        let arguments = arguments
            .iter()
            .map(|&it| self.value(stepper, it))
            .collect();
        let call = Call { process, arguments };
        self.calls.insert(state, call.clone());
        call
    }

    pub(crate) fn value(&mut self, stepper: &Stepper, closed: TermId) -> ValueId {
        lock(&self.labels)
            .values
            .import(&stepper.solver.rewriter, closed, &mut self.copies)
    }

    pub(crate) fn term(&mut self, stepper: &mut Stepper, root: ValueId) -> TermId {
        let (labels, mut pending, mut arguments) = (lock(&self.labels), vec![root], Vec::new());
        while let Some(value) = pending.pop() {
            if self.terms.contains_key(&value) {
                continue;
            }
            arguments.clear();
            labels.values.arguments(value, &mut arguments);
            match arguments
                .iter()
                .map(|it| self.terms.get(it).copied())
                .collect::<Option<Values>>()
            {
                Some(terms) => {
                    _ = self.terms.insert(
                        value,
                        stepper
                            .solver
                            .rewriter
                            .copy(&labels.values.symbol(value), &terms),
                    )
                }
                None => pending.extend([value].iter().chain(&arguments)),
            }
        }
        self.terms[&root]
    }

    pub(crate) fn find(&self, action: ActionId, arguments: &Values) -> Option<LabelId> {
        self.ids
            .get(&(false, action, Vec::new(), arguments.clone()))
            .copied()
    }

    /// The offer that has this label, which is not termination.
    pub(crate) fn offer(&mut self, stepper: &mut Stepper, label: LabelId) -> Offer {
        let label = self.labels().get(label).clone();
        let atoms = label.actions().iter().filter_map(|action| {
            Some(Atom {
                action: action.declaration?,
                arguments: action
                    .arguments
                    .iter()
                    .map(|&it| self.term(stepper, it))
                    .collect(),
            })
        });
        let mut bag = Bag::from_iter(atoms);
        bag.sort_by_key(|it| it.action);
        Offer {
            is_silent: label.is_silent(),
            ..Offer::of_bag(&bag)
        }
    }

    /// Without the table itself.
    pub(crate) fn bytes(&self) -> usize {
        /// Roughly what an entry of a map takes.
        const ENTRY_BYTES: usize = 40;
        (self.ids.len() + self.copies.len() + self.terms.len() + self.calls.len()) * ENTRY_BYTES
    }
}
