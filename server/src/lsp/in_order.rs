//! A layer around tower-lsp's service that starts each handler the moment its message is read.
//!
//! A handler runs up to its first `.await` before the next message is looked at, however many
//! others are in flight. So edits keep their order, and a cancellation never waits in a queue.

use std::panic::AssertUnwindSafe;
use std::task::{Context, Poll};

use futures::FutureExt;
use futures::future::{self, BoxFuture};
use tower_lsp::jsonrpc::{Error, Request, Response};
use tower_lsp::{ExitedError, LspService};
use tower_service::Service;

use super::errors;
use super::framing::MALFORMED;
use super::handlers::Handlers;

pub struct InOrder(pub LspService<Handlers>);

impl Service<Request> for InOrder {
    type Response = Option<Response>;
    type Error = ExitedError;
    type Future = BoxFuture<'static, Result<Self::Response, Self::Error>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), Self::Error>> {
        self.0.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> Self::Future {
        if request.method() == MALFORMED {
            return future::ok(refusal(request)).boxed();
        }
        let id = request.id().cloned();
        let handler = AssertUnwindSafe(self.0.call(request)).catch_unwind();
        let mut reply = handler
            .map(|outcome| {
                let error = match outcome {
                    Ok(Ok(None)) => Error::method_not_found(),
                    Ok(reply) => return reply,
                    Err(panic) => errors::from_panic(&*panic),
                };
                // A notification has no id, and gets no reply.
                Ok(id.map(|id| Response::from_error(id, error)))
            })
            .boxed();
        match (&mut reply).now_or_never() {
            Some(reply) => future::ready(reply).boxed(),
            None => reply,
        }
    }
}

fn refusal(request: Request) -> Option<Response> {
    let (_, id, error) = request.into_parts();
    let error = error.and_then(|error| serde_json::from_value(error).ok());
    let error = error.unwrap_or_else(Error::invalid_request);
    id.map(|id| Response::from_error(id, error))
}
