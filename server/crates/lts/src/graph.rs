//! Plain directed graphs on numbered vertices: adjacency lists, and strongly connected components.

use procalg_spec::Outcome;

use crate::Budget;

const UNSET: u32 = u32::MAX;
/// Above every place, so that a vertex in a finished component lowers none.
const DONE: u32 = UNSET - 1;

/// A list of numbers for each vertex.
pub struct Adjacency {
    offsets: Vec<u32>,
    items: Vec<u32>,
}

/// The components are numbered so that no edge leads to a higher number.
pub struct Components {
    pub of: Vec<u32>,
    pub count: usize,
}

impl Adjacency {
    /// Groups `(vertex, item)` pairs by vertex. Each list has its items in reverse order.
    pub fn group(
        vertex_count: usize,
        pairs: impl Iterator<Item = (u32, u32)> + Clone,
        budget: &Budget,
    ) -> Outcome<Self> {
        let mut offsets = vec![0u32; vertex_count + 1];
        pairs
            .clone()
            .enumerate()
            .try_for_each(|(turn, (vertex, _))| {
                offsets[vertex as usize] += 1;
                budget.poll(turn)
            })?;
        let mut total = 0;
        for offset in &mut offsets {
            total += *offset;
            *offset = total;
        }
        let mut items = vec![0; total as usize];
        pairs.enumerate().try_for_each(|(turn, (vertex, item))| {
            let offset = &mut offsets[vertex as usize];
            *offset -= 1;
            items[*offset as usize] = item;
            budget.poll(turn)
        })?;
        Ok(Self { offsets, items })
    }

    #[inline]
    pub(crate) fn prefetch(&self, vertices: &[u32]) {
        prefetch(&self.offsets, &self.items, vertices);
    }

    /// All lists, one after the other.
    pub fn items(&self) -> &[u32] {
        &self.items
    }

    #[inline]
    pub fn of(&self, vertex: u32) -> &[u32] {
        let vertex = vertex as usize;
        &self.items[self.offsets[vertex] as usize..self.offsets[vertex + 1] as usize]
    }
}

/// So many lists are fetched at once.
pub(crate) const BATCH: usize = 32;

/// Brings some lists into the cache. With no branch between the reads, the processor waits for them
/// all together; a loop that works on each list waits for each in turn.
#[inline]
pub(crate) fn prefetch<T: Copy>(offsets: &[u32], items: &[T], lists: &[u32]) {
    let Some(last) = items.len().checked_sub(1) else {
        return;
    };
    for &list in lists.iter().take(BATCH) {
        let [start, end] = [0, 1].map(|next| offsets[list as usize + next] as usize);
        std::hint::black_box([start, end].map(|place| items[place.min(last)]));
    }
}

impl Components {
    /// Tarjan's algorithm, without recursion. It starts at the last vertex, so that in a graph whose
    /// edges mostly lead forwards, neighbouring vertices get neighbouring numbers.
    pub fn find<I: Iterator<Item = u32>>(
        vertex_count: usize,
        successors: impl Fn(u32) -> I,
        budget: &Budget,
    ) -> Outcome<Self> {
        let mut components = Self {
            of: vec![UNSET; vertex_count],
            count: 0,
        };
        // The lowest place on `open` that a visited vertex is known to reach.
        let mut low = vec![UNSET; vertex_count];
        let (mut open, mut path) = (Vec::new(), Vec::new());
        let mut turn = 0;
        for root in (0..vertex_count as u32).rev() {
            let mut next = (low[root as usize] == UNSET).then_some(root);
            loop {
                turn += 1;
                budget.poll(turn)?;
                if let Some(vertex) = next {
                    low[vertex as usize] = open.len() as u32;
                    path.push((vertex as usize, open.len(), successors(vertex)));
                    open.push(vertex);
                }
                let Some((vertex, place, rest)) = path.last_mut() else {
                    break;
                };
                let (vertex, place) = (*vertex, *place);
                next = rest.find(|&target| {
                    low[vertex] = low[vertex].min(low[target as usize]);
                    low[target as usize] == UNSET
                });
                if next.is_some() {
                    continue;
                }
                path.pop();
                if low[vertex] as usize == place {
                    open[place..].iter().for_each(|&it| low[it as usize] = DONE);
                    components.add(open.drain(place..));
                } else if let Some(&(parent, ..)) = path.last() {
                    low[parent] = low[parent].min(low[vertex]);
                }
            }
        }
        Ok(components)
    }

    fn add(&mut self, members: impl Iterator<Item = u32>) {
        for member in members {
            self.of[member as usize] = self.count as u32;
        }
        self.count += 1;
    }

    pub fn members(&self, budget: &Budget) -> Outcome<Adjacency> {
        Adjacency::group(self.count, self.of.iter().copied().zip(0..), budget)
    }
}
