//! Compiles the clauses of a function to a decision tree, which looks at each head once.
//!
//! Conditions are part of the tree. It asks only what the first clause still in play would ask, so
//! it normalises no argument that just-in-time rewriting would leave alone.

use std::cmp::Ordering;

use smallvec::{SmallVec, smallvec};

use super::compiler::{ALLOWANCE, Compiler, Knowledge, Target};
use super::operations::{Label, Operation};
use super::procedures::Clause;
use crate::rules::Test;
use crate::terms::{HeadId, TermId};
use crate::traverse::TermList;

/// With more heads than this at one place, a table is faster than asking for each.
const MAX_ASKED_HEADS: usize = 3;
/// Closed patterns are looked up by their ids if one is this large, in at most so many clauses.
const MIN_IDENTIFIED_SIZE: usize = 4;
const MAX_IDENTIFIED: usize = 64;
/// The branches that a tree may have for each node of its patterns and each of its tests.
const BRANCHES_PER_NODE: usize = 6;

/// A clause, as far as it has matched.
#[derive(Clone)]
struct Row<'a> {
    clause: &'a Clause,
    slots: TermList,
    /// Patterns and the expressions that must still match them, from left to right.
    pending: SmallVec<[(TermId, TermId); 4]>,
    tests: &'a [Test],
}

/// A part of the tree that is still to be emitted.
struct Branch<'a> {
    label: Label,
    knowledge: Knowledge,
    rows: Vec<Row<'a>>,
    /// A value and the head that a switch has found it to have.
    found: Option<(TermId, HeadId)>,
}

struct Tree<'a> {
    role: Role,
    branches: Vec<Branch<'a>>,
}

#[derive(Clone, Copy)]
enum Role {
    /// The code of the function itself, which goes on at the label if no clause applies.
    Own(Label),
    /// A copy in a caller. If no clause applies, it makes the call after all.
    Inlined(TermId, Target),
}

impl<'a> Compiler<'a> {
    /// Emits the clauses for a call, and goes on after them if none applies. Where one tree would
    /// be too large, as it can be exponentially, there is one for each half of the clauses.
    pub(super) fn try_clauses(&mut self, call: TermId) {
        let entry = self.knowledge.clone();
        let mut parts = vec![self.procedures.clauses(self.terms.head(call))];
        while let Some(clauses) = parts.pop() {
            let (start, failure) = (self.listing.operations.len(), self.new_label());
            let sizes = clauses.iter().map(|it| it.pattern_size + it.tests.len());
            let budget = match clauses {
                [] | [_] => usize::MAX,
                _ => BRANCHES_PER_NODE * sizes.sum::<usize>(),
            };
            if self.tree(call, clauses, Role::Own(failure), budget) {
                self.place(failure);
            } else {
                self.listing.operations.truncate(start);
                let (front, back) = clauses.split_at(clauses.len() / 2);
                parts.extend([back, front]);
            }
            self.knowledge = entry.clone();
        }
    }

    pub(super) fn inline(&mut self, call: TermId, target: Target) {
        let clauses = self.procedures.clauses(self.terms.head(call));
        let sizes = clauses.iter().map(|it| it.pattern_size + it.right_size);
        self.allowance = self.allowance.saturating_sub(sizes.sum());
        self.tree(call, clauses, Role::Inlined(call, target), usize::MAX);
    }

    /// What the call rewrites to, if what is known decides that and the allowance covers it.
    pub(super) fn certain_step(&mut self, call: TermId) -> Option<TermId> {
        let clauses = self.procedures.clauses(self.terms.head(call));
        if self.allowance == 0 {
            return None;
        }
        let row = clauses.iter().find_map(|clause| self.row(clause, call))?;
        if !row.pending.is_empty() || !row.tests.is_empty() {
            return None;
        }
        self.allowance = self.allowance.checked_sub(row.clause.right_size + 1)?;
        Some(self.instance(row.clause, &row.slots))
    }

    /// Returns `false` if the tree has more than `budget` branches.
    fn tree(&mut self, call: TermId, clauses: &'a [Clause], role: Role, budget: usize) -> bool {
        let rows = clauses.iter().filter_map(|it| self.row(it, call)).collect();
        let branches = Vec::new();
        let mut tree = Tree { role, branches };
        self.path(rows, &mut tree);
        for _ in 0..budget {
            let Some(branch) = tree.branches.pop() else {
                return true;
            };
            self.place(branch.label);
            self.knowledge = branch.knowledge;
            if let Some((value, head)) = branch.found {
                self.unpack(value, head);
            }
            let rows = self.refined(branch.rows);
            self.path(rows, &mut tree);
        }
        false
    }

