//! The tables of a flat specification.

use std::collections::BTreeMap;

use index_vec::IndexVec;
use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use crate::{
    ActionId, Communication, Definition, EquationId, FunctionId, Mixfix, MixfixId, ModuleId,
    NumberSort, Primitive, ProcessId, Set, SetId, SortId, Source, SourceId, Span, Symbol, Term,
    Variables,
};

/// A well-typed specification with no modular structure. Names need not be unique; ids are.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Specification {
    pub semantics: Semantics,
    pub sources: IndexVec<SourceId, Source>,
    /// Imported modules come before their importers, so the target module is the last.
    pub modules: IndexVec<ModuleId, Module>,
    pub sorts: IndexVec<SortId, Sort>,
    pub functions: IndexVec<FunctionId, Function>,
    /// In the order in which they are tried.
    pub equations: IndexVec<EquationId, Equation>,
    pub actions: IndexVec<ActionId, Action>,
    /// Each holds in both directions, and is listed once.
    pub communications: Vec<Communication>,
    pub sets: IndexVec<SetId, Set>,
    pub processes: IndexVec<ProcessId, Process>,
    /// A process without parameters.
    pub initial: Option<ProcessId>,
    pub mixfixes: IndexVec<MixfixId, Mixfix>,
    /// For a sort of which not every term of the constructors is a value, or not every value such a
    /// term: the functions whose normal forms are its values. If those are not recursive, they give
    /// each value once.
    pub generators: BTreeMap<SortId, Vec<FunctionId>>,
    /// For a sort of an action whose equal values may have different normal forms: its `==`.
    pub equalities: BTreeMap<SortId, FunctionId>,
}

/// What differs between the languages.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Semantics {
    pub strategy: Strategy,
    /// Present whenever a [`Guard::Holds`](crate::Guard::Holds) is.
    pub booleans: Option<Booleans>,
    /// A guard or argument that cannot be evaluated enables no step, and is no error.
    pub failed_evaluation_disables: bool,
    /// The simulator and path queries write a silent step as `tau(up(0))`, not as `tau`.
    pub silent_labels_show_origin: bool,
    /// Any steps of the operands of a merge may happen together, as the bag of their actions. The
    /// operators on actions work on each part of such a bag, and there is no table of communications.
    pub multi_actions: bool,
    /// The language that terms and processes are printed in, and that typed text is read in.
    pub dialect: Dialect,
}

/// The concrete syntax in which process expressions are shown to the user.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Dialect {
    #[default]
    Psf,
    Mcrl,
    Acs,
    Mcrl2,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Strategy {
    LeftmostInnermost,
    #[default]
    RightmostInnermost,
    LeftmostOutermost,
    ParallelInnermost,
    ParallelOutermost,
    FullSubstitution,
    JustInTime,
}

