//! What becomes of an offer on its way up from its place: where it can meet a partner, which
//! priorities it passes, and how it leaves the top. This is worked out once for each offer,
//! whichever states make it.

mod gathering;
mod partners;
mod priorities;

use index_vec::IndexVec;

use procalg_data::Need;
use procalg_explore::{
    ArgumentsId, ConditionId, FlagId, Joint, JointStep, OfferId, Port, Remark, TopicId,
};
use procalg_lts::LabelId;
use procalg_rewrite::TermId;
use procalg_spec::{Outcome, Span};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::groups::deferred;
use super::index::{PartnerIndex, Side};
use super::places::{Operator, PlaceId, Places};
use crate::labels::LabelTable;
use crate::offer::{Instance, Offer};
use crate::program::CodeId;
use crate::solver::Partner;
use crate::state::Values;
use crate::stepper::Stepper;
use crate::table::Table;
use gathering::{Experience, Role};

index_vec::define_index_type! {
    struct SignalId = u32;
}

index_vec::define_index_type! {
    pub(super) struct RouteId = u32;
}

index_vec::define_index_type! {
    struct HalfId = u32;
}

pub(super) struct Context<'a> {
    pub stepper: &'a mut Stepper,
    pub labels: &'a mut LabelTable,
    pub places: &'a Places,
}

/// An offer of one component, or the communication of several, as it leaves a place.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Signal {
    place: PlaceId,
    /// It is a communication at the merge above `place`, led by that operand.
    is_joint: bool,
    /// Its values are those that the moves of the components carry, from left to right.
    instance: Instance,
    /// How many values each component has.
    shares: SmallVec<[u32; 4]>,
    /// What the priorities below ask.
    condition: ConditionId,
}

/// A signal at a merge, and a rule by which it may communicate there.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Half {
    signal: Signal,
    partner: Partner,
}

/// What the ports under a topic have to give or to ask.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Subject {
    Side(Side),
    Supplied(Need),
    Sought(Need),
}

/// What becomes of one signal, or of all cases of an offer.
#[derive(Clone, Default)]
struct Route {
    exits: Vec<JointStep>,
    halves: Vec<HalfId>,
    remarks: Vec<Remark>,
    ports: Option<Vec<Port>>,
}

pub(super) struct Routes {
    index: PartnerIndex,
    experience: Experience,
    keeps_hidden: bool,
    known: Known,
}

#[derive(Default)]
struct Known {
    values: Table<ArgumentsId, Values>,
    conditions: Table<ConditionId, SmallVec<[FlagId; 2]>>,
    /// A flag says that a priority has a step in a set before the one of this rank.
    flags: Table<FlagId, (PlaceId, CodeId, usize)>,
    signals: Table<SignalId, Signal>,
    traced: IndexVec<SignalId, Option<RouteId>>,
    routes: IndexVec<RouteId, Route>,
    halves: Table<HalfId, Half>,
    /// With multi-actions, these are the halves.
    roles: IndexVec<HalfId, Role>,
    /// The halves of a route that have one topic. A sum with many cases then meets a partner once.
    offers: Table<OfferId, SmallVec<[HalfId; 4]>>,
    joints: FxHashMap<[HalfId; 2], Option<RouteId>>,
    /// The route of each offer that has guards.
    cases: FxHashMap<(PlaceId, Offer), Option<RouteId>>,
    topics: Table<TopicId, (PlaceId, Subject, Values)>,
    route_bytes: usize,
}

impl Routes {
    pub(super) fn new(has_formals: bool, keeps_hidden: bool) -> Self {
        let mut routes = Self {
            index: PartnerIndex::new(has_formals),
            experience: Experience::default(),
            keeps_hidden,
            known: Known::default(),
        };
        routes.forget();
        routes
    }

    pub(super) fn forget(&mut self) {
        self.known = Known::default();
        self.known.values.intern(Values::new());
        self.known.conditions.intern(SmallVec::new());
    }

    pub(super) fn has_stuck_values(&self) -> bool {
        self.index.has_stuck_values
    }

    pub(super) fn revision(&self) -> usize {
        self.index.revision + self.experience.revision
    }

    pub(super) fn flags(&self, condition: ConditionId) -> &[FlagId] {
        &self.known.conditions[condition]
    }

    pub(super) fn values(&self, arguments: ArgumentsId) -> &[TermId] {
        &self.known.values[arguments]
    }