    /// Emits one path down to a leaf, and leaves the branches off it for later.
    fn path(&mut self, mut rows: Vec<Row<'a>>, tree: &mut Tree<'a>) {
        while let Some(first) = rows.first() {
            if let Role::Own(_) = tree.role {
                self.allowance = ALLOWANCE;
            }
            match (first.pending.first(), first.tests.first()) {
                (Some(&(_, expression)), _) if self.known_value(expression).is_none() => {
                    self.value(expression);
                }
                (Some(&(_, value)), _) => {
                    self.identify(value, &rows, tree);
                    match self.heads_asked(&rows, value) {
                        heads if heads.len() <= MAX_ASKED_HEADS => {
                            self.ask(value, &heads, &rows, tree)
                        }
                        heads => return self.switch(value, &heads, &rows, tree),
                    }
                }
                (None, Some(test)) => self.test(test, &mut rows, tree),
                (None, None) => {
                    let result = self.instance(first.clause, &first.slots);
                    return match tree.role {
                        Role::Own(_) => self.finish(result, Target::Caller),
                        Role::Inlined(_, target) => self.finish(result, target),
                    };
                }
            }
            rows = self.refined(rows);
        }
        match tree.role {
            Role::Inlined(call, target) => self.finish_by_call(call, target),
            Role::Own(target) => {
                let steps = self.take_steps();
                self.emit(Operation::Jump { target, steps });
            }
        }
    }

