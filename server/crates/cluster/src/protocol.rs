//! The messages between a client, a listener and a job. Each is a length, and that many bytes.

use std::io::{self, Read, Write};

use procalg_explore::{Name, Sighting, Tally, decoded, encoded};
use procalg_spec::Failure;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

/// It grows whenever a message changes, or the form of a specification, between two releases.
const REVISION: u32 = 1;
const MAX_MESSAGE_BYTES: u32 = 1 << 30;

/// Why a link was opened.
#[derive(Serialize, Deserialize)]
pub(crate) enum Purpose {
    Job(Assignment),
    Peer(Meeting),
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Assignment {
    pub job: u128,
    /// That of the worker which gets it.
    pub index: usize,
    pub addresses: Vec<String>,
}

/// Of two workers of a job, the one with the higher index calls.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(crate) struct Meeting {
    pub job: u128,
    pub caller: usize,
    pub called: usize,
}

/// What a listener tells the process that it has started.
#[derive(Serialize, Deserialize)]
pub(crate) struct Setup {
    pub version: String,
    /// The inherited socket to each worker. There is none to itself.
    pub sockets: Vec<Option<u64>>,
}

/// From the client. Threads are counted within one worker.
#[derive(Serialize, Deserialize)]
pub(crate) enum Order {
    Start(Start),
    /// No later level is needed.
    Finish(u64),
    Stop,
    Reply {
        thread: usize,
        letter: Vec<u8>,
    },
    Retrace {
        thread: usize,
        state: u32,
    },
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Start {
    pub threads: usize,
    pub megabytes: Option<usize>,
    #[serde(with = "serde_bytes")]
    pub brief: Vec<u8>,
}

/// To the client.
#[derive(Serialize, Deserialize)]
pub(crate) enum Report {
    Ready {
        cores: usize,
    },
    /// It is also the job's sign of life.
    Load {
        states: u64,
        memory: u64,
        sent: u64,
    },
    Letter {
        thread: usize,
        #[serde(with = "serde_bytes")]
        letter: Vec<u8>,
    },
    /// No level after this one is needed.
    Found(u64),
    /// The first that a thread has met.
    Deadlock(Sighting),
    /// The last word of a thread on the search.
    Tally(Box<Tally>),
    /// With the state at which the run goes on.
    Retraced(Option<Name>),
    Lost {
        peer: usize,
        cause: String,
    },
    Failed(Failure),
}

/// The hashes of values depend on the size and the order of the bytes of a word.
pub(crate) fn version() -> String {
    let order = match cfg!(target_endian = "little") {
        true => "little",
        false => "big",
    };
    let (release, bits) = (env!("CARGO_PKG_VERSION"), usize::BITS);
    format!("{release} (protocol {REVISION}, {bits} bits, {order}-endian)")
}

pub(crate) fn framed(message: &impl Serialize) -> Vec<u8> {
    let bytes = encoded(message);
    let length = u32::try_from(bytes.len()).unwrap_or(u32::MAX);
    [&length.to_be_bytes()[..], &bytes].concat()
}

pub(crate) fn send(out: &mut impl Write, message: &impl Serialize) -> io::Result<()> {
    out.write_all(&framed(message))?;
    out.flush()
}

/// It takes no more memory than the bytes that really come.
pub(crate) fn receive<T: DeserializeOwned>(input: &mut impl Read) -> io::Result<T> {
    let mut length = [0; 4];
    input.read_exact(&mut length)?;
    let length = u32::from_be_bytes(length);
    if length > MAX_MESSAGE_BYTES {
        let message = format!("a message has more than {} MB", MAX_MESSAGE_BYTES >> 20);
        return Err(io::Error::new(io::ErrorKind::InvalidData, message));
    }
    let mut bytes = Vec::new();
    if input.take(length.into()).read_to_end(&mut bytes)? < length as usize {
        return Err(io::ErrorKind::UnexpectedEof.into());
    }
    decoded(&bytes).map_err(|failure| io::Error::new(io::ErrorKind::InvalidData, failure))
}
