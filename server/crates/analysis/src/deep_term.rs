//! Reads a typed term that is too deep for a syntax tree, such as a large normal form that was
//! printed before. It takes only names, parentheses and commas, and types them from the inside out.

use procalg_spec::{
    Code, Failure, Number, Outcome, SortId, Specification, Symbol, Term, TermBuilder, Variables,
};
use procalg_syntax::MAX_NESTING;
use rustc_hash::FxHashMap;

use crate::object::is_numeral;

/// A symbol with the sorts of its parameters and of its result.
type Meaning<'a> = (Symbol, &'a [SortId], SortId);

struct DeepReader<'a> {
    spec: &'a Specification,
    meanings: FxHashMap<&'a str, Vec<Meaning<'a>>>,
    /// The sort of a literal, until its place asks for another.
    numbers: Option<SortId>,
    /// In postfix order, with their arities.
    nodes: Vec<(Symbol, usize)>,
    operands: Vec<Operand>,
}

/// A term that is complete, and not yet an argument.
struct Operand {
    sort: SortId,
    /// Its position among the nodes.
    root: usize,
    /// The number that its name may also stand for.
    literal: Option<Number>,
}

/// `None` if the term is shallow enough for the parser, or if it is not written so plainly.
pub(crate) fn read(
    spec: &Specification,
    text: &str,
    sort: Option<SortId>,
    variables: &Variables,
) -> Option<Outcome<Term>> {
    if spec.functions.is_empty() || !is_deep(text) {
        return None;
    }
    let mut reader = DeepReader::new(spec, variables);
    if let Err(failure) = reader.term(text)? {
        return Some(Err(failure));
    }
    let mut builder = TermBuilder::default();
    for (symbol, arity) in reader.nodes {
        builder.apply(symbol, arity);
    }
    let fits = sort.is_none_or(|sort| reader.operands[0].sort == sort);
    fits.then(|| Ok(builder.finish()))
}

fn is_deep(text: &str) -> bool {
    let mut depth = 0usize;
    text.bytes().any(|byte| {
        depth = (depth + usize::from(byte == b'(')).saturating_sub(usize::from(byte == b')'));
        // The parser counts a few levels around the term.
        depth > MAX_NESTING - 10
    })
}

impl<'a> DeepReader<'a> {
    fn new(spec: &'a Specification, variables: &'a Variables) -> Self {
        let mut meanings: FxHashMap<_, Vec<Meaning>> = FxHashMap::default();
        for (id, function) in spec.functions.iter_enumerated() {
            let overloads = meanings.entry(&function.declaration.name[..]).or_default();
            overloads.push((Symbol::Function(id), &function.parameters, function.result));
        }
        for (id, variable) in variables.iter_enumerated() {
            let overloads = meanings.entry(&variable.name[..]).or_default();
            overloads.retain(|(_, parameters, _)| !parameters.is_empty());
            overloads.push((Symbol::Variable(id), &[], variable.sort));
        }
        Self {
            spec,
            meanings,
            numbers: spec.sorts.position(|it| it.numbers().is_some()),
            nodes: Vec::new(),
            operands: Vec::new(),
        }
    }

    fn term(&mut self, text: &str) -> Option<Outcome<()>> {
        // Each call that is open, with the number of terms before its arguments.
        let mut open: Vec<(&str, usize)> = Vec::new();
        let mut rest = text.trim();
        loop {
            let is_name = |it: char| it.is_alphanumeric() || "'-_^\\".contains(it);
            let (name, after) = rest.split_at(rest.find(|it| !is_name(it)).unwrap_or(rest.len()));
            rest = after.trim_start();
            let mut call = (name, self.operands.len());
            if let Some(arguments) = rest.strip_prefix('(') {
                open.push(call);
                rest = arguments.trim_start();
                continue;
            }
            loop {
                if let Err(failure) = self.apply(call)? {
                    return Some(Err(failure));
                }
                let Some(after) = rest.strip_prefix(')') else {
                    break;
                };
                (call, rest) = (open.pop()?, after.trim_start());
            }
            if open.is_empty() {
                return rest.is_empty().then_some(Ok(()));
            }
            rest = rest.strip_prefix(',')?.trim_start();
        }
    }

    fn apply(&mut self, (name, start): (&str, usize)) -> Option<Outcome<()>> {
        let is_literal = self.numbers.is_some() && start == self.operands.len();
        let literal = is_literal.then(|| Number::parse(name)).flatten();
        let meanings = self.meanings.get(name).map_or(&[][..], Vec::as_slice);
        let arguments = &self.operands[start..];
        let takes = |meaning: &&Meaning, as_literals: bool| {
            let fits = |(argument, &sort): (&Operand, &SortId)| {
                argument.sort == sort
                    || as_literals
                        && argument.literal.is_some()
                        && self.spec.sorts[sort].numbers().is_some()
            };
            meaning.1.len() == arguments.len() && arguments.iter().zip(meaning.1).all(fits)
        };
        let as_literals = !meanings.iter().any(|it| takes(&it, false));
        let mut fitting = meanings.iter().filter(|it| takes(it, as_literals));
        let (symbol, parameters, sort) = match (fitting.next(), literal.clone().zip(self.numbers)) {
            (Some(_), _) if fitting.next().is_some() => return None,
            (Some(meaning), _) => meaning.clone(),
            (None, Some((number, sort))) => (Symbol::Number(number), &[][..], sort),
            (None, None) => return self.misfit(name, arguments).map(Err),
        };
        for (argument, &wanted) in self.operands.drain(start..).zip(parameters) {
            if let Some(number) = argument.literal.filter(|_| argument.sort != wanted) {
                self.nodes[argument.root].0 = Symbol::Number(number);
            }
        }
        let root = self.nodes.len();
        self.operands.push(Operand {
            sort,
            root,
            literal,
        });
        self.nodes.push((symbol, parameters.len()));
        Some(Ok(()))
    }

    /// `None` if the parser may know better.
    fn misfit(&self, name: &str, arguments: &[Operand]) -> Option<Failure> {
        if !self.meanings.contains_key(name) {
            let is_long_number = self.numbers.is_some() && is_numeral(name);
            let is_plain =
                name != "if" && name.starts_with(char::is_alphanumeric) && !is_long_number;
            let message = format!("there is no function or variable named `{name}`");
            return is_plain.then(|| Failure::new(Code::UnresolvedName, message));
        }
        let name_of = |it: &Operand| &self.spec.sorts[it.sort].declaration.name[..];
        let sorts = Vec::from_iter(arguments.iter().map(name_of)).join(" # ");
        let message = format!("no function `{name}` takes arguments of the sorts ({sorts})");
        Some(Failure::new(Code::TypeMismatch, message))
    }
}
