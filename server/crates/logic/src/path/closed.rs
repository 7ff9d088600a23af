//! A path that binds no variable as an [`Observer`]. A mode is what is left of the path.
//!
//! On one machine each `*` is taken to have no count. That makes no difference to runs that are too short to use
//! one up.

use procalg_lts::{Action, Border, Goal, LabelId, Labels, Observer, PathSystem, Reaction, ValueId};
use procalg_spec::{Outcome, Path, PathId, PathNode, StepPattern, Symbol, Term};
use smol_str::SmolStr;

use super::expression::{ExpressionId, Expressions};
use super::{Expectations, Expected};

pub(super) struct ClosedPath {
    expressions: Expressions,
    start: ExpressionId,
    /// Their classes follow the two of their own.
    patterns: Vec<(PathId, Pattern)>,
    border: Border,
    is_weak: bool,
    horizon: usize,
}

enum Pattern {
    Silent,
    /// Whether it is hidden, its name, and its arguments.
    Action(bool, SmolStr, Vec<Argument>),
    /// The name and the values of each action of a visible multi-action. Sorted.
    Bag(Vec<(SmolStr, Vec<Option<ValueId>>)>),
    Spelling(LabelId),
    Except(Vec<Pattern>),
}

enum Argument {
    Any,
    /// It may be undefined.
    Value(Option<ValueId>),
}

const ANY: u64 = 1;
const SILENT: u64 = 2;
const FIRST_PATTERN: u32 = 2;

impl ClosedPath {
    /// `None` for a path of another form.
    pub(super) fn new(
        system: &mut dyn PathSystem,
        path: &Path,
        expected: &Expectations,
        border: &Border,
        is_weak: bool,
    ) -> Outcome<Option<Self>> {
        if !expected.labels.iter().all(is_told_by_label)
            || expected.variables.iter().any(|it| it != "_")
            || path.step_variables > 0
            || system.labels().has_formals()
        {
            return Ok(None);
        }
        let (mut path, mut patterns, mut horizon) = (path.clone(), Vec::new(), u64::MAX);
        for (id, node) in path.nodes.iter_mut_enumerated() {
            match node {
                PathNode::Step(pattern) => {
                    patterns.push((id, Pattern::new(pattern, expected, system)?))
                }
                PathNode::AtMost(_, count) if !system.has_remote_states() => {
                    horizon = horizon.min(count.take().unwrap_or(u64::MAX))
                }
                _ => {}
            }
        }
        let mut expressions = Expressions::default();
        Ok(
            (patterns.len() <= (u64::BITS - FIRST_PATTERN) as usize).then(|| Self {
                start: expressions.add_path(&path),
                border: border.clone(),
                horizon: usize::try_from(horizon).unwrap_or(usize::MAX),
                expressions,
                patterns,
                is_weak,
            }),
        )
    }
}

/// Whether the label of a listed step is enough to tell if it fits.
fn is_told_by_label(expected: &Expected) -> bool {
    let is_closed = |it: &Term| it.root().is_closed();
    match expected {
        Expected::AnySilent | Expected::Spelling(_) => true,
        Expected::Bag(parts) => parts.iter().flat_map(|it| &it.1).all(is_closed),
        // A listed step does not say what it hides if that is open, but a path can fill it.
        Expected::Action {
            is_silent: true,
            arguments,
            ..
        } => arguments.iter().all(is_variable),
        Expected::Action { arguments, .. } => {
            arguments.iter().all(|it| is_closed(it) || is_variable(it))
        }
    }
}

fn is_variable(term: &Term) -> bool {
    matches!(term.root().symbol(), Symbol::Variable(_))
}

impl Observer for ClosedPath {
    fn first_mode(&self) -> u32 {
        self.start.raw()
    }

