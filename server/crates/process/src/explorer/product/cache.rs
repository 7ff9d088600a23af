//! One thread's copy of what the [`Network`] knows, in flat arrays.

use std::ops::Range;
use std::sync::Arc;

use procalg_lts::LabelId;
use procalg_spec::{Code, Failure};
use rustc_hash::FxHashMap;

use crate::explorer::batch::Halt;
use crate::explorer::layout::{Bit, LocalId};
use crate::explorer::network::{MoveId, Network};
use crate::explorer::routes::{Address, BundleId, RouteId, ValuesId};
use crate::explorer::shared::Shared;

pub(super) struct Cache {
    pub shared: Arc<Shared<Network>>,
    /// The number of words in a key, and in each of the `changes`.
    pub width: usize,
    /// Some entry is [optional](Ending::Optional).
    pub has_optional: bool,
    /// The steps that a component takes alone: a label, and an index into `changes`.
    pub solos: Vec<(LabelId, u32)>,
    pub ports: Vec<Port>,
    /// The steps of communications: a label, and the values for the move of each member.
    pub exits: Vec<u32>,
    /// The bits that moves flip.
    pub changes: Vec<u64>,
    /// For each topic, the time at which it was last posted under.
    pub latest: Vec<u64>,
    /// The revision of the routes that `ports` was made for.
    revision: usize,
    /// For each route, where its `addresses` are.
    addressed: Vec<Option<Run>>,
    addresses: Vec<Address>,
    bits: Vec<Bit>,
    entries: Vec<Vec<Entry>>,
    moves: Vec<CachedMove>,
    joints: FxHashMap<u64, Joint>,
    /// For a move and the values that it carries, an index into `changes`.
    carrying: FxHashMap<u64, u32>,
}

/// The moves of a state of a component.
#[derive(Clone, Copy, Default)]
pub(super) struct Entry {
    pub solos: Run,
    pub ports: Run,
    pub ending: Ending,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) enum Ending {
    /// The entry has not been made yet.
    #[default]
    Unknown,
    /// The state cannot terminate without a move.
    Runs,
    /// It can both terminate and move.
    Optional,
    Done,
}

/// What comes of the meeting of two ports.
#[derive(Clone, Copy)]
pub(super) struct Joint {
    pub exits: Run,
    pub ports: Run,
}

pub(super) struct Port {
    pub address: Address,
    /// For a port of a component.
    pub party: Party,
}

/// A range of indices into one of the arrays.
#[derive(Clone, Copy, Default)]
pub(super) struct Run(u32, u32);

/// The moves that take part in an offer: one move, or a range of a list of members.
#[derive(Clone, Copy)]
pub(super) struct Party {
    first: u32,
    /// 0 for one move.
    count: u32,
}

struct CachedMove {
    id: MoveId,
    component: u32,
    /// An index into `changes`, once it is known, unless the move carries values.
    change: Option<u32>,
}

/// The most steps that rule Com2 may make of those of a state.
const MAX_DISCARDING_STEPS: usize = 4_000_000;

impl Cache {
    pub(super) fn new(shared: Arc<Shared<Network>>, components: usize) -> Self {
        let network = shared.lock();
        let (width, revision) = (network.layout.width(), network.routes.revision);
        drop(network);
        Self {
            shared,
            width,
            has_optional: false,
            solos: Vec::new(),
            ports: Vec::new(),
            exits: Vec::new(),
            changes: Vec::new(),
            latest: Vec::new(),
            revision,
            addressed: Vec::new(),
            addresses: Vec::new(),
            bits: Vec::new(),
            entries: vec![Vec::new(); components],
            moves: Vec::new(),
            joints: FxHashMap::default(),
            carrying: FxHashMap::default(),
        }
    }

    /// Starts afresh if the width of keys, or the topics, have changed.
    pub(super) fn refresh(&mut self) {
        if !self.is_current(&self.shared.lock()) {
            *self = Self::new(Arc::clone(&self.shared), self.entries.len());
        }
    }

    #[inline(always)]
    pub(super) fn bit(&mut self, position: usize) -> Result<Bit, Halt> {
        if position > self.bits.len() {
            self.fetch(|_, _| Ok(()))?;
        }
        Ok(self.bits[position - 1])
    }

