//! Compares processes whose inputs are open, for all values. A difference is shown on a few of them.

use procalg_process::{ForAllValues, Sample, compare_for_all_values};
use procalg_spec::{Code, Control, Failure, Remedy, ValuesOf};

use super::{Answer, Plan, Request, confirmation, listed, processes};
use crate::commands::caveats::Gathered;
use crate::commands::{Count, Named, Shell, Subject, Unfinished, memory};

/// A sample may be too small to show the difference, and yet have infinitely many states. So each
/// size is first tried with this many states, and then again with more.
const FIRST_STATES: usize = 1000;
const GROWTH: usize = 4;
/// The most, where nothing says that there is a difference to find.
const SPECULATIVE_STATES: usize = 16_000;

/// What is special about a comparison on a sample of the values.
#[derive(Clone, Copy)]
pub(super) struct Trial {
    /// A difference does not rest on the values.
    pub is_faithful: bool,
    pub max_states: usize,
}

impl Trial {
    pub const WHOLE: Self = Self {
        is_faithful: false,
        max_states: usize::MAX,
    };
}

/// `open` is the failure that has shown the need.
pub(super) fn run<S: Shell>(
    sides: [Subject<'_>; 2],
    request: &Request,
    open: Unfinished,
    shell: &S,
    control: &Control,
) -> Result<Answer, Unfinished> {
    let is_plain = Plan::new(&request.renamings, request.silence.hidden())?.is_empty();
    let ([Some(left), Some(right)], true) = (processes(sides, &request.bounds)?, is_plain) else {
        let why = match is_plain {
            true => "a stored state space cannot be compared for all values",
            false => "a comparison that hides or renames labels cannot be made for all values",
        };
        return Err(Unfinished {
            failure: open.failure.in_context(why),
            ..open
        });
    };
    let Named(relation) = request.equivalence;
    let found = memory::within(request.bounds.limits.max_memory, control, |control| {
        let explorers = [left.explorer(control), right.explorer(control)];
        compare_for_all_values(&explorers, relation, request.depth)
    });
    let remedy = open
        .failure
        .remedy()
        .cloned()
        .unwrap_or(Remedy::ListValues(ValuesOf::SomeVariable));
    let found = found.map_err(|mut failure| {
        if failure.code == Code::OpenStep && failure.site.is_none() {
            failure.site.clone_from(&open.failure.site);
        }
        failure
    })?;
    if found.holds == Some(true) {
        let mut gathered = Gathered::default();
        gathered.add(left.caveats());
        gathered.add(right.caveats());
        return Ok(Answer {
            holds: true,
            all_values: true,
            message: format!(
                "{}, for all values",
                confirmation(sides, relation, request.depth)
            ),
            caveats: gathered.worded(shell),
            ..Answer::default()
        });
    }
    let has_values = found.samples.iter().all(|it| !it.others.is_empty());
    if has_values
        && (found.holds.is_some() || found.are_samples_faithful)
        && let Some(answer) = difference(sides, request, &found, shell, control)?
    {
        return Ok(answer);
    }
    let message = match has_values {
        true => format!("cannot decide `{relation}` for all values: the two are not alike step by step, and no difference is sure"),
        false => "cannot compare for all values: the two may differ, but the sort of an input has no values to show that with".to_owned(),
    };
    let mut failure = Failure::new(Code::OpenStep, message).with_remedy(remedy);
    failure.site = open.failure.site;
    Err(failure.into())
}

/// Among the fewest values that show one.
fn difference<S: Shell>(
    sides: [Subject<'_>; 2],
    request: &Request,
    found: &ForAllValues,
    shell: &S,
    control: &Control,
) -> Result<Option<Answer>, Unfinished> {
    let most = found
        .samples
        .iter()
        .map(|it| it.others.len())
        .max()
        .unwrap_or(1);
    let is_faithful = found.are_samples_faithful;
    let mut sizes = Vec::from_iter(if found.has_unseen_choice { most } else { 1 }..=most);
    let limit = request
        .bounds
        .limits
        .max_states
        .map_or(usize::MAX, Count::get);
    let mut states = FIRST_STATES;
    loop {
        let mut stopped = None;
        for size in std::mem::take(&mut sizes) {
            let mut sampled = request.clone();
            sampled.bounds.values = found.samples.iter().map(|it| entry(it, size)).collect();
            let trial = Trial {
                is_faithful,
                max_states: states,
            };
            match listed(sides, &sampled, trial, shell, control) {
                Ok(answer) if answer.holds => {}
                Ok(answer) => {
                    let message = match is_faithful {
                        true => answer.message,
                        false => format!(
                            "the two differ when inputs take all values; {}",
                            answer.message
                        ),
                    };
                    let shown_with = sampled.bounds.values;
                    return Ok(Some(Answer {
                        all_values: true,
                        shown_with,
                        message,
                        ..answer
                    }));
                }
                Err(stop) if stop.failure.code == Code::StateLimit => {
                    sizes.push(size);
                    stopped = Some(stop);
                }
                Err(stop) => return Err(stop),
            }
        }
        match stopped {
            None => return Ok(None),
            Some(_) if found.holds.is_none() && states >= SPECULATIVE_STATES => return Ok(None),
            Some(stop) if states >= limit => return Err(stop),
            Some(_) => states = states.saturating_mul(GROWTH),
        }
    }
}

/// As `--values` takes it.
fn entry(sample: &Sample, size: usize) -> String {
    let values = sample.others.iter().take(size).chain(&sample.constants);
    let values = Vec::from_iter(values.map(String::as_str)).join(",");
    match &sample.sort {
        Some(sort) => format!("{sort}={values}"),
        None => values,
    }
}
