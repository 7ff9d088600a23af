//! A discrimination tree: finds the left-hand sides that may overlap another, without a look at each.

use procalg_spec::{Symbol, Term, TermRef};
use rustc_hash::FxHashMap;

use crate::symbolic::Symbolic;

/// A free symbol with its arity. `None` is a part that may be anything.
type Key = Option<(Symbol, usize)>;

pub(super) struct Overlaps {
    nodes: Vec<Node>,
}

#[derive(Default)]
struct Node {
    children: FxHashMap<Key, usize>,
    entries: Vec<usize>,
}

impl Overlaps {
    pub(super) fn new() -> Self {
        Self {
            nodes: vec![Node::default()],
        }
    }

    pub(super) fn insert(&mut self, symbolic: &Symbolic, left: &Term, entry: usize) {
        let mut node = 0;
        for (key, _) in keys(symbolic, left) {
            let next = self.nodes.len();
            node = *self.nodes[node].children.entry(key).or_insert(next);
            if node == next {
                self.nodes.push(Node::default());
            }
        }
        self.nodes[node].entries.push(entry);
    }

    /// In rising order.
    pub(super) fn candidates(&self, symbolic: &Symbolic, left: &Term) -> Vec<usize> {
        let keys = keys(symbolic, left);
        // A node, the next key, and how many parts of the tree are to be passed over before that.
        let (mut pending, mut found) = (vec![(0, 0, 0)], Vec::new());
        while let Some((node, next, passed)) = pending.pop() {
            let Node { children, entries } = &self.nodes[node];
            if passed > 0 {
                let arity = |key: &Key| key.as_ref().map_or(0, |it| it.1);
                pending.extend(
                    children
                        .iter()
                        .map(|(key, &it)| (it, next, passed - 1 + arity(key))),
                );
                continue;
            }
            match keys.get(next) {
                None => found.extend(entries),
                Some((None, _)) => pending.push((node, next + 1, 1)),
                Some((key, end)) => {
                    pending.extend(children.get(key).map(|&it| (it, next + 1, 0)));
                    pending.extend(children.get(&None).map(|&it| (it, *end, 0)));
                }
            }
        }
        found.sort_unstable();
        found
    }
}

/// The symbols of the arguments, each before its own, with the place at which its subterm ends.
fn keys(symbolic: &Symbolic, left: &Term) -> Vec<(Key, usize)> {
    let mut rest = left
        .root()
        .postfix()
        .split_last()
        .map_or(&[][..], |it| it.1);
    let mut keys: Vec<(Key, usize)> = Vec::new();
    // The keys whose subterms are not over, with the length of what is left after each.
    let mut open = Vec::new();
    while let Some(part) = TermRef::last_of(rest) {
        let is_free = symbolic.is_free(part.symbol());
        let after = rest.len() - part.postfix().len();
        open.push((keys.len(), after));
        keys.push((is_free.then(|| (part.symbol().clone(), part.arity())), 0));
        rest = &rest[..if is_free { rest.len() - 1 } else { after }];
        while let Some((key, _)) = open.pop_if(|it| it.1 == rest.len()) {
            keys[key].1 = keys.len();
        }
    }
    keys
}
