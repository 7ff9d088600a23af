//! The states of a model one by one, for the tools that may not need all of them.
//!
//! A tool that has asked for many states is likely to ask for more. So whenever it has asked for
//! half of the states that are known, all the others are expanded at once, on all threads.

use std::collections::VecDeque;

use procalg_lts::{LabelId, Labels, StateId, Step};
use procalg_spec::{Control, Failure, FailureKind, Outcome};

use crate::kept::KeptSteps;
use crate::search::{Run, Search};
use crate::worker::{Chunk, Report, Rows, Task};
use crate::{Handle, Layout, Source, Update};

/// It numbers the states densely, in the order in which it gives them.
pub struct OnDemand<S: Source> {
    pub search: Search<S>,
    labels: Labels,
    /// By number.
    handles: Vec<Handle>,
    /// By number, the step by which a state was first given.
    parents: Vec<(StateId, LabelId)>,
    /// By handle.
    known: Vec<Known>,
    /// The rows that were made ahead, each with how many of them have not been asked for.
    blocks: VecDeque<(Option<Rows>, usize)>,
    /// The number of the first block.
    first_block: usize,
    block_bytes: usize,
    /// Up to how many stored states all may be expanded. `None` once that has met a limit.
    credit: Option<isize>,
    kept: Option<KeptSteps>,
}

#[derive(Clone, Copy)]
struct Known {
    number: StateId,
    /// The number of a block and a row in it, or one of two marks.
    row: u32,
}

const UNEXPANDED: u32 = u32::MAX;
const EXPANDED: u32 = u32::MAX - 1;
const ROW_BITS: u32 = crate::worker::CHUNK.trailing_zeros();
/// So many states are asked for before any is expanded ahead.
const PATIENCE: isize = 2_000;

impl<S: Source> OnDemand<S> {
    /// The first state has number 0. The tool counts the states that it uses, so the search should
    /// have no limit on them.
    pub fn new(search: Search<S>) -> Self {
        let mut this = Self {
            labels: search.labels(),
            handles: Vec::new(),
            parents: Vec::new(),
            known: Vec::new(),
            blocks: VecDeque::new(),
            first_block: 0,
            block_bytes: 0,
            credit: Some(-PATIENCE),
            kept: None,
            search,
        };
        this.number(this.search.initial, (StateId::NONE, LabelId::TAU));
        this
    }

    /// It keeps the steps that it gives, unless they come to take more than so many bytes.
    #[must_use]
    pub fn keeping(self, max_bytes: usize) -> Self {
        let kept = Some(KeptSteps::new(max_bytes));
        Self { kept, ..self }
    }

    /// Adds to a limit what has grown most.
    pub fn blame(&mut self, limit: Failure) -> Failure {
        self.search.blame(limit)
    }

    pub fn keeps_steps(&self) -> bool {
        self.kept.is_some()
    }

    /// Whether the steps of every state are kept.
    pub fn has_kept_all(&self) -> bool {
        let stored = self.search.shared.store.len();
        self.kept.as_ref().is_some_and(|it| it.count == stored)
    }

    /// For another tool, to which only the first state is known. Little is left to expand, so the
    /// other workers go, with their link to the last tool.
    pub fn start_again(&mut self, control: Control) {
        self.search.work_alone(control);
        self.known
            .iter_mut()
            .for_each(|it| it.number = StateId::NONE);
        self.handles.clear();
        self.parents.clear();
        self.credit = None;
        self.number(self.search.initial, (StateId::NONE, LabelId::TAU));
    }

    pub fn labels(&self) -> &Labels {
        &self.labels
    }

    pub fn update_labels(&mut self) {
        self.search.source.update_labels(&mut self.labels);
    }

    pub fn handle(&self, state: StateId) -> Handle {
        self.handles[state.index()]
    }

    /// A shortest run among the steps that were given, if they were asked for breadth first.
    pub fn run_to(&self, mut state: StateId) -> Run {
        let mut run = Run::new();
        while let (parent, label) = self.parents[state.index()]
            && parent != StateId::NONE
        {
            run.push((label, self.handle(state)));
            state = parent;
        }
        run.reverse();
        run
    }

    /// Numbers the states of a run that its search has found by itself.
    pub fn adopt(&mut self, run: &Run) -> Vec<Step> {
        let mut target = StateId::new(0);
        let step = |&(label, state): &(LabelId, Handle)| {
            target = self.number(state, (target, label));
            Step { label, target }
        };
        run.iter().map(step).collect()
    }

    pub fn bytes(&self) -> usize {
        self.search.shared.store.bytes()
            + self
                .search
                .shared
                .worker_bytes
                .load(std::sync::atomic::Ordering::Relaxed)
            + self.own_bytes()
    }

    /// Appends the steps of a state.
    #[inline]
    pub fn successors(&mut self, state: StateId, steps: &mut Vec<Step>) -> Outcome<()> {
        let (handle, start) = (self.handle(state), steps.len());
        let Some(kept) = &self.kept else {
            return self.make_steps(state, steps);
        };
        if let Some(row) = kept.of(handle) {
            for &(label, target) in row {
                let number = &mut self.known[target.index()].number;
                if *number == StateId::NONE {
                    *number = StateId::new(self.handles.len());
                    self.handles.push(target);
                    self.parents.push((state, label));
                }
                steps.push(Step {
                    label,
                    target: *number,
                });
            }
            return Ok(());
        }
        self.make_steps(state, steps)?;
        let row = steps[start..].iter();
        let row = row.map(|it| (it.label, self.handles[it.target.index()]));
        if self.kept.as_mut().is_some_and(|it| !it.add(handle, row)) {
            self.kept = None;
        }
        Ok(())
    }

