//! A checked mCRL2 specification: plain data, with every name resolved and every sort known.
//!
//! Expressions are kept in the tables of a [`Body`], and each comes after its operands. So one loop
//! over a table visits them from the leaves up. Brackets leave no trace.

use std::sync::Arc;

use index_vec::IndexVec;
use procalg_syntax::{TextRange, TextSize};
use smol_str::SmolStr;

use super::sort::{NamedId, Sort};

index_vec::define_index_type! { pub(crate) struct FunctionId = u32; }
index_vec::define_index_type! { pub(crate) struct ActionId = u32; }
index_vec::define_index_type! { pub(crate) struct ProcessId = u32; }
index_vec::define_index_type! { pub(crate) struct GlobalId = u32; }
index_vec::define_index_type! { pub(crate) struct VariableId = u32; }
index_vec::define_index_type! { pub(crate) struct DataId = u32; }
index_vec::define_index_type! { pub(crate) struct BehaviourId = u32; }

/// A file without errors.
#[derive(Clone, Debug)]
pub(crate) struct Checked {
    pub signature: Arc<Signature>,
    /// Where each [`Site`] is in the file.
    pub sites: Arc<IndexVec<Site, TextRange>>,
    pub equations: Vec<Placed<Equation>>,
    pub definitions: IndexVec<ProcessId, Placed<Definition>>,
    pub initial: Option<Placed<Definition>>,
}

index_vec::define_index_type! {
    /// The name in a declaration, by its number in the file.
    pub(crate) struct Site = u32;
}

/// The ranges inside the item count from `offset`, so that an edit before it leaves it as it is.
#[derive(Debug)]
pub(crate) struct Placed<T> {
    pub offset: TextSize,
    pub item: Arc<T>,
}

impl<T> Clone for Placed<T> {
    fn clone(&self) -> Self {
        let (offset, item) = (self.offset, self.item.clone());
        Self { offset, item }
    }
}

