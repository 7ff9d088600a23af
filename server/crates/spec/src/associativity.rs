//! Whether the grouping of merges matters.

use std::collections::HashMap;

use crate::{ActionId, Communication, Specification};

impl Specification {
    /// Whether three partners communicate alike however they are grouped. `||` is associative only
    /// then, and otherwise a merge of more than two operands groups to the right.
    pub fn has_associative_merge(&self) -> bool {
        let mut results: HashMap<ActionId, HashMap<ActionId, Option<ActionId>>> = HashMap::new();
        for rule in &self.communications {
            let [first, second] = rule.partners();
            for (one, other) in [(first, second), (second, first)] {
                results.entry(one).or_default().insert(other, rule.result());
            }
        }
        let result = |one, other| results.get(&one)?.get(&other).copied();
        let is_direct = |rule| matches!(rule, &Communication::Direct { .. });
        let all_direct = self.communications.iter().all(is_direct);
        self.communications.iter().all(|rule| {
            let [a, b] = rule.partners();
            let thirds = rule.result().and_then(|ab| results.get(&ab));
            thirds.into_iter().flatten().all(|(&c, &abc)| {
                let regrouped = |one, other| result(one, result(other, c)??);
                all_direct && regrouped(a, b) == Some(abc) && regrouped(b, a) == Some(abc)
            })
        })
    }
}
