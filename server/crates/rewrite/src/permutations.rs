//! The ways to write a normal form modulo the permutative equations.

use std::sync::Arc;

use procalg_spec::{Code, Failure, Outcome};
use rustc_hash::FxHashMap;

use crate::rewriter::{Rewriter, Template};
use crate::rules::Rule;
use crate::terms::TermId;
use crate::traverse::TermList;

#[derive(Clone, Default)]
pub(crate) struct Variants {
    known: FxHashMap<TermId, Arc<[TermId]>>,
    /// The number of searches under way, each for a subterm of the one before.
    depth: usize,
}

/// The general search takes time exponential in its depth, so it never comes near this one.
const MAX_DEPTH: usize = 24;
const MAX_VARIANTS: usize = 10_000;

impl Rewriter {
    /// The applications that equal a closed normal form modulo the permutative equations, and
    /// whose arguments are normal forms. The first is the term itself.
    pub(crate) fn variants(&mut self, term: TermId) -> Outcome<Arc<[TermId]>> {
        if let Some(known) = self.variants.known.get(&term) {
            return Ok(Arc::clone(known));
        }
        let rules = Arc::clone(&self.rules);
        let rules = rules.at(&self.terms, term).iter();
        let mut rules: Vec<_> = rules.filter(|rule| rule.is_permutative).collect();
        rules.dedup_by_key(|rule| rule.equation);
        let variants = if let [rule] = rules[..]
            && let Some(spine) = self.bag_spine(rule)
        {
            self.bag_variants(term, spine)?
        } else {
            self.variants.depth += 1;
            let variants = self.searched_variants(term, &rules);
            self.variants.depth -= 1;
            variants?
        };
        let variants: Arc<[TermId]> = variants.into();
        self.variants.known.insert(term, Arc::clone(&variants));
        Ok(variants)
    }

    pub(crate) fn is_permuted(&self, term: TermId) -> bool {
        self.rules
            .at(&self.terms, term)
            .iter()
            .any(|rule| rule.is_permutative)
    }

    /// For a rule that swaps two cells of a chain, as `add(i,add(j,b)) = add(j,add(i,b))` does,
    /// the argument that holds the rest of the chain.
    fn bag_spine(&mut self, rule: &Rule) -> Option<usize> {
        let terms = &mut self.terms;
        let outer = rule.left;
        let is_cell = |&term: &TermId| terms.head(term) == terms.head(outer);
        let spine = terms.arguments(outer).iter().position(is_cell)?;
        let inner = terms.arguments(outer)[spine];
        let has_only_variables = terms.slots(outer).len() == 2 * terms.arguments(outer).len() - 1
            && terms.subterms(outer, |_| true).len() == terms.slots(outer).len() + 2;
        let lower = terms.with_argument(outer, spine, terms.arguments(inner)[spine]);
        let swaps = terms.with_argument(inner, spine, lower) == rule.right;
        let is_unconditional = self.spec.equations[rule.equation].conditions.is_empty();
        (has_only_variables && swaps && is_unconditional).then_some(spine)
    }

    /// Each cell of the chain in front of all the others.
    fn bag_variants(&mut self, term: TermId, spine: usize) -> Outcome<Vec<TermId>> {
        let mut cells = Vec::new();
        let mut variants = Vec::new();
        let mut cell = term;
        while self.terms.head(cell) == self.terms.head(term) {
            self.poll(term, 0)?;
            let below = self.terms.arguments(cell)[spine];
            let mut rest = below;
            for &above in cells.iter().rev() {
                rest = self.terms.with_argument(above, spine, rest);
                rest = self.normalise(rest)?;
            }
            let variant = self.terms.with_argument(cell, spine, rest);
            if !variants.contains(&variant) {
                variants.push(variant);
            }
            cells.push(cell);
            cell = below;
        }
        Ok(variants)
    }

    /// Applies the rules at the root, in any order, until nothing new comes.
    fn searched_variants(&mut self, term: TermId, rules: &[&Rule]) -> Outcome<Vec<TermId>> {
        let mut variants = vec![term];
        let mut next = 0;
        while let Some(&variant) = variants.get(next) {
            next += 1;
            self.poll(term, 0)?;
            if self.variants.depth > MAX_DEPTH || variants.len() > MAX_VARIANTS {
                let message = format!(
                    "`{}` can be written in too many ways to match it modulo the permutative \
                     equations. An equation like `add(i,add(j,b)) = add(j,add(i,b))`, as the only \
                     permutative one of its function, has no such limit",
                    self.brief_text(term)
                );
                return Err(Failure::new(Code::PermutationLimit, message));
            }
            for rule in rules {
                for result in self.permuted(variant, rule)? {
                    if !variants.contains(&result) {
                        variants.push(result);
                    }
                }
            }
        }
        Ok(variants)
    }

    fn permuted(&mut self, variant: TermId, rule: &Rule) -> Outcome<Vec<TermId>> {
        let spec = Arc::clone(&self.spec);
        let equation = &spec.equations[rule.equation];
        let patterns = self.terms.arguments(rule.left).iter();
        let patterns: Vec<_> = patterns.map(|&pattern| Template(pattern)).collect();
        let values = TermList::from_slice(self.terms.arguments(variant));
        let unset = vec![TermId::UNSET; equation.variables.len()];
        let mut results = Vec::new();
        'matches: for found in
            self.match_patterns(&patterns, &values, &equation.variables, &unset)?
        {
            let environment = &found.environment;
            for condition in &equation.conditions {
                let sides = [&condition.left, &condition.right];
                let binds = |side: &&procalg_spec::Term| {
                    side.root()
                        .variables()
                        .any(|id| environment[id.index()] == TermId::UNSET)
                };
                if sides.iter().any(binds)
                    || self.evaluate_term(sides[0], environment)?
                        != self.evaluate_term(sides[1], environment)?
                {
                    continue 'matches;
                }
            }
            let mut arguments = TermList::from_slice(self.terms.arguments(rule.right));
            for argument in &mut arguments {
                *argument = self.evaluate(Template(*argument), environment)?;
            }
            results.push(self.terms.make(self.terms.head(variant), &arguments));
        }
        Ok(results)
    }
}
