//! Finds the variables that an input binds and that nothing outside a code mentions. They have no
//! value when that code starts, so its states need no room for them.

use index_vec::IndexVec;
use procalg_spec::{BehaviourKind, Definition, Term, VariableId};

use super::CodeId;

/// For one definition, whose codes are made from the inside out.
pub(super) struct Locals(IndexVec<VariableId, Mentions>);

#[derive(Clone, Default)]
struct Mentions {
    is_received: bool,
    /// Those for which no code has been made. That of a head stays.
    left: usize,
    first: Option<CodeId>,
}

impl Locals {
    pub(super) fn of(definition: &Definition) -> Self {
        let mut all = IndexVec::from_vec(vec![Mentions::default(); definition.variables.len()]);
        let mut count = |term: &Term, is_received| {
            for variable in term.root().variables() {
                let mentions: &mut Mentions = &mut all[variable];
                mentions.left += 1;
                mentions.is_received |= is_received;
            }
        };
        definition.patterns.iter().for_each(|it| count(it, false));
        let mut pending = vec![&definition.body];
        while let Some(behaviour) = pending.pop() {
            let is_input = matches!(behaviour.kind, BehaviourKind::Receive(_));
            super::compile::terms(&behaviour.kind)
                .into_iter()
                .for_each(|it| count(it, is_input));
            pending.extend(behaviour.operands());
        }
        Self(all)
    }

    pub(super) fn note(&mut self, code: CodeId, terms: &[&Term]) {
        for variable in terms.iter().flat_map(|it| it.root().variables()) {
            self.0[variable].left -= 1;
            self.0[variable].first.get_or_insert(code);
        }
    }

    /// Whether it is local to the codes from `start` on.
    pub(super) fn is_local(&self, variable: VariableId, start: CodeId) -> bool {
        let mentions = &self.0[variable];
        mentions.is_received && mentions.left == 0 && mentions.first >= Some(start)
    }
}
