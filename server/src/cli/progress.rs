//! The progress bar on standard error. It shows only on a terminal, and only for slow work.

use std::io::IsTerminal;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};
use procalg_spec::{Control, Progress, WorkerLoad, lock};

const DELAY: Duration = Duration::from_millis(300);
const WITH_TOTAL: &str =
    "{spinner:.cyan} {prefix} {bar:28.cyan/dim} {human_pos} of {human_len} {unit} {elapsed:.dim}";
const WITHOUT_TOTAL: &str = "{spinner:.cyan} {prefix} {human_pos} {unit} {elapsed:.dim}{msg}";

/// The bar on the screen, and the report that it was made for.
static SHOWN: Mutex<Option<(ProgressBar, Progress)>> = Mutex::new(None);

pub fn control() -> Control {
    reporting().with_deadline(super::timeout::deadline())
}

fn reporting() -> Control {
    if !std::io::stderr().is_terminal() {
        return Control::default();
    }
    let start = Instant::now();
    Control::with_listener(move |progress| {
        if start.elapsed() >= DELAY {
            show(progress, start);
        }
    })
    .with_worker_listener(show_workers)
}

/// Takes the bar off the screen, until the next report.
pub fn hide() {
    let mut shown = lock(&SHOWN);
    if let Some((bar, _)) = shown.take() {
        bar.finish_and_clear();
    }
}

fn show(progress: Progress, start: Instant) {
    // A worker never waits for another one's report.
    let Ok(mut shown) = SHOWN.try_lock() else {
        return;
    };
    let kind = |report: &Progress| (report.phase, report.unit, report.total.is_some());
    if let Some((bar, _)) = shown.take_if(|(_, first)| kind(first) != kind(&progress)) {
        bar.finish_and_clear();
    }
    let (bar, _) = shown.get_or_insert_with(|| (new_bar(progress, start), progress));
    if let Some(total) = progress.total.filter(|total| bar.length() != Some(*total)) {
        bar.set_length(total);
    }
    bar.set_position(progress.done);
}

/// A line for each, below the bar.
fn show_workers(loads: &[WorkerLoad]) {
    if let Some((bar, _)) = &*lock(&SHOWN) {
        bar.set_message(String::from_iter(
            loads.iter().map(|it| format!("\n  {it}")),
        ));
    }
}

fn new_bar(progress: Progress, start: Instant) -> ProgressBar {
    let template = progress.total.map_or(WITHOUT_TOTAL, |_| WITH_TOTAL);
    let template = template.replace("{unit}", progress.unit);
    let style = ProgressStyle::with_template(&template).expect("the templates are well formed");
    let bar = ProgressBar::no_length()
        .with_style(style.progress_chars("━━─"))
        .with_prefix(progress.phase)
        .with_elapsed(start.elapsed());
    bar.enable_steady_tick(Duration::from_millis(100));
    bar
}
