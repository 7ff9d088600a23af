//! Reads `library.txt`.
//!
//! | Line | Means |
//! |---|---|
//! | `var d e : S` | The sort of these variables from here on |
//! | `map NAME : SIGNATURE; OPTION; …` | A function, for every `S` and `T`, and all sorts of numbers `N` and `M` |
//! | `new NAME : …` | The same for one that builds values |
//! | `FLAGS: CONDITION -> LEFT = RIGHT`, indented | An equation that comes with the function above, if the flags hold of `S` |
//!
//! The options are `computes` for a primitive, `shown PRIORITY PATTERN` for a [`Mixfix`], and
//! `ends CONSTANT` for its `empty`. Where several entries fit one signature, the first has the
//! options and each gives its equations. In an equation, `forall(d, …)` is a quantifier.
//!
//! [`Mixfix`]: procalg_spec::Mixfix

use std::sync::LazyLock;

use rustc_hash::FxHashMap;

use crate::mcrl2::sort::{Container, Numeric};

pub(super) type Name = &'static str;

pub(super) struct Entry {
    pub parameters: Vec<Pattern>,
    pub result: Pattern,
    pub computes: bool,
    pub shown: Option<(u8, Name)>,
    pub ends: Option<Name>,
    pub rules: Vec<Rule>,
}

#[derive(Clone)]
pub(super) enum Pattern {
    /// `S` and `T` are 0 and 1.
    Any(usize),
    /// `N` and `M` are 2 and 3.
    AnyNumber(usize),
    /// The larger of `N` and `M`.
    Widest,
    Bool,
    Number(Numeric),
    Container(Container, Box<Pattern>),
    Function(Box<[Pattern; 2]>),
}

pub(super) struct Rule {
    pub flags: Vec<Name>,
    pub condition: Option<Expression>,
    pub left: Expression,
    pub right: Expression,
}

pub(super) enum Expression {
    Variable(Name, Pattern),
    Number(i64),
    Call(Name, Vec<Expression>),
    /// A function value, and its argument.
    Apply(Box<[Expression; 2]>),
}

/// The priority of an infix operator of mCRL2, and whether it groups to the right.
pub(super) fn infix(operator: &str) -> Option<(u8, bool)> {
    Some(match operator {
        "=>" => (2, true),
        "||" => (3, true),
        "&&" => (4, true),
        "==" | "!=" => (5, false),
        "<" | "<=" | ">" | ">=" | "in" => (6, false),
        "|>" => (7, true),
        "<|" => (8, false),
        "++" => (9, false),
        "+" | "-" => (10, false),
        "/" | "div" | "mod" => (11, false),
        "*" | "." => (12, false),
        _ => return None,
    })
}

pub(super) fn is_prefix(operator: &str) -> bool {
    matches!(operator, "!" | "-" | "#")
}

pub(super) fn entries(name: &str) -> &'static [Entry] {
    static LIBRARY: LazyLock<FxHashMap<Name, Vec<Entry>>> =
        LazyLock::new(|| read(include_str!("library.txt")));
    LIBRARY.get(name).map_or(&[], Vec::as_slice)
}

fn read(text: Name) -> FxHashMap<Name, Vec<Entry>> {
    let mut entries: Vec<(Name, Entry)> = Vec::new();
    let mut variables = FxHashMap::default();
    for line in text.lines() {
        match line.split_once(' ') {
            None | Some(("%", _)) => {}
            Some(("var", rest)) => {
                let (names, sort) = rest.split_once(" : ").expect("a variable has a sort");
                let sort = Parser::new(sort, &variables).pattern();
                variables.extend(names.split(' ').map(|name| (name, sort.clone())));
            }
            Some(("map" | "new", rest)) => entries.push(entry(rest)),
            Some((_, rest)) => {
                let (_, entry) = entries.last_mut().expect("an equation follows a function");
                entry.rules.push(rule(rest.trim(), &variables));
            }
        }
    }
    let mut library: FxHashMap<Name, Vec<Entry>> = FxHashMap::default();
    for (name, entry) in entries {
        library.entry(name).or_default().push(entry);
    }
    library
}

