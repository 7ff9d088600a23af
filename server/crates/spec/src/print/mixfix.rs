//! Prints the applications of functions that have a [`Mixfix`].

use super::{Piece, Printer, TermView};
use crate::{Mixfix, MixfixPart, Notation, Symbol};

impl<'a, View: TermView> Printer<'a, View> {
    /// Prints a term in a place that asks for at least this priority.
    pub(super) fn ranked(&mut self, node: View::Node, least: u8) {
        let symbol = self.view.symbol(node);
        let Some(mixfix) = self.mixfix(&symbol) else {
            let is_signed =
                matches!(&symbol, Symbol::Number(it) if it.is_negative() || !it.is_integer());
            return self.operand(node, is_signed && Mixfix::SIGNED < least);
        };
        if let [MixfixPart::Argument { index, .. }] = mixfix.parts[..] {
            self.load_arguments(node);
            self.pending
                .push(Piece::Ranked(self.arguments[index], least));
        } else if let Some(brackets) = self.brackets(node, mixfix) {
            self.out.push_str(&brackets[..1]);
            self.entry(node);
        } else if mixfix.priority < least {
            self.operand(node, true);
        } else {
            self.pending.push(Piece::Part(node, 0));
        }
    }

    pub(super) fn part(&mut self, node: View::Node, rank: u32) {
        let Some(mixfix) = self.mixfix(&self.view.symbol(node)) else {
            return;
        };
        let is_last = rank as usize + 1 == mixfix.parts.len();
        if !is_last {
            self.pending.push(Piece::Part(node, rank + 1));
        }
        match mixfix.parts[rank as usize] {
            MixfixPart::Text(ref text) => self.out.push_str(text),
            MixfixPart::Argument { index, least } => {
                self.load_arguments(node);
                let argument = self.arguments[index];
                // The rest of a chain that is not complete need not be searched for its end again.
                let continues = is_last && mixfix.empty.is_some() && self.is_entry(argument);
                self.pending.push(match continues {
                    true => Piece::Part(argument, 0),
                    false => Piece::Ranked(argument, least),
                });
            }
        }
    }

    /// Prints what follows an entry of a complete chain.
    pub(super) fn entries(&mut self, rest: View::Node) {
        if self.is_entry(rest) {
            self.out.push_str(", ");
            self.entry(rest);
        } else if let Symbol::Function(empty) = self.view.symbol(rest) {
            let brackets = &self.spec.functions[empty].declaration.name;
            self.out.extend(brackets.chars().next_back());
        }
    }

    fn entry(&mut self, node: View::Node) {
        self.load_arguments(node);
        let Some((&rest, fields)) = self.arguments.split_last() else {
            return;
        };
        self.pending.push(Piece::Entries(rest));
        for (index, &field) in fields.iter().enumerate().rev() {
            self.pending.push(Piece::Term(field));
            self.pending
                .extend((index > 0).then_some(Piece::Text(super::Mark::Colon)));
        }
    }

    /// The name of the constant at the end, if the term is a complete chain of entries.
    fn brackets(&mut self, mut node: View::Node, mixfix: &Mixfix) -> Option<&'a str> {
        let empty = mixfix.empty?;
        while self.is_entry(node) {
            self.load_arguments(node);
            node = *self.arguments.last()?;
        }
        let name = &self.spec.functions[empty].declaration.name;
        (self.view.symbol(node) == Symbol::Function(empty)).then_some(name)
    }

    fn is_entry(&self, node: View::Node) -> bool {
        let mixfix = self.mixfix(&self.view.symbol(node));
        mixfix.is_some_and(|it| it.empty.is_some())
    }

    pub(super) fn mixfix(&self, symbol: &Symbol) -> Option<&'a Mixfix> {
        match self.notation(symbol) {
            Notation::Mixfix(id) => Some(&self.spec.mixfixes[id]),
            _ => None,
        }
    }
}
