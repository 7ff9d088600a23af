//! How far a command generates a state space.

use procalg_lts::Budget;
use procalg_process::Spaces;
use procalg_spec::Control;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Count, memory};

#[derive(Clone, Debug, Default, clap::Args, Deserialize, Serialize, JsonSchema)]
#[command(next_help_heading = "Bounds")]
pub struct Bounds {
    /// The values of open steps, as SORT=t1,t2 or SORT=0..2 (in ACS: 0,1 or INPUT=0,1); may repeat
    #[arg(long, value_name = "SORT=TERMS", allow_hyphen_values = true)]
    #[serde(default)]
    pub values: Vec<String>,
    #[command(flatten)]
    #[serde(flatten)]
    pub limits: Limits,
    /// For one of several questions about a process.
    #[arg(skip)]
    #[serde(skip)]
    pub spaces: Option<Spaces>,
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
    /// 0 stands for one a core.
    pub fn threads(&self) -> usize {
        self.threads.map_or(0, Count::get)
    }

    pub fn budget(&self, control: &Control) -> Budget {
        Budget {
            max_states: self.max_states.map_or(usize::MAX, Count::get),
            max_bytes: memory::limit(self.max_memory),
            control: control.clone(),
        }
    }
}