    #[inline(always)]
    pub(super) fn entry(&mut self, component: usize, local: u32) -> Result<Entry, Halt> {
        loop {
            match self.entries[component].get(local as usize) {
                Some(&entry) if entry.ending != Ending::Unknown => return Ok(entry),
                _ => self.fetch(move |this, network| this.add_entry(network, component, local))?,
            }
        }
    }

    /// `member` is a move that takes part.
    #[inline(always)]
    pub(super) fn joint(&mut self, pair: (BundleId, BundleId), member: u32) -> Result<Joint, Halt> {
        let key = both(pair.0.raw(), pair.1.raw());
        loop {
            if let Some(&joint) = self.joints.get(&key) {
                return Ok(joint);
            }
            self.fetch(move |this, network| {
                let route = network.joint(pair, this.moves[member as usize].id)?;
                let joint = this.add_joint(network, route);
                this.joints.insert(key, joint);
                Ok(())
            })?;
        }
    }

    /// Where in `changes` the effect of a move with these values is.
    #[inline(always)]
    pub(super) fn change(&mut self, member: u32, values: u32) -> Result<u32, Halt> {
        loop {
            let known = self.moves[member as usize].change;
            if let Some(change) =
                known.or_else(|| self.carrying.get(&both(member, values)).copied())
            {
                return Ok(change);
            }
            self.fetch(move |this, network| {
                let id = this.moves[member as usize].id;
                let change = this.add_change(network, id, ValuesId::from_raw(values))?;
                if network.carries_values(id) {
                    this.carrying.insert(both(member, values), change);
                } else {
                    this.moves[member as usize].change = Some(change);
                }
                Ok(())
            })?;
        }
    }

    pub(super) fn component_of(&self, member: u32) -> usize {
        self.moves[member as usize].component as usize
    }

    /// A key in which the bits of these components are set.
    pub(super) fn mask(&self, components: Range<usize>) -> Vec<u64> {
        let mut mask = vec![0; self.width];
        for (bit, position) in self.bits.iter().zip(1..self.width * 64) {
            let is_set = components.contains(&(bit.field as usize));
            mask[position / 64] |= u64::from(is_set) << (position % 64);
        }
        mask
    }

    pub(super) fn require_room(&self, steps: usize) -> Result<(), Halt> {
        if steps <= MAX_DISCARDING_STEPS {
            return Ok(());
        }
        let message = format!(
            "a state has more than {MAX_DISCARDING_STEPS} steps, since each may discard any of the \
             components that can terminate"
        );
        Err(Failure::new(Code::ElementLimit, message).into())
    }

    fn is_current(&self, network: &Network) -> bool {
        (self.width, self.revision) == (network.layout.width(), network.routes.revision)
    }

    /// Whatever `work` has added is void if the cache turns out to be stale.
    #[cold]
    #[inline(never)]
    fn fetch(
        &mut self,
        work: impl FnOnce(&mut Self, &mut Network) -> Result<(), Halt>,
    ) -> Result<(), Halt> {
        let shared = Arc::clone(&self.shared);
        let mut network = shared.lock();
        self.bits
            .extend_from_slice(&network.layout.bits[self.bits.len()..]);
        work(self, &mut network)?;
        if !self.is_current(&network) {
            return Err(Halt::Stale);
        }
        self.latest.resize(network.routes.topic_count(), 0);
        shared.note_miss(|| (network.bytes(), self.bytes()));
        Ok(())
    }

    fn add_entry(&mut self, network: &mut Network, index: usize, local: u32) -> Result<(), Halt> {
        let expansion = network.expansion(index, LocalId::from_raw(local))?;
        let (solos, ports) = (self.solos.len(), self.ports.len());
        for id in expansion.moves.clone().map(MoveId::new) {
            let (member, earlier_ports) = (self.moves.len() as u32, self.ports.len());
            let Some(route) = network.moves[id].route else {
                continue;
            };
            for exit in 0..network.routes.exits(route).len() {
                let exit = &network.routes.exits(route)[exit];
                let (label, values) = (exit.label, exit.values[0]);
                let change = self.add_change(network, id, values)?;
                self.solos.push((label, change));
            }
            self.add_ports(network, route, member);
            if self.ports.len() > earlier_ports {
                self.moves.push(CachedMove {
                    id,
                    component: index as u32,
                    change: None,
                });
            }
        }
        let entry = Entry {
            solos: Run::since(solos, &self.solos),
            ports: Run::since(ports, &self.ports),
            ending: match (expansion.terminates, expansion.moves.is_empty()) {
                (false, _) => Ending::Runs,
                (true, false) => Ending::Optional,
                (true, true) => Ending::Done,
            },
        };
        self.has_optional |= entry.ending == Ending::Optional;
        let entries = &mut self.entries[index];
        entries.resize(entries.len().max(local as usize + 1), Entry::default());
        entries[local as usize] = entry;
        Ok(())
    }

