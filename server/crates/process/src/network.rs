//! A process as the state spaces of its components and the operators between them, for the
//! compositional reduction of `procalg_lts`.
//!
//! A component is explored here without its surroundings. It may then be infinite, or go wrong on a
//! value that it is never sent. In such a case there is no network, and nothing is reported.

use indexmap::IndexSet;
use procalg_lts::{LabelId, Labels, Lts, LtsBuilder, Network, StateId, Step};
use procalg_spec::{ActionId, FailureKind, Outcome};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::filter::FilterId;
use crate::labels::LabelTable;
use crate::offer::{Instance, Offer};
use crate::solver::Rule;
use crate::state::{Node, State};
use crate::stepper::Stepper;
use crate::with_stack;

/// The most states and transitions of all components, and pairs of labels that are tried.
const MAX_WORK: usize = 200_000;

/// The visible labels that a part of the network may show.
type Alphabet = IndexSet<LabelId, FxBuildHasher>;

struct Builder<'a> {
    stepper: &'a mut Stepper,

    labels: LabelTable,
    work: usize,
}

pub(crate) fn network(
    stepper: &mut Stepper,
    initial: State,
    labels: LabelTable,
) -> Outcome<Option<(Network, Labels)>> {
    let mut builder = Builder {
        labels,
        stepper,
        work: 0,
    };
    if builder.operands(initial).is_empty() {
        return Ok(None);
    }
    match builder.part(initial) {
        Ok(Some((mut network, _))) => {
            let labels = builder.labels.labels().clone();
            cover_labels(&mut network, labels.count());
            Ok(Some((network, labels)))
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
            Network::Merge(operands, _) => pending.extend(operands),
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

    fn part(&mut self, state: State) -> Outcome<Option<(Network, Alphabet)>> {
        let (mut operands, mut alphabet) = (Vec::new(), Alphabet::default());
        for operand in self.operands(state) {
            let Some((network, labels)) = with_stack(|| self.part(operand))? else {
                return Ok(None);
            };
            operands.push(network);
            alphabet.extend(labels);
        }
        let network = match self.stepper.states[state] {
            _ if operands.is_empty() => self
                .component(state, &mut alphabet)?
                .map(Network::Component),
            Node::Filter(filter, _) => {
                let labels = self.relabelling(filter, &mut alphabet)?;
                operands.pop().map(|it| Network::Relabel(labels, it.into()))
            }
            _ => self
                .communications(&mut alphabet)?
                .map(|it| Network::Merge(operands, it)),
        };
        Ok(network.map(|it| (it, alphabet)))
    }

    fn component(&mut self, initial: State, alphabet: &mut Alphabet) -> Outcome<Option<Lts>> {
        // `None` is the state after `Terminate`.
        let mut states: IndexSet<_, FxBuildHasher> = [Some(initial)].into_iter().collect();
        let (mut builder, mut source) = (LtsBuilder::default(), StateId::new(0));
        while let Some(&state) = states.get_index(source.index()) {
            let mut steps = Vec::new();
            let mut add = |label, target| {
                steps.push(Step {
                    label,
                    target: StateId::new(states.insert_full(target).0),
                });
            };
            if let Some(state) = state
                && self
                    .stepper
                    .closed_steps(state, &mut self.labels, |label, it| add(label, Some(it)))?
            {
                add(LabelId::TERMINATE, None);
                // A network has no rule Com2.
                if steps.len() > 1 {
                    return Ok(None);
                }
            }
            self.work += 1 + steps.len();
            if self.work > MAX_WORK {
                return Ok(None);
            }
            for Step { label, target } in steps {
                builder.add(source, label, target);
                alphabet.extend(Some(label).filter(|&it| it > LabelId::TERMINATE));
            }
            source += 1;
        }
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
    ) -> Outcome<Vec<Option<LabelId>>> {
        let mut images: Vec<_> = (0..self.labels.labels().count())
            .map(|it| Some(LabelId::new(it)))
            .collect();
        for label in std::mem::take(alphabet) {
            let offer = self.labels.offer(self.stepper, label);
            let image = self.stepper.solver.filter(filter, offer)?.pop();
            images[label.index()] = image.map(|it| self.labels.id(self.stepper, &it));
            alphabet.extend(images[label.index()].filter(|&it| it != LabelId::TAU));
        }
        Ok(images)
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
                self.work += others.len();
                if self.work > MAX_WORK {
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
