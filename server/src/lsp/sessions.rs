//! The simulations or proofs that are under way, each on the version of the text that it started
//! with.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use procalg_spec::{Code, lock};

use tower_lsp::jsonrpc::Result;

use super::commands::Target;
use super::errors;

/// A client may forget to stop a session, so only the ones that were used last are kept.
const MAX_SESSIONS: usize = 16;

pub struct Sessions<T> {
    /// What messages call a session.
    noun: &'static str,
    table: Mutex<Table<T>>,
}

pub struct Handle<T> {
    id: u64,
    pub target: Target,
    /// The lock is fair, so the commands for one session run in the order in which they came.
    pub session: Arc<tokio::sync::Mutex<T>>,
}

struct Table<T> {
    /// The one that was used last is at the back.
    live: VecDeque<Arc<Handle<T>>>,
    last_id: u64,
}

impl<T> Sessions<T> {
    pub fn new(noun: &'static str) -> Self {
        let table = Mutex::new(Table {
            live: VecDeque::new(),
            last_id: 0,
        });
        Self { noun, table }
    }

    /// Gives its id.
    pub fn insert(&self, target: Target, session: T) -> u64 {
        let mut table = lock(&self.table);
        table.last_id += 1;
        let handle = Arc::new(Handle {
            id: table.last_id,
            target,
            session: Arc::new(tokio::sync::Mutex::new(session)),
        });
        table.live.push_back(handle);
        if table.live.len() > MAX_SESSIONS {
            table.live.pop_front();
        }
        table.last_id
    }

    pub fn get(&self, id: u64) -> Result<Arc<Handle<T>>> {
        let handle = self.take(id)?;
        lock(&self.table).live.push_back(handle.clone());
        Ok(handle)
    }

    pub fn stop(&self, id: u64) -> Result<()> {
        self.take(id).map(drop)
    }

    fn take(&self, id: u64) -> Result<Arc<Handle<T>>> {
        let noun = self.noun;
        let live = &mut lock(&self.table).live;
        let index = live.iter().position(|it| it.id == id);
        index.and_then(|index| live.remove(index)).ok_or_else(|| {
            let message = format!(
                "There is no {noun} {id}. It may have been stopped, or have made room: only the \
                 {MAX_SESSIONS} that were used last are kept. Start it again."
            );
            errors::refused(Code::UnknownSession, message)
        })
    }
}
