//! The values that requests and answers give by name, such as relations and strategies.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use clap::ValueEnum;
use clap::builder::{MapValueParser, PossibleValuesParser, TypedValueParser, ValueParserFactory};
use procalg_lts::{Equivalence, Relation, Side};
use procalg_process::Availability;
use procalg_simulate::{BreakMode, ItemKind, RunStatus};
use procalg_spec::{Code, Failure, Outcome, Strategy};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::export::Form;

/// A type with a few values, each of which has a name.
pub trait Choice: Copy + Send + Sync + 'static {
    /// The name of the type for clients.
    const TYPE: &str;
    /// As in "`x` is not a strategy".
    const KIND: &str;
    const VALUES: &[Self];
    /// Of the failure for any other name.
    const CODE: Code = Code::Usage;

    fn word(self) -> &'static str;
}

/// A choice as it stands in a flag or in JSON.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Named<T>(pub T);

/// What an editor offers to pick from. A default comes first.
#[derive(Serialize, JsonSchema)]
pub struct Choices {
    /// To compare by.
    relations: Vec<Described<Named<Relation>>>,
    /// To reduce by.
    equivalences: Vec<Described<Named<Equivalence>>>,
    strategies: Vec<Named<Strategy>>,
    /// To export to.
    forms: Vec<OfferedForm>,
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
struct OfferedForm {
    #[serde(flatten)]
    form: Described<Form>,
    /// Of its files.
    ending: &'static str,
    /// It holds one process, and not the whole specification.
    linear: bool,
}

#[derive(Serialize, JsonSchema)]
#[schemars(inline)]
struct Described<T> {
    name: T,
    description: String,
}

impl Choices {
    pub fn all() -> Self {
        let forms = Form::value_variants().iter().map(|&name| {
            let value = name.to_possible_value();
            let help = value.and_then(|it| it.get_help().map(ToString::to_string));
            let description = help.unwrap_or_default();
            OfferedForm {
                form: Described { name, description },
                ending: name.ending(),
                linear: name.is_linear(),
            }
        });
        Self {
            relations: described(Relation::description),
            equivalences: described(|it| Relation::Equivalence(it).description()),
            strategies: Strategy::ALL.map(Named).to_vec(),
            forms: forms.collect(),
        }
    }
}

fn described<T: Choice>(description: fn(T) -> &'static str) -> Vec<Described<Named<T>>> {
    let describe = |value| Described {
        name: Named(value),
        description: description(value).to_owned(),
    };
    T::VALUES.iter().copied().map(describe).collect()
}

fn words<T: Choice>() -> Vec<&'static str> {
    T::VALUES.iter().map(|it| it.word()).collect()
}

impl<T: Choice> FromStr for Named<T> {
    type Err = Failure;

    fn from_str(text: &str) -> Outcome<Self> {
        let found = T::VALUES.iter().find(|it| it.word() == text);
        found.copied().map(Self).ok_or_else(|| {
            let known = words::<T>().join(", ");
            let message = format!("`{text}` is not {}; use one of {known}", T::KIND);
            Failure::new(T::CODE, message)
        })
    }
}

impl<T: Choice> fmt::Display for Named<T> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.0.word())
    }
}

impl<T: Choice> Serialize for Named<T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.0.word())
    }
}

impl<'de, T: Choice> Deserialize<'de> for Named<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        text.parse().map_err(serde::de::Error::custom)
    }
}

impl<T: Choice> ValueParserFactory for Named<T> {
    type Parser = MapValueParser<PossibleValuesParser, fn(String) -> Self>;

    fn value_parser() -> Self::Parser {
        let read = |word: String| word.parse().expect("clap lets only a known word through");
        PossibleValuesParser::new(words::<T>()).map(read)
    }
}

impl<T: Choice> JsonSchema for Named<T> {
    fn schema_name() -> Cow<'static, str> {
        T::TYPE.into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!({"type": "string", "enum": words::<T>()})
    }
}

impl Choice for Relation {
    const TYPE: &str = "Relation";
    const KIND: &str = "an equivalence or refinement";
    const CODE: Code = Code::UnknownEquivalence;
    const VALUES: &[Self] = &Self::ALL;

    fn word(self) -> &'static str {
        self.name()
    }
}

impl Choice for Equivalence {
    const TYPE: &str = "Equivalence";
    const KIND: &str = "an equivalence to reduce by";
    const VALUES: &[Self] = &Self::ALL;

    fn word(self) -> &'static str {
        self.name()
    }
}

impl Choice for Side {
    const TYPE: &str = "Side";
    const KIND: &str = "a side";
    const VALUES: &[Self] = &[Self::Left, Self::Right];

    fn word(self) -> &'static str {
        self.name()
    }
}

impl Choice for Strategy {
    const TYPE: &str = "Strategy";
    const KIND: &str = "a strategy";
    const VALUES: &[Self] = &Self::ALL;

    fn word(self) -> &'static str {
        self.name()
    }
}

impl Choice for BreakMode {
    const TYPE: &str = "BreakMode";
    const KIND: &str = "a breakpoint mode";
    const VALUES: &[Self] = &Self::ALL;

    fn word(self) -> &'static str {
        self.name()
    }
}

impl Choice for RunStatus {
    const TYPE: &str = "RunStatus";
    const KIND: &str = "the status of a run";
    const VALUES: &[Self] = &[Self::Running, Self::Terminated, Self::Deadlock];

    fn word(self) -> &'static str {
        self.name()
    }
}

impl Choice for Availability {
    const TYPE: &str = "AtomStatus";
    const KIND: &str = "the status of an atom";
    const VALUES: &[Self] = &[
        Self::Enabled,
        Self::Hidden,
        Self::Communicates,
        Self::Blocked,
    ];

    fn word(self) -> &'static str {
        match self {
            Self::Enabled => "enabled",
            Self::Hidden => "hidden",
            Self::Communicates => "communicates",
            Self::Blocked => "blocked",
        }
    }
}

impl Choice for ItemKind {
    const TYPE: &str = "ItemKind";
    const KIND: &str = "a kind of name to watch";
    const VALUES: &[Self] = &[Self::Atom, Self::Process];

    fn word(self) -> &'static str {
        match self {
            Self::Atom => "atom",
            Self::Process => "process",
        }
    }
}
