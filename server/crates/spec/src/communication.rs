//! The rules by which two actions communicate.

use std::collections::HashMap;

use serde::{Deserialize, Serialize};

use crate::{ActionId, ActionTerm, Binder, Span, Specification, Variables};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Communication {
    /// The partners communicate when their argument lists are equal, and the result takes that list.
    Direct {
        partners: [ActionId; 2],
        /// `None` for a silent step, which is known by the name of the partners.
        result: Option<ActionId>,
        span: Span,
    },
    /// `a(x) | b(f(x)) = c(x) for x in S`. A binder whose variable does not occur asks nothing.
    Pattern {
        variables: Variables,
        binders: Vec<Binder>,
        partners: [ActionTerm; 2],
        result: ActionTerm,
        span: Span,
    },
}

impl Communication {
    pub fn partners(&self) -> [ActionId; 2] {
        match self {
            Self::Direct { partners, .. } => *partners,
            Self::Pattern { partners, .. } => [partners[0].action, partners[1].action],
        }
    }

    pub fn result(&self) -> Option<ActionId> {
        match self {
            Self::Direct { result, .. } => *result,
            Self::Pattern { result, .. } => Some(result.action),
        }
    }

    pub fn span(&self) -> Span {
        match self {
            Self::Direct { span, .. } | Self::Pattern { span, .. } => *span,
        }
    }

    /// Whether it asks for equal arguments and no more, and gives them to its result.
    pub fn is_plain(&self) -> bool {
        let Self::Pattern {
            binders,
            partners,
            result,
            ..
        } = self
        else {
            return true;
        };
        result.is_general(binders) && partners.iter().all(|it| it.arguments == result.arguments)
    }
}

impl Specification {
    /// Whether three partners communicate alike however they are grouped. `||` is associative only
    /// then, and otherwise a merge of more than two operands groups to the right.
    pub fn has_associative_merge(&self) -> bool {
        if self.communications.iter().all(|it| it.result().is_none()) {
            return true;
        }
        let mut rules: HashMap<ActionId, HashMap<ActionId, Vec<&Communication>>> = HashMap::new();
        for rule in &self.communications {
            let [first, second] = rule.partners();
            for (one, other) in [(first, second), (second, first)] {
                let partners = rules.entry(one).or_default();
                partners.entry(other).or_default().push(rule);
            }
        }
        // `None` also where the result depends on the arguments.
        let result = |one, other| {
            let all = rules.get(&one)?.get(&other)?;
            let first = all.first()?.result();
            let agrees = |rule: &&Communication| rule.is_plain() && rule.result() == first;
            all.iter().all(agrees).then_some(first)
        };
        self.communications.iter().all(|rule| {
            let [a, b] = rule.partners();
            let thirds = rule.result().and_then(|ab| rules.get(&ab));
            thirds.into_iter().flat_map(HashMap::keys).all(|&c| {
                let grouped = |one, two, three| result(one, result(two, three)??);
                let abc = grouped(c, a, b);
                abc.is_some() && grouped(a, b, c) == abc && grouped(b, a, c) == abc
            })
        })
    }
}
