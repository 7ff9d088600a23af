//! Writing to the terminal: colours only where they show, and a quiet end on a closed pipe.

use std::fmt::Display;
use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use serde::Serialize;

use super::{interrupt, progress};

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const GOOD: Style = AnsiColor::Green.on_default().bold();
pub const BAD: Style = AnsiColor::BrightRed.on_default().bold();
pub const NOTICE: Style = AnsiColor::Yellow.on_default().bold();
pub const ACCENT: Style = AnsiColor::Cyan.on_default();

/// What a shell reports for a program that a closed pipe has ended.
const CLOSED_PIPE: i32 = 141;

/// Prints a line on standard output.
macro_rules! say {
    () => { $crate::cli::output::print("\n") };
    ($($format:tt)*) => { $crate::cli::output::print(&(format!($($format)*) + "\n")) };
}
pub(super) use say;

/// Prints text that may hold styles.
pub fn print(text: &str) {
    progress::hide();
    // In one piece, because standard output is flushed at every line end.
    let mut styled = anstream::AutoStream::new(
        Vec::with_capacity(text.len()),
        anstream::AutoStream::choice(&io::stdout()),
    );
    written(styled.write_all(text.as_bytes()));
    print_exactly(&styled.into_inner());
}

/// Prints the contents of a file, such as a manual page, byte for byte.
pub fn print_exactly(bytes: &[u8]) {
    let mut out = io::stdout().lock();
    written(out.write_all(bytes).and_then(|()| out.flush()));
}

pub fn print_json(answer: &impl Serialize) {
    progress::hide();
    let mut out = io::BufWriter::new(io::stdout().lock());
    written(serde_json::to_writer(&mut out, answer).map_err(io::Error::from));
    written(out.write_all(b"\n").and_then(|()| out.flush()));
}

/// Prints a line on standard error.
pub fn complain(text: impl Display) {
    progress::hide();
    // With standard error gone there is nobody left to tell.
    let _ = writeln!(anstream::stderr(), "{text}");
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
