//! Finds the chains of PSF operators that school arithmetic or logic would group otherwise than PSF,
//! whose operators have one priority and group to the left.

use procalg_spec::{Code, brief};
use procalg_syntax::ast::{self, SetOperator};
use procalg_syntax::{Assertion, AstNode, Fix, Language, SyntaxNode, TextRange, TextSize};

use crate::check::Scope;
use crate::{Diagnostic, modular, reader};

/// How tightly an operator binds at school, from the loosest to the tightest.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Equivalence,
    Implication,
    Disjunction,
    Conjunction,
    Comparison,
    Sum,
    Product,
    Power,
}

struct Chain {
    operands: Vec<TextRange>,
    /// One fewer than the operands. `None` for an operator that school does not know.
    levels: Vec<Option<Level>>,
}

/// Gives the file's text over a range of the tree. In an assertion the two differ.
pub(crate) type Written<'a> = &'a dyn Fn(TextRange) -> String;

pub(crate) fn in_term(infix: &ast::Infix, written: Written) -> Option<Diagnostic> {
    infix.operators().nth(1)?;
    Chain::of(infix).warning(infix.syntax(), written, "infix operators")
}

/// The positions, in order, of the operators that [`in_term`] warns of.
pub(crate) fn misread_operators(infix: &ast::Infix) -> Vec<usize> {
    let rises = Chain::of(infix).rises().into_iter();
    rises.flat_map(|it| [it, it + 1]).collect()
}

/// A union before an intersection.
pub(crate) fn in_set(chain: &ast::SetChain, written: Written) -> Option<Diagnostic> {
    let mut rest = chain.operands();
    let ast::SetExpression::Chain(union) = rest.next()? else {
        return None;
    };
    if (union.operator(), chain.operator()) != (SetOperator::Union, SetOperator::Intersection) {
        return None;
    }
    let mut operands: Vec<_> = union.operands().map(|it| it.range()).collect();
    let mut levels = vec![Some(Level::Sum); operands.len().checked_sub(1)?];
    operands.extend(rest.map(|it| it.range()));
    levels.resize(operands.len() - 1, Some(Level::Product));
    Chain { operands, levels }.warning(chain.syntax(), written, "set operators")
}

/// Those of the terms and sets in an assertion of a file with this text.
pub(crate) fn in_assertion(
    assertion: &Assertion,
    text: &str,
    scope: &dyn Scope,
) -> Vec<Diagnostic> {
    let mut found = Vec::new();
    for (kind, fragment, offset) in modular::fragments(assertion) {
        let parse = reader::parse(Language::Psf, kind, fragment, scope);
        let written = |range: TextRange| text[range + offset].to_owned();
        for node in parse
            .syntax()
            .descendants()
            .filter(|_| parse.errors.is_empty())
        {
            let of_term = ast::Infix::cast(node.clone()).and_then(|it| in_term(&it, &written));
            let of_set = || in_set(&ast::SetChain::cast(node)?, &written);
            if let Some(mut warning) = of_term.or_else(of_set) {
                warning.range += offset;
                warning.fixes.iter_mut().for_each(|fix| fix.range += offset);
                found.push(warning);
            }
        }
    }
    found
}

/// The [`Written`] of a node that is a part of the file's own tree.
pub(crate) fn text_of(node: &SyntaxNode) -> impl Fn(TextRange) -> String {
    move |range| {
        let inside = range - node.text_range().start();
        node.text().slice(inside).to_string()
    }
}

fn level(name: &str) -> Option<Level> {
    let name = name.trim_matches('_').to_ascii_lowercase();
    Some(match name.trim_matches('.') {
        "^" | "**" | "pow" => Level::Power,
        "*" | "/" | "%" | "//" | "times" | "mul" | "div" | "mod" => Level::Product,
        "+" | "-" | "plus" | "minus" => Level::Sum,
        "<" | ">" | "<>" | "eq" | "ne" | "neq" | "lt" | "le" | "leq" | "gt" | "ge" | "geq" => {
            Level::Comparison
        }
        "&" | "&&" | "/\\" | "and" => Level::Conjunction,
        "|" | "||" | "\\/" | "or" | "xor" => Level::Disjunction,
        "implies" | "imp" => Level::Implication,
        "<->" | "iff" | "equiv" => Level::Equivalence,
        _ => return None,
    })
}

