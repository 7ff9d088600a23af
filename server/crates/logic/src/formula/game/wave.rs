//! Explores many positions of one level at once.
//!
//! All threads draft edges from what is known, and change nothing. The drafts then enter the game in
//! the order of their positions, so the game is the same for any number of threads.

use procalg_lts::StateId;
use procalg_spec::Outcome;

use crate::formula::arena::Edge;

use super::{AUDIT, Found, Game, list_moves};
use crate::formula::instances::InstanceId;
use crate::formula::nodes::Nodes;
use crate::formula::rows::Known;
use crate::formula::table::{Table, UNSET};

/// A level with fewer positions left is explored one by one.
pub(super) const WIDE: usize = 1024;
/// A wave ends once it has so many positions, operands and steps.
const WAVE: usize = 1 << 17;
/// So many positions are one job.
const JOB: usize = 256;

#[derive(Default)]
pub(super) struct Draft {
    /// For each position, how many edges and loose ends it has. One with an event that is new to its
    /// instance has no edge.
    counts: Vec<(u32, u32)>,
    edges: Vec<Edge>,
    /// The moves whose targets may have to be numbered or queued, each with its rank among the edges
    /// of its position.
    loose: Vec<(u32, Found)>,
}

/// What the threads read.
struct Drafter<'a> {
    nodes: &'a Nodes,
    rows: Known<'a>,
    numbers: &'a [Table],
    places: &'a [(StateId, InstanceId)],
}

impl Game<'_, '_, '_> {
    pub(super) fn explore_wave(&mut self) -> Outcome<()> {
        let mut wave = Vec::new();
        let gathered = self.gather(&mut wave);
        let mut drafts = std::mem::take(&mut self.drafts);
        drafts.resize_with(drafts.len().max(wave.len().div_ceil(JOB)), Draft::default);
        let drafter = Drafter {
            nodes: &self.instances.nodes,
            rows: self.rows.known(),
            numbers: &self.numbers,
            places: &self.places,
        };
        let jobs = wave.chunks(JOB).zip(&mut drafts);
        self.crew
            .share(jobs, |(job, draft)| drafter.fill(job, draft));
        let mut left = Vec::new();
        for (job, draft) in wave.chunks(JOB).zip(&drafts) {
            self.enter(job, draft, &mut left);
        }
        self.drafts = drafts;
        left.iter()
            .rev()
            .for_each(|&it| self.pending.push_front(it));
        self.singles = left.len();
        gathered
    }

    /// Takes positions from the level, and makes their nodes and the steps of their states.
    fn gather(&mut self, wave: &mut Vec<u32>) -> Outcome<()> {
        let mut size = 0;
        while let Some(&position) = self.pending.front().filter(|_| size < WAVE) {
            if wave.len().is_multiple_of(AUDIT) {
                self.audit()?;
            }
            if self.arena.edges(position).is_empty() && self.prepare(position)? {
                let (state, instance) = self.places[position as usize];
                let operands = &self.instances.nodes.get(instance).operands;
                size += 1 + operands.instant.len();
                size += operands.modal.len().min(1) * self.rows.steps(state).len();
                wave.push(position);
            }
            self.pending.pop_front();
        }
        Ok(())
    }

    /// The positions that could not be drafted go to `left`.
    fn enter(&mut self, job: &[u32], draft: &Draft, left: &mut Vec<u32>) {
        let (mut edges, mut loose) = (&draft.edges[..], &draft.loose[..]);
        for (&position, counts) in job.iter().zip(&draft.counts) {
            let (own_edges, own_loose);
            (own_edges, edges) = edges.split_at(counts.0 as usize);
            (own_loose, loose) = loose.split_at(counts.1 as usize);
            if own_edges.is_empty() {
                left.push(position);
            } else if self.arena.edges(position).is_empty() {
                let start = self.arena.edges.len();
                self.arena.edges.extend_from_slice(own_edges);
                for &(rank, found) in own_loose {
                    self.arena.edges[start + rank as usize] = self.edge(found);
                }
                self.close(position, start);
                self.note_explored(position);
            }
        }
    }
}

impl Drafter<'_> {
    fn fill(&self, job: &[u32], place: &mut Draft) {
        // The drafts lie side by side, so threads that wrote to them in place would slow each other.
        let (mut draft, mut found) = (std::mem::take(place), Vec::new());
        draft.counts.clear();
        draft.edges.clear();
        draft.loose.clear();
        for &position in job {
            let (edges, loose) = (draft.edges.len(), draft.loose.len());
            if list_moves(
                self.nodes,
                self.rows,
                self.places[position as usize],
                &mut found,
            )
            .is_some()
            {
                self.add_edges(&found, &mut draft);
            }
            let (edges, loose) = (draft.edges.len() - edges, draft.loose.len() - loose);
            draft.counts.push((edges as u32, loose as u32));
        }
        *place = draft;
    }

    #[inline]
    fn add_edges(&self, found: &[Found], draft: &mut Draft) {
        for (rank, &it) in found.iter().enumerate() {
            let target = match self.numbers.get(it.instance.index()) {
                _ if it.instance.is_victory() => it.instance.raw(),
                Some(table) if it.is_step => table.get(it.state.raw()),
                _ => UNSET,
            };
            if target == UNSET {
                draft.loose.push((rank as u32, it));
            }
            draft.edges.push(Edge::new(target, it.is_step));
        }
    }
}
