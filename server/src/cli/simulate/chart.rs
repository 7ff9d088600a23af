//! A run as a sequence chart in text: a line for each component, and an arrow for a communication.

use super::screen::print_if_long;
use crate::cli::output::{BOLD, DIM, print};
use crate::cli::terminal::{History, StepView, View};

const MIN_COLUMN: usize = 6;
const MAX_COLUMN: usize = 18;

pub fn show(history: &History<'_>) {
    let view = history.view;
    let names = view
        .lifelines
        .iter()
        .map(|line| line.name.chars().count() + 2);
    let widths: Vec<_> = names
        .map(|width| width.clamp(MIN_COLUMN, MAX_COLUMN))
        .collect();
    let digits = view.position.to_string().len() + 2;
    let heads = view.lifelines.iter().zip(&widths).map(|(line, &width)| {
        let most = width - 2;
        format!("{:width$.most$}", line.name)
    });
    let heads: String = heads.collect();
    let mut text = format!("{:digits$}  {BOLD}{}{BOLD:#}\n", "", heads.trim_end());
    for index in history.taken() {
        let (number, step) = (index + 1, history.step(index));
        let row = row(view, &widths, &step);
        let label = match step.hidden.as_ref().filter(|_| step.label == "tau") {
            Some(hidden) => format!("{DIM}tau({hidden}){DIM:#}"),
            None => step.label.clone(),
        };
        text += &format!("{DIM}{number:>digits$}{DIM:#}  {row}{label}\n");
        print_if_long(&mut text);
    }
    print(&text);
}

fn row(view: &View, widths: &[usize], step: &StepView) -> String {
    let offset = |column: usize| widths[..column].iter().sum::<usize>();
    let mut row = vec![' '; offset(widths.len())];
    for column in 0..widths.len() {
        row[offset(column)] = '│';
    }
    let columns = step.participants.iter().filter_map(|participant| {
        let mut lines = view.lifelines.iter();
        lines.position(|line| line.component == participant.lifeline.component)
    });
    let places: Vec<_> = columns.map(offset).collect();
    let Some((&sender, receivers)) = places.split_first() else {
        return row.into_iter().collect();
    };
    for &receiver in receivers {
        for cell in &mut row[sender.min(receiver)..sender.max(receiver)] {
            *cell = if matches!(cell, '│' | '┼') {
                '┼'
            } else {
                '─'
            };
        }
    }
    for &receiver in receivers.iter().filter(|receiver| **receiver != sender) {
        row[receiver] = '│';
        match receiver > sender {
            true => row[receiver - 1] = '▶',
            false => row[receiver + 1] = '◀',
        }
    }
    row[sender] = '●';
    row.into_iter().collect()
}
