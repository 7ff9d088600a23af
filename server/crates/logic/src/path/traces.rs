//! Lists each trace that matches a path once, from the graph of the whole search.

use procalg_lts::{
    Adjacency, Budget, LabelId, Labels, Lts, LtsBuilder, Numbering, StateId, Subsets,
};
use procalg_spec::{Code, Failure, Outcome};

/// Bounds the steps of all listed traces together.
const MAX_STEPS: usize = 5_000_000;
const RESERVED: usize = 2;

#[derive(Default)]
pub(super) struct MatchGraph {
    /// A step without an action was skipped.
    steps: Vec<(u32, Option<LabelId>, u32)>,
    accepting: Vec<u32>,
}

impl MatchGraph {
    pub(super) fn add(&mut self, source: u32, action: Option<LabelId>, target: u32) {
        self.steps.push((source, action, target));
    }

    pub(super) fn accept(&mut self, vertex: u32) {
        self.accepting.push(vertex);
    }

    pub(super) fn bytes(&self) -> usize {
        2 * size_of_val(&*self.steps)
    }

    /// A cycle in the deterministic graph stands for infinitely many traces.
    pub(super) fn traces(
        &self,
        vertex_count: usize,
        labels: &Labels,
        budget: &Budget,
    ) -> Outcome<Vec<Vec<String>>> {
        if self.accepting.is_empty() {
            return Ok(Vec::new());
        }
        let lts = self.useful_part(vertex_count, labels, budget)?;
        let mut subsets = Subsets::weak(&lts);
        let (mut traces, mut trace, mut total) = (Vec::new(), Vec::new(), 0);
        let mut passed = Numbering::default();
        let mut pending = vec![(0, None, subsets.start(lts.initial()))];
        while let Some((length, label, set)) = pending.pop() {
            budget.control.check()?;
            budget.reserve("listing traces", traces.len(), subsets.bytes() + 64 * total)?;
            trace.truncate(length);
            trace.extend(label.map(|label: LabelId| labels.text(label - RESERVED)));
            passed.truncate(trace.len());
            if !passed.insert(set) {
                let message =
                    "infinitely many traces match; give each `*` a count, or ask for one trace";
                return Err(Failure::new(Code::TraceLimit, message));
            }
            for step in subsets.steps(set, budget)?.iter().rev() {
                if step.label == LabelId::TERMINATE {
                    total += trace.len();
                    traces.push(trace.clone());
                } else {
                    pending.push((trace.len(), Some(step.label), step.target));
                }
            }
            if total > MAX_STEPS {
                let message = format!(
                    "the matching traces have more than {MAX_STEPS} steps together, which is too \
                     many to list; lower the counts in the path, or ask for one trace"
                );
                return Err(Failure::new(Code::TraceLimit, message));
            }
        }
        traces.sort_by_key(Vec::len);
        Ok(traces)
    }

    /// The steps towards a match. A skipped step is silent, and a match is a `Terminate` loop.
    /// The labels of the other steps are moved up to make room for those two.
    fn useful_part(&self, vertex_count: usize, labels: &Labels, budget: &Budget) -> Outcome<Lts> {
        let backwards = self
            .steps
            .iter()
            .map(|&(source, _, target)| (target, source));
        let sources = Adjacency::group(vertex_count, backwards, budget)?;
        let (mut is_useful, mut pending) = (vec![false; vertex_count], self.accepting.clone());
        while let Some(vertex) = pending.pop() {
            if !std::mem::replace(&mut is_useful[vertex as usize], true) {
                pending.extend(sources.of(vertex));
            }
        }
        let mut builder = LtsBuilder::default();
        for &(source, action, target) in self.steps.iter().filter(|it| is_useful[it.2 as usize]) {
            budget.control.check()?;
            let label = action.map_or(LabelId::TAU, |it| labels.apparent(it) + RESERVED);
            builder.add(StateId::from_raw(source), label, StateId::from_raw(target));
        }
        for vertex in self.accepting.iter().copied().map(StateId::from_raw) {
            builder.add(vertex, LabelId::TERMINATE, vertex);
        }
        Ok(builder.finish(StateId::new(0), vertex_count, Labels::default()))
    }
}
