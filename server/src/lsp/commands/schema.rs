//! The JSON Schema of the editor commands, from which the extension's types are generated.

use schemars::generate::SchemaSettings;
use schemars::transform::{RecursiveTransform, Transform};
use schemars::{Schema, json_schema};
use serde_json::{Map, Value, json};

use super::table::TABLE;
use crate::commands::Choices;
use crate::lsp::basis::Based;
use crate::lsp::errors::Details;

pub fn schema() -> Schema {
    let mut arguments = SchemaSettings::draft07().for_deserialize().into_generator();
    let mut answers = SchemaSettings::draft07().for_serialize().into_generator();
    let commands = TABLE.iter().map(|entry| {
        let sides = [
            (
                "argument",
                without_descriptions((entry.argument)(&mut arguments)),
            ),
            ("answer", (entry.answer)(&mut answers)),
        ];
        (entry.name, object(sides))
    });
    let commands = object(commands);
    let mut schema = object([
        ("commands", commands),
        ("based", answers.subschema_for::<Based>()),
        ("choices", answers.subschema_for::<Choices>()),
        ("failure", answers.subschema_for::<Details>()),
    ]);
    let mut definitions = arguments.take_definitions(false);
    definitions.extend(answers.take_definitions(false));
    schema.insert("$schema".to_owned(), json!(answers.settings().meta_schema));
    schema.insert("title".to_owned(), json!("Protocol"));
    schema.insert("definitions".to_owned(), definitions.into());
    RecursiveTransform(drop_optional_nulls).transform(&mut schema);
    schema
}

fn object(properties: impl IntoIterator<Item = (&'static str, Schema)>) -> Schema {
    let named = |(name, schema): (&str, Schema)| (name.to_owned(), schema.to_value());
    let properties: Map<String, Value> = properties.into_iter().map(named).collect();
    let required: Vec<&String> = properties.keys().collect();
    json_schema!({"type": "object", "properties": properties, "required": required})
}

/// Those of a request are the help of its flags.
fn without_descriptions(mut schema: Schema) -> Schema {
    RecursiveTransform(|it: &mut Schema| drop(it.remove("description"))).transform(&mut schema);
    schema
}

/// An answer leaves an optional key out, and a client need not send `null` for one.
fn drop_optional_nulls(schema: &mut Schema) {
    let required = schema.get("required").and_then(Value::as_array);
    let required = required.cloned().unwrap_or_default();
    let properties = schema.get_mut("properties").and_then(Value::as_object_mut);
    for (key, property) in properties.into_iter().flatten() {
        if required.iter().any(|it| it == key) {
            continue;
        }
        for keyword in ["type", "anyOf", "enum"] {
            if let Some(Value::Array(options)) = property.get_mut(keyword) {
                options.retain(|it| !it.is_null() && it != "null" && it["type"] != "null");
            }
        }
    }
}