    pub(super) fn exits(&self, route: RouteId) -> &[JointStep] {
        &self.known.routes[route].exits
    }

    /// Failures are placed at the atom of a move.
    pub(super) fn remarks(&self, route: RouteId, span: Span) -> impl Iterator<Item = Remark> {
        self.known.routes[route]
            .remarks
            .iter()
            .map(move |remark| match remark.clone() {
                Remark::Failure(condition, failure) => {
                    Remark::Failure(condition, Box::new(failure.at(span)))
                }
                other => other,
            })
    }

    /// They hold until the next revision.
    pub(super) fn ports(&mut self, places: &Places, route: RouteId) -> &[Port] {
        if self.known.routes[route].ports.is_none() {
            self.known.routes[route].ports = Some(match self.known.roles.is_empty() {
                true => self.make_ports(places, route),
                false => self.ports_of_roles(route),
            });
        }
        self.known.routes[route]
            .ports
            .as_deref()
            .unwrap_or_default()
    }

    /// `None` if the offer has no case. Guards are solved first where they can be, since closed
    /// offers recur and are found by their topics.
    pub(super) fn of_offer(
        &mut self,
        context: &mut Context<'_>,
        place: PlaceId,
        offer: Offer,
    ) -> Outcome<Option<RouteId>> {
        if offer.conditions.constraints.is_empty() {
            return self.of_case(context, place, Instance::of(offer)).map(Some);
        }
        let key = (place, context.stepper.solver.with_values_evaluated(&offer)?);
        if let Some(&known) = self.known.cases.get(&key) {
            return Ok(known);
        }
        // Narrowing lists the values of an input by constructors, so it would miss a stuck one.
        let receives = |&argument: &_| context.stepper.solver.rewriter.can_receive(argument);
        let cases = match self.index.has_stuck_values && key.1.arguments.iter().any(receives) {
            true => None,
            false => context.stepper.solver.narrowed(&key.1)?,
        };
        let cases = cases.unwrap_or_else(|| vec![Instance::of(key.1.clone())]);
        let routes = cases.into_iter().map(|it| self.of_case(context, place, it));
        let routes = routes.collect::<Outcome<Vec<_>>>()?;
        let route = self.union(&routes);
        self.known.cases.insert(key, route);
        Ok(route)
    }

    /// The communications of two offers at one merge. The first is to the left.
    pub(super) fn joint(
        &mut self,
        context: &mut Context<'_>,
        offers: [OfferId; 2],
        blamed: Span,
    ) -> Outcome<Joint> {
        let [lefts, rights] = offers.map(|it| self.known.offers[it].clone());
        let mut routes = Vec::new();
        for left in lefts {
            context.stepper.solver.control.check()?;
            for &right in &rights {
                routes.extend(self.of_halves(context, [left, right])?);
            }
        }
        let Some(route) = self.union(&routes) else {
            return Ok(Joint::default());
        };
        Ok(Joint {
            steps: self.exits(route).to_vec(),
            remarks: self.remarks(route, blamed).collect(),
            ports: self.ports(context.places, route).to_vec(),
        })
    }

    pub(super) fn bytes(&self) -> usize {
        /// Roughly what an offer owns on the heap.
        const OWNED: usize = 160;
        let it = &self.known;
        let joints = it.joints.capacity() * size_of::<([HalfId; 2], Option<RouteId>)>();
        let tables = it.signals.bytes() + it.halves.bytes() + it.topics.bytes() + it.offers.bytes();
        tables
            + joints
            + it.route_bytes
            + it.roles.len() * (size_of::<Signal>() + 2 * OWNED)
            + it.values.bytes()
            + it.cases.capacity() * (size_of::<Offer>() + OWNED)
    }

    fn of_case(
        &mut self,
        context: &mut Context<'_>,
        place: PlaceId,
        instance: Instance,
    ) -> Outcome<RouteId> {
        let shares = smallvec![instance.values.len() as u32];
        self.trace(
            context,
            Signal {
                place,
                is_joint: false,
                instance,
                shares,
                condition: ConditionId::ALWAYS,
            },
        )
    }

    fn union(&mut self, parts: &[RouteId]) -> Option<RouteId> {
        if parts.len() < 2 {
            return parts.first().copied();
        }
        let mut route = Route::default();
        for part in parts.iter().map(|&it| &self.known.routes[it]) {
            route.exits.extend_from_slice(&part.exits);
            route.halves.extend_from_slice(&part.halves);
            route.remarks.extend_from_slice(&part.remarks);
        }
        Some(self.add(route))
    }

