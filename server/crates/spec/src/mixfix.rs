//! How an application is written if it is no call and no plain operator: `s . n`, `f[a -> b]`,
//! `lambda x: Nat. x + n`, `{a, b}`.

use serde::{Deserialize, Serialize};
use smol_str::SmolStr;

use crate::FunctionId;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mixfix {
    /// A higher one binds more tightly.
    pub priority: u8,
    /// A lone argument is written as if the function were not there.
    pub parts: Vec<MixfixPart>,
    /// For a function that puts an entry before its last argument: the constant, such as `[]`, that
    /// ends a complete chain of those. Such a chain is written between that constant's brackets.
    pub empty: Option<FunctionId>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum MixfixPart {
    Text(SmolStr),
    /// It is parenthesised if its priority is below `least`.
    Argument {
        index: usize,
        least: u8,
    },
}

impl Mixfix {
    /// The priority of a name or a call.
    pub const TIGHTEST: u8 = 13;
    /// The priority of a negative number, a fraction, or a prefix operator.
    pub const SIGNED: u8 = 11;

    /// In the pattern, `$0` is the first argument. One that is not between brackets or separators
    /// is parenthesised unless it is a name or a call.
    pub fn new(priority: u8, pattern: &str) -> Self {
        let mut pieces = pattern.split('$');
        let mut before = pieces.next().unwrap_or_default();
        let mut parts = vec![MixfixPart::Text(before.into())];
        for piece in pieces {
            let after = piece.trim_start_matches(|it: char| it.is_ascii_digit());
            let index = piece[..piece.len() - after.len()].parse().unwrap_or(0);
            let opens = ["(", "[", "{", ", ", ": ", "-> ", " = "];
            let closes = [")", "]", "}", ",", ":", " ->", " end"];
            let is_enclosed = opens.iter().any(|it| before.ends_with(it))
                && closes.iter().any(|it| after.starts_with(it));
            let least = if is_enclosed { 0 } else { Self::TIGHTEST };
            parts.push(MixfixPart::Argument { index, least });
            parts.push(MixfixPart::Text(after.into()));
            before = after;
        }
        parts.retain(|it| !matches!(it, MixfixPart::Text(text) if text.is_empty()));
        Self {
            priority,
            parts,
            empty: None,
        }
    }

    pub fn infix(operator: &str, priority: u8, groups_right: bool) -> Self {
        let operand = |index, is_tighter| MixfixPart::Argument {
            index,
            least: priority + u8::from(is_tighter),
        };
        let operator = MixfixPart::Text(format!(" {operator} ").into());
        Self {
            priority,
            parts: vec![
                operand(0, groups_right),
                operator,
                operand(1, !groups_right),
            ],
            empty: None,
        }
    }
}
