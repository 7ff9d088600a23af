//! A proof as Markdown and as LaTeX, for people to read.

use std::fmt::Write;

use crate::outline::{Outline, OutlineLine};

pub fn markdown(outline: &Outline) -> String {
    let code = |text: &str| format!("`{}`", text.replace('|', "\\|"));
    let mut out = match &outline.claim {
        Some(claim) => format!("# {} `{claim}`\n", title(outline)),
        None => "# Derivation\n".to_owned(),
    };
    for sequence in sequences(outline) {
        _ = write!(out, "\n## {}: `{}`\n", sequence[0].label, sequence[0].text);
        if sequence.len() > 1 {
            out.push_str("\n| Line | Expression | By |\n|---|---|---|\n");
        }
        for line in sequence {
            if let Some(step) = &line.step {
                let (text, step) = (code(&line.text), code(&step.to_string()));
                _ = writeln!(out, "| {} | = {text} | {step} |", line.label);
            }
        }
    }
    if !outline.names.is_empty() {
        out.push_str("\n## Names\n\n");
    }
    for name in &outline.names {
        _ = writeln!(out, "- `{} = {}`", name.head, name.body);
    }
    out
}

/// A whole document, which needs only the `amsmath` package.
pub fn latex(outline: &Outline) -> String {
    let mut out = String::from(
        "\\documentclass{article}\n\\usepackage[margin=2cm]{geometry}\n\\usepackage{amsmath}\n\
         \\allowdisplaybreaks\n\\begin{document}\n",
    );
    _ = match &outline.claim {
        Some(claim) => writeln!(out, "\\section*{{{} ${}$}}", title(outline), formula(claim)),
        None => writeln!(out, "\\section*{{Derivation}}"),
    };
    for sequence in sequences(outline) {
        let mut rows = vec![format!(
            "& {} \\tag{{{}}}",
            formula(&sequence[0].text),
            sequence[0].label
        )];
        for line in sequence {
            let Some(step) = &line.step else { continue };
            let summands: Vec<String> = summands(&line.text).into_iter().map(formula).collect();
            let text = summands.join(" \\\\\n& {} + ");
            rows.push(format!("={{}} & {text} \\tag{{{}}}", line.label));
            rows.push(format!(
                "& \\quad \\text{{\\small by {}}}",
                escaped(&step.to_string())
            ));
        }
        _ = writeln!(
            out,
            "\\begin{{align*}}\n{}\n\\end{{align*}}",
            rows.join(" \\\\\n")
        );
    }
    if !outline.names.is_empty() {
        let names = outline.names.iter();
        let rows = names.map(|name| format!("{} &= {}", formula(&name.head), formula(&name.body)));
        let rows = rows.collect::<Vec<_>>().join(" \\\\\n");
        _ = writeln!(out, "where\n\\begin{{align*}}\n{rows}\n\\end{{align*}}");
    }
    out + "\\end{document}\n"
}

/// The text between the `+` signs that no bracket encloses.
pub(crate) fn summands(expression: &str) -> Vec<&str> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0_isize);
    for (index, character) in expression.char_indices() {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            ' ' if depth == 0 && expression[index..].starts_with(" + ") => {
                parts.push(&expression[start..index]);
                start = index + " + ".len();
            }
            _ => {}
        }
    }
    parts.push(&expression[start..]);
    parts
}

fn title(outline: &Outline) -> &'static str {
    if outline.is_proved {
        "Proof of"
    } else {
        "Unfinished proof of"
    }
}

fn sequences(outline: &Outline) -> Vec<Vec<&OutlineLine>> {
    let mut sequences: Vec<Vec<&OutlineLine>> = Vec::new();
    for line in &outline.lines {
        if line.label.line == 0 {
            sequences.push(Vec::new());
        }
        sequences[line.label.sequence].push(line);
    }
    sequences
}

/// The operators become their mathematical signs, and names are set as text.
fn formula(text: &str) -> String {
    let mut out = String::new();
    for word in text.split_inclusive([' ', '(', ')', ',', '[', ']', '{', '}']) {
        let name = word.trim_end_matches([' ', '(', ')', ',', '[', ']', '{', '}']);
        match name {
            "" | "+" | "=" => out.push_str(name),
            "." => out.push_str("\\cdot"),
            "||" => out.push_str("\\parallel"),
            "||_" => out.push_str("\\mathbin{\\lfloor\\!\\!\\lfloor}"),
            "|" => out.push_str("\\mid"),
            "->" => out.push_str("\\to"),
            "<|" => out.push_str("\\triangleleft"),
            "|>" => out.push_str("\\triangleright"),
            "in" if word.ends_with(' ') => out.push_str("\\in"),
            "for" if word.ends_with(' ') => out.push_str("\\text{ for }"),
            "delta" => out.push_str("\\delta"),
            "skip" | "tau" => out.push_str("\\tau"),
            _ => _ = write!(out, "\\textit{{{}}}", escaped(name)),
        }
        out.push_str(&word[name.len()..].replace('{', "\\{").replace('}', "\\}"));
    }
    out
}

fn escaped(text: &str) -> String {
    let mut out = String::new();
    for character in text.chars() {
        match character {
            '#' | '$' | '%' | '&' | '_' | '{' | '}' => _ = write!(out, "\\{character}"),
            '\\' => out.push_str("\\textbackslash{}"),
            '^' => out.push_str("\\textasciicircum{}"),
            '~' => out.push_str("\\textasciitilde{}"),
            '<' | '>' | '|' => _ = write!(out, "\\ensuremath{{{character}}}"),
            _ => out.push(character),
        }
    }
    out
}
