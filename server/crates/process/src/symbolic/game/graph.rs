//! The explored part of the game, and the positions in it that the defender has lost.

use std::collections::VecDeque;

use procalg_spec::{Control, Outcome};

/// A way to go on. It is open while the defender has lost neither position.
#[derive(Clone, Copy)]
pub(super) struct Way {
    /// A pair that must be related.
    pub pair: Option<usize>,
    /// Where the defender has yet to answer.
    pub next: Option<usize>,
}

#[derive(Clone, Default)]
struct Node {
    /// The attacker needs one way that is closed, and the defender one that is open.
    is_attack: bool,
    is_queued: bool,
    is_explored: bool,
    is_lost: bool,
    open_ways: usize,
    /// The ways that lead here.
    entries: Vec<usize>,
}

pub(super) struct Graph {
    /// The game starts at the first.
    nodes: Vec<Node>,
    /// Each with its source, unless it is closed.
    ways: Vec<Option<(usize, Way)>>,
    queue: VecDeque<usize>,
}

impl Way {
    pub fn to(next: usize) -> Self {
        Self {
            pair: None,
            next: Some(next),
        }
    }

    pub fn ending(pair: usize) -> Self {
        Self {
            pair: Some(pair),
            next: None,
        }
    }

    fn positions(self) -> impl Iterator<Item = usize> {
        self.pair.into_iter().chain(self.next)
    }
}

impl Graph {
    pub fn new() -> Self {
        Self {
            nodes: vec![Node::default()],
            ways: Vec::new(),
            queue: VecDeque::from([0]),
        }
    }

    pub fn is_lost(&self) -> bool {
        self.nodes[0].is_lost
    }

    /// Breadth first, and without those that no longer matter.
    pub fn next_unexplored(&mut self) -> Option<usize> {
        while let Some(index) = self.queue.pop_front() {
            self.nodes[index].is_queued = false;
            let matters = |&way: &usize| self.ways[way].is_some_and(|it| !self.nodes[it.0].is_lost);
            if index == 0 || self.nodes[index].entries.iter().any(matters) {
                return Some(index);
            }
        }
        None
    }

    pub fn explore(&mut self, index: usize, is_attack: bool, mut ways: Vec<Way>) {
        let count = ways
            .iter()
            .flat_map(|it| it.positions())
            .max()
            .map_or(0, |it| it + 1);
        self.nodes
            .resize(count.max(self.nodes.len()), Node::default());
        let all = ways.len();
        ways.retain(|way| way.positions().all(|it| !self.nodes[it].is_lost));
        let node = &mut self.nodes[index];
        (node.is_attack, node.is_explored, node.open_ways) = (is_attack, true, ways.len());
        if if is_attack {
            ways.len() < all
        } else {
            ways.is_empty()
        } {
            return self.lose(vec![index]);
        }
        for way in ways {
            for target in way.positions() {
                let node = &mut self.nodes[target];
                node.entries.push(self.ways.len());
                if !node.is_explored && !std::mem::replace(&mut node.is_queued, true) {
                    self.queue.push_back(target);
                }
            }
            self.ways.push(Some((index, way)));
        }
    }

    fn lose(&mut self, mut lost: Vec<usize>) {
        while let Some(index) = lost.pop() {
            self.nodes[index].is_lost = true;
            for way in std::mem::take(&mut self.nodes[index].entries) {
                let Some((source, _)) = self.ways[way].take() else {
                    continue;
                };
                let node = &mut self.nodes[source];
                node.open_ways -= 1;
                if node.is_attack || node.open_ways == 0 {
                    lost.push(source);
                }
            }
        }
    }

    /// The defender also loses where it can only go round in silent steps.
    pub fn drop_endless_answers(&mut self, control: &Control) -> Outcome<()> {
        loop {
            control.check()?;
            let mut can_end = vec![false; self.nodes.len()];
            let endings = self
                .ways
                .iter()
                .flatten()
                .filter(|it| it.1.next.is_none())
                .map(|it| it.0);
            let unexplored = (0..self.nodes.len()).filter(|&it| !self.nodes[it].is_explored);
            let mut pending = Vec::from_iter(endings.chain(unexplored));
            while let Some(index) = pending.pop() {
                if !std::mem::replace(&mut can_end[index], true) {
                    let entries = self.nodes[index]
                        .entries
                        .iter()
                        .filter_map(|&it| self.ways[it]);
                    pending.extend(entries.filter(|it| it.1.next == Some(index)).map(|it| it.0));
                }
            }
            let is_endless = |&index: &usize| {
                let node = &self.nodes[index];
                !can_end[index] && !node.is_attack && !node.is_lost
            };
            let endless = Vec::from_iter((0..self.nodes.len()).filter(is_endless));
            if endless.is_empty() {
                return Ok(());
            }
            self.lose(endless);
        }
    }
}
