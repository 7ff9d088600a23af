//! What the first pass over a term leaves for the second.

use std::sync::Arc;

use procalg_spec::{Number, VariableId};
use procalg_syntax::TextRange;
use smallvec::SmallVec;

use super::names::Mention;
use crate::Role;
use crate::object::Object;

/// A term that has had its first pass.
#[derive(Clone, Copy)]
pub(crate) struct Read(pub(super) usize);

pub(super) struct Node {
    pub range: TextRange,
    pub mention: Option<Mention>,
    pub role: Role,
    pub arguments: SmallVec<[Read; 2]>,
    /// The position of the first node of this subterm.
    pub start: usize,
    /// With none, the node agrees with every sort.
    pub readings: SmallVec<[Reading; 1]>,
    /// Something in it is faulty or of unknown sort, so an ambiguity is not worth reporting.
    pub is_doubtful: bool,
    pub is_closed: bool,
    /// A variable gets its value in it.
    pub binds: bool,
    /// The second pass has made it a function of `Numbers`.
    pub is_computed: bool,
    /// The position among the findings of the warning that this operator is easily misread.
    pub misreading: Option<usize>,
}

#[derive(Clone)]
pub(super) struct Reading {
    pub meaning: Meaning,
    pub sort: Arc<Object>,
    /// How many names in the term it takes for literals, though they are declared constants.
    pub cost: u32,
}

#[derive(Clone)]
pub(super) enum Meaning {
    /// `None` if it has no value here.
    Variable(Option<VariableId>),
    /// A variable that this occurrence declares, with the sort that its place asks for.
    NewVariable,
    Function(Arc<Object>),
    /// The built-in `if`, with the sort of its condition.
    If(Arc<Object>),
    Literal(Number),
    /// The minus of a negative literal.
    Sign,
}

impl Reading {
    pub fn new(meaning: Meaning, sort: Arc<Object>) -> Self {
        Self {
            meaning,
            sort,
            cost: 0,
        }
    }

    pub fn function(&self) -> Option<Arc<Object>> {
        match &self.meaning {
            Meaning::Function(function) => Some(function.clone()),
            _ => None,
        }
    }

    pub fn parameter(&self, index: usize) -> Option<&Arc<Object>> {
        match &self.meaning {
            Meaning::Function(function) => function.parameters.get(index),
            Meaning::If(boolean) => Some(if index == 0 { boolean } else { &self.sort }),
            Meaning::Sign => Some(&self.sort),
            Meaning::Variable(_) | Meaning::NewVariable | Meaning::Literal(_) => None,
        }
    }
}
