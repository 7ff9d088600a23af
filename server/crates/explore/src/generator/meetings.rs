//! Finds the ports of a state that fit, and makes their joint steps.
//!
//! Each port meets what was posted under the topic that it probes, and is then posted itself.

use procalg_spec::{Code, Failure};
use smallvec::SmallVec;

use super::filling::UNPROVEN_ENTRIES;
use super::{Generator, Halt, Selection};
use crate::batch::Batch;
use crate::cache::{
    CachedJoint, CachedJointStep, CachedPort, CachedStep, Change, Content, NodeId, Offer, Span,
};
use crate::model::{ArgumentsId, ConditionId, Model, MoveId, OfferId};

#[derive(Default)]
pub(super) struct Meetings {
    /// Each with the rank of its entry, and the time of the one before it under the same topic.
    posted: Vec<(CachedPort, u32, u64)>,
    /// For each topic, the time at which it was last posted under.
    latest: Vec<u64>,
    /// The number of ports that were posted before those of `posted`.
    clock: u64,
    /// The steps of each joint that was found, and its participants.
    joints: Vec<(Span, [Span; 2])>,
    /// The ports of joints.
    ports: Vec<CachedPort>,
    /// The ports that another entry may have a partner for.
    active: Selection,
    /// Some joint has had a port, so any port may be needed.
    is_multiway: bool,
}

/// Where there are more, each is met too seldom to be worth keeping.
const MAX_PAIRS: usize = 1 << 11;
/// The most ports that the joints of one state may have.
const MAX_JOINT_PORTS: usize = 500_000;

impl<M: Model> Generator<M> {
    /// Lets the ports of the entries from `first` on meet.
    #[inline(always)]
    pub(super) fn meet(&mut self, first: usize) -> Result<(), Halt> {
        self.meetings.joints.clear();
        self.meetings.ports.clear();
        let (mut posts, mut probes, mut wanted) = (0, 0, 0);
        for entry in &self.entries[first..] {
            wanted |= posts & entry.probes;
            (posts, probes) = (posts | entry.posts, probes | entry.probes);
        }
        if wanted == 0 {
            return Ok(());
        }
        posts = 0;
        for entry in self.entries[first..].iter().rev() {
            wanted |= posts & entry.probes;
            posts |= entry.posts;
        }
        self.meet_all(
            first,
            if self.meetings.is_multiway {
                probes
            } else {
                wanted
            },
        )
    }

    /// Only the ports that probe one of the `wanted` topics take part.
    fn meet_all(&mut self, first: usize, wanted: u64) -> Result<(), Halt> {
        let (meetings, ports, remarks) = (
            &mut self.meetings,
            &self.cache.ports[..],
            self.remarks.len(),
        );
        let entries = self.entries.len();
        meetings.clock += meetings.posted.len() as u64;
        meetings.posted.clear();
        meetings.active.set(self.entries[first..].iter().map(|it| {
            if it.probes & wanted == 0 {
                Span::default()
            } else {
                it.ports
            }
        }));
        meetings
            .active
            .retain(|it| wanted & ports[it].port.probe.bit() != 0);
        for place in 0..meetings.active.len() {
            let (entry, port) = self.meetings.active.get(place);
            let port = self.cache.ports[port];
            self.probe(port, entry)?;
            self.meetings.post(port, entry);
        }
        if self.meetings.ports.is_empty() {
            return Ok(());
        }
        if !std::mem::replace(&mut self.meetings.is_multiway, true) {
            self.remarks.truncate(remarks);
            self.entries.truncate(entries);
            return self.meet(first);
        }
        let mut next = 0;
        while let Some(&port) = self.meetings.ports.get(next) {
            if self.meetings.ports.len() > MAX_JOINT_PORTS {
                return Err(too_many_joints().into());
            }
            let entry = (entries + next) as u32;
            self.probe(port, entry)?;
            self.meetings.post(port, entry);
            next += 1;
        }
        Ok(())
    }

    /// Meets the partners that other entries have posted.
    #[inline(always)]
    fn probe(&mut self, own: CachedPort, entry: u32) -> Result<(), Halt> {
        let latest = self.meetings.latest.get(own.port.probe.index());
        let mut time = latest.copied().unwrap_or_default();
        while time > self.meetings.clock {
            let (partner, other, earlier) =
                self.meetings.posted[(time - self.meetings.clock - 1) as usize];
            if other != entry {
                self.join_ports(partner, own)?;
            }
            time = earlier;
        }
        Ok(())
    }

    #[inline(always)]
    fn join_ports(&mut self, one: CachedPort, other: CachedPort) -> Result<(), Halt> {
        let [left, right] = match one.port.rank < other.port.rank {
            true => [one, other],
            false => [other, one],
        };
        if left.port.rank == right.port.rank || !left.port.can_lead {
            return Ok(());
        }
        self.joint_counters.lookups += 1;
        match self.cache.pairs.get(&pair_of(left, right)) {
            Some(&steps) => self.entries.push(Offer {
                steps,
                ..Offer::default()
            }),
            None => self.join_offers(left, right)?,
        }
        Ok(())
    }

