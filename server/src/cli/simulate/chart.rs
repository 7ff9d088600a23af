//! Prints a run as a sequence chart.

use super::screen::print_if_long;
use crate::cli::output::{BOLD, DIM, print};
use crate::cli::terminal::History;
use crate::commands::simulation::Chart;

pub fn show(history: &History<'_>) {
    let view = history.view;
    let chart = Chart::new(&view.lifelines);
    let digits = view.position.to_string().len() + 2;
    let mut text = format!("{:digits$}  {BOLD}{}{BOLD:#}\n", "", chart.heads);
    for index in history.taken() {
        let (number, step) = (index + 1, history.step(index));
        let row = chart.row(&step);
        let label = match step.hidden.as_ref().filter(|_| step.label == "tau") {
            Some(hidden) => format!("{DIM}tau({hidden}){DIM:#}"),
            None => step.label.clone(),
        };
        text += &format!("{DIM}{number:>digits$}{DIM:#}  {row}{label}\n");
        print_if_long(&mut text);
    }
    print(&text);
}
