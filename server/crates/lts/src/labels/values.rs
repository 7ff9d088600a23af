//! The values in labels. Each is stored once, so equal values have equal ids, and a value that is
//! huge as text may be small here.

use std::hash::Hash;

use indexmap::IndexMap;
use procalg_spec::{Symbol, Term, TermBuilder, TermRef, TermView};
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use crate::Numbering;

index_vec::define_index_type! {
    /// An index into [`Values`]. The arguments of a value come before it.
    pub struct ValueId = u32;
}

/// The terms of another store that were imported, in the order in which they were.
pub type Copies<Node> = IndexMap<Node, ValueId, FxBuildHasher>;

#[derive(Clone, Debug, Default)]
pub struct Values {
    nodes: Numbering<Node>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Node {
    symbol: Symbol,
    arguments: SmallVec<[ValueId; 4]>,
}

impl Values {
    /// Copies a closed term, and each of its shared subterms once.
    pub fn import<View>(
        &mut self,
        view: &View,
        root: View::Node,
        copies: &mut Copies<View::Node>,
    ) -> ValueId
    where
        View: TermView<Node: Hash + Eq>,
    {
        if let Some(&known) = copies.get(&root) {
            return known;
        }
        let (mut pending, mut arguments) = (vec![root], Vec::new());
        while let Some(&node) = pending.last() {
            arguments.clear();
            view.arguments(node, &mut arguments);
            let waiting = pending.len();
            pending.extend(arguments.iter().filter(|it| !copies.contains_key(*it)));
            if pending.len() == waiting {
                let value = self.apply(view.symbol(node), arguments.iter().map(|it| copies[it]));
                copies.insert(node, value);
                pending.pop();
            }
        }
        copies[&root]
    }

    pub fn apply(
        &mut self,
        symbol: Symbol,
        arguments: impl IntoIterator<Item = ValueId>,
    ) -> ValueId {
        let arguments = arguments.into_iter().collect();
        ValueId::from_usize(self.nodes.insert_full(Node { symbol, arguments }).0)
    }

    /// The term as it stands, with no rewriting. `None` if one of its variables has no value.
    pub fn instantiate(
        &mut self,
        term: TermRef<'_>,
        values: &[Option<ValueId>],
    ) -> Option<ValueId> {
        let mut stack = Vec::new();
        for node in term.postfix() {
            let value = match node.symbol {
                Symbol::Variable(variable) => (*values.get(variable.index())?)?,
                _ => self.apply(
                    node.symbol.clone(),
                    stack.drain(stack.len() - node.arity as usize..),
                ),
            };
            stack.push(value);
        }
        stack.pop()
    }

    /// The value written out, with the symbol that `leaf` gives for each constant.
    pub fn term(&self, root: ValueId, mut leaf: impl FnMut(ValueId) -> Symbol) -> Term {
        let (mut builder, mut pending) = (TermBuilder::default(), vec![(root, false)]);
        while let Some((value, is_entered)) = pending.pop() {
            match self.arguments_of(value) {
                [] => builder.apply(leaf(value), 0),
                arguments if is_entered => builder.apply(self.symbol(value), arguments.len()),
                arguments => {
                    pending.push((value, true));
                    pending.extend(arguments.iter().rev().map(|&it| (it, false)));
                }
            }
        }
        builder.finish()
    }

    pub fn symbol_of(&self, value: ValueId) -> &Symbol {
        &self.nodes[value.index()].symbol
    }

    pub fn arguments_of(&self, value: ValueId) -> &[ValueId] {
        &self.nodes[value.index()].arguments
    }

    pub fn ids(&self) -> impl Iterator<Item = ValueId> + use<> {
        (0..self.nodes.len()).map(ValueId::from_usize)
    }

    pub(super) fn catch_up(&mut self, all: &Self) {
        self.nodes
            .extend(all.nodes[self.nodes.len()..].iter().cloned());
    }

    pub(super) fn bytes(&self) -> usize {
        self.nodes.len() * (size_of::<Node>() + 2 * size_of::<usize>())
    }
}

impl TermView for Values {
    type Node = ValueId;

    fn symbol(&self, value: ValueId) -> Symbol {
        self.symbol_of(value).clone()
    }

    fn arguments(&self, value: ValueId, into: &mut Vec<ValueId>) {
        into.extend_from_slice(self.arguments_of(value));
    }

    /// Values are closed.
    fn write_variable(&self, _: ValueId, _: &mut String) {}
}
