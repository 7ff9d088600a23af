//! Long work: each job has a thread of its own, reports `$/progress`, and stops when cancelled.
//!
//! A job owns a flat specification and never the database, so editing goes on beside it.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use procalg_spec::{Control, Progress, WorkerLoad, lock};
use rustc_hash::FxHashMap;
use tokio::sync::oneshot;
use tokio::time::timeout;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::{self as lsp, ProgressToken, WorkDoneProgress};

use super::outbox::Outbox;
use super::{errors, exhaustion};
use crate::commands::memory;

/// Work that ends sooner shows no progress, unless the client asked for it.
const QUIET_TIME: Duration = Duration::from_millis(300);
const REPORT_INTERVAL: Duration = Duration::from_millis(150);

pub struct Jobs {
    outbox: Outbox,
    running: Mutex<FxHashMap<u64, (ProgressToken, Control)>>,
    count: AtomicU64,
}

/// How a job is shown while it runs.
#[derive(Clone)]
pub struct Display {
    pub title: String,
    pub token: Token,
}

#[derive(Clone)]
pub enum Token {
    /// The client sent this one with its request.
    Given(ProgressToken),
    /// The server asks the client to accept one of its own.
    Created,
    /// The job shows no progress.
    None,
}

/// Stops the work and ends its progress when dropped, which is how a request is cancelled.
struct Running<'a> {
    jobs: &'a Jobs,
    number: u64,
    token: ProgressToken,
    has_begun: bool,
}

/// What the work has reported since it was last shown.
#[derive(Default)]
struct Latest {
    progress: Option<Progress>,
    workers: Vec<WorkerLoad>,
}

impl Jobs {
    pub fn new(outbox: Outbox) -> Self {
        Self {
            outbox,
            running: Mutex::default(),
            count: AtomicU64::new(0),
        }
    }

    pub async fn run<T: Send + 'static>(
        &self,
        display: Display,
        work: impl FnOnce(&Control) -> T + Send + 'static,
    ) -> Result<T> {
        let latest = Arc::new(Mutex::new(Latest::default()));
        let (of_work, of_workers) = (Arc::clone(&latest), Arc::clone(&latest));
        let control = Control::with_listener(move |it| lock(&of_work).progress = Some(it))
            .with_worker_listener(move |it| lock(&of_workers).workers = it.to_vec());
        let mut running = self.register(&display.token, &control);
        let exhausted = exhaustion::lasting();
        let finished = spawn(move || work(&control));
        let result = tokio::select! {
            result = finished => result,
            () = exhausted => Err(errors::from_failure(&memory::refused())),
            never = running.show(&display, &latest) => match never {},
        };
        let has_begun = running.has_begun;
        drop(running);
        if has_begun {
            self.outbox.flush().await;
        }
        result
    }

    pub fn cancel(&self, token: &ProgressToken) {
        let running = lock(&self.running);
        let meant = running.values().filter(|(other, _)| other == token);
        meant.for_each(|(_, control)| control.cancel());
    }

    pub fn cancel_all(&self) {
        let running = lock(&self.running);
        running.values().for_each(|(_, control)| control.cancel());
    }

    fn register(&self, token: &Token, control: &Control) -> Running<'_> {
        let number = self.count.fetch_add(1, Ordering::Relaxed);
        let token = match token {
            Token::Given(token) => token.clone(),
            Token::Created | Token::None => ProgressToken::String(format!("procalg/{number}")),
        };
        lock(&self.running).insert(number, (token.clone(), control.clone()));
        Running {
            jobs: self,
            number,
            token,
            has_begun: false,
        }
    }
}

