//! Two systems as one, with one table of labels.

use procalg_spec::Outcome;

use super::prefix::Known;
use crate::labels::Alphabet;
use crate::reduce::minimise;
use crate::{Budget, Equivalence, LabelId, Labels, Lts, StateId, Step};

pub(super) struct Joint {
    pub lts: Lts,
    /// The left and the right initial state.
    pub roots: [StateId; 2],
    /// A state whose steps are not known has only a loop with this label, the last of the table.
    pub open: LabelId,
}

impl Joint {
    pub(super) fn new(sides: [Known; 2], budget: &Budget) -> Outcome<Self> {
        let size = sides.iter().map(Known::size).sum();
        budget.reserve("comparing", size, 12 * size)?;
        let mut alphabet = Alphabet::default();
        let tables = sides.each_ref().map(|side| {
            let texts = side.lts.labels.iter();
            texts
                .map(|(_, text)| alphabet.intern(text))
                .collect::<Vec<_>>()
        });
        let mut labels: Labels = alphabet.labels;
        let open = labels.twin(LabelId::TAU);
        let roots = [0, sides[0].state_count].map(StateId::from_usize);
        let (mut lts, mut row) = (Lts::empty(labels), Vec::new());
        for ((side, table), root) in sides.into_iter().zip(tables).zip(roots) {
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
        Ok(Self { lts, roots, open })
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

    pub(super) fn texts(&self, labels: &[LabelId]) -> Vec<String> {
        labels
            .iter()
            .map(|&label| self.lts.labels.text(label).to_owned())
            .collect()
    }
}
