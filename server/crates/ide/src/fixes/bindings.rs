//! Adds the entries that a binding lacks.

use indexmap::IndexMap;
use procalg_analysis::{Analysis, Binding, Place};

use super::Proposal;
use crate::Edit;
use crate::search::bindings_in;
use crate::tree::added_pairs;

const MAX_CHOICES: usize = 5;

/// Every formal gets the fitting actual whose name is most like its own. For the first formal that
/// has a choice, the other actuals are offered too.
pub fn proposals(db: &Analysis, place: Place) -> Vec<Proposal> {
    let mut bindings = bindings_in(db, place.file);
    let Some(binding) = bindings.find(|binding| binding.range.intersect(place.range).is_some())
    else {
        return Vec::new();
    };
    let choices = choices(binding);
    let varied = choices
        .values()
        .position(|actuals| actuals.len() > 1)
        .unwrap_or(0);
    let count = choices
        .get_index(varied)
        .map_or(0, |(_, actuals)| actuals.len());
    let proposal = |choice: usize| {
        let pair = |(index, (formal, actuals)): (usize, (&&str, &Vec<&str>))| {
            format!(
                "{formal} -> {}",
                actuals[if index == varied { choice } else { 0 }]
            )
        };
        let pairs = Vec::from_iter(choices.iter().enumerate().map(pair));
        let (offset, text) = added_pairs(&db.parse(place.file).syntax(), binding.range, &pairs)?;
        Some((
            format!("Add `{}`", pairs.join(", ")),
            Edit::insertion(place.file, offset, text),
        ))
    };
    (0..count.min(MAX_CHOICES)).filter_map(proposal).collect()
}

/// For each formal that some actual fits, the names of those actuals, the most alike first.
fn choices(binding: &Binding) -> IndexMap<&str, Vec<&str>> {
    let fillable = binding
        .missing
        .iter()
        .filter(|(_, actuals)| !actuals.is_empty());
    let choices = fillable.map(|(formal, actuals)| {
        let mut names = Vec::from_iter(actuals.iter().map(|actual| actual.name.as_str()));
        names.sort_by_cached_key(|name| (strsim::osa_distance(name, &formal.name), *name));
        names.dedup();
        (formal.name.as_str(), names)
    });
    choices.collect()
}
