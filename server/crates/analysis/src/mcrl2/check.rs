//! Checks one entry of a file, or one typed text, against the signature.

mod action_sets;
mod calls;
mod entries;
mod expressions;
mod formulas;
mod processes;
mod readings;
mod scope;

use procalg_syntax::SyntaxNode;
use procalg_syntax::ast::mcrl2 as ast;

use super::infer::{Inference, NodeId, Problem, Purpose, TypedId};
use super::notes::Notes;
use super::sort::Sort;
use super::sort_reader::SortReader;
use super::tree::{Body, DataId, Signature};
pub(super) use entries::{definition, equation, initial, variables};
pub(super) use formulas::reference;
use scope::Scope;
pub(super) use scope::SharedVariables;

pub(super) struct Checker<'a> {
    signature: &'a Signature,
    /// All ranges count in this tree.
    root: SyntaxNode,
    scope: Scope<'a>,
    inference: Inference<'a>,
    /// For each node but the head of an application, the position of its term in the notes.
    terms: index_vec::IndexVec<NodeId, Option<usize>>,
    /// The names of several functions that their context did not settle.
    undecided: Vec<NodeId>,
    body: Body,
    notes: Notes,
}

impl<'a> Checker<'a> {
    pub fn new(signature: &'a Signature, root: SyntaxNode) -> Self {
        Self {
            signature,
            root,
            scope: Scope::default(),
            inference: Inference::new(signature),
            terms: index_vec::IndexVec::new(),
            undecided: Vec::new(),
            body: Body::default(),
            notes: Notes::default(),
        }
    }

    pub fn finish(mut self) -> (Body, Notes) {
        // An error may be the reason why nothing settles a name.
        let is_sound = self.inference.faults.is_empty() && self.notes.first_error().is_none();
        let undecided = self.undecided.iter().filter(|_| is_sound);
        (self.inference.faults).extend(undecided.map(|&node| *Problem::Undecided.of(node)));
        for fault in &self.inference.faults {
            let diagnostic = self.inference.diagnostic(fault, &self.root);
            self.notes.diagnostics.push(diagnostic);
        }
        (self.body, self.notes)
    }

    pub fn sort(&mut self, written: Option<ast::Sort>) -> Sort {
        let mut reader = SortReader {
            signature: self.signature,
            notes: &mut self.notes,
            declared: None,
        };
        reader.sort(written)
    }

    /// Expressions that have the sort if one is given, and otherwise any one sort.
    pub fn terms(&mut self, written: Vec<ast::Expression>, sort: Option<&Sort>) -> Vec<DataId> {
        let nodes = written.into_iter().map(|it| self.expression(Some(it)));
        let nodes: Vec<_> = nodes.collect();
        let common = |common: Sort, &node: &NodeId| {
            let typed = self.inference.as_far_as_possible(node);
            match self.inference.sort(typed) {
                Sort::Error => common,
                own => common.joined(own).unwrap_or(common),
            }
        };
        let sort = (sort.cloned()).unwrap_or_else(|| nodes.iter().fold(Sort::Unknown, common));
        let value = |&node| self.data(node, &sort, || "the value".to_owned());
        nodes.iter().map(value).collect()
    }

    /// Checks an expression whose place asks for a sort.
    fn data(&mut self, node: NodeId, sort: &Sort, purpose: impl FnOnce() -> String) -> DataId {
        let typed = self.typed(node, sort, purpose);
        self.keep(typed, sort)
    }

    fn typed(&mut self, node: NodeId, sort: &Sort, purpose: impl FnOnce() -> String) -> TypedId {
        if *sort == Sort::Error {
            return self.inference.as_far_as_possible(node);
        }
        self.inference.of_sort(node, sort).unwrap_or_else(|fault| {
            let fault = fault.about(node, Purpose::Described(purpose()));
            self.inference.faults.push(*fault);
            self.inference.as_far_as_possible(node)
        })
    }
}
