//! Places the nodes of a layered graph: first their order in each layer, by the mean position of
//! their neighbours, and then their distances. Each sweep is linear but for sorting.

use procalg_spec::{Control, Outcome};

const ORDER_SWEEPS: usize = 9;
const DISTANCE_SWEEPS: usize = 40;
const GAP: f64 = 16.0;

#[derive(Default)]
pub(super) struct Layout {
    pub nodes: Vec<Node>,
    layers: Vec<Vec<usize>>,
}

pub(super) struct Node {
    pub layer: usize,
    pub x: f64,
    /// The room that it takes to the left and to the right of `x`.
    pub extent: [f64; 2],
    /// Each with the weight of the link.
    neighbours: Vec<(usize, f64)>,
}

/// Nodes that touch, and so move together.
struct Cluster {
    count: usize,
    weight: f64,
    weighted_shift: f64,
}

impl Cluster {
    fn shift(&self) -> f64 {
        self.weighted_shift / self.weight
    }
}

impl Layout {
    pub(super) fn add(&mut self, layer: usize, extent: [f64; 2]) -> usize {
        self.layers
            .resize(self.layers.len().max(layer + 1), Vec::new());
        let x = self.layers[layer].len() as f64;
        self.layers[layer].push(self.nodes.len());
        self.nodes.push(Node {
            layer,
            x,
            extent,
            neighbours: Vec::new(),
        });
        self.nodes.len() - 1
    }

    /// The nodes lie in neighbouring layers. A heavier link is kept more upright.
    pub(super) fn link(&mut self, one: usize, other: usize, weight: f64) {
        self.nodes[one].neighbours.push((other, weight));
        self.nodes[other].neighbours.push((one, weight));
    }

    pub(super) fn layer_count(&self) -> usize {
        self.layers.len()
    }

    /// Sets each `x`, so that the leftmost node starts at 0.
    pub(super) fn arrange(&mut self, control: &Control) -> Outcome<()> {
        for sweep in 0..ORDER_SWEEPS + DISTANCE_SWEEPS {
            let is_downwards = sweep.is_multiple_of(2);
            for turn in 0..self.layers.len() {
                control.check()?;
                let layer = if is_downwards {
                    turn
                } else {
                    self.layers.len() - 1 - turn
                };
                if sweep < ORDER_SWEEPS {
                    self.order(layer, is_downwards);
                } else {
                    self.space(layer);
                }
            }
        }
        let left = self
            .nodes
            .iter()
            .map(|node| node.x - node.extent[0])
            .fold(f64::MAX, f64::min);
        self.nodes.iter_mut().for_each(|node| node.x -= left);
        Ok(())
    }

    /// The mean position of some of a node's neighbours, and their weight.
    fn pull(&self, node: usize, counts: impl Fn(&Node) -> bool) -> (f64, f64) {
        let (mut sum, mut total) = (0.0, 0.0);
        for &(neighbour, weight) in &self.nodes[node].neighbours {
            if counts(&self.nodes[neighbour]) {
                sum += weight * self.nodes[neighbour].x;
                total += weight;
            }
        }
        if total > 0.0 {
            (sum / total, total)
        } else {
            (self.nodes[node].x, 1.0)
        }
    }

    /// Sorts a layer by its neighbours in the one that was just sorted.
    fn order(&mut self, layer: usize, is_downwards: bool) {
        let is_sorted = |neighbour: &Node| (neighbour.layer < layer) == is_downwards;
        let nodes = self.layers[layer].iter();
        let mut pulls: Vec<_> = nodes
            .map(|&node| (node, self.pull(node, is_sorted)))
            .collect();
        pulls.sort_by(|(_, (one, _)), (_, (other, _))| one.total_cmp(other));
        self.layers[layer] = pulls.iter().map(|(node, _)| *node).collect();
        self.place(&pulls);
    }

    fn space(&mut self, layer: usize) {
        let nodes = self.layers[layer].iter();
        let pulls: Vec<_> = nodes
            .map(|&node| (node, self.pull(node, |_| true)))
            .collect();
        self.place(&pulls);
    }

    /// Puts the nodes as near to where they are pulled as they can be in this order without overlap.
    fn place(&mut self, pulls: &[(usize, (f64, f64))]) {
        let (mut clusters, mut end) = (Vec::<Cluster>::new(), 0.0);
        for &(node, (wish, weight)) in pulls {
            let node = &mut self.nodes[node];
            node.x = end + node.extent[0];
            end = node.x + node.extent[1] + GAP;
            let mut cluster = Cluster {
                count: 1,
                weight,
                weighted_shift: weight * (wish - node.x),
            };
            while let Some(left) = clusters.pop_if(|left| left.shift() > cluster.shift()) {
                cluster.count += left.count;
                cluster.weight += left.weight;
                cluster.weighted_shift += left.weighted_shift;
            }
            clusters.push(cluster);
        }
        let shifts = clusters
            .iter()
            .flat_map(|it| std::iter::repeat_n(it.shift(), it.count));
        for ((node, _), shift) in pulls.iter().zip(shifts) {
            self.nodes[*node].x += shift;
        }
    }
}
