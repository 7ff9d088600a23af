//! Data terms as they are written. A term is one flat vector, so that nothing recurses on its depth.

use index_vec::IndexVec;
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use crate::{
    Arithmetic, Comparison, FunctionId, Number, Primitive, ProcessId, SortId, Span, VariableId,
};

/// The nodes of a term in postfix order: each node follows its arguments. Never empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Term {
    nodes: Vec<TermNode>,
}

/// A term or one of its subterms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TermRef<'a> {
    nodes: &'a [TermNode],
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct TermNode {
    pub symbol: Symbol,
    pub arity: u32,
    /// The number of nodes in the subterm, this one included.
    size: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Symbol {
    Variable(VariableId),
    Function(FunctionId),
    Builtin(Builtin),
    Number(Number),
    Boolean(bool),
    /// A quoted constant, without its quotes.
    Text(SmolStr),
    /// An undeclared constructor, known by its name and its number of arguments.
    Constructor(SmolStr),
    /// A process as a value. Its arguments are those of the process: the captured variables.
    Closure(ProcessId),
}

/// Operations that need no equations. All but `If` are strict, and fail on operands of the wrong type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Builtin {
    /// Lazy and polymorphic. The condition must reduce to a constant named `true` or `false`.
    If,
    Or,
    And,
    Not,
    Equal,
    NotEqual,
    Less,
    Greater,
    AtMost,
    AtLeast,
    IsIn,
    Append,
    Remove,
    Modulo,
    Add,
    Subtract,
    Multiply,
    Negate,
    /// The empty list: a constructor.
    Nil,
    /// An element before a list: a constructor, whose second argument must be a list.
    Cons,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Variable {
    pub name: SmolStr,
    pub sort: SortId,
    pub span: Span,
}

/// The variables of one equation, definition, communication or set. Each binder has its own entry,
/// so there is no shadowing.
pub type Variables = IndexVec<VariableId, Variable>;

/// Builds a term bottom-up, in time linear in its size.
#[derive(Debug, Default)]
pub struct TermBuilder {
    nodes: Vec<TermNode>,
}

impl TermBuilder {
    /// Applies `symbol` to the last `arity` terms that were pushed.
    pub fn apply(&mut self, symbol: Symbol, arity: usize) {
        let mut start = self.nodes.len();
        for _ in 0..arity {
            start -= self.nodes[start - 1].size as usize;
        }
        self.nodes.push(TermNode {
            symbol,
            arity: arity as u32,
            size: (self.nodes.len() - start + 1) as u32,
        });
    }

    pub fn push(&mut self, term: TermRef<'_>) {
        self.nodes.extend_from_slice(term.nodes);
    }

    /// The one term that was built.
    pub fn finish(self) -> Term {
        let size = self.nodes.last().map(|root| root.size as usize);
        assert_eq!(size, Some(self.nodes.len()), "a term has exactly one root");
        Term { nodes: self.nodes }
    }
}

impl Term {
    pub fn leaf(symbol: Symbol) -> Self {
        Self::apply(symbol, [])
    }

    pub fn variable(variable: VariableId) -> Self {
        Self::leaf(Symbol::Variable(variable))
    }

    /// Copies the arguments, so deep terms are better made with a [`TermBuilder`].
    pub fn apply(symbol: Symbol, arguments: impl IntoIterator<Item = Term>) -> Self {
        let mut builder = TermBuilder::default();
        let mut arity = 0;
        for argument in arguments {
            builder.push(argument.root());
            arity += 1;
        }
        builder.apply(symbol, arity);
        builder.finish()
    }

    pub fn root(&self) -> TermRef<'_> {
        TermRef { nodes: &self.nodes }
    }

    /// The term with each variable replaced for which `replacement` gives a term.
    pub fn substitute(&self, mut replacement: impl FnMut(VariableId) -> Option<Term>) -> Term {
        let mut builder = TermBuilder::default();
        for node in &self.nodes {
            if let Symbol::Variable(variable) = node.symbol
                && let Some(term) = replacement(variable)
            {
                builder.push(term.root());
            } else {
                builder.apply(node.symbol.clone(), node.arity as usize);
            }
        }
        builder.finish()
    }
}