fn entry(text: Name) -> (Name, Entry) {
    let (name, rest) = text.split_once(" : ").expect("a function has a signature");
    let (signature, options) = rest.split_once("; ").unwrap_or((rest, ""));
    let pattern = |text| Parser::new(text, &FxHashMap::default()).pattern();
    let (parameters, result) = match signature.split_once(" -> ") {
        Some((parameters, result)) => (parameters.split(" # ").map(pattern).collect(), result),
        None => (Vec::new(), signature),
    };
    let option = |word| options.split("; ").find_map(|it| it.strip_prefix(word));
    let shown = option("shown ").and_then(|it| it.split_once(' '));
    let entry = Entry {
        parameters,
        result: pattern(result),
        computes: option("computes").is_some(),
        shown: shown.map(|(priority, text)| (priority.parse().expect("a priority"), text)),
        ends: option("ends "),
        rules: Vec::new(),
    };
    (name, entry)
}

fn rule(text: Name, variables: &FxHashMap<Name, Pattern>) -> Rule {
    let expression = |text| Parser::new(text, variables).expression(0);
    let (flags, text) = text.split_once(": ").unwrap_or(("", text));
    let (condition, text) = match text.split_once(" -> ") {
        Some((condition, rest)) => (Some(expression(condition)), rest),
        None => (None, text),
    };
    let (left, right) = text.split_once(" = ").expect("an equation has two sides");
    Rule {
        flags: flags.split_whitespace().collect(),
        condition,
        left: expression(left),
        right: expression(right),
    }
}

struct Parser<'a> {
    rest: Name,
    variables: &'a FxHashMap<Name, Pattern>,
}

impl<'a> Parser<'a> {
    fn new(rest: Name, variables: &'a FxHashMap<Name, Pattern>) -> Self {
        Self { rest, variables }
    }

    fn pattern(&mut self) -> Pattern {
        let name = self.take();
        let mut arguments = self.list(Self::pattern).into_iter();
        let mut argument = || arguments.next().expect("a sort has its arguments");
        let kind = match name {
            "S" => return Pattern::Any(0),
            "T" => return Pattern::Any(1),
            "N" => return Pattern::AnyNumber(2),
            "M" => return Pattern::AnyNumber(3),
            "Widest" => return Pattern::Widest,
            "Bool" => return Pattern::Bool,
            "Pos" => return Pattern::Number(Numeric::Pos),
            "Nat" => return Pattern::Number(Numeric::Nat),
            "Int" => return Pattern::Number(Numeric::Int),
            "Real" => return Pattern::Number(Numeric::Real),
            "Function" => return Pattern::Function(Box::new([argument(), argument()])),
            "Set" => Container::Set,
            "Bag" => Container::Bag,
            "FSet" => Container::FSet,
            "FBag" => Container::FBag,
            _ => Container::List,
        };
        Pattern::Container(kind, Box::new(argument()))
    }

    fn expression(&mut self, least: u8) -> Expression {
        let mut left = self.operand();
        while let Some((priority, groups_right)) = infix(self.peek()).filter(|it| it.0 >= least) {
            let operator = self.take();
            let right = self.expression(priority + u8::from(!groups_right));
            left = Expression::Call(operator, vec![left, right]);
        }
        left
    }

    fn operand(&mut self) -> Expression {
        let arguments = |parser: &mut Self| parser.list(|it| it.expression(0));
        if let Some(inner) = arguments(self).pop() {
            return inner;
        }
        let name = self.take();
        let head = match (self.variables.get(name), name.parse()) {
            _ if is_prefix(name) => return Expression::Call(name, vec![self.operand()]),
            (_, Ok(number)) => Expression::Number(number),
            (Some(sort), _) => Expression::Variable(name, sort.clone()),
            (None, _) => Expression::Call(name, arguments(self)),
        };
        match arguments(self).pop() {
            Some(argument) => Expression::Apply(Box::new([head, argument])),
            None => head,
        }
    }

    /// Empty if no parenthesis opens here.
    fn list<T>(&mut self, item: impl Fn(&mut Self) -> T) -> Vec<T> {
        let mut items = Vec::new();
        if self.peek() == "(" {
            while self.take() != ")" {
                items.push(item(self));
            }
        }
        items
    }

    fn peek(&self) -> Name {
        let rest = self.rest.trim_start();
        let word = rest.find(|it: char| !it.is_alphanumeric());
        let length = match word.unwrap_or(rest.len()) {
            0 if rest.is_empty() => 0,
            0 if rest.starts_with("{:}") => 3,
            0 if rest.starts_with(['[', '{']) || rest.get(..2).and_then(infix).is_some() => 2,
            0 => 1,
            length => length,
        };
        &rest[..length]
    }

    fn take(&mut self) -> Name {
        let token = self.peek();
        assert!(!token.is_empty(), "a line of the library ends too soon");
        self.rest = &self.rest.trim_start()[token.len()..];
        token
    }
}