    fn add(&mut self, route: Route) -> RouteId {
        self.known.route_bytes +=
            size_of_val(&route.exits[..]) + 8 * size_of_val(&route.halves[..]) + 160;
        self.known.routes.push(route)
    }

    fn extended(
        &mut self,
        condition: ConditionId,
        more: impl IntoIterator<Item = FlagId>,
    ) -> ConditionId {
        let mut flags = self.known.conditions[condition].clone();
        flags.extend(more);
        flags.sort_unstable();
        flags.dedup();
        self.known.conditions.intern(flags)
    }

    fn trace(&mut self, context: &mut Context<'_>, signal: Signal) -> Outcome<RouteId> {
        let id = self.known.signals.intern(signal);
        self.known.traced.resize(self.known.signals.len(), None);
        if let Some(known) = self.known.traced[id] {
            return Ok(known);
        }
        let mut route = Route::default();
        self.follow(context, self.known.signals[id].clone(), &mut route)?;
        let route = self.add(route);
        self.known.traced[id] = Some(route);
        Ok(route)
    }

    /// Takes a signal all the way up.
    fn follow(
        &mut self,
        context: &mut Context<'_>,
        signal: Signal,
        route: &mut Route,
    ) -> Outcome<()> {
        let mut pending = vec![signal];
        while let Some(signal) = pending.pop() {
            let condition = signal.condition;
            if let Err(failure) = self.pass(context, signal, &mut pending, route) {
                deferred(failure, condition, &mut route.remarks)?;
            }
        }
        Ok(())
    }

    /// Takes a signal through the operator above its place.
    fn pass(
        &mut self,
        context: &mut Context<'_>,
        signal: Signal,
        above: &mut Vec<Signal>,
        route: &mut Route,
    ) -> Outcome<()> {
        let Some(link) = context.places[signal.place].link else {
            return self.add_exits(context, signal, route);
        };
        if link.operator.is_merge()
            && context.stepper.solver.has_multi_actions()
            && !self.gather(context, &signal, None, route)
        {
            return Ok(());
        }
        if link.operator.is_merge() {
            self.add_halves(context, &signal, route);
        }
        let mut next = Signal {
            place: link.parent,
            is_joint: false,
            ..signal
        };
        match link.operator {
            Operator::Filter(filter) => {
                let (solver, offer) = (
                    &mut context.stepper.solver,
                    std::mem::take(&mut next.instance.offer),
                );
                let constraints = offer.conditions.constraints.len();
                for offer in solver.filter(filter, offer)? {
                    let case = next.with(offer);
                    if case.instance.offer.conditions.constraints.len() == constraints {
                        above.push(case);
                    } else if let Some(instance) = solver.simplify(&case.instance)? {
                        // A communication has fixed unknowns.
                        above.push(Signal { instance, ..case });
                    }
                }
            }
            Operator::Priority(code) => self.rank(context, code, next, above, route)?,
            _ => above.push(next),
        }
        Ok(())
    }

    fn add_exits(
        &mut self,
        context: &mut Context<'_>,
        top: Signal,
        route: &mut Route,
    ) -> Outcome<()> {
        let cases = match self.keeps_hidden {
            true => context.stepper.solver.resolve(top.instance)?,
            false => vec![top.instance],
        };
        for case in cases {
            // What a silent step was stays known, unless its values cannot be listed.
            let is_named =
                self.keeps_hidden && context.stepper.solver.are_closed(&case.offer.arguments);
            let named =
                is_named.then(|| context.labels.id_with_hidden(context.stepper, &case.offer));
            for case in context.stepper.solver.closed_cases(case)? {
                let label: LabelId =
                    named.unwrap_or_else(|| context.labels.id(context.stepper, &case.offer));
                let mut rest: &[TermId] = &case.values;
                let arguments = top.shares.iter().map(|&share| {
                    let own;
                    (own, rest) = rest.split_at(share as usize);
                    self.known.values.intern(Values::from_slice(own))
                });
                route.exits.push(JointStep {
                    label,
                    condition: top.condition,
                    arguments: arguments.collect(),
                });
            }
        }
        Ok(())
    }
}

impl Signal {
    fn with(&self, offer: Offer) -> Self {
        let mut signal = self.clone();
        signal.instance.offer = offer;
        signal
    }
}
