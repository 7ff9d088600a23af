//! A process as the state spaces of its components and the operators between them, for the
//! compositional reduction of `procalg_lts`.
//!
//! A component is explored here without its surroundings. It may then be infinite, or go wrong on a
//! value that it is never sent. In such a case there is no network, and nothing is reported.

mod anatomy;
mod inputs;

use indexmap::IndexSet;
use procalg_lts::{LabelId, Labels, Lts, LtsBuilder, Network, Pace, StateId, Step};
use procalg_spec::{ActionId, Code, FailureKind, Outcome, Span};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::filter::FilterId;
use crate::labels::LabelTable;
use crate::offer::{Instance, Offer};
use crate::solver::{DemandId, Rule};
use crate::state::{Node, State};
use crate::stepper::Stepper;
use crate::with_stack;
pub(crate) use anatomy::Anatomy;
use anatomy::Shape;
use inputs::Inputs;

/// The most states and transitions of all components, and pairs of labels that are tried.
const MAX_WORK: usize = 200_000;

/// One unit of that work costs about so many states of a search.
const PRICE: usize = 16;

/// The labels that a part of the network may show. The silent one is among them only where it can be
/// part of a multi-action.
type Alphabet = IndexSet<LabelId, FxBuildHasher>;

type Vectors = Vec<(Vec<(usize, LabelId)>, LabelId)>;

struct Part {
    network: Network,
    alphabet: Alphabet,
    shape: Shape,
}

struct Builder<'a> {
    stepper: &'a mut Stepper,
    labels: LabelTable,
    components: Vec<Vec<Option<State>>>,
    /// Present if values are listed for open steps.
    inputs: Option<Inputs>,
    /// Where the process is declared.
    span: Span,
    pace: Pace<'a>,
    work: usize,
}

pub(crate) fn network(
    mut stepper: Stepper,
    (initial, span): (State, Span),
    labels: LabelTable,
    pace: Pace<'_>,
) -> Outcome<Option<(Network, Labels, Anatomy)>> {
    let mut builder = Builder {
        inputs: stepper.solver.has_bounds().then(Inputs::default),
        stepper: &mut stepper,
        labels,
        components: Vec::new(),
        span,
        pace,
        work: 0,
    };
    if builder.operands(initial).is_empty() {
        return Ok(None);
    }
    match builder.part(initial, DemandId::EVERYTHING) {
        Ok(Some(Part {
            mut network, shape, ..
        })) => {
            let labels = builder.labels.labels().clone();
            if builder
                .inputs
                .is_some_and(|it| !it.cover(&labels, builder.stepper.spec()))
            {
                return Ok(None);
            }
            cover_labels(&mut network, labels.count());
            let components = builder.components;
            Ok(Some((
                network,
                labels,
                Anatomy {
                    stepper,
                    shape,
                    components,
                },
            )))
        }
        Err(failure) if failure.kind() == FailureKind::Cancelled => Err(failure),
        _ => Ok(None),
    }
}

/// Extends each relabelling to the labels that were made after it, none of which occurs below it.
fn cover_labels(network: &mut Network, count: usize) {
    let mut pending = vec![network];
    while let Some(network) = pending.pop() {
        match network {
            Network::Component(_) => {}
            Network::Merge(operands, _) | Network::Vectors(operands, _) => pending.extend(operands),
            Network::Relabel(images, operand) => {
                images.resize(count, None);
                pending.push(operand);
            }
        }
    }
}

