//! The successors of a state of a [`Network`], from the cached moves of its components.
//!
//! Each move posts its ports under their topics, and meets what was posted under the topics that
//! it probes. The target of a step is the key of its source with a few bits flipped. Nothing here
//! allocates or locks, except when the [`cache`] misses.

mod cache;

use std::sync::Arc;

use procalg_lts::{LabelId, Labels};

use super::batch::{Batch, Halt, Successors};
use super::network::Network;
use super::shared::Shared;
use super::skeleton::Skeleton;
use cache::{Cache, Ending, Entry, Party};

pub(super) struct Product {
    cache: Cache,
    skeleton: Arc<Skeleton>,
    /// The key that `locals` stands for. Keys that follow each other differ in few bits.
    key: Vec<u64>,
    locals: Vec<u32>,
    /// The ports of the present state. Each leads to the one before it under the same topic.
    posted: Vec<Posted>,
    /// The number of ports that earlier states have posted.
    clock: u64,
    /// The ports of communications, which are yet to be posted.
    pending: Vec<(u32, Party)>,
    /// The moves of the communications of the present state.
    members: Vec<u32>,
    /// Some component can both terminate and move, so rule Com2 applies.
    has_optional: bool,
}

#[derive(Clone, Copy)]
struct Posted {
    previous: u64,
    /// An index into the ports of the cache.
    port: u32,
    party: Party,
}

impl Product {
    pub(super) fn new(network: Network) -> Self {
        let skeleton = Arc::clone(&network.skeleton);
        Self::sharing(Shared::new(network), skeleton)
    }

    fn sharing(shared: Arc<Shared<Network>>, skeleton: Arc<Skeleton>) -> Self {
        let cache = Cache::new(shared, skeleton.leaves.len());
        Self {
            key: vec![0; cache.width],
            locals: vec![0; skeleton.leaves.len()],
            posted: Vec::new(),
            clock: 0,
            pending: Vec::new(),
            members: Vec::new(),
            has_optional: false,
            cache,
            skeleton,
        }
    }

    /// `WIDTH` is the number of words in a key, or 0 for any number.
    fn steps<const WIDTH: usize>(&mut self, key: &[u64], batch: &mut Batch) -> Result<(), Halt> {
        let key = if WIDTH == 0 { key } else { &key[..WIDTH] };
        self.decode(key)?;
        self.clock += self.posted.len() as u64;
        self.posted.clear();
        self.pending.clear();
        self.members.clear();
        self.has_optional = self.cache.has_optional && self.any_is_optional()?;

        let mut terminates = true;
        for component in 0..self.locals.len() {
            let entry = self.cache.entry(component, self.locals[component])?;
            match entry.ending {
                Ending::Runs => terminates = false,
                Ending::Optional if !self.has_optional => return Err(Halt::Stale),
                _ => {}
            }
            self.add_moves::<WIDTH>(component, entry, key, batch)?;
        }
        while let Some((port, party)) = self.pending.pop() {
            self.post::<WIDTH>(port, party, key, batch)?;
        }
        if terminates {
            batch.add_termination(key.len());
        }
        Ok(())
    }

    #[inline(always)]
    fn decode(&mut self, key: &[u64]) -> Result<(), Halt> {
        for (index, &word) in key.iter().enumerate() {
            let mut changed = word ^ self.key[index];
            while changed != 0 {
                let lowest = changed & changed.wrapping_neg();
                let bit = self
                    .cache
                    .bit(index * 64 + changed.trailing_zeros() as usize)?;
                self.locals[bit.field as usize] ^= bit.weight;
                self.key[index] ^= lowest;
                changed ^= lowest;
            }
        }
        Ok(())
    }

    #[inline(always)]
    fn add_moves<const WIDTH: usize>(
        &mut self,
        component: usize,
        entry: Entry,
        key: &[u64],
        batch: &mut Batch,
    ) -> Result<(), Halt> {
        for solo in entry.solos.indices() {
            let (label, change) = self.cache.solos[solo];
            let change = &self.cache.changes[change as usize..][..key.len()];
            batch
                .keys
                .extend(key.iter().zip(change).map(|(word, change)| word ^ change));
            batch.add_step(label);
            if self.has_optional {
                self.add_discarding(&[component], label, batch)?;
            }
        }
        for port in entry.ports.indices() {
            let party = self.cache.ports[port].party;
            self.post::<WIDTH>(port as u32, party, key, batch)?;
        }
        Ok(())
    }

