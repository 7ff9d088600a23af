//! How far a command generates a state space.

use procalg_analysis::{Flat, Language};
use procalg_lts::Budget;
use procalg_spec::{Code, Control, Failure, Outcome, SortId, Term};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Count, memory};

#[derive(Clone, Debug, Default, clap::Args, Deserialize, Serialize, JsonSchema)]
#[command(next_help_heading = "Bounds")]
pub struct Bounds {
    /// The values of open steps, as SORT=t1,t2 (in ACS: 0,1); may repeat
    #[arg(long, value_name = "SORT=TERMS", allow_hyphen_values = true)]
    #[serde(default)]
    pub values: Vec<String>,
    #[command(flatten)]
    #[serde(flatten)]
    pub limits: Limits,
}

#[derive(Clone, Copy, Debug, Default, clap::Args, Deserialize, Serialize, JsonSchema)]
#[command(next_help_heading = "Bounds")]
#[serde(rename_all = "camelCase")]
pub struct Limits {
    /// Stop with exit code 3 past this many states
    #[arg(long, value_name = "N")]
    pub max_states: Option<Count>,
    /// Stop with exit code 3 past this many megabytes [default: 2/3 of the free memory]
    #[arg(long, value_name = "MB")]
    pub max_memory: Option<Count>,
    /// The number of threads that explore [default: one a core]
    #[arg(long, value_name = "N")]
    pub threads: Option<Count<1024>>,
}

impl Limits {
    pub fn budget(&self, control: &Control) -> Budget {
        Budget {
            max_states: self.max_states.map_or(usize::MAX, Count::get),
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
