//! The operations that every mCRL2 specification has.

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use super::sort::{Container, Sort, predefined};
use super::tree::Builtin::{self, *};

/// The name under which `f[a -> b]` is listed.
pub(super) const UPDATE: &str = "[->]";

/// Each name with its sorts, in which `S` is any sort. Where no overload fits exactly, mCRL2 takes
/// the first that fits after upcasts, so the order matters.
#[rustfmt::skip]
const TABLE: &[(&str, Builtin, &[&str])] = &[
    ("!", Not, &["Bool -> Bool"]),
    ("!", Complement, &["Set(S) -> Set(S)"]),
    ("&&", And, &["Bool # Bool -> Bool"]),
    ("||", Or, &["Bool # Bool -> Bool"]),
    ("=>", Implies, &["Bool # Bool -> Bool"]),
    ("==", Equal, &["S # S -> Bool"]),
    ("!=", NotEqual, &["S # S -> Bool"]),
    ("<", Less, &["S # S -> Bool"]),
    ("<=", LessOrEqual, &["S # S -> Bool"]),
    (">", Greater, &["S # S -> Bool"]),
    (">=", GreaterOrEqual, &["S # S -> Bool"]),
    ("if", If, &["Bool # S # S -> S"]),
    ("Pos2Nat", Convert, &["Pos -> Nat"]),
    ("Pos2Int", Convert, &["Pos -> Int"]),
    ("Pos2Real", Convert, &["Pos -> Real"]),
    ("Nat2Pos", Convert, &["Nat -> Pos"]),
    ("Nat2Int", Convert, &["Nat -> Int"]),
    ("Nat2Real", Convert, &["Nat -> Real"]),
    ("Int2Pos", Convert, &["Int -> Pos"]),
    ("Int2Nat", Convert, &["Int -> Nat"]),
    ("Int2Real", Convert, &["Int -> Real"]),
    ("Real2Pos", Convert, &["Real -> Pos"]),
    ("Real2Nat", Convert, &["Real -> Nat"]),
    ("Real2Int", Convert, &["Real -> Int"]),
    ("max", Max, &[
        "Pos # Pos -> Pos", "Pos # Nat -> Pos", "Nat # Pos -> Pos", "Nat # Nat -> Nat",
        "Pos # Int -> Pos", "Int # Pos -> Pos", "Nat # Int -> Nat", "Int # Nat -> Nat",
        "Int # Int -> Int", "Real # Real -> Real",
    ]),
    ("min", Min, &["Pos # Pos -> Pos", "Nat # Nat -> Nat", "Int # Int -> Int", "Real # Real -> Real"]),
    ("abs", Abs, &["Int -> Nat", "Real -> Real"]),
    ("succ", Succ, &["Pos -> Pos", "Nat -> Pos", "Int -> Int", "Real -> Real"]),
    ("pred", Pred, &["Pos -> Nat", "Nat -> Int", "Int -> Int", "Real -> Real"]),
    ("+", Add, &[
        "Pos # Pos -> Pos", "Pos # Nat -> Pos", "Nat # Pos -> Pos", "Nat # Nat -> Nat",
        "Int # Int -> Int", "Real # Real -> Real",
    ]),
    ("+", Union, &[
        "FSet(S) # FSet(S) -> FSet(S)", "Set(S) # Set(S) -> Set(S)",
        "FBag(S) # FBag(S) -> FBag(S)", "Bag(S) # Bag(S) -> Bag(S)",
    ]),
    ("-", Negate, &["Pos -> Int", "Nat -> Int", "Int -> Int", "Real -> Real"]),
    ("-", Subtract, &["Pos # Pos -> Int", "Nat # Nat -> Int", "Int # Int -> Int", "Real # Real -> Real"]),
    ("-", Difference, &[
        "FSet(S) # FSet(S) -> FSet(S)", "FSet(S) # Set(S) -> FSet(S)", "Set(S) # Set(S) -> Set(S)",
        "FBag(S) # FBag(S) -> FBag(S)", "FBag(S) # Bag(S) -> FBag(S)", "Bag(S) # Bag(S) -> Bag(S)",
    ]),
    ("*", Multiply, &["Pos # Pos -> Pos", "Nat # Nat -> Nat", "Int # Int -> Int", "Real # Real -> Real"]),
    ("*", Intersection, &[
        "FSet(S) # FSet(S) -> FSet(S)", "FSet(S) # Set(S) -> FSet(S)",
        "Set(S) # FSet(S) -> FSet(S)", "Set(S) # Set(S) -> Set(S)",
        "FBag(S) # FBag(S) -> FBag(S)", "FBag(S) # Bag(S) -> FBag(S)",
        "Bag(S) # FBag(S) -> FBag(S)", "Bag(S) # Bag(S) -> Bag(S)",
    ]),
    ("/", Divide, &["Pos # Pos -> Real", "Nat # Nat -> Real", "Int # Int -> Real", "Real # Real -> Real"]),
    ("div", Div, &["Nat # Pos -> Nat", "Int # Pos -> Int"]),
    ("mod", Mod, &["Nat # Pos -> Nat", "Int # Pos -> Nat"]),
    ("exp", Exp, &["Pos # Nat -> Pos", "Nat # Nat -> Nat", "Int # Nat -> Int", "Real # Int -> Real"]),
    ("sqrt", Sqrt, &["Nat -> Nat"]),
    ("floor", Floor, &["Real -> Int"]),
    ("ceil", Ceil, &["Real -> Int"]),
    ("round", Round, &["Real -> Int"]),
    ("|>", Cons, &["S # List(S) -> List(S)"]),
    ("<|", Snoc, &["List(S) # S -> List(S)"]),
    ("++", Concat, &["List(S) # List(S) -> List(S)"]),
    (".", ElementAt, &["List(S) # Nat -> S"]),
    ("head", Head, &["List(S) -> S"]),
    ("tail", Tail, &["List(S) -> List(S)"]),
    ("rhead", RHead, &["List(S) -> S"]),
    ("rtail", RTail, &["List(S) -> List(S)"]),
    ("#", Size, &["List(S) -> Nat", "FSet(S) -> Nat", "FBag(S) -> Nat"]),
    ("in", In, &[
        "S # List(S) -> Bool", "S # FSet(S) -> Bool", "S # Set(S) -> Bool",
        "S # FBag(S) -> Bool", "S # Bag(S) -> Bool",
    ]),
    ("count", Count, &["S # FBag(S) -> Nat", "S # Bag(S) -> Nat"]),
    ("pick", Pick, &["FSet(S) -> S", "FBag(S) -> S"]),
    ("Set2Bag", SetToBag, &["Set(S) -> Bag(S)"]),
    ("Bag2Set", BagToSet, &["Bag(S) -> Set(S)"]),
];

