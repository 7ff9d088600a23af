//! Finds the few definitions of a process whose heads may match a call, among very many.

use indexmap::IndexMap;
use procalg_rewrite::{Rewriter, TermId};
use procalg_spec::{Builtin, Definition, Symbol, TermRef, Visibility};
use rustc_hash::{FxBuildHasher, FxHashMap};
use smallvec::SmallVec;

use crate::state::Values;

/// Fewer definitions than this are tried one by one.
const FEW_DEFINITIONS: usize = 8;
/// Constants that lie deeper in a pattern are left to the matching.
const MAX_DEPTH: usize = 6;

/// The rank of an argument, and then the ranks on the way down in it.
type Position = SmallVec<[usize; 2]>;

/// The definitions, grouped by where their heads have constants, and then by those constants.
pub(crate) struct HeadIndex(IndexMap<Vec<Position>, FxHashMap<Values, Vec<usize>>, FxBuildHasher>);

impl HeadIndex {
    pub(crate) fn of(definitions: &[Definition], rewriter: &mut Rewriter) -> Option<Self> {
        if definitions.len() < FEW_DEFINITIONS || rewriter.has_formals() {
            return None;
        }
        let mut index = Self(IndexMap::default());
        for (rank, definition) in definitions.iter().enumerate() {
            let (mut positions, mut constants) = (Vec::new(), Values::new());
            let patterns = definition.patterns.iter().enumerate();
            let mut pending = Vec::from_iter(
                patterns.map(|(rank, it)| (Position::from_elem(rank, 1), it.root())),
            );
            while let Some((position, pattern)) = pending.pop() {
                if let Some(constant) = constant(pattern, rewriter) {
                    positions.push(position);
                    constants.push(constant);
                } else if position.len() < MAX_DEPTH && is_free(pattern.symbol(), rewriter) {
                    let below = |rank| position.iter().copied().chain([rank]).collect();
                    let arguments = pattern.arguments().into_iter().enumerate();
                    pending.extend(arguments.map(|(rank, it)| (below(rank), it)));
                }
            }
            let group = index.0.entry(positions).or_default();
            group.entry(constants).or_default().push(rank);
        }
        Some(index)
    }

    /// In the order of the source. `None` if the arguments are not plain enough to tell.
    pub(crate) fn candidates(
        &self,
        arguments: &[TermId],
        rewriter: &Rewriter,
    ) -> Option<Vec<usize>> {
        if !arguments.iter().all(|&it| rewriter.is_closed(it)) {
            return None;
        }
        let at = |position: &Position| {
            let argument = *arguments.get(position[0])?;
            position[1..].iter().try_fold(argument, |term, &rank| {
                rewriter.arguments(term).get(rank).copied()
            })
        };
        let mut ranks = Vec::new();
        for (positions, group) in &self.0 {
            let constants: Option<Values> = positions.iter().map(at).collect();
            ranks.extend(
                constants
                    .and_then(|it| group.get(&it))
                    .into_iter()
                    .flatten(),
            );
        }
        ranks.sort_unstable();
        // The matching explains a call that fails because a term is stuck.
        let is_stuck = || {
            arguments
                .iter()
                .any(|&it| !rewriter.stuck_calls(it).is_empty())
        };
        (!ranks.is_empty() || !is_stuck()).then_some(ranks)
    }
}

/// A pattern that matches one term and no other.
fn constant(pattern: TermRef, rewriter: &mut Rewriter) -> Option<TermId> {
    if !pattern
        .postfix()
        .iter()
        .all(|it| is_free(&it.symbol, rewriter))
    {
        return None;
    }
    let mut stack = Vec::new();
    for node in pattern.postfix() {
        let arguments = stack.split_off(stack.len() - node.arity as usize);
        stack.push(rewriter.copy(&node.symbol, &arguments));
    }
    stack.pop()
}

fn is_free(symbol: &Symbol, rewriter: &Rewriter) -> bool {
    match *symbol {
        Symbol::Variable(_) => false,
        Symbol::Builtin(builtin) => matches!(builtin, Builtin::Nil | Builtin::Cons),
        Symbol::Function(id) => {
            let function = &rewriter.spec().functions[id];
            !rewriter.has_equations(id) && function.declaration.visibility != Visibility::Formal
        }
        _ => true,
    }
}
