//! What the forms share in taking, or refusing, the numbers of the machine.

use procalg_spec::{Number, Outcome, SortId, Specification, Symbol, Term};

use crate::declare::generated;
use crate::refusal::refuse;
use crate::traverse::symbols;

pub fn number_sort(spec: &Specification) -> Option<SortId> {
    spec.sorts.position(|sort| sort.numbers().is_some())
}

pub fn literals(term: &Term) -> impl Iterator<Item = &Number> {
    symbols(term).filter_map(|symbol| match symbol {
        Symbol::Number(number) => Some(number),
        _ => None,
    })
}

/// For a form that has no numbers, and would need these sorts.
pub fn refuse_numbers(
    spec: &Specification,
    sorts: impl IntoIterator<Item = SortId>,
) -> Outcome<()> {
    let mut sorts = sorts.into_iter().map(|it| &spec.sorts[it]);
    let Some(sort) = sorts.find(|it| it.numbers().is_some()) else {
        return Ok(());
    };
    let (name, module) = (
        &sort.declaration.name,
        &spec.modules[sort.declaration.module].name,
    );
    let construct = format!("the built-in numbers of the sort `{name}`, from `{module}`");
    refuse(construct, generated(spec, "").span)
}

/// A literal has no sort of its own, so the passes take it to be of the only one.
pub fn require_one_number_sort(spec: &Specification) -> Outcome<()> {
    let mut sorts = spec.sorts.iter().filter(|it| it.numbers().is_some());
    let (Some(first), Some(second)) = (sorts.next(), sorts.next()) else {
        return Ok(());
    };
    let module = &spec.modules[first.declaration.module].name;
    let (first, second) = (&first.declaration.name, &second.declaration.name);
    let construct =
        format!("two sorts of built-in numbers from `{module}`, `{first}` and `{second}`");
    refuse(construct, generated(spec, "").span)
}
