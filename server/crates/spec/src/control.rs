//! The link between long work and whoever waits for it: cancelling one way, progress the other.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::{Code, Failure, Outcome, Remedy, lock};

/// Clones share one cancel flag. The default is never cancelled and reports to nobody.
#[derive(Clone, Default)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    listener: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    worker_listener: Option<WorkerListener>,
    outer: Option<Arc<Control>>,
    /// With one, the flag is set when the work has outgrown it.
    memory: Option<Arc<Memory>>,
    deadline: Option<Deadline>,
}

/// When the time for some work is over.
#[derive(Clone, Copy, Debug)]
pub struct Deadline {
    pub end: Instant,
    limit: Duration,
}

type WorkerListener = Arc<dyn Fn(&[WorkerLoad]) + Send + Sync>;

struct Memory {
    limit: MemoryLimit,
    culprit: Mutex<Option<Failure>>,
}

/// How many bytes some work may add to the process.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct MemoryLimit {
    pub total: usize,
    /// For the rewriting of one term, which is more likely endless than large.
    pub per_term: usize,
}

/// How far a phase of the work has come, such as "exploring", 20000 "states".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    pub phase: &'static str,
    pub done: u64,
    pub total: Option<u64>,
    pub unit: &'static str,
}

/// What one machine holds of a search on several.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct WorkerLoad {
    pub address: String,
    pub states: u64,
    pub memory_bytes: u64,
    /// To the other workers.
    pub sent_bytes: u64,
}

impl WorkerLoad {
    pub fn idle(address: &str) -> Self {
        Self {
            address: address.to_owned(),
            ..Self::default()
        }
    }
}

/// Such as "node1:7070: 20000 states, 12 MB".
impl std::fmt::Display for WorkerLoad {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (address, megabytes) = (crate::visible(&self.address), self.memory_bytes >> 20);
        write!(out, "{address}: {} states, {megabytes} MB", self.states)
    }
}

impl Deadline {
    pub fn after(limit: Duration) -> Self {
        let end = Instant::now() + limit;
        Self { end, limit }
    }

    /// `latest` is how far the work has come.
    pub fn failure(self, latest: Option<Progress>) -> Failure {
        let stage = latest.map(|it| format!(" while {}, at {} {}", it.phase, it.done, it.unit));
        let (seconds, stage) = (self.limit.as_secs_f64(), stage.unwrap_or_default());
        let message = format!("no answer within {seconds} s{stage}");
        Failure::new(Code::TimeLimit, message).with_remedy(Remedy::RaiseTimeLimit)
    }
}

impl Control {
    /// The listener may be called often and from any thread, so it does its own throttling.
    pub fn with_listener(listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self {
            cancelled: Arc::default(),
            listener: Some(Arc::new(listener)),
            worker_listener: None,
            outer: None,
            memory: None,
            deadline: None,
        }
    }

    #[must_use]
    pub fn with_worker_listener(
        self,
        listener: impl Fn(&[WorkerLoad]) + Send + Sync + 'static,
    ) -> Self {
        Self {
            worker_listener: Some(Arc::new(listener)),
            ..self
        }
    }

    /// For a part of the work, which can also be cancelled alone. Both listeners hear of it.
    pub fn nested(&self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self {
            outer: Some(Arc::new(self.clone())),
            ..Self::with_listener(listener)
        }
    }

    /// Whoever measures the memory cancels the result when the work outgrows the limit.
    #[must_use]
    pub fn with_memory_limit(self, limit: MemoryLimit) -> Self {
        let culprit = Mutex::default();
        Self {
            memory: Some(Arc::new(Memory { limit, culprit })),
            ..self
        }
    }

    /// Whoever measures the memory also cancels the work when its time is over.
    #[must_use]
    pub fn with_deadline(self, deadline: Option<Deadline>) -> Self {
        Self { deadline, ..self }
    }

    pub fn deadline(&self) -> Option<Deadline> {
        self.chain().find_map(|it| it.deadline)
    }

    pub fn is_overdue(&self) -> bool {
        self.deadline().is_some_and(|it| it.end <= Instant::now())
    }

    /// The innermost one.
    pub fn memory_limit(&self) -> Option<MemoryLimit> {
        Some(self.memory()?.limit)
    }

    /// The limit for which the work is cancelled, unless it is also cancelled from further out.
    pub fn outgrown_limit(&self) -> Option<MemoryLimit> {
        let cancelled = self
            .chain()
            .filter(|it| it.cancelled.load(Ordering::Relaxed));
        Some(cancelled.last()?.memory.as_ref()?.limit)
    }

    /// Notes the failure of a part of the work that has taken too much memory. Work that tries
    /// another way after it is soon cancelled, and could no longer tell why.
    pub fn blame(&self, failure: &Failure) {
        if let Some(memory) = self.memory() {
            *lock(&memory.culprit) = Some(failure.clone());
        }
    }

    /// The failure that was [blamed](Self::blame) last.
    pub fn culprit(&self) -> Option<Failure> {
        lock(&self.memory()?.culprit).clone()
    }

    fn memory(&self) -> Option<&Memory> {
        self.chain().find_map(|it| it.memory.as_deref())
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    #[inline]
    pub fn is_cancelled(&self) -> bool {
        self.chain().any(|it| it.cancelled.load(Ordering::Relaxed))
    }

    /// Long work calls this, or [`Control::report`], at least every few milliseconds.
    #[inline]
    pub fn check(&self) -> Outcome<()> {
        if self.is_cancelled() {
            return Err(Failure::cancelled());
        }
        Ok(())
    }

    /// Tells the listener, and checks for cancellation.
    pub fn report(&self, progress: Progress) -> Outcome<()> {
        for listener in self.chain().filter_map(|it| it.listener.as_ref()) {
            listener(progress);
        }
        self.check()
    }

    pub fn report_workers(&self, loads: &[WorkerLoad]) {
        let listeners = self.chain().filter_map(|it| it.worker_listener.as_ref());
        listeners.for_each(|listener| listener(loads));
    }

    #[inline]
    fn chain(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |it| it.outer.as_deref())
    }
}

impl std::fmt::Debug for Control {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = formatter.debug_struct("Control");
        fields.field("cancelled", &self.is_cancelled()).finish()
    }
}
