//! Literals, and what is special about the functions of `Numbers`.

use std::ops::Range;
use std::sync::Arc;

use procalg_spec::{Arithmetic, Code, MAX_LITERAL_DIGITS, Number, Primitive, Symbol};
use procalg_syntax::TextRange;

use super::Checker;
use super::names::{Candidates, Mention, Objects};
use super::nodes::{Meaning, Node, Read, Reading};
use crate::object::{Object, is_numeral, split_operator};
use crate::{Diagnostic, Severity};

const NEGATE: Primitive = Primitive::Arithmetic(Arithmetic::Negate);

impl Checker<'_> {
    pub(super) fn number_sorts(&mut self) -> Candidates {
        let find = || self.scope.number_sorts().into();
        self.number_sorts.get_or_insert_with(find).clone()
    }

    /// The ways to read a node as a literal, or as the sign of one. Those of `functions` that they
    /// stand in for are taken out.
    pub(super) fn literal_readings(
        &mut self,
        mention: &Mention,
        arguments: &[Read],
        functions: &mut Objects,
    ) -> Vec<Reading> {
        match *arguments {
            [] if is_numeral(&mention.name) => self.numerals(mention, functions),
            [operand] if mention.name == "-_" => self.signs(operand, functions),
            _ => Vec::new(),
        }
    }

    fn numerals(&mut self, mention: &Mention, constants: &Objects) -> Vec<Reading> {
        let mut sorts = self.number_sorts().to_vec();
        sorts.retain(|sort| {
            let is_taken = |it: &Arc<Object>| it.result.as_ref().is_some_and(|it| it.id == sort.id);
            let qualifier = mention.qualifier.as_ref();
            qualifier.is_none_or(|it| *it == sort.module) && !constants.iter().any(is_taken)
        });
        if sorts.is_empty() {
            return Vec::new();
        }
        let number = Number::parse(&mention.name).unwrap_or_else(|| {
            self.report(too_long(mention.range));
            0.into()
        });
        let reading = |sort| Reading {
            cost: u32::from(!constants.is_empty()),
            ..Reading::new(Meaning::Literal(number.clone()), sort)
        };
        sorts.into_iter().map(reading).collect()
    }

    /// `-3` is a literal whatever the name of negation is, since that is how it is printed.
    fn signs(&self, operand: Read, functions: &mut Objects) -> Vec<Reading> {
        let mut signs = Vec::new();
        for Reading { meaning, sort, .. } in &self.nodes[operand.0].readings {
            if matches!(meaning, Meaning::Literal(_)) {
                let takes = |it: &Object| it.parameters.first().is_some_and(|it| it.id == sort.id);
                functions.retain(|it| !(takes(it) && it.primitive() == Some(NEGATE)));
                signs.push(Reading::new(Meaning::Sign, sort.clone()));
            }
        }
        signs
    }

    /// The least [`Reading::cost`] of each term with its sort, added up.
    pub(super) fn cost<'s>(
        &self,
        terms: &[Read],
        sort_at: impl Fn(usize) -> Option<&'s Arc<Object>>,
    ) -> u32 {
        let cost = |(index, term): (usize, &Read)| {
            let (sort, readings) = (sort_at(index)?, self.nodes[term.0].readings.iter());
            let fitting = readings.filter(|it| it.sort.id == sort.id);
            fitting.map(|it| it.cost).min()
        };
        terms.iter().enumerate().filter_map(cost).sum()
    }

    /// Notes the reading that the second pass has chosen.
    pub(super) fn take_reading(&mut self, term: Read, reading: &Reading) {
        let node = &mut self.nodes[term.0];
        node.is_computed = is_primitive(reading);
        if let Some(position) = node.misreading.filter(|_| node.is_computed) {
            self.findings[position].diagnostic.severity = Severity::Error;
            self.faults += 1;
        }
    }

    /// Warns of the last of these nodes that is computed and passes the test, as it is in a pattern.
    pub(super) fn warn_of_computed(&mut self, nodes: Range<usize>, test: impl Fn(&Node) -> bool) {
        let found = self.nodes[nodes]
            .iter()
            .rfind(|it| it.is_computed && test(it));
        let Some(Node {
            range,
            mention: Some(mention),
            ..
        }) = found
        else {
            return;
        };
        let message = format!(
            "this pattern matches no number, because `{}` is computed and no constructor; match \
             on a variable or a literal instead",
            split_operator(&mention.name).1
        );
        self.report(Diagnostic::warning(Code::DefinedPattern, *range, message));
    }

    /// The error for a name such as `n-1`, where a subtraction was meant.
    pub(super) fn run_together(&mut self, mention: &Mention) -> Option<Diagnostic> {
        let name = &mention.name;
        let is_operand = |part| is_numeral(part) || self.variables.has(part);
        if !name.split('-').all(is_operand) || !name.contains('-') || self.number_sorts().is_empty()
        {
            return None;
        }
        let spaced = name.replace('-', " - ");
        let message =
            format!("`{name}` is one name, which is not declared; to subtract, write `{spaced}`");
        Some(Diagnostic::error(Code::UnresolvedName, mention.range, message).replacing(&spaced))
    }
}

pub(super) fn is_primitive(reading: &Reading) -> bool {
    matches!(&reading.meaning, Meaning::Function(it) if it.primitive().is_some())
}

/// What a [`Meaning::Sign`] makes of its operand.
pub(super) fn negated(literal: &Symbol) -> Option<Symbol> {
    let Symbol::Number(number) = literal else {
        return None;
    };
    let negated = Arithmetic::Negate.apply(number, number);
    negated.ok().map(Symbol::Number)
}

fn too_long(range: TextRange) -> Diagnostic {
    let message = format!("this number has more than the limit of {MAX_LITERAL_DIGITS} digits");
    Diagnostic::error(Code::Limit, range, message)
}
