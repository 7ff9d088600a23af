//! Prints data terms, wherever they are stored, so that they parse back to the same term.

mod mixfix;

use std::fmt::Write;

use crate::{
    ActionId, ActionTerm, Builtin, Dialect, Notation, Number, Polarity, Specification, Symbol,
    Term, TermRef, Variables,
};

/// A number of this length is written in full, even past the limit.
const UNCUT_DIGITS: usize = 40;

/// A store of terms that can be printed.
pub trait TermView {
    type Node: Copy;

    fn symbol(&self, node: Self::Node) -> Symbol;

    /// Appends the arguments of `node`, from left to right.
    fn arguments(&self, node: Self::Node, into: &mut Vec<Self::Node>);

    /// Writes a node whose symbol is a variable.
    fn write_variable(&self, node: Self::Node, out: &mut String);
}

/// Appends the text of a term to `out`. Once `out` is longer than `limit` bytes it stops, writes an
/// ellipsis and returns `false`: a shared term can be exponentially larger as text.
pub fn print_term<View: TermView>(
    spec: &Specification,
    view: &View,
    node: View::Node,
    limit: usize,
    out: &mut String,
) -> bool {
    print_piece(spec, view, Piece::Term(node), limit, out)
}

fn print_piece<View: TermView>(
    spec: &Specification,
    view: &View,
    piece: Piece<View::Node>,
    limit: usize,
    out: &mut String,
) -> bool {
    let mut printer = Printer {
        spec,
        view,
        out,
        limit,
        pending: vec![piece],
        arguments: Vec::new(),
    };
    while let Some(piece) = printer.pending.pop() {
        if printer.out.len() > limit {
            printer.out.push('…');
            return false;
        }
        match piece {
            Piece::Text(text) => printer.out.push_str(text.spelling(spec)),
            Piece::Term(node) => printer.term(node),
            Piece::Closings(count) => printer.closings(count),
            Piece::Operator(node) => printer.infix_operator(node),
            Piece::ListTail(node) => printer.list_tail(node),
            Piece::Ranked(node, least) => printer.ranked(node, least),
            Piece::Part(node, rank) => printer.part(node, rank),
            Piece::Entries(node) => printer.entries(node),
        }
    }
    true
}

impl Specification {
    pub fn term_text(&self, term: &Term, variables: &Variables) -> String {
        self.operand_text(term, variables, 0)
    }

    /// In parentheses, if the term has a [`Mixfix`](crate::Mixfix) of a priority below `least`.
    pub fn operand_text(&self, term: &Term, variables: &Variables, least: u8) -> String {
        let (piece, mut out) = (Piece::Ranked(term.root(), least), String::new());
        print_piece(self, &Written(variables), piece, usize::MAX, &mut out);
        out
    }

    /// What stands between two arguments.
    pub fn comma(&self) -> &'static str {
        match self.semantics.dialect {
            Dialect::Mcrl2 => ", ",
            _ => ",",
        }
    }

    /// The name of an action as it stands in a label, with the quote of an output.
    pub fn action_name(&self, action: ActionId) -> String {
        let action = &self.actions[action];
        match action.polarity {
            Polarity::Plain => action.declaration.name.to_string(),
            Polarity::Output => format!("'{}", action.declaration.name),
        }
    }

    pub fn action_text(&self, action: &ActionTerm, variables: &Variables) -> String {
        self.application_text(
            &self.action_name(action.action),
            &action.arguments,
            variables,
        )
    }

    /// `name(argument,argument)`, or the bare name if there are no arguments.
    pub fn application_text(
        &self,
        name: &str,
        arguments: &[Term],
        variables: &Variables,
    ) -> String {
        if arguments.is_empty() {
            return name.to_owned();
        }
        let arguments = arguments.iter().map(|term| self.term_text(term, variables));
        format!(
            "{name}({})",
            arguments.collect::<Vec<_>>().join(self.comma())
        )
    }
}

struct Written<'a>(&'a Variables);

impl<'a> TermView for Written<'a> {
    type Node = TermRef<'a>;

    fn symbol(&self, node: TermRef<'a>) -> Symbol {
        node.symbol().clone()
    }

