//! The part of a worker that lasts. It admits those who hold the key, links up with the other
//! workers of a job, starts a process for it, and passes on what that and the client say.

use std::collections::{HashMap, VecDeque};
use std::io::{self, BufReader};
use std::net::{Shutdown, SocketAddr, TcpListener, TcpStream};
use std::process::{Command, Stdio};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use procalg_spec::{Code, Failure, lock};

use crate::inheritance;
use crate::link::{Fault, HANDSHAKE, Key, Link};
use crate::protocol::{Assignment, Meeting, Purpose, Report, Setup, receive, send, version};

pub struct Listener<'a> {
    key: Key,
    /// Makes a process that runs a [`Job`](crate::Job).
    job_command: &'a (dyn Fn() -> Command + Sync),
    log: &'a (dyn Fn(SocketAddr, Notice) + Sync),
    /// The connections that have not proved anything yet, oldest first.
    unproved: Mutex<VecDeque<Arc<TcpStream>>>,
    /// The links from other workers that no job has taken.
    callers: Mutex<HashMap<Meeting, Arc<TcpStream>>>,
    callers_changed: Condvar,
}

/// What has become of a connection.
pub enum Notice {
    Refused(String),
    JobStarted,
    JobEnded,
}

/// One more takes the place of the oldest, so that silent connections cannot keep a client out.
const MAX_UNPROVED: usize = 128;
/// After a connection could not be accepted, as when no file descriptor is left.
const PAUSE: Duration = Duration::from_millis(50);
const RELAY_BYTES: usize = 1 << 16;

impl<'a> Listener<'a> {
    pub fn new(
        key: Key,
        job_command: &'a (dyn Fn() -> Command + Sync),
        log: &'a (dyn Fn(SocketAddr, Notice) + Sync),
    ) -> Self {
        Self {
            key,
            job_command,
            log,
            unproved: Mutex::default(),
            callers: Mutex::default(),
            callers_changed: Condvar::new(),
        }
    }

    pub fn serve(&self, listener: &TcpListener) -> ! {
        thread::scope(|scope| {
            loop {
                let Ok((socket, address)) = listener.accept() else {
                    thread::sleep(PAUSE);
                    continue;
                };
                let socket = self.admit(socket);
                // Without a thread it waits among the unproved until it is pushed out.
                _ = thread::Builder::new().spawn_scoped(scope, move || {
                    if let Err(fault) = self.attend(socket, address) {
                        (self.log)(address, Notice::Refused(fault.to_string()));
                    }
                });
            }
        })
    }

    fn admit(&self, socket: TcpStream) -> Arc<TcpStream> {
        let (socket, mut unproved) = (Arc::new(socket), lock(&self.unproved));
        unproved.push_back(Arc::clone(&socket));
        if unproved.len() > MAX_UNPROVED
            && let Some(oldest) = unproved.pop_front()
        {
            _ = oldest.shutdown(Shutdown::Both);
        }
        socket
    }

    fn attend(&self, socket: Arc<TcpStream>, address: SocketAddr) -> Result<(), Fault> {
        let link = Link::answer(Arc::clone(&socket), &self.key, Instant::now() + HANDSHAKE);
        lock(&self.unproved).retain(|it| !Arc::ptr_eq(it, &socket));
        let mut link = link?;
        match receive(&mut link.receiver)? {
            Purpose::Peer(meeting) => self.hold(meeting, socket),
            Purpose::Job(assignment) => {
                (self.log)(address, Notice::JobStarted);
                // If this fails, the client is gone.
                _ = self.run(&assignment, link);
                (self.log)(address, Notice::JobEnded);
            }
        }
        Ok(())
    }

    /// Keeps the link of another worker until its job takes it, or is not going to.
    fn hold(&self, meeting: Meeting, socket: Arc<TcpStream>) {
        let mut callers = lock(&self.callers);
        callers.insert(meeting, socket);
        self.callers_changed.notify_all();
        let changed = &self.callers_changed;
        let waited = changed.wait_timeout_while(callers, HANDSHAKE, |it| it.contains_key(&meeting));
        let (mut callers, _) = waited.unwrap_or_else(PoisonError::into_inner);
        callers.remove(&meeting);
    }

