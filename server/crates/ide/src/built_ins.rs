//! The sorts and functions that a language has without a declaration.

use procalg_analysis::{Language, SymbolKind};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::SyntaxToken;

use crate::Kind;
use crate::signature::Signature;

#[derive(Clone, Copy)]
pub struct BuiltIn {
    pub kind: SymbolKind,
    pub name: &'static str,
    /// Of a function its overloads, with `; ` between them, and of a container its parameter.
    sorts: &'static str,
    /// In Markdown.
    pub meaning: &'static str,
}

pub fn all(language: Language) -> impl Iterator<Item = BuiltIn> {
    let rows = |kind, rows: &'static [Row]| {
        rows.iter().map(move |&(name, sorts, meaning)| BuiltIn {
            kind,
            name,
            sorts,
            meaning,
        })
    };
    let (sorts, functions) = match language {
        Language::Mcrl2 => (MCRL2_SORTS, MCRL2_FUNCTIONS),
        _ => (&[][..], &[][..]),
    };
    rows(SymbolKind::Sort, sorts).chain(rows(SymbolKind::Function, functions))
}

/// What a token names, unless a declaration does.
pub fn named_by(token: &SyntaxToken, language: Language) -> Option<BuiltIn> {
    let is_name = matches!(token.parent()?.kind(), NAME_REF | CONTAINER_SORT);
    all(language).find(|it| is_name && it.name == token.text())
}

impl BuiltIn {
    pub fn is_operator(&self) -> bool {
        !self.name.starts_with(char::is_alphabetic) || matches!(self.name, "div" | "mod" | "in")
    }

    pub fn editor_kind(&self) -> Kind {
        match self.kind {
            SymbolKind::Sort => Kind::Sort,
            _ if self.is_operator() => Kind::Operator,
            _ => Kind::Function,
        }
    }

    /// The sorts of the arguments and of the result.
    fn overloads(&self) -> impl Iterator<Item = (Vec<String>, &'static str)> {
        let split = |overload: &'static str| {
            let (domain, result) = overload.split_once(" -> ")?;
            Some((domain.split(" # ").map(str::to_owned).collect(), result))
        };
        self.sorts.split("; ").filter_map(split)
    }

    pub fn has_result(&self, sort: &str) -> bool {
        self.overloads().any(|(_, result)| result == sort)
    }

    pub fn signatures(&self) -> Vec<Signature> {
        if self.kind == SymbolKind::Sort {
            return vec![Signature::plain(format!("{}{}", self.name, self.sorts))];
        }
        let signature =
            |(domain, result): (Vec<_>, _)| Signature::as_typed(self.name, &domain, Some(result));
        self.overloads().map(signature).collect()
    }

    /// A container's sort counts as an argument.
    pub fn arity(&self) -> usize {
        let first = self.overloads().next();
        first.map_or(usize::from(!self.sorts.is_empty()), |it| it.0.len())
    }
}

