//! Parses formulas as mCRL2's `.mcf` files have them, without data.
//!
//! State formulas, loosest first: `mu` and `nu`, `=>`, `||`, `&&`, then `!` and the modalities.
//! Inside a modality: `+`, `.`, postfix `*` and `+`, then the same Boolean operators on actions.

use procalg_spec::Outcome;

use crate::scanner::Scanner;
use crate::with_stack;

const KEYWORDS: [&str; 4] = ["true", "false", "mu", "nu"];

index_vec::define_index_type! {
    pub(super) struct NodeId = u32;
}

/// The Boolean nodes serve both state formulas and action formulas.
#[derive(Clone, Debug)]
pub(super) enum Node {
    Constant(bool),
    Not(NodeId),
    And(NodeId, NodeId),
    Or(NodeId, NodeId),
    Diamond(NodeId, NodeId),
    Box(NodeId, NodeId),
    Fixpoint {
        is_greatest: bool,
        body: NodeId,
    },
    /// Bound by the fixpoint that has `level` others around it.
    Variable {
        level: usize,
        name: String,
    },
    /// An index into the labels.
    Label(usize),
    Sequence(NodeId, NodeId),
    Choice(NodeId, NodeId),
    Star(NodeId),
    Plus(NodeId),
}

#[derive(Clone, Debug, Default)]
pub(super) struct Syntax {
    /// The last one is the whole formula.
    pub nodes: index_vec::IndexVec<NodeId, Node>,
    pub labels: Vec<String>,
}

pub(super) fn parse(text: &str) -> Outcome<Syntax> {
    let mut parser = Parser {
        scanner: Scanner::new(text, "formula"),
        syntax: Syntax::default(),
        binders: Vec::new(),
    };
    parser.implication(Layer::State)?;
    parser.scanner.expect_end()?;
    Ok(parser.syntax)
}

/// A label as it is written in a formula: in quotes, if it would not be read back without.
pub(crate) fn spelling(label: &str) -> String {
    let mut scanner = Scanner::new(label, "label");
    let name = scanner.peek_name();
    if !name.is_empty() && !KEYWORDS.contains(&name) && scanner.label(name.len()) == Ok(label) {
        return label.to_owned();
    }
    format!("\"{}\"", label.replace('\\', "\\\\").replace('"', "\\\""))
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Layer {
    State,
    Action,
}

struct Parser<'a> {
    scanner: Scanner<'a>,
    syntax: Syntax,
    binders: Vec<&'a str>,
}

