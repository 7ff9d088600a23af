//! The engines advise a flag of the command line. This says the same in an editor's terms.

use serde_json::Value;

/// Each flag as a message may write it, and the setting that stands for it.
const SETTINGS: [(&str, &str); 6] = [
    ("`--max-states`", "maxStates"),
    ("--max-states", "maxStates"),
    ("`--max-steps N`", "maxSteps"),
    ("`--max-memory MB`", "maxMemory"),
    ("`--max-memory`", "maxMemory"),
    ("--max-memory", "maxMemory"),
];

/// Editors ask for values, and for more elements, in their own views.
const PHRASES: [(&str, &str); 5] = [
    (" to try with `--values`", " to try"),
    (" to try with `--values ", " to try, as in `"),
    ("`--values`", "a list of values"),
    ("`--values ", "`"),
    (". Raise the limit with `--limit N`", ""),
];

pub fn reworded(message: &str) -> String {
    let settings = SETTINGS.map(|(flag, name)| (flag, format!("the setting `procalg.{name}`")));
    let phrases = PHRASES.map(|(old, new)| (old, new.to_owned()));
    let mut changes = settings.iter().chain(&phrases);
    // The advice comes last, after any text of the user's.
    let changed = changes.find_map(|(old, new)| {
        let (before, after) = message.rsplit_once(old)?;
        Some(format!("{before}{new}{after}"))
    });
    changed.unwrap_or_else(|| message.to_owned())
}

/// The key of a command's argument that the message advises to give or to raise.
pub fn remedy(message: &str) -> Option<&'static str> {
    let mut flags = SETTINGS.into_iter().chain([("`--values", "values")]);
    flags.find_map(|(flag, key)| message.contains(flag).then_some(key))
}

/// Rewords each entry of the `warnings` in an answer.
pub fn reword_warnings(answer: &mut Value) {
    for (key, value) in answer.as_object_mut().into_iter().flatten() {
        let Some(warnings) = value.as_array_mut().filter(|_| key == "warnings") else {
            reword_warnings(value);
            continue;
        };
        for warning in warnings {
            if let Value::String(text) = warning {
                *text = reworded(text);
            }
        }
    }
}
