//! The specifications that several tests use. The PSF ones are those of the editors' tests.

use crate::client::Client;

pub const AMOUNTS: &str = include_str!("../editors/workspace/Amounts.psf");
pub const RELAY: &str = include_str!("../editors/workspace/Relay.psf");
pub const LAMP: &str = include_str!("../editors/workspace/Lamp.psf");

/// Each guest takes the fork on the left, and then the one on the right.
pub const PHILOSOPHERS: &str = "\
Fork(i) := take(i); drop(i); Fork(i).
Guest(l, r) := 'take(l); 'take(r); eat(l); 'drop(l); 'drop(r); Guest(l, r).
Dinner := (Fork(0) | Fork(1) | Fork(2) | Guest(0, 1) | Guest(1, 2) | Guest(2, 0))\\{take, drop}.
wsim(Dinner, STOP).
";

pub const SWITCH: &str = "\
sort Bool
func T, F: -> Bool
map  flip: Bool -> Bool
rew  flip(T) = F
     flip(F) = T
act  show: Bool
proc Switch(b: Bool) = show(b) . Switch(flip(b))
init Switch(T)
";

/// A server with `Relay.psf` open, and `Amounts.psf` beside it on disk.
pub fn relay() -> Client {
    let mut client = Client::start(&[("Amounts.psf", AMOUNTS), ("Relay.psf", RELAY)]);
    client.open("Relay.psf");
    client
}