    fn classes_of(&mut self, label: LabelId, labels: &Labels) -> Outcome<u64> {
        if label == LabelId::TERMINATE {
            return Ok(0);
        }
        let mut classes = if labels.get(label).is_silent() {
            ANY | SILENT
        } else {
            ANY
        };
        for ((_, pattern), bit) in self.patterns.iter().zip(FIRST_PATTERN..) {
            classes |= u64::from(pattern.fits(label, labels, &mut self.border)?) << bit;
        }
        Ok(classes)
    }

    fn reaction(&mut self, mode: u32, offered: u64) -> Reaction {
        let (expression, mut reaction) = (ExpressionId::from_raw(mode), Reaction::default());
        let endings = self.expressions.endings(expression);
        reaction.add_goal(
            (endings.anywhere || endings.when_stuck && offered == 0).then_some(Goal::Here),
        );
        for (pattern, rest) in self.expressions.steps(expression) {
            let class =
                1 << (FIRST_PATTERN as usize + self.patterns.partition_point(|it| it.0 < pattern));
            match self.expressions.endings(rest).anywhere {
                true => reaction.add_goal((offered & class != 0).then_some(Goal::After(class))),
                false => reaction.add_move(class, rest.raw()),
            }
        }
        if self.is_weak {
            reaction.add_move(SILENT, mode);
        }
        reaction
    }

    fn horizon(&self) -> usize {
        self.horizon
    }
}

impl Pattern {
    fn new(
        pattern: &StepPattern,
        expected: &Expectations,
        system: &mut dyn PathSystem,
    ) -> Outcome<Self> {
        Ok(match pattern {
            StepPattern::Any | StepPattern::Variable(_) => Self::Except(Vec::new()),
            StepPattern::Except(patterns) => {
                let patterns = patterns.iter().map(|it| Self::new(it, expected, system));
                Self::Except(patterns.collect::<Outcome<_>>()?)
            }
            StepPattern::Label(mention) => match &expected.labels[*mention] {
                Expected::AnySilent => Self::Silent,
                Expected::Bag(parts) => {
                    let mut bag = Vec::new();
                    for (name, arguments) in parts {
                        let values = arguments.iter().map(|it| system.evaluate(it.root(), &[]));
                        bag.push((name.clone(), values.collect::<Outcome<_>>()?));
                    }
                    bag.sort_unstable();
                    Self::Bag(bag)
                }
                Expected::Spelling(label) => Self::Spelling(*label),
                Expected::Action {
                    is_silent,
                    name,
                    arguments,
                } => {
                    let values = arguments.iter().map(|it| match is_variable(it) {
                        true => Ok(Argument::Any),
                        false => system.evaluate(it.root(), &[]).map(Argument::Value),
                    });
                    Self::Action(*is_silent, name.clone(), values.collect::<Outcome<_>>()?)
                }
            },
        })
    }

    fn fits(&self, label: LabelId, labels: &Labels, border: &mut Border) -> Outcome<bool> {
        let actual = labels.get(label);
        Ok(match self {
            Self::Silent => actual.is_silent(),
            Self::Bag(wanted) => {
                let part = |it: &Action| {
                    (
                        it.name.clone(),
                        Vec::from_iter(it.arguments.iter().copied().map(Some)),
                    )
                };
                let mut bag = Vec::from_iter(actual.actions().iter().map(part));
                bag.sort_unstable();
                bag == *wanted
            }
            Self::Spelling(spelling) => border.spellings(labels, label)?.contains(spelling),
            Self::Action(is_silent, name, values) => matches!(actual.actions(), [action]
                if (*is_silent, name) == (actual.is_silent(), &action.name)
                    && values.len() == action.arguments.len()
                    && values.iter().zip(&action.arguments).all(|(it, &value)| it.fits(value))),
            Self::Except(patterns) => {
                let mut fitting = patterns.iter().map(|it| it.fits(label, labels, border));
                !fitting.find(|it| *it != Ok(false)).unwrap_or(Ok(false))?
            }
        })
    }
}

impl Argument {
    fn fits(&self, value: ValueId) -> bool {
        match *self {
            Self::Any => true,
            Self::Value(wanted) => wanted == Some(value),
        }
    }
}
