//! Renames the uses in a saved proof, and sees that every name there still means what it did.

use procalg_proof::Passages;
use procalg_syntax::{TextRange, TextSize};

use super::shifts::Shifts;
use super::tokens::Reading;
use super::trial::Trial;
use super::{Group, Refusal};
use crate::edit::replaced;
use crate::kind::{is_variable, spelling};
use crate::proofs::{Name, ProofIndex, Referent, SavedProof};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProofEdit {
    pub path: String,
    pub range: TextRange,
    pub text: String,
}

pub(super) fn edits(
    trial: &Trial<'_>,
    group: &Group,
    proof: &SavedProof,
) -> Result<Vec<ProofEdit>, Refusal> {
    let (old, passages) = (spelling(group.name()), Passages::of(&proof.text));
    if is_variable(&group.0[0]) {
        return check_variable(proof, &passages, old).map(|()| Vec::new());
    }
    let text = passages.text;
    if !text.contains(old) && !text.contains(trial.new) {
        return Ok(Vec::new());
    }
    let index = match ProofIndex::of(trial.before, proof) {
        Ok(index) => index,
        Err(_) if words(&text, old).next().is_none() => return Ok(Vec::new()),
        Err(failure) => {
            let (name, cause) = (proof.name(), failure.message.trim_end_matches(['.', '?']));
            return Err(Refusal(format!(
                "{name} mentions `{old}`, and cannot be read against its specification: {cause}. \
                 Mend that first."
            )));
        }
    };
    let reading = Reading::of_proof(&index);
    let edit = |range| ProofEdit {
        path: proof.path.clone(),
        range,
        text: reading.kept_apart(range, trial.new),
    };
    let edits = Vec::from_iter(uses(group, proof, &index)?.into_iter().map(edit));
    check(trial, proof, &index, &edits)?;
    Ok(edits)
}

/// A proof has variables of its own, but for those of the sums in results that it leaves out.
fn check_variable(proof: &SavedProof, passages: &Passages, old: &str) -> Result<(), Refusal> {
    let text = &passages.text;
    let is_own = (passages.variables.iter()).any(|[name, _]| &text[name.clone()] == old);
    let mut arguments = passages.loose_arguments.iter().filter(|_| !is_own);
    let Some(argument) = arguments.find(|it| words(&text[(*it).clone()], old).next().is_some())
    else {
        return Ok(());
    };
    let place = proof.position(TextSize::new(argument.start as u32));
    Err(Refusal(format!(
        "The `{old}` at {place} may be this variable. Write out the results of the steps before it."
    )))
}

fn uses(group: &Group, proof: &SavedProof, index: &ProofIndex) -> Result<Vec<TextRange>, Refusal> {
    let old = spelling(group.name());
    let unclear = |range: TextRange, cause: &str| {
        let place = proof.position(range.start());
        Refusal(format!(
            "{cause} hides which `{old}` is meant at {place}. Mend that first."
        ))
    };
    let is_unread = |word: &TextRange| {
        index.unread.iter().any(|it| it.contains_range(*word))
            && !index.names.iter().any(|it| it.range == *word)
    };
    if let Some(word) = words(&index.text, old).find(is_unread) {
        return Err(unclear(word, "A syntax error"));
    }
    let is_member = |referent: &&Referent| match referent {
        Referent::Variable => false,
        Referent::Declared(name, place) => {
            name == old && group.0.iter().any(|it| it.declaration == *place)
        }
    };
    let mut uses = Vec::new();
    for Name { range, referents } in &index.names {
        match referents.iter().filter(is_member).count() {
            0 => {}
            all if all == referents.len() => uses.push(*range),
            _ => return Err(unclear(*range, "An ambiguity")),
        }
    }
    Ok(uses)
}

fn check(
    trial: &Trial<'_>,
    proof: &SavedProof,
    before: &ProofIndex,
    edits: &[ProofEdit],
) -> Result<(), Refusal> {
    let replacements = || edits.iter().map(|edit| (edit.range, &*edit.text));
    let shifts = Shifts::of(replacements());
    let edited = SavedProof {
        path: proof.path.clone(),
        text: replaced(&proof.text, replacements()).into(),
        specification: trial.copy_of(proof.specification),
    };
    let refusal = |offset| {
        let (new, place) = (trial.new, edited.position(offset));
        Refusal(format!(
            "`{new}` would change what the proof says at {place}."
        ))
    };
    let after = ProofIndex::of(&trial.after, &edited).map_err(|_| refusal(0.into()))?;
    let is_same = |(old, new): (&Referent, &Referent)| match (old, new) {
        (Referent::Declared(_, old), Referent::Declared(_, new)) => trial.has_moved(*old, *new),
        _ => old == new,
    };
    let mut names = after.names.iter();
    for old in &before.names {
        let range = shifts.token(old.range);
        let is_kept = |new: &Name| {
            (new.range, new.referents.len()) == (range, old.referents.len())
                && old.referents.iter().zip(&new.referents).all(is_same)
        };
        if !names.next().is_some_and(is_kept) {
            return Err(refusal(range.start()));
        }
    }
    let [old, new] = [before, &after].map(Reading::of_proof);
    let difference = old.first_difference(&new, &shifts);
    difference.map_or(Ok(()), |offset| Err(refusal(offset)))
}

/// Where the text has the name, and not as a part of a longer word.
fn words(text: &str, name: &str) -> impl Iterator<Item = TextRange> {
    let is_word = name.starts_with(char::is_alphanumeric);
    let is_whole = move |&(start, _): &(usize, &str)| {
        let is_joined = text[..start].ends_with(char::is_alphanumeric)
            || text[start + name.len()..].starts_with(char::is_alphanumeric);
        !(is_word && is_joined)
    };
    let found = text.match_indices(name).filter(is_whole);
    found.map(|(start, name)| TextRange::at(TextSize::new(start as u32), TextSize::of(name)))
}