    #[inline(never)]
    fn join_offers(&mut self, left: CachedPort, right: CachedPort) -> Result<(), Halt> {
        let offers = [left.port.offer, right.port.offer];
        let joint = match self
            .cache
            .joints
            .get(&both(offers[0].raw(), offers[1].raw()))
        {
            Some(&joint) => joint,
            None => self.fill_joint(offers, left.members)?,
        };
        self.meetings
            .joints
            .push((joint.steps, [left.members, right.members]));
        if !joint.ports.is_empty() | !joint.remarks.is_empty() {
            self.pass_on(joint, [left.members, right.members]);
        } else if self.cache.pairs.len() < MAX_PAIRS {
            self.keep_pair(left, right, joint.steps)?;
        }
        Ok(())
    }

    #[cold]
    fn keep_pair(&mut self, left: CachedPort, right: CachedPort, steps: Span) -> Result<(), Halt> {
        // A step that may be vetoed is made only when it is not, as making it may fail.
        let is_certain = self.cache.joint_steps[steps.range()]
            .iter()
            .all(|it| it.condition == ConditionId::ALWAYS);
        if is_certain && left.members.len() + right.members.len() == 2 {
            let steps = self.settled(steps, [left.members, right.members])?;
            self.cache.pairs.insert(
                pair_of(left, right),
                Span::appended(&mut self.cache.steps, steps),
            );
        }
        Ok(())
    }

    #[inline(never)]
    fn pass_on(&mut self, joint: CachedJoint, parties: [Span; 2]) {
        if !joint.remarks.is_empty() {
            self.remarks.push(joint.remarks);
        }
        if joint.ports.is_empty() {
            return;
        }
        let cache = &mut self.cache;
        let members = *cache.parties.entry(parties).or_insert_with(|| {
            let start = cache.members.len();
            for party in parties {
                cache.members.extend_from_within(party.range());
            }
            cache.live += 1;
            Span::since(start, &cache.members)
        });
        let ports = self.cache.joint_ports[joint.ports.range()].iter();
        self.meetings
            .ports
            .extend(ports.map(|&port| CachedPort { port, members }));
    }

    #[cold]
    #[inline(never)]
    fn fill_joint(&mut self, offers: [OfferId; 2], leader: Span) -> Result<CachedJoint, Halt> {
        self.joint_counters.misses += 1;
        let joint = self
            .model
            .synchronise(offers, self.cache.members[leader.range().start])?;
        self.learn()?;
        self.count_joint_items(1 + joint.steps.len() + joint.ports.len());
        let cache = &mut self.cache;
        let steps = joint.steps.into_iter().map(|step| CachedJointStep {
            label: step.label,
            condition: step.condition,
            arguments: Span::appended(&mut cache.arguments, step.arguments)
                .range()
                .start as u32,
        });
        let joint = CachedJoint {
            steps: Span::appended(&mut cache.joint_steps, steps),
            ports: Span::appended(&mut cache.joint_ports, joint.ports),
            remarks: Span::appended(&mut cache.remarks, joint.remarks),
        };
        cache
            .joints
            .insert(both(offers[0].raw(), offers[1].raw()), joint);
        Ok(joint)
    }

    /// Where most pairs of ports never meet again, what they give is not worth keeping.
    fn count_joint_items(&mut self, items: usize) {
        let counters = self.joint_counters;
        match counters.misses as usize > UNPROVEN_ENTRIES + counters.hits() as usize {
            true => self.cache.garbage += items,
            false => self.cache.live += items,
        }
    }

    /// Adds the steps of the joints that were found last.
    #[inline(always)]
    pub(super) fn add_joint_steps<const WIDTH: usize>(
        &mut self,
        key: &[u64],
        has_vetoes: bool,
        batch: &mut Batch,
    ) -> Result<(), Halt> {
        let key = if WIDTH == 0 { key } else { &key[..WIDTH] };
        for index in 0..self.meetings.joints.len() {
            let (steps, parties) = self.meetings.joints[index];
            for step in steps.range() {
                let step = self.cache.joint_steps[step];
                if has_vetoes && !self.holds(step.condition) {
                    continue;
                }
                let start = batch.keys.len();
                key.iter().for_each(|&word| batch.keys.push(word));
                let (mut then, mut arguments) = (None, step.arguments as usize);
                for party in parties {
                    for member in party.range() {
                        let change = self.member_change(member, arguments)?;
                        self.apply(change, &mut batch.keys[start..][..key.len()]);
                        then = self.joined(then, change.then)?;
                        arguments += 1;
                    }
                }
                self.add_step::<WIDTH>(step.label, then, batch)?;
            }
        }
        Ok(())
    }

