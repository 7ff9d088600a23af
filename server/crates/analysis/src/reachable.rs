//! Follows imports, or any other relation, as far as they lead.

use std::hash::Hash;

use indexmap::IndexSet;

/// The starts and all that they lead to, breadth first.
pub fn reachable<Node, Successors>(
    starts: impl IntoIterator<Item = Node>,
    mut successors: impl FnMut(Node) -> Successors,
) -> IndexSet<Node>
where
    Node: Copy + Eq + Hash,
    Successors: IntoIterator<Item = Node>,
{
    let (mut found, mut next) = (IndexSet::from_iter(starts), 0);
    while let Some(&node) = found.get_index(next) {
        found.extend(successors(node));
        next += 1;
    }
    found
}