/// All that a file declares. It holds no positions.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Signature {
    pub sorts: IndexVec<NamedId, NamedSort>,
    pub aliases: Vec<Alias>,
    pub functions: IndexVec<FunctionId, Function>,
    pub actions: IndexVec<ActionId, Action>,
    pub processes: IndexVec<ProcessId, Process>,
    pub globals: IndexVec<GlobalId, Global>,
    pub names: super::names::Names,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct NamedSort {
    /// For a structured sort that no alias names, its text: `struct a | b`.
    pub name: SmolStr,
    /// Then `==` and `<` are built in: by the order of the constructors, then by their arguments.
    pub is_structured: bool,
    /// In the order of declaration.
    pub constructors: Vec<FunctionId>,
    pub site: Site,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Alias {
    pub name: SmolStr,
    pub sort: Sort,
    pub site: Site,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Function {
    pub name: SmolStr,
    /// A [`Sort::Function`] unless this is a constant. Its result may be a function too.
    pub sort: Sort,
    pub kind: FunctionKind,
    pub site: Site,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum FunctionKind {
    Constructor,
    Map,
    /// Gives the argument at this position, for each of these constructors.
    Projection(Vec<(FunctionId, usize)>),
    /// True of these constructors, and false of the others.
    Recogniser(Vec<FunctionId>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Action {
    pub name: SmolStr,
    pub parameters: Vec<Sort>,
    pub site: Site,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Process {
    pub name: SmolStr,
    pub parameters: Vec<Sort>,
    pub parameter_names: Vec<SmolStr>,
    pub parameter_sites: Vec<Site>,
    pub site: Site,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Global {
    pub name: SmolStr,
    pub sort: Sort,
    pub site: Site,
}

/// `condition -> left = right`. Its body has only those variables of `var` that it uses.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Equation {
    pub body: Body,
    pub condition: Option<DataId>,
    pub left: DataId,
    pub right: DataId,
    pub range: TextRange,
}

/// The right side of a process, `init`, or a typed process expression. The first variables of the
/// body are the parameters, in their order.
#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Definition {
    pub body: Body,
    pub root: BehaviourId,
    pub range: TextRange,
}

#[derive(Debug, Default, PartialEq, Eq)]
pub(crate) struct Body {
    /// Each binder has variables of its own, so nothing is shadowed.
    pub variables: IndexVec<VariableId, Variable>,
    pub data: IndexVec<DataId, Data>,
    pub behaviours: IndexVec<BehaviourId, Behaviour>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Variable {
    pub name: SmolStr,
    pub sort: Sort,
    /// Of the name in its binder. For a variable that is declared outside the item, of its first use.
    pub range: TextRange,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Data {
    pub kind: DataKind,
    pub sort: Sort,
    pub range: TextRange,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum DataKind {
    Variable(VariableId),
    Global(GlobalId),
    /// A constant, the head of an application, or a function as a value.
    Function(FunctionId),
    /// The head of an application, or a function as a value. Its sort tells the instance.
    Builtin(Builtin),
    Bool(bool),
    /// Decimal digits, as many as were written.
    Number(SmolStr),
    /// The head is any expression of a function sort, and the arguments have the sorts of its domain.
    /// Operators are applications too, and `f[a -> b]` applies [`Builtin::Update`] to `f`, `a`, `b`.
    Apply(DataId, Vec<DataId>),
    /// To a larger sort of numbers, from `FSet(S)` to `Set(S)`, or from `FBag(S)` to `Bag(S)`. In an
    /// argument, mCRL2 also lets numbers inside a container or a function sort widen.
    Upcast(DataId),
    /// `[a, b]` or `[]`.
    List(Vec<DataId>),
    /// `{a, b}` or `{}`. Its sort is an `FSet`.
    Set(Vec<DataId>),
    /// `{a: 1, b: 2}` or `{:}`, with counts in `Nat`. Its sort is an `FBag`.
    Bag(Vec<(DataId, DataId)>),
    /// `{x: S | e}`: a `Set` if `e` is in `Bool`, and a `Bag` if it is in `Nat`.
    Comprehension(VariableId, DataId),
    Lambda(Vec<VariableId>, DataId),
    Forall(Vec<VariableId>, DataId),
    Exists(Vec<VariableId>, DataId),
    /// `e whr x = a, y = b end`. The values do not see `x` and `y`.
    Where(DataId, Vec<(VariableId, DataId)>),
    /// A file without errors has none.
    Error,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Builtin {
    /// `!` on `Bool`.
    Not,
    And,
    Or,
    Implies,
    /// This and the next six are on every sort. On sets and bags, `<=` is inclusion.
    Equal,
    NotEqual,
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    If,
    /// `Pos2Nat`, `Int2Nat` and the like. One to a smaller sort is partial.
    Convert,
    Max,
    Min,
    Abs,
    Negate,
    Succ,
    Pred,
    Add,
    Subtract,
    Multiply,
    /// `/`
    Divide,
    Div,
    Mod,
    Exp,
    Sqrt,
    Floor,
    Ceil,
    Round,
    /// `|>`
    Cons,
    /// `<|`
    Snoc,
    /// `++`
    Concat,
    /// `.`
    ElementAt,
    Head,
    Tail,
    RHead,
    RTail,
    /// `#` on a `List`, an `FSet` or an `FBag`.
    Size,
    /// `in` on any container.
    In,
    /// `+`, `-` and `*` on sets and bags. In the last two, one side may be finite and the other not.
    Union,
    Difference,
    Intersection,
    /// `!` on a `Set`.
    Complement,
    Count,
    Pick,
    SetToBag,
    BagToSet,
    Update,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) struct Behaviour {
    pub kind: BehaviourKind,
    pub range: TextRange,
}

/// A chain of one associative operator is one node, with two operands or more.
#[derive(Debug, PartialEq, Eq)]
pub(crate) enum BehaviourKind {
    Delta,
    Tau,
    Action(ActionId, Vec<DataId>),
    /// With all arguments: those that `P(x = e)` leaves out are filled in.
    Call(ProcessId, Vec<DataId>),
    Choice(Vec<BehaviourId>),
    Sequence(Vec<BehaviourId>),
    /// `||`
    Merge(Vec<BehaviourId>),
    /// `|`
    Synchronise(Vec<BehaviourId>),
    /// `||_`
    LeftMerge(BehaviourId, BehaviourId),
    Sum(Vec<VariableId>, BehaviourId),
    /// `c -> p` or `c -> p <> q`.
    Conditional(DataId, BehaviourId, Option<BehaviourId>),
    /// In these five, a name stands for all actions of that name.
    Allow(Vec<Vec<ActionName>>, BehaviourId),
    Block(Vec<ActionName>, BehaviourId),
    Hide(Vec<ActionName>, BehaviourId),
    Rename(Vec<(ActionName, ActionName)>, BehaviourId),
    Comm(Vec<(Vec<ActionName>, ActionName)>, BehaviourId),
    /// `p @ t`
    At(BehaviourId, DataId),
    /// `p << q`
    Before(BehaviourId, BehaviourId),
    /// `dist x: S [e] . p`
    Distribution(Vec<VariableId>, DataId, BehaviourId),
    /// A file without errors has none.
    Error,
}

/// `Signature::actions_named` gives its actions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct ActionName {
    pub name: SmolStr,
    pub range: TextRange,
}

/// Data expressions that a user typed. The first variables of the body are those that were given.
#[derive(Debug)]
pub(crate) struct TypedTerms {
    pub body: Body,
    pub terms: Vec<DataId>,
}

/// A multi-action that a user typed, which is empty for `tau`.
#[derive(Debug)]
pub(crate) struct TypedLabel {
    /// It is written as `tau(…)`.
    pub is_hidden: bool,
    pub body: Body,
    pub actions: Vec<(ActionId, Vec<DataId>)>,
}

impl DataKind {
    pub fn operands(&self) -> Vec<DataId> {
        match self {
            Self::Apply(head, arguments) => [&[*head], &arguments[..]].concat(),
            Self::List(elements) | Self::Set(elements) => elements.clone(),
            Self::Bag(pairs) => pairs.iter().flat_map(|&(it, count)| [it, count]).collect(),
            Self::Upcast(operand)
            | Self::Comprehension(_, operand)
            | Self::Lambda(_, operand)
            | Self::Forall(_, operand)
            | Self::Exists(_, operand) => vec![*operand],
            Self::Where(body, values) => values.iter().map(|it| it.1).chain([*body]).collect(),
            _ => Vec::new(),
        }
    }
}

impl BehaviourKind {
    /// The operands that are processes.
    pub fn operands(&self) -> Vec<BehaviourId> {
        match self {
            Self::Delta | Self::Tau | Self::Action(..) | Self::Call(..) | Self::Error => Vec::new(),
            Self::Choice(operands)
            | Self::Sequence(operands)
            | Self::Merge(operands)
            | Self::Synchronise(operands) => operands.clone(),
            Self::LeftMerge(left, right) | Self::Before(left, right) => vec![*left, *right],
            Self::Conditional(_, then, otherwise) => {
                [*then].into_iter().chain(*otherwise).collect()
            }
            Self::Sum(_, operand)
            | Self::Allow(_, operand)
            | Self::Block(_, operand)
            | Self::Hide(_, operand)
            | Self::Rename(_, operand)
            | Self::Comm(_, operand)
            | Self::At(operand, _)
            | Self::Distribution(_, _, operand) => vec![*operand],
        }
    }
}
