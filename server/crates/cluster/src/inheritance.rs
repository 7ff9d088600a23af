//! Hands sockets to a child process.

use std::io;
use std::net::TcpStream;
use std::process::{Child, Command};
use std::sync::Mutex;

use procalg_spec::lock;
use socket2::SockRef;

/// Held while sockets can be inherited, so that no other child gets them.
static SPAWNING: Mutex<()> = Mutex::new(());

/// Starts a process that has these sockets, under their [`number`]s.
pub(crate) fn spawn(command: &mut Command, sockets: &[&TcpStream]) -> io::Result<Child> {
    let _alone = lock(&SPAWNING);
    let set_all = |is_on| sockets.iter().try_for_each(|it| set_inherited(it, is_on));
    let child = set_all(true).and_then(|()| command.spawn());
    // At worst the next child has them too, and does not know it.
    _ = set_all(false);
    child
}

#[cfg(unix)]
fn set_inherited(socket: &TcpStream, is_on: bool) -> io::Result<()> {
    SockRef::from(socket).set_cloexec(!is_on)
}

#[cfg(windows)]
fn set_inherited(socket: &TcpStream, is_on: bool) -> io::Result<()> {
    SockRef::from(socket).set_no_inherit(!is_on)
}

#[cfg(unix)]
pub(crate) fn number(socket: &TcpStream) -> u64 {
    std::os::fd::AsRawFd::as_raw_fd(socket) as u64
}

#[cfg(windows)]
pub(crate) fn number(socket: &TcpStream) -> u64 {
    std::os::windows::io::AsRawSocket::as_raw_socket(socket)
}

/// For each number that the listener has given, once.
#[allow(unsafe_code)]
pub(crate) fn inherited(number: u64) -> TcpStream {
    // SAFETY: The listener has left this socket open for this process, in which nothing else owns it.
    unsafe {
        #[cfg(unix)]
        return std::os::fd::FromRawFd::from_raw_fd(number as _);
        #[cfg(windows)]
        return std::os::windows::io::FromRawSocket::from_raw_socket(number);
    }
}
