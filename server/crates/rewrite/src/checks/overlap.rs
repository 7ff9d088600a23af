//! Finds terms that two equations rewrite to different normal forms: critical pairs that do not
//! join.

use std::sync::Arc;

use procalg_spec::{Code, EquationId, FunctionId, Outcome, VariableId};

use super::Checker;
use super::EquationWarning;
use crate::confusion::is_exception;
use crate::matching::Verdict;
use crate::rules::Rule;
use crate::terms::TermId;
use crate::text::equation_phrase;
use crate::traverse::Visit;

/// A term to which `outer` may apply at the root, and `inner` at `part`.
struct Overlap<'a> {
    outer: &'a Rule,
    inner: &'a Rule,
    whole: TermId,
    part: TermId,
}

impl Checker {
    pub(super) fn overlaps(&mut self, function: FunctionId) -> Outcome<()> {
        let rules = Arc::clone(&self.rewriter.rules);
        for outer in rules.of(function) {
            self.rewriter.control.check()?;
            for part in self.rewriter.terms.subterms(outer.left, |_| true) {
                for inner in rules.at(&self.rewriter.terms, part) {
                    let is_new = part != outer.left || inner.equation < outer.equation;
                    if is_new && self.is_open(outer.equation.max(inner.equation)) && self.spend(1) {
                        self.check_pair(outer, inner, part)?;
                    }
                }
            }
        }
        Ok(())
    }

    /// Whether the equation is to be checked, and has no warning yet.
    fn is_open(&self, equation: EquationId) -> bool {
        let equation = &self.rewriter.spec.equations[equation];
        self.is_wanted(equation.module) && self.warnings.iter().all(|it| it.span != equation.span)
    }

    fn check_pair(&mut self, outer: &Rule, inner: &Rule, part: TermId) -> Outcome<()> {
        let equations = &self.rewriter.spec.equations;
        let is_meant = part == outer.left
            && is_exception(&equations[inner.equation], &equations[outer.equation]);
        if is_meant || self.rewriter.terms.clash(part, inner.left) {
            return Ok(());
        }
        self.spend(20);
        let terms = &mut self.rewriter.terms;
        let inner_left = terms.shift_slots(inner.left, outer.slot_count);
        let Some(unifier) = terms.unify_slots(part, inner_left) else {
            return Ok(());
        };
        let [whole, part] = [outer.left, part].map(|template| unifier.applied(terms, template));
        let mut unknowns = self.unknowns_for(outer);
        unknowns.extend(self.unknowns_for(inner));
        let [whole, part] = [whole, part].map(|it| self.rewriter.terms.instantiate(it, &unknowns));
        let overlap = Overlap {
            outer,
            inner,
            whole,
            part,
        };
        if self
            .results(&overlap)?
            .is_some_and(|[first, second]| first == second)
        {
            return Ok(());
        }
        // Open results may differ although all closed ones agree, so only a closed term counts.
        for assignment in self.assignments(&self.rewriter.terms.unknowns(whole))? {
            let [whole, part] = [whole, part].map(|term| self.assigned(term, &assignment));
            let instance = Overlap {
                whole,
                part,
                ..overlap
            };
            if let Some(results) = self.results(&instance)?
                && self.rewriter.terms.same(results[0], results[1]) == Verdict::Never
            {
                self.warn(&instance, results);
                break;
            }
        }
        Ok(())
    }

    /// An unknown for each variable of the rule, by slot.
    fn unknowns_for(&mut self, rule: &Rule) -> Vec<TermId> {
        let spec = Arc::clone(&self.rewriter.spec);
        let variables = &spec.equations[rule.equation].variables;
        let unknown = |slot| match variables.get(VariableId::new(slot)) {
            Some(variable) => self.rewriter.fresh(&variable.name, variable.sort),
            None => TermId::UNSET,
        };
        (0..rule.slot_count).map(unknown).collect()
    }

    /// The normal forms after a step with the outer rule and with the inner, if both apply.
    fn results(&mut self, overlap: &Overlap<'_>) -> Outcome<Option<[TermId; 2]>> {
        let &Overlap {
            outer,
            inner,
            whole,
            part,
        } = overlap;
        let Some(first) = self.trial(outer, whole)?.and_then(|trial| trial.result) else {
            return Ok(None);
        };
        let Some(replacement) = self.trial(inner, part)?.and_then(|trial| trial.result) else {
            return Ok(None);
        };
        let second = self.rewriter.terms.rebuild(whole, None, |_, term| {
            if term == part {
                Visit::Replace(replacement)
            } else {
                Visit::Descend
            }
        });
        let results = self.normal_form(first)?.zip(self.normal_form(second)?);
        Ok(results.map(Into::into))
    }

    fn warn(&mut self, overlap: &Overlap<'_>, results: [TermId; 2]) {
        let rewriter = &self.rewriter;
        let mut sides = [
            (overlap.outer.equation, results[0]),
            (overlap.inner.equation, results[1]),
        ];
        sides.sort_by_key(|side| side.0);
        let spans = sides.map(|(equation, _)| rewriter.spec.equations[equation].span);
        let spec = &rewriter.spec;
        let modules = sides.map(|(equation, _)| spec.equations[equation].module);
        let [first, second] = sides.map(|(equation, result)| {
            let (result, phrase) = (rewriter.brief_text(result), equation_phrase(spec, equation));
            match spec.equations[equation].module {
                module if module == modules[1] => format!("`{result}` by {phrase}"),
                module => format!("`{result}` by {phrase} of `{}`", spec.modules[module].name),
            }
        });
        let term = rewriter.brief_text(overlap.whole);
        self.warnings.push(EquationWarning {
            code: Code::OverlappingEquations,
            message: format!("`{term}` rewrites to {first}, but to {second}"),
            span: spans[1],
            related: vec![(spans[0], "the other equation".into())],
        });
    }
}
