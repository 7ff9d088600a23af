//! Solving guards, and matching modulo permutative equations.

use std::sync::Arc;

use procalg_rewrite::{Constraint, NARROWING_BUDGET, Rewriter, TermId};
use procalg_spec::{Control, Outcome};

use crate::{number_variables, with_lazy_numbers, with_numbers};

/// Each solution of a guard over `n` and `m`, as its values for them and what is left to decide.
fn solutions(guard: &str) -> Outcome<Vec<String>> {
    let flat = with_lazy_numbers("");
    let variables = number_variables(&flat);
    let mut rewriter = Rewriter::new(Arc::clone(flat.spec()), Control::default());
    let unknowns = variables
        .iter()
        .map(|it| rewriter.unknown(&it.name, it.sort, 0));
    let unknowns: Vec<_> = unknowns.collect();
    let guard = rewriter.evaluate_term(&flat.open_term(guard, None, &variables)?, &unknowns)?;
    let mut found = Vec::new();
    for solution in rewriter.solve(&[Constraint::Holds(guard, true)], NARROWING_BUDGET)? {
        let mut parts = Vec::new();
        for &unknown in &unknowns {
            let value = rewriter.substitute(unknown, &solution.bindings)?;
            parts.push(rewriter.text(value));
        }
        parts.extend(
            solution
                .residual
                .iter()
                .map(|&it| rewriter.constraint_text(it)),
        );
        found.push(parts.join(" "));
    }
    found.sort();
    Ok(found)
}

#[test]
fn a_guard_bounds_an_infinite_sort() -> Outcome<()> {
    assert_eq!(solutions("less(n, s(s(0)))")?, ["0 ?m", "s(0) ?m"]);
    assert_eq!(
        solutions("eq(plus(n, m), s(s(0)))")?,
        ["0 s(s(0))", "s(0) s(0)", "s(s(0)) 0"]
    );
    assert!(solutions("less(s(n), s(0))")?.is_empty());
    Ok(())
}

#[test]
fn either_conjunct_may_be_the_one_that_bounds() -> Outcome<()> {
    assert_eq!(solutions("and(eq(n, m), less(m, s(0)))")?, ["0 0"]);
    Ok(())
}

#[test]
fn a_guard_with_endless_solutions_stays_open() -> Outcome<()> {
    assert_eq!(solutions("eq(n, m)")?, ["?n ?m eq(?n,?m)"]);
    Ok(())
}

#[test]
fn a_pattern_takes_any_element_of_a_bag() -> Outcome<()> {
    let flat = with_numbers(
        "sorts BAG  functions none : -> BAG  add : NAT # BAG -> BAG  variables b : -> BAG
         equations [1] add(x, add(y, b)) = add(y, add(x, b))",
    );
    let mut variables = number_variables(&flat);
    variables[1].sort = flat.sort("BAG")?;
    let mut rewriter = Rewriter::new(Arc::clone(flat.spec()), Control::default());
    let pattern = rewriter.template(&flat.open_term("add(n, m)", None, &variables)?);
    let bag = flat.term("add(0, add(s(0), add(0, none)))", None)?;
    let bag = rewriter.evaluate_term(&bag, &[])?;
    let matches = rewriter.match_patterns(&[pattern], &[bag], &variables, &[])?;
    let text = |values: &[TermId]| [0, 1].map(|index| rewriter.text(values[index]));
    let found: Vec<_> = matches.iter().map(|it| text(&it.environment)).collect();
    assert_eq!(
        found,
        [
            ["0", "add(0,add(s(0),none))"],
            ["s(0)", "add(0,add(0,none))"]
        ]
    );
    Ok(())
}
