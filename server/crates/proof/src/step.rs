//! One step of a proof as a person states it: `RULE reversed at 1.2 with ARGUMENT`.

use std::fmt;
use std::str::FromStr;

use procalg_spec::{Code, Failure, Outcome};

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Step {
    /// A law, a tactic, or the label of an earlier line.
    pub rule: String,
    pub reversed: bool,
    pub position: Position,
    pub argument: Option<String>,
}

/// The operands that lead to a subterm. It is written `2.1`, counted from 1; the whole expression is
/// the empty text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Position(pub(crate) Vec<usize>);

/// `A3`: a sequence and a line in it. Line 0 is the start of the sequence, and is written `A`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct LineLabel {
    pub sequence: usize,
    pub line: usize,
}

impl Position {
    pub(crate) fn operand(&self, index: usize) -> Position {
        Position([&self.0[..], &[index]].concat())
    }
}

impl FromStr for Step {
    type Err = Failure;

    fn from_str(text: &str) -> Outcome<Step> {
        let (rule, mut rest) = first_word(text);
        let mut step = Step {
            rule: rule.to_owned(),
            ..Step::default()
        };
        while !rest.is_empty() {
            let (word, after) = first_word(rest);
            rest = after;
            match word {
                "reversed" => step.reversed = true,
                "at" if !rest.is_empty() => {
                    let (position, after) = first_word(rest);
                    (step.position, rest) = (position.parse()?, after);
                }
                "with" if !rest.is_empty() => {
                    step.argument = Some(std::mem::take(&mut rest).to_owned());
                }
                "at" | "with" => {
                    let missing = if word == "at" {
                        "a position, such as `2.1`,"
                    } else {
                        "an argument"
                    };
                    let message = format!("expected {missing} after `{word}`");
                    return Err(Failure::new(Code::Syntax, message));
                }
                _ => {
                    let message = format!(
                        "expected `reversed`, `at POSITION` or `with ARGUMENT` after `{rule}`, \
                         found `{word}`"
                    );
                    return Err(Failure::new(Code::Syntax, message));
                }
            }
        }
        Ok(step)
    }
}

impl fmt::Display for Step {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.rule)?;
        if self.reversed {
            formatter.write_str(" reversed")?;
        }
        if !self.position.0.is_empty() {
            write!(formatter, " at {}", self.position)?;
        }
        match &self.argument {
            Some(argument) => write!(formatter, " with {argument}"),
            None => Ok(()),
        }
    }
}

impl FromStr for Position {
    type Err = Failure;

    fn from_str(text: &str) -> Outcome<Position> {
        if text.is_empty() {
            return Ok(Position::default());
        }
        let index = |part: &str| part.parse::<usize>().ok()?.checked_sub(1);
        let indices: Option<Vec<usize>> = text.split('.').map(index).collect();
        indices.map(Position).ok_or_else(|| {
            let message = format!("`{text}` is not a position; write operand numbers, as in `2.1`");
            Failure::new(Code::Syntax, message)
        })
    }
}

impl fmt::Display for Position {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let numbers: Vec<String> = self.0.iter().map(|index| (index + 1).to_string()).collect();
        formatter.write_str(&numbers.join("."))
    }
}

impl LineLabel {
    pub fn start_of(sequence: usize) -> Self {
        Self { sequence, line: 0 }
    }

    /// Sequences are lettered as the columns of a spreadsheet are: `A` to `Z`, then `AA`.
    pub fn parse(text: &str) -> Option<LineLabel> {
        let digits = text.trim_start_matches(|letter: char| letter.is_ascii_uppercase());
        let letters = &text[..text.len() - digits.len()];
        let mut number = 0_usize;
        for letter in letters.bytes() {
            number = number
                .checked_mul(26)?
                .checked_add(usize::from(letter - b'A') + 1)?;
        }
        let line = match digits {
            "" => 0,
            _ if digits.starts_with(['0', '+']) => return None,
            _ => digits.parse().ok()?,
        };
        let sequence = number.checked_sub(1)?;
        Some(LineLabel { sequence, line })
    }
}

impl fmt::Display for LineLabel {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut letters = String::new();
        let mut number = self.sequence + 1;
        while number > 0 {
            letters.insert(0, char::from(b'A' + ((number - 1) % 26) as u8));
            number = (number - 1) / 26;
        }
        match self.line {
            0 => formatter.write_str(&letters),
            line => write!(formatter, "{letters}{line}"),
        }
    }
}

pub fn first_word(text: &str) -> (&str, &str) {
    let text = text.trim();
    let (word, rest) = text.split_once(char::is_whitespace).unwrap_or((text, ""));
    (word, rest.trim_start())
}
