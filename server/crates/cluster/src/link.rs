//! A connection on which both sides have proved that they hold the key, and all is encrypted.
//!
//! It speaks the Noise protocol, in frames of a 16-bit length and that many bytes. After the two
//! frames of the handshake each side gives its version, which also shows that the caller is no
//! recording. An empty text is a sign of life.

use std::fmt;
use std::io::{self, ErrorKind, Read, Write};
use std::net::{TcpStream, ToSocketAddrs};
use std::sync::Arc;
use std::time::{Duration, Instant};

use procalg_spec::{Code, Failure, Outcome};
use sha2::{Digest, Sha256};
use snow::{HandshakeState, StatelessTransportState};

use crate::protocol::version;

pub const KEY_VARIABLE: &str = "PROCALG_CLUSTER_KEY";

/// For connecting and the handshake together.
pub(crate) const HANDSHAKE: Duration = Duration::from_secs(4);
/// The other side is lost when nothing has come for this long.
pub(crate) const SILENCE: Duration = Duration::from_secs(6);
pub(crate) const HEARTBEAT: Duration = Duration::from_millis(500);

const PATTERN: &str = "Noise_NNpsk0_25519_AESGCM_SHA256";
const PROLOGUE: &[u8] = b"procalg cluster";
/// A public key and a tag.
const HANDSHAKE_BYTES: usize = 48;
const TAG_BYTES: usize = 16;
const MAX_FRAME_BYTES: usize = u16::MAX as usize;
const MAX_VERSION_BYTES: usize = 256;

/// It cannot be printed.
#[derive(Clone)]
pub struct Key([u8; 32]);

pub(crate) struct Link {
    pub sender: Sender,
    pub receiver: Receiver,
}

pub(crate) struct Sender {
    socket: Arc<TcpStream>,
    cipher: Arc<StatelessTransportState>,
    count: u64,
    frame: Vec<u8>,
}

/// It reads nothing past the frame at hand, so the socket can be handed on.
pub(crate) struct Receiver {
    socket: Arc<TcpStream>,
    cipher: Arc<StatelessTransportState>,
    count: u64,
    frame: Vec<u8>,
    text: io::Cursor<Vec<u8>>,
}

/// Why there is no link, or no longer. It displays as a sentence about the other side.
pub(crate) enum Fault {
    Broken(io::Error),
    Stranger,
    Key,
    Version(String),
}

impl Key {
    /// White space around it does not count, as it is often read from a file.
    pub fn from_environment() -> Outcome<Self> {
        let secret = std::env::var_os(KEY_VARIABLE).unwrap_or_default();
        match secret.as_encoded_bytes().trim_ascii() {
            [] => {
                let message = format!(
                    "{KEY_VARIABLE} is not set; give the client and every worker the same long, random text in it"
                );
                Err(Failure::new(Code::ClusterKey, message))
            }
            secret => Ok(Self(Sha256::digest(secret).into())),
        }
    }

    fn handshake(&self, is_caller: bool) -> HandshakeState {
        let start = || {
            let builder = snow::Builder::new(PATTERN.parse()?);
            let builder = builder.prologue(PROLOGUE)?.psk(0, &self.0)?;
            match is_caller {
                true => builder.build_initiator(),
                false => builder.build_responder(),
            }
        };
        start().expect("the pattern is built in, and needs only this key")
    }
}

impl Link {
    pub(crate) fn connect(address: &str, key: &Key) -> Result<Self, Fault> {
        let deadline = Instant::now() + HANDSHAKE;
        let mut outcome = Err(io::Error::other("its name has no address"));
        let candidates = Vec::from_iter(address.to_socket_addrs()?);
        for (rank, candidate) in candidates.iter().enumerate() {
            let patience = left_until(deadline)? / (candidates.len() - rank) as u32;
            outcome = TcpStream::connect_timeout(candidate, patience);
            if outcome.is_ok() {
                break;
            }
        }
        Self::call(Arc::new(outcome?), key, deadline)
    }

    pub(crate) fn call(
        socket: Arc<TcpStream>,
        key: &Key,
        deadline: Instant,
    ) -> Result<Self, Fault> {
        socket.set_nodelay(true)?;
        let mut handshake = key.handshake(true);
        write_handshake(&socket, &mut handshake)?;
        read_handshake(&socket, &mut handshake, deadline)?;
        Self::greet(socket, handshake, deadline)
    }

    pub(crate) fn answer(
        socket: Arc<TcpStream>,
        key: &Key,
        deadline: Instant,
    ) -> Result<Self, Fault> {
        socket.set_nodelay(true)?;
        let mut handshake = key.handshake(false);
        let read = read_handshake(&socket, &mut handshake, deadline);
        if let Err(Fault::Key) = read {
            // An empty frame tells the caller why it is turned away.
            _ = (&*socket).write_all(&[0, 0]);
        }
        read?;
        write_handshake(&socket, &mut handshake)?;
        Self::greet(socket, handshake, deadline)
    }

    pub(crate) fn socket(&self) -> Arc<TcpStream> {
        Arc::clone(&self.sender.socket)
    }

