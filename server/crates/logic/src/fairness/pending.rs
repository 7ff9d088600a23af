//! The states in which a response is due, and a fair way to stay among them for ever.
//!
//! A run that stays ends up in one strongly connected part. Ranks shift when components fork and
//! end, so a component is followed from step to step until it is *served*: it acts, stops, or cannot
//! act. If one in some state of the part can never be served there, it can be followed to every
//! other state of the part, and no run within it is fair. Otherwise a cycle that serves each
//! component of its first state is fair.

use indexmap::IndexMap;
use procalg_lts::{Budget, Components, LabelId, StateId};
use procalg_process::Role;
use procalg_spec::Outcome;
use rustc_hash::FxBuildHasher;

use super::listing::Listing;

/// A maximal run, by the indices of its steps, on which no response follows a trigger.
pub(super) struct Lasso {
    pub steps: Vec<u32>,
    /// The position of the trigger.
    pub trigger: usize,
    /// `None` if it ends in a state without steps.
    pub loop_start: Option<usize>,
}

/// A vertex is the index of a state here. They are in the order of their distance from the start.
pub(super) struct Pending<'a> {
    listing: &'a Listing<'a>,
    budget: &'a Budget,
    vertices: IndexMap<StateId, Arrival, FxBuildHasher>,
    /// The steps that are no response, each with the vertex that it leads to.
    edges: Vec<(u32, u32)>,
    ends: Vec<u32>,
}

/// The last step of a shortest run to a state, among those on which the response is due there.
#[derive(Clone, Copy)]
struct Arrival {
    step: u32,
    depth: u32,
    is_trigger: bool,
}

/// What a search within a strongly connected part is after.
#[derive(Clone, Copy)]
enum Aim {
    /// The component with this rank is served.
    Serve(u32),
    Reach(u32),
}

impl<'a> Pending<'a> {
    /// The triggers are steps, in rising order.
    pub(super) fn new(
        listing: &'a Listing<'a>,
        triggers: &[u32],
        mut is_response: impl FnMut(LabelId) -> Outcome<bool>,
        budget: &'a Budget,
    ) -> Outcome<Self> {
        let mut this = Self {
            listing,
            budget,
            vertices: IndexMap::default(),
            edges: Vec::new(),
            ends: Vec::new(),
        };
        let triggers = triggers.iter().map(|&step| Arrival {
            step,
            depth: listing.depth_after(step),
            is_trigger: true,
        });
        let mut triggers = triggers.peekable();
        loop {
            budget.poll(this.ends.len())?;
            let next = this.vertices.get_index(this.ends.len());
            let next = next.map(|(&state, arrival)| (state, arrival.depth + 1));
            if let Some(trigger) = triggers.next_if(|it| next.is_none_or(|next| it.depth <= next.1))
            {
                this.add(trigger);
                continue;
            }
            let Some((state, depth)) = next else {
                return Ok(this);
            };
            for step in listing.steps_of(state) {
                if !is_response(listing.step(step).label)? {
                    let target = this.add(Arrival {
                        step,
                        depth,
                        is_trigger: false,
                    });
                    this.edges.push((step, target));
                }
            }
            this.ends.push(this.edges.len() as u32);
        }
    }

    /// The one whose end or loop is nearest to the start.
    pub(super) fn fair_lasso(&self) -> Outcome<Option<Lasso>> {
        let successors = |vertex| self.edges_of(vertex).iter().map(|it| it.1);
        let parts = Components::find(self.vertices.len(), successors, self.budget)?;
        let mut is_tried = vec![false; parts.count];
        for (&state, vertex) in self.vertices.keys().zip(0u32..) {
            if self.listing.is_end(state) {
                return Ok(Some(self.lasso(vertex, Vec::new())));
            }
            let part = parts.of[vertex as usize];
            if !std::mem::replace(&mut is_tried[part as usize], true)
                && successors(vertex).any(|it| parts.of[it as usize] == part)
                && let Some(cycle) = self.fair_cycle(vertex, &parts)?
            {
                return Ok(Some(self.lasso(vertex, cycle)));
            }
        }
        Ok(None)
    }

