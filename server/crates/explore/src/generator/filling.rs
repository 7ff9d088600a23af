//! Fills the cache: from the model, or for an inlined node from the entries below it.

use procalg_spec::FailureKind;
use smallvec::SmallVec;

use super::{Generator, Halt};
use crate::cache::{
    CachedPort, CachedStep, Change, Content, Details, Entry, Node, NodeId, Span, Table,
};
use crate::model::{GroupId, Model, Update};
use crate::statistics::Counters;
use crate::{SlotId, Vector};

/// A node keeps this many entries, and one more for each hit. So one that reads the whole state,
/// and never has a hit, does not crowd the processor's cache.
pub(super) const UNPROVEN_ENTRIES: usize = 1000;
/// A node is no longer inlined once its entries have this many items.
const MAX_INLINED_ITEMS: usize = 1 << 13;
/// The most nodes in a cluster.
const CLUSTER: usize = 4;

impl<M: Model> Generator<M> {
    #[cold]
    #[inline(never)]
    pub(super) fn fill(&mut self, id: NodeId, key: &[u64]) -> Result<Entry, Halt> {
        self.cache.nodes[id].counters.misses += 1;
        let mut entry = self.own_entry(id, key)?;
        if self.cache.nodes[id].is_inlined {
            match self.inlined(entry, key) {
                Ok(whole) if self.fits_inlined(id, &whole) => entry = whole,
                Err(Halt::Stale) => return Err(Halt::Stale),
                Err(Halt::Failed(it)) if it.kind() == FailureKind::Cancelled => {
                    return Err(Halt::Failed(it));
                }
                // A veto may keep the step away that fails.
                _ => self.stop_inlining(id),
            }
        }
        let weight = self.cache.weight_of(entry.item_count());
        let node = &mut self.cache.nodes[id];
        if node.table.len() > UNPROVEN_ENTRIES + node.counters.hits() as usize && !node.is_inlined {
            node.table.clear();
            self.cache.live -= node.weight;
            self.cache.garbage += std::mem::take(&mut node.weight);
        }
        let mask = self.cache.masks.words(node.mask, key.len());
        let masked: SmallVec<[u64; 4]> = key.iter().zip(mask).map(|(word, it)| word & it).collect();
        node.table.insert(&masked, entry);
        node.weight += weight;
        self.cache.live += weight;
        Ok(entry)
    }

    fn own_entry(&mut self, id: NodeId, key: &[u64]) -> Result<Entry, Halt> {
        let group = match self.cache.nodes[id].details.source {
            Content::Group(group) => group,
            Content::Cluster(enabled) => {
                return Ok(Entry {
                    enabled,
                    ..Entry::default()
                });
            }
        };
        let mut found = std::mem::take(&mut self.found);
        found.clear();
        let layout = &mut self.layout;
        self.model.next(group, Vector { layout, key }, &mut found)?;
        self.learn()?;
        let mut entry = Entry::default();
        let start = self.cache.steps.len();
        for step in &found.steps {
            let change = self.change(&step.update)?;
            self.cache.steps.push(CachedStep {
                label: step.label,
                condition: step.condition,
                change,
            });
        }
        entry.offer.steps = Span::since(start, &self.cache.steps);
        let start = self.cache.ports.len();
        for &(port, member) in &found.ports {
            let members = Span::appended(&mut self.cache.members, [member]);
            self.cache.ports.push(CachedPort { port, members });
        }
        entry.offer.set_ports(start, &self.cache.ports);
        entry.remarks = Span::appended(&mut self.cache.remarks, found.remarks.drain(..));
        let enabled = found.groups.iter().map(|&it| self.node(it));
        let enabled = enabled.collect::<Result<_, _>>()?;
        let enabled = self.clustered(enabled);
        entry.enabled = Span::appended(&mut self.cache.enabled, enabled);
        self.found = found;
        Ok(entry)
    }

    /// An entry with all that this one and those below it give.
    fn inlined(&mut self, own: Entry, key: &[u64]) -> Result<Entry, Halt> {
        if own.enabled.is_empty() {
            return Ok(own);
        }
        let marks = (self.entries.len(), self.remarks.len(), self.pending.len());
        self.entries.push(own.offer);
        self.remarks.push(own.remarks);

        let whole = self
            .gather::<0>(key, own.enabled)
            .and_then(|()| self.merged(marks.0, marks.1));
        self.entries.truncate(marks.0);
        self.remarks.truncate(marks.1);
        self.pending.truncate(marks.2);
        whole
    }

