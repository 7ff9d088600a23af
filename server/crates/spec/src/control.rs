//! The link between long work and whoever waits for it: cancelling one way, progress the other.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::{Failure, Outcome};

/// Clones share one cancel flag. The default is never cancelled and reports to nobody.
#[derive(Clone, Default)]
pub struct Control {
    cancelled: Arc<AtomicBool>,
    listener: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
    outer: Option<Arc<Control>>,
}

/// How far a phase of the work has come, such as "exploring", 20000 "states".
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    pub phase: &'static str,
    pub done: u64,
    pub total: Option<u64>,
    pub unit: &'static str,
}

impl Control {
    /// The listener may be called often and from any thread, so it does its own throttling.
    pub fn with_listener(listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self {
            cancelled: Arc::default(),
            listener: Some(Arc::new(listener)),
            outer: None,
        }
    }

    /// For a part of the work, which can also be cancelled alone. Both listeners hear of it.
    pub fn nested(&self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        Self {
            outer: Some(Arc::new(self.clone())),
            ..Self::with_listener(listener)
        }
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
