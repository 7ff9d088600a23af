//! What formulas and paths share in dealing with the labels that they name.

use procalg_lts::{Label, Labels, label_text};
use procalg_spec::{Code, Mention, MentionedLabel, Polarity, Warning};
use smol_str::{SmolStr, format_smolstr};

/// The name of an action as a label has it.
pub(crate) fn written_name(name: &SmolStr, polarity: Polarity) -> SmolStr {
    match polarity {
        Polarity::Plain => name.clone(),
        Polarity::Output => format_smolstr!("'{name}"),
    }
}

/// Whether a label that was read has an action that the specification of `labels` lacks.
pub(crate) fn is_undeclared(label: &Label, labels: &Labels) -> bool {
    let Some(spec) = labels.spec() else {
        return false;
    };
    label.actions().iter().any(|action| {
        // A twin has its module before its name, and may have a number after it.
        let name = action
            .name
            .rsplit('.')
            .next()
            .and_then(|it| it.split('#').next());
        !spec
            .actions
            .indices()
            .any(|it| Some(&*spec.action_name(it)) == name)
    })
}

pub(crate) fn absent_label(mention: &Mention) -> Warning {
    let text = match &mention.label {
        MentionedLabel::Quoted(text) => text,
        _ => mention.excerpt.text().trim_matches('"'),
    };
    let message = format!("no step has the label `{}`", label_text(text));
    Warning::new(Code::AbsentLabel, message).at(mention.excerpt.clone())
}
