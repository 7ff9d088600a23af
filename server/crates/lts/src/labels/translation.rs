//! Takes the labels of a system to others: some are renamed, and then some actions are hidden.

use procalg_spec::{Code, Failure, Outcome};
use rustc_hash::FxHashMap;

use super::renaming::{Renaming, renamed};
use super::{Action, Copies, Label, LabelId, Labels, Style, ValueId};

/// It must be given the same table of labels each time, though that may grow.
pub struct Translation {
    renamings: Vec<Renaming>,
    /// For each renaming, whether some label has needed it.
    pub has_renamed: Vec<bool>,
    /// The table of the renamed labels, and the one that each was spelt for.
    spelt: Labels,
    sources: FxHashMap<LabelId, LabelId>,
    hiding: Hiding,
    pub(crate) labels: Labels,
    copies: Copies<ValueId>,
    images: Vec<Option<LabelId>>,
}

/// A name covers the action with any arguments. A label with no action left is silent.
struct Hiding {
    table: Labels,
    entries: Vec<LabelId>,
    is_used: Vec<bool>,
}

impl Translation {
    /// `hidden` has names of actions, actions with their arguments, and whole labels.
    pub fn new(renamings: Vec<Renaming>, hidden: &[String], from: &Labels) -> Self {
        let mut table = Labels::default();
        table.internal.clone_from(&from.internal);
        let entries = Vec::from_iter(hidden.iter().map(|it| table.read(it)));
        table.internal = None;
        Self {
            has_renamed: vec![false; renamings.len()],
            spelt: Labels::default(),
            sources: FxHashMap::default(),
            hiding: Hiding {
                is_used: entries.iter().map(|&it| it == LabelId::TAU).collect(),
                table,
                entries,
            },
            // Hiding alone keeps what the labels are, and not only how they are spelt.
            labels: if renamings.is_empty() {
                from.emptied()
            } else {
                Labels::default()
            },
            copies: Copies::default(),
            images: vec![Some(LabelId::TAU)],
            renamings,
        }
    }

    pub fn is_empty(&self) -> bool {
        self.renamings.is_empty() && self.hiding.entries.is_empty()
    }

    pub fn renamings(&self) -> &[Renaming] {
        &self.renamings
    }

    /// For each entry to hide, whether some label has had it.
    pub fn has_hidden(&self) -> &[bool] {
        &self.hiding.is_used
    }

    #[inline]
    pub(crate) fn image(&mut self, label: LabelId, from: &Labels) -> Outcome<LabelId> {
        match self.images.get(label.index()) {
            Some(&Some(known)) => Ok(known),
            _ => self.translate(label, from),
        }
    }

    fn translate(&mut self, label: LabelId, from: &Labels) -> Outcome<LabelId> {
        let (table, own) = match self.renamings.is_empty() {
            true => (from, label),
            false => {
                let own = self.rename(label, from)?;
                (&self.spelt, own)
            }
        };
        let shown = self.hiding.rest_of(own, table);
        let image = self.labels.import(&shown, table, &mut self.copies);
        self.images
            .resize(self.images.len().max(label.index() + 1), None);
        self.images[label.index()] = Some(image);
        Ok(image)
    }

    fn rename(&mut self, label: LabelId, from: &Labels) -> Outcome<LabelId> {
        if from.has_formals() {
            from.require_bound(&[label])?;
        }
        let text = from.whole(label, Style::default())?;
        let plain = self.spelt.read(&text);
        if *self.sources.entry(plain).or_insert(label) != label && plain != LabelId::TERMINATE {
            let message = format!(
                "two different labels of one side are spelt `{}`, so its labels cannot be renamed",
                crate::label_text(&text)
            );
            return Err(Failure::new(Code::AmbiguousLabel, message));
        }
        Ok(self
            .spelt
            .read(&renamed(&text, &self.renamings, &mut self.has_renamed)?))
    }
}

impl Hiding {
    fn rest_of(&mut self, label: LabelId, from: &Labels) -> Label {
        let bag = match from.get(label) {
            Label::Visible(bag) => bag,
            Label::Termination if self.hides(LabelId::TERMINATE) => return Label::Silent(None),
            built_in => return built_in.clone(),
        };
        if bag.len() > 1
            && self
                .entries
                .iter()
                .any(|&it| self.table.get(it).actions().len() == bag.len())
        {
            let whole = self.table.read(&from.text(label));
            if self.hides(whole) {
                return Label::Silent(None);
            }
        }
        Label::of(bag.iter().filter(|it| !self.covers(it, from)).cloned())
    }

    fn covers(&mut self, action: &Action, from: &Labels) -> bool {
        let (mut is_covered, mut may_be_listed) = (false, false);
        for (&entry, is_used) in self.entries.iter().zip(&mut self.is_used) {
            match self.table.get(entry).actions() {
                [only] if only.name != action.name => {}
                [only] if only.arguments.is_empty() => (is_covered, *is_used) = (true, true),
                [_] => may_be_listed = true,
                _ => {}
            }
        }
        // Only a name that fits is worth spelling the arguments for.
        let mut text = String::new();
        if may_be_listed && from.write_action(action, Style::default(), 1 << 20, &mut text) {
            let spelt = self.table.read(&text);
            is_covered |= self.hides(spelt);
        }
        is_covered
    }

    fn hides(&mut self, label: LabelId) -> bool {
        let fitting = self
            .entries
            .iter()
            .zip(&mut self.is_used)
            .filter(|it| *it.0 == label);
        fitting.map(|it| *it.1 = true).count() > 0
    }
}
