//! Lays out the text of an export.

use procalg_spec::{Behaviour, BehaviourKind, SortId, Specification, Variables};

const WIDTH: usize = 100;

/// Appends a heading with its entries below it, unless there are none.
pub fn section(
    out: &mut String,
    indent: usize,
    heading: &str,
    entries: impl IntoIterator<Item = String>,
) {
    let mut entries = entries.into_iter().peekable();
    if entries.peek().is_some() {
        line(out, indent, heading);
    }
    entries.for_each(|entry| line(out, indent + 2, &entry));
}

/// Appends each line of `text`, indented.
pub fn line(out: &mut String, indent: usize, text: &str) {
    for each in text.lines() {
        out.extend(std::iter::repeat_n(' ', indent));
        out.push_str(each);
        out.push('\n');
    }
}

/// The items with `separator` between them, in lines that are full.
pub fn filled(items: impl IntoIterator<Item = String>, separator: &str) -> String {
    let (mut out, mut column) = (String::new(), 0);
    for item in items {
        if column > 0 && column + item.len() > WIDTH - 10 {
            out += separator.trim_end();
            out.push('\n');
            column = 0;
        } else if column > 0 {
            out += separator;
        }
        column += item.len() + separator.len();
        out += &item;
    }
    out
}

/// `A # B`.
pub fn product(spec: &Specification, sorts: &[SortId]) -> String {
    let names: Vec<_> = sorts
        .iter()
        .map(|&sort| spec.sorts[sort].declaration.name.as_str())
        .collect();
    names.join(" # ")
}

/// `name : A # B`, or the bare name.
pub fn typed(spec: &Specification, name: &str, sorts: &[SortId]) -> String {
    match sorts {
        [] => name.to_owned(),
        _ => format!("{name} : {}", product(spec, sorts)),
    }
}

/// `name : A # B -> C`.
pub fn function(spec: &Specification, name: &str, parameters: &[SortId], result: SortId) -> String {
    let space = if parameters.is_empty() { "" } else { " " };
    format!(
        "{name} : {}{space}-> {}",
        product(spec, parameters),
        product(spec, &[result])
    )
}

/// `head = body`, with one summand a line if the whole is long.
pub fn definition(
    spec: &Specification,
    head: &str,
    body: &Behaviour,
    variables: &Variables,
) -> String {
    let whole = spec.behaviour_text(body, variables);
    if head.len() + whole.len() < WIDTH - 10 {
        return format!("{head} = {whole}");
    }
    let summands = match &body.kind {
        BehaviourKind::Choice(operands) => operands
            .iter()
            .map(|it| spec.behaviour_text(it, variables))
            .collect(),
        _ => vec![whole],
    };
    format!("{head} =\n  {}", summands.join(" +\n  "))
}
