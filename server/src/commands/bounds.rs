//! How far a command generates a state space.

use procalg_analysis::{Flat, Language};
use procalg_lts::Budget;
use procalg_spec::{Code, Control, Failure, Outcome, SortId, Term};
use serde::{Deserialize, Serialize};

use super::memory;

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(default, rename_all = "camelCase")]
pub struct Bounds {
    /// The values of open steps, each as `SORT=t1,t2`, or in ACS as `0,1`.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub values: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_states: Option<usize>,
    /// In megabytes.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_memory: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub threads: Option<usize>,
}

impl Bounds {
    pub fn budget(&self, control: &Control) -> Budget {
        Budget {
            max_states: self.max_states.unwrap_or(usize::MAX),
            max_bytes: memory::limit(self.max_memory),
            control: control.clone(),
        }
    }
}

pub(super) fn read_values(flat: &Flat, entries: &[String]) -> Outcome<procalg_process::Bounds> {
    let mut values: Vec<(Option<SortId>, Vec<Term>)> = Vec::new();
    for entry in entries {
        let (sort, terms) = read_entry(flat, entry)
            .map_err(|failure| failure.in_context(format!("in the values `{entry}`")))?;
        match values.iter_mut().find(|(earlier, _)| *earlier == sort) {
            Some((_, earlier)) => earlier.extend(terms),
            None => values.push((sort, terms)),
        }
    }
    Ok(procalg_process::Bounds { values })
}

fn read_entry(flat: &Flat, entry: &str) -> Outcome<(Option<SortId>, Vec<Term>)> {
    if flat.language() == Language::Acs {
        return Ok((None, flat.terms(entry, None)?));
    }
    let Some((sort, terms)) = entry.split_once('=') else {
        return Err(Failure::new(
            Code::Usage,
            "name the sort first, as in `SORT=t1,t2`",
        ));
    };
    let sort = Some(flat.sort(sort.trim())?);
    Ok((sort, flat.terms(terms, sort)?))
}
