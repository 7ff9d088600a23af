//! Finds the equations that can never be applied, because an earlier one always is.

use procalg_spec::{Code, Equation, Symbol, Term, TermRef, VariableId};
use rustc_hash::FxHashMap;

use super::verdict::range;
use crate::{Diagnostic, File, Place};

/// How many earlier equations with variables each equation is compared with.
const MAX_COMPARISONS: usize = 100;

/// The related place counts from where the spans do.
pub(crate) fn hidden_equations(file: File, equations: &[Equation]) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    let mut closed: FxHashMap<&Term, &Equation> = FxHashMap::default();
    let mut open: FxHashMap<&Symbol, Vec<&Equation>> = FxHashMap::default();
    for equation in equations {
        let earlier = open.entry(equation.left.root().symbol()).or_default();
        let mut candidates = earlier
            .iter()
            .copied()
            .chain(closed.get(&equation.left).copied());
        if let Some(first) = candidates.find(|first| contradicts(first, equation)) {
            let name = first
                .tag
                .as_ref()
                .map_or("an earlier one".to_owned(), |tag| format!("[{tag}]"));
            let message = format!(
                "this equation is never applied, because {name} matches first; swap the two"
            );
            let warning = Diagnostic::warning(Code::HiddenEquation, range(equation.span), message);
            let range = range(first.span);
            found.push(warning.with_related(Place { file, range }, "this one matches first"));
        } else if !equation.conditions.is_empty() || may_be_permutative(equation) {
            continue;
        } else if equation.left.root().is_closed() {
            closed.entry(&equation.left).or_insert(equation);
        } else if earlier.len() < MAX_COMPARISONS {
            earlier.push(equation);
        }
    }
    found
}

/// Such an equation is not applied to every term that it matches.
pub(super) fn may_be_permutative(equation: &Equation) -> bool {
    let [left, right] = [&equation.left, &equation.right].map(|side| side.root().postfix());
    let is_variable = |symbol: &Symbol| matches!(symbol, Symbol::Variable(_));
    let mut pairs = left
        .iter()
        .zip(right)
        .map(|(left, right)| (&left.symbol, &right.symbol));
    left.len() == right.len()
        && pairs.all(|(left, right)| left == right || is_variable(left) && is_variable(right))
}

/// Whether `first` applies wherever `later` does, and gives another term. A later equation that only
/// spells out a case of the first is harmless.
fn contradicts(first: &Equation, later: &Equation) -> bool {
    let Some(values) = matching(first.left.root(), later.left.root()) else {
        return false;
    };
    first
        .right
        .substitute(|variable| Some(values.get(&variable)?.to_term()))
        != later.right
}

pub(crate) fn matching<'a>(
    pattern: TermRef,
    term: TermRef<'a>,
) -> Option<FxHashMap<VariableId, TermRef<'a>>> {
    let mut values = FxHashMap::default();
    // Both are walked from the root backwards, which visits the same places in the same order.
    let mut rest = term.postfix();
    for node in pattern.postfix().iter().rev() {
        let subterm = TermRef::last_of(rest)?;
        let consumed = match node.symbol {
            Symbol::Variable(id) if *values.entry(id).or_insert(subterm) == subterm => {
                subterm.postfix().len()
            }
            Symbol::Variable(_) => return None,
            _ if node.symbol == *subterm.symbol() => 1,
            _ => return None,
        };
        rest = &rest[..rest.len() - consumed];
    }
    Some(values)
}
