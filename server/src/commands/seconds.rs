//! A time limit, as a request gives it.

use std::str::FromStr;
use std::time::Duration;

use procalg_spec::Deadline;
use schemars::JsonSchema;
use serde::Deserialize;

/// More than none. It may have a fraction.
#[derive(Clone, Copy, Debug, Deserialize, JsonSchema)]
#[serde(try_from = "f64")]
#[schemars(inline)]
pub struct Seconds(f64);

impl Seconds {
    pub fn starting_now(self) -> Deadline {
        /// A century, which every clock can add.
        const LONGEST: f64 = 3.2e9;
        Deadline::after(Duration::from_secs_f64(self.0.min(LONGEST)))
    }
}

impl TryFrom<f64> for Seconds {
    type Error = &'static str;

    fn try_from(seconds: f64) -> Result<Self, Self::Error> {
        match seconds.is_finite() && seconds > 0.0 {
            true => Ok(Self(seconds)),
            false => Err("expected a number of seconds above 0"),
        }
    }
}

impl FromStr for Seconds {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        text.parse().unwrap_or(f64::NAN).try_into()
    }
}
