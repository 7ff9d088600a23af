//! Finds the codes that are equal up to the names of their variables.
//!
//! With one code standing for all of its shape, `a.b.X + c.b.X` has two states and not three.

use std::mem::Discriminant;

use index_vec::IndexVec;
use procalg_spec::{Domain, Term, VariableId, Variables};
use rustc_hash::FxHashMap;
use smol_str::SmolStr;

use super::{Code, CodeId, Kind};
use crate::table::Table;

index_vec::define_index_type! {
    struct ShapeId = u32;
}

#[derive(Default)]
pub(super) struct Shapes {
    table: Table<ShapeId, Shape>,
    of_code: IndexVec<CodeId, ShapeId>,
    representatives: FxHashMap<ShapeId, CodeId>,
}

/// A code with each variable replaced by its rank among the free ones.
#[derive(PartialEq, Eq, Hash)]
struct Shape {
    operator: Discriminant<Kind>,
    /// The actions, processes and sets that the operator itself names.
    names: Vec<u32>,
    /// How many are free. Bound variables have the next ranks.
    free: usize,
    domain: Option<Domain>,
    /// The variables that messages may name.
    binders: Vec<SmolStr>,
    terms: Vec<Term>,
    operands: Vec<(ShapeId, Vec<VariableId>)>,
}

impl Shapes {
    /// Records the last of `codes`, and gives the first code of its shape.
    pub(super) fn representative(
        &mut self,
        codes: &IndexVec<CodeId, Code>,
        terms: &[&Term],
        operands: &[CodeId],
        variables: &Variables,
    ) -> CodeId {
        let id = codes.last_idx();
        let code = &codes[id];
        let mut ranks: FxHashMap<_, _> = code.free.iter().copied().zip(0..).collect();
        for &variable in operands.iter().flat_map(|&it| &codes[it].free) {
            let next = ranks.len();
            ranks.entry(variable).or_insert(next);
        }
        let rank = |variable| VariableId::new(*ranks.get(&variable).unwrap_or(&ranks.len()));
        let (domain, binders) = match &code.kind {
            Kind::Sum(binder, _) | Kind::MergeOver(binder, _) => {
                (Some(binder.domain), vec![binder.variable])
            }
            Kind::Receive(..) => (None, code.free.clone()),
            _ => (None, Vec::new()),
        };
        let renamed = |term: &&Term| term.substitute(|it| Some(Term::variable(rank(it))));
        let operand = |&operand: &CodeId| {
            let free = codes[operand].free.iter().copied().map(rank);
            (self.of_code[operand], free.collect())
        };
        let shape = self.table.intern(Shape {
            operator: std::mem::discriminant(&code.kind),
            names: names(&code.kind, id),
            free: code.free.len(),
            domain,
            binders: binders
                .iter()
                .map(|&it| variables[it].name.clone())
                .collect(),
            terms: terms.iter().map(renamed).collect(),
            operands: operands.iter().map(operand).collect(),
        });
        self.of_code.push(shape);
        // What a code exports goes by the numbering of its own definition.
        if !code.exports.is_empty() {
            return id;
        }
        *self.representatives.entry(shape).or_insert(id)
    }
}

fn names(kind: &Kind, id: CodeId) -> Vec<u32> {
    match kind {
        Kind::Action(action, _) | Kind::Receive(action, _) => vec![action.raw()],
        Kind::Call(process, _) => vec![process.raw()],
        Kind::Filter(filter, _) => vec![filter.raw()],
        Kind::Priority(sets, _) => sets.iter().map(|set| set.raw()).collect(),
        Kind::MultiAction(actions, _) => actions.iter().map(|it| it.raw()).collect(),
        Kind::Unrunnable => vec![id.raw()],
        _ => Vec::new(),
    }
}
