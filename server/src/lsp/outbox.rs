//! Messages to the client, from any thread.

use futures::future::BoxFuture;
use tokio::runtime::Handle;
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinHandle;
use tower_lsp::Client;
use tower_lsp::jsonrpc::Result;
use tower_lsp::lsp_types::notification::{LogMessage, Notification, ShowMessage};
use tower_lsp::lsp_types::request::Request;
use tower_lsp::lsp_types::{LogMessageParams, MessageType, ShowMessageParams};

#[derive(Clone)]
pub struct Outbox {
    client: Client,
    runtime: Handle,
    queue: mpsc::UnboundedSender<BoxFuture<'static, ()>>,
}

impl Outbox {
    /// Must be called inside the runtime.
    pub fn new(client: Client) -> Self {
        let (queue, mut sendings) = mpsc::unbounded_channel::<BoxFuture<'static, ()>>();
        let runtime = Handle::current();
        runtime.spawn(async move {
            while let Some(sending) = sendings.recv().await {
                sending.await;
            }
        });
        Self {
            client,
            runtime,
            queue,
        }
    }

    /// Notifications arrive in the order of these calls.
    pub fn notify<N: Notification + 'static>(&self, params: N::Params)
    where
        N::Params: Send,
    {
        let client = self.client.clone();
        self.enqueue(async move { client.send_notification::<N>(params).await });
    }

    pub fn show(&self, typ: MessageType, message: impl Into<String>) {
        let message = message.into();
        self.notify::<ShowMessage>(ShowMessageParams { typ, message });
    }

    pub fn log(&self, typ: MessageType, message: impl Into<String>) {
        let message = message.into();
        self.notify::<LogMessage>(LogMessageParams { typ, message });
    }

    /// Waits until the notifications so far are on their way.
    pub async fn flush(&self) {
        let (done, flushed) = oneshot::channel();
        self.enqueue(async move { done.send(()).unwrap_or_default() });
        flushed.await.unwrap_or_default();
    }

    /// The request lives in a task of its own, so the handle may be dropped: tower-lsp panics if
    /// an answer comes that nobody waits for.
    pub fn request<R: Request + 'static>(&self, params: R::Params) -> JoinHandle<Result<R::Result>>
    where
        R::Params: Send,
        R::Result: Send,
    {
        let client = self.client.clone();
        self.runtime
            .spawn(async move { client.send_request::<R>(params).await })
    }

    fn enqueue(&self, sending: impl Future<Output = ()> + Send + 'static) {
        // The queue closes only when the server stops, and then nobody listens.
        self.queue.send(Box::pin(sending)).unwrap_or_default();
    }
}
