//! Finds arguments, built from constructors, to which no equation of a function applies.

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use procalg_spec::{Code, FunctionId, Number, NumberSort, Outcome, SortId, Specification};

use super::Checker;
use super::EquationWarning;
use crate::confusion::literals;
use crate::matching::Verdict;
use crate::rules::Rule;
use crate::terms::TermId;
use crate::traverse::TermList;

/// The most cases that are looked at for one function.
const MAX_CASES: usize = 2000;

enum Coverage {
    Covered,
    /// The patterns tell the instances apart by this unknown.
    Split(TermId),
    /// No rule matches, or only rules with tests.
    Doubtful,
}

impl Checker {
    pub(super) fn missing_case(&mut self, function: FunctionId) -> Outcome<()> {
        let spec = Arc::clone(&self.rewriter.spec);
        let rules = Arc::clone(&self.rewriter.rules);
        let rules = rules.of(function);
        let declaration = &spec.functions[function].declaration;
        if rules.is_empty()
            || !self.rewriter.is_defined(function)
            || !self.is_wanted(declaration.module)
        {
            return Ok(());
        }
        let Some(example) = self.uncovered(function, rules)? else {
            return Ok(());
        };
        let last_rule = &rules[rules.len() - 1];
        self.warnings.push(EquationWarning {
            code: Code::MissingCase,
            message: format!(
                "no equation of `{}` applies to `{}`",
                declaration.name,
                self.rewriter.brief_text(example)
            ),
            span: declaration.span,
            related: vec![(
                spec.equations[last_rule.equation].span,
                "its last equation".into(),
            )],
        });
        Ok(())
    }

    /// Splits the most general call by what the patterns ask for, breadth first.
    fn uncovered(&mut self, function: FunctionId, rules: &[Rule]) -> Outcome<Option<TermId>> {
        let mut cases = VecDeque::from([self.general_call(function)]);
        for _ in 0..MAX_CASES {
            let Some(call) = cases
                .pop_front()
                .filter(|_| self.spend(rules.len() as u64 / 4 + 4))
            else {
                break;
            };
            match self.coverage(call, rules) {
                Coverage::Covered => {}
                Coverage::Split(unknown) => cases.extend(self.split(call, unknown, rules)),
                Coverage::Doubtful => {
                    if let Some(example) = self.stuck_instance(call)? {
                        return Ok(Some(example));
                    }
                }
            }
        }
        Ok(None)
    }

    /// The function applied to new unknowns, each named after its sort.
    fn general_call(&mut self, function: FunctionId) -> TermId {
        let spec = Arc::clone(&self.rewriter.spec);
        let parameters = spec.functions[function].parameters.iter();
        let fresh = |&sort: &SortId| {
            self.rewriter
                .fresh(&format!("<{}>", spec.sorts[sort].declaration.name), sort)
        };
        let arguments: TermList = parameters.map(fresh).collect();
        self.rewriter.terms.make(function.into(), &arguments)
    }

    fn coverage(&self, call: TermId, rules: &[Rule]) -> Coverage {
        let mut coverage = Coverage::Doubtful;
        let mut slots = Vec::new();
        for rule in rules {
            slots.resize(rule.slot_count, TermId::UNSET);
            match (
                self.rewriter
                    .terms
                    .match_linear(rule.pattern, call, &mut slots),
                &coverage,
            ) {
                (Verdict::Always, _) if rule.tests.is_empty() => return Coverage::Covered,
                (Verdict::Awaits(unknown), Coverage::Doubtful) => {
                    coverage = Coverage::Split(unknown)
                }
                _ => {}
            }
        }
        coverage
    }

    fn split(&mut self, call: TermId, unknown: TermId, rules: &[Rule]) -> Vec<TermId> {
        let Some(sort) = self
            .rewriter
            .as_unknown(unknown)
            .map(|unknown| unknown.sort)
        else {
            return Vec::new();
        };
        let mut cases = Vec::new();
        if let Some(numbers) = self.rewriter.spec.sorts[sort].numbers() {
            for number in telling_numbers(&self.rewriter.spec, rules, numbers) {
                let value = self.rewriter.number(&number);
                cases.push(self.assigned(call, &[(unknown, value)]));
            }
        }
        for &constructor in self.rewriter.usable_constructors(sort).iter() {
            if self.is_mostly_defined(constructor) {
                continue;
            }
            let value = self.general_call(constructor);
            cases.push(self.assigned(call, &[(unknown, value)]));
        }
        cases
    }

    /// Whether the function counts as a constructor only because some left-hand side mentions it,
    /// as `eq` does in `and(eq(x,y), eq(y,x)) = eq(x,y)`. Nobody means to give equations for those.
    fn is_mostly_defined(&self, constructor: FunctionId) -> bool {
        let function = &self.rewriter.spec.functions[constructor];
        !self.rewriter.rules.only_permute(constructor)
            && !function.parameters.contains(&function.result)
    }

    /// An instance that is its own normal form. That rules out arguments which are not normal
    /// forms, and so can never occur.
    fn stuck_instance(&mut self, call: TermId) -> Outcome<Option<TermId>> {
        for assignment in self.assignments(&self.rewriter.terms.unknowns(call))? {
            let instance = self.assigned(call, &assignment);
            if self.normal_form(instance)? == Some(instance) && self.is_own_fault(instance)? {
                return Ok(Some(instance));
            }
        }
        Ok(None)
    }

    /// Whether the call is stuck for good, and not because a function in a condition is.
    fn is_own_fault(&mut self, call: TermId) -> Outcome<bool> {
        if self.rewriter.terms.awaited(call).is_some() {
            return Ok(false);
        }
        let rules = Arc::clone(&self.rewriter.rules);
        for rule in rules.at(&self.rewriter.terms, call) {
            let Some(trial) = self.trial(rule, call)? else {
                return Ok(false);
            };
            if trial
                .answers
                .iter()
                .any(|&answer| !self.rewriter.stuck_calls(answer).is_empty())
            {
                return Ok(false);
            }
        }
        Ok(true)
    }
}

/// The numbers that the rules name, and the nearest on each side of 0 that they do not.
fn telling_numbers(spec: &Specification, rules: &[Rule], sort: NumberSort) -> Vec<Number> {
    let named = rules
        .iter()
        .flat_map(|it| literals(&spec.equations[it.equation]));
    let named: BTreeSet<Number> = named.cloned().collect();
    let other = |sign: i64| {
        (0..)
            .map(|it| Number::from(sign * it))
            .find(|it| !named.contains(it))
    };
    let others = [1, -1].map(other).into_iter().flatten();
    let all = others.chain(named.iter().cloned());
    all.filter(|it| sort.contains(it)).collect()
}
