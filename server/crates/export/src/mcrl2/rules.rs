//! Makes equations independent of their order, which mCRL2 does not keep.

use procalg_spec::{Equation, Outcome};

use crate::refusal::refuse;
use crate::symbolic::{Case, Environment, Rule, Symbolic, Test, instantiate};
use crate::traverse::arguments;
use crate::used::{Used, equations_by_head, functions_in};

/// The equations of the functions in use, each with tests that no earlier one applies instead.
pub(super) fn unordered(symbolic: &mut Symbolic, used: &Used) -> Outcome<Vec<Rule>> {
    let source = symbolic.source();
    let by_head = equations_by_head(&source);
    let mut rules = Vec::new();
    for equations in used
        .functions
        .iter()
        .filter_map(|function| by_head.get(function))
    {
        let mut earlier: Vec<(&Equation, Rule)> = Vec::new();
        for &equation in equations {
            if equation.permutation().is_some() {
                return refuse(
                    "a permutative equation, which its rewriter would apply for ever",
                    equation.span,
                );
            }
            let rule = symbolic.rule(equation)?;
            let mut tests = Vec::new();
            for (other, other_rule) in &earlier {
                tests.extend(exclusion(symbolic, (other, other_rule), &rule)?);
            }
            tests.extend(rule.tests.iter().cloned());
            rules.extend(symbolic.decide(tests).map(|tests| Rule {
                tests,
                ..rule.clone()
            }));
            let patterns = arguments(&rule.left);
            // A pattern over another function matches stuck terms only.
            if patterns
                .iter()
                .flat_map(functions_in)
                .all(|it| symbolic.is_constructor(it))
            {
                earlier.push((equation, rule));
            }
        }
    }
    Ok(rules)
}

/// The test that `first` does not apply where `rule` does, if that can make a difference.
fn exclusion(
    symbolic: &mut Symbolic,
    (equation, first): (&Equation, &Rule),
    rule: &Rule,
) -> Outcome<Option<Test>> {
    let sums = [first, rule]
        .iter()
        .flat_map(|it| it.left.root().variables())
        .collect();
    let pairs = arguments(&first.left)
        .into_iter()
        .zip(arguments(&rule.left));
    let overlap = Case {
        sums,
        tests: pairs
            .map(|(left, right)| Test::Equal(left, right))
            .collect(),
    };
    let overlap = overlap.and(first.tests.iter().chain(&rule.tests).cloned());
    let Some((_, found)) = symbolic.solve(overlap) else {
        return Ok(None);
    };
    if instantiate(&first.right, &found) == instantiate(&rule.right, &found) {
        return Ok(None);
    }
    let (mut environment, patterns) = (Environment::default(), arguments(&equation.left));
    let mut applies = symbolic.matches(
        &patterns,
        &arguments(&rule.left),
        &mut environment,
        equation.span,
    )?;
    applies.extend(symbolic.conditions(equation, &mut environment)?);
    Ok(Some(Test::NotAll(applies)))
}
