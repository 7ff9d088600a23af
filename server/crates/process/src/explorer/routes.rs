//! What becomes of an offer on its way up a [`Skeleton`]: where it can meet a partner, and how it
//! leaves the top. This is worked out once for each offer, whichever states make it.

use index_vec::IndexVec;
use indexmap::IndexMap;
use procalg_lts::LabelId;
use procalg_rewrite::TermId;
use procalg_spec::{ActionId, Outcome};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::{SmallVec, smallvec};

use super::skeleton::{Operator, PlaceId, Skeleton};
use crate::labels::LabelTable;
use crate::offer::Instance;
use crate::state::Values;
use crate::stepper::{Partner, Rule, Stepper};
use crate::table::Table;

index_vec::define_index_type! {
    struct SignalId = u32;
}

index_vec::define_index_type! {
    pub(super) struct RouteId = u32;
}

index_vec::define_index_type! {
    struct PortId = u32;
}

index_vec::define_index_type! {
    /// The ports of a route that have one address. A sum with many cases then meets a partner once.
    pub(super) struct BundleId = u32;
}

index_vec::define_index_type! {
    /// Two ports can communicate only if one posts under the topic that the other probes.
    pub(super) struct TopicId = u32;
}

index_vec::define_index_type! {
    pub(super) struct ValuesId = u32;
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
}

/// A signal at a merge, and a rule by which it may communicate there.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Port {
    signal: Signal,
    partner: Partner,
}

/// What becomes of one signal, or of all cases of an offer.
#[derive(Default)]
struct Route {
    exits: Vec<Exit>,
    ports: Vec<PortId>,
}

/// A closed step of the whole process.
#[derive(Clone)]
pub(super) struct Exit {
    pub label: LabelId,
    /// For the move of each component.
    pub values: SmallVec<[ValuesId; 4]>,
}

/// What a search for partners needs to know about a bundle.
#[derive(Clone, Copy)]
pub(super) struct Address {
    pub bundle: BundleId,
    pub post: TopicId,
    pub probe: TopicId,
    /// The operand of the merge. For a communication at that merge, the leftmost one.
    pub rank: u32,
    /// Merges group to the right, so a communication meets only what is to its left.
    pub can_lead: bool,
}

type Bundle = SmallVec<[PortId; 4]>;

/// One side of one rule: an action, and how it communicates.
type Side = (ActionId, Partner);

#[derive(Default)]
pub(super) struct Routes {
    pub labels: LabelTable,
    pub values: Table<ValuesId, Values>,
    /// Counts the changes that make earlier addresses useless.
    pub revision: usize,
    /// Some port offers a value such as `head(nil)`. The first one counts as a revision.
    pub has_stuck_values: bool,
    signals: Table<SignalId, Signal>,
    traced: IndexVec<SignalId, Option<RouteId>>,
    routes: IndexVec<RouteId, Route>,
    ports: Table<PortId, Port>,
    bundles: Table<BundleId, Bundle>,
    joints: FxHashMap<(PortId, PortId), Option<RouteId>>,
    /// The ranks of the arguments that must equal one of the partner, and that every offer so far
    /// has had closed, on both sides. The two sides of a rule list theirs in matching order.
    indexed: FxHashMap<(Side, usize), Vec<usize>>,
    topics: Table<TopicId, (PlaceId, Side, Values)>,
    route_bytes: usize,
}

impl Routes {
    /// The route of the cases of an offer of the component at a leaf.
    pub(super) fn of_cases(
        &mut self,
        stepper: &mut Stepper,
        skeleton: &Skeleton,
        leaf: PlaceId,
        cases: Vec<Instance>,
    ) -> Outcome<Option<RouteId>> {
        let mut routes = Vec::with_capacity(cases.len());
        for instance in cases {
            let signal = Signal {
                place: leaf,
                is_joint: false,
                shares: smallvec![instance.values.len() as u32],
                instance,
            };
            routes.push(self.trace(stepper, skeleton, signal)?);
        }
        Ok(self.union(&routes))
    }

