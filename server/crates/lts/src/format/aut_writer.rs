//! Writes the Aldebaran format: a header `des (initial,transitions,states)`, then one line
//! `(source,"label",target)` a transition.

use std::io::{self, Seek, SeekFrom, Write};

use procalg_spec::{Control, Outcome};

use super::{report_written, unwritable};
use crate::{LabelId, Labels, Lts, StateId};

/// Writes transitions as they are found, and fills in the header at the end.
#[derive(Debug)]
pub struct AutWriter<W> {
    lines: Lines<W>,
    header_position: u64,
    transition_count: u64,
}

/// Room for a header with the largest numbers.
const HEADER_WIDTH: usize = 48;

impl<W: Write + Seek> AutWriter<W> {
    pub fn new(mut out: W) -> io::Result<Self> {
        let header_position = out.stream_position()?;
        writeln!(out, "{:HEADER_WIDTH$}", "")?;
        Ok(Self {
            lines: Lines::new(out),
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
    ) -> io::Result<()> {
        self.transition_count += 1;
        self.lines.push(source, label, target, labels)
    }

    pub fn finish(self, initial: StateId, state_count: usize) -> io::Result<W> {
        let mut out = self.lines.finish()?;
        let header = header(initial, self.transition_count, state_count);
        out.seek(SeekFrom::Start(self.header_position))?;
        out.write_all(header.as_bytes())?;
        out.seek(SeekFrom::End(0))?;
        out.flush()?;
        Ok(out)
    }
}

pub(super) fn write(lts: &Lts, out: &mut dyn Write, control: &Control) -> Outcome<()> {
    let header = header(lts.initial, lts.steps.len() as u64, lts.state_count());
    writeln!(out, "{header}").map_err(unwritable)?;
    let mut lines = Lines::new(out);
    for source in lts.states() {
        report_written(lts, source, control)?;
        for step in lts.steps(source) {
            let pushed = lines.push(source, step.label, step.target, &lts.labels);
            pushed.map_err(unwritable)?;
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
}

const BUFFER_SIZE: usize = 1 << 17;

impl<W: Write> Lines<W> {
    fn new(out: W) -> Self {
        Self {
            out,
            buffer: Vec::with_capacity(2 * BUFFER_SIZE),
            middles: Vec::new(),
        }
    }

    #[inline]
    fn push(
        &mut self,
        source: StateId,
        label: LabelId,
        target: StateId,
        labels: &Labels,
    ) -> io::Result<()> {
        while self.middles.len() <= label.index() {
            let text = labels.text(LabelId::from_usize(self.middles.len()));
            self.middles.push(middle(text));
        }
        let mut digits = itoa::Buffer::new();
        let buffer = &mut self.buffer;
        buffer.push(b'(');
        buffer.extend_from_slice(digits.format(source.raw()).as_bytes());
        buffer.extend_from_slice(&self.middles[label.index()]);
        buffer.extend_from_slice(digits.format(target.raw()).as_bytes());
        buffer.extend_from_slice(b")\n");
        if buffer.len() >= BUFFER_SIZE {
            self.out.write_all(buffer)?;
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
    // A bare `i` is the silent step to those who read the file.
    let label = if label == "i" { "i()" } else { label };
    let text = format!(",\"{}\",", label.replace('"', "'"));
    text.into_bytes().into()
}