    fn add_joint(&mut self, network: &mut Network, route: Option<RouteId>) -> Joint {
        let (exits, ports) = (self.exits.len(), self.ports.len());
        if let Some(route) = route {
            for exit in network.routes.exits(route) {
                self.exits.push(exit.label.raw());
                self.exits.extend(exit.values.iter().map(|it| it.raw()));
            }
            self.add_ports(network, route, 0);
        }
        Joint {
            exits: Run::since(exits, &self.exits),
            ports: Run::since(ports, &self.ports),
        }
    }

    fn add_ports(&mut self, network: &mut Network, route: RouteId, member: u32) {
        let known = self.addressed.len();
        self.addressed.resize(known.max(route.index() + 1), None);
        let run = self.addressed[route.index()].get_or_insert_with(|| {
            let start = self.addresses.len();
            let addresses = network.routes.addresses(&network.skeleton, route);
            self.addresses.extend(addresses);
            Run::since(start, &self.addresses)
        });
        let party = Party {
            first: member,
            count: 0,
        };
        for &address in &self.addresses[run.indices()] {
            self.ports.push(Port { address, party });
        }
    }

    fn add_change(
        &mut self,
        network: &mut Network,
        id: MoveId,
        values: ValuesId,
    ) -> Result<u32, Halt> {
        let flips = network.flips(id, values)?;
        if network.layout.width() != self.width {
            return Err(Halt::Stale);
        }
        let start = self.changes.len();
        self.changes.resize(start + self.width, 0);
        let component = network.moves[id].component as usize;
        network
            .layout
            .flip(component, flips, &mut self.changes[start..]);
        Ok(start as u32)
    }

    fn bytes(&self) -> usize {
        let entries = self.entries.iter().map(|it| size_of_val(&it[..]));
        entries.sum::<usize>()
            + size_of_val(&self.solos[..])
            + size_of_val(&self.ports[..])
            + size_of_val(&self.addressed[..])
            + size_of_val(&self.addresses[..])
            + size_of_val(&self.exits[..])
            + size_of_val(&self.changes[..])
            + size_of_val(&self.latest[..])
            + size_of_val(&self.moves[..])
            + self.joints.capacity() * size_of::<(u64, Joint)>()
            + self.carrying.capacity() * size_of::<(u64, u32)>()
    }
}

impl Run {
    /// What was added to `array` since it had `start` elements.
    fn since<T>(start: usize, array: &[T]) -> Self {
        Self(start as u32, array.len() as u32)
    }

    #[inline(always)]
    pub(super) fn indices(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }
}

impl Party {
    /// Lists the moves of both at the end of `members`.
    #[inline(always)]
    pub(super) fn join(left: Self, right: Self, members: &mut Vec<u32>) -> Self {
        let first = members.len() as u32;
        for party in [left, right] {
            match party.count {
                0 => members.push(party.first),
                _ => members.extend_from_within(party.members()),
            }
        }
        Self {
            first,
            count: members.len() as u32 - first,
        }
    }

    #[inline(always)]
    pub(super) fn first_member(self, members: &[u32]) -> u32 {
        match self.count {
            0 => self.first,
            _ => members[self.first as usize],
        }
    }

    /// For a party that [`Self::join`] has made.
    #[inline(always)]
    pub(super) fn members(self) -> Range<usize> {
        self.first as usize..(self.first + self.count) as usize
    }
}

#[inline(always)]
fn both(first: u32, second: u32) -> u64 {
    u64::from(first) << 32 | u64::from(second)
}
