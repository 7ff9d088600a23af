//! The links between the processes of a job, as timely takes them.
//!
//! Timely panics when a connection breaks. So a link that breaks tells the client, and then never
//! returns: the client ends the job.

use std::io::{self, Read, Write};
use std::net::Shutdown;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Instant;

use procalg_spec::lock;
use timely::communication::allocator::zero_copy::stream::Stream;

use crate::inheritance::inherited;
use crate::job::report_last;
use crate::link::{Fault, HEARTBEAT, Key, Link, Receiver, SILENCE, Sender};
use crate::protocol::Report;

#[derive(Clone)]
pub(crate) struct Peer {
    index: usize,
    sender: Arc<Mutex<Sender>>,
    receiver: Arc<Mutex<Receiver>>,
}

/// To all other workers.
pub(crate) static SENT_BYTES: AtomicU64 = AtomicU64::new(0);

/// The listeners have shaken hands on these sockets. The jobs do so again, for keys of their own.
pub(crate) fn link_up(sockets: &[Option<u64>], key: &Key) -> Vec<Option<Peer>> {
    let own = sockets.iter().position(Option::is_none);
    let link = |index: usize| {
        let socket = Arc::new(inherited(sockets[index]?));
        // The other one may still be waiting for a third.
        let deadline = Instant::now() + 2 * SILENCE;
        let link = match own > Some(index) {
            true => Link::call(socket, key, deadline),
            false => Link::answer(socket, key, deadline),
        };
        Some(Peer::new(index, link.unwrap_or_else(|it| lose(index, it))))
    };
    thread::scope(|scope| {
        let links = (0..sockets.len()).map(|index| scope.spawn(move || link(index)));
        let links = Vec::from_iter(links).into_iter();
        links.map(|it| it.join().ok()?).collect()
    })
}

fn lose(peer: usize, fault: Fault) -> ! {
    let cause = fault.to_string();
    report_last(&Report::Lost { peer, cause })
}

impl Peer {
    fn new(index: usize, link: Link) -> Self {
        let sender = Arc::new(Mutex::new(link.sender));
        let beating = Arc::clone(&sender);
        thread::spawn(move || {
            loop {
                thread::sleep(HEARTBEAT);
                if let Err(error) = lock(&beating).beat() {
                    lose(index, error.into());
                }
            }
        });
        Self {
            index,
            sender,
            receiver: Arc::new(Mutex::new(link.receiver)),
        }
    }
}

impl Read for Peer {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let read = lock(&self.receiver).read(into);
        read.or_else(|error| lose(self.index, error.into()))
    }
}

impl Write for Peer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = lock(&self.sender).write(bytes);
        let count = written.unwrap_or_else(|error| lose(self.index, error.into()));
        SENT_BYTES.fetch_add(count as u64, Relaxed);
        Ok(count)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// It always blocks, and stays open until the process ends.
impl Stream for Peer {
    fn try_clone(&self) -> io::Result<Self> {
        Ok(self.clone())
    }

    fn set_nonblocking(&self, _: bool) -> io::Result<()> {
        Ok(())
    }

    fn shutdown(&self, _: Shutdown) -> io::Result<()> {
        Ok(())
    }
}