    fn arguments(&self, node: TermRef<'a>, into: &mut Vec<TermRef<'a>>) {
        into.extend(node.arguments());
    }

    fn write_variable(&self, node: TermRef<'a>, out: &mut String) {
        if let Symbol::Variable(variable) = node.symbol() {
            out.push_str(&self.0[*variable].name);
        }
    }
}

/// What is still to be written. It is kept small, because a deep term leaves one for each level.
enum Piece<Node> {
    Text(Mark),
    Term(Node),
    /// The operator of this infix term.
    Operator(Node),
    /// This many closing parentheses.
    Closings(u32),
    /// What follows an element of a list.
    ListTail(Node),
    /// A term in a place that asks for this priority.
    Ranked(Node, u8),
    /// The parts of this term's mixfix, from this one on.
    Part(Node, u32),
    /// What follows an entry between brackets.
    Entries(Node),
}

#[derive(Clone, Copy)]
enum Mark {
    Open,
    Close,
    CloseList,
    Comma,
    Colon,
}

impl Mark {
    fn spelling(self, spec: &Specification) -> &'static str {
        match self {
            Self::Open => "(",
            Self::Close => ")",
            Self::CloseList => "]",
            Self::Comma => spec.comma(),
            Self::Colon => ": ",
        }
    }
}

struct Printer<'a, View: TermView> {
    spec: &'a Specification,
    view: &'a View,
    out: &'a mut String,
    limit: usize,
    pending: Vec<Piece<View::Node>>,
    arguments: Vec<View::Node>,
}

