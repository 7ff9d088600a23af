//! The tree of merges and filters at the top of a process, which no step changes.

use std::ops::Range;

use index_vec::IndexVec;

use crate::filter::FilterId;
use crate::state::{Node, State};
use crate::stepper::Stepper;
use crate::with_stack;

index_vec::define_index_type! {
    /// An operator or a leaf of a [`Skeleton`].
    pub(super) struct PlaceId = u32;
}

#[derive(Default, PartialEq, Eq)]
pub(super) struct Skeleton {
    /// The root is the first.
    pub places: IndexVec<PlaceId, Place>,
    /// The leaf of each component, from left to right.
    pub leaves: Vec<PlaceId>,
}

#[derive(PartialEq, Eq)]
pub(super) struct Place {
    pub operator: Operator,
    /// The operator above it, and its rank among the operands of that.
    pub parent: Option<(PlaceId, u32)>,
    pub operands: Vec<PlaceId>,
    /// The components below it.
    pub components: Range<usize>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Leaf,
    Filter(FilterId),
    Merge,
}

impl Skeleton {
    /// With the state of each component. `None` if there would be only one.
    pub(super) fn of(stepper: &Stepper, state: State) -> Option<(Self, Vec<State>)> {
        let (mut skeleton, mut components) = (Self::default(), Vec::new());
        skeleton.add(stepper, state, None, &mut components);
        (components.len() > 1).then_some((skeleton, components))
    }

    fn add(
        &mut self,
        stepper: &Stepper,
        state: State,
        parent: Option<(PlaceId, u32)>,
        components: &mut Vec<State>,
    ) -> PlaceId {
        let node = &stepper.states[state];
        let operator = match *node {
            Node::Merge(_) => Operator::Merge,
            Node::Filter(filter, inner) if matches!(stepper.states[inner], Node::Merge(_)) => {
                Operator::Filter(filter)
            }
            _ => Operator::Leaf,
        };
        let first = components.len();
        let place = Place {
            operator,
            parent,
            operands: Vec::new(),
            components: first..first,
        };
        let place = self.places.push(place);
        if let Operator::Leaf = operator {
            self.leaves.push(place);
            components.push(state);
        } else {
            for (operand, rank) in node.operands().into_iter().zip(0..) {
                let parent = Some((place, rank));
                let operand = with_stack(|| self.add(stepper, operand, parent, components));
                self.places[place].operands.push(operand);
            }
        }
        self.places[place].components.end = components.len();
        place
    }

    /// The groups of components that rule Com2 may discard when those in `acting` take a step, if
    /// the group can terminate: the other sides of the merges that the step passes.
    pub(super) fn bystanders(&self, acting: &[usize]) -> Vec<Range<usize>> {
        let acts = |&place: &PlaceId| {
            let components = &self.places[place].components;
            acting.iter().any(|it| components.contains(it))
        };
        let (mut groups, mut pending) = (Vec::new(), vec![PlaceId::new(0)]);
        while let Some(place) = pending.pop() {
            let place = &self.places[place];
            let Some(last) = place.operands.iter().rposition(acts) else {
                continue;
            };
            for operand in &place.operands[..=last] {
                match acts(operand) {
                    true => pending.push(*operand),
                    false => groups.push(self.places[*operand].components.clone()),
                }
            }
            // Merges group to the right, so all that follows is one side.
            groups.push(self.places[place.operands[last]].components.end..place.components.end);
        }
        groups
    }
}