    fn add(&mut self, arrival: Arrival) -> u32 {
        let entry = self.vertices.entry(self.listing.step(arrival.step).target);
        let vertex = entry.index() as u32;
        entry.or_insert(arrival);
        vertex
    }

    fn edges_of(&self, vertex: u32) -> &[(u32, u32)] {
        let start = vertex.checked_sub(1).map_or(0, |it| self.ends[it as usize]);
        &self.edges[start as usize..self.ends[vertex as usize] as usize]
    }

    fn lasso(&self, vertex: u32, cycle: Vec<u32>) -> Lasso {
        let mut arrival = self.vertices[vertex as usize];
        let mut due = vec![arrival.step];
        while !arrival.is_trigger {
            arrival = self.vertices[&self.listing.source(arrival.step)];
            due.push(arrival.step);
        }
        let mut steps = self.listing.run_to(self.listing.source(arrival.step));
        let trigger = steps.len();
        steps.extend(due.into_iter().rev());
        let loop_start = (!cycle.is_empty()).then_some(steps.len());
        steps.extend(cycle);
        Lasso {
            steps,
            trigger,
            loop_start,
        }
    }

    fn fair_cycle(&self, first: u32, parts: &Components) -> Outcome<Option<Vec<u32>>> {
        let (listing, state) = (self.listing, self.vertices.keys()[first as usize]);
        let count = listing
            .steps_of(state)
            .map(|it| listing.roles(it).len())
            .max();
        let ranks = 0..count.unwrap_or(0) as u32;
        let mut waiting = Vec::from_iter(ranks.filter(|&it| listing.can_act(state, it)));
        let (mut cycle, mut vertex) = (Vec::new(), first);
        while !waiting.is_empty() || vertex != first || cycle.is_empty() {
            let aim = waiting
                .first()
                .map_or(Aim::Reach(first), |&it| Aim::Serve(it));
            let Some(path) = self.shortest_path(vertex, aim, parts)? else {
                return Ok(None);
            };
            for (step, target) in path {
                let next = waiting.iter().filter_map(|&it| self.rank_after(step, it));
                let is_unserved = |&rank: &u32| listing.can_act(listing.step(step).target, rank);
                waiting = next.filter(is_unserved).collect();
                cycle.push(step);
                vertex = target;
            }
        }
        Ok(Some(cycle))
    }

    /// `None` if the component acts or stops.
    fn rank_after(&self, step: u32, rank: u32) -> Option<u32> {
        match self.listing.roles(step).get(rank as usize) {
            Some(&Role::Waits(rank)) => Some(rank),
            _ => None,
        }
    }

    /// It has at least one edge, and stays in the part of its start.
    fn shortest_path(
        &self,
        start: u32,
        aim: Aim,
        parts: &Components,
    ) -> Outcome<Option<Vec<(u32, u32)>>> {
        let rank = match aim {
            Aim::Serve(rank) => rank,
            Aim::Reach(_) => 0,
        };
        // By a vertex and the rank of the component there: the entry before it, and the step from that.
        let mut seen = IndexMap::<_, _, FxBuildHasher>::from_iter([((start, rank), (0, 0))]);
        let mut index = 0;
        while let Some((&(vertex, rank), _)) = seen.get_index(index) {
            self.budget.poll(index)?;
            let edges = self.edges_of(vertex).iter();
            for &(step, target) in
                edges.filter(|it| parts.of[it.1 as usize] == parts.of[start as usize])
            {
                let next = match aim {
                    Aim::Reach(goal) => (target != goal).then_some(rank),
                    Aim::Serve(_) => self.rank_after(step, rank).filter(|&it| {
                        seen.contains_key(&(target, it))
                            || self.listing.can_act(self.listing.step(step).target, it)
                    }),
                };
                if let Some(rank) = next {
                    seen.entry((target, rank)).or_insert((index, step));
                    continue;
                }
                let mut path = vec![(step, target)];
                while index > 0 {
                    let (before, step) = seen[index];
                    path.push((step, seen.keys()[index].0));
                    index = before;
                }
                path.reverse();
                return Ok(Some(path));
            }
            index += 1;
        }
        Ok(None)
    }
}
