//! The search for runs that match a path.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use procalg_lts::{Border, Budget, LabelId, Numbering, PathSystem, StateId, Step, after};
use procalg_spec::{Failure, FailureKind, Outcome, Path, PathId, PathNode, StepPattern};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::closed::ClosedPath;
use super::expression::{ExpressionId, Expressions};
use super::matcher::{Bindings, Matcher, Request};
use super::traces::MatchGraph;
use super::{Expectations, PathMatch, PathOptions};

/// After this many visits, a search of the system takes over if the path allows it.
const LARGE: usize = 2_000;

pub(super) fn run(
    system: &mut dyn PathSystem,
    path: &Path,
    expected: &Expectations,
    border: Border,
    options: PathOptions,
    budget: &Budget,
) -> Outcome<PathMatch> {
    if system.has_remote_states() {
        let refusal = Failure::not_on_workers;
        let closed = ClosedPath::new(system, path, expected, &border, options.weak)?;
        let other =
            "a path with variables, values of hidden actions, formal parameters or over 62 labels";
        let observed = system.observe_path(&mut closed.ok_or_else(|| refusal(other))?)?;
        let unlisted = "a path that gives values of its own to open steps";
        return Ok(PathMatch {
            run: observed.ok_or_else(|| refusal(unlisted))?.run,
            traces: Vec::new(),
            warnings: expected.warnings.clone(),
        });
    }
    let mut expressions = Expressions::default();
    let start = Point {
        state: system.start()?,
        rest: expressions.add_path(path),
        bindings: 0,
    };
    let mut search = Search {
        path,
        options,
        matcher: Matcher::new(system, expected, border),
        expressions,
        steps: FxHashMap::default(),
        requests: FxHashMap::default(),
        fitting: FxHashMap::default(),
        moves: Vec::new(),
        next: 0,
        bindings: Numbering::from_iter([Bindings::none(path, expected)]),
        visits: Vec::new(),
        seen: FxHashMap::default(),
        first_match: None,
        graph: MatchGraph::default(),
    };
    search.visit(start, None)?;
    let warnings = expected.warnings.clone();
    let mut finished = search.run(LARGE, budget);
    if finished.is_ok() && !options.all && !search.is_done() {
        let Matcher { system, border, .. } = &mut search.matcher;
        if let Some(mut closed) = ClosedPath::new(*system, path, expected, border, options.weak)?
            && let Some(observed) = system.observe_path(&mut closed)?
        {
            return Ok(PathMatch {
                run: observed.run,
                traces: Vec::new(),
                warnings,
            });
        }
    }
    finished = finished.and_then(|()| search.run(usize::MAX, budget));
    let run = search.first_match.map(|visit| search.run_to(visit));
    let labels = search.matcher.system.labels();
    let traces = finished.and_then(|()| search.graph.traces(search.visits.len(), labels, budget));
    let traces = traces.map_err(|failure| match &run {
        Some(run) if failure.kind() == FailureKind::Limit => failure.in_context(format!(
            "the path is matched {}, but its traces are not all known",
            after(&labels.trace(run))
        )),
        _ => failure,
    })?;
    Ok(PathMatch {
        run,
        traces,
        warnings,
    })
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Point {
    state: StateId,
    rest: ExpressionId,
    bindings: u32,
}

struct Visit {
    point: Point,
    parent: Option<(u32, LabelId)>,
}

struct Search<'a> {
    path: &'a Path,
    options: PathOptions,
    matcher: Matcher<'a>,
    expressions: Expressions,
    steps: FxHashMap<ExpressionId, Rc<[(PathId, ExpressionId)]>>,
    bindings: Numbering<Bindings>,
    /// By a pattern and the bindings before it.
    requests: FxHashMap<(PathId, u32), Request>,
    /// For a label that fits there, the bindings after it.
    fitting: FxHashMap<(PathId, u32, LabelId), SmallVec<[u32; 2]>>,
    moves: Vec<Step>,
    visits: Vec<Visit>,
    /// The first visit that was not expanded.
    next: usize,
    /// For a point with a family of expressions, the visit with the highest count, and that count.
    seen: FxHashMap<Point, (u32, u64)>,
    first_match: Option<u32>,
    /// Filled only if all traces are wanted.
    graph: MatchGraph,
}

