//! Renames actions, labels and values by their spelling, so that it serves every language and file.

use std::fmt;

use procalg_spec::{Code, Failure, Outcome, comma_separated, separated_by};

use super::Values;
use super::read::{Sign, actions_in, signs_in};

/// `OLD=NEW`. It replaces a label, an action of a label, or an argument at any depth. A name alone also
/// renames the action or function that has it, whatever the arguments.
#[derive(Clone, Debug)]
pub struct Renaming {
    old: String,
    new: String,
    /// The actions of the old text, sorted.
    as_label: Vec<Vec<Sign>>,
    as_value: Vec<Sign>,
}

const OPENERS: &[&str] = &["(", "[", "{", ",", "!"];
const CLOSERS: &[&str] = &[")", "]", "}", ",", "!"];

impl Renaming {
    /// Each text is a list with commas between. They are meant for one side.
    pub fn read_all<'a>(texts: impl IntoIterator<Item = &'a String>) -> Outcome<Vec<Self>> {
        let mut all: Vec<Self> = Vec::new();
        for entry in texts.into_iter().flat_map(|it| comma_separated(it)) {
            let renaming = Self::read(entry).map_err(|cause| {
                Failure::new(Code::Usage, format!("`{entry}` is no renaming: {cause}"))
            })?;
            match all.iter().find(|it| it.as_label == renaming.as_label) {
                Some(earlier) if label_signs(&earlier.new) == label_signs(&renaming.new) => {}
                Some(Self { old, new, .. }) => {
                    let message =
                        format!("`{old}` is renamed to both `{new}` and `{}`", renaming.new);
                    return Err(Failure::new(Code::Usage, message));
                }
                None => all.push(renaming),
            }
        }
        Ok(all)
    }

    pub(super) fn new(old: &str, new: &str) -> Self {
        let mut as_value = signs_in(&format!("a({old})")).0.split_off(2);
        as_value.pop();
        Self {
            old: old.to_owned(),
            new: new.to_owned(),
            as_label: label_signs(old),
            as_value,
        }
    }

    pub fn old(&self) -> &str {
        &self.old
    }

    fn read(entry: &str) -> Result<Self, String> {
        if !entry.matches('"').count().is_multiple_of(2) {
            return Err("a quote is not closed".to_owned());
        }
        if Values::default().read(entry).is_none() {
            return Err("its brackets do not match".to_owned());
        }
        let [old, new] = separated_by('=', entry)[..] else {
            return Err("write it as `OLD=NEW`, with commas between several".to_owned());
        };
        if old.is_empty() || new.is_empty() || new.starts_with('>') {
            return Err(
                "write it as `OLD=NEW`, with a label, a name or a value on each side".to_owned(),
            );
        }
        let mut actions = [old, new].into_iter().flat_map(actions_in);
        match actions.find(|it| ["tau", "Terminate"].contains(it)) {
            Some(word) => Err(format!(
                "`{word}` is no action; a label is made silent by hiding it"
            )),
            None => Ok(Self::new(old, new)),
        }
    }
}

impl fmt::Display for Renaming {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{}={}", self.old, self.new)
    }
}

/// Applies all renamings at once, the largest match first, and marks those that it uses.
pub(super) fn renamed(
    label: &str,
    renamings: &[Renaming],
    is_used: &mut [bool],
) -> Outcome<String> {
    let own = label_signs(label);
    if let Some(index) = renamings.iter().position(|it| it.as_label == own) {
        is_used[index] = true;
        return Ok(renamings[index].new.clone());
    }
    let actions = actions_in(label)
        .into_iter()
        .map(|it| renamed_action(it, renamings, is_used));
    Ok(actions.collect::<Outcome<Vec<_>>>()?.join("|"))
}

fn renamed_action(action: &str, renamings: &[Renaming], is_used: &mut [bool]) -> Outcome<String> {
    let (signs, places) = signs_in(action);
    let (mut text, mut copied, mut next) = (String::new(), 0, 0);
    while next < signs.len() {
        let Some((index, length)) = match_at(&signs, next, renamings) else {
            next += 1;
            continue;
        };
        let renaming = &renamings[index];
        let keeps_arguments = signs
            .get(next + length)
            .is_some_and(|it| next == 0 || it.is_one_of(&["("]));
        if keeps_arguments && !matches!(&signs_in(&renaming.new).0[..], [name] if !name.is_constant)
        {
            let Renaming { old, new, .. } = renaming;
            let message = format!(
                "`{renaming}` cannot rename `{}`: `{old}` has arguments there, and `{new}` is no name",
                crate::label_text(action)
            );
            return Err(Failure::new(Code::Usage, message));
        }
        is_used[index] = true;
        text.extend([&action[copied..places[next].start], &renaming.new]);
        next += length;
        copied = places[next - 1].end;
    }
    Ok(text + &action[copied..])
}

/// The renaming for the term that starts at this sign, or else for its name, and how many signs it takes.
fn match_at(signs: &[Sign], start: usize, renamings: &[Renaming]) -> Option<(usize, usize)> {
    if start > 0 && !signs[start - 1].is_one_of(OPENERS) {
        return None;
    }
    let matches = renamings
        .iter()
        .enumerate()
        .filter_map(|(index, renaming)| {
            let pattern = match (start, &renaming.as_label[..]) {
                (0, [action]) => action,
                (0, _) => return None,
                _ => &renaming.as_value,
            };
            let fits = match signs[start..].strip_prefix(&pattern[..])?.first() {
                None => true,
                Some(_) if start == 0 => pattern.len() == 1,
                Some(next) => {
                    next.is_one_of(CLOSERS) || pattern.len() == 1 && next.is_one_of(&["("])
                }
            };
            (fits && !pattern.is_empty()).then_some((index, pattern.len()))
        });
    matches.max_by_key(|it| it.1)
}

fn label_signs(label: &str) -> Vec<Vec<Sign>> {
    let mut actions = Vec::from_iter(actions_in(label).into_iter().map(|it| signs_in(it).0));
    actions.sort_unstable();
    actions
}
