//! Writing to the terminal: colours only where they show, no other control characters, and a quiet
//! end on a closed pipe.

mod style;

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::OnceLock;

use procalg_spec::{is_unshowable, visible};
use serde::Serialize;

use super::{interrupt, progress};
use crate::files;

pub use style::{ACCENT, BAD, BOLD, DIM, GOOD, NOTICE, PLAIN, own_styles};

/// Whichever comes first has it. Words that come second go to standard error.
static STANDARD_OUTPUT: OnceLock<Use> = OnceLock::new();

#[derive(PartialEq, Eq)]
enum Use {
    Words,
    /// An output that is named `-`.
    File,
}

/// Also escapes the control characters that JSON would let through.
struct Escaping;

/// What a shell reports for a program that a closed pipe has ended.
const CLOSED_PIPE: i32 = 141;

/// Prints a line on standard output.
macro_rules! say {
    () => { $crate::cli::output::print("\n") };
    ($($format:tt)*) => { $crate::cli::output::print(&(format!($($format)*) + "\n")) };
}
pub(super) use say;

/// Lets the commands write a file to standard output.
pub fn lend_to_commands() {
    files::lend_standard_output(files::StandardOutput {
        reserve: || _ = STANDARD_OUTPUT.set(Use::File),
        write: print_exactly,
    });
}

/// Prints text that may hold styles.
pub fn print(text: &str) {
    if *STANDARD_OUTPUT.get_or_init(|| Use::Words) == Use::File {
        return print_aside(text);
    }
    // In one piece, because standard output is flushed at every line end.
    let mut styled = anstream::AutoStream::new(
        Vec::with_capacity(text.len()),
        anstream::AutoStream::choice(&io::stdout()),
    );
    written(styled.write_all(style::for_terminal(text).as_bytes()));
    send(&styled.into_inner());
}

/// Prints the contents of a file, such as a manual page: byte for byte, unless a terminal shows it.
pub fn print_exactly(bytes: &[u8]) {
    match io::stdout().is_terminal() {
        true => send(visible(&String::from_utf8_lossy(bytes)).as_bytes()),
        false => send(bytes),
    }
}

pub fn print_json(answer: &impl Serialize) {
    progress::hide();
    let mut out = io::BufWriter::new(io::stdout().lock());
    let mut serializer = serde_json::Serializer::with_formatter(&mut out, Escaping);
    written(answer.serialize(&mut serializer).map_err(io::Error::from));
    written(out.write_all(b"\n").and_then(|()| out.flush()));
}

/// Prints a line on standard error.
pub fn complain(text: impl Display) {
    print_aside(&format!("{text}\n"));
}

pub fn warn(text: impl Display) {
    complain(format_args!("{NOTICE}warning{NOTICE:#}: {text}"));
}

pub fn print_warnings(caveats: &crate::commands::Caveats) {
    caveats.warnings.iter().for_each(warn);
}

/// Prints `yes` or `no`, and why.
pub fn print_verdict(holds: bool, message: &str) {
    let (style, word) = if holds { (GOOD, "yes") } else { (BAD, "no") };
    say!("{style}{word}{style:#}: {message}");
}

/// Prints the labels of a run, one a line and numbered, below a heading.
pub fn print_trace(heading: &str, labels: &[String]) {
    if labels.is_empty() {
        return;
    }
    let width = labels.len().to_string().len() + 2;
    let mut text = format!("{BOLD}{heading}{BOLD:#}\n");
    for (number, label) in (1..).zip(labels) {
        text += &format!("{DIM}{number:>width$}{DIM:#}  {label}\n");
    }
    print(&text);
}

fn send(bytes: &[u8]) {
    progress::hide();
    let mut out = io::stdout().lock();
    written(out.write_all(bytes).and_then(|()| out.flush()));
}

fn print_aside(text: &str) {
    progress::hide();
    // With standard error gone there is nobody left to tell.
    _ = anstream::stderr().write_all(style::for_terminal(text).as_bytes());
}

impl serde_json::ser::Formatter for Escaping {
    fn write_string_fragment<W>(&mut self, out: &mut W, mut text: &str) -> io::Result<()>
    where
        W: ?Sized + Write,
    {
        // Most text is plain. JSON has already taken out the characters below the space.
        if text.bytes().fold(0, u8::max) < 0x7f {
            return out.write_all(text.as_bytes());
        }
        while let Some((offset, found)) = text.char_indices().find(|it| is_unshowable(it.1)) {
            write!(out, "{}\\u{:04x}", &text[..offset], u32::from(found))?;
            text = &text[offset + found.len_utf8()..];
        }
        out.write_all(text.as_bytes())
    }
}

fn written(result: io::Result<()>) {
    match result {
        Ok(()) => {}
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => interrupt::exit(CLOSED_PIPE),
        Err(error) => {
            complain(format_args!("error: cannot write the output: {error}"));
            interrupt::exit(2)
        }
    }
}