    /// The joints that were found last, as the steps and ports of an entry.
    pub(super) fn settle_meetings(&mut self) -> Result<(Vec<CachedStep>, Vec<CachedPort>), Halt> {
        let mut all = Vec::new();
        for (steps, parties) in std::mem::take(&mut self.meetings.joints) {
            all.extend(self.settled(steps, parties)?);
        }
        Ok((all, std::mem::take(&mut self.meetings.ports)))
    }

    fn settled(&mut self, steps: Span, parties: [Span; 2]) -> Result<Vec<CachedStep>, Halt> {
        let mut all = Vec::new();
        for step in steps.range() {
            let CachedJointStep {
                label,
                condition,
                arguments,
            } = self.cache.joint_steps[step];
            let members = parties
                .into_iter()
                .flat_map(Span::range)
                .zip(arguments as usize..);
            let changes = members.map(|(member, arguments)| self.member_change(member, arguments));
            let changes = changes.collect::<Result<SmallVec<[Change; 2]>, _>>()?;
            let change = self.combined(&changes)?;
            all.push(CachedStep {
                label,
                condition,
                change,
            });
        }
        Ok(all)
    }

    fn combined(&mut self, changes: &[Change]) -> Result<Change, Halt> {
        let then = changes
            .iter()
            .try_fold(None, |then, it| self.joined(then, it.then))?;
        let mut target = std::mem::take(&mut self.target);
        target.clear();
        target.resize(self.cache.width, 0);
        changes.iter().for_each(|&it| self.apply(it, &mut target));
        let words = Span::appended(&mut self.cache.words, target.iter().copied());
        self.target = target;
        let masks: SmallVec<[_; 2]> = changes.iter().map(|it| it.mask).collect();
        Ok(Change {
            mask: self.cache.masks.union(&masks, &self.layout),
            words: words.range().start as u32,
            then,
        })
    }

    /// The arguments are indices into the cache's arrays.
    #[inline(always)]
    fn member_change(&mut self, member: usize, arguments: usize) -> Result<Change, Halt> {
        let (member, arguments) = (self.cache.members[member], self.cache.arguments[arguments]);
        match self.cache.changes.get(&both(member.raw(), arguments.raw())) {
            Some(&change) => Ok(change),
            None => self.fill_change(member, arguments),
        }
    }

    #[cold]
    #[inline(never)]
    fn fill_change(&mut self, member: MoveId, arguments: ArgumentsId) -> Result<Change, Halt> {
        let update = self.model.update(member, arguments, &mut self.layout)?;
        let change = self.change(&update)?;
        self.count_joint_items(self.cache.weight_of(1));
        self.cache
            .changes
            .insert(both(member.raw(), arguments.raw()), change);
        Ok(change)
    }

    #[inline(always)]
    fn joined(
        &mut self,
        first: Option<NodeId>,
        second: Option<NodeId>,
    ) -> Result<Option<NodeId>, Halt> {
        match (first, second) {
            (Some(first), Some(second)) => self.joined_nodes([first, second]).map(Some),
            _ => Ok(first.or(second)),
        }
    }

    #[inline(never)]
    fn joined_nodes(&mut self, nodes: [NodeId; 2]) -> Result<NodeId, Halt> {
        if let Some(&known) = self.cache.joined.get(&nodes) {
            return Ok(known);
        }
        let [first, second] = nodes.map(|it| match self.cache.nodes[it].details.source {
            Content::Group(group) => group,
            Content::Cluster(_) => unreachable!("only groups finish targets"),
        });
        let group = self.model.join(first, second);
        let node = self.node(group)?;
        self.cache.joined.insert(nodes, node);
        Ok(node)
    }
}

impl Meetings {
    #[inline(always)]
    fn now(&self) -> u64 {
        self.clock + self.posted.len() as u64
    }

    #[inline(always)]
    fn post(&mut self, own: CachedPort, entry: u32) {
        let (topic, time) = (own.port.post.index(), self.now() + 1);
        if topic >= self.latest.len() {
            self.latest.resize(topic + 1, 0);
        }
        let earlier = std::mem::replace(&mut self.latest[topic], time);
        self.posted.push((own, entry, earlier));
    }
}

#[cold]
fn too_many_joints() -> Failure {
    let message = format!(
        "the components of a state can step together in more than {MAX_JOINT_PORTS} ways; restrict which of their actions may coincide"
    );
    Failure::new(Code::ElementLimit, message)
}

#[inline(always)]
fn both(first: u32, second: u32) -> u64 {
    u64::from(first) << 32 | u64::from(second)
}

/// A port of one participant has a list of members to itself.
#[inline(always)]
fn pair_of(left: CachedPort, right: CachedPort) -> u64 {
    both(
        left.members.range().start as u32,
        right.members.range().start as u32,
    )
}
