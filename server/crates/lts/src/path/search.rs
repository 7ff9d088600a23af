//! The search for runs that match a path.

use std::collections::hash_map::Entry;
use std::rc::Rc;

use procalg_spec::{FailureKind, Outcome, Path, PathId, PathNode};
use rustc_hash::FxHashMap;

use super::expression::{ExpressionId, Expressions};
use super::matcher::{Bindings, Matcher};
use super::traces::MatchGraph;
use super::{Expectations, PathMatch, PathOptions};
use crate::labels::Border;
use crate::{Budget, LabelId, Numbering, PathSystem, StateId, Step, after};

pub(super) fn run(
    system: &mut dyn PathSystem,
    path: &Path,
    expected: &Expectations,
    border: Border,
    options: PathOptions,
    budget: &Budget,
) -> Outcome<PathMatch> {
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
        bindings: Numbering::from_iter([Bindings::none(path, expected)]),
        visits: Vec::new(),
        seen: FxHashMap::default(),
        first_match: None,
        graph: MatchGraph::default(),
    };
    search.visit(start, None)?;
    let finished = search.run(budget);
    let trace = search.first_match.map(|visit| search.trace_to(visit));
    let labels = search.matcher.system.labels();
    let traces = finished.and_then(|()| search.graph.traces(search.visits.len(), labels, budget));
    let traces = traces.map_err(|failure| match &trace {
        Some(trace) if failure.kind() == FailureKind::Limit => failure.in_context(format!(
            "the path is matched {}, but its traces are not all known",
            after(trace)
        )),
        _ => failure,
    })?;
    Ok(PathMatch {
        trace,
        traces,
        warnings: expected.warnings.clone(),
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
    visits: Vec<Visit>,
    /// For a point with a family of expressions, the visit with the highest count, and that count.
    seen: FxHashMap<Point, (u32, u64)>,
    first_match: Option<u32>,
    /// Filled only if all traces are wanted.
    graph: MatchGraph,
}

impl Search<'_> {
    fn run(&mut self, budget: &Budget) -> Outcome<()> {
        let mut next = 0;
        while next < self.visits.len() && !self.is_done() {
            budget.spend("matching the path", next + 1, self.bytes())?;
            self.expand(next as u32)?;
            next += 1;
        }
        Ok(())
    }

    fn is_done(&self) -> bool {
        self.first_match.is_some() && !self.options.all
    }

    fn bytes(&self) -> usize {
        let tables = 128 * (self.bindings.len() + self.expressions.count());
        80 * self.visits.len() + tables + self.graph.bytes() + self.matcher.system.state_bytes()
    }

    fn expand(&mut self, visit: u32) -> Outcome<()> {
        let point = self.visits[visit as usize].point;
        let steps = self.steps.entry(point.rest);
        let steps = steps
            .or_insert_with(|| self.expressions.steps(point.rest).into())
            .clone();
        for &(pattern, rest) in steps.iter() {
            let PathNode::Step(pattern) = &self.path.nodes[pattern] else {
                continue;
            };
            let bindings = &self.bindings[point.bindings as usize];
            for (Step { label, target }, bindings) in
                self.matcher.matches(point.state, pattern, bindings)?
            {
                let bindings = self.bindings.insert_full(bindings).0 as u32;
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
            if self.is_done() {
                return Ok(());
            }
        }
        if self.options.weak && !(steps.is_empty() && self.expressions.endings(point.rest).anywhere)
        {
            for Step { label, target } in self.matcher.silent_moves(point.state)? {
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

    fn trace_to(&self, visit: u32) -> Vec<String> {
        let parent = |visit: u32| self.visits[visit as usize].parent;
        let back = std::iter::successors(parent(visit), |&(visit, _)| parent(visit));
        let mut trace: Vec<String> = back
            .map(|(_, it)| self.matcher.system.labels().text(it))
            .collect();
        trace.reverse();
        trace
    }
}
