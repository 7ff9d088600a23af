//! A plain search and a shortcut for the same question, side by side.
//!
//! Whether reducing the components first pays cannot be told beforehand. So the shortcut has a thread
//! of its own, and may do only as much as the progress of the search has earned it. The search never
//! waits for it.

use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use procalg_lts::Pace;
use procalg_spec::{Control, Failure, FailureKind, Outcome, lock};

use crate::{Explorer, Findings};

/// A search of fewer states is left alone, so its answer is always the same.
const PATIENCE: usize = 100_000;
/// The states of a search may be costly, as in the game of a large formula. So the shortcut also goes on
/// while it has worked for less than this part of the time. Its next round may take thrice that.
const TIME_SHARE: u32 = 10;
/// When the search has met a limit, the shortcut may go so many times as far.
const LAST_CHANCE: usize = 4;
/// The shortcut's tables may take this part of the memory.
const MEMORY_SHARE: usize = 4;
const STACK_BYTES: usize = 8 << 20;
const POLL: Duration = Duration::from_millis(2);

struct Allowance {
    credit: Mutex<Credit>,
    changed: Condvar,
}

struct Credit {
    start: Instant,
    /// How long the shortcut has worked, and when it last went on.
    busy: Duration,
    resumed: Instant,
    states: usize,
    /// What the shortcut waits for.
    wanted: usize,
    is_final: bool,
}

impl Explorer {
    /// The first answer of the two. Each gets an explorer of its own. A shortcut that fails, or gives
    /// `None`, leaves the question to the search.
    pub fn racing<T: Send>(
        &self,
        search: impl FnOnce(&Self) -> Outcome<T>,
        shortcut: impl FnOnce(&Self, Pace<'_>) -> Outcome<Option<T>> + Send,
    ) -> Outcome<T> {
        let allowance = Arc::new(Allowance::new());
        let (mut plain, other) = (self.clone(), self.for_shortcut());
        plain.budget.control = self.budget.control.nested({
            let allowance = Arc::clone(&allowance);
            move |progress| allowance.earn(progress.done as usize)
        });
        let attempt = || {
            let pace = |states| allowance.wait_for(states);
            let answer = pace(PATIENCE).and_then(|()| shortcut(&other, &pace));
            answer
                .ok()
                .flatten()
                .inspect(|_| plain.budget.control.cancel())
        };
        thread::scope(|scope| {
            let builder = thread::Builder::new().stack_size(STACK_BYTES);
            let Ok(rival) = builder.spawn_scoped(scope, attempt) else {
                return search(self);
            };
            let end = End(&allowance, &other.budget.control);
            let outcome = search(&plain);
            if matches!(&outcome, Err(it) if it.kind() == FailureKind::Limit) {
                allowance.close(LAST_CHANCE);
                while !rival.is_finished() && !self.budget.control.is_cancelled() {
                    thread::sleep(POLL);
                }
            }
            drop(end);
            let answer = rival
                .join()
                .unwrap_or_else(|it| std::panic::resume_unwind(it));
            match (outcome, answer) {
                (Err(_), Some(answer)) => {
                    self.findings.adopt(&other.findings);
                    Ok(answer)
                }
                (outcome, _) => outcome,
            }
        })
    }

    /// What it meets and how far it has come is of no interest unless it wins.
    fn for_shortcut(&self) -> Self {
        let mut other = self.clone();
        (other.threads, other.findings) = (1, Findings::default());
        other.spaces = None;
        other.budget.max_bytes /= MEMORY_SHARE;
        other.budget.control = match self.budget.control.memory_limit() {
            Some(limit) => Control::default().with_memory_limit(limit),
            None => Control::default(),
        };
        other
    }
}

/// Stops the shortcut, also if the search panics.
struct End<'a>(&'a Allowance, &'a Control);

impl Drop for End<'_> {
    fn drop(&mut self) {
        self.1.cancel();
        self.0.close(0);
    }
}

impl Credit {
    fn suffices(&self) -> bool {
        self.states >= self.wanted
            || self.states >= PATIENCE && self.busy * TIME_SHARE < self.start.elapsed()
    }
}

impl Allowance {
    fn new() -> Self {
        let start = Instant::now();
        let credit = Credit {
            start,
            busy: Duration::ZERO,
            resumed: start,
            states: 0,
            wanted: PATIENCE,
            is_final: false,
        };
        Self {
            credit: Mutex::new(credit),
            changed: Condvar::new(),
        }
    }

    fn earn(&self, states: usize) {
        let mut credit = lock(&self.credit);
        credit.states = credit.states.max(states);
        if credit.suffices() {
            self.changed.notify_one();
        }
    }

    fn close(&self, factor: usize) {
        let mut credit = lock(&self.credit);
        let earned = if credit.states < PATIENCE {
            0
        } else {
            credit.states
        };
        (credit.states, credit.is_final) = (earned.saturating_mul(factor), true);
        self.changed.notify_one();
    }

    fn wait_for(&self, states: usize) -> Outcome<()> {
        let mut credit = lock(&self.credit);
        (credit.wanted, credit.busy) = (states, credit.busy + credit.resumed.elapsed());
        let waited = self
            .changed
            .wait_while(credit, |it| !it.suffices() && !it.is_final);
        let mut credit = waited.unwrap_or_else(PoisonError::into_inner);
        credit.resumed = Instant::now();
        match credit.suffices() {
            true => Ok(()),
            false => Err(Failure::cancelled()),
        }
    }
}