/// The constants that a guard may reduce to.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Booleans {
    pub truth: Symbol,
    pub falsehood: Symbol,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Module {
    pub name: SmolStr,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Declaration {
    /// The name after all renamings. That of an operator is its bare spelling, such as `&`.
    pub name: SmolStr,
    pub module: ModuleId,
    pub visibility: Visibility,
    /// The name, where it is declared.
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Visibility {
    Exported,
    Hidden,
    /// A formal parameter that no import has bound.
    Formal,
    /// Made by the front end: an initial process, a process argument, a set written in place.
    Generated,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Sort {
    pub declaration: Declaration,
    /// The elements of the sort are the normal forms of the terms built from these. With none, the
    /// sort cannot be enumerated.
    pub constructors: Vec<FunctionId>,
    pub builtin: Option<BuiltinSort>,
}

/// A sort whose values a [`Primitive`] may give.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum BuiltinSort {
    Booleans {
        falsehood: FunctionId,
        truth: FunctionId,
    },
    /// Its elements are [`Symbol::Number`]s, and it has no constructors.
    Numbers(NumberSort),
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Function {
    pub declaration: Declaration,
    pub parameters: Vec<SortId>,
    pub result: SortId,
    pub notation: Notation,
    /// The result of one that gives a truth value is a [`BuiltinSort::Booleans`].
    pub primitive: Option<Primitive>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Notation {
    /// `f(x,y)`, or a constant.
    Call,
    Prefix,
    Infix,
    Mixfix(MixfixId),
}

/// A rewrite rule. Its left-hand side is headed by a function.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Equation {
    /// Without its brackets.
    pub tag: Option<SmolStr>,
    pub module: ModuleId,
    pub variables: Variables,
    pub left: Term,
    pub right: Term,
    /// Taken from left to right.
    pub conditions: Vec<Condition>,
    pub span: Span,
}

/// At least one side is closed when its turn comes. The other may bind variables by matching.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Condition {
    pub left: Term,
    pub right: Term,
}

/// Each overload, and each polarity, is an action of its own.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Action {
    pub declaration: Declaration,
    /// `None` if the action takes any number of any values.
    pub parameters: Option<Vec<SortId>>,
    pub polarity: Polarity,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Polarity {
    Plain,
    /// Printed with a quote before its name.
    Output,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Process {
    pub declaration: Declaration,
    pub parameters: Vec<SortId>,
    /// A call that none of them matches is a deadlock.
    pub definitions: Vec<Definition>,
}

impl Specification {
    /// Whether a function gives values of a sort. Each sort of numbers holds the narrower ones.
    pub fn gives_values_of(&self, function: FunctionId, sort: SortId) -> bool {
        let result = self.functions[function].result;
        let numbers = self.sorts[result].numbers().zip(self.sorts[sort].numbers());
        result == sort || numbers.is_some_and(|(own, wanted)| own <= wanted)
    }

    /// Fills in the constructors by the rule of PSF: a constructor heads no equation, or it stands
    /// below the head of some left-hand side. A binding decides the elements of a formal sort and
    /// the values of a formal function, so the first has no constructors and the second is none.
    pub fn infer_constructors(&mut self) {
        let mut is_constructor: IndexVec<FunctionId, _> = vec![true; self.functions.len()].into();
        let sides = || self.equations.iter().map(|equation| equation.left.root());
        let heads = sides().map(|side| (side.symbol(), false));
        let inner = sides().flat_map(|side| side.postfix().iter().rev().skip(1));
        for (symbol, value) in heads.chain(inner.map(|node| (&node.symbol, true))) {
            if let Symbol::Function(function) = symbol {
                is_constructor[*function] = value;
            }
        }
        for (id, function) in self.functions.iter_enumerated() {
            let declarations = [
                &function.declaration,
                &self.sorts[function.result].declaration,
            ];
            is_constructor[id] &=
                (declarations.iter()).all(|it| it.visibility != Visibility::Formal);
        }
        self.set_constructors(|function| is_constructor[function]);
    }

    pub fn set_constructors(&mut self, is_constructor: impl Fn(FunctionId) -> bool) {
        for sort in &mut self.sorts {
            sort.constructors.clear();
        }
        for (id, function) in self.functions.iter_enumerated() {
            let sort = &mut self.sorts[function.result];
            if is_constructor(id) && function.primitive.is_none() && sort.numbers().is_none() {
                sort.constructors.push(id);
            }
        }
    }

    /// The functions from which the values of a sort are enumerated.
    pub fn generators_of(&self, sort: SortId) -> &[FunctionId] {
        let generators = self.generators.get(&sort);
        generators.unwrap_or(&self.sorts[sort].constructors)
    }

    /// The source text under a span.
    pub fn text(&self, span: Span) -> &str {
        let text = &self.sources[span.source].text;
        text.get(span.start as usize..span.end as usize)
            .unwrap_or_default()
    }
}

impl Sort {
    pub fn numbers(&self) -> Option<NumberSort> {
        match self.builtin {
            Some(BuiltinSort::Numbers(numbers)) => Some(numbers),
            _ => None,
        }
    }
}

impl Equation {
    /// For each variable of a permutative equation, in the order of the left-hand side, the variable
    /// that takes its place. `None` for any other equation.
    pub fn permutation(&self) -> Option<Vec<(usize, usize)>> {
        let (left, right) = (self.left.root(), self.right.root());
        if left == right || left.postfix().len() != right.postfix().len() {
            return None;
        }
        let mut moves: Vec<(usize, usize)> = Vec::new();
        for (left, right) in left.postfix().iter().zip(right.postfix()) {
            match (&left.symbol, &right.symbol) {
                (Symbol::Variable(from), Symbol::Variable(to)) => {
                    let pair = (from.index(), to.index());
                    match moves.iter().find(|old| old.0 == pair.0 || old.1 == pair.1) {
                        Some(&old) if old != pair => return None,
                        Some(_) => {}
                        None => moves.push(pair),
                    }
                }
                _ if left == right => {}
                _ => return None,
            }
        }
        let is_onto = moves
            .iter()
            .all(|&(_, to)| moves.iter().any(|&(from, _)| from == to));
        is_onto.then_some(moves)
    }
}

impl Function {
    /// The name as it is declared: an operator has an underscore for each operand.
    pub fn declared_name(&self) -> String {
        let name = &self.declaration.name;
        match self.notation {
            Notation::Call | Notation::Mixfix(_) => name.to_string(),
            Notation::Prefix => format!("{name}_"),
            Notation::Infix => format!("_{name}_"),
        }
    }
}

impl Strategy {
    pub const ALL: [Strategy; 7] = [
        Self::LeftmostInnermost,
        Self::RightmostInnermost,
        Self::LeftmostOutermost,
        Self::ParallelInnermost,
        Self::ParallelOutermost,
        Self::FullSubstitution,
        Self::JustInTime,
    ];

    pub fn name(self) -> &'static str {
        match self {
            Self::LeftmostInnermost => "leftmost-innermost",
            Self::RightmostInnermost => "rightmost-innermost",
            Self::LeftmostOutermost => "leftmost-outermost",
            Self::ParallelInnermost => "parallel-innermost",
            Self::ParallelOutermost => "parallel-outermost",
            Self::FullSubstitution => "full-substitution",
            Self::JustInTime => "just-in-time",
        }
    }
}
