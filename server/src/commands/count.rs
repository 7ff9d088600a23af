//! A number that a request gives for a limit.

use std::borrow::Cow;
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Serialize};

/// A whole number from 1 to `MAX`.
#[derive(Clone, Copy, Debug, Deserialize, Serialize, PartialEq, Eq)]
#[serde(try_from = "serde_json::Number")]
pub struct Count<const MAX: usize = { usize::MAX }>(usize);

impl<const MAX: usize> Count<MAX> {
    pub const ONE: Self = Self(1);

    pub fn new(number: usize) -> Option<Self> {
        (1..=MAX).contains(&number).then_some(Self(number))
    }

    pub fn get(self) -> usize {
        self.0
    }
}

impl<const MAX: usize> FromStr for Count<MAX> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.parse().ok().and_then(Self::new) {
            Some(count) => Ok(count),
            _ if MAX == usize::MAX => Err("expected a whole number from 1 up".to_owned()),
            _ => Err(format!("expected a whole number from 1 to {MAX}")),
        }
    }
}

impl<const MAX: usize> TryFrom<serde_json::Number> for Count<MAX> {
    type Error = String;

    fn try_from(number: serde_json::Number) -> Result<Self, String> {
        number.to_string().parse()
    }
}

impl<const MAX: usize> JsonSchema for Count<MAX> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        format!("CountTo{MAX}").into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        let mut schema = json_schema!({"type": "integer", "minimum": 1});
        if MAX != usize::MAX {
            schema.insert("maximum".to_owned(), MAX.into());
        }
        schema
    }
}
