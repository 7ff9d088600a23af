//! Reads the JSON argument of a command as its request. Nothing after this sees JSON.

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

pub type Fields = Map<String, Value>;

/// The error says what is wrong, and with which key.
pub fn read<Request: DeserializeOwned + JsonSchema>(mut fields: Fields) -> Result<Request, String> {
    fields.retain(|_, value| !value.is_null());
    let settings = SchemaSettings::default().with(|it| it.inline_subschemas = true);
    let schema = Request::json_schema(&mut settings.into_generator()).to_value();
    refuse_near_misses(&fields, &schema)?;
    Request::deserialize(&fields).map_err(|error| {
        let cause = error.to_string();
        match culprit::<Request>(&fields, &schema, &cause) {
            Some(key) => format!("`{key}`: {cause}"),
            None => cause,
        }
    })
}

/// A misspelt key would change the question in silence. Any other unknown key is left alone, so
/// that a client can hand back an object that it was given.
fn refuse_near_misses(fields: &Fields, schema: &Value) -> Result<(), String> {
    let Some(known) = schema["properties"].as_object() else {
        return Ok(());
    };
    for (key, value) in fields {
        if let Some(inner) = known.get(key) {
            value
                .as_object()
                .map_or(Ok(()), |it| refuse_near_misses(it, inner))?;
            continue;
        }
        let mut absent = known.keys().filter(|it| !fields.contains_key(*it));
        if let Some(meant) = absent.find(|it| is_near(key, it)) {
            return Err(format!("there is no key `{key}`; write `{meant}`"));
        }
    }
    Ok(())
}

/// One slip apart, or two in a long key. Letter case, `_` and `-` do not count.
fn is_near(given: &str, known: &str) -> bool {
    let [given, known] = [given, known].map(|it| it.replace(['_', '-'], "").to_lowercase());
    let slips = if known.len() > 7 { 2 } else { 1 };
    given.len().abs_diff(known.len()) <= slips && strsim::osa_distance(&given, &known) <= slips
}

/// The optional key without which the error goes away. Serde cannot name a key of a flattened part.
fn culprit<'a, Request: DeserializeOwned>(
    fields: &'a Fields,
    schema: &Value,
    cause: &str,
) -> Option<&'a String> {
    let required = schema["required"].as_array().map_or(&[][..], Vec::as_slice);
    let is_optional = |key: &&String| {
        schema["properties"].get(key).is_some() && !required.iter().any(|it| it == *key)
    };
    fields.keys().filter(is_optional).find(|key| {
        let mut rest = fields.clone();
        rest.remove(*key);
        let error = Request::deserialize(&rest).err();
        error.is_none_or(|it| it.to_string() != cause)
    })
}
