//! What the compiler needs to know of each function: its clauses, and which arguments it needs.
//!
//! The built-in `if` is a function here like any other, with one clause for each truth value.

use index_vec::IndexVec;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::rewriter::Rewriter;
use crate::rules::{Rule, Test};
use crate::terms::{HeadId, TermId, Terms};

/// The size of the largest pattern that is compiled. The work is quadratic in it.
const MAX_PATTERN_SIZE: usize = 2000;
/// The size of the largest function whose automaton is copied into its callers.
const MAX_INLINED_SIZE: usize = 40;

pub(super) struct Procedures(IndexVec<HeadId, Procedure>);

pub(super) struct Procedure {
    pub(super) clauses: Vec<Clause>,
    /// For each parameter, whether the caller passes a normal form and not a suspension.
    pub(super) strict: Vec<bool>,
    pub(super) is_inlined: bool,
}

pub(super) struct Clause {
    pub(super) pattern: TermId,
    pub(super) tests: Vec<Test>,
    pub(super) right: TermId,
    pub(super) slot_count: usize,
    /// The slots that occur more than once in the right-hand side.
    pub(super) repeated: Vec<usize>,
    pub(super) pattern_size: usize,
    pub(super) right_size: usize,
    /// What applying the clause adds to the count of rewrite steps.
    pub(super) steps: u32,
}

/// For each clause of each function, the parameters that have been normalised once the function has
/// given its normal form by that clause.
type Demands = IndexVec<HeadId, Vec<Vec<bool>>>;

impl Procedures {
    /// `None` if an equation holds something that only the evaluator handles.
    pub(super) fn new(rewriter: &mut Rewriter) -> Option<Self> {
        let mut clauses: IndexVec<HeadId, Vec<Clause>> = IndexVec::new();
        for function in rewriter.spec.functions.indices() {
            let rules = rewriter.rules.of(function).iter();
            let of_rule = |rule| Clause::of_rule(rule, &rewriter.terms);
            clauses.push(rules.map(of_rule).collect::<Option<_>>()?);
        }
        clauses.push(conditional_clauses(rewriter));
        let terms = &rewriter.terms;
        let demands = rewriter.is_lazy().then(|| demands(&clauses, terms));
        let procedure = |(head, clauses): (HeadId, Vec<Clause>)| {
            let is_strict = |index| match &demands {
                _ if head == terms.conditional() => index == 0,
                Some(demands) => demands[head].iter().all(|demand| demand[index]),
                None => true,
            };
            Procedure {
                strict: (0..terms.arity(head)).map(is_strict).collect(),
                is_inlined: is_small_and_plain(head, &clauses, terms),
                clauses,
            }
        };
        Some(Self(
            clauses.into_iter_enumerated().map(procedure).collect(),
        ))
    }

    pub(super) fn of(&self, head: HeadId) -> &Procedure {
        &self.0[head]
    }

    /// Whether each application to normal forms is a normal form.
    pub(super) fn is_constructor(&self, head: HeadId) -> bool {
        head < self.0.last_idx() && self.0[head].clauses.is_empty()
    }
}

impl Clause {
    fn of_rule(rule: &Rule, terms: &Terms) -> Option<Self> {
        let is_known = |term| terms.head(term) <= terms.conditional() || terms.is_slot(term);
        let mut templates = vec![rule.pattern, rule.right];
        let mut pattern_size = nodes(terms, rule.pattern).len();
        for test in &rule.tests {
            templates.extend(test.values());
            if let Test::Match { pattern, .. } = *test {
                templates.push(pattern);
                pattern_size += nodes(terms, pattern).len();
            }
        }
        let mut parts = templates.into_iter().flat_map(|term| nodes(terms, term));
        if pattern_size > MAX_PATTERN_SIZE || !parts.all(is_known) {
            return None;
        }
        let right = nodes(terms, rule.right);
        let mut uses = vec![0; rule.slot_count];
        for slot in right.iter().filter_map(|&term| terms.as_slot(term)) {
            *uses.get_mut(slot)? += 1;
        }
        Some(Self {
            pattern: rule.pattern,
            tests: rule.tests.clone(),
            right: rule.right,
            slot_count: rule.slot_count,
            repeated: (0..uses.len()).filter(|&slot| uses[slot] > 1).collect(),
            pattern_size,
            right_size: right.len(),
            steps: 1,
        })
    }
}