    /// The route of the communications of two bundles at one merge. The first is to the left.
    pub(super) fn of_meeting(
        &mut self,
        stepper: &mut Stepper,
        skeleton: &Skeleton,
        pair: (BundleId, BundleId),
    ) -> Outcome<Option<RouteId>> {
        let (lefts, rights) = (self.bundles[pair.0].clone(), self.bundles[pair.1].clone());
        let mut routes = Vec::new();
        for left in lefts {
            stepper.control.check()?;
            for &right in &rights {
                routes.extend(self.joint(stepper, skeleton, (left, right))?);
            }
        }
        Ok(self.union(&routes))
    }

    pub(super) fn exits(&self, route: RouteId) -> &[Exit] {
        &self.routes[route].exits
    }

    /// They hold until the next [revision](Self::revision).
    pub(super) fn addresses(&mut self, skeleton: &Skeleton, route: RouteId) -> Vec<Address> {
        let mut bundles = IndexMap::<_, Bundle, FxBuildHasher>::default();
        for &id in &self.routes[route].ports {
            let port = &self.ports[id];
            let (side, arguments) = (port.side(), &port.signal.instance.offer.arguments);
            let indexed = &self.indexed[&(side, arguments.len())];
            let values: Values = indexed.iter().map(|&rank| arguments[rank]).collect();
            let key = (port.signal.place, port.signal.is_joint, side, values);
            bundles.entry(key).or_default().push(id);
        }
        let mut addresses = Vec::new();
        for ((place, is_joint, side, values), ports) in bundles {
            let (merge, rank) = skeleton.places[place].parent.expect("ports are at merges");
            addresses.push(Address {
                bundle: self.bundles.intern(ports),
                post: self.topics.intern((merge, side, values.clone())),
                probe: self.topics.intern((merge, opposite(side), values)),
                rank,
                can_lead: !is_joint,
            });
        }
        addresses
    }

    pub(super) fn topic_count(&self) -> usize {
        self.topics.len()
    }

    pub(super) fn bytes(&self) -> usize {
        let joints = self.joints.capacity() * size_of::<((PortId, PortId), Option<RouteId>)>();
        let tables = self.signals.bytes() + self.ports.bytes() + self.topics.bytes();
        let routes = self.route_bytes + self.bundles.bytes();
        tables + joints + routes + self.values.bytes() + self.labels.bytes()
    }

    fn joint(
        &mut self,
        stepper: &mut Stepper,
        skeleton: &Skeleton,
        pair: (PortId, PortId),
    ) -> Outcome<Option<RouteId>> {
        if let Some(&known) = self.joints.get(&pair) {
            return Ok(known);
        }
        let rule = self.ports[pair.0].partner.rule;
        let (left, right) = (&self.ports[pair.0].signal, &self.ports[pair.1].signal);
        let both = stepper.communicate(&left.instance, &right.instance, rule)?;
        let signal = both.map(|instance| Signal {
            place: left.place,
            is_joint: true,
            instance,
            shares: left.shares.iter().chain(&right.shares).copied().collect(),
        });
        let route = signal.map(|it| self.trace(stepper, skeleton, it));
        let route = route.transpose()?;
        self.joints.insert(pair, route);
        Ok(route)
    }

    fn union(&mut self, parts: &[RouteId]) -> Option<RouteId> {
        if parts.len() < 2 {
            return parts.first().copied();
        }
        let mut route = Route::default();
        for &part in parts {
            route.exits.extend_from_slice(&self.routes[part].exits);
            route.ports.extend_from_slice(&self.routes[part].ports);
        }
        Some(self.add(route))
    }

    fn add(&mut self, route: Route) -> RouteId {
        self.route_bytes += size_of_val(&route.exits[..]) + size_of_val(&route.ports[..]) + 128;
        self.routes.push(route)
    }