type Row = (&'static str, &'static str, &'static str);

#[rustfmt::skip]
const MCRL2_SORTS: &[Row] = &[
    ("Bool", "", "`true` and `false`."),
    ("Pos", "", "The integers from 1 on. Each is also a `Nat`, an `Int` and a `Real`."),
    ("Nat", "", "The integers from 0 on. Each is also an `Int` and a `Real`."),
    ("Int", "", "The integers. Each is also a `Real`."),
    ("Real", "", "The real numbers. Those that can be written are exact fractions."),
    ("List", "(S)", "The finite lists, such as `[]` and `[a, b]`."),
    ("Set", "(S)", "The sets, finite or not, such as `{a, b}` and `{n: Nat | n > 3}`."),
    ("FSet", "(S)", "The finite sets, which `#` can count. Each is also a `Set`."),
    ("Bag", "(S)", "The multisets, finite or not, such as `{a: 1, b: 2}`."),
    ("FBag", "(S)", "The finite multisets, which `#` can count. Each is also a `Bag`."),
];

#[rustfmt::skip]
const MCRL2_FUNCTIONS: &[Row] = &[
    ("if", "Bool # S # S -> S", "The second argument if the first is `true`, and otherwise the third."),
    ("==", "S # S -> Bool", "Equality, on every sort."),
    ("!=", "S # S -> Bool", "Inequality, on every sort."),
    ("<", "S # S -> Bool", "Less than. On sets and bags, strict inclusion."),
    ("<=", "S # S -> Bool", "At most. On sets and bags, inclusion."),
    (">", "S # S -> Bool", "Greater than. On sets and bags, strict containment."),
    (">=", "S # S -> Bool", "At least. On sets and bags, containment."),
    ("!", "Bool -> Bool; Set(S) -> Set(S)", "Negation, or the complement of a set."),
    ("&&", "Bool # Bool -> Bool", "Conjunction."),
    ("||", "Bool # Bool -> Bool", "Disjunction."),
    ("=>", "Bool # Bool -> Bool", "Implication."),
    ("+", "Pos # Nat -> Pos; Nat # Nat -> Nat; Int # Int -> Int; Real # Real -> Real; Set(S) # Set(S) -> Set(S); Bag(S) # Bag(S) -> Bag(S)", "Addition, or union."),
    ("-", "Int # Int -> Int; Real # Real -> Real; Set(S) # Set(S) -> Set(S); Bag(S) # Bag(S) -> Bag(S); Int -> Int; Real -> Real", "Subtraction, negation or difference. Of two `Nat`s it gives an `Int`, which `Int2Nat` or `max(0, ...)` makes a `Nat`."),
    ("*", "Pos # Pos -> Pos; Nat # Nat -> Nat; Int # Int -> Int; Real # Real -> Real; Set(S) # Set(S) -> Set(S); Bag(S) # Bag(S) -> Bag(S)", "Multiplication, or intersection."),
    ("/", "Real # Real -> Real", "Exact division."),
    ("div", "Nat # Pos -> Nat; Int # Pos -> Int", "Division that rounds down."),
    ("mod", "Int # Pos -> Nat", "The remainder of `div`."),
    ("max", "Pos # Int -> Pos; Nat # Int -> Nat; Int # Int -> Int; Real # Real -> Real", "The greater of two numbers."),
    ("min", "Pos # Pos -> Pos; Nat # Nat -> Nat; Int # Int -> Int; Real # Real -> Real", "The smaller of two numbers."),
    ("abs", "Int -> Nat; Real -> Real", "The absolute value."),
    ("succ", "Nat -> Pos; Int -> Int; Real -> Real", "One more."),
    ("pred", "Pos -> Nat; Int -> Int; Real -> Real", "One less."),
    ("exp", "Pos # Nat -> Pos; Nat # Nat -> Nat; Int # Nat -> Int; Real # Int -> Real", "The first number to the power of the second."),
    ("sqrt", "Nat -> Nat", "The square root, rounded down."),
    ("floor", "Real -> Int", "Rounds down."),
    ("ceil", "Real -> Int", "Rounds up."),
    ("round", "Real -> Int", "The nearest integer. A half is rounded up."),
    ("Pos2Nat", "Pos -> Nat", UPCAST),
    ("Pos2Int", "Pos -> Int", UPCAST),
    ("Pos2Real", "Pos -> Real", UPCAST),
    ("Nat2Int", "Nat -> Int", UPCAST),
    ("Nat2Real", "Nat -> Real", UPCAST),
    ("Int2Real", "Int -> Real", UPCAST),
    ("Nat2Pos", "Nat -> Pos", DOWNCAST),
    ("Int2Pos", "Int -> Pos", DOWNCAST),
    ("Int2Nat", "Int -> Nat", DOWNCAST),
    ("Real2Pos", "Real -> Pos", DOWNCAST),
    ("Real2Nat", "Real -> Nat", DOWNCAST),
    ("Real2Int", "Real -> Int", DOWNCAST),
    ("|>", "S # List(S) -> List(S)", "The list with an element put in front."),
    ("<|", "List(S) # S -> List(S)", "The list with an element put at the end."),
    ("++", "List(S) # List(S) -> List(S)", "Concatenation."),
    (".", "List(S) # Nat -> S", "The element at a position. The first is at 0."),
    ("head", "List(S) -> S", "The first element."),
    ("tail", "List(S) -> List(S)", "The list without its first element."),
    ("rhead", "List(S) -> S", "The last element."),
    ("rtail", "List(S) -> List(S)", "The list without its last element."),
    ("#", "List(S) -> Nat; FSet(S) -> Nat; FBag(S) -> Nat", "The number of elements."),
    ("in", "S # List(S) -> Bool; S # Set(S) -> Bool; S # Bag(S) -> Bool", "Membership."),
    ("count", "S # Bag(S) -> Nat", "How often a bag holds an element."),
    ("pick", "FSet(S) -> S; FBag(S) -> S", "One of the elements."),
    ("Set2Bag", "Set(S) -> Bag(S)", "The bag that holds each element once."),
    ("Bag2Set", "Bag(S) -> Set(S)", "The set of the elements that the bag holds."),
];

const UPCAST: &str = "The same number. This conversion is also made where it is not written.";
const DOWNCAST: &str = "The same number. It has no value if the smaller sort lacks the number.";
