//! A simulation as text.

use std::ops::Range;

use procalg_process::Availability;
use procalg_simulate::RunStatus;

use super::chart;
use crate::cli::output::{ACCENT, BAD, BOLD, DIM, GOOD, NOTICE, PLAIN, print, say};
use crate::cli::terminal::{Component, History, MenuEntry, StepView, View};
use crate::commands::counted;

/// How many of the steps of one command are listed.
const RECENT_STEPS: usize = 20;

/// Labels up to this width are padded, so that the remarks beside them line up.
const MAX_PADDING: usize = 36;

/// A long run is printed in pieces of about this size.
const PIECE_BYTES: usize = 1 << 16;

/// The steps taken since a position, what there is to say, and the menu.
pub fn show_progress(history: &History<'_>, since: usize) {
    let (view, position) = (history.view, history.taken().end);
    let first = since.max(position.saturating_sub(RECENT_STEPS));
    if first > since {
        say!(
            "{DIM}… {}; `history` lists them{DIM:#}",
            counted(first - since, "earlier step")
        );
    }
    show_steps(history, first..position, position);
    show_notes(view);
    show_menu(view);
}

pub fn show_whole_run(history: &History<'_>, as_chart: bool, with_status: bool) {
    let view = history.view;
    if let Some(seed) = view.seed {
        say!("{DIM}seed {seed}{DIM:#}");
    }
    match as_chart {
        true => chart::show(history),
        false => show_steps(history, history.taken(), view.position),
    }
    show_notes(view);
    if with_status {
        show_status(view);
    }
    show_menu(view);
}

pub fn show_history(history: &History<'_>) {
    let last = history.undone().end;
    if last == 0 {
        say!("no step has been taken");
    }
    show_steps(history, history.taken(), last);
    if !history.undone().is_empty() {
        say!("{BOLD}Undone:{BOLD:#}");
        show_steps(history, history.undone(), last);
    }
}

pub fn show_notes(view: &View) {
    if let Some(reason) = view
        .stopped
        .as_ref()
        .filter(|_| view.status.0 == RunStatus::Running)
    {
        say!("{NOTICE}stopped{NOTICE:#}: {reason}");
    }
    for note in &view.notes {
        say!("{NOTICE}note{NOTICE:#}: {note}");
    }
}

pub fn show_watch(view: &View) {
    let listed = |names: &[String]| match names {
        [] => "none".to_owned(),
        names => names.join(", "),
    };
    say!("breakpoints ({}): {}", view.mode, listed(&view.breakpoints));
    say!("traced: {}", listed(&view.traced));
}

pub fn show_menu(view: &View) {
    let when = match view.position {
        0 => "at the start".to_owned(),
        position => format!("after step {position}"),
    };
    match view.status.0 {
        RunStatus::Terminated => say!("{GOOD}Terminated{GOOD:#} {when}."),
        RunStatus::Deadlock => say!("{BAD}Deadlock{BAD:#} {when}."),
        RunStatus::Running => say!("{BOLD}Menu {when}:{BOLD:#}"),
    }
    if let Some(first) = view.cycle.first() {
        let cycle = view.cycle.join(" → ");
        say!("  {BOLD}Each waits for the next:{BOLD:#} {cycle} → {first}");
    }
    for sentence in &view.waiting {
        say!("  {sentence}");
    }
    let width = label_width(view.menu.iter().map(|entry| &entry.step.label));
    let digits = view.menu.len().to_string().len();
    let mut text = String::new();
    for (number, entry) in (1..).zip(&view.menu) {
        let mark = if entry.breakpoint {
            format!("{BAD}*{BAD:#}")
        } else {
            " ".to_owned()
        };
        let line = with_remarks(&entry.step.label, width, &menu_remarks(entry));
        text += &format!("{mark} {ACCENT}{number:>digits$}){ACCENT:#} {line}\n");
        print_if_long(&mut text);
    }
    print(&text);
    if view.terminates && view.status.0 == RunStatus::Running {
        say!("  {GOOD}It may also terminate here.{GOOD:#}");
    }
}

