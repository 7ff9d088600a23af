//! Writes terms, and the tests on them.

use procalg_spec::{FunctionId, SortId, Symbol, Term};

use super::{Names, Writer, application, numbers, values};
use crate::declare::VALUE_SORT;
use crate::numbers::number_sort;
use crate::symbolic::Test;

impl Writer {
    pub(super) fn all(&self, tests: &[Test], names: &Names) -> String {
        let texts: Vec<_> = tests.iter().map(|test| self.test(test, names)).collect();
        if texts.is_empty() {
            "true".to_owned()
        } else {
            texts.join(" && ")
        }
    }

    fn test(&self, test: &Test, names: &Names) -> String {
        match test {
            Test::Equal(left, right) => self.comparison(left, right, names).unwrap_or_else(|| {
                format!("{} == {}", self.term(left, names), self.term(right, names))
            }),
            Test::Holds(term) => {
                let truth = self
                    .spec()
                    .semantics
                    .booleans
                    .as_ref()
                    .map(|it| it.truth.clone());
                self.test(
                    &Test::Equal(
                        term.clone(),
                        Term::leaf(truth.unwrap_or(Symbol::Boolean(true))),
                    ),
                    names,
                )
            }
            Test::Is(head, term) => {
                let recogniser = self
                    .recognisers
                    .get(head)
                    .map_or(values::IS_CELL, |&it| self.name(it));
                let term = self.term(term, names);
                self.own_recogniser(head, &term)
                    .unwrap_or_else(|| format!("{recogniser}({term})"))
            }
            Test::NotAll(tests) => format!("!({})", self.all(tests, names)),
        }
    }

    pub(super) fn term(&self, term: &Term, names: &Names) -> String {
        let mut done: Vec<(String, SortId)> = Vec::new();
        let mut long_texts = LongTexts::default();
        for node in term.root().postfix() {
            let (mut arguments, sorts): (Vec<_>, Vec<_>) =
                done.drain(done.len() - node.arity as usize..).unzip();
            let (text, sort) = match &node.symbol {
                Symbol::Variable(variable) => (
                    names[variable].to_string(),
                    self.symbolic.variables[*variable].sort,
                ),
                Symbol::Function(id) => {
                    (self.call(*id, arguments), self.spec().functions[*id].result)
                }
                Symbol::Builtin(procalg_spec::Builtin::If) => {
                    let truth = self
                        .truths
                        .get(&sorts[0])
                        .map(|it| format!("{} == {}", arguments[0], self.term(it, names)));
                    arguments[0] = truth.unwrap_or("false".to_owned());
                    (application("if", arguments), sorts[1])
                }
                Symbol::Number(number) if !self.has_values(VALUE_SORT) => (
                    numbers::literal(number),
                    number_sort(self.spec()).unwrap_or(VALUE_SORT),
                ),
                value => (values::text(value, arguments), VALUE_SORT),
            };
            let is_leaf = node.arity == 0;
            done.push((
                if is_leaf {
                    text
                } else {
                    long_texts.shortened(text)
                },
                sort,
            ));
        }
        long_texts.expanded(&done[0].0)
    }

    fn call(&self, function: FunctionId, arguments: Vec<String>) -> String {
        match (
            self.points.binary_search(&function),
            self.symbolic.projections.get(&function),
        ) {
            (Ok(number), _) => (number + 1).to_string(),
            (_, Some((Symbol::Builtin(_), rank))) => {
                application(values::CELL_PARTS[*rank], arguments)
            }
            (_, Some((Symbol::Function(push), rank))) if self.own.is_push(*push) => {
                application(["head", "tail"][*rank], arguments)
            }
            _ if self.own.is_push(function) => format!("({})", arguments.join(" |> ")),
            _ => self
                .computation(function, &arguments)
                .unwrap_or_else(|| application(self.name(function), arguments)),
        }
    }
}

/// Stands in for long texts, so that writing a deep term does not copy them at each level.
#[derive(Default)]
struct LongTexts(Vec<String>);

impl LongTexts {
    /// Stands on both sides of the number of a text. No name of mCRL2 has it.
    const MARK: char = '\0';
    const MAX_LENGTH: usize = 256;

    fn shortened(&mut self, text: String) -> String {
        if text.len() <= Self::MAX_LENGTH {
            return text;
        }
        self.0.push(text);
        format!("{0}{1}{0}", Self::MARK, self.0.len() - 1)
    }

    fn expanded(&self, text: &str) -> String {
        let (mut whole, mut pending) = (String::new(), vec![text]);
        while let Some(text) = pending.pop() {
            let mut parts = text.splitn(3, Self::MARK);
            whole.extend(parts.next());
            let number = parts.next().and_then(|it| it.parse::<usize>().ok());
            pending.extend(parts.next());
            pending.extend(number.map(|it| self.0[it].as_str()));
        }
        whole
    }
}
