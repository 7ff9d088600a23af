//! Reads the values of open steps.

use std::ops::RangeInclusive;

use procalg_analysis::{Flat, Language, nearest};
use procalg_process::ValuesFor;
use procalg_spec::{
    Code, Failure, Outcome, Polarity, SortId, Specification, Symbol, Term, TermBuilder,
};
use procalg_syntax::{Value, Values};

/// The size of a number that is written with a successor grows with its value.
const HIGHEST_UNARY: i64 = 1000;

pub(super) fn read_values(flat: &Flat, entries: &[String]) -> Outcome<procalg_process::Bounds> {
    let mut values: Vec<(ValuesFor, Vec<Term>)> = Vec::new();
    for entry in entries {
        let (subject, terms) = read_entry(flat, entry)
            .map_err(|failure| failure.in_context(format!("in the values `{entry}`")))?;
        match values.iter_mut().find(|(earlier, _)| *earlier == subject) {
            Some((_, earlier)) => earlier.extend(terms),
            None => values.push((subject, terms)),
        }
    }
    Ok(procalg_process::Bounds { values })
}

/// The entries of `own`, and those of `defaults` for other names.
pub fn with_defaults(language: Language, own: &[String], defaults: &[String]) -> Vec<String> {
    let read = |entry: &String| Values::read(language, entry).ok();
    let named = Vec::from_iter(own.iter().filter_map(read));
    let is_replaced = |values: Values| named.iter().any(|it| it.has_name_of(&values));
    let kept = defaults
        .iter()
        .filter(|it| !read(it).is_some_and(is_replaced));
    kept.chain(own).cloned().collect()
}

fn read_entry(flat: &Flat, entry: &str) -> Outcome<(ValuesFor, Vec<Term>)> {
    let values = Values::read(flat.language(), entry);
    let values = values.map_err(|message| Failure::new(Code::Usage, message))?;
    let (subject, sort) = match &values.name {
        None => (ValuesFor::Others, None),
        Some(name) if flat.language() == Language::Acs => (input(flat.spec(), &name.text)?, None),
        Some(name) => {
            let sort = flat.sort(&name.text)?;
            (ValuesFor::Sort(sort), Some(sort))
        }
    };
    let written = Vec::from_iter(values.terms().map(|it| it.text.as_str()));
    let mut terms = match written.is_empty() {
        true => Vec::new(),
        false => flat.terms(&written.join(","), sort)?,
    };
    for item in &values.items {
        if let Value::Range(range) = item {
            terms.extend(numbers(flat, range.clone(), sort)?);
        }
    }
    Ok((subject, terms))
}

fn input(spec: &Specification, name: &str) -> Outcome<ValuesFor> {
    let inputs = || (spec.actions.iter_enumerated()).filter(|it| it.1.polarity == Polarity::Plain);
    if let Some((action, _)) = inputs().find(|it| it.1.declaration.name == name) {
        return Ok(ValuesFor::Input(action));
    }
    let meant = nearest(name, inputs().map(|it| it.1.declaration.name.as_str()));
    let advice = meant.map_or(String::new(), |it| format!("; did you mean `{it}`?"));
    let message = format!("there is no input action `{name}`{advice}");
    Err(Failure::new(Code::UnresolvedName, message))
}

/// As numerals, or else by the zero and the successor of the sort.
fn numbers(flat: &Flat, range: RangeInclusive<i64>, sort: Option<SortId>) -> Outcome<Vec<Term>> {
    let numerals = range.clone().map(|it| flat.term(&it.to_string(), sort));
    let refusal = match numerals.collect() {
        Ok(terms) => return Ok(terms),
        Err(refusal) => refusal,
    };
    let Some([zero, successor]) = sort.and_then(|it| zero_and_successor(flat.spec(), it)) else {
        return Err(refusal);
    };
    if *range.start() < 0 || *range.end() > HIGHEST_UNARY {
        let message = format!("a range of this sort lies within 0..{HIGHEST_UNARY}");
        return Err(Failure::new(Code::Usage, message));
    }
    let unary = |number| {
        let mut term = TermBuilder::default();
        term.apply(zero.clone(), 0);
        (0..number).for_each(|_| term.apply(successor.clone(), 1));
        term.finish()
    };
    Ok(range.map(unary).collect())
}

/// The constructors of a sort, if they are just those two.
fn zero_and_successor(spec: &Specification, sort: SortId) -> Option<[Symbol; 2]> {
    let mut both: [_; 2] = spec.sorts[sort].constructors.clone().try_into().ok()?;
    both.sort_by_key(|&it| spec.functions[it].parameters.len());
    let [zero, successor] = both.map(|it| &spec.functions[it].parameters);
    (zero.is_empty() && *successor == [sort]).then(|| both.map(Symbol::Function))
}