type Overloads = Vec<(Builtin, Sort)>;

static BY_NAME: LazyLock<FxHashMap<&str, Overloads>> = LazyLock::new(|| {
    let mut by_name = FxHashMap::<_, Overloads>::default();
    for &(name, builtin, sorts) in TABLE {
        let overloads = sorts.iter().map(|text| (builtin, scheme(text)));
        by_name.entry(name).or_default().extend(overloads);
    }
    let function = Sort::function(vec![Sort::Unknown], Sort::Unknown);
    let domain = vec![function.clone(), Sort::Unknown, Sort::Unknown];
    by_name.insert(UPDATE, vec![(Update, Sort::function(domain, function))]);
    by_name
});

/// The name or the sign of each built-in operation of mCRL2, with each of its sorts, as in
/// `("head", "List(S) -> S")`.
pub fn mcrl2_builtins() -> impl Iterator<Item = (&'static str, &'static str)> {
    (TABLE.iter()).flat_map(|&(name, _, sorts)| sorts.iter().map(move |&sort| (name, sort)))
}

/// In their sorts, [`Sort::Unknown`] stands for any sort.
pub(super) fn overloads(name: &str) -> &'static [(Builtin, Sort)] {
    BY_NAME.get(name).map_or(&[], Vec::as_slice)
}

