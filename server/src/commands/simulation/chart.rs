//! A sequence chart in text, for a terminal and for an editor without graphics: a line for each
//! component, and a stroke for a communication, with a head at each one that receives.

use procalg_process::ELLIPSIS;
use rustc_hash::FxHashMap;

use super::view::{Lifeline, StepView};

const MIN_COLUMN: usize = 6;
const MAX_NAME: usize = 22;

pub struct Chart<'a> {
    /// The names, each starting above its line.
    pub heads: String,
    /// Where the line of each component is, in characters.
    offsets: FxHashMap<&'a str, usize>,
    /// A row in which nothing happens.
    blank: Vec<char>,
}

impl<'a> Chart<'a> {
    pub fn new(lifelines: &'a [Lifeline]) -> Self {
        let (mut heads, mut offsets, mut blank) = (String::new(), FxHashMap::default(), Vec::new());
        for line in lifelines {
            let name = shortened(&line.name);
            let width = MIN_COLUMN.max(name.chars().count() + 2);
            heads += &format!("{name:width$}");
            offsets.insert(line.component.as_str(), blank.len());
            blank.push('│');
            blank.extend(std::iter::repeat_n(' ', width - 1));
        }
        heads.truncate(heads.trim_end().len());
        Self {
            heads,
            offsets,
            blank,
        }
    }

    /// All rows are equally wide, so a label can follow.
    pub fn row<Place>(&self, step: &StepView<Place>) -> String {
        let ends = step.participants.iter().filter_map(|it| {
            let offset = self.offsets.get(it.lifeline.component.as_str())?;
            Some((*offset, it.receives))
        });
        let ends = Vec::from_iter(ends);
        let offsets = ends.iter().map(|it| it.0);
        let left = offsets.clone().min().unwrap_or(0);
        let right = offsets.max().unwrap_or(0);
        let mut row = self.blank.clone();
        for cell in &mut row[left..right] {
            *cell = if *cell == '│' { '┼' } else { '─' };
        }
        for &(offset, receives) in &ends {
            if !receives || left == right {
                row[offset] = '●';
            } else if offset == right || offset > ends[0].0 {
                (row[offset - 1], row[offset]) = ('▶', '│');
            } else {
                (row[offset], row[offset + 1]) = ('│', '◀');
            }
        }
        row.into_iter().collect()
    }
}

/// The middle goes, as names that start alike differ at the end.
fn shortened(name: &str) -> String {
    let characters = Vec::from_iter(name.chars());
    if characters.len() <= MAX_NAME {
        return name.to_owned();
    }
    let start = &characters[..MAX_NAME / 2];
    let end = &characters[characters.len() + 1 - MAX_NAME / 2..];
    start.iter().chain(&[ELLIPSIS]).chain(end).collect()
}
