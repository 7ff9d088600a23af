//! Makes actions of a stored system silent.

use std::sync::Arc;

use crate::labels::{Action, Copies, Label};
use crate::{LabelId, Lts};

impl Lts {
    /// Takes each action whose name, or whose name with its arguments, is listed out of the labels.
    /// A label with no action left is silent. Also gives the entries that no label has.
    pub fn hide(mut self, entries: &[String]) -> (Lts, Vec<&String>) {
        let (mut old, own) = (Arc::unwrap_or_clone(self.labels), self.steps.iter());
        let mut is_used = vec![false; old.count()];
        own.for_each(|step| is_used[step.label.index()] = true);
        let hidden: Vec<LabelId> = entries.iter().map(|entry| old.read(entry)).collect();
        let mut is_found: Vec<bool> = hidden.iter().map(|&it| it == LabelId::TAU).collect();
        let mut is_hidden = |label: LabelId, action: Option<&Action>| {
            let mut fits_any = false;
            for (&entry, is_found) in hidden.iter().zip(&mut is_found) {
                let fits = entry == label || action.is_some_and(|it| covers(old.get(entry), it));
                *is_found |= fits;
                fits_any |= fits;
            }
            fits_any
        };
        let (mut labels, mut copies) = (old.emptied(), Copies::default());
        let mut images = vec![LabelId::TAU; is_used.len()];
        for label in old
            .ids()
            .filter(|it| is_used.get(it.index()) == Some(&true))
        {
            let image = match old.get(label) {
                Label::Visible(bag) => {
                    Label::of(bag.iter().filter(|it| !is_hidden(label, Some(it))).cloned())
                }
                _ if is_hidden(label, None) => Label::Silent(None),
                built_in => built_in.clone(),
            };
            images[label.index()] = labels.import(&image, &old, &mut copies);
        }
        for step in &mut self.steps {
            step.label = images[step.label.index()];
        }
        self.labels = Arc::new(labels);
        self.sort_rows();
        let absent = entries.iter().zip(is_found).filter(|it| !it.1);
        (self, absent.map(|it| it.0).collect())
    }
}

/// A name alone covers the action with any arguments.
fn covers(entry: &Label, action: &Action) -> bool {
    matches!(entry.actions(), [only] if only == action || only.arguments.is_empty() && only.name == action.name)
}
