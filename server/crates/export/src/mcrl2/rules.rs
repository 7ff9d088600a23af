//! Makes equations independent of their order, which mCRL2 does not keep.

use procalg_spec::{Builtin, Equation, Outcome, SortId, Symbol, Term, TermRef};

use super::numbers::without_literal_patterns;
use super::overlaps::Overlaps;
use crate::builtins::named_truths;

use crate::refusal::refuse;
use crate::symbolic::{Case, Environment, Rule, Symbolic, Test, instantiate};
use crate::traverse::{arguments, rebuild};
use crate::used::{Used, equations_by_head, functions_in};

/// The most equations that one equation is split into.
const MAX_CASES: usize = 256;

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
        let mut overlaps = Overlaps::new();
        for &equation in equations {
            if equation.permutation().is_some() {
                return refuse(
                    "a permutative equation, which its rewriter would apply for ever",
                    equation.span,
                );
            }
            let mut functions = functions_in(&equation.left).map(|it| &source.functions[it]);
            if let Some(computed) = functions.find(|it| it.primitive.is_some()) {
                let construct = format!(
                    "a pattern over `{}`, which is built in",
                    computed.declaration.name
                );
                return refuse(construct, equation.span);
            }
            let rule = symbolic.rule(equation)?;
            let mut tests = Vec::new();
            for index in overlaps.candidates(symbolic, &rule.left) {
                let (other, other_rule) = &earlier[index];
                tests.extend(exclusion(symbolic, (other, other_rule), &rule)?);
            }
            tests.extend(rule.tests.iter().cloned());
            rules.extend(by_cases(
                symbolic,
                Rule {
                    tests,
                    ..rule.clone()
                },
            ));
            let patterns = arguments(&rule.left);
            // A pattern over another function matches stuck terms only.
            if patterns
                .iter()
                .flat_map(functions_in)
                .all(|it| symbolic.is_constructor(it))
            {
                overlaps.insert(symbolic, &rule.left, earlier.len());
                earlier.push((equation, rule));
            }
        }
    }
    Ok(rules
        .into_iter()
        .map(|it| without_literal_patterns(symbolic, it))
        .collect())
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

/// While the condition of an `if` is open, mCRL2 rewrites both branches, and a recursion in one of
/// them would not end. So each branch that computes gets an equation of its own.
fn by_cases(symbolic: &mut Symbolic, rule: Rule) -> Vec<Rule> {
    let (mut pending, mut cases) = (vec![rule], Vec::new());
    while let Some(rule) = pending.pop() {
        let Some(tests) = symbolic.decide(rule.tests.clone()) else {
            continue;
        };
        let Some(choice) = computing_if(symbolic, &rule.right).filter(|_| cases.len() < MAX_CASES)
        else {
            cases.push(Rule { tests, ..rule });
            continue;
        };
        let parts = arguments(&choice);
        for (constant, holds) in named_truths(&symbolic.spec, symbolic.sort_of(&parts[0])) {
            let right = rebuild(
                &rule.right,
                |it| it == choice.root().symbol(),
                |symbol, operands| match Term::apply(symbol.clone(), operands) {
                    term if term == choice => parts[if holds { 1 } else { 2 }].clone(),
                    term => term,
                },
            );
            let tests = tests
                .iter()
                .cloned()
                .chain([Test::Equal(parts[0].clone(), constant)])
                .collect();
            pending.push(Rule {
                tests,
                left: rule.left.clone(),
                right,
            });
        }
    }
    cases
}

/// The outermost `if` that has more than constructors in a branch.
fn computing_if(symbolic: &Symbolic, term: &Term) -> Option<Term> {
    let mut pending = vec![term.root()];
    while let Some(term) = pending.pop() {
        let operands = term.arguments();
        let computes = |branch: &TermRef<'_>| {
            functions_in(&branch.to_term()).any(|it| !symbolic.is_constructor(it))
        };
        if *term.symbol() == Symbol::Builtin(Builtin::If) && operands[1..].iter().any(computes) {
            return Some(term.to_term());
        }
        pending.extend(operands);
    }
    None
}

/// The rule with a variable called `name`, and a test, for each constant in its left-hand side to
/// which `sort_of` gives a sort.
pub(super) fn with_tests_for(
    symbolic: &mut Symbolic,
    rule: Rule,
    name: &str,
    sort_of: impl Fn(&Symbol) -> Option<SortId>,
) -> Rule {
    let mut tests = Vec::new();
    let left = rebuild(
        &rule.left,
        |it| sort_of(it).is_some(),
        |symbol, arguments| {
            let term = Term::apply(symbol.clone(), arguments);
            let Some(sort) = sort_of(symbol) else {
                return term;
            };
            let span = symbolic.spec.sorts[sort].declaration.span;
            let variable = Term::variable(symbolic.fresh(name, sort, span));
            tests.push(Test::Equal(variable.clone(), term));
            variable
        },
    );
    tests.extend(rule.tests);
    Rule {
        tests,
        left,
        ..rule
    }
}
