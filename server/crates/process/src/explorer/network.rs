//! A process as a [`Skeleton`] with a component at each leaf. It asks the stepper about each state
//! of a component once, and lays the states of all components out in the bits of a key.
//!
//! A component gets another bit whenever its states outgrow those that it has. The new bit is the
//! first free one of the key, and zero in all older keys, so those stay as they are.

use std::ops::Range;
use std::sync::Arc;

use index_vec::IndexVec;
use procalg_spec::{FailureKind, Outcome, Span};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::routes::{PortId, Routes, SignalId, ValuesId};
use super::skeleton::Skeleton;
use crate::offer::{Instance, Move, Offer, Residual};
use crate::state::{State, Values};
use crate::stepper::Stepper;
use crate::table::Table;

index_vec::define_index_type! {
    /// A state of one component.
    pub(super) struct LocalId = u32;
}

index_vec::define_index_type! {
    pub(super) struct MoveId = u32;
}

pub(super) struct Network {
    pub skeleton: Arc<Skeleton>,
    pub routes: Routes,
    pub moves: IndexVec<MoveId, LocalMove>,
    /// What each bit of a key stands for, after the first.
    pub bits: Vec<Bit>,
    /// How often the stepper has been asked.
    pub questions: usize,
    stepper: Stepper,
    components: Vec<Component>,
    targets: FxHashMap<(MoveId, ValuesId), LocalId>,
    narrowed: FxHashMap<Offer, Option<Arc<[Instance]>>>,
}

/// One binary digit of the [`LocalId`] of a component.
#[derive(Clone, Copy)]
pub(super) struct Bit {
    pub component: u32,
    pub weight: u32,
}

struct Component {
    states: Table<LocalId, State>,
    expansions: IndexVec<LocalId, Option<LocalExpansion>>,
    initial: LocalId,
    /// Where its digits stand in a key, lowest first.
    positions: Vec<u32>,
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

/// The positions of the bits of a key that a move changes.
pub(super) type Flips = SmallVec<[u32; 8]>;

impl Network {
    pub(super) fn new(stepper: Stepper, skeleton: Skeleton, initial: &[State]) -> Self {
        let mut network = Self {
            skeleton: Arc::new(skeleton),
            routes: Routes::default(),
            moves: IndexVec::new(),
            bits: Vec::new(),
            questions: 0,
            stepper,
            components: Vec::new(),
            targets: FxHashMap::default(),
            narrowed: FxHashMap::default(),
        };
        for (component, &state) in initial.iter().enumerate() {
            network.components.push(Component {
                states: Table::default(),
                expansions: IndexVec::new(),
                initial: LocalId::new(0),
                positions: Vec::new(),
            });
            if network.stepper.program.has_empty {
                // Rule Com2 then discards a component by clearing its bits.
                network.local(component, State::DONE);
            }
            network.components[component].initial = network.local(component, state);
        }
        network
    }

    /// The number of words in a key.
    pub(super) fn width(&self) -> usize {
        (self.bits.len() + 1).div_ceil(64)
    }

    /// The positions of the bits that are set in the key of the first state.
    pub(super) fn initial_bits(&self) -> impl Iterator<Item = u32> {
        self.components
            .iter()
            .flat_map(|it| it.flips(it.initial.raw()))
    }

    /// The moves of a state of a component. Their signals are traced.
    pub(super) fn expansion(&mut self, index: usize, local: LocalId) -> Outcome<LocalExpansion> {
        let component = &self.components[index];
        if let Some(known) = &component.expansions[local] {
            return Ok(known.clone());
        }
        self.questions += 1;
        let (first, mut moves) = (self.moves.len(), Vec::new());
        let terminates = self.stepper.expand(component.states[local], &mut moves)?;
        for general in moves {
            let span = general.span;
            self.add_cases(index, local, general)
                .map_err(|it| it.at(span))?;
        }
        let expansion = LocalExpansion {
            moves: first..self.moves.len(),
            terminates,
        };
        self.components[index].expansions[local] = Some(expansion.clone());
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

    /// What a move does to a key, when the unknowns that it carries have these values.
    pub(super) fn flips(&mut self, id: MoveId, values: ValuesId) -> Outcome<Flips> {
        let target = match self.targets.get(&(id, values)) {
            Some(&known) => known,
            None => {
                self.questions += 1;
                let LocalMove {
                    residual,
                    carried,
                    span,
                    component,
                    ..
                } = &self.moves[id];
                let state = self
                    .stepper
                    .arrive(residual, carried, &self.routes.values[values]);
                let target = self.local(*component as usize, state.map_err(|it| it.at(*span))?);
                self.targets.insert((id, values), target);
                target
            }
        };
        let taken = &self.moves[id];
        let component = &self.components[taken.component as usize];
        Ok(component.flips(taken.source.raw() ^ target.raw()).collect())
    }

    pub(super) fn carries_values(&self, id: MoveId) -> bool {
        !self.moves[id].carried.is_empty()
    }

    pub(super) fn bytes(&self) -> usize {
        /// Roughly what the residual of a move, or a narrowed offer, owns on the heap.
        const OWNED: usize = 160;
        let locals = self.components.iter().map(|it| {
            it.states.bytes() + it.expansions.len() * size_of::<Option<LocalExpansion>>()
        });
        locals.sum::<usize>()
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

    fn local(&mut self, index: usize, state: State) -> LocalId {
        let component = &mut self.components[index];
        let local = component.states.intern(state);
        if local == component.expansions.next_idx() {
            component.expansions.push(None);
        }
        if local.index() >> component.positions.len() != 0 {
            self.bits.push(Bit {
                component: index as u32,
                weight: local.raw(),
            });
            component.positions.push(self.bits.len() as u32);
        }
        local
    }
}

impl Component {
    /// Where the digits that are set in `digits` stand in a key.
    fn flips(&self, digits: u32) -> impl Iterator<Item = u32> {
        let positions = self.positions.iter().enumerate();
        positions
            .filter(move |it| digits >> it.0 & 1 == 1)
            .map(|it| *it.1)
    }
}
