//! A process as a [`Skeleton`] with a component at each leaf. It asks the stepper about each state
//! of a component once. The components are the fields of a key.

use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::Arc;

use index_vec::IndexVec;
use procalg_spec::{Outcome, Span};
use rustc_hash::FxHashMap;

use super::layout::{Layout, LocalId};
use super::routes::{BundleId, RouteId, Routes, ValuesId};
use super::skeleton::Skeleton;
use crate::labels::LabelTable;
use crate::offer::{Instance, Offer, Residual};
use crate::state::{State, Values};
use crate::stepper::Stepper;

index_vec::define_index_type! {
    pub(super) struct MoveId = u32;
}

pub(super) struct Network {
    pub skeleton: Arc<Skeleton>,
    pub routes: Routes,
    pub moves: IndexVec<MoveId, LocalMove>,
    pub layout: Layout<State>,
    stepper: Stepper,
    expansions: FxHashMap<(usize, LocalId), LocalExpansion>,
    targets: FxHashMap<(MoveId, ValuesId), LocalId>,
    /// The route of each offer that has conditions, by component.
    cases: FxHashMap<(usize, Offer), Option<RouteId>>,
    /// What [`Routes::has_stuck_values`] was when the first of the `expansions` was made.
    expects_stuck_values: bool,
}

#[derive(Clone)]
pub(super) struct LocalExpansion {
    pub moves: Range<usize>,
    pub terminates: bool,
}

pub(super) struct LocalMove {
    /// `None` if its offer has no case.
    pub route: Option<RouteId>,
    pub component: u32,
    source: LocalId,
    residual: Residual,
    carried: Values,
    span: Span,
}

impl Network {
    pub(super) fn new(stepper: Stepper, skeleton: Skeleton, labels: LabelTable) -> Self {
        let mut layout = Layout::new(skeleton.leaves.len());
        if stepper.program.has_empty {
            // Rule Com2 then discards a component by clearing its bits.
            for component in 0..skeleton.leaves.len() {
                layout.intern(component, State::DONE);
            }
        }
        let mut routes = Routes::default();
        routes.labels = labels;
        Self {
            skeleton: Arc::new(skeleton),
            routes,
            moves: IndexVec::new(),
            layout,
            stepper,
            expansions: FxHashMap::default(),
            targets: FxHashMap::default(),
            cases: FxHashMap::default(),
            expects_stuck_values: false,
        }
    }

    /// The key of the state in which the components are in these states.
    pub(super) fn key(&mut self, states: &[State]) -> Vec<u64> {
        let states = states.iter().enumerate();
        let locals: Vec<_> = states
            .map(|(component, &it)| self.layout.intern(component, it))
            .collect();
        let mut key = vec![0; self.layout.width()];
        for (component, local) in locals.iter().enumerate() {
            self.layout.flip(component, local.raw(), &mut key);
        }
        key
    }

    /// The moves of a state of a component.
    pub(super) fn expansion(&mut self, index: usize, local: LocalId) -> Outcome<LocalExpansion> {
        self.forget_narrowed_inputs();
        if let Some(known) = self.expansions.get(&(index, local)) {
            return Ok(known.clone());
        }
        let (first, mut moves) = (self.moves.len(), Vec::new());
        let terminates = self
            .stepper
            .expand(self.layout.value(index, local), &mut moves)?;
        for general in moves {
            let span = general.span;
            let route = self
                .route(index, &general.offer)
                .map_err(|it| it.at(span))?;
            self.moves.push(LocalMove {
                route,
                component: index as u32,
                source: local,
                residual: general.residual,
                carried: general.offer.carried,
                span,
            });
        }
        let expansion = LocalExpansion {
            moves: first..self.moves.len(),
            terminates,
        };
        self.expansions.insert((index, local), expansion.clone());
        Ok(expansion)
    }

    /// The route of the communications of two bundles, in which the move `blamed` takes part.
    pub(super) fn joint(
        &mut self,
        pair: (BundleId, BundleId),
        blamed: MoveId,
    ) -> Outcome<Option<RouteId>> {
        self.routes
            .of_meeting(&mut self.stepper, &self.skeleton, pair)
            .map_err(|it| it.at(self.moves[blamed].span))
    }

    /// The digits of its component that a move flips, when the unknowns that it carries have these
    /// values.
    pub(super) fn flips(&mut self, id: MoveId, values: ValuesId) -> Outcome<u32> {
        let taken = &self.moves[id];
        let target = match self.targets.entry((id, values)) {
            Entry::Occupied(known) => *known.get(),
            Entry::Vacant(unknown) => {
                let values = &self.routes.values[values];
                let state = self.stepper.arrive(&taken.residual, &taken.carried, values);
                let state = state.map_err(|it| it.at(taken.span))?;
                *unknown.insert(self.layout.intern(taken.component as usize, state))
            }
        };
        Ok(taken.source.raw() ^ target.raw())
    }

    pub(super) fn carries_values(&self, id: MoveId) -> bool {
        !self.moves[id].carried.is_empty()
    }

    pub(super) fn bytes(&self) -> usize {
        /// Roughly what the residual of a move, or an offer, owns on the heap.
        const OWNED: usize = 160;
        self.layout.bytes()
            + self.expansions.capacity() * size_of::<((usize, LocalId), LocalExpansion)>()
            + self.moves.len() * (size_of::<LocalMove>() + OWNED)
            + self.cases.capacity() * (size_of::<Offer>() + OWNED)
            + self.targets.capacity() * size_of::<((MoveId, ValuesId), LocalId)>()
            + self.stepper.bytes()
            + self.routes.bytes()
    }

    /// Narrowing lists the values of an input by constructors, so it would miss a stuck one.
    fn forget_narrowed_inputs(&mut self) {
        if self.routes.has_stuck_values && !self.expects_stuck_values {
            self.expects_stuck_values = true;
            self.expansions.clear();
            self.cases.clear();
        }
    }

    /// Guards are solved first where they can be, since closed offers recur and are found by index.
    fn route(&mut self, component: usize, offer: &Offer) -> Outcome<Option<RouteId>> {
        if offer.conditions.constraints.is_empty() {
            return self.route_of_cases(component, vec![Instance::of(offer.clone())]);
        }
        let key = (component, self.stepper.with_values_evaluated(offer)?);
        if let Some(&known) = self.cases.get(&key) {
            return Ok(known);
        }
        let receives = |&argument: &_| self.stepper.rewriter.can_receive(argument);
        let cases = match self.routes.has_stuck_values && key.1.arguments.iter().any(receives) {
            true => None,
            false => self.stepper.narrowed(&key.1)?,
        };
        let cases = cases.unwrap_or_else(|| vec![Instance::of(key.1.clone())]);
        let route = self.route_of_cases(component, cases)?;
        self.cases.insert(key, route);
        Ok(route)
    }

    fn route_of_cases(&mut self, index: usize, cases: Vec<Instance>) -> Outcome<Option<RouteId>> {
        let leaf = self.skeleton.leaves[index];
        self.routes
            .of_cases(&mut self.stepper, &self.skeleton, leaf, cases)
    }
}
