//! Where labels from different sources meet. Ids mean nothing there, so two labels are the same if
//! an `.aut` file could not tell them apart.

use std::sync::Arc;

use procalg_spec::{Control, Dialect, Failure, Outcome, Specification};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Copies, LabelId, Labels, Style, ValueId};

const QUALIFIED: Style<'static> = Style {
    qualifies_twins: true,
    in_file: None,
};

/// Takes the labels of one table to a table of labels that were read.
#[derive(Clone, Default)]
pub struct Border {
    pub labels: Labels,
    copies: Copies<ValueId>,
}

/// The labels of two systems in one table.
pub(crate) struct Joined {
    pub labels: Labels,
    /// For each side, the new id of each label that it uses.
    pub numbers: [Vec<LabelId>; 2],
    /// Those that must be printed with their twins qualified.
    pub namesakes: FxHashSet<LabelId>,
    /// Why two labels that are different here may be the same.
    pub doubt: Option<Failure>,
}

impl Border {
    /// The plain and the qualified one.
    pub fn spellings(&mut self, labels: &Labels, label: LabelId) -> Outcome<[LabelId; 2]> {
        Ok([self.plain(labels, label)?, self.qualified(labels, label)?])
    }

    /// A text that is read here means what it would mean in the file that `labels` come from.
    pub fn beside(labels: &Labels) -> Self {
        let mut border = Self::default();
        border.labels.internal.clone_from(&labels.internal);
        border
    }

    /// The label in its plain spelling.
    pub fn plain(&mut self, from: &Labels, label: LabelId) -> Outcome<LabelId> {
        match from.get(label) {
            silent if silent.is_silent() => Ok(LabelId::TAU),
            read if from.origin.is_none() => Ok(self.labels.import(read, from, &mut self.copies)),
            _ => Ok(self.labels.read(&from.whole(label, Style::default())?)),
        }
    }

    /// The label with its twins qualified.
    pub fn qualified(&mut self, from: &Labels, label: LabelId) -> Outcome<LabelId> {
        if from.origin.is_none() || from.get(label).is_silent() {
            return self.plain(from, label);
        }
        Ok(self.labels.read(&from.whole(label, QUALIFIED)?))
    }
}

impl Labels {
    /// Those of the labels that print like another of them.
    pub(crate) fn namesakes(
        &self,
        labels: &[LabelId],
        control: &Control,
    ) -> Outcome<FxHashSet<LabelId>> {
        let (mut border, mut groups) = (Border::default(), FxHashMap::<_, Vec<_>>::default());
        for label in self.with_twins(labels) {
            control.check()?;
            groups
                .entry(border.plain(self, label)?)
                .or_default()
                .push(label);
        }
        Ok(groups
            .into_values()
            .filter(|it| it.len() > 1)
            .flatten()
            .collect())
    }

    /// Each table comes with the labels that its system uses.
    pub(crate) fn join(sides: [(&Self, &[LabelId]); 2], control: &Control) -> Outcome<Joined> {
        let address = |side: usize| sides[side].0.spec().map(Arc::as_ptr);
        let spells_termination = |spec: &Arc<Specification>| {
            spec.semantics.dialect == Dialect::Mcrl2
                && spec
                    .actions
                    .iter()
                    .any(|it| it.declaration.name == "Terminate")
        };
        match address(0) == address(1) && !sides[0].0.spec().is_some_and(spells_termination) {
            true => Joined::by_ids(sides, control),
            false => Joined::by_spelling(sides, control),
        }
    }
}

impl Joined {
    fn by_ids(sides: [(&Labels, &[LabelId]); 2], control: &Control) -> Outcome<Self> {
        let mut labels = sides[0].0.emptied();
        let numbers = sides.map(|(table, used)| {
            let (mut numbers, mut copies) = (vec![LabelId::TAU; table.count()], Copies::default());
            for &label in used {
                numbers[label.index()] = labels.import(table.get(label), table, &mut copies);
            }
            numbers
        });
        let all = Vec::from_iter(labels.ids());
        Ok(Self {
            namesakes: labels.namesakes(&all, control)?,
            doubt: labels.require_distinct(&all).err(),
            labels,
            numbers,
        })
    }

    /// A spelling is qualified on both sides if either has namesakes with it, or has it qualified.
    fn by_spelling(sides: [(&Labels, &[LabelId]); 2], control: &Control) -> Outcome<Self> {
        // At most one side was read, so one map of copies serves both.
        let mut border = Border::default();
        let mut numbers = sides.map(|(table, _)| vec![LabelId::TAU; table.count()]);
        for ((table, used), numbers) in sides.iter().zip(&mut numbers) {
            for &label in *used {
                control.check()?;
                numbers[label.index()] = border.plain(table, label)?;
            }
        }
        let plain_count = border.labels.count();
        let (mut ambiguous, mut twins) = (FxHashSet::default(), Vec::new());
        for (side, (table, used)) in sides.iter().enumerate() {
            let namesakes = table.namesakes(used, control)?;
            for label in table.with_twins(used) {
                control.check()?;
                let qualified = border.qualified(table, label)?;
                if namesakes.contains(&label) || qualified.index() < plain_count {
                    ambiguous.insert(numbers[side][label.index()]);
                }
                twins.push((side, label, qualified));
            }
        }
        for (side, label, qualified) in twins {
            let number = &mut numbers[side][label.index()];
            if ambiguous.contains(number) {
                *number = qualified;
            }
        }
        Ok(Self {
            labels: border.labels,
            numbers,
            namesakes: FxHashSet::default(),
            doubt: sides
                .iter()
                .find_map(|(table, used)| table.require_bound(used).err()),
        })
    }
}
