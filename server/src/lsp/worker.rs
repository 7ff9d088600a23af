//! The thread that owns the workspace.
//!
//! It takes edits and requests strictly in the order in which they came, so a request sees just
//! the edits before it. When none waits, it lets the [`Publisher`] do a small piece of its work,
//! which the next edit interrupts.

use std::panic::{self, AssertUnwindSafe};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};

use procalg_spec::lock;
use salsa::CancellationToken;
use tokio::sync::oneshot;
use tower_lsp::jsonrpc::{ErrorCode, Result};
use tower_lsp::lsp_types::MessageType;

use super::findings::Findings;
use super::outbox::Outbox;
use super::publisher::Publisher;
use super::workspace::Workspace;
use super::{errors, exhaustion};
use crate::commands::memory;
use crate::files::Watch;

type Task = Box<dyn FnOnce(&mut Workspace) + Send>;

#[derive(Clone)]
pub struct Worker {
    tasks: Sender<Task>,
    outbox: Outbox,
    /// Fired by each edit.
    publishing: Interrupt,
    /// Fired by each edit and each request, as a background check can wait for both.
    checking: Interrupt,
}

/// Stops the database query that a piece of work is in.
#[derive(Clone, Default)]
struct Interrupt(Arc<Mutex<Option<CancellationToken>>>);

struct InterruptOnDrop(Interrupt);

impl Worker {
    pub fn start(outbox: Outbox) -> Self {
        let (tasks, queue) = mpsc::channel();
        let worker = Self {
            tasks,
            outbox,
            publishing: Interrupt::default(),
            checking: Interrupt::default(),
        };
        let thread = std::thread::Builder::new().name("workspace".to_owned());
        let own = worker.clone();
        let started = thread.stack_size(memory::stack_bytes());
        // Without the thread the queue is closed, and each request is answered with an error.
        drop(started.spawn(move || own.work(&queue)));
        worker
    }

    pub fn write(&self, change: impl FnOnce(&mut Workspace) + Send + 'static) {
        self.touch(change);
        self.publishing.fire();
        self.checking.fire();
    }

    /// Keeps what a tool has found out about a file.
    pub fn record(&self, path: String, change: impl FnOnce(&mut Findings, &str) + Send + 'static) {
        self.touch(|workspace| workspace.record(path, change));
    }

    /// Like [`Worker::write`], for what seldom changes a text, and so interrupts nothing.
    pub fn touch(&self, change: impl FnOnce(&mut Workspace) + Send + 'static) {
        drop(self.tasks.send(Box::new(change)));
    }

    /// The query takes its place in the queue at once. Dropping the future cancels it.
    pub fn read<T, Query>(&self, query: Query) -> impl Future<Output = Result<T>> + use<T, Query>
    where
        T: Send + 'static,
        Query: FnOnce(&Workspace) -> Result<T> + Send + 'static,
    {
        let (sender, receiver) = oneshot::channel();
        let interrupt = Interrupt::default();
        let guard = InterruptOnDrop(interrupt.clone());
        drop(self.tasks.send(Box::new(move |workspace| {
            if !sender.is_closed() {
                let result = interrupt.run(workspace, query);
                drop(sender.send(result.and_then(|result| result)));
            }
        })));
        self.checking.fire();
        async move {
            let _guard = guard;
            receiver.await.map_err(errors::internal)?
        }
    }

    fn work(&self, queue: &Receiver<Task>) {
        exhaustion::mark_vital();
        let worker = self.clone();
        let watch = Watch::start(move |change| worker.touch(|it| it.changed_on_disk(change)));
        let mut workspace = Workspace::new(watch);
        let mut publisher = Publisher::new(self.clone(), self.outbox.clone());
        loop {
            let outcome = match queue.recv_timeout(publisher.time_to_next_step()) {
                Ok(task) => catch(|| task(&mut workspace)),
                Err(RecvTimeoutError::Timeout) => {
                    let interrupt = match publisher.is_check_next() {
                        true => &self.checking,
                        false => &self.publishing,
                    };
                    interrupt.run(&mut workspace, |workspace| publisher.step(workspace))
                }
                Err(RecvTimeoutError::Disconnected) => return,
            };
            publisher.note(&mut workspace);
            match outcome {
                Ok(()) => {}
                Err(error) if error.code == ErrorCode::RequestCancelled => {
                    publisher.start_over(&workspace);
                }
                Err(error) => self.outbox.log(MessageType::ERROR, error.message),
            }
        }
    }
}

impl Interrupt {
    fn run<T>(&self, workspace: &mut Workspace, work: impl FnOnce(&Workspace) -> T) -> Result<T> {
        *lock(&self.0) = Some(workspace.fresh_cancellation_token());
        let result = catch(|| work(workspace));
        *lock(&self.0) = None;
        workspace.fresh_cancellation_token();
        result
    }

    fn fire(&self) {
        if let Some(token) = &*lock(&self.0) {
            token.cancel();
        }
    }
}

impl Drop for InterruptOnDrop {
    fn drop(&mut self) {
        self.0.fire();
    }
}

fn catch<T>(work: impl FnOnce() -> T) -> Result<T> {
    panic::catch_unwind(AssertUnwindSafe(work)).map_err(|panic| errors::from_panic(&*panic))
}

#[cfg(test)]
mod tests {
    use tower_lsp::LspService;

    use super::super::handlers::Handlers;
    use super::*;

    #[tokio::test]
    async fn a_request_that_panics_gets_an_error_and_the_next_is_answered() {
        let mut outbox = None;
        let _service = LspService::new(|client| {
            outbox = Some(Outbox::new(client.clone()));
            Handlers::new(client)
        });
        let worker = Worker::start(outbox.unwrap());
        let error = worker.read::<(), _>(|_| panic!("out of order")).await;
        assert!(error.unwrap_err().message.ends_with("out of order"));
        worker.write(|_| panic!("out of order"));
        assert_eq!(worker.read(|it| Ok(it.documents.len())).await, Ok(0));
    }
}
