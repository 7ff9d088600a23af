//! Decides a quantifier by looking for a witness: by a plan if its variables are bounded, and
//! otherwise by narrowing.

use std::sync::Arc;

use procalg_spec::{Code, EquationId, Failure, FunctionId, Outcome, Variable, VariableId};
use rustc_hash::FxHashMap;

use crate::builtins::Computed;
use crate::constraints::Constraint;
use crate::narrowing::{MAX_WITNESS_CASES, Witness};
use crate::plan::{Listing, Plan, Premise, Runner};
use crate::rewriter::{Rewriter, Template};
use crate::terms::TermId;
use crate::traverse::TermList;

/// The most values that a plan tries for one application.
const MAX_TRIES: u64 = 1 << 24;
/// A witness may come at once, so little is listed beforehand.
const TABLE_BUDGET: usize = 256;
/// Each quantifier that waits for another takes room on the native stack.
const MAX_NESTING: usize = 10_000;

#[derive(Clone, Default)]
pub(crate) struct Quantifiers {
    /// By the body, and the value that is sought of it. `None` while the plan is being made.
    plans: FxHashMap<(FunctionId, bool), Option<Arc<Plan>>>,
    nesting: usize,
}

/// One application of a quantifier.
struct Question {
    term: TermId,
    body: FunctionId,
    /// The value of the body that is sought.
    decisive: bool,
    equation: EquationId,
    right: TermId,
    environment: TermList,
    bound: smallvec::SmallVec<[VariableId; 4]>,
    /// Those of the whole term so far.
    steps: u64,
}

impl Rewriter {
    /// `term` applies a quantifier to normal forms. It is `decisive` if `body` is so for some values.
    pub(crate) fn quantify(
        &mut self,
        term: TermId,
        body: FunctionId,
        decisive: bool,
    ) -> Outcome<Computed> {
        if self.terms.has_unknown(term) {
            return Ok(Computed::Awaits(self.terms.unknowns(term)[0]));
        }
        let Some(mut question) = self.question(term, body, decisive) else {
            return Ok(Computed::Nothing);
        };
        if self.quantifiers.nesting >= MAX_NESTING {
            let reason = format!("it is within {MAX_NESTING} other quantifiers");
            return Err(self.undecided_quantifier(&question, None, Code::DepthLimit, &reason));
        }
        self.quantifiers.nesting += 1;
        let has_witness = self.aside(|it| it.has_witness(&mut question));
        self.quantifiers.nesting -= 1;
        self.steps = question.steps;
        Ok(match has_witness? {
            Some(has_witness) => self.truth_for(term, has_witness == decisive),
            None => Computed::Nothing,
        })
    }

    fn question(&self, term: TermId, body: FunctionId, decisive: bool) -> Option<Question> {
        let rule = self.rules.of(body).first()?;
        let mut environment = TermList::from_elem(TermId::UNSET, rule.slot_count);
        let mut slots = self
            .arguments(rule.pattern)
            .iter()
            .map(|&it| self.terms.as_slot(it));
        for &argument in self.arguments(term) {
            environment[slots.next()??] = argument;
        }
        Some(Question {
            term,
            body,
            decisive,
            equation: rule.equation,
            right: rule.right,
            environment,
            bound: slots
                .map(|it| it.map(VariableId::new))
                .collect::<Option<_>>()?,
            steps: self.steps,
        })
    }

    /// `None` if there is none, but the body is stuck for some values.
    fn has_witness(&mut self, question: &mut Question) -> Outcome<Option<bool>> {
        let Some(plan) = self.plan_for(question)? else {
            return self.narrow_to_witness(question);
        };
        let mut visit = |_: &[TermId]| false;
        let mut runner = Runner::new(self, &mut question.environment, MAX_TRIES, &mut visit);
        (runner.steps, runner.root) = (question.steps, Some(question.term));
        let listing = runner.run(&plan);
        question.steps = runner.steps;
        match listing? {
            Listing::Stopped => Ok(Some(true)),
            Listing::Complete => Ok(Some(false)),
            Listing::Undecided => self.narrow_to_witness(question),
            Listing::TooLong(slot) => {
                let variables = &self.spec.equations[question.equation].variables;
                let name = variables[VariableId::new(slot)].name.as_str();
                let reason = format!("the first {MAX_TRIES} values do not settle it");
                Err(self.undecided_quantifier(question, Some(name), Code::ElementLimit, &reason))
            }
        }
    }

    fn plan_for(&mut self, question: &Question) -> Outcome<Option<Arc<Plan>>> {
        let key = (question.body, question.decisive);
        if let Some(known) = self.quantifiers.plans.get(&key) {
            return Ok(known.clone());
        }
        self.quantifiers.plans.insert(key, None);
        let premise = Premise {
            left: Template(question.right),
            right: None,
            truth: question.decisive,
        };
        // The plan is kept, so a tight limit on the term at hand must not shape it.
        let spec = Arc::clone(&self.spec);
        let max_steps = self.set_max_steps(crate::Options::default().max_steps);
        let variables = &spec.equations[question.equation].variables;
        let plan = self.plan(&[premise], variables, &question.bound, TABLE_BUDGET);
        self.set_max_steps(max_steps);
        self.quantifiers.plans.remove(&key);
        let plan = Some(Arc::new(plan?));
        self.quantifiers.plans.insert(key, plan.clone());
        Ok(plan)
    }

    fn narrow_to_witness(&mut self, question: &mut Question) -> Outcome<Option<bool>> {
        let spec = Arc::clone(&self.spec);
        let unknowns = self.unknowns_for(&spec.equations[question.equation].variables);
        for slot in question.bound.iter().map(|it| it.index()) {
            question.environment[slot] = unknowns[slot];
        }
        let claim = self
            .terms
            .instantiate(question.right, &question.environment);
        let (root, steps) = (question.term, &mut question.steps);
        self.steps = 0;
        let mut count = |this: &mut Self| {
            *steps += std::mem::take(&mut this.steps) + 1;
            this.count_steps(*steps, root)?;
            this.steps = 0;
            this.poll(root, 0)
        };
        let setbacks = self.take_setbacks();
        let witness = self.find_witness(Constraint::Holds(claim, question.decisive), &mut count);
        self.setbacks = setbacks;
        let (unknown, reason) = match witness? {
            Witness::Found => return Ok(Some(true)),
            Witness::Absent => return Ok(Some(false)),
            Witness::Stuck => return Ok(None),
            Witness::Endless(unknown) => (
                unknown,
                format!("nothing bounds it, and up to {MAX_WITNESS_CASES} cases do not settle it"),
            ),
            Witness::Unlisted(unknown) => (unknown, "its values cannot be listed".into()),
        };
        let name = self.as_unknown(unknown).map(|it| it.name.as_str());
        Err(self.undecided_quantifier(question, name, Code::ElementLimit, &reason))
    }

    /// It names the bound variable of that name, or else the first.
    fn undecided_quantifier(
        &self,
        question: &Question,
        name: Option<&str>,
        code: Code,
        reason: &str,
    ) -> Failure {
        let variables = &self.spec.equations[question.equation].variables;
        let mut bound = question.bound.iter().map(|&it| &variables[it]);
        let named = bound.clone().find(|it| Some(it.name.as_str()) == name);
        let Some(Variable { name, sort, span }) = named.or_else(|| bound.next()) else {
            return Failure::new(code, format!("cannot decide a quantifier: {reason}"));
        };
        let sort = &self.spec.sorts[*sort].declaration.name;
        let message =
            format!("cannot decide the quantifier over `{name}` of sort `{sort}`: {reason}");
        Failure::new(code, message).at(*span)
    }
}
