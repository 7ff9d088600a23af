//! Those who lack the key or the protocol, and what the wire shows.

use std::io::{Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use sha2::{Digest, Sha256};
use snow::{HandshakeState, TransportState};

use super::faults::{GRID, assert_error, assert_serve};
use super::workers::{KEY, Worker, answer_of, ask, eventually, on, start};
use crate::folder::Folder;

/// The protocol as `docs/cluster.md` gives it.
fn handshake(is_caller: bool) -> HandshakeState {
    let key: [u8; 32] = Sha256::digest(KEY).into();
    let builder = snow::Builder::new("Noise_NNpsk0_25519_AESGCM_SHA256".parse().unwrap());
    let builder = builder
        .prologue(b"procalg cluster")
        .unwrap()
        .psk(0, &key)
        .unwrap();
    match is_caller {
        true => builder.build_initiator().unwrap(),
        false => builder.build_responder().unwrap(),
    }
}

fn write_frame(mut socket: &TcpStream, fill: impl FnOnce(&mut [u8]) -> Result<usize, snow::Error>) {
    let mut frame = [0; 1024];
    let length = fill(&mut frame).unwrap();
    socket.write_all(&(length as u16).to_be_bytes()).unwrap();
    socket.write_all(&frame[..length]).unwrap();
}

fn read_frame(mut socket: &TcpStream) -> Vec<u8> {
    let mut length = [0; 2];
    socket.read_exact(&mut length).unwrap();
    let mut frame = vec![0; u16::from_be_bytes(length).into()];
    socket.read_exact(&mut frame).unwrap();
    frame
}

/// Also gives the version of the other side.
fn shake_hands(socket: &TcpStream, is_caller: bool) -> (TransportState, Vec<u8>) {
    let mut state = handshake(is_caller);
    for _ in 0..2 {
        match state.is_my_turn() {
            true => write_frame(socket, |frame| state.write_message(&[], frame)),
            false => _ = state.read_message(&read_frame(socket), &mut []).unwrap(),
        }
    }
    let (mut cipher, mut version) = (state.into_transport_mode().unwrap(), [0; 256]);
    let length = cipher
        .read_message(&read_frame(socket), &mut version)
        .unwrap();
    (cipher, version[..length].to_vec())
}

#[track_caller]
fn assert_refused(worker: &Worker, words: &str, visit: impl FnOnce(&TcpStream)) {
    let mut socket = TcpStream::connect(&worker.address).unwrap();
    socket
        .set_read_timeout(Some(Duration::from_secs(60)))
        .unwrap();
    let line = format!("refused {}: {words}", socket.local_addr().unwrap());
    visit(&socket);
    let ending = socket.read_to_end(&mut Vec::new()).map_err(|it| it.kind());
    assert_ne!(ending, Err(std::io::ErrorKind::WouldBlock));
    eventually(&line, || worker.log().contains(&line).then_some(()));
}

/// Passes on its first so many connections, and keeps their bytes.
fn relay(to: &str, connections: usize) -> (String, Arc<Mutex<Vec<u8>>>) {
    let (listener, to) = (TcpListener::bind("127.0.0.1:0").unwrap(), to.to_owned());
    let (address, seen) = (
        listener.local_addr().unwrap(),
        Arc::new(Mutex::new(Vec::new())),
    );
    let kept = Arc::clone(&seen);
    let pass_on = move |mut from: TcpStream, mut to: TcpStream| {
        let (seen, mut bytes) = (Arc::clone(&kept), [0; 4096]);
        thread::spawn(move || {
            while let Ok(count @ 1..) = from.read(&mut bytes) {
                seen.lock().unwrap().extend(&bytes[..count]);
                _ = to.write_all(&bytes[..count]);
            }
            _ = to.shutdown(Shutdown::Both);
        });
    };
    thread::spawn(move || {
        for caller in listener.incoming().flatten().take(connections) {
            let called = TcpStream::connect(&to).unwrap();
            pass_on(caller.try_clone().unwrap(), called.try_clone().unwrap());
            pass_on(called, caller);
        }
    });
    (address.to_string(), seen)
}

#[test]
fn a_wrong_or_missing_key_is_refused() {
    let (folder, workers) = (Folder::with("a.acs", GRID), [Worker::new()]);
    let command = format!("explore a.acs Small {}", on(&workers));
    let with = |key, command| answer_of(start(&folder, key, command));
    assert_error(
        with("guess", &command),
        2,
        "cluster-key",
        &[&workers[0].address],
    );
    assert_error(with("", &command), 2, "cluster-key", &["is not set"]);
    assert_error(with(" ", "worker"), 2, "cluster-key", &["is not set"]);
    assert_eq!(with(&format!("{KEY}\r\n"), &command).0, 0);
    let log = workers[0].log();
    assert!(log.contains("another PROCALG_CLUSTER_KEY"), "{log}");
    assert!(!log.contains(KEY) && !log.contains("guess"), "{log}");
}

#[test]
fn a_worker_refuses_strangers_and_goes_on_serving() {
    let (folder, workers) = (Folder::with("a.acs", GRID), [Worker::new()]);
    let (worker, stranger) = (&workers[0], "it does not speak");
    let sending = |bytes: &'static [u8]| move |mut it: &TcpStream| it.write_all(bytes).unwrap();
    assert_refused(worker, stranger, sending(b"GET / HTTP/1.1\r\n\r\n"));
    assert_refused(worker, stranger, sending(&[0xFF, 0xFF]));
    assert_refused(worker, "it is procalg 0.0.1, and this is", |socket| {
        let (mut cipher, _) = shake_hands(socket, true);
        write_frame(socket, |frame| cipher.write_message(b"0.0.1", frame));
    });
    assert_refused(worker, "a message has more than", |socket| {
        let (mut cipher, version) = shake_hands(socket, true);
        write_frame(socket, |frame| cipher.write_message(&version, frame));
        write_frame(socket, |frame| cipher.write_message(&[0xFF; 4], frame));
    });
    let crowd = Vec::from_iter((0..200).map(|_| TcpStream::connect(&worker.address).unwrap()));
    assert_refused(worker, "it is silent", |_| assert_serve(&folder, &workers));
    drop(crowd);
    assert_serve(&folder, &workers);
}

#[test]
fn a_client_refuses_another_version_and_a_stranger() {
    let (folder, listener) = (
        Folder::with("a.acs", GRID),
        TcpListener::bind("127.0.0.1:0").unwrap(),
    );
    let command = format!(
        "explore a.acs Small --workers {}",
        listener.local_addr().unwrap()
    );
    let client = start(&folder, KEY, &command);
    let (socket, _) = listener.accept().unwrap();
    let (mut cipher, _) = shake_hands(&socket, false);
    write_frame(&socket, |frame| cipher.write_message(b"0.0.1", frame));
    assert_error(
        answer_of(client),
        2,
        "worker-refused",
        &["it is procalg 0.0.1"],
    );

    let client = start(&folder, KEY, &command);
    let (mut socket, _) = listener.accept().unwrap();
    socket.write_all(b"SSH-2.0-Mock\r\n").unwrap();
    assert_error(answer_of(client), 2, "worker-refused", &["does not speak"]);
}

#[test]
fn the_wire_shows_neither_the_key_nor_the_specification() {
    let (folder, workers) = (Folder::with("a.acs", GRID), [(); 2].map(|()| Worker::new()));
    let (first, seen) = relay(&workers[0].address, 2);
    let command = format!(
        "explore a.acs Small -o out.aut --workers {first},{}",
        workers[1].address
    );
    assert_eq!(ask(&folder, &command).0, 0);
    let seen = seen.lock().unwrap();
    assert!(seen.len() > GRID.len());
    for secret in [KEY.as_bytes(), &Sha256::digest(KEY), b"secretive"] {
        assert!(!seen.windows(secret.len()).any(|it| it == secret));
    }
}

#[test]
fn workers_that_cannot_reach_each_other_end_the_job() {
    let (folder, workers) = (Folder::with("a.acs", GRID), [(); 2].map(|()| Worker::new()));
    let ((first, _), second) = (relay(&workers[0].address, 1), &workers[1].address);
    let answer = ask(
        &folder,
        &format!("explore a.acs Small --workers {first},{second}"),
    );
    let lost = format!("the worker at {first} is lost to the one at {second}");
    assert_error(answer, 3, "worker-lost", &[&lost]);
    assert_serve(&folder, &workers);
}