    fn meet(&self, assignment: &Assignment, peer: usize) -> Result<Arc<TcpStream>, Fault> {
        let meeting = Meeting {
            job: assignment.job,
            caller: assignment.index.max(peer),
            called: assignment.index.min(peer),
        };
        if meeting.called == peer {
            let mut link = Link::connect(&assignment.addresses[peer], &self.key)?;
            send(&mut link.sender, &Purpose::Peer(meeting))?;
            return Ok(link.socket());
        }
        // It waits longer than the caller tries, who can tell more of what went wrong.
        let (callers, patience) = (lock(&self.callers), HANDSHAKE + HANDSHAKE / 4);
        let changed = &self.callers_changed;
        let waited = changed.wait_timeout_while(callers, patience, |it| !it.contains_key(&meeting));
        let (mut callers, _) = waited.unwrap_or_else(PoisonError::into_inner);
        changed.notify_all();
        let silence = || io::Error::from(io::ErrorKind::TimedOut).into();
        callers.remove(&meeting).ok_or_else(silence)
    }

    /// A socket to each other worker. The client hears at once of each that cannot be had.
    fn meet_all(&self, assignment: &Assignment, client: &mut Link) -> Vec<Option<Arc<TcpStream>>> {
        let client = &Mutex::new(&mut client.sender);
        let meet = |peer| {
            let lost = |fault: Fault| {
                let cause = fault.to_string();
                _ = send(*lock(client), &Report::Lost { peer, cause });
            };
            let met = (peer != assignment.index).then(|| self.meet(assignment, peer));
            met?.map_err(lost).ok()
        };
        thread::scope(|scope| {
            let peers = 0..assignment.addresses.len();
            let meetings = Vec::from_iter(peers.map(|peer| scope.spawn(move || meet(peer))));
            meetings.into_iter().map(|it| it.join().ok()?).collect()
        })
    }

    fn run(&self, assignment: &Assignment, mut client: Link) -> io::Result<()> {
        let peers = self.meet_all(assignment, &mut client);
        let sockets = Vec::from_iter(peers.iter().flatten().map(|it| &**it));
        if sockets.len() + 1 != peers.len() {
            return await_hanging_up(client);
        }
        client.sender.beat()?;
        let mut command = (self.job_command)();
        command.stdin(Stdio::piped()).stdout(Stdio::piped());
        let mut child = match inheritance::spawn(&mut command, &sockets) {
            Ok(child) => child,
            Err(error) => {
                let message = format!("it cannot start a process ({error})");
                let failure = Failure::new(Code::WorkerLost, message);
                send(&mut client.sender, &Report::Failed(failure))?;
                return await_hanging_up(client);
            }
        };
        let number = |it: Option<Arc<TcpStream>>| Some(inheritance::number(&*it?));
        let setup = Setup {
            version: version(),
            sockets: peers.into_iter().map(number).collect(),
        };
        let pipes = child.stdin.take().zip(child.stdout.take());
        let (mut orders, reports) = pipes.expect("both are piped");
        let (socket, mut sender, mut receiver) = (client.socket(), client.sender, client.receiver);
        thread::scope(|scope| {
            scope.spawn(|| {
                let mut reports = BufReader::with_capacity(RELAY_BYTES, reports);
                _ = io::copy(&mut reports, &mut sender);
                _ = socket.shutdown(Shutdown::Write);
            });
            _ = send(&mut orders, &setup).and_then(|()| io::copy(&mut receiver, &mut orders));
            _ = socket.shutdown(Shutdown::Both);
            _ = child.kill();
        });
        child.wait().map(drop)
    }
}

/// Closing a socket that has unread bytes could take the last report with it.
fn await_hanging_up(mut client: Link) -> io::Result<()> {
    io::copy(&mut client.receiver, &mut io::sink()).map(drop)
}