impl<'a> TermRef<'a> {
    /// The subterm that ends a prefix of some term's [`postfix`](Self::postfix) nodes.
    pub fn last_of(nodes: &'a [TermNode]) -> Option<Self> {
        let nodes = &nodes[nodes.len() - nodes.last()?.size as usize..];
        Some(Self { nodes })
    }

    pub fn symbol(self) -> &'a Symbol {
        &self.top().symbol
    }

    pub fn arity(self) -> usize {
        self.top().arity as usize
    }

    /// The arguments, from left to right.
    pub fn arguments(self) -> Vec<TermRef<'a>> {
        let mut arguments = Vec::with_capacity(self.arity());
        let mut rest = &self.nodes[..self.nodes.len() - 1];
        while let Some(last) = Self::last_of(rest) {
            arguments.push(last);
            rest = &rest[..rest.len() - last.nodes.len()];
        }
        arguments.reverse();
        arguments
    }

    /// Every node, each after its arguments.
    pub fn postfix(self) -> &'a [TermNode] {
        self.nodes
    }

    /// Every occurrence of a variable, from left to right.
    pub fn variables(self) -> impl Iterator<Item = VariableId> + 'a {
        self.nodes.iter().filter_map(|node| match node.symbol {
            Symbol::Variable(variable) => Some(variable),
            _ => None,
        })
    }

    pub fn is_closed(self) -> bool {
        self.variables().next().is_none()
    }

    pub fn to_term(self) -> Term {
        Term {
            nodes: self.nodes.to_vec(),
        }
    }

    fn top(self) -> &'a TermNode {
        &self.nodes[self.nodes.len() - 1]
    }
}

impl Builtin {
    pub const ALL: [Self; 20] = {
        use Builtin::*;
        [
            If, Or, And, Not, Equal, NotEqual, Less, Greater, AtMost, AtLeast, IsIn, Append,
            Remove, Modulo, Add, Subtract, Multiply, Negate, Nil, Cons,
        ]
    };

    pub fn arity(self) -> usize {
        match self {
            Self::Nil => 0,
            Self::Not | Self::Negate => 1,
            Self::If => 3,
            _ => 2,
        }
    }

    /// What it computes from integers. Only equality takes other values too.
    pub fn primitive(self) -> Option<Primitive> {
        Some(match self {
            Self::Equal => Primitive::Comparison(Comparison::Equal),
            Self::NotEqual => Primitive::Comparison(Comparison::NotEqual),
            Self::Less => Primitive::Comparison(Comparison::Less),
            Self::Greater => Primitive::Comparison(Comparison::Greater),
            Self::AtMost => Primitive::Comparison(Comparison::AtMost),
            Self::AtLeast => Primitive::Comparison(Comparison::AtLeast),
            Self::Modulo => Primitive::Arithmetic(Arithmetic::Remainder),
            Self::Add => Primitive::Arithmetic(Arithmetic::Add),
            Self::Subtract => Primitive::Arithmetic(Arithmetic::Subtract),
            Self::Multiply => Primitive::Arithmetic(Arithmetic::Multiply),
            Self::Negate => Primitive::Arithmetic(Arithmetic::Negate),
            _ => return None,
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::If => "if",
            Self::Or => "or",
            Self::And => "and",
            Self::Not => "not",
            Self::Equal => "=",
            Self::NotEqual => "<>",
            Self::Less => "<",
            Self::Greater => ">",
            Self::AtMost => "=<",
            Self::AtLeast => ">=",
            Self::IsIn => "isin",
            Self::Append => "++",
            Self::Remove => "--",
            Self::Modulo => "mod",
            Self::Add => "+",
            Self::Subtract | Self::Negate => "-",
            Self::Multiply => "*",
            Self::Nil => "[]",
            Self::Cons => "[|]",
        }
    }
}