    /// A value is often a stored term, and then one look at its id can spare a walk along a deep
    /// pattern without variables, such as a numeral. Any other value goes on through the tree.
    fn identify(&mut self, value: TermId, rows: &[Row<'a>], tree: &mut Tree<'a>) {
        if self.knowledge.has_identified || rows.len() > MAX_IDENTIFIED {
            return;
        }
        let pairs = rows.iter().flat_map(|row| &row.pending);
        let mut patterns = Vec::from_iter(pairs.filter(|it| it.1 == value).map(|it| it.0));
        patterns.retain(|&it| self.is_constant(it));
        let size = |&pattern: &TermId| self.terms.subterms(pattern, |_| true).len();
        if patterns.iter().map(size).max() < Some(MIN_IDENTIFIED_SIZE) {
            return;
        }
        patterns.sort_unstable();
        patterns.dedup();
        self.knowledge.has_identified = true;
        let (subject, mut cases) = (self.node(value), Vec::new());
        for pattern in patterns {
            let branch = self.branch(rows.to_vec(), tree);
            branch.knowledge.shapes.insert(value, pattern);
            cases.push((pattern, branch.label));
        }
        self.emit(Operation::Identify { subject, cases });
    }

    fn heads_asked(&self, rows: &[Row<'a>], value: TermId) -> Vec<HeadId> {
        let heads = rows.iter().filter_map(|row| self.head_asked(row, value));
        let mut heads: Vec<_> = heads.collect();
        heads.sort_unstable();
        heads.dedup();
        heads
    }

    fn head_asked(&self, row: &Row<'a>, value: TermId) -> Option<HeadId> {
        let pair = row.pending.iter().find(|pair| pair.1 == value);
        pair.map(|pair| self.terms.head(pair.0))
    }

    /// Asks for the head with the most arguments, as the recursive case is the frequent one.
    fn ask(&mut self, value: TermId, heads: &[HeadId], rows: &[Row<'a>], tree: &mut Tree<'a>) {
        let widest = heads.iter().rev().max_by_key(|&&it| self.terms.arity(it));
        let Some(&head) = widest else {
            return;
        };
        let subject = self.node(value);
        let otherwise = self.otherwise(value, &[head], rows, tree);
        self.emit(Operation::Match {
            subject,
            head,
            fields: self.knowledge.next_register,
            otherwise,
        });
        self.learn_shape(value, head);
    }

    fn switch(&mut self, value: TermId, heads: &[HeadId], rows: &[Row<'a>], tree: &mut Tree<'a>) {
        let subject = self.node(value);
        let otherwise = self.otherwise(value, heads, rows, tree);
        let mut cases = Vec::new();
        for &head in heads {
            let fits = |row: &&Row<'a>| self.head_asked(row, value).is_none_or(|it| it == head);
            let rows = rows.iter().filter(fits).cloned().collect();
            let branch = self.branch(rows, tree);
            branch.found = Some((value, head));
            cases.push((head, branch.label));
        }
        self.emit(Operation::Switch {
            subject,
            cases,
            otherwise,
        });
    }

    /// The branch for a value that has none of the heads.
    fn otherwise(
        &mut self,
        value: TermId,
        heads: &[HeadId],
        rows: &[Row<'a>],
        tree: &mut Tree<'a>,
    ) -> Label {
        let is_asked = |head| heads.binary_search(&head).is_ok();
        let remains = |row: &&Row<'a>| !self.head_asked(row, value).is_some_and(is_asked);
        let rows: Vec<_> = rows.iter().filter(remains).cloned().collect();
        if let (Role::Own(failure), [], 0) = (tree.role, &rows[..], self.knowledge.steps) {
            return failure;
        }
        let branch = self.branch(rows, tree);
        let excluded = heads.iter().map(|&head| (value, head));
        branch.knowledge.excluded.extend(excluded);
        branch.label
    }

    fn branch<'t>(&mut self, rows: Vec<Row<'a>>, tree: &'t mut Tree<'a>) -> &'t mut Branch<'a> {
        tree.branches.push_mut(Branch {
            label: self.new_label(),
            knowledge: self.knowledge.clone(),
            rows,
            found: None,
        })
    }

    fn unpack(&mut self, value: TermId, head: HeadId) {
        if self.terms.arity(head) > 0 {
            let (subject, fields) = (self.node(value), self.knowledge.next_register);
            self.emit(Operation::Unpack {
                subject,
                head,
                fields,
            });
        }
        self.learn_shape(value, head);
    }

    fn learn_shape(&mut self, value: TermId, head: HeadId) {
        let shape = self.over_new_registers(head);
        let knowledge = &mut self.knowledge;
        let fields = self.terms.arguments(shape).iter();
        knowledge.values.extend(fields.map(|&field| (field, field)));
        knowledge.values.insert(shape, value);
        knowledge.shapes.insert(value, shape);
    }

    /// Takes on the next test of the first row.
    fn test(&mut self, test: &Test, rows: &mut [Row<'a>], tree: &mut Tree<'a>) {
        let mut values = TermList::new();
        for template in test.values() {
            let expression = self.terms.instantiate(template, &rows[0].slots);
            values.push(self.value(expression));
        }
        rows[0].tests = &rows[0].tests[1..];
        let accepts: fn(Ordering) -> bool = match *test {
            Test::Match { pattern, .. } => return rows[0].pending.push((pattern, values[0])),
            Test::Same(..) => Ordering::is_eq,
            Test::Differ(..) => Ordering::is_ne,
            Test::Smaller(_) => Ordering::is_lt,
        };
        let nodes: Vec<_> = values.into_iter().map(|value| self.node(value)).collect();
        let (passed, failed) = (
            self.new_label(),
            self.branch(rows[1..].to_vec(), tree).label,
        );
        let target = |order| if accepts(order) { passed } else { failed };
        for pair in nodes.chunks(2) {
            self.emit(Operation::Compare {
                left: pair[0],
                right: pair[1],
                less: target(Ordering::Less),
                greater: target(Ordering::Greater),
            });
        }
        if !accepts(Ordering::Equal) {
            let target = failed;
            self.emit(Operation::Jump { target, steps: 0 });
        }
        self.place(passed);
    }

    /// `None` if the clause is known not to match.
    fn row(&mut self, clause: &'a Clause, call: TermId) -> Option<Row<'a>> {
        self.refine(Row {
            clause,
            slots: smallvec![TermId::UNSET; clause.slot_count],
            pending: self.terms.argument_pairs(clause.pattern, call).collect(),
            tests: &clause.tests,
        })
    }

    fn refined(&mut self, rows: Vec<Row<'a>>) -> Vec<Row<'a>> {
        let rows = rows.into_iter();
        rows.filter_map(|row| self.refine(row)).collect()
    }

    /// Matches as far as the knowledge goes. What stays pending is a register of unknown shape, or
    /// an expression that has not been normalised.
    fn refine(&mut self, mut row: Row<'a>) -> Option<Row<'a>> {
        let mut open = std::mem::take(&mut row.pending);
        open.reverse();
        while let Some((pattern, expression)) = open.pop() {
            if let Some(slot) = self.terms.as_slot(pattern) {
                row.slots[slot] = expression;
                continue;
            }
            let Some(value) = self.known_value(expression) else {
                row.pending.push((pattern, expression));
                continue;
            };
            let head = self.terms.head(pattern);
            let shape = self.knowledge.shapes.get(&value).copied().unwrap_or(value);
            if self.terms.head(shape) == head {
                open.extend(self.terms.argument_pairs(pattern, shape).rev());
            } else if self.terms.is_slot(shape) && !self.knowledge.excluded.contains(&(value, head))
            {
                row.pending.push((pattern, value));
            } else {
                return None;
            }
        }
        Some(row)
    }
}
