//! What the compiler needs to know of each function: its clauses, and which arguments it needs.
//!
//! The built-in `if` is a function here like any other, with one clause for each truth value. So are
//! the built-in `and`, `or` and `not`.

use index_vec::IndexVec;
use procalg_spec::{Builtin, Comparison, Primitive, Symbol};
use rustc_hash::{FxHashMap, FxHashSet};

use super::heap::Ordered;
use super::operations::Method;
use crate::rewriter::Rewriter;
use crate::rules::{Rule, Test};
use crate::terms::{HeadId, TermId, Terms};

/// The size of the largest pattern that is compiled. The work is quadratic in it.
const MAX_PATTERN_SIZE: usize = 2000;
/// The size of the largest function whose automaton is copied into its callers.
const MAX_INLINED_SIZE: usize = 40;

/// A head without a procedure is a constructor.
pub(super) struct Procedures(IndexVec<HeadId, Procedure>);

struct Procedure {
    /// `None` if they are too large to compile.
    clauses: Option<Vec<Clause>>,
    /// For each parameter, whether the caller passes a normal form and not a suspension.
    strict: Vec<bool>,
    is_inlined: bool,
    /// What is tried before the clauses.
    method: Option<Method>,
    /// It is a built-in operation, which fails or builds itself where no clause applies.
    is_builtin: bool,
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
    pub(super) fn new(rewriter: &mut Rewriter) -> Self {
        let heads = (0..rewriter.terms.first_plain_head().index()).map(HeadId::new);
        let mut all: IndexVec<HeadId, _> = heads.map(|it| Procedure::new(it, rewriter)).collect();
        let terms = &rewriter.terms;
        if rewriter.is_lazy() {
            for (demands, procedure) in demands(&all, terms).into_iter().zip(&mut all) {
                for (index, is_strict) in procedure.strict.iter_mut().enumerate() {
                    *is_strict = demands.iter().all(|demand| demand[index]);
                }
            }
        }
        all[terms.conditional()].strict = vec![true, false, false];
        Self(all)
    }

    pub(super) fn clauses(&self, head: HeadId) -> &[Clause] {
        let clauses = self.0.get(head).and_then(|it| it.clauses.as_deref());
        clauses.unwrap_or_default()
    }

    pub(super) fn is_too_large(&self, head: HeadId) -> bool {
        self.0.get(head).is_some_and(|it| it.clauses.is_none())
    }

    pub(super) fn is_strict(&self, head: HeadId, index: usize) -> bool {
        self.0.get(head).is_none_or(|it| it.strict[index])
    }

    pub(super) fn is_inlined(&self, head: HeadId) -> bool {
        self.0.get(head).is_some_and(|it| it.is_inlined)
    }

    pub(super) fn method(&self, head: HeadId) -> Option<Method> {
        self.0.get(head)?.method
    }

    /// Whether each application to normal forms is a normal form.
    pub(super) fn is_constructor(&self, head: HeadId) -> bool {
        self.0.get(head).is_none_or(|it| {
            it.clauses.as_ref().is_some_and(Vec::is_empty) && it.method.is_none() && !it.is_builtin
        })
    }
}

impl Procedure {
    fn new(head: HeadId, rewriter: &mut Rewriter) -> Self {
        let builtin = rewriter.terms.builtin(head);
        let clauses = match builtin {
            Some(Builtin::If) => Some(conditional_clauses(rewriter)),
            Some(builtin) => Some(truth_table(builtin, &mut rewriter.terms)),
            None => {
                let rules = rewriter.rules.of(head.index().into()).iter();
                rules
                    .map(|it| Clause::of_rule(it, &rewriter.terms))
                    .collect()
            }
        };
        let method = rewriter
            .rules
            .primitive(head)
            .map(|it| method(head, it, rewriter));
        let terms = &rewriter.terms;
        let is_small = |it: &Vec<Clause>| !it.is_empty() && is_small_and_plain(head, it, terms);
        Self {
            strict: vec![true; terms.arity(head)],
            is_inlined: method.is_none() && clauses.as_ref().is_some_and(is_small),
            is_builtin: builtin.is_some_and(|it| it != Builtin::Nil),
            clauses,
            method,
        }
    }
}

