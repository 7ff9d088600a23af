//! The language server: a thin shell that translates between the protocol and `procalg_ide`.
//!
//! Three kinds of thread take part. The main one runs tokio and tower-lsp, and does no analysis.
//! The [`worker`] owns the database, and takes edits and requests in the order in which they
//! came. Each of the [`jobs`], such as an exploration, has a thread of its own.

mod assertions;
mod basis;
mod capabilities;
mod checks;
mod commands;
mod convert;
mod dialogue;
mod document;
mod editor;
mod edits;
mod errors;
mod exhaustion;
mod findings;
mod fixes;
mod formula_files;
mod framing;
mod handlers;
mod history;
mod in_order;
mod jobs;
mod lenses;
mod outbox;
mod places;
mod positions;
mod proof_files;
mod proofs;
mod publisher;
mod questions;
mod reports;
mod requests;
mod sessions;
mod settings;
mod simulations;
mod tools;
mod uris;
mod worker;
mod workspace;

use std::process::ExitCode;
use std::time::Duration;

use tokio::io::{AsyncWriteExt, DuplexStream};
use tokio::sync::mpsc;
use tower_lsp::{LspService, Server};

pub use commands::schema;
use framing::{Incoming, Stage};
use handlers::Handlers;
use in_order::InOrder;

/// How long requests in flight may still take once the client has left.
const GRACE: Duration = Duration::from_millis(500);
const PARENT_INTERVAL: Duration = Duration::from_secs(1);
const PIPE_BYTES: usize = 1 << 20;

/// Serves one editor on standard input and output, until it sends `exit` or goes away.
pub fn serve() -> ExitCode {
    exhaustion::prepare();
    let mut builder = tokio::runtime::Builder::new_current_thread();
    let runtime = match builder.enable_time().build() {
        Ok(runtime) => runtime,
        Err(error) => {
            eprintln!("error: the server cannot start: {error}");
            return ExitCode::FAILURE;
        }
    };
    let was_shut_down = runtime.block_on(converse());
    // Threads that are still busy end with the process.
    runtime.shutdown_background();
    crate::files::discard_unfinished(|_| {});
    ExitCode::from(u8::from(!was_shut_down))
}

/// Returns whether the client sent `shutdown` before it left.
async fn converse() -> bool {
    let (service, socket) = LspService::build(Handlers::new)
        .custom_method("window/workDoneProgress/cancel", Handlers::cancel_progress)
        .finish();
    let (pipe, input) = tokio::io::duplex(PIPE_BYTES);
    let server = Server::new(input, tokio::io::stdout(), socket).concurrency_level(usize::MAX);
    let server = tokio::spawn(server.serve(InOrder(service)));
    let was_shut_down = forward_input(pipe).await;
    drop(tokio::time::timeout(GRACE, server).await);
    was_shut_down
}

async fn forward_input(mut pipe: DuplexStream) -> bool {
    let (sender, mut messages) = mpsc::unbounded_channel();
    let reader = sender.clone();
    std::thread::spawn(move || {
        exhaustion::mark_vital();
        let mut input = std::io::stdin().lock();
        while let Ok(Some(message)) = framing::read(&mut input)
            && reader.send(message).is_ok()
        {}
        drop(reader.send(Incoming::Exit));
    });
    let mut was_shut_down = false;
    while let Some(Incoming::Message { frame, stage }) = messages.recv().await {
        match stage {
            Some(Stage::Started(client)) => drop(tokio::spawn(exit_with(client, sender.clone()))),
            Some(Stage::ShutDown) => was_shut_down = true,
            None => {}
        }
        if pipe.write_all(&frame).await.is_err() {
            break;
        }
    }
    was_shut_down
}

/// Another child of an editor that was killed may still hold the server's standard input open.
async fn exit_with(client: u64, messages: mpsc::UnboundedSender<Incoming>) {
    if parent_process() != Some(client) {
        return;
    }
    while parent_process() == Some(client) {
        tokio::time::sleep(PARENT_INTERVAL).await;
    }
    drop(messages.send(Incoming::Exit));
}

fn parent_process() -> Option<u64> {
    #[cfg(unix)]
    return Some(std::os::unix::process::parent_id().into());
    #[cfg(not(unix))]
    None
}
