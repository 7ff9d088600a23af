//! What becomes of an offer on its way up a [`Skeleton`]: where it can meet a partner, and how it
//! leaves the top. This is worked out once for each offer, whichever states make it.

use index_vec::IndexVec;
use procalg_lts::LabelId;
use procalg_rewrite::TermId;
use procalg_spec::{ActionId, Outcome};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::skeleton::{Operator, PlaceId, Skeleton};
use crate::labels::LabelTable;
use crate::offer::Instance;
use crate::state::Values;
use crate::stepper::{Partner, Rule, Stepper};
use crate::table::Table;

index_vec::define_index_type! {
    pub(super) struct SignalId = u32;
}

index_vec::define_index_type! {
    pub(super) struct PortId = u32;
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

#[derive(Default)]
pub(super) struct Route {
    pub exits: Vec<Exit>,
    pub ports: Vec<PortId>,
}

/// A closed step of the whole process.
pub(super) struct Exit {
    pub label: LabelId,
    /// For the move of each component.
    pub values: SmallVec<[ValuesId; 4]>,
}

/// What a search for partners needs to know about a port.
#[derive(Clone, Copy)]
pub(super) struct Address {
    pub port: PortId,
    pub post: TopicId,
    pub probe: TopicId,
    /// The operand of the merge. For a communication at that merge, the leftmost one.
    pub rank: u32,
    /// Merges group to the right, so a communication meets only what is to its left.
    pub can_lead: bool,
}

/// One side of one rule: an action, and how it communicates.
type Side = (ActionId, Partner);

#[derive(Default)]
pub(super) struct Routes {
    pub labels: LabelTable,
    pub values: Table<ValuesId, Values>,
    /// Counts the changes that make earlier addresses useless.
    pub revision: usize,
    signals: Table<SignalId, Signal>,
    routes: IndexVec<SignalId, Option<Route>>,
    ports: Table<PortId, Port>,
    joints: FxHashMap<(PortId, PortId), Option<SignalId>>,
    /// The ranks of the arguments that must equal one of the partner, and that every offer so far
    /// has had closed, on both sides. The two sides of a rule list theirs in matching order.
    indexed: FxHashMap<(Side, usize), Vec<usize>>,
    topics: Table<TopicId, (PlaceId, Side, Values)>,
    route_bytes: usize,
}

impl Routes {
    /// The signal of a case of an offer of the component at a leaf.
    pub(super) fn signal(&mut self, leaf: PlaceId, instance: Instance) -> SignalId {
        let shares = smallvec![instance.values.len() as u32];
        self.intern(Signal {
            place: leaf,
            is_joint: false,
            instance,
            shares,
        })
    }

    /// The communication of two ports of one merge, of which the first is to the left.
    pub(super) fn joint(
        &mut self,
        stepper: &mut Stepper,
        pair: (PortId, PortId),
    ) -> Outcome<Option<SignalId>> {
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
        let signal = signal.map(|it| self.intern(it));
        self.joints.insert(pair, signal);
        Ok(signal)
    }

    /// Makes [`Self::route`] know the signal.
    pub(super) fn trace(
        &mut self,
        stepper: &mut Stepper,
        skeleton: &Skeleton,
        id: SignalId,
    ) -> Outcome<()> {
        if self.routes[id].is_some() {
            return Ok(());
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
                route.ports.push(self.ports.intern(port));
            }
            pending.push(above);
        }
        self.route_bytes += size_of_val(&route.exits[..]) + size_of_val(&route.ports[..]) + 128;
        self.routes[id] = Some(route);
        Ok(())
    }

    pub(super) fn route(&self, signal: SignalId) -> &Route {
        self.routes[signal]
            .as_ref()
            .expect("a signal is traced before its route is used")
    }

    pub(super) fn address(&mut self, skeleton: &Skeleton, id: PortId) -> Address {
        let port = &self.ports[id];
        let (side, arguments) = (port.side(), &port.signal.instance.offer.arguments);
        let indexed = &self.indexed[&(side, arguments.len())];
        let values: Values = indexed.iter().map(|&rank| arguments[rank]).collect();
        let (merge, rank) = skeleton.places[port.signal.place]
            .parent
            .expect("ports are at merges");
        Address {
            port: id,
            post: self.topics.intern((merge, side, values.clone())),
            probe: self.topics.intern((merge, opposite(side), values)),
            rank,
            can_lead: !port.signal.is_joint,
        }
    }

    pub(super) fn topic_count(&self) -> usize {
        self.topics.len()
    }

    pub(super) fn bytes(&self) -> usize {
        let joints = self.joints.capacity() * size_of::<((PortId, PortId), Option<SignalId>)>();
        let tables = self.signals.bytes() + self.ports.bytes() + self.topics.bytes();
        tables + joints + self.values.bytes() + self.labels.bytes() + self.route_bytes
    }

    fn intern(&mut self, signal: Signal) -> SignalId {
        let id = self.signals.intern(signal);
        if id == self.routes.next_idx() {
            self.routes.push(None);
        }
        id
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
