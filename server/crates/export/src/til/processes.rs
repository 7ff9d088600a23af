//! Process expressions as TIL writes them.

use procalg_spec::{Behaviour, BehaviourKind, Guard, Outcome};

use super::keys::{Layout, Object};
use super::tuples::{Tuples, counted};
use crate::refusal::refuse_operator;

impl Tuples<'_> {
    pub(super) fn behaviour(&mut self, behaviour: &Behaviour) -> Outcome<String> {
        use BehaviourKind::*;
        let is_flat = self.layout == Layout::Flat;
        let either = |long, short| if is_flat { long } else { short };
        // The name of the operator, whether it counts its operands, and what comes before them.
        let (operator, is_counted, mut operands) = match &behaviour.kind {
            Deadlock => return Ok("<delta>".to_owned()),
            Silent => return Ok(either("<skip>", "<i>").to_owned()),
            Action(action) => return Ok(self.action(action)),
            Call(process, arguments) => {
                return Ok(self.application(Object::Process(*process), arguments));
            }
            Sequence(_) => (either("seq", "s"), true, Vec::new()),
            Choice(_) => (either("alt", "a"), true, Vec::new()),
            Merge(_) => (either("par", "p"), true, Vec::new()),
            LeftMerge(_) => ("lmg", true, Vec::new()),
            CommunicationMerge(_) => ("cmrg", true, Vec::new()),
            Interrupt(_) => ("interrupt", true, Vec::new()),
            Disrupt(_) => ("disrupt", true, Vec::new()),
            Iterate(_) => ("star", true, Vec::new()),
            Nest(_) => ("sharp", true, Vec::new()),
            Priority(sets, _) => (
                "prio",
                false,
                sets.iter().map(|&set| self.key(Object::Set(set))).collect(),
            ),
            Sum(binder, _) => (either("sum", "A"), false, vec![self.bind(binder)]),
            MergeOver(binder, _) => (either("merge", "P"), false, vec![self.bind(binder)]),
            Encapsulate(set, _) => (
                either("encaps", "e"),
                false,
                vec![self.key(Object::Set(*set))],
            ),
            Hide(set, _) => (
                either("hide", "h"),
                false,
                vec![self.key(Object::Set(*set))],
            ),
            Rename(pairs, _) => (
                "rename",
                false,
                vec![self.key(Object::Renaming(pairs.clone()))],
            ),
            Conditional {
                guard: Guard::Equal(left, right),
                otherwise: None,
                ..
            } => (
                either("if", "f"),
                false,
                vec![self.term(left), self.term(right)],
            ),
            _ => return refuse_operator(behaviour),
        };
        for operand in behaviour.operands() {
            operands.push(self.behaviour(operand)?);
        }
        Ok(if is_counted {
            counted(operator, operands)
        } else {
            format!("<{operator}>({})", operands.join(" "))
        })
    }
}
