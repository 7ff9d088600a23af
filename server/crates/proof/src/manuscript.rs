//! The text of a proof as its author wrote it. Saving changes only the statements that have changed.

use std::ops::Range;

use crate::file::{Entry, FORMAT_NAME, FORMAT_VERSION, Header, Statement, entries};
use crate::outline::{Outline, OutlineLine};
use crate::step::first_word;

#[derive(Clone)]
pub struct Manuscript {
    text: String,
    /// What the statements that hold have given. They are the first of the text.
    lines: Vec<OutlineLine>,
    /// `None` also if the text has a claim that cannot be read.
    claim: Option<String>,
}

/// The bytes to replace, and what takes their place.
type Splice = (Range<usize>, String);

impl Default for Manuscript {
    fn default() -> Self {
        Self {
            text: format!("{FORMAT_NAME} {FORMAT_VERSION}\n"),
            lines: Vec::new(),
            claim: None,
        }
    }
}

impl Manuscript {
    /// `replayed` is what the replay of the text has given.
    pub fn new(text: String, replayed: Outline) -> Self {
        let Outline { lines, claim, .. } = replayed;
        Self { text, lines, claim }
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether the text has a claim that the replay could not read or did not reach.
    pub fn has_unread_claim(&self) -> bool {
        self.claim.is_none() && Header::of(&self.text).claim.is_some()
    }

    /// `None` unless the other text differs in comments and layout alone.
    pub fn laid_out_as(&self, text: &str) -> Option<Self> {
        (words(&self.text) == words(text)).then(|| Self {
            text: text.to_owned(),
            ..self.clone()
        })
    }

    /// The text for the proof as it is now. What `header` or `outline` leaves out stays as it is.
    /// Statements that do not hold become comments when other steps take their place.
    pub fn revised(&self, header: &Header, outline: &Outline) -> Self {
        let entries = entries(&self.text);
        let (head, steps): (Vec<_>, Vec<_>) = entries.iter().partition(|it| is_head(it));
        let mut splices = self.head_splices(&head, header, outline);
        splices.extend(self.step_splices(&steps, &outline.lines));
        splices.sort_by_key(|(range, _)| (range.start, range.end));
        let (mut text, mut done) = (String::new(), 0);
        for (range, new) in splices {
            text += &self.text[done..range.start];
            if !new.is_empty() && range.start == self.text.len() && !text.ends_with('\n') {
                text.push('\n');
            }
            text += &new;
            done = range.end;
        }
        Self {
            text: text + &self.text[done..],
            lines: outline.lines.clone(),
            claim: outline.claim.clone().or_else(|| self.claim.clone()),
        }
    }

    fn head_splices(&self, head: &[&Entry<'_>], header: &Header, outline: &Outline) -> Vec<Splice> {
        let old = Header::of(&self.text);
        let fields = [
            ("specification", &old.specification, &header.specification),
            ("module", &old.module, &header.module),
            ("claim", &self.claim, &outline.claim),
        ];
        let mut place = head.first().map_or(0, |it| self.next_line(it.range.end));
        let mut splices = Vec::new();
        for (keyword, old, new) in fields {
            let entry = head.iter().rfind(|it| first_word(it.lines[0]).0 == keyword);
            if let Some(new) = new.as_ref().filter(|_| new != old) {
                let statement = format!("{keyword} {new}\n");
                splices.push(match entry {
                    Some(entry) => self.replaced(entry, statement),
                    None => (place..place, statement),
                });
            }
            place = entry.map_or(place, |it| self.next_line(it.range.end));
        }
        splices
    }

    fn step_splices(&self, steps: &[&Entry<'_>], lines: &[OutlineLine]) -> Vec<Splice> {
        let pairs = self.lines.iter().zip(lines);
        let kept = pairs.take_while(|(old, new)| old == new).count();
        let (held, unheld) = steps.split_at(self.lines.len().min(steps.len()));
        let undone = held.iter().skip(kept);
        let mut splices = Vec::from_iter(undone.map(|it| self.replaced(it, String::new())));
        if splices.is_empty() && kept == lines.len() {
            return splices;
        }
        let place = match (held.last(), unheld.first()) {
            (_, None) => self.text.len(),
            (Some(last), _) => self.next_line(last.range.end),
            (None, Some(first)) => self.whole_lines(first).start,
        };
        splices.push((place..place, written(lines, kept)));
        for entry in unheld {
            let range = self.whole_lines(entry);
            let mut start = range.start;
            for line in self.text[range].split_inclusive('\n') {
                if is_statement(line) {
                    splices.push((start..start, "# ".to_owned()));
                }
                start += line.len();
            }
        }
        splices
    }

    /// The comments among the lines of the entry stay.
    fn replaced(&self, entry: &Entry<'_>, mut statement: String) -> Splice {
        let range = self.whole_lines(entry);
        for line in self.text[range.clone()].split('\n') {
            if line.trim_start().starts_with('#') {
                statement += &format!("{line}\n");
            }
        }
        (range, statement)
    }

    fn whole_lines(&self, entry: &Entry<'_>) -> Range<usize> {
        let line_end = self.text[..entry.range.start].rfind('\n');
        line_end.map_or(0, |index| index + 1)..self.next_line(entry.range.end)
    }

    /// The start of the line after an offset, or the end of the text.
    fn next_line(&self, offset: usize) -> usize {
        let line_end = self.text[offset..].find('\n');
        line_end.map_or(self.text.len(), |index| offset + index + 1)
    }
}

/// Those of each statement.
fn words(text: &str) -> Vec<Vec<&str>> {
    let entries = entries(text).into_iter();
    let lines = entries.map(|entry| entry.lines.into_iter());
    let words = lines.map(|lines| lines.flat_map(str::split_whitespace).collect());
    words.collect()
}

/// Whether the entry is the version, the specification, the module or the claim.
fn is_head(entry: &Entry<'_>) -> bool {
    first_word(entry.lines[0]).0 == FORMAT_NAME
        || entry.label().is_none()
            && matches!(
                entry.statement(),
                Ok(Statement::Header | Statement::Claim(_))
            )
}

fn is_statement(line: &str) -> bool {
    !line.trim().is_empty() && !line.trim_start().starts_with('#')
}

/// The statements of the lines from `first` on.
fn written(lines: &[OutlineLine], first: usize) -> String {
    let mut sequence = lines[..first].last().map(|line| line.label.sequence);
    let mut text = String::new();
    for line in &lines[first..] {
        let label = line.label;
        if sequence.replace(label.sequence) != Some(label.sequence) {
            text.push('\n');
        }
        text += &match &line.step {
            None => format!("{label}: {}\n", line.text),
            Some(step) => {
                let step = step.to_string();
                let step = Vec::from_iter(step.split_whitespace()).join(" ");
                format!("{label} = {}\n  by {step}\n", wrapped(&line.text))
            }
        };
    }
    text
}

/// A long expression gets a line for each of its summands.
fn wrapped(expression: &str) -> String {
    const WIDTH: usize = 90;
    if expression.len() <= WIDTH {
        return expression.to_owned();
    }
    crate::report::summands(expression).join("\n   + ")
}
