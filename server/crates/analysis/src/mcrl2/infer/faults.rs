//! Why an expression has no reading. Most faults only end an attempt, so they are worded late.

use procalg_spec::{Code, brief};
use procalg_syntax::{Fix, SyntaxNode};

use super::overloads::candidates;
use super::{Inference, NodeId, NodeKind, Step, Stop};
use crate::Diagnostic;
use crate::mcrl2::builtins::UPDATE;
use crate::mcrl2::notes::alternatives;
use crate::mcrl2::sort::{Container, Sort};
use crate::wording::arguments;

#[derive(Clone, Debug)]
pub(in crate::mcrl2) struct Fault {
    node: NodeId,
    problem: Problem,
    purpose: Option<Purpose>,
}

#[derive(Clone, Debug)]
pub(in crate::mcrl2) enum Problem {
    /// The sorts that would do, and the one that it has.
    Mismatch(Vec<Sort>, Sort),
    /// The numbers of arguments that it takes, and the number that it has.
    Arity(Vec<usize>, usize),
    NoOverload(Sort),
    Ambiguous(Vec<Sort>),
    /// A name without arguments whose context does not tell which function it is.
    Undecided,
}

/// What an expression is for.
#[derive(Clone, Debug)]
pub(in crate::mcrl2) enum Purpose {
    Operand(NodeId, usize),
    /// Such as "a condition".
    Described(String),
}

/// Sets a fault apart from work that was put off.
pub(super) fn settled<T>(step: Step<T>) -> Step<Result<T, Box<Fault>>> {
    match step {
        Ok(value) => Ok(Ok(value)),
        Err(Stop::Fault(fault)) => Ok(Err(fault)),
        Err(put_off) => Err(put_off),
    }
}

impl Problem {
    pub fn of(self, node: NodeId) -> Box<Fault> {
        Box::new(Fault {
            node,
            problem: self,
            purpose: None,
        })
    }

    pub(super) fn at(self, node: NodeId) -> Stop {
        Stop::Fault(self.of(node))
    }
}

impl Fault {
    /// Adds the purpose of a node, if the fault lies no deeper.
    pub fn about(mut self: Box<Self>, node: NodeId, purpose: Purpose) -> Box<Self> {
        if self.node == node && self.purpose.is_none() {
            self.purpose = Some(purpose);
        }
        self
    }
}

impl Purpose {
    /// "the second argument of `f`"
    pub fn argument(name: &str, position: usize, count: usize) -> String {
        const ORDINALS: [&str; 6] = ["first", "second", "third", "fourth", "fifth", "sixth"];
        match ORDINALS.get(position) {
            _ if count == 1 => format!("the argument of `{name}`"),
            Some(ordinal) => format!("the {ordinal} argument of `{name}`"),
            None => format!("argument {} of `{name}`", position + 1),
        }
    }
}

