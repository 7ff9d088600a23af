//! The texts that open a sequence or state a claim: `X(n) = Y(n) for n: Nat`.

use procalg_spec::{Code, Failure, Outcome};

use crate::expression::{Expression, Scope};
use crate::kernel::Theorem;
use crate::theory::Theory;

#[derive(Clone, Debug)]
pub struct Claim {
    pub scope: Scope,
    pub sides: [Expression; 2],
}

impl Claim {
    pub fn of(theorem: &Theorem) -> Self {
        Self {
            scope: theorem.scope().clone(),
            sides: [theorem.left().clone(), theorem.right().clone()],
        }
    }

    pub fn read(theory: &mut Theory, text: &str) -> Outcome<Claim> {
        let (equation, variables) = split_variables(text);
        let scope = theory.read_scope(&variables)?;
        let Some((left, right)) = split_equation(equation) else {
            let message = "a claim is two process expressions with `=` between them";
            return Err(Failure::new(Code::Syntax, message));
        };
        let sides = [theory.read(&scope, left)?, theory.read(&scope, right)?];
        Ok(Claim { scope, sides })
    }

    pub fn text(&self, theory: &Theory) -> String {
        let [left, right] = self
            .sides
            .each_ref()
            .map(|side| theory.text(&self.scope, side));
        format!("{left} = {right}{}", theory.scope_text(&self.scope))
    }
}

pub fn read_start(theory: &mut Theory, text: &str) -> Outcome<(Scope, Expression)> {
    let (expression, variables) = split_variables(text);
    let scope = theory.read_scope(&variables)?;
    let expression = theory.read(&scope, expression)?;
    Ok((scope, expression))
}

/// Parts a final `for x, y: S, z: T` from what stands before it.
pub fn split_variables(text: &str) -> (&str, Vec<(&str, &str)>) {
    let split = text.rsplit_once(" for ");
    let split = split.and_then(|(before, list)| Some((before, variables(list)?)));
    split.unwrap_or((text, Vec::new()))
}

fn variables(list: &str) -> Option<Vec<(&str, &str)>> {
    let is_name = |text: &str| !text.is_empty() && !text.contains([' ', '(', ')', ':']);
    let (mut variables, mut waiting) = (Vec::new(), Vec::new());
    for entry in list.split(',') {
        let typed = entry.split_once(':').or_else(|| entry.split_once(" in "));
        waiting.push(typed.map_or(entry, |(name, _)| name).trim());
        if let Some((_, sort)) = typed {
            let sort = sort.trim();
            (is_name(sort) && waiting.iter().all(|name| is_name(name))).then_some(())?;
            variables.extend(waiting.drain(..).map(|name| (name, sort)));
        }
    }
    waiting.is_empty().then_some(variables)
}

/// The bytes of a claim that its right side takes.
pub fn right_side(claim: &str) -> Option<std::ops::Range<usize>> {
    let (equation, _) = split_variables(claim);
    let (_, right) = split_equation(equation)?;
    Some(equation.len() - right.trim_start().len()..equation.len())
}

/// The `=` of a PSF guard stands between brackets.
pub fn split_equation(text: &str) -> Option<(&str, &str)> {
    let mut depth = 0_isize;
    for (index, character) in text.char_indices() {
        match character {
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' => depth -= 1,
            '=' if depth == 0 => return Some((&text[..index], &text[index + 1..])),
            _ => {}
        }
    }
    None
}
