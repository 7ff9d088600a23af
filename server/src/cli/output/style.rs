//! Colours, kept apart from the control characters that a label or a file name may hold.
//!
//! A [`Style`] is written into a text with a mark in place of its escape character. The mark is
//! drawn at random, so no input holds it, and only marks become escapes when the text is printed.

use std::fmt::{self, Display};
use std::sync::LazyLock;

use anstyle::AnsiColor;
use procalg_spec::visible;

const ESCAPE: &str = "\x1b";

static MARK: LazyLock<String> = LazyLock::new(|| format!("\x01{:016x}", fastrand::u64(..)));

/// `{style}` starts it, and `{style:#}` ends it.
#[derive(Clone, Copy)]
pub struct Style(anstyle::Style);

pub const PLAIN: Style = Style(anstyle::Style::new());
pub const BOLD: Style = Style(anstyle::Style::new().bold());
pub const DIM: Style = Style(anstyle::Style::new().dimmed());
pub const GOOD: Style = Style(AnsiColor::Green.on_default().bold());
pub const BAD: Style = Style(AnsiColor::BrightRed.on_default().bold());
pub const NOTICE: Style = Style(AnsiColor::Yellow.on_default().bold());
pub const ACCENT: Style = Style(AnsiColor::Cyan.on_default());

impl Display for Style {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&own_styles(&match formatter.alternate() {
            true => format!("{:#}", self.0),
            false => format!("{}", self.0),
        }))
    }
}

/// Takes the escapes of a text for styles. It must hold none that came from outside.
pub fn own_styles(text: &str) -> String {
    text.replace(ESCAPE, &MARK)
}

/// The text with escapes for its styles, and signs for all other control characters.
pub(super) fn for_terminal(text: &str) -> String {
    Vec::from_iter(text.split(&**MARK).map(visible)).join(ESCAPE)
}
