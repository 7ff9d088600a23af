//! Fills the same open terms with many lists of values.
//!
//! Nested sums give a product of cases, as in `send(pair(get(?i,keys),get(?j,keys)))`. Each part
//! under the constructors depends on few unknowns, and is evaluated once for each of their values.

use procalg_rewrite::TermId;
use procalg_spec::{Outcome, Symbol};
use rustc_hash::FxHashMap;

use super::Solver;
use crate::state::Values;

/// The parts of some terms, each after its arguments.
pub(super) struct Stencil(Vec<Part>);

enum Part {
    Constructor(Symbol, usize),
    Term {
        term: TermId,
        unknowns: Vec<TermId>,
        /// By the values of the unknowns.
        results: FxHashMap<Values, TermId>,
    },
}

/// Deeper constructors are left within their parts.
const MAX_DEPTH: usize = 6;

impl Solver {
    pub(super) fn stencil(&self, terms: impl IntoIterator<Item = TermId>) -> Stencil {
        let mut parts = Vec::new();
        for term in terms {
            self.add_parts(term, 0, &mut parts);
        }
        Stencil(parts)
    }

    fn add_parts(&self, term: TermId, depth: usize, parts: &mut Vec<Part>) {
        match self.rewriter.symbol(term) {
            Some(symbol)
                if depth < MAX_DEPTH
                    && !self.rewriter.is_closed(term)
                    && !self.sets.is_defined(&symbol) =>
            {
                let arguments = self.rewriter.arguments(term);
                for &argument in arguments {
                    self.add_parts(argument, depth + 1, parts);
                }
                parts.push(Part::Constructor(symbol, arguments.len()));
            }
            _ => {
                let mut unknowns = Vec::new();
                self.rewriter.collect_unknowns(term, &mut unknowns);
                parts.push(Part::Term {
                    term,
                    unknowns,
                    results: FxHashMap::default(),
                });
            }
        }
    }

    /// The normal form of each term of the stencil under the bindings.
    pub(super) fn fill_stencil(
        &mut self,
        stencil: &mut Stencil,
        bindings: &[(TermId, TermId)],
    ) -> Outcome<Values> {
        let value = |unknown: &TermId| {
            bindings
                .iter()
                .find(|it| it.0 == *unknown)
                .map_or(*unknown, |it| it.1)
        };
        let mut stack = Values::new();
        for part in &mut stencil.0 {
            let result = match part {
                Part::Constructor(symbol, arity) => {
                    let first = stack.len() - *arity;
                    let result = self.rewriter.apply(symbol, &stack[first..])?;
                    stack.truncate(first);
                    result
                }
                Part::Term {
                    term,
                    unknowns,
                    results,
                } => {
                    let values: Values = unknowns.iter().map(value).collect();
                    match results.get(&values) {
                        Some(&known) => known,
                        None => {
                            let result = self.rewriter.substitute(*term, bindings)?;
                            self.warn_of_division_in(result);
                            *results.entry(values).or_insert(result)
                        }
                    }
                }
            };
            stack.push(result);
        }
        Ok(stack)
    }
}
