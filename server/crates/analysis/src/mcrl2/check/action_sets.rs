//! Checks the sets of `allow`, `block`, `hide`, `rename` and `comm`.

use procalg_spec::Code;
use procalg_syntax::ast::mcrl2::{self as ast, ActionOperatorKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Checker;
use crate::mcrl2::notes::alternatives;
use crate::mcrl2::sort::Sort;
use crate::mcrl2::tree::{ActionName, BehaviourKind};

impl<'a> Checker<'a> {
    pub(super) fn action_operator(&mut self, written: &ast::ActionOperator) -> BehaviourKind {
        let mut rules = Vec::new();
        for rule in written.rules() {
            let actions: Vec<_> = rule.actions().map(|it| self.action_name(&it)).collect();
            rules.push((actions, rule.result().map(|it| self.action_name(&it))));
        }
        let (body, rules) = (self.process(written.body()), rules.into_iter());
        match written.kind() {
            ActionOperatorKind::Allow => BehaviourKind::Allow(rules.map(|it| it.0).collect(), body),
            ActionOperatorKind::Block => {
                BehaviourKind::Block(rules.flat_map(|it| it.0).collect(), body)
            }
            ActionOperatorKind::Hide => {
                BehaviourKind::Hide(rules.flat_map(|it| it.0).collect(), body)
            }
            ActionOperatorKind::Rename => {
                let pairs: Vec<_> = rules.filter_map(|mut it| it.0.pop().zip(it.1)).collect();
                self.check_renamings(&pairs);
                BehaviourKind::Rename(pairs, body)
            }
            ActionOperatorKind::Comm => {
                let rules: Vec<_> = rules.filter_map(|it| Some((it.0, it.1?))).collect();
                rules
                    .iter()
                    .for_each(|it| _ = self.check_sorts(&it.0, &it.1));
                self.check_overlap(&rules);
                BehaviourKind::Comm(rules, body)
            }
        }
    }

    fn action_name(&mut self, written: &ast::NameRef) -> ActionName {
        let (name, range, signature) = (written.text(), written.range(), self.signature);
        match signature.actions_named(&name) {
            [] => self.unresolved(written, "action", signature.names.actions.keys()),
            all => {
                _ = self
                    .notes
                    .uses(range, all.iter().map(|&it| signature.actions[it].site))
            }
        }
        ActionName { name, range }
    }

    /// The parameters of each overload. `None` if there is an error about the name.
    fn overloads(&self, action: &ActionName) -> Option<Vec<&'a [Sort]>> {
        let signature = self.signature;
        let all = signature.actions_named(&action.name);
        let is_known = !all.is_empty() && !signature.names.unreadable.contains(&action.name);
        is_known.then(|| {
            all.iter()
                .map(|&it| &signature.actions[it].parameters[..])
                .collect()
        })
    }

    fn check_renamings(&mut self, pairs: &[(ActionName, ActionName)]) {
        let mut seen = FxHashSet::default();
        for (from, to) in pairs {
            let (Some(old), Some(new)) = (self.overloads(from), self.overloads(to)) else {
                continue;
            };
            if !seen.insert(&from.name) {
                let message = format!("`{}` is renamed twice", from.name);
                self.notes.error(Code::BadRenaming, from.range, message);
            } else if !old.iter().any(|it| new.contains(it)) {
                let message = format!(
                    "{} cannot be renamed to {}, as their sorts differ",
                    self.headings(from, &old),
                    self.headings(to, &new)
                );
                self.notes.error(Code::TypeMismatch, to.range, message);
            }
        }
    }

    /// Each overload of a party must be one of the other parties and of the result too.
    fn check_sorts(&mut self, parties: &[ActionName], result: &ActionName) -> Option<()> {
        let all = parties.iter().chain([result]);
        let all = all.map(|it| Some((it, self.overloads(it)?)));
        let all: Vec<_> = all.collect::<Option<_>>()?;
        for (party, overloads) in &all[..parties.len()] {
            for sorts in overloads {
                if let Some((other, own)) = all.iter().find(|it| !it.1.contains(sorts)) {
                    let message = format!(
                        "the actions of a communication must have the same sorts, but here are {} and {}",
                        self.headings(party, &[sorts]),
                        self.headings(other, own)
                    );
                    self.notes.error(Code::TypeMismatch, other.range, message);
                    return None;
                }
            }
        }
        Some(())
    }

    fn check_overlap(&mut self, rules: &[(Vec<ActionName>, ActionName)]) {
        let mut rule_of = FxHashMap::default();
        for (position, (parties, _)) in rules.iter().enumerate() {
            let mut known = parties.iter().filter(|it| self.overloads(it).is_some());
            if let Some(party) =
                known.find(|it| *rule_of.entry(&it.name).or_insert(position) != position)
            {
                let message = format!(
                    "`{}` is already part of another communication of this `comm`; \
                     an action can be in only one",
                    party.name
                );
                self.notes
                    .error(Code::CommunicationConflict, party.range, message);
            }
        }
        for (position, (_, result)) in rules.iter().enumerate() {
            if rule_of.get(&result.name).is_some_and(|it| *it != position) {
                let message = format!(
                    "`{}` is the result of one communication and part of another; \
                     put the other in a second `comm` around this one",
                    result.name
                );
                self.notes
                    .error(Code::CommunicationConflict, result.range, message);
            }
        }
    }

    fn headings(&self, action: &ActionName, overloads: &[&[Sort]]) -> String {
        alternatives(
            overloads
                .iter()
                .map(|it| self.signature.heading_text(&action.name, it)),
        )
    }
}