impl Inference<'_> {
    /// `root` holds the text of all nodes.
    pub fn diagnostic(&self, fault: &Fault, root: &SyntaxNode) -> Diagnostic {
        let (range, text) = (self.nodes[fault.node].range, self.text(fault.node, root));
        let error = |code, message: String| Diagnostic::error(code, range, message);
        let overloads = || match &self.nodes[fault.node].kind {
            NodeKind::Name(name, _) => candidates(self.signature, name),
            _ => Vec::new(),
        };
        let overloads = || self.sorts_text(overloads().iter().map(|it| &it.sort));
        let ambiguous = |sorts| {
            let advice = "nothing around it tells which is meant";
            let message = format!("`{text}` is ambiguous: it can have sort {sorts}; {advice}");
            error(Code::AmbiguousName, message)
        };
        match &fault.problem {
            Problem::Mismatch(needed, actual) => self.mismatch_error(fault, needed, actual, root),
            Problem::Arity(taken, given) => error(Code::TypeMismatch, arity(&text, taken, *given)),
            Problem::NoOverload(wanted) => {
                let wanted = match wanted.arrow() {
                    Some(arrow) if arrow.result == Sort::Unknown => {
                        format!("takes `{}`", self.signature.product_text(&arrow.domain))
                    }
                    _ => format!("has sort `{}`", self.signature.sort_text(wanted)),
                };
                let known = Some(overloads()).filter(|it| !it.is_empty());
                let known = known.map_or(String::new(), |it| format!("; it has sort {it}"));
                error(Code::TypeMismatch, format!("no `{text}` {wanted}{known}"))
            }
            Problem::Ambiguous(sorts) => ambiguous(self.sorts_text(sorts)),
            Problem::Undecided => ambiguous(overloads()),
        }
    }

    fn mismatch_error(
        &self,
        fault: &Fault,
        needed: &[Sort],
        actual: &Sort,
        root: &SyntaxNode,
    ) -> Diagnostic {
        let (range, text) = (self.nodes[fault.node].range, self.text(fault.node, root));
        let has = format!("`{text}` has sort `{}`", self.signature.sort_text(actual));
        let sorts = self.sorts_text(needed);
        let mut message = match (&fault.purpose, needed) {
            (Some(purpose), [Sort::REAL]) => {
                format!(
                    "{} must be a number, but {has}",
                    self.purpose(purpose, root)
                )
            }
            (Some(purpose), _) => {
                format!(
                    "{} must have sort {sorts}, but {has}",
                    self.purpose(purpose, root)
                )
            }
            (None, _) => format!("{has}, but {sorts} is needed here"),
        };
        let mut fixes = Vec::new();
        match (actual, needed) {
            (Sort::Number(from), [Sort::Number(to)]) if from > to => {
                let conversion = format!("{}2{}", from.name(), to.name());
                if !self.is_numeral(fault.node) {
                    message += &format!("; convert it with `{conversion}`");
                    fixes.push(Fix {
                        title: format!("Convert with `{conversion}`"),
                        range,
                        replacement: format!("{conversion}({})", root.text().slice(range)),
                    });
                }
            }
            (Sort::Container(Container::FSet | Container::FBag, _), [only])
                if !actual.has_smaller_numbers_than(only) && actual.widened_to(only).is_some() =>
            {
                message += "; mCRL2 does not convert it here";
            }
            (Sort::Container(..), [only]) if actual.widened_to(only).is_some() => {
                message += "; mCRL2 does not convert the elements";
            }
            (Sort::Number(_), [only]) if actual.widened_to(only).is_some() => {
                message += "; mCRL2 does not convert it here";
            }
            _ => {}
        }
        Diagnostic {
            fixes,
            ..Diagnostic::error(Code::TypeMismatch, range, message)
        }
    }

    /// Such as `0` or `-1`, which no conversion mends.
    fn is_numeral(&self, node: NodeId) -> bool {
        let is_number = |node: NodeId| matches!(self.nodes[node].kind, NodeKind::Number(_));
        match self.nodes[node].operands[..] {
            [head, operand] if self.name_of(head) == "-" => is_number(operand),
            _ => is_number(node),
        }
    }

    fn purpose(&self, purpose: &Purpose, root: &SyntaxNode) -> String {
        let (node, position) = match purpose {
            Purpose::Described(words) => return words.clone(),
            Purpose::Operand(node, position) => (&self.nodes[*node], *position),
        };
        let words = match node.kind {
            NodeKind::List => "an element of this list",
            NodeKind::Set => "an element of this set",
            NodeKind::Bag if position % 2 == 1 => "a count in a bag",
            NodeKind::Bag => "an element of this bag",
            NodeKind::Comprehension(..) => "the body of a comprehension",
            NodeKind::Lambda(..) => "the body of this `lambda`",
            NodeKind::Apply => return self.operand_purpose(&node.operands, position, root),
            _ => "the body of a quantifier",
        };
        words.to_owned()
    }

    fn operand_purpose(&self, operands: &[NodeId], position: usize, root: &SyntaxNode) -> String {
        let name = self.name_of(operands[0]);
        let is_operator = matches!(name, "div" | "mod" | "in")
            || name.starts_with(|first: char| first.is_ascii_punctuation() && first != '_');
        match (name, position, operands.len() - 1) {
            (UPDATE, 1, _) => "what is updated".to_owned(),
            (UPDATE, 2, _) => "the argument in this update".to_owned(),
            (UPDATE, ..) => "the value in this update".to_owned(),
            ("if", 1, _) => "the condition of `if`".to_owned(),
            (_, _, 1) if is_operator => format!("the operand of `{name}`"),
            (_, 1, _) if is_operator => format!("the left operand of `{name}`"),
            _ if is_operator => format!("the right operand of `{name}`"),
            (_, _, count) => Purpose::argument(&self.text(operands[0], root), position - 1, count),
        }
    }

    fn name_of(&self, node: NodeId) -> &str {
        match &self.nodes[node].kind {
            NodeKind::Name(name, _) => name,
            _ => "",
        }
    }

    fn text(&self, node: NodeId, root: &SyntaxNode) -> String {
        match self.name_of(node) {
            "" => {
                let range = self.nodes[node].range;
                let covering = root.covering_element(range);
                let text = covering.to_string();
                brief(&text[range - covering.text_range().start()], 40)
            }
            name => name.to_owned(),
        }
    }

    fn sorts_text<'s>(&self, sorts: impl IntoIterator<Item = &'s Sort>) -> String {
        alternatives(sorts.into_iter().map(|it| self.signature.sort_text(it)))
    }
}

/// "`f` takes 1 or 2 arguments, but has 3"
pub(in crate::mcrl2) fn arity(name: &str, taken: &[usize], given: usize) -> String {
    let taken = match taken {
        [most] => arguments(*most),
        _ => {
            let counts: Vec<_> = taken.iter().map(usize::to_string).collect();
            format!("{} arguments", counts.join(" or "))
        }
    };
    match given {
        0 => format!("`{name}` takes {taken}, but has none"),
        _ => format!("`{name}` takes {taken}, but has {given}"),
    }
}
