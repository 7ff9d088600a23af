//! A process as a [`Skeleton`] with a component at each leaf. It asks the stepper about each state
//! of a component once. The components are the fields of a key.

use std::collections::hash_map::Entry;
use std::ops::Range;
use std::sync::Arc;

use index_vec::IndexVec;
use procalg_spec::{FailureKind, Outcome, Span};
use rustc_hash::FxHashMap;

use super::layout::{Layout, LocalId};
use super::routes::{PortId, Routes, SignalId, ValuesId};
use super::skeleton::Skeleton;
use crate::offer::{Instance, Move, Offer, Residual};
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
    initial: Vec<LocalId>,
    stepper: Stepper,
    expansions: FxHashMap<(usize, LocalId), LocalExpansion>,
    targets: FxHashMap<(MoveId, ValuesId), LocalId>,
    narrowed: FxHashMap<Offer, Option<Arc<[Instance]>>>,
}

#[derive(Clone)]
pub(super) struct LocalExpansion {
    pub moves: Range<usize>,
    pub terminates: bool,
}

pub(super) struct LocalMove {
    pub signal: SignalId,
    pub component: u32,
    source: LocalId,
    residual: Residual,
    carried: Values,
    span: Span,
}

impl Network {
    pub(super) fn new(stepper: Stepper, skeleton: Skeleton, states: &[State]) -> Self {
        let (mut layout, mut initial) = (Layout::new(states.len()), Vec::new());
        for (component, &state) in states.iter().enumerate() {
            if stepper.program.has_empty {
                // Rule Com2 then discards a component by clearing its bits.
                layout.intern(component, State::DONE);
            }
            initial.push(layout.intern(component, state));
        }
        Self {
            skeleton: Arc::new(skeleton),
            routes: Routes::default(),
            moves: IndexVec::new(),
            layout,
            initial,
            stepper,
            expansions: FxHashMap::default(),
            targets: FxHashMap::default(),
            narrowed: FxHashMap::default(),
        }
    }

    pub(super) fn initial_key(&self) -> Vec<u64> {
        let mut key = vec![0; self.layout.width()];
        for (component, local) in self.initial.iter().enumerate() {
            self.layout.flip(component, local.raw(), &mut key);
        }
        key
    }

    /// The moves of a state of a component. Their signals are traced.
    pub(super) fn expansion(&mut self, index: usize, local: LocalId) -> Outcome<LocalExpansion> {
        if let Some(known) = self.expansions.get(&(index, local)) {
            return Ok(known.clone());
        }
        let (first, mut moves) = (self.moves.len(), Vec::new());
        let terminates = self
            .stepper
            .expand(self.layout.value(index, local), &mut moves)?;
        for general in moves {
            let span = general.span;
            self.add_cases(index, local, general)
                .map_err(|it| it.at(span))?;
        }
        let expansion = LocalExpansion {
            moves: first..self.moves.len(),
            terminates,
        };
        self.expansions.insert((index, local), expansion.clone());
        Ok(expansion)
    }

    /// The traced signal of a communication, in which the move `blamed` takes part.
    pub(super) fn joint(
        &mut self,
        pair: (PortId, PortId),
        blamed: MoveId,
    ) -> Outcome<Option<SignalId>> {
        let span = self.moves[blamed].span;
        let joint = self
            .routes
            .joint(&mut self.stepper, pair)
            .map_err(|it| it.at(span))?;
        if let Some(signal) = joint {
            let traced = self.routes.trace(&mut self.stepper, &self.skeleton, signal);
            traced.map_err(|it| it.at(span))?;
        }
        Ok(joint)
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
        /// Roughly what the residual of a move, or a narrowed offer, owns on the heap.
        const OWNED: usize = 160;
        self.layout.bytes()
            + self.expansions.capacity() * size_of::<((usize, LocalId), LocalExpansion)>()
            + self.moves.len() * (size_of::<LocalMove>() + OWNED)
            + self.narrowed.capacity() * (size_of::<Offer>() + OWNED)
            + self.targets.capacity() * size_of::<((MoveId, ValuesId), LocalId)>()
            + self.stepper.bytes()
            + self.routes.bytes()
    }

    /// Guards are solved first where they can be, since closed offers recur and are found by index.
    fn add_cases(&mut self, component: usize, source: LocalId, general: Move) -> Outcome<()> {
        let Some(cases) = self.cases(&general.offer)? else {
            return self.add_move(component, source, general);
        };
        for case in cases.iter() {
            let special = self.stepper.specialise(general.clone(), case.clone())?;
            self.add_move(component, source, special)?;
        }
        Ok(())
    }

    fn cases(&mut self, offer: &Offer) -> Outcome<Option<Arc<[Instance]>>> {
        if offer.conditions.constraints.is_empty() {
            return Ok(None);
        }
        if let Some(known) = self.narrowed.get(offer) {
            return Ok(known.clone());
        }
        let cases = match self.stepper.narrowed(offer) {
            Err(failure) if failure.kind == FailureKind::Limit => None,
            cases => cases?.map(Arc::from),
        };
        self.narrowed.insert(offer.clone(), cases.clone());
        Ok(cases)
    }

    fn add_move(&mut self, component: usize, source: LocalId, taken: Move) -> Outcome<()> {
        let carried = taken.offer.carried.clone();
        let signal = self
            .routes
            .signal(self.skeleton.leaves[component], taken.offer);
        self.routes
            .trace(&mut self.stepper, &self.skeleton, signal)?;
        self.moves.push(LocalMove {
            signal,
            component: component as u32,
            source,
            residual: taken.residual,
            carried,
            span: taken.span,
        });
        Ok(())
    }
}
