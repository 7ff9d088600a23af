//! Which variables are free in an equation, and the moving of quantifiers inwards.
//!
//! A player may put off picking a value until it is read, as long as the other has no choice on
//! which it could depend. So `forall i. [true*.a(i)]f` becomes `[true*] forall i. [a(i)]f`.

use index_vec::{IndexVec, index_vec};
use procalg_lts::with_stack;
use procalg_spec::{
    Formula, FormulaId, FormulaNode as Node, Guard, Label, MentionedLabel, Term, VariableId,
};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::equations::{Equation, EquationId, Graph, Player};

/// In rising order.
pub(super) type Variables = SmallVec<[VariableId; 4]>;

/// Each quantifier may double the equations, so none is moved once this many were added.
const MAX_COPIES: usize = 4_000;

/// Moves each quantifier inwards, the innermost first. Gives the free variables of each equation.
pub(super) fn narrow_scopes(
    formula: &Formula,
    all: &mut Graph<'_>,
) -> IndexVec<EquationId, Variables> {
    let most = all.len() + MAX_COPIES;
    let mut reads = IndexVec::new();
    for id in all.indices() {
        if let Equation::Quantifier(picker, variable, body) = all[id]
            && all.len() < most
        {
            note_reads(formula, all, &mut reads);
            let mut delay = Delay {
                is_free: where_free(variable, all, &reads, &users(all)),
                copies: FxHashMap::default(),
                reads: &reads,
                all,
                picker,
                variable,
            };
            let delayed = delay.copy(body);
            all[id] = Equation::alias(delayed);
        }
    }
    note_reads(formula, all, &mut reads);
    let (mut free, users) = (index_vec![Variables::new(); all.len()], users(all));
    for variable in formula.variables.indices() {
        let is_free = where_free(variable, all, &reads, &users);
        for id in all.indices().filter(|&it| is_free[it]) {
            free[id].push(variable);
        }
    }
    free
}

/// Those of an action formula or an `at`.
pub(super) fn free_variables(formula: &Formula, root: FormulaId) -> Variables {
    let (mut read, mut bound, mut pending) = (Variables::new(), Vec::new(), vec![root]);
    while let Some(id) = pending.pop() {
        match &formula.nodes[id] {
            Node::Not(operand) => pending.push(*operand),
            Node::And(left, right) | Node::Or(left, right) => pending.extend([left, right]),
            Node::Forall(variable, body) | Node::Exists(variable, body) => {
                bound.push(*variable);
                pending.push(*body);
            }
            Node::Value(guard, _) => read.extend(variables_of(sides(guard))),
            Node::At { arguments, .. } => read.extend(variables_of(arguments)),
            Node::Step(mention) => {
                if let MentionedLabel::Checked(label) = &formula.mentions[*mention].label {
                    read.extend(variables_of(arguments_of(label)));
                }
            }
            _ => {}
        }
    }
    read.retain(|it| !bound.contains(it));
    read.sort_unstable();
    read.dedup();
    read
}

fn arguments_of(label: &Label) -> Vec<&Term> {
    match label {
        Label::Silent(hidden) => hidden.as_deref().map(arguments_of).unwrap_or_default(),
        Label::Visible { arguments, .. } => arguments.iter().collect(),
        Label::Multi(parts) => parts.iter().flat_map(arguments_of).collect(),
    }
}

fn sides(guard: &Guard) -> Vec<&Term> {
    match guard {
        Guard::Equal(left, right) => vec![left, right],
        Guard::Holds(term) => vec![term],
    }
}

fn variables_of<'a>(terms: impl IntoIterator<Item = &'a Term>) -> Variables {
    let terms = terms.into_iter();
    terms.flat_map(|it| it.root().variables()).collect()
}

/// Adds what the newest equations read themselves.
fn note_reads(formula: &Formula, all: &Graph<'_>, reads: &mut IndexVec<EquationId, Variables>) {
    for &equation in &all.raw[reads.len()..] {
        reads.push(match equation {
            Equation::Test(_, guard, _) => variables_of(sides(guard)),
            Equation::Modality(_, actions, _) => free_variables(formula, actions),
            _ => variables_of(equation.assignments().map(|it| it.1)),
        });
    }
}

type Users = IndexVec<EquationId, SmallVec<[EquationId; 2]>>;

fn users(all: &Graph<'_>) -> Users {
    let mut users: Users = index_vec![SmallVec::new(); all.len()];
    for (id, equation) in all.iter_enumerated() {
        for &operand in equation.operands() {
            users[operand].push(id);
        }
    }
    users
}

fn where_free(
    variable: VariableId,
    all: &Graph<'_>,
    reads: &IndexVec<EquationId, Variables>,
    users: &Users,
) -> IndexVec<EquationId, bool> {
    let binds = |id: EquationId| match all[id] {
        Equation::Quantifier(_, bound, _) => bound == variable,
        equation => equation.assignments().any(|it| it.0 == variable),
    };
    let mut is_free = index_vec![false; all.len()];
    let mut pending = Vec::from_iter(all.indices().filter(|&it| reads[it].contains(&variable)));
    while let Some(id) = pending.pop() {
        if !std::mem::replace(&mut is_free[id], true) {
            pending.extend(users[id].iter().filter(|&&it| !binds(it)));
        }
    }
    is_free
}

/// Makes copies of equations in which the value of one variable has yet to be picked.
struct Delay<'a, 'f> {
    all: &'a mut Graph<'f>,
    reads: &'a IndexVec<EquationId, Variables>,
    is_free: IndexVec<EquationId, bool>,
    copies: FxHashMap<EquationId, EquationId>,
    picker: Player,
    variable: VariableId,
}

impl Delay<'_, '_> {
    fn copy(&mut self, id: EquationId) -> EquationId {
        if !self.is_free[id] {
            return id;
        }
        if let Some(&known) = self.copies.get(&id) {
            return known;
        }
        let pick = Equation::Quantifier(self.picker, self.variable, id);
        let copy = self.all.push(pick);
        self.copies.insert(id, copy);
        let delayed = with_stack(|| match self.all[id] {
            _ if self.reads[id].contains(&self.variable) => pick,
            Equation::Junction(mover, operands)
                if mover == self.picker || operands.iter().any(|&it| !self.is_free[it]) =>
            {
                Equation::Junction(mover, operands.map(|it| self.copy(it)))
            }
            Equation::Quantifier(mover, variable, body) if mover == self.picker => {
                Equation::Quantifier(mover, variable, self.copy(body))
            }
            Equation::Modality(mover, actions, next) if mover == self.picker => {
                Equation::Modality(mover, actions, self.copy(next))
            }
            Equation::Fixpoint(priority, parameters, body) => {
                Equation::Fixpoint(priority, parameters, self.copy(body))
            }
            Equation::Call(parameters, arguments, fixpoint) => {
                Equation::Call(parameters, arguments, self.copy(fixpoint))
            }
            _ => pick,
        });
        self.all[copy] = delayed;
        copy
    }
}