/// Every node of a template as it is written, so with repeats.
fn nodes(terms: &Terms, template: TermId) -> Vec<TermId> {
    let mut nodes = vec![template];
    let mut next = 0;
    while let Some(&node) = nodes.get(next) {
        nodes.extend_from_slice(terms.arguments(node));
        next += 1;
    }
    nodes
}

fn conditional_clauses(rewriter: &mut Rewriter) -> Vec<Clause> {
    let branches = [rewriter.terms.slot(0), rewriter.terms.slot(1)];
    let mut clauses = Vec::new();
    for function in rewriter.spec.functions.indices() {
        let Some(truth) = rewriter.truth_of_name(function) else {
            continue;
        };
        let terms = &mut rewriter.terms;
        let condition = terms.make(function.into(), &[]);
        clauses.push(Clause {
            pattern: terms.make(terms.conditional(), &[condition, branches[0], branches[1]]),
            tests: Vec::new(),
            right: branches[usize::from(!truth)],
            slot_count: 2,
            repeated: Vec::new(),
            pattern_size: 1,
            right_size: 0,
            steps: 0,
        });
    }
    clauses
}

fn is_small_and_plain(head: HeadId, clauses: &[Clause], terms: &Terms) -> bool {
    let sizes = clauses.iter().map(|it| it.pattern_size + it.right_size);
    let is_plain = |clause: &Clause| {
        let mut calls = nodes(terms, clause.right).into_iter();
        clause.tests.is_empty() && calls.all(|call| terms.head(call) != head)
    };
    sizes.sum::<usize>() <= MAX_INLINED_SIZE && clauses.iter().all(is_plain)
}

/// Strictness analysis: starts from "everything is needed" and drops what cannot be shown.
fn demands(clauses: &IndexVec<HeadId, Vec<Clause>>, terms: &Terms) -> Demands {
    let everything = |head| vec![vec![true; terms.arity(head)]];
    let mut demands: Demands = clauses.indices().map(everything).collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (head, clauses) in clauses.iter_enumerated().filter(|it| !it.1.is_empty()) {
            let found = function_demands(clauses, &demands, terms);
            has_changed |= found != demands[head];
            demands[head] = found;
        }
    }
    demands
}

fn function_demands(clauses: &[Clause], demands: &Demands, terms: &Terms) -> Vec<Vec<bool>> {
    let mut found = Vec::new();
    let mut tested_first = FxHashSet::default();
    for clause in clauses {
        let values = clause.tests.iter().flat_map(Test::values);
        let needed: FxHashSet<_> = values
            .chain([clause.right])
            .flat_map(|template| needed_slots(template, demands, terms))
            .collect();
        let patterns = terms.arguments(clause.pattern);
        tested_first.extend(patterns.iter().position(|&it| !terms.is_slot(it)));
        let is_needed = |(index, &pattern): (usize, &TermId)| {
            !terms.is_slot(pattern) || tested_first.contains(&index) || needed.contains(&pattern)
        };
        let demand = patterns.iter().enumerate().map(is_needed).collect();
        if !found.contains(&demand) {
            found.push(demand);
        }
    }
    found
}

/// The slots whose values are normalised whenever the template is.
fn needed_slots(template: TermId, demands: &Demands, terms: &Terms) -> Vec<TermId> {
    let mut needs: FxHashMap<TermId, Vec<TermId>> = FxHashMap::default();
    for term in terms.subterms(template, |term| terms.has_slot(term)) {
        if terms.is_slot(term) {
            needs.insert(term, vec![term]);
            continue;
        }
        let of_argument = |argument| needs.get(argument).map_or(&[][..], Vec::as_slice);
        let arguments: Vec<_> = terms.arguments(term).iter().map(of_argument).collect();
        let mut slots = arguments.concat();
        slots.sort_unstable();
        slots.dedup();
        for demand in &demands[terms.head(term)] {
            let demanded = arguments.iter().zip(demand).filter(|pair| *pair.1);
            slots.retain(|slot| demanded.clone().any(|pair| pair.0.contains(slot)));
        }
        needs.insert(term, slots);
    }
    needs.remove(&template).unwrap_or_default()
}
