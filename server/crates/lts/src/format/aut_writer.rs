//! Writes the Aldebaran format: a header `des (initial,transitions,states)`, then one line
//! `(source,"label",target)` a transition.

use std::io::{self, Seek, SeekFrom, Write};

use procalg_spec::{Code, Control, Failure, Outcome};

use super::{report_written, unwritable};
use crate::labels::Style;
use crate::{LabelId, Labels, Lts, StateId};

/// Writes transitions as they are found, and fills in the header at the end. It cannot know which
/// labels will need qualifying, so if some do, it fails at the end with [`Code::AmbiguousLabel`].
#[derive(Debug)]
pub struct AutWriter<W> {
    lines: Lines<W>,
    silent: String,
    used: Vec<LabelId>,
    header_position: u64,
    transition_count: u64,
}

/// Room for a header with the largest numbers.
const HEADER_WIDTH: usize = 48;

impl<W: Write + Seek> AutWriter<W> {
    pub fn new(mut out: W, silent: &str, control: &Control) -> Outcome<Self> {
        let header_position = out.stream_position().map_err(unwritable)?;
        writeln!(out, "{:HEADER_WIDTH$}", "").map_err(unwritable)?;
        Ok(Self {
            lines: Lines::new(out, control),
            silent: silent.to_owned(),
            used: Vec::new(),
            header_position,
            transition_count: 0,
        })
    }

    /// Every call must give the same table of labels, which may have grown.
    #[inline]
    pub fn transition(
        &mut self,
        source: StateId,
        label: LabelId,
        target: StateId,
        labels: &Labels,
    ) -> Outcome<()> {
        if self
            .lines
            .middles
            .get(label.index())
            .is_none_or(|it| it.is_empty())
        {
            self.add_label(label, labels)?;
        }
        self.transition_count += 1;
        self.lines.push(source, label, target)
    }

    pub fn finish(self, initial: StateId, state_count: usize, labels: &Labels) -> Outcome<W> {
        if !labels
            .namesakes(&self.used, &self.lines.control)?
            .is_empty()
        {
            return Err(Failure::new(
                Code::AmbiguousLabel,
                "different labels print alike",
            ));
        }
        let header = header(initial, self.transition_count, state_count);
        let complete = || {
            let mut out = self.lines.finish()?;
            out.seek(SeekFrom::Start(self.header_position))?;
            out.write_all(header.as_bytes())?;
            out.seek(SeekFrom::End(0))?;
            out.flush().map(|()| out)
        };
        complete().map_err(unwritable)
    }

    #[cold]
    fn add_label(&mut self, label: LabelId, labels: &Labels) -> Outcome<()> {
        let style = Style {
            qualifies_twins: false,
            in_file: Some(&self.silent),
        };
        self.lines.middles.resize(labels.count(), Box::default());
        self.lines.middles[label.index()] = middle(&labels.whole(label, style)?);
        self.used.push(label);
        Ok(())
    }
}

pub(super) fn write(
    lts: &Lts,
    silent: &str,
    out: &mut dyn Write,
    control: &Control,
) -> Outcome<()> {
    let texts = lts.spelt_labels(Some(silent), control, |label, style| {
        lts.labels.whole(label, style)
    })?;
    let header = header(lts.initial, lts.steps.len() as u64, lts.state_count());
    writeln!(out, "{header}").map_err(unwritable)?;
    let mut lines = Lines::new(out, control);
    lines.middles = texts.into_iter().map(|text| middle(&text)).collect();
    for source in lts.states() {
        report_written(lts, source, control)?;
        for step in lts.steps(source) {
            lines.push(source, step.label, step.target)?;
        }
    }
    lines.finish().map(drop).map_err(unwritable)
}

fn header(initial: StateId, transition_count: u64, state_count: usize) -> String {
    format!("des ({},{transition_count},{state_count})", initial.raw())
}

/// Formats transitions into a buffer of its own.
#[derive(Debug)]
struct Lines<W> {
    out: W,
    buffer: Vec<u8>,
    /// For each label, the text between the two states.
    middles: Vec<Box<[u8]>>,
    /// Checked with each full buffer, since a few lines can be very long.
    control: Control,
}

const BUFFER_SIZE: usize = 1 << 17;

impl<W: Write> Lines<W> {
    fn new(out: W, control: &Control) -> Self {
        Self {
            out,
            buffer: Vec::with_capacity(2 * BUFFER_SIZE),
            middles: Vec::new(),
            control: control.clone(),
        }
    }

    #[inline]
    fn push(&mut self, source: StateId, label: LabelId, target: StateId) -> Outcome<()> {
        let mut digits = itoa::Buffer::new();
        let buffer = &mut self.buffer;
        buffer.push(b'(');
        buffer.extend_from_slice(digits.format(source.raw()).as_bytes());
        buffer.extend_from_slice(&self.middles[label.index()]);
        buffer.extend_from_slice(digits.format(target.raw()).as_bytes());
        buffer.extend_from_slice(b")\n");
        if buffer.len() >= BUFFER_SIZE {
            self.control.check()?;
            self.out.write_all(buffer).map_err(unwritable)?;
            buffer.clear();
        }
        Ok(())
    }

    fn finish(mut self) -> io::Result<W> {
        self.out.write_all(&self.buffer)?;
        Ok(self.out)
    }
}

fn middle(label: &str) -> Box<[u8]> {
    format!(",\"{label}\",").into_bytes().into()
}