impl Chain {
    fn of(infix: &ast::Infix) -> Self {
        Self {
            operands: infix.operands().map(|it| it.range()).collect(),
            levels: infix.operators().map(|it| level(&it.text())).collect(),
        }
    }

    fn warning(&self, node: &SyntaxNode, written: Written, operators: &str) -> Option<Diagnostic> {
        let is_whole = self.operands.len() == self.levels.len() + 1;
        let leftwards = self.leftward_groups().filter(|_| is_whole)?;
        let range = node.text_range();
        let fix = |groups: &[TextRange], reader: &str| {
            let shown = parenthesised(&node.text().to_string(), range.start(), groups);
            let shown = brief(&shown, 60);
            let fix = Fix {
                title: format!("Group as {reader} does: `{shown}`"),
                range,
                replacement: parenthesised(&written(range), range.start(), groups),
            };
            (fix, shown)
        };
        let (as_read, reading) = fix(&leftwards, "PSF");
        let message = format!(
            "this is read as `{reading}`, because all {operators} of PSF have one priority; \
             add parentheses"
        );
        let at_school = self.school_groups().map(|it| fix(&it, "mathematics").0);
        Some(Diagnostic {
            fixes: at_school.into_iter().chain([as_read]).collect(),
            ..Diagnostic::warning(Code::MixedPriority, range, message)
        })
    }

    /// What stands before each operator that would bind tighter than the one before it.
    fn leftward_groups(&self) -> Option<Vec<TextRange>> {
        let ends = self
            .rises()
            .into_iter()
            .filter_map(|it| self.operands.get(it + 1));
        let groups: Vec<_> = ends.map(|it| self.operands[0].cover(*it)).collect();
        (!groups.is_empty()).then_some(groups)
    }

    /// The positions of the operators that would bind less tightly than the next.
    fn rises(&self) -> Vec<usize> {
        // Only a comparison relates the operators of arithmetic to those of logic.
        let has_comparison = self.levels.contains(&Some(Level::Comparison));
        let rises = |pair: &[Option<Level>]| match *pair {
            [Some(before), Some(after)] => {
                let is_one_field = (before < Level::Comparison) == (after < Level::Comparison);
                before < after && (is_one_field || has_comparison)
            }
            _ => false,
        };
        let pairs = self.levels.windows(2).enumerate();
        pairs
            .filter(|(_, pair)| rises(pair))
            .map(|it| it.0)
            .collect()
    }

    /// `None` if school does not know every operator.
    fn school_groups(&self) -> Option<Vec<TextRange>> {
        let levels: Vec<Level> = self.levels.iter().copied().collect::<Option<_>>()?;
        let mut groups = Vec::new();
        // Each run is given by the positions of its first and last operand.
        let mut runs = vec![(0, levels.len())];
        while let Some((first, last)) = runs.pop() {
            let loosest = levels[first..last].iter().min()?;
            let cuts = (first..last).filter(|&it| levels[it] == *loosest);
            let mut start = first;
            for end in cuts.chain([last]) {
                if start < end {
                    groups.push(self.operands[start].cover(self.operands[end]));
                    runs.push((start, end));
                }
                start = end + 1;
            }
        }
        Some(groups)
    }
}

/// `text` starts at `start`.
fn parenthesised(text: &str, start: TextSize, groups: &[TextRange]) -> String {
    let marks = (groups.iter()).flat_map(|it| [(it.start(), '('), (it.end(), ')')]);
    let mut marks: Vec<_> = marks.collect();
    marks.sort_unstable();
    let (mut result, mut copied) = (String::new(), 0);
    for (offset, mark) in marks {
        let offset = usize::from(offset - start);
        result += &text[copied..offset];
        result.push(mark);
        copied = offset;
    }
    result + &text[copied..]
}
