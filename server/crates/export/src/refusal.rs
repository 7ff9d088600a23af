//! The failure for a construct that a form cannot express.

use procalg_spec::{
    Behaviour, BehaviourKind, Code, Declaration, Failure, Outcome, Span, Visibility,
};

/// `construct` names what the form cannot express.
pub fn refuse<T>(construct: impl Into<String>, span: Span) -> Outcome<T> {
    Err(Failure::new(Code::Inexpressible, construct).at(span))
}

/// Gives a refusal its context. The passes serve several forms, so they do not name one.
pub fn in_form<T>(form: &str, outcome: Outcome<T>) -> Outcome<T> {
    outcome.map_err(|failure| match failure.code {
        Code::Inexpressible => failure.in_context(format!("{form} cannot express this")),
        _ => failure,
    })
}

pub fn require_bound(declaration: &Declaration) -> Outcome<()> {
    if declaration.visibility != Visibility::Formal {
        return Ok(());
    }
    let name = &declaration.name;
    let construct = format!("the unbound parameter `{name}`; export a module that binds it");
    refuse(construct, declaration.span)
}

pub fn refuse_operator<T>(behaviour: &Behaviour) -> Outcome<T> {
    refuse(operator_name(behaviour), behaviour.span)
}

pub fn operator_name(behaviour: &Behaviour) -> &'static str {
    use BehaviourKind::*;
    match behaviour.kind {
        Deadlock | Silent | Action(_) | Call(..) | Sequence(_) | Choice(_) | Sum(..) => {
            "this process"
        }
        Empty => "a process that can end without a step",
        Receive(_) => "an input that binds variables",
        Invoke(_) => "a process argument",
        Merge(_) | MergeOver(..) => "a merge",
        LeftMerge(_) => "a left merge",
        CommunicationMerge(_) => "a communication merge",
        Conditional { .. } => "this conditional",
        Encapsulate(..) => "an encapsulation",
        Hide(..) => "a hiding",
        Rename(..) => "a renaming of actions",
        Interrupt(_) => "`interrupt`",
        Disrupt(_) => "`disrupt`",
        Priority(..) => "`prio`",
        Iterate(_) => "an iteration",
        Nest(_) => "a nesting",
        At(..) | Before(_) => "time",
        Allow(..) => "`allow`",
        Communicate(..) => "`comm`",
        Distribution(_) => "`dist`",
    }
}
