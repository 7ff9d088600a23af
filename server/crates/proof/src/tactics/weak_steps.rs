//! Weak bisimilarity on the graph of some linear equations, with the paths that show it.

use procalg_lts::{Action, Budget, Equivalence, Label, LabelId, Labels, LtsBuilder};
use procalg_spec::Outcome;
use rustc_hash::{FxHashMap, FxHashSet};
use smol_str::ToSmolStr;

use super::law;
use super::linear::{END, Graph, StateId, Step};
use crate::expression::{Expression, Scope};
use crate::kernel::Theorem;
use crate::theory::Theory;

pub struct WeakSteps<'a> {
    graph: &'a Graph,
    classes: Vec<procalg_lts::StateId>,
    /// `X = X + a . Y`, by `X` and the weak step.
    absorptions: FxHashMap<(StateId, Step), Theorem>,
}

impl<'a> WeakSteps<'a> {
    pub fn of(graph: &'a Graph, budget: &Budget) -> Outcome<Self> {
        let (mut builder, mut labels) = (LtsBuilder::default(), Labels::default());
        let mut heads = FxHashMap::from_iter([(Expression::silent(), LabelId::TAU)]);
        let mut new_label = || {
            labels.intern(Label::of([Action {
                name: labels.count().to_smolstr(),
                declaration: None,
                arguments: Default::default(),
            }]))
        };
        let vertex = |state: StateId| procalg_lts::StateId::new(state.index());
        // Only what is reached gets a class.
        let (entry, entering) = (vertex(graph.states.next_idx()), new_label());
        builder.add(vertex(END), new_label(), vertex(END));
        for state in graph.states.indices() {
            for step in graph.moves(state) {
                let label = heads.entry(step.head.clone());
                let label = *label.or_insert_with(&mut new_label);
                builder.add(vertex(state), label, vertex(step.target));
            }
        }
        for state in graph.states.indices() {
            builder.add(entry, entering, vertex(state));
        }
        let lts = builder.finish(entry, graph.states.len() + 1, labels);
        let (_, classes) = procalg_lts::reduce_with_classes(lts, Equivalence::Weak, budget)?;
        Ok(Self {
            graph,
            classes: classes.expect("a bisimilarity has classes"),
            absorptions: FxHashMap::default(),
        })
    }

    pub fn are_bisimilar(&self, one: StateId, other: StateId) -> bool {
        self.classes[one.index()] == self.classes[other.index()]
    }

    /// A shortest non-empty path from `state` that answers a step: the same head, to a bisimilar target.
    pub fn answer(&self, state: StateId, wanted: &Step) -> Option<Vec<&'a Step>> {
        // Each step that was taken, with the one before it and whether the head has been seen.
        let mut taken: Vec<(&Step, Option<usize>, bool)> = Vec::new();
        let mut seen = FxHashSet::default();
        let (mut before, mut has_head) = (None, wanted.is_silent());
        let mut steps = &self.graph.states[state].steps[..];
        loop {
            for step in steps {
                let fits = step.is_silent() || (!has_head && step.head == wanted.head);
                let has_head = has_head || !step.is_silent();
                if !fits || !seen.insert((step.target, has_head)) {
                    continue;
                }
                if has_head && self.are_bisimilar(step.target, wanted.target) {
                    let earlier = std::iter::successors(before, |&it: &usize| taken[it].1);
                    let mut path = vec![step];
                    path.extend(earlier.map(|it| taken[it].0));
                    path.reverse();
                    return Some(path);
                }
                taken.push((step, before, has_head));
            }
            let next = before.map_or(0, |it| it + 1);
            let &(step, _, has_head_there) = taken.get(next)?;
            (before, has_head, steps) = (Some(next), has_head_there, self.graph.moves(step.target));
        }
    }

    /// For a path of silent steps around at most one action `a`, from `X` to `Y`: `X = X + a . Y`.
    pub fn absorption(
        &mut self,
        theory: &mut Theory,
        from: StateId,
        path: &[&Step],
    ) -> Outcome<Theorem> {
        let (first, rest) = path.split_first().expect("a path has a step");
        let visible = path.iter().find(|step| !step.is_silent());
        let weak = Step {
            head: visible.unwrap_or(first).head.clone(),
            target: rest.last().unwrap_or(first).target,
        };
        let key = (from, weak);
        if let Some(known) = self.absorptions.get(&key) {
            return Ok(known.clone());
        }
        let (equation, summand) = (&self.graph.states[from].equation, self.graph.summand(first));
        let doubled = equation.right().or(&summand);
        let direct = equation.clone().then_rearranged(theory, &doubled)?;
        let mut absorption = direct.then_in(0, equation.clone().reversed())?;
        if !rest.is_empty() {
            let further = self.absorption(theory, first.target, rest)?;
            let through = through(theory, first, &summand, further)?;
            absorption = transitive(theory, absorption, through)?;
        }
        self.absorptions.insert(key, absorption.clone());
        Ok(absorption)
    }
}

/// From `Z = Z + b . Y`, that the summand `a . Z` of a step absorbs the weak step to `Y`.
fn through(
    theory: &mut Theory,
    step: &Step,
    summand: &Expression,
    further: Theorem,
) -> Outcome<Theorem> {
    let start = Theorem::reflexive(&Scope::default(), summand);
    if step.is_silent() {
        // skip . Z = skip . Z + Z
        let source = summand.or(further.left());
        let inclusion = start.then_law_reversed(theory, law("SKPACP_T2"), &source)?;
        return transitive(theory, inclusion, further);
    }
    // a . Z = a . (skip . Y + Z) = a . (skip . Y + Z) + a . Y
    let further = further.by(theory, "ALT_COMM")?;
    let widened = start.then_in(1, further.clone())?.by(theory, "SKPACP_T3")?;
    widened.at(&[0], |part| part.then_in(1, further.reversed()))
}

/// From `x = x + y` and `y = y + z`, `x = x + z`.
fn transitive(theory: &mut Theory, outer: Theorem, inner: Theorem) -> Outcome<Theorem> {
    let regrouped = outer.clone().then_in(1, inner)?.by(theory, "ALT_ASSOC")?;
    regrouped.then_in(0, outer.reversed())
}