    fn greet(
        socket: Arc<TcpStream>,
        handshake: HandshakeState,
        deadline: Instant,
    ) -> Result<Self, Fault> {
        let cipher = handshake.into_stateless_transport_mode();
        let cipher = Arc::new(cipher.map_err(|_| Fault::Key)?);
        let mut sender = Sender {
            socket: Arc::clone(&socket),
            cipher: Arc::clone(&cipher),
            count: 0,
            frame: Vec::new(),
        };
        sender.write_all(version().as_bytes())?;
        let frame = read_short_frame(&socket, MAX_VERSION_BYTES, deadline)?;
        let mut text = [0; MAX_VERSION_BYTES];
        let length = cipher.read_message(0, &frame, &mut text);
        let other = String::from_utf8_lossy(&text[..length.map_err(|_| Fault::Key)?]);
        if other != version() {
            return Err(Fault::Version(other.into_owned()));
        }
        socket.set_read_timeout(Some(SILENCE))?;
        let receiver = Receiver {
            socket,
            cipher,
            count: 1,
            frame: Vec::new(),
            text: io::Cursor::default(),
        };
        Ok(Self { sender, receiver })
    }
}

fn write_handshake(mut socket: &TcpStream, handshake: &mut HandshakeState) -> io::Result<()> {
    let mut frame = [0; 2 + HANDSHAKE_BYTES];
    frame[1] = HANDSHAKE_BYTES as u8;
    let written = handshake.write_message(&[], &mut frame[2..]);
    written.map_err(|error| io::Error::other(error.to_string()))?;
    socket.write_all(&frame)
}

fn read_handshake(
    socket: &TcpStream,
    handshake: &mut HandshakeState,
    deadline: Instant,
) -> Result<(), Fault> {
    let frame = read_short_frame(socket, HANDSHAKE_BYTES, deadline)?;
    match (frame.len(), handshake.read_message(&frame, &mut [])) {
        (HANDSHAKE_BYTES, Ok(_)) => Ok(()),
        (0 | HANDSHAKE_BYTES, _) => Err(Fault::Key),
        _ => Err(Fault::Stranger),
    }
}

/// The deadline also holds for bytes that come one by one.
fn read_short_frame(
    mut socket: &TcpStream,
    most: usize,
    deadline: Instant,
) -> Result<Vec<u8>, Fault> {
    let mut read = |length: usize| {
        let (mut bytes, mut filled) = (vec![0; length], 0);
        while filled < length {
            socket.set_read_timeout(Some(left_until(deadline)?))?;
            match socket.read(&mut bytes[filled..]) {
                Ok(0) => return Err(io::Error::from(ErrorKind::UnexpectedEof)),
                Ok(count) => filled += count,
                Err(error) if error.kind() == ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        Ok(bytes)
    };
    let length = read(2)?;
    match usize::from(u16::from_be_bytes([length[0], length[1]])) {
        length if length > most => Err(Fault::Stranger),
        length => Ok(read(length)?),
    }
}

fn left_until(deadline: Instant) -> io::Result<Duration> {
    let left = deadline.saturating_duration_since(Instant::now());
    match left < Duration::from_millis(1) {
        true => Err(ErrorKind::TimedOut.into()),
        false => Ok(left),
    }
}

impl Sender {
    pub(crate) fn beat(&mut self) -> io::Result<()> {
        self.write(&[]).map(drop)
    }
}

impl Write for Sender {
    fn write(&mut self, text: &[u8]) -> io::Result<usize> {
        let text = &text[..text.len().min(MAX_FRAME_BYTES - TAG_BYTES)];
        let length = text.len() + TAG_BYTES;
        self.frame.resize(self.frame.len().max(2 + length), 0);
        self.frame[..2].copy_from_slice(&(length as u16).to_be_bytes());
        let sealed = self
            .cipher
            .write_message(self.count, text, &mut self.frame[2..]);
        sealed.map_err(|error| io::Error::other(error.to_string()))?;
        self.count += 1;
        (&*self.socket).write_all(&self.frame[..2 + length])?;
        Ok(text.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Receiver {
    fn read_frame(&mut self) -> io::Result<()> {
        let mut length = [0; 2];
        (&*self.socket).read_exact(&mut length)?;
        let length = usize::from(u16::from_be_bytes(length));
        self.frame.resize(length, 0);
        (&*self.socket).read_exact(&mut self.frame)?;
        self.text.set_position(0);
        let text = self.text.get_mut();
        text.resize(length.saturating_sub(TAG_BYTES), 0);
        if self
            .cipher
            .read_message(self.count, &self.frame, text)
            .is_err()
        {
            text.clear();
            let message = "its bytes were changed on the way";
            return Err(io::Error::new(ErrorKind::InvalidData, message));
        }
        self.count += 1;
        Ok(())
    }
}

impl Read for Receiver {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        while !into.is_empty() && self.text.position() == self.text.get_ref().len() as u64 {
            self.read_frame()?;
        }
        self.text.read(into)
    }
}

impl Fault {
    pub(crate) fn of_worker(&self, address: &str) -> Failure {
        let (code, verb) = match self {
            Self::Broken(_) => (Code::WorkerLost, "is lost"),
            Self::Key => (Code::ClusterKey, "cannot be used"),
            Self::Stranger | Self::Version(_) => (Code::WorkerRefused, "cannot be used"),
        };
        Failure::new(code, format!("the worker at {address} {verb}: {self}"))
    }
}

impl From<io::Error> for Fault {
    fn from(error: io::Error) -> Self {
        Self::Broken(error)
    }
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        use ErrorKind::*;
        match self {
            Self::Broken(error) => match error.kind() {
                TimedOut | WouldBlock => out.write_str("it is silent"),
                UnexpectedEof | ConnectionReset | ConnectionAborted | BrokenPipe => {
                    out.write_str("it has closed the connection")
                }
                ConnectionRefused => out.write_str("nothing listens there"),
                _ => error.fmt(out),
            },
            Self::Stranger => out.write_str("it does not speak procalg's protocol"),
            Self::Key => write!(out, "it holds another {KEY_VARIABLE}"),
            Self::Version(other) => {
                write!(out, "it is procalg {other}, and this is {}", version())
            }
        }
    }
}