    fn trace(
        &mut self,
        stepper: &mut Stepper,
        skeleton: &Skeleton,
        signal: Signal,
    ) -> Outcome<RouteId> {
        let id = self.signals.intern(signal);
        self.traced.resize(self.signals.len(), None);
        if let Some(known) = self.traced[id] {
            return Ok(known);
        }
        let mut route = Route::default();
        let mut pending: SmallVec<[Signal; 1]> = smallvec![self.signals[id].clone()];
        while let Some(signal) = pending.pop() {
            let Some((place, _)) = skeleton.places[signal.place].parent else {
                self.add_exits(stepper, signal, &mut route)?;
                continue;
            };
            let mut above = Signal {
                place,
                is_joint: false,
                ..signal.clone()
            };
            if let Operator::Filter(filter) = skeleton.places[place].operator {
                for offer in stepper.filter(filter, std::mem::take(&mut above.instance.offer))? {
                    let mut case = above.clone();
                    case.instance.offer = offer;
                    pending.push(case);
                }
                continue;
            }
            for partner in stepper.partners_of(&signal.instance.offer) {
                let port = Port {
                    signal: signal.clone(),
                    partner,
                };
                self.narrow_index(stepper, &port);
                self.note_stuck_values(stepper, &port);
                route.ports.push(self.ports.intern(port));
            }
            pending.push(above);
        }
        let route = self.add(route);
        self.traced[id] = Some(route);
        Ok(route)
    }

    fn add_exits(&mut self, stepper: &mut Stepper, top: Signal, route: &mut Route) -> Outcome<()> {
        for case in stepper.closed_cases(top.instance)? {
            let mut rest: &[TermId] = &case.values;
            let mut values = SmallVec::new();
            for &share in &top.shares {
                let own;
                (own, rest) = rest.split_at(share as usize);
                values.push(self.values.intern(Values::from_slice(own)));
            }
            let label = self.labels.id(stepper, &case.offer);
            route.exits.push(Exit { label, values });
        }
        Ok(())
    }

    fn note_stuck_values(&mut self, stepper: &Stepper, port: &Port) {
        if !self.has_stuck_values && stepper.may_offer_stuck_value(&port.signal.instance.offer) {
            self.has_stuck_values = true;
            self.revision += 1;
        }
    }

    /// Takes the arguments that are open in `port` out of the index of its rule.
    fn narrow_index(&mut self, stepper: &Stepper, port: &Port) {
        let (side, arguments) = (port.side(), &port.signal.instance.offer.arguments);
        let (pairs, other_arity) = stepper.equated_arguments(side.1.rule, arguments.len());
        let keys = [(side, arguments.len()), (opposite(side), other_arity)];
        let is_new = !self.indexed.contains_key(&keys[0]);
        if is_new {
            self.indexed
                .insert(keys[0], pairs.iter().map(|it| it.0).collect());
            self.indexed
                .insert(keys[1], pairs.iter().map(|it| it.1).collect());
        }
        let is_open = |&rank: &usize| !stepper.rewriter.is_closed(arguments[rank]);
        while let Some(place) = self.indexed[&keys[0]].iter().position(is_open) {
            for key in &keys[..if keys[0] == keys[1] { 1 } else { 2 }] {
                self.indexed.entry(*key).or_default().remove(place);
            }
            self.revision += usize::from(!is_new);
        }
    }
}

impl Port {
    fn side(&self) -> Side {
        let action = self.signal.instance.offer.action;
        (action.expect("only actions have ports"), self.partner)
    }
}

/// The same rule, as the partner sees it.
fn opposite((action, partner): Side) -> Side {
    let rule = match partner.rule {
        Rule::Pattern { rank, side } => Rule::Pattern {
            rank,
            side: 1 - side,
        },
        symmetric => symmetric,
    };
    (partner.action, Partner { action, rule })
}