impl Running<'_> {
    async fn show(
        &mut self,
        display: &Display,
        latest: &Mutex<Latest>,
    ) -> std::convert::Infallible {
        if !self.is_accepted(&display.token).await {
            return std::future::pending().await;
        }
        self.has_begun = true;
        self.send(WorkDoneProgress::Begin(lsp::WorkDoneProgressBegin {
            title: display.title.clone(),
            cancellable: Some(true),
            ..Default::default()
        }));
        loop {
            tokio::time::sleep(REPORT_INTERVAL).await;
            let Latest { progress, workers } = std::mem::take(&mut *lock(latest));
            if let Some(progress) = progress {
                self.send(WorkDoneProgress::Report(report(progress, &workers)));
            }
        }
    }

    async fn is_accepted(&self, token: &Token) -> bool {
        if !matches!(token, Token::Created) {
            return matches!(token, Token::Given(_));
        }
        tokio::time::sleep(QUIET_TIME).await;
        let token = self.token.clone();
        let params = lsp::WorkDoneProgressCreateParams { token };
        let outbox = &self.jobs.outbox;
        let answer = outbox.request::<lsp::request::WorkDoneProgressCreate>(params);
        // A client that is slow to answer still gets the progress; only a refusal stops it.
        !matches!(timeout(QUIET_TIME, answer).await, Ok(Ok(Err(_))))
    }

    fn send(&self, value: WorkDoneProgress) {
        let params = lsp::ProgressParams {
            token: self.token.clone(),
            value: lsp::ProgressParamsValue::WorkDone(value),
        };
        let outbox = &self.jobs.outbox;
        outbox.notify::<lsp::notification::Progress>(params);
    }
}

impl Drop for Running<'_> {
    fn drop(&mut self) {
        if let Some((_, control)) = lock(&self.jobs.running).remove(&self.number) {
            control.cancel();
        }
        if self.has_begun {
            self.send(WorkDoneProgress::End(lsp::WorkDoneProgressEnd::default()));
        }
    }
}

fn report(progress: Progress, workers: &[WorkerLoad]) -> lsp::WorkDoneProgressReport {
    let total = progress.total.filter(|&total| total > 0);
    let share = total.map(|total| (progress.done.min(total) as f64 / total as f64 * 100.0) as u32);
    let mut message = format!("{}: {} {}", progress.phase, progress.done, progress.unit);
    message.extend(workers.iter().map(|it| format!("; {it}")));
    lsp::WorkDoneProgressReport {
        cancellable: Some(true),
        message: Some(message),
        percentage: share,
    }
}

/// Starts work on a thread with a large stack. A panic in it becomes an error.
fn spawn<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> impl Future<Output = Result<T>> {
    let (sender, receiver) = oneshot::channel();
    let thread = std::thread::Builder::new().name("job".to_owned());
    let started = thread.stack_size(memory::stack_bytes()).spawn(move || {
        let result = panic::catch_unwind(AssertUnwindSafe(work));
        // Nobody waits for a job that was cancelled.
        drop(sender.send(
            result.map_err(|panic| match memory::is_refused_stack(&*panic) {
                true => errors::from_failure(&memory::refused()),
                false => errors::from_panic(&*panic),
            }),
        ));
    });
    async move {
        started.map_err(|error| {
            let context = match exhaustion::has_stranded_work() {
                true => "an earlier command holds the memory until the server is restarted".into(),
                false => format!("cannot start a thread ({error})"),
            };
            errors::from_failure(&memory::refused().in_context(context))
        })?;
        receiver.await.map_err(errors::internal)?
    }
}

/// Lowers the priority of this thread and of those that it starts, so that an exploration on all
/// processors does not delay an edit. Only on Linux does a thread have a nice value of its own.
pub fn give_way_to_editing() {
    // If it is refused, the work still gets done.
    #[cfg(target_os = "linux")]
    let _ = rustix::process::nice(10);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[tokio::test]
    async fn a_panic_becomes_an_error_with_its_reason() {
        let error = spawn::<()>(|| panic!("out of order")).await.unwrap_err();
        assert!(error.message.ends_with("out of order"), "{error}");
    }
}
