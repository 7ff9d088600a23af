//! The values of open steps, as `--values` and `@values` give them: `NAME=t1,t2,0..2`.

use std::ops::RangeInclusive;

use rowan::TextSize;

use super::Part;
use crate::Language;

/// Each value of a range is listed.
const LONGEST_RANGE: i64 = 100_000;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Values {
    /// A sort, or in ACS an input action. There it may be left out, for all inputs.
    pub name: Option<Part>,
    pub items: Vec<Value>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Value {
    Term(Part),
    Range(RangeInclusive<i64>),
}

impl Values {
    /// The error says what is wrong with the text.
    pub fn read(language: Language, text: &str) -> Result<Self, String> {
        Self::of(language, &Part::trimmed(text, TextSize::new(0)))
    }

    pub(super) fn of(language: Language, entry: &Part) -> Result<Self, String> {
        let is_name = |text: &str| text.chars().all(|it| it.is_alphanumeric() || it == '_');
        let sides = entry.text.find('=').map(|index| entry.cut(index, 1));
        let sides = sides.filter(|(name, _)| {
            !name.text.is_empty() && (language != Language::Acs || is_name(&name.text))
        });
        let (name, list) = match sides {
            Some((name, rest)) => (Some(name), rest),
            None if language == Language::Acs => (None, entry.clone()),
            None => return Err("name the sort first, as in `SORT=t1,t2`".to_owned()),
        };
        let mut items = Vec::new();
        let mut start = 0;
        for comma in list.outermost().filter(|it| it.1 == ',') {
            let item = Part::trimmed(&list.text[start..comma.0], list.offset(start));
            items.push(value(item)?);
            start = comma.0 + 1;
        }
        items.push(value(list.cut(start, 0).1)?);
        Ok(Self { name, items })
    }

    /// Whether the two are for the same sort or action.
    pub fn has_name_of(&self, other: &Self) -> bool {
        self.name.as_ref().map(|it| &it.text) == other.name.as_ref().map(|it| &it.text)
    }

    /// Those that are written out.
    pub fn terms(&self) -> impl Iterator<Item = &Part> {
        self.items.iter().filter_map(|item| match item {
            Value::Term(term) => Some(term),
            Value::Range(_) => None,
        })
    }
}

fn value(item: Part) -> Result<Value, String> {
    let text = item.text.as_str();
    if text.is_empty() {
        return Err("a value is missing; write them as in `t1,t2` or `0..2`".to_owned());
    }
    let dots = item.outermost().find(|it| text[it.0..].starts_with(".."));
    let Some((dots, _)) = dots else {
        return Ok(Value::Term(item));
    };
    let end = |text: &str| text.trim().parse::<i64>().ok();
    match end(&text[..dots]).zip(end(&text[dots + 2..])) {
        None => Err(format!(
            "`{text}` is no range; write two whole numbers, as in `0..2`"
        )),
        Some((first, last)) if first > last => Err(format!(
            "the range `{text}` is empty; write `{last}..{first}`"
        )),
        Some((first, last)) if last.saturating_sub(first) >= LONGEST_RANGE => Err(format!(
            "the range `{text}` has more than {LONGEST_RANGE} values"
        )),
        Some((first, last)) => Ok(Value::Range(first..=last)),
    }
}
