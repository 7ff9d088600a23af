//! `A ~> B`.

use procalg_process::{Explorer, Run};
use procalg_spec::{Code, Failure, LeadsTo, Outcome};

use crate::{Verdict, check_formula};

/// Also gives the run of the verdict.
pub fn check_leads_to(
    explorer: &Explorer,
    claim: &LeadsTo,
    is_fair: bool,
) -> Outcome<(Verdict, Option<Run>)> {
    let mut space = explorer.system()?;
    let verdict = check_formula(&mut space, &claim.formula, &explorer.budget)?;
    if is_fair && !verdict.holds {
        return Err(Failure::new(Code::Unsupported, "fairness is not supported"));
    }
    let run = verdict.run.as_ref().map(|it| space.run(it));
    Ok((verdict, run))
}
