//! Two systems as one, with one table of labels.

use procalg_spec::{Failure, Outcome};
use rustc_hash::FxHashSet;

use super::Side;
use super::prefix::Known;
use super::witness::{Ending, Witness};
use crate::labels::{Joined, Style};
use crate::lifting::Trace;
use crate::reduce::minimise;
use crate::{Budget, Equivalence, LabelId, Labels, Lts, StateId, Step};

pub(super) struct Joint {
    pub lts: Lts,
    /// The left and the right initial state.
    pub roots: [StateId; 2],
    /// A state whose steps are not known has only a loop with this label, the first after the table.
    pub open: LabelId,
    pub namesakes: FxHashSet<LabelId>,
    /// For each side, what the labels that it uses have become.
    pub images: [Vec<Option<LabelId>>; 2],
    /// Why a difference that is found may be none.
    pub doubt: Option<Failure>,
}

impl Joint {
    pub(super) fn new(sides: [Known; 2], tables: [&Labels; 2], budget: &Budget) -> Outcome<Self> {
        let size = sides.iter().map(Known::size).sum();
        budget.reserve("comparing", size, 12 * size)?;
        let used = sides.each_ref().map(|side| side.lts.used_labels());
        let Joined {
            labels,
            numbers,
            namesakes,
            doubt,
        } = Labels::join(
            [(tables[0], &used[0]), (tables[1], &used[1])],
            &budget.control,
        )?;
        let images = [0, 1].map(|side| {
            let mut images = vec![None; numbers[side].len()];
            for label in used[side].iter().chain(&[LabelId::TAU]) {
                images[label.index()] = Some(numbers[side][label.index()]);
            }
            images
        });
        let open = LabelId::from_usize(labels.count());
        let roots = [0, sides[0].state_count].map(StateId::from_usize);
        let (mut lts, mut row) = (Lts::empty(labels), Vec::new());
        for ((side, table), root) in sides.into_iter().zip(numbers).zip(roots) {
            for state in side.lts.states() {
                budget.poll(state.index())?;
                row.extend(side.lts.steps(state).iter().map(|step| Step {
                    label: table[step.label.index()],
                    target: root + step.target.index(),
                }));
                lts.push_state(&mut row);
            }
            for state in side.lts.state_count()..side.state_count {
                row.push(Step {
                    label: open,
                    target: root + state,
                });
                lts.push_state(&mut row);
            }
        }
        Ok(Self {
            lts,
            roots,
            open,
            namesakes,
            images,
            doubt,
        })
    }

    pub(super) fn minimised(mut self, equivalence: Equivalence, budget: &Budget) -> Outcome<Self> {
        self.lts = minimise(self.lts, equivalence, &mut self.roots, budget)?;
        Ok(self)
    }

    pub(super) fn is_open(&self, state: StateId) -> bool {
        self.lts
            .steps(state)
            .last()
            .is_some_and(|step| step.label == self.open)
    }

    /// A label of its own for the first steps under a rooted equivalence.
    pub(super) fn as_first(&self, label: LabelId) -> LabelId {
        self.open + 1 + label.index()
    }

    pub(super) fn is_first(&self, label: LabelId) -> bool {
        label > self.open
    }

    /// The label of the table that a label of a step stands for.
    pub(super) fn listed(&self, label: LabelId) -> LabelId {
        match self.is_first(label) {
            true => label - self.open.index() - 1,
            false if label == self.open => LabelId::TAU,
            false => label,
        }
    }

    pub(super) fn witness(
        &self,
        side: Side,
        labels: &[LabelId],
        is_weak: bool,
        ending: Ending,
    ) -> Witness {
        let labels = labels.iter().map(|&it| self.listed(it)).collect();
        Witness {
            trace: Trace {
                labels,
                is_weak,
                is_rooted: false,
            },
            images: self.images[side as usize].clone(),
            ending,
        }
    }

    /// The labels as a trace has them.
    pub(super) fn trace(&self, labels: &[LabelId]) -> Vec<String> {
        labels
            .iter()
            .map(|&it| self.lts.labels.text(self.listed(it)))
            .collect()
    }

    /// The label as a sentence has it, which tells it from its namesakes.
    pub(super) fn text(&self, label: LabelId) -> String {
        crate::words::label_text(&self.lts.labels.shown(self.listed(label), self.style(label)))
    }

    pub(super) fn texts(&self, labels: &[LabelId]) -> Vec<String> {
        labels.iter().map(|&label| self.text(label)).collect()
    }

    /// The label as a formula has it, unless it is too long for one.
    pub(super) fn uncut(&self, label: LabelId) -> Option<String> {
        self.lts.labels.uncut(self.listed(label), self.style(label))
    }

    fn style(&self, label: LabelId) -> Style<'static> {
        Style {
            qualifies_twins: self.namesakes.contains(&self.listed(label)),
            in_file: None,
        }
    }
}
