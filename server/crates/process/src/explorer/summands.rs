//! Works out the guards and summands of a linear process, for given values of its parameters.

use procalg_lts::LabelId;
use procalg_rewrite::{Rewriter, Template, TermId};
use procalg_spec::{Failure, Outcome};
use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use super::layout::Layout;
use super::plan::{Part, parts_of};
use crate::filter::FilterId;
use crate::labels::LabelTable;
use crate::program::{CodeId, Kind, Test};
use crate::state::{State, Values};
use crate::stepper::Stepper;

/// The parameters are the fields of a key. Their first values are number 0.
pub(super) struct Summands {
    pub stepper: Stepper,
    pub layout: Layout<TermId>,
    pub labels: LabelTable,
    body: CodeId,
    /// What stands around the process.
    filter: FilterId,
    /// The label that an atom has with these values. `None` if it is blocked.
    atoms: FxHashMap<(CodeId, Values), Option<LabelId>>,
}

/// Each with the values that it gives to the parameters that its summand writes.
type Steps = SmallVec<[(LabelId, Values); 1]>;

const MAX_ATOMS: usize = 1 << 16;

impl Summands {
    /// For a state that has a [`Plan`](super::plan::Plan).
    pub(super) fn new(stepper: Stepper, initial: State) -> Self {
        let (filter, body, values) = parts_of(&stepper, initial).expect("the state has a plan");
        let mut layout = Layout::new(values.len());
        for (field, &value) in values.iter().enumerate() {
            layout.intern(field, value);
        }
        Self {
            labels: LabelTable::new(&stepper.spec),
            stepper,
            layout,

            body,
            filter,
            atoms: FxHashMap::default(),
        }
    }

    /// The values of the parameters, as an environment.
    pub(super) fn environment(&self, key: &[u64]) -> Vec<TermId> {
        let count = self.stepper.program.codes[self.body].free.len();
        let values: Values = (0..count)
            .map(|field| self.layout.read(field, key))
            .collect();
        self.stepper.environment(self.body, &values).into_vec()
    }

    pub(super) fn holds(&mut self, guard: Test, environment: &[TermId]) -> Outcome<bool> {
        let rewriter = &mut self.stepper.rewriter;
        let mut value = |side| {
            rewriter
                .evaluate_once(side, environment)
                .map_err(|it| it.at(guard.span))
        };
        let (left, right) = (value(guard.left)?, guard.right.map(value).transpose()?);
        match right {
            Some(right) => self.stepper.guard_value([left, right], guard.span),
            None => (rewriter.truth(left)).ok_or_else(|| rewriter.stuck_guard(left).at(guard.span)),
        }
    }

    /// Appends the label of each step of a summand, and the bits that it writes in a key of `width`
    /// words. They are wrong if the layout has outgrown that.
    pub(super) fn write_steps(
        &mut self,
        (summand, part): (CodeId, &Part),
        environment: &[TermId],
        (words, width): (&mut Vec<u64>, usize),
    ) -> Outcome<()> {
        for (label, values) in self.steps(summand, part, environment)? {
            words.push(label.raw().into());
            let key = words.len();
            words.resize(key + width, 0);
            for (&field, value) in part.writes.iter().zip(values) {
                let local = self.layout.intern(field, value);
                if self.layout.width() == width {
                    self.layout.flip(field, local.raw(), &mut words[key..]);
                }
            }
        }
        Ok(())
    }

    /// The stepper makes a state of each target, so it is spared where the label is known.
    fn steps(&mut self, summand: CodeId, part: &Part, environment: &[TermId]) -> Outcome<Steps> {
        let atom = self.atom(summand, environment);
        let known = atom.as_ref().and_then(|atom| self.atoms.get(atom));
        if let (Some(&label), Some(updates)) = (known, &part.updates) {
            let Some(label) = label else {
                return Ok(Steps::new());
            };
            if let Some(values) = values(&mut self.stepper.rewriter, updates, environment) {
                return Ok(smallvec![(label, values)]);
            }
        }
        let steps = self.stepped(summand, &part.writes, environment)?;
        if let Some(atom) = atom.filter(|_| self.atoms.len() < MAX_ATOMS) {
            self.atoms.insert(atom, steps.first().map(|step| step.0));
        }
        Ok(steps)
    }

    /// The atom that starts a summand without sums or choices, with its values.
    fn atom(&mut self, summand: CodeId, environment: &[TermId]) -> Option<(CodeId, Values)> {
        let Stepper {
            program, rewriter, ..
        } = &mut self.stepper;
        let Kind::Then(atom, _) = program.codes[summand].kind else {
            return None;
        };
        match &program.codes[atom].kind {
            Kind::Action(_, arguments) => Some((atom, values(rewriter, arguments, environment)?)),
            _ => Some((atom, Values::new())),
        }
    }

    fn stepped(
        &mut self,
        summand: CodeId,
        writes: &[usize],
        environment: &[TermId],
    ) -> Outcome<Steps> {
        let state = self.stepper.thunk(summand, environment);
        let state = self.stepper.filtered(self.filter, state);
        let mut targets = Vec::new();
        let take = |label, target| targets.push((label, target));
        self.stepper.closed_steps(state, &mut self.labels, take)?;
        let step = |(label, target)| match parts_of(&self.stepper, target) {
            Some((_, body, values)) if body == self.body => {
                Ok((label, writes.iter().map(|&field| values[field]).collect()))
            }
            _ => Err(self.failed_call(target)),
        };
        targets.into_iter().map(step).collect()
    }

    pub(super) fn bytes(&self) -> usize {
        let atoms = self.atoms.capacity() * size_of::<(CodeId, Values, Option<LabelId>)>();
        self.stepper.bytes() + self.layout.bytes() + self.labels.bytes() + atoms
    }

    /// A call is left as it is only if its arguments cannot be evaluated, as stepping it will show.
    fn failed_call(&mut self, target: State) -> Failure {
        let stepped = self.stepper.expand(target, &mut Vec::new());
        stepped.expect_err("a call whose arguments have values is entered")
    }
}

/// `None` on a failure, which the stepper then meets and places.
fn values(
    rewriter: &mut Rewriter,
    templates: &[Template],
    environment: &[TermId],
) -> Option<Values> {
    let value = |&template: &Template| rewriter.evaluate_once(template, environment).ok();
    templates.iter().map(value).collect()
}