    /// One entry for the entries and remarks from these on.
    fn merged(&mut self, first_entry: usize, first_remark: usize) -> Result<Entry, Halt> {
        self.meet(first_entry)?;
        let (joint_steps, joint_ports) = self.settle_meetings()?;
        let (cache, parts) = (&mut self.cache, &self.entries[first_entry..]);
        let starts = (cache.steps.len(), cache.ports.len(), cache.remarks.len());
        for part in parts {
            cache.steps.extend_from_within(part.steps.range());
            cache.ports.extend_from_within(part.ports.range());
        }
        cache.steps.extend(joint_steps);
        cache.ports.extend(joint_ports);
        for remarks in &self.remarks[first_remark..] {
            cache.remarks.extend_from_within(remarks.range());
        }
        let mut entry = Entry {
            remarks: Span::since(starts.2, &cache.remarks),
            ..Entry::default()
        };
        entry.offer.steps = Span::since(starts.0, &cache.steps);
        entry.offer.set_ports(starts.1, &cache.ports);
        Ok(entry)
    }

    fn fits_inlined(&self, id: NodeId, entry: &Entry) -> bool {
        self.cache.nodes[id].weight + entry.item_count() <= MAX_INLINED_ITEMS
    }

    /// Its entries stay among the live items, so that trying again is paid for.
    fn stop_inlining(&mut self, id: NodeId) {
        let node = &mut self.cache.nodes[id];
        node.mask = self.cache.masks.of(&node.details.reads, &self.layout);
        node.table = Table::new(self.cache.width);
        (node.is_inlined, node.weight) = (false, 0);
    }

    pub(super) fn change(&mut self, update: &Update) -> Result<Change, Halt> {
        let set = update
            .writes
            .iter()
            .filter_map(|&(slot, value)| Some((slot, value?)));
        let numbers: SmallVec<[_; 8]> = set
            .map(|(slot, value)| (slot, self.layout.number(slot, value)))
            .collect();
        let then = update.then.map(|it| self.node(it)).transpose()?;
        self.cache.has_unfinished_steps |= then.is_some();
        self.learn()?;
        let words = self.cache.words.len();
        self.cache.words.resize(words + self.cache.width, 0);
        for (slot, number) in numbers {
            self.layout
                .write(slot, number, &mut self.cache.words[words..]);
        }
        let slots: SmallVec<[SlotId; 8]> = update.writes.iter().map(|it| it.0).collect();
        Ok(Change {
            mask: self.cache.masks.of(&slots, &self.layout),
            words: words as u32,
            then,
        })
    }

    pub(super) fn node(&mut self, id: GroupId) -> Result<NodeId, Halt> {
        if let Some(&known) = self.cache.node_of_group.get(&id) {
            return Ok(known);
        }
        let group = self.model.group(id, &mut self.layout);
        self.learn()?;
        let node = self.add_node(Content::Group(id), group.kind, group.reads, group.scope);
        self.cache.node_of_group.insert(id, node);
        Ok(node)
    }

    fn add_node(
        &mut self,
        source: Content,
        kind: &'static str,
        reads: Vec<SlotId>,
        mut scope: Vec<SlotId>,
    ) -> NodeId {
        let is_inlined = !scope.is_empty();
        scope.extend(&reads);
        scope.sort_unstable();
        scope.dedup();
        self.cache.live += self.cache.weight_of(1);
        self.cache.nodes.push(Node {
            mask: self.cache.masks.of(&scope, &self.layout),
            table: Table::new(self.cache.width),
            counters: Counters::default(),
            is_inlined,
            weight: 0,
            details: Box::new(Details {
                source,
                kind,
                reads,
                scope,
            }),
        })
    }

    /// A few nodes that enable all these, in the same order.
    fn clustered(&mut self, mut nodes: Vec<NodeId>) -> Vec<NodeId> {
        while nodes.len() > CLUSTER {
            nodes = nodes.chunks(CLUSTER).map(|it| self.cluster(it)).collect();
        }
        nodes
    }

    fn cluster(&mut self, nodes: &[NodeId]) -> NodeId {
        if let [only] = nodes {
            return *only;
        }
        if let Some(&known) = self.cache.clusters.get(nodes) {
            return known;
        }
        let scopes = nodes.iter().map(|&it| &self.cache.nodes[it].details.scope);
        let scope = scopes.flatten().copied().collect();
        let enabled = Span::appended(&mut self.cache.enabled, nodes.iter().copied());
        let cluster = self.add_node(Content::Cluster(enabled), "clusters", Vec::new(), scope);
        self.cache.clusters.insert(nodes.into(), cluster);
        cluster
    }
}
