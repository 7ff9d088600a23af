//! Where the text of a proof names the things of its specification.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::file::{Entry, Statement, entries};
use crate::rules::line_pairs;
use crate::statement::{split_equation, split_variables};
use crate::step::first_word;

/// All ranges are bytes of `text`, and so of the proof.
#[derive(Default)]
pub struct Passages {
    /// The proof with spaces for its comments and line ends.
    pub text: String,
    /// The name after `module`.
    pub module: Option<Range<usize>>,
    pub expressions: Vec<Passage>,
    /// Each variable after a `for`, with its sort.
    pub variables: Vec<[Range<usize>; 2]>,
    /// The arguments of the steps that follow one whose result is not written. They may name the
    /// variable of a sum as the specification does.
    pub loose_arguments: Vec<Range<usize>>,
    /// The statements with a syntax error.
    pub unread: Vec<Range<usize>>,
}

/// A process expression.
pub struct Passage {
    pub range: Range<usize>,
    /// Which of [`Passages::variables`] are in scope.
    pub scope: Range<usize>,
}

impl Passages {
    pub fn of(proof: &str) -> Self {
        let entries = entries(proof);
        let mut text = String::with_capacity(proof.len());
        for line in entries.iter().flat_map(|entry| &entry.lines) {
            let gap = range_in(proof, line).start - text.len();
            text.extend(std::iter::repeat_n(' ', gap));
            text.push_str(line);
        }
        let (mut passages, mut scopes) = (Self::default(), FxHashMap::default());
        let mut has_unwritten_result = false;
        for entry in entries.iter().skip(1) {
            let whole = &text[entry.range.clone()];
            match entry.statement() {
                Err(_) => passages.unread.push(entry.range.clone()),
                Ok(Statement::Header) => {
                    if let ("module", name) = first_word(whole) {
                        passages.module = (!name.is_empty()).then(|| range_in(&text, name));
                    }
                }
                Ok(Statement::Claim(_)) => {
                    let (claim, scope) = passages.declare(&text, first_word(whole).1);
                    let (left, right) = split_equation(claim).unwrap_or((claim, ""));
                    passages.add(&text, left, &scope);
                    passages.add(&text, right, &scope);
                }
                Ok(Statement::Start(label, _)) => {
                    let (start, scope) = passages.declare(&text, after(whole, ':'));
                    passages.add(&text, start, &scope);
                    scopes.insert(label.sequence, scope);
                }
                Ok(Statement::Step(label, step, result)) => {
                    let scope = scopes.get(&label.sequence).cloned().unwrap_or_default();
                    if let (Some(_), Some(reason)) = (&result, entry.reason()) {
                        let end = range_in(proof, entry.lines[reason]).start;
                        passages.add(&text, after(&text[entry.range.start..end], '='), &scope);
                    }
                    let has_expression = step.argument.is_some_and(|it| match &*step.rule {
                        "RSP" => line_pairs(&it).is_none(),
                        rule => !["recursive-head-tail", "CFAR"].contains(&rule),
                    });
                    if has_expression {
                        let argument = argument(proof, &text, entry);
                        passages.add(&text, argument, &scope);
                        if has_unwritten_result && !argument.is_empty() {
                            passages.loose_arguments.push(range_in(&text, argument));
                        }
                    }
                    has_unwritten_result |= result.is_none();
                }
            }
        }
        Self { text, ..passages }
    }

    /// Notes the variables at the end of a part, and returns what stands before them.
    fn declare<'a>(&mut self, text: &str, part: &'a str) -> (&'a str, Range<usize>) {
        let ((before, variables), first) = (split_variables(part), self.variables.len());
        let ranges = |(name, sort)| [range_in(text, name), range_in(text, sort)];
        self.variables.extend(variables.into_iter().map(ranges));
        (before, first..self.variables.len())
    }

    fn add(&mut self, text: &str, expression: &str, scope: &Range<usize>) {
        if !expression.trim().is_empty() {
            let (range, scope) = (range_in(text, expression.trim()), scope.clone());
            self.expressions.push(Passage { range, scope });
        }
    }
}

/// What follows the `with` of a step.
fn argument<'a>(proof: &str, text: &'a str, entry: &Entry<'_>) -> &'a str {
    let reason = entry.lines[entry.reason().unwrap_or(0)];
    let mut rest = &text[range_in(proof, reason).start..entry.range.end];
    loop {
        match first_word(rest) {
            ("with" | "", argument) => return argument,
            (_, after) => rest = after,
        }
    }
}

fn after(text: &str, separator: char) -> &str {
    text.split_once(separator).map_or("", |(_, rest)| rest)
}

/// Where a slice of `whole` lies in it.
fn range_in(whole: &str, part: &str) -> Range<usize> {
    let start = part.as_ptr().addr() - whole.as_ptr().addr();
    start..start + part.len()
}