impl Builtin {
    /// The name of a conversion depends on its sort, and is not given.
    pub fn name(self) -> &'static str {
        let listed = TABLE.iter().find(|it| it.1 == self);
        match self {
            Convert => "conversion",
            _ => listed.map_or(UPDATE, |it| it.0),
        }
    }

    /// The sort with all places of `S` made one, or `None` if they have nothing in common. Like
    /// mCRL2, it may give another result than `sort` has.
    pub(super) fn instance(self, sort: &Sort) -> Option<Sort> {
        use Container::{Bag, FBag, FSet, List, Set};
        let arrow = sort.arrow()?;
        let (of, result) = (Sort::container, &arrow.result);
        let function = |domain: &[Sort], result| Some(Sort::function(domain.to_vec(), result));
        match (self, &arrow.domain[..]) {
            (If, [_, then, otherwise]) => {
                let it = result.joined(then)?.joined(otherwise)?;
                function(&[Sort::Bool, it.clone(), it.clone()], it)
            }
            (Equal | NotEqual | Less | LessOrEqual | Greater | GreaterOrEqual, [left, right]) => {
                let it = left.joined(right)?;
                function(&[it.clone(), it], Sort::Bool)
            }
            (Cons, [element, list]) | (Snoc, [list, element]) => {
                let it = inside(List, result)?.joined(element)?;
                let it = it.joined(inside(List, list)?)?;
                let mut domain = [it.clone(), of(List, it.clone())];
                domain.rotate_left(usize::from(self == Snoc));
                function(&domain, of(List, it))
            }
            (Concat | Tail | RTail, lists) => {
                let join = |it: Sort, list| it.joined(inside(List, list)?);
                let it = lists.iter().try_fold(inside(List, result)?.clone(), join)?;
                function(&vec![of(List, it.clone()); lists.len()], of(List, it))
            }
            (ElementAt, [list, _]) => {
                let it = result.joined(inside(List, list)?)?;
                function(&[of(List, it.clone()), Sort::NAT], it)
            }
            (Head | RHead, [Sort::Container(kind @ List, element)])
            | (Pick, [Sort::Container(kind @ (FSet | FBag), element)]) => {
                let it = result.joined(element)?;
                function(&[of(*kind, it.clone())], it)
            }
            (In, [element, Sort::Container(kind, others)])
            | (Count, [element, Sort::Container(kind @ (FBag | Bag), others)]) => {
                let it = element.joined(others)?;
                let result = if self == In { Sort::Bool } else { Sort::NAT };
                function(&[it.clone(), of(*kind, it)], result)
            }
            (SetToBag, [set]) => conversion((Set, set), (Bag, result)),
            (BagToSet, [bag]) => conversion((Bag, bag), (Set, result)),
            (Not | Complement, [operand]) if *operand != Sort::Bool && *result != Sort::Bool => {
                conversion((Set, operand), (Set, result))
            }
            (Add | Union | Negate | Subtract | Difference | Multiply | Intersection, _) => {
                self.on_sets(sort)
            }
            (Update, [updated, argument, value]) => {
                let it = updated
                    .joined(result)
                    .filter(|_| result.arrow().is_some())?;
                let arrow = it.arrow().filter(|it| it.domain.len() == 1)?;
                let (from, to) = (arrow.domain[0].clone(), arrow.result.clone());
                from.joined(argument).and(to.joined(value))?;
                function(&[it.clone(), from, to], it)
            }
            (Head | RHead | Pick | In | Count, _) => None,
            _ => Some(sort.clone()),
        }
    }

    /// `+`, `-` and `*`. The result is finite where one finite operand makes it so.
    fn on_sets(self, sort: &Sort) -> Option<Sort> {
        let arrow = sort.arrow()?;
        let is_plain = |sort: &Sort| matches!(sort, Sort::Number(_) | Sort::Bool);
        let kind = |sort: &Sort| match sort {
            Sort::Container(kind, _) => Some(*kind).filter(|it| *it != Container::List),
            _ => None,
        };
        if is_plain(&arrow.result) {
            return Some(sort.clone());
        }
        let ([left, right], Some(_)) = (&arrow.domain[..], kind(&arrow.result)) else {
            return None;
        };
        let (left_kind, right_kind) = (kind(left)?, kind(right)?);
        let is_mixed = left_kind != right_kind && left_kind.unbounded() == right_kind.unbounded();
        let finite = match self {
            Multiply | Intersection if left_kind == left_kind.unbounded() => Some(right_kind),
            Add | Union => None,
            _ => Some(left_kind).filter(|it| *it != it.unbounded()),
        };
        if let Some(finite) = finite.filter(|_| is_mixed) {
            let element = left.element()?.joined(right.element()?)?;
            let of = |kind| Sort::container(kind, element.clone());
            return Some(Sort::function(
                vec![of(left_kind), of(right_kind)],
                of(finite),
            ));
        }
        let it = arrow.result.joined(left)?.joined(right)?;
        Some(Sort::function(vec![it.clone(), it.clone()], it))
    }
}

fn inside(kind: Container, sort: &Sort) -> Option<&Sort> {
    match sort {
        Sort::Container(own, element) if *own == kind => Some(element),
        _ => None,
    }
}

fn conversion(from: (Container, &Sort), to: (Container, &Sort)) -> Option<Sort> {
    let element = inside(from.0, from.1)?.joined(inside(to.0, to.1)?)?;
    let domain = vec![Sort::container(from.0, element.clone())];
    Some(Sort::function(domain, Sort::container(to.0, element)))
}

/// The sort that a text of the table stands for.
fn scheme(text: &str) -> Sort {
    use Container::{Bag, FBag, FSet, List, Set};
    if let Some((domain, result)) = text.split_once(" -> ") {
        return Sort::function(domain.split(" # ").map(scheme).collect(), scheme(result));
    }
    let mut kinds = [List, Set, Bag, FSet, FBag].into_iter();
    match kinds.find(|kind| text.starts_with(kind.name())) {
        Some(kind) => Sort::container(kind, Sort::Unknown),
        None => predefined(text).unwrap_or(Sort::Unknown),
    }
}
