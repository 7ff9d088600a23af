//! The proof sequences: each is an expression, and the lines that it has been proved equal to.

use crate::kernel::Theorem;
use crate::step::{LineLabel, Step};

#[derive(Default)]
pub struct Sequences {
    sequences: Vec<Vec<Line>>,
    /// Every line, in the order in which it was made.
    order: Vec<LineLabel>,
}

pub struct Line {
    /// From the start of the sequence to this line.
    pub theorem: Theorem,
    /// `None` for the start.
    pub step: Option<Step>,
}

impl Sequences {
    pub fn len(&self) -> usize {
        self.sequences.len()
    }

    pub fn lines(&self, sequence: usize) -> &[Line] {
        &self.sequences[sequence]
    }

    pub fn order(&self) -> &[LineLabel] {
        &self.order
    }

    pub fn line(&self, label: LineLabel) -> Option<&Line> {
        self.sequences.get(label.sequence)?.get(label.line)
    }

    /// The equation of a line. The start of a sequence has none.
    pub fn theorem(&self, label: LineLabel) -> Option<&Theorem> {
        let line = self.line(label).filter(|_| label.line > 0);
        line.map(|line| &line.theorem)
    }

    /// The equations of all lines, oldest first.
    pub fn theorems(&self) -> impl Iterator<Item = (LineLabel, &Theorem)> {
        let order = self.order.iter();
        order.filter_map(|&label| Some((label, self.theorem(label)?)))
    }

    /// The label that the next line of a sequence gets.
    pub fn next_label(&self, sequence: usize) -> LineLabel {
        let line = self.sequences.get(sequence).map_or(0, Vec::len);
        LineLabel { sequence, line }
    }

    /// Adds a line to a sequence, or starts the next sequence with it.
    pub fn push(&mut self, sequence: usize, line: Line) -> LineLabel {
        let label = self.next_label(sequence);
        if sequence == self.sequences.len() {
            self.sequences.push(Vec::new());
        }
        self.sequences[sequence].push(line);
        self.order.push(label);
        label
    }

    /// Takes back all but the first `count` lines.
    pub fn keep(&mut self, count: usize) {
        for label in self.order.drain(count..).rev() {
            self.sequences[label.sequence].pop();
            if label.line == 0 {
                self.sequences.pop();
            }
        }
    }
}
