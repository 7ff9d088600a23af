//! The sorts and functions that a language has without a declaration.

use procalg_analysis::{Language, SymbolKind, mcrl2_builtins};
use procalg_syntax::SyntaxKind::*;
use procalg_syntax::SyntaxToken;

use crate::Kind;
use crate::signature::Signature;

#[derive(Clone, Copy)]
pub struct BuiltIn {
    pub kind: SymbolKind,
    pub name: &'static str,

    /// In Markdown.
    pub meaning: &'static str,
}

pub fn all(language: Language) -> impl Iterator<Item = BuiltIn> {
    let rows = |kind, rows: &'static [Row]| {
        rows.iter().map(move |&(name, meaning)| BuiltIn {
            kind,
            name,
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

    fn is_container(&self) -> bool {
        matches!(self.name, "List" | "Set" | "FSet" | "Bag" | "FBag")
    }

    /// The sorts of the arguments and of the result.
    fn overloads(&self) -> impl Iterator<Item = (Vec<String>, &'static str)> {
        let split = |overload: &'static str| {
            let (domain, result) = overload.split_once(" -> ")?;
            Some((domain.split(" # ").map(str::to_owned).collect(), result))
        };
        let own = mcrl2_builtins().filter(|(name, _)| *name == self.name);
        own.map(|(_, sort)| sort).filter_map(split)
    }

    pub fn has_result(&self, sort: &str) -> bool {
        self.overloads().any(|(_, result)| result == sort)
    }

    pub fn signatures(&self) -> Vec<Signature> {
        if self.kind == SymbolKind::Sort {
            let parameter = if self.is_container() { "(S)" } else { "" };
            return vec![Signature::plain(format!("{}{parameter}", self.name))];
        }
        let signature =
            |(domain, result): (Vec<_>, _)| Signature::as_typed(self.name, &domain, Some(result));
        self.overloads().map(signature).collect()
    }

    /// A container's sort counts as an argument.
    pub fn arity(&self) -> usize {
        let first = self.overloads().next();
        first.map_or(usize::from(self.is_container()), |it| it.0.len())
    }
}

/// A name and its meaning.
type Row = (&'static str, &'static str);

#[rustfmt::skip]
const MCRL2_SORTS: &[Row] = &[
    ("Bool", "`true` and `false`."),
    ("Pos", "The integers from 1 on. Each is also a `Nat`, an `Int` and a `Real`."),
    ("Nat", "The integers from 0 on. Each is also an `Int` and a `Real`."),
    ("Int", "The integers. Each is also a `Real`."),
    ("Real", "The real numbers. Those that can be written are exact fractions."),
    ("List", "The finite lists, such as `[]` and `[a, b]`."),
    ("Set", "The sets, finite or not, such as `{a, b}` and `{n: Nat | n > 3}`."),
    ("FSet", "The finite sets, which `#` can count. Each is also a `Set`."),
    ("Bag", "The multisets, finite or not, such as `{a: 1, b: 2}`."),
    ("FBag", "The finite multisets, which `#` can count. Each is also a `Bag`."),
];

#[rustfmt::skip]
const MCRL2_FUNCTIONS: &[Row] = &[
    ("if", "The second argument if the first is `true`, and otherwise the third."),
    ("==", "Equality, on every sort."),
    ("!=", "Inequality, on every sort."),
    ("<", "Less than. On sets and bags, strict inclusion."),
    ("<=", "At most. On sets and bags, inclusion."),
    (">", "Greater than. On sets and bags, strict containment."),
    (">=", "At least. On sets and bags, containment."),
    ("!", "Negation, or the complement of a set."),
    ("&&", "Conjunction."),
    ("||", "Disjunction."),
    ("=>", "Implication."),
    ("+", "Addition, or union."),
    ("-", "Subtraction, negation or difference. Of two `Nat`s it gives an `Int`, which `Int2Nat` or `max(0, ...)` makes a `Nat`."),
    ("*", "Multiplication, or intersection."),
    ("/", "Exact division."),
    ("div", "Division that rounds down."),
    ("mod", "The remainder of `div`."),
    ("max", "The greater of two numbers."),
    ("min", "The smaller of two numbers."),
    ("abs", "The absolute value."),
    ("succ", "One more."),
    ("pred", "One less."),
    ("exp", "The first number to the power of the second."),
    ("sqrt", "The square root, rounded down."),
    ("floor", "Rounds down."),
    ("ceil", "Rounds up."),
    ("round", "The nearest integer. A half is rounded up."),
    ("Pos2Nat", UPCAST),
    ("Pos2Int", UPCAST),
    ("Pos2Real", UPCAST),
    ("Nat2Int", UPCAST),
    ("Nat2Real", UPCAST),
    ("Int2Real", UPCAST),
    ("Nat2Pos", DOWNCAST),
    ("Int2Pos", DOWNCAST),
    ("Int2Nat", DOWNCAST),
    ("Real2Pos", DOWNCAST),
    ("Real2Nat", DOWNCAST),
    ("Real2Int", DOWNCAST),
    ("|>", "The list with an element put in front."),
    ("<|", "The list with an element put at the end."),
    ("++", "Concatenation."),
    (".", "The element at a position. The first is at 0."),
    ("head", "The first element."),
    ("tail", "The list without its first element."),
    ("rhead", "The last element."),
    ("rtail", "The list without its last element."),
    ("#", "The number of elements."),
    ("in", "Membership."),
    ("count", "How often a bag holds an element."),
    ("pick", "One of the elements."),
    ("Set2Bag", "The bag that holds each element once."),
    ("Bag2Set", "The set of the elements that the bag holds."),
];

const UPCAST: &str = "The same number. This conversion is also made where it is not written.";
const DOWNCAST: &str = "The same number. It has no value if the smaller sort lacks the number.";
