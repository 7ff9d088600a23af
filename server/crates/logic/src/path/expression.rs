//! Path expressions as shared terms, with the steps that they take. A repetition keeps its count, so
//! it is never unrolled.

use procalg_lts::{Numbering, with_stack};
use procalg_spec::{Path, PathId, PathNode};

index_vec::define_index_type! {
    pub(super) struct ExpressionId = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Expression {
    Skip,
    Stop,
    /// The node of the path that holds the pattern.
    Step(PathId),
    Sequence(ExpressionId, ExpressionId),
    Choice(ExpressionId, ExpressionId),
    Parallel(ExpressionId, ExpressionId),
    /// The count may be [`UNBOUNDED`].
    AtMost(ExpressionId, u64),
    Exactly(ExpressionId, u64),
}

const UNBOUNDED: u64 = u64::MAX;

/// How an expression can be matched without another step.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Endings {
    pub anywhere: bool,
    pub when_stuck: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Expressions {
    all: Numbering<Expression>,
    endings: Vec<Endings>,
}

impl Expressions {
    /// Adds a path, and gives the expression of the whole.
    pub(super) fn add_path(&mut self, path: &Path) -> ExpressionId {
        let mut ids: index_vec::IndexVec<PathId, ExpressionId> = index_vec::IndexVec::new();
        for (id, node) in path.nodes.iter_enumerated() {
            let expression = match *node {
                PathNode::Skip => Expression::Skip,
                PathNode::Stop => Expression::Stop,
                PathNode::Step(_) => Expression::Step(id),
                PathNode::Sequence(first, second) => Expression::Sequence(ids[first], ids[second]),
                PathNode::Choice(one, other) => Expression::Choice(ids[one], ids[other]),
                PathNode::Parallel(one, other) => Expression::Parallel(ids[one], ids[other]),
                PathNode::AtMost(body, count) => {
                    Expression::AtMost(ids[body], count.unwrap_or(UNBOUNDED))
                }
                PathNode::Exactly(body, count) => Expression::Exactly(ids[body], count),
            };
            ids.push(self.add(expression));
        }
        ids[ids.last_idx()]
    }

    fn add(&mut self, expression: Expression) -> ExpressionId {
        use Expression::{AtMost, Exactly, Parallel, Sequence, Skip};
        match expression {
            Sequence(skip, other) | Parallel(skip, other) if self.get(skip) == Skip => other,
            Sequence(other, skip) | Parallel(other, skip) if self.get(skip) == Skip => other,
            AtMost(_, 0) | Exactly(_, 0) => self.add(Skip),
            _ => {
                let (index, is_new) = self.all.insert_full(expression);
                if is_new {
                    self.endings.push(self.find_endings(expression));
                }
                ExpressionId::new(index)
            }
        }
    }

    pub(super) fn count(&self) -> usize {
        self.all.len()
    }

    fn get(&self, id: ExpressionId) -> Expression {
        self.all[id.index()]
    }

    pub(super) fn endings(&self, id: ExpressionId) -> Endings {
        self.endings[id.index()]
    }

    fn find_endings(&self, expression: Expression) -> Endings {
        let endings = |anywhere, when_stuck| Endings {
            anywhere,
            when_stuck,
        };
        let both = |one, other| (self.endings(one), self.endings(other));
        match expression {
            Expression::Skip => endings(true, false),
            Expression::Stop => endings(false, true),
            Expression::Step(_) => Endings::default(),
            Expression::Sequence(first, second) => {
                let (first, second) = both(first, second);
                let stops_later = first.anywhere && second.when_stuck;
                endings(
                    first.anywhere && second.anywhere,
                    first.when_stuck || stops_later,
                )
            }
            Expression::Choice(one, other) => {
                let (one, other) = both(one, other);
                endings(
                    one.anywhere || other.anywhere,
                    one.when_stuck || other.when_stuck,
                )
            }
            Expression::Parallel(one, other) => {
                let (one, other) = both(one, other);
                endings(
                    one.anywhere && other.anywhere,
                    one.when_stuck || other.when_stuck,
                )
            }
            Expression::AtMost(body, _) => endings(true, self.endings(body).when_stuck),
            Expression::Exactly(body, _) => self.endings(body),
        }
    }

    /// Each pattern that can come next, with what is left after it.
    pub(super) fn steps(&mut self, id: ExpressionId) -> Vec<(PathId, ExpressionId)> {
        let mut steps = Vec::new();
        self.add_steps(id, &mut steps);
        steps.sort_unstable();
        steps.dedup();
        steps
    }

    fn add_steps(&mut self, id: ExpressionId, steps: &mut Vec<(PathId, ExpressionId)>) {
        use Expression::{AtMost, Choice, Exactly, Parallel, Sequence, Skip, Step, Stop};
        with_stack(|| match self.get(id) {
            Skip | Stop => {}
            Step(pattern) => steps.push((pattern, self.add(Skip))),
            Sequence(first, second) => {
                self.add_steps_within(first, |rest| Sequence(rest, second), steps);
                if self.endings(first).anywhere {
                    self.add_steps(second, steps);
                }
            }
            Choice(one, other) => {
                self.add_steps(one, steps);
                self.add_steps(other, steps);
            }
            Parallel(one, other) => {
                self.add_steps_within(one, |rest| Parallel(rest, other), steps);
                self.add_steps_within(other, |rest| Parallel(one, rest), steps);
            }
            AtMost(body, count) => {
                let again = self.add(AtMost(body, count - u64::from(count != UNBOUNDED)));
                self.add_steps_within(body, |rest| Sequence(rest, again), steps);
            }
            Exactly(body, count) => {
                let again = self.add(Exactly(body, count - 1));
                self.add_steps_within(body, |rest| Sequence(rest, again), steps);
            }
        });
    }

    fn add_steps_within(
        &mut self,
        part: ExpressionId,
        whole: impl Fn(ExpressionId) -> Expression,
        steps: &mut Vec<(PathId, ExpressionId)>,
    ) {
        let start = steps.len();
        self.add_steps(part, steps);
        for (_, rest) in &mut steps[start..] {
            *rest = self.add(whole(*rest));
        }
    }

    /// Expressions of one family differ only in the count of the `*` that they start with. The one
    /// with the higher count matches all that the other does.
    pub(super) fn family_and_count(&mut self, id: ExpressionId) -> (ExpressionId, u64) {
        match self.get(id) {
            Expression::AtMost(body, count) => {
                (self.add(Expression::AtMost(body, UNBOUNDED)), count)
            }
            Expression::Sequence(first, second) => {
                let (family, count) = with_stack(|| self.family_and_count(first));
                (self.add(Expression::Sequence(family, second)), count)
            }
            _ => (id, 0),
        }
    }
}
