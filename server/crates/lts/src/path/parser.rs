//! Parses path expressions. Tightest first: `*n` and `^n`, `;`, `|`, `+`.

use procalg_spec::{Outcome, Variables};

use super::expression::{Expression, ExpressionId, Expressions};
use super::{ActionReader, Path, Pattern};
use crate::scanner::Scanner;
use crate::{Numbering, with_stack};

type Combine = fn(ExpressionId, ExpressionId) -> Expression;

/// Loosest first.
const OPERATORS: [(&str, Combine); 3] = [
    ("+", Expression::Choice),
    ("|", Expression::Parallel),
    (";", Expression::Sequence),
];

pub(super) fn parse(text: &str, read_action: &mut ActionReader<'_>) -> Outcome<Path> {
    let mut parser = Parser {
        scanner: Scanner::new(text, "path"),
        read_action,
        expressions: Expressions::default(),
        patterns: Vec::new(),
        variables: Variables::new(),
        action_variables: Numbering::default(),
    };
    let root = parser.operation(0)?;
    parser.scanner.expect_end()?;
    Ok(Path {
        expressions: parser.expressions,
        root,
        patterns: parser.patterns,
        variables: parser.variables,
        action_variable_count: parser.action_variables.len(),
    })
}

struct Parser<'a, 'r> {
    scanner: Scanner<'a>,
    read_action: &'a mut ActionReader<'r>,
    expressions: Expressions,
    patterns: Vec<Pattern>,
    variables: Variables,
    action_variables: Numbering<&'a str>,
}

impl<'a> Parser<'a, '_> {
    /// Groups to the right, so that the next step of a long sequence is at its top.
    fn operation(&mut self, level: usize) -> Outcome<ExpressionId> {
        let Some(&(operator, combine)) = OPERATORS.get(level) else {
            return self.repetition();
        };
        let mut earlier = Vec::new();
        let mut last = self.operation(level + 1)?;
        while self.scanner.eat(operator) {
            earlier.push(last);
            last = self.operation(level + 1)?;
        }
        Ok(earlier.into_iter().rfold(last, |rest, first| {
            self.expressions.add(combine(first, rest))
        }))
    }

    fn repetition(&mut self) -> Outcome<ExpressionId> {
        let mut body = self.primary()?;
        loop {
            let repetition = if self.scanner.eat("*") {
                Expression::AtMost(body, self.count()?)
            } else if self.scanner.eat("^") {
                Expression::Exactly(body, self.count()?)
            } else {
                return Ok(body);
            };
            body = self.expressions.add(repetition);
        }
    }

    fn count(&mut self) -> Outcome<u64> {
        let rest = self.scanner.rest();
        let length = rest.bytes().take_while(u8::is_ascii_digit).count();
        if length == 0 {
            return Err(self
                .scanner
                .expected("the number of repetitions, as in `_*100`"));
        }
        let count = rest[..length]
            .parse()
            .map_err(|_| self.scanner.error("this number is past 64 bits"))?;
        self.scanner.take(length);
        Ok(count)
    }

    fn primary(&mut self) -> Outcome<ExpressionId> {
        if self.scanner.eat("(") {
            let inside = with_stack(|| self.operation(0))?;
            return self.scanner.expect(")").map(|()| inside);
        }
        let expression = match self.peek_name() {
            "SKIP" if self.scanner.eat("SKIP") => Expression::Skip,
            "STOP" if self.scanner.eat("STOP") => Expression::Stop,
            _ => {
                let pattern = if self.scanner.eat("!") {
                    self.exception()?
                } else {
                    self.pattern()?
                };
                self.patterns.push(pattern);
                Expression::Step(self.patterns.len() - 1)
            }
        };
        Ok(self.expressions.add(expression))
    }

    fn exception(&mut self) -> Outcome<Pattern> {
        self.scanner.expect("{")?;
        let mut patterns = Vec::new();
        while !self.scanner.eat("}") {
            if !patterns.is_empty() && !self.scanner.eat(",") {
                return Err(self.scanner.expected("`,` or `}`"));
            }
            patterns.push(self.pattern()?);
        }
        Ok(Pattern::Except(patterns))
    }

    fn pattern(&mut self) -> Outcome<Pattern> {
        let is_variable = self.scanner.eat("$");
        let mut start = self.scanner;
        match self.peek_name() {
            "" if is_variable => Err(self.scanner.expected("the name of a variable")),
            "" => Err(self
                .scanner
                .expected("an action, `_`, `$X`, `!{...}`, `SKIP` or `STOP`")),
            name if is_variable => {
                let name = self.scanner.take(name.len());
                Ok(Pattern::Variable(self.action_variables.insert_full(name).0))
            }
            "_" if self.scanner.eat("_") => Ok(Pattern::Any),
            name => {
                let text = self.scanner.label(name.len())?;
                let label = (self.read_action)(text, &mut self.variables);
                label
                    .map(Pattern::Action)
                    .map_err(|failure| start.placed(failure))
            }
        }
    }

    /// A `^` is a letter of some languages, but with only digits after it, it is a repetition.
    fn peek_name(&mut self) -> &'a str {
        let mut name = self.scanner.peek_name();
        while let Some((before, count)) = name.rsplit_once('^')
            && count.bytes().all(|it| it.is_ascii_digit())
        {
            name = before;
        }
        name
    }
}