    #[inline(always)]
    fn post<const WIDTH: usize>(
        &mut self,
        port: u32,
        party: Party,
        key: &[u64],
        batch: &mut Batch,
    ) -> Result<(), Halt> {
        let address = &self.cache.ports[port as usize].address;
        let latest = &mut self.cache.latest;
        let mut other = latest[address.probe.index()];
        let now = self.clock + self.posted.len() as u64 + 1;
        let previous = std::mem::replace(&mut latest[address.post.index()], now);
        let own = Posted {
            previous,
            port,
            party,
        };
        self.posted.push(own);
        while other > self.clock {
            let partner = self.posted[(other - self.clock - 1) as usize];
            self.meet::<WIDTH>(partner, own, key, batch)?;
            other = partner.previous;
        }
        Ok(())
    }

    fn meet<const WIDTH: usize>(
        &mut self,
        mut left: Posted,
        mut right: Posted,
        key: &[u64],
        batch: &mut Batch,
    ) -> Result<(), Halt> {
        let key = if WIDTH == 0 { key } else { &key[..WIDTH] };
        let address = |posted: Posted| &self.cache.ports[posted.port as usize].address;
        if address(left).rank > address(right).rank {
            std::mem::swap(&mut left, &mut right);
        }
        let (leader, follower) = (address(left), address(right));
        if leader.rank == follower.rank || !leader.can_lead {
            return Ok(());
        }
        let pair = (leader.bundle, follower.bundle);
        let joint = self
            .cache
            .joint(pair, left.party.first_member(&self.members))?;
        if joint.exits.indices().is_empty() && joint.ports.indices().is_empty() {
            return Ok(());
        }
        let party = Party::join(left.party, right.party, &mut self.members);
        let mut exit = joint.exits.indices().start;
        while exit < joint.exits.indices().end {
            let label = LabelId::from_raw_unchecked(self.cache.exits[exit]);
            exit += 1;
            let start = batch.keys.len();
            batch.keys.extend_from_slice(key);
            for &member in &self.members[party.members()] {
                let change = self.cache.change(member, self.cache.exits[exit])?;
                exit += 1;
                let change = &self.cache.changes[change as usize..][..key.len()];
                for (word, change) in batch.keys[start..][..key.len()].iter_mut().zip(change) {
                    *word ^= change;
                }
            }
            batch.add_step(label);
            if self.has_optional {
                let members = self.members[party.members()].iter();
                let acting: Vec<_> = members.map(|&it| self.cache.component_of(it)).collect();
                self.add_discarding(&acting, label, batch)?;
            }
        }
        for port in joint.ports.indices() {
            self.pending.push((port as u32, party));
        }
        Ok(())
    }

    #[cold]
    fn any_is_optional(&mut self) -> Result<bool, Halt> {
        for (component, &local) in self.locals.iter().enumerate() {
            if self.cache.entry(component, local)?.ending == Ending::Optional {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Repeats the last step with each choice of the sides of merges that rule Com2 discards.
    #[cold]
    fn add_discarding(
        &mut self,
        acting: &[usize],
        label: LabelId,
        batch: &mut Batch,
    ) -> Result<(), Halt> {
        let width = self.cache.width;
        let start = batch.keys.len() - width;
        for group in self.skeleton.bystanders(acting) {
            let entries = group
                .clone()
                .map(|it| self.cache.entry(it, self.locals[it]));
            let entries = entries.collect::<Result<Vec<_>, _>>()?;
            let any_is = |ending| entries.iter().any(|it| it.ending == ending);
            if any_is(Ending::Runs) || !any_is(Ending::Optional) {
                continue;
            }
            let discarded = self.cache.mask(group);
            for index in 0..batch.keys.len() - start {
                batch
                    .keys
                    .push(batch.keys[start + index] & !discarded[index % width]);
                if index % width == 0 {
                    batch.add_step(label);
                }
            }
            self.cache.require_room(batch.steps.len())?;
        }
        Ok(())
    }
}

impl Successors for Product {
    fn width(&self) -> usize {
        self.cache.width
    }

    fn expand(&mut self, key: &[u64], batch: &mut Batch) -> Result<(), Halt> {
        match key.len() {
            1 => self.steps::<1>(key, batch),
            2 => self.steps::<2>(key, batch),
            _ => self.steps::<0>(key, batch),
        }
    }

    fn refresh(&mut self) {
        self.cache.refresh();
        self.key.resize(self.cache.width, 0);
    }

    fn fork(&self) -> Option<Box<dyn Successors>> {
        let (shared, skeleton) = (Arc::clone(&self.cache.shared), Arc::clone(&self.skeleton));
        Some(Box::new(Self::sharing(shared, skeleton)))
    }

    fn misses(&self) -> usize {
        self.cache.shared.misses()
    }

    fn update_labels(&self, labels: &mut Labels) {
        labels.catch_up(&self.cache.shared.lock().routes.labels.labels);
    }

    fn bytes(&self) -> usize {
        self.cache.shared.bytes()
    }
}