pub fn show_status(view: &View) {
    let mut text = String::new();
    write_component(&view.components, "", "", &mut text);
    print(&text);
}

/// `first_indent` stands before the component's own line, and `indent` before those below it.
fn write_component(node: &Component, first_indent: &str, indent: &str, text: &mut String) {
    let name = if node.children.is_empty() {
        BOLD
    } else {
        PLAIN
    };
    *text += &format!("{DIM}{first_indent}{DIM:#}{name}{}{name:#}", node.name);
    if node.children.is_empty() && node.text != node.name {
        *text += &format!("  {DIM}at {}{DIM:#}", node.text);
    }
    if node.changed {
        *text += &format!("  {NOTICE}changed{NOTICE:#}");
    }
    text.push('\n');
    let bar = if node.children.is_empty() { " " } else { "│" };
    for atom in &node.atoms {
        let style = if atom.status.0 == Availability::Blocked {
            DIM
        } else {
            ACCENT
        };
        let (status, label) = (atom.status, &atom.label);
        *text += &format!("{DIM}{indent}{bar}{DIM:#} {style}{status:12}{style:#} {label}\n");
    }
    for (index, child) in node.children.iter().enumerate() {
        let is_last = index + 1 == node.children.len();
        let (branch, below) = if is_last {
            ("└─ ", "   ")
        } else {
            ("├─ ", "│  ")
        };
        write_component(
            child,
            &format!("{indent}{branch}"),
            &format!("{indent}{below}"),
            text,
        );
    }
}

/// `last` is the highest number that is shown with these steps.
fn show_steps(history: &History<'_>, indices: Range<usize>, last: usize) {
    let bytes = MAX_PADDING * char::MAX_LEN_UTF8;
    let width = label_width(indices.clone().map(|it| history.label(it, bytes)));
    let digits = last.to_string().len() + 2;
    let mut text = String::new();
    for index in indices {
        let (number, step) = (index + 1, history.step(index));
        let line = with_remarks(&step.label, width, &remarks(&step));
        text += &format!("{DIM}{number:>digits$}{DIM:#}  {line}\n");
        for traced in &step.traced {
            text += &format!("{:digits$}    {ACCENT}trace>{ACCENT:#} {traced}\n", "");
        }
        print_if_long(&mut text);
    }
    print(&text);
}

/// Takes away what it prints.
pub fn print_if_long(text: &mut String) {
    if text.len() >= PIECE_BYTES {
        print(text);
        text.clear();
    }
}

fn label_width(labels: impl Iterator<Item = impl AsRef<str>>) -> usize {
    let widths = labels.map(|label| label.as_ref().chars().count());
    widths
        .filter(|width| *width <= MAX_PADDING)
        .max()
        .unwrap_or(0)
}

fn with_remarks(label: &str, width: usize, remarks: &[String]) -> String {
    match remarks {
        [] => label.to_owned(),
        _ => format!("{label:width$}  {DIM}{}{DIM:#}", remarks.join("; ")),
    }
}

/// What a silent step was, and who communicated.
fn remarks(step: &StepView) -> Vec<String> {
    let hidden = step.hidden.iter().filter(|_| step.label == "tau");
    let mut remarks: Vec<_> = hidden.map(|hidden| format!("hides {hidden}")).collect();
    if step.participants.len() > 1 {
        remarks.push(step.who.clone());
    }
    remarks
}

fn menu_remarks(entry: &MenuEntry) -> Vec<String> {
    let mut remarks = remarks(&entry.step);
    let open = entry.open.iter();
    remarks.extend(open.map(|open| format!("{} : {}", open.name, open.sort)));
    remarks.extend(
        entry
            .condition
            .iter()
            .map(|condition| format!("if {condition}")),
    );
    remarks.extend(
        entry
            .detail
            .clone()
            .filter(|detail| !remarks.contains(detail)),
    );
    remarks
}
