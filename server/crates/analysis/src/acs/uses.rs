//! What the processes do with each action. ACS has no declarations, so a question is checked against this.

use std::collections::BTreeSet;

use procalg_spec::{
    ActionId, Behaviour, BehaviourKind, Code, Label, Polarity, Specification, Symbol, Term, listed,
};
use rustc_hash::FxHashMap;

use crate::diagnostic::nearest;

#[derive(Default)]
pub(crate) struct Uses {
    /// By the name of the action, with the quote of an output.
    arities: FxHashMap<String, BTreeSet<usize>>,
    /// The quoted constants in the arguments of actions and calls.
    pub constants: BTreeSet<String>,
}

impl Uses {
    /// `other` is a process that is not part of the specification.
    pub fn of(spec: &Specification, other: Option<&Behaviour>) -> Self {
        let mut uses = Self::default();
        let mut arities: FxHashMap<ActionId, BTreeSet<usize>> = FxHashMap::default();
        let mut renamings = Vec::new();
        let definitions = spec.processes.iter().flat_map(|it| &it.definitions);
        let mut pending: Vec<_> = definitions.map(|it| &it.body).chain(other).collect();
        while let Some(behaviour) = pending.pop() {
            match &behaviour.kind {
                BehaviourKind::Action(term) | BehaviourKind::Receive(term) => {
                    arities
                        .entry(term.action)
                        .or_default()
                        .insert(term.arguments.len());
                    uses.add_constants(&term.arguments);
                }
                BehaviourKind::Call(_, arguments) => uses.add_constants(arguments),
                BehaviourKind::Rename(pairs, _) => renamings.extend_from_slice(pairs),
                _ => {}
            }
            pending.extend(behaviour.operands());
        }
        let mut changed: Vec<ActionId> = arities.keys().copied().collect();
        while let Some(action) = changed.pop() {
            for &(_, new) in renamings.iter().filter(|it| it.0 == action) {
                let (given, own) = (arities[&action].clone(), arities.entry(new).or_default());
                if !own.is_superset(&given) {
                    own.extend(given);
                    changed.push(new);
                }
            }
        }
        let named = arities
            .into_iter()
            .map(|(id, counts)| (spec.action_name(id), counts));
        uses.arities = named.collect();
        uses
    }

    fn add_constants(&mut self, terms: &[Term]) {
        for node in terms.iter().flat_map(|term| term.root().postfix()) {
            if let Symbol::Text(text) = &node.symbol {
                self.constants.insert(text.to_string());
            }
        }
    }

    /// Whether some process has this input.
    pub fn has(&self, action: &str) -> bool {
        self.arities.contains_key(action)
    }

    /// Why no step can have this label.
    pub fn fault(&self, label: &Label) -> Option<(Code, String)> {
        self.fault_of(label, false)
    }

    /// A silent step is known by the name of its partners, whichever has the quote.
    fn fault_of(&self, label: &Label, is_hidden: bool) -> Option<(Code, String)> {
        let (name, polarity, arguments) = match label {
            Label::Silent(hidden) => return self.fault_of(hidden.as_deref()?, true),
            Label::Multi(parts) => return parts.iter().find_map(|it| self.fault_of(it, is_hidden)),
            Label::Visible {
                name,
                polarity,
                arguments,
            } => (name, *polarity, arguments),
        };
        let [own, other] = match polarity {
            Polarity::Plain => [name.to_string(), format!("'{name}")],
            Polarity::Output => [format!("'{name}"), name.to_string()],
        };
        let arities = self.arities.get(&own);
        let Some(arities) = arities.or(self.arities.get(&other).filter(|_| is_hidden)) else {
            let names = self.arities.keys().map(String::as_str);
            let meant = Some(other.as_str()).filter(|it| self.arities.contains_key(*it));
            let meant = meant.or_else(|| nearest(&own, names.clone()).or(nearest(&other, names)));
            let advice = meant.map_or(String::new(), |it| format!("; did you mean `{it}`?"));
            let message = format!("no process has the action `{own}`{advice}");
            return Some((Code::UnresolvedName, message));
        };
        if arities.contains(&arguments.len()) {
            return None;
        }
        let counts = listed(
            arities.iter().map(|it| crate::wording::arguments(*it)),
            "or",
        );
        let message = format!(
            "the processes give `{own}` {counts}, not {}",
            arguments.len()
        );
        Some((Code::TypeMismatch, message))
    }
}
