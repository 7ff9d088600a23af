//! What the guards on a path say, as far as that can be told without equations.
//!
//! Functions with the usual names of connectives and comparisons are taken to mean those.

use std::cmp::Ordering::{self, Equal, Greater, Less};
use std::rc::Rc;

use procalg_spec::{Builtin, Guard, Symbol, Term, TermRef};

use super::Names;

/// Older facts than this are not compared with a new one.
const MOST_FACTS: usize = 64;

/// Facts that do not plainly contradict each other.
#[derive(Clone, Default)]
pub(super) struct Facts(Vec<Rc<Fact>>);

/// The left term stands to the right one in one of these ways.
struct Fact {
    left: Term,
    right: Term,
    orders: Vec<Ordering>,
}

impl Facts {
    /// The facts where the guard has a value. `None` if it cannot have that value, or if that is
    /// unknown and may not be assumed.
    pub fn with(
        &self,
        guard: &Guard,
        value: bool,
        may_assume: bool,
        names: &dyn Names,
    ) -> Option<Self> {
        let mut reader = Reader {
            names,
            facts: Vec::new(),
        };
        match guard {
            Guard::Holds(term) => reader.truth(term.root(), value),
            Guard::Equal(left, right) => reader.equality(left.root(), right.root(), value),
        }
        let mut all = self.0[self.0.len().saturating_sub(MOST_FACTS)..].to_vec();
        for fact in reader.facts {
            let is_known = || all.iter().any(|known| known.implies(&fact));
            match fact.plain_value() {
                Some(true) => {}
                Some(false) => return None,
                None if all.iter().any(|known| known.excludes(&fact)) => return None,
                None if may_assume || is_known() => all.push(Rc::new(fact)),
                None => return None,
            }
        }
        Some(Self(all))
    }
}

impl Fact {
    /// Two constants are taken to differ.
    fn plain_value(&self) -> Option<bool> {
        let (left, right) = (self.left.root(), self.right.root());
        let is_constant = |it: TermRef| it.arity() == 0 && it.is_closed();
        let is_literal = |it: TermRef| matches!(it.symbol(), Symbol::Boolean(_));
        let order = match (left.symbol(), right.symbol()) {
            _ if left == right => Equal,
            (Symbol::Number(left), Symbol::Number(right)) => left.cmp(right),
            _ if !is_constant(left) || !is_constant(right) => return None,
            // A constant such as `debug` stands for one of the two.
            _ if is_literal(left) != is_literal(right) => return None,
            _ if self.orders.contains(&Less) == self.orders.contains(&Greater) => Less,
            _ => return None,
        };
        Some(self.orders.contains(&order))
    }

    fn implies(&self, other: &Self) -> bool {
        (&self.left, &self.right) == (&other.left, &other.right)
            && self.orders.iter().all(|it| other.orders.contains(it))
    }

    fn excludes(&self, other: &Self) -> bool {
        if (&self.left, &self.right) == (&other.right, &other.left) {
            return !(self.orders.iter()).any(|it| other.orders.contains(&it.reverse()));
        }
        if self.left != other.left {
            return false;
        }
        match (self.right.root().symbol(), other.right.root().symbol()) {
            _ if self.right == other.right => {
                !self.orders.iter().any(|it| other.orders.contains(it))
            }
            (Symbol::Number(first), Symbol::Number(second))
                if let Some((first, second)) = first.as_i64().zip(second.as_i64()) =>
            {
                let around = |it: i64| [it.saturating_sub(1), it, it.saturating_add(1)];
                !around(first).into_iter().chain(around(second)).any(|it| {
                    self.orders.contains(&it.cmp(&first)) && other.orders.contains(&it.cmp(&second))
                })
            }
            _ => [self, other].map(Self::fixes_value) == [true; 2],
        }
    }

    fn fixes_value(&self) -> bool {
        self.orders == [Equal] && self.right.root().is_closed()
    }
}

/// Splits a guard into facts.
struct Reader<'a> {
    names: &'a dyn Names,
    facts: Vec<Fact>,
}

impl<'a> Reader<'a> {
    fn name(&self, term: TermRef) -> &'a str {
        match *term.symbol() {
            Symbol::Function(function) => self.names.function(function).trim_matches(['_', '.']),
            Symbol::Builtin(builtin) if builtin != Builtin::If => builtin.name(),
            _ => "",
        }
    }

    fn literal(&self, term: TermRef) -> Option<bool> {
        match (term.symbol(), self.name(term), term.arity()) {
            (Symbol::Boolean(value), ..) => Some(*value),
            (_, "T" | "true", 0) => Some(true),
            (_, "F" | "false", 0) => Some(false),
            _ => None,
        }
    }

    fn equality(&mut self, left: TermRef, right: TermRef, value: bool) {
        match (self.literal(left), self.literal(right)) {
            (_, Some(literal)) => self.truth(left, literal == value),
            (Some(literal), _) => self.truth(right, literal == value),
            _ => self.comparison(left, right, &[Equal], value),
        }
    }

    fn truth(&mut self, term: TermRef, value: bool) {
        match (self.name(term), term.arguments().as_slice()) {
            ("not" | "~" | "!", &[operand]) => self.truth(operand, !value),
            ("and" | "&", &[left, right]) if value => {
                self.truth(left, true);
                self.truth(right, true);
            }
            ("or" | "|", &[left, right]) if !value => {
                self.truth(left, false);
                self.truth(right, false);
            }
            ("=" | "eq" | "equal", &[left, right]) => self.equality(left, right, value),
            ("<>" | "ne" | "neq", &[left, right]) => self.equality(left, right, !value),
            ("<" | "lt", &[left, right]) => self.comparison(left, right, &[Less], value),
            (">" | "gt", &[left, right]) => self.comparison(left, right, &[Greater], value),
            ("=<" | "le" | "leq", &[left, right]) => {
                self.comparison(left, right, &[Greater], !value)
            }
            (">=" | "ge" | "geq", &[left, right]) => self.comparison(left, right, &[Less], !value),
            _ => {
                let literal = |it| Term::leaf(Symbol::Boolean(it));
                self.facts.push(Fact {
                    left: self.literal(term).map_or_else(|| term.to_term(), literal),
                    right: literal(value),
                    orders: vec![Equal],
                })
            }
        }
    }

    /// A closed side goes to the right.
    fn comparison(&mut self, left: TermRef, right: TermRef, orders: &[Ordering], value: bool) {
        let mut all = vec![Less, Equal, Greater];
        all.retain(|it| orders.contains(it) == value);
        let (mut left, mut right) = (left.to_term(), right.to_term());
        if left.root().is_closed() {
            std::mem::swap(&mut left, &mut right);
            all.iter_mut().for_each(|it| *it = it.reverse());
        }
        self.facts.push(Fact {
            left,
            right,
            orders: all,
        });
    }
}