impl Builder<'_> {
    /// None for a component.
    fn operands(&self, state: State) -> Vec<State> {
        match self.stepper.states[state] {
            Node::Merge(ref operands) => operands.to_vec(),
            Node::Filter(_, inner) if matches!(self.stepper.states[inner], Node::Merge(_)) => {
                vec![inner]
            }
            _ => Vec::new(),
        }
    }

    /// Whether there is room for so much more work.
    fn affords(&mut self, work: usize) -> Outcome<bool> {
        self.work += work;
        if self.work > MAX_WORK {
            return Ok(false);
        }
        (self.pace)(self.work * PRICE).map(|()| true)
    }

    /// Whether a step with this label can take part in a step with another.
    fn may_join(&self, label: LabelId) -> bool {
        label > LabelId::TERMINATE
            || label == LabelId::TAU && self.stepper.solver.has_multi_actions()
    }

    fn part(&mut self, state: State, demand: DemandId) -> Outcome<Option<Part>> {
        let filter = match self.stepper.states[state] {
            Node::Filter(filter, _) => Some(filter),
            _ => None,
        };
        let below = self.stepper.solver.demand_below(demand, filter);
        let (mut operands, mut alphabets, mut shapes) = (Vec::new(), Vec::new(), Vec::new());
        for operand in self.operands(state) {
            let Some(part) = with_stack(|| self.part(operand, below))? else {
                return Ok(None);
            };
            operands.push(part.network);
            alphabets.push(part.alphabet);
            shapes.push(part.shape);
        }
        let mut alphabet: Alphabet = alphabets.iter().flatten().copied().collect();
        let shape = match shapes.is_empty() {
            true => Shape::Component(self.components.len()),
            false => Shape::Operator(state, shapes),
        };
        let network = if operands.is_empty() {
            self.component(state, demand, &mut alphabet)?
                .map(Network::Component)
        } else if let Some(filter) = filter {
            let images = self.relabelling(filter, &mut alphabet)?;
            images
                .zip(operands.pop())
                .map(|(images, it)| Network::Relabel(images, it.into()))
        } else if self.stepper.solver.has_multi_actions() {
            let vectors = self.multi_actions(&alphabets, demand, &mut alphabet)?;
            vectors.map(|it| Network::Vectors(operands, it))
        } else {
            self.communications(&mut alphabet)?
                .map(|it| Network::Merge(operands, it))
        };
        Ok(network.map(|network| Part {
            network,
            alphabet,
            shape,
        }))
    }

    fn component(
        &mut self,
        initial: State,
        demand: DemandId,
        alphabet: &mut Alphabet,
    ) -> Outcome<Option<Lts>> {
        // `None` is the state after `Terminate`.
        let mut states: IndexSet<_, FxBuildHasher> = [Some(initial)].into_iter().collect();
        let (mut builder, mut source) = (LtsBuilder::default(), StateId::new(0));
        while let Some(&state) = states.get_index(source.index()) {
            if let (Some(state), Some(inputs)) = (state, &mut self.inputs)
                && !self
                    .stepper
                    .demanding(demand, |it| inputs.note(state, it, &mut self.labels))?
            {
                return Ok(None);
            }
            let mut steps = Vec::new();
            let mut add = |label, target| {
                steps.push(Step {
                    label,
                    target: StateId::new(states.insert_full(target).0),
                });
            };
            if let Some(state) = state
                && self.stepper.demanding(demand, |stepper| {
                    stepper.closed_steps(state, &mut self.labels, |label, it| add(label, Some(it)))
                })?
            {
                add(LabelId::TERMINATE, None);
                // A network has no rule Com2.
                if steps.len() > 1 {
                    return Ok(None);
                }
            }
            if !self.affords(1 + steps.len())? {
                return Ok(None);
            }
            for Step { label, target } in steps {
                builder.add(source, label, target);
                alphabet.extend(Some(label).filter(|&it| self.may_join(it)));
            }
            source += 1;
        }
        self.components.push(states.iter().copied().collect());
        Ok(Some(builder.finish(
            StateId::new(0),
            states.len(),
            Labels::default(),
        )))
    }

    /// Also changes the alphabet to what is left of it.
    fn relabelling(
        &mut self,
        filter: FilterId,
        alphabet: &mut Alphabet,
    ) -> Outcome<Option<Vec<Option<LabelId>>>> {
        let mut images: Vec<_> = (0..self.labels.labels().count())
            .map(|it| Some(LabelId::new(it)))
            .collect();
        for label in std::mem::take(alphabet) {
            let offer = self.labels.offer(self.stepper, label);
            let mut own = Vec::new();
            // Whether the arguments in a multi-action are equal may be left to a condition.
            for case in self.stepper.solver.filter(filter, offer)? {
                for case in self.stepper.solver.closed_cases(Instance::of(case))? {
                    own.push(self.labels.id(self.stepper, &case.offer));
                }
            }
            own.dedup();
            if own.len() > 1 || !self.affords(1)? {
                return Ok(None);
            }
            images[label.index()] = own.pop();
            alphabet.extend(images[label.index()].filter(|&it| self.may_join(it)));
        }
        Ok(Some(images))
    }

    /// The steps of operands with these alphabets that can come through the operators above, alone or
    /// at once. Their labels become the alphabet.
    fn multi_actions(
        &mut self,
        operands: &[Alphabet],
        demand: DemandId,
        alphabet: &mut Alphabet,
    ) -> Outcome<Option<Vectors>> {
        let (mut members, mut offers) = (Vec::new(), Vec::new());
        for (rank, labels) in operands.iter().enumerate() {
            for &label in labels {
                let offer = self.labels.offer(self.stepper, label);
                // The inputs of the other components were listed without it.
                if self.stepper.solver.may_offer_stuck_value(&offer) {
                    return Ok(None);
                }
                members.push((rank, label));
                offers.push((rank as u32, offer));
            }
        }
        // Their number is known only afterwards, so the room for them grows with the pace.
        let mut room = 2 * members.len() + 1;
        let found = loop {
            if !self.affords(room)? {
                return Ok(None);
            }
            let span = self.span;
            let found = self
                .stepper
                .demanding(demand, |it| it.multi_actions(&offers, room, span));
            match found {
                Err(failure) if failure.code == Code::ElementLimit => room *= 3,
                found => break found?,
            }
        };
        alphabet.retain(|&it| it == LabelId::TAU);
        let mut vectors = Vectors::new();
        for (indices, offer) in found {
            let label = self.labels.id(self.stepper, &offer);
            alphabet.insert(label);
            vectors.push((indices.into_iter().map(|it| members[it]).collect(), label));
        }
        Ok(Some(vectors))
    }

    /// Adds the results to the alphabet, since they may communicate again.
    fn communications(&mut self, alphabet: &mut Alphabet) -> Outcome<Option<Vec<[LabelId; 3]>>> {
        let mut by_action: FxHashMap<ActionId, Vec<LabelId>> = FxHashMap::default();
        let (mut rules, mut next) = (Vec::new(), 0);
        while let Some(&label) = alphabet.get_index(next) {
            next += 1;
            let own = Instance::of(self.labels.offer(self.stepper, label));
            by_action
                .entry(own.offer.action.expect("an action"))
                .or_default()
                .push(label);
            for partner in self.stepper.solver.partners_of(&own.offer) {
                // The inputs of the other components were listed without it.
                if self.stepper.solver.may_offer_stuck_value(&own.offer) {
                    return Ok(None);
                }
                let others = match partner.rule {
                    // It may compute a value that was not listed.
                    Rule::Pattern { .. }
                        if self.inputs.as_ref().is_some_and(|it| !it.is_empty()) =>
                    {
                        return Ok(None);
                    }
                    Rule::Pattern { .. } => {
                        by_action.get(&partner.action).cloned().unwrap_or_default()
                    }
                    Rule::Equal { .. } => {
                        let other = self.labels.find(partner.action, &own.offer.arguments);
                        let is_earlier =
                            |it: &LabelId| alphabet.get_index_of(it).is_some_and(|it| it < next);
                        other.filter(is_earlier).into_iter().collect()
                    }
                };
                if !self.affords(others.len())? {
                    return Ok(None);
                }
                for other in others {
                    for result in self.results(&own, other, partner.rule)? {
                        let result = self.labels.id(self.stepper, &result);
                        rules.extend([[label, other, result], [other, label, result]]);
                        alphabet.extend(Some(result).filter(|&it| it != LabelId::TAU));
                    }
                }
            }
        }
        rules.sort_unstable();
        rules.dedup();
        Ok(Some(rules))
    }

    fn results(&mut self, own: &Instance, other: LabelId, rule: Rule) -> Outcome<Vec<Offer>> {
        let other = Instance::of(self.labels.offer(self.stepper, other));
        let Some(both) = self.stepper.solver.communicate(own, &other, rule)? else {
            return Ok(Vec::new());
        };
        Ok(self
            .stepper
            .solver
            .closed_cases(both)?
            .into_iter()
            .map(|it| it.offer)
            .collect())
    }
}
