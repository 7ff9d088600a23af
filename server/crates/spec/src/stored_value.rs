//! The arguments in the labels of a stored system, as untyped terms that a formula can compute with.

use crate::{Number, Symbol, Term, TermBuilder};

/// Integers, `true` and `false` are themselves, and `f(x, y)` is an undeclared constructor with its
/// arguments. Any other text is a constructor without arguments, whose name has no white space.
pub fn stored_value(text: &str) -> Term {
    applications(text).unwrap_or_else(|| Term::leaf(constant(text)))
}

/// `None` unless the parentheses are those of nested applications.
fn applications(text: &str) -> Option<Term> {
    let mut builder = TermBuilder::default();
    // The applications that are open, each with the number of its arguments so far.
    let mut open: Vec<(&str, usize)> = Vec::new();
    let mut rest = text.trim_start();
    loop {
        let name = rest.find(|it: char| !it.is_alphanumeric() && !"_'-".contains(it));
        let (name, after) = rest.split_at(name.unwrap_or(rest.len()));
        if let Some(inside) = after.strip_prefix('(').filter(|_| !name.is_empty()) {
            open.push((name, 0));
            rest = inside.trim_start();
            continue;
        }
        let (argument, after) = rest.split_at(stored_argument_length(rest));
        builder.apply(constant(argument), 0);
        rest = after;
        loop {
            let Some((name, count)) = open.last_mut() else {
                return rest.is_empty().then(|| builder.finish());
            };
            *count += 1;
            if let Some(next) = rest.strip_prefix(',') {
                rest = next.trim_start();
                break;
            }
            rest = rest.strip_prefix(')')?.trim_start();
            builder.apply(Symbol::Constructor((*name).into()), *count);
            open.pop();
        }
    }
}

/// Up to the first comma or closing bracket outside all brackets and quotes.
pub fn stored_argument_length(text: &str) -> usize {
    let (mut depth, mut is_quoted) = (0_usize, false);
    let end = text.bytes().position(|byte| {
        match byte {
            b'"' => is_quoted = !is_quoted,
            _ if is_quoted => {}
            b',' | b')' | b']' | b'}' if depth == 0 => return true,
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth -= 1,
            _ => {}
        }
        false
    });
    end.unwrap_or(text.len())
}

fn constant(text: &str) -> Symbol {
    let text = text.trim();
    let quoted = text.strip_prefix('"').and_then(|it| it.strip_suffix('"'));
    match (text, quoted, Number::parse(text)) {
        ("true" | "false", ..) => Symbol::Boolean(text == "true"),
        (_, Some(inside), _) => Symbol::Text(inside.into()),
        (.., Some(value)) if value.is_integer() && value.to_string() == text => {
            Symbol::Number(value)
        }
        _ => Symbol::Constructor(text.split_whitespace().collect::<String>().into()),
    }
}
