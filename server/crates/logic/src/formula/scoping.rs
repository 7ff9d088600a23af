//! Which variables are free in an equation, and the moving of quantifiers inwards.
//!
//! A player may put off picking a value until it is read, as long as the other has no choice on
//! which it could depend. So `forall i. [true*.a(i)]f` becomes `[true*] forall i. [a(i)]f`.

use index_vec::{IndexVec, index_vec};
use procalg_lts::with_stack;
use procalg_spec::{
    Formula, FormulaId, FormulaNode as Node, Guard, Label, MentionedLabel, Term, VariableId,
};
use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::equations::{Equation, EquationId, Graph, Player};

/// In rising order.
pub(super) type Variables = SmallVec<[VariableId; 4]>;

/// Each quantifier may double the equations, so none is moved once this many were added, and a few
/// for each of the first.
const MAX_COPIES: usize = 4_000;
const COPIES_PER_EQUATION: usize = 4;

/// Moves each quantifier inwards, the innermost first. Gives the free variables of each equation.
pub(super) fn narrow_scopes(
    formula: &Formula,
    all: &mut Graph<'_>,
) -> IndexVec<EquationId, Variables> {
    let most = all.len() * (1 + COPIES_PER_EQUATION) + MAX_COPIES;
    let mut uses = Uses {
        reads: IndexVec::new(),
        readers: index_vec![Vec::new(); formula.variables.len()],
        users: IndexVec::new(),
    };
    uses.add_new(formula, all);
    for id in all.indices() {
        if let Equation::Quantifier(picker, variable, body) = all[id]
            && all.len() < most
        {
            let mut delay = Delay {
                where_free: uses.where_free(variable, all),
                copies: FxHashMap::default(),
                reads: &uses.reads,
                all,
                picker,
                variable,
            };
            let delayed = delay.copy(body);
            all[id] = Equation::alias(delayed);
            uses.add_new(formula, all);
            uses.users[delayed].push(id);
        }
    }
    let mut free = index_vec![Variables::new(); all.len()];
    for variable in formula.variables.indices() {
        for id in uses.where_free(variable, all) {
            free[id].push(variable);
        }
    }
    free
}

/// Those of an action formula or an `at`.
pub(super) fn free_variables(formula: &Formula, root: FormulaId) -> Variables {
    let (mut read, mut bound, mut pending) = (Variables::new(), FxHashSet::default(), vec![root]);
    while let Some(id) = pending.pop() {
        match &formula.nodes[id] {
            Node::Not(operand) => pending.push(*operand),
            Node::And(left, right) | Node::Or(left, right) => pending.extend([left, right]),
            Node::Forall(variable, body) | Node::Exists(variable, body) => {
                bound.insert(*variable);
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

/// What leads from a variable to the equations in which it is free.
struct Uses {
    /// What each equation reads itself.
    reads: IndexVec<EquationId, Variables>,
    readers: IndexVec<VariableId, Vec<EquationId>>,
    /// Those of which an equation is an operand, or once was.
    users: IndexVec<EquationId, SmallVec<[EquationId; 2]>>,
}

impl Uses {
    fn add_new(&mut self, formula: &Formula, all: &Graph<'_>) {
        self.users.resize(all.len(), SmallVec::new());
        for &equation in &all.raw[self.reads.len()..] {
            let id = self.reads.push(match equation {
                Equation::Test(_, guard, _) => variables_of(sides(guard)),
                Equation::Modality(_, actions, _) => free_variables(formula, actions),
                _ => variables_of(equation.assignments().map(|it| it.1)),
            });
            for &variable in &self.reads[id] {
                self.readers[variable].push(id);
            }
            for &operand in equation.operands() {
                self.users[operand].push(id);
            }
        }
    }

    fn where_free(&self, variable: VariableId, all: &Graph<'_>) -> FxHashSet<EquationId> {
        let binds = |id: EquationId| match all[id] {
            Equation::Quantifier(_, bound, _) => bound == variable,
            equation => equation.assignments().any(|it| it.0 == variable),
        };
        let (mut found, mut pending) = (FxHashSet::default(), self.readers[variable].clone());
        while let Some(id) = pending.pop() {
            if found.insert(id) {
                let users = self.users[id].iter();
                pending.extend(users.filter(|&&it| all[it].operands().contains(&id) && !binds(it)));
            }
        }
        found
    }
}

/// Makes copies of equations in which the value of one variable has yet to be picked.
struct Delay<'a, 'f> {
    all: &'a mut Graph<'f>,
    reads: &'a IndexVec<EquationId, Variables>,
    where_free: FxHashSet<EquationId>,
    copies: FxHashMap<EquationId, EquationId>,
    picker: Player,
    variable: VariableId,
}

impl Delay<'_, '_> {
    fn copy(&mut self, id: EquationId) -> EquationId {
        if !self.where_free.contains(&id) {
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
                if mover == self.picker
                    || operands.iter().any(|it| !self.where_free.contains(it)) =>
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