impl Search<'_> {
    fn run(&mut self, until: usize, budget: &Budget) -> Outcome<()> {
        while self.next < until && !self.is_done() {
            budget.spend("matching the path", self.next + 1, self.bytes())?;
            let mut moves = std::mem::take(&mut self.moves);
            self.expand(self.next as u32, &mut moves)?;
            (self.moves, self.next) = (moves, self.next + 1);
        }
        Ok(())
    }

    fn is_done(&self) -> bool {
        self.first_match.is_some() && !self.options.all || self.next == self.visits.len()
    }

    fn bytes(&self) -> usize {
        let tables = 128 * (self.bindings.len() + self.expressions.count() + self.requests.len())
            + 40 * self.fitting.len();
        80 * self.visits.len() + tables + self.graph.bytes() + self.matcher.system.state_bytes()
    }

    fn expand(&mut self, visit: u32, moves: &mut Vec<Step>) -> Outcome<()> {
        let point = self.visits[visit as usize].point;
        let steps = self.steps.entry(point.rest);
        let steps = steps
            .or_insert_with(|| self.expressions.steps(point.rest).into())
            .clone();
        for &(id, rest) in steps.iter() {
            let PathNode::Step(pattern) = &self.path.nodes[id] else {
                continue;
            };
            let request = match self.requests.entry((id, point.bindings)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => new.insert(
                    self.matcher
                        .request(pattern, &self.bindings[point.bindings as usize])?,
                ),
            };
            self.matcher.candidates(point.state, request, moves)?;
            for &Step { label, target } in moves.iter() {
                for bindings in self.bindings_after((id, pattern), point.bindings, label)? {
                    let next = self.visit(
                        Point {
                            state: target,
                            rest,
                            bindings,
                        },
                        Some((visit, label)),
                    )?;
                    if self.options.all {
                        self.graph.add(visit, Some(label), next);
                    }
                }
            }
            if self.is_done() {
                return Ok(());
            }
        }
        if self.options.weak && !(steps.is_empty() && self.expressions.endings(point.rest).anywhere)
        {
            self.matcher
                .candidates(point.state, &Request::Silent, moves)?;
            moves.retain(|it| self.matcher.system.labels().get(it.label).is_silent());
            for &Step { label, target } in moves.iter() {
                let next = self.visit(
                    Point {
                        state: target,
                        ..point
                    },
                    Some((visit, label)),
                )?;
                if self.options.all {
                    self.graph.add(visit, None, next);
                }
            }
        }
        Ok(())
    }

    /// One for each way in which the label fits.
    fn bindings_after(
        &mut self,
        (id, pattern): (PathId, &StepPattern),
        before: u32,
        label: LabelId,
    ) -> Outcome<SmallVec<[u32; 2]>> {
        Ok(SmallVec::from_slice(
            match self.fitting.entry((id, before, label)) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(new) => {
                    let bindings = self.bindings[before as usize].clone();
                    let ways = self.matcher.ways(pattern, label, bindings)?.into_iter();
                    new.insert(
                        ways.map(|it| self.bindings.insert_full(it).0 as u32)
                            .collect(),
                    )
                }
            },
        ))
    }

    /// The number of the visit to this point, or to one that matches all that this one does.
    fn visit(&mut self, point: Point, parent: Option<(u32, LabelId)>) -> Outcome<u32> {
        let (rest, count) = match self.options.all {
            true => (point.rest, 0),
            false => self.expressions.family_and_count(point.rest),
        };
        let number = self.visits.len() as u32;
        match self.seen.entry(Point { rest, ..point }) {
            Entry::Occupied(earlier) if earlier.get().1 >= count => return Ok(earlier.get().0),
            entry => entry.insert_entry((number, count)),
        };
        self.visits.push(Visit { point, parent });
        let endings = self.expressions.endings(point.rest);
        if endings.anywhere || endings.when_stuck && self.matcher.system.is_stuck(point.state)? {
            self.first_match.get_or_insert(number);
            if self.options.all {
                self.graph.accept(number);
            }
        }
        Ok(number)
    }

    fn run_to(&self, mut visit: u32) -> Vec<Step> {
        let mut run = Vec::new();
        while let Visit {
            point,
            parent: Some((parent, label)),
        } = self.visits[visit as usize]
        {
            run.push(Step {
                label,
                target: point.state,
            });
            visit = parent;
        }
        run.reverse();
        run
    }
}