impl Parser<'_> {
    fn push(&mut self, node: Node) -> NodeId {
        self.syntax.nodes.push(node)
    }

    fn implication(&mut self, layer: Layer) -> Outcome<NodeId> {
        let premise = self.disjunction(layer)?;
        if !self.eat_boolean("=>", premise)? {
            return Ok(premise);
        }
        let conclusion = self.operand(|parser| parser.implication(layer))?;
        let denial = self.push(Node::Not(premise));
        Ok(self.push(Node::Or(denial, conclusion)))
    }

    fn disjunction(&mut self, layer: Layer) -> Outcome<NodeId> {
        let mut left = self.conjunction(layer)?;
        while self.eat_boolean("||", left)? {
            let right = self.operand(|parser| parser.conjunction(layer))?;
            left = self.push(Node::Or(left, right));
        }
        Ok(left)
    }

    fn conjunction(&mut self, layer: Layer) -> Outcome<NodeId> {
        let mut left = self.unary(layer)?;
        while self.eat_boolean("&&", left)? {
            let right = self.operand(|parser| parser.unary(layer))?;
            left = self.push(Node::And(left, right));
        }
        Ok(left)
    }

    fn eat_boolean(&mut self, operator: &str, left: NodeId) -> Outcome<bool> {
        let start = self.scanner;
        let is_next = self.scanner.eat(operator);
        if is_next {
            self.refuse_regular(left, start)?;
        }
        Ok(is_next)
    }

    fn operand(&mut self, parse: impl FnOnce(&mut Self) -> Outcome<NodeId>) -> Outcome<NodeId> {
        let start = self.scanner;
        let node = with_stack(|| parse(self))?;
        self.refuse_regular(node, start)?;
        Ok(node)
    }

    fn refuse_regular(&self, node: NodeId, mut place: Scanner<'_>) -> Outcome<()> {
        match self.syntax.nodes[node] {
            Node::Sequence(..) | Node::Choice(..) | Node::Star(_) | Node::Plus(_) => Err(place
                .error("`!`, `&&`, `||` and `=>` apply to single actions, not to `.`, `+` or `*`")),
            _ => Ok(()),
        }
    }

    fn unary(&mut self, layer: Layer) -> Outcome<NodeId> {
        let name = self.scanner.peek_name();
        let node = if self.scanner.eat("!") {
            Node::Not(self.operand(|parser| parser.unary(layer))?)
        } else if self.scanner.eat("(") {
            let inside = with_stack(|| match layer {
                Layer::State => self.implication(layer),
                Layer::Action => self.choice(),
            })?;
            return self.scanner.expect(")").map(|()| inside);
        } else if name == "true" || name == "false" {
            Node::Constant(self.scanner.take(name.len()) == "true")
        } else if layer == Layer::Action {
            self.label()?
        } else {
            self.modal_or_fixpoint()?
        };
        Ok(self.push(node))
    }

    fn modal_or_fixpoint(&mut self) -> Outcome<Node> {
        if self.scanner.eat("<") {
            return self.modality(">", Node::Diamond);
        }
        if self.scanner.eat("[") {
            return self.modality("]", Node::Box);
        }
        match self.scanner.peek_name() {
            "" => Err(self.scanner.expected("a formula")),
            "mu" | "nu" => self.fixpoint(),
            "forall" | "exists" | "val" => {
                Err(self.scanner.error("formulas with data are not supported"))
            }
            name => {
                let Some(level) = self.binders.iter().rposition(|&bound| bound == name) else {
                    let message = format!(
                        "no `mu` or `nu` binds `{name}`; to ask for an action, write `<{name}>true`"
                    );
                    return Err(self.scanner.error(&message));
                };
                Ok(Node::Variable {
                    level,
                    name: self.scanner.take(name.len()).to_owned(),
                })
            }
        }
    }

    fn modality(&mut self, close: &str, node: fn(NodeId, NodeId) -> Node) -> Outcome<Node> {
        let runs = self.choice()?;
        self.scanner.expect(close)?;
        Ok(node(runs, with_stack(|| self.unary(Layer::State))?))
    }

    fn fixpoint(&mut self) -> Outcome<Node> {
        let is_greatest = self.scanner.take(2) == "nu";
        let name = self.scanner.peek_name();
        if name.is_empty() || KEYWORDS.contains(&name) {
            return Err(self.scanner.expected("the name of a variable"));
        }
        self.binders.push(self.scanner.take(name.len()));
        self.scanner.expect(".")?;
        let body = with_stack(|| self.implication(Layer::State))?;
        self.binders.pop();
        Ok(Node::Fixpoint { is_greatest, body })
    }

    fn choice(&mut self) -> Outcome<NodeId> {
        let mut left = self.sequence()?;
        while self.scanner.eat("+") {
            let right = self.sequence()?;
            left = self.push(Node::Choice(left, right));
        }
        Ok(left)
    }

    fn sequence(&mut self) -> Outcome<NodeId> {
        let mut left = self.repetition()?;
        while self.scanner.eat(".") {
            let right = self.repetition()?;
            left = self.push(Node::Sequence(left, right));
        }
        Ok(left)
    }

    fn repetition(&mut self) -> Outcome<NodeId> {
        let mut body = self.implication(Layer::Action)?;
        loop {
            let mut ahead = self.scanner;
            let node = if ahead.eat("*") {
                Node::Star(body)
            } else if ahead.eat("+") && ahead.rest().starts_with(['.', '+', '*', ')', '>', ']']) {
                Node::Plus(body)
            } else {
                return Ok(body);
            };
            self.scanner = ahead;
            body = self.push(node);
        }
    }

    fn label(&mut self) -> Outcome<Node> {
        let text = match self.scanner.peek_name() {
            "" if self.scanner.rest().starts_with('"') => self.scanner.quoted()?,
            "" => return Err(self.scanner.expected("an action")),
            name => self.scanner.label(name.len())?.to_owned(),
        };
        self.syntax.labels.push(text);
        Ok(Node::Label(self.syntax.labels.len() - 1))
    }
}
