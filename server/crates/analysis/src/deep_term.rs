//! Reads a typed term that is too deep for a syntax tree, such as a large normal form that was
//! printed before. It takes only names, parentheses and commas, and types them from the inside out.

use procalg_spec::{
    Code, Failure, Outcome, SortId, Specification, Symbol, Term, TermBuilder, Variables,
};
use procalg_syntax::MAX_NESTING;
use rustc_hash::FxHashMap;

/// A symbol with the sorts of its parameters and of its result.
type Meaning<'a> = (Symbol, &'a [SortId], SortId);

struct DeepReader<'a> {
    spec: &'a Specification,
    meanings: FxHashMap<&'a str, Vec<Meaning<'a>>>,
    builder: TermBuilder,
    /// The sorts of the terms that are complete, and not yet arguments.
    sorts: Vec<SortId>,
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
    let fits = sort.is_none_or(|sort| reader.sorts == [sort]);
    fits.then(|| Ok(reader.builder.finish()))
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
            builder: TermBuilder::default(),
            sorts: Vec::new(),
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
            let mut call = (name, self.sorts.len());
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
        let Some(meanings) = self.meanings.get(name) else {
            let is_plain = name != "if" && name.starts_with(char::is_alphanumeric);
            let message = format!("there is no function or variable named `{name}`");
            return is_plain.then(|| Err(Failure::new(Code::UnresolvedName, message)));
        };
        let arguments = &self.sorts[start..];
        let mut fitting = meanings.iter().filter(|meaning| meaning.1 == arguments);
        let Some((symbol, parameters, result)) = fitting.next() else {
            let name_of = |&sort: &SortId| &self.spec.sorts[sort].declaration.name[..];
            let sorts = arguments
                .iter()
                .map(name_of)
                .collect::<Vec<_>>()
                .join(" # ");
            let message = format!("no function `{name}` takes arguments of the sorts ({sorts})");
            return Some(Err(Failure::new(Code::TypeMismatch, message)));
        };
        if fitting.next().is_some() {
            return None;
        }
        self.builder.apply(symbol.clone(), parameters.len());
        self.sorts.truncate(start);
        self.sorts.push(*result);
        Some(Ok(()))
    }
}
