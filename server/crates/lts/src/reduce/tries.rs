//! Sets of numbers, and maps from labels to such sets, as Patricia tries in which each node is stored
//! once. Equal sets have equal ids, and a set that adds little to another takes little room.

use rustc_hash::FxHashMap;

use crate::LabelId;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Trie(u32);

pub(super) struct Tries {
    nodes: Vec<Node>,
    /// For each node, the first that has it as its younger child. Most have no other, so that making a
    /// node seldom needs `others`.
    first_parents: Vec<u32>,
    others: FxHashMap<Node, u32>,
    /// Recent unions: two operands and their result.
    unions: Vec<[u32; 3]>,
    /// The nodes that were looked at so far.
    pub work: usize,
}

/// It holds the keys whose odd number `2 * key + 1` is nearer to `middle` than its lowest bit. A leaf
/// has its value on the left, and its kind on the right.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
struct Node {
    middle: u32,
    left: u32,
    right: u32,
}

/// The value of a leaf is a bit for each of 32 numbers, or a set.
const BITS: u32 = 0;
const SET: u32 = 1;
const UNIONS: usize = 1 << 12;

impl Trie {
    pub(super) const EMPTY: Self = Self(0);
}

impl Node {
    fn reach(self) -> u32 {
        self.middle & self.middle.wrapping_neg()
    }
}

impl Tries {
    pub(super) fn new() -> Self {
        Self {
            nodes: vec![Node::default()],
            first_parents: vec![0],
            others: FxHashMap::default(),
            unions: vec![[0; 3]; UNIONS],
            work: 0,
        }
    }

    pub(super) fn count(&self) -> usize {
        self.nodes.len()
    }

    pub(super) fn bytes(&self) -> usize {
        16 * self.nodes.len() + 32 * self.others.len()
    }

    pub(super) fn singleton(&mut self, number: u32) -> Trie {
        Trie(self.intern(2 * (number / 32) + 1, 1 << (number % 32), BITS))
    }

    pub(super) fn entry(&mut self, label: LabelId, set: Trie) -> Trie {
        Trie(self.intern(2 * label.raw() + 1, set.0, SET))
    }

    pub(super) fn contains(&self, set: Trie, number: u32) -> bool {
        self.value(set, number / 32) >> (number % 32) & 1 != 0
    }

    pub(super) fn get(&self, map: Trie, label: LabelId) -> Trie {
        Trie(self.value(map, label.raw()))
    }

    pub(super) fn union(&mut self, one: Trie, other: Trie) -> Trie {
        Trie(self.join(one.0, other.0))
    }

    fn value(&self, Trie(root): Trie, key: u32) -> u32 {
        let (mut node, wanted) = (self.nodes[root as usize], 2 * key + 1);
        while node.reach() > 1 {
            node = self.nodes[if wanted < node.middle {
                node.left
            } else {
                node.right
            } as usize];
        }
        if node.middle == wanted { node.left } else { 0 }
    }

    fn join(&mut self, one: u32, other: u32) -> u32 {
        if one == other || one == 0 || other == 0 {
            return one.max(other);
        }
        let slot = (one.wrapping_mul(31) ^ other) as usize % UNIONS;
        if self.unions[slot][..2] != [one, other] {
            self.work += 1;
            self.unions[slot] = [one, other, self.join_anew(one, other)];
        }
        self.unions[slot][2]
    }

    fn join_anew(&mut self, one: u32, other: u32) -> u32 {
        let (wide, narrow) = (self.nodes[one as usize], self.nodes[other as usize]);
        if wide.reach() < narrow.reach() {
            return self.join_anew(other, one);
        }
        if wide.middle.abs_diff(narrow.middle) >= wide.reach() {
            let bit = 1 << (wide.middle ^ narrow.middle).ilog2();
            let [left, right] = if wide.middle & bit == 0 {
                [one, other]
            } else {
                [other, one]
            };
            return self.intern((wide.middle | bit) & !(bit - 1), left, right);
        }
        let (left, right) = match narrow.middle.cmp(&wide.middle) {
            std::cmp::Ordering::Less => (self.join(wide.left, other), wide.right),
            std::cmp::Ordering::Greater => (wide.left, self.join(wide.right, other)),
            _ if wide.reach() > 1 => (
                self.join(wide.left, narrow.left),
                self.join(wide.right, narrow.right),
            ),
            _ if wide.right == SET => (self.join(wide.left, narrow.left), SET),
            _ => (wide.left | narrow.left, BITS),
        };
        match (left, right) == (wide.left, wide.right) {
            true => one,
            false => self.intern(wide.middle, left, right),
        }
    }

    fn intern(&mut self, middle: u32, left: u32, right: u32) -> u32 {
        let (node, new) = (
            Node {
                middle,
                left,
                right,
            },
            self.nodes.len() as u32,
        );
        let child = match (node.reach(), right) {
            (1, BITS) => 0,
            (1, _) => left,
            _ => left.max(right),
        };
        let parent = &mut self.first_parents[child as usize];
        let id = match *parent {
            0 => {
                *parent = new;
                new
            }
            first if self.nodes[first as usize] == node => first,
            _ => *self.others.entry(node).or_insert(new),
        };
        if id == new {
            self.nodes.push(node);
            self.first_parents.push(0);
        }
        id
    }
}
