//! Finds the cycles of a directed graph, without recursion.

use petgraph::graph::{DiGraph, NodeIndex};

/// The strongly connected component of each node. An edge lies on a cycle if both its ends have the
/// same number, and otherwise it leads to a lower one.
pub(crate) fn components(
    nodes: usize,
    edges: impl IntoIterator<Item = (usize, usize)>,
) -> Vec<usize> {
    let mut graph = DiGraph::<(), ()>::with_capacity(nodes, 0);
    for _ in 0..nodes {
        graph.add_node(());
    }
    for (from, to) in edges {
        graph.add_edge(NodeIndex::new(from), NodeIndex::new(to), ());
    }
    let mut numbers = vec![0; nodes];
    for (number, members) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        for member in members {
            numbers[member.index()] = number;
        }
    }
    numbers
}
