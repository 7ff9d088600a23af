//! A process as other machines make it.

use std::borrow::Cow;
use std::sync::Arc;

use procalg_explore::{Brief, Channel, Portable, Seat, Share, Value, decoded, encoded, share};
use procalg_spec::{Outcome, ProcessId, Specification, lock};
use serde::{Deserialize, Serialize};

use super::ProcessSource;
use super::channel::ProcessChannel;
use crate::{Bounds, Explorer};

#[derive(Serialize, Deserialize)]
struct Description<'a> {
    spec: Arc<Specification>,
    process: ProcessId,
    bounds: Cow<'a, Bounds>,
    keeps_hidden: bool,
}

/// Makes the shares of one machine from what the client has sent.
pub fn shares(brief: &[u8]) -> Outcome<impl Fn(Seat) -> Outcome<Box<dyn Share>> + Sync + use<>> {
    let brief = Brief::read(brief)?;
    let description: Description<'static> = decoded(&brief.description)?;
    Ok(move |seat: Seat| {
        let spec = Arc::clone(&description.spec);
        let explorer = Explorer {
            bounds: description.bounds.as_ref().clone(),
            ..Explorer::new(spec, description.process, seat.budget.clone())
        };
        let source = ProcessSource::new(&explorer, description.keeps_hidden);
        share(Arc::new(source), &brief, seat)
    })
}

impl Portable for ProcessSource {
    fn description(&self) -> Vec<u8> {
        encoded(&Description {
            spec: Arc::clone(&self.explorer.spec),
            process: self.explorer.process,
            bounds: Cow::Borrowed(&self.explorer.bounds),
            keeps_hidden: self.keeps_hidden,
        })
    }

    fn channel(&self) -> Box<dyn Channel> {
        let (dictionary, labels) = (Arc::clone(&self.dictionary), Arc::clone(&self.labels));
        Box::new(ProcessChannel::new(dictionary, labels))
    }

    fn content_hash(&self, value: Value) -> u64 {
        lock(&self.dictionary).hashes[value]
    }

    fn notes(&self) -> Vec<u8> {
        encoded(&self.explorer.findings.notes())
    }

    fn adopt_notes(&self, notes: &[u8]) -> Outcome<()> {
        decoded(notes).map(|it| self.explorer.findings.adopt_notes(it))
    }
}