impl<View: TermView> Printer<'_, View> {
    fn term(&mut self, node: View::Node) {
        let symbol = self.view.symbol(node);
        self.load_arguments(node);
        match (self.notation(&symbol), &self.arguments[..]) {
            (Notation::Call, [_]) if matches!(symbol, Symbol::Function(_)) => self.chain(node),
            (Notation::Mixfix(_), _) => self.ranked(node, 0),
            (Notation::Infix, &[left, right]) => {
                self.operand(right, self.is_infix(right));
                self.pending.push(Piece::Operator(node));
                // Declared operators share one priority. Built-in ones do not.
                let is_ranked = matches!(symbol, Symbol::Builtin(_));
                let left_notation = self.notation(&self.view.symbol(left));
                let is_unclear = is_ranked && left_notation != Notation::Call;
                self.operand(
                    left,
                    is_unclear || self.mixes_priorities(&self.view.symbol(left), &symbol),
                );
            }
            (Notation::Prefix, &[operand]) => {
                self.name(node, &symbol);
                let inner = self.view.symbol(operand);
                let is_negative = matches!(&inner, Symbol::Number(value) if value.is_negative());
                let is_word = symbol == Symbol::Builtin(Builtin::Not);
                if is_word || is_negative || self.notation(&inner) == Notation::Prefix {
                    self.out.push(' ');
                }
                self.operand(operand, self.is_infix(operand));
            }
            (_, &[head, tail]) if symbol == Symbol::Builtin(Builtin::Cons) => {
                self.out.push('[');
                self.pending
                    .extend([Piece::ListTail(tail), Piece::Term(head)]);
            }
            _ => {
                self.name(node, &symbol);
                self.argument_list();
            }
        }
    }

    /// Whether the checker might refuse the two operators side by side, as it does `1 + 2 * 3`.
    fn mixes_priorities(&self, first: &Symbol, second: &Symbol) -> bool {
        let (&Symbol::Function(first), &Symbol::Function(second)) = (first, second) else {
            return false;
        };
        let [first, second] = [first, second].map(|it| &self.spec.functions[it]);
        let names = [first, second].map(|it| it.declaration.name.as_str());
        first.notation == Notation::Infix
            && first.primitive.or(second.primitive).is_some()
            && names[0] != names[1]
            && !matches!(names, ["+" | "-" | "*", "+" | "-"])
    }

    /// Writes calls with one argument in one go, since a numeral may have millions.
    fn chain(&mut self, mut node: View::Node) {
        let mut count = 0;
        while let Symbol::Function(id) = self.view.symbol(node)
            && let function = &self.spec.functions[id]
            && matches!(function.notation, Notation::Call)
            && self.out.len() <= self.limit
        {
            self.load_arguments(node);
            let [argument] = self.arguments[..] else {
                break;
            };
            self.out.push_str(&function.declaration.name);
            self.out.push('(');
            (node, count) = (argument, count + 1);
        }
        self.pending
            .extend([Piece::Closings(count), Piece::Term(node)]);
    }

    fn closings(&mut self, count: u32) {
        let fitting = (count as usize).min((self.limit - self.out.len()).saturating_add(1));
        self.out.extend(std::iter::repeat_n(')', fitting));
        if fitting < count as usize {
            self.pending.push(Piece::Closings(count - fitting as u32));
        }
    }

    fn argument_list(&mut self) {
        if self.arguments.is_empty() {
            return;
        }
        self.out.push('(');
        let mut after = Mark::Close;
        for &argument in self.arguments.iter().rev() {
            self.pending
                .extend([Piece::Text(after), Piece::Term(argument)]);
            after = Mark::Comma;
        }
    }

    fn operand(&mut self, node: View::Node, parenthesised: bool) {
        if parenthesised {
            let pieces = [
                Piece::Text(Mark::Close),
                Piece::Term(node),
                Piece::Text(Mark::Open),
            ];
            self.pending.extend(pieces);
        } else {
            self.pending.push(Piece::Term(node));
        }
    }

    fn infix_operator(&mut self, node: View::Node) {
        self.out.push(' ');
        self.name(node, &self.view.symbol(node));
        self.out.push(' ');
    }

    fn list_tail(&mut self, node: View::Node) {
        self.load_arguments(node);
        match (self.view.symbol(node), &self.arguments[..]) {
            (Symbol::Builtin(Builtin::Nil), _) => self.out.push(']'),
            (Symbol::Builtin(Builtin::Cons), &[head, tail]) => {
                self.out.push(',');
                self.pending
                    .extend([Piece::ListTail(tail), Piece::Term(head)]);
            }
            _ => {
                self.out.push('|');
                self.pending
                    .extend([Piece::Text(Mark::CloseList), Piece::Term(node)]);
            }
        }
    }

    fn name(&mut self, node: View::Node, symbol: &Symbol) {
        let out = &mut *self.out;
        match symbol {
            Symbol::Variable(_) => self.view.write_variable(node, out),
            Symbol::Function(id) => out.push_str(&self.spec.functions[*id].declaration.name),
            Symbol::Closure(id) => out.push_str(&self.spec.processes[*id].declaration.name),
            Symbol::Builtin(builtin) => out.push_str(builtin.name()),
            Symbol::Constructor(name) => out.push_str(name),
            Symbol::Number(value) => self.number(value),
            // Writing to a string cannot fail.
            Symbol::Boolean(value) => _ = write!(out, "{value}"),
            Symbol::Text(text) => _ = write!(out, "\"{text}\""),
        }
    }

    fn number(&mut self, value: &Number) {
        let end = self
            .limit
            .saturating_add(1)
            .max(self.out.len() + UNCUT_DIGITS);
        _ = write!(self.out, "{value}");
        if self.out.len() > end {
            self.out.truncate(end);
            // Any further piece finds the text past its limit, and ends it.
            self.pending.push(Piece::Closings(0));
        }
    }

    fn load_arguments(&mut self, node: View::Node) {
        self.arguments.clear();
        self.view.arguments(node, &mut self.arguments);
    }

    fn is_infix(&self, node: View::Node) -> bool {
        self.notation(&self.view.symbol(node)) == Notation::Infix
    }

    fn notation(&self, symbol: &Symbol) -> Notation {
        match symbol {
            Symbol::Function(function) => self.spec.functions[*function].notation,
            Symbol::Builtin(Builtin::If | Builtin::Nil | Builtin::Cons) => Notation::Call,
            Symbol::Builtin(Builtin::Not | Builtin::Negate) => Notation::Prefix,
            Symbol::Builtin(_) => Notation::Infix,
            _ => Notation::Call,
        }
    }
}