    #[inline]
    fn make_steps(&mut self, state: StateId, steps: &mut Vec<Step>) -> Outcome<()> {
        let handle = self.handle(state);
        self.credit = self.credit.map(|credit| credit + 2);
        if self.known[handle.index()].row >= EXPANDED {
            self.make_row(handle)?;
        }
        let row = std::mem::replace(&mut self.known[handle.index()].row, EXPANDED);
        let number = (row >> ROW_BITS) as usize - self.first_block;
        let (block, left) = &mut self.blocks[number];
        let rows = block
            .as_ref()
            .expect("a block is kept until its last row is asked for");
        for step in rows.row((row & ((1 << ROW_BITS) - 1)) as usize) {
            let known = &mut self.known[step.target.index()];
            if known.number == StateId::NONE {
                known.number = StateId::new(self.handles.len());
                self.handles.push(step.target);
                self.parents.push((state, step.label));
            }
            steps.push(Step {
                label: step.label,
                target: known.number,
            });
        }
        *left -= 1;
        if *left == 0 {
            self.drop_block(number);
        }
        Ok(())
    }

    /// The number of a state that the model has made by other means, as the target of a step.
    pub fn add_state(
        &mut self,
        (parent, label): (StateId, LabelId),
        make: impl FnOnce(&mut S::Model, &mut Layout) -> Outcome<Update>,
    ) -> Outcome<StateId> {
        let state = self.search.add_state(self.handle(parent), make)?;
        Ok(self.number(state, (parent, label)))
    }

    fn number(&mut self, state: Handle, parent: (StateId, LabelId)) -> StateId {
        self.cover(state);
        let known = &mut self.known[state.index()];
        if known.number == StateId::NONE {
            known.number = StateId::new(self.handles.len());
            self.handles.push(state);
            self.parents.push(parent);
        }
        known.number
    }

    fn cover(&mut self, state: Handle) {
        if state.index() >= self.known.len() {
            let unknown = Known {
                number: StateId::NONE,
                row: UNEXPANDED,
            };
            self.known.resize(state.index() + 1, unknown);
        }
    }

    #[inline(never)]
    fn make_row(&mut self, state: Handle) -> Outcome<()> {
        let stored = self.search.shared.store.len() as isize;
        if self.known[state.index()].row == UNEXPANDED && self.credit.is_some_and(|it| it >= stored)
        {
            self.expand_frontier()?;
        }
        if self.known[state.index()].row < EXPANDED {
            return Ok(());
        }
        let level = [Chunk::of(state, self.search.shared.store.key(state))];
        let mut report = self.expand(&level);
        let failure = report
            .failure
            .take()
            .map(|it| it.1)
            .or(report.abortion.take());
        failure.map_or(Ok(()), |it| Err(self.search.blame(it)))
    }

    fn expand_frontier(&mut self) -> Outcome<()> {
        let mut level = std::mem::take(&mut self.search.frontier);
        let known = &self.known;
        Chunk::retain(&mut level, |state| {
            known
                .get(state.index())
                .is_some_and(|it| it.row == UNEXPANDED)
        });
        let was_hurried = self.search.hurry(true);
        let abortion = self.expand(&level).abortion;
        self.search.hurry(was_hurried);
        match abortion {
            Some(failure) if failure.kind() == FailureKind::Cancelled => return Err(failure),
            // It is met again if the tool asks for that state.
            Some(_) => self.credit = None,
            None => {}
        }
        Ok(())
    }

    fn expand(&mut self, level: &[Chunk]) -> Report {
        let task = Task {
            keeps_rows: true,
            observation: None,
        };

        let mut report = self.search.expand(level, task, self.own_bytes());
        for rows in &report.rows {
            self.cover(
                rows.steps
                    .iter()
                    .map(|it| it.target)
                    .max()
                    .unwrap_or_default(),
            );
        }
        report.failed.sort_unstable();
        for rows in report.rows.drain(..) {
            let ((chunk, first), mut count) = (rows.place, 0);
            let block = ((self.first_block + self.blocks.len()) as u32) << ROW_BITS;
            for row in 0..rows.ends.len() {
                if report.failed.binary_search(&(chunk, first + row)).is_err() {
                    self.known[level[chunk].states[first + row].index()].row = block | row as u32;
                    count += 1;
                }
            }
            self.block_bytes += rows.bytes();
            self.blocks.push_back((Some(rows), count));
        }
        self.update_labels();
        report
    }

    fn drop_block(&mut self, number: usize) {
        self.block_bytes -= self.blocks[number].0.take().map_or(0, |it| it.bytes());
        // The last one's number is free again, so single states use up none.
        while self.blocks.back().is_some_and(|it| it.0.is_none()) {
            self.blocks.pop_back();
        }
        while self.blocks.front().is_some_and(|it| it.0.is_none()) {
            self.blocks.pop_front();
            self.first_block += 1;
        }
    }

    fn own_bytes(&self) -> usize {
        self.block_bytes
            + self.kept.as_ref().map_or(0, KeptSteps::bytes)
            + size_of_val(&self.known[..])
            + size_of_val(&self.handles[..])
            + size_of_val(&self.parents[..])
    }
}