fn method(head: HeadId, primitive: Primitive, rewriter: &mut Rewriter) -> Method {
    let spec = &rewriter.spec;
    let (comparison, ordered) = match primitive {
        Primitive::Arithmetic(operation) => return Method::Arithmetic(operation),
        Primitive::Exists { .. } | Primitive::ForAll { .. } => return Method::Rewriter,
        Primitive::Precedes => (Comparison::Less, Some(Ordered::All)),
        Primitive::Comparison(comparison) => {
            let takes_terms = match spec.functions.raw.get(head.index()) {
                Some(it) => it
                    .parameters
                    .iter()
                    .any(|&it| spec.sorts[it].numbers().is_none()),
                None => comparison.is_equality(),
            };
            (comparison, takes_terms.then_some(Ordered::Values))
        }
    };
    match rewriter.truths_of(head) {
        Some(truths) => Method::Comparison {
            comparison,
            ordered,
            truths,
        },
        None => Method::Rewriter,
    }
}

impl Clause {
    /// A clause of a built-in operation, which is no rewrite step.
    fn builtin(pattern: TermId, right: TermId) -> Self {
        Self {
            pattern,
            tests: Vec::new(),
            right,
            slot_count: 2,
            repeated: Vec::new(),
            pattern_size: 1,
            right_size: 0,
            steps: 0,
        }
    }

    fn of_rule(rule: &Rule, terms: &Terms) -> Option<Self> {
        let mut pattern_size = nodes(terms, rule.pattern).len();
        for test in &rule.tests {
            if let Test::Match { pattern, .. } = *test {
                pattern_size += nodes(terms, pattern).len();
            }
        }
        if pattern_size > MAX_PATTERN_SIZE {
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
        let pattern = terms.make(terms.conditional(), &[condition, branches[0], branches[1]]);
        clauses.push(Clause::builtin(pattern, branches[usize::from(!truth)]));
    }
    clauses
}

/// Empty for an operation that is no connective.
fn truth_table(builtin: Builtin, terms: &mut Terms) -> Vec<Clause> {
    let [no, yes] = [false, true].map(|it| terms.apply(&Symbol::Boolean(it), &[]));
    let rows: &[(&[TermId], TermId)] = match builtin {
        Builtin::Not => &[(&[no], yes), (&[yes], no)],
        Builtin::And => &[
            (&[no, no], no),
            (&[no, yes], no),
            (&[yes, no], no),
            (&[yes, yes], yes),
        ],
        Builtin::Or => &[
            (&[no, no], no),
            (&[no, yes], yes),
            (&[yes, no], yes),
            (&[yes, yes], yes),
        ],
        _ => &[],
    };
    let clause = |&(operands, result): &(&[TermId], TermId)| {
        Clause::builtin(terms.apply(&Symbol::Builtin(builtin), operands), result)
    };
    rows.iter().map(clause).collect()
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
fn demands(procedures: &IndexVec<HeadId, Procedure>, terms: &Terms) -> Demands {
    let assumed = |it: &Procedure| {
        vec![vec![
            it.clauses.is_some() || it.method.is_some();
            it.strict.len()
        ]]
    };
    let mut demands: Demands = procedures.iter().map(assumed).collect();
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (head, procedure) in procedures.iter_enumerated() {
            let (None, Some(clauses @ [_, ..])) = (procedure.method, procedure.clauses.as_deref())
            else {
                continue;
            };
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
        for demand in demands.get(terms.head(term)).into_iter().flatten() {
            let demanded = arguments.iter().zip(demand).filter(|pair| *pair.1);
            slots.retain(|slot| demanded.clone().any(|pair| pair.0.contains(slot)));
        }
        needs.insert(term, slots);
    }
    needs.remove(&template).unwrap_or_default()
}
