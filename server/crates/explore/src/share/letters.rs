//! What a share tells or asks the client.

use std::sync::Arc;

use procalg_lts::{LabelId, Labels, Observer, Reaction};
use procalg_spec::Outcome;
use serde::{Deserialize, Serialize};

use super::wire::Parcel;
use super::{Channel, Line, Name, decoded, encoded};

#[derive(Serialize, Deserialize)]
pub(super) enum Letter {
    /// Transitions from the states of one share to those of the sender: source, label and target.
    Rows {
        share: usize,
        #[serde(with = "serde_bytes")]
        definitions: Vec<u8>,
        rows: Vec<[u32; 3]>,
    },
    /// Some of the sender's states as the sources of a parcel, whose targets are their keys.
    Trail { keys: Parcel, parents: Vec<Name> },
    /// Asks for [`Observer::classes_of`].
    Classes { definitions: Vec<u8>, label: u32 },
    /// Asks for [`Observer::reaction`].
    Reaction { mode: u32, offered: u64 },
}

/// Stands in for the client's observer. A worker remembers its answers.
pub(super) struct RemoteObserver {
    pub first_mode: u32,
    pub channel: Box<dyn Channel>,
    pub line: Arc<dyn Line>,
}

impl Observer for RemoteObserver {
    fn first_mode(&self) -> u32 {
        self.first_mode
    }

    fn classes_of(&mut self, label: LabelId, _: &Labels) -> Outcome<u64> {
        let label = self.channel.number_of_label(label);
        let definitions = self.channel.take_definitions();
        let letter = Letter::Classes { definitions, label };
        decoded(&self.line.ask(encoded(&letter))?)
    }

    fn reaction(&mut self, mode: u32, offered: u64) -> Reaction {
        let reply = self.line.ask(encoded(&Letter::Reaction { mode, offered }));
        // There is no reply only once the client has left, or has stopped the search.
        reply.and_then(|it| decoded(&it)).unwrap_or_default()
    }
}
